//! Which free variables a query can print. Read-back keeps the names of binders apart from them.

use cranelift_entity::EntityRef;
use rclc_calculus::Name;
use rustc_hash::FxHashSet;

use crate::{Linear, Module, Object};

impl Linear {
    /// For each query, the names that its binders are kept apart from. All that it can print are among them.
    pub fn free_variables(&self) -> Vec<Vec<Name>> {
        self.free_variables.clone().unwrap_or_else(|| self.module.free_variables())
    }
}

impl Module {
    /// For each query, the free variables that its code can reach.
    pub fn free_variables(&self) -> Vec<Vec<Name>> {
        if !self.statics.values().any(|object| matches!(object, Object::Free(_))) {
            return vec![Vec::new(); self.queries.len()];
        }
        let graph = self.graph();
        let name = |node| match self.statics[self.static_at(node)?] {
            Object::Free(name) => Some(name),
            _ => None,
        };
        // Closed code is most of a program, and is not searched once per query.
        let mut open = vec![false; graph.len()];
        for component in graph.components() {
            let is_open = |&node: &usize| name(node).is_some() || graph.edges(node).any(|next| open[next]);
            let any = component.nodes.iter().any(is_open);
            component.nodes.iter().for_each(|&node| open[node] = any);
        }
        let search = |root: usize| {
            let (mut seen, mut work, mut names) = (FxHashSet::default(), vec![root], Vec::new());
            while let Some(node) = work.pop() {
                names.extend(name(node));
                work.extend(graph.edges(node).filter(|&next| open[next] && seen.insert(next)));
            }
            names
        };
        self.queries.iter().map(|query| search(query.left.index())).collect()
    }
}
