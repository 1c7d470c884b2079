//! A starting point after Mehrotra's: least-squares solutions of the primal and dual equations, moved well inside the
//! bounds.

use super::iterate::Iterate;
use super::kkt::{Kkt, Regularisation};
use super::standard::Standard;
use super::tolerance;
use super::vector::dot;

/// The least starting value of a slack or its dual, so that data that are all zero still start inside.
const FLOOR: f64 = 0.1;
/// A slack this many times the median belongs to a bound that says nothing about the size of the solution.
const FAR: f64 = 1e3;

/// The starting point, with `τ = 1`. `None` if the factorisation fails.
pub(super) fn starting_point(form: &Standard, kkt: &mut Kkt<'_>) -> Option<Iterate> {
    let (n, bounded) = (form.num_columns(), form.bounded);
    let regularisation = Regularisation {
        bounded: 0.0,
        free: 0.0,
        rows: tolerance::ROW_REGULARISATION,
        curvature: 0.0,
        inflation: tolerance::START_INFLATION,
    };
    if !kkt.factor(&vec![1.0; n], regularisation) {
        return None;
    }
    let mut at = Iterate::zero(form);
    at.tau = 1.0;

    // The solution of the rows that is nearest to the smallest point within the bounds.
    let mut right = vec![0.0; n];
    for (j, entry) in right.iter_mut().enumerate().take(bounded) {
        let upper = if j < form.boxed { -form.h[bounded + j] } else { f64::INFINITY };
        *entry = -form.h[j].max(0.0).min(upper);
    }
    right.extend(&form.b);
    kkt.solve_roughly(&right, &mut at.xy);
    at.s.iter_mut().zip(&form.h).for_each(|(s, h)| *s = -h);
    form.add_to_bounds(&mut at.s, 1.0, &at.xy[..n]);

    // The row duals that leave the least of the gradient there.
    right.fill(0.0);
    (0..n).for_each(|j| right[j] = form.c[j] + form.hessian_times(j, at.x()));
    let mut least = vec![0.0; right.len()];
    kkt.solve_roughly(&right, &mut least);
    at.xy[n..].copy_from_slice(&least[n..]);
    for (j, gradient) in right.iter().enumerate().take(bounded) {
        let reduced = gradient - form.a.dot(j, &least[n..]);
        if j < form.boxed {
            (at.z[j], at.z[bounded + j]) = (reduced.max(0.0), (-reduced).max(0.0));
        } else {
            at.z[j] = reduced;
        }
    }
    move_inside(&mut at.s, &mut at.z);
    Some(at)
}

/// Reflects the slacks and their duals to be positive, and shifts them until their products are of like size.
fn move_inside(s: &mut [f64], z: &mut [f64]) {
    if s.is_empty() {
        return;
    }
    let mut capped: Vec<f64> = s.iter().map(|s| s.abs()).collect();
    let far = FAR * (FLOOR + *capped.select_nth_unstable_by(s.len() / 2, f64::total_cmp).1);
    // A shift by the worst breach, as in Mehrotra's rule, would let one penalty or one huge row set the size of all.
    for (values, cap) in [(&mut *s, far), (&mut *z, f64::INFINITY)] {
        let shift = FLOOR + values.iter().map(|value| value.abs().min(cap)).sum::<f64>() / values.len() as f64;
        values.iter_mut().for_each(|value| *value = value.abs() + shift);
    }
    capped.copy_from_slice(s);
    let far = FAR * *capped.select_nth_unstable_by(s.len() / 2, f64::total_cmp).1;
    capped.iter_mut().zip(&*s).for_each(|(capped, s)| *capped = s.min(far));
    let half = 0.5 * dot(&capped, z);
    let (primal, dual) = (half / z.iter().sum::<f64>(), half / capped.iter().sum::<f64>());
    for ((s, z), capped) in s.iter_mut().zip(z).zip(capped) {
        *s += primal;
        *z = (*z + dual) * (capped + primal) / *s;
    }
}
