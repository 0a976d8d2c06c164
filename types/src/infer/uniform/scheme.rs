//! Type schemes: the type of a term, from which each use of the term takes an instance of its own.
//!
//! A term may use variables whose type is an intersection. Each instance then adds members to those intersections,
//! so a scheme also lists the types at which the term uses them. It is a principal typing in the sense of Jim,
//! *What are principal typings and what are they good for?*

use rustc_hash::{FxHashMap, FxHashSet};

use rclc_calculus::{Var, grow};

use super::Stop;
use super::graph::{Graph, Parts, Ty};
use crate::infer::fuel::{Fuel, Spent};

/// An index into [`Scheme::nodes`].
type Index = u32;

enum Template {
    /// An unknown that each instance has afresh.
    Generic,
    /// A type that all instances share.
    Outer(Ty),
    Arrow(Parts<Index>),
}

/// Equal parts are stored once, so the uses of a variable at equal types are one use.
pub(super) struct Scheme {
    /// The level of the nodes that instances do not share.
    pub level: u32,
    /// The generic unknowns, as the term's own types have them.
    pub generics: Vec<Ty>,
    /// Each after its parts.
    nodes: Vec<Template>,
    ty: Index,
    uses: Vec<(Var, Index)>,
}

pub(super) struct Instance {
    pub ty: Ty,
    /// What stands for each of [`Scheme::generics`].
    pub generics: Box<[Ty]>,
    pub uses: Vec<(Var, Ty)>,
}

impl Scheme {
    /// Generalises `ty` and `uses` over their unknowns of `level`.
    pub fn new(graph: &mut Graph, level: u32, ty: Ty, uses: &[(Var, Ty)], fuel: &mut Fuel) -> Result<Self, Stop> {
        let scheme = Self { level, generics: Vec::new(), nodes: Vec::new(), ty: 0, uses: Vec::new() };
        let mut builder = Builder { graph, fuel, scheme, indices: FxHashMap::default(), arrows: FxHashMap::default() };
        builder.scheme.ty = builder.add(ty)?;
        let mut seen = FxHashSet::default();
        for &(x, ty) in uses {
            let usage = (x, builder.add(ty)?);
            builder.scheme.uses.extend(seen.insert(usage).then_some(usage));
        }
        Ok(builder.scheme)
    }

    /// A fresh instance, of `level`.
    pub fn instance(&self, graph: &mut Graph, level: u32, fuel: &mut Fuel) -> Result<Instance, Spent> {
        fuel.spend_many(self.uses.len())?;
        let (mut copies, mut generics) = (Vec::with_capacity(self.nodes.len()), Vec::new());
        for node in &self.nodes {
            let parts = if let Template::Arrow(parts) = node { &parts[..] } else { &[] };
            fuel.spend_many(parts.len().max(1))?;
            copies.push(match node {
                Template::Outer(ty) => *ty,
                _ => graph.add(level, parts.iter().map(|&part| copies[part as usize]).collect()),
            });
            generics.extend(copies.last().filter(|_| matches!(node, Template::Generic)));
        }
        let uses = self.uses.iter().map(|&(x, index)| (x, copies[index as usize])).collect();
        Ok(Instance { ty: copies[self.ty as usize], generics: generics.into(), uses })
    }
}

struct Builder<'a, 'f> {
    graph: &'a mut Graph,
    fuel: &'a mut Fuel<'f>,
    scheme: Scheme,
    /// None for a node whose parts are being added.
    indices: FxHashMap<Ty, Option<Index>>,
    arrows: FxHashMap<Parts<Index>, Index>,
}

impl Builder<'_, '_> {
    fn add(&mut self, ty: Ty) -> Result<Index, Stop> {
        self.fuel.spend()?;
        let ty = self.graph.find(ty);
        if let Some(&index) = self.indices.get(&ty) {
            return index.ok_or(Stop::Circular);
        }
        self.indices.insert(ty, None);
        let index = match self.graph.parts(ty).clone().split_last() {
            _ if self.graph.level(ty) < self.scheme.level => self.push(Template::Outer(ty)),
            Some((&result, domain)) => grow(|| self.arrow(domain, result))?,
            None => {
                self.scheme.generics.push(ty);
                self.push(Template::Generic)
            }
        };
        self.indices.insert(ty, Some(index));
        Ok(index)
    }

    fn arrow(&mut self, domain: &[Ty], result: Ty) -> Result<Index, Stop> {
        let mut parts: Parts<Index> = domain.iter().map(|&member| self.add(member)).collect::<Result<_, _>>()?;
        parts.sort_unstable();
        parts.dedup();
        parts.push(self.add(result)?);
        if let Some(&index) = self.arrows.get(&parts) {
            return Ok(index);
        }
        let index = self.push(Template::Arrow(parts.clone()));
        self.arrows.insert(parts, index);
        Ok(index)
    }

    fn push(&mut self, node: Template) -> Index {
        self.scheme.nodes.push(node);
        self.scheme.nodes.len() as Index - 1
    }
}
