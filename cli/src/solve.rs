//! `orthant solve`.

use std::io;
use std::time::Instant;

use orthant::io::{Answer, Instance};
use orthant::solver::{Context, GuidedSearch, Outcome, Refusal, Search};
use orthant::{Builtin, Status};

use crate::arguments::Solve;
use crate::failure::{Failure, note, printable};
use crate::progress::{self, Display};
use crate::report;

/// How many rows, and how many columns, a refusal names.
const MOST_NAMED: usize = 5;

pub fn run(arguments: &Solve) -> Result<(), Failure> {
    let backend: Box<dyn GuidedSearch> = if arguments.cluster { cluster(arguments)? } else { Box::new(Builtin) };
    let instance = crate::read(&arguments.file)?;
    let instance = if arguments.relax { instance.into_relaxation() } else { instance };
    let problem = instance.problem();
    let mut start = arguments.start.as_ref().map(|path| instance.read_start(path)).transpose()?;
    if start.take_if(|_| problem.is_continuous()).is_some() {
        note(format_args!("warning: the problem is continuous and needs no search, so --start has no effect"));
    }

    let display = Display::new(!arguments.json && !arguments.log);
    let options = display.attach(arguments.options()).cancel(&progress::cancel_on_interrupt());
    let clock = Instant::now();
    let context = Context::new(&options, problem.sense());
    let outcome = match start {
        None => backend.solve(problem, &context),
        Some(start) => {
            let mut search = Search::default();
            search.start = start;
            backend.search(problem, search, &context)
        }
    };
    let elapsed = clock.elapsed();
    drop(display);

    let file = arguments.file.display();
    let outcome = outcome.map_err(|refusal| Failure::Error(format!("{file}: {}", by_name(&refusal, &instance))))?;
    let answer = Answer::new(&instance, &outcome, elapsed);
    // Each place that the answer goes to is tried, whatever became of the others.
    let saved = save(&answer, &outcome, arguments);
    let out = &mut io::stdout().lock();
    let printed = match arguments.json {
        true => answer.write_json(out).map_err(Failure::from),
        false => report::write(&instance, &outcome, elapsed, out).map_err(Failure::from),
    };
    saved?;
    if outcome.status == Status::Numerical {
        return Err(Failure::Error(format!("{file}: no answer passed its check; try another --method, or --log")));
    }
    printed
}

/// Joins the MPI job. Only rank 0 returns, so it alone reads the problem and prints.
#[cfg(feature = "mpi")]
fn cluster(arguments: &Solve) -> Result<Box<dyn GuidedSearch>, Failure> {
    let mut cluster = orthant::Cluster::start();
    if let Some(folder) = &arguments.checkpoint {
        cluster = cluster.and_then(|cluster| cluster.checkpoint(folder));
    }
    Ok(Box::new(cluster.map_err(|error| Failure::Error(error.to_string()))?))
}

#[cfg(not(feature = "mpi"))]
fn cluster(_: &Solve) -> Result<Box<dyn GuidedSearch>, Failure> {
    Err(Failure::Error("--cluster needs a build with MPI: cargo install --path cli --features mpi".into()))
}

fn save(answer: &Answer, outcome: &Outcome, arguments: &Solve) -> Result<(), Failure> {
    let mut errors = Vec::new();
    for path in &arguments.solution {
        if outcome.point.is_none() && !crate::arguments::has_extension(path, &["json"]) {
            note(format_args!("warning: {} is not written, as there is no feasible point", path.display()));
        } else if let Err(error) = answer.write(path) {
            errors.push(error.to_string());
        }
    }
    if errors.is_empty() { Ok(()) } else { Err(Failure::Error(errors.join("; "))) }
}

/// The refusal, with the names of the rows and columns that it points at.
fn by_name(refusal: &Refusal, instance: &Instance) -> String {
    let rows = refusal.rows.iter().take(MOST_NAMED).map(|&i| ("row", instance.row_name(i)));
    let columns = refusal.columns.iter().take(MOST_NAMED).map(|&j| ("column", instance.column_name(j)));
    let named: Vec<_> = rows.chain(columns).map(|(kind, name)| format!("{kind} `{}`", printable(&name))).collect();
    match refusal.rows.len() + refusal.columns.len() - named.len() {
        _ if named.is_empty() => refusal.to_string(),
        0 => format!("{refusal} (see {})", named.join(", ")),
        more => format!("{refusal} (see {} and {more} more)", named.join(", ")),
    }
}
