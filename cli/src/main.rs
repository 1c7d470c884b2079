//! The `orthant` command.

mod arguments;
mod explain;
mod failure;
mod progress;
mod report;
mod solve;
mod stats;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use orthant::io::Instance;

use arguments::{Command, Convert};
use failure::{Failure, note};

fn main() -> ExitCode {
    run(Command::parse()).map_or_else(Failure::exit, |()| ExitCode::SUCCESS)
}

fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Convert(Convert { input, output, format: Some(format) }) => {
            Ok(read(&input)?.write_as(output, format.into())?)
        }
        Command::Convert(Convert { input, output, format: None }) => {
            if !arguments::has_extension(&output, &["mps", "qps", "lp", "cbf"]) {
                arguments::wrong_usage("convert", "OUT must end in .mps, .qps, .lp or .cbf, or --format must be given");
            }
            Ok(read(&input)?.write(output)?)
        }
        Command::Explain(arguments) => explain::run(&arguments),
        Command::Stats { file } => Ok(stats::write(&read(&file)?, &mut io::stdout().lock())?),
        Command::Completions { shell } => {
            // The generator panics if its output is closed, so it gets a buffer.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "orthant", &mut script);
            Ok(io::stdout().write_all(&script)?)
        }
    }
}

/// Reads a problem and passes on the reader's warnings.
fn read(path: &Path) -> Result<Instance, Failure> {
    let instance = Instance::read(path)?;
    for warning in instance.warnings() {
        note(format_args!("warning: {}:{}: {warning}", path.display(), warning.line()));
    }
    Ok(instance)
}
