//! Directed graphs over numbered nodes, and their strongly connected components.

pub struct Graph {
    /// Where each node's edges start in `targets`, and where the last end.
    starts: Vec<usize>,
    targets: Vec<u32>,
}

pub struct Component {
    pub nodes: Vec<usize>,
    /// Whether its nodes reach themselves.
    pub cyclic: bool,
}

impl Graph {
    /// `edges` pushes the targets of one node.
    pub fn new(nodes: usize, mut edges: impl FnMut(usize, &mut Vec<u32>)) -> Self {
        let mut graph = Self { starts: vec![0], targets: Vec::new() };
        for node in 0..nodes {
            edges(node, &mut graph.targets);
            graph.starts.push(graph.targets.len());
        }
        graph
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The targets of `node`, each as often as it is mentioned.
    pub fn edges(&self, node: usize) -> impl Iterator<Item = usize> {
        self.targets[self.starts[node]..self.starts[node + 1]].iter().map(|&target| target as usize)
    }

    /// The components that `roots` reach, each after those that it reaches. This is Gabow's path-based algorithm.
    pub fn components(&self, roots: impl IntoIterator<Item = usize>) -> Vec<Component> {
        const UNSEEN: usize = usize::MAX;
        const DONE: usize = usize::MAX - 1;
        let mut place = vec![UNSEEN; self.len()];
        let (mut open, mut boundaries, mut path, mut components) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut roots = roots.into_iter();
        loop {
            let next = match path.last_mut() {
                Some((_, edges)) => Iterator::next(edges),
                None => roots.next(),
            };
            if let Some(node) = next {
                if place[node] == UNSEEN {
                    place[node] = open.len();
                    boundaries.push(open.len());
                    open.push(node);
                    path.push((node, self.edges(node)));
                }
                while boundaries.pop_if(|&mut boundary| boundary > place[node]).is_some() {}
                continue;
            }
            let Some((node, _)) = path.pop() else { return components };
            if boundaries.pop_if(|&mut boundary| boundary == place[node]).is_some() {
                let nodes = open.split_off(place[node]);
                nodes.iter().for_each(|&member| place[member] = DONE);
                let cyclic = nodes.len() > 1 || self.edges(node).any(|target| target == node);
                components.push(Component { nodes, cyclic });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_come_after_what_they_reach() {
        let edges: [&[u32]; 6] = [&[1, 4], &[2], &[1, 3], &[3], &[3], &[0]];
        let graph = Graph::new(6, |node, targets| targets.extend(edges[node]));
        let found: Vec<_> = graph.components([0]).into_iter().map(|found| (found.nodes, found.cyclic)).collect();
        assert_eq!(found, [(vec![3], true), (vec![1, 2], true), (vec![4], false), (vec![0], false)]);
    }
}
