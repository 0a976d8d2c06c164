//! Decides what each sign claims.

use std::ops::ControlFlow;

use rclc_calculus::rewrite::{Limits, Reducer, ReductionGraph, Rule, Stop, Strategy};
use rclc_calculus::{
    Node, Program, Query, QueryKind, Span, Term, Terms, TooLarge, Unfolding, Var, alpha_eq, expand, size,
};

use crate::parser::{Source, Written};
use crate::sign::{Claim, Goal, NORMAL_FORM};
use crate::{Engine, plain};

/// The work that a normal form may take before the [`Engine`] is asked, and that a guess at a mistake may take.
pub const MOMENT: u64 = 300_000;

/// The check reached a limit, for this reason.
pub struct Undecided(pub String);

impl From<Stop> for Undecided {
    fn from(stop: Stop) -> Self {
        Self(match stop {
            Stop::Loop(_) => stop.to_string(),
            Stop::Interrupted => crate::INTERRUPTED.into(),
            Stop::Growth(nodes) => format!("its terms grow past the limit of {nodes} nodes"),
            _ => "the search for its result reached the limit of steps".into(),
        })
    }
}

impl From<TooLarge> for Undecided {
    fn from(error: TooLarge) -> Self {
        Self(error.to_string())
    }
}

pub type Decided<T> = Result<T, Undecided>;

/// The result of one step.
pub struct Reduct {
    pub reducer: Reducer,
    /// The binders that had to be renamed first, each with its old name.
    pub renamed: Vec<(Var, String)>,
}

/// What a term looks like, a node at a time. Two terms are the same text if these are the same.
#[derive(PartialEq)]
enum Symbol<'a> {
    Binder(&'a str),
    Application,
    Name(&'a str),
}

/// Judges one line. Its program is a scratch copy of the definitions.
pub struct Judge<'a> {
    pub program: Program,
    pub limits: Limits<'a>,
    source: &'a Source<'a>,
    engine: &'a mut dyn Engine,
}

impl<'a> Judge<'a> {
    pub fn new(source: &'a Source, engine: &'a mut dyn Engine, interrupt: Option<&'a dyn Fn() -> bool>) -> Self {
        Self { program: source.program.clone(), limits: Limits { interrupt, ..Limits::DEFAULT }, source, engine }
    }

    pub fn import(&mut self, written: Written) -> Term {
        self.program.terms.import(&self.source.terms, written.term)
    }

    /// Whether `claim` holds of the two terms: to the letter, or if `loosely` up to α and definitions.
    pub fn holds(&mut self, claim: Claim, from: Term, to: Term, loosely: bool) -> Decided<bool> {
        if self.limits.interrupt.is_some_and(|interrupted| interrupted()) {
            return Err(Stop::Interrupted.into());
        }
        match claim {
            Claim::Alpha => Ok(alpha_eq(&self.program.terms, from, &self.program.terms, to)),
            Claim::Delta => {
                let (from, to, terms) = (self.unfold(from)?, self.unfold(to)?, &self.program.terms);
                Ok(if loosely { alpha_eq(terms, from, terms, to) } else { self.reads_as(terms, from, &[], to) })
            }
            Claim::Beta(_) | Claim::Eta => {
                let to = if loosely || claim != Claim::Beta(None) { self.unfold(to)? } else { to };
                self.any_reduct(claim, from, |this, Reduct { reducer, renamed }| {
                    if !renamed.is_empty() {
                        Ok(false)
                    } else if loosely {
                        let (terms, term) = reducer.into_unfolded(&mut this.program, this.limits.growth)?;
                        Ok(alpha_eq(&terms, term, &this.program.terms, to))
                    } else {
                        Ok(this.reads_as(reducer.terms(), reducer.term(), &[], to))
                    }
                })
            }
            Claim::Steps(strategy) => self.reduces_to(strategy, from, to),
            Claim::NormalForm => self.normalises_to(from, to)?.map_err(Undecided::from),
        }
    }

    pub fn unfold(&mut self, term: Term) -> Decided<Term> {
        Ok(expand(&mut self.program, term, Unfolding { budget: self.limits.growth, ..Unfolding::ALL })?)
    }

    pub fn start(&mut self, term: Term, strategy: Strategy) -> Decided<Reducer> {
        Ok(Reducer::new(&mut self.program, term, plain().strategy(strategy), self.limits.growth)?)
    }

    /// Whether a `term` of `terms`, with the binders that were `renamed` under their old names, is the text of `other`.
    pub fn reads_as(&self, terms: &Terms, term: Term, renamed: &[(Var, String)], other: Term) -> bool {
        self.symbols(terms, term, renamed).eq(self.symbols(&self.program.terms, other, &[]))
    }

    fn symbols<'b>(
        &'b self,
        terms: &'b Terms,
        term: Term,
        old: &'b [(Var, String)],
    ) -> impl Iterator<Item = Symbol<'b>> {
        let spelling = |x| old.binary_search_by_key(&x, |(x, _)| *x).map_or(terms.spelling(x), |index| &old[index].1);
        terms.subterms(term).map(move |term| match terms[term] {
            Node::Abs(x, _) => Symbol::Binder(spelling(x)),
            Node::Var(x) => Symbol::Name(spelling(x)),
            Node::Def(def) => Symbol::Name(self.program.terms.names.text(self.program.definitions[def].name)),
            _ => Symbol::Application,
        })
    }

    /// Whether `test` holds of a term that one step of `claim` gives. Only `=b>` leaves the definitions folded.
    pub fn any_reduct(
        &mut self,
        claim: Claim,
        from: Term,
        mut test: impl FnMut(&mut Self, Reduct) -> Decided<bool>,
    ) -> Decided<bool> {
        let from = if claim == Claim::Beta(None) { from } else { self.unfold(from)? };
        let (mut start, limits) = (self.start(from, Strategy::Normal)?, self.limits);
        if let Claim::Beta(Some(strategy)) = claim {
            start.steer(strategy, false);
            return reduct(&start, |reducer| reducer.step(&limits))?.map_or(Ok(false), |reduct| test(self, reduct));
        }
        start.steer(Strategy::Normal, claim == Claim::Eta);
        let rule = if claim == Claim::Eta { Rule::Eta } else { Rule::Beta };
        let mut work = 0;
        for redex in start.redexes(&limits)?.into_iter().filter(|redex| redex.rule() == rule) {
            let reduct = reduct(&start, |reducer| reducer.contract(redex, &limits).map(Some))?;
            let reduct = reduct.expect("a redex has a step");
            work += 2 * reduct.reducer.terms().node_count() as u64;
            if test(self, reduct)? {
                return Ok(true);
            } else if work > limits.work {
                return Err(Stop::Work(1).into());
            }
        }
        Ok(false)
    }

    /// A redex that keeps `term` from being the `goal`, as text.
    pub fn obstacle(&mut self, term: Term, goal: Goal) -> Decided<Option<String>> {
        let mut reducer = self.start(term, goal.strategy)?;
        match reducer.run(&Limits { steps: 0, ..self.limits }) {
            Ok(()) => return Ok(None),
            Err(Stop::Steps(_)) => {}
            Err(stop) => return Err(stop.into()),
        }
        let mut redex = String::new();
        _ = reducer.observe(&Limits::DEFAULT, false, &mut |step| {
            redex = step.shown.subterm(step.redex).haskell().to_string();
            ControlFlow::Break(())
        });
        Ok(Some(redex))
    }

    /// The inner error is a loop: `from` has no normal form.
    fn normalises_to(&mut self, from: Term, to: Term) -> Decided<Result<bool, Stop>> {
        let mut reducer = self.start(from, Strategy::Normal)?;
        let outcome = reducer.run(&Limits { work: MOMENT, ..self.limits });
        if let Err(stop @ Stop::Loop(_)) = outcome {
            return Ok(Err(stop));
        } else if self.obstacle(to, NORMAL_FORM)?.is_some() {
            return Ok(Ok(false));
        } else if outcome.is_ok() {
            let to = self.unfold(to)?;
            return Ok(Ok(alpha_eq(reducer.terms(), reducer.term(), &self.program.terms, to)));
        }
        self.program.queries = vec![Query { kind: QueryKind::Equal(from, to), span: Span::default() }];
        self.engine.equal(&self.program).map(Ok).map_err(Undecided)
    }

    fn reduces_to(&mut self, strategy: Option<Strategy>, from: Term, to: Term) -> Decided<bool> {
        // Whatever leads to a normal form, normal order does too.
        if strategy != Some(Strategy::Applicative) && self.obstacle(to, NORMAL_FORM)?.is_none() {
            return Ok(self.normalises_to(from, to)?.unwrap_or(false));
        }
        let (from, to) = (self.unfold(from)?, self.unfold(to)?);
        if let Some(strategy) = strategy {
            return self.passes(strategy, from, to, self.limits.work.saturating_mul(20));
        }
        // The search is exponential, so first try the usual ways there, and whether the two can meet at all.
        for strategy in [Strategy::Normal, Strategy::Applicative] {
            if self.passes(strategy, from, to, self.limits.work.min(100 * MOMENT)).unwrap_or(false) {
                return Ok(true);
            }
        }
        if let (Some(left), Some(right)) = (self.quick_normal_form(from), self.quick_normal_form(to))
            && !alpha_eq(left.terms(), left.term(), right.terms(), right.term())
        {
            return Ok(false);
        }
        Ok(self.distance(from, to)?.is_some())
    }

    pub fn quick_normal_form(&mut self, term: Term) -> Option<Reducer> {
        let mut reducer = self.start(term, Strategy::Normal).ok()?;
        reducer.run(&Limits { work: MOMENT, ..self.limits }).ok().map(|()| reducer)
    }

    /// Whether the reduction of `from` by `strategy` comes past `to`. Both are unfolded.
    fn passes(&mut self, strategy: Strategy, from: Term, to: Term, work: u64) -> Decided<bool> {
        let (mut reducer, mut found) = (self.start(from, strategy)?, false);
        let wanted = size(&self.program.terms, to);
        let is_goal =
            |terms: &Terms, term| terms.node_count() >= wanted && alpha_eq(terms, term, &self.program.terms, to);
        let outcome = reducer.observe(&Limits { work, ..self.limits }, false, &mut |step| {
            found = is_goal(step.terms, step.term);
            if found { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        match outcome {
            _ if found || is_goal(reducer.terms(), reducer.term()) => Ok(true),
            Ok(()) | Err(Stop::Loop(_)) => Ok(false),
            Err(stop) => Err(stop.into()),
        }
    }

    /// The fewest β-steps from `from` to `to`, up to α and definitions.
    pub fn distance(&mut self, from: Term, to: Term) -> Decided<Option<usize>> {
        let to = self.unfold(to)?;
        let (mut graph, mut compared) = (ReductionGraph::new(&mut self.program, from, plain(), self.limits.growth)?, 0);
        loop {
            let mut new = graph.vertices()[compared..].iter();
            if let Some(found) = new.find(|vertex| alpha_eq(graph.terms(), vertex.term, &self.program.terms, to)) {
                return Ok(Some(found.depth));
            }
            compared = graph.vertices().len();
            if !graph.explore_next(usize::MAX, &self.limits)? {
                return Ok(None);
            }
        }
    }
}

/// Takes a `step` from `start`, after the renaming that it may need.
fn reduct(start: &Reducer, step: impl Fn(&mut Reducer) -> Result<Option<Rule>, Stop>) -> Decided<Option<Reduct>> {
    let (mut reducer, mut renamed) = (start.clone(), Vec::new());
    while let Some(rule) = step(&mut reducer)? {
        if rule != Rule::Alpha {
            return Ok(Some(Reduct { reducer, renamed }));
        }
        let (old, new) = (start.terms(), reducer.terms());
        renamed.extend(old.vars().filter(|&x| old.name(x) != new.name(x)).map(|x| (x, old.spelling(x).to_owned())));
    }
    Ok(None)
}
