//! Writes what a solve found, by name.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use super::error::{FileError, Result, fail};
use super::number::Digits;
use super::output::{self, Sink};
use super::{Instance, format, spelling};
use crate::solver::{Method, Outcome, Status};

/// An [`Outcome`] in the terms of the file that it answers: by name, and with the objective as it was written.
#[derive(Clone, Copy, Debug)]
pub struct Answer<'a> {
    instance: &'a Instance,
    outcome: &'a Outcome,
    elapsed: Duration,
}

impl<'a> Answer<'a> {
    /// The answer to `instance` that a solve gave after `elapsed`.
    ///
    /// # Panics
    /// If the outcome's point has another length than the problem has columns.
    pub fn new(instance: &'a Instance, outcome: &'a Outcome, elapsed: Duration) -> Self {
        assert!(outcome.point.as_ref().is_none_or(|point| point.len() == instance.problem.num_columns()));
        Self { instance, outcome, elapsed }
    }

    /// The objective at the feasible point, unless there is none or the problem is unbounded.
    pub fn objective(&self) -> Option<f64> {
        let point = self.outcome.point.as_ref().filter(|_| self.outcome.status != Status::Unbounded)?;
        self.as_written(self.instance.problem.objective_at(point))
    }

    /// The proven bound on the objective, if there is one.
    pub fn bound(&self) -> Option<f64> {
        self.as_written(self.outcome.bound)
    }

    /// The status as the JSON form spells it, such as `time_limit`.
    pub fn status(&self) -> &'static str {
        match self.outcome.status {
            Status::Optimal => "optimal",
            Status::Infeasible => "infeasible",
            Status::Unbounded => "unbounded",
            Status::TimeLimit => "time_limit",
            Status::IterationLimit => "iteration_limit",
            Status::NodeLimit => "node_limit",
            Status::Interrupted => "interrupted",
            Status::Numerical => "numerical",
        }
    }

    /// The method as the JSON form spells it, such as `branch-and-bound`.
    pub fn method(&self) -> &'static str {
        match self.outcome.method {
            Method::Auto => "auto",
            Method::PrimalSimplex => "primal",
            Method::DualSimplex => "dual",
            Method::InteriorPoint => "ipm",
            Method::BranchAndBound => "branch-and-bound",
            Method::Network => "network",
            Method::External => "external",
        }
    }

    fn as_written(&self, value: f64) -> Option<f64> {
        value.is_finite().then(|| self.instance.problem.sense().sign() * value + 0.0)
    }

    /// Writes a file in the format of its extension: `.sol`, `.csv` or `.json`, gzipped if `.gz` follows. The first two
    /// need a feasible point. If writing fails, a file that was there stays whole.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let fill = match format::extension(path).map(str::to_ascii_lowercase).as_deref() {
            Some("sol") => Self::sol,
            Some("csv") => Self::csv,
            Some("json") => Self::json,
            _ => {
                return Err(
                    FileError::new("the name must end in .sol, .csv or .json, with or without .gz").in_file(path)
                );
            }
        };
        output::to_path(path, |sink| fill(self, sink))
    }

    /// Writes one JSON object and a newline to `out`, which needs no buffer of its own.
    pub fn write_json(&self, mut out: impl Write) -> Result<()> {
        output::to_writer(&mut out, |sink| self.json(sink))
    }

    fn point(&self) -> Result<&'a [f64]> {
        let Some(point) = &self.outcome.point else { fail!("there is no feasible point to write") };
        Ok(point)
    }

    fn duals(&self) -> Option<&'a [f64]> {
        self.outcome.duals.as_deref().filter(|_| self.outcome.status == Status::Optimal)
    }

    /// The name, activity and dual of each row, linear and then quadratic. A dual is NaN if there is none.
    fn constraints(&self, point: &[f64]) -> Vec<(Cow<'a, str>, f64, f64)> {
        let (instance, problem) = (self.instance, &self.instance.problem);
        let dual = |k: usize| {
            self.duals().and_then(|duals| duals.get(k)).map_or(f64::NAN, |dual| problem.sense().sign() * dual)
        };
        let activities = problem.matrix().times(point).into_iter().enumerate();
        let mut rows: Vec<_> = activities.map(|(i, activity)| (instance.rows.get(i), activity, dual(i))).collect();
        let mut first = rows.len();
        for (k, (row, cone)) in instance.quadratic_rows.iter().zip(problem.cones()).enumerate() {
            rows.push((instance.cones.get(k), row.activity(point), row.dual(cone, dual(first), point)));
            first += cone.entries().len();
        }
        rows
    }

    fn sol(&self, out: &mut Sink) -> Result<()> {
        let (point, mut digits) = (self.point()?, Digits::default());
        writeln!(out, "# Status = {}", self.status())?;
        if let Some(objective) = self.objective() {
            writeln!(out, "# Objective value = {}", digits.of(objective))?;
        }
        let names = spelling::distinct(point.len(), |j| self.instance.columns.get(j), "x", &spelling::SOLUTION);
        for (j, &value) in point.iter().enumerate() {
            writeln!(out, "{} {}", names.stored(j), digits.of(value))?;
        }
        Ok(())
    }

    fn csv(&self, out: &mut Sink) -> Result<()> {
        let (point, duals, problem) = (self.point()?, self.duals(), &self.instance.problem);
        let mut digits = Digits::default();
        let reduced_costs = duals.map(|duals| problem.reduced_costs(point, duals));
        writeln!(out, "kind,name,value,dual")?;
        let price = |j: usize| reduced_costs.as_ref().map_or(f64::NAN, |prices| problem.sense().sign() * prices[j]);
        let variables =
            point.iter().enumerate().map(|(j, &value)| ("variable", (self.instance.columns.get(j), value, price(j))));
        let constraints = self.constraints(point).into_iter().map(|row| ("constraint", row));
        for (kind, (name, value, price)) in variables.chain(constraints) {
            write!(out, "{kind},{},{},", csv_text(&name), digits.of(value))?;
            writeln!(out, "{}", if price.is_finite() { digits.of(price) } else { "" })?;
        }
        Ok(())
    }

    fn json(&self, out: &mut Sink) -> Result<()> {
        let Outcome { point, iterations, nodes, .. } = self.outcome;
        write!(out, r#"{{"status":"{}","method":"{}""#, self.status(), self.method())?;
        let seconds = Some(self.elapsed.as_secs_f64());
        for (key, value) in [("objective", self.objective()), ("bound", self.bound()), ("seconds", seconds)] {
            write!(out, r#","{key}":"#)?;
            json_number(out, value.unwrap_or(f64::NAN))?;
        }
        write!(out, r#","iterations":{iterations},"nodes":{nodes}"#)?;
        if let Some(point) = point {
            json_map(
                out,
                "variables",
                point.iter().enumerate().map(|(j, &value)| (self.instance.columns.get(j), value)),
            )?;
        }
        if let Some((point, _)) = point.as_ref().zip(self.duals()) {
            json_map(out, "duals", self.constraints(point).into_iter().map(|(name, _, dual)| (name, dual)))?;
        }
        Ok(out.write_all(b"}\n")?)
    }
}

/// `name` as a CSV field that a spreadsheet shows as text: an apostrophe goes before what would begin a formula.
fn csv_text(name: &str) -> String {
    let is_formula = name.starts_with(['\t', '\r']) || name.trim_start().starts_with(['=', '+', '-', '@']);
    format!("\"{}{}\"", if is_formula { "'" } else { "" }, name.replace('"', "\"\""))
}

fn json_map<'a>(out: &mut impl Write, key: &str, values: impl Iterator<Item = (Cow<'a, str>, f64)>) -> io::Result<()> {
    write!(out, r#","{key}":{{"#)?;
    for (k, (name, value)) in values.enumerate() {
        out.write_all(if k == 0 { b"\"" } else { b",\"" })?;
        for byte in name.bytes() {
            match byte {
                b'"' | b'\\' => out.write_all(&[b'\\', byte])?,
                ..b' ' => write!(out, "\\u{byte:04x}")?,
                _ => out.write_all(&[byte])?,
            }
        }
        out.write_all(b"\":")?;
        json_number(out, value)?;
    }
    out.write_all(b"}")
}

fn json_number(out: &mut impl Write, value: f64) -> io::Result<()> {
    let mut digits = Digits::default();
    out.write_all(if value.is_finite() { digits.of(value) } else { "null" }.as_bytes())
}
