//! Derivations: trees of judgements, each of which claims to follow from its premises by a rule.

use std::ops::{Index, Range};

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use rclc_calculus::{Node, Term, Terms};

use crate::{Basis, Strict, Types};

/// The rules of λ®∩.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// (Ax), for a variable.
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

/// What (→E) and (Subst) do with the basis Δ₀ of an argument that is used at no type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rules {
    /// They keep it.
    #[default]
    Sound,
    /// They give its variables ⊤, as the paper prints it. That types terms which reduce for ever.
    Published,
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
#[derive(Clone, Debug, Default)]
pub struct Derivation {
    lines: PrimaryMap<Line, Judgement>,
    premises: Vec<Line>,
    bases: FxHashMap<Line, Basis>,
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

    /// Every line with its depth, each before its premises: the order of a `.drv` file.
    pub fn outline(&self) -> impl Iterator<Item = (Line, usize)> + '_ {
        let mut pending = vec![(self.root(), 0)];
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

/// A derivation that the checker has accepted, with the arenas that it refers to. Only [`crate::check`] makes one.
#[derive(Clone, Debug)]
pub struct Typing {
    pub(crate) terms: Terms,
    pub(crate) types: Types,
    pub(crate) derivation: Derivation,
    pub(crate) rules: Rules,
    pub(crate) basis: Basis,
}

impl Typing {
    /// The arena of its terms.
    pub fn terms(&self) -> &Terms {
        &self.terms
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
    pub fn rules(&self) -> Rules {
        self.rules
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
