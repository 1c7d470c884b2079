//! The primal network simplex method.
//!
//! Artificial arcs to an extra root carry whatever supply is not yet shipped, at a penalty above the cost of any
//! path; one that leaves the tree never returns. The tree is kept strongly feasible, so an empty artificial arc
//! points up, where it costs nothing, and no trace of the penalty stays in the final potentials.

mod link;
mod pivot;
mod pricing;
mod reserve;
mod start;
mod tree;

use orthant_core::solver::Status;

use super::graph::{FlowResult, Magnitudes, NONE, Network};
use super::monitor::Monitor;
use super::number::Number;
use super::tolerance::{PRICE_NOISE, negligible_flow};
use link::{Link, Way};
use pricing::{Pool, Priced, Room};
use reserve::Reserve;
use tree::{Cycle, Tree};

/// The largest penalty for which potentials fit an `i32`: they lie within two penalties of zero. Pricing waits
/// mostly for memory, so narrow costs are faster.
const NARROW_PENALTY: f64 = (i32::MAX / 4) as f64;

/// The ratio of costs from which the rounding of potentials could hide the least, so that floats will not do.
const WIDE_COSTS: f64 = 1e7;

/// The binary exponent that the penalty has in fixed point, which leaves an `i128` room for sums of potentials.
const FIXED_POINT_PENALTY: i32 = 120;

/// Tree nodes touched, for each arc held, between renumberings. A node costs as much to renumber as so many arcs.
const WALK_PER_REFRESH: usize = 16;
const ARCS_PER_NODE: usize = 4;

/// Neighbouring arcs stay together in runs of this length when shuffled, since they tend to share a node.
const RUN: usize = 32;

/// Pivots for each arc and node after which rounding is taken to have caused cycling. A solve needs a handful.
const MOST_PIVOTS: u64 = 1000;

/// Solves any network.
pub(super) fn solve(network: &Network, magnitudes: Magnitudes, monitor: &mut Monitor) -> FlowResult {
    match (magnitudes.exact_costs, magnitudes.exact_flows) {
        (true, true) if penalty(network, magnitudes) < NARROW_PENALTY => {
            solve_in::<i32, i64>(network, magnitudes, monitor)
        }
        (true, true) => solve_in::<i64, i64>(network, magnitudes, monitor),
        _ if magnitudes.cost > WIDE_COSTS * magnitudes.least_cost => solve_in_fixed_point(network, magnitudes, monitor),
        (_, true) => solve_in::<f64, i64>(network, magnitudes, monitor),
        (_, false) => solve_in::<f64, f64>(network, magnitudes, monitor),
    }
}

/// Solves with the costs times a power of two, as 128-bit integers. That is exact unless they span 60 binary orders.
fn solve_in_fixed_point(network: &Network, magnitudes: Magnitudes, monitor: &mut Monitor) -> FlowResult {
    let exponent = penalty(network, magnitudes).log2().ceil() as i32;
    let factor = 2f64.powi(FIXED_POINT_PENALTY.saturating_sub(exponent).clamp(f64::MIN_EXP, f64::MAX_EXP - 1));
    let cost: Vec<f64> = network.cost.iter().map(|cost| (cost * factor).round()).collect();
    let (scaled, sizes) =
        (Network { cost: &cost, ..*network }, Magnitudes { cost: magnitudes.cost * factor, ..magnitudes });
    let mut answer = match magnitudes.exact_flows {
        _ if exponent >= f64::MAX_EXP => FlowResult::Stopped { status: Status::Numerical, flow: None },
        true => solve_in::<i128, i64>(&scaled, sizes, monitor),
        false => solve_in::<i128, f64>(&scaled, sizes, monitor),
    };
    if let FlowResult::Optimal { potential, .. } = &mut answer {
        potential.iter_mut().for_each(|potential| *potential /= factor);
    }
    answer
}

/// More than any path costs.
fn penalty(network: &Network, magnitudes: Magnitudes) -> f64 {
    if magnitudes.cost > 0.0 { magnitudes.cost * network.num_nodes() as f64 } else { 1.0 }
}

fn solve_in<C: Number, F: Number>(network: &Network, magnitudes: Magnitudes, monitor: &mut Monitor) -> FlowResult {
    match Simplex::<C, F>::new(network, magnitudes, monitor) {
        Ok(mut simplex) => simplex.solve(monitor).unwrap_or_else(|status| {
            let flow = (status.is_limit() && simplex.is_feasible()).then(|| simplex.flow());
            FlowResult::Stopped { status, flow }
        }),
        Err(status) => FlowResult::Stopped { status, flow: None },
    }
}

/// Costs are in `C` and flows in `F`.
struct Simplex<'a, C, F> {
    network: &'a Network<'a>,
    /// The network's costs, or none while only feasibility is sought.
    cost: &'a [f64],
    penalty: C,
    /// An arc may enter if its reduced cost is below this, which is zero in exact arithmetic.
    threshold: C,
    tree: Tree<C, F>,
    pool: Pool<C, F>,
    reserve: Reserve,
    cycle: Cycle,
}

impl<'a, C: Number, F: Number> Simplex<'a, C, F> {
    fn new(network: &'a Network, magnitudes: Magnitudes, monitor: &mut Monitor) -> Result<Self, Status> {
        let penalty = penalty(network, magnitudes);
        if !(4.0 * penalty + magnitudes.flow).is_finite() {
            return Err(Status::Numerical);
        }
        let penalty = C::of(penalty);
        let (state, excess) = start::initial_flow(network, magnitudes);
        let mut reserve = Reserve::new(state);
        let mut ways = reserve.take_first(network);
        let tree = start::initial_tree(network, &mut ways, &excess, penalty, monitor)?;
        let (pool, cycle) = (Pool::with_capacity(ways.len()), Cycle::default());
        let mut simplex = Self { network, cost: network.cost, penalty, threshold: C::ZERO, tree, pool, reserve, cycle };
        simplex.admit(ways);
        Ok(simplex)
    }

    fn solve(&mut self, monitor: &mut Monitor) -> Result<FlowResult, Status> {
        let mut cycle = self.optimise(monitor)?;
        if cycle.is_some() || !self.is_feasible() {
            self.set_costs(&[], C::of(1.0));
            self.optimise(monitor)?;
            if !self.is_feasible() {
                // Nodes below a penalised arc have potential −1, and no more flow can get to them.
                let cut = self.potentials().into_iter().map(|potential| potential == C::ZERO).collect();
                return Ok(FlowResult::Infeasible { cut });
            }
            self.set_costs(self.network.cost, self.penalty);
        }
        if cycle.is_none() && !(C::EXACT && F::EXACT) {
            // Rounding can leave a trace of flow on a penalised arc, which would put the penalty in the potentials.
            for link in self.tree.link.iter_mut().filter(|link| link.way.is_artificial()) {
                *link = Link::artificial(F::ZERO, self.penalty);
            }
            cycle = self.optimise(monitor)?;
        }
        if let Some(cycle) = cycle {
            return Ok(FlowResult::Unbounded { flow: self.flow(), cycle });
        }
        self.tree.reprice();
        let mut forest = vec![NONE; self.network.num_nodes()];
        for (&name, link) in self.tree.name.iter().zip(&self.tree.link).filter(|(_, link)| !link.way.is_artificial()) {
            forest[name as usize] = link.way.arc() as u32;
        }
        // Duals are measured from the first node, and a float could not hold a small difference of large potentials.
        let potentials = self.potentials();
        let potential = potentials.iter().map(|&potential| (potential - potentials[0]).float()).collect();
        Ok(FlowResult::Optimal { flow: self.flow(), potential, forest: Some(forest) })
    }

    /// Pivots until no arc can enter, or gives the arcs of a cycle along which the cost falls without end.
    fn optimise(&mut self, monitor: &mut Monitor) -> Result<Option<Vec<u32>>, Status> {
        let last_pivot = monitor.pivots() + MOST_PIVOTS * (self.network.num_arcs() + self.tree.len()) as u64;
        self.refresh();
        let (mut walked, mut fresh) = (0, true);
        loop {
            let (choice, scanned) = self.pool.choose(&self.tree.potential, self.threshold);
            if let Some(position) = choice {
                monitor.pivot()?;
                let Some(touched) = self.pivot(position) else { return Ok(Some(self.cycle_arcs(position))) };
                monitor.spend(scanned + touched)?;
                (walked, fresh) = (walked + touched, C::EXACT);
                if walked > WALK_PER_REFRESH * (self.pool.len() + ARCS_PER_NODE * self.tree.len()) {
                    self.refresh();
                    walked = 0;
                    if !(C::EXACT && F::EXACT) && monitor.pivots() > last_pivot {
                        return Err(Status::Numerical);
                    }
                }
            } else if !fresh {
                self.reprice();
                fresh = true;
            } else if self.reserve.is_empty() {
                return Ok(None);
            } else {
                let ways = self.reserve.take_best(self.network, self.cost, &self.potentials(), self.threshold);
                if ways.is_empty() {
                    return Ok(None);
                }
                self.admit(ways);
                monitor.spend(self.network.num_arcs())?;
            }
        }
    }

    /// Puts `ways` in the pool, shuffled so that each block samples the whole network.
    fn admit(&mut self, ways: Vec<Way>) {
        let mut number = vec![0; self.network.num_nodes()];
        (1..).zip(&self.tree.name[1..]).for_each(|(node, &name)| number[name as usize] = node);
        let mut runs: Vec<&[Way]> = ways.chunks(RUN).collect();
        fastrand::Rng::with_seed(ways.len() as u64).shuffle(&mut runs);
        for &way in runs.into_iter().flatten() {
            let (from, to, cost) = start::follow(self.network, way);
            let cost = if self.cost.is_empty() { C::ZERO } else { C::of(cost) };
            let priced = Priced { from: number[from as usize], to: number[to as usize], cost };
            self.pool.push(priced, Room { way, amount: F::of(self.network.capacity[way.arc()]) });
        }
    }

    /// Changes the costs, to zero if `cost` is empty, and keeps the flow and the tree.
    fn set_costs(&mut self, cost: &'a [f64], penalty: C) {
        self.cost = cost;
        let cost_of = |way: Way| {
            let forward = cost.get(way.arc()).map_or(C::ZERO, |&cost| C::of(cost));
            match (way.is_backward(), way.is_artificial()) {
                (false, _) => forward,
                (true, false) => -forward,
                (true, true) => -penalty,
            }
        };
        self.tree.link.iter_mut().for_each(|link| link.cost = cost_of(link.way));
        self.pool.priced.iter_mut().zip(&self.pool.room).for_each(|(arc, room)| arc.cost = cost_of(room.way));
    }

    /// Restores the locality that pivots wear away, and the potentials' accuracy.
    fn refresh(&mut self) {
        let number = self.tree.renumber();
        for arc in &mut self.pool.priced {
            (arc.from, arc.to) = (number[arc.from as usize], number[arc.to as usize]);
        }
        self.reprice();
    }

    fn reprice(&mut self) {
        self.tree.reprice();
        if !C::EXACT {
            let largest = self.tree.potential.iter().fold(0.0, |largest, p| p.float().abs().max(largest));
            self.threshold = C::of(-PRICE_NOISE * largest);
        }
    }

    /// Whether the artificial arcs are empty.
    fn is_feasible(&self) -> bool {
        let artificial = self.tree.link.iter().filter(|link| link.way.is_artificial());
        let unshipped = artificial.fold(0.0, |most, link| link.flow().float().max(most));
        let size = || self.network.turnover + self.flow().iter().sum::<f64>();
        unshipped == 0.0 || (!F::EXACT && unshipped <= negligible_flow(size()))
    }

    /// The potentials in the network's numbering.
    fn potentials(&self) -> Vec<C> {
        let mut potentials = vec![C::ZERO; self.network.num_nodes()];
        for (&name, &potential) in self.tree.name.iter().zip(&self.tree.potential).skip(1) {
            potentials[name as usize] = potential;
        }
        potentials
    }

    fn flow(&self) -> Vec<f64> {
        let capacity = self.network.capacity;
        let mut flow = vec![0.0; capacity.len()];
        let waiting_full = self.reserve.full();
        let pooled_full = self.pool.room.iter().filter(|room| room.way.is_backward()).map(|room| room.way.arc());
        waiting_full.chain(pooled_full).for_each(|arc| flow[arc] = capacity[arc]);
        for link in self.tree.link.iter().filter(|link| !link.way.is_artificial()) {
            flow[link.way.arc()] = link.flow().float();
        }
        flow
    }
}
