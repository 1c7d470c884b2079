//! The readers and writers, through what they export.

mod answers;
mod cones;
mod corpus;
mod dialects;
mod dimacs;
mod encodings;
mod lp;
mod mps;
mod mutation;
mod writing;

use orthant_core::io::{Format, Instance};
use orthant_core::problem::Problem;

const INF: f64 = f64::INFINITY;
const FORMATS: [Format; 3] = [Format::Mps, Format::FixedMps, Format::Lp];

/// One problem, with every feature that both formats have.
const MPS: &str = include_str!("samples/everything.mps");
const LP: &str = include_str!("samples/everything.lp");
const DIMACS: [&str; 3] =
    [include_str!("samples/roads.min"), include_str!("samples/pipes.max"), include_str!("samples/jobs.asn")];

#[track_caller]
fn read(text: impl AsRef<[u8]>) -> Instance {
    Instance::read_from(text.as_ref()).unwrap()
}

#[track_caller]
fn assert_refused(text: impl AsRef<[u8]>, line: usize, cause: &str) {
    let error = Instance::read_from(text.as_ref()).map(drop).expect_err(cause);
    assert!(error.line() == Some(line) && error.to_string().contains(cause), "wanted {line}, {cause:?}: {error}");
}

#[track_caller]
fn assert_warns(instance: &Instance, line: usize, reading: &str) {
    let warnings = instance.warnings();
    assert!(warnings.iter().any(|w| w.line() == line && w.to_string().contains(reading)), "{warnings:?}");
}

fn written(instance: &Instance, format: Format) -> String {
    let mut bytes = Vec::new();
    instance.write_to(&mut bytes, format).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn bounds(problem: &Problem) -> Vec<(f64, f64)> {
    problem.lower().iter().copied().zip(problem.upper().iter().copied()).collect()
}

fn limits(problem: &Problem) -> Vec<(f64, f64)> {
    problem.row_lower().iter().copied().zip(problem.row_upper().iter().copied()).collect()
}

fn dense(matrix: &orthant_core::problem::Matrix) -> Vec<Vec<f64>> {
    let mut rows = vec![vec![0.0; matrix.num_columns()]; matrix.num_rows()];
    matrix.for_each_entry(|i, j, value| rows[i][j] = value);
    rows
}

fn column_names(instance: &Instance) -> Vec<String> {
    (0..instance.problem().num_columns()).map(|j| instance.column_name(j).into_owned()).collect()
}

fn row_names(instance: &Instance) -> Vec<String> {
    (0..instance.problem().num_rows()).map(|i| instance.row_name(i).into_owned()).collect()
}
