//! What the commands that reduce step by step share: the reducer's limits, and its answer to `==`.

use std::sync::atomic::Ordering;
use std::time::Duration;

use rclc_calculus::rewrite::{Limits, Options, Reducer, Stop};
use rclc_calculus::{Program, Term, Terms, alpha_eq, project};
use rclc_runtime::RunError;

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::platform::Platform;
use crate::report::Remedy;

/// Interprets the terms of one query within a [`Budget`].
pub struct Interpreter<'a> {
    timeout: Option<Duration>,
    limits: Limits<'static>,
    /// What lifts the limit on growth, which is the default one or else what the memory holds.
    more_growth: Remedy,
    platform: &'a dyn Platform,
    started: Duration,
}

impl<'a> Interpreter<'a> {
    /// Starts the clock. `defaults` hold where `budget` is silent.
    pub fn new(budget: Budget, defaults: Limits<'static>, platform: &'a dyn Platform) -> Self {
        let memory = budget.max_memory.unwrap_or_else(|| platform.memory());
        let room = usize::try_from(memory).unwrap_or(usize::MAX) / Limits::BYTES_PER_NODE;
        let is_default = budget.steps.is_none() && budget.max_memory.is_none() && defaults.growth < room;
        let (growth, more_growth) =
            if is_default { (defaults.growth, Remedy::MoreStepsOrMemory) } else { (room, Remedy::MoreMemory) };
        let limits = Limits { growth, ..budget.steps.map_or(defaults, Limits::steps) };
        Self { timeout: budget.timeout, limits, more_growth, platform, started: platform.now() }
    }

    /// A reducer for `term`.
    pub fn start(&self, program: &mut Program, term: Term, options: Options) -> Result<Reducer> {
        Reducer::new(program, term, options, self.limits.growth).map_err(|it| Error::limit(it).remedy(self.more_growth))
    }

    /// The term that `reducer` has reached, with nothing left folded.
    pub fn finish(&self, program: &mut Program, reducer: Reducer) -> Result<(Terms, Term)> {
        reducer.into_unfolded(program, self.limits.growth).map_err(|it| Error::limit(it).remedy(self.more_growth))
    }

    /// Calls `reduce` with the limits, and explains the one that it stops at.
    pub fn within_limits<T>(&self, reduce: impl FnOnce(&Limits) -> Result<Result<T, Stop>>) -> Result<T> {
        let late = || self.timeout.filter(|&timeout| self.platform.now().saturating_sub(self.started) > timeout);
        let stopped = || late().is_some() || self.platform.interrupt().is_some_and(|it| it.load(Ordering::Relaxed));
        reduce(&Limits { interrupt: Some(&stopped), ..self.limits })?.map_err(|stop| match stop {
            Stop::Steps(_) | Stop::Work(_) => Error::limit(stop).remedy(Remedy::MoreSteps),
            Stop::Growth(_) => Error::limit(stop).remedy(self.more_growth),
            Stop::Interrupted => late().map_or(RunError::Interrupted, RunError::Time).into(),
            _ => Error::limit(stop),
        })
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
