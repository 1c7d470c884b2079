//! Writes CBF. A bound other than zero becomes a constraint, a range two, and a quadratic objective one more variable
//! with a cone.

use std::io::{self, Write};

use super::{DOMAINS, Domain};
use crate::io::Instance;
use crate::io::error::{Quoted, Result, fail};
use crate::io::number::Digits;
use crate::problem::{Affine, Cone, Constraint, Sense};
use crate::squares::sum_of_squares;
use crate::tolerance::HUGE;

/// Runs of variables or constraints, each with its length.
#[derive(Default)]
struct Runs(Vec<(Domain, usize)>);

impl Runs {
    fn push_linear(&mut self, domain: Domain) {
        match self.0.last_mut() {
            Some(last) if last.0 == domain => last.1 += 1,
            _ => self.0.push((domain, 1)),
        }
    }

    fn write(&self, section: &str, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "\n{section}\n{} {}", self.0.iter().map(|run| run.1).sum::<usize>(), self.0.len())?;
        let name = |domain: Domain| DOMAINS.iter().find(|known| known.1 == domain).map_or("", |known| known.0);
        self.0.iter().try_for_each(|&(domain, length)| writeln!(out, "{} {length}", name(domain)))
    }
}

/// The domains that hold a value within limits, each with the limit that is to be taken off the value.
fn sides(lower: f64, upper: f64) -> impl Iterator<Item = (Domain, f64)> {
    let above = (lower > -HUGE).then_some((if lower == upper { Domain::Zero } else { Domain::Positive }, lower));
    above.into_iter().chain((upper < HUGE && lower != upper).then_some((Domain::Negative, upper)))
}

/// The cone that holds a further column above the quadratic part of the minimised objective.
fn epigraph(instance: &Instance) -> Result<Option<Cone>> {
    let Some(hessian) = instance.problem.hessian() else { return Ok(None) };
    let mut products = Vec::new();
    hessian.for_each_entry(|i, j, value| products.push((i as u32, j as u32, value)));
    match sum_of_squares(&products) {
        Ok(forms) => {
            let (column, tail) = (hessian.num_rows() as u32, forms.into_iter().map(|terms| Affine::new(terms, 0.0)));
            Ok(Some(Cone::rotated(Affine::column(column), Affine::constant(1.0), tail)))
        }
        Err(columns) => {
            let name = instance.column_name(columns.first().map_or(0, |&j| j as usize));
            fail!("CBF cannot hold the objective, which is not convex in {}", Quoted(&name))
        }
    }
}

pub(in crate::io) fn write(instance: &Instance, out: &mut impl Write) -> Result<()> {
    let problem = &instance.problem;
    if let Some(other) = problem.constraints().find(|it| it.binds() && !matches!(it, Constraint::Cone(_))) {
        fail!("CBF cannot hold the problem's {}; write an MPS or LP file", other.kind());
    }
    let epigraph = epigraph(instance)?;
    let (mut variables, mut constraints, mut lines) = (Runs::default(), Runs::default(), Vec::new());
    for (i, row) in problem.matrix().rows().iter().enumerate() {
        for (domain, limit) in sides(problem.row_lower()[i], problem.row_upper()[i]) {
            constraints.push_linear(domain);
            lines.push(Affine { terms: row.iter().map(|(j, value)| (j as u32, value)).collect(), constant: -limit });
        }
    }
    for (j, (&lower, &upper)) in (0..).zip(problem.lower().iter().zip(problem.upper())) {
        let mut own = Domain::Free;
        for (domain, limit) in sides(lower, upper) {
            if limit == 0.0 {
                own = domain;
            } else {
                constraints.push_linear(domain);
                lines.push(Affine { terms: vec![(j, 1.0)], constant: -limit });
            }
        }
        variables.push_linear(own);
    }
    epigraph.iter().for_each(|_| variables.push_linear(Domain::Free));
    let cones = problem.cones().iter().chain(&epigraph);
    let domain = |cone: &Cone| if cone.is_rotated() { Domain::Rotated } else { Domain::Plain };
    constraints.0.extend(cones.clone().map(|cone| (domain(cone), cone.entries().len())));
    let lines = lines.iter().chain(cones.flat_map(Cone::entries)).enumerate();

    let (sign, mut digits) = (problem.sense().sign(), Digits::default());
    writeln!(out, "VER\n1\n\nOBJSENSE\n{}", if problem.sense() == Sense::Maximize { "MAX" } else { "MIN" })?;
    variables.write("VAR", out)?;
    let integers = (0..problem.num_columns()).filter(|&j| problem.integer()[j]);
    list(out, "INT", integers, |out, j| writeln!(out, "{j}"))?;
    if !constraints.0.is_empty() {
        constraints.write("CON", out)?;
    }
    let costs = problem.cost().iter().chain(epigraph.as_ref().map(|_| &1.0)).enumerate().filter(|it| *it.1 != 0.0);
    list(out, "OBJACOORD", costs, |out, (j, cost)| writeln!(out, "{j} {}", digits.of(sign * cost)))?;
    if problem.offset() != 0.0 {
        writeln!(out, "\nOBJBCOORD\n{}", digits.of(sign * problem.offset()))?;
    }
    let terms = lines.clone().flat_map(|(i, line)| line.terms.iter().map(move |&(j, value)| (i, j, value)));
    list(out, "ACOORD", terms, |out, (i, j, value)| writeln!(out, "{i} {j} {}", digits.of(value)))?;
    let constants = lines.filter(|(_, line)| line.constant != 0.0);
    Ok(list(out, "BCOORD", constants, |out, (i, line)| writeln!(out, "{i} {}", digits.of(line.constant)))?)
}

/// Writes a section of counted lines, unless it would be empty.
fn list<W: Write, T>(
    out: &mut W,
    section: &str,
    mut items: impl Iterator<Item = T> + Clone,
    mut line: impl FnMut(&mut W, T) -> io::Result<()>,
) -> io::Result<()> {
    match items.clone().count() {
        0 => Ok(()),
        count => writeln!(out, "\n{section}\n{count}").and_then(|()| items.try_for_each(|item| line(out, item))),
    }
}
