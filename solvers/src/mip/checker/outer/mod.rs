//! Outer approximation of cones and of a convex quadratic objective, in the disaggregated form.
//!
//! A cone is stated as `2pq ≥ Σ wₖ²`, and so as `p ≥ Σ tₖ` with a [`Square`] `tₖ ≥ wₖ²/(2q)` for each entry. A
//! quadratic objective is factorised into such squares with `q = 1`, whose `tₖ` it pays for. Tangents hold each `tₖ` up
//! and never overestimate, so the LP's bound is valid; incumbents are always checked and valued in the problem itself.

mod build;
mod columns;
mod polymatroid;
mod square;
mod visit;

use std::ops::Range;

use build::Builder;
use hashbrown::HashMap;
use orthant_core::problem::{Affine, Cone, Constraint, Logic, Parts, Problem, Row};
use orthant_core::solver::{Context, Outcome};
use orthant_core::squares::sum_of_squares;
use polymatroid::Polymatroid;
use square::{Square, slope, value};
use visit::Visit;

use crate::engine::tolerance::{FEASIBLE, NEGLIGIBLE};
use crate::relaxation::solve_continuous;

/// The share of its group's sum that a point may lack, if it is fractional and if it is integral. A square is cut if it
/// lacks its part of that.
const SHORTFALL: (f64, f64) = (3e-3, 1e-8);

/// Nor is a square cut that lacks less than this share of the mean in its group.
const LEAST_PART: f64 = 0.1;

/// The share of the largest dual below which a cone counts as slack.
const SLACK: f64 = 1e-7;

/// How far to either side of the relaxation's optimum the first tangents of an unbounded argument lie, as a share of
/// its slope or of 1.
const SPREAD: f64 = 0.2;

/// The most entries of a norm that gets tangents along and between its axes from the start.
const SMALL_NORM: usize = 4;

/// What a column beyond the problem's stands for.
enum Added {
    Equal(Affine),
    /// The epigraph of the square at this position.
    Epigraph(usize),
}

/// A weighted sum of two duals, each by its place.
type Weights = [(usize, f64); 2];

/// The squares of one cone, or of the objective.
struct Group {
    squares: Range<usize>,
    /// For a cone, `p − Σ tₖ`.
    spare: Option<Affine>,
    /// For a cone, among the cones' duals: the weights that give that of `p`, and the place of each square's.
    duals: Option<(Weights, Vec<usize>)>,
    is_norm: bool,
}

pub(in crate::mip) struct OuterApproximation {
    added: Vec<Added>,
    squares: Vec<Square>,
    groups: Vec<Group>,
    /// The norms over binaries, which need no squares.
    polymatroids: Vec<Polymatroid>,
    /// The number of the cones' duals.
    duals: usize,
    /// The answer to the continuous relaxation.
    pub relaxation: Outcome,
    pub(super) visits: HashMap<u64, Visit>,
    /// The rays that tangents have stopped.
    pub blocked: u32,
}

/// A problem without its integrality and logic, and with these cones.
fn relaxed_with(problem: &Problem, cones: &[Cone]) -> Problem {
    let logic = cones.iter().map(Constraint::Cone).collect::<Logic>().into();
    Parts { integer: vec![false; problem.num_columns()].into(), logic, ..Parts::of(problem) }.into_problem()
}

/// Adds the tangent of this slope, and neighbours if nothing else keeps the LP from moving along it without end.
fn first_tangents(group: &Group, square: &Square, slope: f64, rows: &mut Vec<Row>) {
    let is_open = (square.range.1 - square.range.0).is_infinite() && !group.is_norm;
    let step = SPREAD * slope.abs().max(1.0);
    let slopes = [slope, slope - step, slope + step];
    rows.extend(slopes[..if is_open { 3 } else { 1 }].iter().filter_map(|&slope| square.tangent(slope)));
}

impl OuterApproximation {
    /// The approximation of `problem`, and its linear form with the first tangents in `rows`. `None` if the objective
    /// is no sum of squares.
    pub fn new(problem: &Problem, rows: &mut Vec<Row>, context: &Context) -> Option<(Self, Problem)> {
        let relaxation = solve_continuous(&relaxed_with(problem, problem.cones()), context);
        let (mut builder, mut duals) = (Builder::new(problem), 0);
        if let Some(hessian) = problem.hessian() {
            let mut products = Vec::new();
            hessian.for_each_entry(|i, j, value| products.push((i as u32, j as u32, value)));
            builder.objective(sum_of_squares(&products).ok()?);
        }
        for cone in problem.cones() {
            builder.cone(cone, duals, relaxation.point.as_deref());
            duals += cone.entries().len();
        }
        let (linear, Builder { added, squares, groups, polymatroids, .. }) = (builder.finish(), builder);
        let outer =
            Self { added, squares, groups, polymatroids, duals, relaxation, visits: HashMap::new(), blocked: 0 };
        if outer.perspective_tangents(&linear, rows, context).is_none() {
            outer.relaxation_tangents(rows);
        }
        outer.norm_tangents(rows);
        Some((outer, linear))
    }

    /// The tangents that give the LP the relaxation's bound.
    fn relaxation_tangents(&self, rows: &mut Vec<Row>) {
        self.for_each_slope(&self.relaxation, 0.0, |group, square, slope| first_tangents(group, square, slope, rows));
    }

    /// The same for the relaxation in which each square under a switch is its perspective, if there is such a square.
    /// One interior-point solve spares the LP many rounds of cuts.
    fn perspective_tangents(&self, linear: &Problem, rows: &mut Vec<Row>, context: &Context) -> Option<()> {
        (self.squares.iter().any(|square| square.switch.is_some()) && self.relaxation.duals.is_some()).then_some(())?;
        let cones: Vec<Cone> = self.squares.iter().map(Square::cone).collect();
        let duals = solve_continuous(&relaxed_with(linear, &cones), context).duals?;
        let mut duals = duals[linear.num_rows()..].chunks_exact(3);
        for group in &self.groups {
            for (square, dual) in self.squares[group.squares.clone()].iter().zip(&mut duals).filter(|it| it.1[0] > 0.0)
            {
                first_tangents(group, square, -dual[2] / dual[0], rows);
            }
        }
        Some(())
    }

    /// The rows that hold a norm's head above its entries from the start.
    fn norm_tangents(&self, rows: &mut Vec<Row>) {
        self.relaxation.point.iter().for_each(|x| rows.extend(self.polymatroids.iter().map(|hull| hull.cut(x))));
        for group in self.groups.iter().filter(|group| group.is_norm && group.squares.len() <= SMALL_NORM) {
            let between = 2.0 / (group.squares.len() as f64).sqrt();
            for square in self.squares[group.squares.clone()].iter().filter(|it| !it.divisor.terms.is_empty()) {
                rows.extend([-2.0, -between, between, 2.0].into_iter().filter_map(|slope| square.tangent(slope)));
            }
        }
    }

    /// Visits the slopes at which tangents imply what `outcome` proves of a continuous problem with these cones: those
    /// that its duals or its certificate give, or else those at its point. Cones with duals below `slack` times the
    /// largest are left out.
    fn for_each_slope(&self, outcome: &Outcome, slack: f64, mut visit: impl FnMut(&Group, &Square, f64)) {
        let duals = outcome.duals.as_ref().or(outcome.farkas.as_ref()).map(|all| &all[all.len() - self.duals..]);
        let mut point = outcome.point.clone();
        point.iter_mut().for_each(|point| self.extend(point));
        let head = |group: &Group| {
            let ((weights, _), duals) = group.duals.as_ref().zip(duals)?;
            Some(weights.iter().map(|&(place, weight)| weight * duals[place]).sum::<f64>())
        };
        let least = slack * self.groups.iter().filter_map(head).fold(0.0, f64::max);
        for group in &self.groups {
            let squares = &self.squares[group.squares.clone()];
            match (head(group), group.duals.as_ref().zip(duals), &point) {
                (Some(head), Some(((_, places), duals)), _) if head > least => {
                    squares.iter().zip(places).for_each(|(square, &place)| visit(group, square, -duals[place] / head));
                }
                (None, _, Some(point)) => {
                    squares.iter().for_each(|square| visit(group, square, square.slope_at(point)))
                }
                _ => {}
            }
        }
    }

    /// Adds the tangents that carry what `outcome` proves of the continuous problem of some discrete choices.
    pub fn certify(&self, outcome: &Outcome, rows: &mut Vec<Row>) {
        self.for_each_slope(outcome, SLACK, |_, square, slope| {
            rows.extend(square.tangent(slope));
        });
    }

    /// Appends the values of the added columns to a point of the problem.
    pub fn extend(&self, point: &mut Vec<f64>) {
        for added in &self.added {
            point.push(match added {
                Added::Equal(function) => value(function, point),
                Added::Epigraph(k) => self.squares[*k].height(point) / self.squares[*k].epigraph.terms[0].1,
            });
        }
    }

    /// Adds the tangents that clearly cut off a point of the linear form.
    pub fn separate(&self, point: &[f64], is_integral: bool, rows: &mut Vec<Row>) {
        let (share, mut lacking) = (if is_integral { SHORTFALL.1 } else { SHORTFALL.0 }, Vec::new());
        for hull in &self.polymatroids {
            let cut = Some(hull.cut(point));
            rows.extend(
                cut.filter(|cut| cut.lower - cut.activity(point) > FEASIBLE.max(share * value(&hull.head, point))),
            );
        }
        for group in &self.groups {
            let (mut total, mut lack) = (0.0, -group.spare.as_ref().map_or(0.0, |spare| value(spare, point).max(0.0)));
            lacking.clear();
            for square in &self.squares[group.squares.clone()] {
                let (slope, height) = (square.slope_at(point), value(&square.epigraph, point));
                let missing = square.line_at(slope, point) - height;
                (total, lack) = (total + height.abs(), lack + missing);
                lacking.push((square, slope, missing));
            }
            if lack > share * total {
                let least = (LEAST_PART * lack).max(share * total) / lacking.len() as f64;
                let deep = lacking.iter().filter(|it| it.2 > least).filter_map(|it| it.0.tangent(it.1));
                rows.extend(deep.filter(|row| row.lower - row.activity(point) > FEASIBLE));
            }
        }
    }

    /// Adds tangents that stop `ray` from `point`, both of the linear form: in each cone that the ray leaves, and in
    /// the objective if that curves along it.
    pub fn block(&self, point: &[f64], ray: &[f64], cost: &[f64], rows: &mut Vec<Row>) {
        let rate = |function: &Affine| {
            let size: f64 = function.terms.iter().map(|&(j, value)| (value * ray[j as usize]).abs()).sum();
            Some(value(function, ray) - function.constant).filter(|rate| rate.abs() > NEGLIGIBLE * size).unwrap_or(0.0)
        };
        for group in &self.groups {
            let squares = self.squares[group.squares.clone()].iter().filter(|square| rate(&square.argument) != 0.0);
            if group.spare.is_some() {
                for square in squares {
                    let (t, w, q) = (rate(&square.epigraph), rate(&square.argument), rate(&square.divisor));
                    let slope = slope(t, w, q);
                    rows.extend(square.tangent(slope).filter(|_| slope * (w - 0.5 * slope * q) > t * (1.0 + FEASIBLE)));
                }
                continue;
            }
            // The tangents lie beyond the objective's least value along the ray.
            let (mut fall, mut curvature) = (-cost.iter().zip(ray).map(|(cost, step)| cost * step).sum::<f64>(), 0.0);
            for square in squares.clone() {
                fall -= rate(&square.argument) * value(&square.argument, point);
                curvature += rate(&square.argument).powi(2);
            }
            let length = 2.0 * fall.max(0.0) / curvature + 1.0 / curvature.sqrt();
            rows.extend(squares.filter_map(|it| it.tangent(value(&it.argument, point) + length * rate(&it.argument))));
        }
    }
}
