//! The λ®-normal form of a query, from the β-normal form that native code prints.
//!
//! It is `X ⊙ [N]rc`, where `N` is the β-normal form and `X` the free variables of the query that `N` lacks.

use std::io::{self, Write};
use std::time::Instant;

use rclc_backend::Jit;
use rclc_calculus::{Program, QueryKind, Term, Terms, embed_erasing, show};
use rclc_runtime::{Options, Stats, Stop};

use crate::failure::{Failure, Outcome};
use crate::native;

/// The spellings of the free variables of `query`, through the definitions that it names.
pub fn free_variables(program: &Program, query: Term) -> Vec<String> {
    program.free_vars(query).into_iter().map(|x| program.terms.spelling(x).to_owned()).collect()
}

/// The λ®-normal form of a query with the variables `free`, given the text `normal` of its β-normal form.
pub fn read(free: &[String], normal: &str) -> Outcome<(Terms, Term)> {
    // What native code prints parses back, so only a limit of the parser can refuse it.
    let parsed = rclc_frontend::parse(normal).map_err(|errors| {
        let reason = errors.iter().find(|error| error.is_error()).map_or("", |error| &error.message);
        Failure::limit(format!("the normal form is too large to read back as a λ®-term: {reason}"))
    })?;
    let Some(QueryKind::Normalise(normal)) = parsed.queries.first().map(|query| query.kind) else {
        return Err(Failure::wrong("native code printed no term"));
    };
    let mut terms = parsed.terms;
    let term = embed_erasing(&mut terms, normal, free.iter().map(String::as_str));
    Ok((terms, term))
}

/// What `--print rc` needs to know of a program: the free variables of each query that is not `==`.
pub struct RcForms(Vec<Option<Vec<String>>>);

impl RcForms {
    /// The queries of `program` must have been applied to their arguments.
    pub fn of(program: &Program) -> Self {
        let free = |kind| match kind {
            QueryKind::Normalise(term) => Some(free_variables(program, term)),
            QueryKind::Equal(..) => None,
        };
        Self(program.queries.iter().map(|query| free(query.kind)).collect())
    }

    /// Runs the queries of the compiled program in turn, and prints the λ®-normal form of each.
    pub fn print(&self, jit: &mut Jit, options: &Options) -> Outcome<Option<Stats>> {
        let (started, mut total) = (Instant::now(), None);
        for (index, free) in self.0.iter().enumerate() {
            let timeout = options.timeout.map(|limit| limit.saturating_sub(started.elapsed()));
            let run = native::answer_with_stats(jit, &Options { only: Some(index), timeout, ..*options });
            let (mut line, stats) = run.map_err(|stop| match (stop, options.timeout) {
                (Stop::Time(_), Some(limit)) => Stop::Time(limit),
                _ => stop,
            })?;
            if let Some(free) = free {
                let (terms, term) = read(free, &line)?;
                line = show(&terms, term).ascii(options.ascii).to_string();
            }
            writeln!(io::stdout(), "{line}")?;
            total = stats.map(|stats| stats + total.unwrap_or_default());
        }
        Ok(total)
    }
}
