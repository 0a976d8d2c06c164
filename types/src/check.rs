//! The checker. With the types and bases that it rests on, it is all that a typing has to be trusted for.
//!
//! It takes a derivation from the leaves down. At each line, the rule and the premises determine a conclusion,
//! and the line must claim just that.

use rclc_calculus::{Node, Term, Terms, Var};

use crate::{Basis, Derivation, Intersections, Line, Rule, Rules, Shape, Strict, Type, Types, Typing};

/// Why a line does not follow from its premises.
#[derive(Clone, Debug)]
pub enum Problem {
    /// Its subject is typed by this other rule, or by none.
    Rule(Option<Rule>),
    /// It has too few or too many premises.
    Premises,
    /// This premise should be about this term.
    Subject(Line, Term),
    /// The rule binds a variable that the premise's basis lacks.
    Undeclared(Var),
    /// The rule would declare a variable twice.
    Redeclared(Var),
    /// The bases of the argument premises differ in whether they declare a variable.
    Domains(Var),
    /// The function's type is an atom.
    NotArrow(Strict),
    /// The argument is needed at the first type, but the premises give it the second.
    Argument(Type, Type),
    /// The conclusion should have this basis and this type.
    Conclusion(Basis, Strict),
}

/// A derivation that the checker has refused.
#[derive(Clone, Debug)]
pub struct Refusal {
    /// The arena of its terms.
    pub terms: Terms,
    /// The arena of its types.
    pub types: Types,
    /// The derivation.
    pub derivation: Derivation,
    /// Every line that does not follow from its premises as they are stated.
    pub faults: Vec<(Line, Problem)>,
}

/// Checks every line of `derivation`.
pub fn check(terms: Terms, mut types: Types, derivation: Derivation, rules: Rules) -> Result<Typing, Box<Refusal>> {
    match (Checker { terms: &terms, types: &mut types, derivation: &derivation, rules }).run(|_, _| ()) {
        Ok(basis) => Ok(Typing { terms, types, derivation, rules, basis }),
        Err(faults) => Err(Box::new(Refusal { terms, types, derivation, faults })),
    }
}

impl Typing {
    /// Shows `visit` the basis of every line, premises first.
    pub(crate) fn visit_bases(&mut self, visit: impl FnMut(Line, &Basis)) {
        let Self { terms, types, derivation, rules, .. } = self;
        Checker { terms, types, derivation, rules: *rules }.run(visit).expect("a typing has been checked");
    }
}

struct Checker<'a> {
    terms: &'a Terms,
    types: &'a mut Types,
    derivation: &'a Derivation,
    rules: Rules,
}

/// A line above the bar, with its basis.
type Premise = (Line, Basis);

impl Checker<'_> {
    /// The paper's figure: the basis and the type that `line` must have.
    fn conclude(&mut self, line: Line, premises: &mut [Premise], delta0: bool) -> Result<(Basis, Strict), Problem> {
        let judgement = &self.derivation[line];
        match (judgement.rule, self.terms[judgement.term], premises) {
            // x : σ ⊢ x : σ
            (Rule::Ax, Node::Var(x), []) => {
                let mut gamma = Basis::default();
                gamma.declare(x, judgement.ty.into()).map_err(Problem::Redeclared)?;
                Ok((gamma, judgement.ty))
            }
            // Γ, x : α ⊢ M : σ   gives   Γ ⊢ λx. M : α → σ
            (Rule::ArrowI, Node::Abs(x, m), [body]) => {
                let (mut gamma, sigma) = self.about(m, body)?;
                let alpha = gamma.take(x).map_err(Problem::Undeclared)?;
                Ok((gamma, self.types.arrow(alpha, sigma)))
            }
            // Γ ⊢ M : α → σ  and  Δ ⊢ N : α   give   Γ, Δ ⊢ M N : σ
            (Rule::ArrowE, Node::App(m, n), [function, arguments @ ..]) if !arguments.is_empty() => {
                let (gamma, arrow) = self.about(m, function)?;
                let Shape::Arrow(alpha, sigma) = self.types.shape(arrow) else { return Err(Problem::NotArrow(arrow)) };
                let delta = self.argument(n, alpha, arguments, delta0)?;
                Ok((gamma.join(delta).map_err(Problem::Redeclared)?, sigma))
            }
            // Γ, x : α, y : β ⊢ M : σ   gives   Γ, z : α ∩ β ⊢ z <x,y> M : σ
            (Rule::Cont, Node::Dup(z, x, y, m), [body]) => {
                let (mut gamma, sigma) = self.about(m, body)?;
                let alpha = gamma.take(x).map_err(Problem::Undeclared)?;
                let beta = gamma.take(y).map_err(Problem::Undeclared)?;
                gamma.declare(z, self.types.meet(alpha, beta)).map_err(Problem::Redeclared)?;
                Ok((gamma, sigma))
            }
            // Γ ⊢ M : σ   gives   Γ, x : ⊤ ⊢ x ⊙ M : σ
            (Rule::Thin, Node::Era(x, m), [body]) => {
                let (mut gamma, sigma) = self.about(m, body)?;
                gamma.declare(x, Type::TOP).map_err(Problem::Redeclared)?;
                Ok((gamma, sigma))
            }
            // Γ, x : α ⊢ M : σ  and  Δ ⊢ N : α   give   Γ, Δ ⊢ M[N/x] : σ
            (Rule::Subst, Node::Sub(m, n, x), [body, arguments @ ..]) if !arguments.is_empty() => {
                let (mut gamma, sigma) = self.about(m, body)?;
                let alpha = gamma.take(x).map_err(Problem::Undeclared)?;
                let delta = self.argument(n, alpha, arguments, delta0)?;
                Ok((gamma.join(delta).map_err(Problem::Redeclared)?, sigma))
            }
            (rule, node, _) if Rule::of(node) == Some(rule) => Err(Problem::Premises),
            (_, node, _) => Err(Problem::Rule(Rule::of(node))),
        }
    }

    /// The Δ of `Δ ⊢ N : τ₁ ∩ … ∩ τₙ`, from the premises `Δᵢ ⊢ N : τᵢ`.
    ///
    /// The first premise is the paper's Δ₀ if it is one too many, or if `delta0` says so.
    fn argument(&mut self, n: Term, alpha: Type, premises: &mut [Premise], delta0: bool) -> Result<Basis, Problem> {
        let (mut deltas, taus): (Vec<_>, Vec<_>) =
            premises.iter_mut().map(|premise| self.about(n, premise)).collect::<Result<_, _>>()?;
        let all = self.types.intersection(taus.iter().copied());
        if delta0 || !self.types.equal(all, alpha) {
            let rest = self.types.intersection(taus[1..].iter().copied());
            if !self.types.equal(rest, alpha) {
                return Err(Problem::Argument(alpha, all));
            }
            // The repair: at n = 0, Δ₀ stays as it is.
            if alpha != Type::TOP || self.rules == Rules::Published {
                deltas[0] = std::mem::take(&mut deltas[0]).top();
            }
        }
        let first = deltas.remove(0);
        deltas.into_iter().try_fold(first, |all, delta| all.meet(delta, self.types)).map_err(Problem::Domains)
    }

    /// The basis and the type of a premise, which must be about `term`.
    fn about(&self, term: Term, (line, basis): &mut Premise) -> Result<(Basis, Strict), Problem> {
        let premise = &self.derivation[*line];
        if premise.term == term { Ok((std::mem::take(basis), premise.ty)) } else { Err(Problem::Subject(*line, term)) }
    }

    /// The basis of `line`, if that claims what its rule gives.
    fn confirm(&mut self, line: Line, premises: &mut [Premise], delta0: bool) -> Result<Basis, Problem> {
        let (basis, ty) = self.conclude(line, premises, delta0)?;
        match self.derivation.stated(line) {
            _ if ty != self.derivation[line].ty => Err(Problem::Conclusion(basis, ty)),
            Some(stated) if !stated.equal(&basis, self.types) => Err(Problem::Conclusion(basis, ty)),
            Some(stated) => Ok(stated.clone()),
            None => Ok(basis),
        }
    }

    fn line(&mut self, line: Line, premises: &mut [Premise]) -> Result<Basis, Problem> {
        // When σ ∩ σ = σ, counting the premises does not tell whether the first argument premise is Δ₀.
        let ambiguous = self.types.intersections() == Intersections::Idempotent && premises.len() > 2;
        let with_delta0 = ambiguous.then(|| self.confirm(line, &mut premises.to_vec(), true).ok()).flatten();
        with_delta0.map_or_else(|| self.confirm(line, premises, false), Ok)
    }

    fn run(mut self, mut visit: impl FnMut(Line, &Basis)) -> Result<Basis, Vec<(Line, Problem)>> {
        let (mut faults, mut done) = (Vec::new(), Vec::<Premise>::new());
        let mut pending = vec![(self.derivation.root(), false)];
        while let Some((line, premises_done)) = pending.pop() {
            let premises = self.derivation.premises(line);
            if !premises_done {
                pending.push((line, true));
                pending.extend(premises.iter().rev().map(|&premise| (premise, false)));
                continue;
            }
            let first = done.len() - premises.len();
            let basis = self.line(line, &mut done[first..]).unwrap_or_else(|problem| {
                faults.push((line, problem));
                self.derivation.stated(line).cloned().unwrap_or_default()
            });
            visit(line, &basis);
            done.truncate(first);
            done.push((line, basis));
        }
        done.pop().filter(|_| faults.is_empty()).map(|(_, basis)| basis).ok_or(faults)
    }
}
