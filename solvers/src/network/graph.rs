//! The minimum-cost flow problem that the algorithms take, and what they give back.

use orthant_core::solver::Status;

use super::number::{EXACT_IN_FLOAT, SAFE_IN_INTEGER, all_whole, fold_in_lanes};

/// No node, or no arc.
pub(super) const NONE: u32 = u32::MAX;

/// Minimise `Σ cost · flow` with `0 ≤ flow ≤ capacity` on each arc and `outflow − inflow = supply` at each node.
/// Supplies add up to zero. Loops and parallel arcs are allowed.
#[derive(Clone, Copy)]
pub(super) struct Network<'a> {
    pub tail: &'a [u32],
    pub head: &'a [u32],
    pub cost: &'a [f64],
    pub capacity: &'a [f64],
    pub supply: &'a [f64],
    /// The size of the terms that were added up to make the supplies, which sets what rounding can explain.
    pub turnover: f64,
}

impl Network<'_> {
    pub(super) fn num_nodes(&self) -> usize {
        self.supply.len()
    }

    pub(super) fn num_arcs(&self) -> usize {
        self.tail.len()
    }

    /// The tail and head of `arc`.
    #[inline]
    pub(super) fn ends(&self, arc: usize) -> (usize, usize) {
        (self.tail[arc] as usize, self.head[arc] as usize)
    }

    /// The sum of the positive supplies.
    pub(super) fn total_supply(&self) -> f64 {
        self.supply.iter().map(|supply| supply.max(0.0)).sum()
    }
}

/// The sizes of a network's numbers, which decide the arithmetic.
#[derive(Clone, Copy)]
pub(super) struct Magnitudes {
    /// The largest absolute cost.
    pub cost: f64,
    /// The least absolute cost that is not zero, unless the costs are exact.
    pub least_cost: f64,
    /// Whether some cost is negative.
    pub negative_cost: bool,
    /// The total supply and every finite capacity: no basic flow is larger.
    pub flow: f64,
    /// Whether costs are whole, and no path's cost can overflow an `i64`.
    pub exact_costs: bool,
    /// Whether no path's cost loses a digit as a float, which the duals are.
    pub exact_duals: bool,
    /// Whether supplies and capacities are whole, and no flow can overflow an `i64`.
    pub exact_flows: bool,
}

impl Magnitudes {
    pub(super) fn of(network: &Network) -> Self {
        let least = fold_in_lanes(network.cost, |cost| cost, |a, b| if b < a { b } else { a });
        let cost = fold_in_lanes(network.cost, f64::abs, |a, b| if b > a { b } else { a });
        let finite = |capacity| if capacity < f64::INFINITY { capacity } else { 0.0 };
        let (supply, capacities) = (network.total_supply(), fold_in_lanes(network.capacity, finite, |a, b| a + b));
        let (whole_costs, whole_flows) =
            (all_whole(network.cost), all_whole(network.supply) && all_whole(network.capacity));
        let balanced = supply < EXACT_IN_FLOAT / 2.0 && network.supply.iter().sum::<f64>() == 0.0;
        let exact_costs = whole_costs && 2.0 * cost * (network.num_nodes() as f64) < SAFE_IN_INTEGER;
        let sizes = network.cost.iter().map(|cost| cost.abs()).filter(|&size| size > 0.0);
        Self {
            cost,
            least_cost: if exact_costs { cost } else { sizes.fold(cost, f64::min) },
            negative_cost: least < 0.0,
            flow: supply + capacities,
            exact_costs,
            exact_duals: 2.0 * cost * (network.num_nodes() as f64) < EXACT_IN_FLOAT,
            exact_flows: whole_flows && balanced && supply + capacities < SAFE_IN_INTEGER,
        }
    }
}

/// How an algorithm ended.
pub(super) enum FlowResult {
    /// `cost − potential[tail] + potential[head]` is not negative below capacity, and not positive above zero.
    Optimal { flow: Vec<f64>, potential: Vec<f64>, forest: Option<Forest> },
    /// The nodes of `cut` supply more than the arcs that leave them can carry.
    Infeasible { cut: Vec<bool> },
    /// A feasible flow, and a cycle of negative cost whose arcs have no capacity.
    Unbounded { flow: Vec<f64>, cycle: Vec<u32> },
    /// A limit or numerical trouble, with a feasible flow if one was reached.
    Stopped { status: Status, flow: Option<Vec<f64>> },
}

/// For each node the arc to its parent, or `NONE` at the top of a tree. Every other arc is empty or full.
pub(super) type Forest = Vec<u32>;

/// Items grouped by node.
pub(super) struct Adjacency<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Adjacency<T> {
    /// Groups `(node, item)` pairs, which are gone through twice.
    pub(super) fn new(nodes: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0u32; nodes + 2];
        pairs.clone().for_each(|(node, _)| starts[node as usize + 2] += 1);
        for node in 2..nodes + 2 {
            starts[node] += starts[node - 1];
        }
        let mut items = vec![T::default(); starts[nodes + 1] as usize];
        pairs.for_each(|(node, item)| {
            let next = &mut starts[node as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        Self { starts, items }
    }

    #[inline]
    pub(super) fn of(&self, node: usize) -> &[T] {
        &self.items[self.starts[node] as usize..self.starts[node + 1] as usize]
    }
}
