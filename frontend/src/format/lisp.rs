//! Lisp: `(define (f x) …)`, `(lambda (x y) …)`, `let`, `if` and calls, all of them curried.
//!
//! The text is first read as S-expressions, and those become the tree.

use std::ops::Range;

use rclc_calculus::grow;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::SourceFormat;
use crate::diagnostic::{Diagnostic, Setting, enough, quote};
use crate::syntax::{
    self, Context, Expr, Import, Item, ItemKind, MAX_NESTING, Parsed, Phrase, Syntax, Text, Tree, Word,
};
use crate::syntax::{is_digits, is_name, is_name_char, is_symbol, literal};

/// The special forms of Scheme and Common Lisp that the λ-calculus has nothing for.
const FOREIGN: &str = "cond case when unless begin progn do set! setq setf quasiquote define-syntax defmacro struct \
    match display displayln write print newline delay force";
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
    context.import(&imports, &[]);
    Parsed { text: forms.text, tree: forms.tree, items, fixities: Vec::new() }
}

/// An S-expression.
#[derive(Clone)]
struct Datum {
    place: Range<u32>,
    /// Where the elements of a list are among all data.
    elements: Option<Range<u32>>,
}

impl Datum {
    fn place(&self) -> Range<usize> {
        self.place.start as usize..self.place.end as usize
    }
}

/// The elements of all lists, and the data at the top.
fn read(text: &Text) -> Result<(Vec<Datum>, Vec<Datum>)> {
    let error = |message: &str, at: usize| Diagnostic::error(message).at(text.span_of(at..at + 1), "");
    let (mut data, mut pending) = (Vec::new(), Vec::new());
    // For each open list, its offset and where its elements start. For each `#;`, how many lists are open at it.
    let (mut open, mut ignored) = (Vec::<(usize, usize)>::new(), Vec::new());
    let mut at = 0;
    while let Some(c) = text.source[at..].chars().next() {
        let (start, rest) = (at, &text.source[at..]);
        at += c.len_utf8();
        let datum = match c {
            _ if c.is_whitespace() => continue,
            _ if c == ';' || rest.starts_with("#!") || rest.starts_with("#lang ") => {
                at = start + rest.find('\n').unwrap_or(rest.len());
                continue;
            }
            '#' if rest.starts_with("#|") => {
                let unclosed = || error("this comment is never closed", start).hint("it ends at `|#`");
                at = start + syntax::nested_length(rest, b"#|", b"|#").ok_or_else(unclosed)?;
                continue;
            }
            '#' if rest.starts_with("#;") => {
                ignored.push(open.len());
                at += 1;
                continue;
            }
            '(' | '[' if open.len() == MAX_NESTING => return Err(syntax::too_deep(text.span_of(start..at))),
            '(' | '[' => {
                open.push((start, pending.len()));
                continue;
            }
            ')' | ']' => {
                let unopened = || error(&format!("this `{c}` closes nothing"), start).hint("remove it");
                let (opener, first) = open.pop().ok_or_else(unopened)?;
                if text.source[opener..].starts_with('(') != (c == ')') {
                    let error =
                        error(&format!("this `{c}` does not match"), start).hint("`(` ends at `)`, and `[` at `]`");
                    return Err(error.at(text.span_of(opener..opener + 1), "opened here"));
                }
                while ignored.pop_if(|depth| *depth > open.len()).is_some() {}
                let elements = data.len() as u32..(data.len() + pending.len() - first) as u32;
                data.extend(pending.drain(first..));
                Datum { place: opener as u32..at as u32, elements: Some(elements) }
            }
            _ => {
                let unclosed =
                    || error("this string is never closed", start).hint("it ends at a `\"` on the same line");
                at = start
                    + if c == '"' { literal::string_length(rest).ok_or_else(unclosed)? } else { atom_length(rest) };
                Datum { place: start as u32..at as u32, elements: None }
            }
        };
        if ignored.pop_if(|depth| *depth == open.len()).is_none() {
            pending.push(datum);
        }
    }
    match open.last() {
        Some(&(opener, _)) => Err(error("this list is never closed", opener).hint("add the missing `)`")),
        None => Ok((data, pending)),
    }
}

fn atom_length(text: &str) -> usize {
    text.find(|c: char| c.is_whitespace() || "()[];\"".contains(c)).unwrap_or(text.len())
}

/// Gives S-expressions their meaning.
struct Forms<'a, 'd> {
    text: Text<'a>,
    data: &'d [Datum],
    tree: Tree,
    /// What the source defines or binds anywhere. None of it is a special form.
    own: FxHashSet<&'a str>,
    /// The atoms in the source, and the names that have been made for those that are none.
    taken: FxHashSet<String>,
    renamed: FxHashMap<&'a str, String>,
}

impl<'a, 'd> Forms<'a, 'd> {
    fn new(text: Text<'a>, data: &'d [Datum], top: &'d [Datum]) -> Self {
        let (tree, own, taken, renamed) = Default::default();
        let mut forms = Self { text, data, tree, own, taken, renamed };
        for datum in data.iter().chain(top) {
            if let Some(atom) = forms.atom(datum).filter(|&atom| !forms.taken.contains(atom)) {
                forms.taken.insert(atom.trim_start_matches('\'').into());
            }
            let Some([head, names, ..]) = forms.list(datum) else { continue };
            let names = forms.list(names).unwrap_or(std::slice::from_ref(names));
            let first = |binding| forms.list(binding).and_then(<[_]>::first);
            let names: Vec<_> = match forms.atom(head) {
                Some("define" | "defun" | "lambda" | "λ") => names.iter().collect(),
                Some("let" | "let*" | "letrec") => names.iter().filter_map(first).collect(),
                _ => continue,
            };
            let names: Vec<_> = names.into_iter().filter_map(|name| forms.atom(name)).collect();
            forms.own.extend(names);
        }
        forms
    }

    fn atom(&self, datum: &Datum) -> Option<&'a str> {
        datum.elements.is_none().then(|| &self.text.source[datum.place()])
    }

    fn list(&self, datum: &Datum) -> Option<&'d [Datum]> {
        datum.elements.as_ref().map(|elements| &self.data[elements.start as usize..elements.end as usize])
    }

    /// The word that heads a list, if it may be a special form, and the other elements.
    fn form(&self, datum: &Datum) -> Option<(&'a str, &'d [Datum])> {
        let (head, rest) = self.list(datum)?.split_first()?;
        Some((self.atom(head).filter(|word| !self.own.contains(word))?, rest))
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
                let (name, parameters, value) = self.definition(datum, word, rest)?;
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
        for local in locals {
            let Some(("define", rest)) = self.form(local) else {
                return Err(self.error(last, "only one term can stand here", hint));
            };
            let (name, _, value) = grow(|| self.definition(local, "define", rest))?;
            bindings.push((name, value));
        }
        let body = self.term(last)?;
        Ok(self.tree.bind_group(bindings, body))
    }

    fn term(&mut self, datum: &Datum) -> Result<Expr> {
        let Some(list) = self.list(datum) else { return self.constant(datum) };
        grow(|| match (self.form(datum), list) {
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
            (_, [function, arguments @ ..]) => self.call(function, arguments),
            (_, []) => Err(self.error(datum, "`()` is no term", "after `(import std)`, the empty list is `nil`")),
        })
    }

    fn call(&mut self, function: &Datum, arguments: &[Datum]) -> Result<Expr> {
        arguments.iter().try_fold(self.term(function)?, |function, argument| {
            self.term(argument).map(|argument| self.tree.apply(function, argument))
        })
    }

    fn local(&mut self, whole: &Datum, word: &str, list: &Datum, body: &'d [Datum]) -> Result<Expr> {
        let written = self.list(list).ok_or_else(|| self.error(list, "expected a list of bindings", LET))?;
        let mut bindings = Vec::new();
        for binding in written {
            let Some([name, value]) = self.list(binding) else {
                return Err(self.error(binding, "expected a name and a term", LET));
            };
            bindings.push((self.name(name, LET)?, self.term(value)?));
        }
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
            _ if atom.starts_with('\'') && atom.len() > 1 && !is_digits(&atom[1..]) => {
                let name = Datum { place: datum.place.start + 1..datum.place.end, elements: None };
                Syntax::Free(self.name(&name, "only a name can be quoted")?)
            }
            _ => return self.name(datum, "a term is a name, a numeral, an abstraction or a call").map(Expr::from),
        };
        Ok(self.tree.add(node))
    }

    fn names(&mut self, data: impl IntoIterator<Item = &'d Datum>, hint: &str) -> Result<Vec<Word>> {
        data.into_iter().map(|datum| self.name(datum, hint)).collect()
    }

    /// A name that `.lam` could not spell, such as `church->int`, gets one that it can, so that results read back.
    fn name(&mut self, datum: &Datum, hint: &str) -> Result<Word> {
        let atom = self.atom(datum).ok_or_else(|| self.error(datum, "expected a name, found a list", hint))?;
        if (is_name(atom) && !atom.starts_with('\'') && !matches!(atom, "let" | "in"))
            || (is_symbol(atom) && atom != "=")
        {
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
            let is_new = |name: &String| !matches!(&**name, "let" | "in") && self.taken.insert(name.clone());
            [stem.clone()].into_iter().chain(&mut names).find(is_new).expect("the numbers do not end")
        });
        Ok(self.text.respell(datum.place(), name))
    }
}
