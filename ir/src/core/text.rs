//! The text form of the core language. `docs/core.md` has its grammar.

use std::fmt::{self, Display, Formatter};
use std::mem::take;
use std::str::FromStr;

use chumsky::prelude::*;
use cranelift_entity::EntityRef;

use super::{Arm, Block, Case, Core, Exit, Function, Let};
use crate::text::grammar::{
    self as text, Rule, Word, call, items, keyword, list, number, object, one_of, operand, symbol, word,
};
use crate::text::print::{Body, Printer, write_arithmetic};
use crate::text::resolve::{Head, Resolved, Resolver, error, no_query};
use crate::{Call, Operand, Operation, ParseError, Pattern};

impl Display for Core {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let core = self.clone().callers_first();
        let mut printer = Printer::new(&core.names, core.functions.values().map(|it| (it.name, it.arity, it.borrowed)));
        write_arithmetic(f, core.is_arithmetic)?;
        printer.items(f, &core.queries, &core.input, &core.statics.objects)?;
        let groups = core.recursive_groups();
        core.functions.iter().try_for_each(|(func, function)| {
            let keyword = match () {
                () if function.is_join => "join",
                () if groups[func].is_some() => "letrec",
                () if function.constructor().is_some() => "constructor",
                () => "let",
            };
            let mut body =
                printer.function(f, function.operation, keyword, func, &function.params(), &function.locals)?;
            write_block(&mut body, f, &function.body, "  ")?;
            writeln!(f, "}}")
        })
    }
}

fn write_block(body: &mut Body, f: &mut Formatter, block: &Block, indent: &str) -> fmt::Result {
    for Let { to, function, args } in &block.lets {
        writeln!(f, "{indent}let {} = {}", body.local(*to), body.object(*function, args))?;
    }
    let call = block.call().value().map(|value| body.operand(value)).unwrap_or_else(|| body.call(block.call()));
    let Exit::Case(case) = &block.exit else {
        return writeln!(f, "{indent}{}{call}", if block.returned().is_some() { "return " } else { "" });
    };
    if let (Some(rest), []) = (&case.default, &case.arms[..]) {
        writeln!(f, "{indent}strict {} = {call}", body.local(case.to))?;
        return write_block(body, f, rest, indent);
    }
    writeln!(f, "{indent}case {call} as {}", body.local(case.to))?;
    for (index, inner) in case.blocks().enumerate() {
        match case.arms.get(index) {
            Some(Arm { pattern, fields, .. }) => {
                let fields = body.list(fields.iter().copied().map(Operand::Local));
                writeln!(f, "{indent}when {} of {} ({fields}) {{", pattern.choice, pattern.choices)?;
            }
            None => writeln!(f, "{indent}else {{")?,
        }
        write_block(body, f, inner, &format!("{indent}  "))?;
        writeln!(f, "{indent}}}")?;
    }
    Ok(())
}

#[derive(Clone)]
enum Binding<'a> {
    Lazy(Word<'a>, text::Object<'a>),
    Strict(Word<'a>, text::Call<'a>),
}

/// A block whose labels are not resolved.
#[derive(Clone)]
struct Parsed<'a> {
    bindings: Vec<Binding<'a>>,
    call: text::Call<'a>,
    /// The variable, the arms and the default of a `case`.
    case: Option<(Word<'a>, Vec<ParsedArm<'a>>, Option<Box<Self>>)>,
}

type ParsedArm<'a> = (u8, u8, Vec<Word<'a>>, Parsed<'a>);

/// A `strict` nests what follows it, and blocks are walked by recursion.
const MAX_BINDINGS: usize = 256;

fn block<'a>() -> impl Rule<'a, Parsed<'a>> {
    let value = || operand().map(|value| text::Call::Apply(value, Vec::new()));
    let evaluated = || call().or(value());
    let lazy = group((keyword("let"), word(), symbol("="), object())).map(|(_, x, _, it)| Binding::Lazy(x, it));
    let strict =
        group((keyword("strict"), word(), symbol("="), evaluated())).map(|(_, x, _, it)| Binding::Strict(x, it));
    let bindings = lazy.or(strict).repeated().at_most(MAX_BINDINGS).collect().boxed();
    recursive(|block| {
        let arm = group((keyword("when"), number(), keyword("of"), number(), list(word()), block.clone()))
            .map(|(_, choice, _, choices, fields, body)| (choice, choices, fields, body));
        let default = keyword("else").ignore_then(block).map(Box::new).or_not();
        let case = group((keyword("case"), evaluated(), keyword("as"), word(), arm.repeated().collect(), default))
            .map(|(_, on, _, to, arms, default)| (on, Some((to, arms, default))));
        let tail = keyword("return").ignore_then(value()).or(call()).map(|call| (call, None));
        let inside = bindings.then(case.or(tail)).map(|(bindings, (call, case))| Parsed { bindings, call, case });
        inside.delimited_by(symbol("{"), symbol("}"))
    })
}

fn resolve<'a>(resolver: &mut Resolver<'a>, parsed: &Parsed<'a>, mut bindings: &[Binding<'a>]) -> Resolved<Block> {
    let mut lets = Vec::new();
    while let [Binding::Lazy(to, object), rest @ ..] = bindings {
        let (function, args) = resolver.object(object)?;
        lets.push(Let { to: resolver.local(to)?, function, args });
        bindings = rest;
    }
    if let [Binding::Strict(to, on), rest @ ..] = bindings {
        let (on, to) = (resolver.call(on)?, resolver.local(to)?);
        let default = Some(rclc_calculus::grow(|| resolve(resolver, parsed, rest))?);
        return Ok(Block { lets, exit: Exit::Case(Case { on, to, arms: Vec::new(), default }.into()) });
    }
    let on: Call = resolver.call(&parsed.call)?;
    let Some((to, arms, default)) = &parsed.case else { return Ok(Block { lets, exit: Exit::Tail(on) }) };
    let to = resolver.local(to)?;
    let arm = |(choice, choices, fields, body): &ParsedArm<'a>| {
        let pattern = Pattern { choices: *choices, choice: *choice, fields: fields.len() as u8 };
        let fields = fields.iter().map(|field| resolver.local(field)).collect::<Resolved<_>>()?;
        Ok(Arm { pattern, fields, body: resolve(resolver, body, &body.bindings)? })
    };
    let arms = arms.iter().map(arm).collect::<Resolved<_>>()?;
    let default = default.as_ref().map(|default| resolve(resolver, default, &default.bindings)).transpose()?;
    Ok(Block { lets, exit: Exit::Case(Case { on, to, arms, default }.into()) })
}

impl FromStr for Core {
    type Err = ParseError;

    /// Reads and verifies a program. What no query reaches is left out.
    fn from_str(text: &str) -> Resolved<Self> {
        let heads = one_of(["let", "letrec", "constructor", "join"]).map(|keyword| vec![keyword]);
        let (items, mut core) = (items(text, heads, block())?, Self::default());
        let resolver = Resolver::new(&items, |resolver, Head { keywords, name, params, borrowed }, body| {
            let (body, locals) = (resolve(resolver, body, &body.bindings)?, take(&mut resolver.scope.names));
            if params.iter().enumerate().any(|(index, param)| param.index() != index) {
                return error(&resolver.scope.steps[0], "a variable is defined twice".into());
            }
            let (is_join, operation) = (keywords.contains(&"join"), Operation::among(keywords));
            core.add(Function { name, arity: params.len(), locals, body, borrowed, is_join, operation });
            Ok(())
        })?;
        (core.names, core.queries, core.input) = (resolver.names, resolver.queries, resolver.input);
        (core.statics.objects, core.is_arithmetic) = (resolver.statics, resolver.is_arithmetic);
        if let Err((func, fault)) = core.verify() {
            return error(&resolver.scopes[func.index()].steps[0], fault.into());
        }
        core.sort();
        if core.queries.is_empty() { no_query(text.len()) } else { Ok(core) }
    }
}
