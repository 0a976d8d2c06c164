//! The pipeline and the commands of rclc as functions from options to data.
//!
//! This crate does no I/O. Files, the clock and warnings go through a [`Platform`], and streams go to a sink that
//! the caller gives, so the command line and a web page are two thin shells over it. [`pipeline`] is the compiler
//! from end to end, and [`commands`] has a module for each command.
//!
//! ```
//! use rclc_driver::commands::run;
//! use rclc_driver::{Form, Input, Isolated};
//!
//! let mut options = run::Options::default();
//! options.form = Form::Nat;
//! let mut program = run::prepare(&Input::text("import std; mul 6 7"), &options, &Isolated)?;
//! assert_eq!(program.answer(0)?.text, "42");
//! # Ok::<(), rclc_driver::Error>(())
//! ```

mod budget;
pub mod certify;
pub mod commands;
mod derivation;
mod engine;
mod error;
mod interpreter;
pub mod ir;
pub mod pipeline;
mod platform;
mod rc_form;
mod report;
mod source;

pub use budget::Budget;
pub use engine::{Answer, Engine, Target};
pub use error::{Error, ErrorKind, Result};
pub use platform::{Isolated, Platform, Progress};
pub use rclc_calculus::{Form, Notation};
pub use rclc_runtime::{Host, HostError, Io, Stats};
pub use report::{Location, Message, Remedy, Report};
pub use source::{Input, Loaded, Origin, SourceFormat, Streaming};
