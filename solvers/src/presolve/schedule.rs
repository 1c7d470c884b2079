//! The order in which reductions run: cheap ones from the queues until none applies, and passes over the whole matrix
//! for as long as they pay.

use super::workspace::{Verdict, Workspace};
use super::{Rules, discrete, linear};

/// Another round of passes follows one that removed at least one in this many rows and columns.
const WORTH_A_ROUND: usize = 25;

/// Another round of the integer passes also follows one that removed at least one in this many entries.
const ENTRIES_WORTH_A_ROUND: usize = 10;

/// The most times in a row that propagation and the reductions from the queues feed each other.
const PROPAGATION_ROUNDS: usize = 4;

/// A reduction of the whole problem, or of the row or column with the number `At`.
pub trait Technique<At = ()> {
    /// How the debug check and [`Rules::disabled`] name it.
    const NAME: &str;

    fn apply(&mut self, model: &mut Workspace<'_>, at: At) -> Verdict;
}

impl Workspace<'_> {
    #[inline]
    fn run<At, T: Technique<At>>(&mut self, technique: &mut T, at: At) -> Verdict {
        if !self.disabled.contains(&T::NAME) {
            technique.apply(self, at)?;
            self.check_debug_solution(T::NAME);
        }
        Ok(())
    }

    /// Examines the queued rows and columns until none is left.
    pub fn drain_queues(&mut self) -> Verdict {
        while self.row_queue.len() + self.column_queue.len() > 0 {
            for _ in 0..self.row_queue.len() {
                if self.exhausted() {
                    return Ok(());
                }
                if let Some(i) = self.row_queue.pop().filter(|&i| self.rows[i].alive) {
                    self.examine_row(i)?;
                }
            }
            for _ in 0..self.column_queue.len() {
                if self.exhausted() {
                    return Ok(());
                }
                if let Some(j) = self.column_queue.pop().filter(|&j| self.columns[j].alive) {
                    self.examine_column(j)?;
                }
            }
        }
        Ok(())
    }

    fn examine_row(&mut self, i: usize) -> Verdict {
        self.work += 1;
        if self.discrete {
            self.rows[i].clean_limits();
        }
        self.run(&mut linear::RedundantRow, i)?;
        if self.matrix.row(i).len() == 1 {
            self.run(&mut linear::SingletonRow, i)?;
        }
        if self.rows[i].alive {
            self.run(&mut linear::ForcingRow, i)?;
        }
        if self.matrix.row(i).len() == 2 && self.rows[i].limits.is_point() {
            self.run(&mut linear::DoubletonEquation, i)?;
        }
        if self.discrete && self.rows[i].alive {
            self.run(&mut discrete::CoefficientTightening, i)?;
        }
        Ok(())
    }

    fn examine_column(&mut self, j: usize) -> Verdict {
        self.work += 1;
        if self.columns[j].bounds.is_point() {
            self.run(&mut linear::FixedColumn, j)?;
        }
        if self.columns[j].is_plain() && self.dual_reductions {
            self.run(&mut linear::DualFixing, j)?;
        }
        if self.columns[j].is_plain() && self.matrix.column(j).len() == 1 {
            self.run(&mut linear::SingletonColumn, j)?;
        }
        Ok(())
    }

    /// Runs a pass over the whole problem if there is still work to spend, and then the queues.
    fn pass(&mut self, technique: &mut impl Technique) -> Verdict {
        if self.size > 0 && !self.exhausted() {
            self.work += self.rows.len() + self.columns.len();
            self.run(technique, ())?;
        }
        self.drain_queues()
    }

    /// Whether enough has gone, since there were `before` rows and columns, to try again.
    fn shrank_from(&self, before: usize) -> bool {
        before.saturating_sub(self.size) * WORTH_A_ROUND > before
    }

    /// Runs every reduction that keeps duals and bases.
    pub fn reduce_continuous(&mut self) -> Verdict {
        self.reduce_linear()?;
        self.pass(&mut linear::DependentEquations)
    }

    fn reduce_linear(&mut self) -> Verdict {
        self.drain_queues()?;
        loop {
            let before = self.size;
            self.pass(&mut linear::ParallelRows)?;
            self.pass(&mut linear::ImpliedBounds)?;
            if self.dual_reductions {
                self.pass(&mut linear::ParallelColumns)?;
                self.pass(&mut linear::DominatedColumns)?;
            }
            loop {
                let before = self.size;
                self.pass(&mut linear::Aggregation)?;
                if !self.shrank_from(before) {
                    break;
                }
            }
            if !self.shrank_from(before) {
                return Ok(());
            }
        }
    }

    /// Resolves conditions and tightens bounds, until that changes nothing that the queues can use.
    fn propagate(&mut self, propagation: &mut discrete::Propagation) -> Verdict {
        for _ in 0..PROPAGATION_ROUNDS {
            self.pass(&mut discrete::LogicResolution)?;
            let (size, tightened) = (self.size, self.coefficient_edits);
            self.pass(propagation)?;
            if (size, tightened) == (self.size, self.coefficient_edits) {
                break;
            }
        }
        self.pass(&mut discrete::LogicResolution)
    }

    /// Reformulates lattices and nothing else. Returns whether there were any.
    pub fn reduce_lattices(&mut self) -> Verdict<bool> {
        self.adopt_logic();
        self.run(&mut discrete::ImpliedIntegers, ())?;
        let rows = self.rows.len();
        self.run(&mut discrete::LatticeReformulation, ())?;
        // The bounds of the old columns are now rows, which may be bounds of the new ones.
        for i in rows..self.rows.len() {
            if self.matrix.row(i).len() == 1 {
                self.run(&mut linear::SingletonRow, i)?;
            }
        }
        Ok(self.rows.len() > rows)
    }

    /// Runs every reduction that `rules` allow.
    pub fn reduce_discrete(&mut self, rules: Rules<'_>) -> Verdict {
        self.adopt_logic();
        self.drain_queues()?;
        self.propagate(&mut discrete::Propagation { continuous: false, cutoff: None })?;
        self.reduce_linear()?;
        // Finite bounds help the integer reductions but hide dual ones, which have now had their turn.
        let mut propagation = discrete::Propagation { continuous: true, cutoff: rules.cutoff };
        let mut probing = discrete::Probing::new(self);
        loop {
            let (size, entries, edits) = (self.size, self.matrix.num_entries(), self.edits);
            self.propagate(&mut propagation)?;
            self.pass(&mut discrete::ImpliedIntegers)?;
            self.pass(&mut discrete::Divisibility)?;
            let columns = self.columns.len();
            self.pass(&mut discrete::LatticeReformulation)?;
            if self.columns.len() > columns {
                self.propagate(&mut propagation)?;
            }
            if !rules.quick {
                self.pass(&mut discrete::Congruences)?;
                if self.dual_reductions {
                    self.pass(&mut discrete::WholeFractions)?;
                    self.pass(&mut discrete::Projection)?;
                    self.pass(&mut discrete::SwitchedColumns)?;
                    self.pass(&mut discrete::DominatingPairs)?;
                }
                self.pass(&mut probing)?;
                self.pass(&mut discrete::CliqueMerging)?;
                self.pass(&mut discrete::Sparsification)?;
            }
            if self.edits != edits {
                self.pass(&mut discrete::LogicResolution)?;
                self.reduce_linear()?;
            }
            let thinned = entries.saturating_sub(self.matrix.num_entries()) * ENTRIES_WORTH_A_ROUND > entries;
            if !self.shrank_from(size) && !thinned {
                return self.pass(&mut linear::DependentEquations);
            }
        }
    }
}
