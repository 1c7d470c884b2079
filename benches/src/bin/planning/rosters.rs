//! The staff rosters of Curtois and Qu. Day 0 is a Monday, and a run of days at either end may be too short.

use orthant::Error;
use orthant::prelude::*;
use serde::Deserialize;
use serde_json::{Value, json};

use super::Budget;

#[derive(Deserialize)]
pub struct Roster {
    days: usize,
    shifts: Vec<Shift>,
    staff: Vec<Person>,
    on_requests: Vec<Request>,
    off_requests: Vec<Request>,
    cover: Vec<Cover>,
}

#[derive(Deserialize)]
struct Shift {
    minutes: i64,
    not_followed_by: Vec<usize>,
}

#[derive(Deserialize)]
struct Person {
    max_shifts: Vec<i64>,
    min_minutes: i64,
    max_minutes: i64,
    min_days_on: usize,
    max_days_on: usize,
    min_days_off: usize,
    max_weekends: i64,
    days_off: Vec<usize>,
}

/// A wish for or against a shift, and the cost of refusing it.
#[derive(Deserialize)]
struct Request {
    person: usize,
    day: usize,
    shift: usize,
    weight: i64,
}

/// The people wanted on a shift, and the cost of each one fewer or more.
#[derive(Deserialize)]
struct Cover {
    day: usize,
    shift: usize,
    wanted: i64,
    under: i64,
    over: i64,
}

pub fn roster(roster: &Roster, budget: &Budget) -> Result<Value, Error> {
    let Roster { shifts, staff, on_requests, off_requests, cover, .. } = roster;
    let (n, days, kinds) = (staff.len(), roster.days, shifts.len());
    let m = model! {
        var works[e in 0..n, d in 0..days, s in 0..kinds]: binary;
        var weekend[e in 0..n, w in 0..days / 7]: binary;
        expr on[e in 0..n, d in 0..days] = sum(works[e, d, _]);
        minimize sum(r.weight * (1 - works[r.person, r.day, r.shift]) for r in on_requests)
            + sum(r.weight * works[r.person, r.day, r.shift] for r in off_requests)
            + sum(c.under * max(0, c.wanted - sum(works[_, c.day, c.shift])) for c in cover)
            + sum(c.over * max(0, sum(works[_, c.day, c.shift]) - c.wanted) for c in cover);
        for (e, person) in staff.iter().enumerate() {
            for d in 0..days { on[e, d] <= 1; }
            for &d in &person.days_off { on[e, d] == 0; }
            for (s, shift) in shifts.iter().enumerate() {
                sum(works[e, _, s]) <= person.max_shifts[s];
                for d in 1..days if !shift.not_followed_by.is_empty() {
                    works[e, d - 1, s] + sum(works[e, d, b] for &b in &shift.not_followed_by) <= 1;
                }
            }
            person.min_minutes <= sum(shifts[s].minutes * works[e, d, s] for d in 0..days, s in 0..kinds)
                <= person.max_minutes;
            for d in person.max_days_on..days {
                sum(on[e, u] for u in d - person.max_days_on..=d) <= person.max_days_on;
            }
            for run in 1..person.min_days_on, d in 1..days - run {
                on[e, d - 1] + sum(1 - on[e, u] for u in d..d + run) + on[e, d + run] >= 1;
            }
            for run in 1..person.min_days_off, d in 1..days - run {
                on[e, d - 1] - sum(on[e, u] for u in d..d + run) + on[e, d + run] <= 1;
            }
            for d in 0..days if d % 7 >= 5 { on[e, d] <= weekend[e, d / 7]; }
            sum(weekend[e, _]) <= person.max_weekends;
        }
    };
    budget.solve(&m, |best| {
        let line = |e: usize| Vec::from_iter((0..days).map(|d| (0..kinds).find(|&s| best.works[(e, d, s)])));
        (best.objective(), json!({ "shift": Vec::from_iter((0..n).map(line)) }))
    })
}
