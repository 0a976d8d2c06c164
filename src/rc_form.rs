//! The λ®-normal form of a query, from the β-normal form that native code printed.
//!
//! It is `X ⊙ [N]rc`, where `N` is the β-normal form and `X` the free variables of the query that `N` lacks.

use rclc_calculus::{Program, QueryKind, Term, Terms, embed_erasing};

use crate::failure::{Failure, Outcome};

/// The λ®-normal form of `query` in an arena of its own, given the text `normal` of its β-normal form.
pub fn read(program: &Program, query: Term, normal: &str) -> Outcome<(Terms, Term)> {
    // What native code prints parses back, so only a limit of the parser can refuse it.
    let parsed = rclc_frontend::parse(normal).map_err(|errors| {
        let reason = errors.iter().find(|error| error.is_error()).map_or("", |error| &error.message);
        Failure::limit(format!("the normal form is too large to hold as a λ®-term: {reason}"))
    })?;
    let Some(QueryKind::Normalise(normal)) = parsed.queries.first().map(|query| query.kind) else {
        return Err(Failure::wrong("native code printed no term"));
    };
    let mut terms = parsed.terms;
    let free = program.free_vars(query).into_iter().map(|x| program.terms.spelling(x));
    let term = embed_erasing(&mut terms, normal, free);
    Ok((terms, term))
}

/// The line of `--print rc` for `query`, with its arguments applied, given its line of `--print term`.
pub fn line(program: &Program, query: QueryKind, normal: &str, ascii: bool) -> Outcome<String> {
    let QueryKind::Normalise(query) = query else { return Ok(normal.trim_end().to_owned()) };
    let (terms, term) = read(program, query, normal)?;
    Ok(rclc_calculus::show(&terms, term).ascii(ascii).to_string())
}
