//! What the end-to-end tests share: running the binary under a memory cap, and finding their inputs.

#![allow(dead_code, reason = "each test file uses a part of this")]

use std::ffi::OsStr;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// The binary under test.
pub const RCLC: &str = env!("CARGO_BIN_EXE_rclc");

/// The address space of a process under test, so that a runaway term cannot take the machine down.
pub const MEMORY_CAP: u64 = 6 << 30;

/// How a process ended.
#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// Standard output, after asserting exit 0.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, 0, "{self:?}");
        self.stdout
    }

    /// Standard error, after asserting the exit code.
    #[track_caller]
    pub fn fails(self, code: i32) -> String {
        assert_eq!(self.code, code, "{self:?}");
        self.stderr
    }
}

/// A command that runs in the project's root with at most `bytes` of address space.
pub fn capped(program: impl AsRef<OsStr>, bytes: u64) -> Command {
    let mut command = Command::new(program);
    command.current_dir(root());
    let limit = libc::rlimit { rlim_cur: bytes, rlim_max: bytes };
    // SAFETY: `setrlimit` is async-signal-safe, and the closure touches nothing else.
    unsafe {
        command.pre_exec(move || {
            libc::setrlimit(libc::RLIMIT_AS, &limit);
            Ok(())
        })
    };
    command
}

/// Runs `command` on `input`. A death by signal fails the test.
#[track_caller]
pub fn finish(command: &mut Command, input: &[u8]) -> Ran {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The process may end without reading its input.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let (stdout, stderr) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    let Some(code) = output.status.code() else { panic!("{command:?} ended with {}: {stderr}", output.status) };
    Ran { code, stdout: stdout.into(), stderr: stderr.into() }
}

/// Runs `rclc` with no input.
#[track_caller]
pub fn rclc(args: &[&str]) -> Ran {
    rclc_on(args, "")
}

/// Runs `rclc` with `input` as its standard input.
#[track_caller]
pub fn rclc_on(args: &[&str], input: impl AsRef<[u8]>) -> Ran {
    finish(capped(RCLC, MEMORY_CAP).args(args), input.as_ref())
}

/// The project's root.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The pairs `X.lam`, `X.nf.lam` of lambda-n-ways, if that corpus lies beside the project.
pub fn lambda_n_ways() -> Vec<(PathBuf, PathBuf)> {
    let Ok(entries) = root().join("../shared/corpus/lambda-n-ways").read_dir() else {
        // Written past the test harness, which would swallow `eprintln!`.
        std::io::stderr().write_all(b"skipped: the lambda-n-ways corpus is not beside the project\n").unwrap();
        return Vec::new();
    };
    let mut pairs: Vec<_> = entries
        .map(|entry| entry.unwrap().path())
        .filter_map(|known| Some((format!("{}.lam", known.to_str()?.strip_suffix(".nf.lam")?).into(), known)))
        .collect();
    assert!(!pairs.is_empty());
    pairs.sort();
    pairs
}
