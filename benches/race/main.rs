//! Races executables built by rclc against the same programs built by `ghc -O2`.
//!
//! `cargo bench --bench race [-- --runs N] [PROGRAM.lam…]`. It needs GHC and GNU time.
//! GHC gets the best of three nursery sizes. Times are whole-process medians of interleaved runs.

mod haskell;
#[path = "../support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

use crate::support::{Goals, NO_NUMERALS, RCLC, Result, geometric_mean, measure, medians, programs, stem, text, words};

/// The goals for the speed-up: in the geometric mean of each set, and on every program.
const MEAN: f64 = 10.0;
const WORST: f64 = 4.0;

#[derive(Parser)]
struct Args {
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..))]
    runs: u8,
    programs: Vec<PathBuf>,
}

fn main() -> Result<ExitCode> {
    let args = Args::parse_from(support::arguments());
    let sets = match args.programs.is_empty() {
        true => vec![programs("programs")?, programs("styles")?, programs("unseen")?],
        false => vec![args.programs],
    };
    let mut goals = Goals::default();
    for set in sets {
        println!("| program | GHC s | MiB | build s | rclc s | MiB | build s | speed-up |");
        println!("|---|--:|--:|--:|--:|--:|--:|--:|");
        let ratios = set.iter().map(|path| race(path, args.runs.into(), &mut goals)).collect::<Result<Vec<_>>>()?;
        let mean = geometric_mean(&ratios);
        println!("| geometric mean | | | | | | | {mean:.2} |\n");
        goals.check(mean >= MEAN, format!("a geometric mean of {MEAN}"));
    }
    Ok(goals.exit_code())
}

/// Prints the row of one program, and gives the speed-up.
fn race(path: &Path, runs: usize, goals: &mut Goals) -> Result<f64> {
    let folder = tempfile::tempdir()?;
    let [source, theirs, ours] = ["Main.hs", "Main", "program"].map(|name| text(&folder.path().join(name)));
    let program = rclc_frontend::parse(&std::fs::read_to_string(path)?).map_err(|errors| errors[0].message.clone())?;
    std::fs::write(&source, haskell::translate(program))?;
    let their_build = measure(&["ghc", "-v0", "-O2", "-rtsopts", &source], b"")?.seconds;
    let our_build = medians(&[words([RCLC, &text(path), NO_NUMERALS, "-o", &ours])], runs)?[0].seconds;
    let nurseries = ["-A1m", "-A32m", "-A1g"].map(|size| words([&theirs, "+RTS", size]));
    let tried = medians(&nurseries, 1)?.into_iter().zip(nurseries);
    let (_, best) = tried.min_by(|(a, _), (b, _)| a.seconds.total_cmp(&b.seconds)).ok_or("no nursery")?;
    let [ghc, rclc] = &medians(&[best, words([&ours, "--print", "size"])], runs)?[..] else { unreachable!() };
    let (name, ratio) = (stem(path), ghc.seconds / rclc.seconds);
    println!(
        "| {name} | {:.2} | {:.0} | {their_build:.2} | {:.3} | {:.0} | {our_build:.3} | {ratio:.2} |",
        ghc.seconds, ghc.mib, rclc.seconds, rclc.mib
    );
    goals.check(ghc.output == rclc.output, format!("{name} prints what the baseline does"));
    goals.check(ratio >= WORST, format!("{name} is {WORST} times as fast"));
    goals.check(rclc.mib <= ghc.mib.max(16.0), format!("{name} needs no more memory"));
    goals.check(10.0 * our_build <= their_build, format!("{name} builds in a tenth of the time"));
    Ok(ratio)
}
