//! The call graph, and the order in which passes find the functions.

use std::sync::Arc;

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap};

use super::{Block, Core};
use crate::graph::Graph;
use crate::{Call, Func, Mention, Object, Operand, Query, Static};

/// A program of up to so many functions can afford to treat them all as likely, which makes a wrong guess cheap.
const ALL_LIKELY: usize = 300;

impl Core {
    /// The node of [`Core::graph`] that `mention` leads to.
    pub(crate) fn node(&self, mention: Mention) -> usize {
        mention.node(self.functions.len())
    }

    /// The static that is this node of [`Core::graph`], unless it is a function.
    pub(crate) fn static_at(&self, node: usize) -> Option<Static> {
        node.checked_sub(self.functions.len()).map(Static::new)
    }

    /// What mentions what. The nodes are the functions, then the statics.
    pub(crate) fn graph(&self) -> Graph {
        self.graph_of(false)
    }

    fn graph_of(&self, only_likely: bool) -> Graph {
        Graph::new(self.functions.len() + self.statics.objects.len(), |node, edges| {
            let mut add = |mention| edges.push(self.node(mention) as u32);
            if let Some(object) = self.static_at(node) {
                return self[object].for_mentions(&mut add);
            }
            let (body, mut visit) = (&self[Func::new(node)].body, |block: &Block| block.mentions().for_each(&mut add));
            if only_likely { body.for_likely_blocks(&mut visit) } else { body.for_blocks(&mut visit) }
        })
    }

    /// For each function that reaches itself, a number that it shares with just those that it is recursive with.
    pub(crate) fn recursive_groups(&self) -> SecondaryMap<Func, Option<u32>> {
        let mut groups = SecondaryMap::new();
        for (component, number) in self.graph().components().filter(|component| component.cyclic).zip(0..) {
            let functions = component.nodes.into_iter().filter(|&node| node < self.functions.len());
            functions.for_each(|node| groups[Func::new(node)] = Some(number));
        }
        groups
    }

    /// Removes what no query reaches, and puts the likely functions first. Within either kind a function comes
    /// after those that it mentions, unless the mention closes a cycle.
    pub(crate) fn sort(&mut self) {
        let (count, roots) = (self.functions.len(), || self.roots().map(Func::index));
        let mut nodes = self.graph_of(true).postorder(roots());
        let likely = nodes.iter().filter(|&&node| node < count).count();
        if self.functions.values().any(|function| function.body.case().is_some()) {
            nodes.extend(self.graph().postorder(roots()));
        }
        self.keep(nodes);
        self.likely = if self.functions.len() <= ALL_LIKELY { self.functions.len() } else { likely };
    }

    /// The program in the order for reading it, where a definition comes before the functions inside it and so
    /// gets the plain label. No pass takes this.
    pub(crate) fn callers_first(mut self) -> Self {
        let roots: Vec<_> = self.roots().map(Func::index).collect();
        self.keep(self.graph().postorder(roots.into_iter().rev()).into_iter().rev());
        self
    }

    /// Keeps these nodes of the graph, and the functions among them in this order.
    fn keep(&mut self, nodes: impl IntoIterator<Item = usize>) {
        let count = self.functions.len();
        let mut old: Vec<_> = std::mem::take(&mut self.functions).into_iter().map(|(_, it)| Some(it)).collect();
        let (mut function_of, mut live) = (SecondaryMap::with_default(Func::new(0)), EntitySet::new());
        for node in nodes {
            match old.get_mut(node).map(Option::take) {
                Some(Some(function)) => function_of[Func::new(node)] = self.functions.push(function),
                Some(None) => {}
                None => _ = live.insert(Static::new(node - count)),
            }
        }
        self.renumber(|func| function_of[func], |object| live.contains(object));
    }

    /// Renames every mention of a function, and keeps the statics that are `live`. Those that become equal merge.
    pub(crate) fn renumber(&mut self, function_of: impl Fn(Func) -> Func, live: impl Fn(Static) -> bool) {
        let mut static_of: PrimaryMap<Static, Static> = PrimaryMap::new();
        for (index, mut object) in std::mem::take(&mut self.statics).objects {
            if !live(index) {
                static_of.push(index);
                continue;
            }
            if let Object::Closure(func, _) | Object::Thunk(func) = &mut object {
                *func = function_of(*func);
            }
            if let Object::Closure(_, fields) = &mut object {
                fields.iter_mut().for_each(|field| *field = static_of[*field]);
            }
            static_of.push(self.statics.intern(object));
        }
        for function in self.functions.values_mut() {
            Arc::make_mut(function).body.rename(&function_of, &|object| static_of[object]);
        }
        for query in &mut self.queries {
            *query = Query { left: function_of(query.left), right: query.right.map(&function_of) };
        }
    }
}

impl Block {
    /// Renames the functions and the statics in this block and those inside it.
    pub fn rename(&mut self, function_of: &impl Fn(Func) -> Func, static_of: &impl Fn(Static) -> Static) {
        self.for_blocks_mut(&mut |block| {
            block.lets.iter_mut().for_each(|object| object.function = function_of(object.function));
            if let Call::Direct(function, _) = block.call_mut() {
                *function = function_of(*function);
            }
            for operand in block.operands_mut() {
                if let Operand::Static(object) = operand {
                    *object = static_of(*object);
                }
            }
        });
    }
}
