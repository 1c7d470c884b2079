//! Branching on the order of two tasks. A pair gets its literal only when the earliest-start schedule has it overlap.

use hashbrown::HashMap;
use orthant_core::problem::{Constraint, Problem};

use super::branching::Phases;
use crate::constraints::Machine;
use crate::engine::{Bound, Bounds, Domain};

/// `(machine, task, task)`, by position.
type Pair = (u32, u32, u32);

pub(super) struct Orders {
    machines: Vec<Machine>,
    /// For each machine, `(earliest start, earliest end, task)` as last sorted.
    sequences: Vec<Vec<(f64, f64, u32)>>,
    /// For each machine, when its first overlap was at the last look. Going deeper seldom makes that earlier.
    first_overlaps: Vec<f64>,
    /// The literals for the lower task first, and for the higher.
    literals: HashMap<Pair, [Bound; 2]>,
}

impl Orders {
    pub fn new(problem: &Problem, domain: &mut Domain) -> Self {
        let machine = |constraint| if let Constraint::NoOverlap(machine) = constraint { Some(machine) } else { None };
        let machines: Vec<_> = problem.constraints().filter_map(machine).map(|it| Machine::new(it, domain)).collect();
        let sequence = |machine: &Machine| (0..machine.tasks.len() as u32).map(|task| (0.0, 0.0, task)).collect();
        Self {
            sequences: machines.iter().map(sequence).collect(),
            first_overlaps: vec![f64::NEG_INFINITY; machines.len()],
            machines,
            literals: HashMap::new(),
        }
    }

    pub fn backtrack(&mut self) {
        self.first_overlaps.fill(f64::NEG_INFINITY);
    }

    /// An order for the earliest two present tasks that overlap.
    pub fn next(&mut self, domain: &mut Domain, phases: &mut Phases) -> Option<Bound> {
        let mut fresh = false;
        loop {
            let times = &self.first_overlaps;
            let machine = (0..times.len()).min_by(|&a, &b| times[a].total_cmp(&times[b]))?;
            let expected = times[machine];
            domain.add_work(times.len());
            if expected == f64::INFINITY {
                if std::mem::replace(&mut fresh, true) {
                    return None;
                }
                self.backtrack();
                continue;
            }
            let found = self.first_overlap(machine, domain);
            self.first_overlaps[machine] = found.map_or(f64::INFINITY, |found| found.0);
            if let Some((_, pair)) = found.filter(|found| self.first_overlaps.iter().all(|&other| found.0 <= other)) {
                return Some(self.order(pair, domain, phases));
            }
        }
    }

    fn first_overlap(&mut self, index: usize, domain: &mut Domain) -> Option<(f64, Pair)> {
        let (machine, sequence) = (&self.machines[index], &mut self.sequences[index]);
        for entry in sequence.iter_mut() {
            let task = &machine.tasks[entry.2 as usize];
            let start = if domain.holds(task.present) { domain.least(task.start) } else { f64::INFINITY };
            (entry.0, entry.1) = (start, domain.least(task.end));
        }
        sequence.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        domain.add_work(6 * sequence.len());
        sequence.windows(2).find_map(|pair| {
            let ((start, end, a), (next_start, next_end, b)) = (pair[0], pair[1]);
            let setup = |first: u32, second: u32| machine.setup(first as usize, second as usize);
            let overlap = end + setup(a, b) > next_start && next_end + setup(b, a) > start;
            let pair = (index as u32, a.min(b), a.max(b));
            let is_open =
                || self.literals.get(&pair).is_none_or(|orders| !orders.iter().any(|&order| domain.holds(order)));
            (overlap && is_open()).then_some((next_start, pair))
        })
    }

    fn order(&mut self, pair: Pair, domain: &mut Domain, phases: &mut Phases) -> Bound {
        let (machine, a, b) = (&self.machines[pair.0 as usize], pair.1 as usize, pair.2 as usize);
        let orders = *self.literals.entry(pair).or_insert_with(|| machine.add_order(a, b, domain));
        let lower_first = self.guided(pair, phases).unwrap_or_else(|| {
            // The order that leaves more slack, or else the one that delays less.
            let [forward, backward] = [(a, b), (b, a)].map(|(first, second)| {
                let ready = domain.least(machine.tasks[first].end) + machine.setup(first, second);
                let start = machine.tasks[second].start;
                (domain.most(start) - ready, domain.least(start) - ready)
            });
            forward >= backward
        });
        let chosen = usize::from(!lower_first);
        phases.prefer(orders[1 - chosen].negated());
        phases.prefer(orders[chosen]);
        orders[chosen]
    }

    /// Whether the guide has the pair's lower task first.
    fn guided(&self, pair: Pair, phases: &Phases) -> Option<bool> {
        let tasks = &self.machines[pair.0 as usize].tasks;
        let middle =
            |task: u32| Some(phases.guide(tasks[task as usize].start)? + phases.guide(tasks[task as usize].early_end)?);
        Some(middle(pair.1)? <= middle(pair.2)?)
    }

    /// Sets the phases of the literals so far by a new guide.
    pub fn follow_guide(&self, phases: &mut Phases) {
        for (&pair, orders) in &self.literals {
            let tasks = &self.machines[pair.0 as usize].tasks;
            let absent = [pair.1, pair.2].iter().any(|&task| phases.guide_refutes(tasks[task as usize].present));
            if let Some(lower_first) = self.guided(pair, phases) {
                phases.prefer(orders[usize::from(lower_first)].negated());
                let order = orders[usize::from(!lower_first)];
                phases.prefer(if absent { order.negated() } else { order });
            }
        }
    }
}
