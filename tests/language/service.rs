//! What a service needs: its own log, and solves on a small thread.

use std::sync::{Arc, Mutex};

use orthant::prelude::*;

use crate::close;

/// Half of what docs/deployment.md promises, as frames differ between processors.
const STACK_BYTES: usize = 256 << 10;

/// Long enough that a frame for each item would overflow that.
const LONG: usize = 3000;

fn on_a_small_thread(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work).unwrap().join().unwrap();
}

fn solve_a_knapsack(options: &Options) {
    let m = model! { var x[i in 0..5]: binary; maximize sum((i + 2) * x[i] for i in 0..5); sum((i + 1) * x[i] for i in 0..5) <= 7; };
    assert_eq!(m.solve_with(options).unwrap().objective(), 10.0);
}

#[test]
fn the_log_goes_to_a_callback_until_it_is_turned_off() {
    let lines = Arc::new(Mutex::new(Vec::new()));
    let sink = Arc::clone(&lines);
    let options = Options::default().on_log(move |line| sink.lock().unwrap().push(line.to_owned()));
    solve_a_knapsack(&options.clone().log(false));
    assert!(lines.lock().unwrap().is_empty());
    solve_a_knapsack(&options);
    let lines = lines.lock().unwrap();
    assert!(lines.iter().any(|line| line.contains("s  Optimal after")), "{lines:?}");
    assert!(!lines.iter().any(|line| line.contains('\n')));
}

#[test]
fn the_log_goes_through_the_log_crate() {
    struct Records(Mutex<Vec<String>>);

    impl log::Log for Records {
        fn enabled(&self, _: &log::Metadata) -> bool {
            true
        }

        fn log(&self, record: &log::Record) {
            self.0.lock().unwrap().push(format!("{} {} {}", record.level(), record.target(), record.args()));
        }

        fn flush(&self) {}
    }

    static RECORDS: Records = Records(Mutex::new(Vec::new()));
    log::set_logger(&RECORDS).unwrap();
    log::set_max_level(log::LevelFilter::Debug);
    solve_a_knapsack(&Options::default().log_at(log::Level::Debug));
    assert!(RECORDS.0.lock().unwrap().iter().any(|record| record.starts_with("DEBUG orthant Optimal after")));
}

#[test]
fn long_chains_of_rows_need_no_more_stack() {
    on_a_small_thread(|| {
        let chain =
            model! { var x[t in 0..LONG] >= 0; minimize x[LONG - 1]; step[t in 1..LONG]: x[t] >= x[t - 1] + 1; };
        let path = model! {
            var flow[t in 0..LONG] >= 0, <= 2;
            maximize flow[0];
            through[t in 1..LONG]: flow[t] == flow[t - 1];
        };
        let switches = model! {
            var on[t in 0..LONG]: binary;
            maximize LONG * on[0] - sum(on[t] for t in 1..LONG);
            follows[t in 1..LONG]: on[t] >= on[t - 1];
        };
        for options in [Options::default(), Options::default().presolve(false).node_limit(100)] {
            close(switches.solve_with(&options).unwrap().objective(), 1.0);
        }
        close(chain.solve().unwrap().objective(), LONG as f64 - 1.0);
        close(path.solve_with(&Options::default().method(Method::Network)).unwrap().objective(), 2.0);
        #[cfg(feature = "ipm")]
        {
            let options = Options::default().method(Method::InteriorPoint).presolve(false).crossover(false);
            close(chain.solve_with(&options).unwrap().objective(), LONG as f64 - 1.0);
        }
    });
}

#[test]
fn every_search_fits_a_small_thread() {
    on_a_small_thread(|| {
        let mut random = fastrand::Rng::with_seed(1);
        let numbers: Vec<Vec<i64>> = (0..40).map(|_| (0..40).map(|_| random.i64(1..100)).collect()).collect();
        let limited = Options::default().node_limit(300);

        // No bound closes this tree, so the heuristics' own searches run inside it.
        let split = model! {
            var x[j in 0..40]: binary;
            minimize sum(abs(sum(numbers[i][j] * x[j] for j in 0..40) - 1000) for i in 0..5);
        };
        assert_eq!(split.solve_with(&limited).unwrap().status(), Status::NodeLimit);

        let machine = model! {
            var job[j in 0..6]: interval(j + 1);
            minimize sum(job[j].end for j in 0..6);
            no_overlap(job[j] for j in 0..6);
        };
        assert_eq!(machine.solve().unwrap().objective(), (1 + 3 + 6 + 10 + 15 + 21) as f64);

        let line = model! {
            var go[i in 0..9usize, j in 0..9usize if i != j]: binary;
            minimize sum(i.abs_diff(j) * go[i, j] for i in 0..9usize, j in 0..9usize if i != j);
            circuit(go);
        };
        assert_eq!(line.solve().unwrap().objective(), 16.0);

        // Dense enough for the blocked factorisation. By symmetry each variable is 1.
        #[cfg(feature = "ipm")]
        {
            let dense = model! {
                var x[j in 0..150];
                minimize sum(x[j] * x[j] for j in 0..150);
                others[i in 0..150]: sum(x[j] for j in 0..150 if j != i) >= 149;
            };
            close(dense.solve().unwrap().objective(), 150.0);
        }
    });
}
