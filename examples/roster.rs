//! A staff roster from CSV, with string keys, conditions and goals in order: be fair, then please. Where the shifts
//! cannot all be filled, a repair says which go empty.

mod common;

use std::collections::{BTreeMap, BTreeSet};

use common::{Arguments, Outcome, table};
use orthant::prelude::*;

/// How much each role dislikes each shift that it can work.
type Wishes = BTreeMap<(String, String), u32>;

fn read(arguments: &Arguments) -> Outcome<Wishes> {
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
fn too_close(first: &str, second: &str) -> bool {
    let week = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
    first.ends_with("late")
        && second.ends_with("early")
        && week.windows(2).any(|days| days == [day(first), day(second)])
}

/// For the whole staff and then without the last role: the empty shifts, the most for one role, and the dislike.
fn run(arguments: Arguments) -> Outcome<Vec<[f64; 3]>> {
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

mod quiet;
use quiet::println;

#[test]
fn no_roster_meets_the_goals_better() -> Outcome {
    let dislike = read(&Arguments::parse([""; 0], &[])?)?;
    let mut rosters = vec![Vec::<&(String, String)>::new()];
    for key in dislike.keys() {
        let free = |roster: &&Vec<&(String, String)>| {
            let tiring = |other: &str| other[..3] == key.1[..3] || too_close(other, &key.1) || too_close(&key.1, other);
            roster.iter().all(|other| other.1 != key.1 && !(other.0 == key.0 && tiring(&other.1)))
        };
        rosters.extend(rosters.iter().filter(free).map(|roster| [&roster[..], &[key]].concat()).collect::<Vec<_>>());
    }
    let goals = |roster: &Vec<&(String, String)>| {
        let most = roster.iter().map(|one| roster.iter().filter(|key| key.0 == one.0).count()).max().unwrap_or(0);
        [8 - roster.len() as u32, most as u32, roster.iter().map(|&key| dislike[key]).sum()]
    };
    let best = ["", "relief"].map(|away| {
        let possible = rosters.iter().filter(|roster| roster.iter().all(|key| key.0 != away));
        possible.map(goals).min().expect("the empty roster exists").map(f64::from)
    });
    assert_eq!(run(Arguments::parse([""; 0], &[])?)?, best);
    assert!(best[0][0] == 0.0 && best[1][0] > 0.0);
    Ok(())
}

#[test]
fn a_spreadsheets_file_is_read_or_refused_with_its_line() -> Outcome {
    let file = tempfile::NamedTempFile::new()?;
    let wishes = |text: &str| {
        std::fs::write(file.path(), text)?;
        read(&Arguments::parse(file.path().to_str(), &[])?)
    };
    let saved = "\u{feff}Week 12\r\n\r\nShift;Role;Dislike;\r\n;;;\r\n Mé late ;cook, senior;2;";
    assert_eq!(wishes(saved)?, Wishes::from([(("cook, senior".into(), "Mé late".into()), 2)]));
    for (rest, cause) in [
        ("cook,Tue,1,5", "line 4: the row is longer"),
        ("cook,Tue,\"1,5\"", "line 4: expected a whole number"),
        ("cook,Tu", "line 4: the row has no dislike"),
        ("cook,Mon,2", "line 4: `cook` has a second wish"),
    ] {
        let error = wishes(&format!("role,shift,dislike\r\ncook,Mon,1\r\n\r\n{rest}")).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    Ok(())
}
