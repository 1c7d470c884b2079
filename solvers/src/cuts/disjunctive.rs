//! Cuts from the model's own `either` and `=>`, which say more than the big-M rows that enforce them.
//!
//! - A conditional row gives the tightest big-M row that today's bounds allow.
//! - A linear form that the blocks of an exclusive choice limit is at most the limit of the block chosen.
//! - One broken row from each block, stated in distances from bounds as `aᵏ·y ≥ 1`, gives `Σ maxₖ aᵏⱼ yⱼ ≥ 1` (Balas);
//!   it is tried on the rows as written and on the rows restated in the nonbasic variables.

use std::collections::BTreeMap;

use orthant_core::problem::{Literal, Problem};

use super::context::{Budget, SeparationContext};
use super::gomory::tableau_weights;
use super::numbers::Limit;
use super::tolerance::{FRACTIONAL, ON_BOUND};
use super::view::LpView;
use super::{Round, Separator};
use crate::engine::cliques::CliqueTable;
use crate::linalg::SparseVector;

/// The most blocks in a choice that is cut; the cuts fade as blocks are added.
const MOST_BLOCKS: usize = 32;

/// The most rows, in all blocks of a choice, that are searched for shared forms.
const MOST_ROWS: usize = 8 * MOST_BLOCKS;

/// `Σ terms ≤ limit`.
#[derive(Clone, Debug)]
pub(super) struct Inequality {
    pub terms: Vec<(u32, f64)>,
    pub limit: f64,
}

impl Inequality {
    fn of(literal: Literal) -> Self {
        let (coefficient, limit) = if literal.value { (-1.0, -1.0) } else { (1.0, 0.0) };
        Self { terms: vec![(literal.column, coefficient)], limit }
    }

    fn violation(&self, lp: &LpView) -> f64 {
        self.terms.iter().map(|&(column, value)| value * lp.variable(column).value).sum::<f64>() - self.limit
    }

    /// The greatest value of the left side within the global bounds.
    fn reach(&self, lp: &LpView) -> f64 {
        self.terms.iter().map(|&(column, value)| value * lp.variable(column).least_at(-value)).sum()
    }
}

/// The conditional rows and the choices of a problem.
#[derive(Clone)]
pub(super) struct Choices {
    pub rows: BTreeMap<Literal, Vec<Inequality>>,
    /// At least one literal of each holds.
    pub disjunctions: Vec<Vec<Literal>>,
}

/// `coefficient · literal` as a term and a constant.
pub(super) fn literal_term(literal: Literal, coefficient: f64) -> ((u32, f64), f64) {
    if literal.value { ((literal.column, coefficient), 0.0) } else { ((literal.column, -coefficient), coefficient) }
}

impl Choices {
    pub(super) fn new(problem: &Problem) -> Self {
        let (logic, mut rows) = (problem.logic(), BTreeMap::<_, Vec<_>>::new());
        for indicator in logic.indicators.iter().chain(&logic.implied_indicators) {
            for (sign, limit) in [(1.0, indicator.row.upper), (-1.0, -indicator.row.lower)] {
                let terms = indicator.row.terms.iter().filter(|term| term.1 != 0.0);
                let mut terms: Vec<_> = terms.map(|&(column, value)| (column, sign * value)).collect();
                terms.sort_unstable_by_key(|term| term.0);
                if limit.is_finite() && !terms.is_empty() {
                    rows.entry(indicator.when).or_default().push(Inequality { terms, limit });
                }
            }
        }
        let two_sided = rows.keys().filter(|&&literal| literal.value && rows.contains_key(&!literal));
        let mut disjunctions: Vec<_> = two_sided.map(|&literal| vec![!literal, literal]).collect();
        disjunctions.extend(logic.disjunctions.iter().map(|disjunction| disjunction.blocks.clone()));
        disjunctions.retain(|blocks| (2..=MOST_BLOCKS).contains(&blocks.len()));
        disjunctions.iter_mut().for_each(|blocks| blocks.sort_unstable());
        disjunctions.sort_unstable();
        disjunctions.dedup();
        Self { rows, disjunctions }
    }

    pub(super) fn rows_of(&self, literal: Literal) -> &[Inequality] {
        self.rows.get(&literal).map_or(&[], Vec::as_slice)
    }
}

impl Separator for Choices {
    fn name(&self) -> &'static str {
        "disjunctive cuts"
    }

    fn separate(&mut self, cx: &mut SeparationContext, round: &mut Round<'_>, mut budget: Budget) {
        let (simplex, cliques) = (&mut *round.lp, round.cliques);
        if self.rows.is_empty() {
            return;
        }
        self.tighten_big_m(cx);
        let mut positions = vec![None; cx.lp.variables.len()];
        simplex
            .basic_variables()
            .iter()
            .enumerate()
            .for_each(|(at, &variable)| positions[variable as usize] = Some(at));
        let mut open: Vec<_> = self.disjunctions.iter().collect();
        open.retain(|blocks| blocks.iter().all(|&literal| cx.lp.truth(literal) < 1.0 - FRACTIONAL));
        cx.random.shuffle(&mut open);
        let mut inverse = SparseVector::default();
        for blocks in open {
            if !budget.remains(cx) {
                break;
            }
            self.limit_shared_forms(blocks, cx, cliques);
            let broken: Vec<_> = blocks.iter().map(|&literal| self.most_broken(literal, &cx.lp)).collect();
            if !offer_union(&broken, cx, |_, _| {}) {
                offer_union(&broken, cx, |cx, row| {
                    for &(column, coefficient) in &row.terms {
                        let (Some(position), mut weights) = (positions[column as usize], Vec::new()) else { continue };
                        tableau_weights(cx, simplex, position, &mut inverse, &mut weights);
                        weights.into_iter().for_each(|(row, weight)| cx.add_equation(row, -coefficient * weight));
                    }
                });
            }
        }
    }
}

impl Choices {
    fn tighten_big_m(&self, cx: &mut SeparationContext) {
        for (&literal, rows) in self.rows.iter().filter(|(literal, _)| cx.lp.truth(**literal) > ON_BOUND) {
            for row in rows {
                cx.spent += 2 * row.terms.len() as u64;
                let big = row.reach(&cx.lp) - row.limit;
                if big.is_finite() && big > 0.0 && row.violation(&cx.lp) > big * (1.0 - cx.lp.truth(literal)) + ON_BOUND
                {
                    let (term, constant) = literal_term(!literal, -big);
                    cx.output.offer(row.terms.iter().copied().chain([term]), row.limit - constant, &cx.lp);
                }
            }
        }
    }

    fn limit_shared_forms(&self, blocks: &[Literal], cx: &mut SeparationContext, cliques: &CliqueTable) {
        let exclusive = (1..blocks.len()).all(|k| blocks[..k].iter().all(|&other| cliques.conflict(blocks[k], other)));
        let rows: usize = blocks.iter().map(|&literal| self.rows_of(literal).len()).sum();
        cx.spent += (blocks.len() * blocks.len()) as u64;
        if !exclusive || rows > MOST_ROWS {
            return;
        }
        for form in blocks.iter().flat_map(|&literal| self.rows_of(literal)) {
            cx.spent += (rows + form.terms.len()) as u64;
            if form.violation(&cx.lp) <= ON_BOUND {
                continue;
            }
            let (mut terms, mut limit, reach) = (form.terms.clone(), 0.0, form.reach(&cx.lp));
            for &literal in blocks {
                let same = self.rows_of(literal).iter().filter(|row| row.terms == form.terms);
                let (term, constant) = literal_term(literal, -same.fold(reach, |least, row| least.min(row.limit)));
                terms.push(term);
                limit -= constant;
            }
            cx.output.offer(terms, limit, &cx.lp);
        }
    }

    /// The block's row that is farthest from holding, or else the statement that the block is chosen.
    fn most_broken(&self, literal: Literal, lp: &LpView) -> Inequality {
        let distance = |row: &Inequality| row.violation(lp) / row.terms.iter().map(|t| t.1 * t.1).sum::<f64>().sqrt();
        let worst = self.rows_of(literal).iter().max_by(|a, b| distance(a).total_cmp(&distance(b)));
        worst.filter(|row| distance(row) > FRACTIONAL).cloned().unwrap_or_else(|| Inequality::of(literal))
    }
}

/// Offers a cut that holds wherever one of `rows` does. `restate` may add equations to each row's left side.
fn offer_union(
    rows: &[Inequality],
    cx: &mut SeparationContext,
    mut restate: impl FnMut(&mut SeparationContext, &Inequality),
) -> bool {
    let origin = |lp: &LpView, variable: u32| {
        let own = lp.variable(variable);
        let at_upper = own.upper - own.value <= ON_BOUND || own.lower == f64::NEG_INFINITY;
        if at_upper { (-1.0, own.upper) } else { (1.0, own.lower) }
    };
    let mut shares = Vec::new();
    for row in rows {
        cx.clear_equation();
        row.terms.iter().for_each(|&(column, value)| cx.equation.add(column, value));
        restate(cx, row);
        let (lp, mut limit) = (&cx.lp, cx.equation_error());
        limit.subtract(-row.limit);
        cx.equation.iter().for_each(|(variable, value)| limit.subtract(value * origin(lp, variable).1));
        let demand = -limit.safe();
        if !(demand.is_finite() && demand > FRACTIONAL.max(ON_BOUND * limit.size)) {
            return false;
        }
        shares.extend(cx.equation.iter().map(|(variable, value)| (variable, -value * origin(lp, variable).0 / demand)));
    }
    shares.sort_unstable_by_key(|share| share.0);
    cx.spent += 10 * shares.len() as u64;
    let mut limit = Limit::new(-1.0);
    cx.output.sum.reset(cx.lp.num_columns);
    for same in shares.chunk_by(|a, b| a.0 == b.0) {
        let absent = if same.len() < rows.len() { 0.0 } else { f64::NEG_INFINITY };
        let (sign, bound) = origin(&cx.lp, same[0].0);
        let coefficient = -sign * same.iter().fold(absent, |largest, share| share.1.max(largest));
        limit.subtract(-coefficient * bound);
        cx.spent += cx.lp.add_in_columns(same[0].0, coefficient, &mut cx.output.sum);
    }
    cx.output.finish(limit, &cx.lp)
}
