//! Equations in general integers are solved rather than searched (Aardal, Hurkens and Lenstra).
//!
//! Their whole solutions are `x = origin + B λ` for whole `λ`. The new columns `λ` replace `x`, whose bounds become
//! rows. As the basis `B` is reduced, branching on `λ` follows the directions in which the polytope is thin.

mod basis;

use std::collections::BTreeMap;

use basis::{Failure, Lattice};

use crate::presolve::approx::Approx;
use crate::presolve::interval::Side;
use crate::presolve::matrix::Entry;
use crate::presolve::postsolve::Step;
use crate::presolve::schedule::Technique;
use crate::presolve::tolerance::LEAST_REMAINDER;
use crate::presolve::workspace::{Halt, Verdict, Workspace};

/// The most columns in a system. The basis is dense, and its reduction takes their fourth power.
const MOST_COLUMNS: usize = 24;

/// The coefficient from which an equation is hard to search even if it has only one such.
const LARGE_COEFFICIENT: f64 = 100.0;

/// The least number of points in the box of an equation's general integers for which search is slow.
const MANY_POINTS: f64 = 1e3;

/// The width that counts for a column with a wider range or none.
const WIDEST: f64 = 1e6;

/// The largest entry of a basis or an origin that is written into the problem.
const LARGEST_ENTRY: u128 = 1 << 46;

/// The work of a reduction, for each cube of its columns.
const WORK_PER_CUBE: usize = 20;

pub struct LatticeReformulation;

/// An equation with whole coefficients.
struct Equation {
    terms: Vec<(usize, i128)>,
    limit: i128,
    /// Whether it is hard to search even on its own.
    is_coarse: bool,
}

impl Equation {
    fn largest(&self) -> f64 {
        self.terms.iter().map(|term| term.1.abs()).max().unwrap_or(0) as f64
    }
}

impl Technique for LatticeReformulation {
    const NAME: &str = "lattice reformulation";

    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        let mut hard: BTreeMap<_, _> =
            (0..model.rows.len()).filter_map(|i| Some((i, model.hard_equation(i)?))).collect();
        while let Some(first) = hard.pop_first() {
            let (mut system, mut columns, mut next) = (vec![first], Vec::new(), 0);
            while next < system.len() && columns.len() <= MOST_COLUMNS {
                for (j, _) in system[next].1.terms.clone() {
                    if !columns.contains(&j) {
                        columns.push(j);
                        system.extend(model.matrix.column(j).iter().filter_map(|e| hard.remove_entry(&e.index())));
                    }
                }
                next += 1;
            }
            if columns.len() > MOST_COLUMNS {
                // Its other equations would each change the columns of the rest.
                return Ok(());
            }
            // A lone equation is easy if one column can take up whatever the others leave.
            let terms = &system[0].1.terms;
            let largest = system[0].1.largest();
            let is_slack = |&(j, value): &(usize, i128)| value.abs() == 1 && model.columns[j].bounds.width() >= largest;
            // Short cycles are hard together, as their periods multiply.
            let period: f64 = system.iter().map(|(_, equation)| equation.largest()).product();
            let is_hard = system.iter().any(|(_, equation)| equation.is_coarse) || period >= MANY_POINTS;
            if is_hard && (system.len() > 1 || !terms.iter().any(is_slack)) && !model.exhausted() {
                model.reformulate(&system, &columns)?;
            }
        }
        Ok(())
    }
}

impl Workspace<'_> {
    /// Row `i` in whole numbers, if it is an equation that branching would be slow to meet, alone or with others.
    fn hard_equation(&self, i: usize) -> Option<Equation> {
        let (row, entries) = (&self.rows[i], self.matrix.row(i));
        if !row.limits.is_point() || !(2..=MOST_COLUMNS).contains(&entries.len()) {
            return None;
        }
        let step = self.common_step(i)?;
        let limits = self.steps_within_limits(i, step).filter(|limits| limits.is_point())?;
        let general = entries.iter().filter(|entry| self.columns[entry.index()].bounds.width() > 1.0);
        let points: f64 = general.clone().map(|entry| 1.0 + self.columns[entry.index()].bounds.width()).product();
        let sizes = general.map(|entry| (entry.value / step).round().abs());
        let is_cycle = entries.len() == 2 && sizes.clone().count() == 2 && sizes.clone().any(|size| size > 1.0);
        let is_coarse = sizes.clone().filter(|&size| size > 1.0).count() >= 2
            || sizes.clone().count() >= 2 && sizes.fold(0.0, f64::max) >= LARGE_COEFFICIENT;
        let terms = entries.iter().map(|entry| (entry.index(), (entry.value / step).round() as i128));
        ((is_coarse || is_cycle) && points >= MANY_POINTS).then(|| Equation {
            terms: terms.collect(),
            limit: limits.lower() as i128,
            is_coarse,
        })
    }

    fn reformulate(&mut self, system: &[(usize, Equation)], columns: &[usize]) -> Verdict {
        self.work += WORK_PER_CUBE * columns.len().pow(3);
        let weight = |&j: &usize| 1.0 / (1.0 + self.columns[j].bounds.width().min(WIDEST));
        let mut lattice = Lattice::new(columns.iter().map(weight).collect());
        let solved = system.iter().try_for_each(|(_, Equation { terms, limit, .. })| {
            let coefficient = |&j: &usize| terms.iter().find(|term| term.0 == j).map_or(0, |term| term.1);
            lattice.intersect(&columns.iter().map(coefficient).collect::<Vec<_>>(), *limit)
        });
        if solved == Err(Failure::NoSolution) {
            return Err(Halt::Infeasible(None));
        }
        let largest = |vector: &Vec<i128>| vector.iter().map(|entry| entry.unsigned_abs()).max().unwrap_or(0);
        let spacing = lattice.basis.iter().map(largest).max().unwrap_or(0);
        let costs = columns.iter().map(|&j| self.columns[j].cost.abs()).filter(|&cost| cost != 0.0);
        // Each new column has a share in every cost, so a penalty drowns the others.
        let drowns = costs.clone().fold(f64::INFINITY, f64::min) < LEAST_REMAINDER * costs.fold(0.0, f64::max);
        if solved.is_err()
            || spacing.max(largest(&lattice.origin)) > LARGEST_ENTRY
            || drowns && !lattice.basis.is_empty()
            || !columns.iter().all(|&j| self.columns[j].is_plain())
        {
            return Ok(());
        }
        system.iter().for_each(|&(i, _)| self.remove_row(i));
        let first = self.columns.len();
        for form in lattice.coordinates() {
            let terms: Vec<Entry> = columns.iter().zip(&form).map(|(&j, &value)| Entry::new(j, value)).collect();
            let at_origin: f64 = form.iter().zip(&lattice.origin).map(|(value, &x)| value * x as f64).sum();
            let (column, source) = (self.add_integer_column(), columns[0] as u32);
            self.move_debug_solution(|_, point| {
                point
                    .push((terms.iter().map(|term| term.value * point[term.index()]).sum::<f64>() - at_origin).round());
            });
            let terms = self.trail.store(&terms, usize::MAX);
            self.trail.push(Step::Added { column: column as u32, source, terms, constant: -at_origin });
        }
        for (place, &j) in columns.iter().enumerate() {
            let steps = lattice.basis.iter().enumerate().filter(|(_, vector)| vector[place] != 0);
            let mut terms: Vec<Entry> = steps.map(|(k, vector)| Entry::new(first + k, vector[place] as f64)).collect();
            let origin = Approx::datum(lattice.origin[place] as f64);
            self.add_row(&terms, Side::BOTH.map(|side| self.columns[j].bound(side) - origin));
            terms.push(Entry::new(j, -1.0));
            self.add_row(&terms, [-origin; 2]);
            self.substitute(self.rows.len() - 1, j, -1.0);
        }
        Ok(())
    }
}
