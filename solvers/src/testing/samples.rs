//! Small random problems, and their feasible points by enumeration.

use std::sync::Arc;

use fastrand::Rng;
use orthant_core::problem::{Disjunction, Indicator, Literal, Logic, Matrix, Parts, Problem, Row};

const INF: f64 = f64::INFINITY;

/// A problem under construction, with a small window of each column's range to enumerate.
#[derive(Default)]
pub(crate) struct Sample {
    bounds: Vec<(f64, f64)>,
    pub windows: Vec<(f64, f64)>,
    integer: Vec<bool>,
    pub cost: Vec<f64>,
    pub rows: Vec<Row>,
    pub logic: Logic,
}

fn pick(rng: &mut Rng, low: i32, high: i32) -> f64 {
    f64::from(rng.i32(low..=high))
}

impl Sample {
    pub(crate) fn column(&mut self, integer: bool, lower: f64, upper: f64, cost: f64) -> u32 {
        self.bounds.push((lower, upper));
        self.windows.push((lower, upper));
        self.integer.push(integer);
        self.cost.push(cost);
        self.cost.len() as u32 - 1
    }

    pub(crate) fn row(&mut self, terms: impl IntoIterator<Item = (u32, f64)>, lower: f64, upper: f64) {
        self.rows.push(Row { terms: terms.into_iter().collect(), lower, upper });
    }

    pub(crate) fn problem(&self) -> Problem {
        let entries =
            self.rows.iter().enumerate().flat_map(|(i, row)| row.terms.iter().map(move |t| (i, t.0 as usize, t.1)));
        let matrix = Matrix::from_entries(self.rows.len(), self.cost.len(), entries);
        let limits = self.rows.iter().map(|row| (row.lower, row.upper)).unzip();
        let parts = Parts::linear(matrix, self.cost.clone(), self.bounds.iter().copied().unzip(), limits);
        Parts { integer: Arc::new(self.integer.clone()), logic: Arc::new(self.logic.clone()), ..parts }.into_problem()
    }

    /// Rows of every kind over binaries, general integers and switched or free continuous columns, with negative,
    /// huge and absent bounds and with big and fractional coefficients.
    pub(crate) fn mixed(rng: &mut Rng) -> Self {
        let (mut sample, mut point) = (Self::default(), Vec::new());
        let (binaries, generals, reals) = (rng.u32(2..=5), rng.u32(0..=2), rng.u32(0..=2));
        for index in 0..binaries + generals + reals {
            let offset = if rng.u8(..8) == 0 { pick(rng, -1, 1) * 1e5 } else { 0.0 };
            let lower = if index < binaries { 0.0 } else { offset + pick(rng, -4, 1) };
            let upper = lower + if index < binaries { 1.0 } else { pick(rng, 2, 4) };
            sample.column(index < binaries + generals, lower, upper, pick(rng, -9, 9));
            point.push(pick(rng, lower as i32, upper as i32));
            let far = [1e7, 1e12, 1e30, INF][rng.usize(..4)];
            match rng.u8(..8) {
                _ if index < binaries => {}
                0 => sample.bounds[index as usize].0 = -far,
                1 => sample.bounds[index as usize].1 = far,
                2 => sample.bounds[index as usize] = (-far, far),
                3..=5 => {
                    let (switch, sign) = (rng.u32(..binaries), if rng.bool() { 1.0 } else { -1.0 });
                    let slope = pick(rng, 1, 6) * if rng.bool() { 1.0 } else { -1.0 };
                    let limit = sign * point[index as usize] + slope * point[switch as usize] + pick(rng, 0, 1);
                    sample.row([(index, sign), (switch, slope)], -INF, limit);
                }
                _ => {}
            }
        }
        for _ in 0..rng.usize(2..=4) {
            let scale = [1.0, 1.0, 0.1, 0.37, 1e4][rng.usize(..5)];
            let mut terms = Vec::new();
            for column in 0..point.len() as u32 {
                let big = if rng.u8(..20) == 0 { 1e3 } else { 1.0 };
                terms
                    .extend((rng.u8(..3) > 0).then(|| (column, scale * big * pick(rng, -9, 9))).filter(|t| t.1 != 0.0));
            }
            let value: f64 = terms.iter().map(|&(column, value)| value * point[column as usize]).sum();
            let (below, above) = (value - scale * pick(rng, 0, 8) / 2.0, value + scale * pick(rng, 0, 8) / 2.0);
            let (lower, upper) =
                [(value, value), (below, above), (-INF, above), (-INF, above), (below, INF)][rng.usize(..5)];
            sample.row(terms, lower, upper);
        }
        sample
    }

    /// Knapsacks and conflicts among binaries, some of them negated.
    pub(crate) fn packing(rng: &mut Rng) -> Self {
        let mut sample = Self::default();
        let signs: Vec<_> = (0..rng.usize(6..=10)).map(|_| if rng.u8(..4) == 0 { -1.0 } else { 1.0 }).collect();
        signs.iter().for_each(|sign| _ = sample.column(true, 0.0, 1.0, -sign * pick(rng, 3, 9)));
        for _ in 0..rng.usize(3..=12) {
            let conflict = rng.u8(..4) > 0;
            let members = rng.choose_multiple(0..signs.len(), if conflict { 2 } else { 6 });
            let weight = |rng: &mut Rng| if conflict { 1.0 } else { pick(rng, 1, 20) };
            let terms: Vec<_> = members.into_iter().map(|j| (j as u32, signs[j] * weight(rng))).collect();
            let room = if conflict { 1.0 } else { pick(rng, 20, 35) };
            let upper = room + terms.iter().map(|term| term.1.min(0.0)).sum::<f64>();
            sample.row(terms, -INF, upper);
        }
        sample
    }

    /// One node with three switched arcs.
    pub(crate) fn flow(rng: &mut Rng) -> Self {
        let (mut sample, mut balance) = (Self::default(), Vec::new());
        for _ in 0..3 {
            let capacity = pick(rng, 3, 12);
            let flow = sample.column(false, 0.0, capacity, pick(rng, -5, 2));
            let open = sample.column(true, 0.0, 1.0, pick(rng, -2, 20));
            sample.row([(flow, 1.0), (open, -capacity)], -INF, 0.0);
            balance.push((flow, if rng.u8(..3) == 0 { -1.0 } else { 1.0 }));
        }
        balance.push((sample.column(true, 0.0, 1.0, pick(rng, -9, 9)), pick(rng, 1, 6)));
        let demand = pick(rng, -3, 12);
        sample.row(balance, if rng.bool() { demand } else { -INF }, demand);
        sample
    }

    /// Lot sizing over two periods, with a stock to start from.
    pub(crate) fn lots(rng: &mut Rng) -> Self {
        let mut sample = Self::default();
        let stock = [pick(rng, 3, 12), pick(rng, 0, 2)].map(|cost| sample.column(false, 0.0, 30.0, cost));
        for period in 0..2 {
            let (demand, capacity) = (pick(rng, 1, 9), pick(rng, 10, 30));
            let make = sample.column(false, 0.0, capacity, pick(rng, 0, 3));
            let setup = sample.column(true, 0.0, 1.0, pick(rng, 5, 40));
            sample.row([(make, 1.0), (setup, -capacity)], -INF, 0.0);
            let carried = stock.get(period + 1).map(|&next| (next, -1.0));
            sample.row([(stock[period], 1.0), (make, 1.0)].into_iter().chain(carried), demand, demand);
        }
        sample
    }

    /// Adds `literal ⇒ terms ≤ upper` as a loose big-M row and as a hint.
    fn conditional(&mut self, when: Literal, terms: Vec<(u32, f64)>, upper: f64) {
        let big = if when.value { 200.0 } else { -200.0 };
        self.row(terms.iter().copied().chain([(when.column, big)]), -INF, upper + f64::max(big, 0.0));
        self.logic.implied_indicators.push(Indicator { when, row: Row { terms, lower: -INF, upper } });
    }

    /// A choice among blocks of rows over two continuous columns.
    pub(crate) fn either(rng: &mut Rng) -> Self {
        let mut sample = Self::default();
        (0..2).for_each(|_| _ = sample.column(false, pick(rng, -5, 0), pick(rng, 4, 9), pick(rng, -5, 5)));
        let blocks: Vec<_> = (0..rng.usize(2..=4)).map(|_| sample.column(true, 0.0, 1.0, 0.0)).collect();
        sample.row(blocks.iter().map(|&column| (column, 1.0)), 1.0, if rng.bool() { 1.0 } else { INF });
        let blocks: Vec<_> = blocks.into_iter().map(|column| Literal { column, value: true }).collect();
        for &literal in &blocks {
            for _ in 0..rng.usize(0..=2) {
                let terms = (0..2).map(|column| (column, pick(rng, -1, 2))).filter(|term| term.1 != 0.0).collect();
                sample.conditional(literal, terms, pick(rng, -4, 4));
            }
        }
        sample.logic.disjunctions.push(Disjunction { blocks });
        sample
    }

    /// Three jobs on one machine with release times, tails and a makespan.
    pub(crate) fn jobs(rng: &mut Rng) -> Self {
        let mut sample = Self::default();
        let end = sample.column(false, 0.0, 60.0, 3.0);
        let mut jobs: Vec<(u32, f64)> = Vec::new();
        for _ in 0..3 {
            let start = sample.column(false, pick(rng, -3, 6), pick(rng, 10, 25), pick(rng, -1, 1));
            let duration = pick(rng, 1, 7);
            sample.row([(start, 1.0), (end, -1.0)], -INF, -duration - pick(rng, 0, 6));
            for &(other, length) in &jobs {
                let first = Literal { column: sample.column(true, 0.0, 1.0, 0.0), value: rng.bool() };
                sample.conditional(first, vec![(other, 1.0), (start, -1.0)], -length - pick(rng, 0, 1));
                sample.conditional(!first, vec![(start, 1.0), (other, -1.0)], -duration);
            }
            jobs.push((start, duration));
        }
        sample
    }

    /// For each choice of the integer columns within their windows, the vertices of what is left feasible.
    pub(crate) fn points(&self) -> Vec<Vec<f64>> {
        let mut choices = vec![vec![0.0; self.cost.len()]];
        for column in (0..self.cost.len()).filter(|&column| self.integer[column]) {
            let (lower, upper) = self.windows[column];
            let with =
                |point: &Vec<f64>, value: i32| [&point[..column], &[value.into()], &point[column + 1..]].concat();
            choices = choices.iter().flat_map(|p| (lower as i32..=upper as i32).map(move |v| with(p, v))).collect();
        }
        let reals: Vec<_> = (0..self.cost.len()).filter(|&column| !self.integer[column]).collect();
        let window =
            |&j: &usize| Row { terms: vec![(j as u32, 1.0)], lower: self.windows[j].0, upper: self.windows[j].1 };
        let rows: Vec<_> = self.rows.iter().cloned().chain(reals.iter().map(window)).collect();
        let mut points = Vec::new();
        for choice in choices {
            let mut planes = Vec::new();
            for row in &rows {
                let coefficient = |&j: &usize| row.terms.iter().find(|t| t.0 as usize == j).map_or(0.0, |t| t.1);
                for limit in [row.lower, row.upper].into_iter().filter(|limit| limit.is_finite()) {
                    planes.push(reals.iter().map(coefficient).chain([limit - row.activity(&choice)]).collect());
                }
            }
            planes.dedup();
            intersect(&planes, &mut Vec::new(), reals.len(), &mut |values| {
                let mut point = choice.clone();
                reals.iter().zip(values).for_each(|(&column, &value)| point[column] = value);
                if rows.iter().all(|row| holds(row, &point, 1e-14)) {
                    points.push(point);
                }
            });
        }
        points
    }
}

/// Whether `row` holds at `point`, up to `tolerance` times the size of its terms.
pub(crate) fn holds(row: &Row, point: &[f64], tolerance: f64) -> bool {
    let size: f64 = row.terms.iter().map(|&(column, value)| value.abs() * (1.0 + point[column as usize].abs())).sum();
    (row.lower - tolerance * size..=row.upper + tolerance * size).contains(&row.activity(point))
}

/// Visits the point in which each choice of `dimension` independent planes meets, by elimination.
fn intersect(
    planes: &[Vec<f64>],
    chosen: &mut Vec<(usize, Vec<f64>)>,
    dimension: usize,
    visit: &mut impl FnMut(&[f64]),
) {
    if chosen.len() == dimension {
        let mut values = vec![0.0; dimension];
        for (pivot, plane) in chosen.iter().rev() {
            values[*pivot] = plane[dimension] - plane.iter().zip(&values).map(|(a, x)| a * x).sum::<f64>();
        }
        return visit(&values);
    }
    for (index, plane) in planes.iter().enumerate() {
        let mut plane = plane.clone();
        for (pivot, other) in chosen.iter() {
            let factor = plane[*pivot];
            plane.iter_mut().zip(other).for_each(|(a, b)| *a -= factor * b);
        }
        if let Some(pivot) = (0..dimension).find(|&k| plane[k].abs() > 1e-7) {
            chosen.push((pivot, plane.iter().map(|a| a / plane[pivot]).collect()));
            intersect(&planes[index + 1..], chosen, dimension, visit);
            chosen.pop();
        }
    }
}
