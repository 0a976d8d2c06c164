//! A reduction as text: the starting term, then a line a step.

use std::io::{self, Write};
use std::ops::ControlFlow;

use super::{Limits, Line, Observer, Reducer, Rule, Stop};
use crate::{Notation, Show, latex};

/// Bold, underlined and yellow on a terminal, and back.
const HIGHLIGHT: [&str; 2] = ["\x1b[1;4;33m", "\x1b[0m"];

const LATEX_LIST: &str =
    r"\begin{list}{}{\leftmargin=4em \labelwidth=3em \itemsep=0pt \def\makelabel#1{#1\hfil}} \raggedright";

/// How a trace is written.
#[derive(Clone, Copy, Debug, Default)]
pub struct TraceStyle {
    /// In LaTeX the trace is one list, which needs no package and breaks long terms.
    pub notation: Notation,
    /// Whether the atomic steps of substitutions get lines.
    pub substitutions: bool,
    /// Whether terminal escapes mark the redex that the next step contracts.
    pub highlight: bool,
}

impl Reducer {
    /// Like [`Reducer::run`], and writes the trace. Its last line is the term that was reached, also at a limit.
    pub fn trace(&mut self, limits: &Limits, style: TraceStyle, out: &mut dyn Write) -> io::Result<Result<(), Stop>> {
        self.trace_with(style, out, |this, observer| this.observe(limits, style.substitutions, observer))
    }

    /// Like [`Reducer::trace`], but adds the lines to `lines`. Their text counts towards the limit on growth.
    pub fn trace_lines(&mut self, limits: &Limits, style: TraceStyle, lines: &mut Vec<Line>) -> Result<(), Stop> {
        /// A line is likely to be copied again, and the list to grow by doubling.
        const OVERHEAD: usize = 4;
        let (mut rule, mut room) = (None, Some(limits.growth.saturating_mul(Limits::BYTES_PER_NODE) / OVERHEAD));
        let outcome = self.observe(limits, style.substitutions, &mut |step| {
            let text = step.shown.notation(style.notation).to_string();
            room = room.and_then(|room| room.checked_sub(text.len() + 4 * size_of::<Line>()));
            if room.is_none() {
                return ControlFlow::Break(());
            }
            lines.push(Line { rule: rule.replace(step.rule), text });
            ControlFlow::Continue(())
        });
        lines.push(Line { rule, text: self.show().notation(style.notation).to_string() });
        room.map_or(Err(Stop::Growth(limits.growth)), |_| outcome)
    }

    pub(crate) fn trace_with(
        &mut self,
        style: TraceStyle,
        out: &mut dyn Write,
        reduce: impl FnOnce(&mut Self, Observer) -> Result<(), Stop>,
    ) -> io::Result<Result<(), Stop>> {
        let mut lines = Lines { style, out, previous: None };
        let mut written = Ok(());
        // A line is written when the next step is known, so that it can show the redex.
        let outcome = reduce(self, &mut |step| {
            let term = step.shown;
            written = lines.write(if style.highlight { term.mark(step.redex, HIGHLIGHT) } else { term });
            lines.previous = Some(step.rule);
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        written?;
        lines.write(self.show())?;
        if style.notation == Notation::Latex {
            writeln!(lines.out, "\\end{{list}}")?;
        }
        Ok(outcome)
    }
}

struct Lines<'a> {
    style: TraceStyle,
    out: &'a mut dyn Write,
    /// The rule that led to the term of the next line.
    previous: Option<Rule>,
}

impl Lines<'_> {
    fn write(&mut self, term: Show) -> io::Result<()> {
        let notation = self.style.notation;
        let term = term.notation(notation);
        let formula = || latex::formula(&term.to_string());
        match (notation, self.previous.map(|rule| rule.arrow(notation))) {
            (Notation::Latex, None) => writeln!(self.out, "{LATEX_LIST}\n\\item {}", formula()),
            (Notation::Latex, Some(arrow)) => writeln!(self.out, "\\item[${arrow}$] {}", formula()),
            (_, None) => writeln!(self.out, "{term}"),
            (_, Some(arrow)) => writeln!(self.out, "{arrow}  {term}"),
        }
    }
}
