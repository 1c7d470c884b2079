//! The engine tightens the bounds of the columns by the rows, and those of the integer columns by the cutoff too.

use orthant_core::problem::Problem;

use crate::engine::Domain;
use crate::presolve::approx::Approx;
use crate::presolve::interval::{Interval, Side};
use crate::presolve::schedule::Technique;
use crate::presolve::tolerance::{FEW_ROUNDINGS, LARGEST_BOUND, NARROWEST_RANGE};
use crate::presolve::workspace::{Halt, Verdict, Workspace};

/// The least share of its range by which a continuous bound must move to be worth writing down.
const PROGRESS: f64 = 0.05;

/// The share of a continuous bound that the engine may have added to it for safety.
const ENGINE_MARGIN: f64 = 1e-11;

/// The work of loading the engine, for each entry.
const LOADING_WORK: usize = 4;

pub struct Propagation {
    /// Whether the bounds of continuous columns are written down too.
    pub continuous: bool,
    /// Only points with an objective below this are wanted.
    pub cutoff: Option<f64>,
}

impl Technique for Propagation {
    const NAME: &str = "propagation";

    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        let curved = model.columns.iter().any(|column| column.alive && column.quadratic);
        let cutoff = self.cutoff.filter(|cutoff| cutoff.is_finite() && !curved);
        let promising = model.rows.iter().any(|row| row.alive && Side::BOTH.iter().any(|&side| row.can_tighten(side)));
        if !promising && cutoff.is_none() {
            return Ok(());
        }
        let Some(mut domain) = model.load_engine(&model.snapshot()) else { return Ok(()) };
        model.work += LOADING_WORK * model.matrix.num_entries();
        model.adopt_bounds(&mut domain, self.continuous)?;
        if let Some(cutoff) = cutoff {
            let limit = Approx::new(cutoff, FEW_ROUNDINGS * cutoff.abs()) - model.offset;
            domain.limit_objective(limit.end(Side::Upper));
            model.adopt_bounds(&mut domain, false)?;
        }
        Ok(())
    }
}

impl Workspace<'_> {
    /// The engine for a snapshot, unless the solve must stop. On a large problem, each step here takes long.
    pub fn load_engine(&self, snapshot: &Problem) -> Option<Domain> {
        let goes_on = || self.context.stop().is_none();
        goes_on().then(|| Domain::new(snapshot)).filter(|_| goes_on())
    }

    /// Propagates `domain`, and takes over those of its bounds that are worth having.
    pub fn adopt_bounds(&mut self, domain: &mut Domain, continuous: bool) -> Verdict {
        if !domain.propagate() {
            return Err(Halt::Infeasible(None));
        }
        for j in 0..self.columns.len() {
            let (column, found) = (self.columns[j], Interval::new(domain.lower(j), domain.upper(j)));
            if !column.alive || found == column.bounds || !column.integer && !continuous {
                continue;
            }
            let found = self.without_margin(j, found);
            for side in Side::BOTH {
                let (bound, bounds) = (found[side], self.columns[j].bounds);
                let (gain, left) =
                    (side.sign() * (bounds[side] - bound), side.sign() * (bound - bounds[side.opposite()]));
                let worthwhile = column.integer
                    || found.is_point()
                    || left >= NARROWEST_RANGE
                        && found.width() >= NARROWEST_RANGE
                        && gain >= PROGRESS * bounds.width().min(bound.abs().max(1.0));
                if gain > 0.0 && worthwhile && (bound.abs() <= LARGEST_BOUND || found.width() <= LARGEST_BOUND) {
                    self.tighten(j, side, Approx::datum(bound));
                }
            }
        }
        Ok(())
    }

    /// Bounds of column `j` from the engine, as the short decimals that they are but for its margin.
    pub fn without_margin(&self, j: usize, mut found: Interval) -> Interval {
        let column = &self.columns[j];
        if !column.integer {
            let largest = self.matrix.column(j).iter().fold(1.0, |largest, entry| entry.value.abs().max(largest));
            for side in Side::BOTH.into_iter().filter(|&side| found[side] != column.bounds[side]).collect::<Vec<_>>() {
                let margin = ENGINE_MARGIN * found[side].abs().max(1.0 / largest);
                found[side] = column.bounds.nearest(Approx::new(found[side], margin).cleaned().value);
            }
        }
        found
    }
}
