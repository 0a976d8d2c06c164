//! `rclc compare`. That it can say `DISAGREE` is tested beside its code, which can give it a wrong program.

mod common;
#[path = "../calculus/tests/calculus/generate.rs"]
mod generate;

use std::path::Path;

use common::{rclc, rclc_on};
use generate::{for_all, rc_terms};
use proptest::collection::vec;
use rclc_calculus::show;
use rclc_calculus::testing::normalise;

#[track_caller]
fn assert_agreement(output: &str, queries: usize) {
    assert!(output.lines().all(|line| line.starts_with("agree  ")), "{output}");
    assert_eq!(output.lines().count(), queries);
}

/// `known` holds the normal form of each query of `source`.
fn assert_agreement_on(source: &Path, known: &Path) {
    let known = rclc_frontend::parse(&std::fs::read_to_string(known).unwrap()).unwrap();
    assert_agreement(&rclc(&["compare", source.to_str().unwrap()]).ok(), known.queries.len());
}

#[test]
fn both_sides_agree_on_the_pitfalls() {
    let corpus = common::root().join("tests/corpus");
    assert_agreement_on(&corpus.join("pitfalls.lam"), &corpus.join("pitfalls.nf.lam"));
}

#[test]
#[ignore = "needs the corpus that RCLC_LAMBDA_N_WAYS names"]
fn both_sides_agree_on_lambda_n_ways() {
    common::lambda_n_ways().iter().for_each(|(source, known)| assert_agreement_on(source, known));
}

#[test]
fn both_sides_agree_on_random_terms() {
    let mut compared = 0;
    for_all(12, vec(rc_terms(5), 0..120), |shapes| {
        let normalising = shapes.iter().filter_map(|shape| {
            let (mut terms, term) = shape.embedded();
            normalise(&mut terms, term, 200).map(|_| show(&terms, term).to_string())
        });
        let queries: Vec<_> = normalising.chain(["a".into()]).collect();
        assert_agreement(&rclc_on(&["compare", "-"], queries.join("\n")).ok(), queries.len());
        compared += queries.len();
    });
    assert!(compared > 400, "{compared}");
}

#[test]
fn both_sides_agree_on_definitions_substitutions_and_equalities() {
    let source = r"import std
open = y z; dropped = w <> y
even n = n true odd; odd n = n false even; s n z p = p n; o z p = z
const open dropped; even (5 s o); (x x)[u v/x]; mul 2 3 == 6; 2 == 3";
    assert_agreement(&rclc_on(&["compare", "-"], source).ok(), 5);
}

#[test]
fn a_line_has_the_steps_and_both_times() {
    let line = rclc(&["compare", "-e", "(λx. x <y,z> y z) (u ⊙ v)"]).ok();
    let (steps, times) = line.split_once(", ").unwrap();
    assert_eq!(steps, "agree  5 steps (1 beta)");
    assert_eq!(times.replace(|c: char| c.is_ascii_digit(), ""), "interpreter . ms, native . ms\n");
}

#[test]
fn the_side_that_hits_a_limit_is_named() {
    let ran = rclc(&["compare", "-e", "3 3; a", "--steps", "5"]);
    let lines: Vec<_> = ran.stdout.lines().collect();
    assert!(
        lines[0].starts_with("undecided  5 steps") && lines[0].ends_with("; the interpreter hit a limit"),
        "{ran:?}"
    );
    assert!(lines[1].starts_with("agree"), "{ran:?}");
    assert_eq!(
        ran.fails(3),
        "error: query 1, the interpreter: no normal form within the limit of 5 steps; --steps raises it\n"
    );

    // A long name is one node to the interpreter, but much output to hold from native code.
    let wide = "x".repeat(50_000);
    let ran = rclc_on(&["compare", "-", "--max-memory", "100K"], wide);
    assert!(ran.stdout.ends_with("; native code hit a limit\n"), "{ran:?}");
    assert!(ran.fails(3).contains("--max-memory"));

    let ran = rclc(&["compare", "-e", r"(\x. x x) (\x. x x)", "--steps", "100"]);
    assert!(ran.stdout.ends_with("; the interpreter and native code each hit a limit\n"), "{ran:?}");
    assert!(ran.fails(3).contains("--timeout"));
}
