//! Resolves names and finds the mistakes that syntax does not show. It reports all of them.

mod convex;
mod curvature;
mod declaration;
mod expr;
mod form;
mod leaf;
mod names;
mod reread;
mod typed;

use std::collections::HashMap;

use curvature::Bend;
use expr::{Degree, Place};
use form::Stance;
use names::Sort;
use proc_macro2::{Ident, TokenStream, TokenTree};

use crate::ast::{Arm, Expr, Form, Generator, Holds, Kind, Leaf, Parameter, Rust, Set, Statement, Table, Values};
use crate::diagnostic::{Diagnostic, Extent};

const LET: &str = "`let`, which is for data; name an expression with `expr`";

const CONSTRAINT: Place = Place::Linear("a constraint");

/// What a statement stands in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Model,
    /// Only `if` and `match`, so that it runs at most once.
    Branch,
    Loop,
    Constraint(&'static str),
}

/// A variable, a named expression or a part.
pub struct Declared {
    pub name: Ident,
    sort: Sort,
    used: bool,
    /// How many indices it takes; `None` if its statement did not parse.
    parts: Option<usize>,
    degree: Degree,
    /// Whether the check has passed its statement.
    visible: bool,
    /// The convex functions in a named expression.
    bends: Vec<Bend>,
}

impl Declared {
    pub fn is_unused_variable(&self) -> bool {
        !self.used && matches!(self.sort, Sort::Variable(_) | Sort::Interval { .. })
    }
}

#[derive(Default)]
pub struct Checker {
    pub errors: Vec<Diagnostic>,
    pub declared: Vec<Declared>,
    /// Names from outside the block that resemble a declared one. Only rustc can tell whether they exist.
    pub suspects: Vec<Ident>,
    /// Whether this is `expr!` or `constraint!`, where handles are Rust values.
    outside: bool,
    /// Whether this is inside an `if` or a `match` that may turn out to be plain Rust.
    native: bool,
    /// Every field so far.
    fields: Vec<String>,
    /// The names that patterns and `let` have bound.
    locals: Vec<(String, Holds)>,
    /// How often each name appears in the block.
    mentions: HashMap<String, usize>,
    loops: usize,
    objectives: usize,
    /// How many uses of variables and named expressions have been checked.
    members: usize,
    /// Within an argument of `sum` and its like, the slices found so far.
    slices: Option<Vec<Leaf>>,
}

impl Checker {
    pub fn model(statements: &mut [Statement], body: TokenStream, parameters: &[Parameter]) -> Self {
        let mut checker = Self {
            locals: parameters.iter().map(|each| (each.name.to_string(), each.holds)).collect(),
            ..Self::default()
        };
        checker.count_mentions(body);
        statements.iter().for_each(|statement| checker.announce(&statement.kind));
        statements.iter_mut().for_each(|statement| checker.statement(statement, Within::Model));
        checker
    }

    pub fn expr_outside(value: &mut Expr) -> Self {
        let mut checker = Self { outside: true, ..Self::default() };
        checker.expr(value, Place::Objective);
        checker
    }

    pub fn form_outside(form: &mut Form) -> Self {
        let mut checker = Self { outside: true, ..Self::default() };
        checker.constraint(form, Stance::Statement);
        checker
    }

    fn constraint(&mut self, form: &mut Form, stance: Stance) {
        self.form(form, CONSTRAINT, stance);
        self.convex_constraint(form);
    }

    fn error(&mut self, extent: impl Into<Extent>, message: impl Into<String>) {
        self.errors.push(Diagnostic::new(extent, message));
    }

    fn count_mentions(&mut self, tokens: TokenStream) {
        for token in tokens {
            match token {
                TokenTree::Ident(name) => *self.mentions.entry(name.to_string()).or_default() += 1,
                TokenTree::Group(group) => self.count_mentions(group.stream()),
                _ => {}
            }
        }
    }

    fn statement(&mut self, statement: &mut Statement, within: Within) {
        self.errors.append(&mut statement.errors);
        self.require_unnamed(statement, within);
        let (top_level, branch) =
            (within == Within::Model, if within == Within::Model { Within::Branch } else { within });
        match &mut statement.kind {
            Kind::Var { head, domain, lower, upper } => self.variable(head, domain, [lower, upper]),
            Kind::Expr { head, value } => {
                let degree = self.family(head, |checker| checker.expr(value, Place::Objective));
                let values = if form::real_variable(value).is_some() { Values::Real } else { Values::Unknown };
                self.declare(head, Sort::Expression(values), degree.max(Degree::Binary));
                let bends = self.bends(value);
                self.lookup(&head.name).into_iter().for_each(|found| self.declared[found].bends.clone_from(&bends));
            }
            Kind::Part { head, arguments, .. } => {
                self.family(head, |checker| checker.passed(arguments));
                self.declare(head, Sort::Part, Degree::Binary);
            }
            Kind::Let(local) => {
                local.binds.iter().filter(|_| top_level).for_each(|name| self.refuse_hiding(name));
                self.bind_from(local, &local.binds, LET);
            }
            Kind::Objective { then, maximize, keyword, value } => {
                if *then != (self.objectives > 0) && top_level {
                    let message = match then {
                        true => {
                            format!("there is no objective for this one to follow; write `{keyword}` without `then`")
                        }
                        false => format!(
                            "the model has an objective already; write `then {keyword}` to optimise this one among its \
                             best points, or add the two together"
                        ),
                    };
                    self.error(keyword.span(), message);
                }
                self.objectives += usize::from(top_level);
                self.expr(value, Place::Objective);
                self.convex_objective(value, *maximize);
            }
            Kind::Constraint { head: Some(head), form } => {
                self.family(head, |checker| checker.constraint(form, Stance::Statement));
                self.add_field(&head.name);
            }
            Kind::Constraint { head: None, form } => {
                let stance = if matches!(within, Within::Constraint(_)) { Stance::Stated } else { Stance::Statement };
                self.constraint(form, stance);
            }
            Kind::For { generators, body } => {
                let within = if matches!(within, Within::Constraint(_)) { within } else { Within::Loop };
                self.generators(generators, |checker| checker.block(body, within));
            }
            Kind::If(branches) => {
                for (condition, body) in branches {
                    let outer = self.locals.len();
                    if let Some(condition) = condition {
                        self.test(condition, "the condition of `if`, which is for data; write `condition => …`");
                    }
                    self.block(body, branch);
                    self.locals.truncate(outer);
                }
            }
            Kind::Match(subject, arms) => {
                self.arms(subject, arms, |checker, body| {
                    checker.block(body, branch);
                    Degree::Data
                });
            }
            Kind::Broken(name) => {
                self.objectives +=
                    usize::from(["minimi", "maximi"].iter().any(|word| statement.text.starts_with(word)));
                name.iter().for_each(|name| self.reveal(name, None, Degree::Binary));
            }
        }
    }

    /// Checks a filter, a guard or the condition of an `if` on data, and binds the names of any `let` in it.
    fn test(&mut self, test: &Rust, place: &str) {
        if test.binds.is_empty() { self.rust(test, place) } else { self.bind_from(test, &test.binds, place) }
    }

    /// Checks a `match`, running `body` on each arm with its names bound, and returns the highest degree.
    fn arms<T>(&mut self, subject: &Rust, arms: &mut [(Arm, T)], body: impl Fn(&mut Self, &mut T) -> Degree) -> Degree {
        let holds = self.source(subject, "`match`, which is for data; write `if` or `element` on variables");
        arms.iter_mut().fold(Degree::Data, |most, (arm, value)| {
            let outer = self.locals.len();
            self.locals.extend(arm.binds.iter().map(|name| (name.to_string(), holds)));
            arm.guard.iter().for_each(|guard| self.test(guard, "a guard, which is for data"));
            let degree = body(self, value);
            self.locals.truncate(outer);
            most.max(degree)
        })
    }

    fn require_unnamed(&mut self, statement: &Statement, within: Within) {
        let constraint = matches!(statement.kind, Kind::Constraint { .. });
        let inside = match within {
            Within::Model => return,
            Within::Branch if constraint => return,
            Within::Branch => "`if` or `match`",
            Within::Loop => "`for`",
            Within::Constraint(what) => what,
        };
        match &statement.kind {
            Kind::Var { head, .. }
            | Kind::Expr { head, .. }
            | Kind::Part { head, .. }
            | Kind::Constraint { head: Some(head), .. } => {
                let name = &head.name;
                let mend = match within {
                    Within::Constraint(_) if constraint => "name the whole constraint".into(),
                    _ if constraint => format!("drop the name, or write `{name}[i in set if condition]: …` outside"),
                    _ => format!("declare `{name}[i in set if condition]` outside"),
                };
                self.error(name.span(), format!("a name cannot be declared inside {inside}; {mend}"));
            }
            Kind::Objective { keyword, .. } => {
                self.error(keyword.span(), format!("an objective cannot stand inside {inside}; write it outside"));
            }
            _ => {}
        }
    }

    fn block(&mut self, statements: &mut [Statement], within: Within) {
        let outer = self.locals.len();
        statements.iter_mut().for_each(|statement| self.statement(statement, within));
        self.locals.truncate(outer);
    }

    fn generators<R>(&mut self, generators: &mut [Generator], body: impl FnOnce(&mut Self) -> R) -> R {
        let outer = (self.locals.len(), self.loops);
        for generator in generators {
            let holds = self.set(&mut generator.set, "a set, which must be known before solving");
            self.loops += 1;
            self.locals.extend(generator.names.iter().map(|name| (name.0.to_string(), holds)));
            for filter in &generator.filters {
                self.test(filter, "a filter, which is decided before solving; write `condition => …` or `count(…)`");
            }
        }
        let result = body(self);
        self.locals.truncate(outer.0);
        self.loops = outer.1;
        result
    }

    fn table(&mut self, table: &mut Table, place: &'static str) {
        match table {
            Table::Written(rows) => {
                rows.iter_mut().flatten().for_each(|entry| _ = self.expr(entry, Place::Data(place)))
            }
            Table::Set(set) => _ = self.set(set, place),
        }
    }

    fn set(&mut self, set: &mut Set, place: &str) -> Holds {
        set.once = self.loops == 0 && self.mentions.get(&set.rust.tokens.to_string()) == Some(&1);
        self.source(&set.rust, place)
    }
}
