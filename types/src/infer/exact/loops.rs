//! The search for a proof that a term has no type: a subterm of a reduct that reduces to a term containing itself.
//!
//! The term is reduced by the perpetual strategy, and every reducible subterm that turns up becomes a suspect.
//! Suspects are reduced on their own, the smallest first and furthest, watching for their return. So a
//! fixed-point combinator is found at once, however long the program around it would run.
//!
//! The published rules type some such terms. But they type every subterm, and only terms with a head normal
//! form. For them, the suspects are what head reduction brings to the head of a subterm.

use cranelift_entity::EntitySet;

use rclc_calculus::{Program, Term, Terms};

use super::convert::{Export, import};
use super::graph::{Form, Graph, Id, Strategy};
use crate::infer::fuel::{Fuel, Spent};

/// Evidence of an infinite reduction, in plain λ-terms: `subterm` reduces to `reduct`, which contains `subterm`.
#[derive(Clone, Debug)]
pub struct Loop {
    /// The arena of the two terms.
    pub terms: Terms,
    /// The term that comes back.
    pub subterm: Term,
    /// What it reduces to.
    pub reduct: Term,
    /// In how many β-steps.
    pub steps: u64,
    /// How the query leads to the subterm.
    pub origin: Origin,
    /// Whether parts of the two terms are left out for their size, as the variable `...`.
    pub abbreviated: bool,
}

/// Where the subterm of a [`Loop`] comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    /// It is the query.
    Whole,
    /// The query contains it.
    Part,
    /// The query reduces to a term that contains it.
    Reduct,
    /// It is part of the fixed point that this recursive definition stands for.
    Recursion(String),
}

pub(super) struct Search<'a> {
    source: &'a Terms,
    graph: Graph<'a>,
    whole: Id,
    /// The first node that the query does not contain.
    first_reduct: Id,
    /// How far the perpetual strategy has taken the query.
    current: Id,
    suspects: Vec<Id>,
    listed: EntitySet<Id>,
}

impl<'a> Search<'a> {
    /// The least work that a suspect is given.
    const GLANCE: u64 = 64;

    /// A search in `term`, which reaches no recursive definition. The program has the names `f` and `x`.
    pub fn new(program: &'a Program, term: Term, strategy: Strategy, fuel: Fuel<'a>) -> Self {
        let numeral = ["f", "x"].map(|text| program.terms.names.get(text).expect("the caller interns it"));
        let mut graph = Graph::new(strategy, fuel, numeral);
        let whole = import(&mut graph, program, term);
        let (first_reduct, (suspects, listed)) = (graph.nodes.next_key(), Default::default());
        let mut search = Self { source: &program.terms, graph, whole, first_reduct, current: whole, suspects, listed };
        search.suspect_built();
        search
    }

    /// Searches on, for about `work` nodes visited.
    pub fn run(&mut self, work: u64) -> Option<Loop> {
        self.graph.fuel.left = work / 3;
        while self.graph.strategy == Strategy::Perpetual && !self.graph.nodes[self.current].normal {
            let Ok(reduct) = self.graph.step(self.current) else { break };
            self.current = reduct;
            self.suspect_built();
        }
        let mut left = work - work / 3;
        let mut suspects = std::mem::take(&mut self.suspects);
        suspects.sort_by_key(|&id| self.graph.nodes[id].size);
        for (rank, &suspect) in (1..).zip(&suspects) {
            let allowance = (work / (8 * rank)).max(Self::GLANCE).min(left);
            self.graph.fuel.left = allowance;
            match self.probe(suspect) {
                Ok(Some(found)) => return Some(found),
                Ok(None) => {}
                Err(Spent) => self.suspects.push(suspect),
            }
            left -= allowance - self.graph.fuel.left;
        }
        self.graph.built.clear();
        None
    }

    /// Reduces `suspect` until it comes back, or to a normal form.
    fn probe(&mut self, suspect: Id) -> Result<Option<Loop>, Spent> {
        let subterm = self.graph.close(suspect)?;
        let (mut reduct, mut steps) = (subterm, 0_u64);
        while !self.graph.nodes[reduct].normal {
            self.graph.built.clear();
            (reduct, steps) = (self.graph.step(reduct)?, steps + 1);
            if self.graph.strategy == Strategy::Head {
                self.follow_head(reduct)?;
            }
            if self.graph.built.contains(&subterm) {
                return Ok(Some(self.evidence(suspect, subterm, reduct, steps)));
            }
            // A suspect may only lead to a loop. Samples of its reducts find that without a walk from the query's top.
            if steps >= 4 && steps.is_power_of_two() {
                self.suspect_built();
            }
        }
        Ok(None)
    }

    /// Counts as built, and suspects, just the reducible terms on the way to the head of `term`.
    fn follow_head(&mut self, mut term: Id) -> Result<(), Spent> {
        self.graph.built.clear();
        while let Form::Abs(_, inner) | Form::App(inner, _) = self.graph.nodes[term].form
            && !self.graph.nodes[term].normal
        {
            self.graph.fuel.spend()?;
            self.graph.built.push(term);
            self.suspects.extend(self.listed.insert(term).then_some(term));
            term = inner;
        }
        Ok(())
    }

    fn suspect_built(&mut self) {
        self.suspects.extend(self.graph.built.drain(..).filter(|&id| self.listed.insert(id)));
    }

    fn evidence(&self, suspect: Id, subterm: Id, reduct: Id, steps: u64) -> Loop {
        let origin = match suspect {
            _ if suspect == self.whole => Origin::Whole,
            _ if suspect < self.first_reduct => Origin::Part,
            _ => Origin::Reduct,
        };
        let mut export = Export::new(&self.graph, self.source);
        let written = export.term(subterm);
        let reduct = if reduct == subterm { written } else { export.term(reduct) };
        Loop { terms: export.terms, subterm: written, reduct, steps, origin, abbreviated: export.abbreviated }
    }
}
