//! The paper's figures, to the letter and with no thought of speed, to check the reducer against.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rclc_calculus::rewrite::Rule;
use rclc_calculus::{Node, Term, Terms};

/// A variable. Bound ones start with `%` and are all different.
type Name = Rc<str>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Tree {
    Var(Name),
    Abs(Name, Rc<Tree>),
    App(Rc<Tree>, Rc<Tree>),
    Era(Name, Rc<Tree>),
    Dup(Name, Name, Name, Rc<Tree>),
    Sub(Rc<Tree>, Rc<Tree>, Name),
}
use Tree::*;

fn fresh() -> Name {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    format!("%fresh{}", NEXT.fetch_add(1, Ordering::Relaxed)).into()
}

fn era(x: &Name, m: impl Into<Rc<Tree>>) -> Tree {
    Era(x.clone(), m.into())
}

fn dup(x: &Name, y: &Name, z: &Name, m: impl Into<Rc<Tree>>) -> Tree {
    Dup(x.clone(), y.clone(), z.clone(), m.into())
}

fn sub(m: impl Into<Rc<Tree>>, n: impl Into<Rc<Tree>>, x: &Name) -> Tree {
    Sub(m.into(), n.into(), x.clone())
}

impl Tree {
    pub fn read(terms: &Terms, term: Term) -> Tree {
        let name = |x| -> Name { if terms.is_free_var(x) { terms.spelling(x).into() } else { format!("%{x}").into() } };
        let read = |term| Rc::new(Tree::read(terms, term));
        match terms[term] {
            Node::Var(x) => Var(name(x)),
            Node::Abs(x, m) => Abs(name(x), read(m)),
            Node::App(m, n) => App(read(m), read(n)),
            Node::Era(x, m) => Era(name(x), read(m)),
            Node::Dup(x, y, z, m) => Dup(name(x), name(y), name(z), read(m)),
            Node::Sub(m, n, x) => Sub(read(m), read(n), name(x)),
            other => panic!("{other:?} is not in the paper"),
        }
    }

    pub fn write(&self, terms: &mut Terms) -> Term {
        let mut var = |x: &Name| {
            let name = terms.names.intern(x);
            terms.free_var(name)
        };
        let node = match self {
            Var(x) => Node::Var(var(x)),
            Abs(x, m) => Node::Abs(var(x), m.write(terms)),
            App(m, n) => Node::App(m.write(terms), n.write(terms)),
            Era(x, m) => Node::Era(var(x), m.write(terms)),
            Dup(x, y, z, m) => Node::Dup(var(x), var(y), var(z), m.write(terms)),
            Sub(m, n, x) => {
                let x = var(x);
                Node::Sub(m.write(terms), n.write(terms), x)
            }
        };
        terms.add(node)
    }

    fn free(&self) -> Vec<Name> {
        let without =
            |m: &Tree, bound: &[&Name]| m.free().into_iter().filter(|x| !bound.contains(&x)).collect::<Vec<_>>();
        match self {
            Var(x) => vec![x.clone()],
            Abs(x, m) => without(m, &[x]),
            App(m, n) => [m.free(), n.free()].concat(),
            Era(x, m) => [vec![x.clone()], m.free()].concat(),
            Dup(x, y, z, m) => [vec![x.clone()], without(m, &[y, z])].concat(),
            Sub(m, n, x) => [without(m, &[x]), n.free()].concat(),
        }
    }

    fn rename(&self, f: &mut impl FnMut(&Name) -> Name) -> Tree {
        match self {
            Var(x) => Var(f(x)),
            Abs(x, m) => Abs(f(x), m.rename(f).into()),
            App(m, n) => App(m.rename(f).into(), n.rename(f).into()),
            Era(x, m) => Era(f(x), m.rename(f).into()),
            Dup(x, y, z, m) => Dup(f(x), f(y), f(z), m.rename(f).into()),
            Sub(m, n, x) => Sub(m.rename(f).into(), n.rename(f).into(), f(x)),
        }
    }

    fn refreshed(&self) -> Tree {
        let mut images = HashMap::new();
        self.rename(&mut |x| images.entry(x.clone()).or_insert_with(fresh).clone())
    }

    /// All results of `rewrite` at any one place.
    fn anywhere(&self, rewrite: &dyn Fn(&Tree) -> Vec<Tree>) -> Vec<Tree> {
        let mut results = rewrite(self);
        results.extend(self.in_children(&|child| child.anywhere(rewrite)));
        results
    }

    fn in_children(&self, rewrite: &dyn Fn(&Tree) -> Vec<Tree>) -> Vec<Tree> {
        let inside =
            |m: &Tree, build: &dyn Fn(Rc<Tree>) -> Tree| rewrite(m).into_iter().map(|m| build(m.into())).collect();
        match self {
            Var(_) => Vec::new(),
            Abs(x, m) => inside(m, &|m| Abs(x.clone(), m)),
            App(m, n) => [inside(m, &|m| App(m, n.clone())), inside(n, &|n| App(m.clone(), n))].concat(),
            Era(x, m) => inside(m, &|m| era(x, m)),
            Dup(x, y, z, m) => inside(m, &|m| dup(x, y, z, m)),
            Sub(m, n, x) => [inside(m, &|m| sub(m, n.clone(), x)), inside(n, &|n| sub(m.clone(), n, x))].concat(),
        }
    }

    /// The figure of the substitution operator.
    fn substitution_rule(&self) -> Option<Tree> {
        let Sub(body, n, x) = self else { return None };
        let inner = |m: &Rc<Tree>| Rc::new(sub(m.clone(), n.clone(), x));
        Some(match &**body {
            Var(_) => (**n).clone(),
            Abs(y, m) => Abs(y.clone(), inner(m)),
            App(m, p) if m.free().contains(x) => App(inner(m), p.clone()),
            App(m, p) => App(m.clone(), inner(p)),
            Era(y, m) if y != x => era(y, inner(m)),
            Era(_, m) => n.free().iter().rfold((**m).clone(), |m, y| era(y, m)),
            Dup(y, y1, y2, m) if y != x => dup(y, y1, y2, inner(m)),
            Dup(_, x1, x2, m) => {
                let (n1, n2) = (n.refreshed(), n.refreshed());
                let splits = n.free().into_iter().zip(n1.free()).zip(n2.free());
                splits.rfold(sub(sub(m.clone(), n1, x1), n2, x2), |m, ((y, y1), y2)| dup(&y, &y1, &y2, m))
            }
            Sub(..) => return None,
        })
    }

    fn substitution_steps(&self) -> Vec<Tree> {
        self.anywhere(&|term| term.substitution_rule().into_iter().collect())
    }

    pub fn evaluated(mut self) -> Tree {
        while let Some(next) = self.substitution_steps().pop() {
            self = next;
        }
        self
    }

    /// The figure of reductions. β leaves its substitution to be evaluated.
    fn reduction_rule(&self, rule: Rule) -> Option<Tree> {
        let lacks = |m: &Tree, y, z| !m.free().contains(y) && !m.free().contains(z);
        Some(match self {
            App(function, n) => match (rule, &**function, &**n) {
                (Rule::Beta, Abs(x, m), _) => sub(m.clone(), n.clone(), x),
                (Rule::Omega2, Era(x, m), _) => era(x, App(m.clone(), n.clone())),
                (Rule::Omega3, _, Era(x, n)) => era(x, App(function.clone(), n.clone())),
                _ => return None,
            },
            Abs(x, body) => match (rule, &**body) {
                (Rule::Omega1, Era(y, m)) if x != y => era(y, Abs(x.clone(), m.clone())),
                _ => return None,
            },
            Dup(x, x1, x2, body) => match (rule, &**body) {
                (Rule::Gamma1, Abs(y, m)) => Abs(y.clone(), dup(x, x1, x2, m.clone()).into()),
                (Rule::Gamma2, App(m, n)) if lacks(n, x1, x2) => App(dup(x, x1, x2, m.clone()).into(), n.clone()),
                (Rule::Gamma3, App(m, n)) if lacks(m, x1, x2) => App(m.clone(), dup(x, x1, x2, n.clone()).into()),
                (Rule::GammaOmega1, Era(y, m)) if y != x1 && y != x2 => era(y, dup(x, x1, x2, m.clone())),
                (Rule::GammaOmega2, Era(y, m)) if y == x1 => sub(m.clone(), Var(x.clone()), x2).evaluated(),
                _ => return None,
            },
            _ => return None,
        })
    }

    /// The figure of the structural equivalence.
    fn axioms(&self) -> Vec<Tree> {
        let mut results = Vec::new();
        if let Era(x, body) = self
            && let Era(y, m) = &**body
        {
            results.push(era(y, era(x, m.clone())));
        }
        if let Dup(x, y, z, body) = self {
            results.push(dup(x, z, y, body.clone()));
            match &**body {
                Dup(w, u, v, m) if w == y => results.push(dup(x, y, u, dup(y, z, v, m.clone()))),
                Dup(w, u, v, m) if w != z => results.push(dup(w, u, v, dup(x, y, z, m.clone()))),
                _ => {}
            }
        }
        results
    }

    /// One use of an axiom among the erasures and duplications at the top.
    fn axioms_in_front(&self) -> Vec<Tree> {
        match self {
            Era(..) | Dup(..) => [self.axioms(), self.in_children(&Tree::axioms_in_front)].concat(),
            _ => Vec::new(),
        }
    }

    fn closure(&self, moves: &dyn Fn(&Tree) -> Vec<Tree>) -> Vec<Tree> {
        let (mut seen, mut pending) = (HashSet::from([self.clone()]), vec![self.clone()]);
        while let Some(term) = pending.pop() {
            pending.extend(moves(&term).into_iter().filter(|next| seen.insert(next.clone())));
        }
        seen.into_iter().collect()
    }

    /// Every term that the axioms lead to.
    pub fn class(&self) -> Vec<Tree> {
        self.closure(&|term| term.anywhere(&Tree::axioms))
    }

    /// The length of the longest chain of erasures and duplications, on which the cost of [`Tree::steps`] depends.
    pub fn longest_chain(&self, above: usize) -> usize {
        match self {
            Var(_) => above,
            Era(_, m) | Dup(_, _, _, m) => m.longest_chain(above + 1),
            Abs(_, m) => above.max(m.longest_chain(0)),
            App(m, n) | Sub(m, n, _) => above.max(m.longest_chain(0)).max(n.longest_chain(0)),
        }
    }

    /// Every result of one step by `rule`, modulo the axioms.
    pub fn steps(&self, rule: Rule) -> Vec<Tree> {
        if rule == Rule::Sub {
            return self.substitution_steps();
        }
        let literal = |term: &Tree| term.reduction_rule(rule).into_iter().collect::<Vec<_>>();
        self.anywhere(&|term| match term {
            Dup(..) => term.closure(&Tree::axioms_in_front).iter().flat_map(|term| term.in_front(&literal)).collect(),
            _ => {
                let arranged = term.in_children(&|child| match child {
                    Era(..) => child.closure(&Tree::axioms_in_front),
                    _ => Vec::new(),
                });
                arranged.iter().chain([term]).flat_map(literal).collect()
            }
        })
    }

    fn in_front(&self, rewrite: &dyn Fn(&Tree) -> Vec<Tree>) -> Vec<Tree> {
        match self {
            Dup(..) => [rewrite(self), self.in_children(&|child| child.in_front(rewrite))].concat(),
            _ => Vec::new(),
        }
    }
}
