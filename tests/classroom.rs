//! What a course uses: plain traces, η, loops, `.lc` files, pictures, JSON and LaTeX.

mod common;

use std::fs;
use std::process::Command;

use common::{Ran, rclc, rclc_on};
use serde_json::{Value, json};

const OMEGA: &str = r"(\x. x x) (\x. x x)";

fn plain(source: &str, options: &[&str]) -> Ran {
    rclc_on(&[&["reduce", "-", "--calculus", "lambda"], options].concat(), source)
}

/// The exit code and the objects.
fn objects(args: &[&str], input: &str) -> (i32, Vec<Value>) {
    let ran = rclc_on(&[args, &["-", "--format", "json"]].concat(), input);
    assert_eq!(ran.stderr, "");
    (ran.code, ran.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect())
}

#[test]
fn a_definition_opens_when_it_is_needed_and_captures_nothing() {
    let trace = |source, options: &[&str]| plain(source, &[&["--trace"], options].concat()).ok();
    assert_eq!(trace(r"i x = x; f i ((\x. x) a)", &[]), "f i ((λx. x) a)\n→β  f i a\n=δ  f (λx. x) a\n");
    assert_eq!(trace(r"a = y; \y. a", &["--ascii"]), "\\y. a\n=alpha  \\y1. a\n=delta  \\y1. y\n");
    assert_eq!(trace(r"(\x 1. x) 1", &["--strategy", "name"]), "(λx 1. x) 1\n=α  (λx x1. x) 1\n→β  λx1. 1\n");
    assert_eq!(trace(r"(\x. \y. \y. x) a", &[]), "(λx y y. x) a\n→β  λy y. a\n");
    assert_eq!(trace(r"\x. x <a,b> \x. x <> a b", &[]), "λx x1. x x\n");
    assert_eq!(trace(r"(\x. y) 1000000000000", &["--strategy", "applicative"]), "(λx. y) 1000000000000\n→β  y\n");
    assert_eq!(plain(r"i x = x; \x. i", &["--strategy", "value"]).ok(), "λx x1. x1\n");
    assert_eq!(plain(r"\f x y. f f", &["--print", "rc"]).ok(), "λf x. x ⊙ λy. y ⊙ f <f1,f2> f1 f2\n");
}

#[test]
fn every_line_of_a_plain_trace_reads_back_to_the_same_normal_form() {
    let definitions = "import std; true = 2; count n = iszero n done (count (pred n)); open = x y;";
    for query in [r"\true. not false true", r"(\f x y. f x open) y x", "count 1", r"let x = x; y = 2 in y true"] {
        let trace = plain(&format!("{definitions} {query}"), &["--trace"]).ok();
        let lines: Vec<_> = trace.lines().map(|line| line.split_once("  ").map_or(line, |(_, term)| term)).collect();
        let source = format!("{definitions} {query}; {}", lines.join("; "));
        let normal = rclc_on(&["reduce", "-", "--print", "debruijn"], source).stdout;
        assert_eq!(normal.lines().count(), lines.len() + 1);
        assert!(normal.lines().all(|line| Some(line) == normal.lines().next()), "{trace}{normal}");
    }
}

#[test]
fn the_weak_strategies_and_eta_work_in_both_calculi() {
    for calculus in ["rc", "lambda"] {
        let reduce =
            |source, options: &[&str]| rclc_on(&[&["reduce", "-", "--calculus", calculus], options].concat(), source);
        let source = r"(\x y. x y) ((\z. z) a); f ((\z. z) a); (\x. (\y. y) x) == \x. x";
        assert_eq!(reduce(source, &["--strategy", "name"]).ok(), "λy. (λz. z) a y\nf ((λz. z) a)\ntrue\n");
        assert_eq!(reduce(source, &["--strategy", "value"]).ok(), "λy. a y\nf a\ntrue\n");
        assert_eq!(reduce(r"\x y. f x y; (\x. f x) == f; 0 2 == 1", &["--eta"]).ok(), "f\ntrue\ntrue\n");
        assert_eq!(reduce("0 2; 1; 2", &["--eta", "--print", "nat"]).ok(), "1\n1\n2\n");
        assert!(reduce("0 2", &["--print", "nat"]).fails(1).contains("--eta"));
        assert!(reduce("1", &["--eta", "--stats"]).stderr.ends_with("eta: 1\ntotal: 1\n"));
    }
    assert!(
        rclc(&["compare", "--eta", "-e", r"\x. f x x; 1; 0 2 == 1"]).ok().lines().all(|it| it.starts_with("agree"))
    );
}

#[test]
fn a_loop_is_named_and_not_told_to_raise_a_limit() {
    for calculus in ["rc", "lambda"] {
        for strategy in ["normal", "applicative", "head", "name", "value", "perpetual", "random"] {
            let error = rclc(&["reduce", "-e", OMEGA, "--calculus", calculus, "--strategy", strategy]).fails(3);
            assert!(error.contains("returns to itself after 1 step,") && !error.contains("--steps"), "{error}");
        }
    }
    assert!(plain("a = b; b = a; a", &[]).fails(3).contains("returns to itself after 2 steps"));
    assert!(plain("a = f a; a", &["--steps", "50"]).fails(3).contains("--steps"));
}

#[test]
fn the_prompt_is_set_to_a_calculus_a_strategy_and_eta() {
    let entries = ":set eta on\n1\n:set eta off\n:set calculus lambda\n:set strategy name\n:set\n\
                   :step 0 a\n:step\n:step\n\\x. 0 x\n:set strategy lazy\n:s (\\x. x) b\n";
    let ran = rclc_on(&["repl"], entries);
    assert!(ran.stderr.contains("`lazy` is not one of normal, "), "{}", ran.stderr);
    let expected = "λf. f\ncalculus lambda\nstrategy name\neta off\n0 a\n=δ  (λf x. x) a\n→β  λx. x\n\
                    -- this strategy has no step left\nλx. (λf x1. x1) x\n(λx. x) b\n→β  b\n";
    assert_eq!(ran.stdout, expected);
}

#[test]
fn a_trace_in_elsas_format_is_accepted() {
    let source = "import std; fact 2; sum (cons 1 nil); K x == S K K x";
    for options in [&[][..], &["--eta"], &["--strategy", "head"], &["--strategy", "applicative", "--steps", "40"]] {
        let trace = rclc_on(&[&["reduce", "-", "--trace", "--format", "lc"], options].concat(), source).stdout;
        assert!(rclc_on(&["check", "-"], trace).ok().starts_with("valid: q1\n"));
    }
    rclc(&["reduce", "-e", "x", "--format", "lc", "--calculus", "rc"]).fails(2);
}

#[test]
fn check_exits_by_its_gravest_verdict_and_runs_long_steps_as_compiled_code() {
    let check = |chain: &str| {
        let lets = r"let two = \f x -> f (f x) let five = \f x -> f (two f (two f x)) let not = \p a b -> p b a let T = \a b -> a";
        rclc_on(
            &["check", "-", "--timeout", if chain.contains("grows") { "0.3" } else { "100" }],
            format!("{lets} {chain}"),
        )
    };
    // 2²⁵ negations are more steps than the interpreter may take.
    assert_eq!(check("eval long : two five two not T =~> T").ok(), "valid: long\n");
    let ran = check(r"eval good : T eval bad : two five two not T =~> \a b -> b");
    assert_eq!(ran.stdout, "valid: good\n");
    assert!(ran.fails(1).contains("not the normal form"));
    assert!(check("eval short : not T").fails(1).contains("can be reduced further"));
    assert!(check("eval odd : five five five not T =~> T").fails(1).contains("not the normal form"));
    assert!(check(r"eval grows : five five two (\p -> p T p) T =~> T").fails(3).contains("--timeout"));

    assert_eq!(rclc_on(&["check", "-"], "-- a\n{- b -} conf c : (λx -> x) y =b> y").ok(), "valid: c\n");
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("empty.LC");
    fs::write(&path, "\u{feff}-- nothing yet\r\n").unwrap();
    assert!(rclc(&["check", path.to_str().unwrap()]).stderr.contains("no `eval` or `conf`"));
}

#[test]
fn a_graph_has_a_node_for_each_term_up_to_its_bound() {
    let count = |dot: &str, text| dot.matches(text).count();
    let dot = plain(r"(\x. x) ((\y. y) a)", &["--graph"]).ok();
    assert_eq!([count(&dot, "[label"), count(&dot, " -> "), count(&dot, "peripheries")], [6, 3, 1]);
    assert!(plain(OMEGA, &["--graph"]).ok().contains("n0 -> n0"));
    let ran = plain(r"(\x. x x x) (\x. x x x)", &["--graph", "--max-nodes", "3"]);
    assert!(ran.stdout.ends_with("}\n") && ran.stdout.contains("dashed") && !ran.stdout.contains("n3"));
    assert!(ran.fails(3).contains("--max-nodes"));
    assert!(rclc(&["reduce", "--graph", "-e", r"(\x y. x) a b"]).ok().contains("b ⊙ a"));
}

#[test]
fn a_long_term_in_a_graph_is_set_in_rows() {
    let dot = plain(r"(\x. x) ((\y. y) 5000)", &["--graph"]).ok();
    let label = dot.lines().find_map(|line| line.strip_prefix("  n2 [label=\"")?.split_once("\", ")).unwrap().0;
    let label = label.replace(r#"" + ""#, "");
    assert!(label.split(r"\l").all(|row| row.len() < 400));
    assert_eq!(label.replace(r"\l", "") + "\n", plain("5000", &[]).ok());
}

#[test]
fn the_diagram_in_the_manual_is_what_emit_svg_draws() {
    let drawn = rclc(&["--emit", "svg", "-e", "2 2 f"]).ok();
    assert_eq!(drawn, fs::read_to_string(common::root().join("docs/diagram.svg")).unwrap());
}

#[test]
fn json_has_the_text_of_each_query_and_the_place_of_each_message() {
    let source = format!("-- {}\n(λx. x) a; 2 ==\n 2", "λ".repeat(300));
    for command in ["run", "reduce", "type"] {
        let (code, found) = objects(&[command], &source);
        let results: String = found.iter().map(|it| format!("{}\n", it["result"].as_str().unwrap())).collect();
        assert_eq!((code, results), (0, rclc_on(&[command, "-"], &source).ok()));
        let fields = ["kind", "query", "line", "column", "end_line", "end_column"].map(|name| found[1][name].clone());
        assert_eq!(json!(fields), json!(["query", 2, 2, 12, 3, 3]));
    }
    assert_eq!(objects(&["compare"], &source).1[0]["verdict"], "agree");
    for command in ["run", "reduce", "compare", "type", "check"] {
        let (code, found) = objects(&[command], "\n  )");
        assert_eq!((code, &found[0]["kind"], &found[0]["line"]), (1, &json!("error"), &json!(2)), "{command}");
    }
    let (code, found) = objects(&["run"], "λfx. f x");
    assert_eq!((code, &found[0]["kind"], &found[0]["column"]), (0, &json!("warning"), &json!(6)));
    let (code, found) = objects(&["run", "--print", "nat"], "1; x");
    assert_eq!((code, &found[1]["query"], &found[1]["column"]), (1, &json!(2), &json!(4)));
    assert_eq!(objects(&["run", "--io", "bytes"], "x").0, 2);
    assert_eq!(objects(&["type"], OMEGA).1[0]["verdict"], "not typeable");
    assert_eq!(objects(&["type", "--rules", "published"], "x").1[0]["kind"], "warning");
    assert!(objects(&["type", "--coq"], "x").1[0]["result"].as_str().unwrap().contains("Theorem terminates"));

    let (code, found) = objects(&["reduce", "--trace", "--calculus", "lambda"], &format!("0; {OMEGA}"));
    assert_eq!(found[0]["trace"], json!([{ "rule": null, "term": "0" }, { "rule": "delta", "term": "λf x. x" }]));
    assert_eq!((code, &found[1]["limit"], &found[1]["steps"]), (3, &json!(true), &json!({ "beta": 1, "total": 1 })));

    let derivation = rclc(&["type", "--derivation", "-e", r"\x. x"]).ok();
    assert_eq!(objects(&["check"], &derivation).1[0]["result"], "valid: ⊢ λx. x : a → a");
    let (code, found) = objects(&["check"], "eval e : x\n=b> y");
    let step = &found[0]["lines"][1];
    assert_eq!((code, &step["sign"], &step["verdict"], &step["line"]), (1, &json!("=b>"), &json!("wrong"), &json!(2)));
    assert_eq!((&found[1]["kind"], &found[1]["message"]), (&json!("error"), &step["message"]));
}

const LARGE_LATEX: [&[&str]; 8] = [
    &["type", "-e", "2 2 2"],
    &["type", "-e", r"40 (\x. x)"],
    &["type", "-e", "import std; pred 7"],
    &["type", "-e", r"\f. f a b c d e f g h i j k l m n o p q r s t u v w x y z 100"],
    &["reduce", "-e", "13 2"],
    &["reduce", "-e", "13 2", "--print", "blc"],
    &["reduce", "-e", "13 2", "--print", "debruijn"],
    &["reduce", "-e", "import std; K (pow 3 2) n", "--calculus", "lambda", "--eta", "--trace"],
];

#[test]
fn large_latex_comes_in_short_lines_and_named_parts() {
    for args in LARGE_LATEX {
        let latex = rclc(&[args, &["--latex"]].concat()).ok();
        assert!(latex.is_ascii() && latex.lines().all(|line| line.len() < 500), "{args:?}");
        let parts = latex.matches(r"\begin{prooftree}").count().saturating_sub(1);
        assert!((1..=parts).all(|part| latex.matches(&format!(r"\noindent $\mathcal{{D}}_{{{part}}}$")).count() == 1));
    }
}

#[test]
#[ignore = "needs pdflatex with the package bussproofs"]
fn large_latex_compiles_and_stays_within_sixteen_centimetres() {
    let directory = tempfile::tempdir().unwrap();
    for args in LARGE_LATEX {
        let body = rclc(&[args, &["--latex"]].concat()).ok();
        let preamble = r"\documentclass{article}\usepackage{bussproofs}\textwidth=16cm\begin{document}";
        fs::write(directory.path().join("test.tex"), format!("{preamble}\n{body}\\end{{document}}\n")).unwrap();
        let mut pdflatex = Command::new("pdflatex");
        pdflatex.args(["-interaction=nonstopmode", "-halt-on-error", "test.tex"]).current_dir(&directory);
        let output = pdflatex.output().expect("pdflatex is installed");
        let log = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && !log.contains("Overfull"), "{args:?}\n{log}");
    }
}
