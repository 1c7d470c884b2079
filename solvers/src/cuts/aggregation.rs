//! Cuts from single rows and from short paths of rows (Marchand and Wolsey).
//!
//! A variable that lies strictly between its bounds weakens a rounding, above all a continuous one, so a tight row that
//! contains it is added to cancel it, and the sum is tried again.

use super::context::{Budget, Methods, SeparationContext};
use super::tolerance::ON_BOUND;
use super::{Round, Separator};

/// The most rows in a path at the root, and in the tree.
const LONGEST_PATH: (usize, usize) = (6, 3);
/// The largest factor by which a row may be scaled, up or down, to join a path.
const LARGEST_WEIGHT: f64 = 1e4;
/// The most rows looked at for cancelling one variable.
const CHOICES: usize = 20;
/// The most rows in a sum that is searched for flow covers.
const FLOW_ROWS: usize = 3;
/// What an integer column's distance counts for beside a continuous one's, so that it is cancelled last.
const INTEGER_WEIGHT: f64 = 0.01;

/// The most that chance adds to a row's rank, so that a row one rank worse is sometimes taken.
const RANK_JITTER: f64 = 1.5;

#[derive(Clone)]
pub(super) struct Aggregation {
    methods: Methods,
    /// By column, its distance from its bounds if it is worth cancelling, and otherwise zero.
    distance: Vec<f64>,
    /// The tight rows of such columns as `(column, row, coefficient)`, by column.
    links: Vec<(u32, u32, f64)>,
    /// By column, where its links begin.
    starts: Vec<u32>,
    path: Vec<u32>,
}

impl Separator for Aggregation {
    fn name(&self) -> &'static str {
        "rounding and cover cuts"
    }

    fn share(&self) -> u64 {
        3
    }

    /// Tries each row, and paths of rows from each tight one.
    fn separate(&mut self, cx: &mut SeparationContext, round: &mut Round<'_>, mut budget: Budget) {
        let mut rows = self.prepare(cx);
        cx.random.shuffle(&mut rows);
        rows.sort_by_key(|&row| cx.lp.activity(row).slack() > ON_BOUND);
        for row in rows {
            if !budget.remains(cx) {
                break;
            }
            self.follow(cx, row, round.pick(LONGEST_PATH.0, LONGEST_PATH.1), self.methods);
        }
    }
}

impl Aggregation {
    pub(super) fn new(methods: Methods) -> Self {
        Self { methods, distance: Vec::new(), links: Vec::new(), starts: Vec::new(), path: Vec::new() }
    }

    /// Links the columns to their tight rows, and returns the rows to start from.
    fn prepare(&mut self, cx: &mut SeparationContext) -> Vec<usize> {
        let (lp, bounds) = (&cx.lp, &cx.bounds);
        let weight = |column| if lp.variable(column).is_integer() { INTEGER_WEIGHT } else { 1.0 };
        let distance =
            |column| Some(bounds.distance(column, lp)).filter(|&d| d > ON_BOUND).map_or(0.0, |d| d * weight(column));
        self.distance.clear();
        self.distance.extend((0..lp.num_columns as u32).map(distance));
        let fractional: Vec<_> = (0..lp.num_columns as u32).map(|column| bounds.reaches_fraction(column, lp)).collect();
        self.links.clear();
        let mut rows = Vec::new();
        for row in 0..lp.num_rows() {
            let (terms, tight) = (lp.row(row), lp.activity(row).slack() <= ON_BOUND);
            if !tight && row >= lp.num_model_rows {
                continue;
            }
            let links = self.links.len();
            if tight {
                let inner = terms.iter().filter(|term| self.distance[term.0 as usize] > 0.0);
                self.links.extend(inner.map(|&(column, value)| (column, row as u32, value)));
            }
            if self.links.len() > links || terms.iter().any(|term| fractional[term.0 as usize]) {
                rows.push(row);
            }
        }
        self.links.sort_by_key(|link| link.0);
        self.starts.clear();
        self.starts.resize(lp.num_columns + 1, 0);
        self.links.iter().for_each(|link| self.starts[link.0 as usize + 1] += 1);
        (0..lp.num_columns).for_each(|column| self.starts[column + 1] += self.starts[column]);
        cx.spent += (lp.num_entries() + 4 * lp.num_columns) as u64;
        rows
    }

    fn follow(&mut self, cx: &mut SeparationContext, start: usize, longest: usize, methods: Methods) {
        let activity = *cx.lp.activity(start);
        let tight = activity.slack() <= ON_BOUND;
        cx.clear_equation();
        cx.add_equation(start, 1.0);
        self.path.clear();
        self.path.push(start as u32);
        let nearer_side = if activity.upper - activity.value <= activity.value - activity.lower { 1.0 } else { -1.0 };
        let two_sided = activity.lower == activity.upper;
        loop {
            let methods = Methods { flow_covers: methods.flow_covers && self.path.len() <= FLOW_ROWS, ..methods };
            let mut found = cx.cut(nearer_side, methods);
            if two_sided || self.path.len() > 1 {
                found |= cx.cut(-nearer_side, methods);
            }
            if found || !tight || self.path.len() == longest {
                return;
            }
            let Some((row, weight)) = self.next_row(cx) else { return };
            cx.add_equation(row as usize, weight);
            self.path.push(row);
        }
    }

    /// The row and weight that cancel the variable farthest from its bounds.
    fn next_row(&self, cx: &mut SeparationContext) -> Option<(u32, f64)> {
        let (mut best, mut farthest) = (None, 0.0);
        cx.spent += cx.equation.len() as u64;
        for (column, coefficient) in cx.equation.iter() {
            let column = column as usize;
            let Some(&distance) = self.distance.get(column).filter(|&&distance| distance > farthest) else { continue };
            let mut least = f64::INFINITY;
            let links = &self.links[self.starts[column] as usize..self.starts[column + 1] as usize];
            for &(_, row, value) in links.iter().take(CHOICES) {
                let weight = -coefficient / value;
                if self.path.contains(&row) || !(1.0 / LARGEST_WEIGHT..=LARGEST_WEIGHT).contains(&weight.abs()) {
                    continue;
                }
                // The model's own rows before cuts and equations before inequalities, but not always the same one.
                let activity = cx.lp.activity(row as usize);
                let rank = u8::from(row as usize >= cx.lp.num_model_rows) + u8::from(activity.lower != activity.upper);
                let cost = f64::from(rank) + RANK_JITTER * cx.random.f64();
                if cost < least {
                    (least, farthest, best) = (cost, distance, Some((row, weight)));
                }
            }
            cx.spent += 2 * links.len().min(CHOICES) as u64;
        }
        best
    }
}
