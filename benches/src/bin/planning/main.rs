//! Schedules and routes from their natural models: `planning FILE.json --time-limit SECONDS --threads N [--log]`.
//!
//! The file's `kind` is `jobshop`, `flexible`, `project`, `tsp`, `cvrp` or `vrptw`, and its other keys are the fields
//! of that kind's struct. The answer is one JSON object. No model has a start, a heuristic or a cut of its own.

mod routes;
mod schedules;

use std::time::{Duration, Instant};

use orthant::prelude::*;
use orthant::{Error, Fields};
use serde::Deserialize;
use serde_json::{Value, json};

const USAGE: &str = "usage: planning FILE.json --time-limit SECONDS --threads N [--log]";

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Instance {
    Jobshop(schedules::Shop<schedules::Operation>),
    Flexible(schedules::Shop<Vec<schedules::Operation>>),
    Project(schedules::Project),
    Tsp(routes::Tour),
    Cvrp(routes::Routing),
    Vrptw(routes::Routing),
}

struct Budget {
    deadline: Instant,
    options: Options,
}

impl Budget {
    /// Solves in whatever time reading and building have left. `read` gives a solution's worth and its point.
    fn solve<T: Fields>(&self, model: &Model<T>, read: impl Fn(&Solution<T>) -> (i64, Value)) -> Result<Value, Error> {
        let options = self.options.clone().time_limit(self.deadline.saturating_duration_since(Instant::now()));
        match model.solve_with(&options) {
            Ok(best) => {
                let (objective, point) = read(&best);
                let status = if best.status().is_limit() { "time_limit" } else { "optimal" };
                Ok(json!({ "status": status, "objective": objective, "bound": best.bound(), "point": point }))
            }
            Err(Error::LimitReached(limit)) => Ok(json!({ "status": "no_point", "bound": limit.bound() })),
            Err(Error::Infeasible(_)) => Ok(json!({ "status": "infeasible" })),
            Err(error) => Err(error),
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let started = Instant::now();
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let option = |name: &str| arguments.iter().skip_while(|word| *word != name).nth(1).ok_or(USAGE);
    let deadline = started + Duration::try_from_secs_f64(option("--time-limit")?.parse()?)?;
    let options = Options::default().threads(option("--threads")?.parse()?).log(arguments.contains(&"--log".into()));
    let budget = Budget { deadline, options };
    let instance = serde_json::from_slice(&std::fs::read(&arguments[0])?)?;
    let answer = match &instance {
        Instance::Jobshop(shop) => schedules::jobshop(shop, &budget),
        Instance::Flexible(shop) => schedules::flexible(shop, &budget),
        Instance::Project(project) => schedules::project(project, &budget),
        Instance::Tsp(tour) => routes::tour(tour, &budget),
        Instance::Cvrp(routing) | Instance::Vrptw(routing) => routes::vehicles(routing, &budget),
    };
    println!("{}", answer?);
    Ok(())
}
