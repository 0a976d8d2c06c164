//! No command ends by a panic or a signal when its source, its memory or its output gives out.

mod common;

use std::fs::File;
use std::process::Stdio;

use common::{MEMORY_CAP, RCLC, capped, finish, rclc, root};

/// Commands that print something.
const PRINTING: [&[&str]; 14] = [
    &["--help"],
    &["--version"],
    &["completions", "bash"],
    &["-e", "2 2", "--emit", "rc"],
    &["-e", "2 2", "--emit", "ir"],
    &["-e", "2 2", "--emit", "asm"],
    &["-e", "2 2", "--emit", "dot"],
    &["run", "-e", "2 2"],
    &["reduce", "-e", "2 2"],
    &["reduce", "-e", "2 2", "--trace"],
    &["compare", "-e", "2 2"],
    &["type", "-e", "2 2"],
    &["type", "-e", "2 2", "--derivation"],
    &["repl"],
];

/// The exit code, and what reached standard error.
fn writing_to(stdout: impl Into<Stdio>, args: &[&str]) -> (Option<i32>, String) {
    let entries = File::open(root().join("tests/corpus/pitfalls.lam")).unwrap();
    let output = capped(RCLC, MEMORY_CAP).args(args).stdin(entries).stdout(stdout).output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

fn full_disk() -> File {
    File::create("/dev/full").unwrap()
}

#[test]
fn a_closed_pipe_is_a_silent_success() {
    for args in PRINTING {
        let (_, writer) = std::io::pipe().unwrap();
        assert_eq!(writing_to(writer, args), (Some(0), String::new()), "{args:?}");
    }
}

#[test]
fn a_full_disk_is_an_error() {
    for args in PRINTING {
        let (code, stderr) = writing_to(full_disk(), args);
        assert!(code == Some(1) && stderr.contains("cannot write"), "{args:?}: {code:?} {stderr}");
    }
}

#[test]
fn an_error_that_cannot_be_shown_keeps_its_code() {
    for (args, code) in
        [(&["run", "-e", "("][..], 1), (&["--unknown"], 2), (&["reduce", "-e", "2 2", "--steps", "1"], 3)]
    {
        assert_eq!(capped(RCLC, MEMORY_CAP).args(args).stderr(full_disk()).status().unwrap().code(), Some(code));
    }
}

#[test]
fn an_oversized_source_is_refused_before_it_is_read() {
    let directory = tempfile::tempdir().unwrap();
    for (command, name) in [("run", "big.lam"), ("reduce", "big.blc"), ("check", "big.drv"), ("run", "big.ir")] {
        let path = directory.path().join(name);
        File::create(&path).unwrap().set_len(rclc_frontend::MAX_SOURCE + 1).unwrap();
        // Under this cap the file would not fit.
        assert!(finish(capped(RCLC, 128 << 20).arg(command).arg(path), b"").fails(3).contains("256 MB"));
    }
    assert!(rclc(&["reduce", "/dev/zero"]).fails(3).contains("256 MB"));
}

#[test]
fn running_out_of_memory_is_a_limit() {
    let wide = "x ".repeat(8_000_000);
    let deep = format!("{}x{}", "(f ".repeat(1_000_000), ")".repeat(1_000_000));
    for source in [wide, deep] {
        for megabytes in [64, 100, 160] {
            let stderr = finish(capped(RCLC, megabytes << 20).args(["reduce", "-"]), source.as_bytes()).fails(3);
            assert!(stderr.contains("ulimit -v"), "{stderr}");
        }
    }
}
