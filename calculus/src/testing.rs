//! What property tests share: seeded random terms, and a normaliser that is too plain to be wrong.

use std::rc::Rc;

pub use fastrand::Rng;

use crate::{Name, Node, Term, Terms, Var, project};

/// The spellings of random binders: few, so that they clash with each other and with free variables.
const BINDERS: [&str; 5] = ["x", "y", "z", "x1", "a"];

/// A random plain λ-term of about `size` nodes, rich in redexes, whose free variables are among `free`.
pub fn random_term(rng: &mut Rng, terms: &mut Terms, size: usize, free: &[&str]) -> Term {
    let mut scope = free_variables(terms, free);
    Generator { rng, terms }.plain(size, &mut scope)
}

/// A random well-formed λ®-term of about `size` nodes, whose free variables are exactly `free`.
///
/// Unlike an embedding, it has erasures and duplications in any place.
pub fn random_rc_term(rng: &mut Rng, terms: &mut Terms, size: usize, free: &[&str]) -> Term {
    let unused = free_variables(terms, free);
    Generator { rng, terms }.linear(size, unused)
}

fn free_variables(terms: &mut Terms, spellings: &[&str]) -> Vec<Var> {
    let names: Vec<_> = spellings.iter().map(|text| terms.names.intern(text)).collect();
    names.into_iter().map(|name| terms.free_var(name)).collect()
}

struct Generator<'a> {
    rng: &'a mut Rng,
    terms: &'a mut Terms,
}

impl Generator<'_> {
    fn binder(&mut self) -> Var {
        self.terms.fresh_var_named(BINDERS[self.rng.usize(..BINDERS.len())])
    }

    fn plain(&mut self, size: usize, scope: &mut Vec<Var>) -> Term {
        if size <= 1 && !scope.is_empty() {
            // The later of two draws, so that near binders are used more.
            let index = self.rng.usize(..scope.len()).max(self.rng.usize(..scope.len()));
            return self.terms.var(scope[index]);
        }
        if size <= 2 || self.rng.u8(..4) == 0 {
            return self.plain_abstraction(size, scope);
        }
        let left = self.rng.usize(1..size - 1);
        let function = if left > 1 && self.rng.u8(..3) == 0 {
            self.plain_abstraction(left, scope)
        } else {
            self.plain(left, scope)
        };
        let argument = self.plain(size - 1 - left, scope);
        self.terms.app(function, argument)
    }

    fn plain_abstraction(&mut self, size: usize, scope: &mut Vec<Var>) -> Term {
        let x = self.binder();
        scope.push(x);
        let body = self.plain(size.saturating_sub(1), scope);
        scope.pop();
        self.terms.abs(x, body)
    }

    /// A term in which each of `unused` occurs once.
    fn linear(&mut self, size: usize, mut unused: Vec<Var>) -> Term {
        self.rng.shuffle(&mut unused);
        let rest = size.saturating_sub(1);
        let node = match (unused.last().copied(), if size <= 1 { self.rng.u8(2..6) } else { self.rng.u8(..12) }) {
            (Some(x), _) if size <= 1 && unused.len() == 1 => Node::Var(x),
            (None, ..6) | (_, 0 | 1) => {
                let x = self.binder();
                unused.push(x);
                Node::Abs(x, self.linear(rest, unused))
            }
            (Some(x), 2) => {
                unused.pop();
                Node::Era(x, self.linear(rest, unused))
            }
            (Some(x), 8..) => {
                let (y, z) = (self.binder(), self.binder());
                unused.pop();
                unused.extend([y, z]);
                Node::Dup(x, y, z, self.linear(rest, unused))
            }
            _ => {
                let cut = if size <= 1 { self.rng.usize(1..unused.len()) } else { self.rng.usize(..=unused.len()) };
                let (others, left) = (unused.split_off(cut), self.rng.usize(..=rest));
                Node::App(self.linear(left, unused), self.linear(rest - left, others))
            }
        };
        self.terms.add(node)
    }
}

/// The β-normal form of the projection of `term`, and the number of normal-order steps to it.
///
/// Gives `None` after `steps` steps, or when the term has grown too large. `term` must name no definition.
pub fn normalise(terms: &mut Terms, term: Term, steps: u64) -> Option<(Term, u64)> {
    let plain = project(terms, term);
    let mut normaliser = Normaliser { steps, work: steps.saturating_mul(200).saturating_add(10_000) };
    let normal = normaliser.normal(&read(terms, plain, &mut Vec::new()), 0)?;
    Some((write(terms, &normal, &mut Vec::new()), steps - normaliser.steps))
}

/// A λ-term with de Bruijn indices.
enum Plain {
    Free(Var),
    Bound(usize),
    Abs(Name, Rc<Plain>),
    App(Rc<Plain>, Rc<Plain>),
}

fn read(terms: &mut Terms, term: Term, scope: &mut Vec<Var>) -> Rc<Plain> {
    Rc::new(match terms[term] {
        Node::Var(x) => scope.iter().rev().position(|&y| x == y).map_or(Plain::Free(x), Plain::Bound),
        Node::Abs(x, body) => {
            scope.push(x);
            let body = read(terms, body, scope);
            scope.pop();
            Plain::Abs(terms.name(x), body)
        }
        Node::App(m, n) => Plain::App(read(terms, m, scope), read(terms, n, scope)),
        Node::Numeral(numeral) => {
            let term = crate::church(terms, numeral.value());
            return read(terms, term, scope);
        }
        other => panic!("{other:?} is not part of a self-contained plain term"),
    })
}

fn write(terms: &mut Terms, plain: &Plain, scope: &mut Vec<Var>) -> Term {
    let node = match plain {
        Plain::Free(x) => Node::Var(*x),
        Plain::Bound(index) => Node::Var(scope[scope.len() - 1 - index]),
        Plain::Abs(name, body) => {
            let x = terms.fresh_var(*name);
            scope.push(x);
            let body = write(terms, body, scope);
            scope.pop();
            Node::Abs(x, body)
        }
        Plain::App(m, n) => Node::App(write(terms, m, scope), write(terms, n, scope)),
    };
    terms.add(node)
}

/// What is left of the budgets. `depth` counts nested calls, so that all this can simply recurse.
struct Normaliser {
    steps: u64,
    work: u64,
}

impl Normaliser {
    const MAX_DEPTH: usize = 1500;

    fn spend(&mut self, depth: usize) -> Option<usize> {
        self.work = self.work.checked_sub(1)?;
        (depth < Self::MAX_DEPTH).then_some(depth + 1)
    }

    fn normal(&mut self, term: &Rc<Plain>, depth: usize) -> Option<Rc<Plain>> {
        let depth = self.spend(depth)?;
        let term = self.weak_head(term.clone(), depth)?;
        Some(match &*term {
            Plain::Abs(name, body) => Rc::new(Plain::Abs(*name, self.normal(body, depth)?)),
            Plain::App(m, n) => Rc::new(Plain::App(self.normal(m, depth)?, self.normal(n, depth)?)),
            _ => term,
        })
    }

    fn weak_head(&mut self, mut term: Rc<Plain>, depth: usize) -> Option<Rc<Plain>> {
        let depth = self.spend(depth)?;
        while let Plain::App(function, argument) = &*term {
            let function = self.weak_head(function.clone(), depth)?;
            let Plain::Abs(_, body) = &*function else { return Some(Rc::new(Plain::App(function, argument.clone()))) };
            self.steps = self.steps.checked_sub(1)?;
            term = self.map_outer(body, 0, depth, &|this, index, binders, depth| match index - binders {
                0 => this.map_outer(argument, 0, depth, &|_, index, _, _| Some(Rc::new(Plain::Bound(index + binders)))),
                _ => Some(Rc::new(Plain::Bound(index - 1))),
            })?;
        }
        Some(term)
    }

    /// Replaces each index that points past the `binders` around it.
    fn map_outer(&mut self, term: &Rc<Plain>, binders: usize, depth: usize, replace: Replace) -> Option<Rc<Plain>> {
        let depth = self.spend(depth)?;
        Some(Rc::new(match &**term {
            Plain::Bound(index) if *index >= binders => return replace(self, *index, binders, depth),
            Plain::Free(_) | Plain::Bound(_) => return Some(term.clone()),
            Plain::Abs(name, body) => Plain::Abs(*name, self.map_outer(body, binders + 1, depth, replace)?),
            Plain::App(m, n) => {
                Plain::App(self.map_outer(m, binders, depth, replace)?, self.map_outer(n, binders, depth, replace)?)
            }
        }))
    }
}

/// From an index, the number of binders around it and the depth of calls, to its replacement.
type Replace<'a> = &'a dyn Fn(&mut Normaliser, usize, usize, usize) -> Option<Rc<Plain>>;
