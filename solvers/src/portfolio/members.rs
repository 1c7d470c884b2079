//! The list of searches. Another kind of search is one more entry here.

use orthant_core::problem::Problem;
use orthant_core::solver::Settings;

use super::Parameters;
use super::formulation::{Formulation, with_horizon};
use crate::cp::{self, BoundSearch, NeighbourhoodSearch, ProofSearch};
use crate::subsolver::Subsolver;
use crate::{routing, scheduling};

/// What a search is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// It finds solutions. Its share shrinks while it finds none.
    Heuristic,
    /// It raises the bound.
    Bounding,
    /// Given time, it finds the optimum and proves it.
    Complete,
}

/// Makes a search when its first turn comes. `None` if it turns out not to suit the problem.
pub(super) type Factory = Box<dyn FnOnce() -> Option<Box<dyn Subsolver>> + Send>;

pub(super) struct Member {
    pub factory: Factory,
    pub role: Role,
    pub share: f64,
    /// The number of entries that it loads, which is what it costs to make in time and memory.
    pub load: u64,
}

fn ready(search: Box<dyn Subsolver>, role: Role, share: f64) -> Member {
    Member { factory: Box::new(move || Some(search)), role, share, load: 0 }
}

pub(super) fn list(formulation: &Formulation, parameters: &Parameters, settings: &Settings) -> Vec<Member> {
    let (problem, seed, searches) = (&formulation.problem, settings.seed, parameters.searches);
    let mut routes = routing::subsolvers(problem, seed);
    let general = if routes.primal.is_empty() { 1.0 } else { parameters.beside_routes };
    let mut local = std::mem::take(&mut routes.primal);
    local.extend(scheduling::subsolvers(problem, seed));
    let share = parameters.local_search / local.len() as f64;
    // Threads beyond the first two get local searches of their own, as there would be too few searches for them.
    for seed in (2..settings.threads as u64).map(|copy| seed.wrapping_add(copy)) {
        local.extend(routes.another(seed).into_iter().chain(scheduling::subsolvers(problem, seed)));
    }
    let mut members: Vec<Member> = local.into_iter().map(|search| ready(search, Role::Heuristic, share)).collect();
    members.extend(routes.bounding.into_iter().map(|search| ready(search, Role::Bounding, parameters.route_bounds)));

    let (size, keeps_points) = (cp::size(problem), formulation.has_lazy_rows);
    let learning = |make: fn(&Problem, cp::Parameters, u64) -> Box<dyn Subsolver>, role, share: f64| {
        let problem = problem.clone();
        let factory = move || Some(make(&if keeps_points { problem } else { with_horizon(&problem) }, searches, seed));
        Member { factory: Box::new(factory), role, share: general * share, load: size }
    };
    members.push(learning(
        |problem, it, seed| Box::new(ProofSearch::new(problem, it, seed)),
        Role::Complete,
        parameters.clause_learning,
    ));
    members.push(learning(
        |problem, it, seed| Box::new(BoundSearch::new(problem, it, seed)),
        Role::Bounding,
        parameters.lower_bound,
    ));
    for copy in 0..settings.threads.div_ceil(2) as u64 {
        let search = NeighbourhoodSearch::new(problem, searches, seed.wrapping_add(copy));
        members.push(ready(Box::new(search), Role::Heuristic, parameters.neighbourhoods));
    }
    members.retain(|member| member.share > 0.0);
    members
}
