//! Row and column factors that bring a matrix's entries near 1: geometric means, then equilibration.
//!
//! Every factor is a power of two, so scaling and unscaling lose no digit.

use orthant_core::problem::Problem;

const GEOMETRIC_PASSES: usize = 3;

/// A matrix whose entries all lie within this factor of 1 is left alone.
const WELL_SCALED: f64 = 8.0;

/// Costs are scaled so that the largest lies in this range: tiny ones would drown in the dual tolerance, and the
/// rounding of huge ones would exceed it.
const COST_RANGE: (f64, f64) = (1.0, 1e6);

/// Where that would sink the least cost below the first of these, the largest may instead rise as far as the second.
const WIDEST_COSTS: (f64, f64) = (1e-4, 1e8);

/// A size that no tolerance can mistake for zero.
const VISIBLE: f64 = 1e-2;

/// Entries visited to balance chains. Balance spreads like diffusion, in passes that grow as the square of the length.
const CHAIN_WORK: usize = 20_000;

/// The passes that balance a chain, over the square of its length.
const CHAIN_PASSES: usize = 4;

/// The scaled entry is `rows[i] · a[i][j] · columns[j]`, and the scaled cost `c[j] · columns[j] / cost`.
pub(super) struct Scaling {
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
    pub cost: f64,
}

/// The least and greatest of some sizes.
#[derive(Clone, Copy)]
pub(crate) struct Spread(f64, f64);

impl Spread {
    pub(crate) const EMPTY: Self = Self(f64::INFINITY, 0.0);

    #[inline]
    pub(crate) fn with(self, size: f64) -> Self {
        Self(if size < self.0 { size } else { self.0 }, if size > self.1 { size } else { self.1 })
    }

    /// The greatest over the least.
    pub(crate) fn ratio(self) -> f64 {
        self.1 / self.0
    }

    /// The factor that centres the sizes on 1.
    #[inline]
    fn centring(self) -> f64 {
        if self.1 > 0.0 { 1.0 / (self.0.sqrt() * self.1.sqrt()) } else { 1.0 }
    }

    /// The power of two that brings the greatest size nearest to 1.
    #[inline]
    pub(super) fn levelling(self) -> f64 {
        if self.1 > 0.0 { power_of_two(1.0 / self.1) } else { 1.0 }
    }
}

/// The nearest power of two on a logarithmic scale, kept far from overflow.
#[inline]
fn power_of_two(factor: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    f64::from_bits((factor.clamp(1e-100, 1e100) * std::f64::consts::SQRT_2).to_bits() & EXPONENT)
}

impl Scaling {
    pub(super) fn none(problem: &Problem) -> Self {
        Self { rows: vec![1.0; problem.num_rows()], columns: vec![1.0; problem.num_columns()], cost: 1.0 }
    }

    pub(super) fn choose(problem: &Problem) -> Self {
        let mut scaling = Self::none(problem);
        let columns = problem.matrix().columns();
        let all = columns.values.iter().fold(Spread::EMPTY, |spread, value| spread.with(value.abs()));
        if all.0 < 1.0 / WELL_SCALED || all.1 > WELL_SCALED {
            scaling.balance(problem, GEOMETRIC_PASSES);
        }
        let costs = problem.cost().iter().zip(&scaling.columns);
        let sizes = costs.map(|(cost, scale)| (cost * scale).abs()).filter(|&size| size > 0.0);
        let Spread(least, largest) = sizes.fold(Spread::EMPTY, Spread::with);
        if largest > 0.0 {
            let usual = largest / largest.clamp(COST_RANGE.0, COST_RANGE.1);
            let visible = (least / WIDEST_COSTS.0).max(largest / WIDEST_COSTS.1);
            scaling.cost = power_of_two(usual.min(visible.max(1.0)));
        }
        scaling
    }

    /// A scaling balanced along whole chains of rows, in which the least nonzero bound and cost are at least `VISIBLE`.
    pub(super) fn magnifying(problem: &Problem) -> Self {
        let mut scaling = Self::none(problem);
        let affordable = CHAIN_WORK / problem.matrix().num_entries().max(1);
        scaling.balance(problem, (CHAIN_PASSES * problem.num_rows().pow(2)).min(affordable).max(GEOMETRIC_PASSES));
        let least = |sizes: &mut dyn Iterator<Item = f64>| {
            sizes.map(f64::abs).filter(|&size| size > 0.0).fold(Spread::EMPTY, Spread::with).0
        };
        let bounds = [problem.lower(), problem.upper()].into_iter().flat_map(|side| side.iter().zip(&scaling.columns));
        let limits =
            [problem.row_lower(), problem.row_upper()].into_iter().flat_map(|side| side.iter().zip(&scaling.rows));
        let smallest =
            least(&mut bounds.map(|(bound, scale)| bound / scale).chain(limits.map(|(limit, scale)| limit * scale)));
        let zoom = power_of_two((VISIBLE / smallest).max(1.0));
        scaling.rows.iter_mut().for_each(|scale| *scale *= zoom);
        scaling.columns.iter_mut().for_each(|scale| *scale /= zoom);
        let cheapest = least(&mut problem.cost().iter().zip(&scaling.columns).map(|(cost, scale)| cost * scale));
        if cheapest.is_finite() {
            scaling.cost = power_of_two(cheapest / VISIBLE);
        }
        scaling
    }

    fn balance(&mut self, problem: &Problem, passes: usize) {
        let columns = problem.matrix().columns();
        let mut spreads = vec![Spread::EMPTY; self.rows.len()];
        for pass in 0..passes {
            for (column, scale) in columns.iter().zip(&mut self.columns) {
                if pass > 0 {
                    *scale =
                        column.iter().fold(Spread::EMPTY, |all, (i, a)| all.with(a.abs() * self.rows[i])).centring();
                }
                column.iter().for_each(|(i, a)| spreads[i] = spreads[i].with(a.abs() * *scale));
            }
            for (scale, spread) in self.rows.iter_mut().zip(&mut spreads) {
                let spread = std::mem::replace(spread, Spread::EMPTY);
                *scale = if pass + 1 < passes { spread.centring() } else { spread.levelling() };
            }
        }
        for (column, scale) in columns.iter().zip(&mut self.columns) {
            *scale = column.iter().fold(Spread::EMPTY, |all, (i, a)| all.with(a.abs() * self.rows[i])).levelling();
        }
    }
}
