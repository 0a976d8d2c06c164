//! Barendregt's convention, for output that shows subterms apart from the term.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use rclc_calculus::{Program, Term, Terms, free_vars};

/// A copy of `program`, index for index, in which no two variables of `term`, or of one definition, are spelled
/// alike, and none is spelled as a definition.
///
/// A binder that is spelled as a numeral is renamed too: in a subterm where it is free, it would read as one.
pub(super) fn with_distinct_names(program: &Program, term: Term) -> Program {
    let Program { terms, definitions, .. } = program;
    let defined: FxHashSet<_> = definitions.values().map(|definition| definition.name).collect();
    let mut renamed = Terms::default();
    renamed.names = terms.names.clone();
    let (mut names, mut counters) = (SecondaryMap::new(), FxHashMap::<&str, u32>::default());
    for term in std::iter::once(term).chain(definitions.values().map(|definition| definition.body)) {
        let binders = terms.subterms(term).flat_map(|term| terms[term].binders());
        let mut taken = FxHashSet::default();
        for x in free_vars(terms, term).into_iter().chain(binders) {
            let stem = terms.spelling(x).trim_end_matches(|c: char| c.is_ascii_digit());
            if !stem.is_empty() && !defined.contains(&terms.name(x)) && taken.insert(terms.name(x)) {
                continue;
            }
            let stem = match stem.chars().next() {
                None => "n",
                Some('(') => "op",
                Some(_) => stem,
            };
            let counter = counters.entry(stem).or_default();
            let mut spellings = std::iter::repeat_with(|| {
                *counter += 1;
                format!("{stem}{counter}")
            });
            names[x] = spellings.find(|text| renamed.names.get(text).is_none()).map(|text| renamed.names.intern(&text));
        }
    }
    for x in terms.vars() {
        let name = names[x].unwrap_or(terms.name(x));
        _ = if terms.is_free_var(x) { renamed.free_var(name) } else { renamed.fresh_var(name) };
    }
    for index in 0..terms.node_count() {
        renamed.add(terms[Term::new(index)]);
    }
    Program { terms: renamed, definitions: definitions.clone(), ..Program::default() }
}
