//! Other people's programs in binary lambda calculus, checked and raced against Tromp's machine.
//!
//! `cargo bench --bench blc -- [--ait DIR] [--lambdalisp DIR] [--lambda-8cc DIR] [--uni EXE] [--blc EXE]`. A part that
//! lacks its flag is skipped, and then the run does not pass. It needs GNU time, and for lambda-8cc `unzip` and `sha256sum`.
//! Tromp's machine takes minutes on lambda-8cc.

mod support;

use std::cmp::Ordering::{Equal, Greater, Less};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::Parser;

use crate::support::{Goals, RCLC, Result, Run, measure, measure_head, text};

/// Of what lambda-8cc makes of its `examples/hello.c`.
const HELLO_SHA256: &str = "253a4bbc68f0e32cff2cddaa44fcd15ab148122ff366d7c939176b1dbb6d2e0c";

#[derive(Parser)]
struct Args {
    /// A checkout of tromp/AIT
    #[arg(long)]
    ait: Option<PathBuf>,
    /// A checkout of woodrush/lambdalisp
    #[arg(long)]
    lambdalisp: Option<PathBuf>,
    /// A checkout of woodrush/lambda-8cc
    #[arg(long)]
    lambda_8cc: Option<PathBuf>,
    /// An executable made from uni.c of tromp/AIT
    #[arg(long)]
    uni: Option<PathBuf>,
    /// An executable made from Main.lhs of tromp/AIT
    #[arg(long)]
    blc: Option<PathBuf>,
}

struct Bench {
    uni: Option<PathBuf>,
    blc: Option<PathBuf>,
    folder: tempfile::TempDir,
    goals: Goals,
}

fn main() -> Result<ExitCode> {
    let args = Args::parse_from(support::arguments());
    let mut bench = Bench { uni: args.uni, blc: args.blc, folder: tempfile::tempdir()?, goals: Goals::default() };
    type Part = fn(&mut Bench, &Path) -> Result<()>;
    let parts: [(_, _, Part); 3] = [
        ("--ait", args.ait, Bench::ait),
        ("--lambdalisp", args.lambdalisp, Bench::lambdalisp),
        ("--lambda-8cc", args.lambda_8cc, Bench::lambda_8cc),
    ];
    for (flag, checkout, part) in parts {
        match checkout {
            Some(checkout) => part(&mut bench, &checkout)?,
            None => bench.skip(flag),
        }
    }
    Ok(bench.goals.exit_code())
}

fn files(folder: &Path, extension: &str, found: &mut Vec<PathBuf>) -> Result<()> {
    for entry in folder.read_dir()? {
        match entry?.path() {
            path if path.is_dir() => files(&path, extension, found)?,
            path => found.extend((path.extension() == Some(extension.as_ref())).then_some(path)),
        }
    }
    Ok(())
}

fn show(what: &str, run: &Run) {
    println!("{what:46}{:8.2} s{:7.0} MiB", run.seconds, run.mib);
}

/// The normal form of a source with indices, if it is short and comes soon.
fn normal_form(source: &str) -> Option<Vec<u8>> {
    let run = |form| {
        let words = ["run", source, "--print", form, "--timeout", "1", "--max-memory", "200M"];
        Command::new(RCLC)
            .args(words)
            .output()
            .ok()
            .filter(|output| output.status.success())
            .map(|output| output.stdout)
    };
    let size: u64 = str::from_utf8(&run("size")?).ok()?.trim().parse().ok()?;
    if size < 100_000 { run("debruijn") } else { None }
}

impl Bench {
    fn skip(&mut self, flag: &str) {
        self.goals.check(false, format!("a part was skipped, since there is no {flag}"));
    }

    /// The bits of each source as written out, minimised, and from Tromp's optimiser.
    fn sizes(&mut self, checkout: &Path, sources: &[PathBuf]) -> Result<()> {
        let Some(blc) = self.blc.as_deref().map(text) else {
            self.skip("--blc");
            return Ok(());
        };
        let short = text(&self.folder.path().join("short.blc"));
        let (mut totals, mut orders, mut compared) = ([0; 3], Vec::new(), 0);
        println!("{:46}{:>10}{:>10}{:>10}", "bits", "plain", "minimised", "AIT's blc");
        for path in sources {
            let source = text(path);
            let plain = measure(&[RCLC, &source, "--emit", "blc"], b"")?.output.trim_ascii().len();
            measure(&[RCLC, &source, "--emit", "blc", "--minimise", "-o", &short], b"")?;
            let theirs = String::from_utf8(measure(&[&blc, "size", &source], b"")?.output)?.trim().parse()?;
            let sizes = [plain, fs::read(&short)?.len(), theirs];
            println!("{:46}{plain:10}{:10}{theirs:10}", text(path.strip_prefix(checkout)?), sizes[1]);
            totals.iter_mut().zip(sizes).for_each(|(total, size)| *total += size);
            orders.push(sizes[1].cmp(&theirs));
            if let Some(expected) = normal_form(&source) {
                self.goals.check(normal_form(&short) == Some(expected), format!("{source} keeps its normal form"));
                compared += 1;
            }
        }
        let [plain, ours, theirs] = totals;
        println!("{:46}{plain:10}{ours:10}{theirs:10}", "all");
        let [less, same, more] = [Less, Equal, Greater].map(|order| orders.iter().filter(|&&it| it == order).count());
        println!("minimised: {less} shorter, {same} as long, {more} longer; {compared} normal forms compared");
        self.goals.check(ours <= theirs, "minimised, the sources are no longer in total than AIT's blc makes them");
        Ok(())
    }

    fn ait(&mut self, checkout: &Path) -> Result<()> {
        let mut sources = Vec::new();
        files(checkout, "lam", &mut sources)?;
        let read = sources.iter().filter(|path| measure(&[RCLC, &text(path), "--emit", "ir"], b"").is_ok()).count();
        println!("AIT: {read} of {} .lam files are read", sources.len());
        self.goals.check(read == sources.len() && read > 0, "every .lam file is read");
        sources.sort();
        self.sizes(checkout, &sources)?;
        type Sequence = fn(u32) -> bool;
        let sequences: [(_, _, Sequence); 2] = [
            ("primes", 2_000, |n| n > 1 && (2..n).all(|divisor| n % divisor != 0)),
            ("thue-morse", 1_000_000, |n| n.count_ones() % 2 == 1),
        ];
        for (name, count, bit) in sequences {
            let source = text(&checkout.join(format!("characteristic_sequences/{name}.lam")));
            let run = measure_head(&[RCLC, "run", &source, "--io", "bits"], b"", count.into())?;
            show(&format!("{name}.lam, {count} bits"), &run);
            self.goals.check(run.output.iter().copied().eq((0..count).map(|n| b'0' + u8::from(bit(n)))), name);
        }
        let hello = fs::read(checkout.join("ait/hw.bf"))?;
        let run = measure(&[RCLC, "run", &text(&checkout.join("bf.blc8")), "--io", "bytes"], &hello)?;
        show("bf.blc8 on hw.bf", &run);
        self.goals.check(run.output == b"Hello World!\n", "Brainfuck says hello");
        Ok(())
    }

    /// Builds `source`, and runs it on `input`. So does Tromp's machine, which must give the same output.
    /// `heap` is its option for a first heap that the program fits in.
    fn race(&mut self, name: &str, source: &Path, input: &Path, heap: &str) -> Result<(Run, Run, Option<Run>)> {
        let (program, bytes) = (self.program(), fs::read(input)?);
        let build = measure(&[RCLC, &text(source), "-o", &program], b"")?;
        show(&format!("{name}: rclc builds it"), &build);
        let ours = measure(&[&program, "--io", "bytes"], &bytes)?;
        show(&format!("{name} on {}: rclc", input.file_name().unwrap_or_default().display()), &ours);
        let Some(uni) = &self.uni else {
            self.skip("--uni");
            return Ok((build, ours, None));
        };
        let packed = [measure(&[RCLC, &text(source), "--emit", "blc8"], b"")?.output, bytes].concat();
        let theirs = measure(&[&text(uni), heap], &packed)?;
        show(&format!("{name} on {}: uni {heap}", input.file_name().unwrap_or_default().display()), &theirs);
        self.goals.check(ours.output == theirs.output, format!("{name} prints what it does on uni"));
        Ok((build, ours, Some(theirs)))
    }

    fn program(&self) -> String {
        text(&self.folder.path().join("program"))
    }

    fn lambdalisp(&mut self, checkout: &Path) -> Result<()> {
        let (source, input) = (checkout.join("bin/lambdalisp.blc"), checkout.join("examples/lambdacraft.cl"));
        if let (_, ours, Some(theirs)) = self.race("LambdaLisp", &source, &input, "-xxx")? {
            println!("LambdaLisp: {:.1} times as fast", theirs.seconds / ours.seconds);
            self.goals.check(50.0 * ours.seconds <= theirs.seconds, "LambdaLisp is 50 times as fast");
            self.goals.check(ours.mib < theirs.mib, "LambdaLisp needs less memory");
        }
        let mut answers = Vec::new();
        files(&checkout.join("test"), "out", &mut answers)?;
        let mut right = 0;
        for answer in &answers {
            let example = fs::read(checkout.join("examples").join(support::stem(answer)))?;
            right += usize::from(measure(&[&self.program(), "--io", "bytes"], &example)?.output == fs::read(answer)?);
        }
        println!("LambdaLisp: {right} of {} examples print what test/ has for them", answers.len());
        self.goals.check(right == answers.len() && right > 0, "LambdaLisp passes its tests");
        Ok(())
    }

    fn lambda_8cc(&mut self, checkout: &Path) -> Result<()> {
        let source = self.folder.path().join("lambda-8cc.lam");
        fs::write(&source, measure(&["unzip", "-p", &text(&checkout.join("bin/lambda-8cc.lam.zip"))], b"")?.output)?;
        let (build, ours, theirs) = self.race("lambda-8cc", &source, &checkout.join("examples/hello.c"), "-xxxxxxx")?;
        let sum = measure(&["sha256sum"], &ours.output)?.output;
        self.goals.check(sum.starts_with(HELLO_SHA256.as_bytes()), "lambda-8cc compiles hello.c");
        if let Some(theirs) = theirs {
            let (time, memory) =
                ((build.seconds + ours.seconds) / theirs.seconds, build.mib.max(ours.mib) / theirs.mib);
            println!("lambda-8cc, all told: {time:.3} of the time and {memory:.3} of the memory");
            self.goals.check(3.0 * time <= 1.0, "lambda-8cc takes a third of the time");
            // uni's memory is whatever its first heap is, and here that is the least that it can start with.
            self.goals
                .check(memory < 1.0 && build.mib.max(ours.mib) <= 2048.0, "lambda-8cc takes under 2 GiB, and less");
        }
        Ok(())
    }
}
