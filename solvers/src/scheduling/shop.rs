//! A scheduling problem as the searches see it: activities with modes, precedences and resources.

use orthant_core::problem::Setups;

use super::buckets::Buckets;
use super::objective::Objective;
use crate::subsolver::Candidate;

/// A whole time.
pub(super) type Time = i64;

/// Stands for no limit. Any time that a column can hold exactly is far smaller, and a few may be added safely.
pub(super) const FAR: Time = 1 << 59;

/// A resource that is held for part of an activity.
#[derive(Clone, Copy, Debug)]
pub(super) struct Use {
    pub resource: usize,
    /// From the activity's start, or from time 0 for a task that cannot move.
    pub offset: Time,
    pub length: Time,
    /// How much of a pool it takes.
    pub amount: u64,
    /// Its kind among a machine's setups.
    pub kind: u32,
}

/// Something that tasks compete for.
pub(super) enum Resource {
    /// Runs one task at a time.
    Machine(Option<SetupTimes>),
    /// Runs tasks up to a total amount.
    Pool(u64),
}

/// The time between a task and each later one on its machine.
pub(super) struct SetupTimes {
    count: usize,
    times: Vec<Time>,
    pub longest: Time,
}

impl SetupTimes {
    pub fn new(setups: &Setups) -> Self {
        let times: Vec<_> = setups.times.iter().map(|&time| super::read::time(time)).collect();
        Self { count: setups.count, longest: times.iter().copied().max().unwrap_or(0), times }
    }

    #[inline]
    pub fn between(&self, first: u32, second: u32) -> Time {
        self.times[self.count * first as usize + second as usize]
    }
}

/// One way to carry out an activity.
#[derive(Clone, Debug)]
pub(super) struct Mode {
    /// The earliest start.
    pub release: Time,
    /// The latest start.
    pub deadline: Time,
    /// From the start to the end of the last use.
    pub length: Time,
    /// From the start to the makespan, or `-FAR` if it does not count directly.
    pub tail: Time,
    pub uses: Vec<Use>,
    /// Each of the activity's columns, less the start. Those of absent options have no value.
    pub offsets: Vec<Option<Time>>,
}

/// Times that move together: a task with its options, or tasks tied by equations.
pub(super) struct Activity {
    pub choice: usize,
    pub modes: Vec<Mode>,
    /// Some may be past the problem's columns, and stand for constant starts.
    pub columns: Vec<u32>,
}

/// Binaries that decide the mode of one or more activities.
pub(super) struct Choice {
    pub activities: Vec<usize>,
    pub binaries: Vec<u32>,
    /// By mode, the value of each binary.
    pub settings: Vec<Vec<bool>>,
    /// The modes that break no constraint by themselves.
    pub open: Vec<u32>,
}

/// `start[to] ≥ start[from] + leaving[mode of from] + entering[mode of to]`.
#[derive(Clone, Debug)]
pub(super) struct Precedence {
    pub from: usize,
    pub to: usize,
    pub leaving: Vec<Time>,
    pub entering: Vec<Time>,
}

impl Precedence {
    #[inline]
    pub fn lag(&self, modes: &[u32]) -> Time {
        self.leaving[modes[self.from] as usize] + self.entering[modes[self.to] as usize]
    }
}

/// A limit on a sum over modes, such as a resource that is used up.
pub(super) struct Budget {
    /// An activity, and what each of its modes takes.
    pub amounts: Vec<(usize, Vec<f64>)>,
    pub limit: f64,
}

/// The part of a problem that is understood as a schedule.
pub(super) struct Shop {
    /// The problem's number of columns.
    pub columns: usize,
    pub activities: Vec<Activity>,
    pub choices: Vec<Choice>,
    pub resources: Vec<Resource>,
    /// Tasks that cannot move.
    pub blocked: Vec<Use>,
    /// These form no cycle.
    pub precedences: Vec<Precedence>,
    /// By activity, the precedences that enter it.
    pub before: Buckets<u32>,
    /// By activity, the precedences that leave it.
    pub after: Buckets<u32>,
    /// The activities, each after its predecessors.
    pub topological: Vec<u32>,
    /// Precedences that would close a cycle, such as maximum lags. Like deadlines and budgets, they are only measured.
    pub checks: Vec<Precedence>,
    pub budgets: Vec<Budget>,
    pub objective: Objective,
    /// Whether the objective grows with the greatest `start + tail`, and with nothing else.
    pub is_makespan: bool,
}

/// What a schedule is worth. Less violation is better, whatever the value.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Cost {
    pub violation: f64,
    pub value: f64,
}

impl Cost {
    pub const WORST: Self = Self { violation: f64::INFINITY, value: f64::INFINITY };
}

/// A start and a mode for each activity, within the releases, precedences and resources.
#[derive(Clone, Debug)]
pub(super) struct Schedule {
    pub starts: Vec<Time>,
    pub modes: Vec<u32>,
    pub cost: Cost,
}

impl Schedule {
    /// The activities by start, and of equal starts the shortest first.
    pub fn order(&self, shop: &Shop) -> Vec<u32> {
        let mut order = shop.topological.clone();
        order.sort_by_key(|&a| (self.starts[a as usize], shop.mode(a as usize, &self.modes).length));
        order
    }
}

impl Shop {
    pub fn len(&self) -> usize {
        self.activities.len()
    }

    #[inline]
    pub fn mode(&self, activity: usize, modes: &[u32]) -> &Mode {
        &self.activities[activity].modes[modes[activity] as usize]
    }

    #[inline]
    pub fn choice(&self, activity: usize) -> &Choice {
        &self.choices[self.activities[activity].choice]
    }

    /// For each activity, and once more for the total, the number of modes that those before it have.
    pub fn first_modes(&self) -> Vec<usize> {
        let mut firsts = vec![0];
        self.activities.iter().for_each(|activity| firsts.push(firsts[firsts.len() - 1] + activity.modes.len()));
        firsts
    }

    /// Sets the mode of an activity, and of those that share its choice.
    pub fn set_mode(&self, modes: &mut [u32], activity: usize, mode: u32) {
        self.choice(activity).activities.iter().for_each(|&other| modes[other] = mode);
    }

    pub fn setups(&self, resource: usize) -> Option<&SetupTimes> {
        match &self.resources[resource] {
            Resource::Machine(setups) => setups.as_ref(),
            Resource::Pool(_) => None,
        }
    }

    /// Whether a sequence for each machine describes a schedule: an activity holds one machine at most, in a mode of
    /// its own choosing.
    pub fn is_sequenced(&self) -> bool {
        let on_machine = |used: &Use| matches!(self.resources[used.resource], Resource::Machine(_));
        let simple = |mode: &Mode| mode.uses.len() <= 1 && mode.uses.iter().all(on_machine);
        self.blocked.is_empty()
            && self.activities.iter().all(|activity| activity.modes.iter().all(simple))
            && self.choices.iter().all(|choice| choice.open.len() == 1 || choice.activities.len() == 1)
    }

    /// What the times are worth. `values` is left as [`Objective::value`] leaves it, unless this is a makespan.
    pub fn cost(&self, starts: &[Time], modes: &[u32], values: &mut Vec<f64>) -> Cost {
        let (mut violation, mut makespan) = (0.0, -FAR);
        for (a, &start) in starts.iter().enumerate() {
            let mode = self.mode(a, modes);
            makespan = makespan.max(start + mode.tail);
            if start > mode.deadline {
                violation += (start - mode.deadline) as f64;
            }
        }
        let value = if self.is_makespan { makespan as f64 } else { self.objective.value(starts, modes, values) };
        Cost { violation: violation + self.excess(starts, modes), value }
    }

    /// How far the checks and budgets are broken.
    pub fn excess(&self, starts: &[Time], modes: &[u32]) -> f64 {
        let late = |check: &Precedence| (starts[check.from] + check.lag(modes) - starts[check.to]).max(0) as f64;
        let over = |budget: &Budget| {
            let taken: f64 = budget.amounts.iter().map(|(a, amounts)| amounts[modes[*a] as usize]).sum();
            (taken - budget.limit).max(0.0)
        };
        self.checks.iter().map(late).chain(self.budgets.iter().map(over)).fold(0.0, |sum, part| sum + part)
    }

    /// The schedule in the problem's columns.
    pub fn candidate(&self, schedule: &Schedule) -> Candidate {
        let mut candidate = Candidate::new();
        for choice in &self.choices {
            let setting = &choice.settings[schedule.modes[choice.activities[0]] as usize];
            candidate.extend(choice.binaries.iter().zip(setting).map(|(&j, &value)| (j, f64::from(value))));
        }
        for (a, activity) in self.activities.iter().enumerate() {
            let offsets = activity.columns.iter().zip(&self.mode(a, &schedule.modes).offsets);
            let real = offsets.filter(|entry| (*entry.0 as usize) < self.columns);
            candidate.extend(real.filter_map(|(&j, &offset)| Some((j, (schedule.starts[a] + offset?) as f64))));
        }
        candidate
    }

    /// The schedule at a point of the problem, unless the point uses a mode that is not known.
    pub fn schedule(&self, point: &[f64]) -> Option<Schedule> {
        let mut modes = vec![0; self.len()];
        for choice in &self.choices {
            let taken = choice.binaries.iter().map(|&j| point[j as usize] > 0.5);
            let mode = choice.open.iter().find(|&&m| choice.settings[m as usize].iter().copied().eq(taken.clone()))?;
            self.set_mode(&mut modes, choice.activities[0], *mode);
        }
        let start = |a: usize| {
            let mode = self.mode(a, &modes);
            let mut known = self.activities[a].columns.iter().zip(&mode.offsets);
            let start =
                known.find_map(|(&j, &offset)| Some(super::read::time(point.get(j as usize)?.round()) - offset?));
            start.unwrap_or(mode.release)
        };
        let starts: Vec<_> = (0..self.len()).map(start).collect();
        Some(Schedule { cost: self.cost(&starts, &modes, &mut Vec::new()), starts, modes })
    }
}
