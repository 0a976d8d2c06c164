//! Gives a function that only builds a closure the parameters of that closure. They are binders of the source, so
//! this is no η-expansion.
//!
//! It is what turns a fixed point into recursion. Specialising any combinator, such as Y, Z or Θ, to `F` leaves
//! `w() = let r = thunk w() in closure F(r)`. Each thunk there is as cheap to evaluate again as `w` itself, so no
//! sharing is lost by `w(x) = F(closure w, x)`, where the simplifier then finds a direct call.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::convert::MAX_BINDERS;
use crate::core::{Block, Core, Exit, Function, Let};
use crate::passes::Budget;
use crate::{Call, Func, Local, Object, Operand};

pub fn run(core: &mut Core, _: &mut Budget) -> bool {
    let cheap = cheap_functions(core);
    let raised: Vec<_> =
        cheap.keys().filter(|&func| cheap.contains(func)).map(|func| (func, raise(core, func))).collect();
    if raised.is_empty() {
        return false;
    }
    raised.into_iter().for_each(|(func, function)| core[func] = function);
    for object in core.statics.objects.keys() {
        if let Object::Thunk(func) = core[object]
            && cheap.contains(func)
        {
            core.statics.replace(object, Object::Closure(func, Vec::new()));
        }
    }
    for func in core.functions.keys() {
        let mut is_affected = false;
        let function = core.functions[func].clone();
        function.body.for_blocks(&mut |block| is_affected |= block.applications().any(|(it, _)| cheap.contains(it)));
        if is_affected {
            core[func] = with_closures(core, &function);
        }
    }
    true
}

/// The greatest set of functions that only build objects and return a closure, and whose thunks are in the set.
fn cheap_functions(core: &Core) -> EntitySet<Func> {
    let (mut cheap, mut users) = (EntitySet::new(), SecondaryMap::<Func, Vec<Func>>::new());
    for func in core.likely_functions() {
        let Some((callee, held)) = core.returned_closure(&core[func].body) else { continue };
        if !core[callee].constructs(held.len()) && core[func].arity + core[callee].arity - held.len() <= MAX_BINDERS {
            cheap.insert(func);
            let thunks = core[func].body.lets.iter().filter(|object| object.args.len() == core[object.function].arity);
            thunks.for_each(|thunk| users[thunk.function].push(func));
        }
    }
    core.roots().for_each(|root| _ = cheap.remove(root));
    let mut work: Vec<_> = users.keys().filter(|&func| !cheap.contains(func)).collect();
    while let Some(func) = work.pop() {
        work.extend(users[func].iter().filter(|&&user| cheap.remove(user)));
    }
    cheap
}

fn raise(core: &Core, func: Func) -> Function {
    let function = &core[func];
    let (callee, mut args) = core.returned_closure(&function.body).expect("the function is cheap");
    let (mut names, mut params) = (function.locals.clone(), function.params());
    let missing = core[callee].locals.values().take(core[callee].arity).skip(args.len());
    params.extend(missing.map(|&name| names.push(name)));
    args.extend(params[function.arity..].iter().copied().map(Operand::Local));
    let mut lets = function.body.lets.clone();
    lets.pop_if(|last| function.body.returned() == Some(Operand::Local(last.to)));
    let body = Block { lets, exit: Exit::Tail(Call::Direct(callee, args)) };
    Function::new(function.name, &params, &names, body)
}

/// `function`, with a closure for each call and each thunk that now lacks arguments.
fn with_closures(core: &mut Core, function: &Function) -> Function {
    let (mut names, mut body) = (function.locals.clone(), function.body.clone());
    let mut statics = SecondaryMap::<Local, Option<Operand>>::new();
    body.for_blocks_mut(&mut |block| {
        if let Call::Direct(callee, args) = block.call().clone()
            && args.len() < core[callee].arity
        {
            let to = names.push(core[callee].name);
            block.lets.push(Let { to, function: callee, args });
            *block.call_mut() = Call::Apply(Operand::Local(to), Vec::new());
        }
        block.lets.retain(|object| {
            statics[object.to] = object.args.is_empty().then(|| core.as_static(object.function, &[])).flatten();
            statics[object.to].is_none()
        });
        for operand in block.operands_mut() {
            *operand = operand.local().and_then(|x| statics[x]).unwrap_or(*operand);
        }
    });
    Function { operation: function.operation, ..Function::new(function.name, &function.params(), &names, body) }
}
