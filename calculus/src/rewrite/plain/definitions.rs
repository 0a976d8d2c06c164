//! Definitions and numerals that stay folded until the rule δ opens them.

use crate::groups::Groups;
use crate::index_map::{IndexMap, IndexSet};
use crate::rewrite::graph::Graph;
use crate::rewrite::machine::Machine;
use crate::rewrite::{Calculus, Rule, Stop};
use crate::{Def, Name, Node, Program, Term, Terms, TooLarge, project_within, write_out};

/// The definitions that a term reaches. Their bodies lie in the arena of its graph, and are only ever copied.
#[derive(Clone, Default)]
pub struct Definitions {
    pub names: IndexMap<Def, Name>,
    pub bodies: IndexMap<Def, Body>,
}

#[derive(Clone, Copy)]
pub struct Body {
    pub term: Term,
    is_recursive: bool,
    /// Whether it is sure to hold no β-redex, however far it is unfolded.
    is_normal: bool,
    /// Likewise, outside its abstractions.
    is_weakly_normal: bool,
}

impl Definitions {
    /// Whether `term` is sure to hold no β-redex. A definition that has no body yet may hold one.
    fn is_normal(&self, terms: &Terms, term: Term, under_binders: bool) -> bool {
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            match terms[term] {
                Node::App(function, _) if !matches!(terms[function], Node::Var(_) | Node::App(..)) => return false,
                Node::Def(def) if !self.bodies.get(&def).is_some_and(|body| body.is_normal(under_binders)) => {
                    return false;
                }
                Node::Abs(..) if !under_binders => {}
                node => pending.extend(node.children()),
            }
        }
        true
    }
}

impl Body {
    fn is_normal(&self, under_binders: bool) -> bool {
        if under_binders { self.is_normal } else { self.is_weakly_normal }
    }
}

/// The definitions that another of the same name may hide from the query `term`. A line cannot name them.
fn hidden(program: &Program, term: Term) -> IndexSet<Def> {
    let mut namesakes: IndexMap<Name, usize> = IndexMap::default();
    program.definitions.values().for_each(|definition| *namesakes.entry(definition.name).or_default() += 1);
    if namesakes.len() == program.definitions.len() {
        return IndexSet::default();
    }
    let file = program.queries.iter().find(|query| query.terms().any(|it| it == term)).map(|query| query.span.file);
    let named: IndexSet<Def> = program.terms.named_definitions(term).collect();
    let definitions = program.definitions.iter();
    definitions
        .filter(|(def, it)| namesakes[&it.name] > 1 && Some(it.span.file) != file && !named.contains(def))
        .map(|(def, _)| def)
        .collect()
}

impl Graph {
    /// The projection of a term of `program`, with the definitions that it reaches.
    pub fn folded(program: &mut Program, term: Term, mut budget: usize) -> Result<Self, TooLarge> {
        let (hidden, limit) = (hidden(program, term), budget);
        let (mut terms, mut definitions) = (Terms::default(), Definitions::default());
        let mut import = |program: &mut Program, terms: &mut Terms, term| {
            let term = write_out(program, term, &|def| hidden.contains(&def), &mut budget);
            let term = term.and_then(|term| project_within(&mut program.terms, term, budget));
            Ok(terms.import(&program.terms, term.map_err(|_| TooLarge { budget: limit })?))
        };
        for group in Groups::reached_from(program, term).list {
            for def in group.members.into_iter().filter(|def| !hidden.contains(def)) {
                let definition = program.definitions[def];
                let term = import(program, &mut terms, definition.body)?;
                let [is_normal, is_weakly_normal] = [true, false].map(|all| definitions.is_normal(&terms, term, all));
                definitions.names.insert(def, terms.names.intern(program.terms.names.text(definition.name)));
                definitions
                    .bodies
                    .insert(def, Body { term, is_recursive: group.recursive, is_normal, is_weakly_normal });
            }
        }
        let root = import(program, &mut terms, term)?;
        Ok(Self::new(terms, root, Calculus::Lambda, definitions))
    }

    /// Whether δ applies to `term`.
    #[inline]
    pub fn is_folded(&self, term: Term) -> bool {
        match self.terms[term] {
            Node::Def(def) => self.definitions.bodies.contains_key(&def),
            Node::Numeral(_) => self.calculus == Calculus::Lambda,
            _ => false,
        }
    }

    /// The body of `term`, if it is a folded definition.
    pub fn body(&self, term: Term) -> Option<&Body> {
        if let Node::Def(def) = self.terms[term] { self.definitions.bodies.get(&def) } else { None }
    }

    pub fn is_recursive(&self, term: Term) -> bool {
        self.body(term).is_some_and(|body| body.is_recursive)
    }

    /// The Church numeral `value`, which is in no term yet.
    fn church(&mut self, value: u64) -> Term {
        let [f, x] = ["f", "x"].map(|text| {
            let name = self.terms.names.intern(text);
            self.new_var(name)
        });
        let variable = |this: &mut Self, x| {
            let term = this.add(Node::Var(x));
            this.occurrences.add(x, term);
            term
        };
        let mut body = variable(self, x);
        for _ in 0..value {
            let function = variable(self, f);
            body = self.add(Node::App(function, body));
        }
        self.work += 2 * value;
        let inner = self.add(Node::Abs(x, body));
        self.add(Node::Abs(f, inner))
    }
}

impl Machine<'_> {
    /// Whether the folded `term` is applied, or may hold a redex of the strategy.
    pub fn is_needed(&self, term: Term) -> bool {
        let under_binders = self.options.strategy.enters_binders();
        self.graph.is_applied(term) || self.graph.body(term).is_some_and(|body| !body.is_normal(under_binders))
    }

    /// (δ) at the folded `term`. Gives what it stands for.
    pub fn delta(&mut self, term: Term) -> Result<Term, Stop> {
        let value = if let Node::Numeral(n) = self.graph.terms[term] { n.value() } else { 0 };
        self.check_room(value.saturating_mul(2))?;
        self.fire(Rule::Delta, term)?;
        let opened = match self.graph.body(term) {
            Some(body) => self.graph.copy(body.term),
            None => self.graph.church(value),
        };
        self.graph.unwrap(term, opened);
        Ok(opened)
    }
}
