//! The pass `numerals`: finds Church arithmetic by its normal forms, and hands it to the engines as
//! [operations](crate::Operation). `docs/numerals.md` has the design.
//!
//! It looks at abstractions, such as `λn f x. f (n f x)`, and at iterations, such as `n pred m`. Every term keeps its
//! Böhm tree with the names of its binders, and so its normal form.

mod build;
mod normal;
mod pattern;
mod recognise;

use cranelift_entity::SecondaryMap;
use rclc_calculus::{Def, Node, Term, Var, grow};

use self::build::Builder;
use self::normal::Normaliser;
use self::recognise::{Expression, Operand};
use super::unit::Unit;
use crate::Operation;

/// How many nodes the normal form of a definition may have, and that of any other term.
const DEFINITION: usize = 120;
const INLINE: usize = 48;
/// How many nodes a small program has.
const SMALL: usize = 2_000;
/// How many nodes are searched for a variable that the operands must not have.
const OPERANDS: usize = 200;

/// If it changes a program that has free variables, it gives that as it was.
pub fn run(unit: &mut Unit) -> Option<Unit> {
    let (normaliser, builder) = (Normaliser::new(unit), Builder::new(&unit.globals));
    let mut pass =
        Pass { unit, normaliser, builder, bodies: SecondaryMap::new(), is_arithmetic: false, is_suspected: false };
    let defs = (0..pass.unit.globals.len() as u32).map(Def::from_u32);
    let definitions: Vec<_> = defs.clone().map(|def| pass.definition(def)).collect();
    defs.clone().zip(definitions).for_each(|(def, found)| pass.bodies[def] = found);
    // A query that is an operation is waiting for arguments.
    for query in pass.unit.roots().collect::<Vec<_>>() {
        let body = pass.unit.globals[query].body;
        pass.is_arithmetic = pass.is_arithmetic || (1..=2).any(|args| pass.takes_numerals(body, None, args));
    }
    let bodies: Vec<_> = defs.clone().map(|def| pass.body(def)).collect();
    let Pass { builder, is_arithmetic, is_suspected, .. } = pass;
    let is_plausible = || unit.nodes().nth(SMALL).is_none() || unit.nodes().any(|it| matches!(it, Node::Numeral(_)));
    if !(is_arithmetic || is_suspected && is_plausible()) {
        return None;
    }
    let is_open = unit.nodes().any(|node| matches!(node, Node::Var(x) if unit.terms.is_free_var(x)));
    let written = is_open.then(|| unit.clone());
    defs.zip(bodies).for_each(|(def, body)| unit.globals[def].body = body);
    unit.adopt(builder);
    unit.is_arithmetic = true;
    written
}

struct Pass<'a> {
    unit: &'a mut Unit,
    normaliser: Normaliser,
    builder: Builder,
    /// What takes the place of each definition that is recognised as a whole.
    bodies: SecondaryMap<Def, Option<Term>>,
    /// Whether the program is seen to compute with numbers. A product is also the composition of functions, and a
    /// sum that of lists, which other programs are better off to have inlined.
    is_arithmetic: bool,
    /// Whether it has a sum, a power or a parity. A large program has terms of those forms by accident, so there it
    /// takes a literal too.
    is_suspected: bool,
}

impl Pass<'_> {
    fn definition(&mut self, def: Def) -> Option<Term> {
        let global = self.unit.globals[def];
        let normal = self.normaliser.normalise(self.unit, global.body, DEFINITION)?;
        let Some(recursive) = recognise::recursive(&self.unit.terms, normal) else {
            return self.abstraction(normal);
        };
        self.is_arithmetic = true;
        let (terms, binders) = (&mut self.unit.terms, [0, 1]);
        let names = binders.map(|index| terms.name(self::binders(terms, normal).0[index]));
        let written = self.builder.global(terms, global.name, global.body, None);
        Some(self.builder.recursive(terms, recursive, written, names))
    }

    fn body(&mut self, def: Def) -> Term {
        let body = self.unit.globals[def].body;
        self.bodies[def].unwrap_or_else(|| self.inside(body))
    }

    /// What takes the place of a normal form that is an operation on its binders and on variables from further out.
    fn abstraction(&mut self, normal: Term) -> Option<Term> {
        let terms = &mut self.unit.terms;
        let (mut outer, mut term) = (Vec::new(), normal);
        let body = loop {
            if let Some((expression, names)) = recognise::expression(terms, term) {
                // That is `false` too, and with other binders than a literal's is seldom meant as a number.
                let is_usual = (terms.names.text(names.0), names.1.map(|x| terms.names.text(x))) == ("f", Some("x"));
                if expression == Expression::Operand(Operand::Constant(0)) && !(is_usual && outer.is_empty()) {
                    return None;
                }
                self.is_arithmetic |= shows_arithmetic(&expression);
                self.is_suspected |= matches!(expression, Expression::Apply(Operation::Sum | Operation::Power, ..));
                break self.builder.expression(terms, &expression, Some(names));
            }
            if let Some((predecessor, n)) = recognise::predecessor(terms, term) {
                let (function, n) = (terms.abs(n, term), terms.var(n));
                self.is_arithmetic = true;
                break self.builder.predecessor(terms, predecessor, function, n)?;
            }
            let Node::Abs(x, body) = terms[term] else { return None };
            outer.push(x);
            term = body;
        };
        Some(outer.into_iter().rfold(body, |body, x| terms.abs(x, body)))
    }

    fn term(&mut self, term: Term) -> Term {
        grow(|| match self.unit.terms[term] {
            Node::Abs(..) => {
                let normal = self.normaliser.normalise(self.unit, term, INLINE);
                let found = normal.and_then(|normal| self.abstraction(normal)).or_else(|| self.expanded(term));
                found.unwrap_or_else(|| self.inside(term))
            }
            _ => self.inside(term),
        })
    }

    /// What takes the place of `λy. F M N y`, as call-by-value delays an operation `F`. The operands become `let`s.
    fn expanded(&mut self, term: Term) -> Option<Term> {
        let terms = &self.unit.terms;
        let Node::Abs(y, body) = terms[term] else { return None };
        let Node::App(mut head, last) = terms[body] else { return None };
        let is_without_y = |part| terms.subterms(part).zip(0..).all(|(it, n)| n < OPERANDS && terms[it] != terms[last]);
        (terms[last] == Node::Var(y) && is_without_y(head)).then_some(())?;
        let mut lets = Vec::new();
        while let Node::App(function, operand) = self.unit.terms[head] {
            lets.insert(0, (self.unit.terms.fresh_var_named("n"), operand));
            head = function;
        }
        let vars: Vec<_> = lets.iter().map(|&(x, _)| x).chain([y]).collect();
        let body = self.unit.apply_to_vars(head, &vars);
        let plain = self.unit.terms.abs(y, body);
        let normal = self.normaliser.normalise(self.unit, plain, INLINE)?;
        let found = self.abstraction(normal)?;
        Some(lets.into_iter().rfold(found, |body, (x, operand)| {
            let value = self.term(operand);
            self.unit.bind(x, value, body)
        }))
    }

    /// `term`, with what is below its first binders rewritten.
    fn inside(&mut self, term: Term) -> Term {
        match self.unit.terms[term] {
            Node::Abs(x, body) => {
                let new = grow(|| self.inside(body));
                if new == body { term } else { self.unit.terms.abs(x, new) }
            }
            Node::App(..) => self.application(term),
            Node::Def(def) => self.bodies[def].filter(|&body| self.is_literal(body)).unwrap_or(term),
            _ => term,
        }
    }

    fn is_literal(&self, term: Term) -> bool {
        matches!(self.unit.terms[term], Node::Numeral(_))
    }

    /// The term that `term` names, in the state that it was written in.
    fn named(&self, term: Term) -> Term {
        match self.unit.terms[term] {
            Node::Var(x) => self.normaliser.lets.get(&x).copied().unwrap_or(term),
            Node::Def(def) => self.unit.globals[def].body,
            _ => term,
        }
    }

    fn application(&mut self, term: Term) -> Term {
        let (mut head, mut args) = (term, Vec::new());
        while let Node::App(function, argument) = self.unit.terms[head] {
            args.push(argument);
            head = function;
        }
        args.reverse();
        let mut inner = head;
        for &value in &args {
            let Node::Abs(x, body) = self.unit.terms[inner] else { break };
            if matches!(self.unit.terms[value], Node::Abs(..) | Node::Def(_)) {
                self.normaliser.lets.insert(x, value);
            }
            inner = body;
        }
        let (mut function, new_args): (_, Vec<_>) = (self.term(head), args.iter().map(|&arg| self.term(arg)).collect());
        let mut has_changed = function != head || new_args != args;
        let recognised = if let Node::Def(def) = self.unit.terms[head] { self.bodies[def] } else { None };
        if !self.is_arithmetic && args.len() <= 2 && new_args.iter().any(|&arg| self.is_numeral(arg)) {
            self.is_arithmetic = self.takes_numerals(head, recognised, args.len());
        }
        // A function's own parameters are not what a numeral iterates.
        let own = match self.unit.terms[head] {
            Node::Var(_) => binders(&self.unit.terms, self.named(head)).0.len().min(2),
            _ => binders(&self.unit.terms, recognised.unwrap_or(self.named(function))).0.len(),
        };
        let mut index = 0;
        while index < args.len() {
            let iteration = (index >= own && index + 1 < args.len()).then(|| {
                self.iteration(function, [args[index], args[index + 1]], [new_args[index], new_args[index + 1]])
            });
            (function, index) = match iteration.flatten() {
                Some(iteration) => (iteration, index + 2),
                None => (self.unit.terms.app(function, new_args[index]), index + 1),
            };
            has_changed |= iteration.flatten().is_some();
        }
        if has_changed { function } else { term }
    }

    /// Whether a term that has been rewritten is a numeral or an operation's result.
    fn is_numeral(&self, term: Term) -> bool {
        let is_number = |body| !matches!(self.unit.terms[body], Node::Abs(..));
        self.is_literal(term)
            || matches!(self.unit.terms[term], Node::Def(def) if self.bodies[def].is_some_and(is_number))
    }

    /// Whether `head` with so many arguments is an operation, or a numeral that makes a power.
    fn takes_numerals(&mut self, head: Term, recognised: Option<Term>, args: usize) -> bool {
        if let Some(body) = recognised.or(self.is_literal(head).then_some(head)) {
            return binders(&self.unit.terms, body).0.len().max(1) == args;
        }
        let Some(normal) = self.normaliser.normalise(self.unit, head, INLINE / 4) else { return false };
        let (terms, (outer, body)) = (&self.unit.terms, binders(&self.unit.terms, normal));
        let is_power = matches!((&outer[..], terms[body]), (&[m, n], Node::App(a, b)) if [terms[a], terms[b]] == [n, m].map(Node::Var));
        let is_operation =
            |term| recognise::expression(terms, term).is_some_and(|it| matches!(it.0, Expression::Apply(..)));
        let under = |term| if let Node::Abs(_, body) = terms[term] { Some(body) } else { None };
        args == 2 && is_power || (0..args).try_fold(normal, |term, _| under(term)).is_some_and(is_operation)
    }

    /// What takes the place of `counter F b`, whose last two are given as written and as rewritten.
    fn iteration(
        &mut self,
        counter: Term,
        [function, base]: [Term; 2],
        [mut new, new_base]: [Term; 2],
    ) -> Option<Term> {
        let (recipe, k, operand) = self.with_operand(function, base, new).or_else(|| {
            let (recipe, k) = self.iterated(function, base)?;
            Some((recipe, k, None))
        })?;
        let terms = &mut self.unit.terms;
        let [c, b] = ["c", "b"].map(|name| terms.fresh_var_named(name));
        let mut lets = vec![(c, counter), (b, new_base)];
        if let (Some(x), Node::App(partial, value)) = (operand, terms[new]) {
            lets.push((x, value));
            new = self.unit.apply_to_vars(partial, &[x]);
        }
        let (counter, base) = (self.unit.terms.var(c), self.unit.terms.var(b));
        let written =
            [new, base].into_iter().fold(counter, |function, argument| self.unit.terms.app(function, argument));
        let call = self.unit.apply_to_vars(recipe, &[c, b]);
        let call = [k, written].into_iter().fold(call, |function, argument| self.unit.terms.app(function, argument));
        Some(lets.into_iter().rfold(call, |body, (x, value)| self.unit.bind(x, value, body)))
    }

    /// The recipe for an `F` such as `add (g y)`, with a new variable for its last argument.
    fn with_operand(&mut self, function: Term, base: Term, new: Term) -> Option<(Term, Term, Option<Var>)> {
        let (Node::App(partial, _), Node::App(..)) = (self.unit.terms[function], self.unit.terms[new]) else {
            return None;
        };
        // Only then is the last argument of the rewritten `F` still that one.
        matches!(self.unit.terms[partial], Node::Def(_) | Node::Var(_) | Node::Abs(..)).then_some(())?;
        let x = self.unit.terms.fresh_var_named("k");
        let function = self.unit.apply_to_vars(partial, &[x]);
        self.iterated(function, base).map(|(recipe, k)| (recipe, k, Some(x)))
    }

    /// See [`Builder::iteration`].
    fn iterated(&mut self, function: Term, base: Term) -> Option<(Term, Term)> {
        let may_be_known = |term| !matches!(self.unit.terms[self.named(term)], Node::Var(_) | Node::Numeral(_));
        may_be_known(function).then_some(())?;
        let function = self.normaliser.normalise(self.unit, function, INLINE)?;
        let Node::Abs(a, body) = self.unit.terms[function] else { return None };
        let base = self.normaliser.normalise(self.unit, base, 4);
        if let Some(found) = self.builder.iteration(&mut self.unit.terms, function, base) {
            self.is_arithmetic = true;
            return Some(found);
        }
        let mut result = base.filter(|&base| recognise::is_boolean(&self.unit.terms, base))?;
        let ignores = recognise::is_boolean(&self.unit.terms, body);
        let head = self
            .unit
            .terms
            .subterms(binders(&self.unit.terms, body).1)
            .find(|&it| !matches!(self.unit.terms[it], Node::App(..)));
        (ignores || head.is_some_and(|head| self.unit.terms[head] == Node::Var(a))).then_some(())?;
        let mut next = || {
            let applied = self.unit.terms.app(function, result);
            result = self.normaliser.normalise(self.unit, applied, INLINE)?;
            Some(result)
        };
        let results = [next()?, next()?, next()?];
        let recipe = self.builder.truth(&mut self.unit.terms, ignores, results)?;
        self.is_suspected |= !ignores && !pattern::is_same(&self.unit.terms, results[0], results[1], &mut Vec::new());
        Some((recipe, build::literal(&mut self.unit.terms, 0)))
    }
}

/// The first binders of a term, and their body.
fn binders(terms: &rclc_calculus::Terms, mut term: Term) -> (Vec<Var>, Term) {
    let mut binders = Vec::new();
    while let Node::Abs(x, body) = terms[term] {
        binders.push(x);
        term = body;
    }
    (binders, term)
}

/// Whether there is an operation on a constant in `expression`, such as a successor.
fn shows_arithmetic(expression: &Expression) -> bool {
    let Expression::Apply(_, _, parts) = expression else { return false };
    let shows = |part| matches!(part, &Expression::Operand(Operand::Constant(1..))) || shows_arithmetic(part);
    parts.iter().any(shows)
}
