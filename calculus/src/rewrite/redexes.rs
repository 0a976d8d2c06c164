//! Every redex of a term, and the step at one that the caller has chosen.

use super::machine::Machine;
use super::{Counts, Limits, Reducer, Rule, Stop};
use crate::{Node, Term};

/// A place where a rule applies. It belongs to the [`Reducer`] that listed it, or a clone, until that takes a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Redex {
    pub(super) rule: Rule,
    pub(super) term: Term,
    /// For γ2 and γ3: where the two copies occur.
    pub(super) copies: Option<[Term; 2]>,
}

impl Redex {
    /// The rule that applies.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// The redex itself, or for a γ, ω or γω rule the duplication or erasure that moves.
    pub fn term(&self) -> Term {
        self.term
    }
}

impl Reducer {
    /// The redexes of every rule in force and the folded definitions, leftmost outermost first.
    ///
    /// In λ® they are found modulo ≡. Of the copies that a run of duplications makes of one variable, each is paired
    /// with one other on its side. An erasure that can meet its duplication is listed for γω2 alone.
    /// Substitution operators are evaluated first, which is no step.
    pub fn redexes(&mut self, limits: &Limits) -> Result<Vec<Redex>, Stop> {
        let counts = &mut Counts::default();
        let mut machine = Machine::new(&mut self.graph, self.options, counts, limits, None);
        machine.evaluate_operators()?;
        let (mut redexes, mut pending) = (Vec::new(), vec![machine.graph.root]);
        while let Some(term) = pending.pop() {
            machine.list_redexes(term, &mut redexes);
            machine.check_limits()?;
            pending.extend(machine.graph.terms[term].children().rev());
        }
        Ok(redexes)
    }

    /// Takes one step towards contracting `redex`, and gives its rule.
    ///
    /// That is α if the contraction would capture a variable. Then `redex` still holds, and the next call contracts it.
    pub fn contract(&mut self, redex: Redex, limits: &Limits) -> Result<Rule, Stop> {
        let rule = self.once(limits, |mut machine, _| machine.contract(redex))?;
        Ok(rule.expect("a redex has a step"))
    }
}

impl Machine<'_> {
    fn list_redexes(&mut self, term: Term, redexes: &mut Vec<Redex>) {
        self.list_duplications_above(term, redexes);
        let rule = match self.graph.terms[term] {
            Node::Era(..) => self.erasure_rule(term),
            _ if self.graph.is_beta_redex(term) => Some(Rule::Beta),
            _ if self.graph.is_folded(term) => Some(Rule::Delta),
            _ if self.options.eta && self.graph.eta_redex(term).is_some() => Some(Rule::Eta),
            _ => None,
        };
        redexes.extend(rule.map(|rule| Redex { rule, term, copies: None }));
    }

    fn contract(&mut self, redex: Redex) -> Result<(), Stop> {
        match redex.rule {
            Rule::Beta => self.beta(redex.term).map(drop),
            Rule::Delta => self.delta(redex.term).map(drop),
            Rule::Eta => self.eta(redex.term),
            Rule::Gamma1 | Rule::Gamma2 | Rule::Gamma3 => self.push_duplication(redex),
            _ => {
                let epoch = self.graph.fresh_marks(0);
                self.lift(redex.term, epoch, usize::MAX).map(drop)
            }
        }
    }
}
