//! Strict types with unknowns, as one shared graph, and their unification.
//!
//! Unification merges nodes (Huet), so it never walks a shared part twice. It has no occurs check: one walk at the
//! end looks for a cycle. Two domains are made equal by making all their members one type, which σ ∩ σ = σ allows.
//! That is not the only way, so some equations that have a solution are given up.
//!
//! A node's level is how many generalisations enclose the outermost place that can see it (Rémy). No part of a node
//! has a higher level than the node.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use smallvec::SmallVec;

use super::Stop;
use crate::infer::fuel::{Fuel, Spent};

/// A strict type: an index into a [`Graph`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Ty(u32);
entity_impl!(Ty, "ty");

/// The parts of an arrow: the members of its domain, of which there is one at least, and then its result.
/// An unknown has none.
pub(super) type Parts<T = Ty> = SmallVec<[T; 4]>;

struct Entry {
    /// What it has been merged into, or itself.
    parent: Ty,
    level: u32,
    parts: Parts,
}

#[derive(Default)]
pub(super) struct Graph {
    nodes: PrimaryMap<Ty, Entry>,
}

impl Graph {
    pub fn add(&mut self, level: u32, parts: Parts) -> Ty {
        self.nodes.push(Entry { parent: self.nodes.next_key(), level, parts })
    }

    /// The node that stands for all that have been merged with `ty`.
    pub fn find(&mut self, mut ty: Ty) -> Ty {
        while self.nodes[ty].parent != ty {
            let grandparent = self.nodes[self.nodes[ty].parent].parent;
            (self.nodes[ty].parent, ty) = (grandparent, grandparent);
        }
        ty
    }

    /// The level of a node that came from [`Graph::find`].
    pub fn level(&self, ty: Ty) -> u32 {
        self.nodes[ty].level
    }

    /// The parts of a node that came from [`Graph::find`].
    pub fn parts(&self, ty: Ty) -> &Parts {
        &self.nodes[ty].parts
    }

    pub fn unify(&mut self, left: Ty, right: Ty, fuel: &mut Fuel) -> Result<(), Spent> {
        let mut pending = SmallVec::<[_; 8]>::from_slice(&[(left, right)]);
        while let Some((left, right)) = pending.pop() {
            fuel.spend()?;
            let mut pair = [self.find(left), self.find(right)];
            // An arrow outlives an unknown, and otherwise the outer node outlives the inner.
            pair.sort_by_key(|&ty| (self.parts(ty).is_empty(), self.level(ty)));
            let [kept, merged] = pair;
            if kept == merged {
                continue;
            }
            self.nodes[merged].parent = kept;
            match (self.parts(kept).split_last(), self.parts(merged).split_last()) {
                (Some((&result, domain)), Some((&other_result, other_domain))) => {
                    pending.push((result, other_result));
                    pending.extend(domain[1..].iter().chain(other_domain).map(|&member| (domain[0], member)));
                    self.nodes[kept].parts = Parts::from_slice(&[domain[0], result]);
                }
                _ => self.lower(kept, self.level(merged), fuel)?,
            }
        }
        Ok(())
    }

    fn lower(&mut self, ty: Ty, level: u32, fuel: &mut Fuel) -> Result<(), Spent> {
        let mut pending = Parts::from_slice(&[ty]);
        while let Some(ty) = pending.pop() {
            let ty = self.find(ty);
            if self.level(ty) > level {
                fuel.spend_many(self.parts(ty).len())?;
                self.nodes[ty].level = level;
                pending.extend_from_slice(self.parts(ty));
            }
        }
        Ok(())
    }

    /// The occurs check, for all nodes at once.
    pub fn refuse_cycles(&mut self) -> Result<(), Stop> {
        #[derive(Clone, Copy, Default)]
        enum Mark {
            #[default]
            New,
            Entered,
            Left,
        }
        let mut marks = SecondaryMap::new();
        let mut pending: Vec<_> = self.nodes.keys().map(|ty| (ty, Mark::Entered)).collect();
        while let Some((ty, mark)) = pending.pop() {
            let ty = self.find(ty);
            match (marks[ty], mark) {
                (Mark::Entered, Mark::Entered) => return Err(Stop::Circular),
                (Mark::Left, _) => continue,
                (Mark::New, _) => {
                    pending.push((ty, Mark::Left));
                    pending.extend(self.parts(ty).iter().map(|&part| (part, Mark::Entered)));
                }
                (Mark::Entered, _) => {}
            }
            marks[ty] = mark;
        }
        Ok(())
    }
}
