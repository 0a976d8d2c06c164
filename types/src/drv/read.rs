//! From the lines of one derivation to a [`Derivation`].
//!
//! Each line spells out its own term, and the checker compares terms by index. So a premise whose term is the
//! right part of its conclusion's, up to the names of bound variables, is given that very part. Any other keeps
//! its own term, and the checker refuses it.

use std::ops::Range;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use rclc_calculus::{Name, Term, Terms, Var, free_vars};

use super::scan::{Abbreviations, Scanner, TypeParser};
use super::{Error, Mistake, ParseTerm};
use crate::{Basis, Derivation, Intersections, Line, Rule, Strict, Type, Types};

/// Where the parts of a line stand.
#[derive(Clone, Default)]
pub(super) struct Places {
    pub rule: Range<usize>,
    pub basis: Range<usize>,
    pub term: Range<usize>,
    pub ty: Range<usize>,
}

/// A derivation as it was written.
pub(super) struct Written {
    pub terms: Terms,
    pub types: Types,
    pub derivation: Derivation,
    pub places: SecondaryMap<Line, Places>,
}

/// What a line calls the free variables of its term.
type Scope = FxHashMap<Name, Var>;

/// A line whose premises are still being read.
struct Open {
    indent: usize,
    rule: Rule,
    term: Term,
    ty: Strict,
    basis: Basis,
    scope: Scope,
    places: Places,
    premises: Vec<Line>,
}

/// Reads the judgements, each with its indentation, and the `where` lines of one derivation.
pub(super) fn read<E>(
    text: &str,
    judgements: &[(usize, Scanner)],
    abbreviations: &[Scanner],
    intersections: Intersections,
    parse_term: ParseTerm<E>,
) -> Result<Written, Error<E>> {
    let mut types = Types::new(intersections);
    let abbreviations = super::abbreviations::read(abbreviations, &mut types)?;
    let (terms, derivation, places) = Default::default();
    let written = Written { terms, types, derivation, places };
    let mut reader = Reader { text, written, abbreviations, open: Vec::new() };
    for &(indent, scanner) in judgements {
        reader.close(indent);
        let line = reader.line(indent, scanner, parse_term)?;
        reader.open.push(line);
    }
    reader.close(0);
    Ok(reader.written)
}

struct Reader<'a> {
    text: &'a str,
    written: Written,
    abbreviations: Abbreviations<'a>,
    /// The latest line and those that it stands under.
    open: Vec<Open>,
}

impl<'a> Reader<'a> {
    /// Finishes the lines that are indented by `indent` or more.
    fn close(&mut self, indent: usize) {
        while let Some(open) = self.open.pop_if(|open| open.indent >= indent) {
            let line = self.written.derivation.add(open.rule, open.term, open.ty, open.premises);
            self.written.derivation.state(line, open.basis);
            self.written.places[line] = open.places;
            if let Some(conclusion) = self.open.last_mut() {
                conclusion.premises.push(line);
            }
        }
    }

    /// `(RULE) BASIS ⊢ TERM : TYPE`
    fn line<E>(&mut self, indent: usize, mut scanner: Scanner<'a>, parse_term: ParseTerm<E>) -> Result<Open, Error<E>> {
        let (mut places, start) = (Places::default(), scanner.at);
        let rule = scanner.rule()?;
        places.rule = scanner.since(start);

        let start = scanner.at;
        let declarations = self.declarations(&mut scanner)?;
        places.basis = scanner.since(start);

        // A type has no colon, so the last one ends the term.
        let (start, colon) = (scanner.at, scanner.rest().rfind(':'));
        scanner.advance(colon.unwrap_or(scanner.rest().len()));
        places.term = scanner.since(start);
        scanner.expect(":", "`:` and a type after the term")?;
        let term = parse_term(self.text, places.term.clone(), &mut self.written.terms).map_err(Error::Term)?;

        let start = scanner.at;
        let ty = self.type_parser(&mut scanner).strict("the type of a term")?;
        places.ty = scanner.since(start);
        scanner.end()?;

        let (term, scope) = self.as_premise(term).unwrap_or_else(|| (term, self.own_scope(term)));
        let mut basis = Basis::default();
        for (name, range, ty) in declarations {
            let x = scope.get(&name).copied().unwrap_or_else(|| self.written.terms.fresh_var(name));
            basis.declare(x, ty).map_err(|_| Mistake::new(range, "the basis declares this variable twice"))?;
        }
        Ok(Open { indent, rule, term, ty, basis, scope, places, premises: Vec::new() })
    }

    /// `x : α, y : β ⊢`
    fn declarations(&mut self, scanner: &mut Scanner<'a>) -> Result<Vec<(Name, Range<usize>, Type)>, Mistake> {
        let mut declarations = Vec::new();
        scanner.eat(&["∅"]);
        while !scanner.turnstile() {
            let first = declarations.is_empty();
            if !first {
                scanner.expect(",", "`,` or `⊢`")?;
            }
            let start = scanner.at;
            let name = scanner.name();
            let name =
                name.ok_or_else(|| scanner.expected(if first { "a variable or `⊢`" } else { "a variable" }))?;
            let range = scanner.since(start);
            scanner.expect(":", "`:` and the variable's type")?;
            declarations.push((self.written.terms.names.intern(name), range, self.type_parser(scanner).ty()?));
        }
        Ok(declarations)
    }

    fn type_parser<'b>(&'b mut self, scanner: &'b mut Scanner<'a>) -> TypeParser<'a, 'b> {
        TypeParser { scanner, types: &mut self.written.types, abbreviations: &self.abbreviations }
    }

    fn own_scope(&self, term: Term) -> Scope {
        let terms = &self.written.terms;
        free_vars(terms, term).into_iter().map(|x| (terms.name(x), x)).collect()
    }

    /// The part of the conclusion's term that the next premise is about, if `written` spells it.
    fn as_premise(&self, written: Term) -> Option<(Term, Scope)> {
        let (terms, conclusion) = (&self.written.terms, self.open.last()?);
        let node = terms[conclusion.term];
        let part = node.children().take(conclusion.premises.len() + 1).last()?;
        let (mut bound, mut scope) = (FxHashMap::default(), Scope::default());
        for (mine, theirs) in terms.subterms(written).zip(terms.subterms(part)) {
            let (mine, theirs) = (terms[mine], terms[theirs]);
            (mine == theirs || Rule::of(mine).is_some_and(|rule| Rule::of(theirs) == Some(rule))).then_some(())?;
            if let Some((x, y)) = mine.occurrence().zip(theirs.occurrence()) {
                // A variable that the rule binds may get a new name. The other free ones keep theirs.
                let free = || node.binders().any(|z| z == y) || conclusion.scope.get(&terms.name(x)) == Some(&y);
                let same = match bound.get(&x) {
                    Some(&binder) => binder == y,
                    None => free() && scope.insert(terms.name(x), y).is_none(),
                };
                same.then_some(())?;
            }
            bound.extend(mine.binders().zip(theirs.binders()));
        }
        Some((part, scope))
    }
}
