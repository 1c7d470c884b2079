//! `var`, `expr`, `part` and objectives.

use proc_macro2::{Delimiter, Group, TokenStream};

use super::condition::comparator;
use super::cursor::{Cursor, contents};
use super::expr::{expr, passed, table, unexpected};
use super::{generator, rust};
use crate::ast::{Domain, Head, Kind, Length};
use crate::diagnostic::{Result, fail, nearest};

pub const SENSES: [&str; 4] = ["minimize", "maximize", "minimise", "maximise"];

pub fn head(cursor: &mut Cursor<'_>) -> Result<Head> {
    let Some(name) = cursor.ident() else {
        return fail(cursor.extent(1), "expected a name here, as in `var x >= 0, <= 5;` or `expr total = …;`");
    };
    if rust::is_keyword(name) {
        return fail(name.span(), format!("`{name}` is a Rust keyword, so it cannot be a field; choose another name"));
    }
    cursor.skip(1);
    let head = match cursor.eat_group(Delimiter::Bracket) {
        Some(group) => generator::family(name.clone(), group)?,
        None => Head { name: name.clone(), generators: Vec::new(), parts: Vec::new(), by: false },
    };
    if cursor.group(Delimiter::Bracket).is_some() {
        return fail(cursor.extent(1), format!("all the sets go in one pair of brackets: `{name}[i in …, j in …]`"));
    }
    Ok(head)
}

/// What follows `var`.
pub fn variable(cursor: &mut Cursor<'_>) -> Result<Kind> {
    let head = head(cursor)?;
    if cursor.eat_word("in") {
        let values = table(rust::expression_until(cursor, "the variable's values", |_| false)?, 1);
        return Ok(Kind::Var { head, domain: Domain::Finite(values), lower: None, upper: None });
    }
    let domain = if cursor.eat(":") { domain(cursor)? } else { Domain::Real };
    let (mut lower, mut upper) = (None, None);
    loop {
        let comma = cursor.eat(",");
        let operator = cursor.extent(2);
        let bound = match comparator(cursor)?.map(|comparison| (comparison.operator, comparison.extent)) {
            Some((">=", _)) => &mut lower,
            Some(("<=", _)) => &mut upper,
            Some(("==", _)) => return fail(operator, "to fix a variable, give it both bounds: `>= 3, <= 3`"),
            Some((_, strict)) => return fail(strict, "a bound is `>=` or `<=`; write anything else as a constraint"),
            None if comma => {
                return fail(cursor.extent(1), "expected `>= …` or `<= …` here; each variable has a `var` of its own");
            }
            None if cursor.is(":") => {
                return fail(operator, "the kind comes before the bounds: `var x: integer >= 0;`");
            }
            None if cursor.ahead(1).at_end() && self::domain(&mut { *cursor }).is_ok() => {
                return fail(cursor.extent(1), "a kind follows the name and a `:`, as in `var x: integer >= 0;`");
            }
            None => return Ok(Kind::Var { head, domain, lower, upper }),
        };
        if bound.replace(expr(cursor)?).is_some() {
            return fail(operator, "this bound is given twice; a variable has one `>=` and one `<=`");
        }
    }
}

fn domain(cursor: &mut Cursor<'_>) -> Result<Domain> {
    let optional = cursor.eat_word("optional");
    if optional || cursor.is_word("interval") {
        let Some(group) = cursor.ahead(1).group(Delimiter::Parenthesis).filter(|_| cursor.is_word("interval")) else {
            return fail(cursor.extent(1), "write `interval(length)` or `optional interval(shortest..=longest)`");
        };
        cursor.skip(2);
        return Ok(Domain::Interval { optional, length: length(group)? });
    }
    let word = cursor.ident().map(ToString::to_string).unwrap_or_default();
    let domain = match word.as_str() {
        "real" => Domain::Real,
        "integer" => Domain::Integer,
        "binary" => Domain::Binary,
        "semicontinuous" => Domain::Semicontinuous,
        _ => {
            let near = match word.to_lowercase().as_str() {
                "bin" | "bool" | "boolean" => Some("binary"),
                "int" | "i32" | "i64" | "u32" | "u64" | "usize" => Some("integer"),
                "f64" | "f32" | "float" | "continuous" => Some("real"),
                _ => nearest(&word, ["real", "integer", "binary", "semicontinuous", "interval", "optional"]),
            };
            let message = match near {
                Some(near) => format!("`{word}` is not a kind of variable; did you mean `{near}`?"),
                None => "a variable is `real`, `integer`, `binary`, `semicontinuous` or an `interval(length)`".into(),
            };
            return fail(cursor.extent(1), message);
        }
    };
    cursor.skip(1);
    Ok(domain)
}

fn length(group: &Group) -> Result<Length> {
    let tokens = contents(group);
    let mut cursor = Cursor::new(&tokens, group.span());
    if cursor.is_empty() || cursor.is("..") {
        return fail(
            group.span(),
            "an interval has a length, as in `interval(3)`, or a range of them, as in `interval(0..=5)`",
        );
    }
    let first = expr(&mut cursor)?;
    let included = cursor.eat("..=");
    let length = match included || cursor.eat("..") {
        false => Length::One(first),
        true if cursor.is_empty() && !included => Length::Range(first, None),
        true => Length::Range(first, Some((expr(&mut cursor)?, included))),
    };
    if cursor.is_empty() { Ok(length) } else { Err(unexpected(&cursor, "`..=`")) }
}

/// What follows `part`.
pub fn part(cursor: &mut Cursor<'_>) -> Result<Kind> {
    let head = head(cursor)?;
    let (equals, extent) = (!cursor.is("==") && cursor.eat("="), cursor.extent(1));
    let at_arguments = |next: &Cursor<'_>| next.at_end() || next.group(Delimiter::Parenthesis).is_some();
    let path = cursor.until(|next| at_arguments(next) || next.is("::") && next.ahead(2).is("<"));
    let generics: TokenStream = cursor.until(at_arguments).iter().cloned().collect();
    let typed = generics.is_empty() || syn::parse2::<syn::ExprPath>(quote::quote!(build #generics)).is_ok();
    let built = path.last().is_some_and(|last| last.to_string() == "build") && path.len() > 1;
    match (rust::path(path), cursor.eat_group(Delimiter::Parenthesis)) {
        (Ok(model), Some(group)) if equals && typed && !built => {
            let question = cursor.peek().cloned().filter(|_| cursor.eat("?"));
            Ok(Kind::Part { head, model, generics, arguments: passed(group)?, question })
        }
        _ => fail(
            extent,
            format!("a part is a named model with its arguments, as in `part {} = Battery(&spec);`", head.name),
        ),
    }
}

/// What follows `expr`.
pub fn named_expression(cursor: &mut Cursor<'_>) -> Result<Kind> {
    let head = head(cursor)?;
    if cursor.is("==") || !cursor.eat("=") {
        return fail(cursor.extent(1), format!("expected `=` here, as in `expr {} = …;`", head.name));
    }
    Ok(Kind::Expr { head, value: expr(cursor)? })
}

pub fn objective(cursor: &mut Cursor<'_>) -> Result<Kind> {
    let then = cursor.eat_word("then");
    let Some(keyword) = cursor.ident().filter(|word| SENSES.iter().any(|sense| word == sense)) else {
        return fail(cursor.extent(1), "`then` is followed by `minimize` or `maximize`");
    };
    cursor.skip(1);
    if cursor.is_colon() || cursor.ident().is_some() && cursor.ahead(1).is_colon() {
        let extent = cursor.extent(if cursor.is_colon() { 1 } else { 2 });
        return fail(extent, format!("an objective has no name or `:`; write `{keyword} …;`"));
    }
    let value = expr(cursor)?;
    if cursor.at_relation() {
        return fail(cursor.extent(2), "an objective has no relation; end it with `;` and write the constraint apart");
    }
    Ok(Kind::Objective { then, maximize: keyword.to_string().starts_with("max"), keyword: keyword.clone(), value })
}
