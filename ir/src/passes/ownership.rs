//! The projection and the embedding of the paper, on the IR.
//!
//! [`project`] takes the copies and drops out of a function, so that a pass can move code freely. A variable may
//! then be used any number of times, `case` rebinds the variable that it evaluates, and `field` only names a
//! field. [`embed`] puts them back: each copy as late and each drop as early as it can be.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use rclc_calculus::Name;
use rustc_hash::FxHashMap;

use crate::walk::Part;
use crate::{Block, Call, Exit, Func, Function, Instr, Local, Module, Operand, ParamSet};

pub fn project(function: &mut Function) {
    project_block(&mut function.body, &mut SecondaryMap::new());
}

fn project_block(block: &mut Block, aliases: &mut SecondaryMap<Local, Option<Operand>>) {
    type Aliases = SecondaryMap<Local, Option<Operand>>;
    let resolve = |aliases: &Aliases, operand: Operand| operand.local().and_then(|x| aliases[x]).unwrap_or(operand);
    let field = |aliases: &mut Aliases, to, from, index| {
        aliases[to] = None;
        let from = resolve(aliases, Operand::Local(from)).local().expect("a constructor is held in a variable");
        Instr::Field { to, from, index }
    };
    for mut instr in std::mem::take(&mut block.instrs) {
        match instr {
            Instr::Copy { to, from } => to.into_iter().for_each(|to| aliases[to] = Some(resolve(aliases, from))),
            Instr::Drop(_) => {}
            Instr::Field { to, from, index } => block.instrs.push(field(aliases, to, from, index)),
            Instr::Open { to, from } => {
                block.instrs.extend((0..).zip(to).filter_map(|(index, to)| Some(field(aliases, to?, from, index))));
            }
            Instr::Alloc { .. } | Instr::Eval { .. } => {
                instr.for_parts(&mut |part| match part {
                    Part::Operand(operand) => *operand = resolve(aliases, *operand),
                    Part::Local(to) => aliases[*to] = None,
                    Part::Function(_) => {}
                });
                block.instrs.push(instr);
            }
        }
    }
    match &mut block.exit {
        Exit::Tail(call) => call.operands_mut().for_each(|operand| *operand = resolve(aliases, *operand)),
        Exit::Case { on, to, .. } => {
            *on = resolve(aliases, *on);
            aliases[*to] = on.local().map(Operand::Local);
            *to = on.local().unwrap_or(*to);
        }
    }
    block.exit.blocks_mut().for_each(|inner| project_block(inner, aliases));
}

/// When the fields of a constructor are copied out of it.
#[derive(Clone, Copy, PartialEq)]
pub enum Fields {
    /// At the start of the arm.
    AtOnce,
    /// At their uses, or in one `open` with the constructor's drop if that comes first.
    Fused,
}

/// The parameters that each function borrows.
pub type Loans = SecondaryMap<Func, ParamSet>;

pub fn loans(module: &Module) -> Loans {
    module.functions.iter().map(|(func, function)| (func, function.borrowed)).collect()
}

pub fn embed(function: &mut Function, loans: &Loans, fields: Fields) {
    let mut path = Path::default();
    for (index, &param) in function.params.iter().enumerate() {
        if function.borrowed.has(index) { &mut path.borrowed } else { &mut path.owned }.push((param, param));
    }
    Embedding { locals: &mut function.locals, loans, fields }.block(&mut function.body, path);
}

/// What is held on one path through a function.
#[derive(Clone, Default)]
struct Path {
    /// Each variable that holds a reference, with the copy that has it now.
    owned: Vec<(Local, Local)>,
    /// The same for each variable that is borrowed, latest last.
    borrowed: Vec<(Local, Local)>,
    /// Each field that is still only in its constructor: the variable, the constructor and the index.
    unread: Vec<(Local, Local, u8)>,
    /// Each variable that is known to be a constructor, with its number of fields.
    constructors: Vec<(Local, u8)>,
}

impl Path {
    fn holder(&mut self, x: Local) -> Option<&mut Local> {
        self.owned.iter_mut().find(|(owner, _)| *owner == x).map(|(_, holder)| holder)
    }

    fn loan(&self, x: Local) -> Option<Local> {
        self.borrowed.iter().rev().find(|(owner, _)| *owner == x).map(|&(_, holder)| holder)
    }

    fn give_up(&mut self, x: Local) -> Local {
        let place = self.owned.iter().position(|&(owner, _)| owner == x).expect("the variable is defined");
        self.owned.remove(place).1
    }

    /// Makes the fields of `parent` that are still needed owned, and gives them with their indices.
    fn read_fields(&mut self, parent: Local, ahead: &Uses) -> Vec<(Local, u8)> {
        let fields = self.unread.extract_if(.., |&mut (_, from, _)| from == parent);
        let fields: Vec<_> = fields.filter(|&(x, ..)| ahead.has(x)).map(|(x, _, index)| (x, index)).collect();
        self.owned.extend(fields.iter().map(|&(x, _)| (x, x)));
        fields
    }
}

/// The uses that are still to come in a block.
#[derive(Default)]
struct Uses {
    here: FxHashMap<Local, u32>,
    inside: EntitySet<Local>,
}

impl Uses {
    fn of(block: &Block) -> Self {
        fn own_uses(block: &Block, mut visit: impl FnMut(Local)) {
            let mut visit = |operand: Operand| operand.local().into_iter().for_each(&mut visit);
            block.instrs.iter().for_each(|instr| instr.for_operands(&mut visit));
            block.exit.for_operands(&mut visit);
        }
        let mut uses = Self::default();
        own_uses(block, |x| *uses.here.entry(x).or_default() += 1);
        for inner in block.exit.blocks() {
            inner.for_blocks(&mut |block| own_uses(block, |x| _ = uses.inside.insert(x)));
        }
        uses
    }

    fn pass(&mut self, x: Local) {
        *self.here.get_mut(&x).expect("every use is counted") -= 1;
    }

    fn has(&self, x: Local) -> bool {
        self.inside.contains(x) || self.here.get(&x).is_some_and(|&count| count > 0)
    }
}

struct Embedding<'a> {
    locals: &'a mut PrimaryMap<Local, Name>,
    loans: &'a Loans,
    fields: Fields,
}

impl Embedding<'_> {
    fn twin(&mut self, x: Local) -> Local {
        self.locals.push(self.locals[x])
    }

    fn block(&mut self, block: &mut Block, mut path: Path) {
        let (mut ahead, mut out) = (Uses::of(block), Vec::new());
        let mut instrs = std::mem::take(&mut block.instrs);
        instrs.retain(|instr| match *instr {
            Instr::Field { to, from, index } if let Some(from) = path.loan(from) => {
                path.borrowed.push((to, to));
                out.extend(ahead.has(to).then_some(Instr::Field { to, from, index }));
                false
            }
            Instr::Field { to, from, index } => {
                path.unread.push((to, from, index));
                false
            }
            _ => true,
        });
        for (x, holder) in path.owned.clone() {
            if self.fields == Fields::AtOnce {
                copy_fields(x, holder, &mut path, &ahead, &mut out);
            }
            if !ahead.has(x) {
                self.retire(x, &mut path, &ahead, &mut out);
            }
        }
        for mut instr in instrs {
            let (to, lent) = match &mut instr {
                Instr::Alloc { to, args, .. } => {
                    args.iter_mut().for_each(|arg| self.consume(arg, &mut path, &mut ahead, &mut out));
                    (*to, Vec::new())
                }
                Instr::Eval { to, call } => (*to, self.call(call, &mut path, &mut ahead, &mut out)),
                _ => unreachable!("the function is projected"),
            };
            out.push(instr);
            path.owned.push((to, to));
            for x in lent.into_iter().chain([to]) {
                if !ahead.has(x) && path.holder(x).is_some() {
                    self.retire(x, &mut path, &ahead, &mut out);
                }
            }
        }
        match &mut block.exit {
            Exit::Tail(call) => _ = self.call(call, &mut path, &mut ahead, &mut out),
            Exit::Case { on, to, arms, other } => {
                let x = *to;
                // The arms see the value in place of the variable, so this is its last use.
                ahead.inside.remove(x);
                self.consume(on, &mut path, &mut ahead, &mut out);
                path.unread.retain(|&(field, ..)| field != x);
                *to = self.twin(x);
                if path.loan(x).is_some() { &mut path.borrowed } else { &mut path.owned }.push((x, *to));
                for (pattern, arm) in arms {
                    let mut path = path.clone();
                    path.constructors.push((x, pattern.fields));
                    self.block(arm, path);
                }
                self.block(other, path);
            }
        }
        block.instrs = out;
    }

    /// Readies the operands of `call`, and gives the variables that it borrows.
    fn call(&mut self, call: &mut Call, path: &mut Path, ahead: &mut Uses, out: &mut Vec<Instr>) -> Vec<Local> {
        let loans = if let Call::Direct(function, _) = call { self.loans[*function] } else { ParamSet::default() };
        let (lent, given): (Vec<_>, Vec<_>) = call.operands_mut().enumerate().partition(|&(index, _)| loans.has(index));
        given.into_iter().for_each(|(_, operand)| self.consume(operand, path, ahead, out));
        let lend = |(_, operand): (usize, &mut Operand)| {
            let x = operand.local()?;
            ahead.pass(x);
            if let Some(place) = path.unread.iter().position(|&(field, ..)| field == x) {
                let (_, parent, index) = path.unread.remove(place);
                out.push(Instr::Field { to: x, from: *path.holder(parent).expect("it has unread fields"), index });
                path.owned.push((x, x));
            }
            *operand = Operand::Local(path.loan(x).or(path.holder(x).copied()).expect("the variable is defined"));
            Some(x)
        };
        lent.into_iter().filter_map(lend).collect()
    }

    /// Drops a variable that has no use ahead.
    fn retire(&mut self, x: Local, path: &mut Path, ahead: &Uses, out: &mut Vec<Instr>) {
        let (from, fields) = (path.give_up(x), path.read_fields(x, ahead));
        match path.constructors.iter().find(|&&(known, _)| known == x) {
            Some(&(_, count)) if count > 0 && self.fields == Fields::Fused => {
                let mut to = vec![None; count.into()];
                let mut again = Vec::new();
                for (field, index) in fields {
                    match to[usize::from(index)] {
                        None => to[usize::from(index)] = Some(field),
                        Some(_) => again.push(Instr::Field { to: field, from, index }),
                    }
                }
                out.extend(again);
                out.push(Instr::Open { to, from });
            }
            _ => out.push(Instr::Drop(Operand::Local(from))),
        }
    }

    /// Makes `operand` a reference that the next instruction may consume.
    fn consume(&mut self, operand: &mut Operand, path: &mut Path, ahead: &mut Uses, out: &mut Vec<Instr>) {
        let Operand::Local(x) = *operand else { return };
        ahead.pass(x);
        let reference = if let Some(holder) = path.loan(x) {
            holder
        } else if let Some(&(_, parent, index)) = path.unread.iter().find(|&&(field, ..)| field == x) {
            let to = self.twin(x);
            out.push(Instr::Field { to, from: *path.holder(parent).expect("it has unread fields"), index });
            to
        } else if ahead.has(x) {
            let (holder, to) = (path.holder(x).expect("the variable is defined"), [self.twin(x), self.twin(x)]);
            out.push(Instr::Copy { to, from: Operand::Local(std::mem::replace(holder, to[1])) });
            to[0]
        } else {
            let holder = path.give_up(x);
            copy_fields(x, holder, path, ahead, out);
            holder
        };
        *operand = Operand::Local(reference);
    }
}

fn copy_fields(parent: Local, from: Local, path: &mut Path, ahead: &Uses, out: &mut Vec<Instr>) {
    out.extend(path.read_fields(parent, ahead).into_iter().map(|(to, index)| Instr::Field { to, from, index }));
}
