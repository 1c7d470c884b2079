//! Checks constraints and conditions.

use super::leaf::Want;
use super::names::Mention;
use super::reread::simple_call;
use super::{Checker, Degree, Place, Within};
use crate::ast::{Argument, Comparison, Expr, Form, Node, Role, Rule, Step, Values};
use crate::parse::{self, words};

/// Where a form stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stance {
    /// As a whole statement.
    Statement,
    /// Inside one, and needing only to hold.
    Stated,
    /// Before `=>`.
    Premise,
    /// Anywhere else that its failing matters, as under `!`.
    Tested,
}

impl Checker {
    /// Returns `Degree::Data` if the form has no variable.
    pub(super) fn form(&mut self, form: &mut Form, place: Place, stance: Stance) -> Degree {
        self.reread_form(form, stance);
        let tested = matches!(stance, Stance::Premise | Stance::Tested);
        let inner = if tested { Stance::Tested } else { Stance::Stated };
        let only_stated = match form.rule {
            Rule::Sos { .. } => Some("a special ordered set"),
            Rule::NoOverlap(_) | Rule::Setups { .. } => Some("`no_overlap`"),
            Rule::Cumulative { .. } => Some("`cumulative`"),
            Rule::Alternative { .. } => Some("`alternative`"),
            Rule::Circuit { .. } => Some("`circuit` or `routes`"),
            _ => None,
        };
        if let Some(what) = only_stated.filter(|_| tested) {
            let message =
                format!("{what} cannot be negated, counted or tested; it can follow `=>` or stand in `either`");
            self.error(form.extent, message);
        }
        match &mut form.rule {
            Rule::Compare { sides, comparisons } => return self.compare(sides, comparisons, place),
            Rule::Typed { .. } => {}
            Rule::Is(value) => return self.truth_value(value, place, stance),
            Rule::Not(negated) => {
                return self.form(negated, place, if stance == Stance::Premise { stance } else { Stance::Tested });
            }
            Rule::Join { operands, call: true, .. } => {
                return self.arguments(operands, |checker, each| checker.form(each, place, inner));
            }
            Rule::Join { operands, .. } => {
                return operands
                    .iter_mut()
                    .fold(Degree::Data, |most, each| most.max(self.form(&mut each.value, place, inner)));
            }
            Rule::Implies(pair) => {
                return self.form(&mut pair[0], place, Stance::Premise).max(self.form(&mut pair[1], place, inner));
            }
            Rule::Iff(pair) => {
                return self.form(&mut pair[0], place, Stance::Tested).max(self.form(
                    &mut pair[1],
                    place,
                    Stance::Tested,
                ));
            }
            Rule::Block(body) => self.block(body, Within::Constraint("a constraint")),
            Rule::Either { blocks, .. } => {
                blocks.iter_mut().for_each(|block| self.block(block, Within::Constraint("`either`")))
            }
            Rule::Sos { members, .. } => _ = self.arguments(members, Self::single_variable),
            Rule::AllDifferent(values) => return self.wholes(values, place, "what `all_different` compares"),
            Rule::Table { values, rows } => {
                self.set(rows, "the rows of `table`, which are data");
                return self.wholes(values, place, "what `table` looks up");
            }
            Rule::NoOverlap(intervals) => _ = self.arguments(intervals, Self::interval),
            Rule::Setups { tasks, setup } => {
                self.rust(setup, "a setup time, which is data");
                self.arguments(tasks, |checker, (interval, kind)| {
                    checker.rust(kind, "the kind of an interval, which is data");
                    checker.interval(interval)
                });
            }
            Rule::Cumulative { usages, capacity } => {
                self.arguments(usages, |checker, (interval, amount)| {
                    checker.expr(amount, Place::Data("an amount of `cumulative`, which is data"));
                    checker.interval(interval)
                });
                self.whole(capacity, place, "the capacity of `cumulative`");
            }
            Rule::Alternative { whole, options } => {
                self.interval(whole);
                self.arguments(options, Self::interval);
            }
            Rule::Circuit { arcs, depot } => {
                let errors = self.errors.len();
                self.leaf(arcs, arcs.rust.extent, Place::Objective, Want::Arcs);
                depot.iter().for_each(|depot| self.rust(depot, "the depot, which is data"));
                let free = |step: &Step| match step {
                    Step::Index { indices, .. } => indices.iter().filter(|index| index.is_none()).count(),
                    Step::Field(_) => 0,
                };
                let (all, last) = (arcs.steps.iter().map(free).sum::<usize>(), arcs.steps.last());
                let member = matches!(last, Some(Step::Index { keyed: true, .. }));
                if self.errors.len() == errors && (all > 0 || member) && (all, last.map(free)) != (2, Some(2)) {
                    self.error(
                        arcs.rust.extent,
                        "the arcs are a whole family keyed by `(from, to)`, or a slice with two `_`",
                    );
                }
            }
        }
        Degree::Binary
    }

    /// Reads a call of one of the contextual words as the language's, unless it may be a Rust function on data.
    fn reread_form(&mut self, form: &mut Form, stance: Stance) {
        let (first, cumulative) = match &form.rule {
            Rule::Is(value) => (value, false),
            Rule::Compare { sides, comparisons } if comparisons.len() == 1 && comparisons[0].operator == "<=" => {
                (&sides[0], true)
            }
            _ => return,
        };
        let Node::Leaf(leaf) = &first.node else { return };
        let Some((name, group)) = simple_call(&leaf.rust.source) else { return };
        let (word, mention) = (name.to_string(), self.mention(&leaf.rust));
        let variables = mention == Mention::Sure || mention == Mention::Unsure && !self.native;
        let read = match word.as_str() {
            "cumulative" if cumulative && variables => match words::usages(group) {
                Ok(usages) if self.outside && usages.len() < 2 => return,
                Err(_) if mention != Mention::Sure => return,
                usages => {
                    let Rule::Compare { sides, .. } = &mut form.rule else { return };
                    usages.map(|usages| Rule::Cumulative { usages, capacity: sides.remove(1) })
                }
            },
            word if !cumulative
                && (variables || stance == Stance::Statement)
                && (words::CONDITIONS.contains(&word) || words::PLANS.contains(&word)) =>
            {
                let read = words::rule(name, group);
                // A Rust function may give the binary before `=>`, where the language's word would be of no use.
                let useless = match &read {
                    Ok(Rule::Join { operands, .. }) => operands.len() == 1,
                    read => read.is_err() || words::PLANS.contains(&word),
                };
                if useless && self.outside && stance == Stance::Premise {
                    return;
                }
                read
            }
            _ => return,
        };
        form.rule = read.unwrap_or_else(|error| {
            self.errors.push(error);
            Rule::Block(Vec::new())
        });
    }

    fn compare(&mut self, sides: &mut [Expr], comparisons: &[Comparison], place: Place) -> Degree {
        let degree = sides.iter_mut().fold(Degree::Data, |most, side| most.max(self.branch(side, place)));
        for (comparison, pair) in comparisons.iter().zip(sides.windows(2)).filter(|each| each.0.negated) {
            if let Some(real) = pair.iter().find_map(real_variable) {
                let mend = match comparison.rises() {
                    Some(rises) => format!("write `{}`", if rises { "<=" } else { ">=" }),
                    None => "write `either { a <= b - gap; } or { a >= b + gap; }`".into(),
                };
                let operator = comparison.operator;
                self.error(comparison.extent, format!("`{operator}` needs whole values, and `{real}` is real; {mend}"));
            }
        }
        if let [first, _, last] = &sides[..] {
            let (low, high) = if comparisons[0].rises() == Some(true) { (first, last) } else { (last, first) };
            self.bounds(Some(low), Some(high), false);
        }
        degree
    }

    /// Checks an expression that stands as a condition.
    fn truth_value(&mut self, value: &mut Expr, place: Place, stance: Stance) -> Degree {
        let errors = self.errors.len();
        let degree = self.expr(value, place);
        let name = if let Node::Leaf(leaf) = &value.node { leaf.name.clone() } else { None };
        let misspelt =
            name.as_ref().filter(|_| degree == Degree::Data && stance == Stance::Statement).map(|name| self.hint(name));
        let beyond = range(value).is_some_and(|(least, most)| least < 0.0 || most > 1.0);
        let problem = match (real_variable(value), &value.node) {
            _ if self.errors.len() > errors => return degree,
            (_, Node::Leaf(leaf)) if matches!(leaf.values, Values::Real | Values::Whole) => {
                format!("`{}` is not declared `binary`", parse::text(&leaf.rust.source))
            }
            (Some(real), _) => format!("`{real}` is real"),
            _ if beyond => "this can be other than 0 and 1".into(),
            _ if degree == Degree::Data && stance == Stance::Statement => String::new(),
            _ => return degree,
        };
        self.suspects.retain(|suspect| Some(suspect) != name.as_ref());
        let message = match stance {
            Stance::Statement => format!("a constraint needs `<=`, `>=` or `==`{}", misspelt.unwrap_or_default()),
            Stance::Premise => format!("`=>` needs a binary or a comparison before it, but {problem}"),
            _ => format!("a condition is a binary or a comparison, but {problem}"),
        };
        self.error(value.extent, message);
        degree
    }

    fn interval(&mut self, interval: &mut Expr) -> Degree {
        self.wanted(interval, Want::Intervals);
        Degree::Binary
    }

    fn wholes(&mut self, values: &mut [Argument], place: Place, what: &str) -> Degree {
        self.arguments(values, |checker, value| checker.whole(value, place, what))
    }

    pub(super) fn whole(&mut self, value: &mut Expr, place: Place, what: &str) -> Degree {
        let degree = self.expr(value, place);
        if let Some(real) = real_variable(value) {
            self.error(
                value.extent,
                format!("{what} must be whole-valued, and `{real}` is real; declare it `integer`"),
            );
        }
        degree
    }

    /// Checks a member of a special ordered set.
    fn single_variable(&mut self, value: &mut Expr) -> Degree {
        let errors = self.errors.len();
        let degree = self.expr(value, Place::Linear("a constraint"));
        let problem = match &value.node {
            _ if self.errors.len() > errors => return degree,
            Node::Call(..) => return degree,
            Node::Leaf(leaf) => match (leaf.role, &leaf.name) {
                (Role::Operand | Role::Variable, _) => return degree,
                (Role::Expression, _) => format!("`{}` is an expression", parse::text(&leaf.rust.source)),
                (_, Some(name)) if !self.hint(name).is_empty() => {
                    self.suspects.retain(|suspect| suspect != name);
                    format!("`{name}` is not one{}", self.hint(name))
                }
                _ => "this is data".into(),
            },
            _ => "this is an expression".into(),
        };
        self.error(value.extent, format!("the members of a special ordered set are variables, but {problem}"));
        degree
    }
}

/// The name of a real variable that surely makes a checked expression real.
pub(super) fn real_variable(expr: &Expr) -> Option<String> {
    match &expr.node {
        Node::Leaf(leaf) => leaf.name.as_ref().filter(|_| leaf.values == Values::Real).map(ToString::to_string),
        Node::Sum(terms) => terms.iter().find_map(|term| real_variable(&term.1)),
        Node::Product(factors) => factors.iter().find_map(|factor| real_variable(&factor.1)),
        Node::Aggregate(_, arguments) => arguments.iter().find_map(|argument| real_variable(&argument.value)),
        Node::Convex(call) if call.sure => call.arguments.iter().find_map(|argument| real_variable(&argument.value)),
        Node::Abs(inner) | Node::Piecewise(inner, _) => real_variable(inner),
        _ => None,
    }
}

/// The least and the greatest value of a sum of binaries and literals.
fn range(expr: &Expr) -> Option<(f64, f64)> {
    match &expr.node {
        Node::Leaf(leaf) if leaf.values == Values::Binary => Some((0.0, 1.0)),
        Node::Sum(terms) => terms.iter().try_fold((0.0, 0.0), |sum, (negated, term)| {
            let (least, most) = range(term)?;
            Some(if *negated { (sum.0 - most, sum.1 - least) } else { (sum.0 + least, sum.1 + most) })
        }),
        _ => expr.literal().map(|value| (value, value)),
    }
}
