//! What a prompt needs to know about an entry before it is parsed.

use super::Text;
use super::layout;
use super::lexer::Kind;

/// An item of a source, as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part<'a> {
    /// `name parameters = term`
    Definition {
        /// What it defines.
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
    let tokens = Text { text, file: 0, letters }.tokens(0);
    let part = |item: std::ops::Range<usize>| {
        let (first, span) = (tokens.spelling(item.start), tokens.span_of(item.clone()));
        let text = &text[span.start as usize..span.end as usize];
        match &tokens.kinds[item] {
            [Kind::Name, Kind::Name | Kind::Path] if first == "import" => Part::Import(text),
            kinds if kinds.iter().find(|&&kind| kind != Kind::Name) == Some(&Kind::Define) => {
                Part::Definition { name: first, text }
            }
            _ => Part::Query(text),
        }
    };
    layout::items(&tokens, &mut Vec::new()).into_iter().map(part).collect()
}

/// Follows an entry line by line, to tell when it may be complete.
#[derive(Default)]
pub struct Progress {
    open: usize,
    wants_term: bool,
}

impl Progress {
    /// Moves past some more [clean](crate::clean) lines.
    pub fn add(&mut self, text: &str) {
        for kind in (Text { text, file: 0, letters: false }).tokens(0).kinds {
            self.open = kind.depth_after(self.open);
            self.wants_term = matches!(kind, Kind::Dot | Kind::Define | Kind::Equal | Kind::In | Kind::Erase);
        }
    }

    /// Whether a parenthesis or a `let` is open, or the last token needs a term after it.
    pub fn is_unfinished(&self) -> bool {
        self.open > 0 || self.wants_term
    }
}
