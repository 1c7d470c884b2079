//! Vilím's Θ-tree and Θ-Λ-tree: balanced trees over tasks in order of earliest start, which keep the envelope of a
//! changing set. On a machine, the envelope is the earliest time by which the whole set can have ended.

/// What a subtree knows about its leaves.
pub(in crate::constraints) trait Summary: Copy {
    const EMPTY: Self;

    fn join(left: Self, right: Self) -> Self;
}

/// Faster than `f64::max`, which must allow for NaN.
#[inline]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[derive(Clone, Copy)]
pub(in crate::constraints) struct Envelope {
    pub energy: f64,
    /// The most, over the tasks, of a start plus the energy of all that start no earlier.
    pub envelope: f64,
}

impl Summary for Envelope {
    const EMPTY: Self = Self { energy: 0.0, envelope: f64::NEG_INFINITY };

    #[inline]
    fn join(left: Self, right: Self) -> Self {
        Self { energy: left.energy + right.energy, envelope: larger(left.envelope + right.energy, right.envelope) }
    }
}

/// The envelope of the set Θ, and the same with the one task of the set Λ that adds most to each figure.
#[derive(Clone, Copy)]
pub(super) struct WithOne {
    pub theta: Envelope,
    pub with_one: Envelope,
}

impl Summary for WithOne {
    const EMPTY: Self = Self { theta: Envelope::EMPTY, with_one: Envelope::EMPTY };

    #[inline]
    fn join(left: Self, right: Self) -> Self {
        let (a, b) = (Envelope::join(left.with_one, right.theta), Envelope::join(left.theta, right.with_one));
        let with_one = Envelope { energy: larger(a.energy, b.energy), envelope: larger(a.envelope, b.envelope) };
        Self { theta: Envelope::join(left.theta, right.theta), with_one }
    }
}

#[derive(Clone)]
pub(in crate::constraints) struct ThetaTree<S> {
    /// The root is at 1, and the leaves fill the second half.
    nodes: Vec<S>,
}

impl<S> Default for ThetaTree<S> {
    fn default() -> Self {
        Self { nodes: Vec::new() }
    }
}

impl<S: Summary> ThetaTree<S> {
    /// Starts again with `count` empty leaves.
    pub fn clear(&mut self, count: usize) {
        self.nodes.clear();
        self.nodes.resize(2 * count.next_power_of_two(), S::EMPTY);
    }

    /// Starts again with these leaves.
    pub fn fill(&mut self, leaves: impl ExactSizeIterator<Item = S>) {
        self.clear(leaves.len());
        let first = self.nodes.len() / 2;
        self.nodes[first..].iter_mut().zip(leaves).for_each(|(node, leaf)| *node = leaf);
        (1..first).rev().for_each(|node| self.nodes[node] = S::join(self.nodes[2 * node], self.nodes[2 * node + 1]));
    }

    #[inline]
    pub fn root(&self) -> S {
        self.nodes[1]
    }

    /// The root as it would be with `leaf` empty.
    #[inline]
    pub fn without(&self, leaf: usize) -> S {
        let (mut node, mut summary) = (self.nodes.len() / 2 + leaf, S::EMPTY);
        while node > 1 {
            let sibling = self.nodes[node ^ 1];
            summary = if node & 1 == 0 { S::join(summary, sibling) } else { S::join(sibling, summary) };
            node /= 2;
        }
        summary
    }

    #[inline]
    pub fn set(&mut self, leaf: usize, summary: S) {
        let mut node = self.nodes.len() / 2 + leaf;
        self.nodes[node] = summary;
        while node > 1 {
            node /= 2;
            self.nodes[node] = S::join(self.nodes[2 * node], self.nodes[2 * node + 1]);
        }
    }
}

impl ThetaTree<WithOne> {
    /// The leaf of Λ that gives the root's envelope with one task more, which must exceed the envelope without.
    pub(super) fn responsible(&self) -> usize {
        let (mut node, mut by_energy) = (1, false);
        while node < self.nodes.len() / 2 {
            let (left, right) = (self.nodes[2 * node], self.nodes[2 * node + 1]);
            let (a, b) = (Envelope::join(left.with_one, right.theta), Envelope::join(left.theta, right.with_one));
            let goes_left = if by_energy { a.energy > b.energy } else { a.envelope > b.envelope };
            by_energy |= !goes_left && b.envelope > right.with_one.envelope;
            node = 2 * node + usize::from(!goes_left);
        }
        node - self.nodes.len() / 2
    }
}
