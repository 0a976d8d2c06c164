//! Runs the `console` blocks of the README and the manual, and the examples of `--help`.
//!
//! In a block, a line that starts with `$ ` is a command, and `> ` continues it. The lines up to the next command
//! are all that it prints, on standard output and standard error. In them `[..]` stands for any text within a
//! line, such as a time. The commands of one page share a scratch directory that mirrors the project's root.

mod common;

use std::fs;
use std::path::Path;

use common::{MEMORY_CAP, RCLC, Ran, capped, finish, rclc, root};

struct Example {
    line: usize,
    command: String,
    expected: Vec<String>,
}

fn examples(page: &str) -> Vec<Example> {
    let mut examples: Vec<Example> = Vec::new();
    let mut inside = false;
    for (index, line) in page.lines().enumerate() {
        if line.starts_with("```") {
            inside = line == "```console";
        } else if let (true, Some(command)) = (inside, line.strip_prefix("$ ")) {
            examples.push(Example { line: index + 1, command: command.into(), expected: Vec::new() });
        } else if inside {
            let example = examples.last_mut().expect("a console block starts with a command");
            match line.strip_prefix("> ").filter(|_| example.expected.is_empty()) {
                Some(more) => example.command += &format!("\n{more}"),
                None => example.expected.push(line.into()),
            }
        }
    }
    examples
}

fn matches(pattern: &str, line: &str) -> bool {
    let Some((start, rest)) = pattern.split_once("[..]") else { return pattern == line };
    line.strip_prefix(start)
        .is_some_and(|tail| (0..=tail.len()).any(|at| tail.get(at..).is_some_and(|tail| matches(rest, tail))))
}

/// A directory with a link to each directory of the project, so that commands can read those and write here.
fn scratch() -> tempfile::TempDir {
    let directory = tempfile::tempdir().unwrap();
    for entry in root().read_dir().unwrap().map(Result::unwrap).filter(|entry| entry.path().is_dir()) {
        std::os::unix::fs::symlink(entry.path(), directory.path().join(entry.file_name())).unwrap();
    }
    directory
}

fn shell(program: &str, directory: &Path, command: &str) -> Ran {
    let path = format!("{}:{}", Path::new(RCLC).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let script = format!("exec 2>&1\n{command}");
    finish(capped(program, MEMORY_CAP).current_dir(directory).env("PATH", path).args(["-c", &script]), b"")
}

#[test]
fn the_manual_shows_what_happens() {
    let pages = root().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let (mut count, mut wrong) = (0, String::new());
    for page in pages.filter(|path| path.extension().is_some_and(|end| end == "md")).chain([root().join("README.md")]) {
        let directory = scratch();
        for Example { line, command, expected } in examples(&fs::read_to_string(&page).unwrap()) {
            let printed = shell("sh", directory.path(), &command).stdout;
            let expected = expected.join("\n");
            let [wanted, got] = [&expected, &printed].map(|text| text.trim_end().lines().map(str::trim_end));
            if wanted.clone().count() != got.clone().count() || !wanted.zip(got).all(|(a, b)| matches(a, b)) {
                wrong += &format!("{}:{line}: $ {command}\n{expected}\n-- but it prints:\n{printed}\n", page.display());
            }
            count += 1;
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
    assert!(count > 20, "only {count} commands were found");
}

#[test]
fn the_examples_of_help_work() {
    for command in ["", "run", "reduce", "compare", "type", "check", "repl", "completions"] {
        let help = rclc(&command.split_whitespace().chain(["--help"]).collect::<Vec<_>>()).ok();
        let directory = scratch();
        for line in help.split_once("Examples:\n").unwrap().1.lines().take_while(|line| !line.is_empty()) {
            let example = line.trim().split("   ").next().unwrap();
            let ran = shell("bash", directory.path(), example);
            assert!(ran.code == 0 && !ran.stdout.contains("warning"), "{example}: {ran:?}");
        }
    }
}

#[test]
fn a_pattern_matches_only_its_lines() {
    assert!(matches("agree in [..] ms, λ[..]", "agree in 0.3 ms, λx"));
    assert!(!matches("agree in [..] ms", "DISAGREE in 0.3 ms"));
    assert!(!matches("agree in [..] ms", "agree in 0.3 ms!"));
}
