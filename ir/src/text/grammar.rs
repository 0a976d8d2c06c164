//! Parses the text form, leaving its labels unresolved.

use std::ops::Range;

use chumsky::prelude::*;

use super::ParseError;
use crate::{MAX_DEPTH, Pattern};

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

/// What stands to the right of `=`, or a `drop`.
#[derive(Clone)]
pub enum Action<'a> {
    Copy(Operand<'a>),
    Drop(Operand<'a>),
    Alloc { reuse: bool, object: Object<'a> },
    Eval(Call<'a>),
    Field(u8, Word<'a>),
    Open(Word<'a>),
}

#[derive(Clone)]
pub enum Exit<'a> {
    Tail(Call<'a>, Range<usize>),
    Case { on: Operand<'a>, to: Word<'a>, span: Range<usize>, arms: Vec<(Pattern, Block<'a>)>, other: Box<Block<'a>> },
}

#[derive(Clone)]
pub struct Block<'a> {
    pub instrs: Vec<(Vec<Word<'a>>, Action<'a>, Range<usize>)>,
    pub exit: Exit<'a>,
}

pub enum Item<'a> {
    Query(Word<'a>, Option<Word<'a>>),
    Input(Word<'a>),
    Static(Word<'a>, Object<'a>),
    Function(Word<'a>, Marked<Word<'a>>, Block<'a>),
}

trait Rule<'a, T>: Parser<'a, &'a str, T, extra::Err<Rich<'a, char>>> + Clone + 'a {}
impl<'a, T, P: Parser<'a, &'a str, T, extra::Err<Rich<'a, char>>> + Clone + 'a> Rule<'a, T> for P {}

fn gap<'a>() -> impl Rule<'a, ()> {
    let comment = just("--").then(any().filter(|&c| c != '\n').repeated()).ignored();
    any().filter(|c: &char| c.is_whitespace()).ignored().or(comment).repeated().labelled("a space")
}

fn symbol<'a>(text: &'static str) -> impl Rule<'a, ()> {
    gap().ignore_then(just(text).labelled(format!("`{text}`"))).ignored()
}

fn bare_word<'a>() -> impl Rule<'a, Word<'a>> {
    let letter = any().filter(|&c: &char| !c.is_whitespace() && !c.is_control() && !"(){},=@$&#\"-\\λ".contains(c));
    let part = letter.repeated().at_least(1);
    let word = part.separated_by(just('-')).at_least(1).to_slice().labelled("a name");
    word.map_with(|text, extra| Word { text, span: SimpleSpan::into_range(extra.span()) }).boxed()
}

fn word<'a>() -> impl Rule<'a, Word<'a>> {
    gap().ignore_then(bare_word())
}

fn keyword<'a>(text: &'static str) -> impl Rule<'a, ()> {
    gap().ignore_then(bare_word().filter(move |word| word.text == text).labelled(format!("`{text}`"))).ignored().boxed()
}

fn number<'a, T: std::str::FromStr + 'a>() -> impl Rule<'a, T> {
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

fn operand<'a>() -> impl Rule<'a, Operand<'a>> {
    let operand = choice((
        just('@').ignore_then(bare_word()).map(Operand::Function),
        just('$').ignore_then(bare_word()).map(Operand::Declared),
        just('#').ignore_then(number()).map(Operand::Numeral),
        bare_word().padded_by(just('"')).map(Operand::Free),
        bare_word().map(Operand::Local),
    ));
    gap().ignore_then(operand.labelled("an operand")).boxed()
}

fn list<'a, T: 'a>(element: impl Rule<'a, T>) -> impl Rule<'a, Vec<T>> {
    element.separated_by(symbol(",")).collect().delimited_by(symbol("("), symbol(")")).boxed()
}

fn marked<'a, T: 'a>(element: impl Rule<'a, T>) -> impl Rule<'a, Marked<T>> {
    list(symbol("&").or_not().map(|mark| mark.is_some()).then(element)).map(|list| list.into_iter().unzip())
}

fn object<'a>() -> impl Rule<'a, Object<'a>> {
    let kind = keyword("thunk").to(true).or(keyword("closure").to(false));
    group((kind, word(), list(operand()))).map(|(is_thunk, function, args)| Object { is_thunk, function, args })
}

fn call<'a>() -> impl Rule<'a, Call<'a>> {
    let direct = keyword("call").ignore_then(word()).then(marked(operand()));
    let apply = keyword("apply").ignore_then(operand()).then(list(operand()));
    direct.map(|(function, args)| Call::Direct(function, args)).or(apply.map(|(head, args)| Call::Apply(head, args)))
}

fn spanned<'a, T: 'a>(rule: impl Rule<'a, T>) -> impl Rule<'a, (T, Range<usize>)> {
    gap().ignore_then(rule.map_with(|value, extra| (value, SimpleSpan::into_range(extra.span())))).boxed()
}

fn block<'a>() -> impl Rule<'a, Block<'a>> {
    let action = choice((
        keyword("copy").ignore_then(operand()).map(Action::Copy),
        keyword("reuse")
            .or_not()
            .then(object())
            .map(|(reuse, object)| Action::Alloc { reuse: reuse.is_some(), object }),
        call().map(Action::Eval),
        group((keyword("field"), number(), keyword("of"), word()))
            .map(|(_, index, _, from)| Action::Field(index, from)),
        keyword("open").ignore_then(word()).map(Action::Open),
    ));
    let definition = word().separated_by(symbol(",")).at_least(1).collect().then_ignore(symbol("=")).then(action);
    let drop = keyword("drop").ignore_then(operand()).map(|operand| (Vec::new(), Action::Drop(operand)));
    let instr = spanned(definition.or(drop)).map(|((to, action), span)| (to, action, span));
    let pattern = group((keyword("when"), number(), keyword("of"), number(), keyword("with"), number()))
        .map(|(_, choice, _, choices, _, fields)| Pattern { choices, choice, fields });
    let back = keyword("return").ignore_then(operand()).map(|value| Call::Apply(value, Vec::new()));
    let tail = spanned(keyword("tail").ignore_then(call()).or(back)).map(|(call, span)| Exit::Tail(call, span));
    recursive(|block| {
        let head = spanned(keyword("case").ignore_then(operand()).then_ignore(keyword("as")).then(word()));
        let case = group((head, pattern.then(block.clone()).repeated().collect(), keyword("else").ignore_then(block)))
            .map(|(((on, to), span), arms, other)| Exit::Case { on, to, span, arms, other: Box::new(other) });
        let inside = instr.repeated().collect().then(tail.or(case)).map(|(instrs, exit)| Block { instrs, exit });
        inside.delimited_by(symbol("{"), symbol("}"))
    })
}

fn item<'a>() -> impl Rule<'a, Item<'a>> {
    choice((
        group((keyword("fn"), word(), marked(word()), block()))
            .map(|(_, name, params, body)| Item::Function(name, params, body)),
        group((keyword("static"), symbol("$"), bare_word(), symbol("="), object()))
            .map(|(_, _, name, _, object)| Item::Static(name, object)),
        group((keyword("query"), word(), symbol("==").ignore_then(word()).or_not()))
            .map(|(_, left, right)| Item::Query(left, right)),
        keyword("input").ignore_then(word()).map(Item::Input),
    ))
}

pub fn items(text: &str) -> Result<Vec<Item<'_>>, ParseError> {
    refuse_deep_nesting(text)?;
    item().repeated().collect().then_ignore(gap()).parse(text).into_result().map_err(|errors| {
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
