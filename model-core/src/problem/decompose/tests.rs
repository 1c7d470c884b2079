//! Each global and its decomposition against the definition, at every point of small random cases.

use fastrand::Rng;

use super::{Decomposition, Plan, Size};
use crate::problem::*;
use crate::verify;

/// A problem under construction, over integer columns.
struct Case {
    rng: Rng,
    builder: ProblemBuilder,
}

impl Case {
    fn int(&mut self, range: std::ops::RangeInclusive<i32>) -> f64 {
        self.rng.i32(range).into()
    }

    fn value(&mut self, width: i32) -> Shifted {
        let (lower, offset) = (self.int(-1..=1), self.int(-1..=1));
        let upper = lower + self.int(0..=width);
        Shifted { column: (self.rng.u8(..6) > 0).then(|| self.builder.integer_column(0.0, lower, upper)), offset }
    }

    fn task(&mut self, optional: bool) -> Task {
        let column = optional.then(|| self.builder.integer_column(0.0, 0.0, 1.0));
        let (start, present) = (self.value(3), column.map(|column| Literal { column, value: self.rng.u8(..4) > 0 }));
        if start.column.is_none() || self.rng.u8(..5) > 0 {
            let length = self.int(0..=2);
            let end = Shifted { offset: start.offset + length, ..start };
            return Task { start, end, length: Shifted::constant(length), present };
        }
        let (length, end) = (self.builder.integer_column(0.0, 0.0, 2.0), self.builder.integer_column(0.0, 0.0, 3.0));
        self.builder.row([(end, 1.0), (length, -1.0), (start.column.unwrap(), -1.0)], start.offset, start.offset);
        Task { start, end: Shifted::column(end), length: Shifted::column(length), present }
    }

    fn tasks(&mut self) -> Vec<Task> {
        let optional: Vec<_> = (0..self.rng.usize(..=3)).map(|_| self.rng.u8(..3) == 0).collect();
        optional.into_iter().map(|optional| self.task(optional)).collect()
    }

    fn global(&mut self, kind: u64) -> Global {
        match kind {
            0 => {
                let tasks = self.tasks();
                let kinds = tasks.iter().map(|_| self.rng.u32(..2)).collect();
                let times = (0..4).map(|_| self.int(-1..=2).max(0.0)).collect();
                Global::NoOverlap(NoOverlap {
                    tasks,
                    setups: self.rng.bool().then_some(Setups { kinds, count: 2, times }),
                })
            }
            1 => {
                let tasks = self.tasks();
                let amounts = tasks.iter().map(|_| self.int(0..=4) / 2.0).collect();
                let capacity = self.value(2);
                Global::Cumulative(Cumulative { tasks, amounts, capacity: Shifted { offset: 1.5, ..capacity } })
            }
            2 => {
                let (optional, count) = (self.rng.bool(), self.rng.usize(..=2));
                let options = (0..count).map(|k| self.task(k > 0 || count > 1)).collect();
                Global::Alternative(Alternative { whole: self.task(optional), options })
            }
            3 => {
                let (nodes, loops) = (self.rng.u32(1..=4), self.rng.u8(..3));
                let mut pairs: Vec<_> = (0..nodes * nodes).map(|k| (k / nodes, k % nodes)).collect();
                pairs.retain(|(from, to)| if from == to { self.rng.u8(..2) < loops } else { self.rng.u8(..4) > 0 });
                let arc = |(from, to)| RouteArc { from, to, column: self.builder.integer_column(0.0, 0.0, 1.0) };
                let arcs = pairs.into_iter().map(arc).collect();
                Global::Circuit(Circuit {
                    nodes: nodes as usize,
                    arcs,
                    depot: self.rng.bool().then(|| self.rng.u32(..nodes)),
                })
            }
            4 => {
                let widest = if self.rng.bool() { 3 } else { 40 };
                let mut values: Vec<_> = [widest, 2, 3].map(|width| self.value(width)).into();
                values.extend(self.rng.bool().then_some(Shifted { offset: 1.0, ..values[1] }));
                Global::AllDifferent(AllDifferent { values })
            }
            5 => {
                let (index, numbers) = (self.value(4), self.rng.bool());
                let item = |case: &mut Self| if numbers { Shifted::constant(case.int(-1..=2)) } else { case.value(2) };
                let items = (0..self.rng.usize(..=3)).map(|_| item(self)).collect();
                Global::Element(Element { index, items, result: self.value(4) })
            }
            _ => {
                let rows = (0..2 * self.rng.usize(..8)).map(|_| self.int(-1..=2)).collect();
                Global::Table(Table { values: vec![self.value(3), self.value(3)], rows })
            }
        }
    }
}

fn with_globals(builder: ProblemBuilder, globals: Vec<Global>) -> Problem {
    let mut parts = Parts::of(&builder.build().unwrap());
    std::sync::Arc::make_mut(&mut parts.logic).globals = globals;
    parts.into_problem()
}

/// The definitions, pair by pair and time by time.
fn by_definition(global: &Global, x: &[f64]) -> bool {
    let pairs = |n: usize| (0..n).flat_map(|j| (0..j).map(move |i| (i, j)));
    match global {
        Global::NoOverlap(NoOverlap { tasks, setups }) => {
            let before = |i: usize, j: usize| {
                tasks[i].end.at(x) + setups.as_ref().map_or(0.0, |setups| setups.between(i, j)) <= tasks[j].start.at(x)
            };
            pairs(tasks.len())
                .all(|(i, j)| !tasks[i].is_present(x) || !tasks[j].is_present(x) || before(i, j) || before(j, i))
        }
        Global::Cumulative(c) => (-5..10).map(f64::from).all(|time| {
            let runs = |task: &Task| task.is_present(x) && (task.start.at(x)..task.end.at(x)).contains(&time);
            c.tasks.iter().zip(&c.amounts).filter(|user| runs(user.0)).map(|user| user.1).sum::<f64>()
                <= c.capacity.at(x)
        }),
        Global::Alternative(Alternative { whole, options }) => {
            let present: Vec<_> = options.iter().filter(|option| option.is_present(x)).collect();
            present.len() == usize::from(whole.is_present(x))
                && present
                    .iter()
                    .all(|option| option.start.at(x) == whole.start.at(x) && option.end.at(x) == whole.end.at(x))
        }
        Global::Circuit(Circuit { nodes, arcs, depot }) => {
            let chosen: Vec<_> = arcs.iter().filter(|arc| x[arc.column as usize] == 1.0).collect();
            let moves: Vec<_> = chosen.iter().filter(|arc| arc.from != arc.to).collect();
            let mut reached = Vec::from_iter(depot.or(moves.first().map(|arc| arc.from)));
            for arc in (0..*nodes).flat_map(|_| &moves) {
                reached.extend(reached.contains(&arc.from).then_some(arc.to));
            }
            let once = |node| {
                chosen.iter().filter(|arc| arc.from == node).count() == 1
                    && chosen.iter().filter(|arc| arc.to == node).count() == 1
            };
            let idle = arcs.iter().find(|arc| arc.from == arc.to && Some(arc.from) == *depot);
            (0..*nodes as u32).all(|node| Some(node) == *depot || once(node))
                && moves.iter().all(|arc| reached.contains(&arc.from))
                && idle.is_none_or(|arc| (x[arc.column as usize] == 1.0) == moves.is_empty())
        }
        Global::AllDifferent(c) => pairs(c.values.len()).all(|(i, j)| c.values[i].at(x) != c.values[j].at(x)),
        Global::Element(c) => {
            (0..).zip(&c.items).any(|(k, item)| c.index.at(x) == f64::from(k) && item.at(x) == c.result.at(x))
        }
        Global::Table(c) => c.rows.chunks(2).any(|row| row == [c.values[0].at(x), c.values[1].at(x)]),
    }
}

/// Whether some whole point with these first values is feasible, by depth-first search on the rows' ranges. Positions
/// along a circuit can be taken whole.
fn completes(problem: &Problem, x: &mut Vec<f64>) -> bool {
    let bound = |j: usize, up: bool| *x.get(j).unwrap_or(if up { &problem.upper()[j] } else { &problem.lower()[j] });
    let reachable = problem.matrix().rows().iter().enumerate().all(|(i, row)| {
        let end = |up: bool| row.iter().map(|(j, value)| value * bound(j, up == (value > 0.0))).sum::<f64>();
        end(false) <= problem.row_upper()[i] && end(true) >= problem.row_lower()[i]
    });
    let j = x.len();
    if !reachable || j == problem.num_columns() {
        // The hints are left out, since a backend may ignore them.
        let logic = problem.constraints().filter(|constraint| constraint.binds()).collect::<Logic>().into();
        return reachable && verify::point(&Parts { logic, ..Parts::of(problem) }.into_problem(), x).is_ok();
    }
    (problem.lower()[j] as i64..=problem.upper()[j] as i64).any(|value| {
        x.push(value as f64);
        (completes(problem, x), x.pop()).0
    })
}

fn points(ranges: impl Iterator<Item = (f64, f64)>) -> Vec<Vec<f64>> {
    ranges.fold(vec![Vec::new()], |points, (lower, upper)| {
        let values = (lower as i64..=upper as i64).map(|value| value as f64);
        points.iter().flat_map(|x| values.clone().map(move |value| [&x[..], &[value]].concat())).collect()
    })
}

fn box_of(problem: &Problem) -> impl Iterator<Item = (f64, f64)> {
    problem.lower().iter().copied().zip(problem.upper().iter().copied())
}

/// The same columns without bounds, so that no big-M is safe and no range is short.
fn unbounded(problem: &Problem) -> Problem {
    let open = |bounds: &[f64], to: f64| {
        let binary = |j: usize| (problem.lower()[j], problem.upper()[j]) == (0.0, 1.0);
        (0..bounds.len())
            .map(|j| if binary(j) || problem.lower()[j] == 0.0 && to < 0.0 { bounds[j] } else { to })
            .collect::<Vec<_>>()
            .into()
    };
    let (lower, upper) = (open(problem.lower(), f64::NEG_INFINITY), open(problem.upper(), f64::INFINITY));
    Parts { lower, upper, ..Parts::of(problem) }.into_problem()
}

#[test]
fn globals_and_their_decompositions_follow_the_definitions() {
    let mut verdicts = [[0; 2]; 7];
    for seed in 0..700 {
        let mut case = Case { rng: Rng::with_seed(seed), builder: Problem::builder(Sense::Minimize) };
        let global = case.global(seed % 7);
        let bounded = with_globals(case.builder, vec![global.clone()]);
        if box_of(&bounded).map(|(lower, upper)| upper - lower + 1.0).product::<f64>() > 5e3 {
            continue;
        }
        let rows_alone = Parts { logic: Default::default(), ..Parts::of(&bounded) }.into_problem();
        let problem = if seed % 3 == 0 { unbounded(&bounded) } else { bounded.clone() };
        let decomposition = Decomposition::new(&problem, Plan { horizon: false, ..Plan::default() }).unwrap();
        let (restated, size) = (decomposition.problem(), Size::of(&problem));
        assert!(restated.logic().globals.is_empty());
        assert!(decomposition.column_sources().len() <= size.columns, "seed {seed}");
        assert!(
            decomposition.row_sources().len() + decomposition.indicator_sources().len() <= size.rows,
            "seed {seed}"
        );
        for mut x in points(box_of(&bounded)).into_iter().filter(|x| verify::point(&rows_alone, x).is_ok()) {
            let expected = by_definition(&global, &x);
            verdicts[seed as usize % 7][usize::from(expected)] += 1;
            assert_eq!(verify::point(&problem, &x).is_ok(), expected, "seed {seed}: {global:?} at {x:?}");
            match expected {
                true => assert_eq!(verify::point(restated, &decomposition.extend(&x)), Ok(()), "seed {seed} at {x:?}"),
                false => assert!(!completes(restated, &mut x), "seed {seed}: {global:?} at {x:?}"),
            }
        }
    }
    assert!(verdicts.as_flattened().iter().all(|&count| count > 50), "{verdicts:?}");
}

#[test]
fn sets_and_semicontinuous_columns_are_restated_exactly() {
    for kind in [SosKind::One, SosKind::Two] {
        let mut builder = Problem::builder(Sense::Minimize);
        let members = (0..4).map(|_| builder.integer_column(0.0, -1.0, 1.0)).collect();
        builder.sos(Sos { kind, members });
        let semi = builder.integer_column(0.0, 2.0, 3.0);
        builder.semicontinuous(semi);
        let problem = builder.build().unwrap();
        let decomposition = Decomposition::new(&problem, Plan { keep: &|_| false, ..Plan::default() }).unwrap();
        assert!(!decomposition.problem().logic().binds());
        for mut x in points(box_of(&problem)) {
            match verify::point(&problem, &x) {
                Ok(()) => assert_eq!(verify::point(decomposition.problem(), &decomposition.extend(&x)), Ok(())),
                Err(_) => assert!(!completes(decomposition.problem(), &mut x), "{x:?}"),
            }
        }
    }
}

#[test]
fn a_horizon_keeps_an_optimum_and_is_not_imposed_where_waiting_pays() {
    let mut imposed = 0;
    for seed in 0..150 {
        let mut case = Case { rng: Rng::with_seed(seed), builder: Problem::builder(Sense::Minimize) };
        let (origin, mut tasks, mut rewarded) = (if seed % 2 == 0 { 0.0 } else { 1.7e9 }, Vec::new(), false);
        for _ in 0..3 {
            let (cost, release, length) = (case.int(-1..=12).min(2.0), case.int(0..=2), case.int(0..=2));
            let start = Shifted::column(case.builder.integer_column(cost, origin + release, f64::INFINITY));
            tasks.push(Task {
                start,
                end: Shifted { offset: length, ..start },
                length: Shifted::constant(length),
                present: None,
            });
            rewarded |= cost < 0.0;
        }
        let (lag, slack, total) = (case.int(-2..=3), case.int(0..=6), case.int(0..=9));
        case.builder.row([(0, 1.0), (1, -1.0)], lag, lag + slack);
        case.builder.row([(1, 1.0), (2, 1.0)], if origin == 0.0 { total } else { f64::NEG_INFINITY }, f64::INFINITY);
        let setups = Some(Setups { kinds: vec![0, 1, 1], count: 2, times: (0..4).map(|_| case.int(0..=2)).collect() });
        let problem = with_globals(case.builder, vec![Global::NoOverlap(NoOverlap { tasks, setups })]);
        let decomposition = Decomposition::new(&problem, Plan::default()).unwrap();
        let upper = &decomposition.problem().upper()[..3];
        assert_eq!(upper[0].is_finite(), !rewarded, "seed {seed}");
        if rewarded {
            continue;
        }
        imposed += 1;
        assert!(decomposition.problem().logic().indicators.is_empty(), "seed {seed}");
        let best = |last: f64| {
            let feasible = points((0..3).map(|j| (problem.lower()[j], last))).into_iter().filter(|x| {
                (lag..=lag + slack).contains(&(x[0] - x[1]))
                    && x[1] + x[2] >= total
                    && problem.logic().globals[0].holds(x)
            });
            feasible.map(|x| problem.objective_at(&x)).fold(f64::INFINITY, f64::min)
        };
        assert_eq!(best(upper[0]), best(upper[0] + 5.0), "seed {seed}");
    }
    assert!(imposed > 80);
}

#[test]
fn constraints_renumber_and_collect() {
    for seed in 0..70 {
        let mut case = Case { rng: Rng::with_seed(seed), builder: Problem::builder(Sense::Minimize) };
        let global = case.global(seed % 7);
        let logic = with_globals(case.builder, vec![global]).logic().clone();
        let moved = logic.renumbered(|column| column + 3);
        let columns = |logic: &Logic| logic.constraints().flat_map(Constraint::columns).collect::<Vec<_>>();
        assert_eq!(columns(&moved), columns(&logic).iter().map(|column| column + 3).collect::<Vec<_>>());
        assert_eq!(moved.renumbered(|column| column - 3), logic.constraints().collect());
    }
}
