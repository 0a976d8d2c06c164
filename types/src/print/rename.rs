//! Barendregt's convention, for output that shows subterms apart from the term.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use rclc_calculus::{Term, Terms, Var, free_vars};

/// A copy of `terms`, index for index, in which no two variables of `term` are spelled alike.
///
/// A binder that is spelled as a numeral is renamed too: in a subterm where it is free, it would read as one.
pub(super) fn with_distinct_names(terms: &Terms, term: Term) -> Terms {
    let binders = terms.subterms(term).flat_map(|term| terms[term].binders());
    let variables: Vec<Var> = free_vars(terms, term).into_iter().chain(binders).collect();
    let mut renamed = Terms::default();
    renamed.names = terms.names.clone();
    let mut names = SecondaryMap::new();
    let (mut taken, mut counters) = (FxHashSet::default(), FxHashMap::<&str, u32>::default());
    for x in variables {
        let stem = terms.spelling(x).trim_end_matches(|c: char| c.is_ascii_digit());
        if !stem.is_empty() && taken.insert(terms.name(x)) {
            continue;
        }
        let stem = if stem.is_empty() { "n" } else { stem };
        let counter = counters.entry(stem).or_default();
        let mut spellings = std::iter::repeat_with(|| {
            *counter += 1;
            format!("{stem}{counter}")
        });
        names[x] = spellings.find(|text| renamed.names.get(text).is_none()).map(|text| renamed.names.intern(&text));
    }
    for x in terms.vars() {
        let name = names[x].unwrap_or(terms.name(x));
        _ = if terms.is_free_var(x) { renamed.free_var(name) } else { renamed.fresh_var(name) };
    }
    for index in 0..terms.node_count() {
        renamed.add(terms[Term::new(index)]);
    }
    renamed
}
