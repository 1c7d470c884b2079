//! A staff roster from CSV, with string keys, conditions and goals in order: be fair, then please. Where the shifts
//! cannot all be filled, a repair says which go empty.

pub(crate) mod common;

use std::collections::{BTreeMap, BTreeSet};

use common::{Arguments, Outcome, table};
use orthant::prelude::*;

/// How much each role dislikes each shift that it can work.
pub(crate) type Wishes = BTreeMap<(String, String), u32>;

pub(crate) fn read(arguments: &Arguments) -> Outcome<Wishes> {
    let (mut dislike, own) = (Wishes::new(), include_str!("data/wishes.csv"));
    table::read(arguments.file.as_deref(), own, ["role", "shift", "dislike"], |[role, shift, points]| {
        let whole = points.parse().ok().filter(|&number: &f64| f64::from(number as u32) == number);
        let points = whole.ok_or_else(|| format!("expected a whole number of 0 or more, found `{points}`"))? as u32;
        let repeated = dislike.insert((role.into(), shift.into()), points).is_some();
        if repeated { Err(format!("`{role}` has a second wish for `{shift}`")) } else { Ok(()) }
    })?;
    Ok(dislike)
}

/// A shift's name begins with its day.
fn day(shift: &str) -> &str {
    shift.split_whitespace().next().unwrap_or(shift)
}

/// Whether one shift is late and the other is early on the next day.
pub(crate) fn too_close(first: &str, second: &str) -> bool {
    let week = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
    first.ends_with("late")
        && second.ends_with("early")
        && week.windows(2).any(|days| days == [day(first), day(second)])
}

/// For the whole staff and then without the last role: the empty shifts, the most for one role, and the dislike.
pub(crate) fn run(arguments: Arguments) -> Outcome<Vec<[f64; 3]>> {
    arguments.refuse_svg()?;
    let dislike = read(&arguments)?;
    let roles: BTreeSet<&String> = dislike.keys().map(|key| &key.0).collect();
    let shifts: BTreeSet<&String> = dislike.keys().map(|key| &key.1).collect();
    let days: BTreeSet<&str> = shifts.iter().map(|shift| day(shift)).collect();
    let offers = |role: &String| Vec::from_iter(dislike.keys().filter(|key| key.0 == *role).map(|key| &key.1));

    let mut roster = model! {
        var works[(role, shift) in dislike.keys()]: binary;
        minimize max(sum(works[role, _]) for &role in &roles);
        then minimize sum(points * works[role, shift] for ((role, shift), points) in &dislike);
        cover[&shift in &shifts]: any(works[_, shift]);
        one_each[&shift in &shifts]: sum(works[_, shift]) <= 1;
        one_a_day[&role in &roles, &today in &days]:
            count(works[role, shift] for shift in offers(role) if day(shift) == today) <= 1;
        rest[(role, shift) in dislike.keys()]:
            works[role, shift] => !any(works[role, next] for next in offers(role) if too_close(shift, next));
    };

    let mut results = Vec::new();
    for away in [None, roles.last().copied()] {
        if let Some(role) = away {
            println!("\nwithout `{role}`:");
            offers(role).into_iter().for_each(|shift| roster.fix(roster.works[(role, shift)], 0.0));
        }
        // A shift may go empty, but no other rule may give.
        let fix = roster.repair_only(roster.cover.iter().map(|(_, cover)| (cover, 1.0)), &arguments.options)?;
        let best = fix.solution();
        for ((role, shift), _) in best.works.iter().filter(|member| member.1) {
            println!("{shift:10} {role}");
        }
        println!("most for one role, dislike: {:?}\n{fix}", best.objectives());
        results.push([fix.cost(), best.objectives()[0], best.objectives()[1]]);
    }
    Ok(results)
}

fn main() -> std::process::ExitCode {
    common::start(&[], run)
}
