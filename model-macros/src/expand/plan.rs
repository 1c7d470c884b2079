//! Constraints on schedules and routes.

use proc_macro2::TokenStream;

use super::expr::borrowed;
use super::{Expander, code};
use crate::ast::{Argument, Expr, Leaf, Rule, Rust, Step};

impl Expander {
    /// Statements that record a constraint on a schedule or on routes.
    pub(super) fn plan(&self, rule: &Rule) -> TokenStream {
        let support = &self.support;
        let interval =
            |value: &Expr| self.with_value(value, &|place| code!(at value.extent.start => builder.intervals(&#place);));
        let all = |values: &[Argument]| {
            values.iter().map(|each| self.each(each, interval(&each.value))).collect::<TokenStream>()
        };
        match rule {
            Rule::NoOverlap(intervals) => {
                let intervals = all(intervals);
                code!(#intervals builder.no_overlap();)
            }
            Rule::Setups { tasks, setup } => {
                let tasks = tasks.iter().map(|each| {
                    let (task, at, kind) =
                        (interval(&each.value.0), each.value.1.extent.start, borrowed(&each.value.1));
                    self.each(each, code!(at at => #task builder.kind(&mut kinds, #kind);))
                });
                let function = &setup.tokens;
                let stated = code!(at setup.extent.start => builder.no_overlap_with(kinds, #function));
                code!({ let mut kinds = <#support::Kinds<_> as ::core::default::Default>::default(); #(#tasks)* #stated; })
            }
            Rule::Cumulative { usages, capacity } => {
                let usages = usages.iter().map(|each| {
                    let (task, amount) = (interval(&each.value.0), self.number(&each.value.1));
                    self.each(each, code!(#task builder.amount(#amount);))
                });
                let capacity = self.open(capacity);
                code!(#capacity #(#usages)* builder.cumulative();)
            }
            Rule::Alternative { whole, options } => {
                let (whole, options) = (interval(whole), all(options));
                code!(#whole builder.whole(); #options builder.alternative();)
            }
            Rule::Circuit { arcs, depot } => self.circuit(arcs, depot.as_ref(), None),
            _ => unreachable!("the other rules are conditions"),
        }
    }

    pub(super) fn circuit(&self, arcs: &Leaf, depot: Option<&Rust>, nodes: Option<TokenStream>) -> TokenStream {
        let at = arcs.rust.extent.start;
        let state = |members: TokenStream| {
            let stated = match depot.map(borrowed) {
                Some(depot) => code!(at at => builder.routes(#members, #depot)),
                None => code!(at at => builder.circuit(#members)),
            };
            nodes.as_ref().map_or(code!(let _ = #stated;), |nodes| code!(#nodes.push(#stated);))
        };
        let Some((Step::Index { indices, .. }, path)) = arcs.steps.split_last().filter(|last| last.0.is_slice()) else {
            return self.with_leaf(arcs, &|family| state(code!(at at => #family.iter())));
        };
        let mut ends = [code!(from), code!(to)].into_iter();
        let pattern: Vec<_> =
            indices.iter().map(|index| if index.is_some() { Some(code!(_)) } else { ends.next() }).collect();
        let filters = self.filters(indices);
        self.walk(arcs, arcs.base.clone(), path, &|family| {
            let members = code!(#family.matching(#filters));
            let arc = code!(::core::iter::Iterator::map(#members, |((#(#pattern),*), arc)| ((from, to), arc)));
            self.guarded(arcs, indices, state(arc))
        })
    }
}
