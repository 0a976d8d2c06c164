//! Parses all but the blocks of either language, leaving the labels unresolved.

use std::ops::Range;

use chumsky::prelude::*;

use super::{ParseError, is_letter};
use crate::{MAX_DEPTH, Operation};

#[derive(Clone)]
pub struct Word<'a> {
    pub text: &'a str,
    pub span: Range<usize>,
}

#[derive(Clone)]
pub enum Operand<'a> {
    Local(Word<'a>),
    Function(Word<'a>),
    Declared(Word<'a>),
    Numeral(u64),
    Free(Word<'a>),
}

/// A list, and for each element whether it has an `&`.
pub type Marked<T> = (Vec<bool>, Vec<T>);

/// `closure f(…)` or `thunk f(…)`.
#[derive(Clone)]
pub struct Object<'a> {
    pub is_thunk: bool,
    pub function: Word<'a>,
    pub args: Vec<Operand<'a>>,
}

#[derive(Clone)]
pub enum Call<'a> {
    Direct(Word<'a>, Marked<Operand<'a>>),
    Apply(Operand<'a>, Vec<Operand<'a>>),
}

pub enum Item<'a, Block> {
    Query(Word<'a>, Option<Word<'a>>),
    Input(Word<'a>),
    Arithmetic,
    Static(Word<'a>, Object<'a>),
    /// The keywords before its label, the label, the parameters and the body.
    Function(Vec<&'static str>, Word<'a>, Marked<Word<'a>>, Block),
}

pub trait Rule<'a, T>: Parser<'a, &'a str, T, extra::Err<Rich<'a, char>>> + Clone + 'a {}
impl<'a, T, P: Parser<'a, &'a str, T, extra::Err<Rich<'a, char>>> + Clone + 'a> Rule<'a, T> for P {}

fn gap<'a>() -> impl Rule<'a, ()> {
    let comment = just("--").then(any().filter(|&c| c != '\n').repeated()).ignored();
    any().filter(|c: &char| c.is_whitespace()).ignored().or(comment).repeated().labelled("a space")
}

pub fn symbol<'a>(text: &'static str) -> impl Rule<'a, ()> {
    gap().ignore_then(just(text).labelled(format!("`{text}`"))).ignored()
}

fn bare_word<'a>() -> impl Rule<'a, Word<'a>> {
    let letter = any().filter(|&letter| is_letter(letter));
    let part = letter.repeated().at_least(1);
    let word = part.separated_by(just('-')).at_least(1).to_slice().labelled("a name");
    word.map_with(|text, extra| Word { text, span: SimpleSpan::into_range(extra.span()) }).boxed()
}

pub fn word<'a>() -> impl Rule<'a, Word<'a>> {
    gap().ignore_then(bare_word())
}

pub fn keyword<'a>(text: &'static str) -> impl Rule<'a, ()> {
    gap().ignore_then(bare_word().filter(move |word| word.text == text).labelled(format!("`{text}`"))).ignored().boxed()
}

pub fn number<'a, T: std::str::FromStr + 'a>() -> impl Rule<'a, T> {
    let digits = text::digits(10).to_slice().labelled("a number");
    gap()
        .ignore_then(digits.validate(|text: &str, extra, errors| {
            text.parse().or_else(|_| {
                errors.emit(Rich::custom(extra.span(), "this number is too large"));
                "0".parse()
            })
        }))
        .try_map(|number, span| number.map_err(|_| Rich::custom(span, "this is no number")))
}

pub fn operand<'a>() -> impl Rule<'a, Operand<'a>> {
    let operand = choice((
        just('@').ignore_then(bare_word()).map(Operand::Function),
        just('$').ignore_then(bare_word()).map(Operand::Declared),
        just('#').ignore_then(number()).map(Operand::Numeral),
        bare_word().padded_by(just('"')).map(Operand::Free),
        bare_word().map(Operand::Local),
    ));
    gap().ignore_then(operand.labelled("an operand")).boxed()
}

pub fn list<'a, T: 'a>(element: impl Rule<'a, T>) -> impl Rule<'a, Vec<T>> {
    element.separated_by(symbol(",")).collect().delimited_by(symbol("("), symbol(")")).boxed()
}

fn marked<'a, T: 'a>(element: impl Rule<'a, T>) -> impl Rule<'a, Marked<T>> {
    list(symbol("&").or_not().map(|mark| mark.is_some()).then(element)).map(|list| list.into_iter().unzip())
}

pub fn object<'a>() -> impl Rule<'a, Object<'a>> {
    let kind = keyword("thunk").to(true).or(keyword("closure").to(false));
    group((kind, word(), list(operand()))).map(|(is_thunk, function, args)| Object { is_thunk, function, args })
}

pub fn call<'a>() -> impl Rule<'a, Call<'a>> {
    let direct = keyword("call").ignore_then(word()).then(marked(operand()));
    let apply = keyword("apply").ignore_then(operand()).then(list(operand()));
    direct.map(|(function, args)| Call::Direct(function, args)).or(apply.map(|(head, args)| Call::Apply(head, args)))
}

pub fn spanned<'a, T: 'a>(rule: impl Rule<'a, T>) -> impl Rule<'a, (T, Range<usize>)> {
    gap().ignore_then(rule.map_with(|value, extra| (value, SimpleSpan::into_range(extra.span())))).boxed()
}

fn item<'a, B: 'a>(heads: impl Rule<'a, Vec<&'static str>>, block: impl Rule<'a, B>) -> impl Rule<'a, Item<'a, B>> {
    let heads = one_of(Operation::KEYWORDS).or_not().then(heads);
    let heads = heads.map(|(operation, heads)| operation.into_iter().chain(heads).collect());
    choice((
        keyword("arithmetic").map(|()| Item::Arithmetic),
        group((heads, word(), marked(word()), block))
            .map(|(heads, name, params, body)| Item::Function(heads, name, params, body)),
        group((keyword("static"), symbol("$"), bare_word(), symbol("="), object()))
            .map(|(_, _, name, _, object)| Item::Static(name, object)),
        group((keyword("query"), word(), symbol("==").ignore_then(word()).or_not()))
            .map(|(_, left, right)| Item::Query(left, right)),
        keyword("input").ignore_then(word()).map(Item::Input),
    ))
}

/// One of the keywords `texts`.
pub fn one_of<'a, const N: usize>(texts: [&'static str; N]) -> impl Rule<'a, &'static str> {
    choice(texts.map(|text| keyword(text).to(text)))
}

/// The items of `text`, where a function starts with `heads` and has a `block`.
pub fn items<'a, B: 'a>(
    text: &'a str,
    heads: impl Rule<'a, Vec<&'static str>>,
    block: impl Rule<'a, B>,
) -> Result<Vec<Item<'a, B>>, ParseError> {
    refuse_deep_nesting(text)?;
    item(heads, block).repeated().collect().then_ignore(gap()).parse(text).into_result().map_err(|errors| {
        let message = errors[0].to_string().replace("a space, ", "");
        ParseError { span: errors[0].span().into_range(), message }
    })
}

/// Blocks are walked and dropped by recursion, so their depth is checked before any is built.
fn refuse_deep_nesting(text: &str) -> Result<(), ParseError> {
    let (mut depth, mut start) = (0_usize, 0);
    for line in text.split_inclusive('\n') {
        for (offset, brace) in line.split("--").next().unwrap_or(line).match_indices(['{', '}']) {
            depth = if brace == "{" { depth + 1 } else { depth.saturating_sub(1) };
            if depth > MAX_DEPTH + 1 {
                let message = format!("the limit is {MAX_DEPTH} levels of case");
                return Err(ParseError { span: start + offset..start + offset + 1, message });
            }
        }
        start += line.len();
    }
    Ok(())
}
