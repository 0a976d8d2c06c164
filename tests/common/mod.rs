//! What the end-to-end tests share: running the binary under a memory cap, and finding their inputs.

#![allow(dead_code, reason = "each test file uses a part of this")]

use std::ffi::OsStr;
use std::fs::File;
use std::io::Write;
use std::os::fd::FromRawFd;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use rclc_runtime::{Host, HostError};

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

/// The pairs `X.lam`, `X.nf.lam` of lambda-n-ways. A test that calls this is `#[ignore]`d, as few have that corpus.
pub fn lambda_n_ways() -> Vec<(PathBuf, PathBuf)> {
    let folder = std::env::var_os("RCLC_LAMBDA_N_WAYS").expect("RCLC_LAMBDA_N_WAYS names the folder of the corpus");
    let entries = root().join(folder).read_dir().expect("RCLC_LAMBDA_N_WAYS names a folder");
    let mut pairs: Vec<_> = entries
        .map(|entry| entry.unwrap().path())
        .filter_map(|known| Some((format!("{}.lam", known.to_str()?.strip_suffix(".nf.lam")?).into(), known)))
        .collect();
    assert!(!pairs.is_empty());
    pairs.sort();
    pairs
}

/// A new pseudo-terminal: the side of the keyboard and the screen, and the device that a program uses.
pub fn pseudo_terminal() -> (File, File) {
    let (mut master, mut slave) = (0, 0);
    let size = libc::winsize { ws_row: 24, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: the pointers are to live values or null, and the two new descriptors have no other owner.
    unsafe {
        assert_eq!(libc::openpty(&mut master, &mut slave, std::ptr::null_mut(), std::ptr::null(), &size), 0);
        (File::from_raw_fd(master), File::from_raw_fd(slave))
    }
}

/// A host with no input, which keeps what a run prints. Builds without the back end lack its `Capture`.
pub struct Text {
    pub bytes: Vec<u8>,
    limit: usize,
}

impl Text {
    /// It is full once it has `limit` bytes.
    pub fn up_to(limit: usize) -> Self {
        Self { bytes: Vec::new(), limit }
    }
}

impl Host for Text {
    fn read(&mut self, _: &mut [u8]) -> Result<usize, HostError> {
        Ok(0)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<usize, HostError> {
        self.bytes.extend(bytes);
        if self.bytes.len() < self.limit { Ok(bytes.len()) } else { Err(HostError::Full) }
    }
}
