//! Links an object file with the runtime, by the system's C compiler.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{fs, io};

/// Why there is no executable.
#[derive(Debug, thiserror::Error)]
pub enum LinkError {
    /// The C compiler, which has this name, is not installed.
    #[error("cannot link: the C compiler `{0}` was not found; install one, or use `rclc run`, which needs none")]
    Missing(String),
    /// The C compiler failed and said this.
    #[error("cannot link: `{0}` failed; `rclc run` needs no C compiler\n{1}")]
    Failed(String, String),
    /// A temporary file could not be written, or the C compiler could not be started.
    #[error("cannot link: {0}")]
    Io(#[from] io::Error),
}

/// Makes the executable `output` from `object`. The C compiler is `$CC`, or else `cc`.
pub fn link(object: &[u8], output: &Path) -> Result<(), LinkError> {
    let folder = tempfile::Builder::new().prefix("rclc-").tempdir()?;
    let (program, runtime) = (folder.path().join("program.o"), folder.path().join("runtime.o"));
    fs::write(&program, object)?;
    fs::write(&runtime, rclc_runtime::OBJECT)?;
    let chosen = std::env::var("CC").ok().filter(|name| !name.trim().is_empty());
    let compiler = chosen.as_deref().unwrap_or("cc");
    let run = |flags: &[&str]| {
        let mut words = compiler.split_whitespace();
        let mut command = Command::new(words.next().unwrap_or_default());
        command.args(words).args([&program, &runtime]).args(["-Wl,--gc-sections,--strip-debug", "-o"]).arg(output);
        // Before glibc 2.34 threads and timers are libraries of their own.
        command.args(["-pthread", "-lrt"]).args(flags).stdin(Stdio::null()).output()
    };
    // Gold takes half the time of GNU ld, but not every system has it.
    if chosen.is_none() && cfg!(target_arch = "x86_64") && run(&["-fuse-ld=gold"]).is_ok_and(|it| it.status.success()) {
        return Ok(());
    }
    match run(&[]) {
        Ok(done) if done.status.success() => Ok(()),
        Ok(done) => Err(LinkError::Failed(compiler.into(), String::from_utf8_lossy(&done.stderr).trim_end().into())),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Err(LinkError::Missing(compiler.into())),
        Err(error) => Err(error.into()),
    }
}
