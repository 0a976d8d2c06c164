//! Scott constructors as functions of the IR.
//!
//! A constructor is known by its code, not by a mark, so a `case` is right for any module that verifies.

use cranelift_entity::PrimaryMap;
use rclc_calculus::Name;

use crate::{Block, Call, Exit, Func, Function, Instr, Module, Object, Operand, Pattern};

impl Function {
    /// The constructor that this function is once it has that constructor's fields: its body only hands its
    /// first parameters, in order, to a later one.
    pub fn constructor(&self) -> Option<Pattern> {
        let Exit::Tail(Call::Apply(Operand::Local(head), args)) = &self.body.exit else { return None };
        let (fields, choices) = self.params.split_at_checked(args.len())?;
        let choice = choices.iter().position(|param| param == head)?;
        let plain = self.body.instrs.iter().all(|instr| matches!(instr, Instr::Drop(_)))
            && args.iter().zip(fields).all(|(&arg, &field)| arg == Operand::Local(field));
        plain.then_some(Pattern { choices: choices.len() as u8, choice: choice as u8, fields: fields.len() as u8 })
    }

    /// The constructor that a closure of this function with `held` fields is.
    pub fn constructor_with(&self, held: usize) -> Option<Pattern> {
        self.constructor().filter(|pattern| held == pattern.fields.into())
    }

    /// The function of `pattern`, whose parameters have these names.
    pub(crate) fn of_pattern(name: Name, pattern: Pattern, params: impl IntoIterator<Item = Name>) -> Self {
        let locals: PrimaryMap<_, _> = params.into_iter().collect();
        let params: Vec<_> = locals.keys().collect();
        let mut args: Vec<_> = params.iter().map(|&param| Operand::Local(param)).collect();
        let mut choices = args.split_off(pattern.fields.into());
        let head = choices.remove(pattern.choice.into());
        let instrs = choices.into_iter().map(Instr::Drop).collect();
        Self::new(name, params, locals, Block { instrs, exit: Exit::Tail(Call::Apply(head, args)) })
    }
}

impl Module {
    /// The constructor that `block` returns, if that is a static or the last thing that it builds.
    pub fn returned_constructor(&self, block: &Block) -> Option<Pattern> {
        let (function, held) = match (&block.exit, block.instrs.last()) {
            (Exit::Tail(call), _) if !call.args().is_empty() => return None,
            (Exit::Tail(Call::Apply(Operand::Static(object), _)), _) => match &self.statics[*object] {
                Object::Closure(function, fields) => (function, fields.len()),
                _ => return None,
            },
            (Exit::Tail(_), Some(Instr::Alloc { function, args, .. })) => (function, args.len()),
            _ => return None,
        };
        self.functions[*function].constructor_with(held)
    }

    /// A function that is the constructor `pattern`. If there is none, one is added, with these parameters.
    pub fn need_constructor(&mut self, pattern: Pattern, name: &str, params: &[&str]) -> Func {
        let found = self.functions.iter().find(|(_, function)| function.constructor() == Some(pattern));
        found.map(|(func, _)| func).unwrap_or_else(|| {
            let name = self.names.intern(name);
            let params = params.iter().map(|param| self.names.intern(param));
            self.functions.push(Function::of_pattern(name, pattern, params))
        })
    }
}
