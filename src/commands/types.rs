//! `rclc type`: infers a typing for each query.

use std::io::{self, Write};

use rclc_calculus::Notation;
use rclc_types::{Options, Rules, Typing, Verdict, infer};

use crate::failure::{Exit, Failure, Outcome};
use crate::input::Input;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Print the whole derivation, as `rclc check` reads it
    #[arg(long)]
    derivation: bool,
    /// Print the whole derivation for LaTeX's bussproofs package
    #[arg(long)]
    latex: bool,
    /// Say of each variable whether it is used once, erased or duplicated, and at which types
    #[arg(long, conflicts_with_all = ["derivation", "latex"])]
    roles: bool,
    #[command(flatten)]
    style: Style,
    /// The budget for each query, at one step for each judgement of its derivation
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT_STEPS, value_parser = steps())]
    steps: u64,
}

/// The options that `rclc type` and `rclc check` share.
#[derive(clap::Args, Clone, Copy)]
pub struct Style {
    /// Which rule types an application
    #[arg(long, value_enum, default_value_t = RulesArg::Sound)]
    rules: RulesArg,
    /// Print \ <> -> & top |- in place of λ ⊙ → ∩ ⊤ ⊢
    #[arg(long)]
    ascii: bool,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq)]
enum RulesArg {
    /// The repaired rule, under which a typeable term is strongly normalising
    Sound,
    /// The rule as the paper prints it, which certifies nothing
    Published,
}

impl Style {
    pub fn rules(self) -> Rules {
        if self.rules == RulesArg::Sound { Rules::Sound } else { Rules::Published }
    }

    pub fn notation(self) -> Notation {
        Notation::plain(self.ascii)
    }

    /// Warns on standard error if the rules are the published ones.
    pub fn disclaim(self) {
        if self.rules == RulesArg::Published {
            _ = writeln!(
                io::stderr(),
                "note: `--rules published` certifies nothing: it types terms that reduce for ever"
            );
        }
    }
}

/// The parser of a budget.
pub fn steps() -> impl clap::builder::TypedValueParser<Value = u64> {
    clap::value_parser!(u64).range(..=Options::MAX_STEPS)
}

/// The exit code that a verdict stands for.
pub fn exit(verdict: &Verdict) -> Exit {
    match verdict {
        Verdict::Typeable(_) => Exit::Done,
        Verdict::NotTypeable(_) => Exit::Wrong,
        Verdict::Undecided(_) => Exit::Limit,
    }
}

pub fn main(args: Args) -> Outcome {
    let program = args.input.load()?.program;
    let options = Options { rules: args.style.rules(), steps: args.steps, interrupt: None };
    args.style.disclaim();
    let (mut out, mut highest) = (io::stdout().lock(), Exit::Done);
    for (index, query) in program.queries.iter().enumerate() {
        let verdict = infer(&program, query.terms(), options).verdict;
        highest = highest.max(exit(&verdict));
        match verdict {
            Verdict::Typeable(typings) if args.derivation || args.latex || args.roles => {
                for (side, mut typing) in typings.into_iter().enumerate() {
                    let gap = if index + side == 0 { "" } else { "\n" };
                    write!(out, "{gap}{}", details(&args, &mut typing)?)?;
                }
            }
            _ => {
                let comment = if args.latex { "% " } else { "" };
                writeln!(out, "{comment}{}", verdict.show(args.style.notation(), "--steps N raises it"))?;
            }
        }
    }
    out.flush()?;
    if highest == Exit::Done { Ok(()) } else { Err(Failure::silent(highest)) }
}

fn details(args: &Args, typing: &mut Typing) -> Outcome<String> {
    if args.roles {
        return Ok(typing.show_roles(args.style.notation()));
    }
    let notation = if args.latex { Notation::Latex } else { args.style.notation() };
    typing.show_derivation(notation).map_err(|error| {
        Failure::limit(format!("{error}; without --derivation and --latex, only its conclusion is printed"))
    })
}
