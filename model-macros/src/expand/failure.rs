//! The expansion of a block with errors. Its type, or the named model, is rustc's error type, so that no use of
//! the model fails too.

use proc_macro2::TokenStream;

use super::code;
use crate::ast::Header;
use crate::check::Checker;
use crate::diagnostic::Diagnostic;

pub(super) fn failure(header: Option<&Header>, errors: &[Diagnostic], checker: &Checker) -> TokenStream {
    let mut errors: Vec<_> = errors.iter().map(Diagnostic::to_tokens).collect();
    let last = errors.pop();
    // Lets rustc report a misspelt variable along with the rest, and suggest the declared name.
    let (declared, suspects) = (checker.declared.iter().map(|declared| &declared.name), &checker.suspects);
    let probe = code! {
        #[allow(non_snake_case, unused_variables)]
        let _ = { #(let #declared = ();)* #(let _ = &#suspects;)* };
    };
    let Some(Header { visibility, name, signature, .. }) = header else {
        return code!({ #(#errors;)* #probe (#last) });
    };
    code! {
        #(#errors)*
        // As a type the error would stand for `()`; as a length it taints the whole type.
        #visibility type #name = [(); #last];
        #[allow(dead_code, unused_variables)]
        const _: () = { #signature { #probe } };
    }
}
