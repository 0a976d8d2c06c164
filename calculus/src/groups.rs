//! The groups of mutually recursive definitions that a term reaches, by Tarjan's algorithm.

use crate::index_map::IndexMap;
use crate::{Def, Node, Program, Term, grow};

/// A strongly connected component of the graph of which definition names which.
pub(crate) struct Group {
    pub members: Vec<Def>,
    pub recursive: bool,
}

#[derive(Default)]
pub(crate) struct Groups {
    /// Each comes after those that it names.
    pub list: Vec<Group>,
    /// A definition's group, and its position among the members.
    pub places: IndexMap<Def, (usize, usize)>,
}

impl Groups {
    pub fn reached_from(program: &Program, term: Term) -> Self {
        let mut search = Search { program, groups: Groups::default(), stack: Vec::new(), depths: IndexMap::default() };
        search.visit_term(term);
        search.groups
    }
}

struct Search<'a> {
    program: &'a Program,
    groups: Groups,
    stack: Vec<Def>,
    /// Where each definition that has no group yet stands on the stack.
    depths: IndexMap<Def, usize>,
}

impl Search<'_> {
    /// The lowest place on the stack that `term` reaches, or `usize::MAX`.
    fn visit_term(&mut self, term: Term) -> usize {
        let terms = &self.program.terms;
        let named =
            terms.subterms(term).filter_map(|term| if let Node::Def(def) = terms[term] { Some(def) } else { None });
        named.map(|def| grow(|| self.visit(def))).min().unwrap_or(usize::MAX)
    }

    fn visit(&mut self, def: Def) -> usize {
        if self.groups.places.contains_key(&def) {
            return usize::MAX;
        }
        if let Some(&depth) = self.depths.get(&def) {
            return depth;
        }
        let depth = self.stack.len();
        self.depths.insert(def, depth);
        self.stack.push(def);
        let lowest = self.visit_term(self.program.definitions[def].body);
        if lowest < depth {
            return lowest;
        }
        let members = self.stack.split_off(depth);
        for (position, &member) in members.iter().enumerate() {
            self.depths.remove(&member);
            self.groups.places.insert(member, (self.groups.list.len(), position));
        }
        self.groups.list.push(Group { members, recursive: lowest == depth });
        usize::MAX
    }
}
