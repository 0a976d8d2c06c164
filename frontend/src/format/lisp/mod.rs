//! Lisp: `(define (f x) …)`, `(lambda (x y) …)`, `let`, `if` and calls, all of them curried.
//!
//! The text is first read as S-expressions, and those become the tree.

mod data;

use std::sync::LazyLock;

use rclc_calculus::grow;
use rustc_hash::{FxHashMap, FxHashSet};

use self::data::{Datum, read};
use super::lam::can_be_named;
use crate::diagnostic::{Diagnostic, Setting, enough, quote};
use crate::syntax::{Context, Expr, Import, Item, ItemKind, Parsed, Phrase, Syntax, Text, Tree, Word};
use crate::syntax::{is_digits, is_name, is_name_char};
use crate::{SourceFormat, clean};

/// The special forms of Scheme and Common Lisp that the λ-calculus has nothing for.
const FOREIGN: &str = "cond case when unless begin progn do set! setq setf quasiquote define-syntax defmacro struct \
    match display displayln write print newline delay force";
/// The special forms that are read.
const KNOWN: &str = "define defun defvar defparameter lambda λ \\ let let* letrec if funcall quote import require load \
    include provide";
/// The names that `.lam` would read as something else.
const KEYWORDS: [&str; 5] = ["let", "in", "infix", "infixl", "infixr"];
/// In Lisp these take any number of arguments.
const VARIADIC: [&str; 4] = ["+", "-", "*", "/"];
const DEFINITION: &str = "a definition is written `(define name term)` or `(define (name x y) term)`";
const LAMBDA: &str = "an abstraction is written `(lambda (x y) term)`";
const LET: &str = "local definitions are written `(let ((a M) (b N)) term)`";

type Result<T> = std::result::Result<T, Diagnostic>;

pub(super) fn parse<'a>(text: Text<'a>, context: &mut dyn Context, diagnostics: &mut Vec<Diagnostic>) -> Parsed<'a> {
    let (mut items, mut imports) = (Vec::new(), Vec::new());
    let (data, top) = read(&text).unwrap_or_else(|error| {
        diagnostics.push(error);
        Default::default()
    });
    let mut forms = Forms::new(text, &data, &top);
    for datum in &top {
        match forms.item(datum, &mut imports) {
            Ok(kind) => items.extend(kind.map(|kind| Item { kind, span: forms.text.span_of(datum.place()) })),
            Err(error) if !enough(diagnostics) => diagnostics.push(error),
            Err(_) => break,
        }
    }
    diagnostics.append(&mut forms.warnings);
    context.import(&imports, &[]);
    Parsed { text: forms.text, tree: forms.tree, items, fixities: Vec::new() }
}

/// The special form that an atom names, in either letter case, as Common Lisp has it.
fn special(atom: &str) -> Option<&'static str> {
    static FORMS: LazyLock<FxHashSet<&str>> =
        LazyLock::new(|| KNOWN.split_whitespace().chain(FOREIGN.split_whitespace()).collect());
    let in_capitals = atom.len() < 16 && !atom.contains(|c: char| c.is_ascii_lowercase());
    FORMS.get(atom).or_else(|| in_capitals.then(|| FORMS.get(&*atom.to_ascii_lowercase()))?).copied()
}

/// Gives S-expressions their meaning.
struct Forms<'a, 'd> {
    text: Text<'a>,
    data: &'d [Datum],
    tree: Tree,
    /// The special forms and arithmetic signs that a definition or a binder in scope hides.
    hidden: Vec<&'a str>,
    warnings: Vec<Diagnostic>,
    /// The atoms in the source, and the names that have been made for those that are none.
    taken: FxHashSet<String>,
    renamed: FxHashMap<&'a str, String>,
}

impl<'a, 'd> Forms<'a, 'd> {
    fn new(text: Text<'a>, data: &'d [Datum], top: &'d [Datum]) -> Self {
        let (tree, hidden, warnings, taken, renamed) = Default::default();
        let mut forms = Self { text, data, tree, hidden, warnings, taken, renamed };
        for datum in data.iter().chain(top) {
            if let Some(atom) = forms.atom(datum).filter(|&atom| !forms.taken.contains(atom)) {
                forms.taken.insert(atom.trim_start_matches('\'').into());
            }
        }
        forms.hide_defined(top);
        forms
    }

    fn hide(&mut self, name: &Datum) {
        let is_special = |atom: &&str| special(atom).is_some() || VARIADIC.contains(atom);
        let atom = self.atom(name).filter(|atom| is_special(atom) && !self.hidden.contains(atom));
        self.hidden.extend(atom);
    }

    /// Brings the names of the definitions among `data` into scope.
    fn hide_defined(&mut self, data: &'d [Datum]) {
        for datum in data {
            if let Some(("define" | "defun" | "defvar" | "defparameter", [head, ..])) = self.form(datum) {
                let mut head = head;
                while let Some([inner, ..]) = self.list(head) {
                    head = inner;
                }
                self.hide(head);
            }
        }
    }

    /// Ends the scope of the names that `read` binds.
    fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.hidden.len();
        let result = grow(|| read(self));
        self.hidden.truncate(outside);
        result
    }

    fn atom(&self, datum: &Datum) -> Option<&'a str> {
        datum.elements.is_none().then(|| &self.text.source[datum.place()])
    }

    fn list(&self, datum: &Datum) -> Option<&'d [Datum]> {
        datum.elements.as_ref().map(|elements| &self.data[elements.start as usize..elements.end as usize])
    }

    /// The word that heads a list, if it is a special form, and the other elements.
    fn form(&self, datum: &Datum) -> Option<(&'static str, &'d [Datum])> {
        let (head, rest) = self.list(datum)?.split_first()?;
        Some((special(self.atom(head).filter(|word| !self.hidden.contains(word))?)?, rest))
    }

    fn error(&self, datum: &Datum, message: impl Into<String>, hint: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.text.span_of(datum.place()), "").hint(hint)
    }

    fn item(&mut self, datum: &Datum, imports: &mut Vec<Import>) -> Result<Option<ItemKind>> {
        let phrase = |expr| Phrase { expr, linear: false };
        match self.form(datum) {
            Some(("import" | "require" | "load" | "include", targets)) => {
                for target in targets {
                    let hint = "write `(import std)` or `(import \"lib.scm\")`";
                    let written =
                        self.atom(target).ok_or_else(|| self.error(target, "expected a library or a path", hint))?;
                    let (span, is_file) = (self.text.span_of(target.place()), written.starts_with('"'));
                    imports.push(Import { target: written.trim_matches('"').into(), is_file, span });
                }
                Ok(None)
            }
            // Every definition is offered to those that import the file.
            Some(("provide", _)) => Ok(None),
            Some((word @ ("define" | "defun" | "defvar" | "defparameter"), rest)) => {
                let (name, parameters, value) = self.scoped(|forms| forms.definition(datum, word, rest))?;
                Ok(Some(ItemKind::Definition { name, parameters, body: Some(phrase(value)) }))
            }
            _ => Ok(Some(ItemKind::Query(phrase(self.term(datum)?), None))),
        }
    }

    /// The name, the number of parameters and the value.
    fn definition(&mut self, whole: &Datum, word: &str, rest: &'d [Datum]) -> Result<(Word, usize, Expr)> {
        let (mut head, mut lists, body) = match (word, rest) {
            ("defun", [name, parameters, body @ ..]) => (name, vec![self.parameters(parameters)], body),
            (_, [head, body @ ..]) => (head, Vec::new(), body),
            _ => return Err(self.error(whole, "this definition has no name", DEFINITION)),
        };
        // `(define ((f x) y) …)`
        while let Some([inner, parameters @ ..]) = self.list(head) {
            lists.push(parameters);
            head = inner;
        }
        let name = self.name(head, DEFINITION)?;
        let parameters = self.names(lists.into_iter().rev().flatten(), DEFINITION)?;
        let body = self.body(whole, body, DEFINITION)?;
        Ok((name, parameters.len(), self.tree.abstract_over(&parameters, body)))
    }

    /// Books on the λ-calculus write `(lambda x M)` for one binder.
    fn parameters(&self, datum: &'d Datum) -> &'d [Datum] {
        self.list(datum).unwrap_or(std::slice::from_ref(datum))
    }

    /// Local definitions, and then one term.
    fn body(&mut self, whole: &Datum, data: &'d [Datum], hint: &str) -> Result<Expr> {
        let (last, locals) = data.split_last().ok_or_else(|| self.error(whole, "a term is missing here", hint))?;
        let mut bindings = Vec::new();
        self.hide_defined(locals);
        for local in locals {
            // A string there documents the function.
            if self.atom(local).is_some_and(|atom| atom.starts_with('"')) {
                continue;
            }
            let Some(("define", rest)) = self.form(local) else {
                return Err(self.error(last, "only one term can stand here", hint));
            };
            let (name, _, value) = self.scoped(|forms| forms.definition(local, "define", rest))?;
            bindings.push((name, value));
        }
        let body = self.term(last)?;
        Ok(self.tree.bind_group(bindings, body))
    }

    fn term(&mut self, datum: &Datum) -> Result<Expr> {
        let Some(list) = self.list(datum) else { return self.constant(datum) };
        self.scoped(|forms| forms.compound(datum, list))
    }

    fn compound(&mut self, datum: &Datum, list: &'d [Datum]) -> Result<Expr> {
        match (self.form(datum), list) {
            (Some(("lambda" | "λ" | "\\", [parameters, body @ ..])), _) => {
                let parameters = self.names(self.parameters(parameters), LAMBDA)?;
                let body = self.body(datum, body, LAMBDA)?;
                Ok(self.tree.abstract_over(&parameters, body))
            }
            (Some((word @ ("let" | "let*" | "letrec"), [bindings, body @ ..])), _) => {
                self.local(datum, word, bindings, body)
            }
            (Some(("if", [test, branches @ ..])), _) if branches.len() == 2 => self.call(test, branches),
            (Some(("funcall", [function, arguments @ ..])), _) => self.call(function, arguments),
            (Some(("quote", [name])), _) => {
                self.name(name, "only a name can be quoted").map(|name| self.tree.add(Syntax::Free(name)))
            }
            (Some(("lambda" | "λ", _)), _) => Err(self.error(datum, "this abstraction has no binders", LAMBDA)),
            (Some(("if", _)), _) => Err(self.error(datum, "`if` takes three terms", "write `(if c a b)`")),
            (Some(("define" | "defun", _)), _) => Err(self.error(datum, "a definition is no term", DEFINITION)),
            (Some((word, _)), _) if FOREIGN.split_whitespace().any(|form| form == word) => {
                let hint = "there are only `define`, `lambda`, `let`, `let*`, `letrec`, `if` and calls; a term at the top is printed";
                Err(self.error(&list[0], format!("the λ-calculus has no {}", quote(word)), hint))
            }
            (_, [word, parameters, _, ..])
                if self.atom(word) == Some("fn") && self.text.source[parameters.place()].starts_with('[') =>
            {
                Err(self.error(word, "`fn` is no special form here", LAMBDA))
            }
            (_, [function, arguments @ ..]) => self.call(function, arguments),
            (_, []) => Err(self.error(datum, "`()` is no term", "after `(import std)`, the empty list is `nil`")),
        }
    }

    fn call(&mut self, function: &Datum, arguments: &[Datum]) -> Result<Expr> {
        let sign = self.atom(function).filter(|atom| VARIADIC.contains(atom) && !self.hidden.contains(atom));
        if let Some(sign) = sign.filter(|_| arguments.len() > 2 && self.warnings.len() < 10) {
            let warning =
                Diagnostic::warning(format!("`{sign}` takes two terms, and its result is applied to the rest"));
            let hint = format!("write `({sign} ({sign} a b) c)`, or `(({sign} a b) c)` if that is meant");
            self.warnings.push(warning.at(self.text.span_of(function.place()), "").hint(hint));
        }
        arguments.iter().try_fold(self.term(function)?, |function, argument| {
            self.term(argument).map(|argument| self.tree.apply(function, argument))
        })
    }

    fn local(&mut self, whole: &Datum, word: &str, list: &Datum, body: &'d [Datum]) -> Result<Expr> {
        let written = self.list(list).ok_or_else(|| self.error(list, "expected a list of bindings", LET))?;
        let (mut bindings, mut names) = (Vec::new(), Vec::new());
        for binding in written {
            let Some([name, value]) = self.list(binding) else {
                return Err(self.error(binding, "expected a name and a term", LET));
            };
            if word == "letrec" {
                self.hide(name);
            }
            bindings.push((self.name(name, LET)?, self.term(value)?));
            if word == "let" { names.push(name) } else { self.hide(name) }
        }
        names.into_iter().for_each(|name| self.hide(name));
        let (body, tree) = (self.body(whole, body, LET)?, &mut self.tree);
        Ok(match word {
            "letrec" => tree.bind_group(bindings, body),
            "let*" => bindings.into_iter().rfold(body, |body, (name, value)| {
                let function = tree.abstract_over(&[name], body);
                tree.apply(function, value)
            }),
            _ => {
                let (names, values): (Vec<_>, Vec<_>) = bindings.into_iter().unzip();
                values.into_iter().fold(tree.abstract_over(&names, body), |function, value| tree.apply(function, value))
            }
        })
    }

    fn constant(&mut self, datum: &Datum) -> Result<Expr> {
        let (place, atom) = (datum.place(), &self.text.source[datum.place()]);
        let node = match atom {
            "#t" | "#true" | "#f" | "#false" => {
                let binders = ["t", "f"].map(|name| self.text.respell(place.clone(), name));
                return Ok(self.tree.abstract_over(&binders, binders[usize::from(atom.starts_with("#f"))].into()));
            }
            _ if atom.starts_with('"') => Syntax::String(self.text.word(place)),
            _ if atom.starts_with("#'") && atom.len() > 2 => {
                let name = Datum { place: datum.place.start + 2..datum.place.end, elements: None };
                return self.name(&name, "only a name can follow `#'`").map(Expr::from);
            }
            // What looks like a character literal has not been made plain, and would print as a name that changes.
            _ if atom.starts_with('\'') && clean(atom[1..].into()) != atom[1..] => {
                return Err(self.error(datum, "only a name can be quoted", "Lisp has no character literals here"));
            }
            _ if atom.starts_with('\'') && atom.len() > 1 && !is_digits(&atom[1..]) => {
                let name = Datum { place: datum.place.start + 1..datum.place.end, elements: None };
                Syntax::Free(self.name(&name, "only a name can be quoted")?)
            }
            _ => return self.name(datum, "a term is a name, a numeral, an abstraction or a call").map(Expr::from),
        };
        Ok(self.tree.add(node))
    }

    /// Binders, which come into scope.
    fn names(&mut self, data: impl IntoIterator<Item = &'d Datum>, hint: &str) -> Result<Vec<Word>> {
        data.into_iter().map(|datum| self.name(datum, hint).inspect(|_| self.hide(datum))).collect()
    }

    /// A name that `.lam` could not spell, such as `church->int`, gets one that it can, so that results read back.
    fn name(&mut self, datum: &Datum, hint: &str) -> Result<Word> {
        let atom = self.atom(datum).ok_or_else(|| self.error(datum, "expected a name, found a list", hint))?;
        if (is_name(atom) && !atom.starts_with('\'') && !KEYWORDS.contains(&atom)) || can_be_named(atom) {
            return Ok(self.text.word(datum.place()));
        }
        let is_number = atom.parse::<f64>().is_ok() && atom.contains(|c: char| c.is_ascii_digit());
        if atom.contains(['\\', 'λ', '.']) && !is_number {
            let hint = format!("{LAMBDA}; for `\\x. M`, {}", Setting::Format(SourceFormat::Lam));
            return Err(self.error(datum, format!("unexpected {}", quote(atom)), hint));
        }
        if is_number || atom.starts_with(['#', '\'', '`', ',', '"', '&']) || atom.contains(char::is_control) {
            return Err(self.error(
                datum,
                format!("expected a name, found {}", quote(&atom.escape_debug().to_string())),
                hint,
            ));
        }
        let name = self.renamed.entry(atom).or_insert_with(|| {
            let stem: String =
                atom.replace("->", "_to_").chars().map(|c| if is_name_char(c) { c } else { '_' }).collect();
            let numbered = (self.taken.len()..).map(|number| format!("{stem}_{number}"));
            let mut names = [format!("{stem}_")].into_iter().chain(numbered);
            let is_new = |name: &String| !KEYWORDS.contains(&&**name) && self.taken.insert(name.clone());
            [stem.clone()].into_iter().chain(&mut names).find(is_new).expect("the numbers do not end")
        });
        Ok(self.text.respell(datum.place(), name))
    }
}
