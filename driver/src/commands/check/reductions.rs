//! Checks the reductions of a `.lc` text, with compiled code for the long normal forms.

use std::sync::atomic::Ordering;
use std::time::Duration;

use rclc_calculus::Program;
use rclc_frontend::Diagnostic;
use rclc_lc::{Block, Verdict};

use super::options::Options;
use crate::budget::Budget;
use crate::engine;
use crate::error::{Error, ErrorKind, Result};
use crate::pipeline::{self, Subject};
use crate::platform::Platform;
use crate::report::{Message, Remedy, Report};
use crate::source::Text;

/// With no timeout: how long one normal form may take. Compiled code has no steps to count.
const NORMAL_FORM_TIME: Duration = Duration::from_secs(10);

/// The verdicts on a `.lc` text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reductions {
    /// Each `eval` and `conf`, with the verdict on each of its lines.
    pub blocks: Vec<Block>,
    /// The diagnostics of those lines in order, with their remedies and the text.
    pub report: Report,
}

impl Reductions {
    /// The kind of failure that the gravest verdict is, unless all hold.
    pub fn failure(&self) -> Option<ErrorKind> {
        match self.blocks.iter().map(Block::verdict).max()? {
            Verdict::Holds => None,
            Verdict::Undecided => Some(ErrorKind::Limit),
            _ => Some(ErrorKind::Wrong),
        }
    }
}

pub(super) fn check(text: &Text, options: &Options, platform: &dyn Platform) -> Result<Reductions> {
    let started = platform.now();
    let time_left = || options.budget.timeout.map(|limit| limit.saturating_sub(platform.now().saturating_sub(started)));
    let is_late = || time_left() == Some(Duration::ZERO);
    let stopped = || is_late() || platform.interrupt().is_some_and(|it| it.load(Ordering::Relaxed));
    let mut compiled = Compiled { options, platform, time_left: &time_left, limits: Vec::new() };
    let checked = rclc_lc::check(text.as_str(), 0, &mut compiled, Some(&stopped));
    let blocks = checked.map_err(|errors| Error::from(text.report(errors)))?;
    if blocks.is_empty() {
        platform.warn(text.report([Diagnostic::warning("there is no `eval` or `conf` to check")]));
    }
    let advise = |diagnostic: Diagnostic| {
        let limit = compiled.limits.iter().find(|limit| diagnostic.message.ends_with(&limit.diagnostic.message));
        let is_time = diagnostic.message.ends_with(rclc_lc::INTERRUPTED) && is_late();
        let remedy = limit.and_then(|limit| limit.remedy).or(is_time.then_some(Remedy::MoreTime));
        Message { diagnostic, remedy }
    };
    let diagnostics = blocks.iter().flat_map(|block| &block.lines).filter_map(|line| line.diagnostic.clone());
    Ok(Reductions { report: text.report(diagnostics.map(advise)), blocks })
}

struct Compiled<'a> {
    options: &'a Options,
    platform: &'a dyn Platform,
    time_left: &'a dyn Fn() -> Option<Duration>,
    /// The limits that were reached.
    limits: Vec<Message>,
}

impl Compiled<'_> {
    fn run(&self, program: &Program) -> Result<bool> {
        let (Options { engine, budget, .. }, platform) = (*self.options, self.platform);
        let mut code = pipeline::load(Subject::Borrowed(program), engine, false, &Default::default(), platform)?;
        let timeout = (self.time_left)().unwrap_or(NORMAL_FORM_TIME);
        let answer =
            code.capture(&engine::run_options(Budget { timeout: Some(timeout), ..budget }, platform), platform);
        let answer = answer.map_err(|error| match error {
            rclc_runtime::RunError::Time(left) => rclc_runtime::RunError::Time(budget.timeout.unwrap_or(left)),
            error => error,
        });
        Ok(answer?.text == "true")
    }
}

impl rclc_lc::Engine for Compiled<'_> {
    fn equal(&mut self, program: &Program) -> Result<bool, String> {
        self.run(program).map_err(|mut error| {
            let Some(limit) = error.report.messages.pop() else { return rclc_lc::INTERRUPTED.to_owned() };
            let reason = limit.diagnostic.message.clone();
            self.limits.push(limit);
            reason
        })
    }
}
