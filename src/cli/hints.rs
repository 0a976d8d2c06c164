//! Words the driver's remedies as flags. No library names one, so this is where an error gets its flag.

use rclc_driver::{Message, Remedy};
use rclc_frontend::Diagnostic;

/// Whose flags a hint names, where commands differ.
#[derive(Clone, Copy, PartialEq)]
pub enum Flags {
    Usual,
    Type,
    Repl,
}

impl Flags {
    /// What to do, in a few words.
    pub fn advice(self, remedy: Remedy) -> String {
        String::from(match remedy {
            Remedy::MoreSteps | Remedy::MoreTypeSteps if self == Self::Repl => "`rclc repl --steps N` raises it",
            Remedy::MoreTypeSteps if self == Self::Type => "--steps N raises it",
            Remedy::MoreTypeSteps => "--type-steps N raises it",
            Remedy::MoreSteps => "--steps raises it",
            Remedy::MoreMemory => "--max-memory raises it",
            Remedy::MoreStepsOrMemory => "--steps or --max-memory raises it",
            Remedy::MoreProcessMemory => "see `ulimit -v` and `ulimit -d`",
            Remedy::MoreNodes => "--max-nodes raises it",
            Remedy::MoreTime => "--timeout raises it",
            Remedy::InferUniform if self == Self::Repl => "`rclc type --rules uniform` certifies it",
            Remedy::InferUniform => "--rules uniform certifies it",
            Remedy::CheckUniform => "it is valid under --rules uniform",
            Remedy::CheckIdempotent => "it is valid under --idempotent",
            Remedy::PrintTerm => "--print term shows it",
            Remedy::PrintTermOrEta => "--print term shows it, and --eta reads it up to η",
            Remedy::PrintConclusion => "without --derivation and --latex, only its conclusion is printed",
            Remedy::NoCertificate => "without --require-sn it compiles, and gives its normal form if it has one",
            Remedy::GiveProof => "--proof FILE.drv certifies a query by a derivation that you give",
            Remedy::ProveQuery => {
                "its term must be one that `--emit rc` prints, up to ≡ and the names of bound variables"
            }
            Remedy::RunIr => "`rclc run` and `rclc FILE -o EXE` do",
            Remedy::CheckDerivation => "`rclc check` does",
            _ => return remedy.to_string(),
        })
    }

    /// The message with its advice: as a hint under its snippet, or else after a semicolon.
    pub fn word(self, message: &Message) -> Diagnostic {
        let mut diagnostic = self.with_hint(message);
        if let Some(advice) =
            diagnostic.hint.take_if(|_| message.diagnostic.hint.is_none() && diagnostic.labels.is_empty())
        {
            diagnostic.message += &format!("; {advice}");
        }
        diagnostic
    }

    /// The message with its advice in its hint.
    pub fn with_hint(self, message: &Message) -> Diagnostic {
        let mut diagnostic = message.diagnostic.clone();
        let Some(remedy) = message.remedy else { return diagnostic };
        if matches!(remedy, Remedy::NoCertificate | Remedy::GiveProof) {
            diagnostic.message.insert_str(0, "--require-sn refuses this query, which is ");
        }
        let advice = self.advice(remedy);
        match &mut diagnostic.hint {
            Some(hint) => *hint += &format!("; {advice}"),
            None => diagnostic.hint = Some(advice),
        }
        diagnostic
    }
}
