//! The approximate minimum mean fill order of Rothberg and Eisenstat, on a quotient graph.
//!
//! An eliminated node becomes an *element* that stands for the clique of its neighbours, and nodes with the same
//! neighbours merge into one of greater weight. A node's degree is bounded as in approximate minimum degree. Its score
//! is the pairs of its neighbours that no known clique already joins, shared among the nodes merged into it.
//!
//! A node's list never grows: it gains an element only by losing that element's pivot, or an element that it absorbed.

use orthant_core::solver::Context;

use super::Sparse;
use super::queue::Queue;
use super::tree::NONE;

/// The entries of lists that are visited between looks at the clock.
const CLOCK_WORK: usize = 1_000_000;

/// A node with more than this many times the root of the number of nodes as neighbours is dense.
const DENSE: usize = 10;

#[derive(Clone, Copy, Default)]
struct Node {
    /// Where its list begins: its elements, then its neighbours. An element's list is in `members`.
    start: u32,
    elements: u32,
    length: u32,
    degree: u32,
    /// The weight of its neighbours outside the newest element, and twice the pairs that older elements join.
    outside: u32,
    joined: f32,
    hash: u32,
}

#[derive(Clone, Copy, Default)]
struct Element {
    /// The weight of its members; 0 once it is absorbed.
    size: u32,
    /// The weight of those outside the element of the pivot `seen_by`.
    outside: u32,
    seen_by: u32,
}

/// Two estimates of the fill. Neither gives the better order on every pattern.
#[derive(Clone, Copy)]
pub(super) enum Score {
    /// Discounts the pairs in every adjacent element, and divides by the root of the weight.
    AllCliques,
    /// Discounts only those in the newest, and divides by the weight.
    NewestClique,
}

struct Graph {
    score: Score,
    nodes: Vec<Node>,
    elements: Vec<Element>,
    /// How many nodes each stands for: 0 once it is gone, and negated while it is in the newest element.
    weights: Vec<i32>,
    lists: Vec<u32>,
    members: Vec<u32>,
    /// Rings of merged nodes.
    next_merged: Vec<u32>,
    marks: Vec<u32>,
    stamp: u32,
    order: Vec<u32>,
}

/// The order for the symmetric pattern with this triangle. `None` if a factorisation in it is sure to take more than
/// `most` multiplications, or the solve must stop.
pub(super) fn order(triangle: &Sparse, score: Score, most: f64, context: &Context) -> Option<Vec<u32>> {
    let n = triangle.num_columns();
    let (mut graph, dense) = Graph::new(triangle, score);
    let mut queue = Queue::new(n);
    for i in (0..n).rev().filter(|&i| graph.weights[i] > 0) {
        queue.insert(i, (graph.nodes[i].degree as f32).powi(2));
    }
    let (mut clique, mut by_hash, mut work) = (Vec::new(), Vec::new(), 0);
    let mut products = 0.0;
    while let Some(pivot) = queue.pop() {
        let before = graph.order.len();
        graph.gather(pivot, &mut clique);
        clique.iter().for_each(|&i| queue.remove(i as usize));
        work += clique.iter().map(|&i| 1 + graph.nodes[i as usize].length as usize).sum::<usize>();
        if work > CLOCK_WORK {
            work = context.stop().is_none().then_some(0)?;
        }
        graph.prune(pivot, &clique);
        by_hash.clear();
        let living = clique.iter().filter(|&&i| graph.weights[i as usize] != 0);
        by_hash.extend(living.map(|&i| u64::from(graph.nodes[i as usize].hash) << 32 | u64::from(i)));
        by_hash.sort_unstable();
        by_hash.chunk_by(|a, b| a >> 32 == b >> 32).for_each(|alike| graph.merge(alike));
        clique.retain(|&i| graph.weights[i as usize] != 0);
        graph.close(pivot, &clique, &mut queue);
        let size = f64::from(graph.elements[pivot].size);
        products += 0.5 * size * size * (graph.order.len() - before) as f64;
        // The new element is a dense block that is still to be factorised.
        (products + size.powi(3) / 6.0 <= most).then_some(())?;
    }
    graph.order.extend(dense);
    Some(graph.order)
}

impl Graph {
    /// The graph without its dense nodes, which would be met at every step and are eliminated last anyway.
    fn new(triangle: &Sparse, score: Score) -> (Self, Vec<u32>) {
        let n = triangle.num_columns();
        let adjacency = Sparse::pattern(n, |buckets| {
            for j in 0..n as u32 {
                for &i in triangle.indices_of(j as usize).iter().filter(|&&i| i != j) {
                    buckets.put(i, j);
                    buckets.put(j, i);
                }
            }
        });
        let limit = DENSE * n.isqrt();
        let weights: Vec<i32> = (0..n).map(|i| i32::from(adjacency.span(i).len() <= limit)).collect();
        let mut dense: Vec<u32> = (0..n as u32).filter(|&i| weights[i as usize] == 0).collect();
        dense.sort_by_key(|&i| adjacency.span(i as usize).len());
        let node = |i: usize| Node {
            start: adjacency.starts[i],
            length: adjacency.span(i).len() as u32,
            degree: adjacency.span(i).len() as u32,
            ..Node::default()
        };
        let graph = Self {
            score,
            nodes: (0..n).map(node).collect(),
            elements: vec![Element { seen_by: NONE, ..Element::default() }; n],
            weights,
            lists: adjacency.indices,
            members: Vec::new(),
            next_merged: (0..n as u32).collect(),
            marks: vec![0; n],
            stamp: 0,
            order: Vec::with_capacity(n),
        };
        (graph, dense)
    }

    /// Puts `i`, and the nodes merged into it, next in the order.
    fn eliminate(&mut self, i: usize) {
        self.weights[i] = 0;
        let mut node = i;
        loop {
            self.order.push(node as u32);
            node = self.next_merged[node] as usize;
            if node == i {
                break;
            }
        }
    }

    /// Eliminates `pivot`, absorbs its elements and collects its neighbours in `clique`.
    fn gather(&mut self, pivot: usize, clique: &mut Vec<u32>) {
        self.eliminate(pivot);
        clique.clear();
        let node = self.nodes[pivot];
        let (elements, neighbours) = self.lists[node.span()].split_at(node.elements as usize);
        let mut take = |list: &[u32]| {
            for &i in list {
                if self.weights[i as usize] > 0 {
                    self.weights[i as usize] *= -1;
                    clique.push(i);
                }
            }
        };
        for &e in elements {
            if std::mem::take(&mut self.elements[e as usize].size) > 0 {
                take(&self.members[self.nodes[e as usize].span()]);
            }
        }
        take(neighbours);
    }

    /// Drops from each list of `clique` what the new element covers, and measures what is left.
    fn prune(&mut self, pivot: usize, clique: &[u32]) {
        for &i in clique {
            let (node, weight) = (self.nodes[i as usize], self.weights[i as usize].unsigned_abs());
            for &e in &self.lists[node.start as usize..][..node.elements as usize] {
                let element = &mut self.elements[e as usize];
                let before = if element.seen_by == pivot as u32 { element.outside } else { element.size };
                (element.outside, element.seen_by) = (before.saturating_sub(weight), pivot as u32);
            }
        }
        for i in clique.iter().map(|&i| i as usize) {
            let node = &mut self.nodes[i];
            let list = &mut self.lists[node.span()];
            let (mut kept, mut outside, mut joined, mut hash) = (0, 0u32, 0.0f32, 0u32);
            for k in 0..node.elements as usize {
                let element = &mut self.elements[list[k] as usize];
                if element.outside == 0 {
                    element.size = 0;
                    continue;
                }
                outside = outside.saturating_add(element.outside);
                let others = element.size as f32 + self.weights[i] as f32;
                joined += element.outside as f32 * (2.0 * others - element.outside as f32);
                hash = hash.wrapping_add(list[k]);
                list[kept] = list[k];
                kept += 1;
            }
            let elements = kept;
            for k in node.elements as usize..list.len() {
                let (j, weight) = (list[k], self.weights[list[k] as usize]);
                list[kept] = j;
                kept += usize::from(weight > 0);
                outside = outside.saturating_add(weight.max(0) as u32);
                hash = hash.wrapping_add(if weight > 0 { j } else { 0 });
            }
            list[kept] = list[elements];
            list[elements] = pivot as u32;
            (node.elements, node.length) = (elements as u32 + 1, kept as u32 + 1);
            (node.outside, node.joined, node.hash) = (outside, joined, hash);
            if outside == 0 {
                self.eliminate(i);
            }
        }
    }

    /// Merges those nodes, given in the low halves of `alike`, whose lists are equal.
    fn merge(&mut self, alike: &[u64]) {
        for (k, i) in alike[..alike.len() - 1].iter().map(|&key| key as u32 as usize).enumerate() {
            if self.weights[i] == 0 {
                continue;
            }
            self.stamp += 1;
            let node = self.nodes[i];
            self.lists[node.span()].iter().for_each(|&entry| self.marks[entry as usize] = self.stamp);
            for j in alike[k + 1..].iter().map(|&key| key as u32 as usize) {
                let other = self.nodes[j];
                let same = self.weights[j] != 0
                    && other.length == node.length
                    && self.lists[other.span()].iter().all(|&entry| self.marks[entry as usize] == self.stamp);
                if same {
                    self.weights[i] += std::mem::take(&mut self.weights[j]);
                    self.next_merged.swap(i, j);
                }
            }
        }
    }

    /// Stores `clique` as the element of `pivot`, and scores its members anew.
    fn close(&mut self, pivot: usize, clique: &[u32], queue: &mut Queue) {
        let size: u32 = clique.iter().map(|&i| self.weights[i as usize].unsigned_abs()).sum();
        self.elements[pivot].size = size;
        (self.nodes[pivot].start, self.nodes[pivot].length) = (self.members.len() as u32, clique.len() as u32);
        self.members.extend(clique);
        let left = (self.nodes.len() - self.order.len()) as u32;
        for i in clique.iter().map(|&i| i as usize) {
            self.weights[i] *= -1;
            let (node, weight) = (&mut self.nodes[i], self.weights[i] as u32);
            let outside = node.outside.min(node.degree).min(left - size);
            node.degree = outside + size - weight;
            let (inside, outside) = ((size - weight) as f32, outside as f32);
            let pairs = outside * (outside + 2.0 * inside);
            let score = match self.score {
                Score::AllCliques => {
                    (pairs - node.joined * outside / node.outside as f32).max(0.0) / (weight as f32).sqrt()
                }
                Score::NewestClique => pairs / weight as f32,
            };
            queue.insert(i, score);
        }
    }
}

impl Node {
    fn span(&self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.length) as usize
    }
}
