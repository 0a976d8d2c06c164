//! Gives each name its meaning: a bound variable, a definition, a numeral or a free variable.

mod linear;
mod literals;
mod slips;

use rclc_calculus::{Def, Name, Node, Span, Term, Terms, Var, embed};
use rustc_hash::FxHashMap;

use self::linear::{Linearity, Rule};
use self::slips::{Sight, Slips};
use crate::diagnostic::{Diagnostic, Severity, enough, quote};
use crate::syntax::{Expr, Phrase, Syntax, Text, Tree, Word, is_digits, is_symbol, literal, name_of};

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
    /// `None` for a local definition that is yet to come.
    var: Option<Var>,
    name: Name,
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
    Before,
    Cons,
}

/// Resolves the terms of one file.
pub(crate) struct Resolver<'a> {
    text: &'a Text<'a>,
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
    /// How many bytes the strings so far hold.
    string_bytes: usize,
    mentions: Vec<(Def, Word)>,
}

impl<'a> Resolver<'a> {
    pub fn new(
        text: &'a Text<'a>,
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
            string_bytes: 0,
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
        self.diagnostics.extend(self.slips.finish());
        Resolved { term: self.pop(), mentions: std::mem::take(&mut self.mentions) }
    }

    /// Looks at the head of a definition, whose `body` is to be resolved next. It `hides` an imported one, or not.
    pub fn check_head(&mut self, name: Word, parameters: usize, mut body: Expr, hides: bool) {
        let parameters: Vec<_> = std::iter::repeat_with(|| {
            let parameter;
            (parameter, body) = self.tree.binder(body);
            parameter
        })
        .take(parameters)
        .collect();
        let sight = Sight { text: self.text, terms: self.terms, globals: self.globals };
        self.diagnostics.extend(self.slips.equation(&sight, name, &parameters, hides));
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
                let (binder, body) = self.tree.binder(scope);
                self.bind(binder);
                return self.tasks.extend([Task::Let, Task::Abs, Task::Visit(body)]);
            }
            Task::Before => {
                self.pop_binder();
                return;
            }
            Task::Cons => {
                self.check(Linearity::leave);
                let (tail, head) = (self.pop(), self.pop());
                return self.done.push(literals::cons(self.terms, head, tail));
            }
        };
        self.done.push(self.terms.add(node));
    }

    fn visit(&mut self, expr: Expr) {
        match self.tree.get(expr) {
            Syntax::Name(word) => self.name(word),
            Syntax::Between(word) => {
                let name = self.intern(word);
                let is_known = self.innermost.contains_key(&name) || self.globals.contains_key(&name);
                self.slips.undeclared(self.text, name, word, is_known).into_iter().for_each(|each| self.report(each));
                self.name(word);
            }
            Syntax::Free(word) => {
                let name = self.intern(word);
                let x = self.terms.free_var(name);
                self.done.push(self.terms.var(x));
            }
            Syntax::String(word) => {
                let bytes = self.string(word);
                self.constant(|terms| literals::string(terms, &bytes));
            }
            Syntax::Nil => self.constant(literals::nil),
            Syntax::Cons(head, tail) => {
                self.check(|check| check.enter(Rule::App));
                self.tasks.extend([Task::Cons, Task::Visit(tail), Task::Visit(head)]);
            }
            Syntax::Before(word, body) => {
                self.enter_scope(word, None);
                self.tasks.extend([Task::Before, Task::Visit(body)]);
            }
            Syntax::Abs(binder, body) => {
                self.diagnostics.extend(self.slips.binder(self.text, binder));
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
                self.diagnostics.extend(self.slips.binder(self.text, binder));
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
        if let Binder { var: Some(var), word, used: true, .. } = self.pop_binder() {
            self.check(|check| check.recursive(word));
            let value = self.pop();
            let (fix, step) = (rclc_calculus::y_combinator(self.terms), self.terms.abs(var, value));
            self.done.push(self.terms.app(fix, step));
        }
    }

    fn intern(&mut self, word: Word) -> Name {
        self.terms.names.intern(&name_of(self.text.spelling(word)))
    }

    fn name(&mut self, word: Word) {
        if let Some(node) = self.mention(word) {
            return self.done.push(self.terms.add(node));
        }
        let spelling = self.text.spelling(word);
        match literal::character(spelling) {
            Some((code, _)) => self.constant(|terms| literals::numeral(terms, &code.to_string())),
            None => {
                self.diagnostics.extend(self.slips.numeral(self.text, word));
                self.constant(|terms| literals::numeral(terms, spelling));
            }
        }
    }

    /// What a name means, unless it is a literal.
    fn mention(&mut self, word: Word) -> Option<Node> {
        let (spelling, name) = (self.text.spelling(word), self.intern(word));
        let var = if let Some(&index) = self.innermost.get(&name) {
            let binder = &mut self.binders[index as usize];
            binder.used = true;
            binder.var.unwrap_or_else(|| {
                let error = Diagnostic::error(format!("{} is used before its local definition", quote(spelling)));
                let hint =
                    "a local definition sees itself and the earlier ones; definitions of the file see each other";
                self.report(error.at(self.text.span(word), "").hint(hint));
                self.terms.fresh_var(name)
            })
        } else if let Some(&Global::Defined(def)) = self.globals.get(&name) {
            self.mentions.extend(self.linearity.is_some().then_some((def, word)));
            return Some(Node::Def(def));
        } else if let Some(&Global::Ambiguous(first, second)) = self.globals.get(&name) {
            let error = Diagnostic::error(format!("two imports define {}", quote(spelling)));
            let error = error.at(self.text.span(word), "").at(first, "one").at(second, "the other");
            self.report(error.hint("rename one, or define the name in this file, whose own definitions win"));
            self.terms.fresh_var(name)
        } else if is_digits(spelling) || literal::character(spelling).is_some_and(|(_, end)| end == spelling.len()) {
            return None;
        } else {
            let sight = Sight { text: self.text, terms: self.terms, globals: self.globals };
            let bound = self.binders.iter().rev().map(|binder| binder.name);
            self.diagnostics.extend(self.slips.free_variable(&sight, name, word, bound));
            self.terms.free_var(name)
        };
        self.check(|check| check.occurs(var, word));
        Some(Node::Var(var))
    }

    /// Takes a closed plain term, which in a λ®-term must have its erasures and duplications.
    fn constant(&mut self, build: impl FnOnce(&mut Terms) -> Term) {
        let term = build(self.terms);
        self.done.push(if self.linearity.is_some() { embed(self.terms, term) } else { term });
    }

    fn string(&mut self, word: Word) -> Vec<u8> {
        let start = self.text.place(word).start;
        let bytes = literal::bytes(self.text.spelling(word)).unwrap_or_else(|escape| {
            let place = start + escape.start..start + escape.end;
            let error = Diagnostic::error(format!("{} starts no escape here", quote(&self.text.source[place.clone()])));
            self.report(error.at(self.text.span_of(place), "").hint(literal::ESCAPES));
            Vec::new()
        });
        self.string_bytes += bytes.len();
        if self.string_bytes <= literals::MAX_STRING_BYTES {
            return bytes;
        }
        let message = format!("the strings of a source may hold {} bytes in all", literals::MAX_STRING_BYTES);
        let error = Diagnostic::new(Severity::Limit, message).hint("a program can take a long text as its input");
        self.report(error.at(self.text.span(word), ""));
        Vec::new()
    }

    /// Begins an erasure or a duplication of `word`.
    fn resource(&mut self, word: Word, rule: Rule) -> Var {
        self.check(|check| check.enter(rule));
        let Some(Node::Var(x)) = self.mention(word) else {
            self.check(|check| check.no_variable(word, rule));
            return self.terms.fresh_var_named(self.text.spelling(word));
        };
        x
    }

    fn bind(&mut self, word: Word) -> Var {
        // A printer may append a number to a binder, which a symbol cannot take.
        let spelling = self.text.spelling(word);
        let var = self.terms.fresh_var_named(if is_symbol(spelling) { "op" } else { spelling });
        self.enter_scope(word, Some(var));
        var
    }

    fn enter_scope(&mut self, word: Word, var: Option<Var>) {
        let name = match var {
            Some(var) if word.offset().is_some() => self.terms.name(var),
            _ => self.intern(word),
        };
        let hidden = self.innermost.insert(name, self.binders.len() as u32);
        self.binders.push(Binder { var, name, word, used: false, hidden });
    }

    /// Ends the scope of the innermost binder, which `rule` wants used.
    fn unbind(&mut self, rule: Rule) -> Var {
        let Binder { var, word, .. } = self.pop_binder();
        let var = var.expect("scopes end in order");
        self.check(|check| check.goes_out_of_scope(var, word, rule));
        var
    }

    fn pop_binder(&mut self) -> Binder {
        let binder = self.binders.pop().expect("each scope that ends has begun");
        match binder.hidden {
            Some(index) => self.innermost.insert(binder.name, index),
            None => self.innermost.remove(&binder.name),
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
