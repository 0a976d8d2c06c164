//! The `rclc` command.

mod certify;
mod cli;
mod commands;
mod exhaustion;
mod failure;
mod form;
mod input;
mod interpret;
mod interrupt;
mod native;
mod output;
mod pipeline;
mod progress;
mod rc_form;
mod report;

use std::process::ExitCode;

use crate::cli::{Cli, Command};
use crate::commands::{check, compare, compile, completions, reduce, repl, run, types};
use crate::failure::{Exit, Failure, Outcome};

fn main() -> ExitCode {
    let Err(failure) = exhaustion::guard(dispatch) else { return ExitCode::SUCCESS };
    report::failure(&failure);
    ExitCode::from(failure.exit as u8)
}

fn dispatch() -> Outcome {
    let cli = match Cli::read() {
        Ok(cli) => cli,
        Err(misuse) if misuse.use_stderr() => {
            _ = misuse.print();
            return Err(Failure::silent(Exit::Usage));
        }
        Err(help) => return Ok(help.print()?),
    };
    match cli.command {
        None => compile::main(cli.compile),
        Some(Command::Run(args)) => run::main(args),
        Some(Command::Reduce(args)) => reduce::main(args),
        Some(Command::Compare(args)) => compare::main(args),
        Some(Command::Type(args)) => types::main(args),
        Some(Command::Check(args)) => check::main(args),
        Some(Command::Repl(args)) => repl::main(args),
        Some(Command::Completions(args)) => completions::main(args),
    }
}
