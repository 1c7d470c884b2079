//! A special ordered set or a semicontinuous column becomes a binary for each column, without which it is zero.

use super::draft::Draft;
use super::extend::Meaning;
use super::linear::Linear;
use crate::problem::{Literal, Semicontinuous, Sos, SosKind};

impl Draft<'_> {
    pub(super) fn sos(&mut self, Sos { kind, members }: &Sos) {
        let used: Vec<_> = members.iter().map(|&member| self.nonzero(member).column).collect();
        if *kind == SosKind::One {
            return self.push(Linear::sum(used).at_most(1.0));
        }
        // One window of two members is open, and it begins at the first that is used.
        let windows: Vec<_> = (0..used.len() as u32).map(|k| self.binary(Meaning::FirstNonzero(k)).column).collect();
        self.push(Linear::sum(windows.iter().copied()).at_most(1.0));
        for (k, &member) in used.iter().enumerate() {
            let open = windows[k.saturating_sub(1)..=k].iter().map(|&window| (window, 1.0));
            self.push(Linear::weighted(open.chain([(member, -1.0)])).at_least(0.0));
        }
    }

    pub(super) fn semicontinuous(&mut self, Semicontinuous { column, lower, upper }: Semicontinuous) {
        let on = self.nonzero(column);
        self.require(on, Linear::sum([column]).within(lower, upper));
    }

    fn nonzero(&mut self, column: u32) -> Literal {
        let on = self.binary(Meaning::Nonzero(column));
        self.require(!on, Linear::sum([column]).equals(0.0));
        on
    }
}
