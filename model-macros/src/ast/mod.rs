//! The syntax of a model. Fields marked *checked* are filled in by the check.

mod expr;
mod form;

pub use expr::*;
pub use form::*;
use proc_macro2::{Ident, TokenStream, TokenTree};

use crate::diagnostic::{Diagnostic, Extent};

/// The most parts that a key can have.
pub const MAX_PARTS: usize = 8;

/// The part of a named model before its statements.
pub struct Header {
    pub attributes: TokenStream,
    pub visibility: TokenStream,
    pub name: Ident,
    /// That of `build`, as written.
    pub signature: syn::Signature,
    pub parameters: Vec<Parameter>,
}

/// A name that a named model's parameters bind.
pub struct Parameter {
    pub name: Ident,
    pub holds: Holds,
    /// The key type, if it is a family.
    pub key: Option<TokenStream>,
}

/// What a Rust variable may hold, as far as its source shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    Data,
    /// Data, handles or expressions, as its type will say.
    Anything,
    Family,
}

/// Plain Rust, passed through.
#[derive(Clone)]
pub struct Rust {
    pub tokens: TokenStream,
    /// As it was written, before `a[i, j]` was rewritten.
    pub source: Vec<TokenTree>,
    pub extent: Extent,
    /// The names that it reads from its surroundings.
    pub uses: Vec<Ident>,
    /// The names that its patterns bind.
    pub binds: Vec<Ident>,
    /// Whether it is a variable, field or element, which iterating would move out of.
    pub place: bool,
    /// The operands, if it is `a - b - …` and they can be evaluated twice.
    pub difference: Vec<TokenStream>,
    /// Those of each such index in it that is always evaluated, in that order.
    pub indices: Vec<Vec<TokenStream>>,
}

/// Something to iterate.
pub struct Set {
    pub rust: Rust,
    /// *Checked:* whether it is a variable that the block reads only here, and only once.
    pub once: bool,
}

/// The values of a finite variable, or the points of `piecewise`.
pub enum Table {
    /// An array written out, whose numbers are model arithmetic and so can mix types. A row is a number or a pair.
    Written(Vec<Vec<Expr>>),
    Set(Set),
}

/// `pattern in set if filter`
pub struct Generator {
    pub pattern: TokenStream,
    /// The names that the pattern binds, each with the type of its key part if that is written.
    pub names: Vec<(Ident, Option<TokenStream>)>,
    pub set: Set,
    pub filters: Vec<Rust>,
}

/// `name`, `name[generators]` or `name[generators; by key]`
pub struct Head {
    pub name: Ident,
    pub generators: Vec<Generator>,
    /// What makes up a member's key, each with its type if that is written.
    pub parts: Vec<(Rust, Option<TokenStream>)>,
    /// Whether the key follows `by`, and is not the names that the patterns bind.
    pub by: bool,
}

/// `pattern if guard`, before the `=>` of a `match`.
pub struct Arm {
    pub pattern: TokenStream,
    pub binds: Vec<Ident>,
    pub guard: Option<Rust>,
}

pub struct Statement {
    pub kind: Kind,
    pub extent: Extent,
    /// The start of its source.
    pub text: String,
    pub docs: TokenStream,
    /// What did not parse in it, if it is at the top level, kept here so that errors are reported in source order.
    pub errors: Vec<Diagnostic>,
}

pub enum Kind {
    Var {
        head: Head,
        domain: Domain,
        lower: Option<Expr>,
        upper: Option<Expr>,
    },
    Part {
        head: Head,
        model: TokenStream,
        /// `::<…>`, if that follows the model's name.
        generics: TokenStream,
        arguments: Vec<Passed>,
        /// The `?` after a model whose building can fail.
        question: Option<TokenTree>,
    },
    Let(Rust),
    Expr {
        head: Head,
        value: Expr,
    },
    Objective {
        then: bool,
        maximize: bool,
        keyword: Ident,
        value: Expr,
    },
    Constraint {
        head: Option<Head>,
        form: Form,
    },
    For {
        generators: Vec<Generator>,
        body: Vec<Statement>,
    },
    /// The branches in order; an `else` has no condition.
    If(Vec<(Option<Rust>, Vec<Statement>)>),
    Match(Rust, Vec<(Arm, Vec<Statement>)>),
    /// One that did not parse, with the variable or expression that it meant to declare.
    Broken(Option<Ident>),
}

pub enum Domain {
    Real,
    Integer,
    Binary,
    Semicontinuous,
    Finite(Table),
    Interval { optional: bool, length: Length },
}

pub enum Length {
    /// A number, or a Rust value that may be a range.
    One(Expr),
    /// The least, and any greatest with whether that is included.
    Range(Expr, Option<(Expr, bool)>),
}
