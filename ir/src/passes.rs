//! The table of passes, and the pipeline that it gives.

use std::fmt;
use std::str::FromStr;

use crate::core::passes::{
    borrow, cases, constructors, fixpoints, iterations, joins, localise, merge, simplify, strict,
};
use crate::linear::passes::{fuse, reuse, scan, speculate};
use crate::{Core, Imported, Linear, ParseError, verify};

/// When a pass runs, and on which language.
#[derive(Clone, Copy)]
enum Run {
    /// On the terms, as they are converted to the core language.
    Terms,
    /// On the core language, in every round.
    Always(CorePass),
    /// The same, but only once the others have nothing left to do.
    Later(CorePass),
    /// On the core language, after the rounds.
    Once(CorePass),
    Linear(fn(&mut Linear)),
}

type CorePass = fn(&mut Core, &mut Budget) -> bool;

/// Every pass, in the order in which they run.
const TABLE: &[(&str, Run, &str)] = &[
    ("numerals", Run::Terms, "Does Church arithmetic on integers"),
    ("constructors", Run::Later(constructors::run), "Gives Scott constructors one form"),
    ("cases", Run::Later(cases::run), "Turns case analysis into branches"),
    ("inline", Run::Always(simplify::inline), "Inlines, and builds an object only where it is needed"),
    ("specialise", Run::Always(simplify::specialise), "Copies a function for the closures that it is given"),
    ("fixpoints", Run::Always(fixpoints::run), "Raises arities, which turns fixed points into recursion"),
    ("strict", Run::Later(strict::run), "Evaluates at once what is sure to be needed"),
    ("merge", Run::Always(merge::run), "Merges equal functions"),
    ("iterations", Run::Once(iterations::run), "Turns a chain f (f (f …)) into a loop"),
    ("localise", Run::Once(localise::run), "Frees the value of a definition after its last use"),
    ("borrow", Run::Once(borrow::run), "Lends what the caller keeps, instead of copying it"),
    ("joins", Run::Once(joins::run), "Turns functions that are only jumped to into blocks and loops"),
    ("fuse", Run::Linear(fuse::run), "Fuses the drop of a constructor with the copies of its fields"),
    ("reuse", Run::Linear(reuse::run), "Gives a dying cell to the next allocation"),
    ("speculate", Run::Linear(speculate::run), "Selects from evaluated data without a thunk"),
    ("scan", Run::Linear(scan::run), "Walks evaluated data without counting references"),
];

/// One optimisation: a row of the table of passes. None changes a result.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Optimisation(usize);

impl Optimisation {
    /// Every one, in the order in which they run.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..TABLE.len()).map(Self)
    }

    /// The word that [`str::parse`] knows it by.
    pub fn name(self) -> &'static str {
        TABLE[self.0].0
    }

    /// What it does, in a line.
    pub fn summary(self) -> &'static str {
        TABLE[self.0].2
    }

    /// Runs just this pass, once, on the text of a program in the language that it works on.
    pub fn run_on_text(self, text: &str) -> Result<String, ParseError> {
        Ok(match TABLE[self.0].1 {
            Run::Terms => return Err(ParseError { span: 0..0, message: "this pass works on terms".into() }),
            Run::Always(pass) | Run::Later(pass) | Run::Once(pass) => {
                let mut core: Core = text.parse()?;
                let budget = &mut Budget::of(&core);
                self.run_on_core(pass, &mut core, budget);
                core.to_string()
            }
            Run::Linear(pass) => {
                let mut linear = text.parse()?;
                self.run_on_linear(pass, &mut linear);
                linear.to_string()
            }
        })
    }

    fn run_on_core(self, pass: CorePass, core: &mut Core, budget: &mut Budget) -> bool {
        let has_changed = pass(core, budget);
        if has_changed {
            core.sort();
            debug_assert_eq!(core.verify(), Ok(()), "after {self:?}:\n{core}");
        }
        has_changed
    }

    fn run_on_linear(self, pass: fn(&mut Linear), linear: &mut Linear) {
        pass(linear);
        debug_assert_eq!(verify(&linear.module), Ok(()), "after {self:?}:\n{linear}");
    }
}

impl fmt::Debug for Optimisation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Optimisation {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let names = || Self::all().map(Self::name).collect::<Vec<_>>().join(", ");
        Self::all().find(|pass| pass.name() == name).ok_or_else(|| format!("expected one of {}", names()))
    }
}

/// A set of passes. The default has them all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Passes {
    left_out: u32,
}

/// A program as a pass has left it.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Stage<'a> {
    /// It is in the core language.
    Core(&'a Core),
    /// It is in the linear IR.
    Linear(&'a Linear),
}

impl Stage<'_> {
    /// The program as the engines take it, with no further pass run.
    pub fn to_linear(self) -> Linear {
        match self {
            Self::Core(core) => core.clone().lower(),
            Self::Linear(linear) => linear.clone(),
        }
    }
}

impl fmt::Display for Stage<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Core(core) => core.fmt(f),
            Self::Linear(linear) => linear.fmt(f),
        }
    }
}

/// Is shown the program after each run of a pass.
pub type Observer<'a> = &'a mut dyn FnMut(Optimisation, Stage);

impl Passes {
    /// The set that has no pass.
    pub const NONE: Self = Self { left_out: u32::MAX };

    /// This set without `pass`.
    #[must_use]
    pub fn except(self, pass: Optimisation) -> Self {
        Self { left_out: self.left_out | 1 << pass.0 }
    }

    /// Whether `pass` is in this set.
    pub fn contains(self, pass: Optimisation) -> bool {
        self.left_out & 1 << pass.0 == 0
    }

    fn rows(self) -> impl Iterator<Item = (Optimisation, Run)> {
        Optimisation::all().filter(move |&pass| self.contains(pass)).map(|pass| (pass, TABLE[pass.0].1))
    }

    /// Runs the pass over terms, and converts them to the core language.
    pub fn convert(self, mut imported: Imported, observe: Observer) -> Core {
        let Some((pass, _)) = self.rows().find(|(_, run)| matches!(run, Run::Terms)) else { return imported.convert() };
        // Binders are printed apart from the free variables that survive the optimiser, and arithmetic is not to
        // change a name. So those are taken from the program as it was.
        let written = imported.find_arithmetic().map(|it| it.into_linear(self.except(pass), &mut |_, _| {}));
        let core = Core { free_variables: written.map(|linear| linear.free_variables()), ..imported.convert() };
        observe(pass, Stage::Core(&core));
        core
    }

    /// Runs the passes over the core language: in rounds until nothing changes, and then those that run once.
    pub fn optimise(self, core: &mut Core, observe: Observer) {
        let mut budget = Budget::of(core);
        budget.awaits_analysis = self.rows().any(|(pass, _)| pass.name() == "cases");
        let [early_rounds, late_rounds] = budget.rounds();
        let mut round = |select: &dyn Fn(Run) -> Option<CorePass>| {
            self.rows().filter_map(|(pass, run)| Some((pass, select(run)?))).fold(false, |has_changed, (pass, run)| {
                let has_changed = pass.run_on_core(run, core, &mut budget) | has_changed;
                observe(pass, Stage::Core(core));
                has_changed
            })
        };
        let early = |run| if let Run::Always(pass) = run { Some(pass) } else { None };
        let late = |run| if let Run::Always(pass) | Run::Later(pass) = run { Some(pass) } else { None };
        for (select, rounds) in [(early as fn(_) -> _, early_rounds), (late, late_rounds)] {
            _ = (0..rounds).all(|_| round(&select));
        }
        round(&|run| if let Run::Once(pass) = run { Some(pass) } else { None });
    }

    /// Places the copies and drops, and runs the passes over the linear IR.
    pub fn lower(self, core: Core, observe: Observer) -> Linear {
        let mut linear = core.lower();
        debug_assert_eq!(verify(&linear.module), Ok(()), "after lowering:\n{linear}");
        for (pass, run) in self.rows() {
            if let Run::Linear(run) = run {
                pass.run_on_linear(run, &mut linear);
                observe(pass, Stage::Linear(&linear));
            }
        }
        linear
    }
}

/// What the passes may spend. It follows the size of the source, so that they never run the program.
pub(crate) struct Budget {
    size: usize,
    /// The steps that a flow analysis may take, unless one has failed to end within them.
    pub flow_steps: Option<usize>,
    /// Whether `cases` is still to have its first turn.
    pub awaits_analysis: bool,
    /// How many more arms may be guessed.
    pub guesses: usize,
}

impl Budget {
    /// Up to these sizes a program gets all that the passes can do, and several rounds.
    const SMALL: usize = 100_000;
    const MEDIUM: usize = 400_000;

    fn of(core: &Core) -> Self {
        let size = core.size();
        let guesses = (1_000 + size).min(20_000);
        Self {
            size,
            guesses,
            awaits_analysis: false,
            flow_steps: (size <= Self::SMALL).then_some((100_000 + 100 * size).min(2_000_000)),
        }
    }

    /// How many rounds there may be without the later passes, and with them. They make the program larger.
    fn rounds(&self) -> [usize; 2] {
        let rounds = |work: usize| if self.size > Self::MEDIUM { 1 } else { (work / (self.size + 1)).clamp(2, 12) };
        [200_000, 50_000].map(rounds)
    }

    pub fn is_ample(&self) -> bool {
        self.size <= Self::SMALL
    }

    /// How much `core` may grow by.
    pub fn fuel(&self, core: &Core) -> usize {
        (self.size + (100 + self.size).min(3_000 + self.size / 4)).saturating_sub(core.size())
    }
}
