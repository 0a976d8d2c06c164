//! Finds the types of one term, visiting each of its nodes once.
//!
//! This is Milner's algorithm, in which every redex is a `let`, and an erasure is a use like any other. With
//! [`Power::Intersections`] it also finds every typing of rank 2: a variable gets an unknown for each use, and an
//! argument that is needed at several types is generalised like the value of a `let`.

use std::rc::Rc;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use rclc_calculus::{Def, Node, Term, Terms, Var, free_vars, grow};

use super::Stop;
use super::graph::{Graph, Parts, Ty};
use super::scheme::{Instance, Scheme};
use crate::infer::fuel::Fuel;

/// A definition with more generic unknowns is large. Fresh instances of it could double a type at each definition.
const FEW_GENERICS: usize = 32;

/// Which variables may have several types.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Power {
    /// None. A definition may, unless it is large.
    Simple,
    /// Those of a `let`, which is to say of a redex or a substitution.
    Let,
    Intersections,
}

/// The types of a term: all that its derivation needs.
pub(super) struct Solution {
    pub term: Term,
    /// Its type, or that of its result on the numerals, with its free variables abstracted.
    pub scheme: Scheme,
    pub findings: Findings,
}

#[derive(Default)]
pub(super) struct Findings {
    pub graph: Graph,
    /// For each variable, erasure, numeral and definition: the type at which it is used, and the instance of its
    /// scheme if it has one.
    pub leaves: FxHashMap<Term, (Ty, Box<[Ty]>)>,
    /// The arguments that have been generalised.
    pub arguments: FxHashMap<Term, (Rc<Scheme>, Instances)>,
    /// For a copy, the variable that is no copy and that it descends from.
    originals: FxHashMap<Var, Var>,
}

impl Findings {
    pub fn original(&self, x: Var) -> Var {
        self.originals.get(&x).copied().unwrap_or(x)
    }
}

/// The instances at which an argument is needed.
pub(super) enum Instances {
    /// Those of the uses of this variable.
    Of(Var),
    These(Vec<Box<[Ty]>>),
}

/// Solves `term`, so that it takes any `arguments` numerals. `definitions` has those that it names.
pub(super) fn solve(
    terms: &Terms,
    term: Term,
    arguments: u32,
    power: Power,
    definitions: &[Solution],
    fuel: &mut Fuel,
) -> Result<Solution, Stop> {
    let (findings, bindings, large, log) = Default::default();
    let mut solver = Solver { terms, power, definitions, fuel, findings, level: 1, bindings, large, log };
    let free = free_vars(terms, term);
    free.iter().for_each(|&x| solver.bind(x));
    let ty = solver.applied(term, arguments)?;
    let closure = free.iter().fold(ty, |body, &x| solver.unbind(x, body));
    let mut findings = solver.findings;
    findings.graph.refuse_cycles()?;
    Ok(Solution { term, scheme: Scheme::new(&mut findings.graph, 1, closure, &[], fuel)?, findings })
}

enum Binding {
    /// The type of all its uses.
    One(Ty),
    /// Each use is an instance.
    Let(Rc<Scheme>),
    /// It stands for any numeral, and each use has a type of its own that (Num) gives.
    Numeral,
    /// The types of its uses so far.
    Intersection(Parts),
}

struct Solver<'a, 'f> {
    terms: &'a Terms,
    power: Power,
    definitions: &'a [Solution],
    fuel: &'a mut Fuel<'f>,
    findings: Findings,
    level: u32,
    bindings: FxHashMap<Var, Binding>,
    /// Under [`Power::Simple`], the one instance of each large definition.
    large: FxHashMap<Def, (Ty, Box<[Ty]>)>,
    /// The variable of each member that has been added to a [`Binding::Intersection`], in order.
    log: Vec<Var>,
}

impl Solver<'_, '_> {
    fn term(&mut self, term: Term) -> Result<Ty, Stop> {
        self.applied(term, 0)
    }

    /// The type of `term` applied to any so many `numerals`.
    fn applied(&mut self, term: Term, mut numerals: u32) -> Result<Ty, Stop> {
        grow(|| {
            let mut arguments = Vec::new();
            let head = self.head(term, &mut arguments, &mut numerals)?;
            let ty = arguments.into_iter().rev().try_fold(head, |function, argument| self.apply(function, argument))?;
            (0..numerals).try_fold(ty, |function, _| self.apply_to_numerals(function))
        })
    }

    /// The type of the head of `term`. That is applied to what is left of `arguments`, from the end, and `numerals`.
    fn head(&mut self, mut term: Term, arguments: &mut Vec<Term>, numerals: &mut u32) -> Result<Ty, Stop> {
        loop {
            self.fuel.spend()?;
            term = match self.terms[term] {
                Node::App(function, argument) => {
                    arguments.push(argument);
                    function
                }
                Node::Abs(x, body) => match arguments.pop() {
                    Some(value) => self.bind_to(x, value).map(|()| body)?,
                    None if *numerals > 0 => {
                        *numerals -= 1;
                        let simple = (self.power == Power::Simple).then(|| self.numeral());
                        self.bindings.insert(x, simple.map_or(Binding::Numeral, Binding::One));
                        body
                    }
                    None => {
                        self.bind(x);
                        return self.term(body).map(|body| self.unbind(x, body));
                    }
                },
                Node::Sub(body, value, x) => self.bind_to(x, value).map(|()| body)?,
                Node::Dup(x, y, z, body) => {
                    let original = self.findings.original(x);
                    self.findings.originals.extend([(y, original), (z, original)]);
                    body
                }
                Node::Era(_, body) => self.leaf(term).map(|_| body)?,
                Node::Var(_) | Node::Def(_) | Node::Numeral(_) => return self.leaf(term),
            };
        }
    }

    #[inline(never)]
    fn leaf(&mut self, term: Term) -> Result<Ty, Stop> {
        let (ty, instance) = match self.terms[term] {
            Node::Var(x) | Node::Era(x, _) => self.variable(self.findings.original(x))?,
            Node::Def(def) => self.definition(def)?,
            _ => (self.numeral(), Box::default()),
        };
        self.findings.leaves.insert(term, (ty, instance));
        Ok(ty)
    }

    fn definition(&mut self, def: Def) -> Result<(Ty, Box<[Ty]>), Stop> {
        let scheme = &self.definitions[def.index()].scheme;
        if let Some(instance) = self.large.get(&def) {
            self.fuel.spend_many(scheme.generics.len())?;
            return Ok(instance.clone());
        }
        let instance = self.instance(scheme)?;
        if self.power == Power::Simple && scheme.generics.len() > FEW_GENERICS {
            self.large.insert(def, instance.clone());
        }
        Ok(instance)
    }

    fn variable(&mut self, x: Var) -> Result<(Ty, Box<[Ty]>), Stop> {
        match &self.bindings[&x] {
            Binding::One(ty) => Ok((*ty, Box::default())),
            Binding::Let(scheme) => self.instance(&scheme.clone()),
            Binding::Numeral => Ok((self.numeral(), Box::default())),
            Binding::Intersection(_) => {
                let ty = self.add(&[]);
                self.note_use(x, ty);
                Ok((ty, Box::default()))
            }
        }
    }

    /// `(σ → σ) → σ → σ`, for an unknown σ.
    fn numeral(&mut self) -> Ty {
        let sigma = self.add(&[]);
        let step = self.add(&[sigma, sigma]);
        self.add(&[step, step])
    }

    fn bind(&mut self, x: Var) {
        let binding = match self.power {
            Power::Simple | Power::Let => Binding::One(self.add(&[])),
            Power::Intersections => Binding::Intersection(Parts::new()),
        };
        self.bindings.insert(x, binding);
    }

    /// The type of `λx. M`, where M has the type `body`.
    fn unbind(&mut self, x: Var, body: Ty) -> Ty {
        let mut parts = match self.bindings.remove(&x) {
            Some(Binding::One(ty)) => Parts::from_slice(&[ty]),
            Some(Binding::Intersection(members)) => members,
            _ => unreachable!("the variable was bound without a value"),
        };
        parts.push(body);
        self.findings.graph.add(self.level, parts)
    }

    fn bind_to(&mut self, x: Var, value: Term) -> Result<(), Stop> {
        let binding = if self.power == Power::Simple {
            Binding::One(self.term(value)?)
        } else {
            let scheme = self.generalise(value)?;
            self.findings.arguments.insert(value, (scheme.clone(), Instances::Of(x)));
            Binding::Let(scheme)
        };
        self.bindings.insert(x, binding);
        Ok(())
    }

    fn apply(&mut self, function: Ty, argument: Term) -> Result<Ty, Stop> {
        let (domain, result) = self.as_arrow(function)?;
        if let [only] = domain[..] {
            let ty = self.term(argument)?;
            self.findings.graph.unify(only, ty, self.fuel)?;
            return Ok(result);
        }
        let (scheme, mut instances) = (self.generalise(argument)?, Vec::new());
        for member in domain {
            let (ty, instance) = self.instance(&scheme)?;
            self.findings.graph.unify(member, ty, self.fuel)?;
            instances.push(instance);
        }
        self.findings.arguments.insert(argument, (scheme, Instances::These(instances)));
        Ok(result)
    }

    fn apply_to_numerals(&mut self, function: Ty) -> Result<Ty, Stop> {
        let (domain, result) = self.as_arrow(function)?;
        for member in domain {
            // No node of the term pays for the nodes of this type and of the arrow.
            self.fuel.spend_many(6)?;
            let ty = self.numeral();
            self.findings.graph.unify(member, ty, self.fuel)?;
        }
        Ok(result)
    }

    /// The domain and the result of `function`. An unknown becomes an arrow from one type.
    fn as_arrow(&mut self, function: Ty) -> Result<(Parts, Ty), Stop> {
        let function = self.findings.graph.find(function);
        let mut parts = self.findings.graph.parts(function).clone();
        self.fuel.spend_many(parts.len())?;
        if parts.is_empty() {
            parts.extend([self.add(&[]), self.add(&[])]);
            let arrow = self.add(&parts);
            self.findings.graph.unify(function, arrow, self.fuel)?;
        }
        let result = parts.pop().expect("an arrow has a result");
        Ok((parts, result))
    }

    /// The scheme of `term`. What it adds to the intersections around it is taken back, for its instances to add.
    fn generalise(&mut self, term: Term) -> Result<Rc<Scheme>, Stop> {
        let start = self.log.len();
        self.level += 1;
        let ty = self.term(term)?;
        self.level -= 1;
        let take_back = |x| match self.bindings.get_mut(&x)? {
            Binding::Intersection(members) => Some((x, members.pop()?)),
            _ => None,
        };
        let mut uses: Vec<_> = self.log.drain(start..).filter_map(take_back).collect();
        uses.reverse();
        Scheme::new(&mut self.findings.graph, self.level + 1, ty, &uses, self.fuel).map(Rc::new)
    }

    fn instance(&mut self, scheme: &Scheme) -> Result<(Ty, Box<[Ty]>), Stop> {
        let Instance { ty, generics, uses } = scheme.instance(&mut self.findings.graph, self.level, self.fuel)?;
        uses.into_iter().for_each(|(x, ty)| self.note_use(x, ty));
        Ok((ty, generics))
    }

    fn note_use(&mut self, x: Var, ty: Ty) {
        if let Some(Binding::Intersection(members)) = self.bindings.get_mut(&x) {
            members.push(ty);
            self.log.push(x);
        }
    }

    fn add(&mut self, parts: &[Ty]) -> Ty {
        self.findings.graph.add(self.level, Parts::from_slice(parts))
    }
}
