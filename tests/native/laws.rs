//! Seeded property tests: native code agrees with a plain normal-order normaliser, and leaks nothing.

use std::cell::Cell;
use std::time::Duration;

use proptest::collection::vec;
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rclc_backend::{Capture, Code, Jit, Listing, Target};
use rclc_calculus::testing::normalise;
use rclc_calculus::{Notation, Unfolding, expand};
use rclc_driver::Form;
use rclc_ir::{Attributes, Imported, Linear, Optimisation, Passes};
use rclc_runtime::{Printer, RunOptions};

use crate::scott;
use crate::terms::{self, Query};

/// Tries `law` on some `cases`, and shrinks one on which it panics. `PROPTEST_CASES=1000` searches longer.
#[track_caller]
fn for_all<S: Strategy>(seed: u64, cases: u32, inputs: S, law: impl Fn(S::Value)) {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |count| count.parse().unwrap());
    let (rng_seed, failure_persistence) = (RngSeed::Fixed(seed), None);
    let (max_shrink_iters, max_shrink_time) = (100_000, 60_000);
    let config =
        Config { cases, rng_seed, failure_persistence, max_shrink_iters, max_shrink_time, ..Config::default() };
    let outcome = TestRunner::new(config).run(&inputs, |input| {
        law(input);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

/// About `count` terms, as compiling them together is quicker. Shrinking first drops those that do not matter.
fn batch(count: usize) -> impl Strategy<Value = Vec<Query>> {
    let kept = vec(proptest::bool::weighted(0.999), count);
    (kept, vec(terms::query(), count)).prop_map(|(kept, queries)| {
        queries.into_iter().zip(kept).filter_map(|(query, kept)| kept.then_some(query)).collect()
    })
}

/// Queries with known normal forms, under some definitions.
#[derive(Default)]
struct Cases {
    definitions: String,
    queries: Vec<String>,
    known: Vec<String>,
}

impl Cases {
    /// Those of `queries` that the normaliser finishes, and one more, so that there is some.
    fn new(definitions: String, queries: impl IntoIterator<Item = String>) -> Self {
        let mut cases = Self { definitions, ..Self::default() };
        queries.into_iter().chain(["a".into()]).for_each(|query| cases.offer(query));
        cases
    }

    fn of_terms(queries: Vec<Query>) -> Self {
        Self::new(String::new(), queries.into_iter().map(|query| query.0))
    }

    fn of_program(program: scott::Program) -> Self {
        Self::new(program.definitions, program.queries)
    }

    /// Keeps `query` if the normaliser finishes it.
    fn offer(&mut self, query: String) {
        let mut program = rclc_frontend::parse(&format!("{}{query}", self.definitions)).unwrap();
        let term = program.queries[0].terms().next().unwrap();
        let Ok(term) = expand(&mut program, term, Unfolding { budget: 20_000, ..Unfolding::ALL }) else { return };
        if let Some((normal, _)) = normalise(&mut program.terms, term, 500) {
            self.known.push(Form::DeBruijn.render(&mut program.terms, normal, Notation::Unicode).unwrap());
            self.queries.push(query);
        }
    }

    fn source(&self) -> String {
        format!("{}{}", self.definitions, self.queries.join("\n"))
    }

    /// `None` is `-O0`.
    fn module(&self, passes: Option<Passes>) -> Linear {
        let program = rclc_frontend::parse(&self.source()).unwrap();
        match passes {
            Some(passes) => Imported::new(&program).into_linear(passes, &mut |_, _| {}),
            None => rclc_ir::compile_unoptimised(&program).into(),
        }
    }

    /// No pass changes the name of a binder. The number that keeps it from clashing depends on what else is in the
    /// module, so the digits of the source's names become letters, and those of the result are left aside.
    fn check_names(&self) {
        let respell = |in_name: &mut bool, letter: char| {
            *in_name = letter.is_ascii_alphabetic() || letter == '_' || *in_name && letter.is_ascii_digit();
            Some(if *in_name && letter.is_ascii_digit() { char::from(letter as u8 - b'0' + b'A') } else { letter })
        };
        let source: String = self.source().chars().scan(false, respell).collect();
        let cases = Self { queries: vec![source], ..Self::default() };
        let [with, without] = [Passes::default(), Passes::NONE]
            .map(|passes| run(cases.module(Some(passes)), false, Printer::Term, "").replace(char::is_numeric, ""));
        with.lines().zip(without.lines()).for_each(|(with, without)| assert_eq!(with, without, "{}", self.definitions));
    }

    fn check(&self, passes: Option<Passes>) {
        let printed = run(self.module(passes), passes.is_some(), Printer::DeBruijn, &self.source());
        assert_eq!(printed.lines().count(), self.known.len());
        for ((printed, known), query) in printed.lines().zip(&self.known).zip(&self.queries) {
            assert_eq!(printed, known, "with {passes:?}:\n{}{query}", self.definitions);
        }
    }
}

fn run(module: Linear, optimise: bool, printer: Printer, source: &str) -> String {
    let options = rclc_backend::Options { optimise, counting: true, ..rclc_backend::Options::new(Target::Jit) };
    let mut jit = Jit::new(Code::new(module, &options).unwrap()).unwrap();
    let mut capture = Capture { limit: Some(1 << 26), ..Capture::default() };
    let mut options = RunOptions::default();
    (options.printer, options.max_memory, options.timeout) = (printer, Some(1 << 28), Some(Duration::from_secs(60)));
    let stats = jit.answer(&options, &mut capture);
    assert_eq!(stats.map(|stats| stats.unwrap().leaked), Ok(0), "{source}");
    String::from_utf8(capture.output).unwrap()
}

/// Every pass, none, and `-O0`; then `chosen` left out, and `chosen` alone.
fn settings(chosen: Optimisation) -> [Option<Passes>; 5] {
    let alone = Optimisation::all().filter(|&pass| pass != chosen).fold(Passes::default(), Passes::except);
    [Some(Passes::default()), Some(Passes::NONE), None, Some(Passes::default().except(chosen)), Some(alone)]
}

#[test]
fn random_terms_agree_with_the_normaliser() {
    let queries = Cell::new(0);
    for (seed, pass) in (0..).zip(Optimisation::all()) {
        for_all(seed, 1, batch(40), |terms| {
            let cases = Cases::of_terms(terms);
            settings(pass).into_iter().for_each(|passes| cases.check(passes));
            cases.check_names();
            queries.update(|count| count + cases.queries.len());
        });
    }
    assert!(queries.get() > 300, "too few terms have a normal form: {queries:?}");
}

#[test]
fn scott_programs_agree_with_the_normaliser() {
    let (queries, branches) = (Cell::new(0), Cell::new(0));
    for (seed, pass) in (0..).zip(Optimisation::all()) {
        for_all(seed, 3, scott::program(), |program| {
            let cases = Cases::of_program(program);
            settings(pass).into_iter().for_each(|passes| cases.check(passes));
            cases.check_names();
            queries.update(|count| count + cases.queries.len());
            branches.update(|count| count + cases.module(Some(Passes::default())).to_string().matches("when ").count());
        });
    }
    assert!(
        queries.get() > 50 && branches.get() > 200,
        "the generator misses the fast paths: {queries:?}, {branches:?}"
    );
}

/// A file of IR may mark any function, so a mark must be no more than a hint.
#[test]
fn attributes_change_no_result() {
    for_all(600, 4, (scott::program(), vec(proptest::bool::ANY, 61)), |(program, marks)| {
        let (cases, mut marks) = (Cases::of_program(program), marks.into_iter().cycle());
        let mut linear = cases.module(Some(Passes::default()));
        for func in linear.module.functions.keys() {
            let Attributes { is_join, is_speculative, is_scanning, .. } = &mut linear.attributes[func];
            [is_join, is_speculative, is_scanning].into_iter().for_each(|mark| *mark = marks.next().unwrap());
        }
        assert_eq!(run(linear, true, Printer::DeBruijn, &cases.source()).lines().collect::<Vec<_>>(), cases.known);
    });
}

/// A large program shares its closed subterms, and goes through the generic routines.
#[test]
fn a_large_program_agrees_with_the_normaliser() {
    let nodes = Cell::new(0);
    for_all(100, 1, batch(1500), |terms| {
        let cases = Cases::of_terms(terms);
        cases.check(Some(Passes::default()));
        cases.check_names();
        nodes.set(rclc_frontend::parse(&cases.source()).unwrap().terms.node_count());
    });
    assert!(nodes.get() > 30_000, "{nodes:?}");
}

/// Thousands of functions that differ only in what they mention share their routines.
#[test]
fn a_program_of_templates_agrees_with_the_interpreter() {
    let link = |i: usize| {
        let (even, previous) = (i.is_multiple_of(2), i - 1);
        let head = if even { format!(r"(\k. k x (w{i} x))") } else { format!(r"(s{i} (\n c. c x 2) (\a b. b a))") };
        format!("s{i} = 2 (\\v. v)\nd{i} x = v{i} {head} (d{previous} (keep u{i} x))\n")
    };
    let source = format!("keep = 3 (\\v. v) (\\a b. a)\nd0 x = x\n{}d1000 a", (1..=1000).map(link).collect::<String>());
    let known = crate::common::rclc_on(&["reduce", "-", "--print", "debruijn"], &source).ok();
    let cases = Cases { queries: vec![source], ..Cases::default() };
    for passes in [None, Some(Passes::default())] {
        let module = cases.module(passes);
        let options = rclc_backend::Options { listing: Some(Listing::Asm), ..rclc_backend::Options::new(Target::Jit) };
        let code = Code::new(module.clone(), &options).unwrap();
        let templates = code.listing().filter(|(name, _)| name.ends_with(".template")).count();
        assert!((1..module.module.functions.len() / 4).contains(&templates), "{templates} templates with {passes:?}");
        assert!(run(module, passes.is_some(), Printer::DeBruijn, "") == known, "with {passes:?}");
    }
}

#[test]
fn what_is_printed_parses_back() {
    for_all(200, 1, batch(300), |terms| {
        let cases = Cases::of_terms(terms);
        let printed = run(cases.module(Some(Passes::default())), true, Printer::Term, "");
        let mut again = Cases::default();
        printed.lines().for_each(|line| again.offer(line.into()));
        assert_eq!(again.known, cases.known);
    });
}

#[test]
fn equality_is_that_of_normal_forms() {
    for_all(300, 1, batch(60), |terms| {
        let cases = Cases::of_terms(terms);
        let (mut source, mut known) = (String::new(), String::new());
        let printed = run(cases.module(None), false, Printer::Term, "");
        let normal: Vec<_> = printed.lines().collect();
        // The queries may be λ®-terms, which share no item with a plain term, so they are named.
        for (left, query) in cases.queries.iter().enumerate() {
            source += &format!("Q{left} = {query}\n");
            for right in [left, (left + 1) % normal.len(), (left + 7) % normal.len()] {
                source += &format!("Q{left} == {}\n", normal[right]);
                known += &format!("{}\n", cases.known[left] == cases.known[right]);
            }
        }
        let module = rclc_ir::compile(&rclc_frontend::parse(&source).unwrap(), Passes::default());
        assert_eq!(run(module.into(), true, Printer::Term, &source), known);
    });
}

#[test]
fn the_text_of_a_module_reads_back() {
    for_all(400, 6, scott::program(), |program| {
        let cases = Cases::of_program(program);
        for passes in [None, Some(Passes::default())] {
            let module = cases.module(passes);
            let again: Linear = module.to_string().parse().unwrap();
            assert_eq!(again.to_string(), module.to_string());
            let print = |module| run(module, false, Printer::Term, &cases.source());
            assert_eq!(print(again), print(module));
        }
    });
}

#[test]
fn unoptimised_copies_and_drops_are_the_duplications_and_erasures() {
    let law = |cases: Cases| {
        let mut rc = Vec::new();
        rclc_calculus::emit_rc(&mut rclc_frontend::parse(&cases.source()).unwrap(), false, &mut rc).unwrap();
        let (rc, ir) = (String::from_utf8(rc).unwrap(), cases.module(None).to_string());
        assert_eq!(ir.matches(" = copy ").count(), rc.matches('<').count());
        assert_eq!(ir.matches("  drop ").count(), rc.matches('⊙').count());
    };
    for_all(500, 20, scott::program(), |program| law(Cases::of_program(program)));
    for_all(500, 1, batch(200), |terms| law(Cases::of_terms(terms)));
}
