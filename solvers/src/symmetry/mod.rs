//! Symmetry handling: of the solutions that differ only by exchanging machines, bins or colours, one is searched.
//!
//! At a node, read the columns in the order in which its path first branched on them. Only solutions that are
//! lexicographically greatest in that order among their images are kept (van Doornmalen and Hojny). Siblings share the
//! order, so one image of every solution survives in some leaf, whatever else is deduced about all good solutions.
//! Lexicographic reduction enforces this for each known permutation, and orbital fixing for the group they generate.

mod graph;
mod partition;
mod permutation;
mod search;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use orthant_core::problem::Problem;
use orthant_core::solver::Context;

use self::graph::Graph;
use self::permutation::Permutation;
use crate::engine::cliques::Implied;

/// Permutations of a problem's integer columns that extend to symmetries. Clones share them.
#[derive(Clone)]
pub(crate) struct Symmetry {
    group: Arc<Group>,
    /// By permutation, the stamp of the pass that ruled it out.
    ruled_out: Vec<u64>,
    /// By column, the stamp of the pass that met it.
    met: Vec<u64>,
    /// By column, the stamp of the pass that tightened it, and its new bounds.
    tightened: Vec<(u64, f64, f64)>,
    stamp: u64,
    order: Vec<u32>,
    stack: Vec<u32>,
}

struct Group {
    /// By column, each permutation that moves it with the image.
    moves: Vec<Vec<(u32, u32)>>,
    /// The problem's lower bounds, which are equal along an orbit.
    floor: Vec<f64>,
}

impl Symmetry {
    /// The symmetries of `problem`, if any is found that moves an integer column.
    pub(crate) fn detect(problem: &Problem, context: &Context) -> Option<Self> {
        let integer = problem.integer();
        let on_integers = |generator: Permutation| {
            Permutation::new(generator.moves().iter().copied().filter(|entry| integer[entry.0 as usize]).collect())
        };
        let generators = search::generators(&Graph::new(problem), integer, context);
        if generators.is_empty() {
            return None;
        }
        let generators: Vec<_> = generators.into_iter().map(on_integers).collect();
        let permutations = permutation::enlarge(&generators, integer.len());
        let mut moves = vec![Vec::new(); integer.len()];
        for (index, permutation) in permutations.iter().enumerate() {
            permutation.moves().iter().for_each(|&(from, to)| moves[from as usize].push((index as u32, to)));
        }
        Some(Self {
            group: Arc::new(Group { moves, floor: problem.lower().to_vec() }),
            ruled_out: vec![0; permutations.len()],
            met: vec![0; integer.len()],
            tightened: vec![(0, 0.0, 0.0); integer.len()],
            stamp: 0,
            order: Vec::new(),
            stack: Vec::new(),
        })
    }

    /// Appends to `out` the bounds that symmetry implies at the node with these local bounds, whose `path` lists the
    /// columns branched on from the root down. Returns false if the node holds only images of solutions kept
    /// elsewhere.
    pub(crate) fn propagate(&mut self, path: &[u32], lower: &[f64], upper: &[f64], out: &mut Vec<Implied>) -> bool {
        self.stamp += 2;
        self.order.clear();
        for &column in path {
            let first = std::mem::replace(&mut self.met[column as usize], self.stamp) != self.stamp;
            if first && !self.group.moves[column as usize].is_empty() {
                self.order.push(column);
            }
        }
        let mut node = Node { lower, upper, tightened: &mut self.tightened, stamp: self.stamp, out };
        let (group, order) = (&*self.group, &self.order[..]);
        group.reduce_lexicographically(order, &mut node, &mut self.ruled_out)
            && group.fix_orbits(order, &mut node, (&mut self.ruled_out, &mut self.met), &mut self.stack)
    }

    /// Whether `point` has an image that is greater when the columns are read along `path`, which alone allows
    /// [`propagate`](Self::propagate) to remove it. For the debug check; true if the orbit is too large to tell.
    pub(crate) fn has_greater_image(&self, path: &[u32], point: &[f64]) -> bool {
        const LARGEST_ORBIT: usize = 20_000;
        let own: Vec<i64> = point.iter().map(|value| value.round() as i64).collect();
        let (mut seen, mut stack) = (std::collections::BTreeSet::from([own.clone()]), vec![own.clone()]);
        while let Some(point) = stack.pop() {
            let is_greater = path.iter().map(|&j| point[j as usize]).gt(path.iter().map(|&j| own[j as usize]));
            if is_greater || seen.len() > LARGEST_ORBIT {
                return true;
            }
            let mut images = vec![point.clone(); self.ruled_out.len()];
            for (from, moves) in self.group.moves.iter().enumerate() {
                moves.iter().for_each(|&(permutation, to)| images[permutation as usize][to as usize] = point[from]);
            }
            stack.extend(images.into_iter().filter(|image| seen.insert(image.clone())));
        }
        false
    }
}

/// A node's bounds with the tightenings made so far.
struct Node<'a> {
    lower: &'a [f64],
    upper: &'a [f64],
    tightened: &'a mut [(u64, f64, f64)],
    stamp: u64,
    out: &'a mut Vec<Implied>,
}

impl Node<'_> {
    #[inline]
    fn bounds(&self, column: u32) -> (f64, f64) {
        let (column, (stamp, lower, upper)) = (column as usize, self.tightened[column as usize]);
        if stamp == self.stamp { (lower, upper) } else { (self.lower[column], self.upper[column]) }
    }

    /// Narrows a column's bounds, and returns whether a value is left.
    #[inline]
    fn narrow(&mut self, column: u32, lower: f64, upper: f64) -> bool {
        let old = self.bounds(column);
        let (lower, upper) = (lower.max(old.0), upper.min(old.1));
        if (lower, upper) != old && lower <= upper {
            self.tightened[column as usize] = (self.stamp, lower, upper);
            self.out.push(Implied { column, lower, upper });
        }
        lower <= upper
    }

    fn fixed_alike(&self, a: u32, b: u32) -> bool {
        let bounds = self.bounds(a);
        bounds.0 == bounds.1 && bounds == self.bounds(b)
    }
}

impl Group {
    /// While a permutation is known to keep the values of all earlier columns, the next is no less than its image.
    fn reduce_lexicographically(&self, order: &[u32], node: &mut Node, ruled_out: &mut [u64]) -> bool {
        for &column in order {
            for &(permutation, image) in &self.moves[column as usize] {
                if ruled_out[permutation as usize] == node.stamp {
                    continue;
                }
                let (most, least) = (node.bounds(column).1, node.bounds(image).0);
                if !(node.narrow(image, f64::NEG_INFINITY, most) && node.narrow(column, least, f64::INFINITY)) {
                    return false;
                }
                if !node.fixed_alike(column, image) {
                    ruled_out[permutation as usize] = node.stamp;
                }
            }
        }
        true
    }

    /// Under the permutations that keep the path's raised columns, the orbit of a column held at its floor is too.
    fn fix_orbits(
        &self,
        order: &[u32],
        node: &mut Node,
        (ruled_out, met): (&mut [u64], &mut [u64]),
        stack: &mut Vec<u32>,
    ) -> bool {
        let (on_path, stamp) = (node.stamp, node.stamp + 1);
        stack.clear();
        for &column in order {
            if node.bounds(column).1 <= self.floor[column as usize] {
                stack.push(column);
                continue;
            }
            for &(permutation, image) in &self.moves[column as usize] {
                if met[image as usize] != on_path || !node.fixed_alike(column, image) {
                    ruled_out[permutation as usize] = stamp;
                }
            }
        }
        stack.iter().for_each(|&column| met[column as usize] = stamp);
        while let Some(column) = stack.pop() {
            for &(permutation, image) in &self.moves[column as usize] {
                if ruled_out[permutation as usize] != stamp && met[image as usize] != stamp {
                    if !node.narrow(image, f64::NEG_INFINITY, self.floor[column as usize]) {
                        return false;
                    }
                    met[image as usize] = stamp;
                    stack.push(image);
                }
            }
        }
        true
    }
}
