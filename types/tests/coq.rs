//! The checker against the rules that are proved in `proof/`. The tests that need Coq are ignored unless asked for:
//! `make -C proof && cargo test -p rclc-types --test coq -- --ignored`.

mod common;

use std::cell::RefCell;
use std::path::Path;
use std::process::Command;

use proptest::prelude::*;

use rclc_calculus::testing::Rng;
use rclc_calculus::{Node, Terms};
use rclc_types::{
    Certificate, Derivation, Line, Request, Rule, Shape, Strict, System, Type, Types, Typing, Uncertified, Verdict,
    check_in, decide,
};

use common::random::{Sample, programs, tally};

/// Has Coq check `text`.
fn coqc(name: &str, text: &str) -> Result<(), String> {
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.v"));
    std::fs::write(&file, text).unwrap();
    let proof = Path::new(env!("CARGO_MANIFEST_DIR")).join("../proof");
    let output = Command::new("coqc").args(["-noglob", "-Q"]).arg(proof).arg("Rclc").arg(&file).output();
    let output = output.expect("coqc is installed");
    if output.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&output.stderr).into()) }
}

#[track_caller]
fn confirm(name: &str, certificate: Certificate) {
    coqc(name, &certificate.finish()).unwrap_or_else(|error| panic!("{error}"));
}

#[track_caller]
fn typing(source: &str, request: Request) -> Typing {
    let program = rclc_frontend::parse(source).unwrap();
    match decide(&program, program.queries[0].terms(), request).verdict {
        Verdict::Typeable(mut typings) => typings.remove(0),
        other => panic!("{source}: {other:?}"),
    }
}

fn certificate(source: &str, request: Request, arguments: u32) -> Result<String, Uncertified> {
    let mut certificate = Certificate::default();
    certificate.add(&mut typing(source, request), arguments).map(|()| certificate.finish())
}

#[test]
fn a_typing_that_certifies_nothing_is_refused() {
    assert_eq!(certificate(r"\x. x", Request::new(System::Published), 0), Err(Uncertified::Published));
    let only_zero = r"\n. n (\x. x x) (\x. x x)";
    assert_eq!(certificate(only_zero, Request::new(System::Uniform), 1), Err(Uncertified::Arguments(1)));
}

#[test]
fn a_certificate_follows_the_size_of_the_source() {
    let length = |source: &str| certificate(source, Request::new(System::Uniform), 0).unwrap().len();
    assert!(length("18446744073709551615") < 1_000);
    // As a tree, the type of the first numeral has 2¹⁰⁰ atoms.
    assert!(length(&"9 ".repeat(100)) < 20_000);
}

#[test]
fn a_deep_term_is_cut_into_shallow_parts() {
    let text = certificate("100000", Request::new(System::Sound), 0).unwrap();
    assert!(text.split("\nDefinition").skip(1).all(|definition| definition.len() < 200_000));
}

#[test]
#[ignore = "needs Coq"]
fn coq_confirms_certificates_of_every_kind() {
    let (sound, uniform) = (Request::new(System::Sound), Request::new(System::Uniform));
    let doubling: String = (1..80).map(|k| format!("d{k} = \\x. d{0} (d{0} x)\n", k - 1)).collect();
    let cases = [
        (r"\x. x x", sound, 0),
        (r"(λx. x <y,z> y z) (u ⊙ v)", sound, 0),
        (r"(x <a,b> a b)[u v/x]", sound, 0),
        (r"(x ⊙ y)[z <u,v> u v/x]", uniform, 0),
        ("import std; mul 3 (pred 4)", sound, 0),
        ("3000", sound, 0),
        ("9 9 9 9", uniform, 0),
        (&"18446744073709551615 ".repeat(100), uniform, 0),
        ("import std; pow (mul 1000 1000) (add 7 1000000)", uniform, 0),
        (&format!("d0 = \\x. x\n{doubling}d79 0"), uniform, 0),
        (r"(\x. x x) (\x. x) (\x. x x) 2", uniform, 0),
        ("import std; pred", Request::forall(1), 1),
        (r"import std; \m n. pow (add m n) (mul m m)", Request::forall(2), 2),
        (r"\m n. m", Request::forall(2), 2),
    ];
    let mut certificate = Certificate::default();
    for (source, request, arguments) in cases {
        certificate.add(&mut typing(source, request), arguments).unwrap();
    }
    confirm("Kinds", certificate);
}

#[test]
#[ignore = "needs Coq"]
fn coq_refuses_a_certificate_of_another_term() {
    let text = certificate(r"(\x. x x) (\y. y)", Request::new(System::Sound), 0).unwrap();
    let omega = text.replace("(Abs 4 (Var 4))", "(Abs 4 (Dup 4 5 6 (App (Var 5) (Var 6))))");
    assert_eq!(coqc("Identity", &text), Ok(()));
    assert!(coqc("Omega", &omega).unwrap_err().contains(r#"Unable to unify "true" with "false""#));
}

/// Both argument premises have one type, and only the stated basis tells whether the first is Δ₀.
#[test]
#[ignore = "needs Coq"]
fn coq_confirms_a_written_derivation_with_or_without_delta0() {
    let mut certificate = Certificate::default();
    for z in ["b", "b ∩ c"] {
        let text = format!(
            "(→I) f : a → a, y : a ⊢ λz. f (z ⊙ y) : {z} → a
               (→E) f : a → a, y : a, z : {z} ⊢ f (z ⊙ y) : a
                 (Ax) f : a → a ⊢ f : a → a
                 (Thin) y : a, z : c ⊢ z ⊙ y : a
                   (Ax) y : a ⊢ y : a
                 (Thin) y : a, z : b ⊢ z ⊙ y : a
                   (Ax) y : a ⊢ y : a"
        );
        let Ok(mut valid) = common::read(System::Uniform, &text) else { panic!("{text}") };
        certificate.add(&mut valid[0].typing, 0).unwrap();
    }
    confirm("Written", certificate);
}

/// A copy of a derivation that states no basis, with one of its lines spoiled.
struct Spoiler<'a> {
    rng: Rng,
    terms: &'a Terms,
    types: Types,
    original: &'a Derivation,
    copy: Derivation,
    victim: Option<Line>,
}

impl Spoiler<'_> {
    fn spoil(typing: &Typing, rng: &mut Rng, spoiled: bool) -> (Types, Derivation) {
        let (terms, types, original) = (typing.terms(), typing.types().clone(), typing.derivation());
        let victim = rng.choice(original.lines()).filter(|_| spoiled);
        let mut spoiler = Spoiler { rng: rng.fork(), terms, types, original, copy: Derivation::default(), victim };
        for (_, lemma) in original.lemmas() {
            let line = spoiler.copy(lemma.line);
            spoiler.copy.define(lemma.name, line);
        }
        spoiler.copy(original.root());
        (spoiler.types, spoiler.copy)
    }

    fn copy(&mut self, line: Line) -> Line {
        let original = self.original;
        let (mut rule, mut ty, mut premises) =
            (original[line].rule, original[line].ty, original.premises(line).to_vec());
        let (mut erased, mut instance) = (original.erased(line), original.instance(line).to_vec());
        if self.victim == Some(line) {
            let (other, last) = (self.any_type(), premises.last().copied());
            match (self.rng.u8(..8), self.terms[original[line].term]) {
                (0, _) => {
                    rule = self.rng.choice([Rule::Ax, Rule::ArrowI, Rule::ArrowE, Rule::Cont, Rule::Thin]).unwrap()
                }
                (1, _) => ty = other,
                (2, _) => ty = self.types.arrow(Type::TOP, ty),
                (3, _) if last.is_some() => drop(premises.pop()),
                (4 | 5, Node::App(..)) => premises.extend(last),
                (6, Node::App(..)) => premises[1..].reverse(),
                (_, Node::Era(..)) => erased = self.types.meet(erased, other.into()),
                (_, Node::Def(_)) if !instance.is_empty() => instance[0].1 = other,
                _ => ty = self.other_domain(ty, other),
            }
        }
        let premises: Vec<_> = premises.into_iter().map(|premise| self.copy(premise)).collect();
        let copy = self.copy.add(rule, original[line].term, ty, premises);
        self.copy.erase_at(copy, erased);
        self.copy.instantiate(copy, instance);
        copy
    }

    fn any_type(&mut self) -> Strict {
        self.original[self.rng.choice(self.original.lines()).unwrap()].ty
    }

    /// `ty` with a member of its domain repeated, dropped or added.
    fn other_domain(&mut self, ty: Strict, other: Strict) -> Strict {
        let Shape::Arrow(domain, result) = self.types.shape(ty) else { return other };
        let mut members: Vec<_> = self.types.members(domain).collect();
        match (self.rng.u8(..3), members.pop()) {
            (0, Some(last)) => members.extend([last, last]),
            (1, Some(_)) => {}
            (_, last) => members.extend(last.into_iter().chain([other])),
        }
        let domain = self.types.intersection(members);
        self.types.arrow(domain, result)
    }
}

/// Terms for (Subst), which the random ones lack.
fn substitutions() -> impl Strategy<Value = Sample> {
    let sources =
        ["(x <a,b> a b)[u v/x]", "(x ⊙ y)[z <u,v> u v/x]", r"(\z. (x ⊙ y)[z <p,q> p q/x]) (\w. w)", "(x y)[2/x][0/y]"];
    prop::sample::select(sources.to_vec()).prop_map(|source| {
        let program = rclc_frontend::parse(source).unwrap();
        let term = program.queries[0].terms().next().unwrap();
        Sample { program, term }
    })
}

/// Coq's checker must accept just the derivations that ours does.
fn checkers_agree(system: System) {
    let certificate = RefCell::new(Certificate::default());
    let count = tally(
        150,
        (prop_oneof![9 => programs(), 1 => substitutions()], any::<u64>()),
        |(Sample { program, term }, seed)| {
            let Verdict::Typeable(typings) = decide(&program, [term], Request::new(system).steps(2_000)).verdict else {
                return Vec::new();
            };
            let (typing, rng) = (&typings[0], &mut Rng::with_seed(seed));
            let trials = if typing.derivation().lines().len() < 120 { 0..5 } else { 0..0 };
            let judge = |trial| {
                let (mut types, derivation) = Spoiler::spoil(typing, rng, trial > 0);
                let right =
                    check_in(typing.system(), typing.terms().clone(), types.clone(), derivation.clone()).is_ok();
                certificate.borrow_mut().expect(typing.system(), typing.terms(), &mut types, &derivation, right);
                assert!(right || trial > 0);
                [["refused", "still right"][usize::from(right)], "inferred"][usize::from(trial == 0)]
            };
            trials.map(judge).collect()
        },
    );
    assert!(count("inferred") > 80 && count("refused") > 200 && count("still right") > 20);
    confirm(&format!("Agree{system:?}"), certificate.take());
}

#[test]
#[ignore = "needs Coq"]
fn the_checkers_agree_under_sound() {
    checkers_agree(System::Sound);
}

#[test]
#[ignore = "needs Coq"]
fn the_checkers_agree_under_uniform() {
    checkers_agree(System::Uniform);
}

#[test]
#[ignore = "needs Coq"]
fn the_checkers_agree_under_published() {
    checkers_agree(System::Published);
}
