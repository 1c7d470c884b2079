//! The ways in which a model may state a plan.

use orthant_core::problem::{
    Alternative, Cumulative, Global, Indicator, Literal, NoOverlap, Parts, Problem, Row, Setups, Shifted, Task,
};

use super::plan::{Goal, Plan, Timing};
use crate::subsolver::Candidate;
use crate::testing::samples::Sample;

const INF: f64 = f64::INFINITY;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spelling {
    /// Intervals with `alternative`, and columns for their ends and lengths.
    Alternatives,
    /// Optional intervals whose starts are tied to the step's by implications.
    Linked,
    /// Optional intervals that share the step's start.
    SharedStart,
    /// `either` for each pair, under the two steps' options.
    Either,
    /// The same, with a column for each end.
    EitherWithEnds,
    /// An order binary for each pair, with big-M rows.
    BigM,
}

impl Spelling {
    pub const GLOBAL: [Self; 3] = [Self::Alternatives, Self::Linked, Self::SharedStart];
    pub const PAIRWISE: [Self; 3] = [Self::Either, Self::EitherWithEnds, Self::BigM];
}

/// Terms and a constant.
type Sum = (Vec<(u32, f64)>, f64);

pub struct Model {
    pub sample: Sample,
    pub starts: Vec<u32>,
    /// By step and way; `None` where there is only one.
    pub chosen: Vec<Vec<Option<Literal>>>,
    ends: Vec<Sum>,
}

pub fn task(start: u32, length: i64, present: Option<Literal>) -> Task {
    let end = Shifted { column: Some(start), offset: length as f64 };
    Task { start: Shifted::column(start), end, length: Shifted::constant(length as f64), present }
}

impl Model {
    pub fn new(plan: &Plan, spelling: Spelling) -> Self {
        let mut model = Self { sample: Sample::default(), starts: Vec::new(), chosen: Vec::new(), ends: Vec::new() };
        let tasks: Vec<_> = (0..plan.steps.len()).map(|a| model.step(plan, a, spelling)).collect();
        for &(a, b, gap) in &plan.precedences {
            let row = model.after(a, model.starts[b], gap);
            model.sample.rows.push(row);
        }
        let ways = || {
            plan.steps
                .iter()
                .enumerate()
                .flat_map(|(a, step)| step.ways.iter().enumerate().map(move |(w, way)| (a, w, way)))
        };
        for machine in 0..plan.machines {
            let members: Vec<_> =
                ways().filter(|way| way.2.machine == Some(machine)).map(|way| (way.0, way.1)).collect();
            if Spelling::PAIRWISE.contains(&spelling) {
                for (k, &first) in members.iter().enumerate() {
                    members[..k].iter().for_each(|&second| model.keep_apart(plan, [first, second], spelling));
                }
                continue;
            }
            let [start, length] = [|d: &(usize, i64, i64)| d.1, |d: &(usize, i64, i64)| d.2 - d.1]
                .map(|f| move |d| Shifted::constant(f(d) as f64));
            let down = plan.downtime.iter().filter(|down| down.0 == machine);
            let down = down.map(|d| Task {
                start: start(d),
                end: Shifted::constant(d.2 as f64),
                length: length(d),
                present: None,
            });
            let setups = (!plan.setups.is_empty()).then(|| Setups {
                kinds: members.iter().map(|&(a, _)| plan.steps[a].kind as u32).collect(),
                count: plan.setups.len(),
                times: plan.setups.iter().flatten().map(|&time| time as f64).collect(),
            });
            let tasks = members.iter().map(|&(a, w)| tasks[a][w]).chain(down).collect();
            model.sample.logic.globals.push(Global::NoOverlap(NoOverlap { tasks, setups }));
        }
        for (pool, &capacity) in plan.capacities.iter().enumerate() {
            let (tasks, amounts) = ways().map(|(a, w, way)| (tasks[a][w], way.needs[pool] as f64 / 4.0)).unzip();
            let capacity = Shifted::constant(capacity as f64 / 4.0);
            model.sample.logic.globals.push(Global::Cumulative(Cumulative { tasks, amounts, capacity }));
        }
        let prices: Vec<_> =
            ways().filter_map(|(a, w, way)| Some((model.chosen[a][w]?.column, way.price as f64))).collect();
        if let Some(budget) = plan.budget {
            model.sample.row(prices.iter().copied().filter(|term| term.1 != 0.0), -INF, budget as f64);
        }
        model.goal(plan, &prices);
        model
    }

    /// Adds a step's columns, and returns a task for each way.
    fn step(&mut self, plan: &Plan, a: usize, spelling: Spelling) -> Vec<Task> {
        let (step, sample) = (&plan.steps[a], &mut self.sample);
        let (release, horizon) = (step.release as f64, plan.horizon as f64);
        let start = sample.column(true, release, horizon, 0.0);
        let several = step.ways.len() > 1;
        let binary = |_| several.then(|| Literal { column: sample.column(true, 0.0, 1.0, 0.0), value: true });
        let chosen: Vec<_> = step.ways.iter().map(binary).collect();
        let lengths = step.ways.iter().zip(&chosen).filter_map(|(way, on)| Some(((*on)?.column, way.length as f64)));
        let mut end: Sum = (
            [(start, 1.0)].into_iter().chain(lengths).collect(),
            if several { 0.0 } else { step.ways[0].length as f64 },
        );
        let own_starts = several && matches!(spelling, Spelling::Alternatives | Spelling::Linked);
        let option = |(way, &on): (&super::plan::Way, _)| {
            task(if own_starts { sample.column(true, 0.0, horizon, 0.0) } else { start }, way.length, on)
        };
        let options: Vec<_> = step.ways.iter().zip(&chosen).map(option).collect();
        if several && spelling == Spelling::Alternatives {
            let (last, length) = (sample.column(true, release, horizon, 0.0), sample.column(true, 0.0, 1e3, 0.0));
            sample.row([(start, 1.0), (length, 1.0), (last, -1.0)], 0.0, 0.0);
            let [start, end_at, length] = [start, last, length].map(Shifted::column);
            let whole = Task { start, end: end_at, length, present: None };
            sample.logic.globals.push(Global::Alternative(Alternative { whole, options: options.clone() }));
            end = (vec![(last, 1.0)], 0.0);
        } else if several {
            sample.row(chosen.iter().flatten().map(|on| (on.column, 1.0)), 1.0, 1.0);
        }
        for option in options.iter().filter(|_| several && spelling == Spelling::Linked) {
            let row = Row { terms: vec![(option.start.column.unwrap(), 1.0), (start, -1.0)], lower: 0.0, upper: 0.0 };
            sample.logic.indicators.push(Indicator { when: option.present.unwrap(), row });
        }
        if spelling == Spelling::EitherWithEnds {
            let last = sample.column(true, release, horizon, 0.0);
            sample.row(end.0.iter().copied().chain([(last, -1.0)]), -end.1, -end.1);
            end = (vec![(last, 1.0)], 0.0);
        }
        sample.row(end.0.clone(), -INF, step.deadline.unwrap_or(plan.horizon) as f64 - end.1);
        self.starts.push(start);
        self.chosen.push(chosen);
        self.ends.push(end);
        options
    }

    /// The row `end[a] + gap ≤ x[column]`.
    fn after(&self, a: usize, column: u32, gap: i64) -> Row {
        let (terms, constant) = &self.ends[a];
        Row {
            terms: terms.iter().copied().chain([(column, -1.0)]).collect(),
            lower: -INF,
            upper: -constant - gap as f64,
        }
    }

    fn keep_apart(&mut self, plan: &Plan, pair: [(usize, usize); 2], spelling: Spelling) {
        let [a, b] = pair.map(|way| way.0);
        if plan.setups.is_empty() && plan.in_one_job(b, a) {
            return;
        }
        let present: Vec<_> = pair.iter().filter_map(|&(a, w)| self.chosen[a][w]).map(|on| on.column).collect();
        let mut rows = [(a, b), (b, a)].map(|(a, b)| self.after(a, self.starts[b], plan.setup(a, b)));
        let sample = &mut self.sample;
        let first = Literal { column: sample.column(true, 0.0, 1.0, 0.0), value: true };
        if spelling == Spelling::BigM {
            let big = 1e6;
            for (row, order) in rows.iter_mut().zip([big, -big]) {
                row.terms.push((first.column, order));
                row.upper += order.max(0.0) + big * present.len() as f64;
                for &on in &present {
                    match row.terms.iter_mut().find(|term| term.0 == on) {
                        Some(term) => term.1 += big,
                        None => row.terms.push((on, big)),
                    }
                }
            }
            return sample.rows.extend(rows);
        }
        let mut second = !first;
        if !present.is_empty() {
            let both = sample.column(true, 0.0, 1.0, 0.0);
            second = Literal { column: sample.column(true, 0.0, 1.0, 0.0), value: true };
            present.iter().for_each(|&on| sample.row([(both, 1.0), (on, -1.0)], -INF, 0.0));
            sample.row(present.iter().map(|&on| (on, -1.0)).chain([(both, 1.0)]), 1.0 - present.len() as f64, INF);
            sample.row([(first.column, 1.0), (second.column, 1.0), (both, -1.0)], 0.0, 0.0);
        }
        sample
            .logic
            .indicators
            .extend([first, second].into_iter().zip(rows).map(|(when, row)| Indicator { when, row }));
    }

    fn goal(&mut self, plan: &Plan, prices: &[(u32, f64)]) {
        let worst = self.sample.column(true, 0.0, INF, 1.0);
        match &plan.goal {
            Goal::Makespan => (0..plan.steps.len()).for_each(|a| self.sample.rows.push(self.after(a, worst, 0))),
            Goal::Tardiness(terms) | Goal::WorstTardiness(terms) => {
                let mut weighted = Vec::new();
                for &(a, weight, due) in terms {
                    let late = self.sample.column(false, 0.0, INF, 0.0);
                    self.sample.rows.push(self.after(a, late, -due));
                    weighted.push((late, weight as f64));
                }
                if let Goal::WorstTardiness(_) = plan.goal {
                    return weighted.into_iter().for_each(|term| self.sample.row([term, (worst, -1.0)], -INF, 0.0));
                }
                self.sample.row(weighted.into_iter().chain([(worst, -1.0)]), 0.0, 0.0);
            }
            Goal::Completion(terms) => {
                for &(a, weight) in terms {
                    self.ends[a].0.iter().for_each(|&(j, value)| self.sample.cost[j as usize] += weight as f64 * value);
                }
            }
        }
        if !matches!(plan.goal, Goal::Makespan) {
            prices.iter().for_each(|&(j, price)| self.sample.cost[j as usize] += price);
        }
    }

    /// The problem, with the constraints that are detected in it.
    pub fn problem(&self) -> Problem {
        let problem = self.sample.problem();
        let mut parts = Parts::of(&problem);
        std::sync::Arc::make_mut(&mut parts.logic).globals.extend(crate::scheduling::detect(&problem));
        parts.into_problem()
    }

    /// The candidate's values, with NaN for the columns that it leaves out.
    pub fn point(&self, candidate: &Candidate) -> Vec<f64> {
        let mut point = vec![f64::NAN; self.sample.cost.len()];
        candidate.iter().for_each(|&(j, value)| point[j as usize] = value);
        point
    }

    /// The timing at a point, unless that leaves out a start or an option.
    pub fn timing(&self, point: &[f64]) -> Option<Timing> {
        let step = |(&start, chosen): (&u32, &Vec<Option<Literal>>)| {
            let way = chosen.iter().position(|on| on.is_none_or(|on| on.holds(point)))?;
            Some(point[start as usize]).filter(|start| !start.is_nan()).map(|start| (start as i64, way))
        };
        self.starts.iter().zip(&self.chosen).map(step).collect()
    }
}
