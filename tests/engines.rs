//! The portable engine against native code, and βη-normal forms in both.

mod common;
#[path = "native/scott.rs"]
mod scott;

use std::io::{Read, Write};
use std::process::Stdio;
use std::time::Duration;

use common::{MEMORY_CAP, RCLC, Text, capped, rclc, rclc_on};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rclc_driver::commands::run;
use rclc_driver::{Engine, ErrorKind, Form, Input, Isolated};
use rclc_ir::{Imported, Passes};
use rclc_portable::{Mode, Program};
use rclc_runtime::{Printer, RunError, RunOptions};

/// The engines of this build, by name.
fn engines() -> impl Iterator<Item = (Engine, &'static str)> {
    [(Engine::Portable, "portable"), (Engine::Native, "native")].into_iter().filter(|(it, _)| it.missing().is_none())
}

/// A term with de Bruijn indices. An index past its binders is a free variable.
#[derive(Clone, Debug, PartialEq)]
enum Term {
    Variable(usize),
    Lambda(Box<Term>),
    Apply(Box<Term>, Box<Term>),
}

use Term::{Apply, Lambda, Variable};

impl Term {
    /// Replaces each free index `i` by `replace(i, binders)`, where that many binders are around it.
    fn map(&self, binders: usize, replace: &impl Fn(usize, usize) -> Self) -> Self {
        match self {
            Variable(index) if *index < binders => self.clone(),
            Variable(index) => replace(index - binders, binders),
            Lambda(body) => Lambda(body.map(binders + 1, replace).into()),
            Apply(f, x) => Apply(f.map(binders, replace).into(), x.map(binders, replace).into()),
        }
    }

    /// The body of a binder, with `argument` for its variable.
    fn instantiate(&self, argument: &Self) -> Self {
        self.map(0, &|free, binders| match free {
            0 => argument.map(0, &|free, inner| Variable(free + inner + binders)),
            _ => Variable(free - 1 + binders),
        })
    }

    fn size(&self) -> usize {
        match self {
            Variable(_) => 1,
            Lambda(body) => 1 + body.size(),
            Apply(f, x) => 1 + f.size() + x.size(),
        }
    }

    /// One step of normal order.
    fn step(&self, eta: bool) -> Option<Self> {
        match self {
            Variable(_) => None,
            Lambda(body) => match &**body {
                Apply(f, x)
                    if eta && **x == Variable(0) && f.instantiate(&Variable(0)) == f.instantiate(&Variable(1)) =>
                {
                    Some(f.instantiate(x))
                }
                _ => Some(Lambda(body.step(eta)?.into())),
            },
            Apply(f, x) => match &**f {
                Lambda(body) => Some(body.instantiate(x)),
                _ => f
                    .step(eta)
                    .map(|f| Apply(f.into(), x.clone()))
                    .or_else(|| Some(Apply(f.clone(), x.step(eta)?.into()))),
            },
        }
    }

    /// The normal form, if it is small and near.
    fn normal(&self, eta: bool) -> Option<Self> {
        let terms = std::iter::successors(Some(self.clone()), |term| term.step(eta));
        terms.take(300).take_while(|term| term.size() < 600).last().filter(|term| term.step(eta).is_none())
    }

    /// Its source, with names both shorter and longer than a word.
    fn text(&self, depth: usize) -> String {
        let name = |level: usize| format!("{}{level}", ["x", "longer", "much_longer_than_a_piece"][level % 3]);
        match self {
            Variable(index) if *index < depth => name(depth - 1 - index),
            Variable(index) => format!("a{}", index - depth),
            Lambda(body) => format!(r"(\{}. {})", name(depth), body.text(depth + 1)),
            Apply(f, x) => format!("({} {})", f.text(depth), x.text(depth)),
        }
    }

    /// What `--print debruijn` gives.
    fn de_bruijn(&self, depth: usize) -> String {
        match self {
            Variable(index) if *index < depth => index.to_string(),
            Variable(_) => self.text(depth),
            Lambda(body) => format!("λ {}", body.de_bruijn(depth + 1)),
            Apply(f, x) if matches!(**x, Variable(_)) => format!("{} {}", f.de_bruijn(depth), x.de_bruijn(depth)),
            Apply(f, x) => format!("{} ({})", f.de_bruijn(depth), x.de_bruijn(depth)),
        }
    }
}

/// Terms that are rich in η-redexes and in chains of one function.
fn terms() -> impl Strategy<Value = Term> {
    (0..3_usize).prop_map(Variable).prop_recursive(7, 40, 2, |inner| {
        let expand = |f: Term| Lambda(Apply(f.map(0, &|free, binders| Variable(free + binders + 1)).into(), Variable(0).into()).into());
        prop_oneof![
            3 => inner.clone().prop_map(|body| Lambda(body.into())),
            4 => (inner.clone(), inner.clone()).prop_map(|(f, x)| Apply(f.into(), x.into())),
            1 => inner.clone().prop_map(expand),
            1 => (0..2_usize, 1..20, inner).prop_map(|(f, times, x)| (0..times).fold(x, |x, _| Apply(Variable(f).into(), x.into()))),
        ]
    })
}

/// The answer to each query, or `None` for a result of another shape. Nothing may leak.
fn answers(source: &str, engine: Engine, form: Form, eta: bool, unoptimised: bool) -> Vec<Option<String>> {
    let mut options = run::Options::default();
    (options.engine, options.form, options.eta) = (engine, form, eta);
    (options.pipeline.counting, options.pipeline.ir.unoptimised) = (true, unoptimised);
    options.budget.max_memory = Some(15 << 20);
    let mut program = run::prepare(&Input::text(source), &options, &Isolated).unwrap();
    let answer = |query| match program.answer(query) {
        Ok(answer) => (answer.stats.unwrap().leaked == 0).then_some(answer.text).or_else(|| panic!("a leak: {source}")),
        Err(error) => (error.kind != ErrorKind::Wrong).then(|| panic!("{error}: {source}")),
    };
    (0..source.lines().count()).map(answer).collect()
}

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config(16))]

    #[test]
    fn each_engine_finds_the_normal_form(terms in prop::collection::vec(terms(), 1..12), eta: bool, unoptimised: bool) {
        let terms: Vec<_> = terms.into_iter().filter(|term| term.normal(false).is_some()).chain([Variable(0)]).collect();
        let normal: Vec<_> = terms.iter().map(|term| term.normal(false).unwrap().normal(eta).unwrap()).collect();
        let source: String = terms.iter().map(|term| term.text(0) + "\n").collect();
        let (mut comparisons, mut verdicts) = (String::new(), Vec::new());
        for (term, own) in terms.iter().zip(&normal) {
            for other in [&own.normal(true).unwrap(), own, &normal[0]] {
                comparisons += &format!("{} == {}\n", term.text(0), other.text(0));
                verdicts.push(Some((own == other).to_string()));
            }
        }
        let known = |show: fn(&Term) -> String| normal.iter().map(|term| Some(show(term))).collect::<Vec<_>>();
        for (engine, _) in engines() {
            let print = |source: &str, form| answers(source, engine, form, eta, unoptimised);
            prop_assert_eq!(print(&source, Form::DeBruijn), known(|term| term.de_bruijn(0)));
            prop_assert_eq!(print(&source, Form::Size), known(|term| term.size().to_string()));
            prop_assert_eq!(&print(&comparisons, Form::Term), &verdicts);
            let named: String = print(&source, Form::Term).into_iter().map(|text| text.unwrap() + "\n").collect();
            prop_assert_eq!(answers(&named, Engine::Portable, Form::DeBruijn, false, true), known(|term| term.de_bruijn(0)));
        }
    }

    #[test]
    #[cfg(feature = "native")]
    fn the_engines_print_the_same(terms in prop::collection::vec(terms(), 1..12), eta: bool, unoptimised: bool) {
        // Closed ones can be numerals and booleans.
        let close = |term: &Term| Lambda(Lambda(term.map(0, &|free, binders| Variable(free % 2 + binders)).into()).into());
        let terms = terms.iter().flat_map(|term| [term.clone(), close(term)]).filter(|term| term.normal(false).is_some());
        let source: String = terms.chain([Variable(0)]).map(|term| term.text(0) + "\n").collect();
        for form in [Form::Term, Form::Blc, Form::Nat, Form::Bool, Form::Rc] {
            let print = |engine| answers(&source, engine, form, eta, unoptimised);
            prop_assert_eq!(print(Engine::Portable), print(Engine::Native));
        }
    }
}

/// What the portable engine prints for `module`, in a bounded number of steps and with every cell checked.
fn checked(module: rclc_ir::Module, polls: u64) -> Result<String, RunError> {
    let (mut options, mut text, mut now) = (RunOptions::default(), Text::up_to(usize::MAX), Duration::ZERO);
    (options.printer, options.max_memory, options.timeout) =
        (Printer::DeBruijn, Some(1 << 28), Some(Duration::from_secs(polls)));
    let stats = Program::new(module, Mode::Checking).unwrap().answer(&options, &mut text, &mut || {
        now += Duration::from_secs(1);
        now
    })?;
    assert_eq!(stats.unwrap().leaked, 0);
    Ok(String::from_utf8(text.bytes).unwrap())
}

/// No back end takes part until the end, so a failure before that names the pass that is wrong.
#[test]
fn each_pass_keeps_the_answers_and_the_counts() {
    let finished = std::cell::Cell::new(0);
    proptest!(config(12), |(scott::Program { definitions, queries } in scott::program())| {
        let parse = |queries: &str| rclc_frontend::parse(&format!("{definitions}{queries}")).unwrap();
        let (mut kept, mut known) = (String::from("a\n"), String::from("a\n"));
        for query in queries {
            match checked(rclc_ir::compile_unoptimised(&parse(&query)), 3) {
                Err(RunError::Time(_)) => continue,
                answer => known += &answer.unwrap(),
            }
            kept += &(query + "\n");
            finished.update(|count| count + 1);
        }
        Imported::new(&parse(&kept)).into_linear(Passes::default(), &mut |pass, stage| {
            assert_eq!(checked(stage.to_linear().module, 1000).as_ref(), Ok(&known), "after {pass:?}");
        });
        prop_assert_eq!(rclc_on(&["run", "-", "--print", "debruijn", "--engine", engines().last().unwrap().1], definitions + &kept).ok(), known);
    });
    assert!(finished.get() > 24, "only {finished:?} queries have a normal form");
}

#[test]
fn numerals_and_booleans_up_to_eta() {
    for (source, form, answer) in [
        ("0 2", "nat", "1"),
        (r"\f x y. f (\z. f (\w. x w) z) y", "nat", "2"),
        (r"\a b c. b c", "bool", "false"),
        (r"\f x. f x", "term", "λf. f"),
        (r"\f x. f x", "blc", "0010"),
        (r"\x. (\a b. a) f y x", "rc", "y ⊙ f"),
        (r"\x. f x x", "term", "λx. f x x"),
    ] {
        for (_, engine) in engines() {
            assert_eq!(rclc(&["run", "-e", source, "--print", form, "--eta", "--engine", engine]).ok().trim(), answer);
        }
    }
    for (_, engine) in engines() {
        let message = |source, eta: &[&str]| {
            rclc(&[&["run", "-e", source, "--print", "nat", "--engine", engine], eta].concat()).fails(1)
        };
        assert!(message("0 2", &[]).contains("--eta"));
        assert!(!message("y", &[]).contains("--eta") && !message(r"\f x y. y", &["--eta"]).contains("--eta"));
    }
}

#[test]
#[cfg(feature = "native")]
fn an_executable_takes_eta() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("one");
    rclc(&["-e", "0 2; 0 2 == 1", "-o", path.to_str().unwrap()]).ok();
    let run = |args: &[&str]| common::finish(capped(&path, MEMORY_CAP).args(args), b"");
    assert_eq!(run(&["--print", "nat", "--eta"]).ok(), "1\ntrue\n");
    assert_eq!(run(&[]).ok(), "λx. x\nfalse\n");
    assert!(run(&["--print", "nat"]).fails(1).contains("--eta"));
}

#[test]
#[cfg(not(feature = "native"))]
fn a_build_without_native_code_runs_and_says_why_it_does_not_compile() {
    assert_eq!(rclc(&["run", "-e", "2 2", "--print", "nat"]).ok(), "4\n");
    for args in [&["run", "--engine", "native"][..], &["-o", "-"], &["--emit", "asm"]] {
        assert!(rclc(&[args, &["-e", "2"]].concat()).fails(2).contains("without the feature `native`"));
    }
}

#[test]
#[cfg(feature = "native")]
fn only_a_short_run_goes_without_native_code() {
    let engine = |source: &str, change: fn(&mut run::Options)| {
        let mut options = run::Options::default();
        change(&mut options);
        run::prepare(&Input::text(source), &options, &Isolated).unwrap().engine()
    };
    assert_eq!(engine("2 2; a == b", |_| ()), Engine::Portable);
    assert_eq!(engine("a", |options| options.form = Form::Nat), Engine::Portable);
    assert_eq!(engine("2 2", |options| options.engine = Engine::Native), Engine::Native);
    assert_eq!(engine("2 2", |options| options.pipeline.counting = true), Engine::Native);
    assert_eq!(engine(r"\input. input", |options| options.io = Some(rclc_runtime::Io::Bytes)), Engine::Native);
    for long in [r"a; (\x. x x) (\x. x x)", r"(\x. x x x) (\x. x x x)", "1000000000000 f x"] {
        assert_eq!(engine(long, |_| ()), Engine::Native);
    }
    // The trial neither prints nor reads.
    let ran = rclc(&["run", "-e", r"a; (\x. x x) (\x. x x)", "--timeout", "0.1"]);
    assert!(ran.stdout == "a\n" && ran.fails(3).contains("the limit is 100ms"));
    assert_eq!(rclc_on(&["run", "-e", r#"import std; cons (head "a")"#, "--io", "bytes"], "bc").ok(), "abc");
}

/// Texts that cross many blocks of output, in chains and out of them.
#[test]
fn long_answers_are_whole() {
    let (n, long) = (40_000, "f".repeat(70_000));
    let chain = |f: &str, x: &str, n: usize| format!("{}{f} {x}{}", format!("{f} (").repeat(n - 1), ")".repeat(n - 1));
    let closed = format!(r"\g y. {n} g y");
    for (source, form, known) in [
        (closed.clone(), Form::Term, format!("λg y. {}", chain("g", "y", n))),
        (closed.clone(), Form::DeBruijn, format!("λ λ {}", chain("1", "0", n))),
        (closed.clone(), Form::Blc, format!("0000{}10", "01110".repeat(n))),
        (closed, Form::Nat, n.to_string()),
        (format!("3 {long} x"), Form::Term, chain(&long, "x", 3)),
        (format!("{n} (f a) x"), Form::Term, chain("f a", "x", n)),
        (format!(r"\x. {n} (\r y. r) x"), Form::Blc, format!("{}{}0", "00".repeat(n + 1), "1".repeat(n + 1))),
    ] {
        for (engine, _) in engines() {
            assert!(answers(&source, engine, form, false, false) == [Some(known.clone())], "{form:?} {engine:?}");
        }
    }
}

fn portable(args: &[&str], input: impl AsRef<[u8]>) -> common::Ran {
    rclc_on(&[&["run", "--engine", "portable"], args].concat(), input)
}

#[test]
fn the_portable_engine_runs_every_instruction_and_takes_numerals() {
    let ran = portable(&["tests/corpus/every-instruction.ir", "--stats"], "");
    assert!(ran.stderr.ends_with("leaked: 0\n"));
    assert_eq!(ran.ok(), "y (λn c. n) (y (y z))\ntrue\n");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("factorial.ir");
    rclc(&["examples/factorial.lam", "--emit", "ir", "-o", path.to_str().unwrap()]).ok();
    assert_eq!(portable(&[path.to_str().unwrap(), "5", "--print", "nat"], "").ok(), "120\n");
}

#[test]
fn the_portable_engine_keeps_its_limits() {
    for source in [r"(\x. x x x) (\x. x x x)", r"grow xs = grow (\k. k xs xs); grow a", "left = f left a; left"] {
        let message = portable(&["-e", source, "--print", "size", "--max-memory", "3M"], "").fails(3);
        assert!(message.contains("is 3M; --max-memory"), "{message}");
    }
    let ran = portable(&["-e", r"a; (\x. x x) (\x. x x)", "--timeout", "0.1", "--max-memory", "1M"], "");
    assert_eq!(ran.stdout, "a\n");
    assert!(ran.fails(3).contains("--timeout"));
    assert_eq!(portable(&["-e", "20 2", "--print", "size", "--max-memory", "1M"], "").ok(), "2097155\n");
}

#[test]
fn the_portable_engine_streams() {
    let text = "stressed\n\nλ".repeat(2000);
    let ran = portable(
        &["-e", r"import std; map (map (\bit a b. bit a b))", "--io", "bytes", "--stats", "--max-memory", "1M"],
        &text,
    );
    assert!(ran.stderr.ends_with("leaked: 0\n") && ran.ok() == text);

    // Output shows before a wait for input and while the program computes, and the timeout ends either.
    for source in [r"\i. i", r"import std; \i. cons (head i) Omega"] {
        let mut command = capped(RCLC, MEMORY_CAP);
        command.args(["run", "--engine", "portable", "-e", source, "--io", "bytes", "--timeout", "2"]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let (mut stdin, mut byte) = (child.stdin.take().unwrap(), [0]);
        stdin.write_all(b"a").unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut byte).unwrap();
        assert!(byte == *b"a" && child.try_wait().unwrap().is_none());
        assert_eq!(child.wait().unwrap().code(), Some(3));
    }
}
