//! Short ways to infer and to check.

#![allow(dead_code, reason = "each test file uses a part of this")]

pub mod random;

use rclc_calculus::Notation;
use rclc_frontend::Diagnostic;
use rclc_types::drv::{self, Valid};
use rclc_types::{Intersections, Options, Rules, System, Typing, Verdict, infer};

/// The verdict on the first query of `source`.
pub fn verdict(source: &str, rules: Rules, steps: u64) -> Verdict {
    let program = rclc_frontend::parse(source).unwrap();
    infer(&program, program.queries[0].terms(), Options { rules, steps, interrupt: None }).verdict
}

/// What `rclc type` prints for `source`.
pub fn line(source: &str, rules: Rules) -> String {
    verdict(source, rules, 1_000_000).show(Notation::Unicode, "")
}

#[track_caller]
pub fn typing(source: &str, rules: Rules) -> Typing {
    match verdict(source, rules, 1_000_000) {
        Verdict::Typeable(mut typings) => typings.remove(0),
        other => panic!("{source}: {}", other.show(Notation::Unicode, "")),
    }
}

/// The conclusion of the first derivation in `text`, or the number of the line that is blamed and why.
pub fn check(text: &str, options: drv::Options) -> Result<String, (usize, String)> {
    blame(text, drv::check(text, options, &|text, range, terms| rclc_frontend::parse_term(text, range, 0, terms)))
}

/// Like [`check`], by the rules of `system`.
pub fn check_in(system: System, text: &str) -> Result<String, (usize, String)> {
    blame(text, read(system, text))
}

pub fn read(system: System, text: &str) -> Result<Vec<Valid>, drv::Error<Diagnostic>> {
    let settings = drv::Settings::new(system, Intersections::NonIdempotent, Notation::Unicode);
    drv::check_in(settings, text, &|text, range, terms, definitions| {
        rclc_frontend::parse_term_with(text, range, 0, terms, definitions)
    })
}

fn blame(text: &str, checked: Result<Vec<Valid>, drv::Error<Diagnostic>>) -> Result<String, (usize, String)> {
    let line = |at: usize| text[..at].matches('\n').count() + 1;
    match checked {
        Ok(valid) => Ok(valid[0].typing.show(Notation::Unicode)),
        Err(drv::Error::Line(mistake)) => Err((line(mistake.range.start), mistake.message)),
        Err(drv::Error::Term(error)) => Err((line(error.labels[0].span.start as usize), error.message)),
    }
}

pub fn under(rules: Rules) -> drv::Options {
    drv::Options { rules, ..drv::Options::default() }
}
