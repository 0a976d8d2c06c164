//! Terms with names, as the parser reads them or as the paper sets them.

use std::collections::HashMap;
use std::fmt::{self, Write};
use std::ops::Range;

use super::labels::Labels;
use crate::index_map::IndexMap;
use crate::{Def, Name, Node, Program, Term, Terms, Var, free_vars};

/// The symbols that a term is written with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    /// `λx. x ⊙ y`
    #[default]
    Unicode,
    /// `\x. x <> y`
    Ascii,
    /// The paper's, for LaTeX's mathematics mode.
    Latex,
}

impl Notation {
    /// [`Notation::Ascii`] if `ascii`, and otherwise [`Notation::Unicode`].
    pub fn plain(ascii: bool) -> Self {
        if ascii { Self::Ascii } else { Self::Unicode }
    }

    fn write_name(self, out: &mut impl Write, name: &str) -> fmt::Result {
        match self {
            Self::Latex => super::latex::write_name(out, name),
            Self::Unicode | Self::Ascii => out.write_str(name),
        }
    }

    pub(super) fn symbols(self) -> &'static Symbols {
        match self {
            Self::Unicode => &UNICODE,
            Self::Ascii => &Symbols { lambda: "\\", erasure: " <> ", ..UNICODE },
            Self::Latex => &Symbols {
                lambda: "\\lambda ",
                between_binders: ".\\lambda ",
                dot: ".",
                space: "\\,",
                erasure: " \\odot ",
                duplication: [" <^{", "}_{", "} "],
            },
        }
    }
}

pub(super) struct Symbols {
    pub lambda: &'static str,
    between_binders: &'static str,
    dot: &'static str,
    pub space: &'static str,
    pub erasure: &'static str,
    duplication: [&'static str; 3],
}

const UNICODE: Symbols = Symbols {
    lambda: "λ",
    between_binders: " ",
    dot: ". ",
    space: " ",
    erasure: " ⊙ ",
    duplication: [" <", ",", "> "],
};

/// A term that is ready for `{}`. Unless it is LaTeX, the text parses back to the same term.
#[derive(Clone, Copy)]
pub struct Show<'a> {
    terms: &'a Terms,
    term: Term,
    notation: Notation,
    symbols: &'static Symbols,
    naming: Naming<'a>,
    mark: Option<(Term, [&'a str; 2])>,
}

/// Where the names come from.
#[derive(Clone, Copy)]
enum Naming<'a> {
    /// Binders get numbers where they clash, and definitions have the names of the program, if there is one.
    Numbered(Option<&'a Program>),
    /// Binders keep their spellings, and definitions have these names.
    Verbatim(&'a IndexMap<Def, Name>),
}

/// Prints any term, λ or λ®. To print definitions by their names, use [`Program::show`].
pub fn show(terms: &Terms, term: Term) -> Show<'_> {
    Show { terms, term, notation: Notation::Unicode, symbols: &UNICODE, naming: Naming::Numbered(None), mark: None }
}

impl Program {
    /// Prints a term of this program, with the names of the definitions in it.
    pub fn show(&self, term: Term) -> Show<'_> {
        Show { naming: Naming::Numbered(Some(self)), ..show(&self.terms, term) }
    }
}

impl<'a> Show<'a> {
    /// Writes in `notation`.
    pub fn notation(self, notation: Notation) -> Self {
        Self { notation, symbols: notation.symbols(), ..self }
    }

    /// Writes an abstraction as Haskell does: `\x -> M`.
    pub fn haskell(self) -> Self {
        Self { notation: Notation::Ascii, symbols: &Symbols { lambda: "\\", dot: " -> ", ..UNICODE }, ..self }
    }

    /// Prints another term of the same arena, in the same way.
    pub fn subterm(self, term: Term) -> Self {
        Self { term, ..self }
    }

    /// Keeps the spellings of all variables. The text reads back only if no binder takes another's name.
    pub(crate) fn verbatim(self, definitions: &'a IndexMap<Def, Name>) -> Self {
        Self { naming: Naming::Verbatim(definitions), ..self }
    }

    /// The bytes of the text that each subterm takes, without its parentheses.
    ///
    /// In `λx y. M` the inner abstraction starts at `y`.
    pub fn spans(&self) -> HashMap<Term, Range<usize>> {
        let mut spans = HashMap::new();
        self.print(&mut String::new(), Some(&mut spans)).expect("a string takes any text");
        spans
    }

    fn print(&self, out: &mut dyn Write, spans: Option<&mut HashMap<Term, Range<usize>>>) -> fmt::Result {
        let (pending, out) = (vec![Task::Term(self.term, Place::Body)], Counted { out, bytes: 0 });
        Printer { show: self, symbols: self.symbols, labels: self.labels(), pending, out, spans }.run()
    }

    /// Writes `\` and `<>` if `ascii`.
    pub fn ascii(self, ascii: bool) -> Self {
        self.notation(Notation::plain(ascii))
    }

    /// Writes the two texts of `around` before and after `subterm`.
    pub fn mark(self, subterm: Term, around: [&'a str; 2]) -> Self {
        Self { mark: Some((subterm, around)), ..self }
    }

    /// The text of a definition or a numeral.
    pub(super) fn constant(&self, node: Node) -> Option<String> {
        let text = |name| self.terms.names.text(name).to_owned();
        match (node, self.naming) {
            (Node::Def(def), Naming::Numbered(Some(program))) => Some(text(program.definitions[def].name)),
            (Node::Def(def), Naming::Verbatim(names)) if names.contains_key(&def) => Some(text(names[&def])),
            (Node::Def(def), _) => Some(def.to_string()),
            (Node::Numeral(numeral), _) => Some(numeral.value().to_string()),
            _ => None,
        }
    }

    /// The labels at the top of the term, where only its constants and free variables are taken.
    pub(super) fn labels(&self) -> Labels<'a> {
        if let Naming::Verbatim(_) = self.naming {
            return Labels::new(self.terms, true);
        }
        let mut labels = Labels::new(self.terms, false);
        for text in self.terms.subterms(self.term).filter_map(|term| self.constant(self.terms[term])) {
            labels.reserve(&text);
        }
        // The program's own free variables go first, since their spelling is their identity.
        let (global, local): (Vec<_>, Vec<_>) =
            free_vars(self.terms, self.term).into_iter().partition(|&x| self.terms.is_free_var(x));
        global.into_iter().for_each(|x| labels.reserve(self.terms.spelling(x)));
        local.into_iter().for_each(|x| labels.bind(x));
        labels
    }
}

impl fmt::Display for Show<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.print(out, None)
    }
}

/// Where a subterm stands, from the loosest place to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Body,
    Function,
    Operand,
}

enum Task<'a> {
    Term(Term, Place),
    Text(&'a str),
    Label(Box<str>),
    Unbind(Var),
    /// The end of a subterm that started at this byte.
    End(Term, usize),
}

/// A writer that knows how far it has got.
struct Counted<'a> {
    out: &'a mut dyn Write,
    bytes: usize,
}

impl Write for Counted<'_> {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.bytes += text.len();
        self.out.write_str(text)
    }
}

struct Printer<'a, 'f> {
    show: &'a Show<'a>,
    symbols: &'static Symbols,
    labels: Labels<'a>,
    /// What is still to be done, the next thing last.
    pending: Vec<Task<'a>>,
    out: Counted<'f>,
    spans: Option<&'f mut HashMap<Term, Range<usize>>>,
}

impl<'a> Printer<'a, '_> {
    fn run(&mut self) -> fmt::Result {
        while let Some(task) = self.pending.pop() {
            match task {
                Task::Term(term, place) => self.term(term, place)?,
                Task::Text(text) => self.out.write_str(text)?,
                Task::Label(label) => self.show.notation.write_name(&mut self.out, &label)?,
                Task::Unbind(x) => self.labels.unbind(x),
                Task::End(term, start) => _ = self.spans.as_mut().map(|it| it.insert(term, start..self.out.bytes)),
            }
        }
        Ok(())
    }

    fn term(&mut self, term: Term, place: Place) -> fmt::Result {
        let node = self.show.terms[term];
        let tightest = match node {
            Node::Abs(..) | Node::Era(..) | Node::Dup(..) => Place::Body,
            Node::App(..) => Place::Function,
            _ => Place::Operand,
        };
        if place > tightest {
            self.enclose(["(", ")"])?;
        }
        if let Some(around) = self.mark(term) {
            self.enclose(around)?;
        }
        self.start(term);
        match node {
            Node::Var(x) => self.variable(x, "")?,
            Node::Abs(x, body) => self.abstraction(x, body)?,
            Node::App(m, n) => {
                self.then([
                    Task::Term(m, Place::Function),
                    Task::Text(self.symbols.space),
                    Task::Term(n, Place::Operand),
                ]);
            }
            Node::Era(x, body) => {
                self.variable(x, self.symbols.erasure)?;
                self.then([Task::Term(body, Place::Body)]);
            }
            Node::Dup(x, y, z, body) => {
                let [open, between, close] = self.symbols.duplication;
                self.variable(x, open)?;
                self.binder(y, between)?;
                self.binder(z, close)?;
                self.then([Task::Term(body, Place::Body)]);
            }
            Node::Sub(m, n, x) => {
                self.labels.bind(x);
                self.then([Task::Text("/"), Task::Label(self.labels.label(x).into()), Task::Text("]")]);
                self.then([
                    Task::Term(m, Place::Operand),
                    Task::Unbind(x),
                    Task::Text("["),
                    Task::Term(n, Place::Body),
                ]);
            }
            Node::Def(_) | Node::Numeral(_) => {
                self.show.notation.write_name(&mut self.out, &self.show.constant(node).unwrap_or_default())?
            }
        }
        Ok(())
    }

    fn abstraction(&mut self, mut x: Var, mut body: Term) -> fmt::Result {
        self.out.write_str(self.symbols.lambda)?;
        while let (Node::Abs(next, inner), None) = (self.show.terms[body], self.mark(body)) {
            self.binder(x, self.symbols.between_binders)?;
            self.start(body);
            (x, body) = (next, inner);
        }
        self.binder(x, self.symbols.dot)?;
        self.then([Task::Term(body, Place::Body)]);
        Ok(())
    }

    fn start(&mut self, term: Term) {
        if self.spans.is_some() {
            self.then([Task::End(term, self.out.bytes)]);
        }
    }

    fn mark(&self, term: Term) -> Option<[&'a str; 2]> {
        self.show.mark.and_then(|(marked, around)| (marked == term).then_some(around))
    }

    /// Schedules `tasks`, in their order, ahead of all that is pending.
    fn then<const N: usize>(&mut self, tasks: [Task<'a>; N]) {
        self.pending.extend(tasks.into_iter().rev());
    }

    fn enclose(&mut self, [before, after]: [&'a str; 2]) -> fmt::Result {
        self.then([Task::Text(after)]);
        self.out.write_str(before)
    }

    fn binder(&mut self, x: Var, after: &str) -> fmt::Result {
        self.labels.bind(x);
        self.then([Task::Unbind(x)]);
        self.variable(x, after)
    }

    fn variable(&mut self, x: Var, after: &str) -> fmt::Result {
        self.show.notation.write_name(&mut self.out, self.labels.label(x))?;
        self.out.write_str(after)
    }
}
