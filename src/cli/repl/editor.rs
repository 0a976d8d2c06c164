//! The line editor: history, completion, and `\` for λ.

use std::io;
use std::path::PathBuf;

use rclc_driver::{Error, Result};
use rclc_frontend::Progress;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{Behavior, Cmd, CompletionType, Config, Context, Helper, KeyEvent};

use super::actions::COMMANDS;
use crate::cli::hints::Flags;
use crate::cli::system::{os, report};

pub struct Editor {
    lines: rustyline::Editor<Completion, FileHistory>,
    history: Option<PathBuf>,
    prompt: &'static str,
}

impl Editor {
    pub fn new(ascii: bool) -> Result<Self> {
        let config = Config::builder().completion_type(CompletionType::List).behavior(Behavior::PreferTerm);
        let config = config.max_history_size(1000).map_err(broken)?.build();
        let mut lines = rustyline::Editor::with_config(config).map_err(broken)?;
        if !ascii {
            lines.bind_sequence(KeyEvent::from('\\'), Cmd::Insert(1, "λ".into()));
        }
        // The prompt works without a history file, so no failure with that is reported.
        let history = history_file();
        history.iter().for_each(|path| _ = lines.load_history(path));
        Ok(Self { lines, history, prompt: if ascii { "> " } else { "λ> " } })
    }

    /// The next entry, or `None` at the end of the input. `names` are offered for completion.
    ///
    /// An unfinished line is continued, up to an empty one. Ctrl-C drops what was typed.
    pub fn read(&mut self, names: Vec<String>) -> Result<Option<String>> {
        self.lines.set_helper(Some(Completion { names, files: FilenameCompleter::new() }));
        let (mut entry, mut progress) = (String::new(), Progress::default());
        loop {
            match self.lines.readline(if entry.is_empty() { self.prompt } else { " | " }) {
                Ok(line) => {
                    progress.add(&rclc_frontend::clean(line.clone()));
                    if line.trim().is_empty() || !progress.is_unfinished() {
                        entry += &line;
                        break;
                    }
                    // The indentation makes the next line a part of the same item.
                    entry += &format!("{line}\n  ");
                }
                Err(ReadlineError::Interrupted) => (entry, progress) = Default::default(),
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    report::show(&Error::wrong("the terminal sent bytes that are not UTF-8").report, Flags::Repl);
                }
                Err(ReadlineError::Eof) => return Ok(None),
                Err(error) => return Err(broken(error)),
            }
        }
        _ = self.lines.add_history_entry(entry.trim_end());
        self.history.iter().for_each(|path| _ = self.lines.append_history(path));
        Ok(Some(entry))
    }
}

fn broken(error: ReadlineError) -> Error {
    Error::wrong(format!("cannot use the terminal: {error}"))
}

/// By the XDG specification, a relative path counts for none, and a new folder is the user's alone.
fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let directory = state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("rclc");
    os::create_private_folder(&directory).ok()?;
    Some(directory.join("history"))
}

struct Completion {
    names: Vec<String>,
    files: FilenameCompleter,
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        if before.starts_with(":l") && before.contains(' ') || before.starts_with("import \"") {
            return self.files.complete_path(line, cursor);
        }
        let start = before.trim_end_matches(|c: char| c != 'λ' && (c.is_alphanumeric() || "_'?!-".contains(c))).len();
        let words: Vec<&str> = if before[..start].trim() == ":" {
            COMMANDS.iter().map(|command| command.name).collect()
        } else {
            self.names.iter().map(String::as_str).chain(["import", "std"]).collect()
        };
        let mut words: Vec<_> = words.into_iter().filter(|word| word.starts_with(&before[start..])).collect();
        words.sort_unstable();
        Ok((start, words.into_iter().map(|word| Pair { display: word.into(), replacement: word.into() }).collect()))
    }
}

impl Hinter for Completion {
    type Hint = String;
}

impl Highlighter for Completion {}
impl Validator for Completion {}
impl Helper for Completion {}
