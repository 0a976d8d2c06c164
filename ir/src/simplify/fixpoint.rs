//! Reads self-application as recursion.
//!
//! If `x` occurs in `B` only as `x x`, then `(λx. B) (λx. B)` and `(λx. x x) (λx. B)` unfold like
//! `fix (λr. B[r / x x])`. That covers the combinators of Curry and Turing, their call-by-value forms, and
//! recursion that is written out by hand. The inliner then turns `fix` into a global function.

use cranelift_entity::EntityRef;
use rclc_calculus::{Def, Node, Term, Var, grow};
use rustc_hash::FxHashMap;

use super::occurrences::Occurrences;
use crate::unit::Unit;

/// Adds the global `fix f = f (fix f)`.
pub fn add_fix(unit: &mut Unit) -> Def {
    let fix = unit.globals.next_key();
    let f = unit.terms.fresh_var_named("f");
    let (head, again) = (unit.terms.var(f), unit.mention(fix));
    let again = unit.apply_to_vars(again, &[f]);
    let body = unit.terms.app(head, again);
    let body = unit.terms.abs(f, body);
    let name = unit.terms.names.intern("fix");
    unit.add_global(name, body)
}

pub fn recognise(unit: &mut Unit, fix: Def) {
    let mut search = Search { fix, occurrences: Occurrences::default() };
    for group in unit.groups(&unit.graph()) {
        for def in group.nodes.iter().map(|&node| Def::new(node)) {
            let mut body = unit.globals[def].body;
            // As a fixed point, a value that names itself is computed once and shared by its other users.
            // One like `ones = cons 1 ones` has no work to share, and its unrolled cells would only pile up.
            let is_leaf = |&arg: &Term| unit.size_within(arg, 1).is_some();
            let is_idle = unit.partial(body).is_some_and(|(_, args)| args.iter().all(is_leaf));
            if group.cyclic && group.nodes.len() == 1 && unit.arity(body) == 0 && !is_idle {
                body = search.tie(unit, body, |_, node| node == Node::Def(def));
                unit.globals[def].shared = true;
            }
            search.occurrences.count(&unit.terms, body);
            unit.globals[def].body = search.visit(unit, body);
        }
    }
}

struct Search {
    fix: Def,
    occurrences: Occurrences,
}

impl Search {
    fn visit(&mut self, unit: &mut Unit, term: Term) -> Term {
        match self.knot(unit, term) {
            Some(fixed) => unit.map_children(fixed, |unit, child| self.visit(unit, child)),
            None => unit.map_children(term, |unit, child| self.visit(unit, child)),
        }
    }

    /// The fixed point that `term` is, if it is one.
    fn knot(&mut self, unit: &mut Unit, term: Term) -> Option<Term> {
        let Node::App(function, argument) = unit.terms[term] else { return None };
        let behind = |term| if let Node::Def(def) = unit.terms[term] { unit.globals[def].body } else { term };
        let (left, right) = (behind(function), behind(argument));
        let (Node::Abs(w, left_body), Node::Abs(x, _)) = (unit.terms[left], unit.terms[right]) else { return None };
        let occurrence = self.occurrences.of(x);
        let recurs = occurrence.count > 0 && occurrence.count == 2 * occurrence.self_applied;
        let is_twice = |unit: &Unit, node, x| matches!(node, Node::App(f, a) if unit.terms[f] == Node::Var(x) && unit.terms[a] == Node::Var(x));
        if !recurs || !(is_twice(unit, unit.terms[left_body], w) || alike(unit, left, right, &mut FxHashMap::default()))
        {
            return None;
        }
        // A global may have other users, so its body is copied, if that is cheap.
        let mut own = right;
        if right != argument {
            unit.size_within(right, 500)?;
            own = unit.copy(right, &mut FxHashMap::default());
            self.occurrences.count(&unit.terms, own);
        }
        let Node::Abs(x, body) = unit.terms[own] else { return None };
        Some(match turing(unit, x, body) {
            Some(f) => {
                let unfolded = unit.binders(body).1;
                let tied = self.tie(
                    unit,
                    unfolded,
                    |unit, node| matches!(node, Node::App(twice, _) if is_twice(unit, unit.terms[twice], x)),
                );
                unit.terms.abs(f, tied)
            }
            None => self.tie(unit, body, |unit, node| is_twice(unit, node, x)),
        })
    }

    /// `fix (λr. body)`, with `r` for the nodes that stand for the whole.
    fn tie(&self, unit: &mut Unit, body: Term, is_whole: impl Fn(&Unit, Node) -> bool) -> Term {
        let r = unit.terms.fresh_var_named("self");
        let body = unit.replace(body, &mut |unit, term| is_whole(unit, unit.terms[term]).then(|| unit.terms.var(r)));
        let (fix, functional) = (unit.mention(self.fix), unit.terms.abs(r, body));
        unit.terms.app(fix, functional)
    }
}

/// `f`, if `body` is `λf. f M` and hands `f` on unchanged: each `x x` in it is applied to `f`.
fn turing(unit: &Unit, x: Var, body: Term) -> Option<Var> {
    unit.size_within(body, 16)?;
    let Node::Abs(f, under) = unit.terms[body] else { return None };
    let is = |term, x| unit.terms[term] == Node::Var(x);
    let hands_on =
        |&term: &Term| matches!(unit.spine(term), (head, args) if is(head, x) && args.len() == 2 && is(args[1], f));
    let count = |test: &dyn Fn(&Term) -> bool| unit.terms.subterms(under).filter(test).count();
    let applies = matches!(unit.terms[under], Node::App(head, _) if is(head, f));
    (applies && count(&|&term| is(term, x)) == 2 * count(&hands_on)).then_some(f)
}

/// α-equivalence, for terms in the scope of the same binders.
fn alike(unit: &Unit, left: Term, right: Term, pairs: &mut FxHashMap<Var, Var>) -> bool {
    grow(|| match (unit.terms[left], unit.terms[right]) {
        (Node::Var(x), Node::Var(y)) => pairs.get(&x).copied().unwrap_or(x) == y,
        (Node::Abs(x, left), Node::Abs(y, right)) => {
            pairs.insert(x, y);
            alike(unit, left, right, pairs)
        }
        (Node::App(f, a), Node::App(g, b)) => alike(unit, f, g, pairs) && alike(unit, a, b, pairs),
        (left, right) => left == right,
    })
}
