//! Gives each name its meaning: a bound variable, a definition, a numeral or a free variable.

mod linear;
mod slips;

use rclc_calculus::{Def, Name, Node, Numeral, Span, Term, Terms, Var};
use rustc_hash::FxHashMap;

use self::linear::{Linearity, Rule};
use self::slips::Slips;
use crate::diagnostic::{Diagnostic, Severity, enough, quote};
use crate::syntax::{Expr, Phrase, Syntax, Text, Tree, Word};

/// What a name means throughout a file.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Global {
    Defined(Def),
    /// Two imports define it, at these places.
    Ambiguous(Span, Span),
}

pub(crate) type Globals = FxHashMap<Name, Global>;

/// A term, with what can only be checked once all definitions are resolved.
pub(crate) struct Resolved {
    pub term: Term,
    /// Where a λ®-term names definitions, which must be closed. Empty for a plain term.
    pub mentions: Vec<(Def, Word)>,
}

/// A binder whose scope the walk is in.
struct Binder {
    var: Var,
    word: Word,
    used: bool,
    /// The binder of the same name that this one hides.
    hidden: Option<u32>,
}

/// What is left to do. The finished terms that a task needs are on top of [`Resolver::done`].
enum Task {
    Visit(Expr),
    Abs,
    App,
    Era(Var),
    Dup(Var),
    /// The `M` of `M[N/x]` is done, and this is `N`.
    SubValue(Expr),
    Sub(Var),
    /// The value of a `let` binding is done, and this is the scope of the binding.
    LetScope(Expr),
    Let,
}

/// Resolves the terms of one file.
pub(crate) struct Resolver<'a> {
    text: Text<'a>,
    tree: &'a Tree,
    terms: &'a mut Terms,
    globals: &'a Globals,
    diagnostics: &'a mut Vec<Diagnostic>,
    binders: Vec<Binder>,
    /// For each name, its innermost binder in `binders`.
    innermost: FxHashMap<Name, u32>,
    tasks: Vec<Task>,
    done: Vec<Term>,
    /// Present while the term is a λ®-term.
    linearity: Option<Linearity<'a>>,
    slips: Slips,
    mentions: Vec<(Def, Word)>,
}

impl<'a> Resolver<'a> {
    pub fn new(
        text: Text<'a>,
        tree: &'a Tree,
        terms: &'a mut Terms,
        globals: &'a Globals,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Self {
            text,
            tree,
            terms,
            globals,
            diagnostics,
            binders: Vec::new(),
            innermost: FxHashMap::default(),
            tasks: Vec::new(),
            done: Vec::new(),
            linearity: None,
            slips: Slips::default(),
            mentions: Vec::new(),
        }
    }

    /// The term means nothing if this adds an error to the diagnostics.
    pub fn resolve(&mut self, phrase: Phrase) -> Resolved {
        self.linearity = phrase.linear.then(|| Linearity::new(self.text));
        self.tasks.push(Task::Visit(phrase.expr));
        while let Some(task) = self.tasks.pop() {
            self.perform(task);
        }
        if let Some(linearity) = self.linearity.take() {
            linearity.errors.into_iter().for_each(|error| self.report(error));
        }
        Resolved { term: self.pop(), mentions: std::mem::take(&mut self.mentions) }
    }

    fn perform(&mut self, task: Task) {
        let node = match task {
            Task::Visit(expr) => return self.visit(expr),
            Task::Abs => Node::Abs(self.unbind(Rule::Abs), self.pop()),
            Task::App | Task::Let => {
                self.check(Linearity::leave);
                let (second, first) = (self.pop(), self.pop());
                if matches!(task, Task::App) { Node::App(first, second) } else { Node::App(second, first) }
            }
            Task::Era(x) => {
                self.check(Linearity::leave);
                Node::Era(x, self.pop())
            }
            Task::Dup(x) => {
                self.check(Linearity::leave);
                let (z, y) = (self.unbind(Rule::Dup), self.unbind(Rule::Dup));
                Node::Dup(x, y, z, self.pop())
            }
            Task::SubValue(value) => {
                let x = self.unbind(Rule::Sub);
                self.check(Linearity::enter_value);
                return self.tasks.extend([Task::Sub(x), Task::Visit(value)]);
            }
            Task::Sub(x) => {
                self.check(Linearity::leave_value);
                let value = self.pop();
                Node::Sub(self.pop(), value, x)
            }
            Task::LetScope(scope) => {
                self.close_binding();
                return self.tasks.extend([Task::Let, Task::Visit(scope)]);
            }
        };
        self.done.push(self.terms.add(node));
    }

    fn visit(&mut self, expr: Expr) {
        match self.tree.get(expr) {
            Syntax::Name(word) => {
                let node = self.mention(word);
                self.done.push(self.terms.add(node));
            }
            Syntax::Abs(binder, body) => {
                self.bind(binder);
                self.tasks.extend([Task::Abs, Task::Visit(body)]);
            }
            Syntax::App(function, argument) => {
                self.check(|check| check.enter(Rule::App));
                self.tasks.extend([Task::App, Task::Visit(argument), Task::Visit(function)]);
            }
            Syntax::Era(word, body) => {
                let x = self.resource(word, Rule::Era);
                self.tasks.extend([Task::Era(x), Task::Visit(body)]);
            }
            Syntax::Dup(word, scope) => {
                let x = self.resource(word, Rule::Dup);
                let (first, scope) = self.tree.binder(scope);
                let (second, body) = self.tree.binder(scope);
                let copies = [self.bind(first), self.bind(second)];
                self.check(|check| check.distinct(copies, [first, second]));
                self.tasks.extend([Task::Dup(x), Task::Visit(body)]);
            }
            Syntax::Sub(scope, value) => {
                let (binder, body) = self.tree.binder(scope);
                self.check(|check| check.enter_substitution(binder));
                self.bind(binder);
                self.tasks.extend([Task::SubValue(value), Task::Visit(body)]);
            }
            Syntax::Let(scope, value) => {
                self.check(|check| check.enter(Rule::App));
                self.bind(self.tree.binder(scope).0);
                self.tasks.extend([Task::LetScope(scope), Task::Visit(value)]);
            }
        }
    }

    /// Ends the value `M` of a binding of `a`, which becomes `Y (λa. M)` if it names `a`.
    fn close_binding(&mut self) {
        let Binder { var, word, used, .. } = self.pop_binder();
        if used {
            self.check(|check| check.recursive(word));
            let value = self.pop();
            let (fix, step) = (rclc_calculus::y_combinator(self.terms), self.terms.abs(var, value));
            self.done.push(self.terms.app(fix, step));
        }
    }

    fn mention(&mut self, word: Word) -> Node {
        let spelling = self.text.spelling(word);
        let name = self.terms.names.intern(spelling);
        let var = if let Some(&index) = self.innermost.get(&name) {
            let binder = &mut self.binders[index as usize];
            binder.used = true;
            binder.var
        } else if let Some(&Global::Defined(def)) = self.globals.get(&name) {
            self.mentions.extend(self.linearity.is_some().then_some((def, word)));
            return Node::Def(def);
        } else if let Some(&Global::Ambiguous(first, second)) = self.globals.get(&name) {
            let error = Diagnostic::error(format!("two imports define {}", quote(spelling)));
            let error = error.at(self.text.span(word), "").at(first, "one").at(second, "the other");
            self.report(error.hint("rename one, or define the name in this file, whose own definitions win"));
            self.terms.fresh_var(name)
        } else if spelling.bytes().all(|byte| byte.is_ascii_digit()) {
            return Node::Numeral(self.numeral(word));
        } else {
            self.free_variable(name, word)
        };
        self.check(|check| check.occurs(var, word));
        Node::Var(var)
    }

    fn numeral(&mut self, word: Word) -> Numeral {
        let digits = self.text.spelling(word);
        let are_bits = digits.len() >= 4 && digits.starts_with('0') && digits.bytes().all(|digit| digit <= b'1');
        if are_bits && self.slips.may_warn() {
            let warning = Diagnostic::warning(format!("{} is read as a decimal numeral", quote(digits)));
            let hint = "binary lambda calculus goes in a file whose name ends in `.blc`";
            self.diagnostics.push(warning.at(self.text.span(word), "").hint(hint));
        }
        Numeral::new(digits.parse().unwrap_or_else(|_| {
            let error = Diagnostic::new(Severity::Limit, format!("this numeral is past the limit of {}", u64::MAX));
            self.report(error.at(self.text.span(word), "").hint("compute it: `30 10` is 10 to the power of 30"));
            0
        }))
    }

    fn free_variable(&mut self, name: Name, word: Word) -> Var {
        let bound = self.binders.iter().rev().map(|binder| binder.var);
        if let Some(warning) = self.slips.check(name, self.text.span(word), bound, self.globals, self.terms) {
            self.diagnostics.push(warning);
        }
        self.terms.free_var(name)
    }

    /// Begins an erasure or a duplication of `word`.
    fn resource(&mut self, word: Word, rule: Rule) -> Var {
        self.check(|check| check.enter(rule));
        let Node::Var(x) = self.mention(word) else {
            self.check(|check| check.no_variable(word, rule));
            return self.terms.fresh_var_named(self.text.spelling(word));
        };
        x
    }

    fn bind(&mut self, word: Word) -> Var {
        let name = self.terms.names.intern(self.text.spelling(word));
        let var = self.terms.fresh_var(name);
        let hidden = self.innermost.insert(name, self.binders.len() as u32);
        self.binders.push(Binder { var, word, used: false, hidden });
        var
    }

    /// Ends the scope of the innermost binder, which `rule` wants used.
    fn unbind(&mut self, rule: Rule) -> Var {
        let Binder { var, word, .. } = self.pop_binder();
        self.check(|check| check.goes_out_of_scope(var, word, rule));
        var
    }

    fn pop_binder(&mut self) -> Binder {
        let binder = self.binders.pop().expect("each scope that ends has begun");
        let name = self.terms.name(binder.var);
        match binder.hidden {
            Some(index) => self.innermost.insert(name, index),
            None => self.innermost.remove(&name),
        };
        binder
    }

    fn pop(&mut self) -> Term {
        self.done.pop().expect("a task comes after the visits of its parts")
    }

    fn check(&mut self, event: impl FnOnce(&mut Linearity<'a>)) {
        self.linearity.as_mut().map(event);
    }

    fn report(&mut self, error: Diagnostic) {
        if !enough(self.diagnostics) {
            self.diagnostics.push(error);
        }
    }
}
