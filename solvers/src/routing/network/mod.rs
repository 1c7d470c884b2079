//! A routing problem as the searches see it, read from a [`Problem`].
//!
//! It is always a relaxation: every point of the problem gives routes that obey it, at no greater cost.

mod carried;
mod graph;
mod implications;
mod objective;
mod owners;
mod resources;
mod rows;
mod timing;

use orthant_core::problem::{Circuit, Problem, RouteArc, Row};

pub(super) use carried::read as read_resources;
pub(super) use graph::Graph;
pub(super) use implications::{Bounds, Implications};
pub(super) use owners::Owners;
pub(super) use resources::{Capacity, RELATIVE_ALLOWANCE, Resource, allowance};

use super::NONE;
use super::pairs::Pairs;

/// Where only lateness or leaving nodes out costs anything, a leg's length counts for this share of that, to break
/// ties.
pub(super) const TIE_BREAK: f64 = 1e-2;

/// An arc that does not exist costs this many times the longest possible tour.
const MISSING_ARC: f64 = 4.0;

/// The customers of each route in order, without the depot. A tour is one route.
pub(super) type Routes = Vec<Vec<u32>>;

pub(super) struct Network {
    pub nodes: usize,
    /// The depot, or the node that a tour is taken to start from.
    pub depot: usize,
    pub is_tour: bool,
    /// The circuit's arcs, usable or not.
    pub arcs: Vec<RouteArc>,
    /// The position in `arcs` of each usable one, and otherwise [`NONE`].
    pub index: Pairs<u32>,
    /// By arc.
    pub costs: Vec<f64>,
    /// The least that the rest of the objective can be, perhaps `-∞`.
    pub constant: f64,
    /// What the local searches minimise: the costs, or a stand-in where they are all alike.
    pub guide: Pairs<f64>,
    /// Whether the guide is such a stand-in.
    pub breaks_ties: bool,
    /// The guide's value for a pair with no usable arc: more than any two solutions differ by.
    pub missing: f64,
    /// Whether the arcs and the guide are the same in both directions.
    pub is_symmetric: bool,
    /// The fewest and the most routes.
    pub fleet: (usize, usize),
    pub capacities: Vec<Capacity>,
    /// Those that are more than a capacity.
    pub resources: Vec<Resource>,
    /// Any other rows, with arcs in place of columns.
    pub sides: Vec<Row>,
}

impl Network {
    /// The circuit must have a node.
    pub fn read(problem: &Problem, circuit: &Circuit) -> Self {
        let mut graph = Graph::new(problem, circuit);
        let owners = Owners::of(&graph);
        let (nodes, depot) = (circuit.nodes, owners.depot(&graph));
        let optional = graph.optional();
        let may_idle = optional.iter().enumerate().all(|(node, &optional)| optional || node == depot);

        let mut all = carried::read(&graph, &owners, depot);
        timing::read(&mut graph, &mut all, depot);
        let mut capacities = Vec::new();
        let mut kept: Vec<_> = all.iter().map(|it| !(it.charges.is_empty() && it.orders.is_empty())).collect();
        for (resource, kept) in all.iter().zip(&mut kept).filter(|(resource, _)| resource.can_bind(&graph, depot)) {
            let readings = [false, true].into_iter().filter_map(|mirrored| resource.capacity(&graph, depot, mirrored));
            let best = readings.reduce(|first, second| if second.1 && !first.1 { second } else { first });
            *kept |= !best.as_ref().is_some_and(|reading| reading.1);
            capacities.extend(best.map(|reading| reading.0).filter(|it| it.demand.iter().sum::<f64>() > it.limit));
        }
        for (arc, usable) in circuit.arcs.iter().zip(&mut graph.usable) {
            let (from, to) = (arc.from as usize, arc.to as usize);
            *usable &= match from == to {
                true => from != depot || may_idle,
                false => all.iter().all(|it| !it.exceeds(it.advance(it.lower[from], from, to), to)),
            };
        }
        let rules = rows::read(&graph, depot);
        let (costs, constant) = objective::read(&graph);
        let lengths =
            stand_in(&graph, &costs, all.iter().filter(|it| it.grows).max_by_key(|it| it.charges.len()), &rules.sides);
        let breaks_ties = lengths.is_some();
        let lengths = lengths.as_ref().unwrap_or(&costs);

        let mut index = Pairs::new(nodes, circuit.arcs.len(), NONE);
        let mut longest = vec![0.0f64; nodes];
        for (k, from, to) in graph.arcs() {
            index.set(from, to, k as u32);
            [from, to].into_iter().for_each(|node| longest[node] = longest[node].max(lengths[k].abs()));
        }
        let charges: f64 = all.iter().map(|resource| resource.charge_scale(&graph)).sum();
        let missing = Some(MISSING_ARC * longest.iter().sum::<f64>() + charges).filter(|&sum| sum > 0.0).unwrap_or(1.0);
        let mut guide = Pairs::new(nodes, circuit.arcs.len(), missing);
        graph.arcs().for_each(|(k, from, to)| guide.set(from, to, lengths[k]));
        let is_symmetric = graph.arcs().all(|(k, from, to)| guide.get(to, from) == lengths[k]);
        Self {
            nodes,
            depot,
            is_tour: circuit.depot.is_none(),
            arcs: circuit.arcs.clone(),
            index,
            costs,
            constant,
            guide,
            breaks_ties,
            missing,
            is_symmetric,
            fleet: rules.fleet,
            capacities,
            resources: all.into_iter().zip(kept).filter_map(|(resource, kept)| kept.then_some(resource)).collect(),
            sides: rules.sides,
        }
    }

    /// The graph alone, with each `(arc, toll)` added to the guide.
    pub fn with_tolls(&self, tolls: impl Iterator<Item = (u32, f64)>) -> Self {
        let mut costs = vec![0.0; self.arcs.len()];
        tolls.for_each(|(k, toll)| costs[k as usize] += toll);
        let missing =
            self.missing + MISSING_ARC * self.nodes as f64 * costs.iter().fold(0.0, |most, toll| toll.abs().max(most));
        let mut guide = Pairs::new(self.nodes, self.arcs.len(), missing);
        self.usable().for_each(|(k, from, to)| guide.set(from, to, self.guide.get(from, to) + costs[k]));
        Self {
            arcs: self.arcs.clone(),
            index: self.index.clone(),
            costs: self.costs.clone(),
            is_symmetric: self.usable().all(|(_, from, to)| guide.get(from, to) == guide.get(to, from)),
            guide,
            missing,
            capacities: Vec::new(),
            resources: Vec::new(),
            sides: Vec::new(),
            ..*self
        }
    }

    /// The usable arc between two nodes.
    #[inline]
    pub fn arc(&self, from: usize, to: usize) -> Option<usize> {
        Some(self.index.get(from, to)).filter(|&k| k != NONE).map(|k| k as usize)
    }

    /// The usable arcs, as `(arc, from, to)`.
    pub fn usable(&self) -> impl Iterator<Item = (usize, usize, usize)> + '_ {
        let arcs = self.arcs.iter().enumerate().map(|(k, arc)| (k, arc.from as usize, arc.to as usize));
        arcs.filter(|&(_, from, to)| self.index.get(from, to) != NONE)
    }

    /// Whether a node may be left out.
    #[inline]
    pub fn is_optional(&self, node: usize) -> bool {
        self.index.get(node, node) != NONE
    }

    /// The nodes other than the depot.
    pub fn customers(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let depot = self.depot;
        (0..self.nodes).filter(move |&node| node != depot)
    }

    /// The arcs that the routes choose, loops included, unless one of them is not usable.
    pub fn arcs_of(&self, routes: &[Vec<u32>]) -> Option<Vec<usize>> {
        let (mut arcs, mut visited) = (Vec::with_capacity(self.nodes + routes.len()), vec![false; self.nodes]);
        for route in routes.iter().filter(|route| !route.is_empty()) {
            let mut here = self.depot;
            for next in route.iter().map(|&node| node as usize).chain([self.depot]) {
                arcs.push(self.arc(here, next)?);
                (here, visited[next]) = (next, true);
            }
        }
        for node in (0..self.nodes).filter(|&node| !visited[node]) {
            if node != self.depot || self.is_tour || self.is_optional(node) {
                arcs.push(self.arc(node, node)?);
            }
        }
        Some(arcs)
    }

    /// The routes from the depot at a point of the problem.
    pub fn routes_at(&self, point: &[f64]) -> Routes {
        let (mut next, mut firsts) = (vec![self.depot as u32; self.nodes], Vec::new());
        for arc in self.arcs.iter().filter(|arc| point[arc.column as usize] > 0.5 && arc.from != arc.to) {
            if arc.from as usize == self.depot { firsts.push(arc.to) } else { next[arc.from as usize] = arc.to }
        }
        let after = |&node: &u32| Some(next[node as usize]).filter(|&next| next as usize != self.depot);
        firsts.into_iter().map(|first| std::iter::successors(Some(first), after).take(self.nodes).collect()).collect()
    }

    /// For each node, up to `count` others with an arc to or from it, by `closeness(node, other)`, least first.
    pub fn nearest(&self, count: usize, closeness: impl Fn(usize, usize) -> f64) -> Vec<Vec<u32>> {
        let mut lists = vec![Vec::<(f64, u32)>::new(); self.nodes];
        let mut limits = vec![self.missing; self.nodes];
        let trim = |list: &mut Vec<(f64, u32)>| {
            list.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            list.truncate(count);
        };
        let mut offer = |node: usize, other: usize| {
            let distance = closeness(node, other);
            if distance < limits[node] {
                lists[node].push((distance, other as u32));
                if lists[node].len() >= 2 * count {
                    trim(&mut lists[node]);
                    limits[node] = lists[node][count - 1].0;
                }
            }
        };
        for (_, from, to) in self.usable().filter(|(_, from, to)| from != to) {
            offer(from, to);
            if !self.is_symmetric && self.arc(to, from).is_none() {
                offer(to, from);
            }
        }
        lists.iter_mut().for_each(trim);
        lists.into_iter().map(|list| list.into_iter().map(|entry| entry.1).collect()).collect()
    }
}

/// Costs to steer by where every move costs the same: travel times, or else the longest side constraint.
fn stand_in(graph: &Graph, costs: &[f64], time: Option<&Resource>, sides: &[Row]) -> Option<Vec<f64>> {
    let moves = || graph.arcs().filter(|(_, from, to)| from != to);
    let first = costs[moves().next()?.0];
    if moves().any(|(k, ..)| costs[k] != first) {
        return None;
    }
    let mut lengths = vec![0.0; costs.len()];
    match (sides.iter().filter(|row| row.terms.len() > graph.circuit.nodes).max_by_key(|row| row.terms.len()), time) {
        (Some(row), _) => row.terms.iter().for_each(|&(k, value)| lengths[k as usize] = value.abs()),
        (None, Some(time)) => moves().for_each(|(k, from, to)| lengths[k] = time.transit.get(from, to).max(0.0)),
        (None, None) => return None,
    }
    let prize = graph.arcs().map(|(k, ..)| costs[k].abs()).fold(0.0, f64::max);
    let longest = lengths.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let rate = time.and_then(|time| time.charges.iter().flatten().map(|charge| charge.rate).reduce(f64::min));
    let weight = rate.map_or(if prize > 0.0 { TIE_BREAK * prize / longest } else { 1.0 }, |rate| TIE_BREAK * rate);
    Some(costs.iter().zip(lengths).map(|(cost, length)| cost + weight * length).collect())
}
