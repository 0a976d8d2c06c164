//! Guesses whether an application is a case analysis, and of which constructors.
//!
//! Where the head may be other things too, the guess goes by the constructors that may reach it and by how
//! well the arguments fit them as branches. A wrong guess costs a comparison.

use std::collections::BTreeSet;

use crate::Pattern;

/// What is known about an argument.
#[derive(Clone, Copy)]
pub enum Branch {
    /// Nothing.
    Unknown,
    /// It takes no argument that we know of, and a case saves building or entering it.
    Value,
    /// A constructor that lacks this many arguments.
    Constructor(usize),
    /// Any other function of `binders` arguments, which may return a constructor that takes `further` ones.
    Function { binders: usize, further: usize },
}

impl Branch {
    /// How likely it is to be the branch for a constructor with this many fields, and to take `passed` more.
    fn fit(self, fields: usize, passed: usize) -> i32 {
        match self {
            Self::Function { binders, .. } if passed > 0 => 5 * i32::from(fields + passed == binders),
            Self::Function { binders, .. } if fields == binders => 5,
            // The last binder of `λh t. t A B` looks like that of a pair.
            Self::Function { binders, further: 1 } if fields == binders + 1 => 4,
            Self::Function { binders, further } if fields > binders && fields <= binders + further => 2,
            Self::Function { binders, .. } if fields > 0 && fields < binders => 3,
            Self::Function { .. } if fields == 0 => 1,
            // `λh t d. d` is a constructor by its code, and is mostly meant as the branch for a pair.
            Self::Constructor(missing) if fields > 1 && fields <= missing => 3,
            Self::Constructor(missing) if fields == missing => 2,
            Self::Constructor(missing) if fields > 0 && fields < missing => 1,
            Self::Unknown | Self::Value | Self::Constructor(_) if fields == 0 => 3,
            _ => 0,
        }
    }
}

/// The most arguments that all branches may take after their fields, as those of a parser take its input.
const MAX_PASSED: usize = 3;

/// How many arguments are searched for further analyses.
const LOOKAHEAD: usize = 16;

/// The arms for a head that is applied to `branches`. There are none if it does not look like a case analysis.
pub fn guess(constructors: &BTreeSet<Pattern>, branches: &[Branch]) -> Vec<Pattern> {
    let counts = constructors.iter().map(|pattern| usize::from(pattern.choices)).collect();
    // The result of one analysis may be the head of the next, and those two must not pass for one with more choices.
    let (ahead, mut scores) = (&branches[..branches.len().min(LOOKAHEAD)], [0; LOOKAHEAD]);
    for start in (2..ahead.len()).rev() {
        scores[start] = first_analysis(constructors, &counts, &ahead[start..], &scores[start..]).0;
    }
    let mut best = first_analysis(constructors, &counts, branches, &scores);
    // A list of pairs ends in `λa b. b`, which is a constructor of another type.
    if branches.len() > 1 && branches[0].fit(2, 0) >= 3 && constructors.contains(&Pattern::SECOND) && best.1.len() < 4 {
        let missing = [Pattern::PAIR, Pattern::SECOND].into_iter().filter(|pattern| !best.1.contains(pattern));
        let missing: Vec<_> = missing.filter(|pattern| constructors.contains(pattern)).collect();
        if missing.len() == 1 {
            best.1.push(missing[0]);
        }
    }
    best.1
}

/// The best score of `branches` as a chain of analyses, and the arms of the first. `later` has those of its tails,
/// and `counts` the numbers of choices that `constructors` have.
fn first_analysis(
    constructors: &BTreeSet<Pattern>,
    counts: &BTreeSet<usize>,
    branches: &[Branch],
    later: &[i32],
) -> (i32, Vec<Pattern>) {
    let mut best = (0, Vec::new());
    for (own, rest) in counts.iter().filter_map(|&choices| branches.split_at_checked(choices)) {
        if own.iter().all(|branch| matches!(branch, Branch::Unknown)) {
            continue;
        }
        // One branch alone says nothing of where its fields end.
        for passed in 0..=if own.len() > 1 { rest.len().min(MAX_PASSED) } else { 0 } {
            let (fit, arms) = fit(constructors, own, passed);
            let score = fit - if rest.is_empty() { 0 } else { 2 + passed as i32 };
            let total = score + later.get(own.len() + passed).unwrap_or(&0);
            if score > 0 && total >= best.0 {
                best = (total, arms);
            }
        }
    }
    best
}

/// How well `branches` fit constructors with that many choices, if each takes `passed` more arguments, and the arms.
fn fit(constructors: &BTreeSet<Pattern>, branches: &[Branch], passed: usize) -> (i32, Vec<Pattern>) {
    let (mut score, mut arms, choices) = (0, Vec::new(), branches.len() as u8);
    for (branch, choice) in branches.iter().zip(0..) {
        let with = |fields| Pattern { choices, choice, fields };
        // The identity is everywhere, and says nothing about a call with one argument.
        let candidates = constructors.range(with(u8::from(choices == 1))..=with(u8::MAX));
        let fits = candidates.map(|&pattern| (branch.fit(pattern.fields.into(), passed), pattern));
        let best = fits.filter(|&(fit, _)| fit > 0).max();
        score += match best {
            None => -4,
            // A poor fit counts against, or a long application would win by its length.
            Some((1, _)) => -1,
            Some((fit, _)) => fit,
        };
        // A function is seldom the branch of a constructor without fields, and an arm would repeat its code.
        arms.extend(best.filter(|&(fit, _)| fit > 1).map(|(_, pattern)| pattern));
    }
    (score, arms)
}
