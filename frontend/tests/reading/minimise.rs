//! Short terms for binary lambda calculus.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rclc_calculus::testing::normalise;
use rclc_calculus::{Form, Notation, Program, Term, Unfolding, alpha_eq, as_nat, expand, project, show};
use rclc_frontend::{minimise, parse};

/// The query written out, and minimised.
fn both(source: &str) -> (Program, Term, Term) {
    let mut program = parse(source).unwrap();
    let query = program.queries[0].terms().next().unwrap();
    let (plain, short) = (expand(&mut program, query, Unfolding::ALL).unwrap(), minimise(&mut program, query));
    let plain = project(&mut program.terms, plain);
    (program, plain, short)
}

fn bits(program: &mut Program, term: Term) -> usize {
    Form::Blc.render(&mut program.terms, term, Notation::Ascii).unwrap().len()
}

fn term() -> impl Strategy<Value = String> {
    let leaf = prop::sample::select(&["x", "y", "z", "p", "q", "r", "2", "9"][..]).prop_map(String::from);
    leaf.prop_recursive(5, 24, 2, |term| {
        let name = || prop::sample::select(&["x", "y", "z"][..]);
        prop_oneof![
            3 => (name(), term.clone()).prop_map(|(x, body)| format!("(λ{x}. {body})")),
            3 => (term.clone(), term.clone()).prop_map(|(m, n)| format!("({m} {n})")),
            1 => term.prop_map(|m| format!("(x {m} (λy. y {m}))")),
        ]
    })
}

/// The definitions are often recursive, alone or together.
#[test]
fn the_normal_form_stays_and_the_term_never_grows() {
    let config = Config { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let compared = std::cell::Cell::new(0);
    let check = |[p, q, r, query]: [String; 4]| {
        let source = format!("p x y z = {p}; q z y x = {q}; r x = λy z. {r}; λx y z. {query}");
        let (mut program, plain, short) = both(&source);
        prop_assert!(bits(&mut program, short) <= bits(&mut program, plain));
        if let Some((expected, _)) = normalise(&mut program.terms, plain, 200) {
            let (found, _) = normalise(&mut program.terms, short, 100_000).expect("a normal form");
            prop_assert!(alpha_eq(&program.terms, expected, &program.terms, found));
            compared.set(compared.get() + 1);
        }
        Ok(())
    };
    TestRunner::new(config).run(&[term(), term(), term(), term()], check).unwrap();
    assert!(compared.get() > 75, "{compared:?}");
}

#[test]
fn what_is_shared_inlined_and_dropped() {
    for (source, expected) in [
        ("let unused = 9; i = λx. x in i i", "λa. a"),
        ("λf x. f x", "λa b. a b"),
        ("λx. x <y,z> (w <> y) z free", "λa. a a free"),
        ("(λx. x x x) (λx. x x x)", "(λa. a a) (λa. a a a)"),
        ("ones = λk. k ones; ones", "(λa. a a) (λa b. b (a a))"),
        ("256", "(λa. a a) (λa b. a (a (a (a b))))"),
    ] {
        let (program, _, short) = both(source);
        assert_eq!(show(&program.terms, short).to_string(), expected);
    }
}

#[test]
fn numerals_keep_their_values() {
    let value = |source: &str| {
        let (mut program, _, short) = both(source);
        let (normal, _) = normalise(&mut program.terms, short, 1_000_000).unwrap();
        as_nat(&program.terms, normal)
    };
    (0..40).chain([81, 97, 243]).for_each(|n| assert_eq!(value(&n.to_string()), Some(n)));
    assert_eq!(value("import std; e n = iszero n 2 (o (pred n)); o n = iszero n 3 (e (pred n)); e 3"), Some(3));
}

#[test]
fn what_is_too_large_to_write_out_stays_shared() {
    let chain: String = (1..60).map(|n| format!("d{n} = λk. k d{0} d{0}\n", n - 1)).collect();
    let mut program = parse(&format!("d0 = {}\n{chain}d59", u64::MAX)).unwrap();
    let query = program.queries[0].terms().next().unwrap();
    let short = minimise(&mut program, query);
    assert!(bits(&mut program, short) < 3000);
}
