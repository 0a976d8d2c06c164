//! Simulated annealing over the [moves](super::moves). It counts work and not time, so its result is always the same.

use fastrand::Rng;

use super::code::{ancestors, bits, nearest_free, redex, shifted, subterm};
use super::moves::Rewriter;
use super::{ABS, APP, Symbol};

/// The work, in symbols handled, that contracting redexes may take at first, and that the annealing may take.
const SWEEP_WORK: u64 = 400_000_000;
const SEARCH_WORK: u64 = 100_000_000;
/// Each round starts anew from the shortest term so far.
const ROUNDS: u64 = 4;
/// The bits that a move may add at the start of a round, on average.
const TEMPERATURE: f64 = 2.0;

/// The shortest term that the search finds from `term`.
pub(super) fn shorten(mut term: Vec<Symbol>) -> Vec<Symbol> {
    let mut search = Search { rewriter: Rewriter::default(), rng: Rng::with_seed(0) };
    search.sweep(&mut term);
    // A term has about as many moves as symbols, and each handles about as many.
    let work = (term.len() as u64 + 8).saturating_pow(2).saturating_mul(200).min(SEARCH_WORK);
    (0..ROUNDS).fold(term, |term, _| search.anneal(term, work / ROUNDS))
}

struct Search {
    rewriter: Rewriter,
    rng: Rng,
}

impl Search {
    /// Contracts redexes, inner ones first, as long as one makes the term shorter.
    fn sweep(&mut self, term: &mut Vec<Symbol>) {
        let mut shrunk = true;
        while std::mem::take(&mut shrunk) {
            self.rewriter.work += term.len() as u64;
            for start in (0..term.len()).rev() {
                if self.rewriter.work > SWEEP_WORK {
                    return;
                }
                self.rewriter.share_operands(term, start);
                while self.rewriter.shrink(term, start) {
                    shrunk = true;
                }
            }
        }
    }

    /// Takes each move that shortens the term, and others less and less often.
    fn anneal(&mut self, mut term: Vec<Symbol>, work: u64) -> Vec<Symbol> {
        let (end, mut length) = (self.rewriter.work + work, bits(&term));
        let (mut best, mut least) = (term.clone(), length);
        let mut trial = Vec::new();
        while let Some(left) = end.checked_sub(self.rewriter.work) {
            trial.clone_from(&term);
            self.rewriter.work += 8 + term.len() as u64 / 2;
            if self.step(&mut trial).is_none() {
                continue;
            }
            let slack = -TEMPERATURE * (left as f64 / work as f64) * (1.0 - self.rng.f64()).ln();
            let new = bits(&trial);
            if new <= length + slack as u64 {
                (term, trial, length) = (trial, term, new);
                if length < least {
                    (best, least) = (term.clone(), length);
                }
            }
        }
        best
    }

    /// The start of a random redex.
    fn redex(&mut self, term: &[Symbol]) -> Option<usize> {
        let places = term.windows(2).enumerate().filter(|(_, window)| *window == [APP, ABS]);
        self.rng.choice(places.map(|(at, _)| at).collect::<Vec<_>>())
    }

    fn step(&mut self, term: &mut Vec<Symbol>) -> Option<()> {
        match self.rng.u8(..9) {
            0 | 1 => {
                let start = self.redex(term)?;
                self.rewriter.contract(term, start)
            }
            2 => {
                let at = (0..8).map(|_| self.rng.usize(..term.len())).find(|&at| term[at] < APP)?;
                self.rewriter.inline(term, at)
            }
            3..=5 => self.move_binding(term),
            _ => {
                let start = self.rng.usize(..term.len());
                let part = term[subterm(term, start)].to_vec();
                self.share_near(term, start, &part, 2)
            }
        }
    }

    /// Binds the argument of a redex somewhere else.
    fn move_binding(&mut self, term: &mut Vec<Symbol>) -> Option<()> {
        let start = self.redex(term)?;
        let part = term[redex(term, start)?.1].to_vec();
        self.rewriter.substitute(term, start)?;
        self.share_near(term, start, &part, 1)
    }

    /// Binds `part`, as it is written at `start`, around at least so many of its occurrences.
    fn share_near(&mut self, term: &mut Vec<Symbol>, start: usize, part: &[Symbol], at_least: usize) -> Option<()> {
        let (path, room) = (ancestors(term, start), nearest_free(part));
        let depth = path.last()?.1;
        let path = &path[path.partition_point(|&(_, own)| depth - own > room)..];
        let (outer, outer_depth) = path[if self.rng.bool() { 0 } else { self.rng.usize(..path.len()) }];
        let part: Vec<_> = shifted(part, outer_depth as i32 - depth as i32).collect();
        let region = subterm(term, outer);
        let found = self.rewriter.copies(&term[region.clone()], &part);
        if found.len() < at_least {
            return None;
        }
        // Mostly all of them, and sometimes a run.
        let (mut first, mut last) = (0, found.len() - 1);
        if self.rng.u8(..3) == 0 {
            first = self.rng.usize(..=found.len() - at_least);
            last = self.rng.usize(first + at_least - 1..found.len());
        }
        let [one, other] = [first, last].map(|index| ancestors(&term[region.clone()], found[index].0));
        let common = one.iter().zip(&other).take_while(|(a, b)| a == b).count();
        let up = if self.rng.bool() { 0 } else { self.rng.usize(..common.min(8)) };
        let (place, depth) = one[common - 1 - up];
        let part: Vec<_> = shifted(&part, depth as i32).collect();
        self.rewriter.share(term, outer + place, &part)
    }
}
