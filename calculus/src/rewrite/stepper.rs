//! A reduction that a person steers: by the strategy, at any redex, and back.

use std::ops::{ControlFlow, Range};

use rustc_hash::FxHashMap;

use super::loops::Fingerprinter;
use super::{Limits, Redex, Reducer, Rule, Stop, Strategy};
use crate::Notation;

/// A line of a trace.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// The rule that led here. The first line has none.
    pub rule: Option<Rule>,
    /// The term.
    pub text: String,
}

/// A redex in the text of a term.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Marked {
    /// The rule that applies.
    pub rule: Rule,
    /// The bytes of [`Redex::term`]. Two spans are nested or apart, and only a duplication can have several redexes.
    pub span: Range<usize>,
}

/// A term with its redexes, and the steps that led to it.
#[derive(Clone)]
pub struct Stepper {
    notation: Notation,
    /// How many nodes the terms of all lines may have together, and how many those of the history have.
    nodes: usize,
    used: usize,
    lines: Vec<Line>,
    /// The reducer before each move, and how many lines there were.
    history: Vec<(Reducer, usize)>,
    reducer: Reducer,
    redexes: Vec<Redex>,
    marked: Vec<Marked>,
}

impl Stepper {
    /// Starts where `reducer` is. The terms of all its lines may have `nodes` nodes together, of about 100 bytes each.
    pub fn new(reducer: Reducer, notation: Notation, nodes: usize) -> Result<Self, Stop> {
        let (lines, history, redexes, marked) = Default::default();
        let mut stepper = Self { notation, nodes, used: 0, lines, history, reducer, redexes, marked };
        stepper.survey()?;
        stepper.add_line(None);
        Ok(stepper)
    }

    /// The starting term, and a line for each step. The last is the term as it is now.
    pub fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// The redexes in the last line, leftmost outermost first.
    pub fn redexes(&self) -> &[Marked] {
        &self.marked
    }

    /// The reduction as it is now.
    pub fn reducer(&self) -> &Reducer {
        &self.reducer
    }

    /// The strategy's next step in the last line, with the span of its whole redex. `None` if it has no step left.
    pub fn preview(&self) -> Option<Marked> {
        let mut next = None;
        _ = self.reducer.clone().observe(&Limits::DEFAULT, false, &mut |step| {
            let span = step.shown.notation(self.notation).spans().remove(&step.redex);
            next = span.map(|span| Marked { rule: step.rule, span });
            ControlFlow::Break(())
        });
        next
    }

    /// Goes on by another strategy, with or without η.
    pub fn steer(&mut self, strategy: Strategy, eta: bool) -> Result<(), Stop> {
        self.reducer.steer(strategy, eta);
        self.survey()
    }

    /// Contracts the redex at `index` of [`Stepper::redexes`]. Tells whether there is one.
    pub fn contract(&mut self, index: usize) -> Result<bool, Stop> {
        let Some(&redex) = self.redexes.get(index) else { return Ok(false) };
        self.advance(|reducer, limits| reducer.contract(redex, limits).map(Some))?;
        self.survey().map(|()| true)
    }

    /// Takes the strategy's next step. Tells whether it had one.
    pub fn forward(&mut self) -> Result<bool, Stop> {
        let moved = self.advance(Reducer::step)?;
        self.survey().map(|()| moved)
    }

    /// Goes forward until the strategy has no step left, a term comes again, or it has moved `moves` times.
    pub fn run(&mut self, moves: u64) -> Result<(), Stop> {
        let outcome = self.run_unsurveyed(moves);
        self.survey().and(outcome)
    }

    /// Takes back one step, together with the renaming that it needed. Tells whether there was one.
    pub fn back(&mut self) -> Result<bool, Stop> {
        let Some((reducer, lines)) = self.history.pop() else { return Ok(false) };
        let options = std::mem::replace(&mut self.reducer, reducer).options;
        self.used -= self.reducer.graph.nodes.len();
        self.lines.truncate(lines);
        self.steer(options.strategy, options.eta).map(|()| true)
    }

    fn run_unsurveyed(&mut self, moves: u64) -> Result<(), Stop> {
        let (mut seen, mut fingerprinter) = (FxHashMap::default(), Fingerprinter::default());
        let is_random = matches!(self.reducer.options.strategy, Strategy::Random(_));
        for _ in 0..moves {
            let steps = self.reducer.counts.total();
            if let Some(before) = seen.insert(fingerprinter.of(&self.reducer.graph), steps).filter(|_| !is_random) {
                // A loop that only unfolds a recursive definition counts as one step.
                return Err(Stop::Loop((steps - before).max(1)));
            }
            if !self.advance(Reducer::step)? {
                return Ok(());
            }
        }
        if self.preview().is_some() { Err(Stop::Steps(moves)) } else { Ok(()) }
    }

    /// Makes one move by `step`, which is called again if it renames. At a limit nothing changes.
    fn advance(&mut self, step: impl Fn(&mut Reducer, &Limits) -> Result<Option<Rule>, Stop>) -> Result<bool, Stop> {
        let (before, lines) = (self.reducer.clone(), self.lines.len());
        let used = self.used + before.graph.nodes.len();
        let limits = Limits { growth: self.nodes.saturating_sub(used), ..Limits::DEFAULT };
        let outcome = loop {
            match step(&mut self.reducer, &limits) {
                Ok(Some(Rule::Alpha)) => self.add_line(Some(Rule::Alpha)),
                Ok(Some(_)) if used + self.reducer.graph.nodes.len() > self.nodes => break Err(Stop::Growth(0)),
                outcome => break outcome,
            }
        };
        if let Ok(Some(rule)) = outcome {
            self.add_line(Some(rule));
            self.history.push((before, lines));
            self.used = used;
            return Ok(true);
        }
        self.reducer = before;
        self.lines.truncate(lines);
        match outcome {
            Err(Stop::Growth(_)) => Err(Stop::Growth(self.nodes)),
            outcome => outcome.map(|_| false),
        }
    }

    fn add_line(&mut self, rule: Option<Rule>) {
        self.lines.push(Line { rule, text: self.reducer.show().notation(self.notation).to_string() });
    }

    fn survey(&mut self) -> Result<(), Stop> {
        self.redexes.clear();
        self.marked.clear();
        self.redexes = self.reducer.redexes(&Limits { growth: self.nodes, ..Limits::DEFAULT })?;
        let spans = self.reducer.show().notation(self.notation).spans();
        self.marked.extend(self.redexes.iter().map(|it| Marked { rule: it.rule, span: spans[&it.term].clone() }));
        Ok(())
    }
}
