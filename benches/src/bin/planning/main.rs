//! Plans from their natural models: `planning FILE.json --time-limit SECONDS --threads N [--log]`.
//!
//! The file's `kind` is a variant of [`Instance`] in lower case, and its other keys are the fields of that variant's
//! struct; `benches/run dump` writes such files. The answer is one JSON object, whose `trace` has the seconds at which
//! each better objective was reported. No model has a start, a heuristic or a cut of its own.

mod rosters;
mod routes;
mod schedules;
mod sites;

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use orthant::prelude::*;
use orthant::{Error, Fields, Method};
use serde::{Deserialize, Serialize};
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
    Roster(rosters::Roster),
    Pmedian(sites::Median),
    Warehouse(sites::Warehouses),
}

struct Budget {
    deadline: Instant,
    options: Options,
}

impl Budget {
    /// Solves in whatever time reading and building have left. `read` gives a solution's worth and its point.
    fn solve<T: Fields, W: Serialize>(
        &self,
        model: &Model<T>,
        read: impl Fn(&Solution<T>) -> (W, Value),
    ) -> Result<Value, Error> {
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
    let trace = Arc::new(Mutex::new(Vec::<(f64, f64)>::new()));
    let recorded = trace.clone();
    let options = options.on_progress(move |progress| {
        let mut trace = recorded.lock().unwrap();
        // A report from within an LP gives an iterate's objective, not a point's.
        if let (Some(objective), Method::BranchAndBound) = (progress.objective, progress.method)
            && trace.last().is_none_or(|last| objective < last.1)
        {
            trace.push((started.elapsed().as_secs_f64(), objective));
        }
    });
    let budget = Budget { deadline, options };
    let instance = serde_json::from_slice(&std::fs::read(&arguments[0])?)?;
    let mut answer = match &instance {
        Instance::Jobshop(shop) => schedules::jobshop(shop, &budget),
        Instance::Flexible(shop) => schedules::flexible(shop, &budget),
        Instance::Project(project) => schedules::project(project, &budget),
        Instance::Tsp(tour) => routes::tour(tour, &budget),
        Instance::Cvrp(routing) | Instance::Vrptw(routing) => routes::vehicles(routing, &budget),
        Instance::Roster(roster) => rosters::roster(roster, &budget),
        Instance::Pmedian(median) => sites::median(median, &budget),
        Instance::Warehouse(warehouses) => sites::warehouses(warehouses, &budget),
    }?;
    answer["seconds"] = json!(started.elapsed().as_secs_f64());
    answer["trace"] = json!(*trace.lock().unwrap());
    println!("{answer}");
    Ok(())
}
