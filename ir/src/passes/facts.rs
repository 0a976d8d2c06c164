//! What the pass that finds case analyses knows of the whole module.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::{Func, Mention, Module, Object, Pattern, Static};

/// How many instructions the functions may grow to before they get no more branches: all of them, and each.
const TOTAL_BUDGET: usize = 30_000;
const BUDGET: RangeInclusive<usize> = 8..=160;
/// A constructor with less than this share of the uses of all is probably an accident.
const RARE: u32 = 200;

#[derive(Default)]
pub struct Facts {
    /// The budget of each function.
    pub budget: usize,
    pub patterns: SecondaryMap<Func, Option<Pattern>>,
    pub constructors: BTreeSet<Pattern>,
    pub mentions: SecondaryMap<Func, u32>,
    /// Whether a function is called directly and reaches itself. To inline it would only unroll a loop.
    pub loops: SecondaryMap<Func, bool>,
    pub static_mentions: SecondaryMap<Static, u32>,
    pub statics: FxHashMap<Object, Static>,
    /// For a constructor and a number of its binders, the constructor without them.
    pub suffixes: FxHashMap<(Func, usize), Func>,
}

impl Facts {
    pub fn of(module: &Module) -> Self {
        let mut facts = Self {
            budget: (TOTAL_BUDGET / module.functions.len().max(1)).clamp(*BUDGET.start(), *BUDGET.end()),
            patterns: module.functions.iter().map(|(func, function)| (func, function.constructor())).collect(),
            statics: module.statics.iter().map(|(index, object)| (object.clone(), index)).collect(),
            ..Self::default()
        };
        let graph = module.graph();
        let mut cyclic = vec![false; graph.len()];
        for component in graph.components(0..graph.len()) {
            component.nodes.iter().for_each(|&node| cyclic[node] = component.cyclic);
        }
        module.for_mentions(&mut |mention| match mention {
            Mention::Call(function) | Mention::Object(function, _) => {
                facts.mentions[function] += 1;
                facts.loops[function] |= mention == Mention::Call(function) && cyclic[function.index()];
            }
            Mention::Static(object) => facts.static_mentions[object] += 1,
        });
        facts.choose_constructors(module);
        facts
    }

    fn choose_constructors(&mut self, module: &Module) {
        // The input of a stream is made of pairs, whether or not the program has any.
        let mut uses: BTreeMap<_, _> = self.patterns.values().flatten().map(|&pattern| (pattern, 0)).collect();
        uses.insert(Pattern::PAIR, RARE);
        let mut count = |mention| {
            let function = match mention {
                Mention::Static(object) if let Object::Closure(function, _) = module.statics[object] => function,
                Mention::Call(function) | Mention::Object(function, _) => function,
                Mention::Static(_) => return,
            };
            self.patterns[function].into_iter().for_each(|pattern| *uses.entry(pattern).or_default() += 1);
        };
        module.functions.values().for_each(|function| function.body.for_mentions(&mut count));
        let least = uses.values().sum::<u32>() / RARE - 1;
        self.constructors = uses.into_iter().filter(|&(_, count)| count >= least).map(|(pattern, _)| pattern).collect();
    }
}
