//! Routing problems from plain data, spelled in several ways, with a checker that knows only the data.

use orthant_core::problem::{Circuit, Global, Indicator, Literal, Logic, Matrix, Parts, Problem, RouteArc, Row};

const INFINITY: f64 = f64::INFINITY;

/// Node 0 is the depot. A list that is empty does not apply.
#[derive(Clone, Debug, Default)]
pub(super) struct Instance {
    pub is_tour: bool,
    /// `None` where there is no arc. The diagonal is the cost of leaving a node out.
    pub cost: Vec<Vec<Option<f64>>>,
    pub fleet: Option<(f64, f64)>,
    pub demand: Vec<f64>,
    pub capacity: f64,
    pub windows: Vec<(f64, f64)>,
    pub travel: Vec<Vec<f64>>,
    pub fixed: Vec<(usize, usize)>,
    pub sides: Vec<Side>,
    /// With windows: the time after which a customer is late and what a unit of that costs, what a unit of the last
    /// return costs, and pairs of customers of which the second comes no earlier.
    pub lateness: Vec<(f64, f64)>,
    pub makespan: f64,
    pub orders: Vec<(usize, usize)>,
}

/// Limits on a sum over arcs.
#[derive(Clone, Debug)]
pub(super) struct Side {
    pub terms: Vec<((usize, usize), f64)>,
    pub limits: (f64, f64),
}

/// How an instance is written down.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spelling {
    /// Degree rows, and no global constraint.
    pub by_rows: bool,
    /// With degree rows: as many arcs out as in, for the second of them.
    pub balanced: bool,
    pub big_m: bool,
    /// Loads are equal to their sums, not at least those.
    pub equal: bool,
    /// The load is what is left, and falls along a route.
    pub falling: bool,
    /// The load is taken before a stop, not after it.
    pub before: bool,
    pub integer: bool,
    /// Each implication is multiplied by -3.
    pub scaled: bool,
    /// The depot has columns for the times of leaving and of returning.
    pub depot_columns: bool,
    /// Each customer has a second column, for leaving, a unit of time after the first.
    pub departures: bool,
    /// The objective is a column that a row sets equal to the cost.
    pub total: bool,
}

#[derive(Default)]
struct Builder {
    columns: Vec<(f64, f64, f64, bool)>,
    rows: Vec<Row>,
    logic: Logic,
    spelling: Spelling,
}

impl Builder {
    fn column(&mut self, lower: f64, upper: f64, cost: f64, integer: bool) -> u32 {
        self.columns.push((lower, upper, cost, integer));
        self.columns.len() as u32 - 1
    }

    fn row(&mut self, terms: impl IntoIterator<Item = (u32, f64)>, (lower, upper): (f64, f64)) {
        self.rows.push(Row { terms: terms.into_iter().collect(), lower, upper });
    }

    /// While `arc` is chosen, the sum is at least `least`.
    fn implies(&mut self, arc: u32, terms: &[(u32, f64)], least: f64) {
        let bound =
            |&(j, value): &(u32, f64)| (value * self.columns[j as usize].0).min(value * self.columns[j as usize].1);
        let slack = least - terms.iter().map(bound).sum::<f64>();
        if slack <= 0.0 {
            return;
        }
        let mut row = Row { terms: terms.to_vec(), lower: least, upper: INFINITY };
        if self.spelling.big_m {
            row.terms.push((arc, -slack));
            row.lower -= slack;
        }
        if self.spelling.scaled {
            row.terms.iter_mut().for_each(|term| term.1 *= -3.0);
            (row.lower, row.upper) = (-INFINITY, -3.0 * row.lower);
        }
        match self.spelling.big_m {
            true => self.rows.push(row),
            false => self.logic.indicators.push(Indicator { when: Literal { column: arc, value: true }, row }),
        }
    }
}

impl Instance {
    pub fn nodes(&self) -> usize {
        self.cost.len()
    }

    /// The problem and its circuit, whose arcs are its first columns.
    pub fn problem(&self, spelling: Spelling) -> (Problem, Circuit) {
        let (n, mut model) = (self.nodes(), Builder { spelling, ..Builder::default() });
        let (mut arcs, mut costs, mut columns) = (Vec::new(), Vec::new(), vec![vec![None; n]; n]);
        for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
            if let Some(cost) = self.cost[i][j] {
                let lower = f64::from(self.fixed.contains(&(i, j)));
                let column = model.column(lower, 1.0, if spelling.total { 0.0 } else { cost }, true);
                arcs.push(RouteArc { from: i as u32, to: j as u32, column });
                costs.push((column, cost));
                columns[i][j] = Some(column);
            }
        }
        if spelling.total {
            let total = model.column(-INFINITY, INFINITY, 1.0, false);
            model.row(costs.into_iter().chain([(total, -1.0)]), (0.0, 0.0));
        }
        let columns = &columns;
        let out = |i: usize, value: f64| (0..n).filter_map(move |j| Some((columns[i][j]?, value)));
        for i in (usize::from(!self.is_tour)..n).filter(|_| spelling.by_rows) {
            let into = (0..n).filter_map(|j| Some((columns[j][i]?, 1.0)));
            model.row(into.clone(), (1.0, 1.0));
            match spelling.balanced && columns[i][i].is_none() {
                true => model.row(into.chain(out(i, -1.0)), (0.0, 0.0)),
                false => model.row(out(i, 1.0), (1.0, 1.0)),
            }
        }
        if let Some(fleet) = self.fleet {
            model.row(out(0, 1.0).filter(|term| Some(term.0) != columns[0][0]), fleet);
        }
        for side in &self.sides {
            model.row(side.terms.iter().filter_map(|&((i, j), value)| Some((columns[i][j]?, value))), side.limits);
        }
        let moves =
            || arcs.iter().map(|arc| (arc.from as usize, arc.to as usize, arc.column)).filter(|arc| arc.0 != arc.1);
        if !self.demand.is_empty() {
            let sign = if spelling.falling { -1.0 } else { 1.0 };
            let mut column = |&demand: &f64| {
                let (a, b) = if spelling.before { (0.0, self.capacity - demand) } else { (demand, self.capacity) };
                let (a, b) = if spelling.falling { (self.capacity - b, self.capacity - a) } else { (a, b) };
                model.column(a, b, 0.0, spelling.integer)
            };
            let load: Vec<u32> = self.demand.iter().map(&mut column).collect();
            for (i, j, arc) in moves().filter(|arc| arc.0 != 0 && arc.1 != 0) {
                let step = self.demand[if spelling.before { i } else { j }];
                model.implies(arc, &[(load[j], sign), (load[i], -sign)], step);
                if spelling.equal {
                    model.implies(arc, &[(load[j], -sign), (load[i], sign)], -step);
                }
            }
        }
        if !self.windows.is_empty() {
            let windows = self.windows.iter().chain(&self.windows[..1]);
            let time: Vec<u32> = windows.map(|&(a, b)| model.column(a, b, 0.0, spelling.integer)).collect();
            let (mut leaving, mut stays) = (time.clone(), vec![0.0; n]);
            for i in (1..n).filter(|_| spelling.departures) {
                (leaving[i], stays[i]) = (model.column(0.0, 1e3, 0.0, false), 1.0);
                model.row([(leaving[i], 1.0), (time[i], -1.0)], (1.0, INFINITY));
            }
            let makespan = (self.makespan > 0.0).then(|| model.column(0.0, 1e3, self.makespan, false));
            for (i, j, arc) in moves() {
                let (travel, (open, close)) = (self.travel[i][j] - stays[i], self.windows[0]);
                match (i, j, spelling.depot_columns) {
                    (0, _, false) => model.implies(arc, &[(time[j], 1.0)], open + travel),
                    (_, 0, false) => model.implies(arc, &[(leaving[i], -1.0)], travel - close),
                    _ => model.implies(arc, &[(time[if j == 0 { n } else { j }], 1.0), (leaving[i], -1.0)], travel),
                }
                if let Some(makespan) = makespan.filter(|_| j == 0) {
                    model.implies(arc, &[(makespan, 1.0), (time[i], -1.0)], self.travel[i][0]);
                }
            }
            for (&(due, rate), &time) in self.lateness.iter().zip(&time).skip(1) {
                let late = model.column(0.0, INFINITY, rate, false);
                model.row([(late, 1.0), (time, -1.0)], (-due, INFINITY));
            }
            self.orders.iter().for_each(|&(a, b)| model.row([(time[b], 1.0), (time[a], -1.0)], (0.0, INFINITY)));
        }
        let circuit = Circuit { nodes: n, arcs, depot: (!self.is_tour).then_some(0) };
        if !spelling.by_rows {
            model.logic.globals.push(Global::Circuit(circuit.clone()));
        }
        let Builder { columns, rows, logic, .. } = model;
        let entries =
            rows.iter().enumerate().flat_map(|(i, row)| row.terms.iter().map(move |&(j, a)| (i, j as usize, a)));
        let parts = Parts::linear(
            Matrix::from_entries(rows.len(), columns.len(), entries),
            columns.iter().map(|column| column.2).collect(),
            columns.iter().map(|column| (column.0, column.1)).unzip(),
            rows.iter().map(|row| (row.lower, row.upper)).unzip(),
        );
        let integer = columns.iter().map(|column| column.3).collect::<Vec<_>>().into();
        (Parts { integer, logic: logic.into(), ..parts }.into_problem(), circuit)
    }

    /// The cost of the chosen arcs, if they break no rule.
    pub fn worth(&self, chosen: &[(usize, usize)]) -> Option<f64> {
        self.worth_beside(chosen, 0)
    }

    /// The same, when `excused` customers may be on cycles of their own.
    pub fn worth_beside(&self, chosen: &[(usize, usize)], excused: usize) -> Option<f64> {
        let n = self.nodes();
        let (mut next, mut degrees) = (vec![0; n], vec![(0, 0); n]);
        for &(i, j) in chosen {
            (next[i], degrees[i].0) = (j, degrees[i].0 + 1);
            degrees[j].1 += 1;
        }
        let mut holds = degrees[usize::from(!self.is_tour)..].iter().all(|&degree| degree == (1, 1));
        let (mut covered, mut routes) = (chosen.iter().filter(|(i, j)| i == j && *i != 0).count(), 0.0);
        for &(_, first) in chosen.iter().filter(|&&(i, j)| holds && i == 0 && j != 0).collect::<Vec<_>>() {
            let stops = std::iter::successors(Some(first), |&stop| Some(next[stop]).filter(|&stop| stop != 0));
            let load: f64 = stops.clone().filter_map(|stop| self.demand.get(stop)).sum();
            covered += stops.count();
            holds &= load <= self.capacity;
            routes += 1.0;
        }
        let within = |value: f64, (lower, upper): (f64, f64)| lower <= value && value <= upper;
        let sum = |side: &Side| side.terms.iter().filter(|term| chosen.contains(&term.0)).map(|term| term.1).sum();
        holds &= covered + excused == n - 1
            && self.fleet.is_none_or(|fleet| within(routes, fleet))
            && (self.cost[0][0].is_none() || chosen.contains(&(0, 0)) == (routes == 0.0))
            && self.fixed.iter().all(|arc| chosen.contains(arc))
            && self.sides.iter().all(|side| within(sum(side), side.limits));
        let cost = chosen.iter().map(|&(i, j)| self.cost[i][j]).sum::<Option<f64>>().filter(|_| holds)?;
        Some(cost + if self.windows.is_empty() { 0.0 } else { self.cost_of_times(chosen)? })
    }

    /// What the earliest times cost, if they keep to the windows. The last of them is that of the last return.
    fn cost_of_times(&self, chosen: &[(usize, usize)]) -> Option<f64> {
        let n = self.nodes();
        let legs =
            chosen.iter().filter(|(i, j)| i != j).map(|&(i, j)| (i, if j == 0 { n } else { j }, self.travel[i][j]));
        let gaps = legs.chain(self.orders.iter().map(|&(a, b)| (a, b, 0.0)));
        let mut times: Vec<f64> = self.windows.iter().map(|window| window.0).chain([0.0]).collect();
        while let Some((a, b, gap)) = gaps.clone().find(|&(a, b, gap)| times[b] < times[a] + gap) {
            times[b] = Some(times[a] + gap).filter(|&time| time <= self.windows[b % n].1)?;
        }
        let late = self.lateness.iter().zip(&times).skip(1).map(|(&(due, rate), time)| rate * (time - due).max(0.0));
        Some(late.sum::<f64>() + self.makespan * times[n])
    }
}
