//! Arithmetic as books define it. The binders differ, so that a result shows whose it has.

use fastrand::Rng;

/// What a definition computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Successor,
    Predecessor,
    Sum,
    Difference,
    Product,
    Power,
    Quotient,
    Remainder,
    IsZero,
    IsEven,
    AtMost,
    Less,
    Equal,
}

use Meaning::*;

pub const UNARY: [Meaning; 2] = [Successor, Predecessor];
pub const BINARY: [Meaning; 6] = [Sum, Difference, Product, Power, Quotient, Remainder];
pub const TESTS: [Meaning; 5] = [IsZero, IsEven, AtMost, Less, Equal];

impl Meaning {
    pub fn is_unary(self) -> bool {
        matches!(self, Successor | Predecessor | IsZero | IsEven)
    }
}

/// `hide` is the identity, which the compiler does not see.
const COMMON: &str = r"import std
hide = 3 (\v. v)
inf = succ inf
yes = \p q. p
no = \p q. q
nought = \s z. z
one = \g y. g y
";

/// Each is tried with every definition so far of the meaning that its `%` stands for.
const FORMS: &[(Meaning, &str, Option<Meaning>)] = &[
    (Successor, "succ", None),
    (Successor, r"\n s z. s (n s z)", None),
    (Successor, r"\n g y. n g (g y)", None),
    (Predecessor, "pred", None),
    (Predecessor, r"\n s z. n (\g h. h (g s)) (K z) I", None),
    (Predecessor, r"\n. fst (n (\p. pair (snd p) (% (snd p))) (pair 0 0))", Some(Successor)),
    (Predecessor, r"\n. snd (n (\p. pair (succ (fst p)) (fst p)) (pair nought nought))", None),
    (Predecessor, r"\n. n (\p. p (\a b. pair b (succ b))) (pair 0 0) yes", None),
    (Predecessor, r"\n g z. snd (n (\p. pair no (fst p (snd p) (g (snd p)))) (pair yes z))", None),
    (Sum, "add", None),
    (Sum, r"\m n s z. n s (m s z)", None),
    (Sum, r"\m n. m % n", Some(Successor)),
    (Sum, r"\m n. n succ m", None),
    (Difference, "sub", None),
    (Difference, r"\m n. n % m", Some(Predecessor)),
    (Product, "mul", None),
    (Product, r"\m n g. m (n g)", None),
    (Product, r"\m n. compose n m", None),
    (Product, r"\m n. m (% n) 0", Some(Sum)),
    (Product, r"\m n. n (\a. % a m) nought", Some(Sum)),
    (Power, "pow", None),
    (Power, r"\m n. n m", None),
    (Power, r"\m n. n (% m) 1", Some(Product)),
    (Power, r"\m n. n (\a. mul a m) one", None),
    (Power, r"\m n. n (\a. compose a m) one", None),
    (Quotient, "div", None),
    (Remainder, "mod", None),
    (IsZero, "iszero", None),
    (IsZero, r"\n. n (K no) yes", None),
    (IsZero, r"\n. n (and no) true", None),
    (IsEven, "even", None),
    (IsEven, r"\n. n (\b u v. b v u) yes", None),
    (IsEven, r"\n. not (odd n)", None),
    (AtMost, "leq", None),
    (AtMost, r"\m n. iszero (% m n)", Some(Difference)),
    (Less, "lt", None),
    (Less, r"\m n. iszero (n pred (succ m))", None),
    (Equal, "eq", None),
    (Equal, r"\m n. and (iszero (n pred m)) (iszero (m pred n))", None),
];

pub struct Variants {
    pub source: String,
    pub names: Vec<(Meaning, String)>,
}

impl Variants {
    pub fn new() -> Self {
        let mut variants = Self { source: COMMON.into(), names: Vec::new() };
        for &(meaning, form, part) in FORMS {
            for part in part.map_or(vec![String::new()], |part| variants.of(part)) {
                let name = format!("op{}", variants.names.len());
                variants.source += &format!("{name} = {}\n", form.replace('%', &part));
                variants.names.push((meaning, name));
            }
        }
        variants
    }

    pub fn of(&self, meaning: Meaning) -> Vec<String> {
        self.names.iter().filter(|(it, _)| *it == meaning).map(|(_, name)| name.clone()).collect()
    }

    pub fn pick(&self, meaning: Meaning, rng: &mut Rng) -> String {
        rng.choice(self.of(meaning)).unwrap()
    }
}
