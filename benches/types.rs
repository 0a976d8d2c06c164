//! The cost of type inference: on a large derivation and a large source, as those double, and as a pass of the compiler.
//!
//! `cargo bench --bench types`. It needs GNU `time` for peak memory, and fails if a goal is missed.

use std::error::Error;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use rclc_types::{Request, System, Verdict, decide};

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
    match decide(&program, program.queries[0].terms(), Request::new(System::Sound)).verdict {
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

/// The least wall times of two commands, in milliseconds. They run in turns, so that both see the same load.
fn side_by_side(runs: usize, commands: [&[&str]; 2]) -> Result<[f64; 2]> {
    (0..runs).try_fold([f64::INFINITY; 2], |[first, second], _| {
        Ok([first.min(seconds(1, commands[0])? * 1e3), second.min(seconds(1, commands[1])? * 1e3)])
    })
}

fn saved(source: &str) -> Result<tempfile::TempPath> {
    let mut file = tempfile::Builder::new().suffix(".lam").tempfile()?;
    file.write_all(source.as_bytes())?;
    Ok(file.into_temp_path())
}

fn name(file: &tempfile::TempPath) -> Result<&str> {
    Ok(file.to_str().ok_or("the temporary directory has an odd name")?)
}

/// Whether a uniform certificate of a huge computation takes under twice as long as that of a variable.
fn certificates() -> Result<bool> {
    println!("\n{:62}{:>8}{:>8}", "--forall N, query", "ms", "`y`");
    let mut met = true;
    for (count, query) in [
        ("0", "9 9 9 9"),
        ("0", "pow (mul 1000 1000) (add 7 1000000)"),
        ("2", r"\m n. iszero n 1 (pow (add m (pred n)) (pow n (mul m m)))"),
    ] {
        let source = format!("import std; {query}");
        let commands = [&["type", "--forall", count, "-e", &source][..], &["type", "-e", "import std; y"]];
        let [time, least] = side_by_side(50, commands)?;
        println!("{count}  {query:59}{time:>8.2}{least:>8.2}");
        met &= time < 2.0 * least;
    }
    Ok(met)
}

/// Whether the time and the text of a uniform derivation follow the source, in which each definition doubles the
/// computation: eight times the definitions may cost twice as much for each.
fn sources() -> Result<bool> {
    println!("\n{:18}{:>9}{:>15}{:>18}", "definitions", "seconds", "µs/definition", "bytes/definition");
    let (mut met, mut first) = (true, None);
    for count in [10_000, 20_000, 40_000, 80_000] {
        let definitions: String = (0..count).map(|n| format!("d{} n = d{n} (d{n} n)\n", n + 1)).collect();
        let file = saved(&format!("d0 n f x = f (n f x)\n{definitions}d{count} 0"))?;
        let arguments = ["type", "--rules", "uniform", "--derivation", name(&file)?];
        let (time, bytes) = (seconds(3, &arguments)?, Command::new(RCLC).args(arguments).output()?.stdout.len());
        let [each_time, each_text] = [time * 1e6, bytes as f64].map(|total| total / f64::from(count));
        println!("{count:<18}{time:>9.3}{each_time:>15.1}{each_text:>18.0}");
        let (first_time, first_text) = *first.get_or_insert((each_time, each_text));
        met &= each_time < 2.0 * first_time && each_text < 2.0 * first_text;
    }
    Ok(met)
}

/// Whether the type pass adds under 2 ms to `--emit ir`, whatever the program does.
fn pass() -> Result<bool> {
    let programs = [
        ("small", r"2 (\x. x) y".to_owned()),
        ("unifies", "9 9 9 9".to_owned()),
        ("runs for long", r"9 9 9 9 (\x. x x) (\x. x)".to_owned()),
        ("grows for ever", r"(\x. x x) (\y. y (\x. y x))".to_owned()),
        ("recursive", include_str!("programs/queens.lam").to_owned()),
        ("200 queries", "2 2\n".repeat(200)),
    ];
    println!("\n{:18}{:>12}{:>14}", "--emit ir", "ms", "of it, types");
    let mut met = true;
    for (label, source) in programs {
        let file = saved(&source)?;
        let arguments = ["--emit", "ir", name(&file)?];
        let [with, without] = side_by_side(100, [&arguments, &[&arguments[..], &["--type-steps", "0"]].concat()])?;
        println!("{label:18}{with:>12.2}{:>14.2}", with - without);
        met &= with - without < 2.0;
    }
    Ok(met)
}

fn main() -> Result<()> {
    if derivations()? & certificates()? & sources()? & pass()? { Ok(()) } else { Err("a goal was missed".into()) }
}
