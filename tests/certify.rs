//! The compiler's type pass: the head of `--emit ir`, `--emit types`, `--require-sn` and `--proof`.

mod common;

use common::{Ran, rclc, rclc_on};

const OMEGA: &str = r"(\x. x x) (\x. x x)";

/// Runs `source` with the derivation `proof`.
fn run_with_proof(source: &str, proof: &str, options: &[&str]) -> Ran {
    rclc_on(&[&["run", "-e", source, "--proof", "-"], options].concat(), proof)
}

fn derivation(source: &str, rules: &str) -> String {
    rclc(&["type", "--derivation", "--rules", rules, "-e", source]).ok()
}

#[test]
fn the_verdicts_head_the_ir() {
    let ir = rclc(&["--emit", "ir", "-e", &format!(r"\x. x; {OMEGA}; 9 9 9; \x y. x")]).ok();
    let verdicts = ["strongly normalising: a → a", "not typeable: ", "undecided: ", "strongly normalising: a → ⊤ → a"];
    assert!(ir.lines().zip(verdicts).all(|(line, verdict)| line.contains(verdict)), "{ir}");
}

#[test]
fn emit_types_prints_what_the_type_command_does() {
    let source = format!(r"\x. x x; {OMEGA}; 12 2 (\x. x)");
    assert_eq!(rclc(&["--emit", "types", "-e", &source]).ok(), rclc(&["type", "-e", &source]).stdout);
}

#[test]
fn require_sn_refuses_what_is_not_certified() {
    let discards = format!(r"(\a b. a) y ({OMEGA})");
    assert_eq!(rclc(&["run", "-e", &discards]).ok(), "y\n");
    let refused = rclc(&["run", "--require-sn", "-e", &format!("z; {discards}")]);
    assert_eq!(refused.stdout, "");
    let error = refused.fails(1);
    assert!(error.contains("not typeable: it contains (λx. x x) (λx. x x)") && error.contains(":1:4"), "{error}");

    let long = r"12 2 (\x. x) y";
    assert_eq!(rclc(&["run", "--require-sn", "-e", long]).ok(), "y\n");
    assert!(rclc(&["run", "--require-sn", "--type-steps", "99", "-e", long]).fails(3).contains("--type-steps"));
}

#[test]
fn a_proof_certifies_where_inference_has_no_budget() {
    let (source, strict) = (r"id x = x; 2 id y; id == id", ["--require-sn", "--type-steps", "0"]);
    assert_eq!(run_with_proof(source, &derivation(source, "sound"), &strict).ok(), "y\ntrue\n");
    run_with_proof(source, &derivation(r"2 (\z. z) y", "sound"), &strict).fails(3);
}

#[test]
fn a_proof_must_be_valid_and_about_this_very_query() {
    let proof = derivation(r"\x. x <y,z> z y", "sound");
    assert_eq!(run_with_proof(r"\w. w w", &proof, &[]).ok(), "λw. w w\n");
    for other in [r"\w. w", r"(\v. v) (\w. w w)", OMEGA, "1000000000"] {
        assert!(run_with_proof(other, &proof, &[]).fails(1).contains("not about a query of this program"));
    }
    assert!(run_with_proof("y", "(Ax) x : a |- x : a", &[]).fails(1).contains("not about a query"));
    assert!(run_with_proof("x", "(Ax) x : a |- x : b", &[]).fails(1).contains("invalid derivation"));
    let counterexample = r"(\z. (\x. y) (z z)) (\w. w w)";
    let error = run_with_proof(counterexample, &derivation(counterexample, "published"), &[]).fails(1);
    assert!(error.contains("invalid derivation"), "{error}");
}

#[test]
fn a_proof_is_idempotent_only_if_that_is_asked_for() {
    let proof = "(Ax) x : a & a |- x : a";
    run_with_proof("x", proof, &[]).fails(1);
    assert_eq!(run_with_proof("x", proof, &["--idempotent"]).ok(), "x\n");
}
