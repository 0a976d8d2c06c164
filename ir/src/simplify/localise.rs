//! Moves shared thunks into the query that uses them.
//!
//! A static thunk keeps its value to the end of the run, and if that is a stream it keeps all of it. As a `let`
//! of the query it is dropped after its last use. So it stays static only if a recursive function or more than
//! one query reaches it. The functions between the query and the thunk move too.

use cranelift_entity::{EntityRef, SecondaryMap};
use rclc_calculus::{Def, Node, Term, Var, grow};
use rustc_hash::FxHashMap;

use crate::unit::Unit;

#[derive(Clone, Copy, Default, PartialEq)]
enum Owner {
    #[default]
    Nobody,
    Query(Def),
    Many,
}

pub fn localise(unit: &mut Unit) {
    let graph = unit.graph();
    let groups = unit.groups(&graph);
    let mut owners: SecondaryMap<Def, Owner> = SecondaryMap::new();
    unit.roots().for_each(|root| owners[root] = Owner::Query(root));
    for group in groups.iter().rev() {
        for &node in &group.nodes {
            let def = Def::new(node);
            if group.cyclic {
                owners[def] = Owner::Many;
            }
            let owner = owners[def];
            for target in graph.edges(node).map(Def::new) {
                owners[target] = if [Owner::Nobody, owner].contains(&owners[target]) { owner } else { Owner::Many };
            }
        }
    }
    let mut is_static = SecondaryMap::new();
    let mut vars: FxHashMap<Def, Var> = FxHashMap::default();
    let mut lets: FxHashMap<Def, Vec<(Var, Term)>> = FxHashMap::default();
    for node in groups.into_iter().flat_map(|group| group.nodes) {
        let (def, global) = (Def::new(node), unit.globals[Def::new(node)]);
        is_static[def] = needs_no_thunk(unit, global.body, &is_static);
        let Owner::Query(query) = owners[def] else { continue };
        let needs_local = graph.edges(node).any(|target| vars.contains_key(&Def::new(target)));
        if !needs_local && (is_static[def] || !global.shared) {
            continue;
        }
        let body = unit.replace(global.body, &mut |unit, term| match unit.terms[term] {
            Node::Def(target) => vars.get(&target).map(|&x| unit.terms.var(x)),
            _ => None,
        });
        if def == query {
            let lets = lets.remove(&query).unwrap_or_default().into_iter();
            unit.globals[def].body = lets.rev().fold(body, |body, (x, value)| unit.bind(x, value, body));
        } else {
            let x = unit.terms.fresh_var(global.name);
            vars.insert(def, x);
            lets.entry(query).or_default().push((x, body));
        }
    }
}

fn needs_no_thunk(unit: &Unit, term: Term, is_static: &SecondaryMap<Def, bool>) -> bool {
    match (unit.partial(term), unit.terms[term]) {
        (Some((_, args)), _) => args.into_iter().all(|arg| grow(|| needs_no_thunk(unit, arg, is_static))),
        (_, Node::Def(def)) => is_static[def],
        (_, node) => !matches!(node, Node::App(..)),
    }
}
