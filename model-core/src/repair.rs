//! What every search does with a point that it is unsure of: rounding it, stating the continuous problem that its
//! discrete choices leave, and following a ray from it.

use crate::problem::{Constraint, Logic, Matrix, Parts, Problem, Row, SosKind};
use crate::tolerance::FEASIBILITY;

/// Rounding that moves a value by less than this leaves the rows as they were.
const UNMOVED: f64 = 1e-9;

/// How far along a ray the user's lazy rows are tried. Not far beyond the last, whole numbers stop being exact.
const DISTANCES: [f64; 10] = [0.0, 1.0, 1e2, 1e4, 1e6, 1e8, 1e10, 1e12, 1e14, 1e15];

/// Moves `point` into its bounds, rounds its integers, and zeroes what the constraints count as zero. True if either
/// of the last two moved it by more than noise.
pub fn round(problem: &Problem, point: &mut [f64]) -> bool {
    let mut moved = false;
    let mut set = |value: &mut f64, to: f64| {
        moved |= (*value - to).abs() > UNMOVED;
        *value = to + 0.0;
    };
    for (j, value) in point.iter_mut().enumerate() {
        *value = value.max(problem.lower()[j]).min(problem.upper()[j]);
        if problem.integer()[j] {
            set(value, value.round());
        }
    }
    for j in switched_columns(problem) {
        if point[j].abs() <= FEASIBILITY {
            set(&mut point[j], 0.0);
        }
    }
    moved
}

/// The columns for which a constraint tells zero from nonzero.
pub fn switched_columns(problem: &Problem) -> impl Iterator<Item = usize> {
    let columns = problem.constraints().flat_map(|constraint| match constraint {
        Constraint::Sos(set) => &set.members[..],
        Constraint::Semicontinuous(semi) => std::slice::from_ref(&semi.column),
        _ => &[],
    });
    columns.map(|&j| j as usize)
}

/// What is left of `problem`, with the `extra` rows, once the discrete choices of a [rounded](round) point are fixed.
/// Global constraints and cones stay.
pub fn fix_choices(problem: &Problem, point: &[f64], extra: &[Row]) -> Problem {
    let (mut lower, mut upper) = (problem.lower().to_vec(), problem.upper().to_vec());
    let mut confine =
        |j: usize, least: f64, most: f64| (lower[j], upper[j]) = (lower[j].max(least), upper[j].min(most));
    (0..point.len()).filter(|&j| problem.integer()[j]).for_each(|j| confine(j, point[j], point[j]));
    let (mut rows, mut kept) = (Vec::new(), Logic::default());
    for constraint in problem.constraints() {
        match constraint {
            Constraint::Indicator(it) | Constraint::ImpliedIndicator(it) => {
                rows.extend(it.when.holds(point).then_some(&it.row));
            }
            Constraint::Disjunction(_) => {}
            Constraint::Sos(set) => {
                let size = |place: usize| set.members.get(place).map_or(0.0, |&j| point[j as usize].abs());
                let width = usize::from(set.kind == SosKind::Two);
                let window = |place: usize| size(place) + width as f64 * size(place + 1);
                let first = (0..set.members.len()).max_by(|&a, &b| window(a).total_cmp(&window(b))).unwrap_or(0);
                let outside = |&place: &usize| place < first || place > first + width || size(place) == 0.0;
                (0..set.members.len()).filter(outside).for_each(|place| confine(set.members[place] as usize, 0.0, 0.0));
            }
            Constraint::Semicontinuous(semi) => {
                let j = semi.column as usize;
                if point[j] == 0.0 { confine(j, 0.0, 0.0) } else { confine(j, semi.lower, semi.upper) }
            }
            global => kept.push(global),
        }
    }
    let mut parts = restricted(problem, (lower, upper), rows.into_iter().chain(extra));
    if !kept.is_discrete() {
        parts.integer = vec![false; point.len()].into();
    }
    Parts { logic: kept.into(), ..parts }.into_problem()
}

/// The pieces of `problem` with other bounds and further rows.
pub fn restricted<'r>(
    problem: &Problem,
    (lower, upper): (Vec<f64>, Vec<f64>),
    rows: impl IntoIterator<Item = &'r Row>,
) -> Parts {
    let mut parts = Parts { lower: lower.into(), upper: upper.into(), ..Parts::of(problem) };
    let mut rows = rows.into_iter().peekable();
    if rows.peek().is_none() {
        return parts;
    }
    let old = problem.matrix().rows();
    let (mut starts, mut indices, mut values) = (old.starts.to_vec(), old.indices.to_vec(), old.values.to_vec());
    let (mut row_lower, mut row_upper) = (problem.row_lower().to_vec(), problem.row_upper().to_vec());
    let mut terms = Vec::new();
    for row in rows {
        terms.clone_from(&row.terms);
        terms.sort_unstable_by_key(|term| term.0);
        for &(column, value) in terms.iter().filter(|term| term.1 != 0.0) {
            indices.push(column);
            values.push(value);
        }
        starts.push(indices.len());
        row_lower.push(row.lower);
        row_upper.push(row.upper);
    }
    parts.matrix = Matrix::from_rows(problem.num_columns(), starts, indices, values);
    (parts.row_lower, parts.row_upper) = (row_lower.into(), row_upper.into());
    parts
}

/// What became of a point on a ray, or of the ray.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reception {
    /// Rounding spoilt it, so the user was not asked.
    Unusable,
    /// The user's lazy rows allow it.
    Accepted,
    /// It breaks a lazy row.
    Rejected,
}

/// Offers `show` ever farther points on a ray, until one is rejected. Nothing can prove that no row lies beyond them,
/// so the ray shares the fate of the farthest. They lie whole multiples of `ray` from `start`, unless nearer than one.
pub fn follow_ray(start: &[f64], ray: &[f64], mut show: impl FnMut(Vec<f64>) -> Reception) -> Reception {
    let longest = ray.iter().fold(0.0, |longest: f64, step| longest.max(step.abs()));
    let mut last = Reception::Unusable;
    for distance in DISTANCES {
        let multiple = if distance >= longest { (distance / longest).floor() } else { distance / longest };
        last = show(start.iter().zip(ray).map(|(x, step)| x + multiple * step).collect());
        if last == Reception::Rejected {
            break;
        }
    }
    last
}
