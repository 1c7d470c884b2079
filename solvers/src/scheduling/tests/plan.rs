//! Scheduling problems as plain data, with a checker and an exhaustive search that know nothing of columns.

use fastrand::Rng;

/// One way to do a step.
#[derive(Clone, Debug, Default)]
pub struct Way {
    pub machine: Option<usize>,
    pub length: i64,
    /// For each pool.
    pub needs: Vec<i64>,
    pub price: i64,
}

#[derive(Clone, Debug, Default)]
pub struct Step {
    pub ways: Vec<Way>,
    pub release: i64,
    /// The latest end.
    pub deadline: Option<i64>,
    pub kind: usize,
}

#[derive(Clone, Debug, Default)]
pub enum Goal {
    #[default]
    Makespan,
    /// The sum over `(step, weight, due)` of the weighted tardiness, plus the prices.
    Tardiness(Vec<(usize, i64, i64)>),
    /// The greatest weighted tardiness.
    WorstTardiness(Vec<(usize, i64, i64)>),
    /// The sum over `(step, weight)` of the weighted ends, plus the prices.
    Completion(Vec<(usize, i64)>),
}

#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub steps: Vec<Step>,
    pub machines: usize,
    pub capacities: Vec<i64>,
    /// `(first, second, gap)`, from the end of one to the start of the other.
    pub precedences: Vec<(usize, usize, i64)>,
    /// By kind and kind; empty for none.
    pub setups: Vec<Vec<i64>>,
    /// `(machine, start, end)`.
    pub downtime: Vec<(usize, i64, i64)>,
    /// The most that the prices may add up to.
    pub budget: Option<i64>,
    pub goal: Goal,
    /// No step ends later.
    pub horizon: i64,
}

/// Each step's start and way.
pub type Timing = Vec<(i64, usize)>;

impl Plan {
    pub fn setup(&self, first: usize, second: usize) -> i64 {
        self.setups.get(self.steps[first].kind).map_or(0, |row| row[self.steps[second].kind])
    }

    /// Whether each step from `first` to `last` ends before the next.
    pub fn in_one_job(&self, first: usize, last: usize) -> bool {
        (first..last).all(|k| self.precedences.iter().any(|arc| (arc.0, arc.1) == (k, k + 1) && arc.2 >= 0))
    }

    /// Whether step `a` can take this start and way beside the `others`, each `(step, start, way)`.
    fn fits(&self, a: usize, start: i64, way: &Way, others: &[(usize, i64, &Way)]) -> bool {
        let end = start + way.length;
        let apart = |&(b, begins, other): &(usize, i64, &Way)| {
            way.machine.is_none()
                || way.machine != other.machine
                || end + self.setup(a, b) <= begins
                || begins + other.length + self.setup(b, a) <= start
        };
        let within = |time: i64, pool: usize| {
            let running = others.iter().filter(|(_, begins, other)| (*begins..begins + other.length).contains(&time));
            way.needs[pool] + running.map(|other| other.2.needs[pool]).sum::<i64>() <= self.capacities[pool]
        };
        others.iter().all(apart)
            && (0..self.capacities.len()).all(|pool| (start..end).all(|time| within(time, pool)))
            && self
                .downtime
                .iter()
                .all(|&(machine, from, to)| way.machine != Some(machine) || end <= from || to <= start)
    }

    /// The objective, if the timing breaks no rule.
    pub fn value(&self, timing: &Timing) -> Option<i64> {
        let all: Vec<_> =
            timing.iter().enumerate().map(|(a, &(start, way))| (a, start, &self.steps[a].ways[way])).collect();
        let end = |a: usize| all[a].1 + all[a].2.length;
        let price: i64 = all.iter().map(|step| step.2.price).sum();
        let sound = |&(a, start, way): &(usize, i64, &Way)| {
            let Step { release, deadline, .. } = self.steps[a];
            release <= start && end(a) <= deadline.unwrap_or(self.horizon) && self.fits(a, start, way, &all[..a])
        };
        let feasible = all.iter().all(sound)
            && self.precedences.iter().all(|&(a, b, gap)| end(a) + gap <= all[b].1)
            && self.budget.is_none_or(|budget| price <= budget);
        let tardiness = |&(a, weight, due): &(usize, i64, i64)| weight * (end(a) - due).max(0);
        feasible.then(|| match &self.goal {
            Goal::Makespan => (0..all.len()).map(end).max().unwrap(),
            Goal::Tardiness(terms) => price + terms.iter().map(tardiness).sum::<i64>(),
            Goal::WorstTardiness(terms) => terms.iter().map(tardiness).max().unwrap(),
            Goal::Completion(terms) => price + terms.iter().map(|&(a, weight)| weight * end(a)).sum::<i64>(),
        })
    }

    /// The optimum over every order of the steps and every way, each step at the first time that fits.
    pub fn optimum(&self) -> Option<i64> {
        self.extend(&mut Vec::new())
    }

    fn extend<'a>(&'a self, placed: &mut Vec<(usize, i64, &'a Way)>) -> Option<i64> {
        if placed.len() == self.steps.len() {
            let mut timing = vec![(0, 0); placed.len()];
            for &(a, start, way) in placed.iter() {
                timing[a] = (start, self.steps[a].ways.iter().position(|other| std::ptr::eq(other, way)).unwrap());
            }
            return self.value(&timing);
        }
        let mut values = Vec::new();
        for (a, step) in self.steps.iter().enumerate() {
            let end = |b: usize| placed.iter().find(|other| other.0 == b).map(|other| other.1 + other.2.length);
            let mut waits = self.precedences.iter().filter(|arc| arc.1 == a);
            let ready = waits.try_fold(step.release, |ready, &(b, _, gap)| Some(ready.max(end(b)? + gap)));
            let Some(ready) = ready.filter(|_| end(a).is_none()) else { continue };
            for way in &step.ways {
                let Some(start) = (ready..self.horizon).find(|&start| self.fits(a, start, way, placed)) else {
                    continue;
                };
                placed.push((a, start, way));
                values.extend(self.extend(placed));
                placed.pop();
            }
        }
        values.into_iter().min()
    }

    /// Jobs of steps in a chain, each step with up to `ways` of the machines, from time `origin`.
    pub fn shop(rng: &mut Rng, jobs: usize, length: usize, machines: usize, ways: usize, origin: i64) -> Self {
        let mut plan = Self { machines, horizon: origin + 20 * (jobs * length) as i64, ..Self::default() };
        for a in 0..jobs * length {
            let count = rng.usize(1..=ways);
            let chosen = rng.choose_multiple(0..machines, count);
            let ways =
                chosen.into_iter().map(|k| Way { machine: Some(k), length: rng.i64(1..8), ..Way::default() }).collect();
            plan.steps.push(Step { ways, release: origin, ..Step::default() });
            if a % length > 0 {
                plan.precedences.push((a - 1, a, 0));
            }
        }
        plan
    }
}
