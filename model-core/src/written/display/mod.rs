//! A model as algebra, with its sums written out.

mod clauses;
mod functions;

use std::fmt::{self, Display, Formatter};

use super::{Clause, Domain, Meaning, Namer, Origin, Requirement, Short, Square, VariableRun};
use crate::function::{Convex, Function};
use crate::problem::{Line, Sense};

/// Writes the terms of a sum with their signs.
struct Terms<'a, 'b> {
    f: &'a mut Formatter<'b>,
    first: bool,
}

impl Terms<'_, '_> {
    fn sign(&mut self, value: f64) -> fmt::Result {
        let signs = if std::mem::take(&mut self.first) { ["", "-"] } else { [" + ", " - "] };
        self.f.write_str(signs[usize::from(value < 0.0)])
    }

    fn coefficient(&mut self, value: f64) -> fmt::Result {
        self.sign(value)?;
        if value.abs() == 1.0 { Ok(()) } else { write!(self.f, "{} ", Short(value.abs())) }
    }
}

impl Display for Namer<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Err(error) = self.sound() {
            return write!(f, "{error}");
        }
        let model = self.model;
        for (rank, objective) in model.objectives.iter().enumerate() {
            f.write_str(if rank == 0 { "" } else { "\nthen " })?;
            f.write_str(if objective.sense == Sense::Minimize { "minimize " } else { "maximize " })?;
            let terms = objective.cost.iter().copied().enumerate().filter(|term| term.1 != 0.0);
            self.sum(f, terms, &objective.squares, objective.offset, objective.sense.sign())?;
        }
        f.write_str("\nsubject to")?;
        for (i, line) in
            model.matrix().rows().iter().enumerate().filter(|row| !model.edits.is_removed(model.row_origin(row.0)))
        {
            self.label(f, model.row_origin(i))?;
            self.row(f, line, model.row_lower[i], model.row_upper[i])?;
        }
        for condition in model.conditions_in_force() {
            if !model.is_restriction(condition.root) {
                self.label(f, condition.origin)?;
                self.clause(f, condition.root)?;
            }
        }
        f.write_str("\nvariables")?;
        model.variables.iter().try_for_each(|run| match run.field {
            "" => run.columns().try_for_each(|j| self.declaration(f, j, run.domain)),
            _ => self.interval(f, run),
        })
    }
}

/// A requirement as algebra.
struct Algebra<'a>(Namer<'a>, Requirement);

impl Display for Algebra<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (namer, model) = (self.0, self.0.model);
        let root = match self.1 {
            Requirement::Row(i) => {
                return namer.row(f, model.matrix().rows().get(i), model.row_lower[i], model.row_upper[i]);
            }
            Requirement::Lower(j) => return write!(f, "{} >= {}", namer.variable(j), Short(model.bounds(j).0)),
            Requirement::Upper(j) => return write!(f, "{} <= {}", namer.variable(j), Short(model.bounds(j).1)),
            Requirement::Condition(condition) => model.conditions[condition].root,
        };
        let last = model.subtree(root).end - 1;
        let Some(row) = model.clause_row(last).filter(|_| model.is_restriction(root)) else {
            return namer.clause(f, root);
        };
        let Clause::InRange { definition } = model.clauses[last as usize] else { return Ok(()) };
        f.write_str(match &model.definitions[definition as usize].meaning {
            Meaning::Apply(Function::Piecewise(_), _) => "piecewise needs ",
            Meaning::Apply(Function::Convex(Convex::Sqrt), _) => "sqrt needs ",
            Meaning::Apply(Function::Convex(_), _) => "a divisor needs ",
            _ => "element needs ",
        })?;
        let (indices, values): (Vec<_>, Vec<_>) = row.terms.into_iter().unzip();
        namer.row(f, Line { indices: &indices, values: &values }, row.lower, row.upper)?;
        f.write_str(if last == root { "" } else { " in its branch" })
    }
}

impl Namer<'_> {
    /// A requirement as algebra.
    pub fn requirement(self, requirement: Requirement) -> String {
        Algebra(self, requirement).to_string()
    }

    fn label(self, f: &mut Formatter<'_>, origin: Origin) -> fmt::Result {
        f.write_str("\n  ")?;
        if self.model.site(origin).name.is_empty() { Ok(()) } else { write!(f, "{}: ", self.origin(origin)) }
    }

    fn declaration(self, f: &mut Formatter<'_>, column: usize, domain: Domain) -> fmt::Result {
        write!(f, "\n  {}", self.variable(column))?;
        match domain {
            Domain::Real => f.write_str(": real")?,
            Domain::Integer => f.write_str(": integer")?,
            Domain::Binary => f.write_str(": binary")?,
            Domain::Semicontinuous => f.write_str(": semicontinuous")?,
            Domain::Finite => {
                let finite = &self.model.finite;
                let values = &finite[finite.partition_point(|entry| (entry.0 as usize) < column)].1;
                list(f, " in [", values, ", ", "]", |f, &value| Short(value).fmt(f))?;
            }
        }
        let (loosest, (lower, upper)) = (self.model.loosest_bounds(column), self.model.bounds(column));
        let bounds = [(lower > loosest.0).then_some((">=", lower)), (upper < loosest.1).then_some(("<=", upper))];
        list(f, "", bounds.into_iter().flatten(), ",", "", |f, (sign, bound)| write!(f, " {sign} {}", Short(bound)))
    }

    /// Declares the interval that starts at the run's column, if one does.
    fn interval(self, f: &mut Formatter<'_>, run: &VariableRun) -> fmt::Result {
        let Some(task) = self.model.task_at(run.first) else { return Ok(()) };
        let bounds = |value: crate::problem::Shifted| {
            let (lower, upper) = value.column.map_or((0.0, 0.0), |column| self.model.bounds(column as usize));
            (lower + value.offset, upper + value.offset)
        };
        let ((shortest, longest), earliest, latest) = (bounds(task.length), bounds(task.start).0, bounds(task.end).1);
        let optional = if task.present.is_some() { "optional " } else { "" };
        write!(f, "\n  {}: {optional}interval({}", self.origin(run.origin), Short(shortest))?;
        if shortest != longest {
            write!(f, "..={}", Short(longest))?;
        }
        write!(f, ") >= {}", Short(earliest))?;
        if latest.is_finite() { write!(f, ", <= {}", Short(latest)) } else { Ok(()) }
    }

    fn row(self, f: &mut Formatter<'_>, line: Line<'_>, lower: f64, upper: f64) -> fmt::Result {
        if lower != upper && lower.is_finite() && upper.is_finite() {
            write!(f, "{} <= ", Short(lower))?;
        }
        self.sum(f, line.iter(), &[], 0.0, 1.0)?;
        match (lower == upper, lower.is_finite() && !upper.is_finite()) {
            (true, _) => write!(f, " == {}", Short(upper)),
            (_, true) => write!(f, " >= {}", Short(lower)),
            _ => write!(f, " <= {}", Short(upper)),
        }
    }

    fn sum(
        self,
        f: &mut Formatter<'_>,
        terms: impl Iterator<Item = (usize, f64)>,
        squares: &[Square],
        constant: f64,
        sign: f64,
    ) -> fmt::Result {
        let mut out = Terms { f, first: true };
        for &(i, j, coefficient) in squares {
            out.coefficient(sign * coefficient)?;
            list(out.f, "", [i, j], " * ", "", |f, column| self.column(f, column as usize))?;
        }
        self.terms(out, terms.map(|(column, coefficient)| (column, sign * coefficient)), sign * constant, 0)
    }

    /// Ends a sum that stands in `depth` functions.
    fn terms(
        self,
        mut out: Terms<'_, '_>,
        terms: impl Iterator<Item = (usize, f64)>,
        constant: f64,
        depth: usize,
    ) -> fmt::Result {
        for (column, coefficient) in terms {
            out.coefficient(coefficient)?;
            self.nested_column(out.f, column, depth)?;
        }
        if constant != 0.0 || out.first {
            out.sign(constant)?;
            Short(constant.abs()).fmt(out.f)?;
        }
        Ok(())
    }
}

fn list<T>(
    f: &mut Formatter<'_>,
    open: &str,
    items: impl IntoIterator<Item = T>,
    between: &str,
    close: &str,
    write: impl Fn(&mut Formatter<'_>, T) -> fmt::Result,
) -> fmt::Result {
    f.write_str(open)?;
    for (position, item) in items.into_iter().enumerate() {
        f.write_str(if position == 0 { "" } else { between })?;
        write(f, item)?;
    }
    f.write_str(close)
}
