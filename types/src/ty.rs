//! Strict types and their intersections.
//!
//! Strict types are hash-consed up to the laws of ∩, so equal ones have one index. An intersection is a rope,
//! which makes ∩ constant time; it is flattened only to be compared or to become the domain of an arrow.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use rclc_calculus::grow;

/// An intersection `σ₁ ∩ … ∩ σₙ` of strict types: an index into [`Types`]. Compare two with [`Types::equal`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Type(u32);
entity_impl!(Type, "type");

impl Type {
    /// ⊤, the intersection of no types.
    pub const TOP: Self = Self(0);
}

/// An atom or an arrow. Two of one [`Types`] are the same type exactly when they are `==`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Strict(Type);

impl From<Strict> for Type {
    fn from(strict: Strict) -> Self {
        strict.0
    }
}

/// The top of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// `⊤`
    Top,
    /// `p`
    Atom,
    /// `α → σ`
    Arrow(Type, Strict),
    /// `α ∩ β`, of which neither is ⊤.
    Meet(Type, Type),
}

/// Whether `σ ∩ σ = σ`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Intersections {
    /// An intersection is a multiset, as in the paper.
    #[default]
    NonIdempotent,
    /// An intersection is a set.
    Idempotent,
}

/// An arena of types.
#[derive(Clone, Debug)]
pub struct Types {
    intersections: Intersections,
    /// Each type's shape and its [`Types::size`].
    nodes: PrimaryMap<Type, (Shape, u32)>,
    arrows: FxHashMap<(Type, Strict), Strict>,
    /// For a sorted list of two or more members, the first rope that had them, whose order is kept for printing.
    ropes: FxHashMap<SmallVec<[Strict; 4]>, Type>,
    atoms: FxHashMap<Box<str>, Strict>,
    names: FxHashMap<Type, Box<str>>,
}

impl Types {
    /// An arena that holds only ⊤.
    pub fn new(intersections: Intersections) -> Self {
        let nodes = [(Shape::Top, 1)].into_iter().collect();
        let (arrows, ropes, atoms, names) = Default::default();
        Self { intersections, nodes, arrows, ropes, atoms, names }
    }

    /// The laws of ∩ in this arena.
    pub fn intersections(&self) -> Intersections {
        self.intersections
    }

    /// An atom unlike any other. It gets a name when it is printed.
    pub fn fresh_atom(&mut self) -> Strict {
        Strict(self.nodes.push((Shape::Atom, 1)))
    }

    /// The atom spelled `name`.
    pub fn atom(&mut self, name: &str) -> Strict {
        self.atoms.get(name).copied().unwrap_or_else(|| {
            let atom = self.fresh_atom();
            self.atoms.insert(name.into(), atom);
            self.names.insert(atom.0, name.into());
            atom
        })
    }

    /// `domain → result`
    pub fn arrow(&mut self, domain: Type, result: Strict) -> Strict {
        let domain = self.canonical(domain);
        let node = (Shape::Arrow(domain, result), self.size(domain).saturating_add(self.size(result.0)));
        *self.arrows.entry((domain, result)).or_insert_with(|| Strict(self.nodes.push(node)))
    }

    /// `left ∩ right`
    pub fn meet(&mut self, left: Type, right: Type) -> Type {
        match (left, right) {
            (Type::TOP, other) | (other, Type::TOP) => other,
            _ => self.nodes.push((Shape::Meet(left, right), self.size(left).saturating_add(self.size(right)))),
        }
    }

    /// The intersection of `members`.
    pub fn intersection(&mut self, members: impl IntoIterator<Item = Strict>) -> Type {
        members.into_iter().fold(Type::TOP, |all, member| self.meet(all, member.0))
    }

    /// The intersection of `members`, each where it first stands.
    pub(crate) fn set(&mut self, members: impl IntoIterator<Item = Strict>) -> Type {
        let mut members: SmallVec<[Strict; 4]> = members.into_iter().collect();
        if members.len() > 1 {
            let mut seen = FxHashSet::default();
            members.retain(|member| seen.insert(*member));
        }
        self.intersection(members)
    }

    /// `ty` with all the atoms of `instance` replaced at once, each by the type beside it.
    pub fn substitute(&mut self, ty: Strict, instance: &[(Strict, Strict)]) -> Strict {
        let mut images = instance.iter().copied().filter(|&(atom, _)| self.shape(atom) == Shape::Atom).collect();
        self.image(ty, &mut images)
    }

    fn image(&mut self, ty: Strict, images: &mut FxHashMap<Strict, Strict>) -> Strict {
        let (None, Shape::Arrow(domain, result)) = (images.get(&ty), self.shape(ty)) else {
            return images.get(&ty).copied().unwrap_or(ty);
        };
        let members: Vec<_> = self.members(domain).collect();
        let members: Vec<_> = members.into_iter().map(|member| grow(|| self.image(member, images))).collect();
        let domain = match self.intersections {
            Intersections::Idempotent => self.set(members),
            Intersections::NonIdempotent => self.intersection(members),
        };
        let result = grow(|| self.image(result, images));
        let image = self.arrow(domain, result);
        images.insert(ty, image);
        image
    }

    /// Whether `ty` is `(σ → σ) → σ → σ` for a strict σ: a type that every Church numeral has.
    pub fn is_numeral(&self, ty: Strict) -> bool {
        let endomorphism = |ty: Strict| match self.shape(ty) {
            Shape::Arrow(domain, result) if domain == result.into() => Some(result),
            _ => None,
        };
        endomorphism(ty).and_then(endomorphism).is_some()
    }

    /// Whether two types are equal up to the laws of ∩.
    pub fn equal(&mut self, left: Type, right: Type) -> bool {
        left == right || self.canonical(left) == self.canonical(right)
    }

    /// The top of `ty`.
    pub fn shape(&self, ty: impl Into<Type>) -> Shape {
        self.nodes[ty.into()].0
    }

    /// `ty` itself, if it is an intersection of one.
    pub fn as_strict(&self, ty: Type) -> Option<Strict> {
        matches!(self.shape(ty), Shape::Atom | Shape::Arrow(..)).then_some(Strict(ty))
    }

    /// The strict types that `ty` intersects, from the left.
    pub fn members(&self, ty: Type) -> impl Iterator<Item = Strict> + '_ {
        let mut pending = SmallVec::<[Type; 8]>::from_slice(&[ty]);
        std::iter::from_fn(move || {
            loop {
                let ty = pending.pop()?;
                match self.shape(ty) {
                    Shape::Top => {}
                    Shape::Meet(left, right) => pending.extend([right, left]),
                    Shape::Atom | Shape::Arrow(..) => return Some(Strict(ty)),
                }
            }
        })
    }

    /// How many atoms and ⊤s `ty` has when written out, or `u32::MAX` if more.
    pub fn size(&self, ty: Type) -> u32 {
        self.nodes[ty].1
    }

    /// The spelling of an atom that came from [`Types::atom`].
    pub fn name(&self, atom: Type) -> Option<&str> {
        self.names.get(&atom).map(|name| &**name)
    }

    /// The one index that stands for all types equal to `ty`.
    fn canonical(&mut self, ty: Type) -> Type {
        if !matches!(self.shape(ty), Shape::Meet(..)) {
            return ty;
        }
        let mut members: SmallVec<_> = self.members(ty).collect();
        members.sort_unstable();
        if self.intersections == Intersections::Idempotent {
            members.dedup();
        }
        match members[..] {
            [only] => Type::from(only),
            _ => *self.ropes.entry(members).or_insert(ty),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn equal(intersections: Intersections, left: &str, right: &str) -> bool {
        let mut types = Types::new(intersections);
        let [left, right] = [left, right].map(|names| {
            let members: Vec<_> = names.split_whitespace().map(|name| types.atom(name)).collect();
            types.intersection(members)
        });
        let result = types.atom("r");
        assert_eq!(types.equal(left, right), types.arrow(left, result) == types.arrow(right, result));
        types.equal(left, right)
    }

    #[test]
    fn intersections_are_multisets_unless_idempotent() {
        assert!(equal(Intersections::NonIdempotent, "a b a", "b a a"));
        assert!(!equal(Intersections::NonIdempotent, "a b a", "b a"));
        assert!(!equal(Intersections::NonIdempotent, "a a", "a"));
        assert!(equal(Intersections::Idempotent, "a b a", "b a"));
        assert!(equal(Intersections::Idempotent, "a a", "a"));
        assert!(!equal(Intersections::Idempotent, "a b", "a"));
        assert!(!equal(Intersections::Idempotent, "a", ""));
    }
}
