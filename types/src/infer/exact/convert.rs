//! Between the arena's terms and the [`Graph`]'s.

use rustc_hash::FxHashMap;

use rclc_calculus::{Def, Name, Node, Program, Term, Terms, Var, grow};

use super::graph::{Form, Graph, Id};

/// Adds the projection of `term`, with each substitution as a redex. No definition that it reaches is recursive.
pub(super) fn import(graph: &mut Graph, program: &Program, term: Term) -> Id {
    Import { graph, program, meanings: FxHashMap::default(), defs: FxHashMap::default() }.term(term, 0)
}

struct Import<'a, 'g> {
    graph: &'a mut Graph<'g>,
    program: &'a Program,
    /// For each bound variable, the one that it is a copy of, or itself; and the level of that, unless it is free.
    meanings: FxHashMap<Var, (Var, Option<u32>)>,
    defs: FxHashMap<Def, Id>,
}

impl Import<'_, '_> {
    fn term(&mut self, term: Term, depth: u32) -> Id {
        grow(|| {
            let form = match self.program.terms[term] {
                Node::Var(x) => match self.meaning(x) {
                    (x, Some(level)) => Form::Bound(depth - level - 1, self.program.terms.name(x)),
                    (x, None) => Form::Free(x),
                },
                Node::Abs(x, body) => return self.abstraction(x, body, depth),
                Node::App(m, n) => Form::App(self.term(m, depth), self.term(n, depth)),
                Node::Sub(m, n, x) => Form::App(self.abstraction(x, m, depth), self.term(n, depth)),
                Node::Era(_, body) => return self.term(body, depth),
                Node::Dup(x, y, z, body) => {
                    let meaning = self.meaning(x);
                    self.meanings.extend([(y, meaning), (z, meaning)]);
                    return self.term(body, depth);
                }
                Node::Def(def) => return self.definition(def),
                Node::Numeral(numeral) => Form::Numeral(numeral),
            };
            self.graph.add(form)
        })
    }

    fn meaning(&self, x: Var) -> (Var, Option<u32>) {
        self.meanings.get(&x).copied().unwrap_or((x, None))
    }

    fn abstraction(&mut self, x: Var, body: Term, depth: u32) -> Id {
        self.meanings.insert(x, (x, Some(depth)));
        let body = self.term(body, depth + 1);
        self.graph.add(Form::Abs(self.program.terms.name(x), body))
    }

    fn definition(&mut self, def: Def) -> Id {
        self.defs.get(&def).copied().unwrap_or_else(|| {
            let body = self.term(self.program.definitions[def].body, 0);
            self.defs.insert(def, body);
            body
        })
    }
}

/// Writes terms of a graph out as trees, in an arena of their own.
pub(super) struct Export<'a> {
    graph: &'a Graph<'a>,
    source: &'a Terms,
    pub terms: Terms,
    /// Whether some part was left out.
    pub abbreviated: bool,
    scope: Vec<Var>,
    outer: FxHashMap<(u32, Name), Var>,
}

impl<'a> Export<'a> {
    /// A shared term may be exponentially larger as a tree, so only this many nodes are written.
    const MAX_NODES: u32 = 2_000;

    pub fn new(graph: &'a Graph<'a>, source: &'a Terms) -> Self {
        let (terms, abbreviated, scope, outer) = Default::default();
        Self { graph, source, terms, abbreviated, scope, outer }
    }

    pub fn term(&mut self, id: Id) -> Term {
        self.within(id, &mut { Self::MAX_NODES })
    }

    fn within(&mut self, id: Id, left: &mut u32) -> Term {
        *left = left.saturating_sub(1);
        let node = grow(|| match self.graph.nodes[id].form {
            Form::Bound(index, _) => Node::Var(self.scope[self.scope.len() - 1 - index as usize]),
            Form::Free(x) => Node::Var(self.free(self.source.spelling(x))),
            Form::Outer(index, name) => {
                let fresh = || self.terms.fresh_var_named(self.source.names.text(name));
                Node::Var(*self.outer.entry((index, name)).or_insert_with(fresh))
            }
            Form::Numeral(numeral) => Node::Numeral(numeral),
            _ if *left == 0 => {
                self.abbreviated = true;
                Node::Var(self.free("..."))
            }
            Form::Abs(name, body) => {
                let x = self.terms.fresh_var_named(self.source.names.text(name));
                self.scope.push(x);
                let body = self.within(body, left);
                self.scope.pop();
                Node::Abs(x, body)
            }
            Form::App(m, n) => Node::App(self.within(m, left), self.within(n, left)),
        });
        self.terms.add(node)
    }

    fn free(&mut self, spelling: &str) -> Var {
        let name = self.terms.names.intern(spelling);
        self.terms.free_var(name)
    }
}
