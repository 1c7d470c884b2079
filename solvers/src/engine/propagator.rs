//! The propagators of constraints that are not linear, and their queue.

use std::collections::VecDeque;

use dyn_clone::DynClone;

use super::{Bound, Bounds, Domain, Explanation, Reason, list_of};

/// How often propagators may move one bound in one propagation, so that creeping towards a far bound ends.
const MOST_REPEATS: u32 = 1000;

/// A propagator that may be skipped runs this many times in vain for each turn that it then sits out.
const PATIENCE: u32 = 2;
const MOST_SKIPPED: u32 = 30;

/// How many of those runs still count after one that finds something.
const REMEMBERED_PERCENT: u32 = 80;

/// The bounds contradict each other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contradiction;

pub(crate) type Propagation = Result<(), Contradiction>;

/// What a propagator notes about a deduction so that it can explain it later. The meaning is its own.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hint {
    pub rule: u32,
    pub subject: u32,
    pub from: f64,
    pub to: f64,
}

/// When a propagator runs: only once all those before it in this order are at rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Priority {
    Cheap,
    Costly,
    /// It sits out turns while it finds nothing, but for at level 0 and in [`Domain::propagate_fully`].
    Occasional,
}

/// Tightens bounds by one constraint. Once its columns are fixed, it fails unless the constraint holds, or another
/// propagator of the same constraint does.
pub(crate) trait Propagator: DynClone + Send + Sync {
    fn priority(&self) -> Priority;

    /// Names each side whose rise may allow a deduction, with a tag for [`notify`](Self::notify).
    fn watches(&self, watch: &mut dyn FnMut(u32, u32));

    /// Hears that the side with this tag has risen. The rise may be undone before the next run.
    fn notify(&mut self, _tag: u32) {}

    /// Draws conclusions through [`Domain::infer`].
    fn propagate(&mut self, domain: &mut Domain) -> Propagation;

    /// Gives bounds that held before a deduction and imply `bound`, which may be weaker than what was deduced.
    fn explain(&self, hint: Hint, bound: Bound, explanation: &mut Explanation);
}

dyn_clone::clone_trait_object!(Propagator);

#[derive(Clone, Copy)]
struct Schedule {
    priority: Priority,
    queued: bool,
    /// The runs since its last deduction, and the turns that it has yet to sit out.
    fruitless: u32,
    skips: u32,
}

#[derive(Clone, Default)]
pub(super) struct Propagators {
    pub list: Vec<Box<dyn Propagator>>,
    schedules: Vec<Schedule>,
    /// For each side, `(propagator, tag)`.
    watches: Vec<Vec<(u32, u32)>>,
    queues: [VecDeque<u32>; 3],
    /// `(propagator, hint)` for the deductions on the trail.
    pub hints: Vec<(u32, Hint)>,
    running: u32,
    /// Whether none may be skipped.
    thorough: bool,
}

impl Propagators {
    #[inline]
    pub fn wake(&mut self, side: u32) {
        for k in 0..self.watches.get(side as usize).map_or(0, Vec::len) {
            let (id, tag) = self.watches[side as usize][k];
            if tag != UNTAGGED {
                self.list[id as usize].notify(tag);
            }
            self.enqueue(id);
        }
    }

    #[inline]
    fn enqueue(&mut self, id: u32) {
        let schedule = &mut self.schedules[id as usize];
        if !std::mem::replace(&mut schedule.queued, true) {
            self.queues[schedule.priority as usize].push_back(id);
        }
    }

    #[inline]
    fn next_queued(&mut self) -> Option<u32> {
        let id = self.queues.iter_mut().find_map(VecDeque::pop_front)?;
        self.schedules[id as usize].queued = false;
        Some(id)
    }

    pub fn clear_queue(&mut self) {
        while self.next_queued().is_some() {}
    }
}

/// The tag of a watch that needs no notice.
pub(crate) const UNTAGGED: u32 = u32::MAX;

impl Domain {
    /// Adds a propagator, at level 0.
    pub fn add_propagator(&mut self, propagator: impl Propagator + 'static) {
        let all = &mut self.propagators;
        let id = all.list.len() as u32;
        propagator.watches(&mut |side, tag| {
            let watches = list_of(&mut all.watches, side);
            if watches.last() != Some(&(id, tag)) {
                watches.push((id, tag));
            }
        });
        all.schedules.push(Schedule { priority: propagator.priority(), queued: false, fruitless: 0, skips: 0 });
        all.list.push(Box::new(propagator));
        all.enqueue(id);
    }

    /// Imposes a bound that the running propagator has deduced.
    #[inline]
    pub fn infer(&mut self, bound: Bound, hint: Hint) -> Propagation {
        if self.holds(bound) || self.repeats(bound.side) > MOST_REPEATS && !self.refutes(bound) {
            return Ok(());
        }
        let before = self.trail.len();
        self.tighten(bound, Reason::Hint(self.propagators.hints.len() as u32));
        if self.trail.len() > before {
            self.propagators.hints.push((self.propagators.running, hint));
        }
        if self.failure.is_some() { Err(Contradiction) } else { Ok(()) }
    }

    /// Propagates with every propagator, skipping none. Only then does a point with all columns fixed satisfy them.
    pub fn propagate_fully(&mut self) -> bool {
        (0..self.propagators.list.len() as u32).for_each(|id| self.propagators.enqueue(id));
        self.propagators.thorough = true;
        let feasible = self.propagate();
        self.propagators.thorough = false;
        feasible
    }

    /// Gives the next queued propagator its turn. False if there is none.
    #[inline]
    pub(super) fn run_propagator(&mut self) -> bool {
        let Some(id) = self.propagators.next_queued() else { return false };
        let schedule = &mut self.propagators.schedules[id as usize];
        if schedule.skips > 0 && !self.propagators.thorough && !self.levels.is_empty() {
            schedule.skips -= 1;
            return true;
        }
        let (mut list, before) = (std::mem::take(&mut self.propagators.list), self.trail.len());
        self.propagators.running = id;
        // A contradiction is on record as the failure.
        let _ = list[id as usize].propagate(self);
        self.propagators.list = list;
        self.work += 10;
        let schedule = &mut self.propagators.schedules[id as usize];
        if schedule.priority == Priority::Occasional {
            schedule.fruitless = if self.trail.len() > before {
                schedule.fruitless * REMEMBERED_PERCENT / 100
            } else {
                schedule.fruitless + 1
            };
            schedule.fruitless = schedule.fruitless.min(PATIENCE * MOST_SKIPPED);
            schedule.skips = schedule.fruitless / PATIENCE;
        }
        true
    }
}
