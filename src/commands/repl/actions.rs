//! What the prompt does with an entry.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::Ordering;

use rclc_calculus::reduce::{Limits, Reducer, Stop, Strategy, TraceStyle};
use rclc_calculus::{EmitError, Notation, Program, QueryKind, Unfolding, show, unfold};

use super::Settings;
use super::recognise::recognise;
use super::session::Session;
use crate::failure::Failure;
use crate::input::Input;
use crate::interrupt::PRESSED;
use crate::{native, report};

/// How many characters of a result a terminal is shown.
const SHOWN: usize = 1_000;
/// Longer results are not read back to see what else they are.
const RECOGNISED: usize = 4 << 20;

/// Why an entry did not get its answer.
pub enum Fault {
    /// The entry is wrong, or reached a limit.
    Entry(Failure),
    Output(io::Error),
    Quit,
}

impl From<Failure> for Fault {
    fn from(failure: Failure) -> Self {
        Self::Entry(failure)
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        let raise =
            if matches!(stop, Stop::Steps(_) | Stop::Work(_)) { "; `rclc repl --steps N` raises it" } else { "" };
        Failure::limit(format!("{stop}{raise}")).into()
    }
}

type Answer = Result<(), Fault>;

/// Something that starts with a colon.
pub struct Command {
    pub name: &'static str,
    argument: &'static str,
    help: &'static str,
    action: fn(&mut Prompt, &str) -> Answer,
}

/// A command may be shortened, and then means the first here that it fits.
pub const COMMANDS: [Command; 9] = [
    Command { name: "type", argument: "TERM", help: "infer an intersection type", action: Prompt::infer },
    Command { name: "trace", argument: "TERM", help: "show every step of the reduction", action: Prompt::trace },
    Command { name: "step", argument: "[TERM]", help: "take the first step, or the next one", action: Prompt::step },
    Command { name: "rc", argument: "TERM", help: "show the erasures and duplications", action: Prompt::rc },
    Command { name: "ir", argument: "TERM", help: "show the linear IR", action: Prompt::ir },
    Command { name: "load", argument: "FILE", help: "add the definitions of a file", action: Prompt::load },
    Command { name: "reload", argument: "", help: "read the loaded files again", action: Prompt::reload },
    Command { name: "help", argument: "", help: "show this list", action: Prompt::help },
    Command { name: "quit", argument: "", help: "leave, as Ctrl-D does", action: |_, _| Err(Fault::Quit) },
];

pub struct Prompt {
    pub session: Session,
    settings: Settings,
    /// The reduction that `:step` goes on with.
    stepping: Option<Reducer>,
}

impl Prompt {
    pub(super) fn new(session: Session, settings: Settings) -> Self {
        Self { session, settings, stepping: None }
    }

    pub fn enter(&mut self, entry: &str) -> Answer {
        PRESSED.store(false, Ordering::Relaxed);
        let Some(line) = entry.trim().strip_prefix(':') else { return self.evaluate(entry) };
        let (name, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let name = if matches!(name, "" | "?") { "help" } else { name };
        let Some(command) = COMMANDS.iter().find(|command| command.name.starts_with(name)) else {
            return Err(Failure::usage(format!("there is no command `:{name}`; `:help` lists them")).into());
        };
        if argument.is_empty() && command.argument.starts_with(char::is_alphabetic) {
            return Err(Failure::usage(format!("write `:{} {}`", command.name, command.argument)).into());
        }
        (command.action)(self, argument.trim())
    }

    fn evaluate(&mut self, entry: &str) -> Answer {
        for query in self.session.enter(entry)? {
            self.session.program().queries = vec![query];
            let result = self.normalise()?;
            let names = match query.kind {
                QueryKind::Normalise(term) if result.len() <= RECOGNISED => recognise(term, &result, &self.session),
                _ => Vec::new(),
            };
            let comment = if names.is_empty() { String::new() } else { format!("  -- {}", names.join(", ")) };
            match result.char_indices().nth(SHOWN).filter(|_| io::stdout().is_terminal()) {
                Some((cut, _)) => {
                    let length = result.chars().count();
                    writeln!(io::stdout(), "{}… ({length} characters in all){comment}", &result[..cut])?;
                }
                None => writeln!(io::stdout(), "{result}{comment}")?,
            }
        }
        Ok(())
    }

    /// The line that the program's one query prints.
    fn normalise(&mut self) -> Result<String, Failure> {
        let (ascii, limits) = (self.settings.ascii, self.settings.limits.options());
        let options = rclc_runtime::Options { ascii, interrupt: Some(&PRESSED), ..limits };
        Ok(native::answer(&mut native::compile(self.session.program())?, &options)?)
    }

    /// The program, with the queries in `text` as its own.
    fn queries(&mut self, text: &str) -> Result<&mut Program, Failure> {
        let queries = self.session.enter(text)?;
        if queries.is_empty() {
            return Err(Failure::usage("this command wants a term"));
        }
        let program = self.session.program();
        program.queries = queries;
        Ok(program)
    }

    fn reducer(&mut self, text: &str) -> Result<Reducer, Failure> {
        let program = self.queries(text)?;
        let [rclc_calculus::Query { kind: QueryKind::Normalise(term), .. }] = program.queries[..] else {
            return Err(Failure::usage("this command wants one term"));
        };
        let term = unfold(program, term, Unfolding::ALL).map_err(Failure::limit)?;
        Ok(Reducer::new(&program.terms, term, Strategy::Normal))
    }

    fn notation(&self) -> Notation {
        Notation::plain(self.settings.ascii)
    }

    fn infer(&mut self, text: &str) -> Answer {
        let (notation, steps) = (self.notation(), self.settings.steps.unwrap_or(rclc_types::Options::DEFAULT_STEPS));
        let options = rclc_types::Options { steps, interrupt: Some(&PRESSED), ..Default::default() };
        let program = self.queries(text)?;
        for query in &program.queries {
            let verdict = rclc_types::infer(program, query.terms(), options).verdict;
            writeln!(io::stdout(), "{}", verdict.show(notation, "`rclc repl --steps N` raises it"))?;
        }
        Ok(())
    }

    fn trace(&mut self, text: &str) -> Answer {
        let style =
            TraceStyle { notation: self.notation(), substitutions: false, highlight: report::colour(&io::stdout()) };
        let interrupt = || PRESSED.load(Ordering::Relaxed);
        let limits = Limits { interrupt: Some(&interrupt), ..self.settings.steps.map_or(Limits::TRACE, Limits::steps) };
        Ok(self.reducer(text)?.trace(&limits, style, &mut io::stdout())??)
    }

    fn step(&mut self, text: &str) -> Answer {
        let notation = self.notation();
        if !text.is_empty() {
            let reducer = self.reducer(text)?;
            writeln!(io::stdout(), "{}", show(reducer.terms(), reducer.term()).notation(notation))?;
            self.stepping = Some(reducer);
        }
        let reducer = self.stepping.as_mut().ok_or_else(|| Failure::usage("start with `:step TERM`"))?;
        let Some(rule) = reducer.step()? else { return Ok(writeln!(io::stdout(), "-- a normal form")?) };
        let term = show(reducer.terms(), reducer.term()).notation(notation);
        Ok(writeln!(io::stdout(), "{}  {term}", rule.arrow(notation))?)
    }

    fn rc(&mut self, text: &str) -> Answer {
        let ascii = self.settings.ascii;
        rclc_calculus::emit_rc(self.queries(text)?, ascii, &mut io::stdout()).map_err(|error| match error {
            EmitError::Io(error) => error.into(),
            error => Failure::limit(error).into(),
        })
    }

    fn ir(&mut self, text: &str) -> Answer {
        let module = rclc_ir::compile(self.queries(text)?, rclc_ir::Passes::default());
        Ok(write!(io::stdout(), "{module}")?)
    }

    fn load(&mut self, path: &str) -> Answer {
        if path == "-" {
            return Err(Failure::usage("the prompt is reading standard input; `:load` wants a file").into());
        }
        // Completion escapes the spaces of a path, and people quote it.
        let path = path.trim_matches('"').replace("\\ ", " ");
        let at_home = path.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
        self.session.load(Input::from_file(at_home.unwrap_or(path.into())))?;
        self.say_loaded()
    }

    fn reload(&mut self, _: &str) -> Answer {
        self.session.reload()?;
        self.say_loaded()
    }

    fn say_loaded(&self) -> Answer {
        if io::stdin().is_terminal() {
            _ = writeln!(io::stderr(), "definitions in scope: {}", self.session.reader().definitions().count());
        }
        Ok(())
    }

    fn help(&mut self, _: &str) -> Answer {
        let entries = [
            ("TERM", "print the normal form"),
            ("TERM == TERM", "say whether the normal forms are the same"),
            ("name = TERM", "define a name, or replace its definition"),
            ("import std", "add the prelude: true, add, mul, pair, map and more"),
        ];
        let commands = COMMANDS.iter().map(|each| (format!(":{} {}", each.name, each.argument), each.help));
        let mut out = io::stdout().lock();
        for (form, help) in entries.map(|(form, help)| (form.to_owned(), help)).into_iter().chain(commands) {
            writeln!(out, "{form:15}{help}")?;
        }
        Ok(writeln!(out, "Tab completes a name, and Ctrl-C ends an evaluation.")?)
    }
}
