//! Makes a term short in binary lambda calculus, and keeps its normal form.
//!
//! Each definition that the term needs is bound once around it. Then a [search] looks for a shorter term among those
//! that β-steps lead to in either direction: it inlines, drops and shares subterms, and moves their bindings.

mod code;
mod moves;
mod numerals;
mod search;

use std::convert::Infallible;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rclc_calculus::{Def, Node, Program, Term, Terms, Unfolding, Var, expand, grow};
use rustc_hash::FxHashMap;

use self::code::bits;
use self::numerals::Numerals;
use super::{ABS, APP, Symbol, build};

/// `λf. (λx. x x) (λx. f (x x))`, applied.
const FIX: [Symbol; 13] = [APP, ABS, APP, ABS, APP, 0, 0, ABS, APP, 1, APP, 0, 0];

/// A plain λ-term without definitions or numerals that has the normal form of `term`, or none if that has none.
///
/// It is no longer in binary lambda calculus than `term` written out. The search does a bounded amount of work, and
/// always gives the same result, which need not be the shortest there is.
pub fn minimise(program: &mut Program, term: Term) -> Term {
    let mut free = Vec::new();
    let mut shortest = search::shorten(Encoder::encode(program, term, &mut free));
    // Writing definitions out is seldom shorter, and if it is, then not by way of many more nodes than there are bits.
    let options = Unfolding { budget: bits(&shortest).min(Unfolding::ALL.budget as u64) as usize, ..Unfolding::ALL };
    if let Ok(expanded) = expand(program, term, options) {
        let plain = Encoder::encode(program, expanded, &mut free);
        if bits(&plain) < bits(&shortest) {
            shortest = search::shorten(plain);
        }
    }
    decode(&shortest, &free, &mut program.terms)
}

/// What a name in a term stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Name {
    Var(Var),
    Def(Def),
}

struct Encoder<'a> {
    program: &'a Program,
    code: Vec<Symbol>,
    /// For each name, how many binders are outside its own, and which part of a tuple of how many it is.
    places: FxHashMap<Name, (u32, Option<(u32, u32)>)>,
    /// The free variables, which count as the binders around everything, innermost first.
    free: &'a mut Vec<Var>,
    aliases: FxHashMap<Var, Var>,
    numerals: Numerals,
}

impl<'a> Encoder<'a> {
    /// `(λd₁. … (λdₙ. term) Dₙ …) D₁`. Definitions that need each other are one recursive tuple.
    fn encode(program: &'a Program, term: Term, free: &'a mut Vec<Var>) -> Vec<Symbol> {
        let (code, places, aliases, numerals) = Default::default();
        let mut encoder = Self { program, code, places, free, aliases, numerals };
        let groups = groups(program, term);
        for (level, (group, _)) in (0..).zip(&groups) {
            encoder.code.extend([APP, ABS]);
            for (index, &def) in (0..).zip(group) {
                encoder
                    .places
                    .insert(Name::Def(def), (level, (group.len() > 1).then_some((index, group.len() as u32))));
            }
        }
        encoder.term(term, groups.len() as u32);
        for (level, (group, is_recursive)) in groups.iter().enumerate().rev() {
            let mut depth = level as u32;
            if *is_recursive {
                encoder.code.extend(FIX.into_iter().chain([ABS]));
                depth += 1;
            }
            if group.len() > 1 {
                encoder.code.extend([ABS].into_iter().chain(group.iter().map(|_| APP)).chain([0]));
                depth += 1;
            }
            group.iter().for_each(|&def| encoder.term(program.definitions[def].body, depth));
        }
        encoder.code
    }

    fn term(&mut self, term: Term, depth: u32) {
        grow(|| match self.program.terms[term] {
            Node::Var(x) => self.name(Name::Var(self.original(x)), depth),
            Node::Def(def) => self.name(Name::Def(def), depth),
            Node::Numeral(n) => self.code.extend(self.numerals.get(n.value())),
            Node::Abs(x, body) => self.abstraction(x, body, depth),
            Node::App(function, argument) => {
                self.code.push(APP);
                self.term(function, depth);
                self.term(argument, depth);
            }
            Node::Sub(body, value, x) => {
                self.code.push(APP);
                self.abstraction(x, body, depth);
                self.term(value, depth);
            }
            Node::Era(_, body) => self.term(body, depth),
            Node::Dup(x, y, z, body) => {
                self.aliases.extend([y, z].map(|copy| (copy, self.original(x))));
                self.term(body, depth);
            }
        });
    }

    fn original(&self, x: Var) -> Var {
        self.aliases.get(&x).copied().unwrap_or(x)
    }

    fn abstraction(&mut self, x: Var, body: Term, depth: u32) {
        self.code.push(ABS);
        self.places.insert(Name::Var(x), (depth, None));
        self.term(body, depth + 1);
    }

    fn name(&mut self, name: Name, depth: u32) {
        match (self.places.get(&name), name) {
            (Some(&(level, None)), _) => self.code.push(depth - level - 1),
            (Some(&(level, Some((index, count)))), _) => {
                self.code.extend([APP, depth - level - 1]);
                self.code.extend((0..count).map(|_| ABS).chain([count - index - 1]));
            }
            (None, Name::Var(x)) => {
                let index = self.free.iter().position(|&known| known == x).unwrap_or(self.free.len());
                self.free.extend((index == self.free.len()).then_some(x));
                self.code.push(depth + index as u32);
            }
            (None, Name::Def(_)) => unreachable!("each definition that is reached has a group"),
        }
    }
}

/// The groups of definitions that `term` needs, each after those that it needs, and whether each is recursive.
fn groups(program: &Program, term: Term) -> Vec<(Vec<Def>, bool)> {
    let named = |term| {
        program
            .terms
            .subterms(term)
            .filter_map(|part| if let Node::Def(def) = program.terms[part] { Some(def) } else { None })
    };
    let (mut graph, mut nodes) = (DiGraph::<Def, ()>::new(), FxHashMap::default());
    let mut pending: Vec<_> = named(term).map(|def| (None, def)).collect();
    while let Some((user, def)) = pending.pop() {
        let node = *nodes.entry(def).or_insert_with(|| {
            let node = graph.add_node(def);
            pending.extend(named(program.definitions[def].body).map(|used| (Some(node), used)));
            node
        });
        user.map(|user| graph.add_edge(user, node, ()));
    }
    let describe = |group: Vec<_>| {
        let is_recursive = group.len() > 1 || graph.contains_edge(group[0], group[0]);
        (group.into_iter().map(|node| graph[node]).collect(), is_recursive)
    };
    kosaraju_scc(&graph).into_iter().map(describe).collect()
}

fn decode(code: &[Symbol], free: &[Var], terms: &mut Terms) -> Term {
    let mut symbols = code.iter().copied();
    let Ok(term) = build(terms, free, |_| Ok::<_, Infallible>(symbols.next().expect("the code is one whole term")));
    term
}
