//! Directed graphs over numbered nodes: which function or definition mentions which.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{DfsPostOrder, Walker};

pub struct Graph(DiGraph<(), ()>);

/// A strongly connected component.
pub struct Component {
    pub nodes: Vec<usize>,
    /// Whether its nodes reach themselves.
    pub cyclic: bool,
}

impl Graph {
    /// `edges` pushes the targets of one node.
    pub fn new(nodes: usize, mut edges: impl FnMut(usize, &mut Vec<u32>)) -> Self {
        let (mut graph, mut targets) = (DiGraph::with_capacity(nodes, nodes), Vec::new());
        (0..nodes).for_each(|_| _ = graph.add_node(()));
        for node in 0..nodes {
            edges(node, &mut targets);
            targets.dedup();
            targets.drain(..).for_each(|target| _ = graph.add_edge(NodeIndex::new(node), target.into(), ()));
        }
        Self(graph)
    }

    pub fn len(&self) -> usize {
        self.0.node_count()
    }

    pub fn edges(&self, node: usize) -> impl Iterator<Item = usize> {
        self.0.neighbors(NodeIndex::new(node)).map(NodeIndex::index)
    }

    /// The nodes that `roots` reach, each after those that it reaches, unless an edge closes a cycle.
    pub fn postorder(&self, roots: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let (mut search, mut order) = (DfsPostOrder::empty(&self.0), Vec::new());
        for root in roots {
            search.move_to(NodeIndex::new(root));
            order.extend((&mut search).iter(&self.0).map(NodeIndex::index));
        }
        order
    }

    /// Every component, each after those that it reaches.
    pub fn components(&self) -> impl DoubleEndedIterator<Item = Component> {
        kosaraju_scc(&self.0).into_iter().map(|nodes| Component {
            cyclic: nodes.len() > 1 || self.0.contains_edge(nodes[0], nodes[0]),
            nodes: nodes.into_iter().map(NodeIndex::index).collect(),
        })
    }
}
