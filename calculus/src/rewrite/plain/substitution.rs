//! Substitution in a plain term: the argument is copied to each occurrence but the last, or dropped.

use smallvec::SmallVec;

use crate::rewrite::Stop;
use crate::rewrite::graph::Graph;
use crate::rewrite::machine::Machine;
use crate::{Node, Term, Var, size};

impl Machine<'_> {
    /// Stops unless there is room to put `n` for `x`. One copy at most doubles the term, and needs no asking.
    pub fn prepare_copies(&self, n: Term, x: Var) -> Result<(), Stop> {
        if self.graph.terms[n].children().next().is_none() {
            return Ok(());
        }
        match self.graph.occurrences.of(x).count() as u64 {
            ..=2 => Ok(()),
            count => self.check_room((count - 1) * (size(&self.graph.terms, n) as u64 - 1)),
        }
    }

    /// Puts `n`, which is in no term, for `x`.
    pub fn substitute_copies(&mut self, n: Term, x: Var) {
        if self.graph.take_over(x, n) {
            return;
        }
        let occurrences: SmallVec<[Term; 8]> = self.graph.occurrences.of(x).collect();
        for (index, &occurrence) in occurrences.iter().enumerate() {
            let copy = if index + 1 == occurrences.len() { n } else { self.graph.copy(n) };
            self.graph.occurrences.remove(x, occurrence);
            self.fill(occurrence, copy);
        }
        if occurrences.is_empty() {
            self.graph.drop_plain(n);
        }
        self.graph.free_var(x);
    }
}

impl Graph {
    /// If `n` is a bound variable that occurs less often than `x`, substitutes it by giving `x` its binder, its name
    /// and its occurrences. So a numeral is applied to variables at a cost that does not grow with its value.
    fn take_over(&mut self, x: Var, n: Term) -> bool {
        let Node::Var(y) = self.terms[n] else { return false };
        let binder = self.vars[y].binder;
        let Node::Abs(bound, body) = self.terms[binder] else { return false };
        if bound != y || !self.occurrences.are_fewer(y, x) {
            return false;
        }
        self.drop_plain(n);
        while let Some(occurrence) = self.occurrences.first(y) {
            self.occurrences.remove(y, occurrence);
            self.occurrences.add(x, occurrence);
            self.set_occurrence(occurrence, x);
            self.work += 1;
        }
        self.write(binder, Node::Abs(x, body));
        self.terms.respell(x, self.terms.name(y));
        self.free_var(y);
        true
    }

    /// A copy of the plain `term` with fresh binders, which is in no term yet.
    pub fn copy(&mut self, term: Term) -> Term {
        let top = self.new_node();
        let mut binders = SmallVec::<[Var; 16]>::new();
        self.pending.push((term, top));
        while let Some((old, new)) = self.pending.pop() {
            let node = self.terms[old].map(
                self,
                |this, x| {
                    let image = this.vars[x].image.expand().unwrap_or(x);
                    this.occurrences.add(image, new);
                    image
                },
                |this, x| {
                    binders.push(x);
                    this.new_image(x)
                },
                Self::new_copy,
            );
            self.write_copy(old, new, node);
        }
        binders.into_iter().for_each(|x| self.vars[x].image = None.into());
        top
    }

    fn drop_plain(&mut self, term: Term) {
        self.pending.push((term, term));
        while let Some((term, _)) = self.pending.pop() {
            match self.terms[term] {
                Node::Var(x) => self.occurrences.remove(x, term),
                Node::Abs(x, _) => self.free_var(x),
                _ => {}
            }
            self.pending.extend(self.terms[term].children().map(|child| (child, child)));
            self.free_node(term);
        }
    }
}
