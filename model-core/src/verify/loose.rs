//! A problem with cones can be unbounded and have no ray: to maximise `√x`, `x` must outgrow its root.
//!
//! A column that can run off at no cost, and only eases its constraints as it does, can meet some of them whatever the
//! other columns are. The problem without those has the same infimum, so a ray of that one proves this one unbounded.

use crate::problem::{Constraint, Logic, Parts, Problem};

/// The most times that dropping constraints may free further columns.
const ROUNDS: usize = 16;

/// By column, whether it may still fall, and rise, without end and without harm.
struct Open(Vec<[bool; 2]>);

impl Open {
    /// Notes that a sum with these terms must not fall.
    fn hold_up(&mut self, terms: impl Iterator<Item = (usize, f64)>) {
        terms.filter(|term| term.1 != 0.0).for_each(|(j, value)| self.0[j][usize::from(value < 0.0)] = false);
    }

    /// Whether some column can raise such a sum without end.
    fn raises(&self, mut terms: impl Iterator<Item = (usize, f64)>) -> bool {
        terms.any(|(j, value)| self.0[j][usize::from(value > 0.0)])
    }
}

fn signed(terms: &[(u32, f64)], sign: f64) -> impl Iterator<Item = (usize, f64)> {
    terms.iter().map(move |&(j, value)| (j as usize, sign * value))
}

/// `problem` without the rows and cones that such columns can meet, if there is a cone among them.
pub fn loosened(problem: &Problem) -> Option<Problem> {
    let (mut lower, mut upper) = (problem.row_lower().to_vec(), problem.row_upper().to_vec());
    let mut cones: Vec<_> = problem.cones().iter().collect();
    let others = || problem.constraints().filter(|it| !matches!(it, Constraint::Cone(_)));
    let row = |i: usize, sign: f64| problem.matrix().rows().get(i).iter().map(move |(j, value)| (j, sign * value));
    for _ in 0..ROUNDS {
        let bounds = problem.lower().iter().zip(problem.upper());
        let mut open = Open(bounds.map(|(lower, upper)| [lower.is_infinite(), upper.is_infinite()]).collect());
        open.hold_up(problem.cost().iter().map(|cost| -cost).enumerate());
        problem.hessian().inspect(|hessian| hessian.for_each_entry(|j, _, _| open.0[j] = [false; 2]));
        others().for_each(|constraint| constraint.for_each_column(|j| open.0[j as usize] = [false; 2]));
        for (limits, sign) in [(&lower, 1.0), (&upper, -1.0)] {
            (0..limits.len()).filter(|&i| limits[i].is_finite()).for_each(|i| open.hold_up(row(i, sign)));
        }
        for cone in &cones {
            cone.entries().iter().for_each(|entry| open.hold_up(signed(&entry.terms, 1.0)));
            cone.tail().iter().for_each(|entry| open.hold_up(signed(&entry.terms, -1.0)));
        }
        let (before, mut has_dropped) = (cones.len(), false);
        cones.retain(|cone| {
            let grows = |k: usize| open.raises(signed(&cone.heads()[k].terms, 1.0));
            let is_positive = |k: usize| cone.heads()[k].terms.is_empty() && cone.heads()[k].constant > 0.0;
            let heads = 0..cone.heads().len();
            !(heads.clone().any(grows) && heads.into_iter().all(|k| grows(k) || is_positive(k)))
        });
        for (limits, sign) in [(&mut lower, 1.0), (&mut upper, -1.0)] {
            for (_, limit) in
                limits.iter_mut().enumerate().filter(|(i, limit)| limit.is_finite() && open.raises(row(*i, sign)))
            {
                (*limit, has_dropped) = (-sign * f64::INFINITY, true);
            }
        }
        if !has_dropped && cones.len() == before {
            break;
        }
    }
    (cones.len() < problem.cones().len()).then(|| {
        let logic = others().chain(cones.into_iter().map(Constraint::Cone)).collect::<Logic>().into();
        Parts { row_lower: lower.into(), row_upper: upper.into(), logic, ..Parts::of(problem) }.into_problem()
    })
}
