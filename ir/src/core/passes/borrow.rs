//! Lends a value to a function that looks into it, instead of copying it.
//!
//! Where a caller keeps a value past a call, the call goes to a clone of the function that borrows that parameter,
//! and so walks the value without touching a count. The clone's own calls pass the loan on.
//!
//! Only what the caller keeps anyway is lent, so nothing lives longer than it did. Ullrich and de Moura, in
//! "Counting immutable beans", borrow per function instead, which here would hold on to the head of a stream.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::core::{Block, Core, Exit, Function};
use crate::passes::Budget;
use crate::{Call, Func, Local, ParamSet};

/// The size of all clones together.
const MOST: usize = 1_000;
/// What a function looks into travels one call further round a loop in each sweep.
const SWEEPS: usize = 2;

pub fn run(core: &mut Core, _: &mut Budget) -> bool {
    let (first_clone, inspected) = (core.functions.len(), inspected(core));
    let mut lender = Lender { inspected, clones: FxHashMap::default(), room: MOST, core };
    // A clone is made of a function as it was, so the new bodies are put in place at the end.
    let mut bodies = Vec::new();
    let mut likely = lender.core.likely_functions();
    let mut clones = first_clone..;
    while let Some(func) = likely.next().or_else(|| clones.next().map(Func::new)) {
        let Some(function) = lender.core.functions.get(func) else { break };
        if function.body.case().is_some() || func.index() >= first_clone {
            let (mut body, mut borrowed) = (function.body.clone(), EntitySet::new());
            borrowed.extend(function.borrowed.select(&function.params()).copied());
            lender.block(&mut body, &mut borrowed, &mut SecondaryMap::new());
            bodies.push((func, body));
        }
    }
    bodies.into_iter().for_each(|(func, body)| core[func].body = body);
    core.functions.len() > first_clone
}

/// For each function, the parameters that it analyses or hands to a function that does.
fn inspected(core: &Core) -> SecondaryMap<Func, ParamSet> {
    let mut inspected = SecondaryMap::<Func, ParamSet>::new();
    for func in (0..SWEEPS).flat_map(|_| core.likely_functions()) {
        let mut seen = EntitySet::new();
        core[func].body.for_likely_blocks(&mut |block| match block.call() {
            Call::Direct(callee, args) => seen.extend(inspected[*callee].select(args).filter_map(|arg| arg.local())),
            call if block.case().is_some() => seen.extend(call.value().and_then(|value| value.local())),
            Call::Apply(..) => {}
        });
        inspected[func] = ParamSet::of(core[func].params().into_iter().map(|param| seen.contains(param)));
    }
    inspected
}

struct Lender<'a> {
    core: &'a mut Core,
    inspected: SecondaryMap<Func, ParamSet>,
    clones: FxHashMap<(Func, ParamSet), Func>,
    room: usize,
}

impl Lender<'_> {
    /// `parents` has the constructor of each field.
    fn block(
        &mut self,
        block: &mut Block,
        borrowed: &mut EntitySet<Local>,
        parents: &mut SecondaryMap<Local, Option<Local>>,
    ) {
        let case = match &mut block.exit {
            Exit::Tail(call) => return self.call(call, |x| borrowed.contains(x)),
            Exit::Case(case) => case,
        };
        let kept = case.live();
        let is_kept = |x: Local| kept.contains(&x) || parents[x].is_some_and(|parent| kept.contains(&parent));
        self.call(&mut case.on, |x| borrowed.contains(x) || is_kept(x));
        let fields = case.arms.iter().flat_map(|arm| arm.fields.iter().copied());
        if case.on.value().and_then(|value| value.local()).is_some_and(|x| borrowed.contains(x)) {
            borrowed.extend(fields.chain([case.to]));
        } else {
            fields.for_each(|field| parents[field] = Some(case.to));
        }
        let likely = case.arms.len().max(1);
        block.inner_mut().take(likely).for_each(|inner| self.block(inner, borrowed, parents));
    }

    fn call(&mut self, call: &mut Call, may_lend: impl Fn(Local) -> bool) {
        let Call::Direct(func, args) = call else { return };
        let is_lent = |index: usize| self.inspected[*func].has(index) && args[index].local().is_some_and(&may_lend);
        let lent = ParamSet::of((0..args.len()).map(is_lent));
        if let Some(&clone) = self.clones.get(&(*func, lent)) {
            *func = clone;
        } else if lent != ParamSet::default()
            && let Some(left) = self.room.checked_sub(self.core[*func].body.size())
        {
            let clone = self.core.add(Function { borrowed: lent, ..self.core[*func].clone() });
            self.clones.insert((*func, lent), clone);
            (*func, self.room) = (clone, left);
        }
    }
}
