//! What inference answers for known terms.

mod common;

use std::sync::atomic::AtomicBool;

use rclc_calculus::Notation;
use rclc_types::Rules::{Published, Sound};
use rclc_types::{Options, Reason, Verdict, infer};

use common::{check, line, typing, under, verdict};

const OMEGA: &str = "(λx. x x) (λx. x x)";
const Y: &str = "λf. (λx. f (x x)) (λx. f (x x))";

#[test]
fn the_table_of_typings_holds_under_both_rules() {
    let table = [
        ("λx y. x", "⊢ λx y. y ⊙ x : a → ⊤ → a", None),
        ("λx y. x y y", "⊢ λx y. y <y1,y2> x y1 y2 : (a → b → c) → a ∩ b → c", None),
        ("λx. x x", "⊢ λx. x <x1,x2> x1 x2 : (a → b) ∩ a → b", None),
        ("2", "⊢ λf x. f <f1,f2> f1 (f2 x) : (a → b) ∩ (c → a) → c → b", None),
        ("λf g x. f x (g x)", "⊢ λf g x. x <x1,x2> f x1 (g x2) : (a → b → c) → (d → b) → a ∩ d → c", None),
        ("(λx. x x) (λy. y)", "⊢ (λx. x <x1,x2> x1 x2) (λy. y) : a → a", None),
        ("(λx. x ⊙ y) z", "y : a, z : b ⊢ (λx. x ⊙ y) z : a", Some("y : a, z : ⊤ ⊢ (λx. x ⊙ y) z : a")),
        ("(λx. x <y,z> y z) v", "v : (a → b) ∩ a ⊢ (λx. x <y,z> y z) v : b", None),
        (
            "(λx. x ⊙ y) (z <u,v> u v)",
            "y : a, z : (b → c) ∩ b ⊢ (λx. x ⊙ y) (z <u,v> u v) : a",
            Some("y : a, z : ⊤ ⊢ (λx. x ⊙ y) (z <u,v> u v) : a"),
        ),
        ("(λx. x <y,z> y z) (u ⊙ v)", "u : ⊤, v : (a → b) ∩ a ⊢ (λx. x <y,z> y z) (u ⊙ v) : b", None),
    ];
    for (source, sound, published) in table {
        assert_eq!(line(source, Sound), sound);
        assert_eq!(line(source, Published), published.unwrap_or(sound));
    }
}

#[test]
fn the_published_rule_types_terms_that_reduce_for_ever() {
    let term = "(λz. (λx. x ⊙ y) (z <u,v> u v)) (λw. w <p,q> p q)";
    assert_eq!(line(term, Published), format!("y : a ⊢ {term} : a"));
    assert!(line(term, Sound).starts_with("not typeable: reduction reaches (λw. w w) (λw. w w), which"));
    assert!(line("(λx. x ⊙ y) ((λw. w <p,q> p q) (λw. w <p,q> p q))", Published).starts_with("not typeable: "));
    assert!(line(Y, Published).ends_with(" : (⊤ → a) → a"));
    assert!(line("ones k = k one ones; ones", Published).starts_with("one : ⊤ ⊢ "));
}

#[test]
fn loops_are_shown() {
    let half = "(λx. f (x x)) (λx. f (x x))";
    let unrolls = format!("{half}, which reduces in 1 β-step to a term that contains it: f ({half})");
    let (triple, late) = ("(λx. x x x)", "(λx y. x y x) (λx y. x y x) (λx y. x y x)");
    let cases = [
        (OMEGA.into(), format!("{OMEGA} reduces in 1 β-step to itself")),
        (Y.into(), format!("it contains {unrolls}")),
        (
            format!("{triple} {triple}"),
            format!("{triple} {triple} reduces in 1 β-step to a term that contains it: {triple} {triple} {triple}"),
        ),
        (late.into(), format!("{late} reduces in 2 β-steps to itself")),
        (format!("(λa b. a) y ({OMEGA})"), format!("it contains {OMEGA}, which reduces in 1 β-step to itself")),
        ("2 (λx. x x) (λx. x x)".into(), format!("reduction reaches {OMEGA}, which reduces in 1 β-step to itself")),
        ("go n = go n; go".into(), format!("`go` is recursive, and its fixed point contains {unrolls}")),
        ("a = k b; b = k a; a".into(), format!("`a` is recursive, and its fixed point contains {unrolls}")),
        ("let go = λn. go n in y".into(), format!("it contains {unrolls}")),
        (format!("y == {OMEGA}"), format!("{OMEGA} reduces in 1 β-step to itself")),
    ];
    for (source, evidence) in cases {
        assert_eq!(line(&source, Sound), format!("not typeable: {evidence}"));
    }
}

#[test]
fn a_loop_is_found_beside_what_is_too_large_to_type() {
    let doubling: String = (1..80).map(|n| format!("d{n} = d{0} d{0}\n", n - 1)).collect();
    for heavy in ["1000000000", "9 9 9 9", "d79"] {
        let source = format!("d0 = λx. x\n{doubling}k ({heavy})");
        assert!(matches!(verdict(&source, Sound, 50_000), Verdict::Undecided(Reason::Budget(50_000))), "{heavy}");
        assert!(matches!(verdict(&format!("{source} ({Y})"), Sound, 50_000), Verdict::NotTypeable(_)), "{heavy}");
    }
}

#[test]
fn an_unused_recursive_definition_does_not_matter() {
    assert_eq!(line("go n = go n; λx. x", Sound), "⊢ λx. x : a → a");
}

#[test]
fn the_budget_counts_judgements() {
    let source = "8 2 (λx. x) y";
    let judgements = typing(source, Sound).derivation().lines().len() as u64;
    assert!(matches!(verdict(source, Sound, judgements), Verdict::Typeable(_)));
    assert!(matches!(verdict(source, Sound, judgements - 1), Verdict::Undecided(_)));
}

#[test]
fn an_interrupt_ends_inference() {
    let (program, interrupt) = (rclc_frontend::parse("9 9 9").unwrap(), AtomicBool::new(true));
    let options = Options { interrupt: Some(&interrupt), ..Options::default() };
    let verdict = infer(&program, program.queries[0].terms(), options).verdict;
    assert!(matches!(verdict, Verdict::Undecided(Reason::Interrupted)));
}

#[test]
fn substitutions_are_typed() {
    assert_eq!(line("(x <p,q> p q)[λu. u/x]", Sound), "⊢ (x <p,q> p q)[λu. u/x] : a → a");
    assert_eq!(line("(x ⊙ y)[z/x]", Sound), "y : a, z : b ⊢ (x ⊙ y)[z/x] : a");
    assert_eq!(line("(x ⊙ y)[z/x]", Published), "y : a, z : ⊤ ⊢ (x ⊙ y)[z/x] : a");
}

#[test]
fn a_type_too_large_to_print_is_abbreviated_and_says_so() {
    let shown = line("13 2", Sound);
    assert!(shown.len() < 1_000 && shown.contains('…'), "{shown}");
    assert!(shown.ends_with("-- abbreviated: a type has 16386 atoms"), "{shown}");
    assert!(!line("8 2", Sound).contains('…'));
}

#[test]
fn a_derivation_with_exponential_types_prints_with_names_and_checks() {
    let mut typing = typing(&"(λx. x) ".repeat(70), Sound);
    let text = typing.show_derivation(Notation::Unicode).unwrap();
    assert!(text.contains("abbreviated:\nwhere T1 = "), "{text}");
    assert!(check(&text, under(Sound)).unwrap().ends_with(" : a → a"));
    assert_eq!(check(&text.replace("where T9 = ", "where T9 = a → "), under(Sound)).map_err(drop), Err(()));
}

#[test]
fn a_binder_that_is_spelled_as_a_numeral_survives_printing() {
    let text = typing("let 2 = λx. x in 2 y", Sound).show_derivation(Notation::Unicode).unwrap();
    assert_eq!(check(&text, under(Sound)).unwrap(), "y : a ⊢ (λn1. n1 y) (λx. x) : a");
}

#[test]
fn roles_follow_types() {
    let roles = |source, rules| typing(source, rules).show_roles(Notation::Unicode);
    let expected = "\
u : ⊤, v : (a → b) ∩ a ⊢ (λx. x <y,z> y z) (u ⊙ v) : b
  u (free): erased
  v (free): duplicated into (a → b) ∩ a
  x (bound): duplicated into (a → b) ∩ a
  y (bound): used once, at a → b
  z (bound): used once, at a
";
    assert_eq!(roles("(λx. x <y,z> y z) (u ⊙ v)", Sound), expected);
    assert!(roles("(λx. x ⊙ y) z", Published).contains("z (free): erased\n  x (bound): erased\n"));
    let twice = "y (bound): used once, at a → a (in 1 of 2 copies); used once, at a (in 1 of 2 copies)\n";
    assert!(roles("(λx. x x) (λy. y)", Sound).ends_with(twice));
}

#[test]
fn latex_gathers_more_than_five_premises() {
    for arguments in 1..16 {
        let latex = typing(&format!("{arguments} g"), Sound).show_derivation(Notation::Latex).unwrap();
        let arities = [("AxiomC", 0), ("Unary", 1), ("Binary", 2), ("Trinary", 3), ("Quaternary", 4), ("Quinary", 5)];
        let mut stack = 0;
        for (_, arity) in latex.lines().filter_map(|line| arities.iter().find(|(word, _)| line.contains(word))) {
            assert!(stack >= *arity, "{latex}");
            stack = stack - arity + 1;
        }
        assert_eq!(stack, latex.matches(r"\begin{prooftree}").count(), "{latex}");
        assert!(latex.is_ascii());
    }
}
