//! What the benchmarks share: timing a process, building a program, and keeping score of the goals.

#![allow(dead_code, reason = "each benchmark uses a part of this")]

use std::ffi::OsStr;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub const RCLC: &str = env!("CARGO_BIN_EXE_rclc");

/// For a benchmark of evaluation, whose work arithmetic would skip.
pub const NO_NUMERALS: &str = "--without=numerals";

/// One run of a process.
#[derive(Clone)]
pub struct Run {
    pub seconds: f64,
    /// Its peak resident memory.
    pub mib: f64,
    pub output: Vec<u8>,
}

/// Runs `words` on `input` to its end, which must be a success.
pub fn measure(words: &[impl AsRef<OsStr>], input: &[u8]) -> Result<Run> {
    measure_head(words, input, u64::MAX)
}

/// Like `measure`, but closes the output after `most` bytes.
pub fn measure_head(words: &[impl AsRef<OsStr>], input: &[u8], most: u64) -> Result<Run> {
    // GNU time forks from a small process. A child of this one would start with our peak as its own.
    let report = tempfile::NamedTempFile::new()?;
    let mut command = Command::new("time");
    command.args(["-f", "%M", "-o"]).arg(report.path()).args(words).stdin(Stdio::piped()).stdout(Stdio::piped());
    let start = Instant::now();
    let mut child = command.spawn().map_err(|error| format!("cannot start GNU time: {error}"))?;
    let (mut stdin, stdout) = child.stdin.take().zip(child.stdout.take()).ok_or("no pipes")?;
    let mut output = Vec::new();
    std::thread::scope(|scope| {
        // The process may end without reading its input.
        scope.spawn(move || stdin.write_all(input).ok());
        stdout.take(most).read_to_end(&mut output)
    })?;
    let (status, seconds) = (child.wait()?, start.elapsed().as_secs_f64());
    if !status.success() {
        return Err(format!("{command:?} failed: {status}").into());
    }
    Ok(Run { seconds, mib: std::fs::read_to_string(report.path())?.trim().parse::<f64>()? / 1024.0, output })
}

/// The run of median time of each command. They take turns, so that noise falls on all alike.
pub fn medians(commands: &[Vec<String>], rounds: usize) -> Result<Vec<Run>> {
    let mut runs = vec![Vec::new(); commands.len()];
    for (command, index) in (0..rounds).flat_map(|_| commands.iter().zip(0..)) {
        runs[index].push(measure(command, b"")?);
    }
    let median = |mut runs: Vec<Run>| {
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        runs.swap_remove(runs.len() / 2)
    };
    Ok(runs.into_iter().map(median).collect())
}

/// The median seconds of each command. They take turns, and their output is discarded, so that no reader is timed.
pub fn seconds<const N: usize>(commands: [Vec<&str>; N], rounds: usize) -> Result<[f64; N]> {
    let mut times = [const { Vec::new() }; N];
    for (words, index) in (0..rounds).flat_map(|_| commands.iter().zip(0..)) {
        let start = Instant::now();
        let mut command = Command::new(words[0]);
        if !command.args(&words[1..]).stdout(Stdio::null()).stderr(Stdio::null()).status()?.success() {
            return Err(format!("{command:?} fails").into());
        }
        times[index].push(start.elapsed());
    }
    Ok(times.map(|mut times| times.select_nth_unstable(rounds / 2).1.as_secs_f64()))
}

pub fn words<const N: usize>(words: [&str; N]) -> Vec<String> {
    words.map(String::from).into()
}

pub fn text(path: &Path) -> String {
    path.display().to_string()
}

/// The programs in a folder of `benches/`.
pub fn programs(folder: &str) -> Result<Vec<PathBuf>> {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches").join(folder).read_dir()?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "lam"));
    paths.sort();
    Ok(paths)
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}

/// The command line, without the flag that cargo adds.
pub fn arguments() -> impl Iterator<Item = String> {
    std::env::args().filter(|argument| argument != "--bench")
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

/// Whether any goal was missed.
#[derive(Default)]
pub struct Goals {
    missed: bool,
}

impl Goals {
    pub fn check(&mut self, met: bool, goal: impl std::fmt::Display) {
        if !met {
            println!("MISSED: {goal}");
            self.missed = true;
        }
    }

    pub fn exit_code(&self) -> ExitCode {
        if self.missed { ExitCode::FAILURE } else { ExitCode::SUCCESS }
    }
}
