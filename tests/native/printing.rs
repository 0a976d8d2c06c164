//! What executables and `rclc run` print.

use crate::{Built, both, rclc};

#[test]
fn formats() {
    for (format, printed) in [
        ("term", "λf x. f (f x)\n"),
        ("debruijn", "λ λ 1 (1 0)\n"),
        ("blc", "0000011100111010\n"),
        ("nat", "2\n"),
        ("size", "7\n"),
    ] {
        assert_eq!(both("2", &["--print", format]), printed);
    }
    assert_eq!(both(r"\a b. a; \a b. b; 2 == 3", &["--print=bool"]), "true\nfalse\nfalse\n");
    assert_eq!(both(r"y (\x. x) y", &["--ascii"]), "y (\\x. x) y\n");
    assert_eq!(both(r"y (\x. x y)", &["--ascii", "--print", "debruijn"]), "y (\\ 0 y)\n");
}

#[test]
fn a_result_of_another_shape_is_an_error() {
    for (source, format) in [
        (r"\f. f", "nat"),
        (r"\f x. x f", "nat"),
        (r"\f x. f x x", "nat"),
        (r"\f x. f (\y. x)", "nat"),
        ("y", "nat"),
        ("2", "bool"),
        (r"\a. a", "bool"),
        (r"\a b c. a", "bool"),
        (r"\a. y", "blc"),
    ] {
        let ran = rclc(&["run", "-e", source, "--print", format]);
        assert_eq!(ran.stdout, "");
        assert!(ran.fails(1).starts_with("error: the result "), "{source}");
    }
}

#[test]
fn names_are_those_of_the_source_and_never_clash() {
    for (source, printed) in [
        (r"\x x x. x", "λx x1 x2. x2"),
        (r"\x x1 x. x x1", "λx x1 x2. x2 x1"),
        (r"\x x x1. x x1", "λx x2 x1. x2 x1"),
        (r"(\y x. y x) x", "λx1. x x1"),
        (r"f (\x. x) (\x. x)", "f (λx. x) (λx. x)"),
        (r"x; \x. x", "x\nλx. x"),
        (r"true t f = t; zero z s = z; p true zero", "p (λt f. t) (λz s. z)"),
        (r"\2 2. 2", "λ2 x1. x1"),
    ] {
        assert_eq!(both(source, &[]).trim_end(), printed);
    }
}

#[test]
fn the_normal_form_is_exact() {
    // Neither η nor its inverse.
    assert_eq!(both(r"\x. f x; g a = h a; g; 1 f; 1", &[]), "λx. f x\nλa. h a\nλx. f x\nλf x. f x\n");
}

#[test]
fn numerals_are_arguments() {
    assert_eq!(both(r"\m n. n m", &["2", "10", "--print", "nat"]), "1024\n");
    assert_eq!(both(r"\n. n s z", &["0"]), "z\n");
    assert_eq!(both(r"\n. n s", &["1"]), "λx. s x\n");
    assert_eq!(both(r"(\n. n) == (\n. 17)", &["17"]), "true\n");
    assert_eq!(both(r"\n. n (\x. a) b", &["18446744073709551615"]), "a\n");
    assert_eq!(rclc(&["run", "-e", r"k x y = x; \f. f a b", "k"]).ok(), "a\n");
}

#[test]
fn a_large_numeral_is_not_written_out() {
    for level in ["-O0", "-O2"] {
        assert!(rclc(&["-e", "1000000000", "--emit", "ir", level]).ok().len() < 300);
    }
}

#[test]
fn rc_keeps_erased_free_variables() {
    let printed = rclc(&["run", "-e", r"(\x. y) z; 2; a == b", "--print", "rc", "--stats"]);
    assert!(printed.stderr.ends_with("leaked: 0\n"));
    assert_eq!(printed.ok(), "z ⊙ y\nλf x. f <f1,f2> f1 (f2 x)\nfalse\n");
}

#[test]
fn recursion_of_every_kind_leaks_nothing() {
    for (source, printed) in [
        ("import std; ones = cons 1 ones; nth 50 ones", "1\n"),
        (r"import std; g = cons (\x. g) 4; snd (fst (fst g a) a)", "4\n"),
        (r"import std; f n = let p = \k. k (f 1) 2 in n (\x. snd (fst (pair p p))) 0; f 1", "2\n"),
        ("import std; a = cons 1 b; b = cons 2 a; add (nth 7 a) (nth 7 b)", "3\n"),
        ("import std; fibs = cons 0 (cons 1 (zipwith add fibs (tail fibs))); nth 15 fibs", "610\n"),
        ("import std; t = map succ (range 0 9); at n = nth n t; sum (map at (range 0 9)); at 3", "45\n4\n"),
        (r"import std; let go n = iszero n 0 (add 2 (go (pred n))) in go 10", "20\n"),
    ] {
        assert_eq!(both(source, &["--print", "nat"]), printed, "{source}");
    }
}

#[test]
fn wrong_usage_of_an_executable() {
    let built = Built::new(&["-e", "2"]);
    for args in [
        &["--print"][..],
        &["--print", "rc"],
        &["--frob"],
        &["x"],
        &["-1"],
        &["--timeout", "soon"],
        &["--max-memory=5X"],
    ] {
        assert!(built.run(args).fails(2).starts_with("error: "), "{args:?}");
    }
    assert!(built.run(&["--help"]).ok().contains("--max-memory"));
}
