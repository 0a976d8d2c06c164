//! The rule η, `λx. M x → M`, in both calculi.
//!
//! η-steps can be put off until after all β-steps, and they keep a normal form normal. So the strategies take them
//! last, innermost first.

use super::machine::Machine;
use super::{Calculus, Rule, Stop};
use crate::{Node, Term};

impl Machine<'_> {
    /// Contracts the η-redexes in the parts of the term that the strategy enters. Tells whether there was one.
    pub fn reduce_by_eta(&mut self) -> Result<bool, Stop> {
        let strategy = self.options.strategy;
        let (mut pending, mut abstractions) = (vec![self.graph.root], Vec::new());
        while let Some(term) = pending.pop() {
            self.graph.work += 1;
            match self.graph.terms[term] {
                Node::Abs(_, body) => {
                    abstractions.push(term);
                    pending.extend(strategy.enters_binders().then_some(body));
                }
                Node::App(..) if !strategy.enters_arguments() => {}
                node => pending.extend(node.children()),
            }
        }
        let before = self.steps;
        for abstraction in abstractions.into_iter().rev() {
            self.eta(abstraction)?;
        }
        Ok(self.steps > before)
    }

    /// (η) at `term`, if it is a redex.
    pub fn eta(&mut self, term: Term) -> Result<(), Stop> {
        let Some([body, function, argument]) = self.graph.eta_redex(term) else { return Ok(()) };
        self.fire(Rule::Eta, term)?;
        let graph = &mut *self.graph;
        let Node::Var(x) = graph.terms[argument] else { unreachable!("the argument of an η-redex is a variable") };
        if graph.calculus == Calculus::Lambda {
            graph.occurrences.remove(x, argument);
        }
        graph.unwrap(term, function);
        graph.free_node(body);
        graph.free_node(argument);
        graph.free_var(x);
        Ok(())
    }
}

impl super::Graph {
    /// The `M x`, `M` and `x` of `λx. M x`, if `term` is that and `x` is not free in `M`.
    pub(super) fn eta_redex(&self, term: Term) -> Option<[Term; 3]> {
        let Node::Abs(x, body) = self.terms[term] else { return None };
        let Node::App(function, argument) = self.terms[body] else { return None };
        let occurs_once = self.calculus == Calculus::Rc || self.occurrences.of(x).nth(1).is_none();
        (self.terms[argument] == Node::Var(x) && occurs_once).then_some([body, function, argument])
    }
}
