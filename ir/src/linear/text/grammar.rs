//! Parses a block of the linear IR, leaving its labels unresolved.

use std::ops::Range;

use chumsky::prelude::*;

use crate::Pattern;
use crate::text::grammar::{
    Call, Object, Operand, Rule, Word, call, keyword, number, object, operand, spanned, symbol, word,
};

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

pub fn block<'a>() -> impl Rule<'a, Block<'a>> {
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
