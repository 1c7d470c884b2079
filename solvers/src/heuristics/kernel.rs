//! Kernel search, for models of sites and networks whose LP is too large to wait for.
//!
//! The volume algorithm estimates how far the LP would open each switch. The likeliest switches are searched as a
//! problem of their own with the others closed, and then more of them, for as long as that gains.

use super::sub_mip::Request;
use super::{Heuristic, SubSearch, Timing};
use crate::relaxation::{Mip, NodeSolver, Switch};

/// The first kernel has this many switches for each that the estimate opens in all, and this many more.
const FIRST_SIZE: (f64, usize) = (1.5, 2);

/// The factor by which each kernel is larger than the one before.
const GROWTH: f64 = 1.5;

/// The largest share of the switches that a kernel holds.
const WIDEST: f64 = 0.5;

/// The work for all kernels, for each delayed row, and at most.
const WORK: (u64, u64) = (20_000, 3_000_000_000);

/// The search ends once so many kernels in a row have not improved on an incumbent.
const PATIENCE: u32 = 2;

#[derive(Clone)]
pub(super) struct Kernel {
    search: SubSearch,
    /// The likeliest first. Empty until the first call.
    switches: Vec<Switch>,
    size: usize,
    failures: u32,
    spent: u64,
}

impl Kernel {
    pub fn new(search: SubSearch) -> Self {
        Self { search, switches: Vec::new(), size: 0, failures: 0, spent: 0 }
    }

    fn may_go_on(&self) -> bool {
        self.failures < PATIENCE && self.size as f64 <= WIDEST * self.switches.len() as f64
    }
}

impl Heuristic for Kernel {
    fn name(&self) -> &'static str {
        "kernel search"
    }

    fn budget(&self, timing: Timing, node: &NodeSolver, _: &Mip) -> Option<u64> {
        let left = (WORK.0 * node.lp.num_delayed() as u64).min(WORK.1).saturating_sub(self.spent);
        (timing == Timing::BeforeLongLp && left > 0 && self.may_go_on()).then_some(left)
    }

    fn run(&mut self, _: Timing, budget: u64, node: &mut NodeSolver, mip: &Mip) -> bool {
        let (start, mut found) = (node.work(), false);
        if self.switches.is_empty() {
            self.switches = node.lp.estimate_switches(&node.domain, mip).unwrap_or_default();
            self.switches.sort_by(|a, b| b.share.total_cmp(&a.share).then(a.cost.total_cmp(&b.cost)));
            let open: f64 = self.switches.iter().map(|switch| switch.share).sum();
            self.size = (FIRST_SIZE.0 * open) as usize + FIRST_SIZE.1;
        }
        while !found && self.may_go_on() && node.work() < start + budget && mip.context.stop().is_none() {
            let (mut lower, mut upper) = node.discrete_bounds(mip);
            for &Switch { column, closed, .. } in &self.switches[self.size..] {
                lower[column] = closed.max(lower[column]).min(upper[column]);
                upper[column] = lower[column];
            }
            let request = Request::new((lower, upper), (0.0, start + budget - node.work()), node);
            let (cutoff, result) = (request.cutoff, request.solve(&self.search, node, mip));
            found = result.best.is_some_and(|point| node.offer(point, mip));
            self.failures = if found { 0 } else { self.failures + u32::from(cutoff.is_finite()) };
            self.size = (GROWTH * self.size as f64).ceil() as usize;
        }
        self.spent += node.work() - start;
        found
    }
}
