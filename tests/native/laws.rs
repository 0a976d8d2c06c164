//! Seeded property tests: native code agrees with a plain normal-order normaliser, and leaks nothing.

use std::time::Duration;

use rclc_backend::{Capture, Code, Jit, Target};
use rclc_calculus::testing::{Rng, normalise, random_rc_term, random_term};
use rclc_calculus::{Format, Notation, Terms, Unfolding, expand};
use rclc_ir::{Module, Pass, Passes};
use rclc_runtime::Options;

use crate::scott;

/// `RCLC_SEEDS=1000 cargo test --test native laws` searches longer.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("RCLC_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

/// Queries with known normal forms, under some definitions.
#[derive(Default)]
struct Cases {
    definitions: String,
    queries: Vec<String>,
    known: Vec<String>,
}

impl Cases {
    /// Keeps `query` if the normaliser finishes it.
    fn offer(&mut self, query: String) {
        let mut program = rclc_frontend::parse(&format!("{}{query}", self.definitions)).unwrap();
        let term = program.queries[0].terms().next().unwrap();
        let Ok(term) = expand(&mut program, term, Unfolding { budget: 20_000, ..Unfolding::ALL }) else { return };
        if let Some((normal, _)) = normalise(&mut program.terms, term, 500) {
            self.known.push(Format::DeBruijn.render(&mut program.terms, normal, Notation::Unicode).unwrap());
            self.queries.push(query);
        }
    }

    fn source(&self) -> String {
        format!("{}{}", self.definitions, self.queries.join("\n"))
    }

    /// `None` is `-O0`.
    fn module(&self, passes: Option<Passes>) -> Module {
        let program = rclc_frontend::parse(&self.source()).unwrap();
        passes.map_or_else(|| rclc_ir::compile_unoptimised(&program), |passes| rclc_ir::compile(&program, passes))
    }

    fn check(&self, passes: Option<Passes>) {
        let printed = run(self.module(passes), passes.is_some(), rclc_runtime::Format::DeBruijn, &self.source());
        assert_eq!(printed.lines().count(), self.known.len());
        for ((printed, known), query) in printed.lines().zip(&self.known).zip(&self.queries) {
            assert_eq!(printed, known, "with {passes:?}:\n{}{query}", self.definitions);
        }
    }
}

fn run(module: Module, optimise: bool, format: rclc_runtime::Format, source: &str) -> String {
    let options = rclc_backend::Options { optimise, counting: true, ..rclc_backend::Options::new(Target::Jit) };
    let mut jit = Jit::new(Code::new(module, &options).unwrap()).unwrap();
    let mut capture = Capture { limit: Some(1 << 26), ..Capture::default() };
    let (max_memory, timeout) = (Some(1 << 28), Some(Duration::from_secs(60)));
    let stats = jit.run(&Options { format, max_memory, timeout, ..Options::default() }, &mut capture);
    assert_eq!(stats.map(|stats| stats.unwrap().leaked), Ok(0), "{source}");
    String::from_utf8(capture.output).unwrap()
}

fn random_cases(seed: u64, count: usize) -> Cases {
    let (mut rng, mut cases) = (Rng::with_seed(seed), Cases::default());
    while cases.queries.len() < count {
        let (mut terms, size) = (Terms::default(), rng.usize(5..60));
        let term = match rng.u8(..4) {
            0 => random_rc_term(&mut rng, &mut terms, size, &["a", "b"]),
            1 => random_term(&mut rng, &mut terms, size, &["a", "b", "x"]),
            _ => random_term(&mut rng, &mut terms, size, &[]),
        };
        cases.offer(rclc_calculus::show(&terms, term).to_string());
    }
    cases
}

fn scott_cases(seed: u64) -> Cases {
    let (definitions, queries) = scott::program(&mut Rng::with_seed(seed), 5);
    let mut cases = Cases { definitions, ..Cases::default() };
    queries.into_iter().chain(["a".into()]).for_each(|query| cases.offer(query));
    cases
}

/// Every pass, none, and `-O0`; then one pass left out and one pass alone, which `seed` picks.
fn settings(seed: u64) -> [Option<Passes>; 5] {
    let chosen = Pass::ALL[seed as usize % Pass::ALL.len()].0;
    let only = |keep: &[Pass]| {
        let others = Pass::ALL.iter().map(|&(pass, _)| pass).filter(|pass| !keep.contains(pass));
        Some(others.fold(Passes::default(), Passes::without))
    };
    [Some(Passes::default()), only(&[]), None, Some(Passes::default().without(chosen)), only(&[chosen])]
}

#[test]
fn random_terms_agree_with_the_normaliser() {
    for seed in seeds(Pass::ALL.len() as u64) {
        let cases = random_cases(seed, 40);
        settings(seed).into_iter().for_each(|passes| cases.check(passes));
    }
}

#[test]
fn scott_programs_agree_with_the_normaliser() {
    let (mut queries, mut branches) = (0, 0);
    for seed in seeds(2 * Pass::ALL.len() as u64) {
        let cases = scott_cases(seed);
        settings(seed).into_iter().for_each(|passes| cases.check(passes));
        queries += cases.queries.len();
        branches += cases.module(Some(Passes::default())).to_string().matches("when ").count();
    }
    assert!(queries > 50 && branches > 200, "the generator misses the fast paths: {queries}, {branches}");
}

/// A large program shares its subterms whatever their names, and goes through the generic routines.
#[test]
fn a_large_program_agrees_with_the_normaliser() {
    for seed in seeds(1) {
        let cases = random_cases(100 + seed, 1500);
        assert!(rclc_frontend::parse(&cases.source()).unwrap().terms.node_count() > 30_000);
        cases.check(Some(Passes::default()));
    }
}

#[test]
fn what_is_printed_parses_back() {
    let cases = random_cases(200, 300);
    let printed = run(cases.module(Some(Passes::default())), true, rclc_runtime::Format::Term, "");
    let mut again = Cases::default();
    printed.lines().for_each(|line| again.offer(line.into()));
    assert_eq!(again.known, cases.known);
}

#[test]
fn equality_is_that_of_normal_forms() {
    let cases = random_cases(300, 60);
    let (mut source, mut known) = (String::new(), String::new());
    let printed = run(cases.module(None), false, rclc_runtime::Format::Term, "");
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
    assert_eq!(run(module, true, rclc_runtime::Format::Term, &source), known);
}

#[test]
fn the_text_of_a_module_reads_back() {
    for seed in 0..6 {
        let cases = scott_cases(400 + seed);
        for passes in [None, Some(Passes::default())] {
            let module = cases.module(passes);
            let again = rclc_ir::parse(&module.to_string()).unwrap();
            assert_eq!(again.to_string(), module.to_string());
            let print = |module| run(module, false, rclc_runtime::Format::Term, &cases.source());
            assert_eq!(print(again), print(module));
        }
    }
}

#[test]
fn unoptimised_copies_and_drops_are_the_duplications_and_erasures() {
    for cases in (0..20).map(|seed| scott_cases(500 + seed)).chain([random_cases(500, 200)]) {
        let mut rc = Vec::new();
        rclc_calculus::emit_rc(&mut rclc_frontend::parse(&cases.source()).unwrap(), false, &mut rc).unwrap();
        let (rc, ir) = (String::from_utf8(rc).unwrap(), cases.module(None).to_string());
        assert_eq!(ir.matches(" = copy ").count(), rc.matches('<').count());
        assert_eq!(ir.matches("  drop ").count(), rc.matches('⊙').count());
    }
}
