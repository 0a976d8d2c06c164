//! `rclc repl`: a prompt for definitions, queries and the other commands.

mod actions;
mod editor;
mod entries;
mod settings;

use std::io::{BufReader, Write};
use std::path::Path;
use std::sync::atomic::Ordering;

use rclc_driver::commands::prompt::{self, Prompt};
use rclc_driver::{ErrorKind, Result};

use self::editor::Editor;
use self::entries::Entries;
use super::hints::Flags;
use super::options::{budget, input};
use super::system::interrupt::{Catch, PRESSED};
use super::system::process::Process;
use super::system::{report, stdio};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: input::Args,
    /// Print \ <> -> & top |- in place of λ ⊙ → ∩ ⊤ ⊢
    #[arg(long)]
    ascii: bool,
    #[command(flatten)]
    budget: budget::Compiled,
    /// The step limit of :trace and :type
    #[arg(long, value_name = "N", value_parser = budget::type_steps())]
    steps: Option<u64>,
}

pub fn main(args: Args, process: &Process) -> Result {
    let mut options = prompt::Options::default();
    options.ascii = args.ascii;
    options.budget = args.budget.into();
    options.budget.steps = args.steps;
    let mut prompt = Prompt::new(options, args.input.letters, process);
    if args.input.file.as_deref().is_some_and(|file| file != Path::new("-")) || args.input.text.is_some() {
        prompt.load(args.input.input()?)?;
    }
    if stdio::stdin().is_terminal() { converse(&mut prompt) } else { follow(&mut prompt) }
}

fn converse(prompt: &mut Prompt) -> Result {
    let mut editor = Editor::new(prompt.options.ascii)?;
    stdio::say(concat!("rclc ", env!("CARGO_PKG_VERSION"), ". Type a term, a definition or :help. Ctrl-D leaves.\n"));
    // For the whole conversation, so that a late Ctrl-C cannot fall between an evaluation and the editor.
    let _catch = Catch::new();
    while let Some(entry) = editor.read(prompt.names().map(String::from).collect())? {
        answer(prompt, &entry)?;
    }
    Ok(())
}

/// Reads from a pipe or a file, with no banner and no prompt.
fn follow(prompt: &mut Prompt) -> Result {
    let mut entries = Entries::new(BufReader::new(stdio::stdin()));
    while let Some(entry) = entries.read()? {
        let _catch = Catch::new();
        answer(prompt, &entry)?;
    }
    Ok(())
}

/// Only the end of the output ends the prompt.
fn answer(prompt: &mut Prompt, entry: &str) -> Result {
    PRESSED.store(false, Ordering::Relaxed);
    if let Err(error) = actions::enter(prompt, entry) {
        if matches!(error.kind, ErrorKind::Closed | ErrorKind::Output) {
            return Err(error);
        }
        if PRESSED.load(Ordering::Relaxed) && stdio::stderr().is_terminal() {
            // Past the `^C` that the terminal has echoed.
            stdio::say("\n");
        }
        report::show(&error.report, Flags::Repl);
    }
    Ok(stdio::stdout().flush()?)
}
