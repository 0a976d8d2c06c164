//! The verifier. The back end may assume all of this, and code made from a module that passes is memory-safe:
//!
//! 1. Every index is in range.
//! 2. On every path each variable is consumed exactly once after it is defined, and is not defined while it lives.
//! 3. An object has at most as many fields as its function has parameters, and a closure on the heap has at
//!    least one. A direct call has at least as many arguments.
//! 4. `field` and `open` take a variable that an enclosing arm has matched, or a copy of one, and stay within
//!    its fields.
//! 5. The fields of a static are earlier statics, and no static thunk can reach itself. So no object ever does.
//! 6. Queries and static thunks are functions without parameters.
//! 7. A borrowed variable is never opened. An argument that is lent outlives the call: it is a static, is borrowed,
//!    or is consumed after the call. A function that borrows is no object.
//! 8. Arities, argument lists and the nesting of `case` are within their limits.

use rustc_hash::FxHashMap;

use crate::{
    Block, Call, Exit, Func, Function, Instr, Local, MAX_ARITY, MAX_DEPTH, Module, Object, Operand, ParamSet, Static,
};

/// The most arguments of one call.
const MAX_ARGS: usize = 4 * MAX_ARITY;

/// Where a module is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// In a function: its head is step 0, and its instructions and exits follow in the order of the text.
    Step(Func, usize),
    /// In a static.
    Static(Static),
    /// In a query, counted from 0.
    Query(usize),
}

/// What is wrong with a module.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
pub enum Fault {
    #[error("an index is out of range")]
    Index,
    #[error("this variable is not defined, or has been consumed")]
    NotLive(Local),
    #[error("this variable is defined again before it is consumed")]
    StillLive(Local),
    #[error("this variable is never consumed")]
    NotConsumed(Local),
    #[error("this variable is not known to be a constructor with such a field")]
    NoSuchField(Local),
    #[error("the function has {arity} parameters, so it cannot be used this way with {given} arguments")]
    Arity { arity: usize, given: usize },
    #[error("this variable is borrowed, so it cannot be opened")]
    Borrowed(Local),
    #[error("a function that borrows can only be called")]
    BorrowingObject,
    #[error("a closure without fields is static, and is written `@function`")]
    EmptyClosure,
    #[error("a constructor's number must be less than the number of choices")]
    Pattern,
    #[error("a field of a static must be an earlier static")]
    Order,
    #[error("this static thunk can reach itself")]
    Cycle,
    #[error("the limit is {1} {0}")]
    Limit(&'static str, usize),
}

/// The first fault of a module.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{fault}")]
#[allow(missing_docs)]
pub struct Invalid {
    pub place: Place,
    pub fault: Fault,
}

type Checked = Result<(), Fault>;

fn require(holds: bool, fault: Fault) -> Checked {
    if holds { Ok(()) } else { Err(fault) }
}

/// Checks every invariant that the back end relies on.
pub fn verify(module: &Module) -> Result<(), Invalid> {
    for (func, function) in &module.functions {
        let mut checker = Checker { module, function, step: 0 };
        checker.function().map_err(|fault| Invalid { place: Place::Step(func, checker.step), fault })?;
    }
    for (index, object) in &module.statics {
        check_static(module, index, object).map_err(|fault| Invalid { place: Place::Static(index), fault })?;
    }
    for (index, query) in module.queries.iter().enumerate() {
        let checked = query.functions().try_for_each(|root| check_arity(module, root, 0, |arity| arity == 0));
        checked.map_err(|fault| Invalid { place: Place::Query(index), fault })?;
    }
    let graph = module.graph();
    let cyclic = graph.components().filter(|component| component.cyclic);
    let mut statics = cyclic.flat_map(|component| component.nodes).filter_map(|node| module.static_at(node));
    match statics.find(|&object| matches!(module.statics[object], Object::Thunk(_))) {
        Some(thunk) => Err(Invalid { place: Place::Static(thunk), fault: Fault::Cycle }),
        None => Ok(()),
    }
}

fn check_arity(module: &Module, function: Func, given: usize, allowed: impl Fn(usize) -> bool) -> Checked {
    let arity = module.functions.get(function).ok_or(Fault::Index)?.params.len();
    require(allowed(arity), Fault::Arity { arity, given })
}

fn check_owns(module: &Module, function: Func) -> Checked {
    require(module.functions[function].borrowed == ParamSet::default(), Fault::BorrowingObject)
}

fn check_static(module: &Module, index: Static, object: &Object) -> Checked {
    match object {
        Object::Closure(function, fields) => {
            require(fields.iter().all(|&field| field < index), Fault::Order)?;
            check_arity(module, *function, fields.len(), |arity| fields.len() < arity)?;
            check_owns(module, *function)
        }
        Object::Thunk(function) => check_arity(module, *function, 0, |arity| arity == 0),
        Object::Numeral(_) | Object::Free(_) => Ok(()),
    }
}

/// What is known of a live variable.
#[derive(Clone, Copy, Default)]
struct State {
    borrowed: bool,
    /// The number of its fields, if it is a known constructor.
    fields: Option<u8>,
}

type Live = FxHashMap<Local, State>;

struct Checker<'a> {
    module: &'a Module,
    function: &'a Function,
    step: usize,
}

impl Checker<'_> {
    fn function(&mut self) -> Checked {
        let Function { params, borrowed, body, .. } = self.function;
        require(params.len() <= MAX_ARITY, Fault::Limit("parameters", MAX_ARITY))?;
        require(*borrowed == ParamSet::of((0..params.len()).map(|index| borrowed.has(index))), Fault::Index)?;
        let mut live = Live::default();
        for (index, &param) in params.iter().enumerate() {
            self.define(&mut live, param, State { borrowed: borrowed.has(index), fields: None })?;
        }
        self.block(body, live, 0)
    }

    fn define(&self, live: &mut Live, x: Local, state: State) -> Checked {
        require(self.function.locals.is_valid(x), Fault::Index)?;
        require(live.insert(x, state).is_none(), Fault::StillLive(x))
    }

    fn look(&self, live: &Live, operand: Operand) -> Result<State, Fault> {
        match operand {
            Operand::Local(x) => live.get(&x).copied().ok_or(Fault::NotLive(x)),
            Operand::Static(object) => {
                require(self.module.statics.is_valid(object), Fault::Index).map(|()| State::default())
            }
        }
    }

    fn consume(&self, live: &mut Live, operand: Operand) -> Result<State, Fault> {
        let state = self.look(live, operand)?;
        operand.local().filter(|_| !state.borrowed).and_then(|x| live.remove(&x));
        Ok(state)
    }

    fn call(&self, live: &mut Live, call: &Call) -> Checked {
        require(call.args().len() <= MAX_ARGS, Fault::Limit("arguments", MAX_ARGS))?;
        if let Call::Direct(function, args) = call {
            check_arity(self.module, *function, args.len(), |arity| arity <= args.len())?;
        }
        let lent = self.module.lent(call);
        let mut given = call.operands().enumerate().filter(|&(index, _)| !lent.has(index));
        given.try_for_each(|(_, operand)| self.consume(live, operand).map(drop))?;
        lent.select(call.args()).try_for_each(|&operand| self.look(live, operand).map(drop))
    }

    fn instr(&self, live: &mut Live, instr: &Instr) -> Checked {
        let owned = State::default();
        match instr {
            Instr::Copy { to, from } => {
                let fields = self.consume(live, *from)?.fields;
                to.iter().try_for_each(|&to| self.define(live, to, State { fields, ..owned }))
            }
            Instr::Drop(operand) => self.consume(live, *operand).map(drop),
            Instr::Alloc { to, function, args, .. } => {
                check_arity(self.module, *function, args.len(), |arity| args.len() <= arity)?;
                check_owns(self.module, *function)?;
                require(!args.is_empty() || self.module.arity(*function) == 0, Fault::EmptyClosure)?;
                args.iter().try_for_each(|&arg| self.consume(live, arg).map(drop))?;
                self.define(live, *to, owned)
            }
            Instr::Eval { to, call } => self.call(live, call).and_then(|()| self.define(live, *to, owned)),
            Instr::Field { to, from, index } => {
                let State { borrowed, fields } = self.look(live, Operand::Local(*from))?;
                require(fields.is_some_and(|fields| *index < fields), Fault::NoSuchField(*from))?;
                self.define(live, *to, State { borrowed, ..owned })
            }
            Instr::Open { to, from } => {
                let State { borrowed, fields } = self.consume(live, Operand::Local(*from))?;
                require(!borrowed, Fault::Borrowed(*from))?;
                require(!to.is_empty() && fields.map(usize::from) == Some(to.len()), Fault::NoSuchField(*from))?;
                to.iter().flatten().try_for_each(|&to| self.define(live, to, owned))
            }
        }
    }

    fn block(&mut self, block: &Block, mut live: Live, depth: usize) -> Checked {
        for instr in &block.instrs {
            self.step += 1;
            self.instr(&mut live, instr)?;
        }
        self.step += 1;
        match &block.exit {
            Exit::Tail(call) => {
                self.call(&mut live, call)?;
                let left = live.iter().filter(|(_, state)| !state.borrowed).map(|(&x, _)| x);
                left.min().map_or(Ok(()), |x| Err(Fault::NotConsumed(x)))
            }
            Exit::Case { on, to, arms, other } => {
                require(depth < MAX_DEPTH, Fault::Limit("levels of case", MAX_DEPTH))?;
                require(arms.iter().all(|(pattern, _)| pattern.choice < pattern.choices), Fault::Pattern)?;
                let borrowed = self.consume(&mut live, *on)?.borrowed;
                self.define(&mut live, *to, State { borrowed, fields: None })?;
                for (pattern, arm) in arms {
                    let mut live = live.clone();
                    live.insert(*to, State { borrowed, fields: Some(pattern.fields) });
                    self.block(arm, live, depth + 1)?;
                }
                self.block(other, live, depth + 1)
            }
        }
    }
}
