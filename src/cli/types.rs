//! `rclc type`: infers a typing for each query.

use std::io::Write;

use rclc_driver::commands::types::{self, Detail, Typed, Written};
use rclc_driver::{ErrorKind, Result};
use serde_json::json;

use super::options::{budget, format, input, rules};
use super::system::process::Process;
use super::system::{exit, stdio};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: input::Args,
    /// Print the whole derivation, as `rclc check` reads it
    #[arg(long)]
    derivation: bool,
    /// Print the whole derivation for LaTeX's bussproofs package
    #[arg(long)]
    latex: bool,
    /// Say of each variable whether it is used once, erased or duplicated, and at which types
    #[arg(long, conflicts_with_all = ["derivation", "latex"])]
    roles: bool,
    /// Print a Coq file which proves that every query terminates, from the theorems in rclc's proof/
    #[arg(long, conflicts_with_all = ["derivation", "latex", "roles", "ascii"])]
    coq: bool,
    #[command(flatten)]
    style: rules::Args,
    /// Certify each query applied to any N Church numerals; implies --rules uniform
    #[arg(long, value_name = "N")]
    forall: Option<u32>,
    /// The budget for each query, at one step for each judgement and each node of a type that is unified
    #[arg(long, value_name = "N", default_value_t = rclc_types::Request::DEFAULT_STEPS, value_parser = budget::type_steps())]
    steps: u64,
    #[command(flatten)]
    pub output: format::Args,
}

impl Args {
    fn options(&self) -> types::Options {
        let details = [(self.roles, Detail::Roles), (self.latex, Detail::Latex), (self.derivation, Detail::Derivation)];
        let mut options = types::Options::default();
        options.rules = self.style.chosen();
        options.forall = self.forall;
        options.steps = Some(self.steps);
        options.ascii = self.style.ascii;
        options.detail = details.into_iter().find_map(|(asked, detail)| asked.then_some(detail));
        options
    }
}

pub fn main(args: Args, process: &Process) -> Result {
    let loaded = args.input.input()?.load(process)?;
    let (program, json) = (&loaded.program, process.json(loaded.sources()));
    if args.coq {
        let (file, mut out) = (types::coq(&loaded, &args.options(), process)?, stdio::stdout());
        return match json {
            Some(json) => json.query(0, None, json!({ "result": file.trim_end(), "verdict": "typeable" })),
            None => Ok(out.write_all(file.as_bytes()).and_then(|()| out.flush())?),
        };
    }
    args.style.disclaim(process);
    let (options, mut out, mut worst) = (args.options(), stdio::stdout(), None);
    for (index, query) in program.queries.iter().enumerate() {
        let typed = types::query(program, query, &options, process).map_err(|error| match &json {
            Some(json) => json.failure(index, Some(query.span), error, json!({})),
            None => error,
        })?;
        worst = worst.max(typed.failure());
        if let Some(json) = &json {
            json.query(index, Some(query.span), fields(typed))?;
            continue;
        }
        match typed.text {
            Written::Line(verdict) => writeln!(out, "{}{verdict}", if args.latex { "% " } else { "" })?,
            Written::Details(details) => write!(out, "{}{}", if index == 0 { "" } else { "\n" }, details.join("\n"))?,
        }
    }
    out.flush()?;
    exit::with(worst)
}

fn fields(typed: Typed) -> serde_json::Value {
    let verdict = match typed.failure() {
        None => "typeable",
        Some(ErrorKind::Limit) => "undecided",
        Some(_) => "not typeable",
    };
    let result = match typed.text {
        Written::Line(verdict) => verdict,
        Written::Details(details) => details.join("\n"),
    };
    json!({ "result": result.trim_end_matches('\n'), "verdict": verdict })
}
