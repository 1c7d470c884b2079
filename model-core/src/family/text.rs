//! A key part of any type as text.

use std::fmt::{Debug, Write};

/// A string itself, and any other value as `Debug` shows it.
pub(crate) fn text_of(part: &dyn Debug) -> String {
    let mut shown = String::new();
    // A key whose `Debug` fails is shown as far as it got.
    let _ = write!(shown, "{part:?}");
    unquoted(&shown).unwrap_or(shown)
}

/// The string that `Debug` shows so, if there is one.
fn unquoted(shown: &str) -> Option<String> {
    let (mut rest, mut text) = (shown.strip_prefix('"')?.strip_suffix('"')?.chars(), String::new());
    while let Some(next) = rest.next() {
        text.push(match next {
            '"' => return None,
            '\\' => match rest.next()? {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                '0' => '\0',
                'u' => {
                    let digits: String = rest.by_ref().skip(1).take_while(|&digit| digit != '}').collect();
                    char::from_u32(u32::from_str_radix(&digits, 16).ok()?)?
                }
                escaped => escaped,
            },
            plain => plain,
        });
    }
    Some(text)
}
