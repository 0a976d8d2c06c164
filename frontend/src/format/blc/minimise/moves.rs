//! The rewrites that the search tries. Each is a series of β-steps, forwards or backwards.

use std::ops::Range;

use super::code::{ancestors, bits, free, redex, shifted, subterm, with_depths};
use super::{ABS, APP, Symbol};

/// How deep the contractions that follow from one may nest.
const FOLLOW: u32 = 3;

/// Rewrites terms in place, and counts the symbols that it handles.
#[derive(Default)]
pub(super) struct Rewriter {
    pub work: u64,
}

impl Rewriter {
    /// Contracts the redex at `start`, and then those that this makes and that are worth it.
    pub fn contract(&mut self, term: &mut Vec<Symbol>, start: usize) -> Option<()> {
        let (place, contractum) = self.contractum(term, start, FOLLOW)?;
        self.replace(term, place, &contractum);
        Some(())
    }

    /// Contracts the redex at `start` and no other.
    pub fn substitute(&mut self, term: &mut Vec<Symbol>, start: usize) -> Option<()> {
        let (place, contractum) = self.contractum(term, start, 0)?;
        self.replace(term, place, &contractum);
        Some(())
    }

    /// Contracts the redex at `start` if that makes the term shorter.
    pub fn shrink(&mut self, term: &mut Vec<Symbol>, start: usize) -> bool {
        let shorter =
            self.contractum(term, start, FOLLOW).filter(|(place, new)| bits(new) < bits(&term[place.clone()]));
        shorter.map(|(place, new)| self.replace(term, place, &new)).is_some()
    }

    fn replace(&mut self, term: &mut Vec<Symbol>, place: Range<usize>, new: &[Symbol]) {
        self.work += ((term.len() - place.end) / 16 + new.len()) as u64;
        term.splice(place, new.iter().copied());
    }

    /// Where a redex is and what it becomes, unless that is so much longer that nothing can come of it.
    fn contractum(&mut self, term: &[Symbol], start: usize, follow: u32) -> Option<(Range<usize>, Vec<Symbol>)> {
        let (body, argument) = redex(term, start)?;
        let place = start..argument.end;
        let (mut new, mut copies) = (Vec::with_capacity(place.len()), Vec::new());
        self.work += place.len() as u64;
        for (symbol, depth) in with_depths(&term[body]) {
            match free(symbol, depth) {
                Some(0) if new.len() > 4 * place.len() + 1000 => return None,
                Some(0) => {
                    copies.push(new.len());
                    new.extend(shifted(&term[argument.clone()], depth as i32));
                }
                outer => new.push(symbol - u32::from(outer.is_some())),
            }
        }
        self.work += new.len() as u64;
        if follow > 0 && term[argument.start] == ABS {
            // The last first, so that the places of the others stay.
            copies.into_iter().rev().for_each(|copy| self.apply(&mut new, copy, follow - 1));
        }
        Some((place, new))
    }

    /// Gives the abstraction at `head` as many of its arguments as is worth it.
    fn apply(&mut self, term: &mut Vec<Symbol>, head: usize, follow: u32) {
        let arguments = term[..head].iter().rev().take(8).take_while(|&&symbol| symbol == APP).count();
        if arguments == 0 {
            return;
        }
        let mut place = subterm(term, head - arguments);
        let (mut call, mut least) = (term[place.clone()].to_vec(), bits(&term[place.clone()]));
        for start in (0..arguments).rev() {
            let Some((redex, new)) = self.contractum(&call, start, follow) else { break };
            self.replace(&mut call, redex, &new);
            if bits(&call) < least {
                least = bits(&call);
                self.replace(term, place.clone(), &call);
                place.end = place.start + call.len();
            }
        }
    }

    /// Replaces the variable at `at` by the argument that its binder is applied to.
    pub fn inline(&mut self, term: &mut Vec<Symbol>, at: usize) -> Option<()> {
        let path = ancestors(term, at);
        let &(binder, _) = path.iter().rev().filter(|&&(start, _)| term[start] == ABS).nth(term[at] as usize)?;
        let (_, argument) = redex(term, binder.checked_sub(1)?)?;
        let copy: Vec<_> = shifted(&term[argument], term[at] as i32 + 1).collect();
        self.replace(term, at..at + 1, &copy);
        self.apply(term, at, FOLLOW);
        Some(())
    }

    /// Where `part` stands in `term`, which is written under the same binders. Each place comes with its depth.
    pub fn copies(&mut self, term: &[Symbol], part: &[Symbol]) -> Vec<(usize, u32)> {
        let (mut found, mut next) = (Vec::new(), 0);
        self.work += term.len() as u64;
        for (at, (symbol, depth)) in with_depths(term).enumerate() {
            let may_match = at >= next && (symbol == part[0] || part[0] < APP);
            let same = |(one, other): &(Symbol, &Symbol)| one == *other;
            let matching =
                if may_match { shifted(part, depth as i32).zip(&term[at..]).take_while(same).count() } else { 0 };
            self.work += matching as u64;
            if matching == part.len() {
                next = at + part.len();
                found.push((at, depth));
            }
        }
        found
    }

    /// Turns `M M` at `start` into `(λx. x x) M` if that is shorter, as it is in a fixed-point combinator.
    pub fn share_operands(&mut self, term: &mut Vec<Symbol>, start: usize) {
        if term[start..].starts_with(&[APP, ABS]) {
            let function = subterm(term, start + 1);
            self.work += function.len() as u64;
            if term[function.end..].starts_with(&term[function.clone()]) && bits(&term[function.clone()]) > 8 {
                self.replace(term, function, &[ABS, APP, 0, 0]);
            }
        }
    }

    /// Turns the subterm `M` at `start` into `(λx. M[x/part]) part`, where `part` is written as it would be there.
    pub fn share(&mut self, term: &mut Vec<Symbol>, start: usize, part: &[Symbol]) -> Option<()> {
        let place = subterm(term, start);
        let mut found = self.copies(&term[place.clone()], part);
        found.retain(|&(at, depth)| bits(&term[start + at..][..part.len()]) > 2 + u64::from(depth));
        let mut found = found.into_iter().peekable();
        found.peek()?;
        let (mut new, mut next) = (vec![APP, ABS], 0);
        for (at, (symbol, depth)) in with_depths(&term[place.clone()]).enumerate() {
            if found.next_if(|&(occurrence, _)| occurrence == at).is_some() {
                new.push(depth);
                next = at + part.len();
            } else if at >= next {
                new.push(symbol + u32::from(free(symbol, depth).is_some()));
            }
        }
        new.extend(part);
        self.replace(term, place, &new);
        Some(())
    }
}
