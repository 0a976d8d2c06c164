//! Typings as a Coq file, which proves from the theorems in `proof/` that their terms terminate.
//!
//! The file states each term and its derivation as data, and Coq runs the checker of `proof/Checker/Check.v` on them.

mod script;
mod translate;

use rustc_hash::{FxHashMap, FxHashSet};

use rclc_calculus::{Notation, Terms};

use self::script::Script;
use self::translate::Translation;
use crate::{Basis, Derivation, Intersections, Line, System, Type, Types, Typing};

const HEADER: &str = "\
(* A certificate of termination. In the sources of rclc, check it with
     make -C proof && coqc -Q proof Rclc FILE.v *)
From Rclc Require Import Theorems.
Import Written.
Local Open Scope positive_scope.
";

/// A Coq file that ends in `Theorem terminates`, about every term that was added.
///
/// ```
/// use rclc_types::{Certificate, Request, Verdict, decide};
///
/// let program = rclc_frontend::parse(r"\m n. n m").unwrap();
/// let mut certificate = Certificate::default();
/// if let Verdict::Typeable(mut typings) = decide(&program, program.queries[0].terms(), Request::forall(2)).verdict {
///     certificate.add(&mut typings[0], 2).unwrap();
/// }
/// assert!(certificate.finish().contains("forall n1 n2 : N, terminating"));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Certificate {
    script: Script,
    /// How many derivations it holds.
    count: usize,
    /// What the theorem says of each term, and the lemma which proves that.
    claims: Vec<(String, String)>,
}

/// Why a typing does not certify what it was asked to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Uncertified {
    /// It is by [`System::Published`].
    #[error("the published rules certify nothing")]
    Published,
    /// It does not [take](Typing::takes_numerals) this many numerals.
    #[error("the type is not that of a function of {0} numerals")]
    Arguments(u32),
}

impl Certificate {
    /// Adds the claim that the term of `typing` terminates when it is applied to any `arguments` Church numerals.
    pub fn add(&mut self, typing: &mut Typing, arguments: u32) -> Result<(), Uncertified> {
        match typing.system {
            System::Published => return Err(Uncertified::Published),
            _ if !typing.takes_numerals(arguments) => return Err(Uncertified::Arguments(arguments)),
            _ => {}
        }
        let (k, spare) = (self.next(), spare_premises(typing));
        self.script.comment(&typing.show(Notation::Unicode));
        let Typing { program, types, derivation, system, .. } = typing;
        let counts_uses = types.intersections() == Intersections::NonIdempotent;
        let (rules, theorem) = match *system == System::Sound && counts_uses && arguments == 0 {
            true => ("Sound", "sound_terminating"),
            false => ("Uniform", "uniform_terminating"),
        };
        Translation::new(&mut self.script, *system, &program.terms, types, derivation, spare).write(k, arguments);

        let numerals: Vec<_> = (1..=arguments).map(|index| format!("n{index}")).collect();
        let binder = if arguments == 0 { String::new() } else { format!("forall {} : N, ", numerals.join(" ")) };
        let applications: String = numerals.iter().map(|n| format!(" (Num {n}))")).collect();
        let opening = "(App ".repeat(numerals.len());
        let claim = format!("{binder}terminating (expand definitions{k} {opening}query{k}{applications})");
        self.script.sentence(&format!("Lemma query{k}_terminates : {claim}."));
        let proof = format!("intros. apply {theorem}, (certified_typeable {rules} certificate{k}). vm_compute.");
        self.script.sentence(&format!("Proof. {proof} reflexivity. Qed."));
        self.claims.push((claim, format!("query{k}_terminates")));
        Ok(())
    }

    /// Adds a lemma that the checker in Coq accepts `derivation`, or that it refuses it. The derivation need not be
    /// right, and the bases that it states are left out. This is for holding [`crate::check_in`] against that checker.
    #[doc(hidden)]
    pub fn expect(&mut self, system: System, terms: &Terms, types: &mut Types, derivation: &Derivation, right: bool) {
        let k = self.next();
        Translation::new(&mut self.script, system, terms, types, derivation, FxHashSet::default()).write(k, 0);
        let verdict = format!("certifies {system:?} certificate{k} definitions{k} query{k}");
        self.script.sentence(&format!("Lemma verdict{k} : {verdict} = {right}."));
        self.script.sentence("Proof. vm_compute. reflexivity. Qed.");
    }

    /// The text of the file.
    pub fn finish(mut self) -> String {
        let (claims, lemmas): (Vec<_>, Vec<_>) = self.claims.into_iter().unzip();
        let statement = match &claims[..] {
            [] => "True".into(),
            [only] => only.clone(),
            all => format!("({})", all.join(") /\\ (")),
        };
        let (last, others) = lemmas.split_last().map_or(("I", &[][..]), |(last, others)| (last, others));
        let splits: String = others.iter().map(|lemma| format!("apply (conj {lemma}). ")).collect();
        self.script.text.push('\n');
        self.script.sentence(&format!("Theorem terminates : {statement}."));
        self.script.sentence(&format!("Proof. {splits}exact {last}. Qed."));
        self.script.text.insert_str(0, HEADER);
        self.script.text
    }

    /// Starts the part about another derivation, and gives its number.
    fn next(&mut self) -> usize {
        self.script.text.push('\n');
        self.count += 1;
        self.count
    }
}

/// The first argument premises that add nothing to their conclusion.
///
/// When σ ∩ σ = σ, only a stated basis tells the paper's Δ₀ from another premise of the same type. Coq sees no
/// stated bases, so it must not see such a Δ₀.
fn spare_premises(typing: &mut Typing) -> FxHashSet<Line> {
    let Typing { derivation, types, .. } = typing;
    let repeats = |&line: &Line| match derivation.premises(line) {
        [_, first, rest @ ..] => rest.iter().any(|&other| derivation[other].ty == derivation[*first].ty),
        _ => false,
    };
    let idempotent = types.intersections() == Intersections::Idempotent;
    let doubtful: Vec<_> = derivation.lines().filter(|line| idempotent && repeats(line)).collect();
    let involved = doubtful.iter().flat_map(|&line| derivation.premises(line)[1..].iter().copied().chain([line]));
    let mut bases: FxHashMap<_, _> = involved.map(|line| (line, Basis::default())).collect();
    if !bases.is_empty() {
        typing.visit_bases(|line, basis| _ = bases.entry(line).and_modify(|kept| *kept = basis.clone()));
    }

    let Typing { derivation, types, .. } = typing;
    let spare = |line: Line| {
        let (first, rest) = derivation.premises(line)[1..].split_first()?;
        let mut variables = bases[first].iter().map(|(x, _)| x);
        let needless = variables.all(|x| {
            let without = rest.iter().filter_map(|it| bases[it].get(x)).fold(Type::TOP, |all, ty| types.meet(all, ty));
            bases[&line].get(x).is_some_and(|ty| types.equal(ty, without))
        });
        needless.then_some(*first)
    };
    doubtful.into_iter().filter_map(spare).collect()
}
