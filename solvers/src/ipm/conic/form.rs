//! The scaled form: minimise `½xᵀPx + cᵀx` subject to `Gx + s = h`, with `s` zero, positive or in a cone line by line.
//!
//! The lines stand in this order: equations, kept inequalities, kept cones, folded inequalities, folded cones. A
//! *folded* line has so few columns that it is eliminated by hand, and a *kept* one is a node of the factor.

use std::ops::Range;

use super::system::{Block, Demand, System};
use crate::ipm::vector::largest;
use crate::linalg::cholesky::Sparse;

/// The most columns of a folded inequality and of a folded cone, and the most lines of that cone.
const FOLDED: (usize, usize, usize) = (4, 12, 16);
/// The passes of Ruiz's equilibration.
const PASSES: usize = 3;
/// The most by which equilibration scales a line or a column.
const MOST_SCALE: f64 = 1e12;
/// An inequality whose slack at the origin is more than this, after scaling, is scaled down until it is this.
const LOOSE: f64 = 1e2;

/// The kept or the folded lines, without the equations.
pub(super) struct Part {
    pub linear: Range<usize>,
    /// Positions in [`Form::cones`].
    pub cones: Range<usize>,
}

pub(super) struct Form {
    /// `G`, one line a "column".
    pub g: Sparse,
    pub h: Vec<f64>,
    pub c: Vec<f64>,
    /// Both triangles of `P`, or no columns at all.
    pub p: Sparse,
    pub equations: usize,
    pub kept: Part,
    pub folded: Part,
    pub cones: Vec<Block>,
    /// For each column, its number in the problem and the value there of one unit.
    pub columns: Vec<(usize, f64)>,
    /// For each line, its number in the system and the dual there of one unit.
    pub lines: Vec<(usize, f64)>,
    /// The objective of one unit.
    pub unit: f64,
}

/// The distinct columns of some lines, ascending.
pub(super) fn distinct(columns: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut columns: Vec<u32> = columns.collect();
    columns.sort_unstable();
    columns.dedup();
    columns
}

impl Form {
    pub fn new(system: &System) -> Self {
        let columns: Vec<_> = (0..system.cost.len()).filter(|&j| system.is_live[j]).map(|j| (j, 1.0)).collect();
        let mut places = vec![usize::MAX; system.cost.len()];
        columns.iter().enumerate().for_each(|(k, column)| places[column.0] = k);
        let with = |demand: Demand| (0..system.lines.len()).filter(move |&k| system.demands[k] == demand);
        let folds = |block: &&Block| {
            let mentions = system.lines[block.lines.clone()].iter().flat_map(|line| &line.terms).map(|term| term.0);
            block.lines.len() <= FOLDED.2 && distinct(mentions).len() <= FOLDED.1
        };
        let (folded, kept): (Vec<&Block>, _) = system.blocks.iter().partition(folds);
        let (mut order, mut cones): (Vec<usize>, _) = (with(Demand::Zero).collect(), Vec::new());
        let equations = order.len();
        let [kept, folded] = [(false, kept), (true, folded)].map(|(is_folded, blocks)| {
            let (first_line, first_cone) = (order.len(), cones.len());
            order.extend(with(Demand::Positive).filter(|&k| (system.lines[k].terms.len() <= FOLDED.0) == is_folded));
            let linear = first_line..order.len();
            for block in blocks {
                cones.push(Block { lines: order.len()..order.len() + block.lines.len(), ..*block });
                order.extend(block.lines.clone());
            }
            Part { linear, cones: first_cone..cones.len() }
        });
        let (mut g, mut p) = (Sparse::new(), Sparse::new());
        for &k in &order {
            system.lines[k].terms.iter().for_each(|&(j, value)| g.push(places[j as usize], -value));
            g.close_column();
        }
        if let Some(hessian) = system.problem.hessian() {
            for &(j, _) in &columns {
                let entries = hessian.rows().get(j).iter().filter(|entry| system.is_live[entry.0]);
                entries.for_each(|(i, value)| p.push(places[i], value));
                p.close_column();
            }
        }
        let h = order.iter().map(|&k| system.lines[k].constant).collect();
        let c = columns.iter().map(|column| system.cost[column.0]).collect();
        let lines = order.into_iter().map(|k| (k, 1.0)).collect();
        let mut form = Self { g, h, c, p, equations, kept, folded, cones, columns, lines, unit: 1.0 };
        // Normalising the constants unbalances the rotated cones, so both are done twice.
        for _ in 0..2 {
            form.equilibrate();
            form.normalise_constants();
        }
        form.normalise_objective();
        form
    }

    pub fn parts(&self) -> [&Part; 2] {
        [&self.kept, &self.folded]
    }

    /// The inequalities.
    pub fn linear(&self) -> impl Iterator<Item = usize> + use<> {
        self.kept.linear.clone().chain(self.folded.linear.clone())
    }

    /// The number of complementary pairs.
    pub fn degree(&self) -> usize {
        self.kept.linear.len() + self.folded.linear.len() + self.cones.len()
    }

    /// Multiplies each line and each column by its factor.
    fn scale(&mut self, by_line: &[f64], by_column: &[f64]) {
        let scale = |matrix: &mut Sparse, factors: &[f64]| {
            for (k, factor) in factors.iter().enumerate().take(matrix.num_columns()) {
                matrix.span(k).for_each(|e| matrix.values[e] *= factor * by_column[matrix.indices[e] as usize]);
            }
        };
        scale(&mut self.g, by_line);
        scale(&mut self.p, by_column);
        for (values, units, factors) in
            [(&mut self.h, &mut self.lines, by_line), (&mut self.c, &mut self.columns, by_column)]
        {
            for ((value, unit), factor) in values.iter_mut().zip(units).zip(factors) {
                (*value, unit.1) = (*value * factor, unit.1 * factor);
            }
        }
    }

    /// Brings the largest entry of each line and column near 1. A cone's lines share one factor, except that the heads
    /// of a rotated one may trade theirs: a constant head becomes 1.
    fn equilibrate(&mut self) {
        let factor = |size: f64, so_far: f64| match size > 0.0 {
            true => (so_far / size.sqrt()).clamp(1.0 / MOST_SCALE, MOST_SCALE) / so_far,
            false => 1.0,
        };
        for _ in 0..PASSES {
            let (mut by_line, mut by_column) = (vec![0.0; self.h.len()], vec![0.0f64; self.c.len()]);
            for (k, size) in by_line.iter_mut().enumerate() {
                *size = largest(&self.g.values[self.g.span(k)]);
                // A bound can be scaled to suit any size of its column.
                if !self.folded.linear.contains(&k) || self.g.span(k).len() > 1 {
                    self.g.column(k).for_each(|(j, value)| by_column[j] = by_column[j].max(value.abs()));
                }
            }
            // `P` counts beside the geometric mean of the objective's columns, since that is yet to be normalised.
            let curvatures: Vec<f64> =
                (0..self.p.num_columns()).map(|j| largest(&self.p.values[self.p.span(j)])).collect();
            let sizes = curvatures.iter().zip(&self.c).map(|(p, c)| p.max(c.abs())).filter(|&size| size > 0.0);
            let mean = (sizes.clone().map(f64::ln).sum::<f64>() / sizes.count().max(1) as f64).exp();
            by_column.iter_mut().zip(curvatures).for_each(|(size, curvature)| *size = size.max(curvature / mean));
            by_column.iter_mut().zip(&self.columns).for_each(|(size, column)| *size = factor(*size, column.1));
            (0..self.equations).chain(self.linear()).for_each(|k| by_line[k] = factor(by_line[k], self.lines[k].1));
            for cone in &self.cones {
                let constant = cone.heads().find(|&k| cone.is_rotated && by_line[k] == 0.0 && self.h[k] > 0.0);
                let size = largest(&by_line[if constant.is_some() { cone.tail() } else { cone.lines.clone() }]);
                let shared = factor(size, self.lines[cone.lines.end - 1].1);
                by_line[cone.lines.clone()].fill(shared);
                if let Some(constant) = constant {
                    by_line[cone.heads()].fill(shared * shared * self.h[constant]);
                    by_line[constant] = 1.0 / self.h[constant];
                }
            }
            self.scale(&by_line, &by_column);
        }
    }

    /// Brings near 1 the constants that a point must be about as large as.
    fn normalise_constants(&mut self) {
        let mut pressing = self.h.clone();
        for first in self.cones.iter().filter(|cone| cone.is_rotated).map(|cone| cone.lines.start) {
            pressing[first..first + 2].fill((self.h[first] * self.h[first + 1]).abs().sqrt());
        }
        self.linear().for_each(|k| pressing[k] = pressing[k].min(0.0));
        let least_slack = || self.linear().map(|k| self.h[k]).filter(|&h| h > 0.0).reduce(f64::min).unwrap_or(1.0);
        let primal = Some(largest(&pressing)).filter(|&size| size > 0.0).unwrap_or_else(least_slack);
        let mut by_line = vec![1.0 / primal; self.h.len()];
        self.linear().for_each(|k| by_line[k] /= (self.h[k] / (LOOSE * primal)).max(1.0));
        self.scale(&by_line, &vec![primal; self.c.len()]);
    }

    fn normalise_objective(&mut self) {
        self.unit = Some(largest(&self.c).max(largest(&self.p.values))).filter(|&size| size > 0.0).unwrap_or(1.0);
        self.c.iter_mut().chain(&mut self.p.values).for_each(|value| *value /= self.unit);
        self.lines.iter_mut().for_each(|line| line.1 *= self.unit);
    }

    /// Adds `Gᵀz` to `by_column`, and writes `Gx` into `by_line`.
    pub fn multiply(&self, x: &[f64], z: &[f64], by_column: &mut [f64], by_line: &mut [f64]) {
        for (k, (product, z)) in by_line.iter_mut().zip(z).enumerate() {
            *product = self.g.column(k).fold(0.0, |sum, (j, value)| {
                by_column[j] += value * z;
                sum + value * x[j]
            });
        }
    }

    /// Writes `Px` into `product`.
    pub fn curve(&self, x: &[f64], product: &mut [f64]) {
        product.fill(0.0);
        (0..self.p.num_columns()).for_each(|j| product[j] = self.p.dot(j, x));
    }
}
