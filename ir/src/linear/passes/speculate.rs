//! Marks the functions whose thunks are worth a try before they are built. After Faxén, "Dynamic cheap eagerness".
//!
//! A *selector*, such as `head`, `pred` or the look-up in an environment, only analyses values and returns one that
//! it has found. If those are evaluated already, that is quicker than to build its thunk, and keeps nothing else
//! alive. So is a function that hands a selector what it has found in one of its arms.
//!
//! The thunk `f x` is marked too where `f` has another use, as in `f (f x)`. Such an `f` is often a variable of
//! read-back, whose application is a value.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::{Block, Call, Exit, Func, Instr, Linear, Module, Operand};

/// The size of a selector with those that it calls. All that is repeated wherever its thunk is built.
const MOST: usize = 40;
/// Larger programs cannot afford it.
pub(super) const MOST_FUNCTIONS: usize = 10_000;

pub fn run(Linear { module, attributes, .. }: &mut Linear) {
    if module.functions.len() > MOST_FUNCTIONS {
        return;
    }
    // Lowering puts callers first, so this decides a selector before its callers.
    let mut selectors = SecondaryMap::<Func, Option<usize>>::new();
    for (func, function) in module.functions.iter().rev() {
        let mut paths = Paths { func, selectors: &selectors, size: 0, returns: 0, delegates: 0, others: 0 };
        paths.count(&function.body);
        let Paths { size, returns, delegates, others, .. } = paths;
        let has_case = matches!(function.body.exit, Exit::Case { .. });
        let is_selector =
            attributes[func].operation.is_none() && others == 0 && returns + delegates > 0 && size <= MOST;
        selectors[func] = is_selector.then_some(size);
        let is_worth_it = is_selector || has_case && delegates > 0 && size <= MOST;
        attributes[func].is_speculative = is_worth_it && has_case;
    }
    for function in module.functions.values() {
        let mut copies = EntitySet::new();
        function.body.for_blocks(&mut |block| {
            for instr in &block.instrs {
                match instr {
                    Instr::Copy { to, .. } => copies.extend(*to),
                    Instr::Alloc { function, args, .. } if args.len() == 2 && module.is_application(*function) => {
                        attributes[*function].is_speculative |= args[0].local().is_some_and(|f| copies.contains(f));
                    }
                    _ => {}
                }
            }
        });
    }
}

impl Module {
    /// Whether `func` only applies its first parameter to its second.
    pub fn is_application(&self, func: Func) -> bool {
        let function = &self.functions[func];
        let [f, x] = function.params[..] else { return false };
        function.body.instrs.is_empty()
            && function.body.exit == Exit::Tail(Call::Apply(Operand::Local(f), vec![Operand::Local(x)]))
    }
}

/// The paths through the arms of one function, by how they end.
struct Paths<'a> {
    func: Func,
    selectors: &'a SecondaryMap<Func, Option<usize>>,
    size: usize,
    returns: usize,
    delegates: usize,
    others: usize,
}

impl Paths<'_> {
    fn count(&mut self, block: &Block) {
        if block.instrs.iter().any(|instr| matches!(instr, Instr::Alloc { .. } | Instr::Eval { .. })) {
            return self.others += 1;
        }
        self.size += 1;
        match &block.exit {
            Exit::Case { arms, .. } if !arms.is_empty() => arms.iter().for_each(|(_, arm)| self.count(arm)),
            Exit::Tail(call) if call.value().is_some() => self.returns += 1,
            Exit::Tail(Call::Direct(callee, _)) if *callee == self.func => {}
            Exit::Tail(Call::Direct(callee, _)) if let Some(size) = self.selectors[*callee] => {
                (self.size, self.delegates) = (self.size + size, self.delegates + 1);
            }
            _ => self.others += 1,
        }
    }
}
