//! Questions about the variables and the shape of a term.

use crate::groups::Groups;
use crate::index_map::{IndexMap, IndexSet};
use crate::{Def, Node, Program, Term, Terms, Var, grow};

impl Node {
    /// The immediate subterms, left to right.
    #[inline]
    pub fn children(self) -> impl DoubleEndedIterator<Item = Term> {
        match self {
            Node::Var(_) | Node::Def(_) | Node::Numeral(_) => [None, None],
            Node::Abs(_, m) | Node::Era(_, m) | Node::Dup(_, _, _, m) => [Some(m), None],
            Node::App(m, n) | Node::Sub(m, n, _) => [Some(m), Some(n)],
        }
        .into_iter()
        .flatten()
    }

    /// The variables that this node binds.
    #[inline]
    pub fn binders(self) -> impl DoubleEndedIterator<Item = Var> {
        match self {
            Node::Abs(x, _) | Node::Sub(_, _, x) => [Some(x), None],
            Node::Dup(_, y, z, _) => [Some(y), Some(z)],
            _ => [None, None],
        }
        .into_iter()
        .flatten()
    }

    /// The variable that this node uses, erases or duplicates.
    #[inline]
    pub fn occurrence(self) -> Option<Var> {
        match self {
            Node::Var(x) | Node::Era(x, _) | Node::Dup(x, ..) => Some(x),
            _ => None,
        }
    }

    /// This node with its occurrence, binders and children replaced, in that order and each left to right.
    #[inline]
    pub(crate) fn map<C>(
        self,
        context: &mut C,
        used: impl FnOnce(&mut C, Var) -> Var,
        mut bound: impl FnMut(&mut C, Var) -> Var,
        mut child: impl FnMut(&mut C, Term) -> Term,
    ) -> Self {
        match self {
            Node::Var(x) => Node::Var(used(context, x)),
            Node::Abs(x, m) => Node::Abs(bound(context, x), child(context, m)),
            Node::App(m, n) => Node::App(child(context, m), child(context, n)),
            Node::Era(x, m) => Node::Era(used(context, x), child(context, m)),
            Node::Dup(x, y, z, m) => {
                Node::Dup(used(context, x), bound(context, y), bound(context, z), child(context, m))
            }
            Node::Sub(m, n, x) => {
                let x = bound(context, x);
                Node::Sub(child(context, m), child(context, n), x)
            }
            Node::Def(_) | Node::Numeral(_) => self,
        }
    }
}

impl Terms {
    /// Copies a term of another arena into this one. Its binders are fresh.
    pub fn import(&mut self, from: &Terms, term: Term) -> Term {
        Import { from, to: self, images: IndexMap::default() }.term(term)
    }

    /// The definitions that `term` itself names, leftmost first and as often as it does.
    pub fn named_definitions(&self, term: Term) -> impl Iterator<Item = Def> + '_ {
        self.subterms(term).filter_map(|term| if let Node::Def(def) = self[term] { Some(def) } else { None })
    }

    /// Every subterm of `term`, outermost and leftmost first. Definitions and numerals are leaves.
    pub fn subterms(&self, term: Term) -> impl Iterator<Item = Term> + '_ {
        let mut pending = vec![term];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(self[term].children().rev());
            Some(term)
        })
    }
}

struct Import<'a> {
    from: &'a Terms,
    to: &'a mut Terms,
    images: IndexMap<Var, Var>,
}

impl Import<'_> {
    fn term(&mut self, term: Term) -> Term {
        let node = grow(|| self.from[term].map(self, Self::var, Self::var, Self::term));
        self.to.add(node)
    }

    fn var(&mut self, x: Var) -> Var {
        *self.images.entry(x).or_insert_with(|| {
            let name = self.to.names.intern(self.from.spelling(x));
            if self.from.is_free_var(x) { self.to.free_var(name) } else { self.to.fresh_var(name) }
        })
    }
}

impl Program {
    /// The free variables of `term` and of the definitions that it reaches, each once.
    pub fn free_vars(&self, term: Term) -> Vec<Var> {
        let reached = Groups::reached_from(self, term).list.into_iter().flat_map(|group| group.members);
        let parts = std::iter::once(term).chain(reached.map(|def| self.definitions[def].body));
        let mut seen = IndexSet::default();
        parts.flat_map(|part| free_vars(&self.terms, part)).filter(|&x| seen.insert(x)).collect()
    }
}

/// The paper's list `Fv[M]`: each free variable once, leftmost first. Definitions count as closed.
pub fn free_vars(terms: &Terms, term: Term) -> Vec<Var> {
    let mut seen = IndexSet::default();
    let mut free = Vec::new();
    for node in terms.subterms(term).map(|term| terms[term]) {
        free.extend(node.occurrence().filter(|&x| seen.insert(x)));
        seen.extend(node.binders());
    }
    free
}

/// The number of nodes in `term`.
pub fn size(terms: &Terms, term: Term) -> usize {
    terms.subterms(term).count()
}

/// Whether every variable of `term` occurs exactly once, within the scope of its binder if it has one.
pub fn is_well_formed(terms: &Terms, term: Term) -> bool {
    enum Task {
        Visit(Term),
        Leave(Var),
    }
    let (mut bound, mut used) = (IndexSet::default(), IndexSet::default());
    let mut pending = vec![Task::Visit(term)];
    while let Some(task) = pending.pop() {
        let node = match task {
            Task::Visit(term) => terms[term],
            Task::Leave(x) if used.contains(&x) => continue,
            Task::Leave(_) => return false,
        };
        if node.occurrence().is_some_and(|x| !used.insert(x))
            || node.binders().any(|x| used.contains(&x) || !bound.insert(x))
        {
            return false;
        }
        let mut children = node.children().map(Task::Visit);
        let scope = children.next();
        pending.extend(children.chain(node.binders().map(Task::Leave)).chain(scope));
    }
    true
}

/// Whether two terms differ only in the names of bound variables.
///
/// The two arenas may be the same one. Free variables are compared by spelling.
pub fn alpha_eq(left_terms: &Terms, left: Term, right_terms: &Terms, right: Term) -> bool {
    let (mut left_binders, mut right_binders) = (IndexMap::default(), IndexMap::default());
    // A sequence of nodes in prefix order determines its tree, so neither can be a proper prefix of the other.
    left_terms.subterms(left).zip(right_terms.subterms(right)).all(|(left, right)| {
        let (left, right) = (left_terms[left], right_terms[right]);
        let same_shape = match left {
            Node::Def(_) | Node::Numeral(_) => left == right,
            _ => std::mem::discriminant(&left) == std::mem::discriminant(&right),
        };
        let same_variable = left.occurrence().zip(right.occurrence()).is_none_or(|(x, y)| {
            match (left_binders.get(&x), right_binders.get(&y)) {
                (None, None) => left_terms.spelling(x) == right_terms.spelling(y),
                (x, y) => x == y,
            }
        });
        for (x, y) in left.binders().zip(right.binders()) {
            let number = left_binders.len() as u32;
            left_binders.insert(x, number);
            right_binders.insert(y, number);
        }
        same_shape && same_variable
    })
}
