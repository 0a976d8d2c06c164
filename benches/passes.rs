//! What each pass is worth: the time of the nine programs without it, as a multiple of their time with it.
//!
//! `cargo bench --bench passes`. It needs GNU time.

mod support;

use rclc_ir::Pass;

use crate::support::{RCLC, Result, geometric_mean, measure, medians, programs, stem, text, words};

const RUNS: usize = 3;

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let flags: Vec<_> = Pass::ALL.iter().map(|(_, name)| format!("--without={name}")).chain(["-O0".into()]).collect();
    let mut slowdowns = vec![Vec::new(); flags.len()];
    let paths = programs("programs")?;
    for path in &paths {
        let build = |flag: &str| {
            let program = text(&folder.path().join(flag));
            measure(&[RCLC, &text(path), flag, "-o", &program], b"").map(|_| words([&program, "--print", "size"]))
        };
        let commands = ["-O2"].into_iter().chain(flags.iter().map(String::as_str)).map(build);
        let runs = medians(&commands.collect::<Result<Vec<_>>>()?, RUNS)?;
        if runs.iter().any(|run| run.output != runs[0].output) {
            return Err(format!("a pass changes the result of {}", path.display()).into());
        }
        slowdowns.iter_mut().zip(&runs[1..]).for_each(|(row, run)| row.push(run.seconds / runs[0].seconds));
    }
    println!("| flag | geometric mean | most |\n|---|--:|---|");
    for (flag, row) in flags.iter().zip(slowdowns) {
        let (most, path) = row.iter().zip(&paths).max_by(|a, b| a.0.total_cmp(b.0)).ok_or("no programs")?;
        println!("| `{flag}` | {:.2} | {most:.2}, {} |", geometric_mean(&row), stem(path));
    }
    Ok(())
}
