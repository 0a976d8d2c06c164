//! The uniform rules: their checker, their inference, and certificates for all numerals.

mod common;

use std::fmt::Write;

use rclc_calculus::{Node, Notation, Terms};
use rclc_types::System::{Published, Sound, Uniform};
use rclc_types::{Decision, Derivation, Intersections, Problem, Request, Rule, Types, Typing, Verdict, decide};

use common::check_in;

/// Parts of the prelude, and Kleene's predecessor by pairs.
const PRELUDE: &str = r"
    succ n f x = f (n f x); add m n f x = m f (n f x); mul m n f x = m (n f) x; pow m n f x = n m f x
    pred n f x = n (\g h. h (g f)) (\u. x) (\u. u)
    true t f = t; false t f = f; not p = p false true; iszero n = n (\x. false) true
    pair a b k = k a b; fst p = p true; snd p = p false
    kleene n = fst (n (\p. pair (snd p) (succ (snd p))) (pair 0 0))
    ";

fn decision(source: &str, request: Request) -> Decision {
    let program = rclc_frontend::parse(&format!("{PRELUDE}{source}")).unwrap();
    decide(&program, program.queries[0].terms(), request)
}

/// A typing that unification finds within `steps`.
#[track_caller]
fn unified(source: &str, arguments: u32, steps: u64) -> Typing {
    match decision(source, Request::forall(arguments).steps(steps)).verdict {
        Verdict::Typeable(mut typings) if typings[0].system() == Uniform => typings.remove(0),
        other => panic!("{source:.200}: {:.200}", other.show(Notation::Unicode, "")),
    }
}

/// The same, as a printed derivation that the checker has read back.
#[track_caller]
fn certificate(source: &str, arguments: u32, steps: u64) -> String {
    let text = unified(source, arguments, steps).show_derivation(Notation::Unicode).unwrap();
    let valid = common::read(Uniform, &text).unwrap_or_else(|error| panic!("{error:?}\n{text}"));
    assert!(valid.len() == 1 && valid[0].typing.takes_numerals(arguments));
    text
}

fn line(source: &str, arguments: u32) -> String {
    decision(source, Request::forall(arguments).steps(200_000)).show(Notation::Unicode, "")
}

#[track_caller]
fn refused(text: &str, line: usize, message: &str) {
    let (blamed, said) = check_in(Uniform, text).unwrap_err();
    assert!(blamed == line && said.contains(message), "line {blamed}: {said}");
}

#[test]
fn the_cheapest_kind_of_type_is_found_first() {
    for (source, judgement) in [
        (r"\f x. f (f x)", "⊢ λf x. f <f1,f2> f1 (f2 x) : (a → a) → a → a"),
        (r"\x y. x", "⊢ λx y. y ⊙ x : a → b → a"),
        ("0", "⊢ 0 : (a → a) → a → a"),
        (r"let i x = x in i i", "⊢ (λi. i <i1,i2> i1 i2) (λx. x) : a → a"),
        (r"\x. x x", "⊢ λx. x <x1,x2> x1 x2 : (a → b) ∩ a → b"),
        ("y y", "y : (a → b) ∩ a ⊢ y <y1,y2> y1 y2 : b"),
        ("(x <a,b> a b)[2/x]", "⊢ (x <a,b> a b)[2/x] : (a → a) → a → a"),
        ("mul (mul 1 2) 3", "⊢ mul (mul 1 2) 3 : (a → a) → a → a"),
        ("twice x = c (c x); twice", "c : a → a ⊢ λx. c <c1,c2> c1 (c2 x) : a → a"),
    ] {
        assert_eq!(line(source, 0), judgement);
        certificate(source, 0, 1_000);
    }
}

#[test]
fn a_certificate_does_not_grow_with_the_computation() {
    for source in ["9 9 9 9", "pow (mul 1000 1000) (add 7 1000000)", "18446744073709551615 succ 0"] {
        assert!(certificate(source, 0, 1_000).len() < 10_000, "{source}");
    }
}

/// `d0` to `dN`, each of which uses the one before as `body` uses `D`.
fn chain(first: &str, body: &str, count: usize) -> String {
    (1..=count).fold(format!("d0 = {first}"), |mut text, n| {
        write!(text, "; d{n} = {}", body.replace('D', &format!("d{}", n - 1))).unwrap();
        text
    })
}

#[test]
fn a_definition_is_derived_once() {
    for body in [r"\x. D (D x)", r"\x. D D x"] {
        let [short, long] = [100, 200].map(|n| certificate(&format!("{}; d{n}", chain(r"\x. x", body, n)), 0, 20_000));
        assert_eq!(long.matches("\ndef ").count(), 201);
        assert!(long.len() < short.len() * 21 / 10);
    }
}

#[test]
fn a_let_is_derived_once_for_each_distinct_type() {
    let lets = chain(r"\x. x", r"\x. D (D x)", 60);
    certificate(&format!("let {lets} in d60"), 0, 5_000);
    certificate(&format!("let {lets} in d60 d60"), 0, 20_000);
    certificate(&format!(r"\n. let {} in d40", chain("n", "pow D D", 40)), 1, 500_000);
}

#[test]
fn types_are_shared() {
    // The principal type of the last definition has over 2^100 distinct atoms.
    let pairs = chain(r"\x. x", "pair D D", 100);
    assert!(certificate(&format!("{pairs}; d100"), 0, 500_000).len() < 2_000_000);
    // Written out, the type of the first numeral has over 2^500 atoms.
    assert!(certificate(&"2 ".repeat(500), 0, 20_000).len() < 1_000_000);
    assert_eq!(unified(&"2 ".repeat(50_000), 0, 2_000_000).show_type(Notation::Unicode), "(a → a) → a → a");
}

#[test]
fn depth_is_no_limit() {
    const DEPTH: usize = 200_000;
    for open in [r"\x. (", "f (", r"(\y. y) (", "let y = f in ("] {
        unified(&format!("{}y{}", open.repeat(DEPTH), ")".repeat(DEPTH)), 0, 10_000_000);
    }
    unified(&format!(r"\z. z z ({}z{})", "z (".repeat(DEPTH), ")".repeat(DEPTH)), 0, 20_000_000);
    unified(&format!("{}; d50000", chain(r"\x. x", "D", 50_000)), 0, 10_000_000);
}

#[test]
fn the_machine_is_the_last_resort() {
    let source = r"300 not true";
    let Verdict::Typeable(typings) = decision(source, Request::new(Uniform)).verdict else { panic!() };
    assert_eq!(typings[0].system(), Sound);
}

#[test]
fn no_loop_is_certified() {
    for source in [
        r"(\x. x x) (\x. x x)",
        r"true 1 ((\x. x x) (\x. x x))",
        r"0 ((\x. x x) (\x. x x)) y",
        r"(λz. (λx. x ⊙ y) (z <u,v> u v)) (λw. w <p,q> p q)",
        r"w x = x x; w w",
        r"w x = x x; k x y = x; (\z. k 1 (z z)) w",
        r"\f. (\x. f (x x)) (\x. f (x x))",
        r"loop n = loop (succ n); loop",
        r"1000 (\x. x x) (\x. x x)",
    ] {
        assert!(line(source, 0).starts_with("not typeable: "), "{source}");
    }
}

#[test]
fn arithmetic_is_certified_for_all_numerals() {
    for (arguments, source) in [
        (2, "add"),
        (2, "mul"),
        (2, "pow"),
        (2, r"\m n. n m"),
        (2, r"\m n. m succ n"),
        (2, r"\m n. m (add n) 0"),
        (2, r"\m n. m (mul n) 1"),
        (1, "pred"),
        (1, "kleene"),
        (1, "iszero"),
        (1, r"\n. n (\again k. mul k (again (succ k))) (\k. 1) 1"),
        (1, r"\n. n n n"),
        (1, r"\n. pow n (pow n (pow n n))"),
        (1, r"\n. pow (pow n n) (pow n n)"),
        (1, r"\n. add n (pred (kleene n))"),
        (1, r"\n. iszero (pred n) 1 (pow n (kleene n))"),
        (1, r"\n. n (\x. mul x x) 2"),
        (3, r"\a b c. add (mul 3 (pow a 2)) (add (mul a b) (pow c (add b 1000000)))"),
        (1, r"\n. let m = add n 1 in pow m m"),
        (1, r"self x = pow x x; \n. self (self (self n))"),
        (1, r"self x = pow x x; twice f x = f (f x); twice self"),
        (1, r"\n. 3 (\x. pow x x) n"),
        (1, r"\n. 5 pred n"),
        (1, r"square x = mul x x; f n = pow (square (pred n)) (square n); f"),
        (2, r"\m n. 7"),
        (4, "add"),
        (1, "f"),
    ] {
        certificate(source, arguments, 200_000);
    }
    assert_eq!(line("pow", 2), "⊢ pow : ((a → a) → a → a) → (((a → a) → a → a) → (a → a) → a → a) → (a → a) → a → a");
}

#[test]
fn numerals_on_which_a_term_loops_are_named() {
    for (source, numerals) in [
        (r"\n. n (\x. x x) (\x. x x)", &[1][..]),
        (r"\n. iszero n (\x. x x) 1 (\x. x x)", &[0]),
        (r"\n. iszero (pred (pred n)) 1 (\x. x x) (\x. x x)", &[3]),
        (r"\m n. iszero m 1 (iszero n (\x. x x) 1) (\x. x x)", &[1, 0]),
        (r"loop n = loop n; loop", &[0]),
    ] {
        let decision = decision(source, Request::forall(numerals.len() as u32));
        assert!(matches!(decision.verdict, Verdict::NotTypeable(_)), "{source}");
        assert_eq!(decision.numerals, numerals, "{source}");
    }
}

#[test]
fn what_has_no_uniform_type_is_undecided() {
    for source in [r"\n. n not true", r"\n. n (pow 2) 1"] {
        assert!(line(source, 1).starts_with("undecided: no type that holds for all numerals"), "{source}");
    }
    assert!(line("add", u32::MAX).starts_with("undecided"));
}

#[test]
fn a_type_takes_numerals_only_if_every_numeral_has_each_member() {
    let takes = |domain: &str, count| {
        let text = format!("(Ax) f : {domain} → r ⊢ f : {domain} → r");
        [Uniform, Published].map(|system| common::read(system, &text).unwrap()[0].typing.takes_numerals(count))
    };
    assert_eq!(takes("((a → a) → a → a)", 1), [true, false]);
    assert_eq!(takes("⊤ → ((a → a) → a → a) ∩ ((b → b) → b → b)", 2), [true, false]);
    assert!(!takes("((a → a) → a → a)", 2)[0]);
    for domain in ["a", "(a → a)", "((a → b) → a → b)", "((a → a) → a → a) ∩ b", "((a ∩ b → a) → a ∩ b → a)"]
    {
        assert!(!takes(domain, 1)[0], "{domain}");
    }
}

const WITH_LEMMAS: &str = "\
(→E) ⊢ again 1000 : N
  (Def) ⊢ again : N → N with p = a → a, q = a → a
  (Num) ⊢ 1000 : N
def again
  (Def) ⊢ id : (p → q) → p → q with r = p → q
def id
  (→I) ⊢ λx. x : r → r
    (Ax) x : r ⊢ x : r
where N = (a → a) → a → a
";

#[test]
fn a_lemma_gives_just_the_instances_that_are_stated() {
    assert_eq!(check_in(Uniform, WITH_LEMMAS).unwrap(), "⊢ again 1000 : (a → a) → a → a");
    assert_eq!(common::read(Uniform, &WITH_LEMMAS.repeat(2)).unwrap().len(), 2);
    let spoiled = |from, to| WITH_LEMMAS.replace(from, to);
    refused(&spoiled(", q = a → a", ""), 2, "expected the type");
    refused(&spoiled("q = a → a", "p = a → a"), 2, "an atom that has no type yet");
    refused(&spoiled("with p =", "with N ="), 2, "an atom that has no type yet");
    refused(&spoiled("q = a → a", "q = a ∩ b"), 2, "a strict type");
    refused(&spoiled("(Num)", "(Ax)"), 3, "expected (Num)");
    refused(&spoiled("(Def) ⊢ id", "(Ax) ⊢ id"), 5, "expected (Def)");
    refused(&spoiled("(Ax)", "(Num)"), 8, "expected a numeral");
    refused(&spoiled("def id", "def other"), 5, "a `def` line");
    refused(&spoiled("def id", "def again"), 6, "already stands for");
    refused(&spoiled("def id", "def id\ndef more"), 6, "expected a derivation");
    refused(&spoiled("def id", "def id ="), 6, "the end of the line");
    refused(&spoiled("x : r ⊢ x : r", "x : r ⊢ x : s"), 8, "expected `x : s`");
    refused(&spoiled("1000 : N\ndef", "1000 : N\n    (Num) ⊢ 1 : N\ndef"), 3, "no premise for (Num)");
}

#[test]
fn a_lemma_is_closed_and_does_not_use_itself() {
    refused("(Def) ⊢ d : a\ndef d\n  (Def) ⊢ d : a", 3, "further down");
    refused("(Def) ⊢ d : a\ndef d\n  (Def) ⊢ e : a\ndef e\n  (Def) ⊢ d : a", 5, "further down");
    refused("(Def) ⊢ d : a\ndef d\n  (Ax) x : a ⊢ x : a", 3, "the empty basis");

    // The checker refuses an open one too, where no reader stands before it.
    let (mut terms, mut derivation) = (Terms::default(), Derivation::default());
    let mut types = Types::new(Intersections::Idempotent);
    let (x, atom) = (terms.fresh_var_named("x"), types.atom("a"));
    let body = derivation.add(Rule::Ax, terms.var(x), atom, []);
    let def = derivation.define(terms.names.intern("d"), body);
    derivation.add(Rule::Ax, terms.add(Node::Def(def)), atom, []);
    let faults = rclc_types::check_in(Uniform, terms, types, derivation).unwrap_err().faults;
    assert!(matches!(faults[..], [(line, Problem::Conclusion(..))] if line == body));
}

#[test]
fn a_numeral_has_only_the_types_that_all_numerals_have() {
    assert!(check_in(Uniform, "(Num) ⊢ 0 : ((⊤ → b) → ⊤ → b) → (⊤ → b) → ⊤ → b").is_ok());
    for ty in ["a", "a → a", "(a → b) → a → b", "⊤ → a → a", "(a → a) → b → b", "(a ∩ b → a) → a ∩ b → a"]
    {
        refused(&format!("(Num) ⊢ 1 : {ty}"), 1, "for a numeral");
    }
    refused("(Num) x : a ⊢ 1 : (a → a) → a → a", 1, "a basis without `x`");
}

#[test]
fn the_other_rules_have_none_of_this() {
    let thin = "(Thin) x : a ∩ b, y : c ⊢ x ⊙ y : c\n  (Ax) y : c ⊢ y : c";
    let idempotent = "(Cont) f : a → a → b, x : a ⊢ x <y,z> f y z : b
  (→E) f : a → a → b, y : a, z : a ⊢ f y z : b
    (→E) f : a → a → b, y : a ⊢ f y : a → b
      (Ax) f : a → a → b ⊢ f : a → a → b
      (Ax) y : a ⊢ y : a
    (Ax) z : a ⊢ z : a";
    for text in [thin, idempotent, "(Num) ⊢ 1 : (a → a) → a → a", "(Ax) ⊢ 1 : (a → a) → a → a", WITH_LEMMAS]
    {
        assert_eq!(check_in(Uniform, text).is_ok(), !text.starts_with("(Ax)"), "{text}");
        assert!(check_in(Sound, text).is_err() && check_in(Published, text).is_err(), "{text}");
    }
}

#[test]
fn the_uniform_rules_keep_the_basis_of_a_discarded_argument() {
    let text = include_str!("../../examples/paper/counterexample-published.drv");
    assert!(check_in(Published, text).is_ok() && check_in(Uniform, text).is_err());
}

#[test]
fn definitions_and_variables_are_named_apart() {
    for source in [r"2 = \f x. f x; 2 3", r"x y = y; (\x. x) x", r"f = \x. x; g = f; \f. f g", "top x = x; top top"] {
        certificate(source, 0, 1_000);
    }
}

#[test]
fn a_typing_is_about_its_query_whatever_it_abbreviates() {
    let is_about = |typing: &Typing, source: &str| {
        let program = rclc_frontend::parse(&format!("{PRELUDE}{source}")).unwrap();
        program.queries[0].terms().all(|term| typing.is_about(&program, term))
    };
    let typing = unified("succ (succ 1000)", 0, 1_000);
    for source in ["succ (succ 1000)", r"next m g y = g (m g y); next (next 1000)", r"succ ((\n f x. f (n f x)) 1000)"]
    {
        assert!(is_about(&typing, source), "{source}");
    }
    for source in ["succ (succ 1001)", "succ (pred 1000)", r"s n f x = n f (f x); s (s 1000)", "s = s; s (s 1000)"] {
        assert!(!is_about(&typing, source), "{source}");
    }
    let written_out = common::typing("c 300", rclc_types::Rules::Sound);
    assert!(is_about(&written_out, "c 300") && !is_about(&written_out, "c 18446744073709551615"));

    let [same, other] = [r"\x. x", r"\x. x x"].map(|first| format!("{}; d80", chain(first, r"\x. D (D x)", 80)));
    let typing = unified(&same, 0, 10_000);
    assert!(is_about(&typing, &same) && !is_about(&typing, &other));
}
