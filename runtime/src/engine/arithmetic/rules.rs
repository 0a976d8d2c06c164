//! How far each operation looks at its operands. A rule asks only for what β would evaluate too.

use super::natural::{Limits, Natural};
use super::{Kind, Test};

/// A product or a power with more bits than this is not computed while a lower bound will do.
const HUGE: u64 = 1 << 20;

/// What is known of an operand.
pub struct Operand<N> {
    pub is_exact: bool,
    pub least: N,
}

/// How large a number must be seen to be, unless it ends before. `None` asks for all of it.
pub type Demand<N> = Option<N>;

pub enum Ruling<N> {
    /// More must be known of this operand.
    Need(usize, Demand<N>),
    Exactly(N),
    AtLeast(N),
    /// The answer to a test.
    Is(bool),
    /// The result is no numeral.
    Impossible,
}

impl<N: Natural> Operand<N> {
    #[inline(always)]
    fn is_zero(&self) -> bool {
        self.is_exact && self.least.bits() == 0
    }
}

/// Returns from a rule, unless an operand meets a demand.
macro_rules! need {
    ($operand:ident = $index:literal, $demand:expr) => {
        if !$operand.is_exact {
            let demand: Demand<N> = $demand;
            if demand.as_ref().is_none_or(|demand| $operand.least < *demand) {
                return Ok(Ruling::Need($index, demand));
            }
        }
    };
}

#[inline(always)]
fn result<N>(is_exact: bool, number: N) -> Ruling<N> {
    if is_exact { Ruling::Exactly(number) } else { Ruling::AtLeast(number) }
}

/// The next step for a term of which `demand` is asked. What it comes to meets that.
#[inline(always)]
pub fn term<N: Natural>(
    kind: Kind,
    [m, n]: [Operand<N>; 2],
    demand: Demand<N>,
    limits: Limits,
) -> Result<Ruling<N>, N::Error> {
    let one = || N::from(1);
    Ok(match kind {
        // m f (n f x)
        Kind::Sum => {
            need!(m = 0, demand.clone());
            if !m.is_exact {
                return Ok(Ruling::AtLeast(m.least));
            }
            need!(n = 1, demand.map(|demand| demand.minus(m.least.clone())));
            result(n.is_exact, m.least.plus(n.least)?)
        }
        // Each of the `n` predecessors looks at the one inside it first.
        Kind::Difference => {
            need!(n = 1, None);
            need!(m = 0, demand.map(|demand| demand.plus(n.least.clone())).transpose()?);
            result(m.is_exact, m.least.minus(n.least))
        }
        // m (n f) x
        Kind::Product => {
            need!(m = 0, Some(one()));
            if m.is_zero() {
                return Ok(Ruling::Exactly(m.least));
            }
            need!(n = 1, demand.clone());
            if !n.is_exact {
                return Ok(Ruling::AtLeast(n.least));
            }
            let is_huge = m.least.bits() + n.least.bits() > HUGE && !n.is_zero();
            if is_huge && demand.as_ref().is_some_and(|demand| *demand <= m.least || *demand <= n.least) {
                return Ok(Ruling::AtLeast(m.least.max(n.least)));
            }
            need!(
                m = 0,
                match demand.filter(|_| !n.is_zero()) {
                    Some(demand) => Some(demand.minus(one()).divided(n.least.clone(), limits)?.0.plus(one())?),
                    None => None,
                }
            );
            result(m.is_exact, m.least.times(n.least, limits)?)
        }
        Kind::Quotient | Kind::Remainder => {
            need!(n = 1, None);
            if n.is_zero() {
                return Ok(Ruling::Impossible);
            }
            let demand = demand.filter(|_| kind == Kind::Quotient);
            need!(m = 0, demand.map(|demand| demand.times(n.least.clone(), limits)).transpose()?);
            let (quotient, remainder) = m.least.divided(n.least, limits)?;
            result(m.is_exact, if kind == Kind::Quotient { quotient } else { remainder })
        }
        // m (m (… f)) x, where only the innermost `m` applies `f`.
        _ => {
            need!(n = 1, Some(one()));
            if n.is_zero() {
                return Ok(Ruling::Exactly(one()));
            }
            need!(m = 0, Some(one()));
            if m.is_zero() {
                return Ok(Ruling::Exactly(m.least));
            }
            need!(n = 1, None);
            need!(m = 0, demand.clone());
            let fewest_bits = (m.least.bits() - 1).saturating_mul(n.least.word().unwrap_or(u64::MAX));
            match demand.map(|demand| 2 * demand.bits() + 64) {
                _ if !m.is_exact => Ruling::AtLeast(m.least),
                Some(bits) if fewest_bits > bits.max(HUGE) => Ruling::AtLeast(N::from(2).power(bits.into(), limits)?),
                _ => Ruling::Exactly(m.least.power(n.least, limits)?),
            }
        }
    })
}

/// The next step for a test.
#[inline(always)]
pub fn test<N: Natural>(test: Test, [m, n]: [Operand<N>; 2]) -> Result<Ruling<N>, N::Error> {
    let more_than = |index, operand: Operand<N>| Ok(Ruling::Need(index, Some(operand.least.plus(1.into())?)));
    Ok(match test {
        Test::Zero if !m.is_exact && m.least.bits() == 0 => return more_than(0, m),
        Test::WhollyZero | Test::Even if !m.is_exact => Ruling::Need(0, None),
        Test::Zero | Test::WhollyZero => Ruling::Is(m.is_zero()),
        Test::Even => Ruling::Is(m.least.is_even()),
        _ if n.is_exact && m.least > n.least => Ruling::Is(false),
        _ if !m.is_exact && m.least <= n.least => return more_than(0, n),
        Test::AtMost if m.least <= n.least => Ruling::Is(true),
        Test::Equal if m.is_exact && (n.is_exact || m.least < n.least) => Ruling::Is(m.least == n.least),
        Test::Equal if m.is_exact => return more_than(1, m),
        Test::AtMost | Test::Equal => Ruling::Need(1, Some(m.least)),
    })
}
