//! `rclc check`: checks derivations and reductions that someone wrote.

use std::io::Write;
use std::path::PathBuf;

use rclc_driver::commands::check::{self, Checked, Derivations, Reductions};
use rclc_driver::{Notation, Report, Result};
use rclc_lc::Verdict;
use serde_json::json;

use super::options::{budget, format, input, rules};
use super::system::process::Process;
use super::system::{exit, stdio};

#[derive(clap::Args)]
pub struct Args {
    /// The .drv or .lc file, or `-` for standard input
    #[arg(value_hint = clap::ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// The text itself, in place of FILE
    #[arg(short = 'e', long = "eval", value_name = "TEXT", allow_hyphen_values = true)]
    text: Option<String>,
    /// Let σ ∩ σ = σ
    #[arg(long)]
    idempotent: bool,
    #[command(flatten)]
    style: rules::Args,
    #[command(flatten)]
    budget: budget::Compiled,
    #[command(flatten)]
    pub output: format::Args,
}

pub fn main(args: Args, process: &Process) -> Result {
    let input = input::one_of(args.file.as_deref(), args.text.as_deref())?;
    let mut options = check::Options::default();
    options.rules = args.style.rules();
    options.idempotent = args.idempotent;
    options.notation = Notation::plain(args.style.ascii);
    options.budget = args.budget.into();
    args.style.disclaim(process);
    match check::any(&input, &options, process)? {
        Checked::Derivations(checked) => derivations(&checked, options.notation, process),
        Checked::Reductions(checked) => reductions(&checked, process),
    }
}

fn derivations(checked: &Derivations, notation: Notation, process: &Process) -> Result {
    let (json, mut out) = (process.json(&checked.sources), stdio::stdout());
    for (index, (typing, span)) in checked.typings.iter().enumerate() {
        let result = format!("valid: {}", typing.show(notation));
        match &json {
            Some(json) => {
                json.query(index, Some(*span), json!({ "result": result, "verdict": Verdict::Holds.name() }))?
            }
            None => writeln!(out, "{result}")?,
        }
    }
    Ok(out.flush()?)
}

fn reductions(checked: &Reductions, process: &Process) -> Result {
    let (json, mut messages) = (process.json(&checked.report.sources), checked.report.messages.iter());
    for (index, block) in checked.blocks.iter().enumerate() {
        let verdict = block.verdict();
        let result = format!("{}: {}", if verdict == Verdict::Holds { "valid" } else { verdict.name() }, block.name);
        let count = block.lines.iter().flat_map(|line| &line.diagnostic).count();
        let faults = Report::new(&checked.report.sources, messages.by_ref().take(count).cloned());
        let Some(json) = &json else {
            if verdict == Verdict::Holds {
                writeln!(stdio::stdout(), "{result}")?;
            }
            stdio::stdout().flush()?;
            process.show(&faults);
            continue;
        };
        let lines = block.lines.iter().map(|line| {
            let message = line.diagnostic.as_ref().map(|it| &it.message);
            json.placed(
                Some(line.span),
                json!({ "sign": line.sign, "verdict": line.verdict.name(), "message": message }),
            )
        });
        let mut fields = json!({ "result": result, "name": block.name, "verdict": verdict.name() });
        fields["lines"] = lines.collect();
        json.query(index, Some(block.span), fields)?;
        json.messages(index, None, &faults, json!({}))?;
    }
    exit::with(checked.failure())
}
