//! `rclc repl`: a prompt for definitions, queries and the other commands.

mod actions;
mod editor;
mod entries;
mod recognise;
mod session;

use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::Ordering;

use self::actions::{Fault, Prompt};
use self::editor::Editor;
use self::entries::Entries;
use self::session::Session;
use crate::failure::{Failure, Outcome};
use crate::input::Input;
use crate::interrupt::{Catch, PRESSED};
use crate::{native, report};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    settings: Settings,
}

#[derive(clap::Args, Clone, Copy)]
struct Settings {
    /// Print \ <> -> & top |- in place of λ ⊙ → ∩ ⊤ ⊢
    #[arg(long)]
    ascii: bool,
    #[command(flatten)]
    limits: native::Limits,
    /// The step limit of :trace and :type
    #[arg(long, value_name = "N", value_parser = super::types::steps())]
    steps: Option<u64>,
}

pub fn main(Args { input, settings }: Args) -> Outcome {
    let mut session = Session::new(input.letters);
    if input.file.as_deref().is_some_and(|file| file != Path::new("-")) || input.text.is_some() {
        session.load(input)?;
    }
    let mut prompt = Prompt::new(session, settings);
    if io::stdin().is_terminal() { converse(&mut prompt, settings) } else { follow(&mut prompt) }
}

fn converse(prompt: &mut Prompt, settings: Settings) -> Outcome {
    let mut editor = Editor::new(settings.ascii)?;
    _ = writeln!(
        io::stderr(),
        "rclc {}. Type a term, a definition or :help. Ctrl-D leaves.",
        env!("CARGO_PKG_VERSION")
    );
    // For the whole conversation, so that a late Ctrl-C cannot fall between an evaluation and the editor.
    let _catch = Catch::new();
    while let Some(entry) = editor.read(prompt.session.names())? {
        if answer(prompt, &entry)?.is_break() {
            break;
        }
    }
    Ok(())
}

/// Reads from a pipe or a file, with no banner and no prompt.
fn follow(prompt: &mut Prompt) -> Outcome {
    let mut entries = Entries::new(io::stdin().lock());
    while let Some(entry) = entries.read()? {
        let _catch = Catch::new();
        if answer(prompt, &entry)?.is_break() {
            break;
        }
    }
    Ok(())
}

/// Only a failure to write ends the prompt.
fn answer(prompt: &mut Prompt, entry: &str) -> Outcome<ControlFlow<()>> {
    match prompt.enter(entry) {
        Ok(()) => {}
        Err(Fault::Entry(failure)) => {
            if PRESSED.load(Ordering::Relaxed) && io::stderr().is_terminal() {
                // Past the `^C` that the terminal has echoed.
                _ = writeln!(io::stderr());
            }
            report::failure(&failure);
        }
        Err(Fault::Output(error)) => return Err(Failure::from(error)),
        Err(Fault::Quit) => return Ok(ControlFlow::Break(())),
    }
    io::stdout().flush()?;
    Ok(ControlFlow::Continue(()))
}
