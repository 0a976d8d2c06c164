//! Writes a module as text.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::SecondaryMap;
use rclc_calculus::{Name, Names};
use rustc_hash::FxHashMap;

use crate::{Block, Call, Exit, Func, Function, Instr, Local, Module, Object, Operand, ParamSet, Static};

/// Hands out labels that differ.
#[derive(Default)]
struct Labels(FxHashMap<Name, u32>);

impl Labels {
    fn next(&mut self, names: &Names, name: Name) -> String {
        match *self.0.entry(name).and_modify(|count| *count += 1).or_default() {
            0 => names.text(name).to_string(),
            count => format!("{}.{count}", names.text(name)),
        }
    }
}

impl Module {
    /// A distinct label for each function, as in the text form.
    pub fn labels(&self) -> SecondaryMap<Func, String> {
        let mut labels = Labels::default();
        self.functions.iter().map(|(func, function)| (func, labels.next(&self.names, function.name))).collect()
    }
}

impl Display for Module {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut printer = Printer { module: self, functions: self.labels(), statics: SecondaryMap::new() };
        for query in &self.queries {
            let sides: Vec<_> = query.functions().map(|root| &printer.functions[root][..]).collect();
            writeln!(f, "query {}", sides.join(" == "))?;
        }
        for line in self.input.chunks(32) {
            writeln!(f, "input {}", line.iter().map(|byte| format!("{byte:02x}")).collect::<String>())?;
        }
        printer.statics(f)?;
        self.functions.iter().try_for_each(|(func, function)| {
            Body { printer: &printer, function, labels: Labels::default(), locals: SecondaryMap::new() }
                .function(f, func)
        })
    }
}

struct Printer<'a> {
    module: &'a Module,
    functions: SecondaryMap<Func, String>,
    /// How each static is written as an operand.
    statics: SecondaryMap<Static, String>,
}

impl Printer<'_> {
    fn statics(&mut self, f: &mut Formatter) -> fmt::Result {
        let (module, mut labels) = (self.module, Labels::default());
        for (index, object) in &module.statics {
            let (kind, function, fields) = match object {
                Object::Closure(function, fields) if !fields.is_empty() => ("closure", *function, &fields[..]),
                Object::Thunk(function) => ("thunk", *function, &[][..]),
                Object::Closure(function, _) => ("", *function, &[][..]),
                Object::Numeral(number) => {
                    self.statics[index] = format!("#{number}");
                    continue;
                }
                Object::Free(name) => {
                    self.statics[index] = format!("\"{}\"", module.names.text(*name));
                    continue;
                }
            };
            if kind.is_empty() {
                self.statics[index] = format!("@{}", self.functions[function]);
                continue;
            }
            self.statics[index] = format!("${}", labels.next(&module.names, module.functions[function].name));
            let fields: Vec<_> = fields.iter().map(|&field| &self.statics[field][..]).collect();
            writeln!(f, "static {} = {kind} {}({})", self.statics[index], self.functions[function], fields.join(", "))?;
        }
        Ok(())
    }
}

struct Body<'a> {
    printer: &'a Printer<'a>,
    function: &'a Function,
    labels: Labels,
    locals: SecondaryMap<Local, Option<String>>,
}

impl Body<'_> {
    fn local(&mut self, x: Local) -> String {
        let (names, name) = (&self.printer.module.names, self.function.locals[x]);
        // A bare `_` stands for a field that is not wanted.
        if names.text(name) == "_" {
            self.labels.0.entry(name).or_default();
        }
        self.locals[x].get_or_insert_with(|| self.labels.next(names, name)).clone()
    }

    fn operand(&mut self, operand: Operand) -> String {
        match operand {
            Operand::Local(x) => self.local(x),
            Operand::Static(object) => self.printer.statics[object].clone(),
        }
    }

    fn list(&mut self, operands: impl IntoIterator<Item = Operand>) -> String {
        self.marked(operands, ParamSet::default())
    }

    /// A list in which what is lent has a mark.
    fn marked(&mut self, operands: impl IntoIterator<Item = Operand>, lent: ParamSet) -> String {
        let mark = |(index, operand)| format!("{}{}", if lent.has(index) { "&" } else { "" }, self.operand(operand));
        operands.into_iter().enumerate().map(mark).collect::<Vec<_>>().join(", ")
    }

    fn call(&mut self, call: &Call) -> String {
        let head = match *call {
            Call::Direct(function, _) => format!("call {}", self.printer.functions[function]),
            Call::Apply(head, _) => format!("apply {}", self.operand(head)),
        };
        format!("{head}({})", self.marked(call.args().iter().copied(), self.printer.module.lent(call)))
    }

    fn function(&mut self, f: &mut Formatter, func: Func) -> fmt::Result {
        let params =
            self.marked(self.function.params.iter().map(|&param| Operand::Local(param)), self.function.borrowed);
        writeln!(f, "\nfn {}({params}) {{", self.printer.functions[func])?;
        self.block(f, &self.function.body, "  ")?;
        writeln!(f, "}}")
    }

    fn instr(&mut self, instr: &Instr) -> String {
        match instr {
            Instr::Copy { to, from } => format!("{} = copy {}", self.list(to.map(Operand::Local)), self.operand(*from)),
            Instr::Drop(operand) => format!("drop {}", self.operand(*operand)),
            Instr::Alloc { to, function, args, reuse } => {
                let kind = if args.len() == self.printer.module.arity(*function) { "thunk" } else { "closure" };
                let (function, reuse) = (&self.printer.functions[*function], if *reuse { "reuse " } else { "" });
                format!("{} = {reuse}{kind} {function}({})", self.local(*to), self.list(args.iter().copied()))
            }
            Instr::Eval { to, call } => format!("{} = {}", self.local(*to), self.call(call)),
            Instr::Field { to, from, index } => format!("{} = field {index} of {}", self.local(*to), self.local(*from)),
            Instr::Open { to, from } => {
                let fields: Vec<_> = to.iter().map(|to| to.map_or("_".into(), |to| self.local(to))).collect();
                format!("{} = open {}", fields.join(", "), self.local(*from))
            }
        }
    }

    fn block(&mut self, f: &mut Formatter, block: &Block, indent: &str) -> fmt::Result {
        block.instrs.iter().try_for_each(|instr| writeln!(f, "{indent}{}", self.instr(instr)))?;
        match &block.exit {
            Exit::Tail(Call::Apply(head, args)) if args.is_empty() => {
                writeln!(f, "{indent}return {}", self.operand(*head))
            }
            Exit::Tail(call) => writeln!(f, "{indent}tail {}", self.call(call)),
            Exit::Case { on, to, arms, .. } => {
                writeln!(f, "{indent}case {} as {}", self.operand(*on), self.local(*to))?;
                let heads =
                    arms.iter().map(|(is, _)| format!("when {} of {} with {}", is.choice, is.choices, is.fields));
                heads.chain(["else".into()]).zip(block.exit.blocks()).try_for_each(|(head, arm)| {
                    writeln!(f, "{indent}{head} {{")?;
                    self.block(f, arm, &format!("{indent}  "))?;
                    writeln!(f, "{indent}}}")
                })
            }
        }
    }
}
