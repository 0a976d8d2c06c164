//! λ-lifting: a local function becomes a global one that takes its free variables first.

use rclc_calculus::{Def, Name, Node, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::unit::{Global, Unit};

/// The variables that `term` takes from its surroundings, in the order of their first occurrence.
pub fn captured(unit: &Unit, term: Term) -> Vec<Var> {
    let mut seen = FxHashSet::default();
    let visit = |term| match unit.terms[term] {
        Node::Abs(x, _) => {
            seen.insert(x);
            None
        }
        Node::Var(x) => (seen.insert(x) && !unit.terms.is_free_var(x)).then_some(x),
        _ => None,
    };
    unit.terms.subterms(term).filter_map(visit).collect()
}

/// Makes a global of `body`, in which `itself` stands for the whole, and gives the global with its application
/// to `captured`.
pub fn lift(unit: &mut Unit, name: Name, itself: Option<Var>, body: Term, captured: &[Var]) -> (Def, Term) {
    let def = unit.globals.next_key();
    let call = |unit: &mut Unit, args: &[Var]| {
        let function = unit.mention(def);
        unit.apply_to_vars(function, args)
    };
    let params: Vec<_> = captured.iter().map(|&x| unit.twin(x)).collect();
    let renamed: FxHashMap<_, _> = captured.iter().copied().zip(params.iter().copied()).collect();
    let is_function = unit.arity(body) > 0;
    let mut body = unit.replace(body, &mut |unit, term| match unit.terms[term] {
        Node::Var(x) if is_function && Some(x) == itself => Some(call(unit, &params)),
        Node::Var(x) => renamed.get(&x).map(|&param| unit.terms.var(param)),
        _ => None,
    });
    // A body that has work to do shares the next unfolding among its uses, as the combinator did.
    if let Some(x) = itself.filter(|_| !is_function) {
        let next = call(unit, &params);
        body = unit.bind(x, next, body);
    }
    let body = unit.abstract_over(&params, body);
    unit.globals.push(Global { name, body, shared: false });
    (def, call(unit, captured))
}
