//! Lists each activity's modes, and places its columns in each.

use orthant_core::problem::{Global, Literal, Problem};

use super::activities::{Structure, Timed};
use super::time;
use crate::scheduling::buckets::Buckets;
use crate::scheduling::columns::Columns;
use crate::scheduling::difference::Difference;
use crate::scheduling::shop::{Activity, Choice, FAR, Mode, Time};

/// The most combinations of options that one choice may have.
const MOST_MODES: usize = 1024;

impl Choice {
    /// Whether a literal, which is fixed or one of this choice's, holds in a mode.
    pub(super) fn holds(&self, columns: &Columns, mode: usize, literal: Option<Literal>) -> bool {
        literal.is_none_or(|l| columns.truth(l).unwrap_or_else(|| self.value(mode, l.column) == l.value))
    }

    /// The value of a binary in a mode.
    pub(super) fn value(&self, mode: usize, column: u32) -> bool {
        self.binaries.binary_search(&column).is_ok_and(|k| self.settings[mode][k])
    }
}

/// The activities, without uses as yet, and their choices; or nothing if a choice has too many modes.
pub(super) fn enumerate(
    problem: &Problem,
    columns: &Columns,
    structure: &Structure,
) -> Option<(Vec<Activity>, Vec<Choice>)> {
    let count = structure.members.len();
    let tasks = Buckets::new(count, structure.tasks.iter().flatten().flatten().map(|t| (structure.activity(t), *t)));
    let groups_of = |a: usize| {
        let presences = tasks[a].iter().filter_map(|timed| timed.task.present).map(|literal| literal.column);
        let named = |d: &Difference| {
            d.when.map(|l| l.column).into_iter().chain(d.terms.iter().map(|t| t.0)).collect::<Vec<_>>()
        };
        let binaries = presences.chain(structure.inner[a].iter().flat_map(named));
        binaries.filter(|&j| columns.fixed(j).is_none()).map(move |j| (a, columns.group(j)))
    };
    let mut links: Vec<_> = (0..count).flat_map(groups_of).collect();
    links.sort_unstable();
    links.dedup();
    let users = Buckets::new(problem.num_columns(), links.iter().map(|&(a, group)| (group as usize, a)));
    let groups = Buckets::new(count, links);
    let (mut choices, mut chooser, mut seen) = (Vec::new(), vec![None; count], vec![false; problem.num_columns()]);
    for first in 0..count {
        let (mut stack, mut activities, mut linked) = (vec![first], Vec::new(), Vec::new());
        while let Some(a) = stack.pop() {
            if chooser[a].is_none() {
                chooser[a] = Some(choices.len());
                activities.push(a);
                for &group in groups[a].iter().filter(|&&group| !std::mem::replace(&mut seen[group as usize], true)) {
                    linked.push(group);
                    stack.extend(&users[group as usize]);
                }
            }
        }
        if !activities.is_empty() {
            choices.push(combinations(columns, activities, &linked)?);
        }
    }
    for (global, timed) in problem.logic().globals.iter().zip(&structure.tasks) {
        let (Global::Alternative(alternative), Some(Some(whole))) = (global, timed.first()) else { continue };
        let choice = &mut choices[chooser[structure.activity(whole)]?];
        let consistent = |&m: &u32| {
            let holds = |literal| choice.holds(columns, m as usize, literal);
            alternative.options.iter().filter(|option| holds(option.present)).count()
                == usize::from(holds(whole.task.present))
        };
        choice.open = choice.open.iter().copied().filter(consistent).collect();
    }
    // A start with no lower bound is taken to have the least that any start has.
    let lower = |timed: &Timed| structure.bounds(columns, timed.start.0).0;
    let starts = structure.tasks.iter().flatten().flatten().map(lower).filter(|&bound| time(bound) > -FAR);
    let origin = time(starts.reduce(f64::min).unwrap_or(0.0));
    let mut activities = Vec::with_capacity(count);
    for (a, members) in structure.members.iter().enumerate() {
        let choice = &mut choices[chooser[a]?];
        let mut modes = Vec::new();
        for m in 0..choice.settings.len() {
            let (mut mode, sound) = place(columns, structure, a, &tasks[a], (choice, m));
            if mode.release < -FAR / 2 {
                mode.release = origin.min(mode.deadline);
            }
            choice.open.retain(|&other| other as usize != m || sound && mode.release <= mode.deadline);
            modes.push(mode);
        }
        activities.push(Activity { choice: chooser[a]?, modes, columns: members.clone() });
    }
    Some((activities, choices))
}

/// Every way to take one binary from each group, or none where that is allowed.
fn combinations(columns: &Columns, activities: Vec<usize>, groups: &[u32]) -> Option<Choice> {
    let mut binaries: Vec<_> = groups.iter().flat_map(|&group| columns.members(group)).copied().collect();
    binaries.sort_unstable();
    let mut settings = vec![vec![false; binaries.len()]];
    for &group in groups {
        let members = columns.members(group);
        if settings.len() * members.len() > MOST_MODES {
            return None;
        }
        let with = |setting: &Vec<bool>, member: u32| {
            setting.iter().zip(&binaries).map(|(&on, &j)| on || j == member).collect()
        };
        let taken: Vec<_> =
            members.iter().flat_map(|&j| settings.iter().map(move |setting| with(setting, j))).collect();
        settings = if columns.is_exact(group) { taken } else { [taken, settings].concat() };
    }
    Some(Choice { activities, binaries, open: (0..settings.len() as u32).collect(), settings })
}

/// An activity in one mode, with each task as short as it can be, and whether that meets its own differences.
fn place(
    columns: &Columns,
    structure: &Structure,
    activity: usize,
    tasks: &[Timed],
    (choice, m): (&Choice, usize),
) -> (Mode, bool) {
    let members = &structure.members[activity];
    let mut positions: Vec<_> = members.iter().copied().zip(0..members.len()).collect();
    positions.sort_unstable();
    let at = |j: u32| positions[positions.partition_point(|entry| entry.0 < j)].1;
    let present: Vec<_> = tasks.iter().filter(|timed| choice.holds(columns, m, timed.task.present)).collect();
    let lag = |d: &Difference| d.constant + d.terms.iter().filter(|t| choice.value(m, t.0)).map(|t| t.1).sum::<f64>();
    let binding = structure.inner[activity].iter().filter(|d| choice.holds(columns, m, d.when));
    let mut steps: Vec<_> = binding.map(|d| (at(d.from), at(d.to), time(lag(d)))).collect();
    for Timed { start, end, task } in tasks {
        let (least, most) = task.length.column.map_or((0.0, 0.0), |j| structure.bounds(columns, j));
        let shift = task.length.offset + start.1 - end.1;
        steps.push((at(start.0), at(end.0), time(least.max(-task.length.offset) + shift)));
        steps.push((at(end.0), at(start.0), time(-most - shift)));
    }
    // Only the columns that equations tie to a present task, or to the activity's first column, have a value.
    let mut placed = vec![false; members.len()];
    present.iter().map(|timed| at(timed.start.0)).chain([0]).for_each(|k| placed[k] = true);
    steps.sort_unstable();
    let exact = steps.iter().filter(|&&(from, to, lag)| steps.binary_search(&(to, from, -lag)).is_ok());
    let spans = tasks.iter().map(|timed| (at(timed.start.0), at(timed.end.0)));
    let ties = exact.map(|step| (step.0, step.1)).chain(spans).flat_map(|(a, b)| [(a, b), (b, a)]);
    let ties = Buckets::new(members.len(), ties);
    let mut stack: Vec<_> = (0..members.len()).filter(|&k| placed[k]).collect();
    while let Some(k) = stack.pop() {
        stack.extend(ties[k].iter().filter(|&&other| !std::mem::replace(&mut placed[other], true)));
    }
    steps.retain(|step| placed[step.0] && placed[step.1] && step.2 > -FAR);
    let (offsets, sound) = earliest(members.len(), &steps);
    let start = |timed: &Timed| offsets[at(timed.start.0)] + time(timed.start.1);
    let first = present.iter().map(|timed| start(timed)).min().unwrap_or(offsets[0]);
    let offsets: Vec<_> = offsets.iter().zip(placed).map(|(offset, placed)| placed.then_some(offset - first)).collect();
    let mut mode = Mode { release: -FAR, deadline: FAR, length: 0, tail: -FAR, uses: Vec::new(), offsets };
    for (&j, offset) in members.iter().zip(&mode.offsets).filter_map(|(j, offset)| Some((j, (*offset)?))) {
        let (lower, upper) = structure.bounds(columns, j);
        (mode.release, mode.deadline) =
            (mode.release.max(time(lower) - offset), mode.deadline.min(-time(-upper) - offset));
    }
    (mode, sound)
}

/// The least times from 0 that meet the steps `(from, to, lag)`, by Bellman–Ford, and whether there are any.
fn earliest(count: usize, steps: &[(usize, usize, Time)]) -> (Vec<Time>, bool) {
    let mut times = vec![0; count];
    for _ in 0..=count {
        let mut changed = false;
        for &(from, to, lag) in steps {
            if times[from] + lag > times[to] {
                (times[to], changed) = (times[from] + lag, true);
                if times[to] >= FAR {
                    return (vec![0; count], false);
                }
            }
        }
        if !changed {
            return (times, true);
        }
    }
    (vec![0; count], false)
}
