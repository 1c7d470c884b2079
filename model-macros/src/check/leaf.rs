//! Decides what a piece of Rust in an expression is: data, a member of the model, or a value that Rust makes of those.

use proc_macro2::{Delimiter, Ident, TokenTree};

use super::expr::ONLY_CONVEX;
use super::names::{Mention, Sort};
use super::reread::is_mathematics;
use super::{Checker, Degree, Place};
use crate::ast::{Expr, Holds, Leaf, Node, Role, Rust, Step, Values};
use crate::diagnostic::{Extent, nearest};
use crate::parse;

const INDEX: &str = "an index; write `element(k, items)` for the item at a position that is a variable";

/// What a member must be where it stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Want {
    Value,
    Intervals,
    Arcs,
    Part,
    /// Whatever a Rust function may take.
    Anything,
}

impl Checker {
    /// Checks something other than a number.
    pub(super) fn wanted(&mut self, expr: &mut Expr, want: Want) {
        self.reread(expr);
        match &mut expr.node {
            Node::Leaf(leaf) => expr.data = self.leaf(leaf, expr.extent, Place::Objective, want) == Degree::Data,
            Node::Call(..) => _ = self.expr(expr, Place::Objective),
            _ if want == Want::Anything => _ = self.expr(expr, Place::Objective),
            _ => self.error(expr.extent, "expected an interval here, such as `op[a]`, but this is an expression"),
        }
    }

    pub(super) fn leaf(&mut self, leaf: &mut Leaf, extent: Extent, place: Place, want: Want) -> Degree {
        let found = leaf.name.as_ref().and_then(|name| Some((name.clone(), self.lookup(name)?)));
        let (degree, errors) = (Degree::Binary, self.errors.len());
        let degree = match (found, place) {
            (Some((_, found)), _) if self.declared[found].degree == Degree::Data => return Degree::Data,
            (Some((name, found)), Place::Data(what)) => {
                self.misplaced(found, &name, what);
                return Degree::Data;
            }
            (Some((name, found)), _) => self.member(leaf, found, &name, place, want),
            (None, Place::Data(_)) => return self.data(leaf, extent),
            (None, _) if !self.is_operand(leaf) => {
                let degree = self.data(leaf, extent);
                if want != Want::Value && want != Want::Anything && self.errors.len() == errors {
                    self.not_declared(leaf, extent, want);
                }
                return degree;
            }
            (None, _) => {
                self.mark_all(&leaf.rust);
                leaf.role = Role::Operand;
                let family = leaf.name.as_ref().is_some_and(|name| self.holds(name) == Some(Holds::Family));
                if family {
                    self.key(&mut leaf.steps);
                }
                degree
            }
        };
        self.members += usize::from(leaf.is_slice() || self.has_handles(&leaf.rust));
        if leaf.is_slice() && want != Want::Arcs && self.errors.len() == errors {
            match &mut self.slices {
                Some(slices) => slices.push(leaf.clone()),
                None => {
                    self.error(extent, "`_` stands for many members; put this inside `sum(…)`, `max(…)` or `min(…)`")
                }
            }
        }
        degree
    }

    /// Whether it is Rust that may give a handle or an expression, and does not misuse a variable.
    fn is_operand(&self, leaf: &Leaf) -> bool {
        let tokens = &leaf.rust.source[..];
        match self.mention(&leaf.rust) {
            Mention::None => false,
            Mention::Unsure => true,
            Mention::Sure => {
                let method =
                    matches!(tokens, [.., TokenTree::Group(last)] if last.delimiter() == Delimiter::Parenthesis);
                !is_mathematics(tokens) && (method || !self.mentions_directly(&leaf.rust))
            }
        }
    }

    fn not_declared(&mut self, leaf: &Leaf, extent: Extent, want: Want) {
        let hint = leaf.name.as_ref().map(|name| self.hint(name)).unwrap_or_default();
        let what = match want {
            Want::Intervals => "intervals",
            Want::Arcs => "families",
            _ => "parts",
        };
        self.suspects.retain(|suspect| Some(suspect) != leaf.name.as_ref());
        self.error(extent, format!("`{}` is not one of the model's {what}{hint}", parse::text(&leaf.rust.source)));
    }

    /// Marks brackets as the keys of families.
    fn key(&mut self, steps: &mut [Step]) {
        for step in steps {
            if let Step::Index { indices, keyed, .. } = step {
                *keyed = true;
                indices.iter().flatten().for_each(|index| {
                    self.rust(
                        index,
                        "an index; write `element(k, x[_])` for the member at a position that is a variable",
                    )
                });
            }
        }
    }

    fn member(&mut self, leaf: &mut Leaf, found: usize, name: &Ident, place: Place, want: Want) -> Degree {
        // The declaration's hygiene finds the family even if a `macro_rules!` wrote one of the two.
        let mut resolved = self.declared[found].name.clone();
        resolved.set_span(resolved.span().located_at(name.span()));
        (leaf.base, leaf.role) = (quote::quote!(#resolved), Role::Operand);
        self.key(&mut leaf.steps);
        let (true, Some(parts)) = (self.mark_used(found, name), self.declared[found].parts) else {
            return Degree::Binary;
        };
        if let Some(Step::Index { indices, .. }) = leaf.steps.first_mut().filter(|_| parts > 1)
            && let [Some(only)] = &indices[..]
            && let Some(untupled) = untupled(only)
        {
            *indices = untupled;
        }
        let (sort, degree) = (self.declared[found].sort, self.declared[found].degree);
        let checked = indexed(leaf, name, parts, want).and_then(|rest| fields(&leaf.steps[rest..], name, sort, want));
        let message = match (checked, place) {
            (Err(message), _) => message,
            (Ok(_), Place::Linear(what)) if degree == Degree::Quadratic => {
                format!("`{name}` multiplies variables, so it cannot stand in {what}; {ONLY_CONVEX}")
            }
            (Ok((role, values)), _) => {
                (leaf.role, leaf.values) = (role, values);
                return if values == Values::Binary || role == Role::Operand { Degree::Binary } else { degree };
            }
        };
        self.error(leaf.rust.extent, message);
        Degree::Binary
    }

    fn data(&mut self, leaf: &Leaf, extent: Extent) -> Degree {
        let tokens = &leaf.rust.source[..];
        if leaf.is_slice() {
            let hint = leaf.name.as_ref().map(|name| self.hint(name)).filter(|hint| !hint.is_empty());
            let hint = hint.unwrap_or("; for data, write `sum(a[i] for i in …)`".into());
            let family = parse::text(&leaf.base.clone().into_iter().collect::<Vec<_>>());
            self.error(extent, format!("`{family}` is not one of the model's families, so it takes no `_`{hint}"));
            return Degree::Binary;
        }
        let place = match tokens {
            [.., TokenTree::Ident(method), TokenTree::Group(last)] if last.delimiter() == Delimiter::Parenthesis => {
                match nearest(&method.to_string(), parse::FUNCTIONS) {
                    Some(near) => format!("a Rust call; did you mean the model's own `{near}(…)`?"),
                    None => "a Rust call; `piecewise` can approximate a function of it".into(),
                }
            }
            _ if leaf.name.is_some() && !leaf.steps.is_empty() => INDEX.into(),
            _ => "plain Rust; use it only with `+ - * /` and the model's functions".to_owned(),
        };
        let errors = self.errors.len();
        self.rust(&leaf.rust, &place);
        let foreign = leaf.name.as_ref().filter(|name| self.holds(name).is_none() && *name != "self");
        self.suspects.extend(foreign.filter(|name| !self.hint(name).is_empty()).cloned());
        if self.errors.len() > errors { Degree::Binary } else { Degree::Data }
    }
}

/// Checks the number of indices after a declared name, and returns the position of the step after them.
fn indexed(leaf: &Leaf, name: &Ident, parts: usize, want: Want) -> Result<usize, String> {
    let given = if let Some(Step::Index { indices, .. }) = leaf.steps.first() { indices.len() } else { 0 };
    let plural = if parts == 1 { "1 index".into() } else { format!("{parts} indices") };
    match (parts, given) {
        (1.., 1..) if matches!(leaf.steps.get(1), Some(Step::Index { .. })) => {
            Err(format!("a member's indices go in one pair of brackets: `{name}[i, j]`"))
        }
        (0, 0) if want == Want::Arcs && leaf.steps.is_empty() => Err(format!("`{name}` is not a family of arcs")),
        (3.., 0) if want == Want::Arcs => {
            Err(format!("an arc's key is `(from, to)`, but `{name}` has {plural}; write a slice with two `_`"))
        }
        _ if parts == given => Ok(usize::from(given > 0)),
        (_, 0) if leaf.steps.is_empty() && matches!(want, Want::Arcs | Want::Intervals) => Ok(0),
        (_, 0) if leaf.steps.is_empty() && want == Want::Anything => {
            Err(format!("`{name}` is a family; pass it as `&{name}`"))
        }
        (0, _) => Err(format!("`{name}` is not a family, so it takes no index; write just `{name}`")),
        (_, 0) if !leaf.steps.is_empty() || want != Want::Value => {
            Err(format!("`{name}` is a family and needs {plural}"))
        }
        (_, 0) => {
            let all = vec!["_"; parts].join(", ");
            Err(format!("`{name}` is a family and needs {plural}; for its total, write `sum({name}[{all}])`"))
        }
        _ => Err(format!(
            "`{name}` takes {plural}, one for each name that its declaration binds, but this gives {given}"
        )),
    }
}

/// Checks what follows a member of a declared name, and returns what it then is.
fn fields(steps: &[Step], name: &Ident, sort: Sort, want: Want) -> Result<(Role, Values), String> {
    const FIELDS: &str = "`.start`, `.end`, `.length` or `.present`";
    let other = Ok((Role::Operand, Values::Unknown));
    match (sort, steps, want) {
        (Sort::Part, [], Want::Value) => {
            Err(format!("`{name}` is a part; name one of its fields, or write `objective({name})`"))
        }
        (Sort::Part, ..) | (Sort::Interval { .. }, [], Want::Intervals | Want::Anything) => other,
        (_, _, Want::Part) => Err(format!("`objective` takes a part, and `{name}` is not one")),
        (Sort::Variable(Values::Binary), [], Want::Arcs) => other,
        (_, _, Want::Arcs) => Err(format!("arcs are a family declared `binary`, and `{name}` is not")),
        (Sort::Interval { .. }, _, Want::Intervals) => Err("expected an interval here; leave out the field".into()),
        (_, _, Want::Intervals) => {
            Err(format!("`{name}` is not an interval; declare it as `var {name}: interval(length);`"))
        }
        (Sort::Interval { optional }, [Step::Field(field)], _) => match field.to_string().as_str() {
            "start" => Ok((Role::Variable, Values::Whole)),
            "end" | "length" => Ok((Role::Expression, Values::Whole)),
            "present" => Ok((if optional { Role::Variable } else { Role::Expression }, Values::Binary)),
            other => Err(format!("an interval has no `.{other}`; write {FIELDS}")),
        },
        (Sort::Interval { .. }, ..) => Err(format!("`{name}` is an interval, not a number; write {FIELDS} after it")),
        (Sort::Variable(values), [], _) => Ok((Role::Variable, values)),
        (Sort::Expression(values), [], _) => Ok((Role::Expression, values)),
        _ => Err(format!("`{name}` has no fields; only an interval or a part has")),
    }
}

/// The indices in `x[(i, j)]`.
fn untupled(index: &Rust) -> Option<Vec<Option<Rust>>> {
    match &index.source[..] {
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::Parenthesis => parse::indices(group).ok(),
        _ => None,
    }
}
