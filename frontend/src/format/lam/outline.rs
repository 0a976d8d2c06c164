//! What a prompt needs to know about an entry before it is parsed.

use super::tokens::Kind;
use super::{Mode, comments, lexer};
use crate::syntax::{Alone, Text};

/// An item of a source, as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part<'a> {
    /// `name parameters = term`, or the declaration of an operator.
    Definition {
        /// What it defines. A declaration that defines nothing is its own name.
        name: &'a str,
        /// All of it.
        text: &'a str,
    },
    /// `import …`
    Import(&'a str),
    /// Anything else.
    Query(&'a str),
}

/// Splits [clean](crate::clean) text into its items by their layout, whether or not they parse.
pub fn outline(text: &str, letters: bool) -> Vec<Part<'_>> {
    let mut tokens = super::items(Text::new(text, 0), Mode::named(letters), &mut Vec::new());
    let written: Vec<_> = tokens.items.iter().map(|item| (item.span, item.range.is_empty())).collect();
    let is_import = |(number, item)| tokens.is_import(item).then_some(number);
    let imports: Vec<_> = tokens.ranges().into_iter().enumerate().filter_map(is_import).collect();
    super::take_imports(&mut tokens);
    super::respell_items(&mut tokens, letters, &[], &mut Alone, &mut Vec::new());
    let part = |(number, item): (usize, &super::tokens::Extent)| {
        let all = &text[item.span.start as usize..item.span.end as usize];
        Some(match tokens.head(item.range.clone()) {
            Some(head) => Part::Definition { name: &text[tokens.place(head.start)], text: all },
            None if imports.binary_search(&number).is_ok() => Part::Import(all),
            None if !item.range.is_empty() || written[number].1 => Part::Query(all),
            None if all.starts_with("infix") => Part::Definition { name: all, text: all },
            None => return None,
        })
    };
    tokens.items.iter().enumerate().filter_map(part).collect()
}

/// Follows an entry line by line, to tell when it may be complete.
#[derive(Default)]
pub struct Progress {
    /// The parentheses, brackets and `let`s that are open.
    open: Vec<Kind>,
    wants_term: bool,
    /// Whether something has been closed that was not open, which no further line can mend.
    hopeless: bool,
    /// The text from the start of a comment that is open.
    comment: String,
}

impl Progress {
    /// Moves past some more [clean](crate::clean) lines.
    pub fn add(&mut self, text: &str) {
        if !self.comment.is_empty() && !text.contains("*/") && !text.contains("-}") {
            return self.comment.push_str(text);
        }
        let text = std::mem::take(&mut self.comment) + text;
        let (tokens, remarks) = lexer::lex(Text::new(&text, 0), 0, Mode::Words, None);
        if let Some(open) = remarks.iter().find(|remark| remark.message == comments::UNCLOSED) {
            self.comment = text[open.labels[0].span.start as usize..].into();
        }
        for kind in tokens.kinds {
            if kind.opens() {
                self.open.push(kind);
            } else if kind.closes() {
                let closed = (self.open.pop(), kind);
                self.hopeless |= !matches!(
                    closed,
                    (Some(Kind::Open), Kind::Close)
                        | (Some(Kind::OpenBracket), Kind::CloseBracket)
                        | (Some(Kind::Let), Kind::In)
                );
            }
            self.wants_term =
                matches!(kind, Kind::Dot | Kind::Arrow | Kind::Define | Kind::Equal | Kind::In | Kind::Erase);
        }
    }

    /// Whether a parenthesis, a `let` or a comment is open, or the last token needs a term after it.
    pub fn is_unfinished(&self) -> bool {
        !self.hopeless && (!self.open.is_empty() || self.wants_term || !self.comment.is_empty())
    }
}
