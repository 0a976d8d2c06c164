//! Runs the `console` blocks of the README, the manual and the files of the last release, and the examples of `--help`.
//!
//! A block is written as for trycmd. `$ ` starts a command and `> ` continues it. Then `? N` gives its exit code,
//! unless that is 0. The lines up to the next command are all that it prints, on standard output and standard error.
//! In them `[..]` stands for any text within a line, such as a time, and a line `...` for any lines. The commands of
//! one page share a scratch directory that mirrors the project's root.
//!
//! trycmd itself has no shell for the manual's pipes and here-documents, and reads each `\` of an output as `/`.
//! So this uses its engine, snapbox, to run, match and show differences.

mod common;

use std::fs;
use std::panic::catch_unwind;
use std::path::Path;
use std::time::Duration;

use common::{MEMORY_CAP, RCLC, capped, rclc, root};
use snapbox::cmd::{Command, OutputAssert};
use snapbox::{Assert, Redactions};

/// Runs `script`, with standard error joined to standard output.
fn shell(program: &str, directory: &Path, script: &str) -> OutputAssert {
    let path = format!("{}:{}", Path::new(RCLC).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let command = Command::from_std(capped(program, MEMORY_CAP)).current_dir(directory).env("PATH", path);
    command.args(["-c", script]).stdin("").stderr_to_stdout().timeout(Duration::from_secs(600)).assert()
}

/// Panics unless the command at the start of `example` does what the rest says.
fn check(example: &str, directory: &Path) {
    let mut lines = example.lines().peekable();
    let mut script = vec![lines.next().unwrap()];
    while let Some(more) = lines.next_if(|line| line.starts_with("> ") || *line == ">") {
        script.push(more.get(2..).unwrap_or(""));
    }
    let code = lines.next_if(|line| line.starts_with("? ")).map(|line| line[2..].parse().unwrap());
    let expected = lines.collect::<Vec<_>>().join("\n");
    let ran = shell("sh", directory, &script.join("\n"));
    // A page cannot show the white space that ends a line.
    let tidy = |text: &str| text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>().join("\n");
    let printed = tidy(&String::from_utf8_lossy(&ran.get_output().stdout));
    Assert::new().normalize_paths(false).redact_with(Redactions::new()).eq(printed, tidy(&expected));
    ran.code(code.unwrap_or(0));
}

/// Each command of a page, with what follows it.
fn examples(page: &str) -> impl Iterator<Item = &str> {
    let blocks = page.split("```console").skip(1).map(|rest| rest.split_once("\n```").unwrap().0);
    blocks.flat_map(|block| block.strip_prefix("\n$ ").expect("a block starts with a command").split("\n$ "))
}

/// A directory with a link to each directory of the project, so that commands can read those and write here.
fn scratch() -> tempfile::TempDir {
    let directory = tempfile::tempdir().unwrap();
    for entry in root().read_dir().unwrap().map(Result::unwrap).filter(|entry| entry.path().is_dir()) {
        std::os::unix::fs::symlink(entry.path(), directory.path().join(entry.file_name())).unwrap();
    }
    directory
}

#[test]
fn the_manual_shows_what_happens() {
    let pages = root().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let others = ["README.md", "tests/corpus/released/README.md"].map(|page| root().join(page));
    let (mut count, mut wrong) = (0, String::new());
    for page in pages.filter(|path| path.extension().is_some_and(|end| end == "md")).chain(others) {
        let directory = scratch();
        for example in examples(&fs::read_to_string(&page).unwrap()) {
            if catch_unwind(|| check(example, directory.path())).is_err() {
                wrong += &format!("\n{}: $ {}", page.display(), example.lines().next().unwrap());
            }
            count += 1;
        }
    }
    assert!(wrong.is_empty(), "these differ, as shown above:{wrong}");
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
            let (status, printed) = (ran.get_output().status, String::from_utf8_lossy(&ran.get_output().stdout));
            assert!(status.success() && !printed.contains("warning"), "{example}: {status}: {printed}");
        }
    }
}

#[test]
fn a_wrong_transcript_fails() {
    let holds = |example| catch_unwind(|| check(example, root())).is_ok();
    assert!(holds("printf 'in 3 ms\\n' >&2\n> exit 3\n? 3\nin [..] ms"));
    for wrong in [
        "exit 3",
        "exit 3\n? 1",
        "true\n? 1",
        "echo error: a; exit 1\nerror: a",
        "echo a",
        "echo a b\na [..]c",
        "echo a/b\na\\b",
    ] {
        assert!(!holds(wrong), "{wrong}");
    }
}
