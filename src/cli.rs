//! The command line. Each command declares its own options beside its code.

use clap::{Parser, Subcommand};

use crate::commands::{check, compare, compile, reduce, repl, run, types};

/// Compiles a λ-term to a native executable that computes its normal form.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub compile: compile::Args,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile in memory and run
    Run(run::Args),
    /// Interpret by the rules of λ®, step by step
    Reduce(reduce::Args),
    /// Check native code against the interpreter
    Compare(compare::Args),
    /// Infer an intersection type, which certifies termination
    Type(types::Args),
    /// Check a typing derivation
    Check(check::Args),
    /// Start a prompt
    Repl(repl::Args),
}
