//! What setting a binary column implies: cliques of literals, at most one of which holds, and bounds on other columns.
//!
//! Everything that the table finds for itself holds at every feasible point.

mod extract;
mod implications;
#[cfg(test)]
mod tests;

pub(crate) use implications::Recorder;
use orthant_core::problem::{Literal, Problem};

/// Bounds that a column must keep. A side that says nothing is infinite or the column's own bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Implied {
    pub column: u32,
    pub lower: f64,
    pub upper: f64,
}

/// The cliques and implications of one problem.
#[derive(Clone, Debug)]
pub(crate) struct CliqueTable {
    /// Clique `k` is `members[starts[k]..starts[k + 1]]`.
    starts: Vec<usize>,
    members: Vec<Literal>,
    /// By literal, the cliques that it is in, ascending.
    containing: Vec<Vec<u32>>,
    /// By literal, the bounds that it implies on columns that are not binary.
    implied: Vec<Vec<Implied>>,
    num_implications: usize,
}

/// The position of `literal` in an array with two entries a column.
#[inline]
pub(crate) fn slot(literal: Literal) -> usize {
    2 * literal.column as usize + usize::from(literal.value)
}

fn is_binary(problem: &Problem, column: usize) -> bool {
    problem.integer()[column] && problem.lower()[column] == 0.0 && problem.upper()[column] == 1.0
}

impl CliqueTable {
    /// The cliques that single rows and special ordered sets show.
    pub(crate) fn new(problem: &Problem) -> Self {
        let mut table = Self::empty(problem.num_columns());
        table.add_rows(problem);
        table
    }

    /// Adds the cliques that single rows and special ordered sets show.
    pub(crate) fn add_rows(&mut self, problem: &Problem) {
        extract::cliques(problem, self);
    }

    pub(crate) fn empty(columns: usize) -> Self {
        Self {
            starts: vec![0],
            members: Vec::new(),
            containing: vec![Vec::new(); 2 * columns],
            implied: vec![Vec::new(); 2 * columns],
            num_implications: 0,
        }
    }

    /// Records that at most one of `clique`, whose columns differ, holds.
    pub(crate) fn add(&mut self, clique: &[Literal]) {
        if clique.len() < 2 || matches!(*clique, [a, b] if self.conflict(a, b)) {
            return;
        }
        self.push(clique);
    }

    /// Records a clique under the next number, even if it is known.
    pub(crate) fn push(&mut self, clique: &[Literal]) {
        let id = self.num_cliques() as u32;
        clique.iter().for_each(|&literal| self.containing[slot(literal)].push(id));
        self.members.extend_from_slice(clique);
        self.starts.push(self.members.len());
    }

    pub(crate) fn num_cliques(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn num_implications(&self) -> usize {
        self.num_implications
    }

    /// The members of clique `id`.
    #[inline]
    pub(crate) fn clique(&self, id: u32) -> &[Literal] {
        &self.members[self.starts[id as usize]..self.starts[id as usize + 1]]
    }

    /// The cliques that `literal` is in, ascending.
    #[inline]
    pub(crate) fn containing(&self, literal: Literal) -> &[u32] {
        &self.containing[slot(literal)]
    }

    /// Whether `a` and `b` are known never to hold together.
    pub(crate) fn conflict(&self, a: Literal, b: Literal) -> bool {
        if a.column == b.column {
            return a.value != b.value;
        }
        let (a, b) = (self.containing(a), self.containing(b));
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        short.iter().any(|id| long.binary_search(id).is_ok())
    }

    /// Visits each literal of another column that cannot hold with `literal`, once for each clique that they share.
    #[inline]
    pub(crate) fn for_each_conflict(&self, literal: Literal, mut visit: impl FnMut(Literal)) {
        for &id in self.containing(literal) {
            self.clique(id).iter().filter(|&&other| other != literal).for_each(|&other| visit(other));
        }
    }

    /// The bounds that `literal` implies on columns that are not binary.
    #[inline]
    pub(crate) fn implications(&self, literal: Literal) -> &[Implied] {
        &self.implied[slot(literal)]
    }
}
