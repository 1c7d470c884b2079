//! The variables of the relaxation: arcs, or edges where direction does not matter.

use std::sync::Arc;

use hashbrown::HashMap;
use orthant_core::problem::Row;

use crate::routing::NONE;
use crate::routing::network::{Network, Routes};

/// An arc, an edge or a loop.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub from: u32,
    pub to: u32,
    pub cost: f64,
}

pub(super) struct Links {
    pub network: Arc<Network>,
    pub is_directed: bool,
    /// Whether one route visits every node, so that the depot is a node like any other.
    pub is_hamiltonian: bool,
    pub all: Vec<Link>,
    /// By arc, its link or [`NONE`].
    link_of: Vec<u32>,
}

impl Links {
    pub fn new(network: &Arc<Network>) -> Self {
        let reverse = |k: usize| network.arc(network.arcs[k].to as usize, network.arcs[k].from as usize);
        let is_symmetric = |row: &Row| {
            let weights: HashMap<usize, f64> = row.terms.iter().map(|&(k, value)| (k as usize, value)).collect();
            weights.iter().all(|(&k, value)| reverse(k).and_then(|back| weights.get(&back)) == Some(value))
        };
        let is_directed = !(network.resources.is_empty()
            && network.usable().all(|(k, ..)| reverse(k).is_some_and(|back| network.costs[back] == network.costs[k]))
            && network.sides.iter().all(is_symmetric));
        let (mut all, mut link_of) = (Vec::new(), vec![NONE; network.arcs.len()]);
        for (k, from, to) in network.usable().filter(|(_, from, to)| is_directed || from <= to) {
            link_of[k] = all.len() as u32;
            if let Some(back) = reverse(k).filter(|_| !is_directed) {
                link_of[back] = link_of[k];
            }
            all.push(Link { from: from as u32, to: to as u32, cost: network.costs[k] });
        }
        let is_hamiltonian =
            network.fleet.1 == 1 && network.nodes > 2 && !(0..network.nodes).any(|node| network.is_optional(node));
        Self { network: network.clone(), is_directed, is_hamiltonian, all, link_of }
    }

    pub fn of_arc(&self, arc: usize) -> u32 {
        self.link_of[arc]
    }

    pub fn between(&self, from: usize, to: usize) -> Option<u32> {
        self.network.arc(from, to).map(|k| self.link_of[k])
    }

    /// How often a link may be used: an edge to the depot twice, by a route with one customer.
    pub fn most(&self, link: usize) -> u8 {
        let Link { from, to, .. } = self.all[link];
        let is_at_depot = [from, to].contains(&(self.network.depot as u32));
        1 + u8::from(is_at_depot && !self.is_directed && !self.is_hamiltonian)
    }

    /// The greatest whole number that divides every cost, if they are all whole.
    pub fn cost_step(&self) -> Option<f64> {
        const EXACT: f64 = (1u64 << 40) as f64;
        let mut step = 0;
        for link in &self.all {
            if link.cost.fract() != 0.0 || link.cost.abs() > EXACT {
                return None;
            }
            let mut other = if step == 1 { 0 } else { link.cost.abs() as u64 };
            while other != 0 {
                (step, other) = (other, step % other);
            }
        }
        Some(step.max(1) as f64)
    }

    /// The routes from the depot that these links make, each given as often as it is used.
    pub fn routes(&self, chosen: impl Iterator<Item = usize>) -> Routes {
        let (depot, mut next) = (self.network.depot as u32, vec![Vec::new(); self.network.nodes]);
        for Link { from, to, .. } in chosen.map(|link| self.all[link]).filter(|link| link.from != link.to) {
            next[from as usize].push(to);
            next[to as usize].extend((!self.is_directed).then_some(from));
        }
        let mut leave = |node: u32| {
            let to = next[node as usize].pop()?;
            if let Some(back) = next[to as usize].iter().position(|&other| other == node && !self.is_directed) {
                next[to as usize].swap_remove(back);
            }
            Some(to)
        };
        let mut routes = Vec::new();
        while let Some(first) = leave(depot) {
            routes.push(std::iter::successors(Some(first), |&node| leave(node).filter(|&to| to != depot)).collect());
        }
        routes
    }
}

/// Some of the links, numbered from 0 as columns.
pub(super) struct Columns {
    pub links: Vec<u32>,
    /// By link, its column or [`NONE`].
    pub column_of: Vec<u32>,
    /// By node, the far end and the column of each edge at it, or of each arc out of it.
    pub at: Vec<Vec<(u32, u32)>>,
}

impl Columns {
    pub fn new(all: &Links, links: Vec<u32>) -> Self {
        let (mut column_of, mut at) = (vec![NONE; all.all.len()], vec![Vec::new(); all.network.nodes]);
        for (&link, column) in links.iter().zip(0..) {
            let Link { from, to, .. } = all.all[link as usize];
            column_of[link as usize] = column;
            at[from as usize].push((to, column));
            if !all.is_directed && from != to {
                at[to as usize].push((from, column));
            }
        }
        Self { links, column_of, at }
    }

    pub fn has(&self, link: u32) -> bool {
        self.column_of[link as usize] != NONE
    }
}
