//! Other ways to solve a problem whose first answer is unproven or in doubt, cheapest first.

use orthant_core::problem::Problem;
use orthant_core::solver::{Basis, Context, Method, Outcome, Status};
use orthant_core::tolerance::{DUALITY_GAP, FEASIBILITY};
use orthant_core::verify;

use super::direct::{outcome_of, prepare};
use super::doubt::{Trust, make_firm, trust, within_bounds};
use crate::exact;
use crate::simplex::{Limits, LpStatus, Simplex, Tolerances};

/// An answer that already passes gets this many pivots, and one more for each so many that found it. A hidden error
/// takes few to mend.
const FEW_PIVOTS: (u64, u64) = (200, 10);

/// The work allowed in exact arithmetic for an answer in doubt, and for want of any answer.
const EXACT_WORK: (u64, u64) = (20_000_000, 2_000_000_000);

/// The rows and columns together beyond which exact arithmetic is not tried, in the same two cases.
const EXACT_SIZE: (usize, usize) = (120, 1000);

/// The same for a quadratic program in doubt, whose exact solve is far dearer.
const EXACT_QUADRATIC_SIZE: usize = 40;

/// The relative distance within which two objective values agree: a tenth of the allowed duality gap.
const SAME_OPTIMUM: f64 = 0.1 * DUALITY_GAP;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Remedy {
    /// Iterative refinement from the last basis, on the problem as given.
    Refinement,
    /// The same under a scaling that follows chains of rows.
    Rescaling,
    ExactArithmetic,
    /// Strict tolerances on the unscaled problem.
    NoScaling,
    /// The primal simplex from the start, with strict tolerances.
    Restart,
}

/// `first` or a better outcome, which has passed verification or else claims nothing.
pub(super) fn until_proven(problem: &Problem, mut first: Outcome, context: &Context) -> Outcome {
    use Remedy::*;
    if make_firm(problem, &mut first) {
        return first;
    }
    let (method, mut iterations, mut basis) = (first.method, first.iterations, first.basis.clone());
    let (mut best, mut level) = rated(problem, first);
    let (mut refined, mut has_breach) = (false, false);
    for remedy in [Refinement, ExactArithmetic, Rescaling, NoScaling, Restart] {
        let applies = match (level, remedy) {
            (Trust::Firm, _) => break,
            (_, ExactArithmetic) => true,
            _ if problem.hessian().is_some() => false,
            (Trust::Doubtful, Refinement) => basis.is_some(),
            (Trust::Doubtful, _) => remedy == Rescaling && basis.is_some() && !refined,
            (Trust::Unproven, _) => true,
        };
        if !applies {
            continue;
        }
        let mut pivots = context.settings().iteration_limit.saturating_sub(iterations);
        let (work, size) = if level == Trust::Doubtful {
            pivots = pivots.min(FEW_PIVOTS.0 + iterations / FEW_PIVOTS.1);
            let size = if problem.hessian().is_some() { EXACT_QUADRATIC_SIZE } else { EXACT_SIZE.0 };
            // A breach that refinement saw and could not mend is more than a doubt.
            (EXACT_WORK.0, if has_breach { EXACT_SIZE.1 } else { size })
        } else {
            (EXACT_WORK.1, EXACT_SIZE.1)
        };
        let (second, new_level) = match remedy {
            ExactArithmetic if problem.num_rows() + problem.num_columns() > size => continue,
            ExactArithmetic => rated(problem, exact::solve(problem, basis.as_ref(), work, context)),
            _ => {
                let second;
                (second, has_breach) = by_simplex(problem, remedy, basis.as_ref(), pivots, context);
                second
            }
        };
        let status = second.status;
        context
            .log(format_args!("the answer is {level:?}; {remedy:?} gives {status:?} in {} pivots", second.iterations));
        iterations += second.iterations;
        basis = second.basis.clone().or(basis);
        let has_verdict = new_level > Trust::Unproven && !status.is_limit();
        refined |= has_verdict;
        if level == Trust::Doubtful && has_verdict && confirms(&second, &best) {
            break;
        }
        if new_level > Trust::Unproven && (level == Trust::Unproven || overrules(problem, &second, &best)) {
            (level, best) = (if remedy == ExactArithmetic { Trust::Firm } else { new_level }, second);
        }
    }
    if level == Trust::Unproven {
        best = Outcome::new(context.stop().unwrap_or(Status::Numerical), method);
    }
    (best.method, best.iterations) = (method, iterations);
    moved_within_bounds(problem, best)
}

fn rated(problem: &Problem, outcome: Outcome) -> (Outcome, Trust) {
    let level = trust(problem, &outcome);
    (outcome, level)
}

/// `outcome` with its optimum moved within the bounds, if it still passes then. Under a penalty, the least breach of a
/// bound shows in the objective.
fn moved_within_bounds(problem: &Problem, mut outcome: Outcome) -> Outcome {
    if let (Some(x), Some(y)) = (&outcome.point, &outcome.duals) {
        let moved = within_bounds(problem, x);
        if moved != *x && verify::point(problem, &moved).and_then(|()| verify::optimality(problem, &moved, y)).is_ok() {
            (outcome.bound, outcome.point) = (problem.objective_at(&moved), Some(moved));
        }
    }
    outcome
}

/// Whether `second` shows that the interior point `first` is optimal. That stays, as no vertex was asked for.
fn confirms(second: &Outcome, first: &Outcome) -> bool {
    (first.status, second.status) == (Status::Optimal, Status::Optimal)
        && (first.basis.is_none() && second.basis.is_some())
        && (first.bound - second.bound).abs() <= SAME_OPTIMUM * second.bound.abs().max(1.0)
}

/// Whether `second`, which was computed with more care, replaces `first`. Both pass verification.
fn overrules(problem: &Problem, second: &Outcome, first: &Outcome) -> bool {
    match (&second.farkas, &first.point) {
        // Data typed to a few digits are often infeasible in their last ones, which is not what their author meant.
        (Some(farkas), Some(x)) => {
            verify::farkas_margin(problem, farkas) > FEASIBILITY
                || verify::point(problem, &within_bounds(problem, x)).is_err()
        }
        _ => !second.status.is_limit(),
    }
}

/// The outcome of a remedy with its trust, and whether refinement failed.
fn by_simplex(
    problem: &Problem,
    remedy: Remedy,
    basis: Option<&Basis>,
    pivots: u64,
    context: &Context,
) -> ((Outcome, Trust), bool) {
    let (simplex, basis, method) = match remedy {
        Remedy::Rescaling => (Simplex::magnified(problem), basis, Method::DualSimplex),
        Remedy::NoScaling => (Simplex::unscaled(problem), basis, Method::DualSimplex),
        Remedy::Restart => (Simplex::new(problem), None, Method::PrimalSimplex),
        _ => (Simplex::new(problem), basis, Method::DualSimplex),
    };
    let mut simplex = prepare(simplex, basis, method, context);
    if matches!(remedy, Remedy::NoScaling | Remedy::Restart) {
        simplex.set_tolerances(Tolerances::STRICT);
    }
    let limits = |simplex: &Simplex| Limits { iterations: pivots.saturating_sub(simplex.iterations()), ..Limits::NONE };
    let status = match basis {
        Some(_) => simplex.solve_warm(limits(&simplex), context),
        None if method == Method::PrimalSimplex => simplex.solve_primal(limits(&simplex), context),
        None => simplex.solve_dual(limits(&simplex), context),
    };
    let plain = outcome_of(&mut simplex, status, problem, method);
    if plain.status.is_limit() {
        return (rated(problem, plain), false);
    }
    let status = simplex.refine(status, limits(&simplex), context);
    let mut outcome = rated(problem, outcome_of(&mut simplex, status, problem, method));
    if outcome.1 == Trust::Unproven || !overrules(problem, &outcome.0, &plain) {
        outcome = Some(rated(problem, plain)).filter(|plain| plain.1 > Trust::Unproven).unwrap_or(outcome);
    }
    outcome.0.iterations = simplex.iterations();
    (outcome, status == LpStatus::Stopped(Status::Numerical))
}
