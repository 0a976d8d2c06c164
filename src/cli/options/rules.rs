//! The flags that `rclc type` and `rclc check` share.

use rclc_driver::Report;
use rclc_frontend::Diagnostic;
use rclc_types::System;

use crate::cli::system::process::Process;
use crate::cli::system::stdio;

/// Every set of rules, with its name and a line about it.
const ALL: &[(System, &str, &str)] = &[
    (System::Sound, "sound", "The paper's with (→E) repaired, under which a typeable term is strongly normalising"),
    (System::Uniform, "uniform", "Those, but one type can serve many uses, so a derivation follows the source's size"),
    (System::Published, "published", "The paper's as printed, which certify nothing"),
];

/// The rules that certify.
pub const CERTIFYING: &[(System, &str, &str)] = ALL.split_at(2).0;

#[derive(clap::Args, Clone, Copy)]
#[group(id = "style")]
pub struct Args {
    /// The typing rules [default: sound]
    #[arg(long, value_parser = super::one_of(ALL))]
    rules: Option<System>,
    /// Print \ <> -> & top |- in place of λ ⊙ → ∩ ⊤ ⊢
    #[arg(long)]
    pub ascii: bool,
}

impl Args {
    pub fn chosen(self) -> Option<System> {
        self.rules
    }

    pub fn rules(self) -> System {
        self.rules.unwrap_or_default()
    }

    /// Warns if the rules are the published ones.
    pub fn disclaim(self, process: &Process) {
        const NOTE: &str = "`--rules published` certifies nothing: it types terms that reduce for ever";
        match process.json(&[]) {
            _ if self.rules != Some(System::Published) => {}
            Some(_) => process.show(&Report::new(&[], [Diagnostic::warning(NOTE)])),
            None => stdio::say(&format!("note: {NOTE}\n")),
        }
    }
}
