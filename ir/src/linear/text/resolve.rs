//! From text to a verified module.

use std::mem::take;
use std::ops::Range;
use std::str::FromStr;

use chumsky::prelude::*;
use cranelift_entity::EntityRef;

use super::grammar::{self as text, Action};
use crate::text::grammar::{Word, items, keyword, one_of};
use crate::text::resolve::{Head, Resolved, Resolver, error, no_query};
use crate::{
    Attributes, Block, Exit, Fault, Function, Instr, Invalid, Linear, Module, Operation, ParseError, Place, verify,
};

impl FromStr for Linear {
    type Err = ParseError;

    fn from_str(text: &str) -> Resolved<Self> {
        let heads = one_of(["join", "speculative", "scanning"]).repeated().collect().then_ignore(keyword("fn"));
        let (items, mut linear) = (items(text, heads, text::block())?, Self::default());
        let mut resolver = Resolver::new(&items, |resolver, Head { keywords, name, params, borrowed }, body| {
            let (body, locals) = (resolver.block(body)?, take(&mut resolver.scope.names));
            let func = linear.module.functions.push(Function { name, params, borrowed, locals, body });
            linear.attributes[func] = Attributes {
                is_join: keywords.contains(&"join"),
                is_speculative: keywords.contains(&"speculative"),
                is_scanning: keywords.contains(&"scanning"),
                operation: Operation::among(keywords),
            };
            Ok(())
        })?;
        let Resolver { names, statics, queries, input, .. } = &mut resolver;
        let (names, statics, queries, input) = (take(names), take(statics), take(queries), take(input));
        linear.module = Module { names, statics, queries, input, ..linear.module };
        linear.is_arithmetic = resolver.is_arithmetic;
        verify(&linear.module).map_err(|invalid| resolver.explain(&invalid))?;
        if linear.module.queries.is_empty() { no_query(text.len()) } else { Ok(linear) }
    }
}

impl<'a> Resolver<'a> {
    fn explain(&self, Invalid { place, fault }: &Invalid) -> ParseError {
        let mut message = fault.to_string();
        let span = match *place {
            Place::Static(object) => &self.static_spans[object],
            Place::Query(index) => &self.query_spans[index],
            Place::Step(func, step) => {
                let scope = &self.scopes[func.index()];
                if let Fault::NotLive(x)
                | Fault::StillLive(x)
                | Fault::NotConsumed(x)
                | Fault::NoSuchField(x)
                | Fault::Borrowed(x) = fault
                    && let Some((label, _)) = scope.locals.iter().find(|(_, local)| *local == x)
                {
                    message = message.replace("this variable", &format!("`{label}`"));
                }
                &scope.steps[step]
            }
        };
        ParseError { span: span.clone(), message }
    }

    fn instr(&mut self, to: &[Word<'a>], action: &Action<'a>, span: &Range<usize>) -> Resolved<Instr> {
        self.scope.steps.push(span.clone());
        Ok(match (to, action) {
            (_, Action::Drop(operand)) => Instr::Drop(self.operand(operand)?),
            ([a, b], Action::Copy(from)) => {
                Instr::Copy { to: [self.local(a)?, self.local(b)?], from: self.operand(from)? }
            }
            ([to], Action::Alloc { reuse, object }) => {
                let (function, args) = self.object(object)?;
                Instr::Alloc { to: self.local(to)?, function, args, reuse: *reuse }
            }
            ([to], Action::Eval(call)) => Instr::Eval { to: self.local(to)?, call: self.call(call)? },
            ([to], Action::Field(index, from)) => {
                Instr::Field { to: self.local(to)?, from: self.local(from)?, index: *index }
            }
            (_, Action::Open(from)) => {
                let to = to.iter().map(|to| (to.text != "_").then(|| self.local(to)).transpose());
                Instr::Open { to: to.collect::<Resolved<_>>()?, from: self.local(from)? }
            }
            (_, Action::Copy(_)) => return error(span, "`copy` defines two variables".into()),
            _ => return error(span, "this instruction defines one variable".into()),
        })
    }

    fn block(&mut self, block: &text::Block<'a>) -> Resolved<Block> {
        let instrs =
            block.instrs.iter().map(|(to, action, span)| self.instr(to, action, span)).collect::<Resolved<_>>()?;
        let (text::Exit::Tail(_, span) | text::Exit::Case { span, .. }) = &block.exit;
        self.scope.steps.push(span.clone());
        let exit = match &block.exit {
            text::Exit::Tail(call, _) => Exit::Tail(self.call(call)?),
            text::Exit::Case { on, to, arms, other, .. } => Exit::Case {
                on: self.operand(on)?,
                to: self.local(to)?,
                arms: arms.iter().map(|(pattern, arm)| Ok((*pattern, self.block(arm)?))).collect::<Resolved<_>>()?,
                other: Box::new(self.block(other)?),
            },
        };
        Ok(Block { instrs, exit })
    }
}
