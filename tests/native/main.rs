//! Native code: its results, its memory, its limits, and the files that it is written to.

#[path = "../common/mod.rs"]
mod common;
mod corpus;
mod hosts;
mod ir;
mod laws;
mod limits;
mod outputs;
mod printing;
mod scott;
mod streams;
mod terms;

use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::common::{MEMORY_CAP, Ran, capped, finish};

/// Runs `rclc ARGS` on `input`. Left to itself, `rclc run` would give a short run to the portable engine.
#[track_caller]
fn rclc_on(args: &[&str], input: impl AsRef<[u8]>) -> Ran {
    let engine: &[&str] = if args.starts_with(&["run"]) { &["--engine", "native"] } else { &[] };
    common::rclc_on(&[args, engine].concat(), input)
}

#[track_caller]
fn rclc(args: &[&str]) -> Ran {
    rclc_on(args, "")
}

/// An executable in a folder of its own.
struct Built(TempDir);

impl Built {
    /// Runs `rclc ARGS -o EXE`.
    #[track_caller]
    fn new(args: &[&str]) -> Self {
        let built = Self(TempDir::new().unwrap());
        rclc(&[args, &["-o", text(&built.0.path().join("program"))]].concat()).ok();
        built
    }

    fn command(&self, cap: u64) -> Command {
        capped(self.0.path().join("program"), cap)
    }

    #[track_caller]
    fn run(&self, args: &[&str]) -> Ran {
        finish(self.command(MEMORY_CAP).args(args), b"")
    }
}

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

/// What `rclc run -e SOURCE OPTIONS` prints, after checking that an executable prints the same and leaks nothing.
#[track_caller]
fn both(source: &str, options: &[&str]) -> String {
    let printed = rclc(&[&["run", "-e", source], options].concat()).ok();
    let ran = Built::new(&["-e", source, "--stats"]).run(options);
    assert!(ran.stderr.ends_with("leaked: 0\n"), "{ran:?}");
    assert_eq!(ran.ok(), printed);
    printed
}
