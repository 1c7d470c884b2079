//! Reads sums of terms.

use super::columns::{Batch, column};
use super::cursor::{Cursor, is_infinity};
use super::{ONE, keywords};
use crate::io::draft::Draft;
use crate::io::error::{Quoted, Result, fail};
use crate::io::quadratic::Products;

const NEXT_CONSTRAINT: &str = "is read as the start of a constraint, and not as more of the right-hand side above";

/// Where an expression stands, which decides how it ends.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Objective,
    /// Before a relation, which ends it.
    Left,
    /// After a relation with only a constant before it: a range's middle, perhaps.
    Middle,
    /// After a relation, where a new line may begin the next constraint.
    Right,
}

/// Appends the linear terms of an expression to `terms` and the others to `products`, and gives its constant.
pub(super) fn read(
    cursor: &mut Cursor,
    place: Place,
    draft: &mut Draft,
    terms: &mut Vec<(u32, f64)>,
    products: &mut Products,
) -> Result<f64> {
    let (mut batch, mut has_terms, mut constant) = (Batch::default(), false, 0.0);
    let mut runs_on = matches!(place, Place::Objective | Place::Left);
    loop {
        let sign = cursor.sign();
        let number = cursor.number()?;
        let factor = sign * number.unwrap_or(1.0);
        let multiplied = number.is_some() && cursor.eat("*");
        match cursor.peek_name() {
            Some(name) if number.is_none() && is_infinity(name) => {
                cursor.advance(name.len());
                constant += sign * f64::INFINITY;
            }
            Some(name) if number.is_none() || multiplied || takes_factor(cursor, place, draft) => {
                if cursor.starts_line() && cursor.at_margin && keywords::section(cursor, &draft.columns).is_some() {
                    return Err(cursor.expected("a term"));
                }
                cursor.advance(name.len());
                if factor.is_infinite() {
                    fail!("the coefficient of {} is infinite", Quoted(name));
                }
                if name == ONE {
                    constant += factor;
                } else {
                    batch.push(name, factor, draft, terms)?;
                    has_terms = true;
                }
            }
            None if cursor.peek() == b'['
                && (number.is_none() || matches!(place, Place::Objective | Place::Left) || !cursor.starts_line()) =>
            {
                batch.flush(draft, terms)?;
                quadratic(cursor, factor, place, draft, products)?;
                has_terms = true;
            }
            next if number.is_some() && !multiplied => {
                constant += factor;
                let may_run_on = place == Place::Middle || has_terms;
                if next.is_some() && may_run_on && !begins_other(cursor, draft) {
                    draft.warnings.add(cursor.line, cursor.word(), NEXT_CONSTRAINT);
                }
            }
            _ => return Err(cursor.expected("a number or a variable")),
        }
        if matches!(cursor.peek(), b'*' | b'^') {
            fail!("a product of variables belongs inside `[ … ]`, which in the objective `/ 2` follows");
        }
        if !cursor.at_sign() {
            break;
        }
        if !runs_on && cursor.starts_line() {
            let next_constraint = leads_to_relation(*cursor);
            runs_on = !next_constraint || (place == Place::Middle && has_terms);
            if next_constraint && has_terms {
                let reading = match runs_on {
                    true => "is read as more of the range above; to begin a constraint here, give it a name",
                    false => NEXT_CONSTRAINT,
                };
                draft.warnings.add(cursor.line, cursor.word(), reading);
            }
            if !runs_on {
                break;
            }
        }
    }
    batch.flush(draft, terms)?;
    if constant.is_nan() {
        fail!("infinities of both signs are added up");
    }
    Ok(constant)
}

/// Whether the name at `cursor` is multiplied by the number before it, and does not begin something else.
#[inline]
fn takes_factor(cursor: &Cursor, place: Place, draft: &Draft) -> bool {
    match (place, cursor.starts_line()) {
        (Place::Objective | Place::Left, false) => true,
        (Place::Middle | Place::Right, true) => false,
        _ => !begins_other(cursor, draft),
    }
}

/// Whether the name at `cursor` is a keyword or a label.
fn begins_other(cursor: &Cursor, draft: &Draft) -> bool {
    let mut after = *cursor;
    // A label may hold signs, so to look for one at every term of `2x+3y+…` would take quadratic time.
    let is_label =
        if cursor.starts_line() { after.label().is_some() } else { after.name().is_ok() && after.peek() == b':' };
    is_label || keywords::section(cursor, &draft.columns).is_some()
}

/// Whether the signed terms at `cursor` are followed by a relation.
fn leads_to_relation(mut cursor: Cursor) -> bool {
    while cursor.at_sign() {
        cursor.sign();
        if cursor.number().is_ok_and(|number| number.is_some()) {
            cursor.eat("*");
        }
        if let Some(name) = cursor.peek_name() {
            cursor.advance(name.len());
        } else if cursor.eat("[") {
            while !cursor.eat("]") {
                let before = cursor.rest.len();
                cursor.sign();
                _ = (cursor.number(), cursor.eat("*"), cursor.eat("^"));
                cursor.peek_name().inspect(|name| cursor.advance(name.len()));
                if cursor.rest.len() == before {
                    return false;
                }
            }
        }
    }
    cursor.at_relation()
}

/// Reads `[ … ]`, and any divisor, into `products`.
fn quadratic(cursor: &mut Cursor, factor: f64, place: Place, draft: &mut Draft, products: &mut Products) -> Result<()> {
    let (line, first) = (cursor.line, products.len());
    cursor.advance(1);
    while !cursor.eat("]") {
        if products.len() > first && !cursor.at_sign() {
            return Err(cursor.expected("`+`, `-` or `]`"));
        }
        let value = cursor.sign() * cursor.number()?.unwrap_or(1.0);
        cursor.eat("*");
        let i = column(draft, cursor.name()?)?;
        // SCIP has written products with no `*`.
        let j = if cursor.eat("*") || cursor.peek_name().is_some() {
            column(draft, cursor.name()?)?
        } else if cursor.eat("^") && cursor.number()? == Some(2.0) {
            i
        } else {
            fail!("a term inside `[ … ]` is a square, `x ^ 2`, or a product, `x * y`");
        };
        products.push((i, j, value));
    }
    let divisor = if cursor.eat("/") {
        cursor.number()?.filter(|&divisor| divisor > 0.0).ok_or_else(|| cursor.expected("`] / 2`"))?
    } else {
        if place == Place::Objective {
            draft.warnings.add(line, "[", "has no `/ 2` after its `]`, so its terms are not halved");
        }
        1.0
    };
    if place == Place::Objective {
        // The objective holds ½ xᵀQx, where a square meets Q once and a product twice.
        for (i, j, value) in products.drain(..) {
            draft.add_symmetric(i, j, value * (factor * if i == j { 2.0 } else { 1.0 } / divisor));
        }
    } else {
        products[first..].iter_mut().for_each(|product| product.2 *= factor / divisor);
    }
    Ok(())
}
