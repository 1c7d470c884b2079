//! What the search remembers of each assignment of the discrete choices that it has met.

use crate::mip::checker::Verdict;

/// The most rounds of tangents at LP optima with the same discrete choices. After them the search branches.
const MOST_ROUNDS: u32 = 50;

/// What is known of one assignment of the discrete choices.
#[derive(Default)]
pub(in crate::mip::checker) struct Visit {
    /// Whether its continuous problem has been solved for an LP optimum, and for another point.
    solved: [bool; 2],
    rounds: u32,
    /// What that proved, if it ended with an optimum or with none.
    proof: Option<Verdict>,
}

impl Visit {
    /// Whether the continuous problem is due, which it is once for each kind of point.
    pub fn is_due(&mut self, is_lp_optimum: bool) -> bool {
        !std::mem::replace(&mut self.solved[usize::from(is_lp_optimum)], true)
    }

    /// Whether the best point with these choices, or that there is none, is known.
    pub fn is_settled(&self) -> bool {
        self.proof.is_some()
    }

    /// Counts a round of tangents, and says whether it is allowed.
    pub fn allows_round(&mut self) -> bool {
        self.rounds += 1;
        self.rounds <= MOST_ROUNDS
    }

    /// Records a proof, or recalls one in place of a weaker verdict.
    pub fn sharpen(&mut self, verdict: Verdict) -> Verdict {
        match verdict {
            Verdict::Optimal(_) | Verdict::Infeasible => *self.proof.insert(verdict),
            Verdict::Feasible(_) | Verdict::Failed => self.proof.unwrap_or(verdict),
            Verdict::NewRows => {
                // A lazy row has changed the continuous problem.
                self.solved = [false; 2];
                verdict
            }
        }
    }
}
