//! Merges equal functions and equal statics, and removes those that no query reaches.
//!
//! Expects any module. Two functions are equal if their code is, up to the numbering of variables, and if
//! read-back would give their binders the same names. Callees are merged first; a cycle is kept as it is.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rclc_calculus::Name;
use rustc_hash::FxHashMap;

use crate::walk::Part;
use crate::{Block, Func, Module, Object, Operand, ParamSet, Query, Static};

pub fn run(module: &mut Module, keep_names: bool) {
    // The second time catches what only became equal inside a cycle.
    for _ in 0..2 {
        let before = module.functions.len();
        let same = find_equals(module, keep_names);
        renumber(module, |func| same.functions[func].unwrap_or(func), |object| same.statics[object].unwrap_or(object));
        prune(module);
        if before - module.functions.len() <= before / 100 {
            break;
        }
    }
}

#[derive(Default)]
struct Equals {
    functions: SecondaryMap<Func, Option<Func>>,
    statics: SecondaryMap<Static, Option<Static>>,
}

/// What the queries reach, callees first as far as there is an order.
fn reachable(module: &Module) -> Vec<usize> {
    let roots = module.queries.iter().flat_map(|query| query.functions()).map(Func::index);
    module.graph().components(roots).into_iter().flat_map(|component| component.nodes.into_iter().rev()).collect()
}

fn find_equals(module: &Module, keep_names: bool) -> Equals {
    let (fewest, mut same) = (module.fewest_fields(), Equals::default());
    let mut functions: FxHashMap<(usize, ParamSet, Vec<Name>, Block), Func> = FxHashMap::default();
    let mut statics: FxHashMap<Object, Static> = FxHashMap::default();
    for node in reachable(module) {
        let function_of = |func: Func| same.functions[func].unwrap_or(func);
        let static_of = |object: Static| same.statics[object].unwrap_or(object);
        if let Some(object) = module.static_at(node) {
            let mut key = module.statics[object].clone();
            rename_object(&mut key, &function_of, &static_of);
            same.statics[object] = Some(*statics.entry(key).or_insert(object));
        } else {
            let (func, function) = (Func::new(node), &module.functions[Func::new(node)]);
            let shown = fewest[func].filter(|_| keep_names).map_or(&[][..], |held| &function.params[held.into()..]);
            let mut body = function.canonical();
            rename_block(&mut body, &function_of, &static_of);
            let key = (
                function.params.len(),
                function.borrowed,
                shown.iter().map(|&param| function.locals[param]).collect(),
                body,
            );
            same.functions[func] = Some(*functions.entry(key).or_insert(func));
        }
    }
    same
}

fn rename_block(block: &mut Block, function_of: &impl Fn(Func) -> Func, static_of: &impl Fn(Static) -> Static) {
    block.for_parts(&mut |part| match part {
        Part::Function(func) => *func = function_of(*func),
        Part::Operand(Operand::Static(object)) => *object = static_of(*object),
        _ => {}
    });
}

fn rename_object(object: &mut Object, function_of: &impl Fn(Func) -> Func, static_of: &impl Fn(Static) -> Static) {
    if let Object::Closure(func, _) | Object::Thunk(func) = object {
        *func = function_of(*func);
    }
    if let Object::Closure(_, fields) = object {
        fields.iter_mut().for_each(|field| *field = static_of(*field));
    }
}

fn renumber(module: &mut Module, function_of: impl Fn(Func) -> Func, static_of: impl Fn(Static) -> Static) {
    module.functions.values_mut().for_each(|function| rename_block(&mut function.body, &function_of, &static_of));
    module.statics.values_mut().for_each(|object| rename_object(object, &function_of, &static_of));
    for query in &mut module.queries {
        *query = Query { left: function_of(query.left), right: query.right.map(&function_of) };
    }
}

/// Removes what no query reaches. The fields of a static stay before it.
fn prune(module: &mut Module) {
    let mut live = vec![false; module.functions.len() + module.statics.len()];
    reachable(module).into_iter().for_each(|node| live[node] = true);
    let (live_functions, live_statics) = live.split_at(module.functions.len());
    let (mut function_of, mut static_of) = (SecondaryMap::new(), SecondaryMap::new());
    for (old, function) in std::mem::take(&mut module.functions) {
        function_of[old] = live_functions[old.index()].then(|| module.functions.push(function));
    }
    fn place(
        object: Static,
        old: &PrimaryMap<Static, Object>,
        new: &mut PrimaryMap<Static, Object>,
        placed: &mut SecondaryMap<Static, Option<Static>>,
    ) {
        if placed[object].is_none() {
            if let Object::Closure(_, fields) = &old[object] {
                fields.iter().for_each(|&field| rclc_calculus::grow(|| place(field, old, new, placed)));
            }
            placed[object] = Some(new.push(old[object].clone()));
        }
    }
    let old = std::mem::take(&mut module.statics);
    for object in old.keys().filter(|object| live_statics[object.index()]) {
        place(object, &old, &mut module.statics, &mut static_of);
    }
    let reached = "what live code mentions is live";
    renumber(module, |func| function_of[func].expect(reached), |object| static_of[object].expect(reached));
}
