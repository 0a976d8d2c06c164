//! The compiler's type pass: a verdict for each query, `--require-sn`, `--proof` and `--emit types`.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rclc_calculus::{Notation, Program, Query, Term, Unfolding, equivalent, size, unfold};
use rclc_frontend::Diagnostic;
use rclc_types::drv::{self, Valid};
use rclc_types::{Options, Reason, Rules, Typing, Verdict, infer};

use crate::commands::{check, types};
use crate::failure::{Exit, Failure, Outcome};
use crate::input::{Input, Loaded, Text};

/// The steps that all queries share when nobody has asked for types: about a millisecond.
const SMALL_BUDGET: u64 = 2_000;

/// What a query costs however small it is, in steps.
const QUERY_COST: u64 = 40;

/// How many queries `--require-sn` explains its refusal of.
const MAX_ERRORS: usize = 20;

const RAISE: &str = "--type-steps N raises it";

#[derive(clap::Args, Default)]
#[group(id = "certify")]
pub struct Args {
    /// Refuse a query that is not certified strongly normalising
    #[arg(long)]
    pub require_sn: bool,
    /// Certify a query by this derivation of it
    #[arg(long, value_name = "FILE.drv", value_hint = clap::ValueHint::FilePath)]
    pub proof: Option<PathBuf>,
    /// Let σ ∩ σ = σ in the derivation of --proof
    #[arg(long, requires = "proof")]
    pub idempotent: bool,
    /// The budget of type inference for each query [default: 10000000 for --require-sn and --emit types, and
    /// otherwise 2000 for all queries together]
    #[arg(long, value_name = "N", value_parser = types::steps())]
    pub type_steps: Option<u64>,
}

impl Args {
    /// Runs the type pass, and gives a short line about each query.
    pub fn verdicts(&self, loaded: &mut Loaded, ascii: bool) -> Outcome<Vec<Cow<'static, str>>> {
        let notation = Notation::plain(ascii);
        let mut lines = Vec::with_capacity(loaded.program.queries.len());
        let steps = self.type_steps.or(self.require_sn.then_some(Options::DEFAULT_STEPS));
        self.pass(loaded, steps, notation, |verdict| {
            lines.push(summary(verdict, notation));
            Ok(())
        })?;
        Ok(lines)
    }

    /// Runs the type pass in place of [`Args::verdicts`], and writes `--emit types`: what `rclc type` prints.
    pub fn emit(&self, loaded: &mut Loaded, ascii: bool, out: &mut dyn Write) -> Outcome {
        let (notation, steps) = (Notation::plain(ascii), self.type_steps.unwrap_or(Options::DEFAULT_STEPS));
        self.pass(loaded, Some(steps), notation, |verdict| writeln!(out, "{}", verdict.show(notation, RAISE)))
    }

    /// Shows `each` the verdict on every query, with `steps` for each or else a small budget for all.
    fn pass(
        &self,
        loaded: &mut Loaded,
        steps: Option<u64>,
        notation: Notation,
        mut each: impl FnMut(&Verdict) -> io::Result<()>,
    ) -> Outcome {
        let mut proofs = match &self.proof {
            Some(path) => self.proofs(path, &mut loaded.program, notation)?,
            None => Vec::new(),
        };
        let (program, mut shared) = (&loaded.program, SMALL_BUDGET);
        let (mut highest, mut refused) = (Exit::Done, 0);
        for (index, query) in program.queries.iter().enumerate() {
            // A query that takes all that it is given leaves some for the next.
            let share = if index + 1 == program.queries.len() { shared } else { shared / 2 };
            let steps = steps.unwrap_or(if share < QUERY_COST { 0 } else { share });
            let (verdict, spent) = decide(program, query, proofs.get_mut(index).map(std::mem::take), steps);
            shared = shared.saturating_sub(spent + QUERY_COST);
            each(&verdict)?;
            if self.require_sn && types::exit(&verdict) != Exit::Done {
                (highest, refused) = (highest.max(types::exit(&verdict)), refused + 1);
                if refused <= MAX_ERRORS {
                    loaded.show(&refusal(query, &verdict, notation));
                }
            }
        }
        if highest == Exit::Done { Ok(()) } else { Err(Failure::silent(highest)) }
    }

    /// The derivations in the file at `path`, by query and side. Each must be valid and about some query.
    fn proofs(&self, path: &Path, program: &mut Program, notation: Notation) -> Outcome<Vec<Proofs>> {
        let text = Input::from_file(path).load_text()?;
        let intersections = check::intersections(self.idempotent);
        let valid = check::read(&text, drv::Options { rules: Rules::Sound, intersections, notation })?;
        let largest = valid.iter().map(|it| size(it.typing.terms(), it.typing.conclusion().term)).max().unwrap_or(0);
        let unfolding = Unfolding { budget: 2 * largest + 64, ..Unfolding::ALL };
        let mut unused: Vec<_> = valid.iter().rev().collect();
        let mut proofs = vec![Proofs::default(); program.queries.len()];
        for (query, proofs) in program.queries.clone().iter().zip(&mut proofs) {
            for (term, proof) in query.terms().zip(proofs) {
                let Ok(term) = unfold(program, term, unfolding) else { continue };
                // In the order of the queries, as `rclc type --derivation` prints them, the first try succeeds.
                let found = unused.iter().rposition(|it| proves(it, program, term)).map(|at| unused.remove(at));
                *proof = found
                    .or_else(|| valid.iter().find(|it| proves(it, program, term)))
                    .map(|it| it.typing.clone().into());
            }
        }
        match unused.last() {
            None => Ok(proofs),
            Some(stray) => Err(text.refuse(
                &Diagnostic::error("the derivation is valid, but it is not about a query of this program")
                    .at(Text::span(stray.subject.clone()), "")
                    .hint("its term must be one that `--emit rc` prints, up to ≡ and the names of bound variables"),
            )),
        }
    }
}

/// The derivations that were given for the one or two terms of a query.
type Proofs = [Option<Box<Typing>>; 2];

fn proves(valid: &Valid, program: &Program, term: Term) -> bool {
    equivalent(valid.typing.terms(), valid.typing.conclusion().term, &program.terms, term)
}

/// The verdict on a query and its cost. A term that has a proof is not inferred.
fn decide(program: &Program, query: &Query, proofs: Option<Proofs>, steps: u64) -> (Verdict, u64) {
    let proofs = proofs.unwrap_or_default();
    let open = query.terms().zip(&proofs).filter_map(|(term, proof)| proof.is_none().then_some(term));
    let inference = infer(program, open, Options { steps, ..Options::default() });
    let Verdict::Typeable(inferred) = inference.verdict else { return (inference.verdict, inference.spent) };
    let mut inferred = inferred.into_iter();
    let typings = proofs.into_iter().filter_map(|proof| proof.map(|proof| *proof).or_else(|| inferred.next()));
    (Verdict::Typeable(typings.collect()), inference.spent)
}

fn summary(verdict: &Verdict, notation: Notation) -> Cow<'static, str> {
    const WIDTH: usize = 200;
    let line = match verdict {
        Verdict::Typeable(typings) => {
            let types: Vec<_> = typings.iter().map(|typing| typing.show_type(notation)).collect();
            format!("typeable, so strongly normalising: {}", types.join("  and  "))
        }
        Verdict::Undecided(Reason::Budget(_)) => {
            return "undecided: the budget of the type pass is spent; --type-steps N raises it".into();
        }
        _ => verdict.show(notation, RAISE),
    };
    line.char_indices().nth(WIDTH).map(|(end, _)| format!("{} ...", &line[..end])).unwrap_or(line).into()
}

fn refusal(query: &Query, verdict: &Verdict, notation: Notation) -> Diagnostic {
    let hint = match verdict {
        Verdict::NotTypeable(_) => "without --require-sn it compiles, and gives its normal form if it has one",
        _ => "--proof FILE.drv certifies a query by a derivation that you give",
    };
    let message = format!("--require-sn refuses this query, which is {}", verdict.show(notation, RAISE));
    Diagnostic::error(message).at(query.span, "").hint(hint)
}
