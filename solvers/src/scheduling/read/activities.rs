//! Gathers the time columns into activities.

use hashbrown::{HashMap, HashSet};
use orthant_core::problem::{Global, Literal, Problem, Shifted, Task};

use crate::scheduling::buckets::Buckets;
use crate::scheduling::columns::Columns;
use crate::scheduling::difference::{Difference, Lengths, differences};

/// A task with a column for each of its times. Constant times get columns past the problem's.
#[derive(Clone, Copy)]
pub(super) struct Timed {
    pub start: (u32, f64),
    pub end: (u32, f64),
    pub task: Task,
}

/// Which columns move together.
pub(super) struct Structure {
    /// By global, its tasks. One that is always present at fixed times is `None`.
    pub tasks: Vec<Vec<Option<Timed>>>,
    /// The value of each column past the problem's.
    pub constants: Vec<f64>,
    pub lengths: Lengths,
    /// Each activity's columns, the one with the most ties first.
    pub members: Vec<Vec<u32>>,
    /// By column, its activity.
    pub owner: Vec<Option<usize>>,
    /// By activity, the differences between its own columns.
    pub inner: Buckets<Difference>,
}

/// The value of a time, if it has only one.
pub(super) fn fixed_time(columns: &Columns, value: Shifted) -> Option<f64> {
    Some(value.column.map_or(Some(0.0), |j| columns.fixed(j))? + value.offset)
}

impl Structure {
    pub fn new(problem: &Problem, columns: &Columns) -> Self {
        let (tasks, constants) = timed_tasks(problem, columns);
        let count = problem.num_columns() + constants.len();
        let all = || tasks.iter().flatten().flatten();
        let mut is_time = vec![false; count];
        all().flat_map(|timed| [timed.start.0, timed.end.0]).for_each(|j| is_time[j as usize] = true);
        let mut lengths = Lengths::new();
        for Timed { start, end, task } in all() {
            let open = |&j: &u32| columns.fixed(j).is_none() && !is_time[j as usize];
            if let Some(length) = task.length.column.filter(open) {
                lengths.entry(length).or_insert((end.0, start.0, end.1 - start.1 - task.length.offset));
            }
        }
        let mut ties: Vec<_> = all().map(|timed| (timed.start.0, timed.end.0)).filter(|tie| tie.0 != tie.1).collect();
        let mut within = Vec::new();
        for (global, tasks) in problem.logic().globals.iter().zip(&tasks) {
            let (Global::Alternative(_), Some(Some(whole))) = (global, tasks.first()) else { continue };
            for option in tasks[1..].iter().flatten() {
                let when = option.task.present.filter(|&literal| columns.truth(literal) != Some(true));
                for (a, b) in
                    [(whole.start, option.start), (whole.end, option.end)].into_iter().filter(|(a, b)| a.0 != b.0)
                {
                    ties.push((a.0, b.0));
                    let step = |a: (u32, f64), b: (u32, f64)| Difference {
                        from: a.0,
                        to: b.0,
                        when,
                        constant: a.1 - b.1,
                        terms: Vec::new(),
                    };
                    within.extend([step(a, b), step(b, a)]);
                }
            }
        }
        let presences: HashSet<_> = all()
            .filter_map(|timed| Some((timed.task.present?, timed.start.0, timed.end.0)))
            .flat_map(|(l, start, end)| [(l, start), (l, end)])
            .collect();
        let spans: HashSet<_> = all().flat_map(|t| [(t.start.0, t.end.0), (t.end.0, t.start.0)]).collect();
        let mut kept = Vec::new();
        for difference in differences(problem, columns, &lengths) {
            let own = |l: Literal| presences.contains(&(l, difference.from)) || presences.contains(&(l, difference.to));
            let is_length = spans.contains(&(difference.from, difference.to));
            match difference.guards(columns)[..] {
                [] => kept.push((difference, None)),
                [only] if own(only) || is_length || columns.is_exact(only.column) => {
                    kept.push((difference, Some(only)))
                }
                _ => {}
            }
        }
        ties.extend(equations(columns, &kept));
        let ties = Buckets::new(count, ties.iter().flat_map(|&(a, b)| [(a as usize, b), (b as usize, a)]));
        let unconditional = kept.iter().filter(|entry| entry.1.is_none());
        let earlier = Buckets::new(count, unconditional.map(|(d, _)| (d.to as usize, d.from)));
        // Besides the tasks' own columns, those that a task waits for are times to be scheduled.
        let mut seeds: Vec<_> = (0..count as u32).filter(|&j| is_time[j as usize]).collect();
        let (mut owner, mut members, mut next) = (vec![None; count], Vec::new(), 0);
        while let Some(&seed) = seeds.get(next) {
            next += 1;
            let (mut stack, mut group) = (vec![seed], Vec::new());
            while let Some(j) = stack.pop() {
                if owner[j as usize].is_none() {
                    owner[j as usize] = Some(members.len());
                    group.push(j);
                    stack.extend(&ties[j as usize]);
                    seeds.extend(&earlier[j as usize]);
                }
            }
            if !group.is_empty() {
                group.sort_by_key(|&j| (std::cmp::Reverse(ties[j as usize].len()), j));
                members.push(group);
            }
        }
        let home = |d: &Difference| owner[d.from as usize].filter(|&a| owner[d.to as usize] == Some(a));
        let inner =
            within.into_iter().chain(kept.into_iter().map(|entry| entry.0)).filter_map(|d| Some((home(&d)?, d)));
        let inner = Buckets::new(members.len(), inner);
        Self { tasks, constants, lengths, members, owner, inner }
    }

    /// The activity that a task belongs to.
    pub fn activity(&self, timed: &Timed) -> usize {
        self.owner[timed.start.0 as usize].expect("every task's start has an activity")
    }

    /// The bounds of a column, which may be past the problem's.
    pub fn bounds(&self, columns: &Columns, column: u32) -> (f64, f64) {
        let j = column as usize;
        j.checked_sub(columns.lower.len())
            .map_or_else(|| (columns.lower[j], columns.upper[j]), |k| (self.constants[k], self.constants[k]))
    }
}

fn timed_tasks(problem: &Problem, columns: &Columns) -> (Vec<Vec<Option<Timed>>>, Vec<f64>) {
    let (mut constants, mut stand_ins) = (Vec::new(), HashMap::new());
    let mut timed = |task: &Task| {
        let certain = task.present.is_none_or(|literal| columns.truth(literal).is_some());
        if certain && fixed_time(columns, task.start).is_some() && fixed_time(columns, task.end).is_some() {
            return None;
        }
        // The same task has the same stand-in in every constraint, and other tasks have their own.
        let identity = (task.start.column, task.end.column, task.present);
        let [start, end] = [task.start, task.end].map(|time| match fixed_time(columns, time) {
            Some(value) => {
                let column = *stand_ins.entry((identity, value.to_bits())).or_insert_with(|| {
                    constants.push(value);
                    (problem.num_columns() + constants.len() - 1) as u32
                });
                (column, 0.0)
            }
            None => (time.column.expect("a time that is not constant has a column"), time.offset),
        });
        Some(Timed { start, end, task: *task })
    };
    let globals = problem.logic().globals.iter();
    let tasks = globals.map(|global| global.tasks().map(&mut timed).collect()).collect();
    (tasks, constants)
}

/// The pairs of columns that two opposite differences, under the same guard, hold at an exact distance.
fn equations(columns: &Columns, differences: &[(Difference, Option<Literal>)]) -> Vec<(u32, u32)> {
    let (mut ranges, mut ties) = (HashMap::<_, Vec<_>>::new(), Vec::new());
    for (difference, guard) in differences {
        let (from, to, assumed) = (difference.from, difference.to, guard.as_slice());
        let (least, most) = (difference.least(columns, assumed), difference.most(columns, assumed));
        if ranges.get(&(to, from, *guard)).is_some_and(|opposite| opposite.contains(&(-most, -least))) {
            ties.push((from, to));
        }
        ranges.entry((from, to, *guard)).or_default().push((least, most));
    }
    ties
}
