//! Small linear and convex quadratic programs in exact arithmetic: the last resort where floats cannot decide.
//!
//! This is the primal simplex method with Bland's rule, extended to a quadratic objective as by van de Panne and
//! Whinston. It pivots on the optimality conditions
//!
//! ```text
//! r = Ax        d = c + Qx − Aᵀy
//! ```
//!
//! in which each *primal* variable, a column `xⱼ` or a row's activity `rᵢ`, is paired with its *price*, `dⱼ` or `yᵢ`.
//! One of each pair is basic. A nonbasic primal variable rests at a bound or at zero, and a nonbasic price is zero.

mod answer;
mod tableau;
#[cfg(test)]
mod tests;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use orthant_core::problem::Problem;
use orthant_core::solver::{Basis, BasisStatus, Context, Method, Outcome, Status};
use orthant_core::tolerance::HUGE;
use orthant_core::verify;

use self::answer::float;
use self::tableau::{Equation, Tableau, rational};

/// Bits below the data's own in which a bound can be moved.
const SPARE_BITS: usize = 128;

/// The work of pricing and the ratio test, for each entry of the tableau.
const SCAN_WORK: u64 = 50;

/// Solves the continuous `problem`, from `start` if there is one. The outcome is unchecked, and `Numerical` if the
/// solve would take more than `work`, in units of about a nanosecond.
pub(crate) fn solve(problem: &Problem, start: Option<&Basis>, work: u64, context: &Context) -> Outcome {
    let mut solver = ActiveSet::new(problem, work, context);
    let outcome = start.map_or(Some(()), |basis| solver.install(basis)).and_then(|()| solver.run());
    outcome.unwrap_or_else(|| Outcome::new(context.stop().unwrap_or(Status::Numerical), Method::PrimalSimplex))
}

/// Variables are numbered with the primal ones first, then their prices, and last a constant 1.
struct ActiveSet<'a> {
    problem: &'a Problem,
    context: &'a Context,
    work_limit: u64,
    pairs: usize,
    tableau: Tableau,
    /// Bounds and nonbasic values are stored times this, which makes them whole.
    unit: BigInt,
    /// By primal variable, its lower and upper bound.
    bounds: Vec<[Option<BigInt>; 2]>,
    values: Vec<BigInt>,
}

/// What ends a step: a basic primal variable at its lower or upper bound, or the moving variable's own bound or price.
#[derive(Clone, Copy)]
enum Block {
    Basic(usize, usize),
    Bound,
    Price,
}

impl<'a> ActiveSet<'a> {
    fn new(problem: &'a Problem, work_limit: u64, context: &'a Context) -> Self {
        let (n, pairs) = (problem.num_columns(), problem.num_columns() + problem.num_rows());
        let mut equations = vec![None; 2 * pairs];
        for (i, row) in problem.matrix().rows().iter().enumerate() {
            equations[n + i] = Some(Equation::new(row.iter().map(|(j, a)| (j, -a)).chain([(n + i, 1.0)]).collect()));
        }
        for (j, column) in problem.matrix().columns().iter().enumerate() {
            let mut terms = vec![(pairs + j, 1.0), (2 * pairs, -problem.cost()[j])];
            terms.extend(column.iter().map(|(i, a)| (pairs + n + i, a)));
            terms.extend(problem.hessian().iter().flat_map(|q| q.rows().get(j).iter()).map(|(k, q)| (k, -q)));
            equations[pairs + j] = Some(Equation::new(terms));
        }
        let limits = problem.row_lower().iter().zip(problem.row_upper());
        let given: Vec<_> = problem.lower().iter().zip(problem.upper()).chain(limits).map(|(&l, &u)| [l, u]).collect();
        let exact: Vec<_> =
            given.iter().map(|both| both.map(|bound| bound.is_finite().then(|| rational(bound)))).collect();
        let unit =
            exact.iter().flatten().flatten().fold(BigInt::one(), |unit, bound| unit.lcm(bound.denom())) << SPARE_BITS;
        let whole = |bound: BigRational| &unit / bound.denom() * bound.numer();
        let bounds: Vec<_> = exact.into_iter().map(|both| both.map(|bound| bound.map(whole))).collect();
        let mut values = vec![BigInt::zero(); 2 * pairs];
        for (k, &[lower, upper]) in given.iter().enumerate() {
            let side = usize::from(upper.abs() < lower.abs());
            if given[k][side].abs() < HUGE || lower > 0.0 || upper < 0.0 {
                values[k] = bounds[k][side].clone().unwrap_or_default();
            }
        }
        values.push(unit.clone());
        Self { problem, context, work_limit, pairs, tableau: Tableau { equations, work: 0 }, unit, bounds, values }
    }

    fn is_basic(&self, variable: usize) -> bool {
        self.tableau.equations[variable].is_some()
    }

    fn value(&self, variable: usize) -> BigRational {
        let nonbasic = || BigRational::new_raw(self.values[variable].clone(), self.unit.clone());
        self.tableau.value(variable, &self.values, &self.unit).unwrap_or_else(nonbasic)
    }

    /// How far `value` lies above a bound, times a positive number that depends on `value` alone.
    fn excess(&self, value: &BigRational, bound: &BigInt) -> BigInt {
        value.numer() - value.denom() / &self.unit * bound
    }

    /// The bound that a primal variable with this value breaks: 0 for the lower, 1 for the upper.
    fn broken_side(&self, variable: usize, value: &BigRational) -> Option<usize> {
        let [lower, upper] = self.bounds[variable].each_ref().map(|bound| Some(self.excess(value, bound.as_ref()?)));
        (lower.filter(Signed::is_negative).map(|_| 0)).or(upper.filter(Signed::is_positive).map(|_| 1))
    }

    fn can_move(&self, variable: usize, rises: bool) -> bool {
        !self.is_basic(variable) && self.bounds[variable][usize::from(rises)].as_ref() != Some(&self.values[variable])
    }

    fn pivot(&mut self, leaving: usize, entering: usize) -> Option<()> {
        (self.tableau.work <= self.work_limit && self.context.stop().is_none()).then_some(())?;
        self.tableau.pivot(leaving, entering)
    }

    /// Exchanges two primal variables, and their prices.
    fn exchange(&mut self, leaving: usize, entering: usize) -> Option<()> {
        self.pivot(leaving, entering)?;
        self.pivot(self.pairs + entering, self.pairs + leaving)
    }

    /// Moves to `basis`, or as near as its rank allows.
    fn install(&mut self, basis: &Basis) -> Option<()> {
        let statuses: Vec<_> = basis.columns.iter().chain(&basis.rows).copied().collect();
        for (k, &status) in statuses.iter().enumerate() {
            let side = usize::from(status == BasisStatus::AtUpper);
            if let (BasisStatus::AtLower | BasisStatus::AtUpper, Some(bound)) = (status, &self.bounds[k][side]) {
                self.values[k] = bound.clone();
            }
        }
        for entering in (0..basis.columns.len()).filter(|&j| statuses[j] == BasisStatus::Basic) {
            let rows = (basis.columns.len()..self.pairs).filter(|&k| statuses[k] != BasisStatus::Basic);
            let rows = rows.filter(|&k| self.tableau.entry(k, entering).is_some());
            if let Some(leaving) = rows.min_by_key(|&k| self.tableau.equations[k].as_ref().map(|row| row.0.len())) {
                self.exchange(leaving, entering)?;
            }
        }
        Some(())
    }

    fn run(&mut self) -> Option<Outcome> {
        let mut outcome = Outcome::new(Status::Infeasible, Method::PrimalSimplex);
        outcome.farkas = self.find_feasible_point()?;
        if outcome.farkas.is_some() {
            return Some(outcome);
        }
        let columns = self.problem.num_columns();
        let feasible = self.floats(0..columns);
        let attractive = |this: &Self, k: usize| {
            let price = this.tableau.value(this.pairs + k, &this.values, &this.unit)?;
            (!price.is_zero() && this.can_move(k, price.is_negative())).then(|| (k, price.is_negative()))
        };
        while let Some((moving, rises)) = (0..self.pairs).find_map(|k| attractive(self, k)) {
            if let Some(ray) = self.step(moving, rises, true)? {
                (outcome.status, outcome.point, outcome.ray) = (Status::Unbounded, Some(feasible), Some(ray));
                return Some(outcome);
            }
        }
        let point = self.floats(0..columns);
        (outcome.status, outcome.bound) = (Status::Optimal, self.problem.objective_at(&point));
        (outcome.point, outcome.duals) = (Some(point), Some(self.floats(self.pairs + columns..2 * self.pairs)));
        outcome.basis = self.problem.hessian().is_none().then(|| self.basis());
        Some(outcome)
    }

    /// Phase 1: brings one basic variable after another within its bounds, or returns Farkas multipliers.
    fn find_feasible_point(&mut self) -> Option<Option<Vec<f64>>> {
        while let Some((broken, side)) = (0..self.pairs).find_map(|k| Some((k, self.broken_side(k, &self.value(k))?))) {
            let equation = self.tableau.equations[broken].as_ref()?;
            let mut helpful = equation.0.iter().map(|(k, coefficient)| (*k, coefficient.is_negative() == (side == 0)));
            if let Some((moving, rises)) = helpful.find(|&(k, rises)| self.can_move(k, rises)) {
                self.step(moving, rises, false)?.is_none().then_some(())?;
                continue;
            }
            let rows = (self.problem.num_columns()..self.pairs).map(|k| equation.get(k).cloned().unwrap_or_default());
            let weights: Vec<_> = rows.map(|weight| if side == 0 { weight } else { -weight }).collect();
            let largest = weights.iter().map(Signed::abs).max()?.max(BigInt::one());
            let farkas: Vec<_> =
                weights.into_iter().map(|y| float(&BigRational::new_raw(y, largest.clone()))).collect();
            if verify::farkas(self.problem, &farkas).is_ok() {
                return Some(Some(farkas));
            }
            // Only the rounding of the data makes it infeasible, so the bound gives way.
            let value = self.value(broken);
            let floor = (value.numer() * &self.unit).div_floor(value.denom());
            self.bounds[broken][side] = Some(floor + side);
        }
        Some(None)
    }

    /// Moves a nonbasic variable until it reaches a bound or becomes basic, or returns a ray. With `is_priced`, it
    /// also stops where its price vanishes.
    fn step(&mut self, moving: usize, rises: bool, is_priced: bool) -> Option<Option<Vec<f64>>> {
        loop {
            let entries: usize = self.tableau.equations.iter().flatten().map(|equation| equation.0.len()).sum();
            self.tableau.work += SCAN_WORK * entries as u64;
            (self.tableau.work <= self.work_limit).then_some(())?;
            let (block, is_bounded) = self.ratio_test(moving, rises, is_priced);
            // Curvature that comes from rounding alone ends no step.
            if !is_bounded && let Some(ray) = self.ray(moving, rises) {
                return Some(Some(ray));
            }
            match block? {
                Block::Bound => self.values[moving] = self.bounds[moving][usize::from(rises)].clone()?,
                Block::Price => self.pivot(self.pairs + moving, moving)?,
                Block::Basic(blocking, side) => {
                    self.values[blocking] = self.bounds[blocking][side].clone()?;
                    if self.tableau.entry(blocking, self.pairs + blocking).is_some() {
                        self.pivot(blocking, self.pairs + blocking)?;
                        continue;
                    }
                    self.exchange(blocking, moving)?;
                }
            }
            return Some(None);
        }
    }

    /// What first ends a step from the moving variable's resting value, and whether any bound would.
    fn ratio_test(&self, moving: usize, rises: bool, is_priced: bool) -> (Option<Block>, bool) {
        // Each length is a fraction, times `unit`.
        let mut lengths = Vec::new();
        if let Some(bound) = &self.bounds[moving][usize::from(rises)] {
            lengths.push(((bound - &self.values[moving]).abs(), BigInt::one(), Block::Bound));
        }
        for k in 0..self.pairs {
            let Some(entry) = self.tableau.entry(k, moving) else { continue };
            let (value, ahead) = (self.value(k), usize::from(entry.is_negative() == rises));
            let side = match self.broken_side(k, &value).filter(|_| !is_priced) {
                Some(side) if side == ahead => continue,
                broken => broken.unwrap_or(ahead),
            };
            let Some(bound) = &self.bounds[k][side] else { continue };
            lengths.push((self.excess(&value, bound).abs(), entry.abs(), Block::Basic(k, side)));
        }
        let is_bounded = !lengths.is_empty();
        if let Some(entry) = self.tableau.entry(self.pairs + moving, moving).filter(|it| is_priced && it.is_negative())
        {
            lengths.insert(0, (self.value(self.pairs + moving).numer().abs(), entry.abs(), Block::Price));
        }
        let first = lengths.into_iter().min_by(|a, b| (&a.0 * &b.1).cmp(&(&b.0 * &a.1)));
        (first.map(|length| length.2), is_bounded)
    }
}
