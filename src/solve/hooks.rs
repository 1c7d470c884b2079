//! The user's callbacks, as a search calls them: points become readings, and constraints become rows.

use std::collections::HashSet;

use orthant_core::tolerance::FEASIBILITY;
use orthant_core::verify::row_holds;
use orthant_core::written::{Namer, Written};

use super::scale::Scale;
use super::{Guidance, Job};
use crate::error::{ModelError, Numerical};
use crate::solver::{Row, SearchHooks};
use crate::{Cancel, Constraint, Error};

/// How many cuts are turned into rows between looks at the clock.
const CUTS_PER_POLL: usize = 256;

/// The lazy rows that earlier rounds have put into the model, by their bits.
#[derive(Default)]
pub(super) struct Enforced(HashSet<Vec<u64>>);

impl Enforced {
    fn key(row: &Row) -> Vec<u64> {
        let terms = row.terms.iter().flat_map(|&(column, value)| [column.into(), value.to_bits()]);
        terms.chain([row.lower.to_bits(), row.upper.to_bits()]).collect()
    }

    pub(super) fn insert(&mut self, row: &Row) {
        self.0.insert(Self::key(row));
    }
}

pub(super) struct Hooks<'a, 'b> {
    job: Job<'a>,
    enforced: &'a Enforced,
    guidance: &'a mut Guidance<'b>,
    /// Stops the search when it meets something that it cannot take in.
    pub(super) abandon: Cancel,
    pub(super) error: Option<Error>,
    /// Set when a point is rejected only for rows that the model has, so that another round would change nothing.
    pub(super) stalled: Option<Error>,
    /// The lazy constraints of every rejected candidate.
    pub(super) found: Vec<Constraint>,
    /// The last candidate that was accepted.
    accepted: Option<Vec<f64>>,
}

impl<'a, 'b> Hooks<'a, 'b> {
    pub(super) fn new(job: Job<'a>, enforced: &'a Enforced, guidance: &'a mut Guidance<'b>) -> Self {
        Self {
            job,
            enforced,
            guidance,
            abandon: Cancel::new(),
            error: None,
            stalled: None,
            found: Vec::new(),
            accepted: None,
        }
    }

    /// Whether a lazy row holds. One that the solver already has cannot be met more closely by adding it again, so it
    /// is held to the tolerance of a plain row, though never one that grows with the origin of its variables.
    fn holds(&self, row: &Row, x: &[f64]) -> bool {
        let nearly = || {
            let terms = row.terms.iter().map(|&(column, value)| (column as usize, value));
            let (allowed, sum) = (Scale::of(self.job.lowered.problem(), terms, x).error(FEASIBILITY), row.activity(x));
            row.lower - allowed <= sum && sum <= row.upper + allowed
        };
        row_holds(row, x) || self.enforced.0.contains(&Enforced::key(row)) && nearly()
    }

    /// Shows a rounded point to the lazy callback. If it breaks what comes back, gives the plain rows among that. A
    /// point that has `survived` a round with the constraints found against it is asked only about those rows.
    pub(super) fn rejects(&mut self, x: &[f64], survived: bool) -> Option<Vec<Row>> {
        let model = self.job.namer.model;
        let separate = self.guidance.lazy.as_mut().filter(|_| self.accepted.as_deref() != Some(x))?;
        let constraints = separate(model.read(x.to_vec(), None));
        let (mut rows, mut extended) = (Vec::new(), None::<Written>);
        for constraint in &constraints {
            match model.plain_rows(constraint) {
                Some(plain) => rows.extend(plain),
                None if survived => {}
                None => _ = extended.get_or_insert_with(|| model.clone()).add(constraint),
            }
        }
        let breaks_others = extended.is_some_and(|extended| {
            let mut x = x.to_vec();
            x.resize(extended.num_columns(), f64::NAN);
            let namer = Namer { model: &extended, ..self.job.namer };
            namer.sound().and_then(|()| namer.convex()).is_err() || extended.check(&extended.rounded(&x)).is_err()
        });
        if breaks_others {
            self.abandon.cancel();
        } else if rows.iter().all(|row| self.holds(row, x)) {
            self.accepted = Some(x.to_vec());
            return None;
        } else if rows.iter().all(|row| self.holds(row, x) || self.enforced.0.contains(&Enforced::key(row))) {
            let lost = "the solver cannot meet a lazy constraint closely enough; rescale very large or small numbers";
            self.stalled = Some(Numerical::new(lost).into());
        }
        self.found.extend(constraints);
        Some(rows)
    }
}

impl SearchHooks for Hooks<'_, '_> {
    fn has_lazy_rows(&self) -> bool {
        self.guidance.lazy.is_some()
    }

    fn lazy_rows(&mut self, candidate: &[f64]) -> Vec<Row> {
        if self.abandon.is_cancelled() {
            return Vec::new();
        }
        self.rejects(&self.job.shown(candidate), false).unwrap_or_default()
    }

    fn has_cuts(&self) -> bool {
        self.guidance.cuts.is_some()
    }

    fn cuts(&mut self, point: &[f64]) -> Vec<Row> {
        let model = self.job.namer.model;
        let Some(separate) = &mut self.guidance.cuts else { return Vec::new() };
        let mut x = point[..model.num_columns()].to_vec();
        model.define(&mut x);
        let mut rows = Vec::new();
        for (count, cut) in separate(model.read(x, None)).into_iter().enumerate() {
            if count % CUTS_PER_POLL == 0 && self.job.context.stop().is_some() {
                return Vec::new();
            }
            let Some(plain) = model.plain_rows(&cut) else {
                let mut extended = model.clone();
                extended.add(&cut);
                let nonlinear = ModelError::at(cut.site(), cut.site().text.into(), "a cut must be a linear row");
                self.error =
                    Some(Namer { model: &extended, ..self.job.namer }.sound().err().unwrap_or(nonlinear.into()));
                self.abandon.cancel();
                break;
            };
            rows.extend(plain);
        }
        rows
    }

    fn incumbent(&mut self, point: &[f64]) {
        let model = self.job.namer.model;
        let Some(report) = self.guidance.incumbent.as_mut().filter(|_| !self.abandon.is_cancelled()) else { return };
        let x = self.job.shown(point);
        let values: Vec<_> = (0..model.num_objectives()).map(|objective| model.objective_at(objective, &x)).collect();
        if self.guidance.reported.as_ref().is_none_or(|reported| values < *reported) && self.job.check(&x).is_ok() {
            self.guidance.reported = Some(values);
            report(model.read(x, None));
        }
    }
}
