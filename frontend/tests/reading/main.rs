//! What sources mean, and what is said about them.

mod common;
mod diagnostics;
mod encodings;
mod formats;
#[path = "../../../calculus/tests/calculus/generate.rs"]
mod generate;
mod language;
mod literals;
mod minimise;
mod spellings;
