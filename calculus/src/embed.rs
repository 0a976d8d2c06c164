//! The paper's embedding `[t]rc` of λ-terms into λ®.
//!
//! The paper duplicates a variable at each application that has it free on both sides. Those applications are
//! the lowest common ancestors of neighbouring occurrences, so one pass finds them without any free-variable
//! sets, and a second builds the term.
//!
//! An erasure, a duplication or a substitution in the input is a fork like an application, so the map is total
//! and leaves a well-formed λ®-term as it is.

use std::fmt::Write;

use crate::index_map::{IndexMap, IndexSet};
use crate::{Name, Node, Term, Terms, Var, free_vars, grow};

/// The λ®-term for `term`: erasures right under their binders, duplications as deep as they go.
///
/// Binders keep their [`Var`]; copies of `f` are spelled `f1`, `f2` and so on. Definitions and numerals are
/// closed leaves. A subterm that needs no change is not rebuilt.
pub fn embed(terms: &mut Terms, term: Term) -> Term {
    embed_except(terms, term, |_, _| false)
}

/// Like [`embed`], but the program's free variables are constants, which may occur any number of times.
pub fn embed_with_constants(terms: &mut Terms, term: Term) -> Term {
    embed_except(terms, term, Terms::is_free_var)
}

/// Like [`embed`], but a variable for which `is_constant` holds is neither duplicated nor erased.
pub fn embed_except(terms: &mut Terms, term: Term, is_constant: impl Fn(&Terms, Var) -> bool) -> Term {
    embed_as(terms, term, &is_constant, true)
}

/// Like [`embed`], but copies are spelled just as their source is, and get their numbers when they are printed.
///
/// This is faster, and keeps names short when a reduction copies the copies.
pub fn embed_unnumbered(terms: &mut Terms, term: Term) -> Term {
    embed_as(terms, term, &|_, _| false, false)
}

fn embed_as(terms: &mut Terms, term: Term, is_constant: IsConstant, numbered: bool) -> Term {
    let mut survey = Survey { terms, is_constant, forks: 0, open: Vec::new(), plan: Plan::default() };
    survey.visit(term);
    let mut plan = survey.plan;
    plan.duplications.sort_unstable_by(|a, b| b.cmp(a));
    Builder { terms, is_constant, forks: 0, plan, numbered, spelling: String::new() }.build(term)
}

/// `X ⊙ [N]rc`, where `N` is `normal` and `X` those of the free variables `spellings` that `N` lacks.
///
/// If `N` is the β-normal form of a term with these free variables, this is its λ®-normal form, up to ≡.
pub fn embed_erasing<'a>(terms: &mut Terms, normal: Term, spellings: impl IntoIterator<Item = &'a str>) -> Term {
    let kept: IndexSet<Name> = free_vars(terms, normal).into_iter().map(|x| terms.name(x)).collect();
    let lost: Vec<Name> =
        spellings.into_iter().map(|text| terms.names.intern(text)).filter(|name| !kept.contains(name)).collect();
    let embedded = embed_unnumbered(terms, normal);
    lost.into_iter().rfold(embedded, |body, name| {
        let x = terms.free_var(name);
        terms.add(Node::Era(x, body))
    })
}

type IsConstant<'a> = &'a dyn Fn(&Terms, Var) -> bool;

#[derive(Default)]
struct Plan {
    /// The variables that occur.
    usages: IndexMap<Var, Usage>,
    /// A fork, numbered in prefix order, and a variable that occurs on both of its sides.
    duplications: Vec<(u32, Var)>,
}

struct Usage {
    /// How many forks had been entered at the latest occurrence.
    latest: u32,
    /// The copy that stands for the variable in the part now being built.
    current: Var,
    copies: u32,
}

struct Survey<'a> {
    terms: &'a Terms,
    is_constant: IsConstant<'a>,
    forks: u32,
    /// The forks on whose right side we are, outermost first.
    open: Vec<u32>,
    plan: Plan,
}

impl Survey<'_> {
    fn visit(&mut self, mut term: Term) {
        let depth = self.open.len();
        loop {
            let fork = self.forks;
            term = match self.terms[term] {
                Node::Var(x) => break self.occurs(x),
                Node::Def(_) | Node::Numeral(_) => break,
                Node::Abs(_, body) => body,
                Node::App(left, right) | Node::Sub(left, right, _) => {
                    self.forks += 1;
                    grow(|| self.visit(left));
                    self.open.push(fork);
                    right
                }
                Node::Era(x, body) | Node::Dup(x, _, _, body) => {
                    self.forks += 1;
                    self.occurs(x);
                    self.open.push(fork);
                    body
                }
            };
        }
        self.open.truncate(depth);
    }

    fn occurs(&mut self, x: Var) {
        if let Some(usage) = self.plan.usages.get_mut(&x) {
            let ancestors = self.open.partition_point(|&fork| fork < usage.latest);
            self.plan.duplications.push((self.open[ancestors - 1], x));
            usage.latest = self.forks;
        } else if !(self.is_constant)(self.terms, x) {
            self.plan.usages.insert(x, Usage { latest: self.forks, current: x, copies: 0 });
        }
    }
}

struct Builder<'a> {
    terms: &'a mut Terms,
    is_constant: IsConstant<'a>,
    forks: u32,
    /// Its duplications are sorted so that the next one is last.
    plan: Plan,
    numbered: bool,
    spelling: String,
}

/// `source <left,right>`, where `source` is `original` or a copy of it.
struct Duplication {
    original: Var,
    source: Var,
    left: Var,
    right: Var,
}

impl Builder<'_> {
    fn build(&mut self, term: Term) -> Term {
        grow(|| match self.terms[term] {
            Node::Def(_) | Node::Numeral(_) => term,
            Node::Var(x) => self.rebuilt(term, Node::Var(self.current(x))),
            Node::Abs(x, body) => {
                let body = self.scope(&[x], body);
                self.rebuilt(term, Node::Abs(x, body))
            }
            Node::App(m, n) => self.fork(term, |this| this.build(m), |this, m| Node::App(m, this.build(n))),
            Node::Sub(m, n, x) => self.fork(term, |this| this.scope(&[x], m), |this, m| Node::Sub(m, this.build(n), x)),
            Node::Era(x, m) => self.fork(term, |this| this.current(x), |this, x| Node::Era(x, this.build(m))),
            Node::Dup(x, y, z, m) => {
                self.fork(term, |this| this.current(x), |this, x| Node::Dup(x, y, z, this.scope(&[y, z], m)))
            }
        })
    }

    /// Builds `body` and erases those of `binders` that it does not use.
    fn scope(&mut self, binders: &[Var], body: Term) -> Term {
        let mut body = self.build(body);
        for &x in binders {
            if !self.plan.usages.contains_key(&x) && !(self.is_constant)(self.terms, x) {
                body = self.terms.add(Node::Era(x, body));
            }
        }
        body
    }

    /// Builds the two sides of `term` under the duplications of the variables that they share.
    fn fork<L>(
        &mut self,
        term: Term,
        left: impl FnOnce(&mut Self) -> L,
        right: impl FnOnce(&mut Self, L) -> Node,
    ) -> Term {
        let shared = self.duplicate_shared();
        let left = left(self);
        for duplication in &shared {
            self.usage(duplication.original).current = duplication.right;
        }
        let node = right(self, left);
        let body = self.rebuilt(term, node);
        shared.iter().rfold(body, |body, it| self.terms.add(Node::Dup(it.source, it.left, it.right, body)))
    }

    /// Makes the copies for the next fork, and lets the left ones stand for their variables.
    #[inline(never)]
    fn duplicate_shared(&mut self) -> Vec<Duplication> {
        let mut shared = Vec::new();
        while let Some((_, original)) = self.plan.duplications.pop_if(|(fork, _)| *fork == self.forks) {
            let (left, right) = (self.copy_of(original), self.copy_of(original));
            let source = std::mem::replace(&mut self.usage(original).current, left);
            shared.push(Duplication { original, source, left, right });
        }
        self.forks += 1;
        shared
    }

    fn copy_of(&mut self, x: Var) -> Var {
        if !self.numbered {
            return self.terms.fresh_var(self.terms.name(x));
        }
        let usage = self.usage(x);
        usage.copies += 1;
        let number = usage.copies;
        self.spelling.clear();
        write!(self.spelling, "{}{number}", crate::name::stem(self.terms.spelling(x)))
            .expect("a string takes any text");
        self.terms.fresh_var_named(&self.spelling)
    }

    fn usage(&mut self, x: Var) -> &mut Usage {
        self.plan.usages.get_mut(&x).expect("a duplicated variable occurs")
    }

    fn current(&self, x: Var) -> Var {
        self.plan.usages.get(&x).map_or(x, |usage| usage.current)
    }

    fn rebuilt(&mut self, term: Term, node: Node) -> Term {
        if self.terms[term] == node { term } else { self.terms.add(node) }
    }
}
