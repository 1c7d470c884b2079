//! LEMON, HiGHS and CP-SAT, run on files. Their times leave out reading.

use std::error::Error;
use std::path::Path;
use std::process::Command;

/// A peer's time, and its optimum unless a time limit stopped it.
pub struct Run {
    pub seconds: f64,
    pub optimum: Option<f64>,
}

const HIGHS: &str = "
import sys, time, highspy
highs = highspy.Highs()
highs.setOptionValue('output_flag', False)
highs.setOptionValue('threads', 1)
assert highs.readModel(sys.argv[1]) != highspy.HighsStatus.kError
# Set only now, since the reader obeys it too.
highs.setOptionValue('time_limit', float(sys.argv[2]))
start = time.perf_counter()
highs.run()
print(time.perf_counter() - start, highs.getModelStatus().name, highs.getObjectiveValue())
";

/// Standard output and standard error of `command`, which must succeed.
fn output(command: &mut Command) -> Result<(String, String), Box<dyn Error>> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| format!("cannot run {program}: {error}"))?;
    let (out, err) = (String::from_utf8(output.stdout)?, String::from_utf8(output.stderr)?);
    if output.status.success() { Ok((out, err)) } else { Err(format!("{program} failed: {err}").into()) }
}

fn python() -> Command {
    Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()))
}

/// LEMON's network simplex on a DIMACS file.
pub fn lemon(path: &Path) -> Result<Run, Box<dyn Error>> {
    let (_, report) = output(Command::new("dimacs-solver").arg("-long").arg(path))?;
    let number = |start: &str, before: &str| -> Result<f64, Box<dyn Error>> {
        let found = report.lines().find(|line| line.starts_with(start)).and_then(|line| line.rsplit_once(before));
        Ok(found.ok_or_else(|| format!("LEMON reports no `{start}`: {report}"))?.1.trim_end_matches('s').parse()?)
    };
    let seconds = number("Setup", "real: ")? + number("Run", "real: ")?;
    Ok(Run { seconds, optimum: Some(number("Min flow cost", ": ")?) })
}

/// HiGHS with its default method on an MPS file, for at most `limit` seconds.
pub fn highs(path: &Path, limit: f64) -> Result<Run, Box<dyn Error>> {
    let (report, _) = output(python().args(["-c", HIGHS]).arg(path).arg(limit.to_string()))?;
    match report.split_whitespace().collect::<Vec<_>>()[..] {
        [seconds, "kOptimal", optimum] => Ok(Run { seconds: seconds.parse()?, optimum: Some(optimum.parse()?) }),
        [seconds, "kTimeLimit", _] => Ok(Run { seconds: seconds.parse()?, optimum: None }),
        _ => Err(format!("HiGHS ended with {report}").into()),
    }
}

/// CP-SAT on a case of the `side_rules` benchmark: its objective after `limit` seconds, if it has a point, and whether
/// that is proved optimal.
pub fn cp_sat(path: &Path, limit: f64) -> Result<Option<(f64, bool)>, Box<dyn Error>> {
    let script = include_str!("../peers/cpsat_side_rules.py");
    let (report, _) = output(python().args(["-c", script]).arg(path).arg(limit.to_string()))?;
    match report.split_whitespace().collect::<Vec<_>>()[..] {
        [status @ ("OPTIMAL" | "FEASIBLE"), objective] => Ok(Some((objective.parse()?, status == "OPTIMAL"))),
        ["UNKNOWN", _] => Ok(None),
        _ => Err(format!("CP-SAT ended with {report}").into()),
    }
}
