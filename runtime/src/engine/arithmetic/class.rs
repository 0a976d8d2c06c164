//! What an engine's table of shapes tells arithmetic.

/// The names of two binders, as indices into the program's list of such names. That starts with `x` and `f`.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Binders(u8);

impl Binders {
    /// How many names the list can have.
    pub const MAX_NAMES: usize = Self::NONE as usize;
    /// A name that is not in the list, or a binder that is not there.
    pub const NONE: u8 = 15;
    /// Those of a literal.
    pub const USUAL: Self = Self::new(1, 0);

    /// Each is an index or [`NONE`](Self::NONE).
    pub const fn new(first: u8, second: u8) -> Self {
        Self(first << 4 | second)
    }

    /// The name of the outer binder.
    pub const fn first(self) -> u8 {
        self.0 >> 4
    }

    /// The name of the inner binder.
    pub const fn second(self) -> u8 {
        self.0 & Self::NONE
    }

    /// Its position among [`all`](Self::all).
    #[inline(always)]
    pub const fn position(self, names: usize) -> usize {
        Self::row(self.first()) as usize * names + self.second() as usize
    }

    /// Swaps the first two names, so that [`USUAL`](Self::USUAL) comes first.
    const fn row(first: u8) -> u8 {
        if first < 2 { first ^ 1 } else { first }
    }

    /// Those that numerals have shapes for in a program with this many names, which may be none.
    pub fn all(names: usize) -> impl Iterator<Item = Self> + Clone {
        let names = names.max(1) as u8;
        (0..names).flat_map(move |first| (0..names).map(move |second| Self::new(Self::row(first), second)))
    }
}

/// What an object is to arithmetic.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Kind {
    /// Nothing that its shape tells.
    Other,
    /// The closure `λf x. x`.
    Zero,
    /// A numeral below 2⁶⁴.
    Word,
    /// Any other numeral. Its field is a list of [`CHUNK`](super::CHUNK)s, lowest first.
    Large,
    /// A word that has been applied to one argument, and so is perhaps a power.
    AppliedWord,
    /// The same for a large numeral.
    AppliedLarge,
    /// The same for a term.
    AppliedTerm,
    /// The term `m + n`, which looks at `m` first.
    Sum,
    /// `m − n`, or 0.
    Difference,
    /// `m × n`, which looks at `m` first.
    Product,
    /// `m ÷ n`
    Quotient,
    /// `m mod n`
    Remainder,
    /// `mⁿ`
    Power,
}

impl Kind {
    /// Those of terms, in the order of the compiler's operations.
    pub const TERMS: [Self; 6] =
        [Self::Sum, Self::Difference, Self::Product, Self::Quotient, Self::Remainder, Self::Power];

    /// Whether it is one of those.
    #[inline(always)]
    pub fn is_term(self) -> bool {
        self as u8 >= Self::Sum as u8
    }

    /// Whether such an object gets a [search](super::Search::before_applying) before it is applied. As written, a
    /// sum takes no longer than its number is large, and the other terms may.
    #[inline(always)]
    pub fn is_searched_first(self) -> bool {
        self as u8 > Self::Sum as u8
    }
}

/// What arithmetic knows of a shape.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Class {
    /// What its objects are.
    pub kind: Kind,
    /// Those of the closure. A term with only one binder gets the second from its first operand.
    pub binders: Binders,
}

impl Class {
    /// The class with these parts.
    pub const fn new(kind: Kind, binders: Binders) -> Self {
        Self { kind, binders }
    }

    /// That of a numeral of `kind` that has `held` of its arguments. With one it is a power only `with_powers`.
    pub fn of_numeral(kind: Kind, binders: Binders, held: u8, with_powers: bool) -> Self {
        let applied = if kind == Kind::Word { Kind::AppliedWord } else { Kind::AppliedLarge };
        match held {
            0 => Self::new(kind, binders),
            1 if with_powers => Self::new(applied, Binders::new(binders.second(), Binders::NONE)),
            _ => Self::default(),
        }
    }

    /// That of a closure of the program. `term` is the position among [`Kind::TERMS`] of what its function computes,
    /// and how many arguments it has beyond the fields of that term.
    pub fn of_closure(term: Option<(usize, usize)>, is_zero: bool, binders: [Option<u8>; 2]) -> Self {
        let kind = match term {
            Some((position, 0)) => Kind::TERMS[position],
            Some(_) => Kind::AppliedTerm,
            None if is_zero => Kind::Zero,
            None => Kind::Other,
        };
        let [first, second] = binders.map(|name| name.unwrap_or(Binders::NONE));
        Self::new(kind, Binders::new(first, second))
    }

    /// Its bytes in a table.
    pub fn to_bytes(self) -> [u8; 2] {
        [self.kind as u8, self.binders.0]
    }
}

impl Default for Class {
    fn default() -> Self {
        Self::new(Kind::Other, Binders::new(Binders::NONE, Binders::NONE))
    }
}

/// A question about `m`, or about `m` and `n`.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Test {
    /// `m = 0`
    Zero,
    /// The same, after all of `m` is evaluated.
    WhollyZero,
    /// `m` is even.
    Even,
    /// `m ≤ n`, for which both are evaluated in step, `m` first.
    AtMost,
    /// `m = n`, likewise.
    Equal,
}

impl Test {
    /// In the order of the compiler's operations.
    pub const ALL: [Self; 5] = [Self::Zero, Self::WhollyZero, Self::Even, Self::AtMost, Self::Equal];

    /// Whether it looks at `n`.
    #[inline(always)]
    pub fn is_binary(self) -> bool {
        matches!(self, Self::AtMost | Self::Equal)
    }
}
