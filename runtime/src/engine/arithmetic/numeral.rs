//! Numbers as objects, and what an object says of its number without any evaluation.

use alloc::vec::Vec;

use num_bigint::BigUint;

use super::natural::Natural;
use super::rules::Operand;
use super::{Binders, CHUNK, Kind, Numbers, probe};
use crate::engine::Step;

/// The field of a term that holds the least that it is known to be, if it holds a numeral.
pub const LEAST: usize = 2;

/// What is known of a value.
pub struct Known<V> {
    /// Whether it is a numeral. Otherwise it is `λf x. fⁿ M` for some `M`, or if `n` is 0 anything at all.
    pub is_exact: bool,
    pub amount: Amount<V>,
    /// The name of its second binder, if it is exact.
    pub second: u8,
}

/// A number that has not been loaded.
pub enum Amount<V> {
    Word(u64),
    /// A view of a list of chunks.
    Large(V),
}

impl<V> Known<V> {
    const NOTHING: Self = Self { is_exact: false, amount: Amount::Word(0), second: Binders::NONE };

    #[inline(always)]
    pub fn word(&self) -> Option<Operand<u64>> {
        if let Amount::Word(least) = self.amount { Some(Operand { is_exact: self.is_exact, least }) } else { None }
    }

    /// This allocates, so it is for [`Numbers::uninterrupted`] work.
    pub fn large<E: Numbers<Value = V>>(&self, engine: &E) -> Operand<BigUint> {
        let least = match &self.amount {
            Amount::Word(word) => (*word).into(),
            Amount::Large(chunks) => load(engine, chunks),
        };
        Operand { is_exact: self.is_exact, least }
    }
}

#[inline(always)]
fn exactly<E: Numbers>(engine: &E, value: &E::Value) -> Option<Known<E::Value>> {
    let class = engine.class(engine.shape(value));
    let amount = match class.kind {
        Kind::Word => Amount::Word(engine.number(value)),
        Kind::Zero => Amount::Word(0),
        Kind::Large => Amount::Large(engine.field(value, 0)),
        _ => return None,
    };
    Some(Known { is_exact: true, amount, second: class.binders.second() })
}

/// The bound in a term.
#[inline(always)]
pub fn bound<E: Numbers>(engine: &E, term: &E::Value) -> Known<E::Value> {
    exactly(engine, &engine.field(term, LEAST))
        .map_or(Known::NOTHING, |it| Known { amount: it.amount, ..Known::NOTHING })
}

#[inline(always)]
pub fn look<E: Numbers>(engine: &E, value: &E::Value) -> Known<E::Value> {
    let value = engine.settled(value);
    if let Some(known) = exactly(engine, &value) {
        known
    } else if engine.class(engine.shape(&value)).kind.is_term() {
        bound(engine, &value)
    } else if probe::is_probe(engine, &value) {
        core::hint::cold_path();
        let state = engine.field(&value, probe::STATE);
        exactly(engine, &state).or_else(|| probe::counted(engine, &state)).unwrap_or_else(|| bound(engine, &state))
    } else {
        Known::NOTHING
    }
}

fn load<E: Numbers>(engine: &E, chunks: &E::Value) -> BigUint {
    let (mut halves, mut chunk) = (Vec::with_capacity(2 * CHUNK), engine.settled(chunks));
    while engine.shape(&chunk) != E::FREE {
        let words = engine.words(&chunk).map(|word| [word as u32, (word >> 32) as u32]);
        halves.extend_from_slice(words.as_flattened());
        chunk = engine.field(&chunk, 0);
    }
    BigUint::from_slice(&halves[..halves.iter().rposition(|&half| half != 0).map_or(0, |last| last + 1)])
}

/// The numeral for `number`.
#[inline(always)]
pub fn store<E: Numbers>(engine: &mut E, binders: Binders, number: impl Natural) -> Step<E, E::Value> {
    if let Some(word) = number.word() {
        return engine.word(binders, word);
    }
    let chunks = number.words().chunks(CHUNK).try_rfold(engine.anonymous(), |rest, part| {
        let mut words = [0; CHUNK];
        words[..part.len()].copy_from_slice(part);
        engine.chunk(words, rest)
    })?;
    engine.large(binders, chunks)
}

/// The Church numeral with these decimal digits. Other characters are passed over.
pub fn from_digits<E: Numbers>(engine: &mut E, text: &str) -> Step<E, E::Value> {
    engine.uninterrupted(|engine| {
        let digits: Vec<_> = text.bytes().filter(u8::is_ascii_digit).map(|digit| digit - b'0').collect();
        store(engine, Binders::USUAL, BigUint::from_radix_be(&digits, 10).unwrap_or_default())
    })
}

/// `fⁿ x` for a large `n`, as a thunk for as many applications as a word counts, around one for the others.
#[inline(never)]
pub fn first_iterations<E: Numbers>(engine: &mut E, [chunks, f, x]: [E::Value; 3]) -> Step<E, E::Value> {
    let others =
        engine.uninterrupted(|engine| store(engine, Binders::USUAL, load(engine, &chunks).minus(u64::MAX.into())))?;
    engine.drop(chunks);
    let rest =
        [engine.copy(&f), x].into_iter().try_fold(others, |head, argument| engine.iteration([head, argument], 1))?;
    engine.iteration([f, rest], u64::MAX)
}
