//! The names that variables are printed by.
//!
//! A binder keeps its spelling unless an enclosing binder or a free variable is already printed that way, and
//! otherwise gets a number appended.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Name, Terms, Var};

pub(super) struct Labels<'a> {
    terms: &'a Terms,
    taken: FxHashSet<Cow<'a, str>>,
    /// The number of each variable in scope that has one.
    numbers: FxHashMap<Var, u32>,
    series: FxHashMap<Name, Series>,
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
    pub fn new(terms: &'a Terms) -> Self {
        Self { terms, taken: FxHashSet::default(), numbers: FxHashMap::default(), series: FxHashMap::default() }
    }

    /// Keeps binders from being printed as `text`.
    pub fn reserve(&mut self, text: impl Into<Cow<'a, str>>) {
        self.taken.insert(text.into());
    }

    pub fn bind(&mut self, x: Var) {
        let spelling = self.terms.spelling(x);
        if self.taken.insert(spelling.into()) {
            return;
        }
        let series = self.series.entry(self.terms.name(x)).or_default();
        if series.given.len() == series.depth {
            series.highest += 1;
            series.given.push(series.highest);
        }
        let number = &mut series.given[series.depth];
        while !self.taken.insert(format!("{spelling}{number}").into()) {
            series.highest += 1;
            *number = series.highest;
        }
        series.depth += 1;
        self.numbers.insert(x, *number);
    }

    pub fn unbind(&mut self, x: Var) {
        self.taken.remove(&self.label(x));
        if self.numbers.remove(&x).is_some() {
            self.series.entry(self.terms.name(x)).or_default().depth -= 1;
        }
    }

    pub fn label(&self, x: Var) -> Cow<'a, str> {
        let spelling = self.terms.spelling(x);
        self.numbers.get(&x).map_or(spelling.into(), |number| format!("{spelling}{number}").into())
    }
}
