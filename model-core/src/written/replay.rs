//! What `constraint!` recorded, as plain rows for a search to take.

use super::lineage::Kind;
use super::{Relation, Written};
use crate::expr::{Call, Constraint, Expr, Formula};
use crate::problem::Row;
use crate::sum::merged;

impl Written {
    /// The rows that a constraint would add, if it is sound and they are all that it would, over variables alone.
    pub fn plain_rows(&self, constraint: &Constraint) -> Option<Vec<Row>> {
        match &constraint.formula {
            Formula::Relate(left, negated, relation) => {
                Some(vec![self.plain_row([(left, 1.0), (negated, 1.0)], *relation)?])
            }
            Formula::Chain(sides, relation) => {
                sides.windows(2).map(|s| self.plain_row([(&s[0], 1.0), (&s[1], -1.0)], *relation)).collect()
            }
            _ => None,
        }
    }

    /// The row that relates the signed sum of `sides` to zero.
    fn plain_row(&self, sides: [(&Expr, f64); 2], relation: Relation) -> Option<Row> {
        let (mut terms, mut constant) = (Vec::new(), 0.0);
        for (side, sign) in sides {
            constant += sign * side.constant;
            for &(var, value) in &side.terms {
                terms.push((self.issued(Kind::Column, var.model, var.index).then_some(var.index)?, sign * value));
            }
            for (call, scale) in &side.calls {
                let Call::Named(handle) = call else { return None };
                let own = self.issued(Kind::Named, handle.model, handle.index);
                let named = self
                    .named
                    .get(handle.index as usize)
                    .filter(|named| own && named.squares.is_empty() && named.restrictions.is_empty())?;
                let form = self.forms.get(named.form);
                terms.extend(form.scaled(sign * scale));
                constant += sign * scale * form.constant;
            }
        }
        let declared = terms.iter().all(|term| self.is_variable(term.0 as usize));
        let (terms, (lower, upper)) = (merged(terms), relation.limits(0.0 - constant));
        let finite = terms.iter().all(|term| term.1.is_finite()) && lower < f64::INFINITY && upper > f64::NEG_INFINITY;
        (declared && finite).then_some(Row { terms, lower, upper })
    }
}
