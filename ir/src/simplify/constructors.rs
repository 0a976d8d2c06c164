//! Gives every Scott constructor the one form that the IR knows.
//!
//! `λc₁ … cₙ. cᵢ F₁ … Fₖ`, where no `c` occurs in an `F`, becomes `K F₁ … Fₖ` with a global
//! `K = λf₁ … fₖ c₁ … cₙ. cᵢ f₁ … fₖ`. A function whose binders end that way is split where the constructor begins.
//!
//! Which binders belong to the constructor is a guess. A wrong one costs time, never the result.

use cranelift_entity::SecondaryMap;
use rclc_calculus::{Def, Name, Node, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::occurrences::Occurrences;
use crate::Pattern;
use crate::unit::{MAX_BINDERS, Unit};

pub fn split(unit: &mut Unit) {
    let globals = unit.reachable();
    let mut split = Split::default();
    for &def in &globals {
        split.occurrences.count(&unit.terms, unit.globals[def].body);
        split.survey(unit, def);
    }
    for &def in &globals {
        let before = unit.globals[def].body;
        let after = split.function(unit, before, Place::Global(def));
        // A function kept nothing from one use to the next, and as data it must not start to.
        unit.globals[def].shared &= unit.arity(before) == 0 || unit.arity(after) > 0;
        unit.globals[def].body = after;
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Global(Def),
    /// An argument of a variable, so perhaps a branch, whose first binders take the fields.
    Branch,
    Elsewhere,
}

#[derive(Default)]
struct Split {
    occurrences: Occurrences,
    /// The constructors that are globals already.
    declared: FxHashSet<Pattern>,
    /// For each global: its mentions that lack just the last argument, less those that lack none.
    votes: SecondaryMap<Def, i64>,
    made: FxHashMap<(Pattern, Vec<Name>), Def>,
}

impl Split {
    fn survey(&mut self, unit: &Unit, def: Def) {
        let body = unit.globals[def].body;
        let (binders, under) = unit.binders(body);
        let (head, fields) = unit.spine(under);
        self.declared.extend(self.readings(unit, &binders, head, &fields).first());
        let mut work = vec![(body, 0)];
        while let Some((term, args)) = work.pop() {
            match unit.terms[term] {
                Node::App(function, argument) => work.extend([(function, args + 1), (argument, 0)]),
                Node::Abs(_, body) => work.push((body, 0)),
                Node::Def(callee) => match unit.arity(unit.globals[callee].body).saturating_sub(args) {
                    0 => self.votes[callee] -= 1,
                    1 => self.votes[callee] += 1,
                    _ => {}
                },
                _ => {}
            }
        }
    }

    /// The constructors that the end of `λbinders. head fields` can be read as, the one with most binders first.
    fn readings(&self, unit: &Unit, binders: &[Var], head: Term, fields: &[Term]) -> Vec<Pattern> {
        let Node::Var(head) = unit.terms[head] else { return Vec::new() };
        let free_of_fields = |&&x: &&Var| self.occurrences.of(x).count == u32::from(x == head);
        let most = binders.iter().rev().take(MAX_BINDERS.saturating_sub(fields.len())).take_while(free_of_fields);
        let reading = |choices: usize| {
            let choice = binders[binders.len() - choices..].iter().position(|&x| x == head)?;
            Some(Pattern { choices: choices as u8, choice: choice as u8, fields: fields.len() as u8 })
        };
        (1..=most.count()).rev().map_while(reading).collect()
    }

    fn function(&mut self, unit: &mut Unit, term: Term, place: Place) -> Term {
        let (binders, body) = unit.binders(term);
        let body = self.application(unit, body);
        let (head, fields) = unit.spine(body);
        let readings = self.readings(unit, &binders, head, &fields);
        let is_identity = |pattern: &Pattern| pattern.choices == 1 && pattern.fields == 0;
        let declared = readings.iter().find(|pattern| self.declared.contains(pattern) && !is_identity(pattern));
        let reading = declared.filter(|_| place == Place::Branch).or(readings.first()).filter(|pattern| {
            let outer = &binders[..binders.len() - usize::from(pattern.choices)];
            let in_form = fields.iter().map(|&field| unit.terms[field]).eq(outer.iter().map(|&x| Node::Var(x)));
            let is_consumer = pattern.choices == 1 && self.is_consumer(unit, outer, &fields, place);
            !(is_consumer || is_identity(pattern) || in_form && matches!(place, Place::Global(_)))
        });
        let Some(&pattern) = reading else { return unit.abstract_over(&binders, body) };
        let (outer, choices) = binders.split_at(binders.len() - usize::from(pattern.choices));
        let constructor = self.constructor(unit, pattern, choices);
        let body = unit.apply(constructor, fields);
        unit.abstract_over(outer, body)
    }

    /// Whether `λouter xs. xs fields` is more likely a function on `xs` than a tuple.
    fn is_consumer(&self, unit: &Unit, outer: &[Var], fields: &[Term], place: Place) -> bool {
        let is_branch = |(choice, &field): (usize, &Term)| {
            let pattern =
                Pattern { choices: fields.len() as u8, choice: choice as u8, fields: unit.arity(field) as u8 };
            pattern.fields > 0 && (!outer.is_empty() || unit.keep_names && self.declared.contains(&pattern))
        };
        fields.iter().enumerate().any(is_branch) || matches!(place, Place::Global(def) if self.votes[def] < 0)
    }

    fn application(&mut self, unit: &mut Unit, term: Term) -> Term {
        rclc_calculus::grow(|| {
            let (mut head, args) = unit.spine(term);
            let place = if matches!(unit.terms[head], Node::Var(_)) { Place::Branch } else { Place::Elsewhere };
            // The binders that have arguments are those of a `let`.
            let (binders, mut body) = unit.binders(head);
            if !binders.is_empty() {
                let (bound, rest) = binders.split_at(binders.len().min(args.len()));
                body = unit.abstract_over(rest, body);
                body = self.function(unit, body, Place::Elsewhere);
                head = unit.abstract_over(bound, body);
            }
            let args: Vec<_> = args.into_iter().map(|arg| self.function(unit, arg, place)).collect();
            unit.apply(head, args)
        })
    }

    /// A mention of the global for `pattern` whose binders are spelled like `choices`.
    fn constructor(&mut self, unit: &mut Unit, pattern: Pattern, choices: &[Var]) -> Term {
        let names = choices.iter().filter(|_| unit.keep_names).map(|&x| unit.terms.name(x)).collect();
        let def = *self.made.entry((pattern, names)).or_insert_with(|| {
            let mut binders: Vec<_> = (0..pattern.fields).map(|_| unit.terms.fresh_var_named("field")).collect();
            let choices: Vec<_> = choices.iter().map(|&x| unit.twin(x)).collect();
            let head = unit.terms.var(choices[usize::from(pattern.choice)]);
            let body = unit.apply_to_vars(head, &binders);
            binders.extend(choices);
            let body = unit.abstract_over(&binders, body);
            let name = unit.terms.names.intern("constructor");
            unit.add_global(name, body)
        });
        unit.mention(def)
    }
}
