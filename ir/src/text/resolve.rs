//! From parsed text to a verified module.

use std::ops::Range;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rclc_calculus::Name;
use rustc_hash::FxHashMap;

use super::ParseError;
use super::grammar::{self as text, Action, Item, Word};
use crate::{Block, Call, Exit, Fault, Func, Function, Instr, Invalid, Local, Module, Object, Operand, Place};
use crate::{ParamSet, Query, Static, verify};

type Resolved<T> = Result<T, ParseError>;

fn error<T>(span: &Range<usize>, message: String) -> Resolved<T> {
    Err(ParseError { span: span.clone(), message })
}

pub fn module<'a>(items: &'a [Item<'a>], end: usize) -> Resolved<Module> {
    let mut resolver = Resolver::default();
    for item in items {
        if let Item::Function(label, (marks, _), _) = item {
            if marks.iter().skip(64).any(|&is_borrowed| is_borrowed) {
                return error(&label.span, "only the first 64 parameters can be borrowed".into());
            }
            let next = (Func::new(resolver.functions.len()), &marks[..]);
            if resolver.functions.insert(label.text, next).is_some() {
                return error(&label.span, format!("the function `{}` is defined twice", label.text));
            }
        }
    }
    let (statics, others): (Vec<_>, Vec<_>) = items.iter().partition(|item| matches!(item, Item::Static(..)));
    statics.into_iter().chain(others).try_for_each(|item| resolver.item(item))?;
    verify(&resolver.module).map_err(|invalid| resolver.explain(&invalid))?;
    if resolver.module.queries.is_empty() {
        return error(&(end..end), "there is nothing to run: a module needs a line `query FUNCTION`".into());
    }
    Ok(resolver.module)
}

/// The text of one function.
#[derive(Clone, Default)]
struct Scope<'a> {
    locals: FxHashMap<&'a str, Local>,
    names: PrimaryMap<Local, Name>,
    /// Where each step is, as the verifier numbers them.
    steps: Vec<Range<usize>>,
}

#[derive(Default)]
struct Resolver<'a> {
    module: Module,
    /// With whether each parameter is borrowed.
    functions: FxHashMap<&'a str, (Func, &'a [bool])>,
    declared: FxHashMap<&'a str, Static>,
    unnamed: FxHashMap<Object, Static>,
    scope: Scope<'a>,
    scopes: Vec<Scope<'a>>,
    static_spans: SecondaryMap<Static, Range<usize>>,
    query_spans: Vec<Range<usize>>,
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

    /// The name in a label.
    fn name(&mut self, label: &Word) -> Resolved<Name> {
        match label.text.split('.').next() {
            Some("") | None => error(&label.span, "a label starts with a name".into()),
            Some(name) => Ok(self.module.names.intern(name)),
        }
    }

    fn function(&self, label: &Word) -> Resolved<(Func, &'a [bool])> {
        let missing = || error(&label.span, format!("there is no function `{}`", label.text));
        self.functions.get(label.text).copied().map_or_else(missing, Ok)
    }

    fn item(&mut self, item: &Item<'a>) -> Resolved<()> {
        match item {
            Item::Query(left, right) => {
                let right = right.as_ref().map(|right| self.function(right)).transpose()?;
                self.module.queries.push(Query { left: self.function(left)?.0, right: right.map(|(func, _)| func) });
                self.query_spans.push(left.span.clone());
            }
            Item::Input(digits) => {
                let digit = |digit: &u8| char::from(*digit).to_digit(16);
                let byte = |pair: &[u8]| Some((digit(&pair[0])? << 4 | digit(pair.get(1)?)?) as u8);
                let Some(bytes) = digits.text.as_bytes().chunks(2).map(byte).collect::<Option<Vec<_>>>() else {
                    return error(&digits.span, "input is written as pairs of hexadecimal digits".into());
                };
                self.module.input.extend(bytes);
            }
            Item::Static(label, object) => self.declare(label, object)?,
            Item::Function(label, (marks, params), body) => {
                self.scope = Scope { steps: vec![label.span.clone()], ..Scope::default() };
                let params = params.iter().map(|param| self.local(param)).collect::<Resolved<_>>()?;
                let (name, body) = (self.name(label)?, self.block(body)?);
                let (borrowed, locals) = (ParamSet::of(marks.iter().copied()), std::mem::take(&mut self.scope.names));
                self.module.functions.push(Function { name, params, borrowed, locals, body });
                self.scopes.push(std::mem::take(&mut self.scope));
            }
        }
        Ok(())
    }

    fn declare(&mut self, label: &Word<'a>, object: &text::Object<'a>) -> Resolved<()> {
        let (function, args) = self.object(object)?;
        let object = match Operand::statics(&args) {
            Some(fields) if !object.is_thunk => Object::Closure(function, fields),
            Some(fields) if fields.is_empty() => Object::Thunk(function),
            _ => return error(&label.span, "a static closure holds only statics, and a static thunk nothing".into()),
        };
        let index = self.module.statics.push(object);
        self.static_spans[index] = label.span.clone();
        match self.declared.insert(label.text, index) {
            Some(_) => error(&label.span, format!("the static `${}` is defined twice", label.text)),
            None => Ok(()),
        }
    }

    fn local(&mut self, label: &Word<'a>) -> Resolved<Local> {
        let name = self.name(label)?;
        Ok(*self.scope.locals.entry(label.text).or_insert_with(|| self.scope.names.push(name)))
    }

    fn operand(&mut self, operand: &text::Operand<'a>) -> Resolved<Operand> {
        let (object, span) = match operand {
            text::Operand::Local(label) => return self.local(label).map(Operand::Local),
            text::Operand::Declared(label) => {
                let missing = || error(&label.span, format!("no static `${}` comes before this", label.text));
                return self.declared.get(label.text).copied().map(Operand::Static).map_or_else(missing, Ok);
            }
            text::Operand::Function(label) => {
                (Object::Closure(self.function(label)?.0, Vec::new()), label.span.clone())
            }
            text::Operand::Numeral(number) => (Object::Numeral(*number), 0..0),
            text::Operand::Free(label) => (Object::Free(self.name(label)?), label.span.clone()),
        };
        Ok(Operand::Static(*self.unnamed.entry(object).or_insert_with_key(|object| {
            let index = self.module.statics.push(object.clone());
            self.static_spans[index] = span;
            index
        })))
    }

    fn operands(&mut self, operands: &[text::Operand<'a>]) -> Resolved<Vec<Operand>> {
        operands.iter().map(|operand| self.operand(operand)).collect()
    }

    fn object(&mut self, object: &text::Object<'a>) -> Resolved<(Func, Vec<Operand>)> {
        let (function, marks) = self.function(&object.function)?;
        let arity = marks.len();
        if object.is_thunk != (object.args.len() >= arity) {
            let message = format!("a thunk has all {arity} arguments of its function, and a closure fewer");
            return error(&object.function.span, message);
        }
        Ok((function, self.operands(&object.args)?))
    }

    fn call(&mut self, call: &text::Call<'a>) -> Resolved<Call> {
        Ok(match call {
            text::Call::Direct(label, (lent, args)) => {
                let (function, borrowed) = self.function(label)?;
                if lent.iter().enumerate().any(|(index, &is_lent)| is_lent != (borrowed.get(index) == Some(&true))) {
                    return error(&label.span, "an argument has `&` exactly if the function's parameter has".into());
                }
                Call::Direct(function, self.operands(args)?)
            }
            text::Call::Apply(head, args) => Call::Apply(self.operand(head)?, self.operands(args)?),
        })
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
