//! Writes a module as text.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::SecondaryMap;

use crate::text::print::{Body, Printer, write_arithmetic};
use crate::{Attributes, Block, Call, Exit, Func, Instr, Linear, Module, Operand};

impl Module {
    /// A distinct label for each function, as in the text form.
    pub fn labels(&self) -> SecondaryMap<Func, String> {
        self.printer().labels()
    }

    fn printer(&self) -> Printer<'_> {
        Printer::new(&self.names, self.functions.values().map(|it| (it.name, it.params.len(), it.borrowed)))
    }

    fn write(&self, f: &mut Formatter, attributes: &SecondaryMap<Func, Attributes>) -> fmt::Result {
        let mut printer = self.printer();
        printer.items(f, &self.queries, &self.input, &self.statics)?;
        self.functions.iter().try_for_each(|(func, function)| {
            let Attributes { is_join, is_speculative, is_scanning, operation } = attributes[func];
            let keywords =
                [(is_join, "join "), (is_speculative, "speculative "), (is_scanning, "scanning "), (true, "fn")];
            let head: String = keywords.into_iter().filter_map(|(is, keyword)| is.then_some(keyword)).collect();
            let mut body = printer.function(f, operation, &head, func, &function.params, &function.locals)?;
            body.block(f, &function.body, "  ")?;
            writeln!(f, "}}")
        })
    }
}

impl Display for Module {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.write(f, &SecondaryMap::new())
    }
}

impl Display for Linear {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write_arithmetic(f, self.is_arithmetic)?;
        self.module.write(f, &self.attributes)
    }
}

impl Body<'_> {
    fn instr(&mut self, instr: &Instr) -> String {
        match instr {
            Instr::Copy { to, from } => format!("{} = copy {}", self.list(to.map(Operand::Local)), self.operand(*from)),
            Instr::Drop(operand) => format!("drop {}", self.operand(*operand)),
            Instr::Alloc { to, function, args, reuse } => {
                let reuse = if *reuse { "reuse " } else { "" };
                format!("{} = {reuse}{}", self.local(*to), self.object(*function, args))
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
