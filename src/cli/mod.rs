//! The command line. A command's file declares its flags, calls the driver, and prints what comes back.
//!
//! `options` has the flags that commands share, and `system` the files, the terminal and the signals.

mod check;
mod compare;
mod compile;
mod completions;
mod hints;
mod options;
mod reduce;
mod repl;
mod run;
mod system;
mod types;

use std::io::Write;
use std::process::ExitCode;

use clap::error::ContextKind;
use clap::{CommandFactory, Parser, Subcommand};
use rclc_driver::{Error, ErrorKind, Result};

use self::hints::Flags;
use self::options::format::OutputFormat;
use self::system::process::Process;
use self::system::{exhaustion, exit, report, stdio};

/// Compiles a λ-term to a native executable that computes its normal form.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
#[command(arg_required_else_help = true, args_override_self = true, after_help = COMPILE)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    compile: compile::Args,
}

pub fn main() -> ExitCode {
    let outcome = exhaustion::guard(|| match Cli::try_parse() {
        Ok(cli) => dispatch(cli),
        Err(error) => answer(explain(error)),
    });
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    report::show(&error.report, Flags::Usual);
    ExitCode::from(exit::code(error.kind))
}

fn dispatch(cli: Cli) -> Result {
    let (flags, format) = match &cli.command {
        Some(Command::Run(args)) => (Flags::Usual, args.output.format),
        Some(Command::Reduce(args)) => (Flags::Usual, args.format()),
        Some(Command::Compare(args)) => (Flags::Usual, args.output.format),
        Some(Command::Type(args)) => (Flags::Type, args.output.format),
        Some(Command::Check(args)) => (Flags::Usual, args.output.format),
        Some(Command::Repl(_)) => (Flags::Repl, OutputFormat::Text),
        Some(Command::Completions(_)) | None => (Flags::Usual, OutputFormat::Text),
    };
    let process = &Process::new(flags, format);
    execute(cli, process).map_err(|error| {
        process.show(&error.report);
        Error::silent(error.kind)
    })
}

fn execute(Cli { command, compile }: Cli, process: &Process) -> Result {
    match command {
        None => match compile.input.file_beside_text().filter(|word| Command::has_subcommand(word)) {
            Some(word) => Err(Error::usage(format!("a command is the first word: `rclc {word} …`"))),
            None => compile::main(compile, process),
        },
        Some(Command::Run(args)) => run::main(args, process),
        Some(Command::Reduce(args)) => reduce::main(args, process),
        Some(Command::Compare(args)) => compare::main(args, process),
        Some(Command::Type(args)) => types::main(args, process),
        Some(Command::Check(args)) => check::main(args, process),
        Some(Command::Repl(args)) => repl::main(args, process),
        Some(Command::Completions(args)) => completions::main(args, Cli::command()),
    }
}

/// A first word that is no command is taken for FILE, and clap would blame the second.
fn explain(error: clap::Error) -> clap::Error {
    use clap::error::ErrorKind::{ArgumentConflict, InvalidSubcommand};
    if error.kind() != ArgumentConflict || error.get(ContextKind::InvalidSubcommand).is_none() {
        return error;
    }
    let mut command = Cli::command();
    let names: Vec<_> = command.get_subcommands().map(clap::Command::get_name).collect();
    let message = format!("expected one FILE to compile, or a command as the first word: {}", names.join(", "));
    command.error(InvalidSubcommand, message)
}

/// Prints what clap has to say in place of a command: a misuse, or else the help or the version.
fn answer(said: clap::Error) -> Result {
    let text = |colour| if colour { said.render().ansi().to_string() } else { said.render().to_string() };
    if said.use_stderr() {
        stdio::say(&text(stdio::stderr().has_colour()));
        return Err(Error::silent(ErrorKind::Usage));
    }
    let mut out = stdio::stdout();
    out.write_all(text(out.has_colour()).as_bytes())?;
    Ok(out.flush()?)
}

#[derive(Subcommand)]
enum Command {
    /// Compile in memory and run
    #[command(after_help = RUN)]
    Run(run::Args),
    /// Interpret step by step, in λ® or in the plain calculus
    #[command(after_help = REDUCE)]
    Reduce(reduce::Args),
    /// Check native code against the interpreter
    #[command(after_help = COMPARE)]
    Compare(compare::Args),
    /// Infer an intersection type, which certifies termination
    #[command(after_help = TYPE)]
    Type(types::Args),
    /// Check a typing derivation, or reductions written by hand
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
  rclc reduce -e '2 2' --strategy applicative --stats
  rclc reduce -e 'import std; S K K a' --calculus lambda --trace
  rclc reduce -e '2 2' --calculus lambda --graph > paths.dot";

const COMPARE: &str = r"Examples:
  rclc compare -e 'import std; fact 4'";

const TYPE: &str = r"Examples:
  rclc type -e '\x. x x'
  rclc type -e '\x y. x' --roles
  rclc type -e '\x. x x' --derivation > self.drv";

const CHECK: &str = r"Examples:
  rclc type -e '\x. x x' --derivation > self.drv
  rclc check self.drv
  rclc check -e 'eval first : (\x y -> x) a b =b> (\y -> a) b =b> a'";

const REPL: &str = r"Examples:
  rclc repl
  echo 'mul 6 7' | rclc repl -e 'import std'

At the prompt, :help lists the commands.";

const COMPLETIONS: &str = r"Examples:
  rclc completions bash > rclc.bash && . ./rclc.bash
  rclc completions zsh > _rclc";
