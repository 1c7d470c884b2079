//! Presolve for cones: it substitutes columns through equations where that adds no entries, and resolves the
//! cones that have no interior.
//!
//! Files state a cone over columns of its own, which equations tie to the rest. Without those the Newton system is
//! often a third of the size.

use orthant_core::problem::Affine;
use orthant_core::solver::Context;

use super::system::{Block, Demand, Step, System};
use crate::ipm::vector::norm;

/// The least share of its equation's largest coefficient that a pivot has.
const LEAST_PIVOT: f64 = 1e-2;
/// The most terms of a line that is merged from two. Beyond that, the ordering of the factor chooses better.
const LONGEST_MERGED: usize = 8;
/// A sum that is this share of one of its two terms is what rounding left of a zero.
const CANCELLED: f64 = 1e-14;
/// How far a line or a cone that has no column left may be broken.
const NEGLIGIBLE: f64 = 1e-9;
/// The most passes over the equations and cones.
const PASSES: usize = 8;
/// The equations between two looks at the clock.
const CLOCK_LINES: usize = 4096;

/// Where each column stands.
struct Columns {
    /// The lines that have or once had it.
    lines: Vec<Vec<u32>>,
    /// How many have it now.
    counts: Vec<u32>,
    /// Whether it is in the quadratic objective, and so must stay.
    is_curved: Vec<bool>,
}

fn add_cancelling(sum: f64, term: f64) -> f64 {
    if (sum + term).abs() <= CANCELLED * term.abs() { 0.0 } else { sum + term }
}

impl System<'_> {
    /// Reduces the system. If it proves infeasible, gives the weights of the lines that show it.
    pub fn reduce(&mut self, context: &Context) -> Option<Vec<f64>> {
        let n = self.cost.len();
        let mut counts = vec![0; n];
        self.lines.iter().flat_map(|line| &line.terms).for_each(|term| counts[term.0 as usize] += 1);
        let lines = counts.iter().map(|&count| Vec::with_capacity(count as usize)).collect();
        let mut columns = Columns { lines, counts, is_curved: vec![false; n] };
        for (k, line) in self.lines.iter().enumerate() {
            line.terms.iter().for_each(|term| columns.lines[term.0 as usize].push(k as u32));
        }
        self.problem.hessian().inspect(|hessian| hessian.for_each_entry(|j, _, _| columns.is_curved[j] = true));
        for _ in 0..PASSES {
            let before = self.steps.len();
            for k in 0..self.lines.len() {
                if k % CLOCK_LINES == CLOCK_LINES - 1 && context.stop().is_some() {
                    return None;
                }
                if let Some(place) = self.pivot(k, &columns) {
                    self.substitute(k, place, &mut columns);
                }
            }
            let mut blocks = std::mem::take(&mut self.blocks);
            blocks.retain(|block| !self.resolve_face(block));
            self.blocks = blocks;
            if self.steps.len() == before {
                break;
            }
        }
        for k in 0..self.blocks.len() {
            self.rotate(k);
        }
        self.drop_constants()
    }

    /// The place in line `k`, if that is an equation, of the column that is best substituted.
    fn pivot(&self, k: usize, columns: &Columns) -> Option<usize> {
        let terms = &self.lines.get(k).filter(|_| self.demands[k] == Demand::Zero)?.terms;
        let largest = terms.iter().fold(0.0, |largest: f64, term| largest.max(term.1.abs()));
        let count = |place: usize| columns.counts[terms[place].0 as usize] as isize;
        let is_usable = |&place: &usize| {
            terms[place].1.abs() >= LEAST_PIVOT * largest && !columns.is_curved[terms[place].0 as usize]
        };
        let by_size = |a: usize, b: usize| terms[b].1.abs().total_cmp(&terms[a].1.abs());
        let best = (0..terms.len()).filter(is_usable).min_by(|&a, &b| count(a).cmp(&count(b)).then(by_size(a, b)))?;
        let length = terms.len() as isize;
        let stays_short = |&other: &u32| {
            let others = self.lines[other as usize].terms.len();
            self.demands[other as usize] == Demand::Gone
                || other as usize == k
                || others == 1
                || others + terms.len() - 2 <= LONGEST_MERGED
        };
        let is_sparse = (count(best) - 1) * (length - 2) <= length;
        (is_sparse && (length <= 2 || columns.lines[terms[best].0 as usize].iter().all(stays_short))).then_some(best)
    }

    /// Takes the column at `place` in the `equation` out of every other line and the objective.
    fn substitute(&mut self, equation: usize, place: usize, columns: &mut Columns) {
        let mut rest = std::mem::take(&mut self.lines[equation]);
        let (column, pivot) = rest.terms.remove(place);
        rest.terms.iter().for_each(|term| columns.counts[term.0 as usize] -= 1);
        (self.demands[equation], self.is_live[column as usize]) = (Demand::Gone, false);
        let first = self.mentions.len();
        for k in std::mem::take(&mut columns.lines[column as usize]) {
            let line = &mut self.lines[k as usize];
            let found = line.terms.binary_search_by_key(&column, |term| term.0);
            let Some(found) = found.ok().filter(|_| self.demands[k as usize] != Demand::Gone) else { continue };
            let (_, coefficient) = line.terms.remove(found);
            self.mentions.push((k, coefficient));
            let factor = -coefficient / pivot;
            line.constant = add_cancelling(line.constant, factor * rest.constant);
            for &(j, value) in &rest.terms {
                match line.terms.binary_search_by_key(&j, |term| term.0) {
                    Ok(at) => {
                        line.terms[at].1 = add_cancelling(line.terms[at].1, factor * value);
                        if line.terms[at].1 == 0.0 {
                            line.terms.remove(at);
                            columns.counts[j as usize] -= 1;
                        }
                    }
                    Err(at) => {
                        line.terms.insert(at, (j, factor * value));
                        columns.counts[j as usize] += 1;
                        columns.lines[j as usize].push(k);
                    }
                }
            }
        }
        let factor = -self.cost[column as usize] / pivot;
        self.offset += factor * rest.constant;
        for &(j, value) in &rest.terms {
            self.cost[j as usize] = add_cancelling(self.cost[j as usize], factor * value);
        }
        self.lines[equation] = rest;
        let others = first..self.mentions.len();
        self.steps.push(Step::Substitution { column: column as usize, pivot, equation, others });
    }

    /// Makes linear a cone whose tail is zero, or must be because a head is. True if it did.
    fn resolve_face(&mut self, block: &Block) -> bool {
        let is_at_most_zero = |k: &usize| self.lines[*k].terms.is_empty() && self.lines[*k].constant <= 0.0;
        let is_zero = |k: usize| self.lines[k] == Affine::default();
        let head = block.heads().find(is_at_most_zero);
        if head.is_none() && !block.tail().all(is_zero) {
            return false;
        }
        self.demands[block.heads()].fill(Demand::Positive);
        self.demands[block.tail()].fill(Demand::Zero);
        if let Some(head) = head.filter(|&head| self.lines[head].constant >= -NEGLIGIBLE) {
            self.demands[head] = Demand::Gone;
            self.steps.push(Step::Face { block: block.clone(), head });
        }
        true
    }

    /// Finds the rotated cone in a plain one whose head differs only by a constant from an entry of its tail, or from
    /// that entry's negation. As it stands it would lose that constant's digits wherever the head is large.
    fn rotate(&mut self, k: usize) {
        let (block, head) = (&self.blocks[k], self.blocks[k].lines.start);
        let terms = &self.lines[head].terms;
        let mirrors = |&k: &usize| {
            let other = &self.lines[k].terms;
            let is_same =
                |(a, b): (&(u32, f64), &(u32, f64))| a.0 == b.0 && add_cancelling(a.1.abs(), -b.1.abs()) == 0.0;
            other.len() == terms.len() && terms.iter().zip(other).all(is_same)
        };
        if block.is_rotated || terms.is_empty() {
            return;
        }
        let Some(from) = block.tail().find(mirrors) else { return };
        self.lines.swap(head + 1, from);
        let combined = |weight: f64, sign: f64| {
            let (t, w) = (&self.lines[head], &self.lines[head + 1]);
            let terms = t.terms.iter().zip(&w.terms).map(|(t, w)| (t.0, weight * add_cancelling(t.1, sign * w.1)));
            Affine::new(terms, weight * (t.constant + sign * w.constant))
        };
        (self.lines[head], self.lines[head + 1]) = (combined(1.0, 1.0), combined(0.5, -1.0));
        self.blocks[k].is_rotated = true;
        self.steps.push(Step::Rotation { head, from });
    }

    /// Drops the lines and cones that have no column left, or gives the weights that refute one.
    fn drop_constants(&mut self) -> Option<Vec<f64>> {
        let only = |first: usize, weights: &[f64], count: usize| {
            let mut all = vec![0.0; count];
            all[first..][..weights.len()].copy_from_slice(weights);
            Some(all)
        };
        let count = self.lines.len();
        for (k, line) in self.lines.iter().enumerate().filter(|(_, line)| line.terms.is_empty()) {
            match self.demands[k] {
                Demand::Zero | Demand::Positive if line.constant < -NEGLIGIBLE => return only(k, &[1.0], count),
                Demand::Zero if line.constant > NEGLIGIBLE => return only(k, &[-1.0], count),
                Demand::Zero | Demand::Positive => self.demands[k] = Demand::Gone,
                Demand::InCone | Demand::Gone => {}
            }
        }
        for block in std::mem::take(&mut self.blocks) {
            let lines = &self.lines[block.lines.clone()];
            if lines.iter().any(|line| !line.terms.is_empty()) {
                self.blocks.push(block);
                continue;
            }
            // The reflection of a point outside a cone, with its heads raised to the boundary, separates it.
            let mut weights: Vec<f64> = lines.iter().map(|line| -line.constant).collect();
            let (heads, tail) = weights.split_at_mut(block.heads().len());
            heads.reverse();
            let (length, radius) = (norm(tail), if let [p, q] = *heads { (2.0 * p * q).sqrt() } else { -heads[0] });
            if length - radius > NEGLIGIBLE * length.max(1.0) {
                heads.iter_mut().for_each(|head| *head *= -length / radius);
                return only(block.lines.start, &weights, count);
            }
            self.demands[block.lines].fill(Demand::Gone);
        }
        None
    }
}
