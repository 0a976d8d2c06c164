//! Programs whose normal forms are known.

use std::fs;
use std::path::Path;

use rclc_calculus::alpha_eq;

use crate::common::{lambda_n_ways, root};
use crate::{Built, rclc, text};

/// Asserts that `printed` parses back to the terms of the file `known`, up to α.
#[track_caller]
fn assert_same(printed: &str, known: &Path) {
    let read = |source: &str| rclc_frontend::parse(source).unwrap();
    let (ours, theirs) = (read(printed), read(&fs::read_to_string(known).unwrap()));
    assert_eq!(ours.queries.len(), theirs.queries.len(), "{}", known.display());
    for (index, (our, their)) in ours.queries.iter().zip(&theirs.queries).enumerate() {
        let same = our.terms().zip(their.terms()).all(|(our, their)| alpha_eq(&ours.terms, our, &theirs.terms, their));
        assert!(same, "query {index} of {}: {:?}", known.display(), printed.lines().nth(index));
    }
}

fn check(source: &Path, known: &Path, level: &str) {
    assert_same(&rclc(&["run", text(source), level]).ok(), known);
    let ran = Built::new(&[text(source), level, "--stats"]).run(&[]);
    assert!(ran.stderr.ends_with("leaked: 0\n"), "{}: {}", source.display(), ran.stderr);
    assert_same(&ran.ok(), known);
}

#[test]
fn pitfalls() {
    let corpus = root().join("tests/corpus");
    for level in ["-O0", "-O2"] {
        check(&corpus.join("pitfalls.lam"), &corpus.join("pitfalls.nf.lam"), level);
    }
}

#[test]
#[ignore = "needs the corpus that RCLC_LAMBDA_N_WAYS names"]
fn lambda_n_ways_optimised() {
    lambda_n_ways().iter().for_each(|(source, known)| check(source, known, "-O2"));
}

#[test]
#[ignore = "needs the corpus that RCLC_LAMBDA_N_WAYS names"]
fn lambda_n_ways_unoptimised() {
    lambda_n_ways().iter().for_each(|(source, known)| check(source, known, "-O0"));
}

/// The sizes are those that the GHC baseline of the benchmark prints.
#[test]
fn benchmark_programs() {
    for (name, size) in
        [("church-sub", "25"), ("merge-sort", "11010051"), ("queens", "1451"), ("scott-arith", "3"), ("sieve", "34781")]
    {
        let ran = rclc(&["run", &format!("benches/programs/{name}.lam"), "--print", "size", "--stats"]);
        assert!(ran.stderr.ends_with("leaked: 0\n"), "{name}: {}", ran.stderr);
        assert_eq!(ran.ok().trim(), size, "{name}");
    }
}

#[test]
fn examples() {
    assert_eq!(Built::new(&["examples/factorial.lam"]).run(&["10", "--print", "nat"]).ok(), "3628800\n");
    assert_eq!(Built::new(&["examples/primes.lam"]).run(&["100", "--print", "nat"]).ok(), "541\n");
    assert_eq!(rclc(&["run", "examples/laws.lam"]).ok(), "true\ntrue\ntrue\nfalse\n");
}
