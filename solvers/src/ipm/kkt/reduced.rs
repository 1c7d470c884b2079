//! Forms, factorises and solves the regularised Newton system with the plan's columns eliminated.
//!
//! With `Θ` the inverse diagonal of the eliminated columns `E`, and `K` the kept ones, the matrix is
//!
//! ```text
//! [ A_E Θ A_Eᵀ + δ    A_K            ]
//! [ A_Kᵀ              −(Q + D + ρ)_K ]
//! ```
//!
//! It is quasi-definite, so any symmetric order has an `LDLᵀ` factor whose pivots' signs are known. It is scaled to a
//! unit diagonal, so that one threshold tells which pivots have lost all their digits.

use orthant_core::solver::Context;

use super::gram::Gram;
use super::{Plan, Regularisation};
use crate::ipm::standard::Standard;
use crate::ipm::tolerance;
use crate::linalg::cholesky::Sparse;
use crate::linalg::cholesky::{Ldl, Repair};

/// A lost pivot becomes this, which sets its unknown to zero and spares the later pivots its noise.
const DROPPED: f64 = 1e30;

pub(super) struct Reduced {
    ldl: Ldl,
    /// The triangle that the factorisation takes. From here on, nodes go by their position in the order.
    matrix: Sparse,
    /// The entries of the matrix that never change; empty if no column is kept.
    constant: Vec<f64>,
    /// The eliminated columns; the kept ones are empty there.
    gram: Gram,
    /// Where each node's diagonal is in `matrix`.
    diagonal_places: Vec<u32>,
    row_nodes: Vec<u32>,
    /// Each kept column with its node.
    kept: Vec<(u32, u32)>,
    /// The rows that are eliminated before a kept column of theirs. Only `δ` keeps their pivots from zero.
    exposed: Vec<u32>,
    signs: Vec<i8>,
    theta: Vec<f64>,
    scale: Vec<f64>,
    work: Vec<f64>,
}

impl Reduced {
    /// `None` if the factor does not fit in memory.
    pub fn new(form: &Standard, plan: &Plan, threads: usize) -> Option<Self> {
        let (m, n) = (form.num_rows(), form.num_columns());
        let (ldl, matrix) = plan.ordering.analyse(&plan.triangle, threads)?;
        let (size, lower) = (matrix.num_columns(), ldl.takes_lower());
        let (row_nodes, kept_nodes) = plan.ordering.position.split_at(m);
        let kept: Vec<(u32, u32)> = plan.kept.iter().copied().zip(kept_nodes.iter().copied()).collect();
        let (mut node_of, mut signs) = (vec![None; n], vec![1; size]);
        for &(j, node) in &kept {
            (node_of[j as usize], signs[node as usize]) = (Some(node), -1);
        }

        let (mut eliminated, mut column) = (Sparse::new(), Vec::new());
        for (j, node) in node_of.iter().enumerate() {
            if node.is_none() {
                column.clear();
                column.extend(form.a.column(j).map(|(i, value)| (row_nodes[i], value)));
                column.sort_unstable_by_key(|&(node, _)| if lower { !node } else { node });
                column.iter().for_each(|&(node, value)| eliminated.push(node as usize, value));
            }
            eliminated.close_column();
        }
        let gram = Gram::new(eliminated, &matrix, threads);
        let on_diagonal = |node: usize| matrix.span(node).find(|&place| matrix.indices[place] as usize == node);
        let diagonal_places =
            (0..size).map(|node| on_diagonal(node).map(|place| place as u32)).collect::<Option<_>>()?;

        let (mut entries, mut exposed) = (Vec::new(), Vec::new());
        let place = |a: u32, b: u32| {
            if lower { (a.min(b), a.max(b)) } else { (a.max(b), a.min(b)) }
        };
        for &(j, node) in &kept {
            for (i, value) in form.a.column(j as usize) {
                entries.push((place(node, row_nodes[i]), value));
                exposed.extend((row_nodes[i] < node).then_some(row_nodes[i]));
            }
            for (other, value) in form.coupling.column(j as usize) {
                entries.extend(node_of[other].filter(|&other| other < node).map(|other| (place(node, other), -value)));
            }
        }
        exposed.sort_unstable();
        exposed.dedup();
        let constant = if kept.is_empty() { Vec::new() } else { matrix.lay_out(&entries) };
        let (row_nodes, theta, scale, work) = (row_nodes.to_vec(), vec![0.0; n], vec![0.0; size], vec![0.0; size]);
        Some(Self { ldl, matrix, constant, gram, diagonal_places, row_nodes, kept, exposed, signs, theta, scale, work })
    }

    /// Factorises with `diagonal` as that of `Q + D + ρ`. False if a pivot is not finite or the solve must stop.
    pub fn factor(&mut self, diagonal: &[f64], regularisation: Regularisation, context: &Context) -> bool {
        let Regularisation { rows: delta, inflation, curvature, .. } = regularisation;
        let Self { matrix, theta, scale, .. } = self;
        theta.iter_mut().zip(diagonal).for_each(|(theta, diagonal)| *theta = 1.0 / diagonal);
        if self.constant.is_empty() {
            matrix.values.fill(0.0);
        } else {
            matrix.values.copy_from_slice(&self.constant);
        }
        self.gram.add_to(matrix, theta);
        for &node in &self.exposed {
            let entry = &mut matrix.values[self.diagonal_places[node as usize] as usize];
            *entry = entry.max(delta);
        }
        for &node in &self.row_nodes {
            let entry = &mut matrix.values[self.diagonal_places[node as usize] as usize];
            *entry = (*entry + inflation * *entry).max(tolerance::OTHER_ROW_REGULARISATION * delta);
        }
        for &(j, node) in &self.kept {
            matrix.values[self.diagonal_places[node as usize] as usize] = -diagonal[j as usize] * (1.0 + curvature);
        }
        for (scale, &place) in scale.iter_mut().zip(&self.diagonal_places) {
            *scale = 1.0 / matrix.values[place as usize].abs().sqrt();
        }
        for (node, own) in scale.iter().enumerate() {
            let span = matrix.span(node);
            for (&other, value) in matrix.indices[span.clone()].iter().zip(&mut matrix.values[span]) {
                *value *= own * scale[other as usize];
            }
        }
        let repair = Repair { signs: &self.signs, threshold: tolerance::LOST_PIVOT, replacement: DROPPED };
        self.ldl.factor(matrix, repair, context).is_some()
    }

    /// Solves the regularised system. Both vectors hold the columns' part, then the rows'.
    pub fn solve(&mut self, right: &[f64], solution: &mut [f64]) {
        let Self { gram: Gram { columns: eliminated, .. }, theta, scale, work, .. } = self;
        let ((dual, primal), (x, y)) = (right.split_at(theta.len()), solution.split_at_mut(theta.len()));
        self.row_nodes.iter().zip(primal).for_each(|(&node, &value)| work[node as usize] = value);
        self.kept.iter().for_each(|&(j, node)| work[node as usize] = dual[j as usize]);
        for (j, (theta, dual)) in theta.iter().zip(dual).enumerate() {
            eliminated.add_to(j, theta * dual, work);
        }
        work.iter_mut().zip(&*scale).for_each(|(value, scale)| *value *= scale);
        self.ldl.solve(work);
        work.iter_mut().zip(&*scale).for_each(|(value, scale)| *value *= scale);
        for (j, (x, (theta, dual))) in x.iter_mut().zip(theta.iter().zip(dual)).enumerate() {
            *x = theta * (eliminated.dot(j, work) - dual);
        }
        self.kept.iter().for_each(|&(j, node)| x[j as usize] = work[node as usize]);
        self.row_nodes.iter().zip(y).for_each(|(&node, y)| *y = work[node as usize]);
    }
}
