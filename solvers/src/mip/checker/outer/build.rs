//! Builds the linear form: the problem without its cones and quadratic objective, and with the columns and rows that
//! stand for them.

use std::sync::Arc;

use orthant_core::problem::{Affine, Cone, Constraint, Logic, Matrix, Parts, Problem, Row};
use orthant_core::repair::restricted;
use orthant_core::tolerance::{FEASIBILITY, LAST_DIGIT};

use super::columns::Columns;
use super::polymatroid::Polymatroid;
use super::square::{Square, value};
use super::{Added, Group, Weights};

/// The most terms of a function that tangents repeat. A longer one gets a column.
const LONGEST: usize = 2;

/// The least unit of an epigraph column. It is below 1 for small terms, which would be lost in the LP's tolerances.
const LEAST_UNIT: f64 = 1e-6;

pub(super) struct Builder<'a> {
    problem: &'a Problem,
    columns: Columns<'a>,
    parts: Parts,
    rows: Vec<Row>,
    pub added: Vec<Added>,
    pub squares: Vec<Square>,
    pub groups: Vec<Group>,
    pub polymatroids: Vec<Polymatroid>,
}

/// A cone as `2pq ≥ ‖w‖²`.
struct Product {
    p: Affine,
    q: Affine,
    /// The entries of `w`, each with its place in the cone.
    tail: Vec<(usize, Affine)>,
    /// The weights by which the cone's duals add up to that of `p`.
    dual: Weights,
    /// Whether `p = 2q`, which is so for a norm.
    is_norm: bool,
}

impl Product {
    /// For choice `q` is a constant, or else has only integer columns.
    fn of(cone: &Cone, columns: &Columns) -> Self {
        let entries: Vec<Affine> = cone.entries().iter().map(|entry| columns.resolve(entry)).collect();
        let tail = |skipped: usize| entries.iter().cloned().enumerate().skip(1).filter(|it| it.0 != skipped).collect();
        let rank = |head: &Affine| (!head.terms.is_empty(), !head.terms.iter().all(|term| columns.is_integer(term.0)));
        let norm =
            |t: Affine, tail, dual| Self { q: Affine::combination(&[(0.5, &t)]), p: t, tail, dual, is_norm: true };
        if cone.is_rotated() {
            // With `p = kq`, the product is the square of `√(2k)·q`.
            if let Some(ratio) = ratio(&entries[0], &entries[1]) {
                let root = (2.0 * ratio).sqrt();
                return norm(
                    Affine::combination(&[(root, &entries[1])]),
                    tail(1),
                    [(0, 0.5 * ratio / root), (1, 0.5 / root)],
                );
            }
            let p = usize::from(rank(&entries[0]) < rank(&entries[1]));
            let dual = [(p, 1.0), (p, 0.0)];
            return Self { p: entries[p].clone(), q: entries[1 - p].clone(), tail: tail(1), dual, is_norm: false };
        }
        // `t² − w² = (t + w)(t − w)`, which is the better form if terms cancel in it.
        let t = &entries[0];
        for (k, w) in entries.iter().enumerate().skip(1).filter(|it| it.1.terms.len() == t.terms.len()) {
            let [minus, plus] = [-1.0, 1.0].map(|sign| Affine::combination(&[(1.0, t), (sign, w)]));
            if !t.terms.is_empty() && minus.terms.len() + plus.terms.len() <= t.terms.len() {
                let (sign, p, q) = if rank(&plus) < rank(&minus) { (-1.0, minus, plus) } else { (1.0, plus, minus) };
                let (q, dual) = (Affine::combination(&[(0.5, &q)]), [(0, 0.5), (k, 0.5 * sign)]);
                return Self { p, q, tail: tail(k), dual, is_norm: false };
            }
        }
        norm(t.clone(), tail(0), [(0, 0.5), (0, 0.0)])
    }
}

/// The positive `k` for which `p = kq`, if they are not constants.
fn ratio(p: &Affine, q: &Affine) -> Option<f64> {
    let ratio = p.terms.first()?.1 / q.terms.first()?.1;
    let agree = |p: f64, q: f64| (p - ratio * q).abs() <= LAST_DIGIT * p.abs();
    let terms_agree =
        p.terms.len() == q.terms.len() && p.terms.iter().zip(&q.terms).all(|(p, q)| p.0 == q.0 && agree(p.1, q.1));
    (ratio > 0.0 && terms_agree && agree(p.constant, q.constant)).then_some(ratio)
}

impl<'a> Builder<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let logic = problem.constraints().filter(|it| !matches!(it, Constraint::Cone(_))).collect::<Logic>().into();
        let (columns, parts) = (Columns::new(problem), Parts { hessian: None, logic, ..Parts::of(problem) });
        Self {
            problem,
            columns,
            parts,
            rows: Vec::new(),
            added: Vec::new(),
            squares: Vec::new(),
            groups: Vec::new(),
            polymatroids: Vec::new(),
        }
    }

    pub fn finish(&mut self) -> Problem {
        let (old, mut parts) = (self.problem.matrix().rows(), self.parts.clone());
        parts.matrix =
            Matrix::from_rows(parts.cost.len(), old.starts.to_vec(), old.indices.to_vec(), old.values.to_vec());
        let bounds = (parts.lower.to_vec(), parts.upper.to_vec());
        restricted(&parts.into_problem(), bounds, &self.rows).into_problem()
    }

    fn column(&mut self, lower: f64, meaning: Added) -> u32 {
        let Parts { cost, lower: lowers, upper, integer, .. } = &mut self.parts;
        Arc::make_mut(cost).push(0.0);
        Arc::make_mut(lowers).push(lower);
        Arc::make_mut(upper).push(f64::INFINITY);
        Arc::make_mut(integer).push(false);
        self.added.push(meaning);
        cost.len() as u32 - 1
    }

    /// Holds the sum of these functions, each times its weight, within `0..=upper`.
    fn require(&mut self, parts: &[(f64, &Affine)], upper: f64) {
        let Affine { terms, constant } = Affine::combination(parts);
        if !terms.is_empty() || constant < 0.0 || constant > upper {
            self.rows.push(Row { terms, lower: -constant, upper: upper - constant });
        }
    }

    /// The function itself if it is short, and otherwise a column that equals it.
    fn shortened(&mut self, function: Affine) -> Affine {
        if function.terms.len() <= LONGEST {
            return function;
        }
        let column = Affine::column(self.column(f64::NEG_INFINITY, Added::Equal(function.clone())));
        self.require(&[(1.0, &function), (-1.0, &column)], 0.0);
        column
    }

    /// A function that is at least `w²/(2q)`: exactly that if it is linear, and otherwise the epigraph of a new square,
    /// which is `given` or else a new column in this `unit`.
    fn square(&mut self, w: Affine, q: &Affine, given: Option<&Affine>, unit: f64) -> Affine {
        let is_constant = q.terms.is_empty();
        let height = |w: f64| 0.5 * w * w / q.constant;
        match w.terms[..] {
            [] if is_constant || w.constant == 0.0 => {
                return Affine::constant(if is_constant { height(w.constant) } else { 0.0 });
            }
            [(j, step)] if is_constant && self.columns.is_binary(j) => {
                return Affine::new([(j, step * (w.constant + 0.5 * step) / q.constant)], height(w.constant));
            }
            _ => {}
        }
        let (range, switch) = (self.columns.range(&w), is_constant.then(|| self.columns.switch(&w)).flatten());
        let is_whole =
            matches!((&w.terms[..], &q.terms[..]), (&[(j, _)], []) | ([], &[(j, _)]) if self.columns.is_integer(j));
        let meaning = Added::Epigraph(self.squares.len());
        let argument = self.shortened(w);
        let epigraph = given.cloned().unwrap_or_else(|| Affine::new([(self.column(0.0, meaning), unit)], 0.0));
        self.squares.push(Square { epigraph: epigraph.clone(), argument, divisor: q.clone(), range, is_whole, switch });
        epigraph
    }

    /// Stands for an objective that is half the sum of these forms' squares.
    pub fn objective(&mut self, forms: Vec<Vec<(u32, f64)>>) {
        let first = self.squares.len();
        for form in forms {
            let w = self.columns.resolve(&Affine::new(form, 0.0));
            // The search has no constant in its objective, so even a linear term gets a column.
            let mut term = self.square(w, &Affine::constant(1.0), None, 1.0);
            if term.constant != 0.0 {
                let column = Affine::column(self.column(0.0, Added::Equal(term.clone())));
                self.require(&[(1.0, &term), (-1.0, &column)], 0.0);
                term = column;
            }
            term.terms.iter().for_each(|&(j, value)| Arc::make_mut(&mut self.parts.cost)[j as usize] += value);
        }
        self.groups.push(Group { squares: first..self.squares.len(), spare: None, duals: None, is_norm: false });
    }

    /// Stands for a cone whose duals begin at `first_dual` among those of the cones. `near` is a typical point.
    pub fn cone(&mut self, cone: &Cone, first_dual: usize, near: Option<&[f64]>) {
        let Product { p, q, tail, dual, is_norm } = Product::of(cone, &self.columns);
        self.require(&[(1.0, &p)], f64::INFINITY);
        if !is_norm {
            self.require(&[(1.0, &q)], f64::INFINITY);
        }
        let most = (self.columns.range(&p).1.max(0.0), self.columns.range(&q).1.max(0.0));
        if most.0 == 0.0 || most.1 == 0.0 {
            return tail.iter().for_each(|(_, w)| self.require(&[(1.0, w)], 0.0));
        }
        if let (true, [(_, w)]) = (is_norm, &tail[..]) {
            return [1.0, -1.0].into_iter().for_each(|sign| self.require(&[(1.0, &p), (sign, w)], f64::INFINITY));
        }
        if is_norm
            && !p.terms.is_empty()
            && let Some(hull) = Polymatroid::new(&p, tail.iter().map(|it| &it.1), &self.columns)
        {
            return self.polymatroids.push(hull);
        }
        let radius = (2.0 * most.0 * most.1).sqrt();
        tail.iter().for_each(|(_, w)| self.confine(w, radius, &q));

        let typical = near.map_or(0.0, |x| value(&p, x) / tail.len() as f64);
        let unit = if typical > FEASIBILITY * LEAST_UNIT.sqrt() {
            typical.clamp(LEAST_UNIT, 1.0).log2().round().exp2()
        } else {
            1.0
        };
        let (p, q, first) = (self.shortened(p), self.shortened(q), self.squares.len());
        let (mut terms, mut places, alone) = (Vec::new(), Vec::new(), (tail.len() == 1).then_some(&p));
        for (place, w) in tail {
            terms.push(self.square(w, &q, alone, unit));
            places.resize(self.squares.len() - first, first_dual + place);
        }
        let parts: Vec<_> = terms.iter().map(|term| (-1.0, term)).chain([(1.0, &p)]).collect();
        let spare = Affine::combination(&parts);
        self.require(&[(if alone.is_some() { 1.0 } else { 1.0 / unit }, &spare)], f64::INFINITY);
        let duals = Some((dual.map(|(place, weight)| (first_dual + place, weight)), places));
        self.groups.push(Group { squares: first..self.squares.len(), spare: Some(spare), duals, is_norm });
    }

    /// States that an entry is at most `radius` in size, and is zero if `q` is a binary that is.
    fn confine(&mut self, w: &Affine, radius: f64, q: &Affine) {
        let (least, most) = self.columns.range(w);
        let on = match q.terms[..] {
            [(j, weight)] if self.columns.is_binary(j) && q.constant * (q.constant + weight) == 0.0 => {
                Some(Affine::combination(&[(1.0 / weight.abs(), q)]))
            }
            _ => None,
        };
        for (sign, reach) in [(1.0, most), (-1.0, -least)] {
            let limit = reach.min(radius * (1.0 + FEASIBILITY));
            match &on {
                Some(on) if limit > 0.0 && limit < 1.0 / FEASIBILITY => {
                    self.require(&[(limit, on), (-sign, w)], f64::INFINITY)
                }
                _ if limit < reach && w.terms.len() == 1 => {
                    self.require(&[(1.0, &Affine::constant(limit)), (-sign, w)], f64::INFINITY)
                }
                _ => {}
            }
        }
    }
}
