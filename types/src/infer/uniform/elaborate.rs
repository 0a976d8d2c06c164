//! From solved terms to their derivation.
//!
//! Only the leaves take their types from the graph. The rules give the rest, from the leaves down. An argument that
//! was generalised is derived once for each distinct instance. To keep those few, the unknowns that do not show in a
//! term's own typing all become one atom.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use rclc_calculus::{Node, Program, Term, Terms, Var, free_vars, grow};

use super::graph::{Graph, Ty};
use super::scheme::Scheme;
use super::solve::{Findings, Instances, Solution};
use crate::infer::fuel::{Fuel, Spent};
use crate::{Basis, Derivation, Intersections, Line, Rule, Shape, Strict, Type, Types};

/// The derivation of the last of `solutions`, with the others as the lemmas about the definitions of `program`.
pub(super) fn elaborate(
    program: &Program,
    solutions: Vec<Solution>,
    fuel: &mut Fuel,
) -> Result<(Types, Derivation), Spent> {
    let (mut types, mut derivation) = (Types::new(Intersections::Idempotent), Derivation::default());
    // Every scheme has the first so many of these for its generic unknowns.
    let most = solutions.iter().map(|solution| solution.scheme.generics.len()).max().unwrap_or(0);
    let atoms: Vec<_> = (0..=most).map(|_| types.fresh_atom()).collect();
    let mut definitions = program.definitions.values();
    for Solution { term, scheme, mut findings } in solutions {
        let (graph, (known, trails, uses)) = (std::mem::take(&mut findings.graph), Default::default());
        let mut writer = Writer {
            terms: &program.terms,
            findings: &findings,
            atoms: &atoms,
            fuel,
            types: &mut types,
            derivation: &mut derivation,
            graph,
            other: atoms[scheme.generics.len()],
            known,
            trails,
            uses,
        };
        let line = writer.instance(term, &scheme, &atoms)?;
        let mut basis = Basis::default();
        for x in free_vars(&program.terms, term) {
            basis.declare(x, writer.intersection(x)).expect("each free variable is listed once");
        }
        derivation.state(line, basis);
        if let Some(definition) = definitions.next() {
            derivation.define(definition.name, line);
        }
    }
    Ok((types, derivation))
}

/// What stands for the generic unknowns of a scheme.
type Choice = Vec<Strict>;

/// The uses of a variable, in the derivation of its scope that is being written.
#[derive(Default)]
struct Uses {
    types: SmallVec<[Strict; 2]>,
    /// The distinct instances of its scheme, if it has one.
    choices: Vec<Choice>,
    seen: FxHashSet<Choice>,
}

impl Uses {
    fn choose(&mut self, choice: Choice) {
        if self.seen.insert(choice.clone()) {
            self.choices.push(choice);
        }
    }
}

/// Writes the derivation of one term.
struct Writer<'a, 'f> {
    terms: &'a Terms,
    findings: &'a Findings,
    atoms: &'a [Strict],
    fuel: &'a mut Fuel<'f>,
    types: &'a mut Types,
    derivation: &'a mut Derivation,
    graph: Graph,
    /// What an unknown becomes when no instance chooses for it.
    other: Strict,
    /// What the nodes of the graph stand for, in the instances that are being derived.
    known: SecondaryMap<Ty, Option<Strict>>,
    /// By level, the nodes that are known, to be forgotten with the instance of that level.
    trails: FxHashMap<u32, Vec<Ty>>,
    uses: FxHashMap<Var, Uses>,
}

impl Writer<'_, '_> {
    fn instance(&mut self, term: Term, scheme: &Scheme, choice: &[Strict]) -> Result<Line, Spent> {
        scheme.generics.iter().zip(choice).for_each(|(&unknown, &ty)| self.know(unknown, ty));
        let line = self.derive(term)?;
        self.trails.remove(&scheme.level).into_iter().flatten().for_each(|ty| self.known[ty] = None);
        Ok(line)
    }

    fn derive(&mut self, term: Term) -> Result<Line, Spent> {
        self.fuel.spend()?;
        grow(|| match self.terms[term] {
            Node::Var(_) | Node::Numeral(_) | Node::Def(_) => self.axiom(term),
            Node::Abs(x, body) => {
                let body = self.derive(body)?;
                let domain = self.intersection(x);
                let arrow = self.types.arrow(domain, self.derivation[body].ty);
                Ok(self.derivation.add(Rule::ArrowI, term, arrow, [body]))
            }
            Node::App(function, argument) => {
                let function = self.derive(function)?;
                let result = match self.types.shape(self.derivation[function].ty) {
                    Shape::Arrow(_, result) => result,
                    // The checker refuses this.
                    _ => self.other,
                };
                self.apply(Rule::ArrowE, term, result, function, argument)
            }
            Node::Sub(body, value, x) => {
                let body = self.derive(body)?;
                self.intersection(x);
                self.apply(Rule::Subst, term, self.derivation[body].ty, body, value)
            }
            Node::Dup(_, _, _, body) => {
                let body = self.derive(body)?;
                Ok(self.derivation.add(Rule::Cont, term, self.derivation[body].ty, [body]))
            }
            Node::Era(_, body) => {
                let (erased, body) = (self.leaf(term)?.0, self.derive(body)?);
                let line = self.derivation.add(Rule::Thin, term, self.derivation[body].ty, [body]);
                self.derivation.erase_at(line, erased.into());
                Ok(line)
            }
        })
    }

    #[inline(never)]
    fn axiom(&mut self, term: Term) -> Result<Line, Spent> {
        let (ty, choice) = self.leaf(term)?;
        let line = self.derivation.add(Rule::Ax, term, ty, []);
        if let Node::Def(_) = self.terms[term] {
            self.derivation.instantiate(line, self.atoms.iter().copied().zip(choice).filter(|(atom, ty)| atom != ty));
        }
        Ok(line)
    }

    /// The type and the instance of a leaf, which are noted as a use if it has a variable.
    #[inline(never)]
    fn leaf(&mut self, term: Term) -> Result<(Strict, Choice), Spent> {
        let (ty, instance) = &self.findings.leaves[&term];
        let (ty, choice) = (self.strict(*ty)?, self.choice(instance)?);
        if let Some(x) = self.terms[term].occurrence() {
            let uses = self.uses.entry(self.findings.original(x)).or_default();
            uses.types.push(ty);
            if !choice.is_empty() {
                uses.choose(choice.clone());
            }
        }
        Ok((ty, choice))
    }

    /// Concludes `term : ty` from its left side and from the derivations of its argument.
    fn apply(&mut self, rule: Rule, term: Term, ty: Strict, left: Line, argument: Term) -> Result<Line, Spent> {
        let mut premises = SmallVec::<[Line; 4]>::from_slice(&[left]);
        match self.findings.arguments.get(&argument) {
            None => premises.push(self.derive(argument)?),
            Some((scheme, instances)) => {
                for choice in self.choices(instances)? {
                    premises.push(self.instance(argument, scheme, &choice)?);
                }
            }
        }
        Ok(self.derivation.add(rule, term, ty, premises))
    }

    /// The distinct ones among `instances`. A scheme without generic unknowns has one.
    #[inline(never)]
    fn choices(&mut self, instances: &Instances) -> Result<Vec<Choice>, Spent> {
        let mut uses = Uses::default();
        match instances {
            Instances::Of(x) => uses = self.uses.remove(x).unwrap_or_default(),
            Instances::These(all) => all.iter().try_for_each(|it| self.choice(it).map(|it| uses.choose(it)))?,
        }
        Ok(if uses.choices.is_empty() { vec![Choice::new()] } else { uses.choices })
    }

    /// The type of `x`, whose scope has been derived.
    #[inline(never)]
    fn intersection(&mut self, x: Var) -> Type {
        let members = self.uses.get_mut(&x).map(|uses| std::mem::take(&mut uses.types));
        self.types.set(members.into_iter().flatten())
    }

    fn choice(&mut self, instance: &[Ty]) -> Result<Choice, Spent> {
        instance.iter().map(|&ty| self.strict(ty)).collect()
    }

    fn strict(&mut self, ty: Ty) -> Result<Strict, Spent> {
        self.fuel.spend()?;
        let ty = self.graph.find(ty);
        if let Some(known) = self.known[ty] {
            return Ok(known);
        }
        let parts = self.graph.parts(ty).clone();
        let mut parts = grow(|| self.choice(&parts))?;
        let Some(result) = parts.pop() else { return Ok(self.other) };
        let domain = self.types.set(parts);
        let arrow = self.types.arrow(domain, result);
        self.know(ty, arrow);
        Ok(arrow)
    }

    fn know(&mut self, ty: Ty, strict: Strict) {
        self.known[ty] = Some(strict);
        self.trails.entry(self.graph.level(ty)).or_default().push(ty);
    }
}
