//! Short terms whose normal forms are Church numerals.

use rustc_hash::FxHashMap;

use super::code::bits;
use super::{ABS, APP, Symbol};

#[derive(Default)]
pub(super) struct Numerals(FxHashMap<u64, Vec<Symbol>>);

impl Numerals {
    /// The shortest of the numeral itself, its powers, and its products with 2 to 5 and a remainder.
    pub fn get(&mut self, n: u64) -> Vec<Symbol> {
        if let Some(known) = self.0.get(&n) {
            return known.clone();
        }
        let mut ways = Vec::new();
        if n < 32 {
            ways.push([&[ABS, ABS][..], &[APP, 1].repeat(n as usize), &[0]].concat());
        }
        for (quotient, factor) in (2..=5).map(|factor| (n / factor, factor)).filter(|&(quotient, _)| quotient > 1) {
            let product = [&[APP][..], &self.get(quotient), &[APP], &self.get(factor)].concat();
            ways.push(match n % factor {
                0 => [&[ABS][..], &product, &[0]].concat(),
                rest => [&[ABS, ABS][..], &[APP, 1].repeat(rest as usize), &[APP], &product, &[1, 0]].concat(),
            });
        }
        for exponent in 2..=n.max(1).ilog2() {
            let base = root(n, exponent);
            if base.pow(exponent) == n {
                ways.push([&[APP][..], &self.get(exponent.into()), &self.get(base)].concat());
            }
        }
        let shortest = ways.into_iter().min_by_key(|way| bits(way)).expect("a large number has a quotient");
        self.0.entry(n).or_insert(shortest).clone()
    }
}

/// The largest base whose power is at most `n`.
fn root(n: u64, exponent: u32) -> u64 {
    let fits = |base: u64| base.checked_pow(exponent).is_some_and(|power| power <= n);
    (0..=n.ilog2() / exponent).rev().fold(0, |base, bit| if fits(base | 1 << bit) { base | 1 << bit } else { base })
}
