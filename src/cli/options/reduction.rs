//! The names of the calculi and the strategies, for `rclc reduce` and the prompt.

use rclc_calculus::rewrite::{Calculus, Strategy};

pub const CALCULI: &[(Calculus, &str, &str)] = &[
    (Calculus::Rc, "rc", "λ®, with erasures and duplications"),
    (Calculus::Lambda, "lambda", "The plain λ-calculus, with definitions folded until they are needed"),
];

pub const STRATEGIES: &[(Strategy, &str, &str)] = &[
    (Strategy::Normal, "normal", "Leftmost outermost; finds the normal form if there is one"),
    (Strategy::Applicative, "applicative", "Leftmost innermost"),
    (Strategy::Head, "head", "Stops at a head normal form"),
    (Strategy::Name, "name", "Call by name: never under a binder, nor in an argument"),
    (Strategy::Value, "value", "Call by value: arguments first, and never under a binder"),
    (Strategy::Perpetual, "perpetual", "Diverges if any order does"),
    (Strategy::Random(0), "random", "Any redex, drawn with --seed"),
];

/// `strategy`, with this seed if it is the random one.
pub fn seeded(strategy: Strategy, seed: u64) -> Strategy {
    if matches!(strategy, Strategy::Random(_)) { Strategy::Random(seed) } else { strategy }
}
