//! The command line. Each command declares its own options beside its code.

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser, Subcommand};

use crate::commands::{check, compare, compile, completions, reduce, repl, run, types};

/// Compiles a λ-term to a native executable that computes its normal form.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
#[command(arg_required_else_help = true, args_override_self = true, after_help = COMPILE)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub compile: compile::Args,
}

impl Cli {
    /// Reads the arguments of the process. A request for help or for the version is an error too, as in clap.
    pub fn read() -> Result<Self, clap::Error> {
        Self::try_parse().map_err(|error| {
            // A first word that is no command is taken for FILE, and clap would blame the second.
            if error.kind() != ErrorKind::ArgumentConflict || error.get(ContextKind::InvalidSubcommand).is_none() {
                return error;
            }
            let mut command = Self::command();
            let names: Vec<_> = command.get_subcommands().map(clap::Command::get_name).collect();
            let message = format!("expected one FILE to compile, or a command as the first word: {}", names.join(", "));
            command.error(ErrorKind::InvalidSubcommand, message)
        })
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile in memory and run
    #[command(after_help = RUN)]
    Run(run::Args),
    /// Interpret by the rules of λ®, step by step
    #[command(after_help = REDUCE)]
    Reduce(reduce::Args),
    /// Check native code against the interpreter
    #[command(after_help = COMPARE)]
    Compare(compare::Args),
    /// Infer an intersection type, which certifies termination
    #[command(after_help = TYPE)]
    Type(types::Args),
    /// Check a typing derivation
    #[command(after_help = CHECK)]
    Check(check::Args),
    /// Start a prompt
    #[command(after_help = REPL)]
    Repl(repl::Args),
    /// Print a completion script for a shell
    #[command(after_help = COMPLETIONS)]
    Completions(completions::Args),
}

const COMPILE: &str = r"Examples:
  rclc run -e '(\x y. y x) a b'            normalise a term
  rclc -e 'import std; fact' -o fact       compile an executable
  ./fact 5 --print nat                     run it on a numeral
  rclc -e '\f x. f (f x)' --emit rc        show duplications and erasures

Exit codes: 0 done, 1 wrong input or a negative verdict, 2 wrong usage, 3 a limit was reached";

const RUN: &str = r"Examples:
  rclc run -e '(\x y. y x) a b'
  rclc run -e 'import std; mul' 6 7 --print nat
  rclc run --letters -e '(λfx.f(fx))gy'
  echo hello | rclc run -e '\input. input' --io bytes";

const REDUCE: &str = r"Examples:
  rclc reduce -e '(\x. x x) (\y. y)' --trace
  rclc reduce -e '(x <a,b> a b)[u v/x]' --trace-subst
  rclc reduce -e '2 2' --strategy applicative --stats";

const COMPARE: &str = r"Examples:
  rclc compare -e 'import std; fact 4'";

const TYPE: &str = r"Examples:
  rclc type -e '\x. x x'
  rclc type -e '\x y. x' --roles
  rclc type -e '\x. x x' --derivation > self.drv";

const CHECK: &str = r"Examples:
  rclc type -e '\x. x x' --derivation > self.drv
  rclc check self.drv";

const REPL: &str = r"Examples:
  rclc repl
  echo 'mul 6 7' | rclc repl -e 'import std'

At the prompt, :help lists the commands.";

const COMPLETIONS: &str = r"Examples:
  rclc completions bash > rclc.bash && . ./rclc.bash
  rclc completions zsh > _rclc";
