//! Whether HiGHS and CBC read the files that orthant writes, and find orthant's optimum in them.
//!
//! ```text
//! interchange [--seconds LIMIT] [FILE | FOLDER]...
//! ```
//!
//! Some `model!` blocks, and then each file, are written in every format. Each peer must count the same integer columns
//! and find the optimum of the relaxation, and of the problem itself if orthant proves that in a tenth of the limit.
//! HiGHS must also give the objective the same value at a test point, which needs no solve.
//!
//! A solve has 5 seconds by default. A check is undecided if it runs out of time, or if the peer misses the optimum in
//! the original file too. `cbc`, `timeout` and `stdbuf` must be on the path, and `PYTHON` names an interpreter that has
//! highspy; the default is `python3`. Quadratic objectives need the feature `ipm`.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use orthant::io::{Answer, Format, Instance, read_text};
use orthant::prelude::*;
use orthant::solver::{Context, Solver};
use orthant::{Builtin, Problem, Sense};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const FORMATS: [(Format, &str); 3] =
    [(Format::Mps, "free.mps"), (Format::FixedMps, "fixed.mps"), (Format::Lp, "model.lp")];

/// The relative difference within which two values agree.
const AGREEMENT: f64 = 1e-6;

/// What stands for a peer's optimum when it runs out of time.
const LATE: &str = "Time limit reached";

/// The exit status with which `timeout` says that it ended its command.
const TIMED_OUT: i32 = 124;

/// Prints the count of integer columns, the objective at the point of [`probe`], and the optimum or else the status.
const HIGHS: &str = r#"
import sys, highspy, numpy as np
path, goal, seconds = sys.argv[1:]
highs = highspy.Highs()
for option in dict(output_flag=False, mip_rel_gap=1e-7, solve_relaxation=goal == "Relaxation").items():
    highs.setOptionValue(*option)
if highs.readModel(path) == highspy.HighsStatus.kError:
    print("\n\nrefused")
    sys.exit()
model = highs.getModel()
lp, q = model.lp_, model.hessian_
x = np.clip(1.0 + np.arange(lp.num_col_) % 7, lp.col_lower_, lp.col_upper_)
value = lp.offset_ + x @ np.array(lp.col_cost_)
if q.dim_:
    i, j = np.array(q.index_), np.repeat(np.arange(q.dim_), np.diff(q.start_))
    value += np.sum(np.array(q.value_) * x[i] * x[j] * np.where(i == j, 0.5, 1.0))
print(sum(kind == highspy.HighsVarType.kInteger for kind in lp.integrality_), value, sep="\n", flush=True)
if float(seconds) > 0:
    highs.setOptionValue("time_limit", float(seconds))
    highs.run()
    status = highs.modelStatusToString(highs.getModelStatus())
    print(highs.getObjectiveValue() if status == "Optimal" else status)
"#;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Goal {
    Relaxation,
    Optimum,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Peer {
    Highs,
    Cbc,
}

/// What a peer makes of a file, in its own words.
struct Report {
    integers: String,
    probe: Option<String>,
    optimum: String,
}

struct Checks<'a> {
    scratch: &'a Path,
    seconds: f64,
    agreed: usize,
    undecided: usize,
    disagreed: usize,
}

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let (seconds, paths) = match &arguments[..] {
        [flag, limit, paths @ ..] if flag == "--seconds" => (limit.parse()?, paths),
        paths => (5.0, paths),
    };
    let scratch = tempfile::tempdir()?;
    let mut checks = Checks { scratch: scratch.path(), seconds, agreed: 0, undecided: 0, disagreed: 0 };
    let path = scratch.path().join("block.lp");
    for (name, block) in [("either", job_shop as fn(&Path) -> _), ("piecewise", purchasing), ("logic", commitment)] {
        let optimum = block(&path)?;
        checks.compare(name, &Instance::read(&path)?, Goal::Optimum, Some(optimum), None)?;
    }
    for path in paths {
        files(path.as_ref())?.iter().try_for_each(|file| checks.file(file))?;
    }
    let Checks { agreed, undecided, disagreed, .. } = checks;
    println!("{agreed} checks agree, {undecided} are undecided and {disagreed} disagree");
    if disagreed > 0 { Err("a peer read another problem".into()) } else { Ok(()) }
}

/// The MPS and QPS files of a folder, or `path` itself.
fn files(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut files = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    files.retain(|file| [".mps", ".qps"].iter().any(|extension| file.to_string_lossy().contains(extension)));
    files.sort();
    Ok(files)
}

impl Checks<'_> {
    fn file(&mut self, file: &Path) -> Result<()> {
        let (instance, name) = (Instance::read(file)?, file.display().to_string());
        let original = self.scratch.join(if name.contains(".lp") { "original.lp" } else { "original.mps" });
        fs::write(&original, read_text(file)?)?;
        let relaxed = optimum(&relaxation(&instance)?, self.seconds)?;
        self.compare(&name, &instance, Goal::Relaxation, relaxed, Some(&original))?;
        if !instance.problem().is_continuous()
            && let Some(optimum) = optimum(&instance, self.seconds / 10.0)?
        {
            self.compare(&name, &instance, Goal::Optimum, Some(optimum), Some(&original))?;
        }
        Ok(())
    }

    /// Counts what each peer makes of each format, and prints all that does not agree.
    fn compare(
        &mut self,
        name: &str,
        instance: &Instance,
        goal: Goal,
        optimum: Option<f64>,
        original: Option<&Path>,
    ) -> Result<()> {
        println!("{name}: {goal:?} {}", optimum.map_or("not found in time".into(), |value| value.to_string()));
        let problem = instance.problem();
        FORMATS.iter().try_for_each(|&(format, name)| instance.write_as(self.scratch.join(name), format))?;
        for peer in [Peer::Highs, Peer::Cbc] {
            // CBC's statistics leave out fixed columns.
            let counts =
                |&j: &usize| problem.integer()[j] && (peer != Peer::Cbc || problem.lower()[j] < problem.upper()[j]);
            let integers = (0..problem.num_columns()).filter(counts).count().to_string();
            // Once a solve proves to be of no use, the other formats are only read.
            let mut wanted = optimum;
            for (format, name) in FORMATS {
                // CBC reads no quadratic term in the LP format.
                if peer == Peer::Cbc && format == Format::Lp && problem.hessian().is_some() {
                    continue;
                }
                let seconds = wanted.map_or(0.0, |_| self.seconds);
                let report = peer.run(&self.scratch.join(name), problem, goal, seconds)?;
                let mut check = |what: &str, theirs: &str, agrees: Option<bool>| {
                    let (count, verdict) = match agrees {
                        Some(true) => return self.agreed += 1,
                        Some(false) => (&mut self.disagreed, "DISAGREES"),
                        None => (&mut self.undecided, "undecided"),
                    };
                    *count += 1;
                    println!("  {verdict}: {peer:?} on {format:?}, {what}: {theirs}");
                };
                check("integer columns", &report.integers, Some(report.integers == integers));
                if let Some(value) = &report.probe {
                    check("objective at the test point", value, Some(agrees(value, probe(problem))));
                }
                let verdict = match (wanted, original) {
                    (Some(value), _) if agrees(&report.optimum, value) => Some(true),
                    (Some(value), Some(original)) if report.optimum != LATE => {
                        agrees(&peer.run(original, problem, goal, seconds)?.optimum, value).then_some(false)
                    }
                    (Some(_), None) => Some(false),
                    _ => None,
                };
                check("optimum", if wanted.is_some() { &report.optimum } else { "not tried" }, verdict);
                wanted = wanted.filter(|_| verdict.is_some());
            }
        }
        Ok(())
    }
}

fn agrees(theirs: &str, ours: f64) -> bool {
    theirs.parse().is_ok_and(|theirs: f64| (theirs - ours).abs() <= AGREEMENT * ours.abs().max(1.0))
}

/// Orthant's optimum, if it proves one in time.
fn optimum(instance: &Instance, seconds: f64) -> Result<Option<f64>> {
    let options = Options::default().gap(0.0).time_limit(Duration::try_from_secs_f64(seconds)?);
    let context = Context::new(&options, instance.problem().sense());
    let outcome = Builtin.solve(instance.problem(), &context)?;
    Ok(Answer::new(instance, &outcome, context.elapsed()).objective().filter(|_| outcome.status == Status::Optimal))
}

/// `instance` with no integer column. Written MPS states every bound, so its markers carry nothing else.
fn relaxation(instance: &Instance) -> Result<Instance> {
    let mut text = Vec::new();
    instance.write_to(&mut text, Format::Mps)?;
    let text = String::from_utf8(text)?;
    let unmarked: String = text.split_inclusive('\n').filter(|line| !line.contains(" 'MARKER' ")).collect();
    Ok(Instance::read_from(unmarked.as_bytes())?)
}

/// The objective at a point that tells the columns apart and lies within their bounds.
fn probe(problem: &Problem) -> f64 {
    let value = |j: usize| (1.0 + (j % 7) as f64).max(problem.lower()[j]).min(problem.upper()[j]);
    problem.sense().sign() * problem.objective_at(&(0..problem.num_columns()).map(value).collect::<Vec<_>>())
}

impl Peer {
    /// Reads `path`, and solves it unless `seconds` is 0.
    fn run(self, path: &Path, problem: &Problem, goal: Goal, seconds: f64) -> Result<Report> {
        // Not every solve heeds its own time limit. The extra is for starting and reading.
        let mut command = Command::new("timeout");
        command.arg((seconds + 3.0).to_string());
        match self {
            Self::Highs => highs(command, path, goal, seconds),
            Self::Cbc => cbc(command, path, problem, goal, seconds),
        }
    }
}

fn highs(mut command: Command, path: &Path, goal: Goal, seconds: f64) -> Result<Report> {
    let python = std::env::var("PYTHON").unwrap_or("python3".into());
    let output =
        command.args([&python, "-c", HIGHS]).arg(path).args([format!("{goal:?}"), seconds.to_string()]).output()?;
    let text = String::from_utf8(output.stdout)?;
    let [integers, probe, rest @ ..] = &text.lines().collect::<Vec<_>>()[..] else {
        return Err(format!("HiGHS did not run: {}", String::from_utf8_lossy(&output.stderr)).into());
    };
    let silence = if output.status.code() == Some(TIMED_OUT) { LATE } else { "no answer" };
    let optimum = rest.last().unwrap_or(&silence).to_string();
    Ok(Report { integers: integers.to_string(), probe: Some(probe.to_string()), optimum })
}

fn cbc(mut command: Command, path: &Path, problem: &Problem, goal: Goal, seconds: f64) -> Result<Report> {
    let solution = path.with_extension("sol");
    fs::write(&solution, "no answer")?;
    // It ignores the sense in an MPS file.
    let maximize = problem.sense() == Sense::Maximize && path.extension().is_some_and(|extension| extension == "mps");
    command.args(["stdbuf", "-oL", "cbc"]).arg(path).args(maximize.then_some("-max")).arg("-stat");
    if seconds > 0.0 {
        let solve = if goal == Goal::Optimum { "-solve" } else { "-initialSolve" };
        command.args([solve, "-solution"]).arg(&solution);
    }
    let output = command.output()?;
    let log = String::from_utf8_lossy(&output.stdout);
    if log.is_empty() {
        return Err(format!("CBC did not run: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    let integers = match log.split_once("Original problem has ") {
        _ if log.contains("errors on input") || log.contains("model not valid") => "refused",
        Some((_, rest)) => rest.split(' ').next().unwrap_or_default(),
        None => "0",
    };
    let text = fs::read_to_string(solution)?;
    let answer = text.lines().next().unwrap_or_default().trim_start_matches("Optimal - objective value ");
    let optimum = if output.status.code() == Some(TIMED_OUT) { LATE } else { answer };
    Ok(Report { integers: integers.into(), probe: None, optimum: optimum.into() })
}

/// Writes a model to `path` and gives its optimum, as do the two below.
fn job_shop(path: &Path) -> Result<f64> {
    let time = [[3, 2, 2], [2, 1, 4], [4, 3, 1], [2, 5, 3]];
    let m = model! {
        var start[j in 0..4, k in 0..3] >= 0, <= 40;
        var end >= 0;
        minimize end;
        order[j in 0..4, k in 1..3]: start[j, k] >= start[j, k - 1] + time[j][k - 1];
        done[j in 0..4]: end >= start[j, 2] + time[j][2];
        apart[a in 0..4, b in 0..a, k in 0..3]:
            either { start[a, k] + time[a][k] <= start[b, k]; } or { start[b, k] + time[b][k] <= start[a, k]; };
    };
    m.write(path)?;
    Ok(m.solve()?.objective())
}

fn purchasing(path: &Path) -> Result<f64> {
    let suppliers = ["Müller & Söhne", "Acme [north]", "\"Best\"\nBuy"];
    let discount = [(0.0, 0.0), (20.0, 100.0), (50.0, 190.0), (80.0, 240.0)];
    let overtime = [(0.0, 0.0), (60.0, 30.0), (200.0, 250.0)];
    let m = model! {
        var buy[s in suppliers] >= 0, <= 80;
        maximize 7 + 6 * sum(buy[_])
            - sum(s.len() / 12 * piecewise(buy[s], discount) for s in suppliers)
            - piecewise(sum(buy[_]), overtime);
        store: 30 <= sum(buy[_]) <= 130;
    };
    m.write(path)?;
    Ok(m.solve()?.objective())
}

fn commitment(path: &Path) -> Result<f64> {
    let (fixed, price) = ([40, 15, 70], [2.0, 3.5, 1.25]);
    let m = model! {
        var on[g in 0..3]: binary;
        var power[g in 0..3] >= 0, <= 60;
        var hired in [0, 10, 25];
        minimize sum(fixed[g] * on[g] + price[g] * power[g] for g in 0..3) + fixed_charge(hired, 30) + abs(power[0] - power[1]);
        running[g in 0..3]: on[g] => power[g] >= 20;
        idle[g in 0..3]: !on[g] => power[g] <= 0;
        demand: sum(power[_]) + hired == 110;
    };
    m.write(path)?;
    Ok(m.solve()?.objective())
}
