//! Side constraints as penalties, with weights that rise while a row is broken and fall while it holds.

use crate::routing::network::{Network, allowance};

/// The factors on a weight after a phase in which its row was mostly broken, or was not.
const RAISE: f64 = 1.3;
const LOWER: f64 = 0.9;

/// The share of a phase for which a row may be broken before its weight rises.
const BROKEN_SHARE: f64 = 0.5;

/// How far a weight may move from its first value, either way.
const WEIGHT_RANGE: f64 = 1e4;

struct Side {
    lower: f64,
    upper: f64,
    /// What a unit of violation costs, now and at first.
    weight: f64,
    first_weight: f64,
    /// 1 if the row was last found above its limits, -1 if below, and 0 if it has never been broken.
    pressure: f64,
    /// The iterations of this phase that ended with it broken.
    broken: u32,
}

impl Side {
    #[inline]
    fn violation(&self, activity: f64) -> f64 {
        (self.lower - activity).max(activity - self.upper).max(0.0)
    }

    fn is_broken(&self, activity: f64) -> bool {
        self.violation(activity) > allowance(activity)
    }
}

/// The rows and their activities.
pub(super) struct Sides {
    rows: Vec<Side>,
    /// Arc `k` has the entries `starts[k]..starts[k + 1]`, each a row and a coefficient.
    starts: Vec<u32>,
    entries: Vec<(u32, f64)>,
    activity: Vec<f64>,
    /// The activities before each change since the last commit.
    journal: Vec<(u32, f64)>,
    /// The weighted violation and the number of broken rows, now and at the last commit.
    pub state: (f64, usize),
    committed: (f64, usize),
    /// The rows that are broken, among others that have been.
    suspects: Vec<u32>,
    is_suspect: Vec<bool>,
    change: Vec<(u32, f64)>,
}

impl Sides {
    /// With no arc chosen. A row's typical coefficient first costs as much as `leg`.
    pub fn new(network: &Network, leg: f64) -> Self {
        let mut keyed = Vec::new();
        let mut rows = Vec::new();
        for (row, r) in network.sides.iter().zip(0u32..) {
            keyed.extend(row.terms.iter().map(|&(k, value)| (k, r, value)));
            let typical = row.terms.iter().map(|term| term.1.abs()).sum::<f64>() / row.terms.len() as f64;
            let weight = leg / typical;
            rows.push(Side {
                lower: row.lower,
                upper: row.upper,
                weight,
                first_weight: weight,
                pressure: 0.0,
                broken: 0,
            });
        }
        keyed.sort_by_key(|entry| entry.0);
        let mut starts = vec![0; if rows.is_empty() { 0 } else { network.arcs.len() + 1 }];
        keyed.iter().for_each(|entry| starts[entry.0 as usize + 1] += 1);
        (1..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        Self {
            starts,
            entries: keyed.into_iter().map(|(_, row, value)| (row, value)).collect(),
            activity: vec![0.0; rows.len()],
            journal: Vec::new(),
            state: (0.0, 0),
            committed: (0.0, 0),
            suspects: Vec::new(),
            is_suspect: vec![false; rows.len()],
            change: Vec::new(),
            rows,
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    #[inline]
    fn span(&self, network: &Network, from: usize, to: usize) -> std::ops::Range<usize> {
        network.arc(from, to).map_or(0..0, |k| self.starts[k] as usize..self.starts[k + 1] as usize)
    }

    /// Starts again from these arcs.
    pub fn assign(&mut self, network: &Network, arcs: impl Iterator<Item = (usize, usize)>) {
        if !self.is_empty() {
            self.activity.fill(0.0);
            arcs.for_each(|(from, to)| self.add(network, from, to, 1.0));
            self.recount();
        }
    }

    /// Adds an arc, or takes it away if `sign` is -1.
    pub fn add(&mut self, network: &Network, from: usize, to: usize, sign: f64) {
        for &(r, value) in &self.entries[self.span(network, from, to)] {
            let (row, old) = (&self.rows[r as usize], self.activity[r as usize]);
            let new = old + sign * value;
            self.journal.push((r, old));
            self.activity[r as usize] = new;
            self.state.0 += row.weight * (row.violation(new) - row.violation(old));
            self.state.1 =
                (self.state.1 + usize::from(row.is_broken(new))).saturating_sub(usize::from(row.is_broken(old)));
        }
    }

    /// The change in penalty if each `(from, to, sign)` were added. A row under pressure also charges `price` times
    /// its weight for each unit that it uses, so that the first insertions do not take all its slack.
    #[inline]
    pub fn cost_of(&mut self, network: &Network, arcs: &[(usize, usize, f64)], price: f64) -> f64 {
        self.change.clear();
        for &(from, to, sign) in arcs {
            for &(r, value) in &self.entries[self.span(network, from, to)] {
                match self.change.iter_mut().find(|entry| entry.0 == r) {
                    Some(entry) => entry.1 += sign * value,
                    None => self.change.push((r, sign * value)),
                }
            }
        }
        let cost = |&(r, change): &(u32, f64)| {
            let (row, old) = (&self.rows[r as usize], self.activity[r as usize]);
            row.weight * (row.violation(old + change) - row.violation(old) + price * row.pressure * change)
        };
        self.change.iter().map(cost).sum()
    }

    pub fn commit(&mut self) {
        for (r, _) in self.journal.drain(..) {
            if self.rows[r as usize].is_broken(self.activity[r as usize]) && !self.is_suspect[r as usize] {
                self.is_suspect[r as usize] = true;
                self.suspects.push(r);
            }
        }
        self.committed = self.state;
    }

    pub fn rollback(&mut self) {
        self.journal.drain(..).rev().for_each(|(r, old)| self.activity[r as usize] = old);
        self.state = self.committed;
    }

    /// Counts an iteration against the rows that are broken.
    pub fn observe(&mut self) {
        self.suspects.retain(|&r| {
            let (row, activity) = (&mut self.rows[r as usize], self.activity[r as usize]);
            self.is_suspect[r as usize] = row.is_broken(activity);
            if self.is_suspect[r as usize] {
                (row.broken, row.pressure) = (row.broken + 1, if activity > row.upper { 1.0 } else { -1.0 });
            }
            self.is_suspect[r as usize]
        });
    }

    /// Ends a phase of `iterations`, and gives the work done.
    pub fn adapt(&mut self, iterations: u32) -> u64 {
        for row in self.rows.iter_mut().filter(|row| row.pressure != 0.0) {
            let is_weak = f64::from(std::mem::take(&mut row.broken)) > BROKEN_SHARE * f64::from(iterations);
            let weight = row.weight * if is_weak { RAISE } else { LOWER };
            row.weight = weight.clamp(row.first_weight / WEIGHT_RANGE, row.first_weight * WEIGHT_RANGE);
        }
        self.recount();
        10 * self.rows.len() as u64
    }

    fn recount(&mut self) {
        self.state = (0.0, 0);
        self.journal.clear();
        for (r, (row, &activity)) in self.rows.iter().zip(&self.activity).enumerate() {
            self.state.0 += row.weight * row.violation(activity);
            if row.is_broken(activity) {
                self.state.1 += 1;
                self.journal.push((r as u32, activity));
            }
        }
        self.commit();
    }
}
