//! Bases, with the paper's operations on them.
//!
//! Each operation consumes its operands and works on the smaller, so the bases of a whole derivation cost
//! O(n log n) although they have O(n²) entries between them.

use rustc_hash::{FxHashMap, FxHashSet};

use rclc_calculus::Var;

use crate::{Type, Types};

/// A function from finitely many variables to types.
#[derive(Clone, Debug, Default)]
pub struct Basis {
    typed: FxHashMap<Var, Type>,
    /// The variables of type ⊤. They are apart so that [`Basis::top`] visits no variable twice.
    erased: FxHashSet<Var>,
}

impl Basis {
    /// `Γ(x)`
    pub fn get(&self, x: Var) -> Option<Type> {
        self.typed.get(&x).copied().or_else(|| self.erased.contains(&x).then_some(Type::TOP))
    }

    /// The declarations, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (Var, Type)> + '_ {
        self.typed.iter().map(|(&x, &ty)| (x, ty)).chain(self.erased.iter().map(|&x| (x, Type::TOP)))
    }

    /// Extends `Γ` to `Γ, x : ty`. Fails with `x` if that is in the domain already.
    pub fn declare(&mut self, x: Var, ty: Type) -> Result<(), Var> {
        match (self.get(x), ty) {
            (Some(_), _) => return Err(x),
            (None, Type::TOP) => _ = self.erased.insert(x),
            (None, _) => _ = self.typed.insert(x, ty),
        }
        Ok(())
    }

    /// Splits `Γ, x : α` into `Γ` and `α`. Fails with `x` if that is not in the domain.
    pub fn take(&mut self, x: Var) -> Result<Type, Var> {
        self.typed.remove(&x).or_else(|| self.erased.remove(&x).then_some(Type::TOP)).ok_or(x)
    }

    /// `Γ, Δ`. Fails with a variable that is in both domains.
    pub fn join(self, other: Self) -> Result<Self, Var> {
        let (small, mut large) = if self.len() < other.len() { (self, other) } else { (other, self) };
        small.iter().try_for_each(|(x, ty)| large.declare(x, ty))?;
        Ok(large)
    }

    /// `Γ ⊓ Δ`. Fails with a variable that is in only one of the domains.
    pub fn meet(self, mut other: Self, types: &mut Types) -> Result<Self, Var> {
        let mut both = Self::default();
        self.iter().try_for_each(|(x, ty)| both.declare(x, types.meet(ty, other.take(x)?)))?;
        other.iter().next().map_or(Ok(both), |(x, _)| Err(x))
    }

    /// `Γ^⊤`: the same domain, every variable at ⊤.
    pub fn top(mut self) -> Self {
        self.erased.extend(std::mem::take(&mut self.typed).into_keys());
        self
    }

    /// Whether both give equal types to the same variables.
    pub fn equal(&self, other: &Self, types: &mut Types) -> bool {
        self.len() == other.len() && self.iter().all(|(x, ty)| other.get(x).is_some_and(|it| types.equal(ty, it)))
    }

    fn len(&self) -> usize {
        self.typed.len() + self.erased.len()
    }
}
