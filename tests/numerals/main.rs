//! The pass `numerals`: arithmetic on integers, with the meaning that β gives it.

#[path = "../common/mod.rs"]
mod common;
mod engines;
mod laws;
mod variants;

use common::{Ran, rclc, root};
use num_bigint::BigUint;
use rclc_driver::Engine;

const LARGE: &str = "123456789012345678901234567890";

/// Runs `rclc run ARGS` on each engine of this build. The timeout only keeps a failure from hanging.
fn on_each_engine(args: &[&str]) -> impl Iterator<Item = Ran> {
    let engines = [(Engine::Portable, "portable"), (Engine::Native, "native")];
    let timeout = if args.contains(&"--timeout") { &[][..] } else { &["--timeout", "120"] };
    let run = move |(_, name)| rclc(&[&["run", "--engine", name], timeout, args].concat());
    engines.into_iter().filter(|(engine, _)| engine.missing().is_none()).map(run)
}

#[track_caller]
fn check(source: &str, options: &[&str], known: &str) {
    for ran in on_each_engine(&[&["-e", &format!("import std; {source}"), "--stats"], options].concat()) {
        assert!(ran.stderr.ends_with("leaked: 0\n"), "{source}: {ran:?}");
        assert_eq!(ran.ok().trim_end(), known, "{source}");
    }
}

#[test]
fn the_benchmarks_give_what_integers_do() {
    let factorial = |n: u32| (1..=n).map(BigUint::from).product::<BigUint>();
    let primes = (2..20_000_u32).filter(|n| (2..=n.isqrt()).all(|d| n % d != 0)).count();
    for (name, known) in [
        ("factorial", factorial(1000)),
        ("power", BigUint::from(2_u8).pow(10_000)),
        ("remainder", BigUint::from(7_u8).pow(222) % 1_000_003_u32),
        ("textbook", factorial(100)),
        ("fibonacci", 832_040_u32.into()),
        ("euclid", 7_u8.into()),
        ("collatz", 524_u32.into()),
        ("primes", primes.into()),
    ] {
        let path = root().join(format!("benches/numerals/{name}.lam"));
        for ran in on_each_engine(&[path.to_str().unwrap(), "--print", "nat"]) {
            assert_eq!(ran.ok(), format!("{known}\n"), "{name}");
        }
    }
}

#[test]
fn operands_are_lazy_and_need_be_no_numerals() {
    let source = "inf = succ inf; iszero (succ Omega); mul 0 Omega; iszero inf; lt 5 inf; add x 2; mul true 2; 0 2";
    let known = ["λt f. f", "λf x. x", "λt f. f", "λt f. t", "λf x1. x f (f (f x1))", "λf x x1. f (f x1)", "λx. x"];
    for options in [&[][..], &["--without", "numerals"], &["-O0"]] {
        check(source, options, &known.join("\n"));
    }
}

#[test]
fn a_free_variable_renames_the_same_binders() {
    for options in [&[][..], &["--without", "numerals"]] {
        check("iszero (succ f); succ x", options, "λt f. f\nλf x1. f (x f x1)");
    }
}

#[test]
fn a_recursion_may_be_by_any_fixed_point() {
    let step = r"(\f n. iszero n 1 (mul n (f (pred n))))";
    let source =
        format!(r"Y {step} 25; Z {step} 25; (\x y. y (x x y)) (\x y. y (x x y)) {step} 25; g = {step} g; g 25");
    check(&source, &["--print", "nat"], &["15511210043330985984000000"; 4].join("\n"));
    let delayed = r"Z (\f n. iszero n 1 (\y. mul (f (pred n)) n y)) 25";
    check(delayed, &["--print", "nat"], "15511210043330985984000000");
    // A fixed point is no operand of a product.
    check(r"succ 3; (\g. Y g) (\r. a)", &[], "λf x. f (f (f (f x)))\na");
}

#[test]
fn a_sum_of_what_pairs_hold_is_arithmetic() {
    let fibonacci = r"fst (100 (\p. pair (snd p) (add (fst p) (snd p))) (pair 0 1))";
    check(fibonacci, &["--print", "nat"], "354224848179261915075");
}

#[test]
fn a_large_numeral_is_still_a_function() {
    check(&format!("take 2 ({LARGE} (cons 7) nil)"), &["--print", "[nat]"], "[7, 7]");
    check(&format!("[{LARGE}, sub (succ {LARGE}) {LARGE}]"), &["--print", "[nat]"], &format!("[{LARGE}, 1]"));
    check(&format!("sub (add {LARGE} 2) {LARGE}; mod {LARGE} 7 a b"), &[], "λf x. f (f x)\nb");
    check(&format!("pair {LARGE} a == pair (succ (pred {LARGE})) a; {LARGE} == succ {LARGE}"), &[], "true\nfalse");
}

#[test]
fn the_flags_turn_it_off() {
    let source = "import std; mul 1000 (pred 1000)";
    let emitted = |flags: &[&str]| rclc(&[&["-e", source, "--emit", "ir"], flags].concat()).ok();
    assert!(emitted(&[]).contains("product fn"));
    for flags in [&["--without", "numerals"][..], &["-O0"]] {
        assert!(!emitted(flags).contains("arithmetic") && !emitted(flags).contains("product fn"));
    }
}

#[test]
fn a_number_too_large_for_the_memory_is_refused() {
    for source in ["pow 2 (pow 10 9)", "pow 3 (pow 10 30)", "(pow 10 12) 7", r"40 (\n. mul n n) 2"] {
        let source = format!("import std; {source}");
        for ran in on_each_engine(&["-e", &source, "--print", "nat", "--max-memory", "1M"]) {
            assert!(ran.fails(3).contains("out of memory"), "{source}");
        }
    }
    // Nobody asks for all of these.
    check("iszero (pow 2 (pow 10 12)); leq (pow 3 (pow 10 30)) 5", &["--print", "bool"], "false\nfalse");
}

#[test]
fn a_long_computation_keeps_the_time_limit() {
    for source in ["pow 3 (pow 10 8)", r"Y (\f n. iszero n 0 (f (succ n))) (pow 2 100000)"] {
        for ran in on_each_engine(&["-e", &format!("import std; {source}"), "--print", "nat", "--timeout", "0.2"]) {
            assert!(ran.fails(3).contains("out of time"), "{source}");
        }
    }
}

#[test]
fn a_deep_recursion_is_within_the_memory_limit() {
    let source = "down n = iszero n 0 (add (down (pred n)) n); down";
    check(&format!("{source} 200000"), &["--print", "nat"], "20000100000");
    let endless = format!("import std; {source} {LARGE}");
    for ran in on_each_engine(&["-e", &endless, "--print", "nat", "--max-memory", "4M"]) {
        assert!(ran.fails(3).contains("out of memory"));
    }
}

#[test]
fn a_module_takes_arguments_of_any_size() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("product.ir");
    std::fs::write(&path, rclc(&["-e", "import std; mul", "--emit", "ir"]).ok()).unwrap();
    for ran in on_each_engine(&[path.to_str().unwrap(), LARGE, "1000", "--print", "nat"]) {
        assert_eq!(ran.ok(), format!("{LARGE}000\n"));
    }
}

#[cfg(feature = "native")]
#[test]
fn an_executable_takes_arguments_of_any_size() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("program");
    let run = |source: &str, args: &[&str]| {
        rclc(&["-e", source, "-o", path.to_str().unwrap()]).ok();
        let mut command = common::capped(&path, common::MEMORY_CAP);
        common::finish(command.args(args).args(["--print", "nat", "--timeout", "120"]), b"")
    };
    assert_eq!(run(r"\n. n", &[LARGE]).ok(), format!("{LARGE}\n"));
    assert_eq!(run("import std; mul", &["1000", LARGE]).ok(), format!("{LARGE}000\n"));
    assert_eq!(run(r"\m n. n m", &["10", "40"]).ok(), format!("1{}\n", "0".repeat(40)));
    assert!(run(r"\m n. n m", &["10", LARGE]).fails(3).contains("out of memory"));
}
