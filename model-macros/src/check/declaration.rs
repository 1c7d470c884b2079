//! Checks variables, their bounds and the keys of families.

use super::names::Sort;
use super::{Checker, Degree, Place};
use crate::ast::{Domain, Expr, Head, Length, MAX_PARTS, Values};

impl Checker {
    pub(super) fn variable(&mut self, head: &mut Head, domain: &mut Domain, mut bounds: [&mut Option<Expr>; 2]) {
        self.family(head, |checker| {
            for bound in bounds.iter_mut().filter_map(|bound| bound.as_mut()) {
                checker.expr(bound, Place::Data("a bound; write the limit as a constraint"));
            }
            let place = Place::Data("the length of an interval; give it a range, and constrain its `.length`");
            match domain {
                Domain::Finite(values) => checker.table(values, "a variable's set of values"),
                Domain::Interval { length: Length::One(only) | Length::Range(only, None), .. } => {
                    _ = checker.expr(only, place)
                }
                Domain::Interval { length: Length::Range(least, Some((most, _))), .. } => {
                    [&mut *least, most].into_iter().for_each(|end| _ = checker.expr(end, place));
                    checker.bounds(Some(least), Some(most), false);
                }
                _ => {}
            }
        });
        let [lower, upper] = bounds.map(|bound| bound.as_ref());
        self.bounds(lower, upper, matches!(domain, Domain::Binary));
        let narrow = |bound: Option<&Expr>| {
            bound.is_some_and(|bound| bound.literal().is_none_or(|value| (0.0..=1.0).contains(&value)))
        };
        let sort = match *domain {
            Domain::Binary => Sort::Variable(Values::Binary),
            Domain::Real | Domain::Semicontinuous => Sort::Variable(Values::Real),
            Domain::Integer if !(narrow(lower) && narrow(upper)) => Sort::Variable(Values::Whole),
            Domain::Integer | Domain::Finite(_) => Sort::Variable(Values::Unknown),
            Domain::Interval { optional, .. } => Sort::Interval { optional },
        };
        self.declare(head, sort, if matches!(domain, Domain::Binary) { Degree::Binary } else { Degree::Linear });
    }

    pub(super) fn bounds(&mut self, lower: Option<&Expr>, upper: Option<&Expr>, binary: bool) {
        let value = |bound: Option<&Expr>, implied: f64| bound.and_then(Expr::literal).or(binary.then_some(implied));
        if let (Some(low), Some(high)) = (value(lower, 0.0), value(upper, 1.0))
            && let (Some(first), Some(last)) = (lower.or(upper), upper.or(lower))
            && low > high
        {
            let message = format!("these bounds cross: nothing is both at least {low} and at most {high}");
            self.error(first.extent.to(last.extent), message);
        }
    }

    /// Checks a head, and runs `member` with its names bound.
    pub(super) fn family<R>(&mut self, head: &mut Head, member: impl FnOnce(&mut Self) -> R) -> R {
        let parts: Vec<_> = head.parts.iter().map(|part| (part.0.tokens.to_string(), part.0.extent)).collect();
        let twice = (0..parts.len()).find(|&k| !head.by && parts[..k].iter().any(|part| part.0 == parts[k].0));
        if parts.is_empty() && !head.generators.is_empty() {
            self.error(
                head.name.span(),
                "a family's patterns must bind a name to be its key; write `i in …` for `_ in …`",
            );
        } else if let Some(extra) = parts.get(MAX_PARTS) {
            self.error(extra.1, format!("a key has at most {MAX_PARTS} parts; bind some as one tuple or struct"));
        } else if let Some((twice, extent)) = twice.map(|k| &parts[k]) {
            self.error(*extent, format!("`{twice}` is bound twice in this key; give each index its own name"));
        }
        self.generators(&mut head.generators, |checker| {
            head.parts.iter().for_each(|part| checker.rust(&part.0, "a key, which must be known before solving"));
            member(checker)
        })
    }
}
