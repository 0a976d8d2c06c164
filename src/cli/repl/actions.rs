//! What the prompt does with an entry.

use std::io::Write;
use std::path::PathBuf;

use rclc_driver::commands::prompt::{Prompt, Value};
use rclc_driver::commands::types::Written;
use rclc_driver::{Error, ErrorKind, Input, Result};
use rustyline::completion::unescape;

use super::settings::set;
use crate::cli::system::stdio::{self, stdout};

/// How many characters of a result a terminal is shown.
const SHOWN: usize = 1_000;

/// Something that starts with a colon.
pub struct Command {
    pub name: &'static str,
    argument: &'static str,
    help: &'static str,
    action: fn(&mut Prompt, &str) -> Result,
}

/// A command may be shortened, and then means the first here that it fits.
pub const COMMANDS: [Command; 10] = [
    Command { name: "type", argument: "TERM", help: "infer an intersection type", action: infer },
    Command { name: "trace", argument: "TERM", help: "show every step of the reduction", action: trace },
    Command { name: "step", argument: "[TERM]", help: "take the first step, or the next one", action: step },
    Command { name: "set", argument: "[X Y]", help: "choose the calculus, the strategy or eta", action: set },
    Command { name: "rc", argument: "TERM", help: "show the erasures and duplications", action: rc },
    Command { name: "ir", argument: "TERM", help: "show the linear IR", action: ir },
    Command { name: "load", argument: "FILE", help: "add the definitions of a file", action: load },
    Command { name: "reload", argument: "", help: "read the loaded files again", action: reload },
    Command { name: "help", argument: "", help: "show this list", action: help },
    Command { name: "quit", argument: "", help: "leave, as Ctrl-D does", action: quit },
];

pub fn enter(prompt: &mut Prompt, entry: &str) -> Result {
    let Some(line) = entry.trim().strip_prefix(':') else { return prompt.evaluate(entry, print_value) };
    let (name, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let name = if matches!(name, "" | "?") { "help" } else { name };
    let Some(command) = COMMANDS.iter().find(|command| command.name.starts_with(name)) else {
        return Err(Error::usage(format!("there is no command `:{name}`; `:help` lists them")));
    };
    if argument.is_empty() && command.argument.starts_with(char::is_alphabetic) {
        return Err(Error::usage(format!("write `:{} {}`", command.name, command.argument)));
    }
    (command.action)(prompt, argument.trim())
}

fn print_value(Value { text, names, .. }: Value) -> Result {
    let end = |text: &str| text.char_indices().nth(SHOWN).filter(|_| stdout().is_terminal()).map(|(end, _)| end);
    let mut comment = if names.is_empty() { String::new() } else { format!("  -- {}", names.join(", ")) };
    end(&comment).into_iter().for_each(|end| comment.replace_range(end.., "…"));
    Ok(match end(&text) {
        Some(end) => writeln!(stdout(), "{}… ({} characters in all){comment}", &text[..end], text.chars().count()),
        None => writeln!(stdout(), "{text}{comment}"),
    }?)
}

fn infer(prompt: &mut Prompt, text: &str) -> Result {
    prompt.infer(text, |typed| match typed.text {
        Written::Line(verdict) => Ok(writeln!(stdout(), "{verdict}")?),
        Written::Details(details) => Ok(write!(stdout(), "{}", details.join("\n"))?),
    })
}

fn trace(prompt: &mut Prompt, text: &str) -> Result {
    prompt.trace(text, stdout().has_colour(), &mut stdout())
}

fn step(prompt: &mut Prompt, text: &str) -> Result {
    if !text.is_empty() {
        writeln!(stdout(), "{}", prompt.start(text)?)?;
    }
    let is_complete = prompt.options.reduction.strategy.is_complete();
    let end = if is_complete { "-- a normal form" } else { "-- this strategy has no step left" };
    Ok(writeln!(stdout(), "{}", prompt.step()?.as_deref().unwrap_or(end))?)
}

fn rc(prompt: &mut Prompt, text: &str) -> Result {
    prompt.rc(text, &mut stdout())
}

fn ir(prompt: &mut Prompt, text: &str) -> Result {
    Ok(write!(stdout(), "{}", prompt.ir(text)?)?)
}

fn load(prompt: &mut Prompt, typed: &str) -> Result {
    if typed == "-" {
        return Err(Error::usage("the prompt is reading standard input; `:load` wants a file"));
    }
    prompt.load(Input::path(path(typed)))?;
    say_loaded(prompt)
}

/// The file that `typed` names: as it stands, or else quoted or escaped as Tab completion and a shell have it.
fn path(typed: &str) -> PathBuf {
    let at_home = |path: &str| {
        path.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest))).unwrap_or(path.into())
    };
    // Completion does not close a quote.
    let within = |quote| typed.strip_prefix(quote).map(|rest: &str| rest.strip_suffix(quote).unwrap_or(rest));
    let plain = match within('\'') {
        Some(literal) => literal.into(),
        None => unescape(within('"').unwrap_or(typed), Some('\\')),
    };
    let as_typed = [typed, typed.trim_matches('"')].into_iter().map(at_home).find(|path| path.exists());
    as_typed.unwrap_or_else(|| at_home(&plain))
}

fn reload(prompt: &mut Prompt, _: &str) -> Result {
    prompt.reload()?;
    say_loaded(prompt)
}

fn say_loaded(prompt: &Prompt) -> Result {
    if stdio::stdin().is_terminal() {
        stdio::say(&format!("definitions in scope: {}\n", prompt.names().count()));
    }
    Ok(())
}

fn help(_: &mut Prompt, _: &str) -> Result {
    let entries = [
        ("TERM", "print the normal form"),
        ("TERM == TERM", "say whether the normal forms are the same"),
        ("name = TERM", "define a name, or replace its definition"),
        ("import std", "add the prelude: true, add, mul, pair, map and more"),
    ];
    let commands = COMMANDS.iter().map(|each| (format!(":{} {}", each.name, each.argument), each.help));
    for (form, help) in entries.map(|(form, help)| (form.to_owned(), help)).into_iter().chain(commands) {
        writeln!(stdout(), "{form:15}{help}")?;
    }
    Ok(writeln!(stdout(), "Tab completes a name, and Ctrl-C ends an evaluation.")?)
}

/// The user goes away as the reader of the output does, and that too ends the prompt with success.
fn quit(_: &mut Prompt, _: &str) -> Result {
    Err(Error::silent(ErrorKind::Closed))
}
