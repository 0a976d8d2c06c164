//! Shows that time grows in proportion to nesting: each command on each shape of source, at two sizes.
//!
//! `cargo bench --bench nesting [-- SMALL LARGE SHAPE…]`. The sizes are 20,000 and 200,000 unless given.
//! It fails if a command does, or if time grows more than twice as fast as the size.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

/// A name, and the source of a given depth.
type Shape = (&'static str, fn(usize) -> String);

const SHAPES: [Shape; 4] = [
    ("arguments", |n| format!(r"\f x. {}x{}", "f (".repeat(n), ")".repeat(n))),
    ("applications", |n| format!(r"\f x. f{}", " x".repeat(n))),
    ("binders", |n| (0..n).map(|i| format!(r"\x{i}. ")).collect::<String>() + "x0"),
    ("definitions", chain),
];

/// The arguments that come before the source, which is standard input.
const COMMANDS: [&[&str]; 13] = [
    &["--emit", "lambda"],
    &["--emit", "rc"],
    &["--emit", "blc"],
    &["--emit", "dot"],
    &["--emit", "svg"],
    &["--emit", "ir"],
    &["-o", "program"],
    &["run"],
    &["run", "-O0"],
    &["reduce"],
    &["compare"],
    &["type"],
    &["repl"],
];

/// Shapes with many redexes, in which a step has to find a place far from the last one.
const REDUCIBLE: [Shape; 5] = [
    ("parameters", |n| {
        format!(r"({}f{}){}", each(n, |i| format!(r"\x{i}. ")), each(n, |i| format!(" x{i}")), r" (\y. y)".repeat(n))
    }),
    ("functions", |n| {
        let body = each(n, |i| format!(r"x{i} (\y. y (")) + "a" + &"))".repeat(n);
        format!(r"({}{body}){}", each(n, |i| format!(r"\x{i}. ")), r" (\y. y)".repeat(n))
    }),
    ("lets", |n| format!("let x0 = a; {}in x{n}", each(n, |i| format!(r"x{} = \k. k x{i}; ", i + 1)))),
    ("successors", |n| format!(r"{n} (\n f x. f (n f x)) 0")),
    ("erasures", |n| {
        each(n, |i| format!("x{i} <a{i},x{}> ", i + 1)) + &each(n, |i| format!("a{i} <> ")) + &format!("x{n}")
    }),
];

const STRATEGIES: [&[&str]; 6] = [
    &["reduce", "--strategy=normal"],
    &["reduce", "--strategy=applicative"],
    &["reduce", "--strategy=random"],
    &["reduce", "--strategy=normal", "--calculus=lambda"],
    &["reduce", "--strategy=applicative", "--calculus=lambda"],
    &["reduce", "--strategy=random", "--calculus=lambda"],
];

fn each(n: usize, piece: impl Fn(usize) -> String) -> String {
    (0..n).map(piece).collect()
}

/// Each definition uses the one before it.
fn chain(n: usize) -> String {
    let mut source = String::from("d0 = \\x. x\n");
    (1..=n).for_each(|i| writeln!(source, "d{i} = \\k. k d{}", i - 1).unwrap());
    source + &format!("d{n}\n")
}

/// The least wall time in seconds, of three runs or of one that is long. Otherwise how the command failed.
fn time(directory: &Path, arguments: &[&str], file: &str) -> Result<f64, String> {
    let mut least = f64::INFINITY;
    for _ in 0..3 {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rclc"));
        command.current_dir(directory).args(arguments).arg("-");
        command.stdin(fs::File::open(directory.join(file)).unwrap()).stdout(Stdio::null());
        let start = Instant::now();
        let output = command.output().unwrap();
        least = least.min(start.elapsed().as_secs_f64());
        // The prompt reports a failure and still exits with 0.
        if !output.status.success() || !output.stderr.is_empty() {
            let complaint = String::from_utf8_lossy(&output.stderr);
            return Err(format!("{}: {}", output.status, complaint.lines().next().unwrap_or_default()));
        }
        if least > 1.0 {
            break;
        }
    }
    Ok(least)
}

fn main() -> ExitCode {
    let sizes: Vec<usize> = std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    let [small, large] = sizes.try_into().unwrap_or([20_000, 200_000]);
    let named = |shape: &&str| std::env::args().any(|argument| argument == *shape);
    let chosen: Vec<&str> = SHAPES.iter().chain(&REDUCIBLE).map(|&(shape, _)| shape).filter(named).collect();
    let directory = tempfile::tempdir().unwrap();
    let mut status = ExitCode::SUCCESS;
    println!("{:14}{:50}{small:>10}{large:>10}{:>8}", "shape", "command", "ratio");
    let rows = SHAPES.map(|shape| (shape, &COMMANDS[..])).into_iter().chain(REDUCIBLE.map(|it| (it, &STRATEGIES[..])));
    for ((shape, source), commands) in rows.filter(|((shape, _), _)| chosen.is_empty() || chosen.contains(shape)) {
        fs::write(directory.path().join("small.lam"), source(small)).unwrap();
        fs::write(directory.path().join("large.lam"), source(large)).unwrap();
        for arguments in commands {
            let (row, good) = match ["small.lam", "large.lam"].map(|file| time(directory.path(), arguments, file)) {
                [Ok(short), Ok(long)] => {
                    let row = format!("{short:>9.3}s{long:>9.3}s{:>8.1}", long / short);
                    (row, long / short <= 2.0 * large as f64 / small as f64)
                }
                [Err(failure), _] | [_, Err(failure)] => (failure, false),
            };
            println!("{shape:14}{:50}{row}{}", arguments.join(" "), if good { "" } else { "  MISSED" });
            if !good {
                status = ExitCode::FAILURE;
            }
        }
    }
    status
}
