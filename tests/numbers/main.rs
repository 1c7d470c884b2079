//! Right answers on models with penalties, big-Ms, money and timestamps, given as LP text to the public API.

#![cfg(feature = "ipm")]

mod draw;
mod exact;
mod families;
mod files;
mod generated;
mod judge;
mod model;
mod oracle;
mod variants;
mod written;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use orthant::io::Instance;
use orthant::solver::{Context, Outcome, Solver};
use orthant::{Builtin, Method, Options, Problem};

/// A time limit that only a search which is stuck within a node can reach, and the wait after which a solve has hung.
const PATIENCE: (Duration, Duration) = (Duration::from_secs(10), Duration::from_secs(120));

/// Without presolve a limit is an allowed ending, so it may as well come soon.
const UNPRESOLVED_LIMIT: Duration = Duration::from_millis(300);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mode {
    Default,
    NoPresolve,
    InteriorPoint,
    TwoThreads,
}

/// Reads and solves an LP file at gap 0. A refusal, a panic or a hang is an error.
fn solve(text: &str, mode: Mode, nodes: u64) -> Result<(Problem, Outcome), String> {
    let problem = Instance::read_from(text.as_bytes()).map_err(|error| error.to_string())?.problem().clone();
    let options = Options::default().gap(0.0).node_limit(nodes).time_limit(PATIENCE.0);
    let options = match mode {
        Mode::Default => options,
        Mode::NoPresolve => options.presolve(false).time_limit(UNPRESOLVED_LIMIT),
        Mode::InteriorPoint => options.method(Method::InteriorPoint),
        Mode::TwoThreads => options.threads(2),
    };
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let outcome = Builtin.solve(&problem, &Context::new(&options, problem.sense()));
        // Nobody listens once the solve has been given up for hung.
        _ = sender.send(outcome.map(|outcome| (problem, outcome)).map_err(|refusal| refusal.to_string()));
    });
    match receiver.recv_timeout(PATIENCE.1) {
        Ok(result) => result,
        Err(RecvTimeoutError::Disconnected) => Err("the solver panicked".into()),
        Err(RecvTimeoutError::Timeout) => panic!("the solver hangs in mode {mode:?} on\n{text}"),
    }
}
