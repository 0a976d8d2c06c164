//! What sources mean, and what is said about them.

mod common;
mod diagnostics;
mod encodings;
mod formats;
mod language;
mod literals;
mod minimise;
mod spellings;
