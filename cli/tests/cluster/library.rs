//! `Cluster`. Each test runs itself again under `mpirun`, where `PART` says what it is to do.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use orthant::prelude::*;
use orthant::{Cancel, Cluster, Error};

use crate::Split;
use crate::job::Job;

const PART: &str = "ORTHANT_TEST_PART";

model! {
    model Halves(split: &Split, most: f64) {
        let (rows, items) = (split.0.len(), split.0[0].len());
        var take[j in 0..items]: binary;
        var over[i in 0..rows] >= 0;
        var under[i in 0..rows] >= 0;
        minimize sum(over[_]) + sum(under[_]);
        even[i in 0..rows]: sum(split.0[i][j] * take[j] for j in 0..items) + under[i] - over[i] == split.half(i);
        close: sum(over[_]) + sum(under[_]) <= most;
    }
}

fn start(test: &str, part: &str, folder: &Path) -> Job {
    Job::start(folder, &std::env::current_exe().unwrap(), &format!("--exact library::{test}"), &[(PART, part)])
}

fn run(test: &str, part: &str, folder: &Path) {
    let (succeeded, out, err) = start(test, part, folder).finish();
    assert!(succeeded && out.matches("1 passed").count() == 1, "{out}\n{err}");
}

/// The cluster on rank 0. Outside a job, runs `test` in one and gives `None`.
fn cluster_for(test: &str) -> Option<Cluster> {
    if std::env::var(PART).is_ok() {
        return Some(Cluster::start().unwrap());
    }
    run(test, "all", tempfile::tempdir().unwrap().path());
    None
}

/// Options, and a way to count the lines of their log that hold some text.
fn logged() -> (Options, impl Fn(&str) -> usize) {
    let lines = Arc::new(Mutex::new(Vec::<String>::new()));
    let sink = Arc::clone(&lines);
    let options = Options::default().on_log(move |line| sink.lock().unwrap().push(line.to_owned()));
    (options, move |text| lines.lock().unwrap().iter().filter(|line| line.contains(text)).count())
}

#[track_caller]
fn assert_solves(solution: &Solution<Halves>, split: &Split) {
    let load = |row: &Vec<i64>| (0..row.len()).filter(|&j| solution.take[j]).map(|j| row[j]).sum::<i64>();
    let imbalance: i64 = split.0.iter().enumerate().map(|(i, row)| (load(row) - split.half(i)).abs()).sum();
    assert_eq!((solution.status(), imbalance as f64), (Status::Optimal, split.optimum()));
}

#[test]
fn scenarios_come_back_in_order_and_failures_stop_no_other() {
    let Some(cluster) = cluster_for("scenarios_come_back_in_order_and_failures_stop_no_other") else { return };
    let splits: Vec<_> = (0..12).map(|k| (k, Split::new(3, 6 + k as usize % 5, k))).collect();
    let build = |(k, split): &(u64, Split)| match k {
        3 => Halves::build(split, -1.0),
        5 => Halves::build(split, f64::NAN),
        7 => panic!("no data"),
        _ => Halves::build(split, 1e4),
    };
    let (options, count) = logged();
    let results = cluster.solve_each(&splits, build, &options);
    assert_eq!(results.len(), splits.len());
    for (result, (k, split)) in results.iter().zip(&splits) {
        match (k, result) {
            (3, Err(Error::Infeasible(_))) => {}
            (5, Err(Error::Model(error))) => assert_eq!(error.statement(), Some("close")),
            (7, Err(Error::Model(error))) => assert_eq!(error.message(), "scenario 7 panicked: no data"),
            (3 | 5 | 7, _) | (_, Err(_)) => panic!("scenario {k}: {result:?}"),
            (_, Ok(solution)) => assert_solves(solution, split),
        }
    }
    assert!(count("on rank") == 10 && count("on rank 0") < 10);
    assert!(cluster.solve_each(&splits[..0], build, &options).is_empty());

    // Duals come back too.
    let plant = |hours: &f64| model! { var x >= 0, <= 4; var y >= 0, <= 6; maximize 3 * x + 5 * y; time: 3 * x + 2 * y <= *hours; };
    let duals = cluster.solve_each(&[6.0, 18.0, 30.0], plant, &options).into_iter().map(|s| s.unwrap().time.dual());
    assert!(duals.zip([2.5, 1.0, 0.0]).all(|(found, expected)| (found.unwrap() - expected).abs() < 1e-9));

    let (cancel, endless) = (Cancel::new(), [1, 2, 3, 4].map(|seed| Split::new(8, 70, seed)));
    let cancelling = |split| {
        let cancel = cancel.clone();
        std::thread::spawn(move || (std::thread::sleep(Duration::from_millis(200)), cancel.cancel()));
        Halves::build(split, 1e4)
    };
    for result in cluster.solve_each(&endless, cancelling, &Options::default().cancel(&cancel)) {
        assert!(matches!(&result, Err(Error::LimitReached(_))) || result.unwrap().status() == Status::Interrupted);
    }
}

#[test]
fn one_cluster_solves_models_of_every_kind() {
    let Some(cluster) = cluster_for("one_cluster_solves_models_of_every_kind") else { return };
    assert_eq!(cluster.ranks(), 3);
    assert!(Cluster::start().unwrap_err().to_string().contains("only once"));
    let (split, (options, count)) = (Split::new(4, 18, 2), logged());
    assert_solves(&Halves::build(&split, 1e4).solve_using(&cluster, &options).unwrap(), &split);
    let impossible = Halves::build(&split, split.optimum() - 0.5).solve_using(&cluster, &options);
    assert!(matches!(impossible, Err(Error::Infeasible(_))), "{impossible:?}");
    assert_eq!(count("no proof"), 0);

    // A limit that falls while the tree is shared leaves a bound that holds.
    let large = Split::new(5, 21, 3);
    let cut = Halves::build(&large, 1e4).solve_using(&cluster, &options.clone().time_limit(Duration::from_secs(1)));
    let (cut, optimum) = (cut.unwrap(), large.optimum());
    assert!(cut.bound() <= optimum + 1e-6 && optimum <= cut.objective() + 1e-6, "{} {cut:?}", cut.bound());

    // On one machine, the shortest job first gives the least total: 2 + 5 + 9 + 16.
    let times = [4, 2, 7, 3];
    let machine = model! {
        var job[j in 0..4]: interval(times[j]);
        minimize max(job[j].end for j in 0..4);
        then minimize sum(job[j].end for j in 0..4);
        no_overlap(job[j] for j in 0..4);
    };
    assert_eq!(machine.solve_using(&cluster, &options).unwrap().objectives(), [16.0, 32.0]);

    let ray = model! { var x: integer; var y >= 0; maximize x + y; 2 * x - 3 * y <= 1; };
    assert!(matches!(ray.solve_using(&cluster, &options), Err(Error::Unbounded(_))));
    let linear = model! { var x >= 0, <= 4; maximize 3 * x; };
    assert_eq!(linear.solve_using(&cluster, &options).unwrap().objective(), 12.0);
}

#[test]
fn finished_scenarios_survive_the_loss_of_a_rank() {
    const FINISHED: u64 = 6;
    let test = "finished_scenarios_survive_the_loss_of_a_rank";
    let Ok(part) = std::env::var(PART) else {
        let folder = tempfile::tempdir().unwrap();
        let files: Vec<_> = (0..FINISHED).map(|k| format!("saved/scenario-0-{k}")).collect();
        start(test, "stall", folder.path()).kill_a_rank_after(folder.path(), &files);
        return run(test, "resume", folder.path());
    };
    let cluster = Cluster::start().unwrap().checkpoint("saved").unwrap();
    let splits: Vec<_> = (0..10).map(|k| (k, Split::new(3, 9, k))).collect();
    let build = |(k, split): &(u64, Split)| {
        if part == "stall" && *k >= FINISHED {
            std::thread::sleep(Duration::MAX);
        }
        Halves::build(split, 1e4)
    };
    let (options, count) = logged();
    for (result, (_, split)) in cluster.solve_each(&splits, build, &options).iter().zip(&splits) {
        assert_solves(result.as_ref().unwrap(), split);
    }
    assert_eq!((count("in the checkpoint"), count("on rank")), (6, 4));

    let edited = |(k, split): &(u64, Split)| Halves::build(split, if *k == 1 { 999.0 } else { 1e4 });
    let results = cluster.checkpoint("saved").unwrap().solve_each(&splits[..3], edited, &options);
    assert!(results[0].is_ok() && results[2].is_ok());
    assert!(results[1].as_ref().unwrap_err().to_string().contains("scenario-0-1 belongs to another problem"));
}
