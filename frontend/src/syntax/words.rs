//! Names and symbols, and how the tree refers to them.
//!
//! The largest sources have tens of millions of names, so a plain name is only its place in the text.

use std::borrow::Cow;
use std::ops::Range;

use rclc_calculus::Span;
use unicode_normalization::char::is_combining_mark;

/// A name, a symbol or a literal: the offset of a plain name, or else an index into its [`Text`]'s table.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word(pub(super) u32);

impl Word {
    const IN_TABLE: u32 = 1 << 30;

    /// The plain name that starts at `offset`.
    pub fn at(offset: usize) -> Self {
        Self(offset as u32)
    }

    /// Where it starts, if it came from [`Word::at`].
    pub fn offset(self) -> Option<usize> {
        (self.0 & Self::IN_TABLE == 0).then_some(self.0 as usize)
    }
}

/// A word that cannot be found again from its offset.
struct Entry {
    place: Range<u32>,
    /// A part of [`Text::spellings`]. It is empty for a word that is spelled as it stands.
    spelling: Range<u32>,
}

/// A source, with the words in it that are no plain names.
pub(crate) struct Text<'a> {
    pub source: &'a str,
    pub file: u32,
    table: Vec<Entry>,
    spellings: String,
}

impl<'a> Text<'a> {
    /// Offsets must leave room for a [`Word`]'s and an [`Expr`](super::Expr)'s tag.
    pub const MAX_LENGTH: usize = Word::IN_TABLE as usize - 1;

    pub fn new(source: &'a str, file: u32) -> Self {
        Self { source, file, table: Vec::new(), spellings: String::new() }
    }

    /// The word that is spelled as it stands at `place`.
    pub fn word(&mut self, place: Range<usize>) -> Word {
        self.respell(place, "")
    }

    /// A word at `place` that means `spelling`, as `x_{1}` means `x1`.
    pub fn respell(&mut self, place: Range<usize>, spelling: &str) -> Word {
        let start = self.spellings.len() as u32;
        self.spellings.push_str(spelling);
        let (place, spelling) = (place.start as u32..place.end as u32, start..self.spellings.len() as u32);
        self.table.push(Entry { place, spelling });
        Word((self.table.len() as u32 - 1) | Word::IN_TABLE)
    }

    fn entry(&self, word: Word) -> Option<&Entry> {
        word.offset().is_none().then(|| &self.table[(word.0 ^ Word::IN_TABLE) as usize])
    }

    pub fn place(&self, word: Word) -> Range<usize> {
        match self.entry(word) {
            Some(entry) => entry.place.start as usize..entry.place.end as usize,
            None => word.0 as usize..word.0 as usize + name_length(&self.source[word.0 as usize..]),
        }
    }

    pub fn spelling(&self, word: Word) -> &str {
        match self.entry(word) {
            Some(Entry { spelling, .. }) if !spelling.is_empty() => {
                &self.spellings[spelling.start as usize..spelling.end as usize]
            }
            _ => &self.source[self.place(word)],
        }
    }

    pub fn span(&self, word: Word) -> Span {
        self.span_of(self.place(word))
    }

    pub fn span_of(&self, place: Range<usize>) -> Span {
        Span { file: self.file, start: place.start as u32, end: place.end as u32 }
    }
}

fn is_letter(c: char) -> bool {
    c.is_alphabetic() && c != 'λ' && !('⁰'..='ⁿ').contains(&c)
}

pub(crate) fn is_name_char(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || matches!(c, '_' | '\'' | '?' | '!');
    }
    is_letter(c) || is_combining_mark(c) || (c.is_numeric() && !matches!(c, '²'..='¾' | '⁰'..='⁹'))
}

/// The length of the name that `text` starts with.
pub(crate) fn name_length(text: &str) -> usize {
    let inner_hyphen = |at: usize, c| at > 0 && c == '-' && text[at + 1..].starts_with(is_name_char);
    text.char_indices().find(|&(at, c)| !is_name_char(c) && !inner_hyphen(at, c)).map_or(text.len(), |(at, _)| at)
}

pub(crate) fn is_name(text: &str) -> bool {
    !text.is_empty() && name_length(text) == text.len()
}

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Of the mathematical operators, `⊙` is the erasure, and `≡` could mean `=` or `==`.
pub(crate) fn is_symbol_char(c: char) -> bool {
    "+-*/%&|@<>=:^~$¬±·×÷•".contains(c) || (('∀'..='⋿').contains(&c) && !"⊙≡".contains(c))
}

/// Whether a word is a symbol, such as `+` or `!=`.
pub(crate) fn is_symbol(spelling: &str) -> bool {
    spelling == "!=" || (!spelling.is_empty() && spelling.chars().all(is_symbol_char))
}

/// What a program calls a word. A symbol gets parentheses, so that a printed term reads back wherever it stands.
pub(crate) fn name_of(spelling: &str) -> Cow<'_, str> {
    if is_symbol(spelling) { format!("({spelling})").into() } else { spelling.into() }
}

/// The parts of a name when each letter is one, together with the digits and primes after it.
pub(crate) fn letters(mut name: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = name.chars().next()?;
        let starts_part = |c| c == '-' || first == '-' || (is_letter(c) && !is_combining_mark(c));
        let end = name.char_indices().skip(1).find(|&(_, c)| starts_part(c)).map_or(name.len(), |(at, _)| at);
        let part;
        (part, name) = name.split_at(end);
        Some(part)
    })
}
