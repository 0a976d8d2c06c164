//! The editor's text: what it holds, and the answers to that.

use rclc_calculus::rewrite::{self, Calculus, Limits, Reducer, Stop};
use rclc_calculus::{Program, Query, Term};
use rclc_driver::commands::{check, prompt, run};
use rclc_driver::{Error, Form, Input, Loaded, Result, SourceFormat};
use serde_json::{Value, json};

use crate::browser::Browser;
use crate::places::Places;
use crate::request::{Reading, Source, Subject};
use crate::words;

/// How far a term that has reached a limit is followed, to see whether it comes back.
const LOOP_SEARCH: Limits = Limits { steps: 2_000, work: 1_000_000, growth: 100_000, interrupt: None };

pub struct Document {
    pub source: Source,
    loaded: Option<Loaded>,
}

impl Document {
    pub fn new(source: Source) -> Self {
        Self { source, loaded: None }
    }

    /// The queries and the warnings, or else that the text is for [`Document::check`].
    pub fn read(&mut self, browser: &Browser) -> Result<Value> {
        if self.holds_steps() {
            return Ok(json!({ "kind": "steps" }));
        }
        // Warnings are given only while loading.
        self.loaded = None;
        let queries = self.loaded(browser)?.program.queries.clone();
        let places = Places::new(&self.source.text);
        let query = |query: &Query| json!({ "place": places.of(query.span), "sides": query.terms().count() });
        let queries: Vec<_> = queries.iter().map(query).collect();
        Ok(
            json!({ "kind": "terms", "queries": queries, "warnings": words::messages(&browser.take_warnings(), &places) }),
        )
    }

    /// The verdict on each line of hand-written steps.
    pub fn check(&self, browser: &Browser) -> Result<Value> {
        let mut options = check::Options::default();
        options.budget = browser.budget;
        let checked = check::reductions(&Input::text(self.source.text.as_str()), &options, browser)?;
        let places = Places::new(&self.source.text);
        // The report has a message for each line that has a diagnostic, in their order.
        let mut messages = words::messages(&checked.report, &places).into_iter();
        let mut line = |line: &rclc_lc::Line| {
            let message = line.diagnostic.as_ref().and_then(|_| messages.next());
            json!({ "place": places.of(line.span), "sign": line.sign, "verdict": line.verdict.name(), "message": message })
        };
        let blocks = checked.blocks.iter().map(|block| {
            let lines: Vec<_> = block.lines.iter().map(&mut line).collect();
            json!({ "name": block.name, "verdict": block.verdict().name(), "lines": lines })
        });
        Ok(
            json!({ "blocks": blocks.collect::<Vec<_>>(), "warnings": words::messages(&browser.take_warnings(), &places) }),
        )
    }

    /// The normal form of a query, and what else that is.
    pub fn evaluate(&mut self, index: usize, browser: &Browser) -> Result<Value> {
        let query = self.query(index, browser)?;
        let mut options = prompt::Options::default();
        options.budget = browser.budget;
        let mut value = prompt::value(self.loaded(browser)?, query, &options, browser);
        if let Err(error) = &mut value
            && let Some(message) = error.report.messages.last_mut()
            && let Some(period) = period(self.only(index, browser)?)
        {
            let steps = if period == 1 { "1 step".into() } else { format!("{period} steps") };
            let hint = format!("the term returns to itself after {steps}, so it has no normal form");
            (message.diagnostic.hint, message.remedy) = (Some(hint), None);
            return Err(error.clone());
        }
        let prompt::Value { text, mut names, .. } = value?;
        let term = if text.bytes().all(|byte| byte.is_ascii_digit()) {
            names = vec![text];
            None
        } else {
            // The prompt does not read a long term back to see what it is.
            if names.is_empty() && text.len() > words::TERM {
                names.extend(self.numeral(index, browser));
            }
            Some(text)
        };
        let names: Vec<_> = names.iter().map(|name| words::excerpt(name, words::TERM)).collect();
        Ok(json!({ "term": term.map(|text| words::excerpt(&text, words::TERM)), "names": names }))
    }

    fn numeral(&self, index: usize, browser: &Browser) -> Option<String> {
        let mut options = run::Options::default();
        (options.form, options.budget) = (Form::Nat, browser.budget);
        Some(run::prepare(&self.input(), &options, browser).ok()?.answer(index).ok()?.text)
    }

    /// A copy of the program with one of its queries.
    pub fn only(&mut self, index: usize, browser: &Browser) -> Result<Program> {
        let queries = vec![self.query(index, browser)?];
        Ok(Program { queries, ..self.loaded(browser)?.program.clone() })
    }

    /// A term, in a copy of the program.
    pub fn term(&mut self, Subject { query, side }: Subject, browser: &Browser) -> Result<(Program, Term)> {
        let program = self.only(query, browser)?;
        let term = program.queries[0].terms().nth(side).ok_or_else(|| Error::usage("the query has no such side"))?;
        Ok((program, term))
    }

    fn query(&mut self, index: usize, browser: &Browser) -> Result<Query> {
        self.loaded(browser)?.program.queries.get(index).copied().ok_or_else(|| Error::usage("there is no such query"))
    }

    fn loaded(&mut self, browser: &Browser) -> Result<&mut Loaded> {
        let loaded = self.loaded.take().map_or_else(|| self.input().load(browser), Ok)?;
        Ok(self.loaded.insert(loaded))
    }

    fn input(&self) -> Input {
        let mut input = Input::text(self.source.text.as_str());
        input.letters = self.source.reading == Reading::Letters;
        input.format = match self.source.reading {
            Reading::Auto | Reading::Lam | Reading::Letters | Reading::Lc => SourceFormat::Lam,
            Reading::Lisp => SourceFormat::Lisp,
            Reading::DeBruijn => SourceFormat::DeBruijn,
            Reading::DeBruijn1 => SourceFormat::DeBruijn1,
            Reading::Blc => SourceFormat::Blc,
        };
        input
    }

    /// A `.lam` text may start with `let` too, so it takes an `eval NAME :` or a `conf NAME :` to tell.
    fn holds_steps(&self) -> bool {
        let Source { text, reading } = &self.source;
        let starts_block = |line: &str| {
            let words: Vec<_> = line.split_once(':').map_or("", |(head, _)| head).split_whitespace().collect();
            matches!(words[..], ["eval" | "conf", _])
        };
        *reading == Reading::Lc || (*reading == Reading::Auto && rclc_lc::is_lc(text) && text.lines().any(starts_block))
    }
}

/// After how many steps of normal order a term of the program's one query comes back, if it soon does.
fn period(mut program: Program) -> Option<u64> {
    let (query, plain) = (program.queries[0], rewrite::Options::default().calculus(Calculus::Lambda));
    query.terms().find_map(|term| {
        match Reducer::new(&mut program, term, plain, LOOP_SEARCH.growth).ok()?.run(&LOOP_SEARCH) {
            Err(Stop::Loop(period)) => Some(period),
            _ => None,
        }
    })
}
