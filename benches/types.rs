//! The cost of type inference: on a large derivation, as that doubles, and as a pass of the compiler.
//!
//! `cargo bench --bench types`. It needs GNU `time` for peak memory, and fails if a goal is missed.

use std::error::Error;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use rclc_types::{Options, Verdict, infer};

const RCLC: &str = env!("CARGO_BIN_EXE_rclc");

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The least wall time of some runs, in seconds.
fn seconds(runs: usize, arguments: &[&str]) -> Result<f64> {
    (0..runs).try_fold(f64::INFINITY, |least, _| {
        let start = Instant::now();
        let status = Command::new(RCLC).args(arguments).stdout(Stdio::null()).status()?;
        if status.success() { Ok(least.min(start.elapsed().as_secs_f64())) } else { Err(status.to_string().into()) }
    })
}

fn megabytes(arguments: &[&str]) -> Result<f64> {
    let output = Command::new("time").args(["-f", "%M", RCLC]).args(arguments).output();
    let output = output.map_err(|error| format!("cannot run GNU time: {error}"))?;
    Ok(String::from_utf8(output.stderr)?.trim().parse::<f64>()? / 1024.0)
}

fn judgements(source: &str) -> Result<f64> {
    let program = rclc_frontend::parse(source).map_err(|errors| errors[0].message.clone())?;
    match infer(&program, program.queries[0].terms(), Options::default()).verdict {
        Verdict::Typeable(typings) => Ok(typings[0].derivation().lines().len() as f64),
        _ => Err(format!("{source} got no type").into()),
    }
}

/// Whether `16 2 (\x. x) y` takes under 2 s and 500 MB, and a judgement costs about the same at every size.
fn derivations() -> Result<bool> {
    println!(
        "{:18}{:>12}{:>9}{:>8}{:>14}{:>17}",
        "term", "judgements", "seconds", "MB", "ns/judgement", "bytes/judgement"
    );
    let (mut met, mut first) = (true, None);
    for exponent in 15..=19 {
        let source = format!(r"{exponent} 2 (\x. x) y");
        let arguments = ["type", "-e", &source];
        let (count, time, memory) = (judgements(&source)?, seconds(3, &arguments)?, megabytes(&arguments)?);
        let (each_time, each_memory) = (time * 1e9 / count, memory * 1024.0 * 1024.0 / count);
        println!("{source:18}{count:>12}{time:>9.3}{memory:>8.0}{each_time:>14.0}{each_memory:>17.0}");
        let (first_time, first_memory) = *first.get_or_insert((each_time, each_memory));
        met &= each_time < 2.0 * first_time && each_memory < 2.0 * first_memory;
        met &= exponent != 16 || (time < 2.0 && memory < 500.0);
    }
    Ok(met)
}

/// Whether the type pass adds under 2 ms to a build, whatever the program does.
fn pass() -> Result<bool> {
    let programs = [
        ("small", r"2 (\x. x) y".to_owned()),
        ("fills the budget", "450".to_owned()),
        ("runs for long", "9 9 9 9".to_owned()),
        ("grows for ever", r"(\x. x x) (\y. y (\x. y x))".to_owned()),
        ("recursive", include_str!("programs/queens.lam").to_owned()),
        ("200 queries", "2 2\n".repeat(200)),
    ];
    println!("\n{:18}{:>12}{:>14}", "--emit ir", "ms", "of it, types");
    let mut met = true;
    for (name, source) in programs {
        let mut file = tempfile::Builder::new().suffix(".lam").tempfile()?;
        file.write_all(source.as_bytes())?;
        let arguments = ["--emit", "ir", file.path().to_str().ok_or("the temporary directory has an odd name")?];
        // In turns, so that both see the same load on the machine.
        let (mut with, mut without) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..100 {
            with = with.min(seconds(1, &arguments)? * 1e3);
            without = without.min(seconds(1, &[&arguments[..], &["--type-steps", "0"]].concat())? * 1e3);
        }
        println!("{name:18}{with:>12.2}{:>14.2}", with - without);
        met &= with - without < 2.0;
    }
    Ok(met)
}

fn main() -> Result<()> {
    if derivations()? & pass()? { Ok(()) } else { Err("a goal was missed".into()) }
}
