//! Seeded property tests: the pass changes no normal form, and computes what integers do.
//!
//! `RCLC_ROUNDS=100 cargo test --test numerals laws` searches longer.

use fastrand::Rng;
use num_bigint::BigUint;
use rclc_ir::{Linear, Passes};
use rclc_runtime::{Printer, RunError};

use crate::engines::{Engines, Portable, compile, without_the_pass};
use crate::variants::{BINARY, Meaning, TESTS, UNARY, Variants};

fn seeds(rounds: u64) -> impl Iterator<Item = (u64, Rng)> {
    let rounds = std::env::var("RCLC_ROUNDS").map_or(rounds, |count| count.parse().unwrap());
    (0..rounds).map(|seed| (seed, Rng::with_seed(seed)))
}

/// Stands for Ω. Where it is a free variable, a normal form has it exactly if there is none with Ω in its place.
const BOTTOM: &str = "bottom";

const NUMERALS: [&str; 12] =
    ["0", "0", "1", "1", "2", "3", "4", "7", "nought", "one", r"(\a b. a (a b))", "(length [u, v, u])"];

/// Among them are numerals that break off, or that go on as something else.
const OTHERS: [&str; 16] = [
    BOTTOM,
    BOTTOM,
    BOTTOM,
    "inf",
    "u",
    "x",
    "true",
    "false",
    "I",
    "succ",
    "(pair 1 2)",
    r"(\f x. f bottom)",
    r"(\f x. hide f (f (f bottom)))",
    r"(\f x. f (f u))",
    r"(\f x. f (f x) x)",
    r"(\f x. f (\y. x y))",
];

struct Generator<'a> {
    variants: &'a Variants,
    rng: Rng,
    /// The variables that are bound to numbers.
    scope: Vec<&'static str>,
}

impl Generator<'_> {
    fn call(&mut self, meanings: &[Meaning], depth: u32) -> String {
        let meaning = *self.rng.choice(meanings).unwrap();
        let (name, first) = (self.variants.pick(meaning, &mut self.rng), self.number(depth));
        let second = if meaning.is_unary() { String::new() } else { self.number(depth) };
        format!("({name} {first} {second})")
    }

    fn under(&mut self, variable: &'static str, depth: u32) -> String {
        self.scope.push(variable);
        let body = self.number(depth);
        self.scope.pop();
        body
    }

    fn number(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return match self.rng.u32(..10) {
                0..2 => self.rng.choice(OTHERS).unwrap(),
                2..6 if !self.scope.is_empty() => self.rng.choice(self.scope.clone()).unwrap(),
                _ => self.rng.choice(NUMERALS).unwrap(),
            }
            .into();
        };
        match self.rng.u32(..24) {
            0..3 => self.number(0),
            3..7 => self.call(&UNARY, depth),
            7 => format!(r"(\w. {} w)", self.number(depth + 1)),
            8..15 => self.call(&BINARY, depth),
            15..17 => format!("(hide {})", self.number(depth + 1)),
            17 => format!("({} {} {})", self.call(&TESTS, depth), self.number(depth), self.number(depth)),
            18 => format!(r"((\i. {}) {})", self.under("i", depth + 1), self.number(depth)),
            19 => format!(r"(hide (\j. {}) {})", self.under("j", depth + 1), self.number(depth)),
            20 => format!(r"({} (\k. {}) {})", self.number(depth), self.under("k", 1), self.number(0)),
            21 => format!("({} {} {})", self.number(depth), self.function(), self.number(depth)),
            22 => format!(r"(\s z. {} ({} s) (s z))", self.number(depth), self.number(depth)),
            _ => {
                let (fix, meaning) = (self.rng.choice(["Y", "Z"]).unwrap(), self.rng.choice(BINARY).unwrap());
                let [test, less, step] =
                    [Meaning::IsZero, Meaning::Predecessor, meaning].map(|it| self.variants.pick(it, &mut self.rng));
                let (base, own, start) = (self.number(0), self.under("c", 0), self.number(depth));
                format!(r"({fix} (\r c. {test} c {base} ({step} {own} (r ({less} c)))) {start})")
            }
        }
    }

    /// An operation that lacks its last operand.
    fn function(&mut self) -> String {
        let meaning = self.rng.choice([&UNARY[..], &UNARY, &BINARY].concat()).unwrap();
        let name = self.variants.pick(meaning, &mut self.rng);
        if meaning.is_unary() { name } else { format!("({name} {})", self.number(0)) }
    }

    fn query(&mut self) -> String {
        let depth = self.rng.u32(1..4);
        match self.rng.u32(..10) {
            0..4 => self.number(depth),
            4..8 => self.call(&TESTS, depth),
            8 => format!("{} u", self.number(depth)),
            _ => format!("take 2 ({} (cons u) nil)", self.number(depth)),
        }
    }
}

/// Every pass, or for some seeds only `numerals`, or all but one other.
fn passes(seed: u64) -> Passes {
    let others = || rclc_ir::Optimisation::all().filter(|pass| pass.name() != "numerals");
    match seed % 4 {
        2 => others().fold(Passes::default(), Passes::except),
        3 => Passes::default().except(others().cycle().nth(seed as usize / 4).unwrap()),
        _ => Passes::default(),
    }
}

#[test]
fn normal_forms_are_those_without_the_pass() {
    let (variants, mut counts) = (Variants::new(), [0; 3]);
    for (seed, rng) in seeds(8) {
        let mut generator = Generator { variants: &variants, rng, scope: Vec::new() };
        let queries: Vec<_> = (0..if seed % 2 == 0 { 150 } else { 25 }).map(|_| generator.query()).collect();
        let source = format!("{}{}", variants.source, queries.join("\n"));
        let reference = Portable::new(compile(&source, without_the_pass(passes(seed))));
        let mut open = Engines::new(compile(&source, passes(seed)));
        let source = source.replace(BOTTOM, "Omega");
        let closed_reference = Portable::new(compile(&source, without_the_pass(passes(seed))));
        let mut closed = Engines::new(compile(&source, passes(seed)));
        for (index, query) in queries.iter().enumerate() {
            let Ok(known) = reference.answer(index, Printer::Term, 20) else { continue };
            let context = format!("seed {seed}: {query}");
            open.check(index, Printer::Term, &Ok(known.clone()), &context);
            if known.contains(BOTTOM) {
                let found = closed.portable.answer(index, Printer::Term, 5);
                assert!(matches!(found, Err(RunError::Time(_) | RunError::Memory(_))), "{context} gives {found:?}");
                counts[0] += 1;
                continue;
            }
            for printer in [Printer::Term, Printer::Nat] {
                closed.check(index, printer, &closed_reference.answer(index, printer, 100), &context);
            }
            counts[1 + usize::from(query.contains(BOTTOM))] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count >= 30), "diverge, have no Ω, and pass over an Ω: {counts:?}");
}

#[test]
fn equality_is_that_without_the_pass() {
    let (variants, mut counts) = (Variants::new(), [0; 2]);
    for (seed, rng) in seeds(2) {
        let mut generator = Generator { variants: &variants, rng, scope: Vec::new() };
        let mut side = || generator.number(2).replace("inf", "2");
        let queries: Vec<_> = (0..150).map(|_| format!("{} == {}", side(), side())).collect();
        let source = format!("{}{}", variants.source, queries.join("\n"));
        let reference = Portable::new(compile(&source, without_the_pass(passes(seed))));
        let mut engines = Engines::new(compile(&source, passes(seed)));
        for (index, query) in queries.iter().enumerate() {
            let Ok(known) = reference.answer(index, Printer::Term, 20) else { continue };
            counts[usize::from(known == "true")] += 1;
            engines.check(index, Printer::Term, &Ok(known), &format!("seed {seed}: {query}"));
        }
    }
    assert!(counts.iter().all(|&count| count >= 10), "unequal and equal: {counts:?}");
}

/// A number near a power of two at which the representation changes, or any other, and some way to write it.
fn large(rng: &mut Rng) -> (BigUint, String) {
    let bits = rng.choice([32, 63, 64, 64, 65, 128, 14 * 64, 1_000]).unwrap();
    let number = match rng.bool() {
        true => (BigUint::from(1_u8) << bits) + rng.u8(..5) - 2_u8,
        false => BigUint::new((0..bits / 32).map(|_| rng.u32(1..)).collect()),
    };
    let text = match rng.u32(..4) {
        0 => format!("(hide {number})"),
        1 => format!("(succ (hide (pred {number})))"),
        2 => format!("(add {} (hide {}))", &number - 5_u8, 5),
        _ => number.to_string(),
    };
    (number, text)
}

/// As written, none of these would end.
#[test]
fn every_variant_computes_with_large_numbers() {
    let variants = Variants::new();
    for (seed, mut rng) in seeds(2) {
        let mut cases = Vec::new();
        for (meaning, name) in &variants.names {
            let (m, first) = large(&mut rng);
            let (n, second) = match meaning {
                Meaning::Power => (3_u8.into(), "(hide 3)".into()),
                _ if rng.u32(..4) == 0 => (m.clone(), m.to_string()),
                _ => large(&mut rng),
            };
            let truth = |is_true: bool| (Printer::Bool, is_true.to_string());
            let number = |number: BigUint| (Printer::Nat, number.to_string());
            let known = match meaning {
                Meaning::Successor => number(m + 1_u8),
                Meaning::Predecessor => number(m - 1_u8),
                Meaning::Sum => number(m + n),
                Meaning::Difference => number(m.max(n.clone()) - n),
                Meaning::Product => number(m * n),
                Meaning::Power => number(m.pow(3)),
                Meaning::Quotient => number(m / n),
                Meaning::Remainder => number(m % n),
                Meaning::IsZero => truth(false),
                Meaning::IsEven => truth(!m.bit(0)),
                Meaning::AtMost => truth(m <= n),
                Meaning::Less => truth(m < n),
                Meaning::Equal => truth(m == n),
            };
            let query = format!("{name} {first} {}", if meaning.is_unary() { "" } else { &second });
            if known.0 == Printer::Nat {
                cases.push((format!("{query} == {}", known.1), truth(true)));
            }
            cases.push((query, known));
        }
        let queries: Vec<_> = cases.iter().map(|(query, _)| &query[..]).collect();
        let module = compile(&format!("{}{}", variants.source, queries.join("\n")), passes(seed));
        // What runs has been through the text of the IR.
        let again: Linear = module.to_string().parse().unwrap();
        assert!(again.to_string() == module.to_string());
        let mut engines = Engines::new(again);
        for (index, (query, (printer, known))) in cases.into_iter().enumerate() {
            engines.check(index, printer, &Ok(known), &format!("seed {seed}: {query}, with\n{}", variants.source));
        }
    }
}
