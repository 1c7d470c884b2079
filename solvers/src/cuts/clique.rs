//! Clique cuts: at most one of a set of literals that conflict in pairs holds.
//!
//! Heavy cliques among the fractional literals are grown greedily from each of them in a bit matrix, then extended by
//! literals that are zero at the point.

use hashbrown::HashSet;
use orthant_core::problem::Literal;

use super::context::{Budget, SeparationContext};
use super::tolerance::{FRACTIONAL, ON_BOUND};
use super::{Round, Separator};
use crate::engine::cliques::{CliqueTable, slot};

/// The most literals in the bit matrix; the heaviest are kept.
const MOST_LITERALS: usize = 2048;
/// The most literals at zero that may join a clique; testing them against each other is quadratic.
const MOST_ADDED: usize = 200;
/// A clique must weigh this much to be offered.
const LEAST_WEIGHT: f64 = 1.01;

#[derive(Clone)]
pub(super) struct Cliques;

impl Separator for Cliques {
    fn name(&self) -> &'static str {
        "clique cuts"
    }

    fn separate(&mut self, cx: &mut SeparationContext, round: &mut Round<'_>, mut budget: Budget) {
        let table = round.cliques;
        if table.num_cliques() == 0 {
            return;
        }
        let graph = Graph::new(cx, table);
        let (mut found, mut seen, mut first_part) = (Vec::new(), HashSet::new(), budget.part(cx, 2));
        for seed in 0..graph.literals.len() {
            if !first_part.remains(cx) {
                break;
            }
            // The second try starts along a random edge, since the heaviest neighbour often leads back into a known
            // row.
            for detour in [false, true] {
                let (mut clique, weight) = graph.grow(seed, detour, cx);
                clique.sort_unstable();
                if weight >= LEAST_WEIGHT && seen.insert(clique.clone()) {
                    found.push((weight, clique));
                }
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut marks = Marks { stamps: vec![0; 2 * cx.lp.num_columns], stamp: 0 };
        for (_, mut clique) in found {
            if budget.remains(cx) {
                extend(&mut clique, cx, table, &mut marks);
            }
            let negated = clique.iter().filter(|literal| !literal.value).count();
            let terms = clique.iter().map(|literal| (literal.column, if literal.value { 1.0 } else { -1.0 }));
            cx.output.offer(terms, 1.0 - negated as f64, &cx.lp);
        }
    }
}

/// The conflicts among the fractional literals, heaviest literal first.
struct Graph {
    literals: Vec<(Literal, f64)>,
    words: usize,
    adjacent: Vec<u64>,
}

impl Graph {
    fn new(cx: &mut SeparationContext, table: &CliqueTable) -> Self {
        let lp = &cx.lp;
        let columns = (0..lp.num_columns as u32).filter(|&column| lp.variable(column).is_binary());
        let mut literals: Vec<_> = columns
            .filter(|&column| lp.variable(column).slack() > FRACTIONAL)
            .flat_map(|column| [true, false].map(|value| Literal { column, value }))
            .filter(|&literal| !table.containing(literal).is_empty())
            .map(|literal| (literal, lp.truth(literal)))
            .collect();
        cx.random.shuffle(&mut literals);
        literals.sort_by(|a, b| b.1.total_cmp(&a.1));
        literals.truncate(MOST_LITERALS);
        let mut memberships = Vec::new();
        for (vertex, &(literal, _)) in literals.iter().enumerate() {
            memberships.extend(table.containing(literal).iter().map(|&id| (id, vertex as u32)));
        }
        memberships.sort_unstable();
        let words = literals.len().div_ceil(64);
        let (mut adjacent, mut mask) = (vec![0; literals.len() * words], vec![0u64; words]);
        for members in memberships.chunk_by(|a, b| a.0 == b.0).filter(|members| members.len() > 1) {
            mask.fill(0);
            members.iter().for_each(|&(_, vertex)| mask[vertex as usize / 64] |= 1 << (vertex % 64));
            for &(_, vertex) in members {
                adjacent[vertex as usize * words..].iter_mut().zip(&mask).for_each(|(word, bits)| *word |= bits);
            }
        }
        (0..literals.len()).for_each(|vertex| adjacent[vertex * words + vertex / 64] &= !(1 << (vertex % 64)));
        cx.spent += (lp.num_columns + memberships.len() * (8 + words / 4)) as u64;
        Self { literals, words, adjacent }
    }

    fn neighbours(&self, vertex: usize) -> &[u64] {
        &self.adjacent[vertex * self.words..][..self.words]
    }

    /// A maximal clique through `seed`, and its weight.
    fn grow(&self, seed: usize, mut detour: bool, cx: &mut SeparationContext) -> (Vec<Literal>, f64) {
        let mut candidates = self.neighbours(seed).to_vec();
        let (mut clique, mut weight) = (vec![self.literals[seed].0], self.literals[seed].1);
        loop {
            let from = if std::mem::take(&mut detour) { cx.random.usize(..self.literals.len()) } else { 0 };
            let Some(vertex) = first_bit(&candidates, from).or_else(|| first_bit(&candidates, 0)) else { break };
            candidates.iter_mut().zip(self.neighbours(vertex)).for_each(|(word, bits)| *word &= bits);
            clique.push(self.literals[vertex].0);
            weight += self.literals[vertex].1;
        }
        cx.spent += (clique.len() * (4 + self.words)) as u64;
        (clique, weight)
    }
}

fn first_bit(bits: &[u64], from: usize) -> Option<usize> {
    (from / 64..bits.len()).find_map(|index| {
        let word = if index == from / 64 { bits[index] & (u64::MAX << (from % 64)) } else { bits[index] };
        (word != 0).then(|| 64 * index + word.trailing_zeros() as usize)
    })
}

/// Marks by clique or literal that are cleared by moving to the next stamp.
struct Marks {
    stamps: Vec<u32>,
    stamp: u32,
}

/// Adds literals that are zero at the point and conflict with the whole clique.
fn extend(clique: &mut Vec<Literal>, cx: &mut SeparationContext, table: &CliqueTable, marks: &mut Marks) {
    let reach = |literal: Literal| table.containing(literal).iter().map(|&id| table.clique(id).len()).sum::<usize>();
    let Some(first) = clique.iter().copied().min_by_key(|&literal| reach(literal)) else { return };
    let mut candidates = Vec::new();
    marks.stamp += 1;
    table.for_each_conflict(first, |other| {
        let new = std::mem::replace(&mut marks.stamps[slot(other)], marks.stamp) != marks.stamp;
        if new && cx.lp.truth(other) <= ON_BOUND && cx.lp.variable(other.column).is_binary() {
            candidates.push(other);
        }
    });
    cx.spent += 2 * reach(first) as u64;
    cx.random.shuffle(&mut candidates);
    marks.stamps.resize(marks.stamps.len().max(table.num_cliques()), 0);
    let mut checked = 0;
    while !candidates.is_empty() {
        if checked == clique.len() {
            candidates.truncate(MOST_ADDED);
            clique.extend(candidates.pop());
        }
        let member = clique[checked];
        checked += 1;
        marks.stamp += 1;
        table.containing(member).iter().for_each(|&id| marks.stamps[id as usize] = marks.stamp);
        cx.spent += table.containing(member).len() as u64;
        candidates.retain(|&other| {
            cx.spent += 1 + table.containing(other).len() as u64 / 2;
            table.containing(other).iter().any(|&id| marks.stamps[id as usize] == marks.stamp)
        });
    }
}
