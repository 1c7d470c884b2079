//! What branching on each column has brought so far.

use crate::engine::Bound;

/// What conflicts, and what cutoffs and inferences, count for in a score beside the objective's gains.
const TIE_WEIGHTS: (f64, f64) = (1e-2, 1e-4);

/// The least share of the mean that a side's gain, and its other measures, count as, so that a product tells more.
const LEAST_SHARES: (f64, f64) = (1e-4, 1e-2);

/// How much more a conflict counts than the one before it.
const CONFLICT_GROWTH: f64 = 1.02;

/// The weight of a conflict at which all are scaled down.
const LARGEST_WEIGHT: f64 = 1e50;

/// The observations that a history counts as after a restart.
const INHERITED_COUNT: u32 = 2;

/// The least that a mean counts as when scores are divided by it.
const LEAST_MEAN: f64 = 1e-6;

/// The multiple of the mean at which a column's conflicts count as usual, since most columns have none.
const USUAL_CONFLICTS: f64 = 4.0;

#[derive(Clone, Copy, Default)]
struct Mean {
    value: f64,
    count: u32,
}

impl Mean {
    fn add(&mut self, sample: f64) {
        self.count = self.count.saturating_add(1);
        self.value += (sample - self.value) / f64::from(self.count);
    }

    fn or(self, fallback: Self) -> f64 {
        if self.count > 0 { self.value } else { fallback.value }
    }
}

#[derive(Clone, Copy, Default)]
struct Record {
    /// The objective's gain for each unit moved.
    gain: Mean,
    /// The bounds that propagation changed.
    inferences: Mean,
    /// The share of branches that were pruned at once.
    cutoffs: Mean,
    conflicts: f64,
}

/// Branching history by side.
#[derive(Clone)]
pub(crate) struct Pseudocosts {
    records: Vec<Record>,
    overall: Record,
    conflict_weight: f64,
}

impl Pseudocosts {
    pub fn new(columns: usize) -> Self {
        Self { records: vec![Record::default(); 2 * columns], overall: Record::default(), conflict_weight: 1.0 }
    }

    /// The history of the columns listed, as a start that a few new observations outweigh.
    pub fn inherited(&self, columns: impl Iterator<Item = usize>) -> Self {
        let mut records: Vec<Record> = columns.flat_map(|j| [self.records[2 * j], self.records[2 * j + 1]]).collect();
        for record in &mut records {
            for mean in [&mut record.gain, &mut record.inferences, &mut record.cutoffs] {
                mean.count = mean.count.min(INHERITED_COUNT);
            }
        }
        Self { records, ..*self }
    }

    pub fn observe_gain(&mut self, side: u32, gain: f64) {
        for record in [&mut self.records[side as usize], &mut self.overall] {
            record.gain.add(gain);
            record.cutoffs.add(0.0);
        }
    }

    pub fn observe_cutoff(&mut self, side: u32) {
        self.records[side as usize].cutoffs.add(1.0);
        self.overall.cutoffs.add(1.0);
    }

    pub fn observe_inferences(&mut self, side: u32, count: usize) {
        self.records[side as usize].inferences.add(count as f64);
        self.overall.inferences.add(count as f64);
    }

    pub fn observe_conflict(&mut self, conflict: &[Bound]) {
        self.conflict_weight *= CONFLICT_GROWTH;
        if self.conflict_weight > LARGEST_WEIGHT {
            let all = self.records.iter_mut().chain([&mut self.overall]);
            all.for_each(|record| record.conflicts /= self.conflict_weight);
            self.conflict_weight = 1.0;
        }
        conflict.iter().for_each(|bound| self.records[bound.side as usize].conflicts += self.conflict_weight);
        self.overall.conflicts += self.conflict_weight * conflict.len() as f64;
    }

    /// The number of observations in the less known direction.
    pub fn reliability(&self, column: usize) -> u32 {
        self.records[2 * column].gain.count.min(self.records[2 * column + 1].gain.count)
    }

    /// The expected gains of rounding `value` down and up.
    pub fn gains(&self, column: usize, value: f64) -> [f64; 2] {
        let fraction = value - value.floor();
        [fraction * self.unit_gain(2 * column + 1), (1.0 - fraction) * self.unit_gain(2 * column)]
    }

    /// The expected gain of raising `side` by 1.
    fn unit_gain(&self, side: usize) -> f64 {
        self.records[side].gain.or(self.overall.gain)
    }

    /// The worth of a split whose children each raise one of `sides` by `distance`.
    pub fn split_score(&self, sides: [u32; 2], distance: f64) -> f64 {
        let mean = self.overall.gain.value.max(LEAST_MEAN);
        sides.map(|side| distance * (self.unit_gain(side as usize) / mean).max(LEAST_SHARES.0)).iter().product()
    }

    /// The expected inferences of branching down and up.
    pub fn inferences(&self, column: usize) -> [f64; 2] {
        [2 * column + 1, 2 * column].map(|side| self.records[side].inferences.or(self.overall.inferences))
    }

    /// The worth of a branching with these gains. Conflicts, cutoffs and inferences decide where gains do not.
    pub fn score(&self, column: usize, gains: [f64; 2]) -> f64 {
        let relative = |[down, up]: [f64; 2], mean: f64, least: f64| {
            let mean = mean.max(LEAST_MEAN);
            let product = (down / mean).max(least) * (up / mean).max(least);
            product / (1.0 + product)
        };
        let sides = [&self.records[2 * column + 1], &self.records[2 * column]];
        let mean_conflicts = self.overall.conflicts / self.records.len() as f64;
        relative(gains, self.overall.gain.value, LEAST_SHARES.0)
            + TIE_WEIGHTS.0
                * relative(sides.map(|side| side.conflicts), USUAL_CONFLICTS * mean_conflicts, LEAST_SHARES.1)
            + TIE_WEIGHTS.1 * relative(sides.map(|side| side.cutoffs.value), self.overall.cutoffs.value, LEAST_SHARES.1)
            + TIE_WEIGHTS.1 * relative(self.inferences(column), self.overall.inferences.value, LEAST_SHARES.1)
    }
}
