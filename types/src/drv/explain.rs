//! Turns what the checker found into one mistake: the first wrong line, and what was expected there.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashSet;

use rclc_calculus::{Node, Program, Var};

use super::read::Places;
use super::{Mistake, Settings, cut};
use crate::print::{Oversize, Printer, Symbols};
use crate::{Basis, Intersections, Line, Problem, Refusal, Rule, Shape, Strict, System, Type, Types};

pub(super) fn explain(mut refusal: Refusal, places: &SecondaryMap<Line, Places>, settings: Settings) -> Mistake {
    let program = &refusal.derivation.program(std::mem::take(&mut refusal.terms));
    let refusal = &refusal;
    let blamed =
        |(line, problem): &(Line, Problem)| if let Problem::Subject(premise, _) = problem { *premise } else { *line };
    let mut wrong = EntitySet::new();
    refusal.faults.iter().for_each(|(line, _)| _ = wrong.insert(*line));
    // A slip in one line also breaks the step that uses it, which is not the line to mend.
    let own = |(line, problem): &&(Line, Problem)| match problem {
        Problem::Rule(_) | Problem::Premises | Problem::Subject(..) => true,
        _ => !refusal.derivation.premises(*line).iter().any(|&premise| wrong.contains(premise)),
    };
    // Of two faults in one line, that its term is the wrong one explains the other.
    let order = |fault: &&(Line, Problem)| (places[blamed(fault)].rule.start, blamed(fault) == fault.0);
    let fault = refusal.faults.iter().filter(own).min_by_key(order).expect("the deepest fault is a line's own");
    let explainer = Explainer { refusal, program, settings, line: fault.0, places: &places[blamed(fault)] };
    let mut mistake = explainer.mistake(&fault.1);
    mistake.message.insert_str(0, "invalid derivation: ");
    mistake
}

struct Explainer<'a> {
    refusal: &'a Refusal,
    /// The refusal's terms, with its definitions.
    program: &'a Program,
    settings: Settings,
    /// The line whose step is wrong.
    line: Line,
    /// The places of the line that is blamed for it.
    places: &'a Places,
}

impl Explainer<'_> {
    fn mistake(&self, problem: &Problem) -> Mistake {
        let Places { rule: at_rule, term: at_term, ty: at_type, .. } = self.places.clone();
        let (judgement, whole) = (&self.refusal.derivation[self.line], at_rule.start..at_type.end);
        let rule = self.label();
        match *problem {
            Problem::Rule(Some(expected)) => {
                let subject = describe(self.program.terms[judgement.term]);
                Mistake::new(at_rule, format!("expected {}, the rule for {subject}, found {rule}", self.rule(expected)))
            }
            Problem::Rule(None) => self.no_lemma(),
            Problem::Premises => self.premises(judgement.rule),
            Problem::Subject(_, term) => {
                let term = self.text(|printer| printer.term(term));
                Mistake::new(at_term, format!("expected the term {term} in this premise of {rule}"))
            }
            Problem::Undeclared(x) => {
                Mistake::new(whole, format!("{rule} binds {}, so its premise must declare it", self.var(x)))
            }
            Problem::Redeclared(x) => Mistake::new(whole, format!("{rule} would declare {} twice", self.var(x))),
            Problem::Domains(x) => Mistake::new(
                whole,
                format!("expected {} in the bases of all argument premises or of none", self.var(x)),
            ),
            Problem::NotArrow(atom) => Mistake::new(
                whole,
                format!("expected an arrow as the function's type in {rule}, found {}", self.ty(atom)),
            ),
            Problem::Argument(Type::TOP, _) => Mistake::new(
                whole,
                format!("expected one argument premise, since {rule} needs the argument at no type"),
            ),
            Problem::Argument(needed, given) => {
                let (needed, given) = (self.ty(needed), self.ty(given));
                Mistake::new(whole, format!("expected argument premises of {rule} at {needed}, found them at {given}"))
                    .hint("each member of the intersection takes a premise of its own, after that of the function")
            }
            Problem::Conclusion(ref basis, ty) => self.conclusion(basis, ty),
        }
    }

    fn no_lemma(&self) -> Mistake {
        let (judgement, Places { term, ty, .. }) = (&self.refusal.derivation[self.line], self.places.clone());
        match self.program.terms[judgement.term] {
            Node::Def(_) => Mistake::new(term, "expected a definition that is stated further down")
                .hint("a definition may use only those below it, and so not itself"),
            _ if self.settings.system == System::Uniform => {
                let arrow = Symbols::of(self.settings.notation).arrow;
                let expected = format!("expected a type of the form `(T {arrow} T) {arrow} T {arrow} T` for a numeral");
                Mistake::new(ty, format!("{expected}, found {}", self.ty(judgement.ty)))
            }
            _ => Mistake::new(term, "expected a term that is written out, found a numeral")
                .hint("only the uniform rules have a lemma for numerals"),
        }
    }

    fn premises(&self, rule: Rule) -> Mistake {
        let expected = match rule {
            Rule::Ax => "no premise",
            Rule::ArrowI | Rule::Cont | Rule::Thin => "one premise",
            Rule::ArrowE | Rule::Subst => "at least two premises",
        };
        let found = self.refusal.derivation.premises(self.line).len();
        Mistake::new(self.places.rule.clone(), format!("expected {expected} for {}, found {found}", self.label()))
            .hint("the premises of a line follow it, indented deeper")
    }

    fn conclusion(&self, basis: &Basis, ty: Strict) -> Mistake {
        let Refusal { derivation, types, .. } = self.refusal;
        let judgement = &derivation[self.line];
        let (place, message) = if ty == judgement.ty {
            (&self.places.basis, self.difference(basis, derivation.stated(self.line).unwrap_or(basis), types.clone()))
        } else {
            (&self.places.ty, format!("expected the type {}, found {}", self.ty(ty), self.ty(judgement.ty)))
        };
        let expected = self.text(|printer| printer.conclusion(basis, judgement.term, ty));
        let source = match self.program.terms[judgement.term] {
            Node::Var(_) => "this variable and type",
            Node::Numeral(_) => "this numeral and type",
            Node::Def(_) => "the definition's type, and what `with ATOM = TYPE, ...` puts for its atoms",
            _ => "these premises",
        };
        let laws = match types.intersections() {
            Intersections::NonIdempotent if self.repeats(basis, ty) => {
                "; equal members merge only if intersection is idempotent"
            }
            _ => "",
        };
        let hint = format!("from {source}, {} concludes {expected}{laws}", self.label());
        Mistake::new(place.clone(), message).hint(hint)
    }

    /// Whether the expected conclusion has an intersection with a member twice, in its basis or as its domain.
    fn repeats(&self, basis: &Basis, ty: Strict) -> bool {
        let types = &self.refusal.types;
        let domain = if let Shape::Arrow(domain, _) = types.shape(ty) { Some(domain) } else { None };
        basis.iter().map(|(_, ty)| ty).chain(domain).any(|ty| {
            let mut seen = FxHashSet::default();
            !types.members(ty).all(|member| seen.insert(member))
        })
    }

    /// The first way in which a stated basis is not the expected one.
    fn difference(&self, expected: &Basis, stated: &Basis, mut types: Types) -> String {
        let differs = |&(x, ty): &(Var, Type)| stated.get(x).is_none_or(|found| !types.equal(ty, found));
        let Some((x, ty)) = expected.iter().filter(differs).min() else {
            let extra = stated.iter().map(|(x, _)| x).filter(|&x| expected.get(x).is_none()).min();
            let extra = extra.map_or_else(String::new, |x| self.var(x));
            return format!("expected a basis without {extra}, which is not free in the term");
        };
        let declaration = |ty: Type| self.text(|printer| printer.var(x).put(" : ").ty(ty));
        let found = stated.get(x).map_or_else(String::new, |found| format!(", found {}", declaration(found)));
        format!("expected {} in the basis{found}", declaration(ty))
    }

    /// Something printed, in backticks and cut to fit a message.
    fn text(&self, write: impl for<'p, 'q> FnOnce(&'p mut Printer<'q>) -> &'p mut Printer<'q>) -> String {
        let mut printer = Printer::new(self.program, &self.refusal.types, self.settings.notation, Oversize::Elide(48));
        format!("`{}`", cut(&write(&mut printer).text))
    }

    fn ty(&self, ty: impl Into<Type>) -> String {
        self.text(|printer| printer.ty(ty))
    }

    fn var(&self, x: Var) -> String {
        self.text(|printer| printer.var(x))
    }

    fn rule(&self, rule: Rule) -> String {
        format!("({})", Symbols::of(self.settings.notation).rule(rule))
    }

    /// What the wrong line claims to follow by.
    fn label(&self) -> String {
        let judgement = &self.refusal.derivation[self.line];
        format!("({})", Symbols::of(self.settings.notation).label(judgement.rule, self.program.terms[judgement.term]))
    }
}

fn describe(node: Node) -> &'static str {
    match node {
        Node::Var(_) => "a variable",
        Node::Abs(..) => "an abstraction",
        Node::App(..) => "an application",
        Node::Era(..) => "an erasure",
        Node::Dup(..) => "a duplication",
        Node::Sub(..) => "a substitution",
        Node::Def(_) | Node::Numeral(_) => "an abbreviation",
    }
}
