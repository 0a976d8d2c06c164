//! The flags that `rclc type` and `rclc check` share.

use rclc_types::Rules;

use crate::cli::system::stdio;

#[derive(clap::Args, Clone, Copy)]
#[group(id = "style")]
pub struct Args {
    /// Which rule types an application
    #[arg(long, value_enum, default_value_t = RulesArg::Sound)]
    rules: RulesArg,
    /// Print \ <> -> & top |- in place of λ ⊙ → ∩ ⊤ ⊢
    #[arg(long)]
    pub ascii: bool,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq)]
enum RulesArg {
    /// The repaired rule, under which a typeable term is strongly normalising
    Sound,
    /// The rule as the paper prints it, which certifies nothing
    Published,
}

impl Args {
    pub fn rules(self) -> Rules {
        if self.rules == RulesArg::Sound { Rules::Sound } else { Rules::Published }
    }

    /// Warns on standard error if the rules are the published ones.
    pub fn disclaim(self) {
        if self.rules == RulesArg::Published {
            stdio::say("note: `--rules published` certifies nothing: it types terms that reduce for ever\n");
        }
    }
}
