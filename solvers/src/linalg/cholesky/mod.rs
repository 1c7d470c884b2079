//! Sparse symmetric factorisation: a fill-reducing order, its predicted cost, and the `LDLᵀ` factor in that order.

mod backend;
mod minimum_fill;
mod numeric;
mod panels;
mod queue;
mod schedule;
mod shared_solve;
mod sparse;
#[cfg(test)]
mod tests;
mod tree;
mod triangular;

use orthant_core::solver::Context;

use self::backend::Kernel;
pub(crate) use self::backend::{Ldl, Repair};
use self::minimum_fill::Score;
pub(crate) use self::schedule::parts;
pub(crate) use self::sparse::Sparse;
use super::team::worth_starting;

/// Multiplications for each entry of the factor, above which dense blocks beat single columns.
const SUPERNODAL_RATIO: f64 = 12.0;
/// Multiplications for each entry of the matrix, above which a second and a third order are tried.
const OTHER_ORDERS: [f64; 2] = [1000.0, 5000.0];
/// The factor by which another order may beat the first.
const BETTER_ORDER: f64 = 1.5;

/// The work, in sparse multiplications, for each node, entry of the factor and multiplication in it.
struct Costs {
    node: f64,
    entry: f64,
    product: f64,
}

/// Of a factorisation and of a solve, each by columns and by supernodes.
const FACTOR_COSTS: [Costs; 2] =
    [Costs { node: 20.0, entry: 4.0, product: 1.0 }, Costs { node: 20.0, entry: 12.0, product: 1.0 / 12.0 }];
const SOLVE_COSTS: [Costs; 2] =
    [Costs { node: 8.0, entry: 2.0, product: 0.0 }, Costs { node: 8.0, entry: 0.8, product: 0.0 }];

/// An elimination order, postordered so that supernodes are contiguous, with the size of the factor that it gives.
pub(crate) struct Ordering {
    /// When each node is eliminated.
    pub position: Vec<u32>,
    /// Entries in the factor.
    pub entries: f64,
    /// Multiplications in one factorisation.
    pub products: f64,
}

impl Ordering {
    /// Orders the symmetric pattern with this triangle. Further heuristics are tried for as long as a solve's
    /// factorisations would dwarf their cost. `None` if the solve must stop.
    pub fn new(triangle: &Sparse, context: &Context) -> Option<Self> {
        Self::within(triangle, f64::INFINITY, context)
    }

    /// Like [`new`](Self::new), but gives up as soon as the first order shows that a factorisation would take far more
    /// than `work`.
    pub fn within(triangle: &Sparse, work: f64, context: &Context) -> Option<Self> {
        let most = BETTER_ORDER * work / FACTOR_COSTS[1].product;
        let began = context.elapsed();
        let mut best = Self::measure(triangle, &minimum_fill::order(triangle, Score::NewestClique, most, context)?);
        // Minimum degree cannot be stopped, and takes about as long as the first order did.
        let end = 2 * context.elapsed() - began;
        let has_time = context.settings().time_limit.is_none_or(|limit| end < limit);
        let others: [&dyn Fn() -> Option<Vec<u32>>; 2] =
            [&|| has_time.then(|| backend::minimum_degree(triangle)).flatten(), &|| {
                minimum_fill::order(triangle, Score::AllCliques, most, context)
            }];
        for (heuristic, bar) in others.into_iter().zip(OTHER_ORDERS) {
            if best.products > bar * triangle.indices.len() as f64 && context.stop().is_none() {
                let other = heuristic().map(|order| Self::measure(triangle, &order));
                best = other.filter(|other| other.products < best.products).unwrap_or(best);
            }
        }
        context.stop().is_none().then_some(best)
    }

    fn measure(triangle: &Sparse, order: &[u32]) -> Self {
        let mut position = tree::inverse(order);
        let upper = tree::permuted_upper(triangle, &position);
        let parents = tree::parents(&upper);
        let (places, firsts) = tree::postorder(&parents);
        let counts = tree::column_counts(&upper, &parents, &places, &firsts);
        position.iter_mut().for_each(|k| *k = places[*k as usize]);
        let counts = counts.iter().map(|&count| f64::from(count));
        Self { position, entries: counts.clone().sum(), products: counts.map(|count| 0.5 * count * count).sum() }
    }

    fn kernel(&self) -> Kernel {
        if self.products > SUPERNODAL_RATIO * self.entries { Kernel::Supernodes } else { Kernel::Columns }
    }

    fn work(&self, costs: &[Costs; 2]) -> f64 {
        let costs = &costs[usize::from(self.kernel() != Kernel::Columns)];
        costs.node * self.position.len() as f64 + costs.product * self.products + costs.entry * self.entries
    }

    /// The predicted effort of one factorisation, in units of one sparse multiplication.
    pub fn factor_work(&self) -> f64 {
        self.work(&FACTOR_COSTS)
    }

    /// The predicted effort of one solve, in the same units.
    pub fn solve_work(&self) -> f64 {
        self.work(&SOLVE_COSTS)
    }

    /// The symbolic factor, and the permuted triangle that it takes, filled with zeros. `triangle` includes the
    /// diagonal. `None` if the factor does not fit in memory.
    pub fn analyse(&self, triangle: &Sparse, threads: usize) -> Option<(Ldl, Sparse)> {
        let upper = tree::permuted_upper(triangle, &self.position);
        let threads = worth_starting(threads, self.factor_work());
        let ldl = Ldl::new(&upper, self.kernel(), threads)?;
        let mut matrix = if ldl.takes_lower() { upper.transposed_pattern(upper.num_columns()) } else { upper };
        matrix.values = vec![0.0; matrix.indices.len()];
        Some((ldl, matrix))
    }
}
