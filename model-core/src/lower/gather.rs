//! Restates a model's `square`s and `quadratic`s so that they lower to few cones, well scaled. Columns and rows keep
//! their numbers.
//!
//! - Those that stand only in the last objective go into its Hessian. The column of a compound square becomes its
//!   residual, so that a long sum is not multiplied out.
//! - Those that always stand together in the same proportions become one sum of squares, in the column of the last.
//! - A sum of squares that is alone under a limit becomes a norm under the limit's root. A solver's tolerance then
//!   applies to a length, so that a cap of 1e-8 on a variance means what it says.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::function::{Convex, Function};
use crate::sum::merged;
use crate::written::{Clause, Meaning, SparseRows, Written};

/// Coefficients whose ratios differ by no more than this share are in one proportion, computed twice.
const SAME_RATIO: f64 = 1e-12;

/// A small limit is scaled up towards 1, but by no more than this, as it may be what rounding left of a zero.
const MOST_SCALING: f64 = 1e12;

/// Where a column stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Row(usize),
    Form(u32),
    Objective(usize),
}

/// A definition, by its position, with its coefficient in each place of its group.
type Member = (usize, Vec<f64>);

/// The restated model.
pub(super) struct Gathered {
    pub(super) model: Written,
    /// For each row whose limit has changed, the derivative of the new limit by the old.
    pub(super) dual_scales: Vec<(usize, f64)>,
    /// By column, what its coefficients are to be multiplied by.
    factors: Vec<f64>,
}

/// The restated model, unless it has no squares.
pub(super) fn gather(model: &Written) -> Option<Gathered> {
    let groups = Some(model).filter(|model| model.has_convex).map(groups).filter(|groups| !groups.is_empty())?;
    let mut gathered =
        Gathered { model: model.clone(), dual_scales: Vec::new(), factors: vec![1.0; model.num_columns()] };
    let mut clauses: HashMap<u32, Vec<usize>> = HashMap::new();
    for (position, clause) in model.clauses.iter().enumerate() {
        if let Clause::Row { form, .. } = clause {
            clauses.entry(*form).or_default().push(position);
        }
    }
    for (places, mut members) in groups {
        if places == [Place::Objective(model.objectives.len() - 1)] {
            members.retain(|member| !gathered.move_to_hessian(model, member.0, member.1[0]));
        }
        let Some(largest) = members.iter().map(|member| member.1[0].abs()).reduce(f64::max) else { continue };
        let unit = match places[..] {
            [Place::Row(i)] if model.matrix().rows().get(i).indices.len() == members.len() => {
                gathered.take_root_of_row(i, largest)
            }
            [Place::Form(form)] if model.forms.get(form).terms.indices.len() == members.len() => {
                // A strict comparison needs its whole values.
                let whole = model.is_whole_sum(model.forms.get(form).scaled(1.0));
                clauses.get(&form).filter(|_| !whole).and_then(|all| gathered.take_root_of_clauses(all, largest))
            }
            _ => None,
        };
        let all_whole = members.iter().all(|member| model.definitions[member.0].whole);
        let in_forms = places.iter().any(|place| matches!(place, Place::Form(_)));
        match (unit, &places[..]) {
            (Some(unit), _) => gathered.merge(model, &members, unit, true),
            // A sum that is whole must stay so wherever it may be negated, as that is strict.
            (None, [Place::Form(_)]) if is_whole(model, &members, 1.0) => gathered.merge(model, &members, 1.0, false),
            (None, [_, _, ..]) if all_whole && in_forms && !is_whole(model, &members, largest) => {}
            (None, _) => gathered.merge(model, &members, largest, false),
        }
    }
    gathered.rescale();
    Some(gathered)
}

/// The squares that are used, in groups that stand in the same places in the same proportions.
fn groups(model: &Written) -> Vec<(Vec<Place>, Vec<Member>)> {
    let mut uses: Vec<Option<Vec<(Place, f64)>>> = vec![None; model.num_columns()];
    for definition in &model.definitions {
        if let Some((Convex::Square | Convex::Quadratic(_), _)) = definition.convex() {
            uses[definition.column as usize] = Some(Vec::new());
        }
    }
    let mut note = |place: Place, terms: &mut dyn Iterator<Item = (usize, f64)>| {
        terms
            .filter(|term| term.1 != 0.0)
            .for_each(|(j, value)| uses[j].iter_mut().for_each(|all| all.push((place, value))));
    };
    model.matrix().rows().iter().enumerate().for_each(|(i, row)| note(Place::Row(i), &mut row.iter()));
    let mut is_named = vec![false; model.forms.len() as usize];
    model.named.iter().for_each(|named| is_named[named.form as usize] = true);
    for form in (0..model.forms.len()).filter(|&form| !is_named[form as usize]) {
        note(Place::Form(form), &mut model.forms.get(form).terms.iter());
    }
    for (rank, objective) in model.objectives.iter().enumerate() {
        note(Place::Objective(rank), &mut objective.cost.iter().copied().enumerate());
    }

    let (mut groups, mut by_places) = (Vec::<(Vec<Place>, Vec<Member>)>::new(), HashMap::<Vec<Place>, usize>::new());
    for (position, definition) in model.definitions.iter().enumerate() {
        let Some(uses) = uses[definition.column as usize].take().filter(|uses| !uses.is_empty()) else { continue };
        let (places, values): (Vec<_>, Vec<_>) = uses.into_iter().unzip();
        match by_places.get(&places).copied().filter(|&group| in_proportion(&groups[group].1[0].1, &values)) {
            Some(group) => groups[group].1.push((position, values)),
            None => {
                by_places.insert(places.clone(), groups.len());
                groups.push((places, vec![(position, values)]));
            }
        }
    }
    groups
}

/// Whether the members' sum in their first place is a whole multiple of `unit`.
fn is_whole(model: &Written, members: &[Member], unit: f64) -> bool {
    members.iter().all(|(position, values)| model.definitions[*position].whole && (values[0] / unit).fract() == 0.0)
}

/// Whether one list is a positive multiple of the other.
fn in_proportion(first: &[f64], second: &[f64]) -> bool {
    let ratio = second[0] / first[0];
    first.iter().zip(second).all(|(a, b)| (b / a - ratio).abs() < SAME_RATIO * ratio)
}

/// Replaces the one finite limit on squares, whose largest weight is given, by its root. Gives the unit that they are
/// then counted in, and the derivative of the new limit by the old.
fn take_root(lower: &mut f64, upper: &mut f64, largest: f64) -> Option<(f64, f64)> {
    let limit = match (lower.is_finite(), upper.is_finite()) {
        (true, false) => lower,
        (false, true) => upper,
        _ => return None,
    };
    let unit = Some(limit.abs()).filter(|size| (largest / MOST_SCALING..largest).contains(size)).unwrap_or(largest);
    *limit = (limit.abs() / unit).sqrt().copysign(*limit);
    Some((unit, 0.5 / (unit * limit.abs())))
}

impl Gathered {
    fn take_root_of_row(&mut self, row: usize, largest: f64) -> Option<f64> {
        let (lower, upper) = (Arc::make_mut(&mut self.model.row_lower), Arc::make_mut(&mut self.model.row_upper));
        let (unit, slope) = take_root(&mut lower[row], &mut upper[row], largest)?;
        self.dual_scales.push((row, slope));
        Some(unit)
    }

    /// The clauses are copies of one.
    fn take_root_of_clauses(&mut self, clauses: &[usize], largest: f64) -> Option<f64> {
        clauses.iter().try_fold(largest, |_, &clause| match &mut self.model.clauses[clause] {
            Clause::Row { lower, upper, .. } => Some(take_root(lower, upper, largest)?.0),
            _ => None,
        })
    }

    /// Makes the last member stand for all: their sum in this `unit`, or the `root` of that.
    fn merge(&mut self, original: &Written, members: &[Member], unit: f64, root: bool) {
        let first = self.model.forms.len();
        for (position, values) in members {
            let definition = &original.definitions[*position];
            let (function, forms) = definition.convex().expect("a member is a square");
            self.push_roots(original, function, forms, (values[0].abs() / unit).sqrt());
            self.factors[definition.column as usize] = 0.0;
        }
        if self.model.forms.len() == first {
            self.model.forms.push([], 0.0);
        }
        let ((last, values), forms) = (&members[members.len() - 1], first..self.model.forms.len());
        let (function, coefficient) = if root { (Convex::Norm, 1.0) } else { (Convex::Square, unit) };
        let carrier = &mut self.model.definitions[*last];
        carrier.meaning = Meaning::Apply(Function::Convex(function), forms);
        carrier.whole = !root && is_whole(original, members, unit);
        self.factors[carrier.column as usize] = coefficient / values[0].abs();
    }

    /// Appends the forms whose squares add up to a function, each times `scale`.
    fn push_roots(&mut self, original: &Written, function: &Convex, forms: Range<u32>, scale: f64) {
        let mut push = |weights: &[(u32, f64)]| {
            let parts = weights.iter().map(|&(k, weight)| (original.forms.get(forms.start + k), scale * weight));
            let terms = merged(parts.clone().flat_map(|(form, weight)| form.scaled(weight)));
            self.model.forms.push(terms, parts.fold(0.0, |sum, (form, weight)| sum + weight * form.constant));
        };
        match function {
            Convex::Quadratic(form) => form.factor().iter().flatten().for_each(|row| push(row)),
            _ => (0..forms.len() as u32).for_each(|k| push(&[(k, 1.0)])),
        }
    }

    /// Moves a definition with this `cost` into the Hessian of the last objective. False if that would be dense.
    fn move_to_hessian(&mut self, original: &Written, position: usize, cost: f64) -> bool {
        let (definition, last) = (&original.definitions[position], self.model.objectives.len() - 1);
        let (function, forms) = definition.convex().expect("a member is a square");
        let (y, objective) = (definition.column, &mut self.model.objectives[last]);
        let argument = |k: usize| original.forms.get(forms.start + k as u32);
        match function {
            Convex::Quadratic(form) if (0..forms.len()).all(|k| argument(k).terms.indices.len() <= 1) => {
                let linear = Arc::make_mut(&mut objective.cost);
                for (a, b, weight) in form.entries().map(|(i, j, q)| (argument(i), argument(j), cost * q)) {
                    for (one, other) in [(a, b), (b, a)] {
                        one.scaled(weight * other.constant).for_each(|(j, value)| linear[j as usize] += value);
                    }
                    objective.squares.extend(a.scaled(weight).zip(b.scaled(1.0)).map(|(a, b)| (a.0, b.0, a.1 * b.1)));
                    objective.offset += weight * a.constant * b.constant;
                }
            }
            Convex::Square if forms.len() == 1 => match (argument(0).terms.indices, argument(0).terms.values) {
                (&[j], &[value]) if argument(0).constant == 0.0 => objective.squares.push((j, j, cost * value * value)),
                _ => {
                    objective.squares.push((y, y, cost));
                    let residual = &mut self.model.definitions[position];
                    (residual.meaning, residual.whole) = (Meaning::Apply(Function::Identity, forms.clone()), false);
                }
            },
            _ => return false,
        }
        self.factors[y as usize] = 0.0;
        true
    }

    fn rescale(&mut self) {
        let (model, mut rows) = (&mut self.model, SparseRows::default());
        rows.append_rescaled(model.matrix().rows(), &self.factors);
        model.rows = rows.into_matrix(model.num_columns()).into();
        model.forms = model.forms.rescaled(&self.factors);
        for objective in &mut model.objectives {
            Arc::make_mut(&mut objective.cost).iter_mut().zip(&self.factors).for_each(|(cost, factor)| *cost *= factor);
        }
    }
}
