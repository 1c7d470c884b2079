//! Schedules and routes through the rest of the library: conflicts, repairs, edits, lazy rows, files and backends.

use orthant::io::Instance;
use orthant::prelude::*;
use orthant::solver::{Context, Solver};
use orthant::{Builtin, Error};

use crate::backends::RowsOnly;
use crate::{close, seeds};

model! {
    /// Each task is `[release, length, due]`.
    model Machine(tasks: &[[i64; 3]]) {
        var op[a in 0..tasks.len()]: interval(tasks[a][1]) >= tasks[a][0];
        minimize sum(op[a].end for a in 0..tasks.len());
        alone: no_overlap(op[_]);
        due[a in 0..tasks.len()]: op[a].end <= tasks[a][2];
    }
}

/// The ends of the tasks under each order, started as early as it allows.
fn schedules(tasks: &[[i64; 3]]) -> Vec<[i64; 4]> {
    let orders =
        (0..256).map(|k| [k % 4, k / 4 % 4, k / 16 % 4, k / 64]).filter(|order| (0..4).all(|a| order.contains(&a)));
    let ends = |order: [usize; 4]| {
        let (mut ends, mut now) = ([0; 4], i64::MIN);
        for a in order {
            now = now.max(tasks[a][0]) + tasks[a][1];
            ends[a] = now;
        }
        ends
    };
    orders.map(ends).collect()
}

fn solve_file<T: orthant::Fields>(model: &Model<T>, name: &str) -> Result<f64, Error> {
    let folder = tempfile::tempdir().unwrap();
    model.write(folder.path().join(name))?;
    let problem = Instance::read(folder.path().join(name))?.problem().clone();
    assert!(!problem.logic().binds(), "the file needs more than rows");
    Ok(problem.objective_at(&Builtin.solve(&problem, &Context::default()).unwrap().point.unwrap()))
}

#[test]
fn a_schedule_is_solved_explained_or_repaired_on_every_road() -> Result<(), Error> {
    let (options, mut late) = (Options::default().gap(0.0), 0);
    for seed in seeds(16) {
        let (mut rng, origin) = (fastrand::Rng::with_seed(seed), if seed % 4 == 3 { 1_700_000_000 } else { 0 });
        let tasks: Vec<_> = (0..4).map(|_| [origin + rng.i64(0..4), rng.i64(1..5), origin + rng.i64(7..13)]).collect();
        let lateness = |ends: &[i64; 4]| (0..4).map(|a| (ends[a] - tasks[a][2]).max(0)).sum::<i64>();
        let rated: Vec<_> = schedules(&tasks).iter().map(|ends| (lateness(ends), ends.iter().sum::<i64>())).collect();
        let (least_late, total) = *rated.iter().min().unwrap();

        let mut m = Machine::build(&tasks);
        let fix = m.repair_only((0..4).map(|a| (m.due[a], 1.0)), &options)?;
        assert_eq!((fix.cost(), fix.solution().objective()), (least_late as f64, total as f64), "seed {seed}");
        if least_late > 0 {
            late += 1;
            let conflict = m.explain_infeasibility()?;
            let has = |name: &str| conflict.members().iter().any(|member| member.name().starts_with(name));
            assert!(has("alone") && has("due[") && conflict.is_minimal(), "seed {seed}: {conflict}");
            let whole = m.repair_only([(m.alone, 3.0)], &options)?;
            assert_eq!((whole.cost(), whole.broken()[0].name()), (3.0, "alone"));
        } else {
            let s = m.solve_with(&options)?;
            assert_eq!([s.objective(), m.fixed(&s).solve()?.objective()], [total as f64; 2], "seed {seed}");
        }

        // Without the due dates there is no horizon but the one that is derived.
        (0..4).for_each(|a| m.remove(m.due[a]));
        let free = rated.iter().map(|each| each.1).min().unwrap() as f64;
        assert_eq!([m.solve_with(&options)?.objective(), m.solve_using(&RowsOnly, &options)?.objective()], [free; 2]);
        if origin == 0 {
            close(solve_file(&m, if seed % 2 == 0 { "shop.mps" } else { "shop.lp" })?, free);
        }
        assert!(m.relaxed().solve()?.objective() <= free + 1e-3);
        let lazy = m.solve_lazy(&options, |_| (0..4).map(|a| constraint!(m.op[a].end <= tasks[a][2])).collect());
        assert_eq!(lazy.ok().map(|s| s.objective()), (least_late == 0).then_some(total as f64), "seed {seed}");
        let waits = m.solve_lazy(&options, |_| vec![constraint!(m.op[0].start >= origin + 500)])?;
        assert_eq!(waits.op[0].start, origin + 500);
        m.remove(m.alone);
        assert_eq!(m.solve_with(&options)?.objective(), tasks.iter().map(|task| task[0] + task[1]).sum::<i64>() as f64);
    }
    assert!((3..13).contains(&late), "{late}");
    Ok(())
}

#[test]
fn a_tour_can_be_ranked_edited_relaxed_and_given_up() -> Result<(), Error> {
    let (n, options) = (5, Options::default().gap(0.0));
    let distance = |i: usize, j: usize| ((i * 7 + j * j * 3) % 11 + if i / 2 == j / 2 { 0 } else { 9 }) as f64;
    let mut m = model! {
        var go[i in 0..n, j in 0..n if i != j]: binary;
        minimize sum(distance(i, j) * go[i, j] for i in 0..n, j in 0..n if i != j);
        tour: circuit(go);
    };
    let orders = (0..256).map(|k| [0, 1 + k % 4, 1 + k / 4 % 4, 1 + k / 16 % 4, 1 + k / 64]);
    let tours = orders.filter(|order| (0..n).all(|node| order.contains(&node)));
    let mut lengths: Vec<f64> =
        tours.map(|order| (0..n).map(|k| distance(order[k], order[(k + 1) % n])).sum()).collect();
    lengths.sort_by(f64::total_cmp);

    let ranked = m.search().best(4, &options)?;
    assert_eq!(ranked.iter().map(Solution::objective).collect::<Vec<_>>(), lengths[..4]);
    assert_eq!(m.search().start_from(&ranked[3]).solve(&options)?.objective(), lengths[0]);
    assert_eq!(m.fixed(&ranked[3]).solve()?.tour, ranked[3].tour);
    assert_eq!(m.solve_using(&RowsOnly, &options)?.objective(), lengths[0]);
    close(solve_file(&m, "tour.mps")?, lengths[0]);
    assert!(m.relaxed().solve()?.objective() <= lengths[0] + 1e-6);

    let there_and_back = m.add_named("pair", constraint!(m.go[0, 1] && m.go[1, 0]));
    let names: Vec<_> = m.explain_infeasibility()?.members().iter().map(|member| member.name().to_owned()).collect();
    assert_eq!(names, ["tour", "pair"]);
    let fix = m.repair_only([(m.tour, 1.0), (there_and_back, 2.0)], &options)?;
    assert_eq!((fix.broken()[0].name(), fix.solution().objective()), ("tour", distance(0, 1) + distance(1, 0)));
    assert_eq!(m.repair_only([(m.tour, 3.0), (there_and_back, 2.0)], &options)?.solution().objective(), lengths[0]);
    Ok(())
}
