//! Small seeded problems with global constraints, and all their points by enumeration.

use fastrand::Rng;
use orthant_core::problem::{
    AllDifferent, Alternative, Circuit, Cumulative, Element, Global, Indicator, Literal, Logic, Matrix, NoOverlap,
    Parts, Problem, RouteArc, Row, Setups, Shifted, Table, Task,
};
use orthant_core::verify;

/// A way to draw one kind of problem.
pub(crate) type Family = fn(&mut Sample);

pub(crate) const FAMILIES: [Family; 8] = [
    Sample::machine,
    Sample::resource,
    Sample::alternatives,
    Sample::circuit,
    Sample::routes,
    Sample::all_different,
    Sample::element,
    Sample::table,
];

/// A problem being drawn. All its columns are integer and bounded.
pub(crate) struct Sample {
    pub rng: Rng,
    bounds: Vec<(f64, f64)>,
    pub rows: Vec<Row>,
    pub logic: Logic,
    /// Where time begins.
    origin: f64,
}

impl Sample {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let origin = [0.0, 0.0, -3.0, 1.7e9][rng.usize(..4)];
        Self { rng, bounds: Vec::new(), rows: Vec::new(), logic: Logic::default(), origin }
    }

    /// A problem of one family, with a few side constraints and costs of either sign.
    pub fn draw(family: Family, seed: u64) -> Problem {
        let mut sample = Self::new(seed);
        family(&mut sample);
        (0..sample.rng.usize(..3)).for_each(|_| sample.side_constraint());
        let cost = (0..sample.bounds.len()).map(|_| sample.number(-2, 4)).collect();
        sample.problem(cost)
    }

    pub fn problem(self, cost: Vec<f64>) -> Problem {
        let entries = self
            .rows
            .iter()
            .enumerate()
            .flat_map(|(i, row)| row.terms.iter().map(move |term| (i, term.0 as usize, term.1)));
        let matrix = Matrix::from_entries(self.rows.len(), self.bounds.len(), entries);
        let limits = self.rows.iter().map(|row| (row.lower, row.upper)).unzip();
        let integer = vec![true; self.bounds.len()].into();
        Parts {
            integer,
            logic: self.logic.into(),
            ..Parts::linear(matrix, cost, self.bounds.into_iter().unzip(), limits)
        }
        .into_problem()
    }

    pub fn number(&mut self, least: i32, most: i32) -> f64 {
        f64::from(self.rng.i32(least..=most))
    }

    pub fn column(&mut self, lower: f64, upper: f64) -> u32 {
        self.bounds.push((lower, upper));
        self.bounds.len() as u32 - 1
    }

    fn literal(&mut self) -> Literal {
        Literal { column: self.column(0.0, 1.0), value: self.rng.u8(..4) > 0 }
    }

    /// A value with a few possibilities from about `least` on, and now and then a constant or a column used before.
    fn value(&mut self, least: f64, width: i32) -> Shifted {
        let (offset, lower) = (self.number(-1, 1), least + self.number(0, 2));
        let reused = self.rng.usize(..10 * self.bounds.len().max(1));
        match self.bounds.get(reused) {
            Some(bounds) => Shifted { column: Some(reused as u32), offset: lower - bounds.0 },
            None if self.rng.u8(..10) == 0 => Shifted::constant(lower),
            None => {
                let upper = lower + self.number(1, width);
                Shifted { column: Some(self.column(lower - offset, upper - offset)), offset }
            }
        }
    }

    fn task(&mut self, present: Option<Literal>, variable: bool) -> Task {
        let length = self.number(0, 6).min(self.number(1, 3));
        if !variable {
            let start = self.value(self.origin, 6);
            return Task {
                start,
                end: Shifted { offset: start.offset + length, ..start },
                length: Shifted::constant(length),
                present,
            };
        }
        let origin = self.origin;
        let [start, length, end] = [(origin, origin + 4.0), (length - 1.0, 3.0), (origin, origin + 7.0)]
            .map(|(lower, upper)| self.column(lower, upper));
        self.bounds[length as usize].0 = self.bounds[length as usize].0.max(0.0);
        self.rows.push(Row { terms: vec![(start, 1.0), (length, 1.0), (end, -1.0)], lower: 0.0, upper: 0.0 });
        Task { start: Shifted::column(start), end: Shifted::column(end), length: Shifted::column(length), present }
    }

    fn tasks(&mut self, count: usize) -> Vec<Task> {
        let task = |k: usize| {
            let (present, variable) = ((self.rng.u8(..4) == 0).then(|| self.literal()), k == 0 && self.rng.bool());
            self.task(present, variable)
        };
        (0..count).map(task).collect()
    }

    fn no_overlap(&mut self, tasks: Vec<Task>) {
        let setups = (self.rng.u8(..3) == 0).then(|| Setups {
            kinds: tasks.iter().map(|_| self.rng.u32(..3)).collect(),
            count: 3,
            times: (0..9).map(|_| self.number(-1, 3).max(0.0)).collect(),
        });
        self.logic.globals.push(Global::NoOverlap(NoOverlap { tasks, setups }));
    }

    fn cumulative(&mut self, tasks: Vec<Task>) {
        let unit = if self.rng.u8(..4) == 0 { 0.1 } else { 1.0 };
        let amounts = tasks.iter().map(|_| unit * self.number(0, 3)).collect();
        let capacity = if unit == 1.0 && self.rng.bool() {
            self.value(1.0, 2)
        } else {
            Shifted::constant(unit * self.number(2, 5))
        };
        self.logic.globals.push(Global::Cumulative(Cumulative { tasks, amounts, capacity }));
    }

    fn machine(&mut self) {
        let count = self.rng.usize(2..=4);
        let tasks = self.tasks(count);
        self.no_overlap(tasks);
    }

    fn resource(&mut self) {
        let count = self.rng.usize(2..=4);
        let tasks = self.tasks(count);
        self.cumulative(tasks);
    }

    fn alternatives(&mut self) {
        let present = self.rng.bool().then(|| self.literal());
        let whole = self.task(present, true);
        let mut option = || {
            let present = self.literal();
            self.task(Some(present), false)
        };
        let options = vec![option(), option()];
        let other = self.task(None, false);
        self.no_overlap(vec![options[0], other]);
        self.cumulative(vec![options[1], other]);
        self.logic.globals.push(Global::Alternative(Alternative { whole, options }));
    }

    fn arcs(&mut self, nodes: u32, depot: Option<u32>) -> Vec<RouteArc> {
        let mut pairs: Vec<_> = (0..nodes).flat_map(|from| (0..nodes).map(move |to| (from, to))).collect();
        pairs.retain(|pair| pair.0 != pair.1 || self.rng.u8(..3) == 0);
        self.rng.shuffle(&mut pairs);
        let arcs: Vec<_> =
            pairs.into_iter().take(14).map(|(from, to)| RouteArc { from, to, column: self.column(0.0, 1.0) }).collect();
        self.logic.globals.push(Global::Circuit(Circuit { nodes: nodes as usize, arcs: arcs.clone(), depot }));
        arcs
    }

    fn circuit(&mut self) {
        let nodes = self.rng.u32(2..=5);
        self.arcs(nodes, None);
    }

    fn routes(&mut self) {
        let (nodes, loaded) = (self.rng.u32(3..=4), self.rng.bool());
        let arcs = self.arcs(nodes - u32::from(loaded), Some(0));
        if loaded {
            let loads: Vec<u32> = (1..nodes).map(|_| self.column(1.0, 4.0)).collect();
            for arc in arcs.iter().filter(|arc| arc.from != arc.to && arc.from > 0 && arc.to > 0) {
                let terms = vec![(loads[arc.to as usize - 1], 1.0), (loads[arc.from as usize - 1], -1.0)];
                let row = Row { terms, lower: self.number(1, 4), upper: f64::INFINITY };
                self.logic.indicators.push(Indicator { when: Literal { column: arc.column, value: true }, row });
            }
        }
    }

    fn all_different(&mut self) {
        let values = (0..self.rng.usize(2..=5)).map(|_| self.value(self.origin, 3)).collect();
        self.logic.globals.push(Global::AllDifferent(AllDifferent { values }));
    }

    fn element(&mut self) {
        let items = (0..self.rng.usize(1..=4)).map(|_| self.value(self.origin, 3)).collect();
        let (index, result) = (self.value(-1.0, 4), self.value(self.origin, 4));
        self.logic.globals.push(Global::Element(Element { index, items, result }));
    }

    fn table(&mut self) {
        let values: Vec<_> = (0..self.rng.usize(1..=3)).map(|_| self.value(-1.0, 4)).collect();
        let rows = (0..values.len() * self.rng.usize(..14)).map(|_| self.number(-1, 4)).collect();
        self.logic.globals.push(Global::Table(Table { values, rows }));
    }

    /// A short row through the middle of the box, with unit or larger coefficients, and perhaps under a switch.
    fn side_constraint(&mut self) {
        let mut columns: Vec<u32> = (0..self.bounds.len() as u32).collect();
        self.rng.shuffle(&mut columns);
        columns.truncate(self.rng.usize(1..=3));
        columns.sort_unstable();
        let terms: Vec<_> =
            columns.iter().map(|&j| (j, [1.0, -1.0, 1.0, -1.0, 2.0, -3.0][self.rng.usize(..6)])).collect();
        let middle =
            |&(j, value): &(u32, f64)| value * ((self.bounds[j as usize].0 + self.bounds[j as usize].1) / 2.0).floor();
        let row =
            Row { lower: f64::NEG_INFINITY, upper: terms.iter().map(middle).sum::<f64>() + self.number(-1, 2), terms };
        if self.rng.u8(..3) == 0 {
            let when = self.literal();
            self.logic.indicators.push(Indicator { when, row });
        } else {
            self.rows.push(row);
        }
    }
}

/// Every point of a problem with bounded integer columns, in lexicographic order.
pub(crate) fn points(problem: &Problem) -> Vec<Vec<f64>> {
    fn extend(problem: &Problem, point: &mut Vec<f64>, found: &mut Vec<Vec<f64>>) {
        let j = point.len();
        if j == problem.num_columns() {
            if problem.logic().globals.iter().all(|global| global.holds(point)) && verify::point(problem, point).is_ok()
            {
                found.push(point.clone());
            }
            return;
        }
        let rows = problem.matrix().rows();
        for value in problem.lower()[j] as i64..=problem.upper()[j] as i64 {
            point.push(value as f64);
            let mut complete = (0..problem.num_rows()).filter(|&i| rows.get(i).indices.last() == Some(&(j as u32)));
            if complete.all(|i| (problem.row_lower()[i]..=problem.row_upper()[i]).contains(&rows.get(i).dot(point))) {
                extend(problem, point, found);
            }
            point.pop();
        }
    }
    let mut found = Vec::new();
    extend(problem, &mut Vec::new(), &mut found);
    found
}

/// The least objective among `points`.
pub(crate) fn optimum(problem: &Problem, points: &[Vec<f64>]) -> Option<f64> {
    points.iter().map(|point| problem.objective_at(point)).reduce(f64::min)
}

/// A job shop or, with `shared`, a project on one resource, minimising the makespan in its last column.
pub(crate) fn shop(seed: u64, jobs: usize, steps: usize, shared: bool) -> Problem {
    let mut sample = Sample::new(seed);
    let (mut machines, mut ends) = (vec![Vec::new(); steps], Vec::new());
    let after = |earlier: Shifted, column: u32| Row {
        terms: vec![(earlier.column.expect("no time is constant"), -1.0), (column, 1.0)],
        lower: earlier.offset,
        upper: f64::INFINITY,
    };
    for _ in 0..jobs {
        let (mut route, mut last): (Vec<usize>, _) = ((0..steps).collect(), None);
        sample.rng.shuffle(&mut route);
        for machine in route {
            let (column, length) = (sample.column(0.0, f64::INFINITY), sample.number(1, 9));
            let end = Shifted { column: Some(column), offset: length };
            machines[machine].push(Task {
                start: Shifted::column(column),
                end,
                length: Shifted::constant(length),
                present: None,
            });
            sample.rows.extend(last.replace(end).map(|earlier| after(earlier, column)));
        }
        ends.extend(last);
    }
    let makespan = sample.column(0.0, f64::INFINITY);
    sample.rows.extend(ends.into_iter().map(|end| after(end, makespan)));
    if shared {
        let tasks = machines.concat();
        let amounts = tasks.iter().map(|_| sample.number(1, 4)).collect();
        sample.logic.globals.push(Global::Cumulative(Cumulative { tasks, amounts, capacity: Shifted::constant(6.0) }));
    } else {
        machines.into_iter().for_each(|tasks| sample.no_overlap(tasks));
    }
    sample.problem((0..=makespan).map(|j| f64::from(j == makespan)).collect())
}
