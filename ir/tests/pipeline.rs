//! What the passes make of a small source together, and the text and the verifier of the core language.

use rclc_ir::{Core, Imported, Optimisation, Pass, Passes, compile, compile_unoptimised};

const DATA: &str = r"zero z s = z; succ n z s = s n; nil n c = n; cons h t n c = c h t; true t f = t; false t f = f;";

fn core(source: &str, passes: Passes) -> String {
    let mut core = Imported::new(&rclc_frontend::parse(&format!("{DATA}{source}")).unwrap()).convert();
    passes.optimise(&mut core, &mut |_, _| {});
    core.to_string()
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
fn every_fixed_point_combinator_becomes_a_loop_without_closures() {
    for fix in [
        r"\f. (\x. f (x x)) (\x. f (x x))",
        r"\f. (\x. x x) (\x. f (x x))",
        r"(\x y. y (x x y)) (\x y. y (x x y))",
        r"\f. (\x. f (\v. x x v)) (\x. f (\v. x x v))",
    ] {
        for walk in [r"fix (\walk n. n a (\p. walk p))", r"fix step; step walk n = n a (\p. walk p)"] {
            let source = format!("fix = {fix}; walk = {walk}; walk (99 succ zero)");
            let text = core(&source, Passes::default());
            assert!(text.contains("when 1 of 2 (p) {\n    call "), "{fix}, {walk}:\n{text}");
            assert!(!text.contains("closure") && !text.contains("thunk"), "{fix}, {walk}:\n{text}");
        }
    }
}

#[test]
fn case_analysis_becomes_branches_without_closures() {
    let text = core(r"last xs d = xs d (\h t. last t h); last (99 (cons a) nil) b", Passes::default());
    let expected = "last(xs, d) {
  case xs as xs.1
  when 1 of 2 (h, t) {
    call last(t, h)
  }
  when 0 of 2 () {
    return d
  }
}";
    assert!(text.contains(expected), "{text}");
}

#[test]
fn the_program_is_not_run() {
    for source in [r"(\x. x x x) (\x. x x x)", "2 2 2 2 2 2 f x", r"t f x = f (f x); t t t t t t (\x. x)"] {
        let module = compile(&rclc_frontend::parse(source).unwrap(), Passes::default());
        assert!(module.to_string().lines().count() < 500, "{source}");
    }
}

#[test]
fn the_text_of_the_core_language_reads_back_after_every_pass() {
    let program =
        rclc_frontend::parse(r"import std; xs = range 1 9; \input. pair (filter even xs) (foldl add 0 input)");
    let (mut core, mut seen) = (Imported::new(&program.unwrap()).convert(), Vec::new());
    Passes::default().optimise(&mut core, &mut |pass, stage| {
        let once = stage.to_string().parse::<Core>().unwrap().to_string();
        assert_eq!(once.parse::<Core>().unwrap().to_string(), once, "after {pass:?}");
        assert_eq!(once.lines().count(), stage.to_string().lines().count(), "after {pass:?}");
        seen.push(pass);
    });
    assert!(["cases", "joins"].iter().all(|name| seen.contains(&name.parse().unwrap())));
}

#[test]
fn the_verifier_of_the_core_language_names_each_fault() {
    for (functions, fault) in [
        ("let main() { return x }", "not in scope"),
        ("let main() { case #3 as v when 0 of 1 (p) { return p } else { return p } }", "not in scope"),
        ("let main() { let t = thunk main() let t = thunk main() return t }", "defined twice"),
        ("let main() { call f() } let f(x) { return x }", "lacks arguments"),
        ("let main() { case #3 as v }", "no arm and no default"),
        ("let main() { case #3 as v when 2 of 2 () { return v } }", "does not fit"),
        ("let main() { return @j } join j(x) { return x }", "join point is used as an object"),
        ("let main() { strict v = call j() return v } join j() { return #3 }", "not jumped to"),
        ("let main() { let t = thunk main() call f(&t) } let f(&x) { return x }", "lends what its caller owns"),
        ("let main(x) { return x }", "wrong arity"),
        ("static $s = thunk main() let main() { return $s }", "reach itself"),
    ] {
        let error = format!("query main {functions}").parse::<Core>().unwrap_err();
        assert!(error.message.contains(fault), "{functions}: {error}");
    }
}

#[test]
fn the_first_nine_passes_are_rows_of_the_table() {
    for (pass, name) in Pass::ALL {
        let without = Passes::default().without(pass);
        let left_out: Vec<_> =
            Optimisation::all().filter(|&row| !without.contains(row)).map(Optimisation::name).collect();
        assert_eq!(left_out, [name]);
    }
}
