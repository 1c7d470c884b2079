//! Chooses which columns are eliminated by hand before the factorisation.
//!
//! Eliminating all of them gives the normal equations, and none the augmented system. In between, dense columns stay
//! in the matrix and the rest go. A column that `Q` couples to another always stays. The nodes of what remains are the
//! rows, then the kept columns.

use orthant_core::solver::Context;

use crate::ipm::standard::Standard;
use crate::linalg::cholesky::Ordering;
use crate::linalg::cholesky::Sparse;

/// No column this short is dense.
const SHORT: usize = 30;
/// A column is dense if it is this many times longer than the average.
const DENSE_RATIO: usize = 10;
/// How much cheaper a plan that keeps more columns must be, since it needs more regularisation.
const ADVANTAGE: f64 = 1.5;
/// The effort of ordering a pattern, per entry, spread over a typical solve's iterations and its chance of paying off.
const ORDERING_WORK: f64 = 40.0;
/// Products for each entry, from which a problem with more rows than long columns starts with the augmented system.
const TALL_ASSEMBLY: f64 = 2.0;
/// How many times less likely another plan then is to pay off.
const LONG_SHOT: f64 = 5.0;
/// The effort of a dense block, for the cube and for the square of its order.
const CLIQUE_WORK: (f64, f64) = (1.0 / 72.0, 6.0);
/// The passes over the problem that go with a factorisation, and with a solve.
const PASSES: (f64, f64) = (2.0, 3.0);
/// The solves in a typical iteration.
const SOLVES: f64 = 4.0;
/// The effort of an iteration with hardly any fill, for each row, column and entry.
const LEAST_WORK: f64 = 50.0;
/// Patterns are indexed by 32 bits, and the ordering needs room for both triangles and more.
const MOST_ENTRIES: usize = 1 << 29;
/// Rows of the pattern that are formed between looks at the clock.
const CLOCK_ROWS: u32 = 256;

/// A choice of kept columns with the pattern and order that follow from it.
pub(in crate::ipm) struct Plan {
    /// The columns that stay, ascending.
    pub kept: Vec<u32>,
    /// One triangle of the pattern, diagonal included.
    pub(super) triangle: Sparse,
    pub ordering: Ordering,
    /// Multiplications in forming the matrix.
    assembly: f64,
    /// The effort of one pass over the problem's entries and vectors.
    pass: f64,
}

impl Plan {
    /// The plan of least predicted work. `None` if none stays within `budget` for one iteration, or the solve
    /// must stop.
    pub fn choose(form: &Standard, budget: f64, context: &Context) -> Option<Self> {
        let n = form.num_columns();
        let separable = || (0..n).filter(|&j| form.coupling.span(j).is_empty()).map(|j| form.a.span(j).len());
        let dense = SHORT.max(DENSE_RATIO * form.a.indices.len() / n.max(1));
        let entries = (form.a.indices.len() + form.coupling.indices.len() + n) as f64;
        let longest_within = |limit: usize| separable().filter(|&length| length <= limit).max().unwrap_or(0);
        let assembly = |limit: usize| separable().filter(|&k| k <= limit).map(|k| 0.5 * (k * k) as f64).sum::<f64>();

        let (sparse, all, augmented) = (longest_within(dense), longest_within(usize::MAX), longest_within(2));
        let mut limits = [sparse, all, augmented];
        // Where rows outnumber the columns that would stay, forming the products mostly adds fill.
        let is_tall = separable().filter(|&length| length > augmented).count() < form.num_rows()
            && assembly(sparse) > TALL_ASSEMBLY * entries;
        if is_tall || assembly(sparse) > 2.0 * ORDERING_WORK * entries {
            limits.rotate_right(1);
        }
        let mut best: Option<(usize, Self)> = None;
        for (k, &limit) in limits.iter().enumerate().filter(|&(k, limit)| !limits[..k].contains(limit)) {
            let to_beat = match &best {
                None => budget,
                Some((other, plan)) if *other > limit => plan.work() / ADVANTAGE,
                Some((_, plan)) => plan.work() * ADVANTAGE,
            };
            // The longest eliminated column alone makes a dense block that must be factorised and solved with.
            let clique = (limit as f64).powi(2) * (limit as f64 * CLIQUE_WORK.0 + CLIQUE_WORK.1);
            let worth_trying = match k {
                0 => true,
                _ if is_tall => to_beat > LONG_SHOT * ORDERING_WORK * assembly(limit),
                _ => limit > augmented || to_beat > ORDERING_WORK * entries,
            };
            if worth_trying && assembly(limit) + clique <= to_beat {
                let plan = Self::new(form, limit, assembly(limit), to_beat, context);
                best = plan.filter(|plan| plan.work() <= to_beat).map(|plan| (limit, plan)).or(best);
            }
        }
        best.map(|(_, plan)| plan)
    }

    /// The plan that keeps the columns with more than `limit` entries. `None` if it is far beyond `budget`.
    fn new(form: &Standard, limit: usize, assembly: f64, budget: f64, context: &Context) -> Option<Self> {
        let (m, n) = (form.num_rows(), form.num_columns());
        let stays = |j: usize| form.a.span(j).len() > limit || !form.coupling.span(j).is_empty();
        let kept: Vec<u32> = (0..n as u32).filter(|&j| stays(j as usize)).collect();
        let by_row = Sparse::pattern(m, |buckets| {
            for j in (0..n).filter(|&j| !stays(j)) {
                form.a.indices_of(j).iter().skip(1).for_each(|&i| buckets.put(i, j as u32));
            }
        });
        let (mut triangle, mut seen_in) = (Sparse::new(), vec![u32::MAX; m]);
        for i in 0..m as u32 {
            for &j in by_row.indices_of(i as usize) {
                for &other in form.a.indices_of(j as usize).iter().take_while(|&&other| other < i) {
                    if std::mem::replace(&mut seen_in[other as usize], i) != i {
                        triangle.indices.push(other);
                    }
                }
            }
            triangle.indices.push(i);
            triangle.close_column();
            if triangle.indices.len() > MOST_ENTRIES || i % CLOCK_ROWS == 0 && context.stop().is_some() {
                return None;
            }
        }
        let mut node_of = vec![u32::MAX; n];
        for (k, j) in kept.iter().map(|&j| j as usize).enumerate() {
            triangle.indices.extend(form.a.indices_of(j));
            let earlier = form.coupling.indices_of(j).iter().map(|&other| node_of[other as usize]);
            triangle.indices.extend(earlier.filter(|&node| node != u32::MAX));
            node_of[j] = (m + k) as u32;
            triangle.indices.push(node_of[j]);
            triangle.close_column();
        }
        let pass = (form.a.indices.len() + form.coupling.indices.len() + 4 * n) as f64;
        Some(Self { kept, ordering: Ordering::within(&triangle, budget, context)?, triangle, assembly, pass })
    }

    /// About the least [`work`](Self::work) that any plan has, for a matrix of this many rows, columns and entries in
    /// all.
    pub fn least_work(size: usize) -> f64 {
        LEAST_WORK * size as f64
    }

    /// The predicted effort of forming and factorising the matrix, in units of one sparse multiplication.
    pub fn factor_work(&self) -> f64 {
        self.assembly + PASSES.0 * self.pass + self.ordering.factor_work()
    }

    /// The predicted effort of one more direction.
    pub fn solve_work(&self) -> f64 {
        PASSES.1 * self.pass + self.ordering.solve_work()
    }

    /// The predicted effort of a typical iteration.
    pub fn work(&self) -> f64 {
        self.factor_work() + SOLVES * self.solve_work()
    }
}
