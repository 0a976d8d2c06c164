//! The λ®-normal form of a query, from the β-normal form that an engine prints.
//!
//! It is `X ⊙ [N]rc`, where `N` is the β-normal form and `X` the free variables of the query that `N` lacks.

use rclc_calculus::{Program, QueryKind, Term, Terms, embed_erasing};

use crate::error::{Error, Result};

/// The spellings of the free variables of a query, through the definitions that it names. `==` has no λ®-normal form.
pub fn free_variables(program: &Program, query: QueryKind) -> Option<Vec<String>> {
    let QueryKind::Normalise(term) = query else { return None };
    Some(program.free_vars(term).into_iter().map(|x| program.terms.spelling(x).to_owned()).collect())
}

/// The λ®-normal form of a query with the variables `free`, given the text `normal` of its β-normal form.
pub fn read(free: &[String], normal: &str) -> Result<(Terms, Term)> {
    // What an engine prints parses back, so only a limit of the parser can refuse it.
    let parsed = rclc_frontend::parse(normal).map_err(|errors| {
        let reason = errors.iter().find(|error| error.is_error()).map_or("", |error| &error.message);
        Error::limit(format!("the normal form is too large to read back as a λ®-term: {reason}"))
    })?;
    let Some(QueryKind::Normalise(normal)) = parsed.queries.first().map(|query| query.kind) else {
        return Err(Error::wrong("the compiled code printed no term"));
    };
    let mut terms = parsed.terms;
    let term = embed_erasing(&mut terms, normal, free.iter().map(String::as_str));
    Ok((terms, term))
}
