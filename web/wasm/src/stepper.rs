//! A reduction that the user steers, which remembers the redex that each line lost.

use std::ops::Range;

use rclc_calculus::rewrite::{self, Line, Marked, Rule, Stepper, Stop};
use rclc_calculus::{Notation, Program, Term};
use rclc_driver::Result;
use rclc_driver::commands::explore;
use serde_json::{Value, json};

use crate::browser::Browser;
use crate::places::length;
use crate::request::Move;
use crate::words::{self, excerpt};

/// The moves of one run.
const RUN: u64 = 1_000;
/// The redexes that are marked in a term.
const REDEXES: usize = 300;
/// The bytes of the latest lines that are shown.
const TRACE: usize = 200_000;

pub struct Steps {
    stepper: Stepper,
    /// For each line but the last, the bytes of the redex that was contracted in it.
    contracted: Vec<Option<Range<usize>>>,
}

impl Steps {
    pub fn start((mut program, term): (Program, Term), reduction: rewrite::Options, browser: &Browser) -> Result<Self> {
        let stepper = explore::stepper(&mut program, term, &browser.reducing(reduction), browser)?;
        Ok(Self { stepper, contracted: Vec::new() })
    }

    pub fn make(&mut self, step: Move) -> Result<(), Stop> {
        match step {
            Move::Contract { redex } => {
                self.record(self.stepper.redexes().get(redex).cloned(), |it| it.contract(redex))
            }
            Move::Forward => self.forward(),
            Move::Back => self.record(None, Stepper::back),
            Move::Run => self.run(),
            Move::Steer { reduction } => {
                let rewrite::Options { strategy, eta, .. } = reduction.into();
                self.stepper.steer(strategy, eta)
            }
        }
    }

    fn forward(&mut self) -> Result<(), Stop> {
        self.record(self.stepper.preview(), Stepper::forward)
    }

    /// A run knows where to end but names no redexes, so a copy runs ahead and this follows it.
    fn run(&mut self) -> Result<(), Stop> {
        let mut ahead = self.stepper.clone();
        let (outcome, lines) = (ahead.run(RUN), ahead.lines().len());
        drop(ahead);
        for _ in 0..RUN {
            if self.stepper.lines().len() < lines {
                self.forward()?;
            }
        }
        outcome
    }

    fn record(
        &mut self,
        at: Option<Marked>,
        step: impl FnOnce(&mut Stepper) -> Result<bool, Stop>,
    ) -> Result<(), Stop> {
        let outcome = step(&mut self.stepper);
        self.contracted.push(at.map(|redex| redex.span));
        self.contracted.resize(self.stepper.lines().len() - 1, None);
        outcome.map(drop)
    }

    /// The latest lines, the redexes in the last, and why the last move ended early, if it did.
    pub fn show(&self, stop: Option<Stop>) -> Value {
        let (lines, redexes, next) = (self.stepper.lines(), self.stepper.redexes(), self.stepper.preview());
        let mut bytes = 0;
        let skipped = lines.iter().rposition(|line| {
            bytes += line.text.len().min(words::TERM) + 100;
            bytes > TRACE
        });
        let skipped = skipped.unwrap_or(0);
        let line = |(index, Line { rule, text, .. }): (usize, &Line)| {
            let contracted = self.contracted.get(index).and_then(|span| place(text, span.as_ref()?));
            let arrow = rule.map(|rule| rule.arrow(Notation::Unicode));
            json!({ "arrow": arrow, "term": excerpt(text, words::TERM), "contracted": contracted })
        };
        let text = &lines[lines.len() - 1].text;
        let marked = redexes.iter().take(REDEXES).enumerate().filter_map(|(index, Marked { rule, span, .. })| {
            Some(json!({ "index": index, "rule": rule.name(Notation::Unicode), "place": place(text, span)? }))
        });
        json!({
            "skipped": skipped,
            "lines": lines.iter().enumerate().skip(skipped).map(line).collect::<Vec<_>>(),
            "redexes": marked.collect::<Vec<_>>(),
            "redexCount": redexes.len(),
            "hasNext": next.is_some(),
            "next": next.and_then(|next| position(redexes, &next)),
            "steps": self.stepper.reducer().counts().total(),
            "stop": stop.map(|stop| json!({ "text": stop.to_string(), "isPause": stop == Stop::Steps(RUN) })),
        })
    }
}

/// Which of `redexes` the step `next` is at. A rule of λ® is marked at the part that moves, and α comes before a step.
fn position(redexes: &[Marked], next: &Marked) -> Option<usize> {
    let holds =
        |outer: &Marked, inner: &Marked| outer.span.start <= inner.span.start && inner.span.end <= outer.span.end;
    match next.rule {
        Rule::Alpha => redexes.iter().rposition(|redex| holds(redex, next)),
        rule => redexes.iter().position(|redex| redex.rule == rule && holds(next, redex)),
    }
}

/// `{from, to}` in the part of `text` that is shown, if `span` starts there.
fn place(text: &str, span: &Range<usize>) -> Option<Value> {
    let shown = text.floor_char_boundary(words::TERM);
    (span.start < shown)
        .then(|| json!({ "from": length(&text[..span.start]), "to": length(&text[..span.end.min(shown)]) }))
}
