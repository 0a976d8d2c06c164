//! Moves static thunks into the query that uses them.
//!
//! A static thunk keeps its value to the end of the run, and if that is a stream it keeps all of it. As a `let`
//! of the query it is dropped after its last use. So it stays static only if a recursive function or more than
//! one query reaches it. The functions between the query and the thunk take it as a first parameter.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::core::{Core, Function, Let};
use crate::passes::Budget;
use crate::{Call, Func, MAX_ARITY, Object, Operand, Static};

/// How many statics move into one query. Those nearest to it come first.
const MOST: usize = 48;

#[derive(Clone, Copy, Default, PartialEq)]
enum Owner {
    #[default]
    Nobody,
    Query(Func),
    Many,
}

pub fn run(core: &mut Core, _: &mut Budget) -> bool {
    if !core.statics.objects.values().any(|object| matches!(object, Object::Thunk(_))) {
        return false;
    }
    let (needs, moved) = plan(core);
    for func in core.functions.keys().filter(|func| !needs[func.index()].is_empty()) {
        core[func] = rewrite(core, func, &needs, &moved[func]);
    }
    moved.values().any(|statics| !statics.is_empty())
}

/// For each node of the graph, the moved statics that it must be given. For each query, those that it builds.
fn plan(core: &Core) -> (Vec<Vec<Static>>, SecondaryMap<Func, Vec<Static>>) {
    let graph = core.graph();
    let components: Vec<_> = graph.components().collect();
    let is_thunk = |node| core.static_at(node).is_some_and(|object| matches!(core[object], Object::Thunk(_)));
    let mut reaches_thunk = vec![false; graph.len()];
    for node in components.iter().filter(|component| !component.cyclic).map(|component| component.nodes[0]) {
        reaches_thunk[node] = is_thunk(node) || graph.edges(node).any(|target| reaches_thunk[target]);
    }
    let (mut owners, mut counts) = (vec![Owner::Nobody; graph.len()], SecondaryMap::<Func, usize>::new());
    core.roots().for_each(|root| owners[root.index()] = Owner::Query(root));
    for &node in components.iter().rev().flat_map(|component| &component.nodes) {
        let fits = match (owners[node], core.static_at(node)) {
            _ if !reaches_thunk[node] => false,
            (Owner::Query(root), Some(_)) => {
                counts[root] += 1;
                counts[root] <= MOST
            }
            (_, Some(_)) => false,
            (_, None) => core[Func::new(node)].arity + MOST <= MAX_ARITY && core[Func::new(node)].operation.is_none(),
        };
        let owner = if fits { owners[node] } else { Owner::Many };
        owners[node] = owner;
        for target in graph.edges(node) {
            owners[target] = if [Owner::Nobody, owner].contains(&owners[target]) { owner } else { Owner::Many };
        }
    }
    let (mut needs, mut moved) = (vec![Vec::new(); graph.len()], SecondaryMap::<Func, Vec<Static>>::new());
    for node in components.iter().map(|component| component.nodes[0]) {
        let Owner::Query(root) = owners[node] else { continue };
        let mut needed: Vec<_> = graph.edges(node).flat_map(|target| needs[target].iter().copied()).collect();
        if let Some(object) = core.static_at(node).filter(|_| is_thunk(node) || !needed.is_empty()) {
            moved[root].push(object);
            needed = vec![object];
        }
        needed.sort();
        needed.dedup();
        needs[node] = needed;
    }
    (needs, moved)
}

/// `func`, which builds `own` if it is a query, and otherwise takes what it needs.
fn rewrite(core: &Core, func: Func, needs: &[Vec<Static>], own: &[Static]) -> Function {
    let function = &core[func];
    let (mut names, mut body) = (function.locals.clone(), function.body.clone());
    let parts = |object: Static| match &core[object] {
        Object::Closure(func, fields) => (*func, fields.iter().copied().map(Operand::Static).collect()),
        Object::Thunk(func) => (*func, Vec::new()),
        Object::Numeral(_) | Object::Free(_) => unreachable!("it reaches no thunk"),
    };
    let statics = if own.is_empty() { &needs[func.index()] } else { own };
    let locals: Vec<_> = statics.iter().map(|&object| names.push(core[parts(object).0].name)).collect();
    let lets =
        own.iter().zip(&locals).map(|(&object, &to)| Let { to, function: parts(object).0, args: parts(object).1 });
    body.lets.splice(..0, lets);
    body.for_blocks_mut(&mut |block| {
        let needed = |callee: Func| needs[callee.index()].iter().copied().map(Operand::Static);
        block.lets.iter_mut().for_each(|object| _ = object.args.splice(..0, needed(object.function)));
        if let Call::Direct(callee, args) = block.call_mut() {
            args.splice(..0, needed(*callee));
        }
        for operand in block.operands_mut() {
            let place = statics.iter().position(|&object| Operand::Static(object) == *operand);
            *operand = place.map_or(*operand, |place| Operand::Local(locals[place]));
        }
    });
    let params = if own.is_empty() { [locals, function.params()].concat() } else { Vec::new() };
    Function::new(function.name, &params, &names, body)
}
