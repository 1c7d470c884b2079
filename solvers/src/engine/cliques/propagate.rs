//! Bound propagation from one assumption, undone afterwards.
//!
//! Activities are restored from a trail rather than by subtraction, so rounding does not build up between probes.

use std::collections::VecDeque;

use orthant_core::problem::{Lines, Literal, Problem};
use orthant_core::tolerance::FEASIBILITY;

/// Bounds beyond this count as absent, since an activity that held one would keep too few digits once it left.
const LARGE: f64 = 1e9;
/// The share of its range that a continuous bound must gain, which ends chains of ever smaller steps.
const LEAST_GAIN: f64 = 0.05;
/// The share of a row's largest term that rounding may have added to its activity.
const ROUNDING: f64 = 1e-12;

/// The least value of one side of a row, `sign · row ≤ limit`, over the current bounds.
#[derive(Clone, Copy, Default)]
struct Side {
    /// The limit less the finite part of the least activity.
    room: f64,
    /// How many terms have no least value.
    unbounded: u32,
    /// No term can move by more than this, so more room than this implies nothing.
    reach: f64,
    /// The largest number that has entered `room`.
    size: f64,
}

pub(super) struct Propagator<'a> {
    integer: &'a [bool],
    rows: Lines<'a>,
    columns: Lines<'a>,
    pub bounds: Vec<(f64, f64)>,
    /// Entry `2i` is row `i`'s upper limit and `2i + 1` its lower one.
    sides: Vec<Side>,
    queue: VecDeque<u32>,
    queued: Vec<bool>,
    /// Each changed column with the bounds that it had before.
    pub trail: Vec<(u32, (f64, f64))>,
    side_trail: Vec<(u32, Side)>,
    pub work: u64,
}

fn finite_or(bound: f64, infinity: f64) -> f64 {
    if bound.abs() <= LARGE { bound } else { infinity }
}

impl<'a> Propagator<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        let bounds = problem.lower().iter().zip(problem.upper());
        let bounds: Vec<_> =
            bounds.map(|(&l, &u)| (finite_or(l, f64::NEG_INFINITY), finite_or(u, f64::INFINITY))).collect();
        let rows = problem.matrix().rows();
        let mut sides = Vec::with_capacity(2 * problem.num_rows());
        for (row, line) in rows.iter().enumerate() {
            for (sign, limit) in [(1.0, problem.row_upper()[row]), (-1.0, -problem.row_lower()[row])] {
                let mut side = Side { room: limit, size: limit.abs(), ..Side::default() };
                for (column, value) in line.iter() {
                    let (lower, upper) = bounds[column];
                    let least = sign * value * if sign * value > 0.0 { lower } else { upper };
                    if least.is_finite() {
                        side.room -= least;
                        side.size = side.size.max(least.abs());
                    } else {
                        side.unbounded += 1;
                    }
                    side.reach = side.reach.max(value.abs() * (upper - lower));
                }
                sides.push(side);
            }
        }
        Self {
            integer: problem.integer(),
            rows,
            columns: problem.matrix().columns(),
            bounds,
            queued: vec![false; sides.len()],
            sides,
            queue: VecDeque::new(),
            trail: Vec::new(),
            side_trail: Vec::new(),
            work: 0,
        }
    }

    /// Assumes `literal` and propagates until `work` reaches `until`. False if that proves it impossible.
    pub(super) fn assume(&mut self, literal: Literal, until: u64) -> bool {
        let value = f64::from(u8::from(literal.value));
        self.restrict(literal.column as usize, value, value, until)
    }

    /// Narrows a column's bounds and propagates until `work` reaches `until`. False if no point is left.
    pub(super) fn restrict(&mut self, column: usize, lower: f64, upper: f64, until: u64) -> bool {
        let old = self.bounds[column];
        let new = (lower.max(old.0), upper.min(old.1));
        if new.0 > new.1 {
            return !self.integer[column];
        }
        self.set(column, new);
        let mut feasible = true;
        while let Some(side) = self.queue.pop_front() {
            self.queued[side as usize] = false;
            feasible = feasible && (self.work >= until || self.propagate(side as usize));
        }
        feasible
    }

    /// Takes back every change since the last [`keep`](Self::keep).
    pub(super) fn undo(&mut self) {
        self.trail.drain(..).rev().for_each(|(column, old)| self.bounds[column as usize] = old);
        self.side_trail.drain(..).rev().for_each(|(side, old)| self.sides[side as usize] = old);
    }

    /// Makes the changes so far permanent.
    pub(super) fn keep(&mut self) {
        self.trail.clear();
        self.side_trail.clear();
    }

    fn set(&mut self, column: usize, new: (f64, f64)) {
        let old = std::mem::replace(&mut self.bounds[column], new);
        self.trail.push((column as u32, old));
        let line = self.columns.get(column);
        for (is_lower, old, new) in [(true, old.0, new.0), (false, old.1, new.1)] {
            if old == new {
                continue;
            }
            self.work += 2 * line.len() as u64;
            for (row, value) in line.iter() {
                let negated = (value > 0.0) != is_lower;
                let (id, value) = (2 * row + usize::from(negated), if negated { -value } else { value });
                let side = &mut self.sides[id];
                if side.room == f64::INFINITY {
                    continue;
                }
                self.side_trail.push((id as u32, *side));
                if old.is_finite() {
                    side.room -= value * (new - old);
                } else {
                    side.unbounded -= 1;
                    side.room -= value * new;
                }
                side.size = side.size.max((value * new).abs());
                if side.unbounded <= 1 && side.room < side.reach && !std::mem::replace(&mut self.queued[id], true) {
                    self.queue.push_back(id as u32);
                }
            }
        }
    }

    fn propagate(&mut self, id: usize) -> bool {
        let Side { room, unbounded, size, .. } = self.sides[id];
        let slack = FEASIBILITY * size.max(1.0);
        if unbounded == 0 && room < -slack {
            return false;
        }
        let room = if unbounded == 0 { room.max(0.0) } else { room } + ROUNDING * size;
        let (line, sign) = (self.rows.get(id / 2), if id.is_multiple_of(2) { 1.0 } else { -1.0 });
        self.work += line.len() as u64;
        for (column, value) in line.iter() {
            let (value, (lower, upper)) = (sign * value, self.bounds[column]);
            // Mirrored so that the row always limits the column from above.
            let (near, far) = if value > 0.0 { (lower, upper) } else { (-upper, -lower) };
            let weight = value.abs();
            let limit = match (unbounded, near.is_finite()) {
                (0, _) if weight * (far - near) > room => near + room / weight,
                (1, false) => room / weight,
                _ => continue,
            };
            let limit = if self.integer[column] { (limit + FEASIBILITY / weight.min(1.0)).floor() } else { limit };
            let range = if near.is_finite() { far - near } else { far.abs() };
            let gain = if far.is_finite() { (LEAST_GAIN * range).max(1e3 * FEASIBILITY) } else { 0.0 };
            if limit.abs() <= LARGE && limit >= near && limit < far - gain {
                self.set(column, if value > 0.0 { (lower, limit) } else { (-limit, upper) });
            }
        }
        true
    }
}
