//! Derivations: trees of judgements, each of which claims to follow from its premises by a rule.

use std::ops::{Index, Range};

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use rclc_calculus::{Def, Definition, Name, Node, Program, Span, Term, Terms};

use crate::{Basis, Strict, Type, Types};

/// The rules of λ®∩.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// (Ax), for a variable. Under [`System::Uniform`], the lemmas (Num) and (Def) are axioms too.
    Ax,
    /// (→I), for an abstraction.
    ArrowI,
    /// (→E), for an application.
    ArrowE,
    /// (Cont), for a duplication.
    Cont,
    /// (Thin), for an erasure.
    Thin,
    /// (Subst), for the substitution operator.
    Subst,
}

impl Rule {
    /// The one rule that can type `node`. An abbreviation has none.
    pub fn of(node: Node) -> Option<Self> {
        match node {
            Node::Var(_) => Some(Self::Ax),
            Node::Abs(..) => Some(Self::ArrowI),
            Node::App(..) => Some(Self::ArrowE),
            Node::Dup(..) => Some(Self::Cont),
            Node::Era(..) => Some(Self::Thin),
            Node::Sub(..) => Some(Self::Subst),
            Node::Def(_) | Node::Numeral(_) => None,
        }
    }
}

/// A set of typing rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum System {
    /// The paper's, but (→E) and (Subst) keep the basis Δ₀ of an argument that is used at no type.
    #[default]
    Sound,
    /// The paper's as printed, which give the variables of Δ₀ the type ⊤. They type terms that reduce for ever.
    Published,
    /// Those of `Sound` with σ ∩ σ = σ, a (Thin) that gives any type, and the lemmas (Num) and (Def).
    Uniform,
}

/// The derivation that gives a definition its type, once for all its uses.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Lemma {
    /// What the definition is called.
    pub name: Name,
    /// The conclusion, whose term is the definition's body and whose basis is empty.
    pub line: Line,
}

/// A judgement: an index into a [`Derivation`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Line(u32);
entity_impl!(Line, "line");

/// `Γ ⊢ term : ty`, by `rule`. The rule and the premises determine Γ, so it need not be stated.
#[derive(Clone, Debug)]
pub struct Judgement {
    /// The rule that it claims.
    pub rule: Rule,
    /// Its subject.
    pub term: Term,
    /// Its type.
    pub ty: Strict,
    premises: Range<u32>,
}

const _: () = assert!(size_of::<Judgement>() == 20);

/// A tree of judgements, right or wrong. Premises come before their conclusion, and the last line is the root.
///
/// Each [`Lemma`] is a further tree among the same lines.
#[derive(Clone, Debug, Default)]
pub struct Derivation {
    lines: PrimaryMap<Line, Judgement>,
    premises: Vec<Line>,
    bases: FxHashMap<Line, Basis>,
    lemmas: PrimaryMap<Def, Lemma>,
    erased: FxHashMap<Line, Type>,
    instances: FxHashMap<Line, Box<[(Strict, Strict)]>>,
}

impl Derivation {
    /// Adds a judgement whose premises are already here, the function's or the body's first.
    pub fn add(&mut self, rule: Rule, term: Term, ty: Strict, premises: impl IntoIterator<Item = Line>) -> Line {
        let start = self.premises.len() as u32;
        self.premises.extend(premises);
        self.lines.push(Judgement { rule, term, ty, premises: start..self.premises.len() as u32 })
    }

    /// Claims that `line` has this basis.
    pub fn state(&mut self, line: Line, basis: Basis) {
        self.bases.insert(line, basis);
    }

    /// The basis that `line` claims, if it states one.
    pub fn stated(&self, line: Line) -> Option<&Basis> {
        self.bases.get(&line)
    }

    /// Claims that the (Thin) at `line` gives its variable this type. Only [`System::Uniform`] heeds that.
    pub fn erase_at(&mut self, line: Line, ty: Type) {
        self.erased.insert(line, ty);
    }

    /// The type that the (Thin) at `line` claims for its variable: ⊤, unless another was given.
    pub fn erased(&self, line: Line) -> Type {
        self.erased.get(&line).copied().unwrap_or(Type::TOP)
    }

    /// Makes a definition of the term of `line`. Its derivation may name only the definitions made before.
    pub fn define(&mut self, name: Name, line: Line) -> Def {
        self.lemmas.push(Lemma { name, line })
    }

    /// The lemma about `def`.
    pub fn lemma(&self, def: Def) -> Option<Lemma> {
        self.lemmas.get(def).copied()
    }

    /// Every lemma, each after those that it may use.
    pub fn lemmas(&self) -> impl DoubleEndedIterator<Item = (Def, Lemma)> + '_ {
        self.lemmas.iter().map(|(def, &lemma)| (def, lemma))
    }

    /// Claims that the (Def) at `line` has its lemma's type, with each of these atoms replaced by the type beside it.
    pub fn instantiate(&mut self, line: Line, instance: impl IntoIterator<Item = (Strict, Strict)>) {
        self.instances.insert(line, instance.into_iter().collect());
    }

    /// The substitution that the (Def) at `line` claims.
    pub fn instance(&self, line: Line) -> &[(Strict, Strict)] {
        self.instances.get(&line).map_or(&[], |instance| instance)
    }

    /// The program whose definitions are those of the lemmas. `terms` is the arena of the derivation.
    pub(crate) fn program(&self, terms: Terms) -> Program {
        let definition = |it: &Lemma| Definition { name: it.name, body: self[it.line].term, span: Span::default() };
        Program { terms, definitions: self.lemmas.values().map(definition).collect(), ..Program::default() }
    }

    /// The premises of `line`.
    pub fn premises(&self, line: Line) -> &[Line] {
        let Range { start, end } = self.lines[line].premises;
        &self.premises[start as usize..end as usize]
    }

    /// The conclusion. Panics if there is no line.
    pub fn root(&self) -> Line {
        self.lines.keys().next_back().expect("a derivation has a conclusion")
    }

    /// Every line, each after its premises.
    pub fn lines(&self) -> impl ExactSizeIterator<Item = Line> + use<> {
        self.lines.keys()
    }

    /// Every line of the root's tree with its depth, each before its premises: the order of a `.drv` file.
    pub fn outline(&self) -> impl Iterator<Item = (Line, usize)> + '_ {
        self.outline_of(self.root())
    }

    /// Like [`Derivation::outline`], for the tree that concludes `line`.
    pub fn outline_of(&self, line: Line) -> impl Iterator<Item = (Line, usize)> + '_ {
        let mut pending = vec![(line, 0)];
        std::iter::from_fn(move || {
            let (line, depth) = pending.pop()?;
            pending.extend(self.premises(line).iter().rev().map(|&premise| (premise, depth + 1)));
            Some((line, depth))
        })
    }
}

impl Index<Line> for Derivation {
    type Output = Judgement;

    fn index(&self, line: Line) -> &Judgement {
        &self.lines[line]
    }
}

/// A derivation that the checker has accepted, with the arenas that it refers to. Only [`crate::check_in`] makes one.
#[derive(Clone, Debug)]
pub struct Typing {
    pub(crate) program: Program,
    pub(crate) types: Types,
    pub(crate) derivation: Derivation,
    pub(crate) system: System,
    pub(crate) basis: Basis,
}

impl Typing {
    /// The arena of its terms.
    pub fn terms(&self) -> &Terms {
        &self.program.terms
    }

    /// The arena of its terms, with the definitions that they name.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The arena of its types.
    pub fn types(&self) -> &Types {
        &self.types
    }

    /// The derivation.
    pub fn derivation(&self) -> &Derivation {
        &self.derivation
    }

    /// The rules that it was checked by.
    pub fn system(&self) -> System {
        self.system
    }

    /// The basis of the conclusion.
    pub fn basis(&self) -> &Basis {
        &self.basis
    }

    /// The subject and the type of the conclusion.
    pub fn conclusion(&self) -> &Judgement {
        &self.derivation[self.derivation.root()]
    }
}
