//! Functions, as the language writes them.

use std::fmt::{self, Display, Formatter};

use super::{Terms, list};
use crate::function::{Convex, Function};
use crate::written::{Meaning, Namer, Short};

/// Functions nested deeper than this, as a loop can nest them, are left out.
const DEEPEST: usize = 48;

impl Namer<'_> {
    /// A variable's name, or a definition's function.
    pub(super) fn column(self, f: &mut Formatter<'_>, column: usize) -> fmt::Result {
        self.nested_column(f, column, 0)
    }

    /// The same inside `depth` functions.
    pub(super) fn nested_column(self, f: &mut Formatter<'_>, column: usize, depth: usize) -> fmt::Result {
        let Some(definition) = self.model.definition(column) else { return f.write_str(&self.variable(column)) };
        let (function, forms) = match &self.model.definitions[definition].meaning {
            _ if depth > DEEPEST => return f.write_str("…"),
            Meaning::Apply(function, forms) => (function, forms.clone()),
            Meaning::Truth(clause) => return list(f, "(", [*clause], "", ")", |f, clause| self.clause(f, clause)),
        };
        let argument = |f: &mut Formatter<'_>, form: u32| {
            let form = self.model.forms.get(form);
            self.terms(Terms { f, first: true }, form.terms.iter(), form.constant, depth + 1)
        };
        // What stands before the first argument, before the second, between the others, and after the last.
        let [open, second, between, close] = match function {
            Function::Identity => ["", "", "", ""],
            Function::Abs => ["abs(", "", "", ")"],
            Function::Max => ["max(", ", ", ", ", ")"],
            Function::Min => ["min(", ", ", ", ", ")"],
            Function::Piecewise(_) => ["piecewise(", "", "", ""],
            Function::Positive => ["fixed_charge(", "", "", ", 1)"],
            Function::Product => ["", " * (", "", ")"],
            Function::Select => ["(if ", " { ", " } else { ", " })"],
            Function::Element => ["element(", ", [", ", ", "])"],
            Function::Convex(Convex::Square) => ["square(", "", "", ")"],
            Function::Convex(Convex::Norm) => ["norm(", ", ", ", ", ")"],
            Function::Convex(Convex::Quadratic(_)) => ["quadratic([", ", ", ", ", "]"],
            Function::Convex(Convex::Sqrt) => ["sqrt(", "", "", ")"],
            Function::Convex(Convex::Quotient) => {
                let (open, close) = if forms.len() > 2 { ("(square(", "))") } else { ("square(", ")") };
                list(f, open, forms.clone().skip(1), ") + square(", close, argument)?;
                return list(f, " / (", [forms.start], "", ")", argument);
            }
        };
        list(f, open, forms.enumerate(), "", close, |f, (position, form)| {
            f.write_str(["", second, between][position.min(2)])?;
            argument(f, form)
        })?;
        match function {
            Function::Piecewise(points) => {
                list(f, ", [", points, ", ", "])", |f, &(x, y)| write!(f, "({}, {})", Short(x), Short(y)))
            }
            Function::Convex(Convex::Quadratic(form)) => list(f, ", [", &form.rows, ", ", "])", |f, row| {
                list(f, "[", row, ", ", "]", |f, &entry| Short(entry).fmt(f))
            }),
            _ => Ok(()),
        }
    }
}
