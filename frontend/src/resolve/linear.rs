//! The paper's rules for well-formed λ®-terms, checked as the resolver walks a term.
//!
//! Together they say that each variable occurs exactly once, where erasing or duplicating it is an occurrence.
//! So no sets of free variables are needed: a second occurrence breaks the rule of the innermost construct
//! that holds both, and a binder without one breaks its own.

use rclc_calculus::Var;
use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, enough, quote};
use crate::syntax::{Text, Word};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    Abs,
    App,
    Era,
    Dup,
    Sub,
}

impl Rule {
    fn name(self) -> &'static str {
        match self {
            Rule::Abs => "(abs)",
            Rule::App => "(app)",
            Rule::Era => "(era)",
            Rule::Dup => "(dup)",
            Rule::Sub => "(sub)",
        }
    }
}

pub(super) struct Linearity<'a> {
    text: &'a Text<'a>,
    /// How many occurrences the walk has passed.
    clock: u32,
    /// The constructs that the walk is in, each with the time at which it was entered.
    open: Vec<(Rule, u32)>,
    /// How many `N` of an `M[N/x]` the walk is in.
    values: u32,
    /// The place and the time of each variable's first occurrence.
    seen: FxHashMap<Var, (Word, u32)>,
    pub errors: Vec<Diagnostic>,
}

impl<'a> Linearity<'a> {
    pub fn new(text: &'a Text<'a>) -> Self {
        Self { text, clock: 0, open: Vec::new(), values: 0, seen: FxHashMap::default(), errors: Vec::new() }
    }

    pub fn enter(&mut self, rule: Rule) {
        self.open.push((rule, self.clock));
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }

    pub fn enter_substitution(&mut self, x: Word) {
        if self.values > 0 {
            let hint = "the `N` of `M[N/x]` has no substitution in it; write `M[N/x][P/y]` for `M[N[P/y]/x]`";
            self.refuse(Rule::Sub, x, "is substituted inside a substituted term", None, hint);
        }
        self.enter(Rule::Sub);
    }

    pub fn enter_value(&mut self) {
        self.values += 1;
    }

    pub fn leave_value(&mut self) {
        self.values -= 1;
        self.leave();
    }

    pub fn occurs(&mut self, var: Var, word: Word) {
        let (first, time) = *self.seen.entry(var).or_insert((word, self.clock));
        if time < self.clock {
            let (rule, _) = self.open[self.open.partition_point(|&(_, entered)| entered <= time) - 1];
            let x = self.text.spelling(word);
            let duplicate = format!("duplicate it first, with `{x} <{x}1,{x}2> …`, and use each copy once");
            let (fault, before, hint) = match rule {
                Rule::Era => ("occurs in the term that erases it", "erased here", "remove the erasure"),
                Rule::Dup => ("occurs in the term that duplicates it", "duplicated here", "use one of its copies"),
                Rule::Sub => ("is free on both sides of a substitution", "first used here", &*duplicate),
                Rule::App | Rule::Abs => ("is free on both sides of an application", "first used here", &*duplicate),
            };
            self.refuse(rule, word, fault, Some((first, before)), hint);
        }
        self.clock += 1;
    }

    pub fn goes_out_of_scope(&mut self, var: Var, binder: Word, rule: Rule) {
        if self.seen.remove(&var).is_none() {
            let hint = format!("use it once, or erase it with `{} ⊙ …`", self.text.spelling(binder));
            self.refuse(rule, binder, "is bound but never used", None, &hint);
        }
    }

    /// The two copies of a duplication differ.
    pub fn distinct(&mut self, copies: [Var; 2], [first, second]: [Word; 2]) {
        if self.text.spelling(first) == self.text.spelling(second) {
            self.refuse(Rule::Dup, second, "names both copies", None, "give the copies different names");
            // Nothing can mention the hidden copy, and that is no second fault.
            self.seen.insert(copies[0], (first, self.clock));
        }
    }

    pub fn recursive(&mut self, binder: Word) {
        let hint = "a recursive binding is not linear; make it a definition of the file";
        self.refuse(Rule::App, binder, "is bound recursively", None, hint);
    }

    pub fn no_variable(&mut self, word: Word, rule: Rule) {
        let hint = "definitions and numerals need no erasure or duplication: use them as often as you like";
        self.refuse(rule, word, "is not a variable", None, hint);
    }

    fn refuse(&mut self, rule: Rule, word: Word, fault: &str, other: Option<(Word, &str)>, hint: &str) {
        if enough(&self.errors) {
            return;
        }
        let message = format!("ill-formed λ®-term: {} {fault}", quote(self.text.spelling(word)));
        let error = Diagnostic::error(format!("{message}, against rule {}", rule.name()));
        let error = error.at(self.text.span(word), "").hint(hint);
        self.errors.push(other.into_iter().fold(error, |error, (word, text)| error.at(self.text.span(word), text)));
    }
}
