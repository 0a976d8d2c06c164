//! Says what else a normal form is: a numeral, a boolean, a list, a pair, a string or the value of a definition.

use rclc_calculus::reduce::{Limits, Reducer, Strategy};
use rclc_calculus::{Def, Node, Program, Term, Terms, Unfolding, alpha_eq, as_bool, as_nat, project, size, unfold};
use rclc_frontend::Reader;

use super::data;
use super::reread::reread;

/// A definition is recognised if it is this small, and reaches its normal form this soon.
const UNFOLDING: Unfolding = Unfolding { budget: 2_000, ..Unfolding::ALL };
const LIMITS: Limits = Limits { steps: 2_000, work: 50_000, growth: 5_000, interrupt: None };
/// Among more definitions than this, only those that are written in normal form are recognised.
const MAX_NORMALISED: usize = 1_000;
const MAX_NAMES: usize = 4;
/// Longer results are not read back to see what else they are.
const LONGEST: usize = 4 << 20;

/// What the normal form that prints as `text` is as data, such as `2` or `[(1, true), (2, false)]`. There may be two
/// readings, since `0` is `false`. `ascii` is for the parts that are no data.
pub fn readings(text: &str, ascii: bool) -> Vec<String> {
    parse(text).map_or_else(Vec::new, |(result, term)| as_data(&result, term, ascii))
}

fn parse(text: &str) -> Option<(Terms, Term)> {
    reread(Some(text).filter(|text| text.len() <= LONGEST)?)
}

fn as_data(terms: &Terms, term: Term, ascii: bool) -> Vec<String> {
    let number = as_nat(terms, term).map(|value| value.to_string());
    let truth = as_bool(terms, term).map(|value| value.to_string());
    [number, truth, data::literal(terms, term, ascii)].into_iter().flatten().collect()
}

/// The other names of the normal form of `query`, which prints as `text`.
pub fn recognise(query: Term, text: &str, ascii: bool, reader: &Reader) -> Vec<String> {
    let Some((result, term)) = parse(text) else { return Vec::new() };
    let mut found = as_data(&result, term, ascii);

    let mut definitions: Vec<_> = reader.definitions().collect();
    definitions.retain(|&(name, def)| {
        reader.program.terms[query] != Node::Def(def) && !found.iter().any(|known| known == name)
    });
    // The latest source first, and the prelude is usually the earliest.
    definitions.sort_by_key(|&(_, def)| (std::cmp::Reverse(reader.program.definitions[def].span.file), def));
    let small = definitions.len() <= MAX_NORMALISED && size(&result, term) <= LIMITS.growth;
    let mut scratch = small.then(|| reader.program.clone());
    let is_result = |&(_, def): &(&str, Def)| {
        alpha_eq(&reader.program.terms, reader.program.definitions[def].body, &result, term)
            || (scratch.as_mut().and_then(|program| normal_form(program, def)))
                .is_some_and(|(terms, normal)| alpha_eq(&terms, normal, &result, term))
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
