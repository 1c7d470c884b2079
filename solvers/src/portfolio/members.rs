//! The list of searches. Another kind of search is one more entry here.

use orthant_core::problem::decompose::{Decomposition, Plan, Size};
use orthant_core::problem::{Global, Problem};
use orthant_core::solver::{ColumnGroups, Context, Settings};

use super::Parameters;
use super::formulation::{Formulation, with_horizon};
use crate::cp::{self, BoundSearch, NeighbourhoodSearch, ProofSearch};
use crate::mip::BranchAndCut;
use crate::subsolver::Subsolver;
use crate::{routing, scheduling};

/// What it takes to start a search, for each entry of its problem.
const LEARNING_COST: Cost = Cost { work: 200, memory: 100 };
const TREE_COST: Cost = Cost { work: 5000, memory: 500 };

/// The entries in a typical row of a decomposition.
const ENTRIES_PER_ROW: u64 = 4;

/// What a search is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// It finds solutions. Its share shrinks while it finds none, down to this part.
    Heuristic(f64),
    /// It raises the bound.
    Bounding,
    /// Given time, it finds the optimum and proves it.
    Complete,
}

/// The work and the bytes that it takes to start a search.
#[derive(Clone, Copy, Default)]
pub(super) struct Cost {
    pub work: u64,
    pub memory: u64,
}

impl Cost {
    fn times(self, entries: u64) -> Self {
        Self { work: self.work.saturating_mul(entries), memory: self.memory.saturating_mul(entries) }
    }
}

/// Makes a search when its first turn comes. `None` if that proves impossible.
pub(super) type Factory = Box<dyn FnOnce(&Context) -> Option<Box<dyn Subsolver>> + Send>;

pub(super) struct Member {
    pub factory: Factory,
    pub role: Role,
    pub share: f64,
    pub cost: Cost,
}

fn ready(search: Box<dyn Subsolver>, role: Role, share: f64) -> Member {
    Member { factory: Box::new(move |_| Some(search)), role, share, cost: Cost::default() }
}

pub(super) fn list(
    formulation: &Formulation,
    groups: Vec<ColumnGroups>,
    parameters: &Parameters,
    settings: &Settings,
) -> Vec<Member> {
    let (problem, seed, searches) = (&formulation.problem, settings.seed, parameters.searches);
    let mut routes = routing::subsolvers(problem, seed);
    let knows_routes = !routes.primal.is_empty();
    let mut local = std::mem::take(&mut routes.primal);
    local.extend(scheduling::subsolvers(problem, seed));
    let share = parameters.local_search / local.len() as f64;
    // Threads beyond the first two get local searches of their own, as there would be too few searches for them.
    for seed in (2..settings.threads as u64).map(|copy| seed.wrapping_add(copy)) {
        local.extend(routes.another(seed).into_iter().chain(scheduling::subsolvers(problem, seed)));
    }
    let mut members: Vec<Member> =
        local.into_iter().map(|search| ready(search, Role::Heuristic(parameters.least_local_part), share)).collect();
    members.extend(routes.bounding.into_iter().map(|search| ready(search, Role::Bounding, parameters.route_bounds)));

    let general = if knows_routes { parameters.beside_routes } else { 1.0 };
    let (keeps_points, size) = (formulation.has_lazy_rows, formulation.size);
    let learning = |make: fn(&Problem, u64, cp::Parameters, u64) -> Box<dyn Subsolver>, role, share: f64| {
        let problem = problem.clone();
        let factory = move |_: &Context| {
            Some(make(&if keeps_points { problem } else { with_horizon(&problem) }, size, searches, seed))
        };
        Member { factory: Box::new(factory), role, share: general * share, cost: LEARNING_COST.times(size) }
    };
    members.extend([
        learning(
            |problem, size, it, seed| Box::new(ProofSearch::new(problem, size, it, seed)),
            Role::Complete,
            parameters.clause_learning,
        ),
        learning(
            |problem, size, it, seed| Box::new(BoundSearch::new(problem, size, it, seed)),
            Role::Bounding,
            parameters.lower_bound,
        ),
    ]);
    for seed in (0..settings.threads.div_ceil(2) as u64).map(|copy| seed.wrapping_add(copy)) {
        let search = Box::new(NeighbourhoodSearch::new(problem, size, searches, seed));
        members.push(ready(
            search,
            Role::Heuristic(parameters.least_neighbourhood_part),
            general.sqrt() * parameters.neighbourhoods,
        ));
    }

    let has_tasks = |global: &Global| matches!(global, Global::NoOverlap(_) | Global::Cumulative(_));
    let is_sequence =
        knows_routes || problem.logic().globals.iter().any(has_tasks) && !problem.integer().contains(&false);
    members.push(tree(formulation, groups, if is_sequence { parameters.tree_on_sequences } else { parameters.tree }));
    members.retain(|member| member.share > 0.0);
    members
}

/// Branch-and-cut, on a decomposition of the global constraints that were written.
fn tree(formulation: &Formulation, groups: Vec<ColumnGroups>, share: f64) -> Member {
    let (problem, horizon) = (formulation.whole.clone(), !formulation.has_lazy_rows);
    let added = Size::of(&problem);
    let entries = formulation.size.saturating_add((added.rows as u64).saturating_mul(ENTRIES_PER_ROW));
    let factory = move |context: &Context| {
        let stop = || context.stop().is_some();
        let decomposition = Decomposition::new(&problem, Plan { horizon, stop: &stop, ..Plan::default() }).ok()?;
        let restated = decomposition.problem().clone();
        Some(Box::new(
            BranchAndCut::new(restated, problem.num_columns(), move |x| decomposition.extend(x)).with_groups(groups),
        ) as Box<dyn Subsolver>)
    };
    Member { factory: Box::new(factory), role: Role::Complete, share, cost: TREE_COST.times(entries) }
}
