//! Lifted cover inequalities.
//!
//! A base is relaxed to a knapsack with positive weights. With binaries alone, a minimal cover is lifted exactly, one
//! variable at a time, up and down (Gu, Nemhauser and Savelsbergh). With a continuous part, the cover is lifted by the
//! superadditive function of Marchand and Wolsey.

use super::base::{Base, Derived};
use super::tolerance::{LEAST_EXCESS, ON_BOUND};

/// The largest left side that exact lifting tabulates.
const LARGEST_PROFIT: usize = 400;

#[derive(Clone, Copy)]
struct Item {
    weight: f64,
    value: f64,
    /// Its coefficient in the cut.
    profit: f64,
    position: usize,
    binary: bool,
    complemented: bool,
}

#[derive(Clone, Default)]
pub(super) struct Cover {
    /// The cover comes first.
    items: Vec<Item>,
    /// The least weight at which the lifted items reach each profit.
    lightest: Vec<f64>,
    /// The running sums of the cover's weights that exceed its excess, heaviest first.
    sums: Vec<f64>,
    pub work: u64,
}

impl Cover {
    /// Writes a lifted cover inequality of `base` to `cut`, if there is a cover. It need not cut off the point.
    pub(super) fn derive(&mut self, base: &Base, cut: &mut Derived) -> bool {
        let (capacity, mut mixed) = self.load(base);
        let margin = LEAST_EXCESS * capacity.abs().max(base.limit.abs()).max(1.0);
        let Some((size, excess)) = self.choose(capacity, margin) else { return false };
        mixed |= self.items.iter().any(|item| !item.binary && item.value > ON_BOUND);
        let limit = if mixed { self.lift_mixed(size, excess) } else { self.lift_exactly(size, capacity + margin) };
        let Some(limit) = limit else { return false };
        cut.integers.clear();
        cut.integers.extend(base.integers.iter().map(|term| term.coefficient.min(0.0)));
        (cut.continuous, cut.limit) = (1.0, limit);
        for item in &self.items {
            cut.integers[item.position] = if item.complemented { -item.profit } else { item.profit };
            cut.limit -= if item.complemented { item.profit } else { 0.0 };
        }
        true
    }

    /// Lists the items. Returns the capacity, and whether anything is left to act as a continuous part.
    fn load(&mut self, base: &Base) -> (f64, bool) {
        self.items.clear();
        let (mut capacity, mut mixed) = (base.limit, !base.continuous.is_empty());
        for (position, term) in base.integers.iter().enumerate() {
            let (binary, complemented) = (term.range == 1.0, term.coefficient < 0.0);
            if complemented && !binary {
                mixed = true;
                continue;
            }
            let (weight, value) = (term.coefficient.abs(), if complemented { 1.0 - term.value } else { term.value });
            capacity += if complemented { weight } else { 0.0 };
            self.items.push(Item { weight, value, profit: 0.0, position, binary, complemented });
        }
        self.work += 2 * base.len() as u64;
        (capacity, mixed)
    }

    /// Moves a cover that is nearly full at the point to the front, and returns its size and excess.
    fn choose(&mut self, capacity: f64, margin: f64) -> Option<(usize, f64)> {
        let mut support = 0;
        for index in 0..self.items.len() {
            if self.items[index].binary && self.items[index].value > ON_BOUND {
                self.items.swap(support, index);
                support += 1;
            }
        }
        self.work += 8 * support as u64;
        self.items[..support].sort_unstable_by(|a, b| b.value.total_cmp(&a.value).then(b.weight.total_cmp(&a.weight)));
        let mut excess = -capacity;
        let last = self.items[..support].iter().position(|item| {
            excess += item.weight;
            excess > 2.0 * margin
        })?;
        let mut size = last + 1;
        for index in (0..last).rev() {
            let item = self.items[index];
            if item.value < 1.0 - ON_BOUND && excess - item.weight > 2.0 * margin {
                excess -= item.weight;
                self.items[index..size].rotate_left(1);
                size -= 1;
            }
        }
        (capacity > 0.0).then_some((size, excess))
    }

    fn lift_mixed(&mut self, size: usize, excess: f64) -> Option<f64> {
        let (cover, rest) = self.items.split_at_mut(size);
        self.sums.clear();
        self.sums.extend(cover.iter().map(|item| item.weight).filter(|&weight| weight > excess));
        self.sums.sort_unstable_by(|a, b| b.total_cmp(a));
        let last = self.sums.len().checked_sub(1)?;
        (1..=last).for_each(|index| self.sums[index] += self.sums[index - 1]);
        for item in rest {
            let step = self.sums[..last].partition_point(|&sum| sum < item.weight);
            item.profit = step as f64 * excess + (item.weight - (self.sums[step] - excess)).max(0.0);
        }
        cover.iter_mut().for_each(|item| item.profit = item.weight.min(excess));
        Some(cover.iter().map(|item| item.profit).sum::<f64>() - excess)
    }

    fn lift_exactly(&mut self, size: usize, capacity: f64) -> Option<f64> {
        // The items at one are held there at first, and lifted down once the fractional ones are in.
        let held = self.items[..size - 1].partition_point(|item| item.value >= 1.0 - ON_BOUND);
        let mut room = capacity - self.items[..held].iter().map(|item| item.weight).sum::<f64>();
        if size - held > LARGEST_PROFIT {
            return None;
        }
        self.lightest.clear();
        self.lightest.push(0.0);
        (held..size).for_each(|index| self.include(index, 1, capacity));
        let mut limit = size - held - 1;
        let rest = &mut self.items[size..];
        rest.sort_unstable_by(|a, b| b.value.total_cmp(&a.value).then(b.weight.total_cmp(&a.weight)));
        let positive = size + rest.partition_point(|item| item.value > ON_BOUND);
        (size..positive).for_each(|index| self.lift_up(index, limit, room, capacity));
        let activity: f64 = self.items[held..positive].iter().map(|item| item.profit * item.value).sum();
        if activity <= limit as f64 + ON_BOUND {
            return None;
        }
        for index in 0..held {
            room += self.items[index].weight;
            let profit = self.most_profit(room).saturating_sub(limit);
            limit += profit;
            if limit > LARGEST_PROFIT {
                return None;
            }
            self.include(index, profit, capacity);
        }
        (positive..self.items.len()).for_each(|index| self.lift_up(index, limit, room, capacity));
        Some(limit as f64)
    }

    fn lift_up(&mut self, index: usize, limit: usize, room: f64, capacity: f64) {
        if self.items[index].binary {
            let profit = limit.saturating_sub(self.most_profit(room - self.items[index].weight));
            self.include(index, profit, capacity);
        }
    }

    fn most_profit(&self, room: f64) -> usize {
        self.lightest.partition_point(|&weight| weight <= room).saturating_sub(1)
    }

    /// Gives an item its profit and enters it in the table, which ends where the weight passes `capacity`.
    fn include(&mut self, index: usize, profit: usize, capacity: f64) {
        self.items[index].profit = profit as f64;
        if profit == 0 {
            return;
        }
        let (weight, table) = (self.items[index].weight, &mut self.lightest);
        table.resize(table.len() + profit, f64::INFINITY);
        for total in (1..table.len()).rev() {
            table[total] = table[total].min(table[total.saturating_sub(profit)] + weight);
        }
        self.work += table.len() as u64;
        table.truncate(table.partition_point(|&weight| weight <= capacity));
    }
}
