//! The paper's projection of λ®-terms back to λ-terms.

use crate::index_map::IndexMap;
use crate::{Node, Term, Terms, TooLarge, Var, grow};

/// The plain λ-term for `term`: erasures vanish, copies become their source, and substitutions are carried out.
///
/// Definitions and numerals stay. Nested substitutions can make the result exponentially larger, so use
/// [`project_within`] on a term that may hold some.
pub fn project(terms: &mut Terms, term: Term) -> Term {
    project_within(terms, term, usize::MAX).expect("no term exceeds an unlimited budget")
}

/// Like [`project`], but gives up when substitutions have copied more than `budget` nodes.
pub fn project_within(terms: &mut Terms, term: Term, budget: usize) -> Result<Term, TooLarge> {
    let mut projection = Projection { terms, meanings: IndexMap::default(), budget };
    projection.project(term, false).ok_or(TooLarge { budget })
}

#[derive(Clone, Copy)]
enum Meaning {
    Var(Var),
    /// The `N` of `M[N/x]`, not yet projected.
    Term(Term),
}

struct Projection<'a> {
    terms: &'a mut Terms,
    meanings: IndexMap<Var, Meaning>,
    budget: usize,
}

impl Projection<'_> {
    /// A substituted term may be projected many times, so while `copying` all nodes and binders are new.
    fn project(&mut self, term: Term, copying: bool) -> Option<Term> {
        self.budget = self.budget.checked_sub(copying.into())?;
        grow(|| {
            let node = match self.terms[term] {
                Node::Var(x) => match self.meaning(x) {
                    Meaning::Var(x) => Node::Var(x),
                    Meaning::Term(n) => return self.project(n, true),
                },
                Node::Abs(x, body) if copying => {
                    let fresh = self.terms.fresh_var(self.terms.name(x));
                    self.meanings.insert(x, Meaning::Var(fresh));
                    Node::Abs(fresh, self.project(body, copying)?)
                }
                Node::Abs(x, body) => Node::Abs(x, self.project(body, copying)?),
                Node::App(m, n) => Node::App(self.project(m, copying)?, self.project(n, copying)?),
                Node::Era(_, body) => return self.project(body, copying),
                Node::Dup(x, y, z, body) => {
                    let source = self.meaning(x);
                    self.meanings.extend([(y, source), (z, source)]);
                    return self.project(body, copying);
                }
                Node::Sub(m, n, x) => {
                    self.meanings.insert(x, Meaning::Term(n));
                    return self.project(m, copying);
                }
                leaf @ (Node::Def(_) | Node::Numeral(_)) => leaf,
            };
            Some(if !copying && self.terms[term] == node { term } else { self.terms.add(node) })
        })
    }

    fn meaning(&self, x: Var) -> Meaning {
        self.meanings.get(&x).copied().unwrap_or(Meaning::Var(x))
    }
}
