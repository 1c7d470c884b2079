//! The user's callbacks, as a search of the shifted problem sees them.

use orthant_core::problem::{Problem, Row};
use orthant_core::solver::SearchHooks;
use orthant_core::solver::peers::{News, Peers};

use super::Origin;

pub(super) struct ShiftedHooks<'a> {
    pub hooks: &'a mut dyn SearchHooks,
    pub origin: &'a Origin,
    pub problem: &'a Problem,
}

impl ShiftedHooks<'_> {
    fn shifted(&self, mut rows: Vec<Row>) -> Vec<Row> {
        rows.iter_mut().for_each(|row| self.origin.shift_row(row));
        rows
    }
}

impl SearchHooks for ShiftedHooks<'_> {
    fn has_lazy_rows(&self) -> bool {
        self.hooks.has_lazy_rows()
    }

    fn lazy_rows(&mut self, candidate: &[f64]) -> Vec<Row> {
        let rows = self.hooks.lazy_rows(&self.origin.restore(candidate, self.problem));
        self.shifted(rows)
    }

    fn has_cuts(&self) -> bool {
        self.hooks.has_cuts()
    }

    fn cuts(&mut self, point: &[f64]) -> Vec<Row> {
        let rows = self.hooks.cuts(&self.origin.restore(point, self.problem));
        self.shifted(rows)
    }

    fn incumbent(&mut self, point: &[f64]) {
        self.hooks.incumbent(&self.origin.restore(point, self.problem));
    }

    fn news(&mut self) -> News {
        let mut news = self.hooks.news();
        news.point.iter_mut().flatten().enumerate().for_each(|(j, value)| *value -= self.origin.of(j));
        news
    }

    fn peers(&mut self) -> Option<&mut dyn Peers> {
        self.hooks.peers()
    }
}
