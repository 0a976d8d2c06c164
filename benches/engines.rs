//! What printing costs beside counting, and the portable engine beside the baseline of `race`.
//!
//! `cargo bench --bench engines [-- printing|portable]`. The second part needs GHC and GNU time.

#[path = "race/haskell.rs"]
mod haskell;
mod support;

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

use crate::support::{Goals, RCLC, Result, geometric_mean, measure, medians, programs, stem, text, words};

const FORMS: [&str; 4] = ["size", "term", "debruijn", "blc"];

fn main() -> Result<ExitCode> {
    let (only, mut goals) = (support::arguments().nth(1), Goals::default());
    if only.as_deref() != Some("portable") {
        println!("| program | size s | term | debruijn | blc |\n|---|--:|--:|--:|--:|");
        for path in programs("programs")?.iter().filter(|path| ["church-nat", "church-tree"].contains(&&*stem(path))) {
            printing(path, &mut goals)?;
        }
    }
    if only.as_deref() != Some("printing") {
        println!("\n| program | GHC s | portable s | ratio |\n|---|--:|--:|--:|");
        let ratios = programs("programs")?.iter().map(|path| portable(path, &mut goals)).collect::<Result<Vec<_>>>()?;
        println!("| geometric mean | | | {:.2} |", geometric_mean(&ratios));
    }
    Ok(goals.exit_code())
}

/// Prints the time of each form over that of `size`. The output is discarded, so that no reader is timed.
fn printing(path: &Path, goals: &mut Goals) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let program = text(&folder.path().join("program"));
    measure(&[RCLC, &text(path), "-o", &program], b"")?;
    let mut times = FORMS.map(|_| Vec::new());
    for index in (0..7).flat_map(|_| 0..FORMS.len()) {
        let start = Instant::now();
        if !Command::new(&program).args(["--print", FORMS[index]]).stdout(Stdio::null()).status()?.success() {
            return Err(format!("{} fails with --print {}", stem(path), FORMS[index]).into());
        }
        times[index].push(start.elapsed());
    }
    let [size, others @ ..] = times.map(|mut times| times.select_nth_unstable(3).1.as_secs_f64());
    let [term, de_bruijn, blc] = others.map(|seconds| seconds / size);
    println!("| {} | {size:.3} | {term:.2} | {de_bruijn:.2} | {blc:.2} |", stem(path));
    goals.check(term.max(de_bruijn).max(blc) <= 1.5, format!("{} prints in 1.5 times the time of size", stem(path)));
    Ok(())
}

/// Prints and gives the time of the portable engine over that of GHC with its best nursery.
fn portable(path: &Path, goals: &mut Goals) -> Result<f64> {
    let folder = tempfile::tempdir()?;
    let [source, theirs] = ["Main.hs", "Main"].map(|name| text(&folder.path().join(name)));
    let program = rclc_frontend::parse(&std::fs::read_to_string(path)?).map_err(|errors| errors[0].message.clone())?;
    std::fs::write(&source, haskell::translate(program))?;
    measure(&["ghc", "-v0", "-O2", "-rtsopts", &source], b"")?;
    let mut commands = vec![words([RCLC, "run", &text(path), "--engine", "portable", "--print", "size"])];
    commands.extend(["-A1m", "-A32m", "-A1g"].map(|size| words([&theirs, "+RTS", size])));
    let runs = medians(&commands, 1)?;
    let (ours, ghc) = (&runs[0], runs[1..].iter().map(|run| run.seconds).fold(f64::MAX, f64::min));
    let (name, ratio) = (stem(path), ours.seconds / ghc);
    println!("| {name} | {ghc:.2} | {:.2} | {ratio:.2} |", ours.seconds);
    goals.check(ours.output == runs[1].output, format!("{name} prints what the baseline does"));
    goals.check(ratio <= 3.0, format!("{name} takes at most 3 times the time of GHC"));
    Ok(ratio)
}
