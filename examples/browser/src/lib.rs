//! A random job shop, solved in a browser. Build it with `wasm-pack build --target web`, and serve this folder.

use std::time::Duration;

use js_sys::{Function, Int32Array};
use orthant::prelude::*;
use wasm_bindgen::prelude::*;

struct Step {
    job: usize,
    machine: usize,
    time: i64,
}

model! {
    model Shop(steps: &[Step], machines: usize) {
        let n = steps.len();
        var op[a in 0..n]: interval(steps[a].time);

        minimize max(op[a].end for a in 0..n);

        in_order[a in 1..n if steps[a - 1].job == steps[a].job]: op[a - 1].end <= op[a].start;
        machine[k in 0..machines]: no_overlap(op[a] for a in 0..n if steps[a].machine == k);
    }
}

/// Each job visits every machine once, in an order of its own.
fn random_steps(jobs: usize, machines: usize, seed: u32) -> Vec<Step> {
    let (mut random, mut order, mut steps) =
        (fastrand::Rng::with_seed(seed.into()), Vec::from_iter(0..machines), vec![]);
    for job in 0..jobs {
        random.shuffle(&mut order);
        steps.extend(order.iter().map(|&machine| Step { job, machine, time: random.i64(1..100) }));
    }
    steps
}

/// Solves for at most `seconds`, and says how that ended. `show` is called with each better schedule: the job,
/// machine, start and end of one step after another.
#[wasm_bindgen]
pub fn schedule(jobs: usize, machines: usize, seed: u32, seconds: f64, show: &Function) -> Result<String, JsError> {
    let steps = random_steps(jobs, machines, seed);
    let shop = Shop::build(&steps, machines);
    let search = shop.search().on_incumbent(|better| {
        let bar =
            |(a, step): (usize, &Step)| [step.job as i64, step.machine as i64, better.op[a].start, better.op[a].end];
        let bars: Vec<i32> = steps.iter().enumerate().flat_map(bar).map(|number| number as i32).collect();
        _ = show.call1(&JsValue::NULL, &Int32Array::from(&bars[..]));
    });
    let best = search.solve(&Options::default().time_limit(Duration::try_from_secs_f64(seconds)?))?;
    Ok(match best.status() {
        Status::Optimal => "No schedule is shorter.".into(),
        _ => format!("Time is up. None is shorter than {}.", best.bound()),
    })
}
