//! Splits clean text into tokens. A stray character is a token that the grammar has no use for.

use std::ops::Range;

use super::comments::{self, Comments};
use super::spelling::latex::{Latex, Piece};
use super::tokens::{Kind, Line, Tokens};
use crate::diagnostic::Diagnostic;
use crate::syntax::{Text, Word, is_name, is_name_char, is_symbol, is_symbol_char, literal, name_length};

/// What names are like in a source.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Words,
    /// Each letter will be a name, so `λin` is no keyword.
    Letters,
    /// Binders have none.
    Nameless,
}

impl Mode {
    pub(super) fn named(letters: bool) -> Self {
        if letters { Self::Letters } else { Self::Words }
    }
}

/// The kind and the length of the token that `text` starts with, as far as that does not depend on its neighbours.
pub(super) fn token(text: &str) -> (Kind, usize) {
    let Some(c) = text.chars().next() else { return (Kind::Stray, 0) };
    let kind = match c {
        '\\' | 'λ' => Kind::Lambda,
        '.' => Kind::Dot,
        '→' => Kind::Arrow,
        '(' => Kind::Open,
        ')' => Kind::Close,
        '[' => Kind::OpenBracket,
        ']' => Kind::CloseBracket,
        '⊙' => Kind::Erase,
        ',' => Kind::Comma,
        ';' => Kind::Semicolon,
        '"' => return literal::string_length(text).map_or((Kind::Stray, 1), |length| (Kind::String, length)),
        _ if is_name_char(c) => {
            let length = name_length(text);
            return (name_kind(&text[..length]), length);
        }
        _ if is_symbol_char(c) => return symbol(text, c),
        _ => Kind::Stray,
    };
    (kind, c.len_utf8())
}

/// Whether `word` is a symbol that reads as a name in parentheses. Others are signs, such as `=>`, or start a comment.
pub(crate) fn can_be_named(word: &str) -> bool {
    let is_one = |(kind, length)| length == word.len() && !matches!(kind, Kind::Arrow | Kind::Erase | Kind::Stray);
    word == "!=" || is_symbol(word) && is_one(token(word)) && word != ":=" && !comments::starts(word)
}

fn name_kind(name: &str) -> Kind {
    match name {
        "let" => Kind::Let,
        "in" => Kind::In,
        _ => Kind::Name,
    }
}

fn symbol(text: &str, first: char) -> (Kind, usize) {
    // These may be a λ or a part of LaTeX, so they stand alone unless they are inside a symbol, as in `<$>`.
    let alone = |c| matches!(c, '^' | '~' | '$');
    let is_inside = |at: usize| text[at + 1..].starts_with(['<', '>', '|']);
    let ends = |&(at, c): &(usize, char)| {
        !is_symbol_char(c) || (alone(c) && !is_inside(at)) || alone(first) || comments::starts(&text[at..])
    };
    let length = text.char_indices().skip(1).find(ends).map_or(text.len(), |(at, _)| at);
    let kind = match &text[..length] {
        "->" | "=>" => Kind::Arrow,
        "<>" => Kind::Erase,
        "==" => Kind::Equal,
        "=" | ":=" => Kind::Define,
        "/" => Kind::Slash,
        "<" => Kind::Less,
        ">" => Kind::Greater,
        signs if comments::is_banner(signs) => Kind::Stray,
        _ => Kind::Symbol,
    };
    (kind, length)
}

/// The tokens from `start` on, and what there is to say about the comments between them.
pub(super) fn lex(text: Text, start: usize, mode: Mode, latex: Option<Latex>) -> (Tokens, Vec<Diagnostic>) {
    let (source, comments) = (text.source, Comments::new(text.source, start));
    let tokens = Tokens::new(text);
    let mut lexer =
        Lexer { source, tokens, mode, latex, new_line: Some(start), formula: None, primes: false, remarks: Vec::new() };
    let mut at = start;
    while let Some(c) = source[at..].chars().next() {
        at += if c.is_whitespace() {
            if c == '\n' && lexer.formula.is_none() {
                lexer.new_line = Some(at + 1);
            }
            c.len_utf8()
        } else if let Some(length) = comments.length(at) {
            lexer.comment(at, length)
        } else {
            lexer.latex(at).unwrap_or_else(|| lexer.plain(at))
        };
    }
    if let Some(opener) = lexer.formula {
        let error = Diagnostic::error("this formula is never closed").at(lexer.tokens.text.span_of(opener), "");
        lexer.remarks.push(error.hint(r"a formula is written `$…$`, `\(…\)` or `\[…\]`"));
    }
    (lexer.tokens, lexer.remarks)
}

struct Lexer<'a> {
    source: &'a str,
    tokens: Tokens<'a>,
    mode: Mode,
    latex: Option<Latex>,
    /// Where the line begins, until it has a token.
    new_line: Option<usize>,
    /// The delimiter of the LaTeX formula that is open. A line end in a formula is only a space.
    formula: Option<Range<usize>>,
    /// Whether `'` has been a name of its own. Then `' '` is that name twice.
    primes: bool,
    remarks: Vec<Diagnostic>,
}

impl Lexer<'_> {
    fn push(&mut self, kind: Kind, word: Word) {
        if let Some(begin) = self.new_line.take() {
            self.tokens.lines.push(Line { token: self.tokens.kinds.len() as u32, begin: begin as u32 });
        }
        self.tokens.push(kind, word);
    }

    fn push_spelled(&mut self, kind: Kind, place: Range<usize>, spelling: &str) {
        let word = self.tokens.text.respell(place, spelling);
        self.push(kind, word);
    }

    fn comment(&mut self, at: usize, length: Option<usize>) -> usize {
        let text = &self.tokens.text;
        let Some(length) = length else {
            let error = Diagnostic::error(comments::UNCLOSED).at(text.span_of(at..at + 2), "");
            self.remarks.push(error.hint("a comment is written `/* … */`, `(* … *)` or `{- … -}`"));
            return self.source.len() - at;
        };
        if self.new_line.is_some() && self.remarks.len() < 10 {
            self.remarks.extend(comments::directive(text, at..at + length));
        }
        length
    }

    fn plain(&mut self, at: usize) -> usize {
        let (before, rest) = self.source.split_at(at);
        let (kind, length) = token(rest);
        let after_lambda = || before.ends_with(['\\', 'λ']);
        let (kind, length) = match (kind, rest.as_bytes()[0]) {
            (Kind::Symbol | Kind::String, _) => (kind, length),
            (Kind::Let | Kind::In, _) if self.mode == Mode::Letters && after_lambda() => (Kind::Name, length),
            (Kind::Name, b'!') if rest.starts_with("!=") && self.follows_operand(before) => (Kind::Symbol, 2),
            (Kind::Define | Kind::Equal, b'=') if self.is_named(&rest[length..]) => (Kind::Symbol, length),
            (Kind::Name, b'\'') => match literal::character(rest) {
                Some((_, end)) if is_name(&rest[..end]) || rest[end..].starts_with(is_name_char) => (kind, length),
                Some((_, end)) if !self.primes && !after_lambda() => (Kind::Character, end),
                _ => {
                    self.primes |= length == 1;
                    (kind, length)
                }
            },
            _ => {
                self.push(kind, Word::at(at));
                return length;
            }
        };
        self.push_spelled(kind, at..at + length, "");
        length
    }

    /// Whether the `=` or `==` before `after` is a symbol, as it is in `== = eq` and `(== 1 1)`.
    fn is_named(&self, after: &str) -> bool {
        let (last, after) = (self.tokens.kinds.last(), after.trim_start_matches(' '));
        let is_defined = after.starts_with(['=', ':']) && token(after).0 == Kind::Define;
        last == Some(&Kind::Open) || (is_defined && (self.new_line.is_some() || last == Some(&Kind::Semicolon)))
    }

    /// Whether `!=` here is a symbol. At the start of a definition it is the name `!` and its `=`.
    fn follows_operand(&self, before: &str) -> bool {
        self.new_line.is_none() && self.tokens.kinds.last().is_some_and(|last| last.ends_operand())
            || before.ends_with('(')
    }

    fn latex(&mut self, at: usize) -> Option<usize> {
        let (piece, length) = self.latex.as_ref()?.piece(self.source, at)?;
        let place = at..at + length;
        match piece {
            Piece::Space => {}
            // In a formula, a row starts an item unless it is pushed to the right, as by `& \quad`.
            Piece::Break if self.formula.is_some() => {
                let next = self.source[place.end..].trim_start();
                let continues = next.strip_prefix('&').is_some_and(|row| row.trim_start().starts_with(r"\q"));
                self.new_line = (!continues).then_some(self.source.len() - next.len());
            }
            Piece::Break => {
                let next = self.source[place.end..].trim_start_matches([' ', '\t']);
                self.new_line = Some(self.source.len() - next.strip_prefix('\n').unwrap_or(next).len());
            }
            Piece::Delimiter => {
                self.push_spelled(Kind::Skip, place.clone(), "");
                self.formula = self.formula.is_none().then_some(place);
            }
            Piece::Token(kind, spelling) => self.push_spelled(kind, place, spelling),
            Piece::Name(name) => self.push_spelled(name_kind(&name), place, &name),
            Piece::Duplication([y, z]) => {
                let parts =
                    [(Kind::Less, "<"), (Kind::Name, &y), (Kind::Comma, ","), (Kind::Name, &z), (Kind::Greater, ">")];
                parts.into_iter().for_each(|(kind, spelling)| self.push_spelled(kind, place.clone(), spelling));
            }
        }
        Some(length)
    }
}
