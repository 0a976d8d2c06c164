//! Natural numbers: words, which may overflow, and numbers of any size, which may exceed the limits of the run.
//!
//! A long multiplication or division is split into parts of some milliseconds, between which the limits are checked.

use alloc::vec::Vec;

use num_bigint::BigUint;
use num_integer::Integer;

use crate::RunError;

/// The most work in one call of the library, as the product of the operands' bits.
const AT_ONCE: u128 = 1 << 38;
/// A number of up to so many bits is turned into digits in one call.
const SHORT: u64 = 1 << 14;
/// How many times its own size it takes to compute a number and to store it.
const COPIES: u64 = 4;

/// See [`Numbers::check_limits`](super::Numbers::check_limits).
pub type Limits<'a> = &'a mut dyn FnMut(u64) -> Result<(), RunError>;

/// The arithmetic that the rules use.
pub trait Natural: Clone + Ord + From<u64> {
    /// Why there is no result.
    type Error;

    fn word(&self) -> Option<u64>;
    /// Its words, lowest first.
    fn words(&self) -> Vec<u64>;
    fn bits(&self) -> u64;
    fn is_even(&self) -> bool;
    fn plus(self, other: Self) -> Result<Self, Self::Error>;
    /// The difference, or 0.
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self, limits: Limits) -> Result<Self, Self::Error>;
    /// The quotient and the remainder. `other` is not 0.
    fn divided(self, other: Self, limits: Limits) -> Result<(Self, Self), Self::Error>;
    /// `exponent` is not 0.
    fn power(self, exponent: Self, limits: Limits) -> Result<Self, Self::Error>;
}

pub struct Overflow;

impl Natural for u64 {
    type Error = Overflow;

    #[inline(always)]
    fn word(&self) -> Option<u64> {
        Some(*self)
    }

    fn words(&self) -> Vec<u64> {
        [*self].into()
    }

    #[inline(always)]
    fn bits(&self) -> u64 {
        (Self::BITS - self.leading_zeros()).into()
    }

    #[inline(always)]
    fn is_even(&self) -> bool {
        self & 1 == 0
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Result<Self, Overflow> {
        self.checked_add(other).ok_or(Overflow)
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self.saturating_sub(other)
    }

    #[inline(always)]
    fn times(self, other: Self, _: Limits) -> Result<Self, Overflow> {
        self.checked_mul(other).ok_or(Overflow)
    }

    #[inline(always)]
    fn divided(self, other: Self, _: Limits) -> Result<(Self, Self), Overflow> {
        Ok((self / other, self % other))
    }

    #[inline]
    fn power(self, exponent: Self, _: Limits) -> Result<Self, Overflow> {
        self.checked_pow(exponent.min(Self::BITS.into()) as u32).ok_or(Overflow)
    }
}

impl Natural for BigUint {
    type Error = RunError;

    fn word(&self) -> Option<u64> {
        self.try_into().ok()
    }

    fn words(&self) -> Vec<u64> {
        self.to_u64_digits()
    }

    fn bits(&self) -> u64 {
        Self::bits(self)
    }

    fn is_even(&self) -> bool {
        !self.bit(0)
    }

    fn plus(self, other: Self) -> Result<Self, RunError> {
        Ok(self + other)
    }

    fn minus(self, other: Self) -> Self {
        if self > other { self - other } else { Self::ZERO }
    }

    fn times(self, other: Self, limits: Limits) -> Result<Self, RunError> {
        limits((self.bits() + other.bits()) / 8 * COPIES)?;
        product(&self, &other, limits)
    }

    fn divided(self, other: Self, limits: Limits) -> Result<(Self, Self), RunError> {
        division(&self, &other, limits)
    }

    fn power(self, exponent: Self, limits: Limits) -> Result<Self, RunError> {
        if self.bits() <= 1 {
            return Ok(self);
        }
        // The logarithm of the base, in 64ths.
        let logarithm = if self.bits() <= 64 { self.pow(64).bits() - 1 } else { 64 * (self.bits() - 1) };
        let exponent = exponent.word().unwrap_or(u64::MAX);
        limits(
            (u128::from(logarithm) * u128::from(exponent) / u128::from(64 * 8 / COPIES)).try_into().unwrap_or(u64::MAX),
        )?;
        (0..exponent.ilog2()).rev().try_fold(self.clone(), |power, bit| {
            let square = product(&power, &power, limits)?;
            if exponent >> bit & 1 == 1 { product(&square, &self, limits) } else { Ok(square) }
        })
    }
}

/// The digits of the first power of ten that a number is split by. Each further one is the square of the last.
const DIGITS: usize = SHORT as usize / 4;

/// The decimal digits of `number`.
pub fn decimal(number: BigUint, limits: Limits) -> Result<Vec<u8>, RunError> {
    let (mut digits, mut powers) = (Vec::new(), Vec::new());
    if number.bits() > SHORT {
        limits(number.bits() / 8 * COPIES)?;
        powers.push(BigUint::from(10_u8).pow(DIGITS as u32));
    }
    while let Some(last) = powers.last().filter(|last| 2 * last.bits() < number.bits() + 2) {
        powers.push(product(last, last, limits)?);
    }
    add_digits(&mut digits, number, &powers, 0, limits).map(|()| digits)
}

/// Adds at least `width` digits of a number that is below the square of the last of `powers`, if there are any.
fn add_digits(
    digits: &mut Vec<u8>,
    number: BigUint,
    powers: &[BigUint],
    width: usize,
    limits: Limits,
) -> Result<(), RunError> {
    let Some((power, smaller)) = powers.split_last() else {
        let text = number.to_str_radix(10);
        digits.extend(core::iter::repeat_n(b'0', width.saturating_sub(text.len())).chain(text.bytes()));
        return Ok(());
    };
    let lower = DIGITS << smaller.len();
    if width <= lower && number < *power {
        return add_digits(digits, number, smaller, width, limits);
    }
    let (high, low) = division(&number, power, limits)?;
    drop(number);
    add_digits(digits, high, smaller, width.saturating_sub(lower), limits)?;
    add_digits(digits, low, smaller, lower, limits)
}

/// What is above bit `at`, and what is below.
fn halves(number: &BigUint, at: u64) -> (BigUint, BigUint) {
    let high = number >> at;
    let low = number - (&high << at);
    (high, low)
}

/// By Karatsuba's method, down to what the library may do at once.
fn product(a: &BigUint, b: &BigUint, limits: Limits) -> Result<BigUint, RunError> {
    limits((a.bits() + b.bits()) / 8)?;
    if u128::from(a.bits()) * u128::from(b.bits()) <= 16 * AT_ONCE {
        return Ok(a * b);
    }
    let [ours, theirs] = [a, b].map(|factor| factor.trailing_zeros().unwrap_or(0));
    if ours + theirs >= SHORT {
        return Ok(product(&(a >> ours), &(b >> theirs), limits)? << (ours + theirs));
    }
    let at = a.bits().max(b.bits()) / 2;
    let ((a1, a0), (b1, b0)) = (halves(a, at), halves(b, at));
    let (high, low) = (product(&a1, &b1, limits)?, product(&a0, &b0, limits)?);
    let middle = product(&(a1 + a0), &(b1 + b0), limits)? - &high - &low;
    Ok((((high << at) + middle) << at) + low)
}

/// After Burnikel and Ziegler: half of the quotient at a time, each from the leading bits of the divisor.
fn division(a: &BigUint, b: &BigUint, limits: Limits) -> Result<(BigUint, BigUint), RunError> {
    limits(a.bits() / 8)?;
    let length = a.bits().saturating_sub(b.bits());
    if length <= SHORT || u128::from(length) * u128::from(b.bits()) <= AT_ONCE >> 8 {
        return Ok(a.div_rem(b));
    }
    if let Some(cut @ 1..) = b.bits().checked_sub(length + 64) {
        // This is the quotient, or one more.
        let (mut quotient, _) = division(&(a >> cut), &(b >> cut), limits)?;
        let mut multiple = product(&quotient, b, limits)?;
        while multiple > *a {
            (quotient, multiple) = (quotient - 1_u8, multiple - b);
        }
        return Ok((quotient, a - multiple));
    }
    let (at, (high, low)) = (length / 2, halves(a, length / 2));
    let (upper, rest) = division(&high, b, limits)?;
    let (lower, remainder) = division(&((rest << at) + low), b, limits)?;
    Ok(((upper << at) + lower, remainder))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn power(base: u8, exponent: u32) -> BigUint {
        BigUint::from(base).pow(exponent)
    }

    #[test]
    fn what_is_done_in_parts_agrees_with_the_library() {
        let limits: Limits = &mut |_| Ok(());
        let (a, b) = (power(3, 1_400_000), power(7, 800_000) << 20_000);
        assert!(product(&a, &b, limits) == Ok(&a * &b));
        let a = power(3, 120_000);
        for b in [power(7, 5_000), power(7, 30_000), power(2, 150_000) - 1_u8, power(3, 100_000), &a + 1_u8] {
            assert!(division(&a, &b, limits) == Ok(a.div_rem(&b)), "{} bits", b.bits());
        }
        for number in
            [BigUint::ZERO, power(10, 4096), power(10, 16_384), power(10, 16_384) - 1_u8, power(10, 20_000) + 7_u8, a]
        {
            assert!(decimal(number.clone(), limits) == Ok(number.to_str_radix(10).into()), "{} bits", number.bits());
        }
    }
}
