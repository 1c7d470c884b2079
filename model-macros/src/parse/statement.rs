//! Lists of statements. One that does not parse is reported and passed over, so that the rest are still read.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

use super::cursor::{Cursor, contents};
use super::declaration::{self, SENSES};
use super::expr::unexpected;
use super::generator::generators;
use super::{Parser, branch, leaf, rust};
use crate::ast::{Kind, Statement};
use crate::diagnostic::{Diagnostic, Extent, Result, fail, nearest};

const KEYWORDS: [&str; 13] =
    ["var", "expr", "part", "match", "let", "minimize", "maximize", "then", "for", "if", "either", "sos1", "sos2"];

impl Parser {
    /// The statements between braces, where the last needs no `;`.
    pub(super) fn block(&mut self, group: &Group) -> Vec<Statement> {
        self.statements(Cursor::new(&contents(group), group.span()), false)
    }

    pub(super) fn statements(&mut self, mut cursor: Cursor<'_>, top_level: bool) -> Vec<Statement> {
        let mut all = Vec::new();
        while !cursor.is_empty() {
            if cursor.eat(";") {
                continue;
            }
            let docs = self.docs(&mut cursor);
            let start = cursor;
            let kind = self.statement(&mut cursor).unwrap_or_else(|error| {
                let slip = misspelt_keyword(start);
                let declares = ["var", "expr", "part"].iter().any(|&word| start.is_word(word) || slip == Some(word));
                self.errors.push(slip.map_or(error, |keyword| {
                    let written = rust::text(&start.rest()[..1]);
                    Diagnostic::new(start.extent(1), format!("`{written}` is not a keyword; did you mean `{keyword}`?"))
                }));
                cursor = skip_statement(start);
                Kind::Broken(start.ahead(1).ident().filter(|name| declares && !rust::is_keyword(name)).cloned())
            });
            let tokens = cursor.since(start);
            let braced =
                matches!(tokens.last(), Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace);
            let ended = braced || matches!(kind, Kind::Let(_) | Kind::Broken(_));
            if !(ended || cursor.eat(";") || cursor.is_empty() && !top_level) {
                self.missing_semicolon(&mut cursor);
            }
            let errors = if top_level { std::mem::take(&mut self.errors) } else { Vec::new() };
            all.push(Statement { kind, extent: Extent::of(tokens), text: rust::text(tokens), docs, errors });
        }
        all
    }

    /// Reports what follows a whole statement in place of its `;`.
    fn missing_semicolon(&mut self, cursor: &mut Cursor<'_>) {
        let mut relation = *cursor;
        relation.until(|next| [";", "<=", ">=", "==", "=>"].iter().any(|operator| next.is(operator)));
        let keyword = KEYWORDS.iter().chain(&SENSES).any(|word| cursor.is_word(word)) || cursor.is("#");
        let trailing_clause = cursor.is_word("for") || cursor.is_word("if");
        let has_block = cursor.clone().until(Cursor::at_end).iter().any(is_brace);
        let operator = matches!(cursor.peek(), Some(TokenTree::Punct(_))) && !cursor.is("!") && !cursor.is("#");
        let starts_statement = if trailing_clause { has_block } else { keyword || has_block || !relation.at_end() };
        if cursor.is_empty() || starts_statement && !operator {
            self.errors.push(Diagnostic::new(cursor.previous(), "expected `;` after this, to end the statement"));
        } else if cursor.eat(",") {
            self.errors.push(Diagnostic::new(cursor.previous(), "a statement ends with `;`, not `,`"));
        } else {
            self.errors.push(unexpected(cursor, "`;`"));
            cursor.until(Cursor::at_end);
        }
    }

    fn docs(&mut self, cursor: &mut Cursor<'_>) -> TokenStream {
        let mut docs = TokenStream::new();
        while let Some(group) = cursor.ahead(1).group(Delimiter::Bracket).filter(|_| cursor.is("#")) {
            if Cursor::new(&contents(group), group.span()).is_word("doc") {
                docs.extend(rust::attributes(&cursor.rest()[..2]).map_err(|error| self.errors.push(error)).ok());
            } else {
                self.errors.push(Diagnostic::new(cursor.extent(2), "a statement takes doc comments but no attributes"));
            }
            cursor.skip(2);
        }
        docs
    }

    fn statement(&mut self, cursor: &mut Cursor<'_>) -> Result<Kind> {
        let (start, after) = (*cursor, cursor.ahead(1));
        let brackets = usize::from(after.group(Delimiter::Bracket).is_some());
        let named = cursor.ident().is_some() && after.ahead(brackets).is_colon();
        let declares = matches!(after.peek(), Some(TokenTree::Ident(_) | TokenTree::Literal(_)));
        let word = cursor.ident().map(ToString::to_string).unwrap_or_default();
        match word.as_str() {
            sense if sense == "then" && !named || SENSES.contains(&sense) => declaration::objective(cursor),
            "var" | "expr" if declares => {
                cursor.skip(1);
                if word == "var" { declaration::variable(cursor) } else { declaration::named_expression(cursor) }
            }
            "part" if after.ident().is_some_and(|name| name != "as") => {
                cursor.skip(1);
                declaration::part(cursor)
            }
            "let" => {
                cursor.until(Cursor::at_end);
                if !cursor.eat(";") {
                    return fail(cursor.previous(), "expected `;` after this, to end the statement");
                }
                rust::local(cursor.since(start)).map(Kind::Let)
            }
            "for" => {
                cursor.skip(1);
                let generators = generators(cursor, |next| next.group(Delimiter::Brace).is_some())?;
                Ok(Kind::For { generators, body: self.body(cursor)? })
            }
            "if" | "match" if !continues_as_value(*cursor) => self.control_flow(cursor).map(|statement| statement.kind),
            "subject" | "such" if declares => {
                fail(cursor.extent(2), "constraints need no heading; write each as a statement, as in `x + y <= 3;`")
            }
            _ => {
                let head = named.then(|| declaration::head(cursor)).transpose()?;
                cursor.skip(usize::from(named));
                Ok(Kind::Constraint { head, form: self.form(cursor)? })
            }
        }
    }

    /// An `if` or a `match` around statements.
    pub(super) fn control_flow(&mut self, cursor: &mut Cursor<'_>) -> Result<Statement> {
        let start = *cursor;
        let kind = if cursor.eat_word("match") {
            let subject = rust::condition_until(cursor, branch::at_brace)?;
            Kind::Match(subject, branch::arms(cursor, |cursor| self.arm(cursor))?)
        } else {
            self.branches(cursor)?
        };
        Ok(statement_of(kind, cursor.since(start)))
    }

    fn arm(&mut self, cursor: &mut Cursor<'_>) -> Result<Vec<Statement>> {
        let start = *cursor;
        let unit = cursor.group(Delimiter::Parenthesis).filter(|group| group.stream().is_empty());
        if let Some(group) = cursor.group(Delimiter::Brace).or(unit) {
            cursor.skip(1);
            return Ok(self.block(group));
        }
        let kind = self.statement(cursor)?;
        if !(cursor.is_empty() || cursor.is(",") || cursor.since(start).last().is_some_and(is_brace)) {
            return Err(unexpected(cursor, "`,`"));
        }
        Ok(vec![statement_of(kind, cursor.since(start))])
    }

    fn branches(&mut self, cursor: &mut Cursor<'_>) -> Result<Kind> {
        let mut branches = Vec::new();
        while cursor.eat_word("if") {
            let condition = rust::condition_until(cursor, |next| next.group(Delimiter::Brace).is_some())?;
            branches.push((Some(condition), self.body(cursor)?));
            if !cursor.eat_word("else") {
                return Ok(Kind::If(branches));
            }
        }
        branches.push((None, self.body(cursor)?));
        Ok(Kind::If(branches))
    }

    fn body(&mut self, cursor: &mut Cursor<'_>) -> Result<Vec<Statement>> {
        match cursor.eat_group(Delimiter::Brace) {
            Some(group) => Ok(self.block(group)),
            None => fail(cursor.previous(), "expected `{ … }` after this"),
        }
    }
}

fn statement_of(kind: Kind, tokens: &[TokenTree]) -> Statement {
    Statement {
        kind,
        extent: Extent::of(tokens),
        text: rust::text(tokens),
        docs: TokenStream::new(),
        errors: Vec::new(),
    }
}

/// Whether the `if` or `match` here is an operand, because arithmetic or a comparison goes on after it.
fn continues_as_value(start: Cursor<'_>) -> bool {
    let mut end = start;
    leaf::skip_blocks(&mut end);
    let operator = ["<", ">", "==", "!=", "+", "/", "%", "=>"].iter().any(|operator| end.is(operator));
    // These two can also start the next statement.
    let complete = start.is_word("match") || end.since(start).iter().any(|token| token.to_string() == "else");
    let ambiguous = complete && (end.is("-") || end.is("*"));
    operator || end.is(".") || end.is_word("as") || ambiguous && !states_anything(start, end)
}

/// Whether the branches between two places have a comparison or a `;` of their own, as a value has not.
fn states_anything(start: Cursor<'_>, end: Cursor<'_>) -> bool {
    fn block(tokens: &[TokenTree], arms: bool) -> bool {
        let mut cursor = Cursor::new(tokens, proc_macro2::Span::call_site());
        let (mut in_head, mut in_let) = (arms, false);
        while let Some(token) = cursor.peek() {
            match token {
                TokenTree::Ident(word) if word == "let" && !in_head => in_let = true,
                TokenTree::Ident(word) if word == "if" => in_head = true,
                _ if in_let => in_let = !cursor.is(";"),
                TokenTree::Group(group) if is_brace(token) && block(&contents(group), false) => return true,
                _ if is_brace(token) => in_head = arms && !cursor.ahead(1).is_word("else"),
                _ if cursor.is("=>") || cursor.is(",") => in_head = arms && cursor.is(","),
                _ if !in_head && (cursor.is(";") || cursor.at_relation()) => return true,
                _ => {}
            }
            cursor.skip(1);
        }
        false
    }
    let stating = |token: &TokenTree| matches!(token, TokenTree::Group(group) if is_brace(token) && block(&contents(group), start.is_word("match")));
    end.since(start).iter().any(stating)
}

/// Whether an `if` or a `match` starts here whose branches are constraints.
pub(super) fn branches_over_constraints(start: Cursor<'_>) -> bool {
    (start.is_word("if") || start.is_word("match")) && !continues_as_value(start)
}

fn is_brace(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
}

/// The keyword that a statement which did not parse seems to have been meant to start with.
fn misspelt_keyword(start: Cursor<'_>) -> Option<&'static str> {
    let (word, after) = (start.ident()?.to_string(), start.ahead(1));
    let mut relation = after;
    relation.until(|next| [";", "<", ">", "=", "!="].iter().any(|operator| next.is(operator)));
    let juxtaposed = matches!(after.peek(), Some(TokenTree::Ident(_) | TokenTree::Literal(_))) && !after.is_word("as");
    if KEYWORDS.iter().chain(&SENSES).any(|keyword| *keyword == word)
        || !(juxtaposed || after.peek().is_some_and(is_brace) || relation.at_end() && word.len() > 3)
    {
        return None;
    }
    match word.as_str() {
        "min" => Some("minimize"),
        "max" => Some("maximize"),
        "variable" => Some("var"),
        _ => nearest(&word, KEYWORDS),
    }
}

/// The cursor after the statement at `start`, whatever is wrong with it.
fn skip_statement(start: Cursor<'_>) -> Cursor<'_> {
    let mut cursor = start.ahead(1);
    let control = ["for", "if", "match"].iter().any(|word| start.is_word(word));
    loop {
        cursor.until(|next| next.is(";") || control && next.peek().is_some_and(is_brace));
        if cursor.eat_group(Delimiter::Brace).is_none() || !cursor.is_word("else") {
            return cursor;
        }
    }
}
