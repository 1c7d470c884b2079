//! Finds the machines of a model that keeps its tasks apart pair by pair.

mod cliques;
mod pairs;

use std::collections::VecDeque;

use hashbrown::HashMap;
use orthant_core::problem::{Alternative, Global, Literal, NoOverlap, Problem, Task};

use super::buckets::Buckets;
use super::columns::Columns;
use super::difference::{Difference, Lengths, differences};

/// The most precedences that are followed from one task.
const MOST_STEPS: usize = 1000;

/// The scheduling constraints that hold at every feasible point of `problem`, as far as they are recognised. Only
/// integer columns can be the times of their tasks.
pub(crate) fn detect(problem: &Problem) -> Vec<Global> {
    let columns = Columns::new(problem);
    let differences = differences(problem, &columns, &Lengths::new());
    if differences.is_empty() {
        return Vec::new();
    }
    let rows = Rows::new(columns, differences);
    let machines = cliques::machines(&rows, &pairs::pairs(problem, &rows));
    let alternatives = alternatives(&rows.columns, &machines);
    machines.into_iter().map(Global::NoOverlap).chain(alternatives.into_iter().map(Global::Alternative)).collect()
}

/// The tasks whose options all have the same times. With other lengths, the whole would need a column for its end.
fn alternatives(columns: &Columns, machines: &[NoOverlap]) -> Vec<Alternative> {
    let optional = machines.iter().flat_map(|machine| &machine.tasks).filter_map(|task| Some((task.present?, *task)));
    let mut options: Vec<_> = optional.filter(|(l, _)| l.value && columns.is_exact(l.column)).collect();
    let owner = |(literal, task): &(Literal, Task)| (columns.group(literal.column), task.start.column);
    options.sort_by_key(|option| (owner(option), option.0));
    options.dedup_by_key(|option| (owner(option), option.0));
    let alternative = |options: &[(Literal, Task)]| {
        let whole = Task { present: None, ..options[0].1 };
        let alike = options.iter().all(|option| (option.1.start, option.1.end) == (whole.start, whole.end));
        let complete = options.len() == columns.members(options[0].0.column).len();
        (alike && complete).then(|| Alternative { whole, options: options.iter().map(|option| option.1).collect() })
    };
    options.chunk_by(|a, b| owner(a) == owner(b)).filter_map(alternative).collect()
}

/// The differences, indexed to follow chains of them.
struct Rows {
    columns: Columns,
    differences: Vec<Difference>,
    /// By `from`, and then in order of `to`: `(to, position)`.
    leaving: Buckets<(u32, usize)>,
    /// By `from`: `(to, lag)` for those that always bind with a lag of at least 0.
    firm: Buckets<(u32, f64)>,
}

impl Rows {
    fn new(columns: Columns, differences: Vec<Difference>) -> Self {
        let count = columns.lower.len();
        let mut leaving: Vec<_> = differences.iter().enumerate().map(|(k, d)| (d.from as usize, (d.to, k))).collect();
        leaving.sort_unstable();
        let lags = differences.iter().map(|d| (d.from as usize, (d.to, d.least(&columns, &[]))));
        let firm = Buckets::new(count, lags.filter(|entry| entry.1.1 >= 0.0));
        Self { leaving: Buckets::new(count, leaving), firm, columns, differences }
    }

    fn between(&self, from: u32, to: u32) -> impl Iterator<Item = &Difference> {
        let leaving = &self.leaving[from as usize];
        let first = leaving.partition_point(|entry| entry.0 < to);
        leaving[first..].iter().take_while(move |entry| entry.0 == to).map(|entry| &self.differences[entry.1])
    }

    fn has_step(&self, from: u32, to: u32) -> bool {
        self.between(from, to).next().is_some()
    }

    /// The least that `x[to] − x[from]` can be by one difference, when the `assumed` literals hold.
    fn step(&self, from: u32, to: u32, assumed: &[Literal]) -> f64 {
        if from == to {
            return 0.0;
        }
        self.between(from, to).map(|d| d.least(&self.columns, assumed)).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Columns that come after `from` when the `assumed` literals hold, each with a lag that is certain.
    fn later(&self, from: u32, assumed: &[Literal]) -> HashMap<u32, f64> {
        let lag = |&(to, k): &(u32, usize)| (to, self.differences[k].least(&self.columns, assumed));
        let mut queue: VecDeque<_> = self.leaving[from as usize].iter().map(lag).filter(|step| step.1 >= 0.0).collect();
        let (mut later, mut steps) = (HashMap::new(), 0);
        while let Some((column, lag)) = queue.pop_front() {
            if later.get(&column).is_none_or(|&known| lag > known) {
                later.insert(column, lag);
                let onward = self.firm[column as usize].iter().take(MOST_STEPS.saturating_sub(steps));
                steps += onward.len();
                queue.extend(onward.map(|&(to, step)| (to, lag + step)));
            }
        }
        later
    }
}
