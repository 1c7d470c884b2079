//! Searches for tours and vehicle routes.
//!
//! [`network`] reads a relaxation of the problem around its circuit: costs, loads, times, the fleet and side
//! constraints. [`tour`] and [`ruin`] look for good points of it, and [`cutting`] bounds it. [`detect`] finds the
//! circuit in a model that does not name one.

mod cutting;
mod detect;
mod network;
mod offers;
mod pairs;
mod ruin;
#[cfg(test)]
mod tests;
mod tour;

use std::sync::Arc;

use orthant_core::problem::{Global, Problem};

pub(crate) use self::detect::detect;
use self::network::Network;
use crate::subsolver::Subsolver;

/// No node, arc or row.
const NONE: u32 = u32::MAX;

/// The searches for a problem's circuit. Their candidates are the chosen arcs.
#[derive(Default)]
pub(crate) struct Searches {
    /// Those that look for good points, best first.
    pub primal: Vec<Box<dyn Subsolver>>,
    /// Those that prove bounds.
    pub bounding: Vec<Box<dyn Subsolver>>,
    network: Option<Arc<Network>>,
}

impl Searches {
    /// One more primal search, for another thread.
    pub(crate) fn another(&self, seed: u64) -> Option<Box<dyn Subsolver>> {
        let network = self.network.as_ref()?;
        Some(match is_plain_tour(network) && network.sides.is_empty() && network.resources.is_empty() {
            true => Box::new(tour::TourSearch::new(network, seed)),
            false => Box::new(ruin::RuinSearch::new(network, seed)),
        })
    }
}

/// The searches for a problem with exactly one [`Global::Circuit`]; any other gets none.
pub(crate) fn subsolvers(problem: &Problem, seed: u64) -> Searches {
    let mut circuits = problem.logic().globals.iter().filter_map(|global| match global {
        Global::Circuit(circuit) => Some(circuit),
        _ => None,
    });
    let (Some(circuit), None) = (circuits.next().filter(|circuit| circuit.nodes > 1), circuits.next()) else {
        return Searches::default();
    };
    let network = Arc::new(Network::read(problem, circuit));
    let mut searches = Searches { network: Some(network.clone()), ..Searches::default() };
    searches.primal.extend(searches.another(seed));
    if is_plain_tour(&network) {
        searches.primal.extend(tour::PricedTourSearch::new(&network, seed).map(|search| Box::new(search) as _));
    }
    searches.bounding.extend(cutting::BranchAndCut::new(&network, seed).map(|search| Box::new(search) as _));
    searches
}

/// Whether one route must visit every node, and no load or time limits its order.
fn is_plain_tour(network: &Network) -> bool {
    network.fleet.1 == 1
        && network.nodes > 3
        && !(0..network.nodes).any(|node| network.is_optional(node))
        && network.capacities.is_empty()
        && !network.resources.iter().any(|resource| resource.grows)
}
