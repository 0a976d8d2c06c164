//! Shows that ten times the work takes at most twelve times the time and the memory.
//!
//! `cargo bench --bench scaling`. It needs GNU time.

mod support;

use std::process::ExitCode;

use crate::support::{Goals, NO_NUMERALS, RCLC, Result, measure, medians, text, words};

const RUNS: usize = 5;
const MOST: f64 = 12.0;

/// Each does work in proportion to its argument, which is first the number given here.
const PROGRAMS: [(&str, &str, u64); 5] = [
    ("a deep normal form", r"\n. mul n 1000", 10_000),
    ("a stream", r"\n. scott-iszero (nth (mul n 1000) (repeat scott-zero))", 10_000),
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
    println!("| program | work | s | MiB | 10 × work, s | MiB | time | memory |\n|---|--:|--:|--:|--:|--:|--:|--:|");
    for (name, source, work) in PROGRAMS {
        let program = text(&folder.path().join("program"));
        measure(&[RCLC, "-e", &format!("import std; {source}"), NO_NUMERALS, "-o", &program], b"")?;
        let commands = [work, 10 * work].map(|work| words([&program, &work.to_string(), "--print", "size"]));
        let [short, long] = &medians(&commands, RUNS)?[..] else { unreachable!() };
        let (time, memory) = (long.seconds / short.seconds, long.mib / short.mib);
        let [short, long] = [short, long].map(|run| format!("{:.3} | {:.0}", run.seconds, run.mib));
        println!("| {name} | {work} | {short} | {long} | {time:.1} | {memory:.1} |");
        goals.check(time <= MOST, format!("{name} takes at most {MOST} times as long"));
        goals.check(memory <= MOST, format!("{name} takes at most {MOST} times the memory"));
    }
    Ok(goals.exit_code())
}
