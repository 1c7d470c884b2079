//! What a name means where it stands.

use proc_macro2::{Delimiter, Ident, TokenTree};

use super::{Checker, Declared, Degree};
use crate::ast::{Head, Holds, Kind, Rust, Values};
use crate::diagnostic::nearest;

/// What a name of the block declares.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Variable(Values),
    Interval { optional: bool },
    Expression(Values),
    Part,
}

impl Sort {
    /// Its keyword, and the word for it.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Variable(_) | Self::Interval { .. } => ("var", "variable"),
            Self::Expression(_) => ("expr", "expression"),
            Self::Part => ("part", "part"),
        }
    }
}

/// Whether a piece of Rust mentions a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mention {
    None,
    /// Only types could tell.
    Unsure,
    Sure,
}

impl Checker {
    /// Notes what a statement will declare, so that an earlier use of it is not taken for data.
    pub(super) fn announce(&mut self, kind: &Kind) {
        match kind {
            Kind::Var { head: Head { name, .. }, .. } | Kind::Broken(Some(name)) => {
                self.announce_name(name, Sort::Variable(Values::Unknown));
            }
            Kind::Expr { head, .. } => self.announce_name(&head.name, Sort::Expression(Values::Unknown)),
            Kind::Part { head, .. } => self.announce_name(&head.name, Sort::Part),
            _ => {}
        }
    }

    fn announce_name(&mut self, name: &Ident, sort: Sort) {
        if !self.declared.iter().any(|declared| declared.name == *name) {
            let (name, degree) = (name.clone(), Degree::Binary);
            self.declared.push(Declared {
                name,
                sort,
                used: false,
                parts: None,
                degree,
                visible: false,
                bends: Vec::new(),
            });
        }
    }

    pub(super) fn declare(&mut self, head: &Head, sort: Sort, degree: Degree) {
        let name = &head.name;
        if self.add_field(name) {
            if self.holds(name).is_some() {
                self.error(name.span(), format!("`{name}` is declared twice: it is data already; rename one of them"));
                self.locals.retain(|local| *name != local.0);
                return self.reveal(name, None, Degree::Data);
            }
            self.announce_name(name, sort);
            self.reveal(name, Some(head.parts.len()), degree);
            self.declared
                .iter_mut()
                .filter(|declared| declared.name == *name)
                .for_each(|declared| declared.sort = sort);
        } else {
            self.reveal(name, None, Degree::Binary);
        }
    }

    pub(super) fn reveal(&mut self, name: &Ident, parts: Option<usize>, degree: Degree) {
        if let Some(declared) = self.declared.iter_mut().find(|declared| declared.name == *name) {
            (declared.parts, declared.degree, declared.visible) = (parts, degree, true);
        }
    }

    /// False if there is such a field already.
    pub(super) fn add_field(&mut self, name: &Ident) -> bool {
        let fresh = !self.fields.contains(&name.to_string());
        if !fresh {
            let message = "each variable, expression and constraint is a field, and needs a name of its own";
            self.error(name.span(), format!("`{name}` is declared twice; {message}"));
        }
        self.fields.push(name.to_string());
        fresh
    }

    pub(super) fn refuse_hiding(&mut self, name: &Ident) {
        if self.lookup(name).is_some_and(|found| self.declared[found].visible) {
            self.error(
                name.span(),
                format!("`{name}` is declared twice: this `let` would hide it; choose another name"),
            );
        }
    }

    /// What the innermost Rust variable of this name holds, if the block or its parameters bind one.
    pub(super) fn holds(&self, name: &Ident) -> Option<Holds> {
        self.locals.iter().rfind(|local| *name == local.0).map(|local| local.1)
    }

    /// Checks Rust that gives `names` their values. It may pass handles to a function, but not compute with them.
    pub(super) fn bind_from<'a>(&mut self, source: &Rust, names: impl IntoIterator<Item = &'a Ident>, place: &str) {
        let holds = self.source(source, place);
        self.locals.extend(names.into_iter().map(|name| (name.to_string(), holds)));
    }

    pub(super) fn source(&mut self, source: &Rust, place: &str) -> Holds {
        let is_dot = |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.as_char() == '.');
        let range = source.source.windows(2).any(|pair| pair.iter().all(is_dot));
        if range || self.mentions_directly(source) {
            self.rust(source, place);
            return Holds::Data;
        }
        self.mark_all(source);
        if self.mention(source) == Mention::None { Holds::Data } else { Holds::Anything }
    }

    /// The position in `declared` of a name that stands for handles.
    fn handles(&self, name: &Ident) -> Option<usize> {
        self.lookup(name).filter(|&found| self.declared[found].degree != Degree::Data)
    }

    pub(super) fn mention(&self, rust: &Rust) -> Mention {
        if rust.uses.iter().any(|name| self.handles(name).is_some()) {
            return Mention::Sure;
        }
        let unsure =
            self.outside || rust.uses.iter().any(|name| self.holds(name).is_some_and(|holds| holds != Holds::Data));
        if unsure { Mention::Unsure } else { Mention::None }
    }

    /// Whether it uses one of the block's own names for more than to ask what members that has.
    pub(super) fn has_handles(&self, rust: &Rust) -> bool {
        rust.uses.iter().any(|name| self.handles(name).is_some() && !is_only_asked(&rust.source, name))
    }

    /// Whether one of the block's own names stands anywhere but among the arguments of a call.
    pub(super) fn mentions_directly(&self, rust: &Rust) -> bool {
        fn scan(tokens: &[TokenTree], found: &dyn Fn(&Ident) -> bool) -> bool {
            tokens.iter().enumerate().any(|(position, token)| {
                let before = tokens[..position].last();
                let after = |symbols: &str| matches!(before, Some(TokenTree::Punct(punct)) if symbols.contains(punct.as_char()));
                match token {
                    TokenTree::Ident(name) => found(name),
                    TokenTree::Group(group) => {
                        let call = group.delimiter() == Delimiter::Parenthesis && (crate::parse::ends_value(before) || after("!>"));
                        !call && scan(&group.stream().into_iter().collect::<Vec<_>>(), found)
                    }
                    _ => false,
                }
            })
        }
        scan(&rust.source, &|name| {
            rust.uses.contains(name) && self.handles(name).is_some() && !is_only_asked(&rust.source, name)
        })
    }

    /// Marks a use of each of the block's own names in Rust that may have them.
    pub(super) fn mark_all(&mut self, rust: &Rust) {
        for name in &rust.uses {
            if let Some(found) = self.handles(name) {
                self.mark_used(found, name);
            }
        }
    }

    /// The position in `declared` of a name that no pattern or `let` hides.
    pub(super) fn lookup(&self, name: &Ident) -> Option<usize> {
        let found = self.declared.iter().position(|declared| declared.name == *name)?;
        Some(found).filter(|_| self.holds(name).is_none())
    }

    /// Marks a use of a declared name. False if it comes too early, which is reported.
    pub(super) fn mark_used(&mut self, found: usize, name: &Ident) -> bool {
        self.declared[found].used = true;
        if !self.declared[found].visible {
            let keyword = self.declared[found].sort.words().0;
            let mend = format!("move `{keyword} {name}` above this, or rename it if this is meant to be data");
            self.error(name.span(), format!("`{name}` is used before its declaration; {mend}"));
        }
        self.declared[found].visible
    }

    /// A question to append to a message, if a declared name resembles this one.
    pub(super) fn hint(&self, name: &Ident) -> String {
        let names: Vec<_> = self.declared.iter().map(|declared| declared.name.to_string()).collect();
        let near = nearest(&name.to_string(), names.iter().map(String::as_str));
        near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default()
    }

    /// Reports each variable or named expression inside plain Rust.
    pub(super) fn rust(&mut self, rust: &Rust, place: &str) {
        for name in &rust.uses {
            match self.handles(name) {
                Some(found) if is_only_asked(&rust.source, name) => _ = self.mark_used(found, name),
                Some(found) => self.misplaced(found, name, place),
                None => {}
            }
        }
    }

    pub(super) fn misplaced(&mut self, found: usize, name: &Ident, place: &str) {
        if self.mark_used(found, name) {
            let kind = self.declared[found].sort.words().1;
            self.error(name.span(), format!("the {kind} `{name}` has no value yet, so it cannot stand in {place}"));
        }
    }
}

/// Whether a family is only asked what members it has, as in `mode.get((a, k))`, which needs no variable's value.
fn is_only_asked(tokens: &[TokenTree], family: &Ident) -> bool {
    tokens.iter().enumerate().all(|(position, token)| match (token, &tokens[position + 1..]) {
        (TokenTree::Ident(name), [TokenTree::Punct(dot), TokenTree::Ident(method), ..]) if name == family => {
            dot.as_char() == '.' && ["get", "iter", "len", "is_empty"].iter().any(|asks| method == asks)
        }
        (TokenTree::Ident(name), _) => name != family,
        (TokenTree::Group(group), _) => is_only_asked(&group.stream().into_iter().collect::<Vec<_>>(), family),
        _ => true,
    })
}
