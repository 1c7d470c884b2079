//! Columns that the engine adds to state constraints: the constant zero, and a literal for `x = v` on demand.

use hashbrown::HashMap;
use orthant_core::problem::{Literal, Shifted};

use super::{Bound, Domain, View};

#[derive(Clone, Default)]
pub(super) struct Encoding {
    zero: Option<usize>,
    equalities: HashMap<(usize, i64), Bound>,
}

impl Domain {
    /// A view whose value is always `value`.
    pub fn constant(&mut self, value: f64) -> View {
        let zero = self.encoding.zero.unwrap_or_else(|| self.add_column(0.0, 0.0));
        self.encoding.zero = Some(zero);
        View::of_column(zero).plus(value)
    }

    /// A bound that always holds. To infer its negation is to fail.
    pub fn always(&mut self) -> Bound {
        self.constant(0.0).at_least(0.0)
    }

    pub fn view(&mut self, value: Shifted) -> View {
        match value.column {
            Some(column) => View::of_column(column as usize).plus(value.offset),
            None => self.constant(value.offset),
        }
    }

    /// The bound that stands for a literal, or for none.
    pub fn condition(&mut self, literal: Option<Literal>) -> Bound {
        literal.map_or_else(|| self.always(), Bound::of_literal)
    }

    /// Adds a binary column, and gives the bound that makes it 1.
    pub fn add_literal(&mut self) -> Bound {
        Bound::at_least(self.add_column(0.0, 1.0), 1.0)
    }

    /// A two-valued bound that holds exactly when the whole `view` equals `value`. Call it at level 0.
    pub fn equality(&mut self, view: View, value: f64) -> Bound {
        let (above, below) = (view.at_least(value), view.at_most(value));
        if self.holds_globally(above.negated()) || self.holds_globally(below.negated()) {
            return self.always().negated();
        }
        if self.is_two_valued(view.column()) {
            return if self.holds_globally(above) { below } else { above };
        }
        let key = (view.column(), if above.is_upper() { below.value } else { above.value } as i64);
        if let Some(&literal) = self.encoding.equalities.get(&key) {
            return literal;
        }
        let literal = self.add_literal();
        self.add_clause([literal.negated(), above]);
        self.add_clause([literal.negated(), below]);
        self.add_clause([literal, above.negated(), below.negated()]);
        self.encoding.equalities.insert(key, literal);
        literal
    }
}
