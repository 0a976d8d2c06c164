//! Says what else a normal form is: a numeral, a boolean or the value of a definition.

use rclc_calculus::reduce::{Limits, Reducer, Strategy};
use rclc_calculus::{Def, Node, Program, Term, Terms, Unfolding, alpha_eq, as_bool, as_nat, project, size, unfold};
use rclc_frontend::Reader;

/// A definition is recognised if it is this small, and reaches its normal form this soon.
const UNFOLDING: Unfolding = Unfolding { budget: 2_000, ..Unfolding::ALL };
const LIMITS: Limits = Limits { steps: 2_000, work: 50_000, growth: 5_000, interrupt: None };
/// Among more definitions than this, only those that are written in normal form are recognised.
const MAX_NORMALISED: usize = 1_000;
const MAX_NAMES: usize = 4;

/// The other names of the normal form of `query`, which prints as `text`.
pub fn recognise(query: Term, text: &str, reader: &Reader) -> Vec<String> {
    let Ok(result) = rclc_frontend::parse(text) else { return Vec::new() };
    let Some(term) = result.queries[0].terms().next() else { return Vec::new() };
    let mut found = Vec::new();
    found.extend(as_nat(&result.terms, term).map(|value| value.to_string()));
    found.extend(as_bool(&result.terms, term).map(|value| value.to_string()));

    let mut definitions: Vec<_> = reader.definitions().collect();
    definitions.retain(|&(name, def)| {
        reader.program.terms[query] != Node::Def(def) && !found.iter().any(|known| known == name)
    });
    // The latest source first, and the prelude is usually the earliest.
    definitions.sort_by_key(|&(_, def)| (std::cmp::Reverse(reader.program.definitions[def].span.file), def));
    let small = definitions.len() <= MAX_NORMALISED && size(&result.terms, term) <= LIMITS.growth;
    let mut scratch = small.then(|| reader.program.clone());
    let is_result = |&(_, def): &(&str, Def)| {
        alpha_eq(&reader.program.terms, reader.program.definitions[def].body, &result.terms, term)
            || (scratch.as_mut().and_then(|program| normal_form(program, def)))
                .is_some_and(|(terms, normal)| alpha_eq(&terms, normal, &result.terms, term))
    };
    found.extend(definitions.into_iter().filter(is_result).take(MAX_NAMES).map(|(name, _)| name.to_owned()));
    found
}

fn normal_form(program: &mut Program, def: Def) -> Option<(Terms, Term)> {
    let term = program.terms.add(Node::Def(def));
    let term = unfold(program, term, UNFOLDING).ok()?;
    let mut reducer = Reducer::new(&program.terms, term, Strategy::Normal);
    reducer.run(&LIMITS).ok()?;
    let (mut terms, normal) = reducer.into_term();
    let plain = project(&mut terms, normal);
    Some((terms, plain))
}
