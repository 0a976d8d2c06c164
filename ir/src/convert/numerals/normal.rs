//! Small normal forms, by Krivine's machine with a little fuel.
//!
//! A variable from further out and a large literal stay as they are. So does a recursion, by name or by Y, Z or Θ,
//! which becomes `fix (λr. M)` with `M` in normal form.

use std::rc::Rc;
use std::sync::LazyLock;

use cranelift_entity::{EntityRef, SecondaryMap};
use rclc_calculus::{Def, Node, Term, Var};
use rustc_hash::FxHashMap;

use super::pattern::Pattern;
use crate::convert::unit::Unit;

/// How many steps there may be for each node that a normal form may have.
const STEPS: usize = 6;

/// The head of a recursion. It is no variable, so nothing takes it for an operand.
pub fn fix() -> Node {
    Node::Def(Def::from_u32(u32::MAX - 1))
}

/// Y, Z and Θ. The function that Z passes is η-expanded, which makes no difference to a call of it.
static COMBINATORS: LazyLock<[Pattern; 3]> = LazyLock::new(|| {
    [
        r"\f. (\x. f (x x)) (\x. f (x x))",
        r"\f. (\x. f (\v. x x v)) (\x. f (\v. x x v))",
        r"(\x y. y (x x y)) (\x y. y (x x y))",
    ]
    .map(Pattern::new)
});

#[derive(Clone, Copy, Default, PartialEq)]
enum Recursion {
    #[default]
    None,
    Direct,
    Mutual,
}

#[derive(Clone)]
struct Closure(Term, Environment);

/// What variables stand for, and the definitions that are being unfolded.
type Environment = Option<Rc<Binding>>;

struct Binding(Node, Closure, Environment);

pub struct Normaliser {
    /// The variables of a `let` whose value is no more work to use twice.
    pub lets: FxHashMap<Var, Term>,
    recursion: SecondaryMap<Def, Recursion>,
    /// The steps that are left for the whole program and for the current term, and the nodes for that.
    total: usize,
    steps: usize,
    nodes: usize,
}

impl Normaliser {
    pub fn new(unit: &Unit) -> Self {
        let mut recursion = SecondaryMap::new();
        for component in unit.graph().components().filter(|component| component.cyclic) {
            let kind = if component.nodes.len() == 1 { Recursion::Direct } else { Recursion::Mutual };
            component.nodes.into_iter().for_each(|node| recursion[Def::new(node)] = kind);
        }
        let total = 200_000 + unit.terms.node_count() / 4;
        Self { lets: FxHashMap::default(), recursion, total, steps: 0, nodes: 0 }
    }

    /// The normal form of `term`, if it is soon found and has at most so many nodes.
    pub fn normalise(&mut self, unit: &mut Unit, term: Term, nodes: usize) -> Option<Term> {
        let steps = (STEPS * nodes).min(self.total);
        (self.steps, self.nodes) = (steps, nodes);
        let normal = self.run(unit, Closure(term, None), Vec::new());
        self.total -= steps - self.steps;
        normal
    }

    /// `stack` has the arguments, the first on top.
    fn run(&mut self, unit: &mut Unit, Closure(mut term, mut scope): Closure, mut stack: Vec<Closure>) -> Option<Term> {
        self.nodes = self.nodes.checked_sub(1)?;
        let head = loop {
            self.steps = self.steps.checked_sub(1)?;
            let node = unit.terms[term];
            if !stack.is_empty() && COMBINATORS.iter().any(|pattern| is_combinator(unit, pattern, term)) {
                let function = stack.pop()?;
                break self.recursion(unit, |this, unit, own| this.run(unit, function, vec![own]))?;
            }
            Closure(term, scope) = match node {
                Node::App(function, argument) => {
                    stack.push(Closure(argument, scope.clone()));
                    Closure(function, scope)
                }
                Node::Abs(x, body) if let Some(argument) = stack.pop() => {
                    Closure(body, bind(Node::Var(x), argument, scope))
                }
                Node::Abs(x, body) => {
                    let own = unit.terms.fresh_var(unit.terms.name(x));
                    let scope = bind(Node::Var(x), Closure(unit.terms.var(own), None), scope);
                    let body = self.run(unit, Closure(body, scope), stack)?;
                    return Some(unit.terms.abs(own, body));
                }
                _ if node == fix() => return None,
                _ if let Some(value) = find(node, &scope) => value,
                Node::Var(x) if let Some(&value) = self.lets.get(&x) => Closure(value, None),
                Node::Def(def) if self.recursion[def] == Recursion::None => Closure(unit.globals[def].body, None),
                Node::Def(def) if self.recursion[def] == Recursion::Direct => {
                    let body = unit.globals[def].body;
                    break self.recursion(unit, |this, unit, own| {
                        this.run(unit, Closure(body, bind(node, own, None)), Vec::new())
                    })?;
                }
                Node::Def(_) => return None,
                _ => break term,
            };
        };
        stack.into_iter().try_rfold(head, |function, argument| {
            let argument = self.run(unit, argument, Vec::new())?;
            Some(unit.terms.app(function, argument))
        })
    }

    /// `fix (λr. M)`, where `body` gives `M` for `r`.
    fn recursion(
        &mut self,
        unit: &mut Unit,
        body: impl FnOnce(&mut Self, &mut Unit, Closure) -> Option<Term>,
    ) -> Option<Term> {
        let own = unit.terms.fresh_var_named("r");
        let variable = Closure(unit.terms.var(own), None);
        let body = body(self, unit, variable)?;
        let (fix, function) = (unit.terms.add(fix()), unit.terms.abs(own, body));
        Some(unit.terms.app(fix, function))
    }
}

fn is_combinator(unit: &Unit, pattern: &Pattern, term: Term) -> bool {
    let redex = if let Node::Abs(_, body) = unit.terms[term] { body } else { term };
    let Node::App(left, right) = unit.terms[redex] else { return false };
    matches!((unit.terms[left], unit.terms[right]), (Node::Abs(..), Node::Abs(..)))
        && pattern.find(&unit.terms, term).is_some()
}

fn bind(node: Node, value: Closure, scope: Environment) -> Environment {
    Some(Rc::new(Binding(node, value, scope)))
}

fn find(node: Node, scope: &Environment) -> Option<Closure> {
    let mut bindings = std::iter::successors(scope.as_deref(), |binding| binding.2.as_deref());
    bindings.find(|binding| binding.0 == node).map(|binding| binding.1.clone())
}
