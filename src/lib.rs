//! rclc as a library: normalise, reduce or type the text of a λ-calculus program.
//!
//! ```
//! let source = r"twice f x = f (f x); twice twice; twice == 2";
//! assert_eq!(rclc::normalise(source)?, ["λx x1. x (x (x (x x1)))", "true"]);
//! assert_eq!(rclc::reduce(r"(\x y. x) a b")?, ["b ⊙ a"]);
//! assert_eq!(rclc::infer(r"\x. x x")?, ["⊢ λx. x <x1,x2> x1 x2 : (a → b) ∩ a → b"]);
//! # Ok::<(), rclc::Error>(())
//! ```
//!
//! Each function gives a line for each query. The source may `import std`, but no file, and warnings are dropped.
//! For more than that, [`driver`] has every command of `rclc` as a function.

use std::time::{Duration, Instant};

pub use rclc_calculus as calculus;
pub use rclc_driver as driver;
use rclc_driver::commands::types::Written;
use rclc_driver::commands::{reduce, run, types};
pub use rclc_driver::{Error, ErrorKind, Form, Result};
use rclc_driver::{Input, Platform};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

/// Compiles `source` and computes the normal form of each query. This never returns if one has none and stays small.
pub fn normalise(source: &str) -> Result<Vec<String>> {
    normalise_with(source, &run::Options::default())
}

/// Like [`normalise`], with arguments, another print form, or limits.
///
/// ```
/// let mut options = rclc::driver::commands::run::Options::default();
/// options.budget.timeout = Some(std::time::Duration::from_millis(50));
/// let error = rclc::normalise_with(r"(\x. x x) (\x. x x)", &options).unwrap_err();
/// assert_eq!(error.kind, rclc::ErrorKind::Limit);
/// ```
pub fn normalise_with(source: &str, options: &run::Options) -> Result<Vec<String>> {
    let machine = Machine(Instant::now());
    let mut program = run::prepare(&Input::text(source), options, &machine)?;
    (0..program.queries()).map(|query| Ok(program.answer(query)?.text)).collect()
}

/// Reduces each query of `source` to its λ®-normal form by the paper's rules, within ten million steps.
pub fn reduce(source: &str) -> Result<Vec<String>> {
    let (machine, options) = (Machine(Instant::now()), reduce::Options::default());
    let mut program = Input::text(source).load(&machine)?.program;
    let reduced = program.queries.clone().into_iter().map(|query| {
        let result = reduce::query(&mut program, query.kind, &options, &machine, &mut std::io::sink()).result?;
        Ok(result.expect("only a trace stands in for the result"))
    });
    reduced.collect()
}

/// Infers an intersection type for each query of `source`: a judgement, or `not typeable: ` or `undecided: ` and why.
pub fn infer(source: &str) -> Result<Vec<String>> {
    let (machine, options) = (Machine(Instant::now()), types::Options::default());
    let program = Input::text(source).load(&machine)?.program;
    let verdicts = program.queries.iter().map(|query| match types::query(&program, query, &options, &machine)?.text {
        Written::Line(verdict) => Ok(verdict),
        Written::Details(details) => Ok(details.concat()),
    });
    verdicts.collect()
}

/// The clock and the memory of this machine, without its files.
struct Machine(Instant);

impl Platform for Machine {
    fn now(&self) -> Duration {
        self.0.elapsed()
    }

    fn memory(&self) -> u64 {
        rclc_runtime::default_memory()
    }
}
