//! The layout rule: an item ends at `;`, or before the next line that is indented no deeper than its first,
//! unless a parenthesis or a `let` is still open.

use std::ops::Range;

use super::tokens::{Kind, Tokens};
use crate::SourceFormat;
use crate::diagnostic::{Diagnostic, Setting, enough};

/// The parentheses, brackets and `let`s that are open at some token.
#[derive(Default)]
pub(super) struct Nesting {
    /// The tokens that opened them, innermost last.
    pub open: Vec<u32>,
    lets: usize,
}

impl Nesting {
    /// Moves past the token at `index`. A closer of the wrong kind closes all the same: the grammar refuses it.
    pub fn step(&mut self, tokens: &Tokens, index: usize) {
        let kind = tokens.kinds[index];
        if kind.opens() {
            self.open.push(index as u32);
            self.lets += usize::from(kind == Kind::Let);
        } else if kind.closes()
            && let Some(opener) = self.open.pop()
        {
            self.lets -= usize::from(tokens.kinds[opener as usize] == Kind::Let);
        }
    }
}

/// How far a line is indented, at the narrowest and at the widest usual tab.
#[derive(Clone, Copy, Default)]
struct Indent([usize; 2]);

impl Indent {
    fn of(line: &str) -> Self {
        let blanks = &line[..line.len() - line.trim_start().len()];
        let width = |tab: usize| blanks.chars().fold(0, |at, c| if c == '\t' { at + tab - at % tab } else { at + 1 });
        Self([2, 8].map(width))
    }

    /// `None` if the answer depends on how wide a tab is.
    fn deeper_than(self, other: Self) -> Option<bool> {
        let [narrow, wide] = [0, 1].map(|tab| self.0[tab] > other.0[tab]);
        (narrow == wide).then_some(wide)
    }
}

/// The tokens of each item, without the `;` that may end it.
pub(super) fn items(tokens: &Tokens, diagnostics: &mut Vec<Diagnostic>) -> Vec<Range<usize>> {
    let mut items = Vec::new();
    let mut lines = tokens.lines.iter().peekable();
    let mut nesting = Nesting::default();
    let (mut start, mut first_indent, mut indent) = (0, Indent::default(), Indent::default());
    for (index, &kind) in tokens.kinds.iter().enumerate() {
        let mut ends = kind == Kind::Semicolon && nesting.lets == 0;
        if let Some(line) = lines.next_if(|line| line.token as usize == index) {
            indent = Indent::of(&tokens.text.source[line.begin as usize..]);
            if ends && diagnostics.len() < 10 {
                diagnostics.extend(lisp_comment(tokens, index));
            }
            if index > start && may_end_before(tokens, &nesting, index) {
                let deeper = indent.deeper_than(first_indent);
                if deeper.is_none() && !enough(diagnostics) {
                    diagnostics.push(mixed_indentation(tokens, start, index));
                }
                ends |= deeper != Some(true);
            }
        }
        if ends {
            items.push(start..index);
            start = index + usize::from(kind == Kind::Semicolon);
            nesting = Nesting::default();
        }
        if index == start {
            first_indent = indent;
        }
        nesting.step(tokens, index);
    }
    items.push(start..tokens.kinds.len());
    items.retain(|item| !item.is_empty());
    items
}

/// Whether indentation decides if the line that starts at `index` is a new item.
fn may_end_before(tokens: &Tokens, nesting: &Nesting, index: usize) -> bool {
    let wants_body =
        matches!((tokens.kinds[index - 1], tokens.kinds[index]), (Kind::In, _) | (Kind::Dot | Kind::Arrow, Kind::Let));
    // A definition cannot stand inside a term, so there the item before it lacks something. Ending that item
    // keeps one missing parenthesis from hiding the errors in the rest of the file.
    nesting.lets == 0 && ((nesting.open.is_empty() && !wants_body) || tokens.starts_definition(index))
}

/// The warning for a line that starts with the `;` at `index`, and goes on like prose.
fn lisp_comment(tokens: &Tokens, index: usize) -> Option<Diagnostic> {
    let line = &tokens.kinds[index..tokens.next_line(index)];
    let rest = &line[line.iter().position(|&kind| kind != Kind::Semicolon)?..];
    let is_prose = index == 0 || rest.len() + 1 < line.len() || rest.iter().all(|&kind| kind == Kind::Name);
    (is_prose && !tokens.starts_definition(index + line.len() - rest.len())).then(|| {
        let hint = format!("a comment starts with `--`; if this is Lisp, {}", Setting::Format(SourceFormat::Lisp));
        Diagnostic::warning("`;` ends an item, and starts no comment").at(tokens.span(index), "").hint(hint)
    })
}

fn mixed_indentation(tokens: &Tokens, item: usize, line: usize) -> Diagnostic {
    Diagnostic::error("whether this line continues the item above depends on the width of a tab")
        .at(tokens.span(line), "indented one way")
        .at(tokens.span(item), "indented another way")
        .hint("indent both lines with spaces, or both with tabs")
}
