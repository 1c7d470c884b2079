//! Finds the cone that a quadratic row states.
//!
//! With its limit as an upper one, the row is convex if its products are a sum of squares. It is also a cone if they
//! are that but for one term `−t²` or `−p·q` whose variables stand nowhere else in the row and have a known sign.

use hashbrown::HashMap;

use super::{Products, QuadraticRow};
use crate::io::draft::Rows;
use crate::io::error::{FileError, Quoted, Result};
use crate::io::names::NameTable;
use crate::problem::{Affine, Cone};
use crate::squares::sum_of_squares;
use crate::tolerance::ROUNDING;

/// The most columns that an error names.
const NAMED: usize = 3;

/// By column, whether it is known to be at least zero, and at most zero.
pub(in crate::io) struct Signs(Vec<[bool; 2]>);

impl Signs {
    /// What the bounds and the rows with one entry say.
    pub fn new(lower: &[f64], upper: &[f64], rows: &Rows) -> Self {
        let mut signs: Vec<_> = lower.iter().zip(upper).map(|(&lower, &upper)| [lower >= 0.0, upper <= 0.0]).collect();
        for (i, row) in rows.matrix.rows().iter().enumerate().filter(|(_, row)| row.len() == 1) {
            let (known, flipped) = (&mut signs[row.indices[0] as usize], usize::from(row.values[0] < 0.0));
            known[flipped] |= rows.lower[i] >= 0.0;
            known[1 - flipped] |= rows.upper[i] <= 0.0;
        }
        Self(signs)
    }

    /// The factor, 1 or −1, that keeps a column from being negative.
    fn of(&self, column: u32) -> Option<f64> {
        self.0[column as usize].iter().zip([1.0, -1.0]).find_map(|(&known, sign)| known.then_some(sign))
    }
}

impl QuadraticRow {
    /// The cone that holds exactly where the row does, or why there is none. The row has a finite limit.
    pub fn cone(&self, name: &str, signs: &Signs, columns: &NameTable) -> Result<Cone> {
        let refusal =
            |cause: String| FileError::new(format!("the quadratic constraint {} is not convex: {cause}", Quoted(name)));
        let names = |list: &[u32]| {
            list.iter().take(NAMED).map(|&j| Quoted(columns.name(j)).to_string()).collect::<Vec<_>>().join(", ")
        };
        if self.row.lower.is_finite() && self.row.upper.is_finite() {
            let kind = if self.row.lower == self.row.upper { "it is an equation" } else { "it has two limits" };
            return Err(refusal(kind.into()));
        }
        let (sign, limit) = (self.sign(), if self.sign() > 0.0 { self.row.upper } else { self.row.lower });
        let rest = Affine::new(self.row.terms.iter().map(|&(j, value)| (j, sign * value)), -sign * limit);
        let mut products: Products = self.products.iter().map(|&(i, j, value)| (i, j, sign * value)).collect();
        let heads = concave_term(&products).map(|place| products.remove(place));
        let wrong_way = |list: &[u32]| refusal(format!("it curves the wrong way in {}", names(list)));
        let forms = sum_of_squares(&products).map_err(|list| wrong_way(&list))?;
        let completed = complete_squares(&forms, &rest);
        let Some((p, q, value)) = heads else {
            return Ok(match completed {
                Some((tail, constant)) if constant < 0.0 => Cone::plain(Affine::constant((-constant).sqrt()), tail),
                Some((tail, 0.0)) => Cone::plain(Affine::default(), tail),
                _ => {
                    let tail = forms.into_iter().map(|terms| Affine::new(terms, 0.0));
                    Cone::rotated(Affine::combination(&[(-1.0, &rest)]), Affine::constant(0.5), tail)
                }
            });
        };
        let both: &[u32] = if p == q { &[p] } else { &[p, q] };
        let (mut tail, constant) = completed.filter(|it| it.1 >= 0.0).ok_or_else(|| wrong_way(both))?;
        tail.extend((constant > 0.0).then(|| Affine::constant(constant.sqrt())));
        let head = |j: u32, size: f64| signs.of(j).map(|sign| Affine::new([(j, sign * size)], 0.0));
        match (head(p, if p == q { (-value).sqrt() } else { value.abs() }), head(q, 0.5)) {
            (Some(t), _) if p == q => Ok(Cone::plain(t, tail)),
            (Some(p), Some(q)) if p.terms[0].1 * q.terms[0].1 * value < 0.0 => Ok(Cone::rotated(p, q, tail)),
            (Some(_), Some(_)) => Err(wrong_way(both)),
            _ => Err(refusal(format!("it is a cone only if a bound keeps {} from changing sign", names(both)))),
        }
    }
}

/// The place of a negative square or of a product, whose columns are in no other product.
fn concave_term(products: &Products) -> Option<usize> {
    let mut mentions: HashMap<u32, usize> = HashMap::new();
    products.iter().flat_map(|it| [it.0, it.1]).for_each(|j| *mentions.entry(j).or_default() += 1);
    products.iter().position(|&(i, j, value)| match i == j {
        true => value < 0.0 && mentions[&i] == 2,
        false => mentions[&i] == 1 && mentions[&j] == 1,
    })
}

/// The sum of the squared `forms` and `rest` as other squares and a constant, if that leaves no linear term. Each form
/// has a column that no later one has, which settles its shift.
fn complete_squares(forms: &[Vec<(u32, f64)>], rest: &Affine) -> Option<(Vec<Affine>, f64)> {
    let last: HashMap<u32, usize> =
        forms.iter().enumerate().flat_map(|(k, form)| form.iter().map(move |it| (it.0, k))).collect();
    // By column, what is left of its coefficient and the size of what that was summed from.
    let mut left: HashMap<u32, (f64, f64)> = rest.terms.iter().map(|&(j, value)| (j, (value, value.abs()))).collect();
    let (mut tail, mut constant, mut size) = (Vec::new(), rest.constant, rest.constant.abs());
    for (k, form) in forms.iter().enumerate() {
        let own = form.iter().filter(|term| last[&term.0] == k);
        let &(column, pivot) = own.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
        let shift = 0.5 * left.get(&column).map_or(0.0, |it| it.0) / pivot;
        for &(j, value) in form.iter().filter(|_| shift != 0.0) {
            let (coefficient, size) = left.entry(j).or_default();
            (*coefficient, *size) = (*coefficient - 2.0 * shift * value, *size + (2.0 * shift * value).abs());
        }
        (constant, size) = (constant - shift * shift, size + shift * shift);
        tail.push(Affine::new(form.iter().copied(), shift));
    }
    let is_complete = size.is_finite() && left.values().all(|(coefficient, size)| coefficient.abs() <= ROUNDING * size);
    is_complete.then(|| (tail, if constant.abs() <= f64::EPSILON * size { 0.0 } else { constant }))
}
