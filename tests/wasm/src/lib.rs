//! A model for each backend. Each asks for four threads, which WebAssembly does not have. `checks.js` holds the
//! answers.

#[path = "../../../examples/browser/src/lib.rs"]
mod browser;

use std::sync::{Arc, Mutex};
use std::time::Duration;

use orthant::prelude::*;
use orthant::{Error, Fields};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = console)]
    fn error(text: &str);
}

#[wasm_bindgen(start)]
fn show_panics() {
    std::panic::set_hook(Box::new(|panic| error(&panic.to_string())));
}

fn options() -> Options {
    Options::default().threads(4)
}

fn told<T: Fields>(result: Result<Solution<T>, Error>) -> Result<String, JsError> {
    let best = result?;
    Ok(format!("{:?} {:.4} {:?}", best.status(), best.objective(), best.method()))
}

#[wasm_bindgen]
pub fn linear(method: usize) -> Result<String, JsError> {
    let plant =
        model! { var x >= 0, <= 4; var y >= 0, <= 6; maximize 3 * x + 5 * y; 3 * x + 2 * y <= 18; x + 3 * y <= 21; };
    let method = [Method::PrimalSimplex, Method::DualSimplex, Method::InteriorPoint][method];
    told(plant.solve_with(&options().method(method).presolve(false)))
}

#[wasm_bindgen]
pub fn quadratic() -> Result<String, JsError> {
    told(model! { var x; var y; minimize x * x + 2 * y * y; x + y >= 3; }.solve_with(&options()))
}

#[wasm_bindgen]
pub fn network() -> Result<String, JsError> {
    let cost = [[4, 1, 3], [2, 0, 5], [3, 2, 2]];
    let assignment = model! {
        var x[i in 0..3, j in 0..3] >= 0;
        minimize sum(cost[i][j] * x[i, j] for i in 0..3, j in 0..3);
        row[i in 0..3]: sum(x[i, _]) == 1;
        column[j in 0..3]: sum(x[_, j]) == 1;
    };
    told(assignment.solve_with(&options().method(Method::Network)))
}

/// The items that fit best into both of two sacks.
#[wasm_bindgen]
pub fn knapsack(value: &[f64], weight: &[f64], volume: &[f64], room: f64) -> Result<String, JsError> {
    let n = value.len();
    let sack = model! {
        var take[i in 0..n]: binary;
        maximize sum(value[i] * take[i] for i in 0..n);
        sum(weight[i] * take[i] for i in 0..n) <= room;
        sum(volume[i] * take[i] for i in 0..n) <= room;
    };
    told(sack.solve_with(&options()))
}

/// The shortest tour of places on a line.
#[wasm_bindgen]
pub fn tour(at: &[f64]) -> Result<String, JsError> {
    let n = at.len();
    let tour = model! {
        var arc[i in 0..n, j in 0..n if i != j]: binary;
        minimize sum((at[i] - at[j]).abs() * arc[i, j] for i in 0..n, j in 0..n if i != j);
        circuit(arc);
    };
    told(tour.solve_with(&options()))
}

/// The status and the log of a market-split problem, which no search finishes.
#[wasm_bindgen]
pub fn endless(seconds: f64) -> Result<Vec<String>, JsError> {
    let mut random = fastrand::Rng::with_seed(1);
    let weight: Vec<Vec<i32>> = (0..8).map(|_| (0..70).map(|_| random.i32(0..100)).collect()).collect();
    let split = model! {
        var x[j in 0..70]: binary;
        minimize sum(abs(sum(weight[i][j] * x[j] for j in 0..70) - 1700) for i in 0..8);
    };
    let lines = Arc::new(Mutex::new(Vec::new()));
    let sink = Arc::clone(&lines);
    let options = options().on_log(move |line| sink.lock().unwrap().push(line.to_owned()));
    let status = match split.solve_with(&options.time_limit(Duration::from_secs_f64(seconds))) {
        Err(Error::LimitReached(limit)) => limit.status(),
        result => result?.status(),
    };
    Ok([format!("{status:?}")].into_iter().chain(lines.lock().unwrap().drain(..)).collect())
}
