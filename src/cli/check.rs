//! `rclc check`: checks derivations that someone wrote.

use std::io::Write;
use std::path::PathBuf;

use rclc_driver::commands::check;
use rclc_driver::{Notation, Result};

use super::options::{input, rules};
use super::system::process::Process;
use super::system::stdio;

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
    style: rules::Args,
}

pub fn main(args: Args, process: &Process) -> Result {
    let input = input::one_of(args.file.as_deref(), args.text.as_deref())?;
    let mut options = check::Options::default();
    options.rules = args.style.rules();
    options.idempotent = args.idempotent;
    options.notation = Notation::plain(args.style.ascii);
    args.style.disclaim();
    let mut out = stdio::stdout();
    for typing in check::derivations(&input, &options, process)? {
        writeln!(out, "valid: {}", typing.show(options.notation))?;
    }
    Ok(out.flush()?)
}
