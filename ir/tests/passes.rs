//! What each pass does to a small program, and that it is that pass which does it.

use rclc_ir::{Pass, Passes, compile, compile_unoptimised};

const DATA: &str = r"zero z s = z; succ n z s = s n; nil n c = n; cons h t n c = c h t; true t f = t; false t f = f;";

/// The text of the function `name`, for a query that lets none of the definitions be inlined.
fn function(source: &str, name: &str, passes: Passes) -> String {
    let text = compile(&rclc_frontend::parse(&format!("{DATA}{source}")).unwrap(), passes).to_string();
    let start = text.find(&format!("fn {name}(")).unwrap_or_else(|| panic!("no {name} in\n{text}"));
    text[start..].split("\n\n").next().unwrap().trim_end().to_string()
}

#[track_caller]
fn only_with(pass: Pass, source: &str, name: &str, expected: &str) {
    let (with, without) =
        (function(source, name, Passes::default()), function(source, name, Passes::default().without(pass)));
    assert!(with.contains(expected), "{with}");
    assert!(!without.contains(expected), "{without}");
}

#[test]
fn lowering_makes_each_duplication_a_copy_and_each_erasure_a_drop() {
    let module = compile_unoptimised(&rclc_frontend::parse(r"\f x y. f (f x)").unwrap());
    let expected = "query main

fn main() {
  return @main.1
}

fn main.1(f, x, y) {
  drop y
  f1, f2 = copy f
  t = thunk main.2(f2, x)
  tail apply f1(t)
}

fn main.2(f2, x) {
  tail apply f2(x)
}
";
    assert_eq!(module.to_string(), expected);
}

#[test]
fn inlining_removes_small_functions_and_dead_bindings() {
    let source = r"g x y = y (x x) y; f a = let dead = a a in g b a; q f f g";
    only_with(Pass::Inline, source, "f", "tail apply a.");
    assert_eq!(function(source, "f", Passes::default()).matches("thunk").count(), 1);
}

#[test]
fn every_fixed_point_combinator_becomes_a_direct_call() {
    for fix in [
        r"\f. (\x. f (x x)) (\x. f (x x))",
        r"\f. (\x. x x) (\x. f (x x))",
        r"(\x y. y (x x y)) (\x y. y (x x y))",
        r"\f. (\x. f (\v. x x v)) (\x. f (\v. x x v))",
    ] {
        for walk in [r"fix (\walk n. n a (\p. walk p))", r"fix step; step walk n = n a (\p. walk p)"] {
            let program =
                rclc_frontend::parse(&format!("{DATA} fix = {fix}; walk = {walk}; q walk zero succ")).unwrap();
            let loops = |passes| compile(&program, passes).to_string().contains("p = open n.1\n    tail call walk");
            assert!(loops(Passes::default()), "{fix}, {walk}");
            assert!(!loops(Passes::default().without(Pass::Fixpoints)));
        }
    }
}

#[test]
fn a_function_is_split_where_its_constructor_begins() {
    only_with(Pass::Constructors, r"from x n c = c x (from (s x)); q from", "from", "closure constructor(");
}

#[test]
fn case_analysis_becomes_branches_without_closures() {
    let source = r"last xs d = xs d (\h t. last t h); q last nil cons";
    let expected = "fn last(xs, d) {
  case xs as xs.1
  when 1 of 2 with 2 {
    drop d
    h, t = open xs.1
    tail call last(t, h)
  }
  when 0 of 2 with 0 {
    drop xs.1
    return d
  }
  else {
    tail apply xs.1(d, @last.1)
  }
}";
    assert_eq!(function(source, "last", Passes::default()), expected);
    only_with(Pass::Cases, source, "last", "case");
    only_with(Pass::Fuse, source, "last", "open");
}

#[test]
fn a_thunk_for_a_strict_parameter_becomes_a_call() {
    only_with(Pass::Strict, r"walk n = n a (\p. walk p); f x = walk (g x); q f zero succ", "f", "t = call ");
}

#[test]
fn what_the_caller_keeps_is_lent() {
    let source = r"even n = n true (\p. p false (\q. even q)); f n = even n n (g n); q f zero succ";
    only_with(Pass::Borrow, source, "f", "(&n)");
}

#[test]
fn a_dying_cell_is_reused() {
    only_with(
        Pass::Reuse,
        r"add a b = a b (\p. succ (add p b)); q add zero",
        "add",
        "open a.1\n    t = reuse thunk add(p, b)",
    );
}

#[test]
fn functions_merge_unless_their_binders_differ() {
    let count = |source, passes| compile(&rclc_frontend::parse(source).unwrap(), passes).functions.len();
    let (same, renamed) = (r"q (\x. x x) (\x. x x)", r"q (\x. x x) (\y. y y)");
    assert_eq!(count(same, Passes::default()), 2);
    assert_eq!(count(renamed, Passes::default()), 3);
    assert_eq!(count(same, Passes::default().without(Pass::Merge)), 3);
}

#[test]
fn the_program_is_not_run() {
    for source in [r"(\x. x x x) (\x. x x x)", "2 2 2 2 2 2 f x", r"t f x = f (f x); t t t t t t (\x. x)"] {
        let module = compile(&rclc_frontend::parse(source).unwrap(), Passes::default());
        assert!(module.to_string().lines().count() < 500, "{source}");
    }
}
