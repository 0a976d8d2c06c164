//! The eight rules of the substitution operator `M[N/x]`.
//!
//! Five of the eight only carry the operator towards the occurrence of `x`. Unless they are being watched, a
//! substitution skips them and starts at that occurrence, where one of the other three applies.

use smallvec::{SmallVec, smallvec};

use crate::rewrite::graph::Graph;
use crate::rewrite::machine::Machine;
use crate::rewrite::{Rule, Stop};
use crate::{Node, Term, Var};

/// Relinking the term around an occurrence costs about as much as copying this many nodes.
const ARRIVAL_WORK: u64 = 2;

/// Renaming a variable with more duplications than this leaves the names of its copies for later.
const FEW_DUPLICATIONS: usize = 32;

/// `body[N₁/x₁][N₂/x₂]`: what is left to do after a substitution has met a duplication.
struct Remainder {
    body: Term,
    substitutions: [(Term, Var); 2],
}

impl Machine<'_> {
    /// Evaluates `body[n/x]`, where `body` is in its place already and `n` is in no term.
    pub fn substitute_linearly(&mut self, body: Term, n: Term, x: Var) -> Result<(), Stop> {
        if let Node::Var(y) = self.graph.terms[n]
            && !self.is_observed()
            && self.graph.has_many_copies(x)
        {
            // The rules would rebuild each duplication of `x` as it is, only with new names.
            self.graph.set_occurrence(self.graph.vars[x].occurrence, y);
            self.graph.free_node(n);
            self.graph.free_var(x);
            self.graph.has_stale_copies = true;
            return Ok(());
        } else if !self.atomic {
            return self.substitute(n, x);
        }
        let operator = self.graph.wrap(Node::Sub(body, n, x));
        self.evaluate_atomically(operator)
    }

    /// Evaluates the operators that the term holds, innermost first. They have priority over all reductions.
    pub fn evaluate_operators(&mut self) -> Result<(), Stop> {
        if !self.graph.has_operators {
            return Ok(());
        }
        let terms = &self.graph.terms;
        let operators: Vec<Term> =
            terms.subterms(self.graph.root).filter(|&term| matches!(terms[term], Node::Sub(..))).collect();
        for operator in operators.into_iter().rev() {
            if self.atomic {
                self.evaluate_atomically(operator)?;
            } else if let Node::Sub(body, n, x) = self.graph.terms[operator] {
                self.graph.unwrap(operator, body);
                self.substitute(n, x)?;
            }
        }
        self.graph.has_operators = false;
        self.applied.clear();
        Ok(())
    }

    /// Puts `n`, which is in no term, for `x`.
    fn substitute(&mut self, n: Term, x: Var) -> Result<(), Stop> {
        let mut pending: SmallVec<[(Term, Var); 8]> = smallvec![(n, x)];
        while let Some((n, x)) = pending.pop() {
            let Some(Remainder { substitutions: [first, second], .. }) = self.arrive(n, x) else { continue };
            pending.extend([second, first]);
            if let Err(stop) = self.check_limits() {
                for (n, x) in pending {
                    self.graph.wrap(Node::Sub(self.graph.vars[x].occurrence, n, x));
                }
                self.graph.has_operators = true;
                return Err(stop);
            }
        }
        Ok(())
    }

    /// Evaluates an operator whose two terms hold no other, by one announced rule at a time.
    fn evaluate_atomically(&mut self, operator: Term) -> Result<(), Stop> {
        let mut pending = vec![operator];
        while let Some(operator) = pending.pop() {
            self.fire(Rule::Sub, operator).inspect_err(|_| self.graph.has_operators = true)?;
            let Node::Sub(m, n, x) = self.graph.terms[operator] else { unreachable!("only operators are pending") };
            self.graph.unwrap(operator, m);
            let inner = match self.graph.terms[m] {
                node if node.occurrence() == Some(x) => {
                    if let Some(Remainder { body, substitutions: [(n1, x1), (n2, x2)] }) = self.arrive(n, x) {
                        pending.push(self.graph.wrap(Node::Sub(body, n2, x2)));
                        pending.push(self.graph.wrap(Node::Sub(body, n1, x1)));
                    }
                    continue;
                }
                // (λy. M)[N/x] → λy. M[N/x]
                Node::Abs(_, body) => body,
                // (M P)[N/x] → M[N/x] P
                Node::App(function, _) if self.is_free_in(x, function) => function,
                // (M P)[N/x] → M P[N/x]
                Node::App(_, argument) => argument,
                // (y ⊙ M)[N/x] → y ⊙ M[N/x]
                Node::Era(_, body) => body,
                // (y <y1,y2> M)[N/x] → y <y1,y2> M[N/x]
                Node::Dup(_, _, _, body) => body,
                _ => unreachable!("the variable occurs in the body, which holds no operator"),
            };
            self.graph.nodes[m].normal = false;
            pending.push(self.graph.wrap(Node::Sub(inner, n, x)));
        }
        Ok(())
    }

    fn is_free_in(&self, x: Var, term: Term) -> bool {
        std::iter::successors(Some(self.graph.vars[x].occurrence), |&inner| self.graph.parent(inner))
            .any(|outer| outer == term)
    }

    /// The three rules for `[n/x]` at the occurrence of `x`.
    fn arrive(&mut self, n: Term, x: Var) -> Option<Remainder> {
        let graph = &mut *self.graph;
        let occurrence = graph.vars[x].occurrence;
        graph.work += ARRIVAL_WORK;
        graph.free_var(x);
        match graph.terms[occurrence] {
            // x[N/x] → N
            Node::Var(_) => {
                self.fill(occurrence, n);
                None
            }
            // (x ⊙ M)[N/x] → Fv(N) ⊙ M
            Node::Era(_, body) => {
                graph.unwrap(occurrence, body);
                let mut free = Vec::new();
                graph.discard(n, &mut free);
                for y in free {
                    graph.wrap(Node::Era(y, body));
                }
                None
            }
            // (x <x1,x2> M)[N/x] → Fv[N] <Fv[N1],Fv[N2]> M[N1/x1][N2/x2]
            Node::Dup(_, x1, x2, body) => {
                graph.unwrap(occurrence, body);
                let mut splits = Vec::new();
                let n2 = graph.split(n, &mut splits);
                for [y, y1, y2] in splits {
                    graph.wrap(Node::Dup(y, y1, y2, body));
                }
                Some(Remainder { body, substitutions: [(n, x1), (n2, x2)] })
            }
            _ => unreachable!("an occurrence is a variable, an erasure or a duplication"),
        }
    }
}

impl Graph {
    #[inline]
    fn has_many_copies(&self, x: Var) -> bool {
        let (mut pending, mut duplications): (SmallVec<[Var; 8]>, _) = (smallvec![x], 0);
        while let Some(x) = pending.pop().filter(|_| duplications <= FEW_DUPLICATIONS) {
            if let Node::Dup(_, y, z, _) = self.terms[self.vars[x].occurrence] {
                pending.extend([z, y]);
                duplications += 1;
            }
        }
        duplications > FEW_DUPLICATIONS
    }

    /// Spells each copy like its source, if a substitution has left that undone.
    pub fn respell_copies(&mut self) {
        let mut pending = Vec::from_iter(std::mem::take(&mut self.has_stale_copies).then_some(self.root));
        while let Some(term) = pending.pop() {
            if let Node::Dup(x, y, z, _) = self.terms[term] {
                [y, z].into_iter().for_each(|copy| self.terms.respell(copy, self.terms.name(x)));
            }
            pending.extend(self.terms[term].children());
        }
    }
}
