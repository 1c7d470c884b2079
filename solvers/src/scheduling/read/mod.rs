//! Reads a [`Shop`] from a problem's scheduling constraints and the rows around them.

mod activities;
mod form;
mod helpers;
mod modes;
mod resources;
mod rows;

use orthant_core::problem::Problem;

use super::buckets::Buckets;
use super::columns::Columns;
use super::difference::round_up;
use super::shop::{FAR, Precedence, Shop, Time};

/// `value` rounded up to a time, with anything too large to be exact as `±FAR`.
pub(super) fn time(value: f64) -> Time {
    const EXACT: f64 = (1u64 << 53) as f64;
    if value.abs() <= EXACT { round_up(value) as Time } else { FAR * value.signum() as Time }
}

/// The schedule in `problem`, if it has tasks that can move and each has a mode that could be feasible.
pub(super) fn shop(problem: &Problem) -> Option<Shop> {
    problem.logic().globals.iter().flat_map(|global| global.tasks()).next()?;
    let columns = Columns::new(problem);
    let structure = activities::Structure::new(problem, &columns);
    let (mut activities, mut choices) = modes::enumerate(problem, &columns, &structure)?;
    let (resources, blocked) = resources::assign(problem, &columns, &structure, &mut activities, &mut choices);
    let layout = form::Layout::new(&columns, &structure, &activities, &choices);
    let objective = helpers::objective(problem, &layout);
    let read = rows::read(problem, &layout);
    read.restrict(&mut activities, &mut choices);
    if activities.is_empty() || choices.iter().any(|choice| choice.open.is_empty()) {
        return None;
    }
    let tails = objective.tails();
    let is_makespan = tails.is_some() || objective.root.terms.is_empty();
    for &(a, constant, table) in tails.iter().flatten() {
        for (m, mode) in activities[a].modes.iter_mut().enumerate() {
            mode.tail = mode.tail.max(time(constant + table.map_or(0.0, |table| table[m])));
        }
    }
    if tails.is_none() {
        activities.iter_mut().flat_map(|activity| &mut activity.modes).for_each(|mode| mode.tail = mode.length);
    }
    let count = activities.len();
    let (precedences, checks, topological) = break_cycles(count, read.precedences);
    let before = Buckets::new(count, (0..).zip(&precedences).map(|(k, arc)| (arc.to, k)));
    let after = Buckets::new(count, (0..).zip(&precedences).map(|(k, arc)| (arc.from, k)));
    let (columns, budgets) = (problem.num_columns(), read.budgets);
    let shop = Shop {
        columns,
        activities,
        choices,
        resources,
        blocked,
        precedences,
        before,
        after,
        topological,
        checks,
        budgets,
        objective,
        is_makespan,
    };
    fits(&shop).then_some(shop)
}

/// Whether every time stays exact, even with all the activities end to end.
fn fits(shop: &Shop) -> bool {
    let longest = |times: &[Time]| times.iter().fold(0.0, |most: f64, &time| most.max(time as f64));
    let lags: f64 = shop.precedences.iter().map(|arc| longest(&arc.leaving) + longest(&arc.entering)).sum();
    let modes = || shop.activities.iter().flat_map(|activity| &activity.modes);
    let setup = |resource: usize| shop.setups(resource).map_or(0, |setups| setups.longest);
    let uses = modes().flat_map(|mode| &mode.uses);
    let work: f64 = uses.map(|used| (used.offset + used.length + setup(used.resource)) as f64).sum();
    let blocked = shop.blocked.iter().map(|used| used.offset.abs() + used.length + setup(used.resource));
    let origin = modes().map(|mode| mode.release.abs().max(mode.tail)).chain(blocked).max().unwrap_or(0);
    time(origin as f64 + lags + work) < FAR
}

/// Splits the precedences into those that form no cycle and the rest, and orders the activities by the former.
fn break_cycles(count: usize, arcs: Vec<Precedence>) -> (Vec<Precedence>, Vec<Precedence>, Vec<u32>) {
    let leaving = Buckets::new(count, arcs.iter().enumerate().map(|(k, arc)| (arc.from, k)));
    let least = |lags: &[Time]| lags.iter().copied().min().unwrap_or(0);
    let is_firm = |arc: &Precedence| least(&arc.leaving) + least(&arc.entering) >= 0;
    let (mut waiting, mut firm) = (vec![0; count], vec![0; count]);
    for arc in &arcs {
        waiting[arc.to] += 1;
        firm[arc.to] += usize::from(is_firm(arc));
    }
    let mut ready: Vec<_> = (0..count).filter(|&a| waiting[a] == 0).collect();
    let mut nearly: Vec<_> = (0..count).filter(|&a| firm[a] == 0).collect();
    let (mut any, mut rank, mut order) = (0..count, vec![usize::MAX; count], Vec::new());
    // On a cycle, the next activity is one that waits for negative lags only.
    while let Some(a) = ready.pop().or_else(|| nearly.pop()).or_else(|| any.next()) {
        if rank[a] != usize::MAX {
            continue;
        }
        rank[a] = order.len();
        order.push(a as u32);
        for arc in leaving[a].iter().map(|&k| &arcs[k]) {
            waiting[arc.to] -= 1;
            firm[arc.to] -= usize::from(is_firm(arc));
            if waiting[arc.to] == 0 {
                ready.push(arc.to);
            } else if firm[arc.to] == 0 && is_firm(arc) {
                nearly.push(arc.to);
            }
        }
    }
    let (forward, backward) = arcs.into_iter().partition(|arc| rank[arc.from] < rank[arc.to]);
    (forward, backward, order)
}
