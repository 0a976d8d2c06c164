//! The compiler's type pass: the head of `--emit ir`, `--emit types`, `--require-sn`, `--forall` and `--proof`.

mod common;

use common::{MEMORY_CAP, Ran, capped, finish, rclc, rclc_on};

const OMEGA: &str = r"(\x. x x) (\x. x x)";

/// A query that unification cannot type, and the machine only in thousands of steps.
const LONG: &str = r"1000 (\p. p (\a b. b) (\a b. a)) (\a b. a) y z";

/// Runs `source` with the derivation `proof`.
fn run_with_proof(source: &str, proof: &str, options: &[&str]) -> Ran {
    rclc_on(&[&["run", "-e", source, "--proof", "-"], options].concat(), proof)
}

fn derivation(source: &str, rules: &str) -> String {
    rclc(&["type", "--derivation", "--rules", rules, "-e", source]).ok()
}

#[test]
fn the_verdicts_head_the_ir() {
    let ir = rclc(&["--emit", "ir", "-e", &format!(r"\x. x; {OMEGA}; 9 9 9; {LONG}; \x y. x")]).ok();
    let verdicts = ["normalising: a → a", "not typeable: ", ": (a → a) → a → a", "undecided: ", ": a → ⊤ → a"];
    assert!(ir.lines().zip(verdicts).all(|(line, verdict)| line.contains(verdict)), "{ir}");
}

#[test]
fn emit_types_prints_what_the_type_command_does() {
    let source = format!(r"\x. x x; {OMEGA}; 12 2 (\x. x)");
    assert_eq!(rclc(&["--emit", "types", "-e", &source]).ok(), rclc(&["type", "-e", &source]).stdout);
    assert_eq!(rclc(&["--emit", "types", "--require-sn", "-e", "2"]).ok(), rclc(&["type", "-e", "2"]).stdout);
}

#[test]
fn require_sn_refuses_what_is_not_certified() {
    let discards = format!(r"(\a b. a) y ({OMEGA})");
    assert_eq!(rclc(&["run", "-e", &discards]).ok(), "y\n");
    let refused = rclc(&["run", "--require-sn", "-e", &format!("z; {discards}")]);
    assert_eq!(refused.stdout, "");
    let error = refused.fails(1);
    assert!(error.contains("not typeable: it contains (λx. x x) (λx. x x)") && error.contains(":1:4"), "{error}");

    assert_eq!(rclc(&["run", "--require-sn", "-e", LONG]).ok(), "y\n");
    assert!(rclc(&["run", "--require-sn", "--type-steps", "99", "-e", LONG]).fails(3).contains("--type-steps"));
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

#[test]
fn require_sn_certifies_huge_computations() {
    for source in ["9 9 9 9", "import std; pow (mul 1000 1000) (add 7 1000000)"] {
        assert!(rclc(&["--emit", "ir", "--require-sn", "-e", source]).ok().starts_with("-- typeable"));
        for required in [&[][..], &["--require-sn"]] {
            let emitted = rclc(&[&["--emit", "types", "--type-steps", "9999", "-e", source], required].concat());
            assert!(emitted.ok().ends_with(" : (a → a) → a → a\n"));
        }
        let sound = ["--emit", "ir", "--require-sn", "--rules", "sound", "--type-steps", "9999", "-e", source];
        assert!(rclc(&sound).fails(3).contains("--rules uniform certifies it"));
    }
    rclc(&["run", "--require-sn", "--rules", "published", "-e", "y"]).fails(2);
}

#[test]
fn a_verdict_that_nobody_uses_is_not_inferred() {
    // Inference within this budget would outgrow the memory that a test may take.
    let source = r"(\a b. a) y ((\x. x x) (\y. y (\x. y x)))";
    assert_eq!(rclc(&["run", "--type-steps", "1000000000", "-e", source]).ok(), "y\n");
}

#[test]
fn a_uniform_proof_is_checked_if_that_is_asked_for() {
    let (source, strict) = ("import std; mul 1000 (mul 2 3)", ["--require-sn", "--type-steps", "0", "--print", "nat"]);
    let proof = derivation(source, "uniform");
    assert!(run_with_proof(source, &proof, &strict).fails(1).contains("valid under --rules uniform"));
    let strict = [&strict[..], &["--rules", "uniform"]].concat();
    assert_eq!(run_with_proof(source, &proof, &strict).ok(), "6000\n");
    let redefined = format!("mul m n = {OMEGA}; mul 1000 (mul 2 3)");
    assert!(run_with_proof(&redefined, &proof, &strict).fails(1).contains("not about a query"));
}

#[test]
fn an_executable_for_all_numerals_takes_just_so_many() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("program");
    let build = |source| rclc(&["--require-sn", "--forall", "2", "-e", source, "-o", path.to_str().unwrap()]);
    assert!(build(r"\m n. n (\x. x x) (\x. x x)").fails(1).contains("applied to 0 1, "));
    assert!(!path.exists());
    build(r"import std; \m n. add (pow m n) (pred n)").ok();
    let run = |arguments: &[&str]| finish(capped(&path, MEMORY_CAP).args(arguments), b"");
    assert_eq!(run(&["--print", "nat", "2", "10"]).ok(), "1033\n");
    for arguments in [&[][..], &["2"], &["2", "3", "4"], &["--io", "bytes", "2", "3"]] {
        assert!(run(arguments).fails(2).contains("certified for exactly 2 arguments"));
    }
}

#[test]
fn run_for_all_numerals_takes_nothing_else() {
    let run =
        |arguments: &[&str]| rclc(&[&["run", "--require-sn", "--forall", "1", "-e", r"\n. n n"], arguments].concat());
    assert_eq!(run(&["--print", "nat", "3"]).ok(), "27\n");
    for arguments in [&[][..], &["2", "3"], &[r"\x. x x"], &["--io", "bytes", "2"]] {
        assert!(run(arguments).fails(2).contains("certified for exactly 1 argument,"));
    }
    assert!(rclc(&["run", "--forall", "1", "-e", r"\n. n", "2"]).fails(2).contains("--require-sn"));
    let undecided = ["run", "--require-sn", "--forall", "1", "--type-steps", "9999", "-e", "import std; even", "2"];
    assert!(rclc(&undecided).fails(3).contains("no type that holds for all numerals"));
}

#[test]
fn a_proof_for_all_numerals_must_have_such_a_type() {
    let strict = ["--require-sn", "--forall", "1", "--type-steps", "0", "--print", "nat", "2"];
    let proof = rclc(&["type", "--forall", "1", "--derivation", "-e", r"\n. n n"]).ok();
    assert_eq!(run_with_proof(r"\n. n n", &proof, &strict).ok(), "4\n");
    let loops = r"\n. n (\x. x x) (\x. x x)";
    let error = run_with_proof(loops, &derivation(loops, "uniform"), &strict).fails(1);
    assert!(error.contains("not that of a function of any 1 numeral"), "{error}");
}
