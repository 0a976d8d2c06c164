//! Checks what someone wrote: typing derivations, or reductions.

mod options;
mod reductions;

use rclc_calculus::Span;
use rclc_frontend::Source;
use rclc_types::{Typing, drv};

pub use self::options::Options;
pub use self::reductions::Reductions;
use crate::derivation;
use crate::error::Result;
use crate::platform::Platform;
use crate::report::Message;
use crate::source::{Input, Origin, SourceFormat, Text};

/// Derivations that are all valid.
#[non_exhaustive]
pub struct Derivations {
    /// Each, with the place of its conclusion's term.
    pub typings: Vec<(Typing, Span)>,
    /// The text that those places are in.
    pub sources: Vec<Source>,
}

/// What a text turned out to hold.
pub enum Checked {
    /// It is a `.drv` text.
    Derivations(Derivations),
    /// It is a `.lc` text.
    Reductions(Reductions),
}

/// Checks `input` as its extension says, or else as its first word does.
pub fn any(input: &Input, options: &Options, platform: &dyn Platform) -> Result<Checked> {
    let text = input.load_text(platform)?;
    let extension = if let Origin::Path(path) = &input.origin { path.extension() } else { None };
    if extension.is_some_and(|it| it.eq_ignore_ascii_case("lc"))
        || (input.format != SourceFormat::Drv && rclc_lc::is_lc(text.as_str()))
    {
        return reductions::check(&text, options, platform).map(Checked::Reductions);
    }
    read_derivations(&text, options).map(Checked::Derivations)
}

/// The derivations in `input` if all are valid, or else the first mistake.
pub fn derivations(input: &Input, options: &Options, platform: &dyn Platform) -> Result<Vec<Typing>> {
    Ok(read_derivations(&input.load_text(platform)?, options)?.typings.into_iter().map(|(typing, _)| typing).collect())
}

/// The verdict on each line of the `.lc` text `input`. A wrong step is a verdict; a text that cannot be read is an error.
pub fn reductions(input: &Input, options: &Options, platform: &dyn Platform) -> Result<Reductions> {
    reductions::check(&input.load_text(platform)?, options, platform)
}

fn read_derivations(text: &Text, options: &Options) -> Result<Derivations> {
    let settings = drv::Settings::new(options.rules, derivation::intersections(options.idempotent), options.notation);
    let typings = derivation::read(text, settings)?.into_iter().map(|valid| (valid.typing, Text::span(valid.subject)));
    Ok(Derivations { typings: typings.collect(), sources: text.report(None::<Message>).sources })
}
