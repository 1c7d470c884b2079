//! Turns `no_overlap` and `cumulative` constraints into resources that modes use.

use orthant_core::problem::{Cumulative, Global, Problem};

use super::activities::{Structure, fixed_time};
use super::time;
use crate::scheduling::columns::Columns;
use crate::scheduling::shop::{Activity, Choice, Resource, SetupTimes, Use};

/// The units into which a capacity is divided when the amounts are not whole.
const FINE_UNITS: f64 = (1u64 << 50) as f64;

/// Gives each mode its uses, and closes those that need more than there is. Returns the resources, and the uses that
/// cannot move.
pub(super) fn assign(
    problem: &Problem,
    columns: &Columns,
    structure: &Structure,
    activities: &mut [Activity],
    choices: &mut [Choice],
) -> (Vec<Resource>, Vec<Use>) {
    let (mut resources, mut blocked) = (Vec::new(), Vec::new());
    for (global, timed) in problem.logic().globals.iter().zip(&structure.tasks) {
        let (tasks, kinds, amounts, capacity) = match global {
            Global::NoOverlap(machine) => {
                resources.push(Resource::Machine(machine.setups.as_ref().map(SetupTimes::new)));
                (&machine.tasks, machine.setups.as_ref().map(|setups| &setups.kinds), None, 1)
            }
            Global::Cumulative(pool) => {
                let (amounts, capacity) = whole_amounts(columns, pool);
                if amounts.iter().fold(0, |sum: u64, &amount| sum.saturating_add(amount)) <= capacity {
                    continue;
                }
                let exclusive = amounts.iter().all(|&amount| amount == 0 || 2 * amount > capacity);
                resources.push(if exclusive { Resource::Machine(None) } else { Resource::Pool(capacity) });
                (&pool.tasks, None, Some(amounts), capacity)
            }
            _ => continue,
        };
        for (k, (task, timed)) in tasks.iter().zip(timed).enumerate() {
            let (amount, kind) = (amounts.as_ref().map_or(1, |amounts| amounts[k]), kinds.map_or(0, |kinds| kinds[k]));
            let held = |start, end| {
                let counts = amounts.is_none() || amount > 0 && end > start;
                counts.then_some(Use {
                    resource: resources.len() - 1,
                    offset: start,
                    length: end - start,
                    amount,
                    kind,
                })
            };
            let Some(timed) = timed else {
                let [start, end] = [task.start, task.end].map(|at| time(fixed_time(columns, at).unwrap_or(0.0)));
                let present = task.present.is_none_or(|literal| columns.truth(literal) == Some(true));
                blocked.extend(held(start, end).filter(|_| present));
                continue;
            };
            let activity = &mut activities[structure.activity(timed)];
            let choice = &mut choices[activity.choice];
            let places =
                [timed.start, timed.end].map(|(j, shift)| (activity.columns.iter().position(|&c| c == j), shift));
            for (m, mode) in activity.modes.iter_mut().enumerate() {
                let [start, end] = places.map(|(place, shift)| Some(mode.offsets[place?]? + time(shift)));
                let used = start.zip(end).filter(|_| choice.holds(columns, m, task.present));
                let Some(used) = used.and_then(|(start, end)| held(start, end)) else { continue };
                let end = used.offset + used.length;
                let beside = |other: &&Use| {
                    other.resource == used.resource && other.offset < end && used.offset < other.offset + other.length
                };
                let load = mode.uses.iter().filter(beside).fold(amount, |sum, other| sum.saturating_add(other.amount));
                if load > capacity || used.length < 0 {
                    choice.open.retain(|&other| other as usize != m);
                    continue;
                }
                mode.length = mode.length.max(end);
                mode.uses.push(used);
            }
        }
    }
    (resources, blocked)
}

/// The amounts and the greatest capacity in whole units. A set of tasks that fits in these fits in the originals.
fn whole_amounts(columns: &Columns, pool: &Cumulative) -> (Vec<u64>, u64) {
    let capacity = pool.capacity.column.map_or(0.0, |j| columns.upper[j as usize]) + pool.capacity.offset;
    let limit = Cumulative::load_limit(capacity.min(pool.amounts.iter().sum()).max(0.0));
    let whole = limit < FINE_UNITS && pool.amounts.iter().all(|amount| amount.fract() == 0.0);
    let scale = if whole { 1.0 } else { FINE_UNITS / limit };
    let units = |&amount: &f64| if amount > 0.0 { (scale * amount).ceil().min(2.0 * FINE_UNITS) as u64 } else { 0 };
    (pool.amounts.iter().map(units).collect(), (scale * limit).min(FINE_UNITS) as u64)
}
