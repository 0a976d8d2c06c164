//! Keeps closures small when a great many variables are in use at once.
//!
//! A closure holds each variable that it needs, so `λx₁ … xₙ. x₁ (x₂ (… xₙ))` would take n² fields. Here such
//! variables are put in an environment instead, and closures hold that. The environment is a Braun tree and is
//! itself written in the λ-calculus: a node is `λk. k value left right`, and the path to an index is a closed
//! function made of the path to half that index. Each access takes time logarithmic in the number of variables.

use cranelift_entity::SecondaryMap;
use rclc_calculus::{Def, Node, Term, Var, grow};

use super::unit::Unit;

/// Twice this, for a function that conversion splits in the middle of a call, is still within its bounds.
const MOST: usize = 7;

/// Rewrites the unit so that no subterm has more than [`MOST`] free variables, besides an environment.
pub fn link_closures(unit: &mut Unit) {
    let globals = unit.globals.keys();
    let mut environment = Environment { slots: SecondaryMap::new(), get: Paths::get(unit), put: Paths::put(unit) };
    for def in globals {
        let body = unit.globals[def].body;
        environment.mark(unit, body);
        unit.globals[def].body = environment.rewrite(unit, body, None);
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Slot {
    #[default]
    Captured,
    Linked,
    /// Its index in the tree, from 1.
    At(u32),
}

struct Environment {
    slots: SecondaryMap<Var, Slot>,
    get: Paths,
    put: Paths,
}

impl Environment {
    /// Marks the variables of each subterm that has too many, and gives the unmarked ones of `term`.
    fn mark(&mut self, unit: &Unit, term: Term) -> Vec<Var> {
        let mut free = grow(|| match unit.terms[term] {
            Node::Var(x) if !unit.terms.is_free_var(x) => vec![x],
            Node::Abs(x, body) => self.mark(unit, body).into_iter().filter(|&y| y != x).collect(),
            Node::App(function, argument) => [function, argument].map(|part| self.mark(unit, part)).concat(),
            _ => Vec::new(),
        });
        free.retain(|&x| self.slots[x] == Slot::Captured);
        free.sort();
        free.dedup();
        if free.len() > MOST {
            free.drain(..).for_each(|x| self.slots[x] = Slot::Linked);
        }
        free
    }

    /// `scope` is the environment with the number of variables in it.
    fn rewrite(&mut self, unit: &mut Unit, term: Term, scope: Option<(Var, u32)>) -> Term {
        match (unit.terms[term], scope) {
            (Node::Var(x), Some((tree, _))) if let Slot::At(index) = self.slots[x] => {
                let path = self.get.path(unit, index);
                unit.apply_to_vars(path, &[tree])
            }
            (Node::Abs(x, body), _) if self.slots[x] == Slot::Linked => {
                // The first variable needs no tree to extend, so it stands in for one.
                let (outer, index) = scope.map_or((x, 1), |(tree, count)| (tree, count + 1));
                self.slots[x] = Slot::At(index);
                let (tree, path) = (unit.terms.fresh_var_named("environment"), self.put.path(unit, index));
                let extended = unit.apply_to_vars(path, &[x, outer]);
                let body = grow(|| self.rewrite(unit, body, Some((tree, index))));
                let body = unit.bind(tree, extended, body);
                unit.terms.abs(x, body)
            }
            _ => unit.map_children(term, |unit, child| self.rewrite(unit, child, scope)),
        }
    }
}

/// The functions that act at each index of a tree.
struct Paths {
    /// From a path to the one that first goes left, or right.
    steps: [Def; 2],
    /// By index, less 1.
    known: Vec<Def>,
}

impl Paths {
    /// `path tree` is the value at the index.
    fn get(unit: &mut Unit) -> Self {
        Self::new(unit, "λe @e λv λl λr v", ["λp λe @e λv λl λr @p l", "λp λe @e λv λl λr @p r"])
    }

    /// `path x tree` has `x` at the index, which must be the first unused one.
    fn put(unit: &mut Unit) -> Self {
        let left = "λp λx λe @e λv λl λr @λn λk @@@k v n r @@p x l";
        let right = "λp λx λe @e λv λl λr @λn λk @@@k v l n @@p x r";
        Self::new(unit, "λx λe λk @@@k x x x", [left, right])
    }

    fn new(unit: &mut Unit, root: &str, steps: [&str; 2]) -> Self {
        let name = unit.terms.names.intern("environment");
        let mut global = |text: &str| {
            let body = prefix_term(unit, &mut text.chars().filter(|&symbol| symbol != ' '), &mut Vec::new());
            unit.add_global(name, body)
        };
        Self { steps: steps.map(&mut global), known: vec![global(root)] }
    }

    fn path(&mut self, unit: &mut Unit, index: u32) -> Term {
        for next in self.known.len() + 1..=index as usize {
            let (step, rest) = (unit.mention(self.steps[next % 2]), unit.mention(self.known[next / 2 - 1]));
            let body = unit.terms.app(step, rest);
            self.known.push(unit.add_global(unit.globals[self.known[0]].name, body));
        }
        unit.mention(self.known[index as usize - 1])
    }
}

/// Reads one of the terms above: `λx M` is an abstraction and `@ M N` an application.
fn prefix_term(unit: &mut Unit, symbols: &mut impl Iterator<Item = char>, scope: &mut Vec<(char, Var)>) -> Term {
    match symbols.next().expect("the term is complete") {
        'λ' => {
            let letter = symbols.next().expect("a binder has a name");
            let x = unit.terms.fresh_var_named(&letter.to_string());
            scope.push((letter, x));
            let body = prefix_term(unit, symbols, scope);
            unit.terms.abs(x, body)
        }
        '@' => {
            let (function, argument) = (prefix_term(unit, symbols, scope), prefix_term(unit, symbols, scope));
            unit.terms.app(function, argument)
        }
        letter => unit.terms.var(scope.iter().find(|(bound, _)| *bound == letter).expect("the term is closed").1),
    }
}
