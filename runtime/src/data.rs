//! The shapes of data that a result can be printed as, the places in such data, and the text of a string.

use core::fmt;

use crate::{Mismatch, RunError};

/// More brackets than one argument of a command line can open and close.
const DEEPEST: usize = 1 << 16;

/// The text of a shape: `nat`, `bool`, `string`, `term`, `[SHAPE]` for a list, or `(SHAPE, SHAPE)` for a pair.
///
/// Executables have no allocator, so it stays a text, and a position in it stands for the shape that starts there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DataShape<'a>(&'a str);

/// What a shape starts with.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Nat,
    Bool,
    String,
    Term,
    List,
    Pair,
}

const KINDS: [(&str, Kind); 6] = [
    ("nat", Kind::Nat),
    ("bool", Kind::Bool),
    ("string", Kind::String),
    ("term", Kind::Term),
    ("[", Kind::List),
    ("(", Kind::Pair),
];

/// The kind that `text` starts with, and the rest.
fn kind(text: &str) -> Option<(Kind, &str)> {
    KINDS.into_iter().find_map(|(word, kind)| Some((kind, text.trim_ascii_start().strip_prefix(word)?)))
}

impl<'a> DataShape<'a> {
    /// Checks `text`, or says what was expected.
    pub fn parse(text: &'a str) -> Result<Self, &'static str> {
        // What each open bracket wants after its next shape.
        let (mut wanted, mut depth, mut rest) = ([0; DEEPEST], 0, text);
        loop {
            let first;
            (first, rest) = kind(rest).ok_or("expected nat, bool, string, term, [SHAPE] or (SHAPE, SHAPE)")?;
            if let Kind::List | Kind::Pair = first {
                *wanted.get_mut(depth).ok_or("too many brackets")? = if first == Kind::List { b']' } else { b',' };
                depth += 1;
                continue;
            }
            loop {
                rest = rest.trim_ascii_start();
                let Some(sign) = wanted[..depth].last_mut() else {
                    return if rest.is_empty() { Ok(Self(text)) } else { Err("expected nothing after the shape") };
                };
                rest = rest.strip_prefix(char::from(*sign)).ok_or(match sign {
                    b']' => "expected `]`: a list is [SHAPE]",
                    b',' => "expected `,`: a pair is (SHAPE, SHAPE)",
                    _ => "expected `)`: a pair is (SHAPE, SHAPE)",
                })?;
                if *sign == b',' {
                    *sign = b')';
                    break;
                }
                depth -= 1;
            }
        }
    }

    /// The kind of the shape at `position`, and the position of its first part.
    pub(crate) fn at(self, position: usize) -> (Kind, usize) {
        let (kind, rest) = kind(&self.0[position..]).expect("the text has been checked");
        (kind, self.0.len() - rest.len())
    }

    /// The position of the second part of a pair, from that of the first.
    pub(crate) fn second(self, first: usize) -> usize {
        let mut depth = 0;
        let comma = self.0.bytes().skip(first).position(|byte| {
            depth += i32::from(byte == b'(') - i32::from(byte == b')');
            byte == b',' && depth == 0
        });
        first + comma.expect("the text has been checked") + 1
    }
}

/// Which part of a list or of a pair.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    /// An element, counted from 1.
    Element,
    /// The rest of a list after an element.
    After,
    First,
    Second,
}

/// A place in a result, such as the second part of its third element. The default is the whole result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// The outermost steps. Each is a [`Part`] in two bits, with the number of its element above them.
    steps: [u64; 8],
    depth: usize,
}

impl Place {
    pub(crate) fn enter(&mut self, part: Part, element: u64) {
        self.steps.get_mut(self.depth).into_iter().for_each(|step| *step = element << 2 | part as u64);
        self.depth += 1;
    }

    pub(crate) fn leave(&mut self) {
        self.depth -= 1;
        self.steps.get_mut(self.depth).into_iter().for_each(|step| *step = 0);
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.depth == 0
    }

    /// The error for a mismatch here.
    pub(crate) fn error(&self, mismatch: Mismatch) -> RunError {
        if self.is_whole() { RunError::Shape(mismatch) } else { RunError::Part(mismatch, *self) }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.depth > self.steps.len() {
            write!(f, "a part at depth {} in ", self.depth - self.steps.len())?;
        }
        for step in self.steps.iter().take(self.depth).rev() {
            match [Part::Element, Part::After, Part::First, Part::Second][*step as usize & 3] {
                Part::Element => write!(f, "element {} of ", step >> 2),
                Part::After => write!(f, "what follows element {} of ", step >> 2),
                Part::First => f.write_str("the first part of "),
                Part::Second => f.write_str("the second part of "),
            }?;
        }
        f.write_str("the result")
    }
}

/// `bytes` as they are written between the quotes of a string literal. UTF-8 stays as it is, unless `ascii`.
pub fn escaped(bytes: &[u8], ascii: bool) -> impl Iterator<Item = u8> {
    let escape = |byte: u8| byte.escape_ascii();
    bytes.utf8_chunks().flat_map(move |chunk| {
        let text = chunk.valid().chars().flat_map(move |c| {
            let mut code = [0; 4];
            let len = c.encode_utf8(&mut code).len();
            let is_plain = !(c.is_control() || c == '"' || c == '\\' || ascii && len > 1);
            let (plain, others) = if is_plain { (len, 0) } else { (0, len) };
            code.into_iter().take(plain).chain(code.into_iter().take(others).flat_map(escape))
        });
        text.chain(chunk.invalid().iter().copied().flat_map(escape))
    })
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;

    #[test]
    fn shapes() {
        let deep = ["[".repeat(DEEPEST), "]".repeat(DEEPEST)].join("nat");
        for text in ["nat", " [ string ] ", "(term,bool)", "[((nat, [nat]), (bool, term))]", &deep] {
            assert_eq!(DataShape::parse(text), Ok(DataShape(text)));
        }
        let wrong =
            ["", "size", "nats", "[]", "[nat", "[nat)", "[nat, nat]", "(nat)", "(nat, nat, nat)", "nat]", "[é]"];
        for text in wrong.into_iter().chain([&*deep.replace("nat", "[nat]")]) {
            assert!(DataShape::parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn escapes() {
        let text = |ascii| escaped(b"a'\"\\\n\x001\xce\xbb\xce", ascii).collect::<Vec<_>>();
        assert_eq!(text(false), r#"a'\"\\\n\x001λ\xce"#.as_bytes());
        assert_eq!(text(true), br#"a'\"\\\n\x001\xce\xbb\xce"#);
    }
}
