//! The structural equivalence ≡, up to α.
//!
//! By ε1 a run of erasures is a set. By ε2–ε4 a run of duplications maps each variable to the set of its copies.
//! So two terms are equivalent when they have the same shape with each run as one node, and each variable of an
//! abstraction and each free variable has the same fate in both. A fate is a use or an erasure at a position of
//! the shape, or a duplication there into a multiset of fates. Fates are hash-consed, so comparing them is cheap.

use std::mem::{Discriminant, discriminant};

use rustc_hash::FxHashMap;

use crate::index_map::IndexMap;
use crate::{Node, Term, Terms, Var};

/// Whether two well-formed λ®-terms are equal up to ε1–ε4 and the names of bound variables.
///
/// The two arenas may be the same one. Free variables are compared by spelling.
pub fn equivalent(left_terms: &Terms, left: Term, right_terms: &Terms, right: Term) -> bool {
    let mut fates = Fates::default();
    Canonical::of(left_terms, left, &mut fates) == Canonical::of(right_terms, right, &mut fates)
}

/// Numbers a position with the sorted fates of the copies made there, if any.
#[derive(Default)]
struct Fates(FxHashMap<(u32, Vec<u32>), u32>);

impl Fates {
    fn number(&mut self, position: u32, mut copies: Vec<u32>) -> u32 {
        copies.sort_unstable();
        let next = self.0.len() as u32;
        *self.0.entry((position, copies)).or_insert(next)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Origin<'a> {
    Free(&'a str),
    /// The abstraction or substitution at this position.
    Binder(u32),
    /// An index into the families.
    Copy(u32),
}

/// All the copies that one run makes of one variable.
struct Family<'a> {
    position: u32,
    source: Origin<'a>,
    fates: Vec<u32>,
}

#[derive(Default, PartialEq)]
struct Canonical<'a> {
    shape: Vec<Discriminant<Node>>,
    constants: Vec<Node>,
    fates: Vec<(Origin<'a>, u32)>,
}

impl<'a> Canonical<'a> {
    fn of(terms: &'a Terms, term: Term, fates: &mut Fates) -> Self {
        let mut this = Self::default();
        let mut origins: IndexMap<Var, Origin> = IndexMap::default();
        let mut families: Vec<Family> = Vec::new();
        for node in terms.subterms(term).map(|term| terms[term]) {
            // In prefix order, what follows an erasure or a duplication is its body.
            if !matches!(node, Node::Era(..) | Node::Dup(..)) || this.shape.last() != Some(&discriminant(&node)) {
                this.shape.push(discriminant(&node));
            }
            let position = this.shape.len() as u32;
            let mut origin = |x| origins.remove(&x).unwrap_or(Origin::Free(terms.spelling(x)));
            match node {
                Node::Var(x) | Node::Era(x, _) => {
                    this.record(&mut families, origin(x), fates.number(position, Vec::new()))
                }
                Node::Abs(x, _) | Node::Sub(_, _, x) => origins.extend([(x, Origin::Binder(position))]),
                Node::Dup(x, y, z, _) => {
                    let family = match origin(x) {
                        same @ Origin::Copy(index) if families[index as usize].position == position => same,
                        source => {
                            families.push(Family { position, source, fates: Vec::new() });
                            Origin::Copy(families.len() as u32 - 1)
                        }
                    };
                    origins.extend([(y, family), (z, family)]);
                }
                Node::Def(_) | Node::Numeral(_) => this.constants.push(node),
                Node::App(..) => {}
            }
        }
        while let Some(family) = families.pop() {
            this.record(&mut families, family.source, fates.number(family.position, family.fates));
        }
        this.fates.sort_unstable();
        this
    }

    fn record(&mut self, families: &mut [Family], origin: Origin<'a>, fate: u32) {
        match origin {
            Origin::Copy(index) => families[index as usize].fates.push(fate),
            Origin::Free(_) | Origin::Binder(_) => self.fates.push((origin, fate)),
        }
    }
}
