//! The tokens of a source, in five bytes each, and how a pass edits them.

use std::ops::Range;

use rclc_calculus::Span;

use super::lexer;
use crate::syntax::{Text, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Name,
    /// Such as `+`, standing bare.
    Symbol,
    /// A symbol that is declared infix.
    Operator,
    /// A character literal that could not be a name.
    Character,
    String,
    Lambda,
    Dot,
    /// `->`, `=>` or `→`, which will be a [`Kind::Dot`].
    Arrow,
    Open,
    Close,
    /// The `[` of a substitution.
    OpenBracket,
    OpenList,
    CloseBracket,
    Slash,
    Erase,
    Less,
    Comma,
    Greater,
    Let,
    In,
    If,
    Then,
    Else,
    Define,
    Equal,
    Semicolon,
    Stray,
    /// Gone at the next [`Tokens::settle`].
    Skip,
}

impl Kind {
    pub fn opens(self) -> bool {
        matches!(self, Kind::Open | Kind::OpenBracket | Kind::OpenList | Kind::Let | Kind::If)
    }

    pub fn closes(self) -> bool {
        matches!(self, Kind::Close | Kind::CloseBracket | Kind::In | Kind::Else)
    }

    /// How many parentheses, brackets, `let`s and `if`s are open after this token, if `depth` are before it.
    pub fn depth_after(self, depth: usize) -> usize {
        (depth + usize::from(self.opens())).saturating_sub(usize::from(self.closes()))
    }

    /// Whether a program may use it as a symbol. Some of these are also punctuation.
    pub fn is_sign(self) -> bool {
        matches!(self, Kind::Symbol | Kind::Less | Kind::Greater | Kind::Slash)
    }

    pub fn starts_operand(self) -> bool {
        matches!(self, Kind::Name | Kind::Character | Kind::String | Kind::Open | Kind::OpenBracket | Kind::Lambda)
    }

    pub fn ends_operand(self) -> bool {
        matches!(self, Kind::Name | Kind::Character | Kind::String | Kind::Close | Kind::CloseBracket)
    }
}

/// A line that holds a token.
#[derive(Clone, Copy)]
pub(super) struct Line {
    /// The index of the first.
    pub token: u32,
    /// The offset of the line, or of the one where a comment that runs into it starts.
    pub begin: u32,
}

/// An item.
pub(super) struct Extent {
    pub range: Range<usize>,
    /// All that was written for it, whatever the passes have dropped since.
    pub span: Span,
}

/// A token to add. It belongs to the item of the token that it stands before.
pub(crate) struct Insertion {
    pub before: usize,
    pub kind: Kind,
    pub word: Word,
}

pub(crate) struct Tokens<'a> {
    pub text: Text<'a>,
    pub kinds: Vec<Kind>,
    /// For punctuation too, this is an offset, and where the token ends is found by reading it again.
    words: Vec<Word>,
    pub(super) lines: Vec<Line>,
    pub(super) items: Vec<Extent>,
    /// Whether some function takes parameters with commas between them, so that a call may have them too.
    pub(super) has_parameter_lists: bool,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: Text<'a>) -> Self {
        let (kinds, words, lines, items) = Default::default();
        Self { text, kinds, words, lines, items, has_parameter_lists: false }
    }

    pub(super) fn push(&mut self, kind: Kind, word: Word) {
        self.kinds.push(kind);
        self.words.push(word);
    }

    pub fn word(&self, index: usize) -> Word {
        self.words[index]
    }

    pub fn place(&self, index: usize) -> Range<usize> {
        match self.words[index].offset() {
            Some(start) => start..start + lexer::token(&self.text.source[start..]).1,
            None => self.text.place(self.words[index]),
        }
    }

    pub fn spelling(&self, index: usize) -> &str {
        match self.words[index].offset() {
            Some(_) => &self.text.source[self.place(index)],
            None => self.text.spelling(self.words[index]),
        }
    }

    pub fn span(&self, index: usize) -> Span {
        self.text.span_of(self.place(index))
    }

    /// Whether the token at `index` is the name `word`.
    pub(super) fn is_word(&self, index: usize, word: &str) -> bool {
        self.kinds.get(index) == Some(&Kind::Name) && self.spelling(index) == word
    }

    /// Whether the token at `index` is the bare `symbol`.
    pub(super) fn is_symbol(&self, index: usize, symbol: &str) -> bool {
        self.kinds.get(index) == Some(&Kind::Symbol) && self.spelling(index) == symbol
    }

    /// Whether nothing stands between the token at `index` and the next.
    pub(super) fn touches_next(&self, index: usize) -> bool {
        index + 1 < self.kinds.len() && self.place(index).end == self.place(index + 1).start
    }

    /// Whether `word` may be among the tokens. This lets a pass leave most sources alone without reading them.
    pub(super) fn may_hold(&self, word: &str) -> bool {
        !self.kinds.is_empty() && self.text.source[self.place(0).start..].contains(word)
    }

    /// The first token of the line after that of the token at `index`.
    pub(super) fn next_line(&self, index: usize) -> usize {
        let next = self.lines.get(self.lines.partition_point(|line| line.token as usize <= index));
        next.map_or(self.kinds.len(), |line| line.token as usize)
    }

    pub(super) fn starts_line(&self, index: usize) -> bool {
        index == 0 || self.next_line(index - 1) == index
    }

    /// Whether something like `name params =` stands at `index`, on one line. For tokens as the lexer made them.
    pub(super) fn starts_definition(&self, index: usize) -> bool {
        let line = &self.kinds[index.min(self.kinds.len())..self.next_line(index)];
        let in_head =
            |kind: &Kind| kind.is_sign() || matches!(kind, Kind::Name | Kind::Open | Kind::Close | Kind::Comma);
        let length = line.iter().take_while(|kind| in_head(kind)).count();
        length > 0 && line.get(length) == Some(&Kind::Define)
    }

    /// The names before the `=` of a definition, if `range` starts with one in the grammar's spelling.
    pub(super) fn head(&self, range: Range<usize>) -> Option<Range<usize>> {
        let end = range.clone().find(|&index| self.kinds[index] != Kind::Name)?;
        (end > range.start && self.kinds[end] == Kind::Define).then_some(range.start..end)
    }

    pub(super) fn is_import(&self, item: Range<usize>) -> bool {
        matches!(self.kinds[item.clone()], [Kind::Name, Kind::Name | Kind::String])
            && self.is_word(item.start, "import")
    }

    pub(super) fn set_items(&mut self, ranges: impl IntoIterator<Item = Range<usize>>) {
        let extent = |range: Range<usize>| {
            let place =
                if range.is_empty() { 0..0 } else { self.place(range.start).start..self.place(range.end - 1).end };
            Extent { span: self.text.span_of(place), range }
        };
        self.items = ranges.into_iter().map(extent).collect();
        self.settle(Vec::new());
    }

    /// The tokens of each item. Some may be empty.
    pub fn ranges(&self) -> Vec<Range<usize>> {
        self.items.iter().map(|extent| extent.range.clone()).collect()
    }

    /// Leaves an item empty.
    pub fn remove_item(&mut self, number: usize) {
        let range = &mut self.items[number].range;
        range.end = range.start;
    }

    /// Gives a token another kind and, unless `spelling` is empty, another spelling.
    pub fn respell(&mut self, index: usize, kind: Kind, spelling: &str) {
        if !spelling.is_empty() || self.words[index].offset().is_some() {
            self.words[index] = self.text.respell(self.place(index), spelling);
        }
        self.kinds[index] = kind;
    }

    pub(super) fn swap(&mut self, one: usize, other: usize) {
        self.kinds.swap(one, other);
        self.words.swap(one, other);
    }

    /// Drops each [`Kind::Skip`] and adds the `insertions`. Tokens get new indices.
    pub fn settle(&mut self, mut insertions: Vec<Insertion>) {
        if insertions.is_empty() && !self.kinds.contains(&Kind::Skip) {
            return;
        }
        insertions.sort_by_key(|insertion| insertion.before);
        let mut insertions = insertions.into_iter().peekable();
        let (kinds, words) = (std::mem::take(&mut self.kinds), std::mem::take(&mut self.words));
        let mut moved = Vec::with_capacity(kinds.len() + 1);
        for (index, (kind, word)) in kinds.into_iter().zip(words).enumerate() {
            moved.push(self.kinds.len() as u32);
            while let Some(insertion) = insertions.next_if(|insertion| insertion.before == index) {
                self.push(insertion.kind, insertion.word);
            }
            if kind != Kind::Skip {
                self.push(kind, word);
            }
        }
        moved.push(self.kinds.len() as u32);
        self.lines.iter_mut().for_each(|line| line.token = moved[line.token as usize]);
        for Extent { range, .. } in &mut self.items {
            *range = moved[range.start] as usize..moved[range.end] as usize;
        }
    }
}
