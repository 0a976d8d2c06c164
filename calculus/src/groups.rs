//! The groups of mutually recursive definitions that a term reaches.

use std::collections::HashSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::index_map::IndexMap;
use crate::{Def, Program, Term, free_vars};

/// A strongly connected component of the graph of which definition names which.
pub(crate) struct Group {
    /// In the order in which a reader who follows each name at once meets them.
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
        let graph = uses(program, term);
        let mut groups = Self::default();
        // Unlike petgraph's `tarjan_scc`, this does not recurse.
        for mut nodes in kosaraju_scc(&graph) {
            nodes.sort_unstable();
            let recursive = nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]);
            let members: Vec<Def> = nodes.into_iter().map(|node| graph[node]).collect();
            let index = groups.list.len();
            groups.places.extend(members.iter().enumerate().map(|(position, &def)| (def, (index, position))));
            groups.list.push(Group { members, recursive });
        }
        groups
    }
}

impl Program {
    /// The definitions that `term` reaches and that reach themselves.
    pub fn recursive_definitions(&self, term: Term) -> HashSet<Def> {
        let groups = Groups::reached_from(self, term).list.into_iter().filter(|group| group.recursive);
        groups.flat_map(|group| group.members).collect()
    }

    /// The definitions that `term` reaches and that have a free variable, if only through others.
    pub fn open_definitions(&self, term: Term) -> HashSet<Def> {
        let mut open = HashSet::new();
        for Group { members, .. } in Groups::reached_from(self, term).list {
            let is_open = members.iter().map(|&def| self.definitions[def].body).any(|body| {
                !free_vars(&self.terms, body).is_empty()
                    || self.terms.named_definitions(body).any(|it| open.contains(&it))
            });
            open.extend(members.into_iter().filter(|_| is_open));
        }
        open
    }
}

/// Which definition names which, among those that `term` reaches. They are numbered depth first.
fn uses(program: &Program, term: Term) -> DiGraph<Def, ()> {
    let (mut graph, mut nodes) = (DiGraph::new(), IndexMap::<Def, NodeIndex>::default());
    let mut pending: Vec<_> = program.terms.named_definitions(term).map(|def| (None, def)).collect();
    pending.reverse();
    while let Some((user, def)) = pending.pop() {
        let node = *nodes.entry(def).or_insert_with(|| {
            let (node, start) = (graph.add_node(def), pending.len());
            pending.extend(program.terms.named_definitions(program.definitions[def].body).map(|def| (Some(node), def)));
            pending[start..].reverse();
            node
        });
        if let Some(user) = user {
            graph.add_edge(user, node, ());
        }
    }
    graph
}
