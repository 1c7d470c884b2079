//! Equations in integers also hold modulo a prime, where the terms that it divides vanish. Gaussian elimination on what
//! is left finds the residues of single columns, and pairs of binaries that are equal or opposite. No LP sees these:
//! `x + y + z = 2k + 1` says nothing to it while `k` may be a fraction.

use std::collections::BTreeMap;

use crate::presolve::approx::Approx;
use crate::presolve::interval::Side;
use crate::presolve::matrix::Entry;
use crate::presolve::schedule::Technique;
use crate::presolve::workspace::{Halt, Verdict, Workspace};

const PRIMES: [i64; 4] = [2, 3, 5, 7];

/// The terms that the elimination for one prime may touch: so many, and this many more for each that it starts with.
const WORK: (usize, usize) = (20_000, 1000);

/// The most terms that it may touch in any case.
const MOST_WORK: usize = 10_000_000;

/// Numbers up to this size keep their residues through a division in floating point.
const LARGEST: f64 = 1e6;

/// `Σ terms ≡ limit`, with the terms in order of their columns.
#[derive(Clone, Default)]
struct Congruence {
    terms: Vec<(usize, i64)>,
    limit: i64,
}

impl Congruence {
    /// Cancels the term at `place` with `pivot`, whose first term is 1 times that column. Returns the work.
    fn cancel(&mut self, place: usize, pivot: &Self, prime: i64) -> usize {
        let factor = prime - self.terms[place].1;
        self.terms.extend(pivot.terms.iter().map(|&(j, value)| (j, factor * value)));
        let work = self.terms.len();
        self.terms.sort_by_key(|term| term.0);
        self.terms.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        self.limit += factor * pivot.limit;
        self.multiply(1, prime);
        work
    }

    fn multiply(&mut self, factor: i64, prime: i64) {
        self.terms.iter_mut().for_each(|term| term.1 = (factor * term.1).rem_euclid(prime));
        self.terms.retain(|term| term.1 != 0);
        self.limit = (factor * self.limit).rem_euclid(prime);
    }
}

pub struct Congruences;

impl Technique for Congruences {
    const NAME: &str = "congruences";

    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        let equations: Vec<Congruence> = (0..model.rows.len()).filter_map(|i| model.whole_equation(i)).collect();
        for prime in PRIMES {
            let loses_a_term = |equation: &&Congruence| equation.terms.iter().any(|term| term.1 % prime == 0);
            let system = equations.iter().filter(loses_a_term).cloned().collect();
            for congruence in eliminate(system, prime, model)? {
                model.impose(&congruence, prime)?;
            }
        }
        Ok(())
    }
}

/// The system in reduced echelon form, as far as the work allows.
fn eliminate(system: Vec<Congruence>, prime: i64, model: &mut Workspace<'_>) -> Verdict<Vec<Congruence>> {
    let size: usize = system.iter().map(|congruence| congruence.terms.len()).sum();
    let (mut pivots, mut work) = (BTreeMap::<usize, Congruence>::new(), 0);
    let budget = (WORK.0 + WORK.1 * size).min(MOST_WORK);
    for mut next in system {
        next.multiply(1, prime);
        while let Some(pivot) = next.terms.first().and_then(|term| pivots.get(&term.0)).filter(|_| work < budget) {
            work += next.cancel(0, pivot, prime);
        }
        match next.terms.first() {
            None if next.limit != 0 => return Err(Halt::Infeasible(None)),
            None => {}
            Some(&(column, value)) => {
                next.multiply((1..prime).find(|inverse| inverse * value % prime == 1).unwrap_or(1), prime);
                pivots.entry(column).or_insert(next);
            }
        }
    }
    let mut reduced = BTreeMap::<usize, Congruence>::new();
    while let Some((column, mut next)) = pivots.pop_last() {
        let mut place = 1;
        while place < next.terms.len() && work < budget {
            match reduced.get(&next.terms[place].0) {
                Some(pivot) => work += next.cancel(place, pivot, prime),
                None => place += 1,
            }
        }
        reduced.insert(column, next);
    }
    model.spend_apart(work);
    Ok(reduced.into_values().collect())
}

impl Workspace<'_> {
    /// Row `i` in small whole numbers without a common divisor, if it is an equation in integers.
    fn whole_equation(&self, i: usize) -> Option<Congruence> {
        let (row, entries) = (&self.rows[i], self.matrix.row(i));
        let step = (row.limits.is_point() && entries.len() >= 2).then(|| self.common_step(i))??;
        let limit = self.steps_within_limits(i, step).filter(|limits| limits.is_point())?.lower();
        let is_exact = |value: f64| value.abs() <= LARGEST && value == value.round();
        (is_exact(limit) && entries.iter().all(|entry| is_exact(entry.value / step))).then(|| {
            let mut terms: Vec<_> = entries.iter().map(|entry| (entry.index(), (entry.value / step) as i64)).collect();
            terms.sort_unstable();
            Congruence { terms, limit: limit as i64 }
        })
    }

    /// Draws the conclusion from a congruence of one or two terms, of which the first has the coefficient 1.
    fn impose(&mut self, Congruence { terms, limit }: &Congruence, prime: i64) -> Verdict {
        match terms[..] {
            [(j, _)] => {
                for side in Side::BOTH {
                    let bounds = self.columns[j].bounds;
                    if bounds[side].abs() <= LARGEST {
                        let excess = (side.sign() as i64 * (bounds[side] as i64 - limit)).rem_euclid(prime) as f64;
                        if excess > bounds.width() {
                            return Err(Halt::Infeasible(None));
                        }
                        self.tighten(j, side, Approx::datum(bounds[side] - side.sign() * excess));
                    }
                }
            }
            [(j, _), (k, _)] if prime == 2 && self.columns[j].is_binary() && self.columns[k].is_binary() => {
                let terms = [Entry::new(j, 1.0), Entry::new(k, if *limit == 0 { -1.0 } else { 1.0 })];
                self.add_row(&terms, [Approx::datum(*limit as f64); 2]);
            }
            _ => {}
        }
        Ok(())
    }
}
