//! The `rclc` command.

mod cli;
mod commands;
mod failure;
mod input;
mod report;

use std::process::ExitCode;

use clap::Parser;

use crate::cli::{Cli, Command};
use crate::commands::{check, compare, compile, reduce, repl, run, types};

fn main() -> ExitCode {
    let cli = Cli::parse();
    let outcome = match cli.command {
        None => compile::main(cli.compile),
        Some(Command::Run(args)) => run::main(args),
        Some(Command::Reduce(args)) => reduce::main(args),
        Some(Command::Compare(args)) => compare::main(args),
        Some(Command::Type(args)) => types::main(args),
        Some(Command::Check(args)) => check::main(args),
        Some(Command::Repl(args)) => repl::main(args),
    };
    let Err(failure) = outcome else { return ExitCode::SUCCESS };
    report::failure(&failure);
    ExitCode::from(failure.exit as u8)
}
