//! The verifier of the core language. Every pass may assume all of this, and lowering then gives a valid module:
//!
//! 1. The variables of a function are defined once, in the order of their numbers, and are used within their scope.
//! 2. An object has at most as many fields as its function has parameters, and a closure that `let` binds has at
//!    least one. A direct call has at least as many arguments.
//! 3. An arm binds the fields of its pattern, and a `case` has an arm or a default.
//! 4. A join point is only jumped to, and a function that borrows is only called. A tail call lends only what is
//!    static or borrowed.
//! 5. Queries and static thunks are functions without parameters, and no static thunk can reach itself.

use cranelift_entity::EntityRef;

use super::{Block, Core, Exit, Function};
use crate::{Call, Func, Local, MAX_ARITY, MAX_DEPTH, Object, Operand, ParamSet};

type Checked = Result<(), &'static str>;

fn require(holds: bool, fault: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(fault) }
}

impl Core {
    /// The first fault, with the function that it is in or about.
    pub(crate) fn verify(&self) -> Result<(), (Func, &'static str)> {
        for (func, function) in &self.functions {
            let mut checker = Checker { core: self, function, scope: Vec::new(), defined: 0 };
            checker.function().map_err(|fault| (func, fault))?;
        }
        let objects = self.statics.objects.values().filter_map(|object| match object {
            Object::Closure(func, fields) => Some((*func, fields.len(), false)),
            Object::Thunk(func) => Some((*func, 0, true)),
            Object::Numeral(_) | Object::Free(_) => None,
        });
        for (func, held, is_thunk) in objects.chain(self.roots().map(|root| (root, 0, true))) {
            let fits = require(is_thunk == (held == self[func].arity), "a query or a static has the wrong arity");
            fits.and_then(|()| self.check_object(func, held)).map_err(|fault| (func, fault))?;
        }
        let graph = self.graph();
        for node in graph.components().filter(|component| component.cyclic).flat_map(|component| component.nodes) {
            if let Some(&Object::Thunk(func)) = self.static_at(node).map(|object| &self[object]) {
                return Err((func, "a static thunk can reach itself"));
            }
        }
        Ok(())
    }

    fn check_object(&self, func: Func, held: usize) -> Checked {
        let function = &self[func];
        require(held <= function.arity, "an object has more fields than its function has parameters")?;
        require(!function.is_join, "a join point is used as an object")?;
        require(function.borrowed == ParamSet::default(), "a function that borrows is used as an object")
    }
}

struct Checker<'a> {
    core: &'a Core,
    function: &'a Function,
    /// The variables in scope, in order, with whether each is borrowed.
    scope: Vec<(Local, bool)>,
    defined: usize,
}

impl Checker<'_> {
    fn function(&mut self) -> Checked {
        let Function { arity, borrowed, body, .. } = self.function;
        require(*arity <= MAX_ARITY, "a function has too many parameters")?;
        (0..*arity).try_for_each(|index| self.define(Local::new(index), borrowed.has(index)))?;
        self.block(body, 0)
    }

    fn define(&mut self, x: Local, is_borrowed: bool) -> Checked {
        self.defined += 1;
        self.scope.push((x, is_borrowed));
        require(x.index() + 1 == self.defined && self.function.locals.is_valid(x), "a variable is defined twice")
    }

    /// Whether `operand` is somebody else's.
    fn look(&self, operand: Operand) -> Result<bool, &'static str> {
        let Operand::Local(x) = operand else { return Ok(true) };
        let place = self.scope.binary_search_by_key(&x, |&(y, _)| y).map_err(|_| "a variable is not in scope")?;
        Ok(self.scope[place].1)
    }

    fn call(&self, call: &Call, is_tail: bool) -> Checked {
        call.operands().try_for_each(|operand| self.look(operand).map(drop))?;
        let Call::Direct(func, args) = call else { return Ok(()) };
        let callee = &self.core[*func];
        require(args.len() >= callee.arity, "a direct call lacks arguments")?;
        require(!callee.is_join || is_tail && args.len() == callee.arity, "a join point is called, not jumped to")?;
        let outlives = |&arg: &Operand| !is_tail || self.look(arg) == Ok(true);
        require(callee.borrowed.select(args).all(outlives), "a tail call lends what its caller owns")
    }

    fn block(&mut self, block: &Block, depth: usize) -> Checked {
        for object in &block.lets {
            object.args.iter().try_for_each(|&arg| self.look(arg).map(drop))?;
            self.core.check_object(object.function, object.args.len())?;
            let is_empty = object.args.is_empty() && self.core[object.function].arity > 0;
            require(!is_empty, "a closure without fields is static, and is written `@function`")?;
            self.define(object.to, false)?;
        }
        self.call(block.call(), block.case().is_none())?;
        let Exit::Case(case) = &block.exit else { return Ok(()) };
        let depth = depth + usize::from(!case.arms.is_empty());
        require(depth <= MAX_DEPTH, "`case` nests too deep")?;
        require(case.blocks().next().is_some(), "a `case` has no arm and no default")?;
        let is_borrowed = case.on.value().is_some_and(|on| on.local().is_some() && self.look(on) == Ok(true));
        self.define(case.to, is_borrowed)?;
        let outer = self.scope.len();
        for arm in &case.arms {
            let fits = arm.pattern.choice < arm.pattern.choices && arm.fields.len() == arm.pattern.fields.into();
            require(fits, "an arm does not fit its pattern")?;
            arm.fields.iter().try_for_each(|&field| self.define(field, is_borrowed))?;
            self.block(&arm.body, depth)?;
            self.scope.truncate(outer);
        }
        case.default.iter().try_for_each(|default| self.block(default, depth))
    }
}
