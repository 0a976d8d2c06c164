//! Ways to visit the parts of the core language.

use super::{Block, Case, Core, Exit};
use crate::{Call, Func, Local, Mention, Operand};

impl Case {
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.arms.iter().map(|arm| &arm.body).chain(&self.default)
    }

    /// The arms, or the default if there are none. Beside arms, the default is for a guess that has failed.
    pub fn likely_blocks(&self) -> impl Iterator<Item = &Block> {
        self.blocks().take(self.arms.len().max(1))
    }

    /// The variables from outside that its blocks use, each as often as they do.
    pub fn live(&self) -> Vec<Local> {
        let mut live = Vec::new();
        let mut visit = |block: &Block| live.extend(block.locals().filter(|&x| x < self.to));
        self.blocks().for_each(|inner| inner.for_blocks(&mut visit));
        live
    }
}

impl Block {
    /// The tail call, or what the `case` evaluates.
    pub fn call(&self) -> &Call {
        match &self.exit {
            Exit::Tail(call) => call,
            Exit::Case(case) => &case.on,
        }
    }

    pub fn call_mut(&mut self) -> &mut Call {
        match &mut self.exit {
            Exit::Tail(call) => call,
            Exit::Case(case) => &mut case.on,
        }
    }

    pub fn case(&self) -> Option<&Case> {
        if let Exit::Case(case) = &self.exit { Some(case) } else { None }
    }

    /// What it returns, if it ends that way.
    pub fn returned(&self) -> Option<Operand> {
        if let Exit::Tail(call) = &self.exit { call.value() } else { None }
    }

    /// What it uses, inner blocks aside.
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        self.lets.iter().flat_map(|object| &object.args).copied().chain(self.call().operands())
    }

    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Operand> {
        let call = match &mut self.exit {
            Exit::Tail(call) => call,
            Exit::Case(case) => &mut case.on,
        };
        self.lets.iter_mut().flat_map(|object| &mut object.args).chain(call.operands_mut())
    }

    pub fn locals(&self) -> impl Iterator<Item = Local> {
        self.operands().filter_map(Operand::local)
    }

    /// Each object and direct call, with its function and its arguments. Inner blocks are left aside.
    pub fn applications(&self) -> impl Iterator<Item = (Func, &[Operand])> {
        let call = if let Call::Direct(function, args) = self.call() { Some((*function, &args[..])) } else { None };
        self.lets.iter().map(|object| (object.function, &object.args[..])).chain(call)
    }

    /// What it mentions, inner blocks aside.
    pub fn mentions(&self) -> impl Iterator<Item = Mention> {
        let statics = self.operands().filter_map(|operand| match operand {
            Operand::Static(object) => Some(Mention::Static(object)),
            Operand::Local(_) => None,
        });
        let objects = self.lets.iter().map(|object| Mention::Object(object.function, object.args.len()));
        let call = if let Call::Direct(function, _) = self.call() { Some(Mention::Call(*function)) } else { None };
        call.into_iter().chain(objects).chain(statics)
    }

    /// Calls `visit` on this block and then on every block inside it.
    pub fn for_blocks<'a>(&'a self, visit: &mut impl FnMut(&'a Block)) {
        visit(self);
        self.case().into_iter().flat_map(Case::blocks).for_each(|block| block.for_blocks(visit));
    }

    /// The same, without the defaults of case analyses.
    pub fn for_likely_blocks<'a>(&'a self, visit: &mut impl FnMut(&'a Block)) {
        visit(self);
        self.case().into_iter().flat_map(Case::likely_blocks).for_each(|block| block.for_likely_blocks(visit));
    }

    pub fn inner_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let case = if let Exit::Case(case) = &mut self.exit { Some(&mut **case) } else { None };
        case.into_iter().flat_map(|case| case.arms.iter_mut().map(|arm| &mut arm.body).chain(&mut case.default))
    }

    pub fn for_blocks_mut(&mut self, visit: &mut impl FnMut(&mut Block)) {
        visit(self);
        self.inner_mut().for_each(|block| block.for_blocks_mut(visit));
    }

    /// Visits every variable in the order of execution, with whether it is defined there.
    pub fn for_locals(&mut self, visit: &mut impl FnMut(&mut Local, bool)) {
        fn uses<'a>(operands: impl Iterator<Item = &'a mut Operand>, visit: &mut impl FnMut(&mut Local, bool)) {
            for operand in operands {
                if let Operand::Local(x) = operand {
                    visit(x, false);
                }
            }
        }
        for object in &mut self.lets {
            uses(object.args.iter_mut(), visit);
            visit(&mut object.to, true);
        }
        uses(self.call_mut().operands_mut(), visit);
        let Exit::Case(case) = &mut self.exit else { return };
        visit(&mut case.to, true);
        for arm in &mut case.arms {
            arm.fields.iter_mut().for_each(|field| visit(field, true));
            arm.body.for_locals(visit);
        }
        case.default.iter_mut().for_each(|block| block.for_locals(visit));
    }

    /// The number of objects and exits, inner blocks included.
    pub fn size(&self) -> usize {
        self.lets.len() + 1 + self.case().into_iter().flat_map(Case::blocks).map(Block::size).sum::<usize>()
    }
}

impl Core {
    /// The sum of [`Function::cost`](super::Function::cost).
    pub(crate) fn size(&self) -> usize {
        self.functions.values().map(|function| function.cost()).sum()
    }

    /// The functions of the queries.
    pub(crate) fn roots(&self) -> impl Iterator<Item = Func> {
        self.queries.iter().flat_map(|query| query.functions())
    }

    /// See [`Core::likely`].
    pub(crate) fn likely_functions(&self) -> impl DoubleEndedIterator<Item = Func> + use<> {
        let likely = (0..self.likely as u32).map(Func::from_u32);
        likely.filter(|&func| self[func].operation.is_none()).collect::<Vec<_>>().into_iter()
    }

    /// Calls `visit` on every mention in the functions, the statics and the queries.
    pub(crate) fn for_mentions(&self, visit: &mut impl FnMut(Mention)) {
        for function in self.functions.values() {
            function.body.for_blocks(&mut |block| block.mentions().for_each(&mut *visit));
        }
        self.statics.objects.values().for_each(|object| object.for_mentions(visit));
        self.roots().for_each(|root| visit(Mention::Object(root, 0)));
    }
}
