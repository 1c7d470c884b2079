//! The bounded simplex method on a dense tableau, with Bland's rule (as in Dutertre and de Moura).

use super::{Range, Relaxed};
use crate::exact::{Exact, decimal};
use crate::model::Model;

/// The variables are the columns and then the rows. A solve starts from the last one's basis.
pub struct Tableau {
    /// Each basic variable in terms of the nonbasic ones; the objective is last.
    lines: Vec<Vec<Exact>>,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
    values: Vec<Exact>,
}

impl Tableau {
    pub fn new(model: &Model) -> Self {
        let (m, n) = (model.rows.len(), model.columns.len());
        let mut lines = vec![vec![Exact::ZERO; n]; m];
        for (line, row) in lines.iter_mut().zip(&model.rows) {
            row.terms.iter().for_each(|&(j, value)| line[j] += decimal(value));
        }
        lines.push(model.columns.iter().map(|column| decimal(column.cost)).collect());
        Self { lines, basic: (n..n + m).collect(), nonbasic: (0..n).collect(), values: vec![Exact::ZERO; n + m] }
    }

    pub fn solve(&mut self, ranges: &[Range]) -> Relaxed {
        if !self.find_point(ranges) {
            return Relaxed::Infeasible;
        }
        while let Some((k, up)) = self.entering(self.basic.len(), false, ranges) {
            let own = self.room(self.nonbasic[k], up, ranges).map(|room| (room, self.nonbasic[k], None));
            let blocking = (0..self.basic.len()).filter(|&i| !self.lines[i][k].is_zero()).filter_map(|i| {
                let (rate, variable) = (&self.lines[i][k], self.basic[i]);
                let room = self.room(variable, (*rate > Exact::ZERO) == up, ranges)? / rate;
                Some((if room < Exact::ZERO { -room } else { room }, variable, Some(i)))
            });
            let Some((step, _, line)) = blocking.chain(own).min() else { return Relaxed::Unbounded };
            self.advance(k, if up { step } else { -step });
            line.into_iter().for_each(|i| self.pivot(i, k));
        }
        Relaxed::Optimal(self.values[..self.nonbasic.len()].to_vec())
    }

    /// Whether there is a point within `ranges`.
    pub fn find_point(&mut self, ranges: &[Range]) -> bool {
        if ranges.iter().any(|range| matches!(range, [Some(lower), Some(upper)] if lower > upper)) {
            return false;
        }
        for k in 0..self.nonbasic.len() {
            self.breach(self.nonbasic[k], ranges).into_iter().for_each(|step| self.advance(k, step));
        }
        loop {
            let broken = (0..self.basic.len()).filter_map(|i| Some((i, self.breach(self.basic[i], ranges)?)));
            let Some((i, step)) = broken.min_by_key(|&(i, _)| self.basic[i]) else { return true };
            let Some((k, _)) = self.entering(i, step > Exact::ZERO, ranges) else { return false };
            self.advance(k, step / &self.lines[i][k]);
            self.pivot(i, k);
        }
    }

    /// The step that brings a variable back within its range, if it is outside.
    fn breach(&self, variable: usize, ranges: &[Range]) -> Option<Exact> {
        let ([lower, upper], value) = (&ranges[variable], &self.values[variable]);
        let broken = lower.as_ref().filter(|&lower| value < lower).or(upper.as_ref().filter(|&upper| value > upper));
        broken.map(|bound| bound - value)
    }

    /// How far a variable can move up or down, unless without end.
    fn room(&self, variable: usize, up: bool, ranges: &[Range]) -> Option<Exact> {
        let (bound, value) = (ranges[variable][usize::from(up)].as_ref()?, &self.values[variable]);
        Some(if up { bound - value } else { value - bound })
    }

    /// The first nonbasic variable that can raise or lower line `i`, and whether it must go up for that.
    fn entering(&self, i: usize, raise: bool, ranges: &[Range]) -> Option<(usize, bool)> {
        let moves = self.lines[i].iter().enumerate().filter(|(_, rate)| !rate.is_zero());
        let moves = moves.map(|(k, rate)| (k, (*rate > Exact::ZERO) == raise));
        let open = |j: usize, up: bool| ranges[j][usize::from(up)].as_ref() != Some(&self.values[j]);
        moves.filter(|&(k, up)| open(self.nonbasic[k], up)).min_by_key(|&(k, _)| self.nonbasic[k])
    }

    fn advance(&mut self, k: usize, step: Exact) {
        for (line, &variable) in self.lines.iter().zip(&self.basic).filter(|(line, _)| !line[k].is_zero()) {
            self.values[variable] += &line[k] * &step;
        }
        self.values[self.nonbasic[k]] += step;
    }

    fn pivot(&mut self, i: usize, k: usize) {
        let mut solved = std::mem::take(&mut self.lines[i]);
        let factor = -Exact::ONE / std::mem::replace(&mut solved[k], -Exact::ONE);
        solved.iter_mut().for_each(|entry| *entry *= &factor);
        for line in self.lines.iter_mut().filter(|line| line.get(k).is_some_and(|entry| !entry.is_zero())) {
            let weight = std::mem::take(&mut line[k]);
            line.iter_mut()
                .zip(&solved)
                .filter(|pair| !pair.1.is_zero())
                .for_each(|(entry, by)| *entry += &weight * by);
        }
        self.lines[i] = solved;
        std::mem::swap(&mut self.basic[i], &mut self.nonbasic[k]);
    }
}
