//! Shows that a tiny program starts at once, and that ten times the work takes about ten times as long.
//!
//! `cargo bench --bench scaling`. It needs GNU time.

mod support;

use std::process::ExitCode;

use crate::support::{Goals, RCLC, Result, measure, medians, text, words};

const RUNS: usize = 5;

/// Each does work in proportion to its argument, which is first the number given here.
const PROGRAMS: [(&str, &str, u64); 4] = [
    ("a deep normal form", r"\n. mul n 1000", 10_000),
    ("a chain of thunks", r"\n. scott-iszero (nth (mul n 1000) (repeat scott-zero))", 1_000),
    ("a list in memory", r"\n. let xs = mul n 1000 (cons a) nil in pair (length (reverse xs)) (length xs)", 1_000),
    (
        "deep recursion",
        r"\n. foldr xor false (mul n 1000 (\t. cons true (cons false t)) nil) and (mul n 1000 not true)",
        1_000,
    ),
];

fn main() -> Result<ExitCode> {
    let (folder, mut goals) = (tempfile::tempdir()?, Goals::default());
    let [start, nothing] = &medians(&[words([RCLC, "run", "-e", "2 2"]), words(["true"])], 10 * RUNS)?[..] else {
        unreachable!()
    };
    println!("rclc run -e '2 2': {:.1} ms more than `true`\n", 1e3 * (start.seconds - nothing.seconds));
    println!("| program | work | s | 10 × work, s | ratio |\n|---|--:|--:|--:|--:|");
    for (name, source, work) in PROGRAMS {
        let program = text(&folder.path().join("program"));
        measure(&[RCLC, "-e", &format!("import std; {source}"), "-o", &program], b"")?;
        let commands = [work, 10 * work].map(|work| words([&program, &work.to_string(), "--print", "size"]));
        let [short, long] = &medians(&commands, RUNS)?[..] else { unreachable!() };
        let ratio = long.seconds / short.seconds;
        println!("| {name} | {work} | {:.3} | {:.3} | {ratio:.1} |", short.seconds, long.seconds);
        goals.check(ratio <= 15.0, format!("{name} takes about ten times as long"));
    }
    Ok(goals.exit_code())
}
