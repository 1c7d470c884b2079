//! Steps through the names, numbers and signs of an LP file. A cursor always rests on a token or at the end.

use crate::io::error::{FileError, Quoted, Result, fail};
use crate::io::limits::LINE_BYTES;
use crate::io::number;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

impl Relation {
    /// The relation with its sides swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    /// The text from the present token on.
    pub rest: &'a str,
    /// The line of the present token.
    pub line: usize,
    /// The line of the token before it.
    pub previous_line: usize,
    /// Whether the present token is in the first column.
    pub at_margin: bool,
    /// Whether a hyphen with no space beside it belongs to a name.
    pub hyphenated: bool,
}

#[inline]
pub(super) const fn ends_name(byte: u8) -> bool {
    matches!(byte, 0..=b' ' | b'+' | b'-' | b'*' | b'^' | b'<' | b'>' | b'=' | b':' | b'\\' | b']')
}

/// Whether each byte ends a name or opens brackets in it.
const BREAKS_NAME: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < 128 {
        table[byte as usize] = ends_name(byte) || byte == b'[';
        byte += 1;
    }
    table
};

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut cursor = Self { rest: text, line: 1, previous_line: 0, at_margin: true, hyphenated: false };
        cursor.advance(0);
        cursor.previous_line = 0;
        cursor
    }

    /// Passes `length` bytes of one line, and then spaces and comments.
    #[inline]
    pub fn advance(&mut self, length: usize) {
        let bytes = self.rest.as_bytes();
        let mut at = length;
        self.previous_line = self.line;
        while let Some(&byte) = bytes.get(at) {
            match byte {
                b'\\' => at += memchr::memchr(b'\n', &bytes[at..]).unwrap_or(bytes.len() - at),
                0..=b' ' => {
                    self.line += usize::from(byte == b'\n');
                    at += 1;
                }
                _ => break,
            }
        }
        self.at_margin = at == 0 && length == 0 || bytes[at - 1] == b'\n';
        self.rest = &self.rest[at..];
    }

    /// The first byte of the token, or 0 at the end.
    #[inline]
    pub fn peek(&self) -> u8 {
        self.rest.bytes().next().unwrap_or(0)
    }

    #[inline]
    pub fn starts_line(&self) -> bool {
        self.line > self.previous_line
    }

    #[inline]
    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.rest.starts_with(token);
        if found {
            self.advance(token.len());
        }
        found
    }

    #[inline]
    pub fn at_sign(&self) -> bool {
        matches!(self.peek(), b'+' | b'-') && !self.rest.starts_with("->")
    }

    /// Takes any run of signs and gives their product.
    #[inline]
    pub fn sign(&mut self) -> f64 {
        let mut sign = 1.0;
        while self.at_sign() {
            sign = if self.peek() == b'-' { -sign } else { sign };
            self.advance(1);
        }
        sign
    }

    #[inline]
    pub fn at_relation(&self) -> bool {
        matches!(self.peek(), b'<' | b'>' | b'=')
    }

    pub fn relation(&mut self) -> Result<Relation> {
        let (relation, length) = match self.rest.as_bytes() {
            [b'<', b'-', b'>', ..] => fail!("`<->` is not read; write two indicators with `->`"),
            [b'<', b'=', ..] | [b'=', b'<', ..] => (Relation::AtMost, 2),
            [b'>', b'=', ..] | [b'=', b'>', ..] => (Relation::AtLeast, 2),
            [b'=', b'=', ..] => (Relation::Equal, 2),
            [b'<', ..] => (Relation::AtMost, 1),
            [b'>', ..] => (Relation::AtLeast, 1),
            [b'=', ..] => (Relation::Equal, 1),
            _ => return Err(self.expected("`+`, `-`, `<=`, `>=` or `=`")),
        };
        self.advance(length);
        Ok(relation)
    }

    #[inline]
    fn at_number(&self) -> bool {
        matches!(self.rest.as_bytes(), [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..])
    }

    /// Whether the next token is a number that ends a line on which something else stands.
    pub fn at_stray_number(&self) -> bool {
        let mut after = *self;
        !self.starts_line() && matches!(after.number(), Ok(Some(_))) && after.starts_line()
    }

    /// Takes a number without a sign, if one is next. A name may follow it with no space.
    #[inline]
    pub fn number(&mut self) -> Result<Option<f64>> {
        if !self.at_number() {
            return Ok(None);
        }
        match fast_float2::parse_partial::<f64, _>(self.rest) {
            Ok((value, length)) if !matches!(self.rest.as_bytes().get(length), Some(b',' | b'.' | b';')) => {
                self.advance(length);
                Ok(Some(value))
            }
            _ => {
                let error = number::parse(self.word()).err().unwrap_or_else(|| self.expected("a number"));
                Err(error.at(self.line))
            }
        }
    }

    /// Takes a number with its signs; it may be spelt `inf` or `infinity`.
    pub fn signed_number(&mut self) -> Result<f64> {
        let sign = self.sign();
        if let Some(value) = self.number()? {
            return Ok(sign * value);
        }
        let Some(name) = self.peek_name().filter(|name| is_infinity(name)) else {
            return Err(self.expected("a number"));
        };
        self.advance(name.len());
        Ok(sign * f64::INFINITY)
    }

    /// The name that is next, if one is. Square brackets inside a name belong to it, with all that they hold.
    #[inline]
    pub fn peek_name(&self) -> Option<&'a str> {
        if self.at_number() || matches!(self.peek(), b'[' | b'/') {
            return None;
        }
        let bytes = self.rest.as_bytes();
        let mut length = bytes.iter().position(|&byte| BREAKS_NAME[usize::from(byte)]).unwrap_or(bytes.len());
        while self.hyphenated && length > 0 && matches!(bytes[length..], [b'-', next, ..] if !ends_name(next)) {
            length += 1 + bytes[length + 1..].iter().take_while(|&&byte| !BREAKS_NAME[usize::from(byte)]).count();
        }
        if bytes.get(length) == Some(&b'[') {
            length += bracketed_length(&bytes[length..]);
        }
        (length > 0).then(|| &self.rest[..length])
    }

    pub fn name(&mut self) -> Result<&'a str> {
        let name = self.peek_name().ok_or_else(|| self.expected("a variable"))?;
        self.advance(name.len());
        Ok(name)
    }

    /// Takes `name:` if it is next. Any run of characters will do before the colon, as writers are lax about them.
    pub fn label(&mut self) -> Option<&'a str> {
        let mut depth = 0_i64;
        let ends = |byte: u8| {
            depth += i64::from(byte == b'[') - i64::from(byte == b']');
            matches!(byte, 0..=b' ' | b'\\' | b'<' | b'>' | b'=') || (byte == b':' && depth <= 0)
        };
        let length = self.rest.bytes().position(ends).filter(|length| (1..=LINE_BYTES).contains(length))?;
        let mut after = *self;
        after.advance(length);
        if after.peek() != b':' {
            return None;
        }
        let label = &self.rest[..length];
        after.advance(1);
        *self = after;
        Some(label)
    }

    /// The text up to the next space.
    pub fn word(&self) -> &'a str {
        &self.rest[..self.rest.bytes().position(|byte| byte <= b' ').unwrap_or(self.rest.len())]
    }

    #[cold]
    pub fn expected(&self, what: &str) -> FileError {
        match self.word() {
            "" => FileError::new(format!("expected {what}, but the file ends: it is cut off")).at(self.previous_line),
            word => FileError::new(format!("expected {what}, found {}", Quoted(word))).at(self.line),
        }
    }
}

/// The length of the rest of a name, from its first `[`.
fn bracketed_length(bytes: &[u8]) -> usize {
    let mut depth = 0_usize;
    let ends = |&byte: &u8| {
        let ends = if depth > 0 { byte <= b' ' } else { ends_name(byte) };
        depth = (depth + usize::from(byte == b'[')).saturating_sub(usize::from(byte == b']'));
        ends
    };
    bytes.iter().position(ends).unwrap_or(bytes.len())
}

#[inline]
pub(super) fn is_infinity(name: &str) -> bool {
    name.eq_ignore_ascii_case("inf") || name.eq_ignore_ascii_case("infinity")
}
