//! Resolves the labels of either language: all but the blocks.

use std::ops::Range;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rclc_calculus::{Name, Names};
use rustc_hash::FxHashMap;

use super::ParseError;
use super::grammar::{self as text, Item, Word};
use crate::{Call, Func, Local, Object, Operand, ParamSet, Query, Static};

pub type Resolved<T> = Result<T, ParseError>;

pub fn error<T>(span: &Range<usize>, message: String) -> Resolved<T> {
    Err(ParseError { span: span.clone(), message })
}

/// What stands before the body of a function.
pub struct Head<'a> {
    pub keywords: &'a [&'static str],
    pub name: Name,
    pub params: Vec<Local>,
    pub borrowed: ParamSet,
}

/// The text of one function.
#[derive(Clone, Default)]
pub struct Scope<'a> {
    pub locals: FxHashMap<&'a str, Local>,
    pub names: PrimaryMap<Local, Name>,
    /// Where its label is, and then each step.
    pub steps: Vec<Range<usize>>,
}

#[derive(Default)]
pub struct Resolver<'a> {
    pub names: Names,
    pub statics: PrimaryMap<Static, Object>,
    pub queries: Vec<Query>,
    pub input: Vec<u8>,
    pub is_arithmetic: bool,
    /// With whether each parameter is borrowed.
    functions: FxHashMap<&'a str, (Func, &'a [bool])>,
    declared: FxHashMap<&'a str, Static>,
    unnamed: FxHashMap<Object, Static>,
    pub scope: Scope<'a>,
    /// Those of the functions that are done.
    pub scopes: Vec<Scope<'a>>,
    pub static_spans: SecondaryMap<Static, Range<usize>>,
    pub query_spans: Vec<Range<usize>>,
}

impl<'a> Resolver<'a> {
    /// Resolves `items`, and hands each function to `define`, in the order of their numbers.
    pub fn new<B>(
        items: &'a [Item<'a, B>],
        mut define: impl FnMut(&mut Self, Head, &B) -> Resolved<()>,
    ) -> Resolved<Self> {
        let mut resolver = Self::default();
        for item in items {
            if let Item::Function(_, label, (marks, _), _) = item {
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
        statics.into_iter().chain(others).try_for_each(|item| resolver.item(item, &mut define))?;
        Ok(resolver)
    }

    /// The name in a label.
    fn name(&mut self, label: &Word) -> Resolved<Name> {
        match label.text.split('.').next() {
            Some("") | None => error(&label.span, "a label starts with a name".into()),
            Some(name) => Ok(self.names.intern(name)),
        }
    }

    fn function(&self, label: &Word) -> Resolved<(Func, &'a [bool])> {
        let missing = || error(&label.span, format!("there is no function `{}`", label.text));
        self.functions.get(label.text).copied().map_or_else(missing, Ok)
    }

    fn item<B>(
        &mut self,
        item: &Item<'a, B>,
        define: impl FnOnce(&mut Self, Head, &B) -> Resolved<()>,
    ) -> Resolved<()> {
        match item {
            Item::Query(left, right) => {
                let right = right.as_ref().map(|right| self.function(right)).transpose()?;
                self.queries.push(Query { left: self.function(left)?.0, right: right.map(|(func, _)| func) });
                self.query_spans.push(left.span.clone());
            }
            Item::Input(digits) => {
                let digit = |digit: &u8| char::from(*digit).to_digit(16);
                let byte = |pair: &[u8]| Some((digit(&pair[0])? << 4 | digit(pair.get(1)?)?) as u8);
                let Some(bytes) = digits.text.as_bytes().chunks(2).map(byte).collect::<Option<Vec<_>>>() else {
                    return error(&digits.span, "input is written as pairs of hexadecimal digits".into());
                };
                self.input.extend(bytes);
            }
            Item::Arithmetic => self.is_arithmetic = true,
            Item::Static(label, object) => self.declare(label, object)?,
            Item::Function(keywords, label, (marks, params), body) => {
                self.scope = Scope { steps: vec![label.span.clone()], ..Scope::default() };
                let params = params.iter().map(|param| self.local(param)).collect::<Resolved<_>>()?;
                let (name, borrowed) = (self.name(label)?, ParamSet::of(marks.iter().copied()));
                define(self, Head { keywords, name, params, borrowed }, body)?;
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
        let index = self.statics.push(object);
        self.static_spans[index] = label.span.clone();
        match self.declared.insert(label.text, index) {
            Some(_) => error(&label.span, format!("the static `${}` is defined twice", label.text)),
            None => Ok(()),
        }
    }

    pub fn local(&mut self, label: &Word<'a>) -> Resolved<Local> {
        let name = self.name(label)?;
        Ok(*self.scope.locals.entry(label.text).or_insert_with(|| self.scope.names.push(name)))
    }

    pub fn operand(&mut self, operand: &text::Operand<'a>) -> Resolved<Operand> {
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
            let index = self.statics.push(object.clone());
            self.static_spans[index] = span;
            index
        })))
    }

    fn operands(&mut self, operands: &[text::Operand<'a>]) -> Resolved<Vec<Operand>> {
        operands.iter().map(|operand| self.operand(operand)).collect()
    }

    pub fn object(&mut self, object: &text::Object<'a>) -> Resolved<(Func, Vec<Operand>)> {
        let (function, marks) = self.function(&object.function)?;
        let arity = marks.len();
        if object.is_thunk != (object.args.len() >= arity) {
            let message = format!("a thunk has all {arity} arguments of its function, and a closure fewer");
            return error(&object.function.span, message);
        }
        Ok((function, self.operands(&object.args)?))
    }

    pub fn call(&mut self, call: &text::Call<'a>) -> Resolved<Call> {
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
}

/// The error for a text of this length that has no query.
pub fn no_query<T>(end: usize) -> Resolved<T> {
    error(&(end..end), "there is nothing to run: a module needs a line `query FUNCTION`".into())
}
