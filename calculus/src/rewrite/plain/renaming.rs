//! The names of a plain term's binders.
//!
//! Variables are told apart by identity, so no step can capture one. But a plain term is printed with the spellings
//! that it has, and must read back. A *captor* is a binder that would take a name in its scope which is not its own.

use rustc_hash::FxHashMap;

use crate::index_map::{IndexMap, IndexSet};
use crate::rewrite::graph::Graph;
use crate::rewrite::machine::Machine;
use crate::rewrite::{Rule, Stop};
use crate::{Name, Node, Term, Var, free_vars};

impl Machine<'_> {
    /// (α): renames the binders that the step at `redex` would make captors.
    pub fn avoid_capture(&mut self, redex: Term) -> Result<(), Stop> {
        let graph = &*self.graph;
        let (incoming, places, top) = match (graph.terms[redex], graph.body(redex)) {
            (Node::App(function, argument), _) => {
                let Node::Abs(x, _) = graph.terms[function] else { unreachable!("a β-redex applies an abstraction") };
                (argument, graph.occurrences.of(x).collect(), Some(function))
            }
            (_, Some(body)) => (body.term, vec![redex], None),
            _ => return Ok(()),
        };
        let variables = free_vars(&graph.terms, incoming).into_iter().map(|x| graph.terms.name(x));
        let constants = graph.terms.subterms(incoming).filter_map(|term| graph.constant_name(term));
        let free: IndexSet<Name> = variables.chain(constants).collect();
        let (mut passed, mut captors) = (IndexSet::default(), IndexSet::default());
        for place in places {
            let above = std::iter::successors(graph.parent(place), |&term| graph.parent(term));
            let binders = above.take_while(|&term| Some(term) != top && passed.insert(term));
            captors.extend(binders.flat_map(|term| graph.terms[term].binders()));
        }
        captors.retain(|&x| free.contains(&graph.terms.name(x)));
        if !captors.is_empty() {
            self.announce(Rule::Alpha, redex)?;
            self.graph.respell(self.graph.root, &captors, free);
        }
        Ok(())
    }
}

impl Graph {
    /// Renames the captors in `term`, which is no step.
    pub fn rename_captors(&mut self, term: Term) {
        enum Task {
            Visit(Term),
            Leave(Var),
        }
        let mut scopes: IndexMap<Name, Vec<Var>> = IndexMap::default();
        let (mut pending, mut captors) = (vec![Task::Visit(term)], IndexSet::default());
        while let Some(task) = pending.pop() {
            let term = match task {
                Task::Visit(term) => term,
                Task::Leave(x) => {
                    scopes.entry(self.terms.name(x)).or_default().pop_if(|inner| *inner == x);
                    continue;
                }
            };
            let (node, own) = (self.terms[term], self.terms[term].occurrence());
            if let Some(name) = own.map(|x| self.terms.name(x)).or_else(|| self.constant_name(term))
                && let Some(scope) = scopes.get_mut(&name)
                && !own.is_some_and(|x| captors.contains(&x))
            {
                captors.extend(std::iter::from_fn(|| scope.pop_if(|inner| Some(*inner) != own)));
            }
            if let Node::Abs(x, _) = node {
                scopes.entry(self.terms.name(x)).or_default().push(x);
                pending.push(Task::Leave(x));
            }
            pending.extend(node.children().map(Task::Visit));
        }
        if !captors.is_empty() {
            self.respell(term, &captors, IndexSet::default());
        }
    }

    /// The name of a definition, or of a numeral if some variable is spelled like it.
    fn constant_name(&self, term: Term) -> Option<Name> {
        match self.terms[term] {
            Node::Def(def) => self.definitions.names.get(&def).copied(),
            Node::Numeral(n) => self.terms.names.get(&n.value().to_string()),
            _ => None,
        }
    }

    /// Gives each of `captors` a number that makes its name new to `term` and to `taken`.
    fn respell(&mut self, term: Term, captors: &IndexSet<Var>, mut taken: IndexSet<Name>) {
        let mut in_order = Vec::new();
        for inner in self.terms.subterms(term) {
            let node = self.terms[inner];
            taken.extend(node.binders().chain(node.occurrence()).map(|x| self.terms.name(x)));
            taken.extend(self.constant_name(inner));
            in_order.extend(node.binders().filter(|x| captors.contains(x)));
        }
        let mut numbers: FxHashMap<String, u64> = FxHashMap::default();
        for x in in_order {
            let stem = match self.terms.spelling(x).trim_end_matches(|c: char| c.is_ascii_digit()) {
                "" => "x".to_owned(),
                stem => crate::name::stem(stem).to_owned(),
            };
            let number = numbers.entry(stem.clone()).or_default();
            let name = loop {
                *number += 1;
                let name = self.terms.names.intern(&format!("{stem}{number}"));
                if taken.insert(name) {
                    break name;
                }
            };
            self.terms.respell(x, name);
        }
    }
}
