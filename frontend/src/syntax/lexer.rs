//! Splits clean text into tokens. It cannot fail: a stray character is a token that the grammar has no use for.

use std::ops::Range;

use rclc_calculus::Span;
use unicode_normalization::char::is_combining_mark;

use super::tree::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Name,
    Lambda,
    Dot,
    Open,
    Close,
    OpenBracket,
    CloseBracket,
    Slash,
    Erase,
    Less,
    Comma,
    Greater,
    Let,
    In,
    Define,
    Equal,
    Semicolon,
    Path,
    Stray,
}

impl Kind {
    pub fn opens(self) -> bool {
        matches!(self, Kind::Open | Kind::OpenBracket | Kind::Let)
    }

    /// How many parentheses, brackets and `let`s are open after this token, if `depth` are before it.
    pub fn depth_after(self, depth: usize) -> usize {
        (depth + usize::from(self.opens())).saturating_sub(usize::from(self.closes()))
    }

    pub fn closes(self) -> bool {
        matches!(self, Kind::Close | Kind::CloseBracket | Kind::In)
    }
}

/// The words that stay whole when each letter is a name.
const WHOLE_WORDS: [&str; 5] = ["let", "in", "import", "std", "main"];

/// A source and how to read it.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    pub text: &'a str,
    pub file: u32,
    /// Whether each letter is a name.
    pub letters: bool,
}

/// The tokens of a text, in five bytes each. Where one ends is found by reading it again.
pub(crate) struct Tokens<'a> {
    pub text: Text<'a>,
    pub kinds: Vec<Kind>,
    starts: Vec<u32>,
    /// The tokens that are the first on their lines.
    pub line_starts: Vec<u32>,
}

pub(crate) fn starts_comment(bytes: &[u8]) -> bool {
    matches!(bytes, [b'#', ..] | [b'-', b'-', ..] | [b'/', b'/', ..])
}

fn is_letter(c: char) -> bool {
    c.is_alphabetic() && c != 'λ' && !('⁰'..='ⁿ').contains(&c)
}

fn is_name_char(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || matches!(c, '_' | '\'' | '?' | '!');
    }
    is_letter(c) || is_combining_mark(c) || (c.is_numeric() && !matches!(c, '²'..='¾' | '⁰'..='⁹'))
}

/// The length of the name that `text` starts with.
fn name_length(text: &str) -> usize {
    let inner_hyphen = |at: usize, c| c == '-' && text[at + 1..].starts_with(is_name_char);
    text.char_indices().find(|&(at, c)| !is_name_char(c) && !inner_hyphen(at, c)).map_or(text.len(), |(at, _)| at)
}

impl<'a> Text<'a> {
    pub(super) fn tokens(self, mut at: usize) -> Tokens<'a> {
        let mut tokens = Tokens { text: self, kinds: Vec::new(), starts: Vec::new(), line_starts: Vec::new() };
        let mut new_line = true;
        while let Some(c) = self.text[at..].chars().next() {
            if c.is_whitespace() {
                new_line |= c == '\n';
                at += c.len_utf8();
            } else if starts_comment(&self.text.as_bytes()[at..]) {
                at = self.text[at..].find('\n').map_or(self.text.len(), |length| at + length);
            } else {
                if std::mem::take(&mut new_line) {
                    tokens.line_starts.push(tokens.kinds.len() as u32);
                }
                let (kind, length) = self.token_at(at);
                tokens.kinds.push(kind);
                tokens.starts.push(at as u32);
                at += length;
            }
        }
        tokens
    }

    /// The kind and the length of the token that starts at `at`.
    fn token_at(self, at: usize) -> (Kind, usize) {
        let rest = &self.text[at..];
        let Some(c) = rest.chars().next() else { return (Kind::Stray, 0) };
        let kind = match (c, rest.as_bytes().get(1)) {
            ('-', Some(b'>')) => return (Kind::Dot, 2),
            ('<', Some(b'>')) => return (Kind::Erase, 2),
            ('=', Some(b'=')) => return (Kind::Equal, 2),
            (':', Some(b'=')) => return (Kind::Define, 2),
            ('\\' | 'λ', _) => Kind::Lambda,
            ('.' | '→', _) => Kind::Dot,
            ('(', _) => Kind::Open,
            (')', _) => Kind::Close,
            ('[', _) => Kind::OpenBracket,
            (']', _) => Kind::CloseBracket,
            ('/', _) => Kind::Slash,
            ('⊙', _) => Kind::Erase,
            ('<', _) => Kind::Less,
            (',', _) => Kind::Comma,
            ('>', _) => Kind::Greater,
            ('=', _) => Kind::Define,
            (';', _) => Kind::Semicolon,
            ('"', _) => match rest[1..].find(['"', '\n']) {
                Some(length) if rest[1 + length..].starts_with('"') => return (Kind::Path, length + 2),
                _ => Kind::Stray,
            },
            _ if is_name_char(c) => {
                let length = if self.letters { self.letter_length(at, c) } else { name_length(rest) };
                return match &rest[..length] {
                    "let" => (Kind::Let, length),
                    "in" => (Kind::In, length),
                    _ => (Kind::Name, length),
                };
            }
            _ => Kind::Stray,
        };
        (kind, c.len_utf8())
    }

    /// The length of the name at `at` when each letter is one, together with its digits and primes.
    fn letter_length(self, at: usize, first: char) -> usize {
        let (before, rest) = self.text.split_at(at);
        let whole = |word: &&str| rest.strip_prefix(word).is_some_and(|after| !after.starts_with(is_name_char));
        if !before.ends_with(|c| is_name_char(c) || c == 'λ' || c == '\\')
            && let Some(word) = WHOLE_WORDS.into_iter().find(whole)
        {
            return word.len();
        }
        let tail = &rest[first.len_utf8()..];
        first.len_utf8()
            + tail.find(|c| !is_name_char(c) || (is_letter(c) && !is_combining_mark(c))).unwrap_or(tail.len())
    }

    /// The names from `at` on.
    pub fn names(self, at: usize) -> impl Iterator<Item = &'a str> {
        let tokens = self.tokens(at);
        (0..tokens.kinds.len())
            .filter_map(move |index| (tokens.kinds[index] == Kind::Name).then(|| tokens.spelling(index)))
    }

    pub fn spelling(self, word: Word) -> &'a str {
        let start = word.0 as usize;
        &self.text[start..start + self.token_at(start).1]
    }

    pub fn span(self, word: Word) -> Span {
        Span { file: self.file, start: word.0, end: word.0 + self.spelling(word).len() as u32 }
    }
}

impl<'a> Tokens<'a> {
    pub fn word(&self, index: usize) -> Word {
        Word(self.starts[index])
    }

    pub fn spelling(&self, index: usize) -> &'a str {
        self.text.spelling(self.word(index))
    }

    pub fn span(&self, index: usize) -> Span {
        self.text.span(self.word(index))
    }

    /// From the first to the last of some tokens.
    pub fn span_of(&self, range: Range<usize>) -> Span {
        Span { end: self.span(range.end - 1).end, ..self.span(range.start) }
    }

    /// What stands on the line before a token.
    pub fn line_before(&self, index: usize) -> &'a str {
        let before = &self.text.text[..self.starts[index] as usize];
        before.rsplit_once('\n').map_or(before, |(_, line)| line)
    }

    /// Whether `name params =` stands at `index`, on one line.
    pub fn starts_definition(&self, index: usize) -> bool {
        let next_line = self.line_starts.get(self.line_starts.partition_point(|&start| start as usize <= index));
        let line = &self.kinds[index..next_line.map_or(self.kinds.len(), |&start| start as usize)];
        let names = line.iter().take_while(|&&kind| kind == Kind::Name).count();
        names > 0 && line.get(names) == Some(&Kind::Define)
    }
}
