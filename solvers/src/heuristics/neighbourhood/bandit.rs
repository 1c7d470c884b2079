//! Learns which neighbourhoods pay, and how wide each should be.

use fastrand::Rng;

use super::choice::Kind;
use crate::heuristics::sub_mip::SubResult;

/// The gain of a step that moved without going down.
pub(super) const NO_GAIN: f64 = f64::MIN_POSITIVE;

/// What is left of an arm's rewards and work after each call of any arm.
const MEMORY: f64 = 0.98;

/// The reward that every arm is credited with, so that one that fails is still tried now and then.
const PRIOR: f64 = 0.3;

/// The least and greatest reward for a gain. A usual one earns 1.
const REWARDS: (f64, f64) = (0.2, 2.0);

/// The weight of the latest gain in the usual one.
const GAIN_WEIGHT: f64 = 0.2;

/// The factor by which a neighbourhood widens or narrows in one step, and the range of widths.
const WIDENING: (f64, f64, f64) = (1.35, 0.02, 1e3);

/// The factors by which the effort rises after a failure and falls after a gain, and its greatest value.
const EFFORT: (f64, f64, f64) = (1.04, 0.8, 60.0);

/// The factor by which an arm's own effort rises when even its first LP was too much, and its greatest value.
const STARVED: (f64, f64) = (2.0, 16.0);

#[derive(Clone)]
struct Arm {
    kind: Kind,
    /// The multiple of its natural size that it frees.
    width: f64,
    effort: f64,
    record: Record,
}

/// The rewards and the work of late.
#[derive(Clone, Copy, Default)]
struct Record {
    reward: f64,
    work: f64,
}

impl Record {
    /// The work for a reward, give or take a random factor.
    fn price(self, random: &mut Rng) -> f64 {
        self.work / (self.reward + PRIOR) * (1.0 + random.f64())
    }
}

/// What one call does.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub kind: Kind,
    pub width: f64,
    pub effort: f64,
    pub separates: bool,
}

#[derive(Clone)]
pub(super) struct Bandit {
    arms: Vec<Arm>,
    /// The records of calls without cuts and with them.
    cuts: [Record; 2],
    usual_gain: Option<f64>,
    /// The multiple of the usual work that a call gets. Once small neighbourhoods are exhausted, larger ones need more.
    effort: f64,
}

impl Default for Bandit {
    fn default() -> Self {
        Self { arms: Vec::new(), cuts: Default::default(), usual_gain: None, effort: 1.0 }
    }
}

impl Bandit {
    /// The record of one kind, which starts when it is first asked for.
    fn arm(&mut self, kind: Kind) -> &mut Arm {
        let place = self.arms.iter().position(|arm| arm.kind == kind).unwrap_or(self.arms.len());
        if place == self.arms.len() {
            self.arms.push(Arm { kind, width: 1.0, effort: 1.0, record: Record::default() });
        }
        &mut self.arms[place]
    }

    /// A call of the kind with the most reward for its work of late. Untried ones come first.
    pub fn choose(&mut self, kinds: impl Iterator<Item = Kind>, random: &mut Rng) -> Option<Plan> {
        let priced = kinds.map(|kind| (self.arm(kind).record.price(random), kind));
        let kind = priced.min_by(|a, b| a.0.total_cmp(&b.0))?.1;
        Some(Plan { separates: self.cuts[1].price(random) <= self.cuts[0].price(random), ..self.plan(kind) })
    }

    /// A call of one kind.
    pub fn plan(&mut self, kind: Kind) -> Plan {
        let Arm { width, effort, .. } = *self.arm(kind);
        Plan { kind, width, effort: effort.max(self.effort), separates: true }
    }

    /// Lets the past count for a little less.
    pub fn forget(&mut self) {
        let records = self.arms.iter_mut().map(|arm| &mut arm.record).chain(&mut self.cuts);
        records.for_each(|record| (record.reward, record.work) = (MEMORY * record.reward, MEMORY * record.work));
    }

    pub fn recent_work(&self) -> f64 {
        self.arms.iter().map(|arm| arm.record.work).sum()
    }

    /// Records a call that took `work` and lowered the objective by `gain`, which is infinite for a first point.
    pub fn observe(&mut self, plan: Plan, result: &SubResult, gain: Option<f64>, work: u64, was_widest: bool) {
        let reward = gain.map_or(0.0, |gain| {
            if !gain.is_finite() {
                return REWARDS.1;
            }
            if gain == NO_GAIN {
                return REWARDS.0;
            }
            let usual = self.usual_gain.unwrap_or(gain);
            self.usual_gain = Some(usual.powf(1.0 - GAIN_WEIGHT) * gain.powf(GAIN_WEIGHT));
            (gain / usual).sqrt().clamp(REWARDS.0, REWARDS.1)
        });
        self.effort = (self.effort * if gain.is_some() { EFFORT.1 } else { EFFORT.0 }).clamp(1.0, EFFORT.2);
        self.forget();
        let add =
            |record: &mut Record| (record.reward, record.work) = (record.reward + reward, record.work + work as f64);
        add(&mut self.cuts[usize::from(plan.separates)]);
        let arm = self.arm(plan.kind);
        add(&mut arm.record);
        let step = match (result.is_complete, gain.is_some()) {
            (true, false) if !was_widest => WIDENING.0,
            (false, false) => WIDENING.0.recip(),
            (false, true) => WIDENING.0.sqrt().recip(),
            _ => 1.0,
        };
        arm.width = (arm.width * step).clamp(WIDENING.1, WIDENING.2);
        if result.starved {
            arm.effort = (arm.effort * STARVED.0).min(STARVED.1);
        }
    }
}
