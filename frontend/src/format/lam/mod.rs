//! The language of `.lam` files.
//!
//! The [`lexer`] makes tokens and the [`layout`] rule cuts them into items. Then each pass in [`spelling`] rewrites
//! some of the ways that people write into the one that the [`grammar`] knows.

mod comments;
mod explain;
mod grammar;
mod layout;
mod lexer;
mod outline;
mod row;
mod scope;
mod spelling;
mod tokens;

pub(crate) use comments::starts_line_comment;
pub(super) use lexer::Mode;
pub use outline::{Part, Progress, outline};
pub(super) use tokens::{Insertion, Kind, Tokens};

pub(super) use self::lexer::can_be_named;
use self::row::Fixities;
use self::spelling::{binders, conditionals, heads, latex, letters, operators, signs};
use crate::diagnostic::{Diagnostic, enough};
use crate::syntax::{self, Context, Import, Item, ItemKind, MAX_NESTING, Parsed, Phrase, Text, Tree, name_of};

pub(super) fn parse<'a>(
    text: Text<'a>,
    letters: bool,
    context: &mut dyn Context,
    diagnostics: &mut Vec<Diagnostic>,
) -> Parsed<'a> {
    let mut tokens = items(text, Mode::named(letters), diagnostics);
    let imports = take_imports(&mut tokens);
    let declared = respell_items(&mut tokens, letters, &imports, context, diagnostics);
    let fixity = |symbol: &str| declared.get(symbol).copied().or_else(|| context.fixity(&name_of(symbol)));
    let parsed = parse_items(tokens, &fixity, diagnostics);
    Parsed { fixities: declared.iter().map(|(symbol, &fixity)| (name_of(symbol).into(), fixity)).collect(), ..parsed }
}

/// The one term that runs from `start` to the end of the text, whatever its layout.
pub(crate) fn parse_term<'a>(
    text: Text<'a>,
    start: usize,
    letters: bool,
    context: &dyn Context,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<(Text<'a>, Tree, Phrase)> {
    let mut tokens = tokens(text, start, Mode::named(letters), diagnostics);
    tokens.set_items(std::iter::once(0..tokens.kinds.len()));
    operators::enclosed(&mut tokens);
    binders::respell(&mut tokens, diagnostics);
    let fixity = |symbol: &str| context.fixity(&name_of(symbol));
    respell_terms(&mut tokens, letters, &fixity, context, diagnostics);
    let (mut tree, all) = (Tree::default(), 0..tokens.kinds.len());
    let parsed =
        check_depth(&tokens).and_then(|()| grammar::run(&grammar::phrase(&tokens, &fixity), &tokens, all, &mut tree));
    parsed.map(|phrase| (tokens.text, tree, phrase)).map_err(|error| diagnostics.push(error)).ok()
}

fn tokens<'a>(text: Text<'a>, start: usize, mode: Mode, diagnostics: &mut Vec<Diagnostic>) -> Tokens<'a> {
    let (source, file) = (text.source, text.file);
    let (mut tokens, mut remarks) = lexer::lex(text, start, mode, None);
    if let Some(latex) = latex::detect(&tokens, mode) {
        (tokens, remarks) = lexer::lex(Text::new(source, file), start, mode, Some(latex));
    }
    diagnostics.extend(remarks);
    tokens
}

/// The tokens of a file, cut into items.
pub(super) fn items<'a>(text: Text<'a>, mode: Mode, diagnostics: &mut Vec<Diagnostic>) -> Tokens<'a> {
    let mut tokens = tokens(text, 0, mode, diagnostics);
    heads::lets_without_in(&mut tokens);
    tokens.set_items(layout::items(&tokens, diagnostics));
    for (number, item) in tokens.ranges().into_iter().enumerate() {
        if let Some(error) = explain::prompt_command(&tokens, item) {
            diagnostics.extend((!enough(diagnostics)).then_some(error));
            tokens.remove_item(number);
        }
    }
    tokens
}

/// Removes the imports from the items.
pub(super) fn take_imports(tokens: &mut Tokens) -> Vec<Import> {
    let mut imports = Vec::new();
    for (number, item) in tokens.ranges().into_iter().enumerate() {
        if tokens.is_import(item.clone()) {
            let index = item.start + 1;
            let (target, is_file) = (tokens.spelling(index).trim_matches('"'), tokens.kinds[index] == Kind::String);
            imports.push(Import { target: target.into(), is_file, span: tokens.span(index) });
            tokens.remove_item(number);
        }
    }
    imports
}

/// Leaves only what the grammar knows. Reads the imports on the way, and gives the operators that are declared.
fn respell_items(
    tokens: &mut Tokens,
    letters: bool,
    imports: &[Import],
    context: &mut dyn Context,
    diagnostics: &mut Vec<Diagnostic>,
) -> operators::Declared {
    operators::enclosed(tokens);
    let declared = operators::declarations(tokens, diagnostics);
    binders::respell(tokens, diagnostics);
    heads::parameters(tokens);
    let uses = heads::keywords(tokens, context.wanted(), imports.iter().any(|import| import.is_file), diagnostics);
    context.import(imports, &uses);
    let fixity = |symbol: &str| declared.get(symbol).copied().or_else(|| context.fixity(&name_of(symbol)));
    respell_terms(tokens, letters, &fixity, context, diagnostics);
    declared
}

/// The passes that depend on what is imported.
fn respell_terms(
    tokens: &mut Tokens,
    letters: bool,
    fixity: Fixities,
    context: &dyn Context,
    diagnostics: &mut Vec<Diagnostic>,
) {
    heads::local_keywords(tokens);
    conditionals::respell(tokens, context, diagnostics);
    if letters {
        letters::split(tokens, context, diagnostics);
    }
    signs::respell(tokens, fixity, context, diagnostics);
}

pub(super) fn parse_items<'a>(tokens: Tokens<'a>, fixity: Fixities, diagnostics: &mut Vec<Diagnostic>) -> Parsed<'a> {
    let (mut tree, mut items) = (Tree::default(), Vec::new());
    if let Err(error) = check_depth(&tokens) {
        diagnostics.push(error);
    } else {
        let parser = grammar::item(&tokens, fixity);
        for extent in tokens.items.iter().filter(|extent| !extent.range.is_empty()) {
            if enough(diagnostics) {
                break;
            }
            let kind =
                grammar::run(&parser, &tokens, extent.range.clone(), &mut tree).map(Some).unwrap_or_else(|error| {
                    diagnostics.push(error);
                    let name = tokens.word(extent.range.start);
                    tokens.head(extent.range.clone()).map(|_| ItemKind::Definition { name, parameters: 0, body: None })
                });
            items.extend(kind.map(|kind| Item { kind, span: extent.span }));
        }
    }
    Parsed { text: tokens.text, tree, items, fixities: Vec::new() }
}

fn check_depth(tokens: &Tokens) -> Result<(), Diagnostic> {
    let mut depth = 0_usize;
    let too_deep = tokens.kinds.iter().position(|kind| {
        depth = kind.depth_after(depth);
        depth > MAX_NESTING
    });
    too_deep.map_or(Ok(()), |at| Err(syntax::too_deep(tokens.span(at))))
}
