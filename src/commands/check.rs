//! `rclc check`: checks derivations that someone wrote.

use std::io::{self, Write};
use std::path::PathBuf;

use rclc_frontend::{Diagnostic, Severity};
use rclc_types::Intersections;
use rclc_types::drv::{self, Valid};

use crate::commands::types::Style;
use crate::failure::Outcome;
use crate::input::{Input, Text};

#[derive(clap::Args)]
pub struct Args {
    /// The .drv file, or `-` for standard input
    #[arg(value_hint = clap::ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// The derivation itself, in place of FILE
    #[arg(short = 'e', long = "eval", value_name = "TEXT", allow_hyphen_values = true)]
    text: Option<String>,
    /// Let σ ∩ σ = σ
    #[arg(long)]
    idempotent: bool,
    #[command(flatten)]
    style: Style,
}

pub fn main(args: Args) -> Outcome {
    let text = Input { file: args.file, text: args.text, ..Input::default() }.load_text()?;
    let (rules, notation) = (args.style.rules(), args.style.notation());
    args.style.disclaim();
    let mut out = io::stdout().lock();
    for valid in read(&text, drv::Options { rules, intersections: intersections(args.idempotent), notation })? {
        writeln!(out, "valid: {}", valid.typing.show(notation))?;
    }
    Ok(out.flush()?)
}

/// What `--idempotent` chooses.
pub fn intersections(idempotent: bool) -> Intersections {
    if idempotent { Intersections::Idempotent } else { Intersections::NonIdempotent }
}

/// The derivations in `text`, if all are valid. The first mistake goes to standard error.
pub fn read(text: &Text, options: drv::Options) -> Outcome<Vec<Valid>> {
    let checked =
        drv::check(text.as_str(), options, &|text, range, terms| rclc_frontend::parse_term(text, range, 0, terms));
    checked.map_err(|error| match error {
        drv::Error::Term(diagnostic) => text.refuse(&diagnostic),
        drv::Error::Line(drv::Mistake { range, message, hint, is_limit }) => {
            let severity = if is_limit { Severity::Limit } else { Severity::Error };
            text.refuse(&Diagnostic { hint, ..Diagnostic::new(severity, message).at(Text::span(range), "") })
        }
    })
}
