//! The text by which a statement is known in messages.

use proc_macro2::{Delimiter, Spacing, TokenTree};

use super::cursor::contents;
use super::rust::ends_value;

/// How much of a statement's text stands for it in messages.
const TEXT_LENGTH: usize = 60;

/// The start of `tokens`, spaced as a person would write them.
pub fn text(tokens: &[TokenTree]) -> String {
    let mut text = String::new();
    write_text(tokens, &mut text);
    match text.char_indices().nth(TEXT_LENGTH) {
        Some((end, _)) => format!("{}...", text[..end].trim_end()),
        None => text,
    }
}

fn write_text(tokens: &[TokenTree], text: &mut String) {
    let mut tight = true;
    for (position, token) in tokens.iter().enumerate() {
        if text.len() > 4 * TEXT_LENGTH {
            return;
        }
        let before = tokens[..position].last();
        let attached = match token {
            TokenTree::Punct(punct) => ",;.:?".contains(punct.as_char()),
            TokenTree::Group(group) => {
                matches!(group.delimiter(), Delimiter::Parenthesis | Delimiter::Bracket) && ends_value(before)
            }
            _ => false,
        };
        text.push_str(if tight || attached { "" } else { " " });
        tight = false;
        match token {
            TokenTree::Group(group) => {
                let (open, close) = match group.delimiter() {
                    Delimiter::Parenthesis => ("(", ")"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Brace => ("{ ", " }"),
                    Delimiter::None => ("", ""),
                };
                text.push_str(open);
                write_text(&contents(group), text);
                text.push_str(close);
            }
            TokenTree::Punct(punct) => {
                let prefix = "-!&*".contains(punct.as_char()) && !ends_value(before) && !text.ends_with('&');
                text.push(punct.as_char());
                let joins = [".", "..=", "::"].iter().any(|ending| text.ends_with(ending));
                tight = punct.spacing() == Spacing::Joint || prefix || joins;
            }
            _ => text.push_str(&token.to_string()),
        }
    }
}
