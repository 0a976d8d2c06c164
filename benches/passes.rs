//! What each pass is worth: the instructions that a program runs without it, as a multiple of those with it.
//!
//! `cargo bench --bench passes [-- PROGRAM.lam…]`. It needs Valgrind and GNU time. As in the race, the pass
//! `numerals` is left out of every build.

mod support;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use rclc_ir::Optimisation;

use crate::support::{Goals, NO_NUMERALS, RCLC, Result, arguments, geometric_mean, measure, stem, text};

/// Valgrind is slow, so these are programs that end soon.
const PROGRAMS: [&str; 10] = [
    "programs/church-sub",
    "programs/queens",
    "programs/scott-arith",
    "programs/ski",
    "programs/tak",
    "small/inline-lists",
    "small/look-up",
    "small/stream",
    "styles/normaliser",
    "styles/state-monad",
];
/// A pass has to save this much on some program.
const LEAST: f64 = 1.01;

fn main() -> Result<ExitCode> {
    let mut paths: Vec<_> = arguments().skip(1).map(PathBuf::from).collect();
    if paths.is_empty() {
        paths.extend(PROGRAMS.map(|name| Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("benches/{name}.lam"))));
    }
    let with_all = paths.iter().map(|path| count(path, "-O2")).collect::<Result<Vec<_>>>()?;
    let flags = Optimisation::all().map(|pass| format!("--without={}", pass.name())).filter(|flag| flag != NO_NUMERALS);
    let mut goals = Goals::default();
    println!("| flag | geometric mean | most |\n|---|--:|---|");
    for flag in flags.chain(["-O0".into()]) {
        let mut ratios = Vec::new();
        for (path, (fewest, expected)) in paths.iter().zip(&with_all) {
            let (instructions, output) = count(path, &flag)?;
            goals.check(output == *expected, format!("{flag} keeps the result of {}", stem(path)));
            ratios.push(instructions / fewest);
        }
        let (most, path) = ratios.iter().zip(&paths).max_by(|a, b| a.0.total_cmp(b.0)).ok_or("no programs")?;
        println!("| `{flag}` | {:.2} | {most:.2}, {} |", geometric_mean(&ratios), stem(path));
        goals.check(*most >= LEAST, format!("{flag} costs some program a hundredth"));
    }
    Ok(goals.exit_code())
}

/// The instructions and the output of the program at `path`, built with `flag`.
fn count(path: &Path, flag: &str) -> Result<(f64, Vec<u8>)> {
    let folder = tempfile::tempdir()?;
    let [program, counts, log] = ["program", "counts", "log"].map(|name| text(&folder.path().join(name)));
    measure(&[RCLC, &text(path), NO_NUMERALS, flag, "-o", &program], b"")?;
    // Even with `-q`, Valgrind warns of caches that it would not simulate.
    let (out, log) = (format!("--cachegrind-out-file={counts}"), format!("--log-file={log}"));
    let valgrind = ["valgrind", "--tool=cachegrind", "--cache-sim=no", &out, &log];
    let run = measure(&[&valgrind[..], &[&program, "--print", "size", "--max-memory", "4G"]].concat(), b"")?;
    let counts = std::fs::read_to_string(counts)?;
    let total = counts.lines().find_map(|line| line.strip_prefix("summary: ")).ok_or("Valgrind gave no summary")?;
    Ok((total.trim().parse()?, run.output))
}
