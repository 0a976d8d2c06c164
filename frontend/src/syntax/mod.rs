//! From clean text to items: the lexer, the layout rule, the chumsky grammar and its error messages.

mod explain;
mod grammar;
mod layout;
mod lexer;
mod outline;
mod tree;

pub(crate) use lexer::{Text, starts_comment};
pub use outline::{Part, Progress, outline};
pub(crate) use tree::{Expr, Item, ItemKind, Phrase, Syntax, Tree, Word};

use crate::diagnostic::{Diagnostic, Severity, enough};

/// How deep parentheses, brackets and `let` bindings may nest. Binders and applications have no such limit.
pub const MAX_NESTING: usize = 4_000_000;

/// The items of a file. One with an error is left out, unless it is a definition: then it stays without a body.
pub(crate) fn parse_file(text: Text, diagnostics: &mut Vec<Diagnostic>) -> (Tree, Vec<Item>) {
    let tokens = text.tokens(0);
    let mut tree = Tree::default();
    let mut items = Vec::new();
    if let Some(error) = too_deep(&tokens) {
        diagnostics.push(error);
        return (tree, items);
    }
    let ranges = layout::items(&tokens, diagnostics);
    let parser = grammar::item(&tokens);
    for range in ranges {
        let kind = grammar::run(&parser, &tokens, range.clone(), &mut tree).map(Some).unwrap_or_else(|stuck| {
            diagnostics.push(explain::explain(&tokens, range.clone(), stuck));
            tokens.starts_definition(range.start).then(|| ItemKind::Definition(tokens.word(range.start), None))
        });
        items.extend(kind.map(|kind| Item { kind, span: tokens.span_of(range) }));
        if enough(diagnostics) {
            break;
        }
    }
    (tree, items)
}

/// The one term that runs from `start` to the end of the text, whatever its layout.
pub(crate) fn parse_term(text: Text, start: usize, diagnostics: &mut Vec<Diagnostic>) -> Option<(Tree, Phrase)> {
    let tokens = text.tokens(start);
    let mut tree = Tree::default();
    let all = 0..tokens.kinds.len();
    let parsed = match too_deep(&tokens) {
        Some(error) => Err(error),
        None => grammar::run(&grammar::phrase(&tokens), &tokens, all.clone(), &mut tree)
            .map_err(|stuck| explain::explain(&tokens, all, stuck)),
    };
    parsed.map(|phrase| (tree, phrase)).map_err(|error| diagnostics.push(error)).ok()
}

fn too_deep(tokens: &lexer::Tokens) -> Option<Diagnostic> {
    let mut depth = 0_usize;
    let at = tokens.kinds.iter().position(|kind| {
        depth = kind.depth_after(depth);
        depth > MAX_NESTING
    })?;
    let message = format!("the source nests deeper than the limit of {MAX_NESTING} levels");
    Some(Diagnostic::new(Severity::Limit, message).at(tokens.span(at), "").hint("name some parts by definitions"))
}
