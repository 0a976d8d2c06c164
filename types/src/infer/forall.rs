//! The search for numerals on which a term loops. It tries small ones, so finding none proves nothing.

use rclc_calculus::{Node, Numeral, Program, Term};

use super::Failure;
use super::exact::{Attempt, Isolation};
use super::fuel::Fuel;
use crate::System;

/// How many lists of numerals are tried in order of size.
const SMALLEST: usize = 512;

/// After those, the lists of equal numerals are tried up to this one, which a long list would not reach in order.
const LARGEST_EQUAL: u64 = 16;

/// One try may use this part of the budget, so that a long computation does not hide a short loop.
const SHARES: u64 = 16;

/// A loop in `term` applied to `count` numerals, or else [`Failure::Spent`].
pub(super) fn refute(source: &Program, term: Term, count: u32, fuel: Fuel, spent: &mut u64) -> Failure {
    let mut isolation = Isolation::new(source, fuel);
    let (Ok(term), true) = (isolation.copy(term), u64::from(count) < fuel.left) else { return Failure::Spent };
    let (mut program, mut left) = (isolation.finish().0, fuel.left);
    let equal = (0..=LARGEST_EQUAL).map(|n| vec![n; count as usize]);
    for numerals in in_order(count as usize).take(SMALLEST).chain(equal) {
        let applied = numerals.iter().fold(term, |function, &n| {
            let argument = program.terms.add(Node::Numeral(Numeral::new(n)));
            program.terms.app(function, argument)
        });
        let share = left.min(fuel.left.div_ceil(SHARES));
        let mut attempt = Attempt { system: System::Sound, fuel: fuel.with(share), spent: 0 };
        let outcome = attempt.decide(&program, applied);
        let cost = attempt.spent + u64::from(count);
        (*spent, left) = (*spent + cost, left.saturating_sub(cost));
        match outcome {
            Err(Failure::Loop(found, _)) => return Failure::Loop(found, numerals),
            _ if left == 0 || fuel.interrupted() => break,
            _ => {}
        }
    }
    Failure::Spent
}

/// Every list of `count` numbers, which is not 0, in the order of their largest.
fn in_order(count: usize) -> impl Iterator<Item = Vec<u64>> {
    (0..).flat_map(move |largest| {
        let next = move |list: &Vec<u64>| {
            let (mut list, place) = (list.clone(), list.iter().rposition(|&n| n < largest)?);
            list[place] += 1;
            list[place + 1..].fill(0);
            Some(list)
        };
        std::iter::successors(Some(vec![0; count]), next).filter(move |list| list.contains(&largest))
    })
}
