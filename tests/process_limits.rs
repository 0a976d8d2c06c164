//! No command ends by a panic or a signal when its source, its memory or its output gives out.

mod common;

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::process::{Child, Stdio};
use std::time::Duration;

use common::{MEMORY_CAP, RCLC, capped, finish, rclc, rclc_on, root};

/// Commands that print something.
const PRINTING: [&[&str]; 16] = [
    &["--help"],
    &["--version"],
    &["completions", "bash"],
    &["-e", "2 2", "--emit", "rc"],
    &["-e", "2 2", "--emit", "ir"],
    &["-e", "2 2", "--emit", "asm"],
    &["-e", "2 2", "--emit", "dot"],
    &["run", "-e", "2 2"],
    &["run", "-e", "2 2", "--print", "rc"],
    &["check", "-e", "(Ax) x : a |- x : a"],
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

fn make_non_blocking(end: &impl AsRawFd) {
    // SAFETY: this only sets a flag of a descriptor that is open.
    assert_eq!(unsafe { libc::fcntl(end.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) }, 0);
}

/// Gives `child` time to meet `EAGAIN`: until it waits in `poll` or has ended, or for two seconds.
fn let_it_try(child: &mut Child) {
    for _ in 0..200 {
        let waits_in = std::fs::read_to_string(format!("/proc/{}/wchan", child.id())).unwrap_or_default();
        if waits_in.contains("poll") || child.try_wait().unwrap().is_some() {
            return;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn a_full_non_blocking_pipe_is_waited_for() {
    let source = std::fs::read(root().join("tests/corpus/pitfalls.lam")).unwrap();
    let errors: [&[&str]; 3] = [&["run", "-e", "("], &["--unknown"], &["reduce", "-e", "2 2", "--stats"]];
    for args in PRINTING.into_iter().chain(errors) {
        let (mut reader, mut writer) = std::io::pipe().unwrap();
        make_non_blocking(&writer);
        let filled = std::iter::from_fn(|| writer.write(&[0; 4096]).ok()).sum();
        let entries = File::open(root().join("tests/corpus/pitfalls.lam")).unwrap();
        let (stdout, stderr) = (writer.try_clone().unwrap(), writer);
        let mut child =
            capped(RCLC, MEMORY_CAP).args(args).stdin(entries).stdout(stdout).stderr(stderr).spawn().unwrap();
        let_it_try(&mut child);
        let mut printed = String::new();
        reader.read_to_string(&mut printed).unwrap();
        let usual = rclc_on(args, &source);
        assert_eq!(child.wait().unwrap().code(), Some(usual.code), "{args:?}");
        // `compare` prints times.
        let timeless = |text: &str| text.replace(|c: char| args[0] == "compare" && c.is_ascii_digit(), "");
        assert_eq!(timeless(&printed[filled..]), timeless(&(usual.stdout + &usual.stderr)), "{args:?}");
    }
}

#[test]
fn an_empty_non_blocking_pipe_is_waited_for() {
    for (args, input, expected) in [
        (&["run", "-"][..], "f x", "f x\n"),
        (&["reduce", "-"], "f x", "f x\n"),
        (&["type", "-"], "x", "x : a ⊢ x : a\n"),
        (&["check", "-"], "(Ax) x : a |- x : a", "valid: x : a ⊢ x : a\n"),
        (&["-", "--emit", "rc"], "f x", "f x\n"),
        (&["repl"], "f x", "f x\n"),
        (&["run", "-e", r"\x. x", "--io", "bytes"], "copied", "copied"),
    ] {
        let (reader, mut writer) = std::io::pipe().unwrap();
        make_non_blocking(&reader);
        let mut child = capped(RCLC, MEMORY_CAP).args(args).stdin(reader).stdout(Stdio::piped()).spawn().unwrap();
        let_it_try(&mut child);
        writer.write_all(input.as_bytes()).unwrap();
        drop(writer);
        let ran = child.wait_with_output().unwrap();
        assert_eq!((ran.status.code(), str::from_utf8(&ran.stdout)), (Some(0), Ok(expected)), "{args:?}");
    }
}
