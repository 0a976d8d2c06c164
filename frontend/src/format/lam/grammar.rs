//! The grammar, as chumsky parsers over tokens.
//!
//! A binder, an erasure, a duplication, a `let` and an `if` all reach as far right as they can. So a term is read as a
//! flat [row](super::row) of operands, each after any number of such prefixes, and only what needs closing makes the
//! parser recurse.

use std::ops::Range;

use chumsky::DefaultExpected;
use chumsky::error::{Error, LabelError};
use chumsky::input::MapExtra;
use chumsky::inspector::SimpleState;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;

use super::explain::explain;
use super::row::{Fixities, Operand, Prefix, assemble};
use super::tokens::{Kind, Tokens};
use crate::diagnostic::Diagnostic;
use crate::syntax::{Expr, ItemKind, Phrase, Syntax, Tree, Word};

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

pub(super) struct Builder {
    tree: Tree,
    /// The index of the first token that the parser was given.
    first: usize,
    /// The first misuse of an operator.
    error: Option<Diagnostic>,
}

type Extra = extra::Full<Stuck, SimpleState<Builder>, ()>;
type Context<'a, 'b> = MapExtra<'a, 'b, &'a [Kind], Extra>;

/// Parses exactly the tokens in `range`.
pub(super) fn run<'a, T>(
    parser: &impl Parser<'a, &'a [Kind], T, Extra>,
    tokens: &'a Tokens,
    range: Range<usize>,
    tree: &mut Tree,
) -> Result<T, Diagnostic> {
    let mut state = SimpleState(Builder { tree: std::mem::take(tree), first: range.start, error: None });
    let result = parser.parse_with_state(&tokens.kinds[range.clone()], &mut state).into_result();
    *tree = state.0.tree;
    let first = range.start as u32;
    let parsed = result.map_err(|errors| explain(tokens, range, Stuck { at: errors[0].at + first, ..errors[0] }))?;
    state.0.error.map_or(Ok(parsed), Err)
}

pub(super) fn item<'a>(tokens: &'a Tokens, fixity: Fixities<'a>) -> impl Parser<'a, &'a [Kind], ItemKind, Extra> {
    let phrase = phrase(tokens, fixity);
    let definition = head(tokens).then(phrase.clone()).map_with(|((name, parameters), body), context| {
        let expr = context.state().tree.abstract_over(&parameters, body.expr);
        ItemKind::Definition { name, parameters: parameters.len(), body: Some(Phrase { expr, ..body }) }
    });
    let query = phrase.clone().then(just(Kind::Equal).ignore_then(phrase).or_not());
    definition.or(query.map(|(left, right)| ItemKind::Query(left, right)))
}

pub(super) fn phrase<'a>(
    tokens: &'a Tokens,
    fixity: Fixities<'a>,
) -> impl Parser<'a, &'a [Kind], Phrase, Extra> + Clone {
    term(tokens, fixity).map_with(|expr, context: &mut Context<'a, '_>| {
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

fn term<'a>(tokens: &'a Tokens, fixity: Fixities<'a>) -> impl Parser<'a, &'a [Kind], Expr, Extra> + Clone {
    let name = word(tokens, Kind::Name);
    recursive(move |term| {
        // Boxed, so that their locals are not part of the stack frame that each open parenthesis costs.
        let prefixes = prefix(tokens, term.clone()).repeated().collect().boxed();
        let literal = literal(tokens, term.clone()).boxed();
        let substitution = term.clone().then_ignore(just(Kind::Slash)).then(name.clone());
        let substitution = substitution.delimited_by(just(Kind::OpenBracket), just(Kind::CloseBracket)).boxed();
        let symbol = word(tokens, Kind::Symbol).map(Operand::Symbol);
        let symbol = symbol.or(word(tokens, Kind::Operator).map(Operand::Operator)).boxed();

        let atom = choice((name.map(Expr::from), term.delimited_by(just(Kind::Open), just(Kind::Close)), literal));
        let operand = atom.foldl_with(substitution.repeated(), |body, (value, variable), context| {
            let tree = &mut context.state().tree;
            let scope = tree.abstract_over(&[variable], body);
            tree.add(Syntax::Sub(scope, value))
        });
        let row = prefixes.then(operand.map(Operand::Term).or(symbol)).repeated().at_least(1).collect::<Vec<_>>();
        row.map_with(move |row, context: &mut Context<'a, '_>| {
            let Builder { tree, error, .. } = &mut context.state().0;
            assemble(row, tree, &tokens.text, fixity, error)
        })
    })
}

fn prefix<'a>(
    tokens: &'a Tokens,
    term: impl Parser<'a, &'a [Kind], Expr, Extra> + Clone,
) -> impl Parser<'a, &'a [Kind], Prefix, Extra> + Clone {
    let name = word(tokens, Kind::Name);
    let more_binders = name.clone().repeated().collect().then_ignore(just(Kind::Dot)).or_not();
    let abstraction = just(Kind::Lambda)
        .ignore_then(name.clone())
        .then(more_binders)
        .map(|(first, more)| Prefix::Abs(first, more.unwrap_or_default()));
    let erasure = name.clone().then_ignore(just(Kind::Erase)).map(Prefix::Era);
    let copies = name.clone().then_ignore(just(Kind::Comma)).then(name.clone());
    let duplication = name
        .then(copies.delimited_by(just(Kind::Less), just(Kind::Greater)))
        .map(|(source, copies)| Prefix::Dup(source, copies.into()));
    let binding = head(tokens).then(term.clone()).map_with(|((name, parameters), value), context| {
        (name, context.state().tree.abstract_over(&parameters, value))
    });
    let bindings = binding.separated_by(just(Kind::Semicolon)).at_least(1).allow_trailing().collect();
    let local = bindings.delimited_by(just(Kind::Let), just(Kind::In)).map(Prefix::Let);
    let branch = term.clone().then_ignore(just(Kind::Then)).then(term).delimited_by(just(Kind::If), just(Kind::Else));
    choice((abstraction, erasure, duplication, local, branch.map(|(test, yes)| Prefix::If(test, yes))))
}

fn literal<'a>(
    tokens: &'a Tokens,
    term: impl Parser<'a, &'a [Kind], Expr, Extra> + Clone,
) -> impl Parser<'a, &'a [Kind], Expr, Extra> + Clone {
    let string = word(tokens, Kind::String).map_with(|word, context| context.state().tree.add(Syntax::String(word)));
    let elements = term.separated_by(just(Kind::Comma)).allow_trailing().collect::<Vec<_>>();
    let list = elements.delimited_by(just(Kind::OpenList), just(Kind::CloseBracket));
    let list = list.map_with(|elements, context: &mut Context<'a, '_>| {
        let tree = &mut context.state().tree;
        elements.into_iter().rfold(tree.add(Syntax::Nil), |tail, head| tree.add(Syntax::Cons(head, tail)))
    });
    choice((word(tokens, Kind::Character).map(Expr::from), string, list))
}
