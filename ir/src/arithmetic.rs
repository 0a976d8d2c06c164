//! The functions that are arithmetic, as the engines need to know them. `docs/numerals.md` has the design.

use cranelift_entity::SecondaryMap;
use rclc_calculus::Name;

use crate::{Func, Function, Linear, Module, Object, ParamSet, Pattern};

/// What a function computes on Church numerals. Its code is right for any operands, so an engine may just run that.
///
/// The first six are *terms*. Their parameters are `m`, `n`, one that they ignore, and the one or two binders of a
/// numeral, so their closure with three fields is the result. The others are *tests*, with the parameters `m`, `n`,
/// `yes`, `no` and `unknown`. They return `unknown`, in place of which an engine may evaluate `m` and answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// `m + n`
    Sum,
    /// `m − n`, or 0.
    Difference,
    /// `m × n`
    Product,
    /// `m ÷ n`
    Quotient,
    /// `m mod n`
    Remainder,
    /// `mⁿ`
    Power,
    /// `m = 0`
    Zero,
    /// The same, after all of `m` is evaluated.
    WhollyZero,
    /// `m` is even.
    Even,
    /// `m ≤ n`
    AtMost,
    /// `m = n`
    Equal,
}

impl Operation {
    /// How many fields the closure of a term has.
    pub const FIELDS: usize = 3;

    const ALL: [Self; 11] = {
        use Operation::*;
        [Sum, Difference, Product, Quotient, Remainder, Power, Zero, WhollyZero, Even, AtMost, Equal]
    };
    pub(crate) const KEYWORDS: [&str; 11] =
        ["sum", "difference", "product", "quotient", "remainder", "power", "zero", "whole", "even", "atmost", "equal"];

    pub(crate) fn keyword(self) -> &'static str {
        Self::KEYWORDS[self as usize]
    }

    /// The one whose keyword is among `keywords`.
    pub(crate) fn among(keywords: &[&str]) -> Option<Self> {
        Self::ALL.into_iter().find(|operation| keywords.contains(&operation.keyword()))
    }

    /// Its position among the terms, if it is one.
    pub fn term(self) -> Option<usize> {
        (self < Self::Zero).then_some(self as usize)
    }

    /// Its position among the tests, if it is one.
    pub fn test(self) -> Option<usize> {
        (self as usize).checked_sub(Self::Zero as usize)
    }

    /// Whether a term of a function with this many parameters is worked out before it is applied. A sum and a
    /// composition are as quick as written, and are often no numbers.
    pub fn is_tried_first(self, arity: usize) -> bool {
        self.term().is_some() && self != Self::Sum && (self != Self::Product || arity > Self::FIELDS + 1)
    }

    fn fits(self, function: &Function) -> bool {
        let arity = function.params.len();
        let is_plain = self.test().is_some() || function.constructor().is_none();
        let has_params = arity == 5 || arity == 4 && matches!(self, Self::Product | Self::Power);
        is_plain && has_params && function.borrowed == ParamSet::default()
    }
}

/// The binders of a literal, the inner one first.
const USUAL: [&str; 2] = ["x", "f"];

/// The arithmetic of a module.
#[derive(Clone, Debug, Default)]
pub struct Arithmetic {
    operations: SecondaryMap<Func, Option<Operation>>,
    names: Vec<Name>,
}

impl Arithmetic {
    /// Finds the operations that an engine can rely on, with at most `max_names` names for the binders of numerals.
    pub fn new(linear: &mut Linear, max_names: usize) -> Self {
        let Linear { module, attributes, is_arithmetic: true, .. } = linear else { return Self::default() };
        let mut arithmetic = Self { names: USUAL.map(|text| module.names.intern(text)).into(), ..Self::default() };
        let mut add = |function: &Function, held: usize| {
            function.params[held..].iter().map(|&param| function.locals[param]).all(|name| {
                let is_new = !arithmetic.names.contains(&name);
                arithmetic.names.extend((is_new && arithmetic.names.len() < max_names).then_some(name));
                arithmetic.names.contains(&name)
            })
        };
        for (func, function) in &module.functions {
            let operation = attributes[func].operation.filter(|operation| operation.fits(function));
            arithmetic.operations[func] =
                operation.filter(|it| it.test().is_some() || add(function, Operation::FIELDS));
        }
        let zeros = module.functions.values().filter(|function| function.constructor() == Some(Pattern::SECOND));
        zeros.for_each(|zero| _ = add(zero, 0));
        // A term is overwritten, which a static may not be.
        for object in module.statics.values() {
            match object {
                Object::Closure(func, fields) if fields.len() == Operation::FIELDS => {
                    arithmetic.operations[*func] = None
                }
                _ => {}
            }
        }
        arithmetic
    }

    /// [`Module::fewest_fields`], where a term can be made again from what it has grown into.
    pub fn fewest_fields(&self, module: &Module) -> SecondaryMap<Func, Option<u8>> {
        let mut fewest = module.fewest_fields();
        for func in self.operations.keys().filter(|&func| self.term(func, Operation::FIELDS).is_some()) {
            fewest[func] = fewest[func].map(|held| held.min(Operation::FIELDS as u8));
        }
        fewest
    }

    /// What `function` computes.
    pub fn operation(&self, function: Func) -> Option<Operation> {
        self.operations[function]
    }

    /// The same, if its closure with `held` fields is a term.
    pub fn term(&self, function: Func, held: usize) -> Option<Operation> {
        self.operations[function].filter(|operation| operation.term().is_some() && held == Operation::FIELDS)
    }

    /// The same, if it is a test.
    pub fn test(&self, function: Func) -> Option<Operation> {
        self.operations[function].filter(|operation| operation.test().is_some())
    }

    /// Whether its closure with `held` fields is a term that is worked out before it is applied.
    pub fn is_tried_first(&self, module: &Module, function: Func, held: usize) -> bool {
        self.term(function, held).is_some_and(|operation| operation.is_tried_first(module.arity(function)))
    }

    /// For a closure of a term's function that has all the fields of the term: the position of the operation among
    /// the terms, and how many more fields it has.
    pub fn beyond_term(&self, function: Func, held: usize) -> Option<(usize, usize)> {
        self.operations[function]?.term().zip(held.checked_sub(Operation::FIELDS))
    }

    /// The spelling of one of the [`names`](Self::names). The first two are there in any case.
    pub fn spelling<'a>(&self, module: &'a Module, position: u8) -> &'a str {
        let position = usize::from(position);
        self.names.get(position).map_or_else(|| USUAL[position], |&name| module.names.text(name))
    }

    /// The names that the binders of a numeral can have: `x`, `f` and others, or none if nothing is computed.
    pub fn names(&self) -> &[Name] {
        &self.names
    }

    /// Where the first two binders of a closure are among those names.
    pub fn binders(&self, function: &Function, held: usize) -> [Option<u8>; 2] {
        [held, held + 1].map(|index| {
            let name = function.locals[*function.params.get(index)?];
            self.names.iter().position(|&known| known == name).map(|position| position as u8)
        })
    }
}
