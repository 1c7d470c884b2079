//! Constraints and conditions: comparisons, and `!`, `&&`, `||`, `=>` and `<=>` on them, binding in that order.

use proc_macro2::{Delimiter, Group};

use super::cursor::{Cursor, contents};
use super::expr::{expr, unexpected};
use super::{Parser, words};
use crate::ast::{Argument, Comparison, Form, Node, Relation, Rule, Style};
use crate::diagnostic::{Extent, Result, fail, nearest};

/// The most implications or equivalences in a row, as in `a => b => …`, which no brackets count.
const MAX_IMPLICATIONS: usize = 32;

/// A condition inside an expression, where the first error ends the parse.
pub fn condition(cursor: &mut Cursor<'_>) -> Result<Form> {
    let mut parser = Parser::default();
    let form = parser.form(cursor)?;
    parser.errors.into_iter().next().map_or(Ok(form), Err)
}

/// The condition that is all of a group.
pub fn grouped_condition(group: &Group) -> Result<Form> {
    let tokens = contents(group);
    let mut cursor = Cursor::new(&tokens, group.span());
    let form = condition(&mut cursor)?;
    if cursor.is_empty() { Ok(form) } else { Err(unexpected(&cursor, "`)`")) }
}

fn formed(rule: Rule, cursor: &Cursor<'_>, start: Cursor<'_>) -> Form {
    Form { rule, extent: Extent::of(cursor.since(start)) }
}

/// `<=>`, which Rust reads as two tokens.
fn at_equivalence(cursor: &Cursor<'_>) -> bool {
    cursor.is("<=") && cursor.ahead(2).is(">")
}

/// Whether a condition can end here.
pub fn ends_condition(cursor: &Cursor<'_>) -> bool {
    let operator = ["&&", "||", "=>", ","].iter().any(|operator| cursor.is(operator));
    cursor.at_end() || operator || at_equivalence(cursor) || cursor.is_word("for")
}

impl Parser {
    pub(super) fn form(&mut self, cursor: &mut Cursor<'_>) -> Result<Form> {
        let start = *cursor;
        let mut form = self.implication(cursor, 0)?;
        for count in 0.. {
            if !at_equivalence(cursor) {
                break;
            }
            if count == MAX_IMPLICATIONS {
                return fail(cursor.extent(3), "there are too many equivalences in a row");
            }
            cursor.skip(3);
            let sides = Box::new([form, self.implication(cursor, 0)?]);
            form = formed(Rule::Iff(sides), cursor, start);
        }
        Ok(form)
    }

    fn implication(&mut self, cursor: &mut Cursor<'_>, count: usize) -> Result<Form> {
        let start = *cursor;
        let premise = self.joined(cursor, false)?;
        if count == MAX_IMPLICATIONS && cursor.is("=>") {
            return fail(cursor.extent(2), "there are too many implications in a row");
        }
        if !cursor.eat("=>") {
            return Ok(premise);
        }
        let operand = ["<=", ">=", "==", "+", "-", "*", "/"].iter().any(|operator| cursor.ahead(1).is(operator));
        let consequence = match cursor.group(Delimiter::Brace).filter(|_| !operand) {
            Some(group) => {
                cursor.skip(1);
                Form { rule: Rule::Block(self.block(group)), extent: group.span().into() }
            }
            None => self.implication(cursor, count + 1)?,
        };
        if matches!(&consequence.rule, Rule::Is(value) if value.literal().is_some()) {
            let message = "a constraint needs `<=`, `>=` or `==`; `=>` means \"implies\", and \"at least\" is `>=`";
            return fail(consequence.extent, message);
        }
        Ok(formed(Rule::Implies(Box::new([premise, consequence])), cursor, start))
    }

    /// Conditions joined by `&&` if `all`, and else by `||`.
    fn joined(&mut self, cursor: &mut Cursor<'_>, all: bool) -> Result<Form> {
        let (start, mut operands) = (*cursor, Vec::new());
        while operands.is_empty() || cursor.eat(if all { "&&" } else { "||" }) {
            operands.push(if all { self.negation(cursor)? } else { self.joined(cursor, true)? });
        }
        if operands.len() == 1 {
            return Ok(operands.remove(0));
        }
        Ok(formed(
            Rule::Join { all, operands: operands.into_iter().map(Argument::single).collect(), call: false },
            cursor,
            start,
        ))
    }

    fn negation(&mut self, cursor: &mut Cursor<'_>) -> Result<Form> {
        let (start, mut negated) = (*cursor, false);
        while cursor.eat("!") {
            negated = !negated;
        }
        let inner = *cursor;
        let rule = self.atom(cursor)?;
        let form = formed(rule, cursor, inner);
        Ok(if negated { formed(Rule::Not(Box::new(form)), cursor, start) } else { form })
    }

    fn atom(&mut self, cursor: &mut Cursor<'_>) -> Result<Rule> {
        let after = cursor.ahead(1);
        let parentheses = after.group(Delimiter::Parenthesis);
        let group = cursor.group(Delimiter::None).or(cursor.group(Delimiter::Parenthesis));
        if let Some(group) = group.filter(|_| ends_condition(&after)) {
            let inner = grouped_condition(group).map(|form| form.rule);
            let rule = inner.or_else(|error| super::leaf::alone(&cursor.rest()[..1]).map(Rule::Is).map_err(|_| error));
            cursor.skip(1);
            return rule;
        }
        if cursor.is_word("either") && after.ahead(usize::from(parentheses.is_some())).group(Delimiter::Brace).is_some()
        {
            return self.either(cursor);
        }
        if super::statement::branches_over_constraints(*cursor) {
            return Ok(Rule::Block(vec![self.control_flow(cursor)?]));
        }
        if let Some(rule) = words::form(cursor)? {
            return Ok(rule);
        }
        comparison(cursor)
    }

    fn either(&mut self, cursor: &mut Cursor<'_>) -> Result<Rule> {
        let keyword = cursor.extent(1);
        cursor.skip(1);
        let style = match cursor.eat_group(Delimiter::Parenthesis) {
            None => Style::Auto,
            Some(group) if group.stream().to_string() == "hull" => Style::Hull,
            Some(group) if group.stream().to_string() == "big_m" => Style::BigM,
            Some(group) => return fail(group.span(), "write `either(hull)`, `either(big_m)` or just `either`"),
        };
        let mut blocks = Vec::new();
        loop {
            let Some(group) = cursor.eat_group(Delimiter::Brace) else {
                return fail(
                    cursor.extent(1),
                    "each alternative is a block, as in `either { a <= b; } or { b <= a; }`",
                );
            };
            blocks.push(self.block(group));
            if !cursor.eat_word("or") {
                break;
            }
        }
        let slip = cursor.ident().is_some_and(|word| word == "else" || nearest(&word.to_string(), ["or"]).is_some());
        if slip && cursor.ahead(1).group(Delimiter::Brace).is_some() {
            return fail(cursor.extent(1), "the blocks of `either` are joined by `or`");
        }
        if blocks.len() < 2 {
            return fail(keyword, "`either` needs at least two blocks, as in `either { a <= b; } or { b <= a; }`");
        }
        Ok(Rule::Either { style, blocks })
    }
}

/// Two or three expressions with comparisons between them, or one alone.
fn comparison(cursor: &mut Cursor<'_>) -> Result<Rule> {
    let (mut sides, mut comparisons) = (vec![expr(cursor)?], Vec::<Comparison>::new());
    while let Some(next) = comparator(cursor)? {
        let extent = next.extent;
        match comparisons[..] {
            [_, _] => return fail(extent, "a chain has at most three parts; start another constraint here"),
            [first] if first.rises().is_none() || first.rises() != next.rises() => {
                let message = "a chain is `lo <= e <= hi` or `hi >= e >= lo`, without changing direction; write anything \
                               else as two constraints";
                return fail(extent, message);
            }
            _ => comparisons.push(next),
        }
        sides.push(expr(cursor)?);
    }
    if !comparisons.is_empty() {
        return Ok(Rule::Compare { sides, comparisons });
    }
    if !ends_condition(cursor) {
        return Err(unexpected(cursor, "`<=`, `>=` or `==`"));
    }
    let value = sides.remove(0);
    Ok(match value.node {
        Node::Truth(form) => form.rule,
        _ => Rule::Is(value),
    })
}

/// The comparison that comes next, if one does.
pub fn comparator(cursor: &mut Cursor<'_>) -> Result<Option<Comparison>> {
    if at_equivalence(cursor) || cursor.is("=>") {
        return Ok(None);
    }
    let operators = [
        ("<=", Relation::AtMost, false),
        (">=", Relation::AtLeast, false),
        ("==", Relation::Equal, false),
        ("!=", Relation::Equal, true),
        ("<", Relation::AtLeast, true),
        (">", Relation::AtMost, true),
    ];
    for (operator, relation, negated) in operators {
        let extent = cursor.extent(operator.len());
        if cursor.eat(operator) {
            return Ok(Some(Comparison { operator, relation, negated, extent }));
        }
    }
    let mistakes = [
        ("=<", "\"at most\" is written `<=`"),
        ("=", "an equation is written `==`; to name an expression, write `expr name = …;`"),
    ];
    match mistakes.iter().find(|mistake| cursor.is(mistake.0)) {
        Some((operator, message)) => fail(cursor.extent(operator.len()), *message),
        None => Ok(None),
    }
}
