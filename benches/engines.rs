//! What `rclc run` costs beside an executable, printing beside counting, and the portable engine beside the baseline
//! of `race`.
//!
//! `cargo bench --bench engines [-- start|printing|portable]`. The last part needs GHC and GNU time.

#[path = "race/haskell.rs"]
mod haskell;
mod support;

use std::path::Path;
use std::process::ExitCode;

use crate::support::{
    Goals, NO_NUMERALS, RCLC, Result, geometric_mean, measure, medians, programs, seconds, stem, text, words,
};

const FORMS: [&str; 4] = ["size", "term", "debruijn", "blc"];

fn main() -> Result<ExitCode> {
    let (only, mut goals) = (support::arguments().nth(1), Goals::default());
    if only.as_ref().is_some_and(|part| !["start", "printing", "portable"].contains(&&**part)) {
        return Err("the parts are start, printing and portable".into());
    }
    let wants = |part: &str| only.as_ref().is_none_or(|only| only == part);
    if wants("start") {
        start(&mut goals)?;
    }
    if wants("printing") {
        println!("\n| program | size s | term | debruijn | blc |\n|---|--:|--:|--:|--:|");
        for path in programs("programs")?.iter().filter(|path| ["church-nat", "church-tree"].contains(&&*stem(path))) {
            printing(path, &mut goals)?;
        }
    }
    if wants("portable") {
        println!("\n| program | GHC s | portable s | ratio |\n|---|--:|--:|--:|");
        let ratios = programs("programs")?.iter().map(|path| portable(path, &mut goals)).collect::<Result<Vec<_>>>()?;
        println!("| geometric mean | | | {:.2} |", geometric_mean(&ratios));
    }
    Ok(goals.exit_code())
}

/// Prints the time of `rclc run` on a small term over that of its executable.
fn start(goals: &mut Goals) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let program = text(&folder.path().join("program"));
    measure(&[RCLC, "-e", "2 2", "-o", &program], b"")?;
    let [built, run] = seconds([vec![&program], vec![RCLC, "run", "-e", "2 2"]], 501)?;
    println!("| term | executable ms | rclc run ms | ratio |\n|---|--:|--:|--:|");
    println!("| `2 2` | {:.2} | {:.2} | {:.2} |", 1e3 * built, 1e3 * run, run / built);
    goals.check(run <= 3.0 * built, "`rclc run -e '2 2'` takes at most 3 times the time of its executable");
    Ok(())
}

/// Prints the time of each form over that of `size`.
fn printing(path: &Path, goals: &mut Goals) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let program = text(&folder.path().join("program"));
    measure(&[RCLC, &text(path), NO_NUMERALS, "-o", &program], b"")?;
    let [size, others @ ..] = seconds(FORMS.map(|form| vec![&program, "--print", form]), 7)?;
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
    let mut commands = vec![words([RCLC, "run", &text(path), NO_NUMERALS, "--engine", "portable", "--print", "size"])];
    commands.extend(["-A1m", "-A32m", "-A1g"].map(|size| words([&theirs, "+RTS", size])));
    let runs = medians(&commands, 1)?;
    let (ours, ghc) = (&runs[0], runs[1..].iter().map(|run| run.seconds).fold(f64::MAX, f64::min));
    let (name, ratio) = (stem(path), ours.seconds / ghc);
    println!("| {name} | {ghc:.2} | {:.2} | {ratio:.2} |", ours.seconds);
    goals.check(ours.output == runs[1].output, format!("{name} prints what the baseline does"));
    goals.check(ratio <= 3.0, format!("{name} takes at most 3 times the time of GHC"));
    Ok(ratio)
}
