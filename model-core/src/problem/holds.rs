//! Whether a global constraint holds at a point. Integer columns are rounded, and then compared exactly.

use super::{AllDifferent, Alternative, Circuit, Cumulative, Element, Global, NoOverlap, Setups, Shifted, Table, Task};
use crate::tolerance::{FEASIBILITY, LARGEST_COUNTED, ROUNDING};

impl Shifted {
    /// The value at `x`, with the column rounded to a whole number. Zero is never negative, so that it sorts as one.
    pub fn whole_at(self, x: &[f64]) -> f64 {
        self.column.map_or(0.0, |column| x[column as usize].round()) + self.offset + 0.0
    }
}

impl Task {
    /// The start and the end at `x`.
    fn span(&self, x: &[f64]) -> (f64, f64) {
        (self.start.whole_at(x), self.end.whole_at(x))
    }
}

impl Global {
    /// Whether the constraint holds at `x`, which is finite and whole, to tolerance, in its integer columns.
    pub fn holds(&self, x: &[f64]) -> bool {
        match self {
            Self::NoOverlap(c) => c.holds(x),
            Self::Cumulative(c) => c.holds(x),
            Self::Alternative(c) => c.holds(x),
            Self::Circuit(c) => c.holds(x),
            Self::AllDifferent(c) => c.holds(x),
            Self::Element(c) => c.holds(x),
            Self::Table(c) => c.holds(x),
        }
    }
}

/// How far a real value of this size may miss. It is well below 1 wherever whole numbers are exact.
fn allowance(size: f64) -> f64 {
    (FEASIBILITY * size.min(LARGEST_COUNTED)).max(ROUNDING * size).min(0.5)
}

/// A present task's start, end and position.
type Placed = (f64, f64, usize);

impl NoOverlap {
    /// Whether the constraint holds at `x`. Setups cost the number of tasks times the number of kinds in use.
    pub fn holds(&self, x: &[f64]) -> bool {
        let present = self.tasks.iter().enumerate().filter(|(_, task)| task.is_present(x));
        let mut placed: Vec<Placed> = present.map(|(k, task)| (task.span(x).0, task.span(x).1, k)).collect();
        placed.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        placed.windows(2).all(|pair| pair[0].1 <= pair[1].0)
            && self.setups.as_ref().is_none_or(|setups| setups.fit_between(&placed))
    }
}

impl Setups {
    /// Whether tasks that are in order and do not overlap leave room for every setup.
    fn fit_between(&self, placed: &[Placed]) -> bool {
        let time = |from: usize, to: usize| self.times[self.count * from + to];
        let (mut latest_end, mut seen) = (vec![None; self.count], Vec::new());
        // Only tasks of no length can share both their times, and any two of those may come in either order.
        for tied in placed.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (start, end, _) = tied[0];
            let mut kinds: Vec<usize> = tied.iter().map(|task| self.kinds[task.2] as usize).collect();
            kinds.sort_unstable();
            if kinds.windows(2).any(|pair| pair[0] == pair[1] && time(pair[0], pair[0]) > 0.0) {
                return false;
            }
            kinds.dedup();
            for (position, &to) in kinds.iter().enumerate() {
                let too_close = |&from: &usize| latest_end[from].is_some_and(|end: f64| end + time(from, to) > start);
                let clashes = |&other: &usize| time(other, to) > 0.0 && time(to, other) > 0.0;
                if seen.iter().any(too_close) || kinds[..position].iter().any(clashes) {
                    return false;
                }
            }
            seen.extend(kinds.into_iter().filter(|&kind| latest_end[kind].replace(end).is_none()));
        }
        true
    }
}

impl Cumulative {
    /// The greatest load that counts as within `capacity`, so that amounts of 0.1 and 0.2 fit in 0.3.
    pub fn load_limit(capacity: f64) -> f64 {
        capacity + allowance(capacity.abs())
    }

    /// Whether the constraint holds at `x`.
    pub fn holds(&self, x: &[f64]) -> bool {
        let mut events = Vec::new();
        for (task, &amount) in self.tasks.iter().zip(&self.amounts) {
            let (start, end) = task.span(x);
            if amount > 0.0 && start < end && task.is_present(x) {
                events.extend([(start, amount), (end, -amount)]);
            }
        }
        // At one time, ends come before starts.
        events.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let (limit, mut load) = (Self::load_limit(self.capacity.whole_at(x)), 0.0);
        limit >= 0.0
            && events.iter().all(|event| {
                load += event.1;
                load <= limit
            })
    }
}

impl Alternative {
    /// Whether the constraint holds at `x`.
    pub fn holds(&self, x: &[f64]) -> bool {
        let mut chosen = self.options.iter().filter(|option| option.is_present(x));
        let expected = self.whole.is_present(x).then(|| self.whole.span(x));
        chosen.next().map(|option| option.span(x)) == expected && chosen.next().is_none()
    }
}

impl Circuit {
    /// Whether the constraint holds at `x`.
    pub fn holds(&self, x: &[f64]) -> bool {
        self.cycles(x).is_some()
    }

    /// The cycles that `x` chooses, without the loops, or `None` if the constraint does not hold.
    ///
    /// A tour starts at its lowest node. Routes leave out the depot, and come in the order of their first arcs.
    pub fn cycles(&self, x: &[f64]) -> Option<Vec<Vec<u32>>> {
        let (mut next, mut entered) = (vec![None; self.nodes], vec![false; self.nodes]);
        let (mut firsts, mut depot_loop) = (Vec::new(), None);
        for arc in &self.arcs {
            let chosen = x[arc.column as usize] > 0.5;
            let (leaves_depot, enters_depot) = (Some(arc.from) == self.depot, Some(arc.to) == self.depot);
            if leaves_depot && enters_depot {
                depot_loop = Some(chosen);
            } else if chosen {
                if leaves_depot {
                    firsts.push(arc.to);
                } else if next[arc.from as usize].replace(arc.to).is_some() {
                    return None;
                }
                if !enters_depot && std::mem::replace(&mut entered[arc.to as usize], true) {
                    return None;
                }
            }
        }
        let others = || (0..self.nodes as u32).filter(|&node| Some(node) != self.depot);
        if others().any(|node| next[node as usize].is_none() || !entered[node as usize])
            || depot_loop.is_some_and(|chosen| chosen != firsts.is_empty())
        {
            return None;
        }
        let visited = || others().filter(|&node| next[node as usize] != Some(node));
        if self.depot.is_none() {
            firsts.extend(visited().next());
        }
        // No node is entered twice, so each walk comes back to where it began.
        let walk = |first: u32| -> Vec<u32> {
            let last = self.depot.unwrap_or(first);
            std::iter::successors(Some(first), |&node| next[node as usize].filter(|&to| to != last)).collect()
        };
        let cycles: Vec<_> = firsts.into_iter().map(walk).collect();
        (cycles.iter().map(Vec::len).sum::<usize>() == visited().count()).then_some(cycles)
    }
}

impl AllDifferent {
    /// Whether the constraint holds at `x`.
    pub fn holds(&self, x: &[f64]) -> bool {
        let mut values: Vec<f64> = self.values.iter().map(|value| value.whole_at(x)).collect();
        values.sort_unstable_by(f64::total_cmp);
        values.windows(2).all(|pair| pair[0] < pair[1])
    }
}

impl Element {
    /// Whether the constraint holds at `x`. The result may miss the item by as much as a conditional row may.
    pub fn holds(&self, x: &[f64]) -> bool {
        let index = self.index.whole_at(x);
        let item = self.items.get(index as usize).filter(|_| index >= 0.0);
        item.is_some_and(|item| {
            let size = |value: Shifted| value.column.map_or(0.0, |column| x[column as usize].abs());
            let rounding = ROUNDING * item.offset.abs().max(self.result.offset.abs());
            let allowed = allowance(size(*item).max(size(self.result)).max(1.0)).max(rounding.min(0.5));
            (item.at(x) - self.result.at(x)).abs() <= allowed
        })
    }
}

impl Table {
    /// Whether the constraint holds at `x`.
    pub fn holds(&self, x: &[f64]) -> bool {
        let values: Vec<f64> = self.values.iter().map(|value| value.whole_at(x)).collect();
        self.rows.chunks_exact(values.len()).any(|row| row == values)
    }
}
