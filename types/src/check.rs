//! The checker. With the types and bases that it rests on, it is all that a typing has to be trusted for.
//!
//! It takes a derivation from the leaves down. At each line, the rule and the premises determine a conclusion,
//! and the line must claim just that.

use cranelift_entity::PrimaryMap;

use rclc_calculus::{Def, Node, Term, Terms, Var};

use crate::{Basis, Derivation, Intersections, Lemma, Line, Rule, Shape, Strict, System, Type, Types, Typing};

/// Why a line does not follow from its premises.
#[derive(Clone, Debug)]
pub enum Problem {
    /// Its subject is typed by this other rule, or by none: it is a numeral or a definition, and no lemma applies.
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

/// Checks every line of `derivation`, and of its lemmas, by the rules of `system`.
///
/// Whether σ ∩ σ = σ is up to `types`.
pub fn check_in(
    system: System,
    terms: Terms,
    mut types: Types,
    derivation: Derivation,
) -> Result<Typing, Box<Refusal>> {
    match Checker::new(system, &terms, &mut types, &derivation).run(|_, _| ()) {
        Ok(basis) => Ok(Typing { program: derivation.program(terms), types, derivation, system, basis }),
        Err(faults) => Err(Box::new(Refusal { terms, types, derivation, faults })),
    }
}

impl Typing {
    /// Whether its term is certified when applied to any `count` Church numerals.
    ///
    /// It is if the type is `α₁ → … → αₙ → τ` and (Num) gives every member of every αᵢ, since (→E) then applies.
    pub fn takes_numerals(&self, count: u32) -> bool {
        let apply = |ty: Strict, _| match self.types.shape(ty) {
            Shape::Arrow(alpha, tau) if self.types.members(alpha).all(|it| self.types.is_numeral(it)) => Some(tau),
            _ => None,
        };
        self.system != System::Published && (0..count).try_fold(self.conclusion().ty, apply).is_some()
    }

    /// Shows `visit` the basis of every line, premises first.
    pub(crate) fn visit_bases(&mut self, visit: impl FnMut(Line, &Basis)) {
        let Self { program, types, derivation, system, .. } = self;
        Checker::new(*system, &program.terms, types, derivation).run(visit).expect("a typing has been checked");
    }
}

struct Checker<'a> {
    system: System,
    terms: &'a Terms,
    types: &'a mut Types,
    derivation: &'a Derivation,
    /// The type of each definition whose lemma has been checked.
    proved: PrimaryMap<Def, Strict>,
    faults: Vec<(Line, Problem)>,
}

/// A line above the bar, with its basis.
type Premise = (Line, Basis);

impl<'a> Checker<'a> {
    fn new(system: System, terms: &'a Terms, types: &'a mut Types, derivation: &'a Derivation) -> Self {
        Self { system, terms, types, derivation, proved: PrimaryMap::new(), faults: Vec::new() }
    }

    /// The paper's figure: the basis and the type that `line` must have.
    fn conclude(&mut self, line: Line, premises: &mut [Premise], delta0: bool) -> Result<(Basis, Strict), Problem> {
        let (judgement, uniform) = (&self.derivation[line], self.system == System::Uniform);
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
            // Γ ⊢ M : σ   gives   Γ, x : ⊤ ⊢ x ⊙ M : σ,  or under the uniform rules  Γ, x : α ⊢ x ⊙ M : σ
            (Rule::Thin, Node::Era(x, m), [body]) => {
                let (mut gamma, sigma) = self.about(m, body)?;
                let alpha = if uniform { self.derivation.erased(line) } else { Type::TOP };
                gamma.declare(x, alpha).map_err(Problem::Redeclared)?;
                Ok((gamma, sigma))
            }
            // Γ, x : α ⊢ M : σ  and  Δ ⊢ N : α   give   Γ, Δ ⊢ M[N/x] : σ
            (Rule::Subst, Node::Sub(m, n, x), [body, arguments @ ..]) if !arguments.is_empty() => {
                let (mut gamma, sigma) = self.about(m, body)?;
                let alpha = gamma.take(x).map_err(Problem::Undeclared)?;
                let delta = self.argument(n, alpha, arguments, delta0)?;
                Ok((gamma.join(delta).map_err(Problem::Redeclared)?, sigma))
            }
            // (Num)   ⊢ n : (σ → σ) → σ → σ
            (Rule::Ax, Node::Numeral(_), []) if uniform && self.types.is_numeral(judgement.ty) => {
                Ok((Basis::default(), judgement.ty))
            }
            // (Def)   ⊢ M : σ   gives   ⊢ d : σ[τ₁/a₁, …, τₙ/aₙ],  where d stands for M
            (Rule::Ax, Node::Def(d), []) if uniform && self.proved.is_valid(d) => {
                Ok((Basis::default(), self.types.substitute(self.proved[d], self.derivation.instance(line))))
            }
            (Rule::Ax, Node::Numeral(_) | Node::Def(_), [_, ..]) if uniform => Err(Problem::Premises),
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
            if alpha != Type::TOP || self.system == System::Published {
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
        // A stated basis does. Under the uniform rules, a line that states none has no Δ₀ that it could do without.
        let telling = self.system != System::Uniform || self.derivation.stated(line).is_some();
        let ambiguous = self.types.intersections() == Intersections::Idempotent && premises.len() > 2 && telling;
        let with_delta0 = ambiguous.then(|| self.confirm(line, &mut premises.to_vec(), true).ok()).flatten();
        with_delta0.map_or_else(|| self.confirm(line, premises, false), Ok)
    }

    /// The basis of the root, if every line of the lemmas and of the root's tree is right.
    fn run(mut self, mut visit: impl FnMut(Line, &Basis)) -> Result<Basis, Vec<(Line, Problem)>> {
        for (_, Lemma { line, .. }) in self.derivation.lemmas() {
            let ty = self.derivation[line].ty;
            if self.tree(line, &mut visit).iter().next().is_some() {
                self.faults.push((line, Problem::Conclusion(Basis::default(), ty)));
            }
            self.proved.push(ty);
        }
        let basis = self.tree(self.derivation.root(), &mut visit);
        if self.faults.is_empty() { Ok(basis) } else { Err(self.faults) }
    }

    fn tree(&mut self, root: Line, visit: &mut impl FnMut(Line, &Basis)) -> Basis {
        let (mut pending, mut done) = (vec![(root, false)], Vec::<Premise>::new());
        while let Some((line, premises_done)) = pending.pop() {
            let premises = self.derivation.premises(line);
            if !premises_done {
                pending.push((line, true));
                pending.extend(premises.iter().rev().map(|&premise| (premise, false)));
                continue;
            }
            let first = done.len() - premises.len();
            let basis = self.line(line, &mut done[first..]).unwrap_or_else(|problem| {
                self.faults.push((line, problem));
                self.derivation.stated(line).cloned().unwrap_or_default()
            });
            visit(line, &basis);
            done.truncate(first);
            done.push((line, basis));
        }
        done.pop().expect("the root is done last").1
    }
}
