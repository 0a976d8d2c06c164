//! Native code in this process, for the commands that go on after a run.

use std::time::Duration;

use rclc_backend::{Capture, Code, Jit, Target};
use rclc_calculus::Program;
use rclc_ir::Passes;
use rclc_runtime::{Options, Stats, Stop, default_memory, parse_seconds, parse_size};

use crate::failure::{Exit, Failure, Outcome};

/// The limits of a native run.
#[derive(clap::Args, Clone, Copy, Default)]
pub struct Limits {
    /// Heap and stack together, such as 500M [default: three quarters of what the process may use]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_memory: Option<u64>,
    /// Wall time [default: none]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
}

impl Limits {
    /// The options of a run that has these limits. `only` picks one query, and `interrupt` lets Ctrl-C end it.
    pub fn options(self) -> Options<'static> {
        Options { max_memory: self.max_memory, timeout: self.timeout, ..Options::default() }
    }
}

/// Compiles `program` with every optimisation, for runs without input.
pub fn compile(program: &Program) -> Outcome<Jit> {
    let module = rclc_ir::compile(program, Passes::default());
    let options = rclc_backend::Options { takes_input: false, ..rclc_backend::Options::new(Target::Jit) };
    Ok(Jit::new(Code::new(module, &options)?)?)
}

/// What a run prints, without the last line end. The text may take an eighth of the memory limit.
pub fn answer(jit: &mut Jit, options: &Options) -> Result<String, Stop> {
    answer_with_stats(jit, options).map(|(text, _)| text)
}

pub fn answer_with_stats(jit: &mut Jit, options: &Options) -> Result<(String, Option<Stats>), Stop> {
    let limit = options.max_memory.unwrap_or_else(default_memory) / 8;
    let mut capture = Capture { limit: Some(limit as usize), ..Capture::default() };
    let stats = jit.run(options, &mut capture)?;
    capture.output.pop_if(|last| *last == b'\n');
    let lossy = |error: std::string::FromUtf8Error| String::from_utf8_lossy(error.as_bytes()).into();
    Ok((String::from_utf8(capture.output).unwrap_or_else(lossy), stats))
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        match stop.exit_code() {
            0 => Self::silent(Exit::Done),
            1 => Self::wrong(stop),
            _ => Self::limit(stop),
        }
    }
}
