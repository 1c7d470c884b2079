//! Cuts for jobs that a set of `either` statements keeps from overlapping (Dyer and Wolsey; Applegate and Cook).
//!
//! A job starts no sooner than a time `r` plus the work, after `r`, of the jobs that precede it on its machine. In the
//! same way, a column that follows all of them, such as the makespan, leaves room for the jobs that come after.

use std::collections::{BTreeMap, VecDeque};

use hashbrown::HashSet;
use orthant_core::problem::{Literal, Problem};

use super::context::{Budget, SeparationContext};
use super::disjunctive::{Choices, literal_term};
use super::tolerance::ON_BOUND;
use super::{Round, Separator};

/// The rows of a block that are looked at for a precedence.
const ROWS_OF_BLOCK: usize = 8;

/// The work of a search through the precedences: a fixed amount, and so much for each job or row.
const WORK: (usize, usize) = (1_000_000, 20);

/// The most objective columns from which tails are measured.
const MOST_ENDS: usize = 4;
/// The most jobs taken for one machine.
const MOST_JOBS: usize = 100;

/// `(earlier, later, gap)` for `x[earlier] + gap ≤ x[later]`.
type Precedence = (u32, u32, f64);

#[derive(Clone)]
struct Machine {
    /// The start and the duration of each job.
    jobs: Vec<(u32, f64)>,
    /// At `i · jobs + j`, the literal that holds exactly when job `i` precedes job `j`.
    before: Vec<Option<Literal>>,
}

#[derive(Clone)]
pub(super) struct Sequencing {
    machines: Vec<Machine>,
    /// Objective columns, each with how far it must lie beyond every column, or `−∞`.
    ends: Vec<(u32, Vec<f64>)>,
}

fn precedence(terms: &[(u32, f64)], limit: f64) -> Option<Precedence> {
    let &[(a, x), (b, y)] = terms else { return None };
    (x == -y && limit.is_finite()).then(|| if x > 0.0 { (a, b, -limit / x) } else { (b, a, -limit / y) })
}

impl Sequencing {
    pub(super) fn new(problem: &Problem, choices: &Choices) -> Self {
        let mut order = BTreeMap::new();
        let gaps = |literal: Literal| {
            choices.rows_of(literal).iter().take(ROWS_OF_BLOCK).filter_map(|row| precedence(&row.terms, row.limit))
        };
        for blocks in &choices.disjunctions {
            let &[first, second] = &blocks[..] else { continue };
            for (i, j, gap) in gaps(first).filter(|p| p.2 > 0.0) {
                if let Some(back) = gaps(second).find(|p| (p.0, p.1) == (j, i) && p.2 > 0.0) {
                    order.extend([((i, j), (first, gap)), ((j, i), (second, back.2))]);
                }
            }
        }
        let machines = machines(&order);
        let ends = if machines.is_empty() { Vec::new() } else { ends(problem) };
        Self { machines, ends }
    }

    /// The binaries that order two jobs of a machine.
    pub(super) fn columns(&self) -> HashSet<u32> {
        self.machines.iter().flat_map(|machine| machine.before.iter().flatten()).map(|literal| literal.column).collect()
    }
}

impl Separator for Sequencing {
    fn name(&self) -> &'static str {
        "sequencing cuts"
    }

    fn separate(&mut self, cx: &mut SeparationContext, _: &mut Round<'_>, mut budget: Budget) {
        for machine in &self.machines {
            let starts = machine.jobs.iter().map(|job| *cx.lp.variable(job.0));
            let heads: Vec<_> = starts.clone().map(|start| start.lower).collect();
            let deadlines: Vec<_> = starts.zip(&machine.jobs).map(|(start, job)| -start.upper - job.1).collect();
            let tails = |distance: &[f64]| machine.jobs.iter().map(|job| distance[job.0 as usize] - job.1).collect();
            let tails: Vec<(_, Vec<_>)> = self.ends.iter().map(|(end, distance)| (*end, tails(distance))).collect();
            for (k, &(start, duration)) in machine.jobs.iter().enumerate() {
                if !budget.remains(cx) {
                    return;
                }
                machine.cut(k, &heads, true, (&[(start, -1.0)], 0.0), cx);
                machine.cut(k, &deadlines, false, (&[(start, 1.0)], -duration), cx);
                for (end, tails) in &tails {
                    machine.cut(k, tails, false, (&[(start, 1.0), (*end, -1.0)], -duration), cx);
                }
            }
        }
    }
}

impl Machine {
    /// Offers `terms + r + (the work beyond r on one side of job k) ≤ limit` for the best `r`. Each job keeps its
    /// `margin` from the beginning of time if `preceding`, and otherwise from the end.
    fn cut(
        &self,
        k: usize,
        margins: &[f64],
        preceding: bool,
        (terms, limit): (&[(u32, f64)], f64),
        cx: &mut SeparationContext,
    ) {
        let (count, lp) = (self.jobs.len(), &cx.lp);
        let work = |r: f64| {
            (0..count).filter_map(move |j| {
                let literal = self.before[if preceding { j * count + k } else { k * count + j }]?;
                let beyond = self.jobs[j].1 - (r - margins[j]).max(0.0);
                (beyond > 0.0).then_some((literal, beyond))
            })
        };
        cx.spent += (count * count) as u64;
        let load = |r: f64| r + work(r).map(|(literal, beyond)| beyond * lp.truth(literal)).sum::<f64>();
        let thresholds = margins.iter().filter(|r| r.is_finite() && **r <= margins[k]);
        let Some((load, r)) = thresholds.map(|&r| (load(r), r)).max_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        let value: f64 = terms.iter().map(|&(column, value)| value * lp.variable(column).value).sum();
        if value + load > limit + ON_BOUND {
            let others = work(r).map(|(literal, beyond)| literal_term(literal, beyond));
            let limit = limit - r - others.clone().map(|term| term.1).sum::<f64>();
            cx.output.offer(terms.iter().copied().chain(others.map(|term| term.0)), limit, lp);
        }
    }
}

/// Covers the pairs that may not overlap by groups of three or more jobs, no two of which may.
fn machines(order: &BTreeMap<(u32, u32), (Literal, f64)>) -> Vec<Machine> {
    let (mut covered, mut machines) = (HashSet::new(), Vec::new());
    let mut work = WORK.0 + WORK.1 * order.len();
    for &(first, second) in order.keys().filter(|pair| pair.0 < pair.1) {
        if covered.contains(&(first, second)) {
            continue;
        }
        let mut starts = vec![first, second];
        for (&(_, other), _) in order.range((first, 0)..=(first, u32::MAX)) {
            work = work.saturating_sub(starts.len());
            if starts.len() < MOST_JOBS && starts[1..].iter().all(|&start| order.contains_key(&(start, other))) {
                starts.push(other);
            }
        }
        let pairs = starts.iter().flat_map(|&i| starts.iter().map(move |&j| (i, j)));
        covered.extend(pairs.clone());
        if starts.len() > 2 {
            let duration = |i| starts.iter().filter_map(|&j| order.get(&(i, j))).fold(f64::INFINITY, |p, e| e.1.min(p));
            let jobs = starts.iter().map(|&start| (start, duration(start))).collect();
            machines.push(Machine { jobs, before: pairs.map(|pair| order.get(&pair).map(|entry| entry.0)).collect() });
        }
        if work == 0 {
            break;
        }
    }
    machines
}

/// The costliest columns, each with the longest chains of the problem's precedence rows that end at it.
fn ends(problem: &Problem) -> Vec<(u32, Vec<f64>)> {
    let mut earlier = vec![Vec::new(); problem.num_columns()];
    for (row, line) in problem.matrix().rows().iter().enumerate().filter(|(_, line)| line.len() == 2) {
        for (sign, limit) in [(1.0, problem.row_upper()[row]), (-1.0, -problem.row_lower()[row])] {
            let terms = [0, 1].map(|k| (line.indices[k], sign * line.values[k]));
            if let Some((from, to, gap)) = precedence(&terms, limit) {
                earlier[to as usize].push((from as usize, gap));
            }
        }
    }
    let cost = problem.cost();
    let mut columns: Vec<_> = (0..cost.len()).filter(|&j| cost[j] > 0.0 && !earlier[j].is_empty()).collect();
    columns.sort_by(|&a, &b| cost[b].total_cmp(&cost[a]));
    let distances = |end: usize| {
        let (mut distance, mut queue) = (vec![f64::NEG_INFINITY; cost.len()], VecDeque::from([end]));
        distance[end] = 0.0;
        // Any chain is valid, so the search may stop early, as it must on a cycle.
        let mut work = WORK.1 * problem.num_rows();
        while let Some(column) = queue.pop_front().filter(|_| work > 0) {
            work = work.saturating_sub(earlier[column].len());
            for &(from, gap) in &earlier[column] {
                if distance[column] + gap > distance[from] + ON_BOUND {
                    distance[from] = distance[column] + gap;
                    queue.push_back(from);
                }
            }
        }
        (end as u32, distance)
    };
    columns.into_iter().take(MOST_ENDS).map(distances).collect()
}
