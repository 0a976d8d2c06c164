//! Turns a function that is `f (f (… x))` into the application of a numeral.
//!
//! As code, each `f` has a thunk and a function of its own. A numeral has one cell that counts down, and read-back
//! takes a chain of a variable from that cell at once. Only what is written out is counted, so the number is at most
//! the size of the program that inlining would give.

use cranelift_entity::SecondaryMap;

use crate::core::{Block, Core, Exit, Function};
use crate::passes::Budget;
use crate::{Call, Func, Local, Object, Operand};

/// A shorter chain is quicker as it is.
const SHORTEST: u32 = 4;

/// `fⁿ x`
#[derive(Clone, Copy)]
struct Chain {
    f: Operand,
    x: Operand,
    n: u32,
}

type Chains = SecondaryMap<Func, Option<Chain>>;

pub fn run(core: &mut Core, _: &mut Budget) -> bool {
    let (mut chains, mut has_changed) = (Chains::new(), false);
    // Callees come first.
    for func in core.likely_functions() {
        chains[func] = chain(core, &core[func], &chains);
        if let Some(Chain { f, x, n: n @ SHORTEST.. }) = chains[func] {
            let numeral = Operand::Static(core.statics.intern(Object::Numeral(n.into())));
            let (old, body) = (&core[func], Block::tail(Call::Apply(numeral, vec![f, x])));
            (core[func], has_changed) = (Function::new(old.name, &old.params(), &old.locals, body), true);
        }
    }
    has_changed
}

/// The chain that `function` is, if it builds nothing else.
fn chain(core: &Core, function: &Function, chains: &Chains) -> Option<Chain> {
    let called = |callee: Func, args: &[Operand]| {
        let Chain { f, x, n } = chains[callee].filter(|_| args.len() == core[callee].arity)?;
        let given = |operand: Operand| operand.local().map_or(operand, |param| args[param.as_u32() as usize]);
        Some(Chain { f: given(f), x: given(x), n })
    };
    let outermost = match &function.body.exit {
        Exit::Tail(Call::Apply(f, args)) if let [x] = args[..] => Chain { f: *f, x, n: 1 },
        Exit::Tail(Call::Direct(callee, args)) => called(*callee, args)?,
        _ => return None,
    };
    let whole = function.body.lets.iter().try_rfold(outermost, |outer, thunk| {
        let inner = called(thunk.function, &thunk.args)?;
        let is_next = outer.x == Operand::Local(thunk.to) && inner.f == outer.f;
        is_next.then_some(Chain { n: outer.n.checked_add(inner.n)?, ..inner })
    })?;
    let is_param = |x: Local| (x.as_u32() as usize) < function.arity;
    (function.operation.is_none() && whole.f.local().is_some_and(is_param) && whole.x.local().is_none_or(is_param))
        .then_some(whole)
}
