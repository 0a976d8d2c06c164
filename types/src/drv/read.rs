//! From the lines of one derivation to a [`Derivation`].
//!
//! Each line spells out its own term, and the checker compares terms by index. So a premise whose term is the
//! right part of its conclusion's, up to the names of bound variables, is given that very part. Any other keeps
//! its own term, and the checker refuses it.

use std::ops::Range;

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use rclc_calculus::{Def, Name, Node, Term, Terms, Var, free_vars};

use super::layout::{Block, Tree};
use super::scan::{Abbreviations, Label, Scanner, TypeParser};
use super::{Error, Mistake, ReadTerm, Settings};
use crate::{Basis, Derivation, Intersections, Line, Rule, Shape, Strict, System, Type, Types};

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
    instance: Vec<(Strict, Strict)>,
    scope: Scope,
    places: Places,
    premises: Vec<Line>,
}

/// Reads one derivation, with its lemmas and its `where` lines.
pub(super) fn read<E>(
    text: &str,
    block: &Block,
    settings: Settings,
    read_term: ReadTerm<E>,
) -> Result<Written, Error<E>> {
    let uniform = settings.system == System::Uniform;
    let mut types = Types::new(if uniform { Intersections::Idempotent } else { settings.intersections });
    let abbreviations = super::abbreviations::read(&block.abbreviations, &mut types)?;
    let (terms, derivation, places, definitions, open) = Default::default();
    let written = Written { terms, types, derivation, places };
    let mut reader = Reader { text, uniform, written, abbreviations, definitions, open };
    // The last lemma is the first definition, so that each may use those below it.
    for (index, lemma) in block.lemmas.iter().enumerate() {
        if !uniform {
            return Err(Mistake::new(lemma.place.clone(), "only the uniform rules have definitions").into());
        }
        if reader.definitions.insert(lemma.name, Def::new(block.lemmas.len() - 1 - index)).is_some() {
            return Err(Mistake::new(lemma.place.clone(), "this name already stands for a definition").into());
        }
    }
    for lemma in block.lemmas.iter().rev() {
        let line = reader.tree(&lemma.tree, read_term)?;
        let Written { terms, derivation, places, .. } = &mut reader.written;
        if derivation.stated(line).is_some_and(|basis| basis.iter().next().is_some()) {
            let mistake = Mistake::new(places[line].basis.clone(), "expected the empty basis for a definition");
            return Err(mistake.hint("a term with free variables is written out where it is used").into());
        }
        derivation.define(terms.names.intern(lemma.name), line);
    }
    reader.tree(&block.tree, read_term)?;
    Ok(reader.written)
}

struct Reader<'a> {
    text: &'a str,
    uniform: bool,
    written: Written,
    abbreviations: Abbreviations<'a>,
    definitions: FxHashMap<&'a str, Def>,
    /// The latest line and those that it stands under.
    open: Vec<Open>,
}

impl<'a> Reader<'a> {
    /// Adds the lines of a tree, and gives its conclusion.
    fn tree<E>(&mut self, tree: &Tree<'a>, read_term: ReadTerm<E>) -> Result<Line, Error<E>> {
        for &(indent, scanner) in tree {
            self.close(indent);
            let line = self.line(indent, scanner, read_term)?;
            self.open.push(line);
        }
        self.close(0);
        Ok(self.written.derivation.root())
    }

    /// Finishes the lines that are indented by `indent` or more.
    fn close(&mut self, indent: usize) {
        let Written { terms, derivation, places, .. } = &mut self.written;
        while let Some(open) = self.open.pop_if(|open| open.indent >= indent) {
            let line = derivation.add(open.rule, open.term, open.ty, open.premises);
            match terms[open.term] {
                Node::Era(x, _) if self.uniform => derivation.erase_at(line, open.basis.get(x).unwrap_or(Type::TOP)),
                Node::Def(_) => derivation.instantiate(line, open.instance),
                _ => {}
            }
            derivation.state(line, open.basis);
            places[line] = open.places;
            if let Some(conclusion) = self.open.last_mut() {
                conclusion.premises.push(line);
            }
        }
    }

    /// `(RULE) BASIS ⊢ TERM : TYPE`, and for (Def) perhaps `with` and a substitution.
    fn line<E>(&mut self, indent: usize, mut scanner: Scanner<'a>, read_term: ReadTerm<E>) -> Result<Open, Error<E>> {
        let (mut places, start) = (Places::default(), scanner.at);
        let label = scanner.label()?;
        places.rule = scanner.since(start);
        if !self.uniform && !matches!(label, Label::Rule(_)) {
            return Err(Mistake::new(places.rule, "only the uniform rules have this lemma").into());
        }

        let start = scanner.at;
        let declarations = self.declarations(&mut scanner)?;
        places.basis = scanner.since(start);

        // A type has no colon, so the last one ends the term.
        let (start, colon) = (scanner.at, scanner.rest().rfind(':'));
        scanner.advance(colon.unwrap_or(scanner.rest().len()));
        places.term = scanner.since(start);
        scanner.expect(":", "`:` and a type after the term")?;
        // A variable of the basis hides a definition.
        let names = &self.written.terms.names;
        let declared = declarations.iter().filter_map(|&(name, ..)| self.definitions.get(names.text(name)));
        let hidden: FxHashSet<_> = declared.collect();
        let definition = |name: &str| self.definitions.get(name).filter(|def| !hidden.contains(def)).copied();
        let term = read_term(self.text, places.term.clone(), &mut self.written.terms, &definition);
        let term = term.map_err(Error::Term)?;
        let rule = self.rule(label, term, &places)?;

        let start = scanner.at;
        let ty = self.type_parser(&mut scanner).strict("the type of a term")?;
        places.ty = scanner.since(start);
        let instance = if label == Label::Def { self.instance(&mut scanner)? } else { Vec::new() };
        scanner.end()?;

        let (term, scope) = self.as_premise(term).unwrap_or_else(|| (term, self.own_scope(term)));
        let mut basis = Basis::default();
        for (name, range, ty) in declarations {
            let x = scope.get(&name).copied().unwrap_or_else(|| self.written.terms.fresh_var(name));
            basis.declare(x, ty).map_err(|_| Mistake::new(range, "the basis declares this variable twice"))?;
        }
        Ok(Open { indent, rule, term, ty, basis, instance, scope, places, premises: Vec::new() })
    }

    /// The rule that `label` names. To the checker (Num) and (Def) are both axioms, so they are told apart here.
    fn rule(&self, label: Label, term: Term, places: &Places) -> Result<Rule, Mistake> {
        let (place, message) = match (label, self.written.terms[term]) {
            (Label::Num, Node::Numeral(_)) | (Label::Def, Node::Def(_)) => return Ok(Rule::Ax),
            (_, Node::Numeral(_)) if self.uniform => (&places.rule, "expected (Num), the lemma for a numeral"),
            (_, Node::Def(_)) => (&places.rule, "expected (Def), the lemma for a definition"),
            (Label::Num, _) => (&places.term, "expected a numeral as the term of (Num)"),
            (Label::Def, _) => (&places.term, "expected a name that a `def` line defines as the term of (Def)"),
            (Label::Rule(rule), _) => return Ok(rule),
        };
        Err(Mistake::new(place.clone(), message))
    }

    /// `with a = σ, b = τ`, or nothing.
    fn instance(&mut self, scanner: &mut Scanner<'a>) -> Result<Vec<(Strict, Strict)>, Mistake> {
        let (mut instance, mut seen) = (Vec::new(), FxHashSet::default());
        let mut more = scanner.keyword("with");
        while more {
            let start = scanner.at;
            let atom = self.type_parser(scanner).ty()?;
            let types = &self.written.types;
            let atom = types.as_strict(atom).filter(|&atom| types.shape(atom) == Shape::Atom && seen.insert(atom));
            let atom =
                atom.ok_or_else(|| Mistake::new(scanner.since(start), "expected an atom that has no type yet"))?;
            scanner.expect("=", "`=` and the type that replaces the atom")?;
            instance.push((atom, self.type_parser(scanner).strict("what replaces an atom")?));
            more = scanner.eat(&[","]);
        }
        Ok(instance)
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
            let name = scanner.spelling();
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
