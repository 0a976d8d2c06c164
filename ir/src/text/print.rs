//! Writes all but the blocks of either language.

use std::fmt::{self, Formatter};

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rclc_calculus::{Name, Names};
use rustc_hash::FxHashMap;

use super::is_letter;
use crate::{Call, Func, Local, Object, Operand, Operation, ParamSet, Query, Static};

/// Hands out labels that differ.
#[derive(Default)]
struct Labels<'a>(FxHashMap<&'a str, u32>);

impl<'a> Labels<'a> {
    fn next(&mut self, text: &'a str) -> String {
        // The name of a definition may be an operator, which is no label.
        let is_label =
            text.split('-').all(|part| !part.is_empty() && part.chars().all(|it| is_letter(it) && it != '.'));
        let text = if is_label { text } else { "op" };
        match *self.0.entry(text).and_modify(|count| *count += 1).or_default() {
            0 => text.to_string(),
            count => format!("{text}.{count}"),
        }
    }
}

/// Writes the line that a program with arithmetic starts with.
pub fn write_arithmetic(f: &mut Formatter, is_arithmetic: bool) -> fmt::Result {
    if is_arithmetic { writeln!(f, "arithmetic") } else { Ok(()) }
}

struct Signature {
    name: Name,
    label: String,
    arity: usize,
    borrowed: ParamSet,
}

pub struct Printer<'a> {
    names: &'a Names,
    functions: PrimaryMap<Func, Signature>,
    /// How each static is written as an operand.
    statics: SecondaryMap<Static, String>,
}

impl<'a> Printer<'a> {
    /// `functions` has the name, the arity and the borrowed parameters of each.
    pub fn new(names: &'a Names, functions: impl Iterator<Item = (Name, usize, ParamSet)>) -> Self {
        let mut labels = Labels::default();
        let signature =
            |(name, arity, borrowed)| Signature { name, label: labels.next(names.text(name)), arity, borrowed };
        Self { names, functions: functions.map(signature).collect(), statics: SecondaryMap::new() }
    }

    pub fn labels(self) -> SecondaryMap<Func, String> {
        self.functions.into_iter().map(|(func, signature)| (func, signature.label)).collect()
    }

    /// Writes what comes before the functions.
    pub fn items(
        &mut self,
        f: &mut Formatter,
        queries: &[Query],
        input: &[u8],
        statics: &PrimaryMap<Static, Object>,
    ) -> fmt::Result {
        for query in queries {
            let sides: Vec<_> = query.functions().map(|root| &self.functions[root].label[..]).collect();
            writeln!(f, "query {}", sides.join(" == "))?;
        }
        for line in input.chunks(32) {
            writeln!(f, "input {}", line.iter().map(|byte| format!("{byte:02x}")).collect::<String>())?;
        }
        let mut labels = Labels::default();
        for (index, object) in statics {
            let mut declare = |kind: &str, func: Func, fields: &[Static]| {
                let Signature { name, label, .. } = &self.functions[func];
                let own = format!("${}", labels.next(self.names.text(*name)));
                let fields: Vec<_> = fields.iter().map(|&field| &self.statics[field][..]).collect();
                writeln!(f, "static {own} = {kind} {label}({})", fields.join(", ")).map(|()| own)
            };
            self.statics[index] = match object {
                Object::Closure(func, fields) if fields.is_empty() => format!("@{}", self.functions[*func].label),
                Object::Closure(func, fields) => declare("closure", *func, fields)?,
                Object::Thunk(func) => declare("thunk", *func, &[])?,
                Object::Numeral(number) => format!("#{number}"),
                Object::Free(name) => format!("\"{}\"", self.names.text(*name)),
            };
        }
        Ok(())
    }

    /// Writes the line that opens a function, and gives the printer for its body.
    pub fn function(
        &'a self,
        f: &mut Formatter,
        operation: Option<Operation>,
        keywords: &str,
        func: Func,
        params: &[Local],
        names: &'a PrimaryMap<Local, Name>,
    ) -> Result<Body<'a>, fmt::Error> {
        // A bare `_` stands for a field that is not wanted.
        let labels = Labels([("_", 0)].into_iter().collect());
        let mut body = Body { printer: self, names, labels, locals: SecondaryMap::new() };
        let params = body.marked(params.iter().copied().map(Operand::Local), self.functions[func].borrowed);
        let operation = operation.map_or(String::new(), |operation| format!("{} ", operation.keyword()));
        writeln!(f, "\n{operation}{keywords} {}({params}) {{", self.functions[func].label).map(|()| body)
    }
}

/// Each language adds the methods for its blocks.
pub struct Body<'a> {
    printer: &'a Printer<'a>,
    names: &'a PrimaryMap<Local, Name>,
    labels: Labels<'a>,
    locals: SecondaryMap<Local, Option<String>>,
}

impl Body<'_> {
    pub fn local(&mut self, x: Local) -> String {
        self.locals[x].get_or_insert_with(|| self.labels.next(self.printer.names.text(self.names[x]))).clone()
    }

    pub fn operand(&mut self, operand: Operand) -> String {
        match operand {
            Operand::Local(x) => self.local(x),
            Operand::Static(object) => self.printer.statics[object].clone(),
        }
    }

    pub fn list(&mut self, operands: impl IntoIterator<Item = Operand>) -> String {
        self.marked(operands, ParamSet::default())
    }

    /// A list in which what is lent has a mark.
    fn marked(&mut self, operands: impl IntoIterator<Item = Operand>, lent: ParamSet) -> String {
        let mark = |(index, operand)| format!("{}{}", if lent.has(index) { "&" } else { "" }, self.operand(operand));
        operands.into_iter().enumerate().map(mark).collect::<Vec<_>>().join(", ")
    }

    pub fn object(&mut self, func: Func, args: &[Operand]) -> String {
        let Signature { label, arity, .. } = &self.printer.functions[func];
        let kind = if args.len() == *arity { "thunk" } else { "closure" };
        format!("{kind} {label}({})", self.list(args.iter().copied()))
    }

    pub fn call(&mut self, call: &Call) -> String {
        let (head, lent) = match *call {
            Call::Direct(func, _) => {
                let Signature { label, borrowed, .. } = &self.printer.functions[func];
                (format!("call {label}"), *borrowed)
            }
            Call::Apply(head, _) => (format!("apply {}", self.operand(head)), ParamSet::default()),
        };
        format!("{head}({})", self.marked(call.args().iter().copied(), lent))
    }
}
