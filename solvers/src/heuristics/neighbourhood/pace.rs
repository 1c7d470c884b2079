//! How much of the search's work goes into neighbourhoods: more while they gain, and more in a long search whose gap
//! is wide, since its answer will be the best point that it has.

use crate::heuristics::Parameters;
use crate::relaxation::{Mip, NodeSolver};

/// The relative gaps between which a gap goes from narrow to wide.
const GAPS: (f64, f64) = (1e-3, 0.1);

/// The work between which a search goes from short to long: for the share without hope, and for the one with it.
const LENGTHS: [(f64, f64); 2] = [(7e8, 4e9), (1.2e8, 8e8)];

/// Hope fades over this share of the neighbourhoods' work up to their last gain, and this much more.
const PATIENCE: (f64, f64) = (0.5, 2e7);

/// Gains count once they have together closed this share of the gap.
const NOTABLE_GAIN: f64 = 0.01;

/// Without hope, a call uses up this many times its work in credit, beyond the work itself.
const LAPSE: f64 = 3.0;

/// The debt with which a search starts, so that the shortest ones make no call.
const FIRST_DEBT: f64 = 4e6;

#[derive(Clone)]
pub(super) struct Pace {
    /// The work of the trees before this one.
    earlier: u64,
    /// The tree's work when the debt was last brought up to date.
    settled_at: u64,
    /// The work taken beyond the share.
    debt: f64,
    own: f64,
    /// The neighbourhoods' work at their last gain.
    gained_at: f64,
    /// What they have gained since, and the objective limit when they offered a point that is still to be checked.
    gains: f64,
    offered_at: Option<f64>,
}

impl Default for Pace {
    fn default() -> Self {
        Self { earlier: 0, settled_at: 0, debt: FIRST_DEBT, own: 0.0, gained_at: 0.0, gains: 0.0, offered_at: None }
    }
}

/// Where `value` lies in a range on a logarithmic scale, from 0 to 1.
fn along(value: f64, (least, most): (f64, f64)) -> f64 {
    (value.clamp(least, most) / least).ln() / (most / least).ln()
}

impl Pace {
    /// From 1 just after a gain down to 0.
    pub fn hope(&self) -> f64 {
        (-(self.own - self.gained_at) / (PATIENCE.0 * self.gained_at + PATIENCE.1)).exp()
    }

    /// The work that is due now. It is negative while there is a debt.
    pub fn credit(&self, parameters: &Parameters, node: &NodeSolver, mip: &Mip) -> f64 {
        let gap = (node.cutoff.limit - node.search_bound) / mip.goal.magnitude(node.cutoff.limit);
        let width = if gap.is_nan() { 1.0 } else { along(gap, GAPS) };
        let work = if node.root_point.is_empty() { 0.0 } else { (self.earlier + node.all_work()) as f64 };
        let (short, long) = (parameters.neighbourhoods, parameters.needed_neighbourhoods);
        let least = short.0 + (long.0 - short.0) * width * along(work, LENGTHS[0]);
        let most = short.1 + (long.1 - short.1) * width * along(work, LENGTHS[1]);
        let share = if node.incumbent.is_some() {
            least + (most - least) * self.hope()
        } else {
            parameters.first_neighbourhoods
        };
        node.work().saturating_sub(self.settled_at) as f64 * share / (1.0 - share) - self.debt
    }

    /// Takes note of what became of the last point offered. A lazy row or a cone may have rejected it.
    pub fn confirm(&mut self, node: &NodeSolver) {
        self.gains += self
            .offered_at
            .take()
            .filter(|&limit| node.cutoff.limit < limit)
            .map_or(0.0, |limit| limit - node.cutoff.limit);
        let gap = Some(node.cutoff.limit - node.search_bound).filter(|gap| gap.is_finite());
        if self.gains > NOTABLE_GAIN * gap.unwrap_or(0.0) || node.incumbent.is_none() {
            (self.gained_at, self.gains) = (self.own, 0.0);
        }
    }

    /// Records a call that took `work`, before which there was that `credit`.
    pub fn observe(&mut self, credit: f64, work: u64, offered: bool, node: &NodeSolver) {
        self.own += work as f64;
        self.offered_at = offered.then_some(node.cutoff.limit);
        // Credit that was earned in hope lapses as that fades.
        let lapse = (credit - work as f64).clamp(0.0, LAPSE * work as f64) * (1.0 - self.hope());
        // Work before the first LP is not paid back, or the LP's first news would find no time.
        let debt = if node.root_point.is_empty() {
            (work as f64).min(work as f64 - credit)
        } else {
            work as f64 - (credit - lapse)
        };
        (self.debt, self.settled_at) = (debt, node.work());
    }

    /// The pace for the next tree, whose work is counted from 0.
    pub fn handed_on(&self, node: &NodeSolver) -> Self {
        Self { earlier: self.earlier + node.all_work(), settled_at: 0, debt: 0.0, ..*self }
    }
}
