//! The `completions` command.

use std::io::{self, Write};

use clap::CommandFactory;

use crate::cli::Cli;
use crate::failure::Outcome;

#[derive(clap::Args)]
pub struct Args {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

pub fn main(args: Args) -> Outcome {
    // The generator panics when a write fails, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "rclc", &mut script);
    Ok(io::stdout().write_all(&script)?)
}
