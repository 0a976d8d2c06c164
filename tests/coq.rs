//! `rclc type --coq`, end to end. The test that needs Coq and `make -C proof` is ignored unless asked for.

mod common;

use std::process::Command;

use common::{rclc, root};

#[test]
fn one_theorem_covers_every_query() {
    let file = rclc(&["type", "--coq", "-e", r"\x. x; y == z"]).ok();
    let (_, theorem) = file.split_once("\nTheorem terminates :").unwrap();
    assert_eq!(theorem.matches("terminating").count(), 3, "{theorem}");
}

#[test]
fn there_is_no_file_unless_every_query_is_certified() {
    let looping = rclc(&["type", "--coq", "-e", r"y; (\x. x x) (\x. x x)"]);
    assert_eq!(looping.stdout, "");
    assert!(looping.fails(1).contains("not typeable: "));
    let undecided = rclc(&["type", "--coq", "--steps", "1000", "-e", "y; 9 9"]);
    assert_eq!(undecided.stdout, "");
    assert!(undecided.fails(3).contains("--rules uniform certifies it"));
    rclc(&["type", "--coq", "--forall", "1", "-e", r"\n. n (\x. x x) (\x. x x)"]).fails(1);
}

#[test]
fn the_published_rules_and_other_forms_of_output_are_refused() {
    assert!(rclc(&["type", "--coq", "--rules", "published", "-e", "x"]).fails(2).contains("certify nothing"));
    for other in ["--derivation", "--latex", "--roles"] {
        assert!(rclc(&["type", "--coq", other, "-e", "x"]).fails(2).contains("cannot be used with"));
    }
}

#[test]
#[ignore = "needs Coq"]
fn coq_accepts_what_is_printed() {
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("Certificate.v");
    for options in [
        &["-e", r"\x. x x; import std; add 2 2 == 4"][..],
        &["--rules", "uniform", "-e", "9 9 9 9; import std; pow (mul 1000 1000) (add 7 1000000)"],
        // In a comment, Coq would read `(*)` as the start of another.
        &["--rules", "uniform", "-e", "import ops; let n = 10000000000000000000 in n * n + 1"],
        &["--forall", "2", "-e", r"import std; mul; \m n. pow (pred m) (add m n)"],
    ] {
        std::fs::write(&file, rclc(&[&["type", "--coq"], options].concat()).ok()).unwrap();
        let coqc = Command::new("coqc").current_dir(root()).args(["-Q", "proof", "Rclc"]).arg(&file).output().unwrap();
        assert!(coqc.status.success() && coqc.stderr.is_empty(), "{options:?}: {coqc:?}");
    }
}
