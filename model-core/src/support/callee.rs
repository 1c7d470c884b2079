//! Chooses between a Rust function in scope and the language's function of that name, by the reading of the operands.

use super::term::{Data, Symbolic};

/// A reading, and the function in scope. `(&&Callee(..))` finds [`OfReals`] first, and else [`InScope`] or [`OfAny`].
pub struct Callee<'a, R, F>(pub R, pub &'a F);

/// The operands are data.
pub trait InScope<'a, F> {
    /// The function in scope.
    fn or_own<G>(&self, own: G) -> &'a F;
}

impl<'a, F> InScope<'a, F> for Callee<'a, Data, F> {
    fn or_own<G>(&self, _: G) -> &'a F {
        self.1
    }
}

/// There is a variable, and the function in scope takes a real. If it is generic, that settles its type.
pub trait OfReals {
    /// The language's function.
    fn or_own<G>(&self, own: G) -> G {
        own
    }
}

impl<F: Fn(f64) -> T, T> OfReals for &Callee<'_, Symbolic, F> {}

/// There is a variable.
pub trait OfAny {
    /// The language's function.
    fn or_own<G>(&self, own: G) -> G {
        own
    }
}

impl<F> OfAny for Callee<'_, Symbolic, F> {}
