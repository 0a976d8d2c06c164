//! The flags that say where a command's program comes from.

use std::path::{Path, PathBuf};

use rclc_driver::{Error, Input, Result, SourceFormat};
use rclc_frontend::Setting;

/// `FILE`, `-` or `-e TEXT`.
#[derive(clap::Args)]
#[group(id = "source")]
pub struct Args {
    /// The source file, or `-` for standard input
    #[arg(value_hint = clap::ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// The source itself, in place of FILE
    #[arg(short = 'e', long = "eval", value_name = "TEXT", allow_hyphen_values = true)]
    pub text: Option<String>,
    /// How the source is written [default: what FILE's extension says, or else lam]
    #[arg(long, value_name = "FORMAT", value_parser = super::one_of(SourceFormat::ALL))]
    pub from: Option<SourceFormat>,
    /// Read each letter as a name, as textbooks do: λfx.f(fx)
    #[arg(long)]
    pub letters: bool,
}

impl Args {
    pub fn input(&self) -> Result<Input> {
        let mut input = one_of(self.file.as_deref(), self.text.as_deref())?;
        input.letters = self.letters;
        input.format = self.from.unwrap_or(input.format);
        Ok(input)
    }

    /// What was taken for FILE although there is `-e TEXT`.
    pub fn file_beside_text(&self) -> Option<&str> {
        self.text.as_ref().and(self.file.as_deref()?.to_str())
    }
}

/// The words for a setting that a hint proposes.
pub fn flag(setting: Setting) -> String {
    match setting {
        Setting::Letters => format!("pass --letters to {setting}"),
        Setting::Format(format) => format!("pass --from {format}"),
        Setting::Stream => "run it with --io bits or --io bytes".into(),
        _ => setting.to_string(),
    }
}

/// The one source that was given.
pub fn one_of(file: Option<&Path>, text: Option<&str>) -> Result<Input> {
    match (file, text) {
        (None, None) => Err(Error::usage("no source: give a FILE, `-` for standard input, or -e TEXT")),
        (Some(path), Some(_)) => Err(Error::usage(format!("two sources: give either {} or -e TEXT", path.display()))),
        (None, Some(text)) => Ok(Input::text(text)),
        (Some(path), None) if path.to_string_lossy().contains(['\\', 'λ', '(', ' ']) && !path.exists() => {
            Err(Error::wrong(format!("cannot read {}: no such file; a term goes after -e", path.display())))
        }
        (Some(path), None) => Ok(Input::path(path)),
    }
}
