//! `rclc reduce`.

mod common;
#[path = "../calculus/tests/calculus/generate.rs"]
mod generate;

use std::fs;
use std::process::Stdio;

use common::{Ran, rclc, rclc_on};
use rclc_calculus::{QueryKind, Term, Terms, alpha_eq, equivalent};

const OMEGA: &str = r"(\x. x x) (\x. x x)";
/// It stays small, and takes 2⁶⁴ steps without coming back to a term.
const ENDLESS: &str = r"64 2 (\x. x) a";

fn reduce(source: &str, options: &[&str]) -> Ran {
    rclc_on(&[&["reduce", "-"], options].concat(), source)
}

fn parse(text: &str) -> (Terms, Vec<Term>) {
    let program = rclc_frontend::parse(text).unwrap_or_else(|errors| panic!("{text}: {errors:?}"));
    let terms = program.queries.iter().flat_map(|query| query.terms()).collect();
    (program.terms, terms)
}

#[track_caller]
fn assert_related(left: &str, right: &str, relation: fn(&Terms, Term, &Terms, Term) -> bool) {
    let ((left_terms, lefts), (right_terms, rights)) = (parse(left), parse(right));
    assert_eq!(lefts.len(), rights.len());
    for (index, (&a, &b)) in lefts.iter().zip(&rights).enumerate() {
        assert!(relation(&left_terms, a, &right_terms, b), "term {index} of\n{left}\nand\n{right}");
    }
}

fn beta_counts(stats: &str) -> Vec<&str> {
    stats.lines().filter_map(|line| line.strip_prefix("beta: ")).collect()
}

/// Above each term stands `normal`, `gives: NORMAL FORM`, or `RULE: TERM AFTER THE FIRST STEP`.
#[test]
fn the_papers_examples_do_what_their_comments_say() {
    let mut checked = 0;
    for path in common::root().join("examples/paper").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().unwrap() != "lam" {
            continue;
        }
        rclc(&["reduce", path.to_str().unwrap()]).ok();
        let text = fs::read_to_string(&path).unwrap();
        let lines: Vec<_> = text.lines().collect();
        for pair in lines.windows(2).filter(|pair| !pair[1].is_empty() && !pair[1].starts_with("--")) {
            let (claim, term) = (pair[0].strip_prefix("-- ").unwrap(), pair[1]);
            match claim.split_once(": ") {
                None => assert_eq!((claim, reduce(term, &["--trace"]).ok().trim_end()), ("normal", term)),
                Some(("gives", normal)) => assert_eq!(reduce(term, &[]).ok().trim_end(), normal),
                Some((rule, next)) => {
                    let trace = reduce(term, &[if rule == "sub" { "--trace-subst" } else { "--trace" }]).ok();
                    let (arrow, reached) = trace.lines().nth(1).unwrap().split_once("  ").unwrap();
                    assert_eq!(arrow, format!("→{rule}"), "{term}");
                    assert_related(reached, next, equivalent);
                }
            }
            checked += 1;
        }
    }
    assert!(checked >= 34, "{checked}");
}

#[test]
#[ignore = "needs the corpus that RCLC_LAMBDA_N_WAYS names"]
fn lambda_n_ways_gives_its_normal_forms_in_the_recorded_numbers_of_steps() {
    for (source, known) in common::lambda_n_ways() {
        let ran = rclc(&["reduce", source.to_str().unwrap(), "--print", "term", "--stats"]);
        let (source, known) = (fs::read_to_string(source).unwrap(), fs::read_to_string(known).unwrap());
        let comments = source.lines().chain(known.lines()).filter_map(|line| line.split_once(':'));
        let recorded: Vec<_> = comments
            .filter(|(key, _)| ["-- numSubsts", "-- num substs"].contains(key))
            .map(|(_, count)| count.trim())
            .collect();
        assert_eq!(beta_counts(&ran.stderr), recorded);
        assert_related(&ran.ok(), &known, alpha_eq);
    }
}

#[test]
fn the_pitfalls_are_avoided() {
    let known = fs::read_to_string(common::root().join("tests/corpus/pitfalls.nf.lam")).unwrap();
    assert_related(&rclc(&["reduce", "tests/corpus/pitfalls.lam", "--print", "term"]).ok(), &known, alpha_eq);
}

#[test]
fn a_trace_is_the_starting_term_and_a_line_a_step() {
    let term = r"(\x y. x) a b";
    assert_eq!(reduce(term, &["--trace"]).ok(), "(λx y. y ⊙ x) a b\n→β  (λy. y ⊙ a) b\n→β  b ⊙ a\n");
    assert_eq!(
        reduce(term, &["--trace", "--ascii", "--print", "term"]).ok(),
        "(\\x y. y <> x) a b\n->beta  (\\y. y <> a) b\n->beta  b <> a\na\n"
    );
    assert_eq!(
        reduce(r"(\x. f x) a", &["--trace-subst"]).ok(),
        "(λx. f x) a\n→β  (f x)[a/x]\n→sub  f x[a/x]\n→sub  f a\n"
    );
    assert_eq!(reduce("(x x)[a/x]", &["--trace"]).ok(), "a <a1,a2> a1 a2\n");
}

/// The steps that the library takes are checked against the paper there, so the lines must be those very terms.
#[test]
fn each_line_of_a_trace_parses_back_to_the_term_at_that_step() {
    use rclc_calculus::reduce::{Limits, Reducer, Strategy};
    generate::for_all(40, (generate::rc_terms(4), proptest::bool::ANY), |(shape, ascii)| {
        let (terms, term) = shape.embedded();
        let source = rclc_calculus::show(&terms, term).to_string();
        let mut options = vec!["--trace-subst", "--steps", "30", "--strategy", "applicative"];
        options.extend(ascii.then_some("--ascii"));
        let trace = reduce(&source, &options).stdout;
        let mut lines = trace.lines().map(|line| line.split_once("  ").map_or(line, |(_, term)| term));
        let mut check = |terms: &Terms, term| {
            let program = rclc_frontend::parse(lines.next().unwrap()).unwrap();
            let QueryKind::Normalise(parsed) = program.queries[0].kind else { panic!("{trace}") };
            assert!(alpha_eq(&program.terms, parsed, terms, term), "{trace}");
            std::ops::ControlFlow::Continue(())
        };
        let mut reducer = Reducer::new(&terms, term, Strategy::Applicative);
        _ = reducer.observe(&Limits::steps(30), true, &mut |step| check(step.terms, step.term));
        _ = check(reducer.terms(), reducer.term());
        assert_eq!(lines.next(), None);
    });
}

#[test]
fn the_strategies_differ_where_they_should() {
    let by = |strategy, term: &str| reduce(term, &["--strategy", strategy, "--steps", "1000", "--stats"]);
    let discarded_loop = format!(r"(\x. y) ({OMEGA})");
    for strategy in ["normal", "head"] {
        assert_eq!(by(strategy, &discarded_loop).ok(), "y\n");
    }
    for strategy in ["applicative", "perpetual"] {
        by(strategy, &discarded_loop).fails(3);
    }
    by("perpetual", r"(\x. f (x <a,b> a <> b <> y)) ((\w. w <c,d> c d) (\w. w <c,d> c d))").fails(3);
    assert_eq!(by("head", r"(\x. x) f ((\x. x) a)").ok(), "f ((λx. x) a)\n");
    assert_eq!(by("head", r"f ((\x. x) a) == f a").ok(), "true\n");
    let shared_work = r"(\x. x x) ((\y. y) a)";
    assert_eq!(beta_counts(&by("normal", shared_work).stderr), ["3"]);
    assert_eq!(beta_counts(&by("applicative", shared_work).stderr), ["2"]);
}

#[test]
fn the_random_strategy_follows_its_seed() {
    let trace = |seed| reduce("2 2", &["--strategy", "random", "--seed", seed, "--trace"]).ok();
    assert_eq!(trace("1"), trace("1"));
    assert!(["2", "3", "4"].into_iter().any(|seed| trace(seed) != trace("1")));
}

#[test]
fn every_form_is_printed() {
    for (form, text) in [
        ("rc", "λf x. f <f1,f2> f1 (f2 x)"),
        ("term", "λf x. f (f x)"),
        ("debruijn", "λ λ 1 (1 0)"),
        ("blc", "0000011100111010"),
        ("nat", "2"),
        ("size", "7"),
    ] {
        assert_eq!(reduce(r"(\a b. a) 2 (\z. z)", &["--print", form]).ok().trim_end(), text);
    }
    assert_eq!(reduce(r"\a b. a; 0; 2 2 == 4; a == b", &["--print", "bool"]).ok(), "true\nfalse\ntrue\nfalse\n");
    assert_eq!(reduce(r"\x. x y (\z. x)", &["--print", "debruijn", "--ascii"]).ok(), "\\ 0 y (\\ 1)\n");
    for (form, message) in [("nat", "not a Church numeral"), ("bool", "not a Church boolean"), ("blc", "`y` is free")] {
        assert!(reduce(r"\x. y", &["--print", form]).fails(1).contains(message));
    }
}

#[test]
fn latex_is_in_the_papers_notation() {
    assert_eq!(
        reduce(r"\α my_x. α α", &["--latex"]).ok(),
        "\\begin{flushleft}$\\lambda {\\alpha}.\\lambda \\mathit{my\\_x}.\\mathit{my\\_x} \\odot {\\alpha} <^{{\\alpha}_{1}}_{{\\alpha}_{2}} {\\alpha}_{1}\\,{\\alpha}_{2}$\\end{flushleft}\n"
    );
    let trace = reduce(r"(\x. x) y", &["--latex", "--trace"]).ok();
    assert!(
        trace.ends_with("\\item $(\\lambda x.x)\\,y$\n\\item[$\\rightarrow_{\\beta}$] $y$\n\\end{list}\n"),
        "{trace}"
    );
}

#[test]
fn stats_count_each_rule() {
    let stats = reduce("(λx. x <y,z> y z) (u ⊙ v)", &["--stats"]).stderr;
    let expected = "beta: 1\ngamma1: 0\ngamma2: 0\ngamma3: 0\nomega1: 0\nomega2: 1\nomega3: 1\n\
                    gamma-omega1: 1\ngamma-omega2: 1\ntotal: 5\n";
    assert_eq!(stats, expected);
}

#[test]
fn unfolding_is_no_step_and_ties_recursive_definitions() {
    assert_eq!(beta_counts(&reduce(r"i x = x; j = i; j", &["--stats"]).stderr), ["0"]);
    assert_eq!(reduce("open = y; erasing = z <> y; open open erasing", &["--print", "term"]).ok(), "y y y\n");
    let modulo = r"s n z p = p n; o z p = z; a n = n 0 b; b n = n 1 c; c n = n 2 a; a (7 s o); b (7 s o); c (7 s o)";
    assert_eq!(reduce(modulo, &["--print", "nat"]).ok(), "1\n2\n0\n");
}

#[test]
fn limits_end_in_exit_3_and_name_their_flag() {
    reduce(r"(\x. x) ((\x. x) y)", &["--steps", "2"]).ok();
    let ran = reduce(r"(\x. x) ((\x. x) y)", &["--steps", "1", "--trace"]);
    assert_eq!(ran.stdout, "(λx. x) ((λx. x) y)\n→β  (λx. x) y\n");
    assert!(ran.fails(3).contains("--steps"));
    let large_steps = r"(\x. (\d. x x x) 5000) (\x. (\d. x x x) 5000)";
    for source in [ENDLESS, r"(\x. x x x) (\x. x x x)", large_steps] {
        assert!(reduce(source, &[]).fails(3).contains("--steps"), "{source}");
    }
    assert!(reduce(ENDLESS, &["--steps", "100000000000", "--timeout", "0.1"]).fails(3).contains("--timeout"));
    let doubling: String = (0..80).map(|n| format!("d{} = d{n} d{n}\n", n + 1)).collect();
    for source in ["1000000000", "20000 20000", &format!("d0 = 1\n{doubling}d80")] {
        assert!(reduce(source, &["--max-memory", "50M"]).fails(3).contains("--max-memory"), "{source}");
    }
}

/// Looking at the whole run of duplications after each step, or climbing from one new redex to the other, would
/// reach the limit on work.
#[test]
fn steps_under_a_long_run_of_duplications_do_not_cost_its_length() {
    let count = 20_000;
    let mut names: Vec<_> = (0..count).map(|index| format!("x{index}")).collect();
    let chain = |end| format!("({} ({end}{})", names.join(" ("), ")".repeat(count));
    let rest = format!("g {} {}){}", chain("a"), chain("b"), r" (\y. y)".repeat(count));
    for _ in ["outermost first", "innermost first"] {
        let source = format!(r"(\{}. {rest}", names.join(" "));
        for (calculus, strategy) in [("rc", "random"), ("rc", "applicative"), ("lambda", "applicative")] {
            assert_eq!(reduce(&source, &["--calculus", calculus, "--strategy", strategy]).ok(), "g a b\n");
        }
        names.reverse();
    }
}

#[test]
fn a_closed_pipe_ends_a_trace_quietly() {
    let mut command = common::capped(common::RCLC, common::MEMORY_CAP);
    command.args(["reduce", "-e", ENDLESS, "--trace", "--steps", "100000000000"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn a_million_levels_are_reduced() {
    const LEVELS: usize = 1_000_000;
    let source = format!(r"{}a{}", r"(\x. f x) (".repeat(LEVELS), ")".repeat(LEVELS));
    assert_eq!(reduce(&source, &["--print", "size"]).ok(), format!("{}\n", 2 * LEVELS + 1));
}
