//! Activities of bounds, as in VSIDS: the search branches on the open bound that recent conflicts met most.
//!
//! A bound becomes a candidate only when a conflict first meets it, so wide columns cost nothing up front.

use hashbrown::HashMap;

use crate::engine::{Bound, Bounds, Domain};

const NONE: u32 = u32::MAX;

/// Activities are scaled down before they overflow.
const RESCALE_AT: f64 = 1e100;

/// The number of bounds on general integers at which they are all forgotten.
const MOST_SPLITS: usize = 500_000;

#[derive(Clone, Copy)]
struct Atom {
    /// A lower bound, which stands for its negation too.
    bound: Bound,
    activity: f64,
    /// Its place in the heap.
    place: u32,
}

pub(super) struct Activities {
    atoms: Vec<Atom>,
    /// The atom of each two-valued column, and of each column and value otherwise.
    binaries: Vec<u32>,
    splits: HashMap<(u32, i64), u32>,
    heap: Vec<u32>,
    /// `(atom, level)` for those taken from the heap, which return when their level is undone.
    decided: Vec<(u32, usize)>,
    increment: f64,
}

impl Default for Activities {
    fn default() -> Self {
        let (atoms, binaries, heap, decided) = Default::default();
        Self { atoms, binaries, splits: HashMap::new(), heap, decided, increment: 1.0 }
    }
}

impl Activities {
    pub fn bump(&mut self, bound: Bound, domain: &Domain) {
        let bound = if bound.is_upper() { bound.negated() } else { bound };
        let slot = if domain.is_two_valued(bound.column()) {
            self.binaries.resize(self.binaries.len().max(bound.column() + 1), NONE);
            &mut self.binaries[bound.column()]
        } else {
            self.splits.entry((bound.side, bound.value as i64)).or_insert(NONE)
        };
        let is_new = *slot == NONE;
        if is_new {
            *slot = self.atoms.len() as u32;
            self.atoms.push(Atom { bound, activity: 0.0, place: NONE });
        }
        let id = *slot;
        let atom = &mut self.atoms[id as usize];
        atom.activity += self.increment;
        match atom.place {
            NONE if is_new => self.insert(id),
            NONE => {}
            place => self.sift_up(place as usize),
        }
    }

    pub fn decay(&mut self, factor: f64) {
        self.increment /= factor;
        if self.increment > RESCALE_AT {
            self.atoms.iter_mut().for_each(|atom| atom.activity /= RESCALE_AT);
            self.increment /= RESCALE_AT;
        }
    }

    /// The most active lower bound that is neither true nor false, to be decided on the next level.
    pub fn next(&mut self, domain: &mut Domain) -> Option<Bound> {
        while let Some(&top) = self.heap.first() {
            self.heap.swap_remove(0);
            self.atoms[top as usize].place = NONE;
            self.sift_down();
            domain.add_work(25);
            let bound = self.atoms[top as usize].bound;
            let is_open = !domain.holds(bound) && !domain.refutes(bound);
            self.decided.push((top, domain.level() + usize::from(is_open)));
            if is_open {
                return Some(bound);
            }
        }
        None
    }

    pub fn backtrack(&mut self, level: usize) {
        if level == 0 && self.splits.len() > MOST_SPLITS {
            *self = Self::default();
        }
        while let Some((id, _)) = self.decided.pop_if(|entry| entry.1 > level) {
            self.insert(id);
        }
    }

    fn insert(&mut self, id: u32) {
        self.heap.push(id);
        self.sift_up(self.heap.len() - 1);
    }

    #[inline]
    fn activity(&self, id: u32) -> f64 {
        self.atoms[id as usize].activity
    }

    #[inline]
    fn put(&mut self, id: u32, place: usize) {
        self.heap[place] = id;
        self.atoms[id as usize].place = place as u32;
    }

    fn sift_up(&mut self, mut place: usize) {
        let id = self.heap[place];
        while place > 0 && self.activity(self.heap[(place - 1) / 2]) < self.activity(id) {
            self.put(self.heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(id, place);
    }

    fn sift_down(&mut self) {
        let (Some(&id), mut place) = (self.heap.first(), 0) else { return };
        while let Some(&left) = self.heap.get(2 * place + 1) {
            let goes_right =
                self.heap.get(2 * place + 2).is_some_and(|&right| self.activity(right) > self.activity(left));
            let child = 2 * place + 1 + usize::from(goes_right);
            if self.activity(self.heap[child]) <= self.activity(id) {
                break;
            }
            self.put(self.heap[child], place);
            place = child;
        }
        self.put(id, place);
    }
}
