//! The grammar, as chumsky parsers over tokens.
//!
//! A binder, an erasure, a duplication and a `let` all reach as far right as they can. So a term is read as a flat
//! row of operands, each after any number of such prefixes, and only what needs closing makes the parser recurse.

use std::ops::Range;

use chumsky::DefaultExpected;
use chumsky::error::{Error, LabelError};
use chumsky::input::MapExtra;
use chumsky::inspector::SimpleState;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;

use super::lexer::{Kind, Tokens};
use super::tree::{Expr, ItemKind, Phrase, Syntax, Tree, Word};

/// Where the parser could go no further. It allocates nothing, since every alternative that fails makes one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stuck {
    /// The index of the token.
    pub at: u32,
    /// A bit for each kind of token that would have done.
    expected: u32,
}

impl Stuck {
    pub fn expects(self, kind: Kind) -> bool {
        self.expected >> kind as u32 & 1 == 1
    }
}

impl<'a> Error<'a, &'a [Kind]> for Stuck {
    fn merge(self, other: Self) -> Self {
        Self { expected: self.expected | other.expected, ..self }
    }
}

impl<'a> LabelError<'a, &'a [Kind], DefaultExpected<'a, Kind>> for Stuck {
    fn expected_found<E>(expected: E, _: Option<MaybeRef<'a, Kind>>, span: SimpleSpan) -> Self
    where
        E: IntoIterator<Item = DefaultExpected<'a, Kind>>,
    {
        let bit = |each| if let DefaultExpected::Token(kind) = each { 1 << *kind as u32 } else { 0 };
        Self { at: span.start as u32, expected: expected.into_iter().map(bit).fold(0, |all, bit| all | bit) }
    }
}

/// The tree so far, and the index of the first token that the parser was given.
pub(super) struct Builder {
    tree: Tree,
    first: usize,
}

type Extra = extra::Full<Stuck, SimpleState<Builder>, ()>;
type Context<'a, 'b> = MapExtra<'a, 'b, &'a [Kind], Extra>;

/// Parses exactly the tokens in `range`.
pub(super) fn run<'a, T>(
    parser: &impl Parser<'a, &'a [Kind], T, Extra>,
    tokens: &'a Tokens,
    range: Range<usize>,
    tree: &mut Tree,
) -> Result<T, Stuck> {
    let mut state = SimpleState(Builder { tree: std::mem::take(tree), first: range.start });
    let result = parser.parse_with_state(&tokens.kinds[range.clone()], &mut state).into_result();
    *tree = state.0.tree;
    result.map_err(|errors| Stuck { at: errors[0].at + range.start as u32, ..errors[0] })
}

pub(super) fn item<'a>(tokens: &'a Tokens) -> impl Parser<'a, &'a [Kind], ItemKind, Extra> {
    let phrase = phrase(tokens);
    let name = word(tokens, Kind::Name);
    let import = name
        .clone()
        .filter(|&word| tokens.text.spelling(word) == "import")
        .ignore_then(name.clone().map(ItemKind::ImportLibrary).or(word(tokens, Kind::Path).map(ItemKind::ImportFile)))
        .then_ignore(end());
    let definition = head(tokens).then(phrase.clone()).map_with(|((name, parameters), body), context| {
        let expr = context.state().tree.abstract_over(&parameters, body.expr);
        ItemKind::Definition(name, Some(Phrase { expr, ..body }))
    });
    let query = phrase.clone().then(just(Kind::Equal).ignore_then(phrase).or_not());
    choice((import, definition, query.map(|(left, right)| ItemKind::Query(left, right))))
}

pub(super) fn phrase<'a>(tokens: &'a Tokens) -> impl Parser<'a, &'a [Kind], Phrase, Extra> + Clone {
    term(tokens).map_with(|expr, context: &mut Context<'a, '_>| {
        let linear = context.slice().iter().any(|kind| matches!(kind, Kind::Erase | Kind::Less));
        Phrase { expr, linear }
    })
}

fn word<'a>(tokens: &'a Tokens, kind: Kind) -> impl Parser<'a, &'a [Kind], Word, Extra> + Clone {
    just(kind).map_with(|_, context: &mut Context<'a, '_>| tokens.word(context.state().first + context.span().start))
}

/// `name parameters =`
fn head<'a>(tokens: &'a Tokens) -> impl Parser<'a, &'a [Kind], (Word, Vec<Word>), Extra> + Clone {
    let name = word(tokens, Kind::Name);
    name.clone().then(name.repeated().collect()).then_ignore(just(Kind::Define))
}

/// What stands before a term and takes all of it.
enum Prefix {
    /// The first binder, and the others.
    Abs(Word, Vec<Word>),
    Era(Word),
    Dup(Word, [Word; 2]),
    Let(Vec<(Word, Expr)>),
}

fn term<'a>(tokens: &'a Tokens) -> impl Parser<'a, &'a [Kind], Expr, Extra> + Clone {
    let name = word(tokens, Kind::Name);
    recursive(|term| {
        let more_binders = name.clone().repeated().collect().then_ignore(just(Kind::Dot)).or_not();
        let abstraction = just(Kind::Lambda)
            .ignore_then(name.clone())
            .then(more_binders)
            .map(|(first, more)| Prefix::Abs(first, more.unwrap_or_default()));
        let erasure = name.clone().then_ignore(just(Kind::Erase)).map(Prefix::Era);
        let copies = name.clone().then_ignore(just(Kind::Comma)).then(name.clone());
        let duplication = name
            .clone()
            .then(copies.delimited_by(just(Kind::Less), just(Kind::Greater)))
            .map(|(source, copies)| Prefix::Dup(source, copies.into()));
        let binding = head(tokens).then(term.clone()).map_with(|((name, parameters), value), context| {
            (name, context.state().tree.abstract_over(&parameters, value))
        });
        let bindings = binding.separated_by(just(Kind::Semicolon)).at_least(1).allow_trailing().collect();
        let local = bindings.delimited_by(just(Kind::Let), just(Kind::In)).map(Prefix::Let);
        // Boxed, so that their locals are not part of the stack frame that each open parenthesis costs.
        let prefixes = choice((abstraction, erasure, duplication, local)).repeated().collect().boxed();
        let substitution = term.clone().then_ignore(just(Kind::Slash)).then(name.clone());
        let substitution = substitution.delimited_by(just(Kind::OpenBracket), just(Kind::CloseBracket)).boxed();

        let atom = name.map(Expr::from).or(term.delimited_by(just(Kind::Open), just(Kind::Close)));
        let operand = atom.foldl_with(substitution.repeated(), |body, (value, variable), context| {
            let tree = &mut context.state().tree;
            let scope = tree.abstract_over(&[variable], body);
            tree.add(Syntax::Sub(scope, value))
        });
        let row = prefixes.then(operand).repeated().at_least(1).collect::<Vec<_>>();
        row.map_with(|row, context: &mut Context<'a, '_>| assemble(&mut context.state().tree, row))
    })
}

/// Applies the operands of a row to the left, and gives each prefix all that follows it.
#[inline(never)]
fn assemble(tree: &mut Tree, row: Vec<(Vec<Prefix>, Expr)>) -> Expr {
    let apply = |tree: &mut Tree, function: Option<Expr>, argument| {
        function.map_or(argument, |function| tree.add(Syntax::App(function, argument)))
    };
    let mut waiting = Vec::new();
    let mut applied = None;
    for (prefixes, operand) in row {
        waiting.extend(prefixes.into_iter().map(|prefix| (applied.take(), prefix)));
        applied = Some(apply(tree, applied, operand));
    }
    let innermost = applied.expect("a row has an operand");
    waiting.into_iter().rfold(innermost, |body, (function, prefix)| {
        let argument = attach(tree, prefix, body);
        apply(tree, function, argument)
    })
}

fn attach(tree: &mut Tree, prefix: Prefix, body: Expr) -> Expr {
    let node = match prefix {
        Prefix::Abs(first, more) => Syntax::Abs(first, tree.abstract_over(&more, body)),
        Prefix::Era(variable) => Syntax::Era(variable, body),
        Prefix::Dup(source, copies) => Syntax::Dup(source, tree.abstract_over(&copies, body)),
        Prefix::Let(bindings) => {
            return bindings.into_iter().rfold(body, |body, (name, value)| {
                let scope = tree.abstract_over(&[name], body);
                tree.add(Syntax::Let(scope, value))
            });
        }
    };
    tree.add(node)
}
