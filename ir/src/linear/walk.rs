//! Ways to visit the parts of the IR.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::graph::Graph;
use crate::{Block, Call, Exit, Func, Instr, Local, Module, Object, Operand, ParamSet, Static};

impl Call {
    /// The arguments.
    pub fn args(&self) -> &[Operand] {
        let (Self::Direct(_, args) | Self::Apply(_, args)) = self;
        args
    }

    /// All that it consumes.
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        let head = if let Self::Apply(head, _) = self { Some(*head) } else { None };
        head.into_iter().chain(self.args().iter().copied())
    }

    /// The object, if this only evaluates one.
    pub fn value(&self) -> Option<Operand> {
        if let Self::Apply(head, args) = self { args.is_empty().then_some(*head) } else { None }
    }

    pub(crate) fn operands_mut(&mut self) -> impl Iterator<Item = &mut Operand> {
        match self {
            Self::Direct(_, args) => None.into_iter().chain(args),
            Self::Apply(head, args) => Some(head).into_iter().chain(args),
        }
    }
}

/// One mention of something in a block, open to change.
pub(crate) enum Part<'a> {
    Function(&'a mut Func),
    Operand(&'a mut Operand),
    /// A variable that is defined, or the constructor of a `field` or an `open`.
    Local(&'a mut Local),
}

impl Instr {
    /// Calls `visit` on all that it consumes.
    pub fn for_operands(&self, mut visit: impl FnMut(Operand)) {
        match self {
            Self::Copy { from, .. } | Self::Drop(from) => visit(*from),
            Self::Alloc { args, .. } => args.iter().copied().for_each(visit),
            Self::Eval { call, .. } => call.operands().for_each(visit),
            Self::Open { from, .. } => visit(Operand::Local(*from)),
            Self::Field { .. } => {}
        }
    }

    /// Visits what it uses, then what it defines.
    pub(crate) fn for_parts(&mut self, visit: &mut impl FnMut(Part)) {
        match self {
            Self::Copy { to, from } => {
                visit(Part::Operand(from));
                to.iter_mut().for_each(|to| visit(Part::Local(to)));
            }
            Self::Drop(from) => visit(Part::Operand(from)),
            Self::Alloc { to, function, args, .. } => {
                visit(Part::Function(function));
                args.iter_mut().for_each(|arg| visit(Part::Operand(arg)));
                visit(Part::Local(to));
            }
            Self::Eval { to, call } => {
                call_parts(call, visit);
                visit(Part::Local(to));
            }
            Self::Field { to, from, .. } => [from, to].into_iter().for_each(|local| visit(Part::Local(local))),
            Self::Open { to, from } => {
                visit(Part::Local(from));
                to.iter_mut().flatten().for_each(|to| visit(Part::Local(to)));
            }
        }
    }
}

fn call_parts(call: &mut Call, visit: &mut impl FnMut(Part)) {
    if let Call::Direct(function, _) = call {
        visit(Part::Function(function));
    }
    call.operands_mut().for_each(|operand| visit(Part::Operand(operand)));
}

impl Exit {
    /// Calls `visit` on all that it consumes before any arm starts.
    pub fn for_operands(&self, mut visit: impl FnMut(Operand)) {
        match self {
            Self::Tail(call) => call.operands().for_each(visit),
            Self::Case { on, .. } => visit(*on),
        }
    }

    /// The blocks of a `case`.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let case = if let Self::Case { arms, other, .. } = self { Some((arms, other)) } else { None };
        case.into_iter().flat_map(|(arms, other)| arms.iter().map(|(_, block)| block).chain([&**other]))
    }

    pub(crate) fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let case = if let Self::Case { arms, other, .. } = self { Some((arms, other)) } else { None };
        case.into_iter().flat_map(|(arms, other)| arms.iter_mut().map(|(_, block)| block).chain([&mut **other]))
    }
}

/// One way in which code or data leads to more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mention {
    /// A direct call.
    Call(Func),
    /// An object of this function with this many fields.
    Object(Func, usize),
    /// A static.
    Static(Static),
}

impl Mention {
    /// The function of a call or an object.
    pub(crate) fn function(self) -> Option<Func> {
        if let Self::Call(function) | Self::Object(function, _) = self { Some(function) } else { None }
    }

    /// The node that this leads to in a graph of so many functions, and then the statics.
    pub(crate) fn node(self, functions: usize) -> usize {
        match self {
            Self::Call(function) | Self::Object(function, _) => function.index(),
            Self::Static(object) => functions + object.index(),
        }
    }
}

impl Block {
    /// Calls `visit` on this block and every block inside it.
    pub fn for_blocks<'a>(&'a self, visit: &mut impl FnMut(&'a Block)) {
        visit(self);
        self.exit.blocks().for_each(|block| block.for_blocks(visit));
    }

    /// The calls of this block, inner blocks aside.
    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        let evals =
            self.instrs.iter().filter_map(|instr| if let Instr::Eval { call, .. } = instr { Some(call) } else { None });
        evals.chain(if let Exit::Tail(call) = &self.exit { Some(call) } else { None })
    }

    /// The number of instructions and exits, inner blocks included.
    pub fn size(&self) -> usize {
        self.instrs.len() + 1 + self.exit.blocks().map(Block::size).sum::<usize>()
    }

    /// Calls `visit` on what this block mentions, inner blocks aside.
    pub fn for_own_mentions(&self, visit: &mut impl FnMut(Mention)) {
        let mut statics = |operand| {
            if let Operand::Static(object) = operand {
                visit(Mention::Static(object));
            }
        };
        self.instrs.iter().for_each(|instr| instr.for_operands(&mut statics));
        self.exit.for_operands(&mut statics);
        for instr in &self.instrs {
            if let Instr::Alloc { function, args, .. } = instr {
                visit(Mention::Object(*function, args.len()));
            }
        }
        for call in self.calls() {
            if let Call::Direct(function, _) = call {
                visit(Mention::Call(*function));
            }
        }
    }

    /// Calls `visit` on what this block and those inside it mention.
    pub fn for_mentions(&self, visit: &mut impl FnMut(Mention)) {
        self.for_blocks(&mut |block| block.for_own_mentions(visit));
    }

    /// Visits every part, in the order of execution.
    pub(crate) fn for_parts(&mut self, visit: &mut impl FnMut(Part)) {
        self.instrs.iter_mut().for_each(|instr| instr.for_parts(visit));
        match &mut self.exit {
            Exit::Tail(call) => call_parts(call, visit),
            Exit::Case { on, to, .. } => {
                visit(Part::Operand(on));
                visit(Part::Local(to));
            }
        }
        self.exit.blocks_mut().for_each(|block| block.for_parts(visit));
    }
}

impl Object {
    /// Calls `visit` on what this object mentions.
    pub fn for_mentions(&self, visit: &mut impl FnMut(Mention)) {
        match self {
            Self::Closure(function, fields) => {
                visit(Mention::Object(*function, fields.len()));
                fields.iter().for_each(|&field| visit(Mention::Static(field)));
            }
            Self::Thunk(function) => visit(Mention::Object(*function, 0)),
            Self::Numeral(_) | Self::Free(_) => {}
        }
    }
}

impl Module {
    /// The arguments of `call` that are lent, not consumed.
    pub fn lent(&self, call: &Call) -> ParamSet {
        if let Call::Direct(function, _) = call { self.functions[*function].borrowed } else { ParamSet::default() }
    }

    /// The function of a direct call that has just its arguments.
    pub fn callee(&self, call: &Call) -> Option<Func> {
        let Call::Direct(callee, args) = call else { return None };
        (args.len() == self.arity(*callee)).then_some(*callee)
    }

    /// Calls `visit` on every mention in the functions, the statics and the queries.
    pub fn for_mentions(&self, visit: &mut impl FnMut(Mention)) {
        self.functions.values().for_each(|function| function.body.for_mentions(visit));
        self.statics.values().for_each(|object| object.for_mentions(visit));
        self.queries.iter().flat_map(|query| query.functions()).for_each(|root| visit(Mention::Object(root, 0)));
    }

    /// For each function, the fewest fields that a closure of it is made with. Read-back can show the names
    /// of the parameters from there on.
    pub fn fewest_fields(&self) -> SecondaryMap<Func, Option<u8>> {
        let mut fewest: SecondaryMap<Func, Option<u8>> = SecondaryMap::new();
        self.for_mentions(&mut |mention| match mention {
            Mention::Object(function, held) if held < self.arity(function) => {
                fewest[function] = Some(fewest[function].unwrap_or(u8::MAX).min(held as u8));
            }
            _ => {}
        });
        fewest
    }

    /// The static that is this node of [`Module::graph`], unless it is a function.
    pub(crate) fn static_at(&self, node: usize) -> Option<Static> {
        node.checked_sub(self.functions.len()).map(Static::new)
    }

    /// What mentions what. The nodes are the functions, then the statics.
    pub(crate) fn graph(&self) -> Graph {
        Graph::new(self.functions.len() + self.statics.len(), |node, edges| {
            let mut add = |mention| edges.push(Mention::node(mention, self.functions.len()) as u32);
            match self.static_at(node) {
                Some(object) => self.statics[object].for_mentions(&mut add),
                None => self.functions[Func::new(node)].body.for_mentions(&mut add),
            }
        })
    }
}
