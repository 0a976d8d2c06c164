//! Compiles a source once for each engine, and runs its queries one at a time.

use std::time::Duration;

use rclc_ir::{Imported, Linear, Passes};
use rclc_portable::{Mode, Program};
use rclc_runtime::{Printer, RunError, RunOptions, Stats};

use crate::common::Text;

pub type Answer = Result<String, RunError>;

pub fn without_the_pass(passes: Passes) -> Passes {
    passes.except("numerals".parse().unwrap())
}

pub fn compile(source: &str, passes: Passes) -> Linear {
    let program = rclc_frontend::parse(source).unwrap_or_else(|errors| panic!("{errors:?} in {source}"));
    Imported::new(&program).into_linear(passes, &mut |_, _| {})
}

fn answer(
    query: usize,
    printer: Printer,
    timeout: Duration,
    run: impl FnOnce(&RunOptions, &mut Text) -> Result<Option<Stats>, RunError>,
) -> Answer {
    let (mut options, mut text) = (RunOptions::default(), Text::up_to(1 << 16));
    (options.only, options.printer) = (Some(query), printer);
    (options.max_memory, options.timeout) = (Some(1 << 26), Some(timeout));
    let stats = run(&options, &mut text)?;
    assert_eq!(stats.map(|stats| stats.leaked), Some(0), "query {query}");
    Ok(String::from_utf8(text.bytes).unwrap().trim_end().into())
}

pub struct Portable(Program);

impl Portable {
    pub fn new(module: Linear) -> Self {
        Self(Program::new(module, Mode::Checking).unwrap())
    }

    /// The run may ask for the time so often, which does not depend on the machine.
    pub fn answer(&self, query: usize, printer: Printer, looks: u64) -> Answer {
        let mut clock = (0..).map(Duration::from_secs);
        answer(query, printer, Duration::from_secs(looks), |options, text| {
            self.0.answer(options, text, &mut || clock.next().unwrap())
        })
    }
}

/// Every engine of this build.
pub struct Engines {
    pub portable: Portable,
    #[cfg(feature = "native")]
    native: rclc_backend::Jit,
}

impl Engines {
    pub fn new(module: Linear) -> Self {
        #[cfg(feature = "native")]
        let native = {
            use rclc_backend::{Code, Jit, Options, Target};
            let options = Options { counting: true, ..Options::new(Target::Jit) };
            Jit::new(Code::new(module.clone(), &options).unwrap()).unwrap()
        };
        Self {
            portable: Portable::new(module),
            #[cfg(feature = "native")]
            native,
        }
    }

    #[track_caller]
    pub fn check(&mut self, query: usize, printer: Printer, known: &Answer, context: &str) {
        assert_eq!(&self.portable.answer(query, printer, 2_000), known, "portable, {printer:?}: {context}");
        #[cfg(feature = "native")]
        {
            let found = answer(query, printer, Duration::from_secs(60), |it, text| self.native.answer(it, text));
            assert_eq!(&found, known, "native, {printer:?}: {context}");
        }
    }
}
