//! Times arithmetic on numerals, and races it against the same algorithms in CPython.
//!
//! `cargo bench --bench numerals`. It needs `python3`. Each time is that of a whole process.

mod support;

use std::process::ExitCode;

use crate::support::{Goals, RCLC, Result, measure, programs, seconds, stem, text};

const ROUNDS: usize = 21;

fn main() -> Result<ExitCode> {
    let (folder, mut goals) = (tempfile::tempdir()?, Goals::default());
    let program = text(&folder.path().join("program"));
    // What is on the PATH may be a slow script that starts the interpreter.
    let python = String::from_utf8(measure(&["python3", "-c", "import sys; print(sys.executable)"], b"")?.output)?;
    println!("| program | `rclc run` ms | executable ms | CPython ms |\n|---|--:|--:|--:|");
    for path in programs("numerals")? {
        let (name, source, script) = (stem(&path), text(&path), path.with_extension("py"));
        measure(&[RCLC, &source, "-o", &program], b"")?;
        let (run, built) = (vec![RCLC, "run", &source, "--print", "nat"], vec![&program, "--print", "nat"]);
        let (run, built, theirs) = if script.exists() {
            let script = text(&script);
            // Without its site packages it starts sooner.
            let python = vec![python.trim_end(), "-I", "-S", &script];
            let is_same = measure(&python, b"")?.output == measure(&run, b"")?.output;
            goals.check(is_same, format!("{name} prints what CPython does"));
            let [run, built, theirs] = seconds([run, built, python], ROUNDS)?;
            goals.check(built < theirs, format!("{name} is faster than CPython"));
            goals.check(run < theirs, format!("{name} is faster than CPython, compiling included"));
            (run, built, format!("{:.1}", 1e3 * theirs))
        } else {
            let [run, built] = seconds([run, built], ROUNDS)?;
            (run, built, String::new())
        };
        println!("| {name} | {:.1} | {:.1} | {theirs} |", 1e3 * run, 1e3 * built);
        goals.check(run < 1.0, format!("{name} answers within a second, compiling included"));
    }
    Ok(goals.exit_code())
}
