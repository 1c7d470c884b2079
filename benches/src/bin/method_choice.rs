//! `Method::Auto` beside the fastest forced method on each linear program of the folders given as arguments.
//!
//! A forced method is stopped once it cannot be the fastest. Needs `--features ipm`.

use std::error::Error;
use std::time::Duration;

use orthant::io::Instance;
use orthant::{Method, Options, Problem, Status};
use orthant_benches::{geometric_mean, mps_files, timed_solve};

/// The seconds added to each time for the shifted mean, as `benches/run` adds them.
const SHIFT: f64 = 0.01;

/// Quick solves are repeated, up to this many times or seconds, and the least time counts.
const REPEATS: (usize, f64) = (3, 0.3);

/// The time to the optimum, which is infinite if `limit` comes first.
fn seconds(problem: &Problem, method: Method, limit: f64) -> Result<f64, Box<dyn Error>> {
    let options = Options::default().method(method).time_limit(Duration::from_secs_f64(limit));
    let (mut least, mut spent) = (f64::INFINITY, 0.0);
    for _ in 0..REPEATS.0 {
        let (seconds, outcome) = timed_solve(problem, &options)?;
        if outcome.status == Status::Optimal {
            least = least.min(seconds);
        }
        spent += seconds;
        if spent > REPEATS.1 {
            break;
        }
    }
    Ok(least)
}

fn main() -> Result<(), Box<dyn Error>> {
    for folder in std::env::args().skip(1) {
        let (mut autos, mut bests) = (Vec::new(), Vec::new());
        for (name, path) in mps_files(&folder)? {
            let instance = Instance::read(path)?;
            let auto = seconds(instance.problem(), Method::Auto, 60.0)?;
            if auto.is_infinite() {
                return Err(format!("{name} is not solved").into());
            }
            let mut best = (auto, Method::Auto);
            for method in [Method::DualSimplex, Method::PrimalSimplex, Method::InteriorPoint] {
                let time = seconds(instance.problem(), method, best.0)?;
                if time < best.0 {
                    best = (time, method);
                }
            }
            if auto + SHIFT > 1.25 * (best.0 + SHIFT) {
                println!("  {name:12} auto {auto:.4} s, {:?} {:.4} s", best.1, best.0);
            }
            autos.push(auto);
            bests.push(best.0);
        }
        let shifted = |times: &[f64]| geometric_mean(&times.iter().map(|t| t + SHIFT).collect::<Vec<_>>()) - SHIFT;
        let (auto, best, plain) = (shifted(&autos), shifted(&bests), geometric_mean(&autos) / geometric_mean(&bests));
        println!("{folder}: auto {auto:.4} s, best {best:.4} s, ratio {:.3} ({plain:.3} unshifted)", auto / best);
    }
    Ok(())
}
