//! Forms and factorises the regularised Newton matrix, with the folded lines `F` eliminated:
//!
//! ```text
//! [ P + ρ + G_Fᵀ(WWᵀ)⁻¹G_F   G_Kᵀ          ]
//! [ G_K                       −max(WWᵀ, δ) ]
//! ```
//!
//! A kept cone's dense `WWᵀ` is a diagonal and two terms of rank one, each of which becomes a node. The matrix stays
//! quasi-definite, so any order has an `LDLᵀ` factor whose pivots' signs are known.

use orthant_core::solver::Context;

use super::cones::{Map, Scaling};
use super::form::{Form, distinct};
use crate::linalg::cholesky::{Ldl, Ordering, Repair, Sparse};

/// The share added to what the folded lines put on the diagonal: a few roundings.
const INFLATION: f64 = 1e-15;
/// The share of the regularisation below which a pivot has no digit left.
const LOST_PIVOT: f64 = 1e-3;
/// A lost pivot becomes this, which sets its unknown to zero and spares the later pivots its noise.
const DROPPED: f64 = 1e30;

/// What keeps the pivots of the columns and of the kept lines from zero.
#[derive(Clone, Copy)]
pub(super) struct Regularisation {
    pub columns: f64,
    pub lines: f64,
}

/// The folded cones' lines of `G` as dense blocks, one column after another.
struct Blocks {
    /// The columns of each.
    columns: Sparse,
    values: Vec<f64>,
}

impl Blocks {
    fn new(form: &Form) -> Self {
        let (mut columns, mut values) = (Sparse::new(), Vec::new());
        for cone in &form.cones[form.folded.cones.clone()] {
            let own = distinct(cone.lines.clone().flat_map(|k| form.g.indices_of(k)).copied());
            let entry = |j: u32, k: usize| form.g.column(k).find(|entry| entry.0 == j as usize).map_or(0.0, |it| it.1);
            own.iter().for_each(|&j| values.extend(cone.lines.clone().map(|k| entry(j, k))));
            columns.indices.extend(own);
            columns.close_column();
        }
        Self { columns, values }
    }

    /// Emits the terms of one triangle as `(node, node, value)`, always in the same order. The nodes are the columns,
    /// the kept lines, and two for each kept cone.
    fn emit(&self, form: &Form, scaling: &Scaling, least: Regularisation, mut put: impl FnMut(usize, usize, f64)) {
        let (n, kept, inflation) = (form.c.len(), form.folded.linear.start, 1.0 + INFLATION);
        (0..n).for_each(|j| put(j, j, least.columns));
        for j in 0..form.p.num_columns() {
            form.p.column(j).filter(|entry| entry.0 <= j).for_each(|(i, value)| put(i, j, value));
        }
        (0..kept).for_each(|k| form.g.column(k).for_each(|(j, value)| put(j, n + k, value)));
        (0..form.kept.linear.end).for_each(|k| put(n + k, n + k, -scaling.w[k].powi(2).max(least.lines)));
        for k in form.kept.cones.clone() {
            let node = n + kept + 2 * k;
            scaling.expand(k, |line, diagonal, up, down| {
                put(n + line, n + line, -diagonal - least.lines);
                put(n + line, node, up);
                put(n + line, node + 1, down);
            });
            put(node, node, 1.0);
            put(node + 1, node + 1, -1.0);
        }
        for k in form.folded.linear.clone() {
            let weight = scaling.w[k].powi(-2);
            for (rank, (j, value)) in form.g.column(k).enumerate() {
                form.g.column(k).take(rank).for_each(|(i, other)| put(i, j, weight * value * other));
                put(j, j, inflation * weight * value * value);
            }
        }
        let (mut values, mut block) = (&self.values[..], Vec::new());
        for (place, k) in form.folded.cones.clone().enumerate() {
            let (columns, length) = (self.columns.indices_of(place), form.cones[k].lines.len());
            let (own, rest) = values.split_at(columns.len() * length);
            values = rest;
            block.clear();
            block.extend_from_slice(own);
            block.chunks_exact_mut(length).for_each(|column| scaling.map_cone(Map::ScalePrimal, k, column));
            for (rank, (&j, column)) in columns.iter().zip(block.chunks_exact(length)).enumerate() {
                for (&i, other) in columns.iter().zip(block.chunks_exact(length)).take(rank + 1) {
                    let product: f64 = column.iter().zip(other).map(|(a, b)| a * b).sum();
                    put(i as usize, j as usize, if i == j { inflation * product } else { product });
                }
            }
        }
    }
}

pub(super) struct Factor<'a> {
    form: &'a Form,
    blocks: Blocks,
    pub ordering: Ordering,
    ldl: Ldl,
    matrix: Sparse,
    /// Where in `matrix` each emitted term goes.
    places: Vec<u32>,
    signs: Vec<i8>,
    /// By position in the order, and by line.
    work: (Vec<f64>, Vec<f64>),
}

impl<'a> Factor<'a> {
    /// `None` if the factor does not fit in memory or the solve must stop.
    pub fn new(form: &'a Form, scaling: &Scaling, context: &Context) -> Option<Self> {
        let (n, kept, blocks) = (form.c.len(), form.folded.linear.start, Blocks::new(form));
        let (size, mut terms) = (n + kept + 2 * form.kept.cones.len(), Vec::new());
        let none = Regularisation { columns: 0.0, lines: 0.0 };
        blocks.emit(form, scaling, none, |i, j, _| terms.push((i as u32, j as u32)));
        u32::try_from(terms.len()).ok()?;
        let by_column = |terms: &[(u32, u32)]| {
            Sparse::pattern(size, |buckets| terms.iter().zip(0..).for_each(|(term, k)| buckets.put(term.1, k)))
        };
        let (repeated, mut triangle, mut marks) = (by_column(&terms), Sparse::new(), vec![u32::MAX; size]);
        for j in 0..size {
            let rows = repeated.indices_of(j).iter().map(|&k| terms[k as usize].0);
            triangle.indices.extend(rows.filter(|&i| std::mem::replace(&mut marks[i as usize], j as u32) != j as u32));
            triangle.close_column();
        }
        let ordering = Ordering::new(&triangle, context)?;
        let (ldl, matrix) = ordering.analyse(&triangle, context.settings().threads)?;
        for term in &mut terms {
            let (a, b) = (ordering.position[term.0 as usize], ordering.position[term.1 as usize]);
            *term = if ldl.takes_lower() { (a.max(b), a.min(b)) } else { (a.min(b), a.max(b)) };
        }
        let (permuted, mut places) = (by_column(&terms), vec![0; terms.len()]);
        for j in 0..size {
            matrix.span(j).for_each(|place| marks[matrix.indices[place] as usize] = place as u32);
            permuted.indices_of(j).iter().for_each(|&k| places[k as usize] = marks[terms[k as usize].0 as usize]);
        }
        let mut signs = vec![-1; size];
        (0..n).chain((n + kept..size).step_by(2)).for_each(|node| signs[ordering.position[node] as usize] = 1);
        Some(Self {
            form,
            blocks,
            ordering,
            ldl,
            matrix,
            places,
            signs,
            work: (vec![0.0; size], vec![0.0; form.h.len()]),
        })
    }

    /// Factorises, and gives the number of pivots lost. `None` if one is not finite or the solve must stop.
    pub fn update(&mut self, scaling: &Scaling, least: Regularisation, context: &Context) -> Option<usize> {
        let (values, places, mut next) = (&mut self.matrix.values, &self.places, 0);
        values.fill(0.0);
        self.blocks.emit(self.form, scaling, least, |_, _, value| {
            values[places[next] as usize] += value;
            next += 1;
        });
        let threshold = LOST_PIVOT * least.columns.min(least.lines);
        if self.signs.is_empty() {
            return Some(0);
        }
        self.ldl.factor(&self.matrix, Repair { signs: &self.signs, threshold, replacement: DROPPED }, context)
    }

    /// Solves the regularised system of [`kkt`](super::kkt). Both vectors hold the columns' part, then the lines'.
    pub fn solve(&mut self, scaling: &Scaling, right: &[f64], solution: &mut [f64]) {
        let Self { form, work: (nodes, lines), ordering: Ordering { position, .. }, .. } = self;
        let (n, kept) = (form.c.len(), form.folded.linear.start);
        solution.copy_from_slice(right);
        let (x, z) = solution.split_at_mut(n);
        lines[kept..].copy_from_slice(&z[kept..]);
        scaling.map_part(Map::ScalePrimal, &form.folded, lines);
        scaling.map_part(Map::UnscaleDual, &form.folded, lines);
        (kept..lines.len()).for_each(|k| form.g.add_to(k, lines[k], x));
        position.iter().zip(&solution[..n + kept]).for_each(|(&place, &value)| nodes[place as usize] = value);
        position[n + kept..].iter().for_each(|&place| nodes[place as usize] = 0.0);
        if !nodes.is_empty() {
            self.ldl.solve(nodes);
        }
        position.iter().zip(&mut solution[..n + kept]).for_each(|(&place, value)| *value = nodes[place as usize]);
        let (x, z) = solution.split_at_mut(n);
        (kept..z.len()).for_each(|k| z[k] = form.g.dot(k, x) - z[k]);
        scaling.map_part(Map::ScalePrimal, &form.folded, z);
        scaling.map_part(Map::ScaleDual, &form.kept, z);
    }
}
