//! What `reduce` and `compare` share: the interpreter's limits as flags, and its answer to a query.

use std::time::{Duration, Instant};

use rclc_calculus::reduce::{Limits, Reducer, Stop, Strategy};
use rclc_calculus::{Program, Term, Unfolding, alpha_eq, embed_unnumbered, expand, project};

use crate::failure::{Failure, Outcome};

/// The limits on one query.
#[derive(clap::Args, Clone, Copy)]
pub struct Budget {
    /// The step limit for each term [default: 10000000, fewer if the steps are large or are traced]
    #[arg(long, value_name = "N")]
    pub steps: Option<u64>,
    /// The wall time for each query
    #[arg(long, value_name = "SECONDS", value_parser = rclc_runtime::parse_seconds)]
    pub timeout: Option<Duration>,
    /// The memory for each query, such as 500M
    #[arg(long, value_name = "SIZE", value_parser = rclc_runtime::parse_size)]
    pub max_memory: Option<u64>,
}

/// Interprets the terms of one query within a [`Budget`].
pub struct Interpreter {
    budget: Budget,
    limits: Limits<'static>,
    /// Whether the limit on growth is the default one, and not what the memory holds.
    default_growth: bool,
    started: Instant,
}

impl Interpreter {
    /// Starts the clock. `defaults` hold where `budget` is silent.
    pub fn new(budget: Budget, defaults: Limits<'static>) -> Self {
        let memory = budget.max_memory.unwrap_or_else(rclc_runtime::default_memory);
        let room = usize::try_from(memory).unwrap_or(usize::MAX) / Limits::BYTES_PER_NODE;
        let default_growth = budget.steps.is_none() && budget.max_memory.is_none() && defaults.growth < room;
        let growth = if default_growth { defaults.growth } else { room };
        let limits = Limits { growth, ..budget.steps.map_or(defaults, Limits::steps) };
        Self { budget, limits, default_growth, started: Instant::now() }
    }

    /// The same limits with a new clock, for the next query.
    pub fn restarted(&self) -> Self {
        Self { started: Instant::now(), ..*self }
    }

    /// A reducer for `term`, with its definitions and numerals unfolded.
    pub fn start(&self, program: &mut Program, term: Term, strategy: Strategy) -> Outcome<Reducer> {
        let unfolded = expand(program, term, Unfolding { budget: self.limits.growth, ..Unfolding::ALL });
        let unfolded = unfolded.map_err(|error| Failure::limit(format!("{error}; {}", self.growth_advice())))?;
        let embedded = embed_unnumbered(&mut program.terms, unfolded);
        Ok(Reducer::new(&program.terms, embedded, strategy))
    }

    /// Calls `reduce` with the limits, and explains the one that it stops at.
    pub fn within_limits(&self, reduce: impl FnOnce(&Limits) -> Outcome<Result<(), Stop>>) -> Outcome {
        let late = || self.budget.timeout.is_some_and(|timeout| self.started.elapsed() > timeout);
        reduce(&Limits { interrupt: Some(&late), ..self.limits })?.map_err(|stop| {
            Failure::limit(match stop {
                Stop::Steps(_) | Stop::Work(_) => format!("{stop}; --steps raises it"),
                Stop::Growth(_) => format!("{stop}; {}", self.growth_advice()),
                Stop::Interrupted => rclc_runtime::Stop::Time(self.budget.timeout.unwrap_or_default()).to_string(),
            })
        })
    }

    fn growth_advice(&self) -> &'static str {
        if self.default_growth { "--steps or --max-memory raises it" } else { "--max-memory raises it" }
    }
}

/// The answer to `==`, from the finished reductions of its sides.
pub fn same_normal_form(left: Reducer, right: Reducer) -> bool {
    let [(left_terms, left), (right_terms, right)] = [left, right].map(|reducer| {
        let (mut terms, term) = reducer.into_term();
        let projected = project(&mut terms, term);
        (terms, projected)
    });
    alpha_eq(&left_terms, left, &right_terms, right)
}
