//! States cones as the quadratic rows that solvers recognise: `‖w‖² ≤ t²` and `‖w‖² ≤ 2pq` over single columns, with
//! heads that a bound keeps from being negative. Any other entry gets a column and an equation of its own.

use std::sync::Arc;

use hashbrown::HashSet;

use super::{Products, QuadraticRow};
use crate::io::Instance;
use crate::io::names::Names;
use crate::problem::{Affine, Cone, Constraint, Logic, Matrix, Parts, Row};
use crate::repair::restricted;

/// The problem that grows as cones are restated.
struct Growing {
    parts: Parts,
    columns: Names,
    /// The rows that define the added columns.
    equations: Vec<Row>,
    rows: Names,
}

/// `instance` without its cones, and the products of its last rows, which stand for them. A cone that was read as a
/// quadratic row is that row again.
pub(in crate::io) fn restate(instance: &Instance) -> (Instance, Vec<Products>) {
    let problem = &instance.problem;
    let (mut columns, mut rows) = (Names::default(), Names::default());
    columns.extend((0..problem.num_columns()).map(|j| instance.columns.get(j)));
    rows.extend((0..problem.num_rows()).map(|i| instance.rows.get(i)));
    let mut growing = Growing { parts: Parts::of(problem), columns, equations: Vec::new(), rows };
    let row = |(k, cone)| {
        instance.quadratic_rows.get(k).cloned().unwrap_or_else(|| growing.row(cone, &instance.cones.get(k)))
    };
    let quadratic: Vec<QuadraticRow> = problem.cones().iter().enumerate().map(row).collect();
    let Growing { mut parts, columns, equations, mut rows } = growing;
    rows.extend((0..quadratic.len()).map(|k| instance.cones.get(k)));

    let old = problem.matrix().rows();
    parts.matrix = Matrix::from_rows(parts.cost.len(), old.starts.to_vec(), old.indices.to_vec(), old.values.to_vec());
    parts.hessian = problem.hessian().map(|hessian| {
        let mut entries = Vec::new();
        hessian.for_each_entry(|i, j, value| entries.push((i, j, value)));
        Matrix::from_entries(parts.cost.len(), parts.cost.len(), entries)
    });
    parts.logic = problem.constraints().filter(|it| !matches!(it, Constraint::Cone(_))).collect::<Logic>().into();
    let bounds = (parts.lower.to_vec(), parts.upper.to_vec());
    let added = equations.iter().chain(quadratic.iter().map(|it| &it.row));
    let problem = restricted(&parts.into_problem(), bounds, added).into_problem();
    let (name, objective_name, indicators) =
        (instance.name.clone(), instance.objective_name.clone(), instance.indicators.clone());
    let restated = Instance { name, objective_name, columns, rows, indicators, ..Instance::new(problem) };
    (restated, quadratic.into_iter().map(|it| it.products).collect())
}

impl Growing {
    fn row(&mut self, cone: &Cone, name: &str) -> QuadraticRow {
        let (mut products, mut used) = (Products::new(), HashSet::new());
        let mut term = |k: usize| {
            let (entry, is_head) = (&cone.entries()[k], k < cone.heads().len());
            match entry.terms[..] {
                [(j, value)]
                    if entry.constant == 0.0
                        && (!is_head || value > 0.0 && self.parts.lower[j as usize] >= 0.0)
                        && used.insert(j) =>
                {
                    (j, value)
                }
                _ => (self.column_for(entry, is_head, &format!("{name}_{k}")), 1.0),
            }
        };
        let mut constant = 0.0;
        for (entry, k) in cone.tail().iter().zip(cone.heads().len()..) {
            match entry.terms.is_empty() {
                true => constant += entry.constant * entry.constant,
                false => products.extend([term(k)].map(|(j, value)| (j, j, value * value))),
            }
        }
        let is_positive = |head: &Affine| head.terms.is_empty() && head.constant > 0.0;
        let room = match cone.heads() {
            [t] if is_positive(t) => Affine::constant(t.constant * t.constant),
            [p, q] | [q, p] if is_positive(q) => Affine::combination(&[(2.0 * q.constant, p)]),
            heads => {
                let p = term(0);
                let (q, factor) = if heads.len() == 2 { (term(1), -2.0) } else { (p, -1.0) };
                products.push((p.0, q.0, factor * p.1 * q.1));
                Affine::default()
            }
        };
        let terms = room.terms.iter().map(|&(j, value)| (j, -value)).collect();
        QuadraticRow::new(Row { terms, lower: f64::NEG_INFINITY, upper: room.constant - constant }, products)
    }

    /// Adds a column that equals `entry`.
    fn column_for(&mut self, entry: &Affine, is_head: bool, name: &str) -> u32 {
        let Parts { cost, lower, upper, integer, .. } = &mut self.parts;
        let column = cost.len() as u32;
        Arc::make_mut(cost).push(0.0);
        Arc::make_mut(lower).push(if is_head { 0.0 } else { f64::NEG_INFINITY });
        Arc::make_mut(upper).push(f64::INFINITY);
        Arc::make_mut(integer).push(false);
        let terms = entry.terms.iter().copied().chain([(column, -1.0)]).collect();
        self.equations.push(Row { terms, lower: -entry.constant, upper: -entry.constant });
        self.columns.push(name);
        self.rows.push(name);
        column
    }
}
