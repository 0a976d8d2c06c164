//! The names that variables are printed by.
//!
//! A binder keeps its spelling unless an enclosing binder or a free variable is already printed that way, and
//! otherwise gets a number appended.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::index_map::{IndexMap, IndexSet};
use crate::{Name, Names, Terms, Var};

pub(super) struct Labels<'a> {
    terms: &'a Terms,
    /// Whether each variable keeps its spelling, whatever else is spelled like it.
    verbatim: bool,
    taken: Taken<'a>,
    /// The label of each variable in scope that has a number.
    numbered: IndexMap<Var, Rc<str>>,
    series: IndexMap<Name, Series>,
}

/// The labels in use. Most are names of the arena, which are cheaper to look up than text.
struct Taken<'a> {
    table: &'a Names,
    names: IndexSet<Name>,
    others: FxHashSet<Rc<str>>,
}

impl Taken<'_> {
    fn insert(&mut self, text: Rc<str>) -> bool {
        match self.table.get(&text) {
            Some(name) => self.names.insert(name),
            None => self.others.insert(text),
        }
    }

    fn remove(&mut self, text: &str) {
        match self.table.get(text) {
            Some(name) => self.names.remove(&name),
            None => self.others.remove(text),
        };
    }
}

/// The numbers given to one spelling. No number is rejected twice, which keeps the search linear.
#[derive(Default)]
struct Series {
    /// What was last given at each depth of nesting.
    given: Vec<u32>,
    depth: usize,
    highest: u32,
}

impl<'a> Labels<'a> {
    pub fn new(terms: &'a Terms, verbatim: bool) -> Self {
        Self {
            terms,
            verbatim,
            taken: Taken { table: &terms.names, names: IndexSet::default(), others: FxHashSet::default() },
            numbered: IndexMap::default(),
            series: IndexMap::default(),
        }
    }

    /// Keeps binders from being printed as `text`.
    pub fn reserve(&mut self, text: &str) {
        self.taken.insert(text.into());
    }

    pub fn bind(&mut self, x: Var) {
        let spelling = self.terms.spelling(x);
        if self.verbatim || self.taken.names.insert(self.terms.name(x)) {
            return;
        }
        let series = self.series.entry(self.terms.name(x)).or_default();
        if series.given.len() == series.depth {
            series.highest += 1;
            series.given.push(series.highest);
        }
        let number = &mut series.given[series.depth];
        let label = loop {
            let label: Rc<str> = format!("{}{number}", crate::name::stem(spelling)).into();
            if self.taken.insert(label.clone()) {
                break label;
            }
            series.highest += 1;
            *number = series.highest;
        };
        series.depth += 1;
        self.numbered.insert(x, label);
    }

    pub fn unbind(&mut self, x: Var) {
        if let Some(label) = self.numbered.remove(&x) {
            self.taken.remove(&label);
            self.series.entry(self.terms.name(x)).or_default().depth -= 1;
        } else {
            self.taken.names.remove(&self.terms.name(x));
        }
    }

    pub fn label(&self, x: Var) -> &str {
        self.numbered.get(&x).map_or_else(|| self.terms.spelling(x), Rc::as_ref)
    }
}
