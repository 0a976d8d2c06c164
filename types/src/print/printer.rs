//! Types, bases and judgements as text.
//!
//! A type can be exponentially larger than its arena, so a printer has a limit on the size of what it writes out.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use rclc_calculus::{Node, Notation, Program, Term, Terms, Var, grow, show};

use super::Symbols;
use crate::{Basis, Shape, Strict, Type, Types};

/// The length of a text past which every type is elided: as much as a source may hold.
pub(super) const MAX_BYTES: usize = 256 << 20;

/// What a printer does with a type of more than so many atoms.
#[derive(Clone, Copy)]
pub(crate) enum Oversize {
    /// It leaves out the middle.
    Elide(u32),
    /// It writes a name, `T1` and so on, and the caller lists what the names stand for.
    Name(u32),
}

/// Appends to a string. Fresh atoms are named `a`, `b`, `c` as they first appear.
pub(crate) struct Printer<'a> {
    program: &'a Program,
    types: &'a Types,
    notation: Notation,
    pub symbols: &'static Symbols,
    pub oversize: Oversize,
    pub text: String,
    /// The size of the largest type that was elided.
    elided: u32,
    /// The types that were given names, in order.
    pub named: Vec<Strict>,
    numbers: FxHashMap<Type, usize>,
}

impl<'a> Printer<'a> {
    /// The most atoms that are shown of an elided type.
    const EXCERPT: u32 = 48;

    pub fn new(program: &'a Program, types: &'a Types, notation: Notation, oversize: Oversize) -> Self {
        let (text, elided, named, numbers) = Default::default();
        Self { program, types, notation, symbols: Symbols::of(notation), oversize, text, elided, named, numbers }
    }

    pub fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    fn format(&mut self, text: impl std::fmt::Display) -> &mut Self {
        write!(self.text, "{text}").expect("a string takes any text");
        self
    }

    fn infix(&mut self, symbol: &str) -> &mut Self {
        self.put(" ").put(symbol).put(" ")
    }

    pub fn term(&mut self, term: Term) -> &mut Self {
        self.format(self.program.show(term).notation(self.notation))
    }

    pub fn node(&self, term: Term) -> Node {
        self.program.terms[term]
    }

    pub fn var(&mut self, x: Var) -> &mut Self {
        self.name(self.program.terms.spelling(x))
    }

    /// The name of a variable or of a definition.
    pub fn name(&mut self, spelling: &str) -> &mut Self {
        if self.notation != Notation::Latex {
            return self.put(spelling);
        }
        let mut alone = Terms::default();
        let x = alone.fresh_var_named(spelling);
        let term = alone.var(x);
        self.format(show(&alone, term).notation(Notation::Latex))
    }

    /// `Γ ⊢ M : σ`
    pub fn judgement(&mut self, basis: impl IntoIterator<Item = (Var, Type)>, term: Term, ty: Strict) -> &mut Self {
        self.context(basis).term(term).put(" : ").ty(ty)
    }

    /// `Γ ⊢ `, with the variables in alphabetical order.
    pub fn context(&mut self, basis: impl IntoIterator<Item = (Var, Type)>) -> &mut Self {
        let mut declarations: Vec<_> = basis.into_iter().map(|(x, ty)| (self.sort_key(x), x, ty)).collect();
        declarations.sort_unstable();
        for (index, &(_, x, ty)) in declarations.iter().enumerate() {
            self.var(x).put(" : ").ty(ty).put(if index + 1 < declarations.len() { ", " } else { " " });
        }
        self.put(self.symbols.turnstile).put(" ")
    }

    pub fn conclusion(&mut self, basis: &Basis, term: Term, ty: Strict) -> &mut Self {
        self.judgement(basis.iter(), term, ty)
    }

    /// Puts `x2` before `x10`.
    fn sort_key(&self, x: Var) -> (&'a str, usize, &'a str) {
        let spelling = self.program.terms.spelling(x);
        (spelling.trim_end_matches(|c: char| c.is_ascii_digit()), spelling.len(), spelling)
    }

    pub fn ty(&mut self, ty: impl Into<Type>) -> &mut Self {
        let (ty, mut room) = (ty.into(), u32::MAX);
        if let Oversize::Elide(limit) = self.oversize
            && self.types.size(ty) > limit
        {
            (room, self.elided) = (Self::EXCERPT.min(limit), self.elided.max(self.types.size(ty)));
        }
        self.write(ty, false, room);
        self
    }

    /// `T1 = α → σ`, for the type at `index` of [`Printer::named`].
    pub fn definition(&mut self, index: usize) -> &mut Self {
        let ty = self.named[index];
        self.numbered('T', index + 1).put(" = ").shape(ty.into(), u32::MAX);
        self
    }

    /// Says so in a comment if a type was elided since the last call.
    pub fn note_elision(&mut self) -> &mut Self {
        match std::mem::take(&mut self.elided) {
            0 => self,
            u32::MAX => self.format(format_args!("  -- abbreviated: a type has over {} atoms", u32::MAX - 1)),
            size => self.format(format_args!("  -- abbreviated: a type has {size} atoms")),
        }
    }

    /// Writes about `room` atoms of `ty`, or all for `u32::MAX`. An `operand` arrow gets parentheses.
    fn write(&mut self, ty: Type, operand: bool, room: u32) {
        let size = self.types.size(ty);
        match (self.oversize, self.types.as_strict(ty)) {
            _ if (size > room && room < 3) || (size > 1 && self.text.len() > MAX_BYTES) => {
                self.elided = self.elided.max(size);
                self.put(self.symbols.ellipsis);
            }
            (Oversize::Name(limit), Some(strict)) if size > limit => {
                let number = *self.numbers.entry(ty).or_insert_with(|| {
                    self.named.push(strict);
                    self.named.len()
                });
                self.numbered('T', number);
            }
            _ if operand && matches!(self.types.shape(ty), Shape::Arrow(..)) => {
                self.put("(").shape(ty, room);
                self.put(")");
            }
            _ => self.shape(ty, room),
        }
    }

    fn shape(&mut self, ty: Type, room: u32) {
        let (left, symbol, right) = match self.types.shape(ty) {
            Shape::Top => return self.text.push_str(self.symbols.top),
            Shape::Atom => return self.atom(ty),
            Shape::Arrow(domain, result) => (domain, self.symbols.arrow, result.into()),
            Shape::Meet(left, right) => (left, self.symbols.meet, right),
        };
        let [left_room, right_room] = self.share(room, left, right);
        let is_meet = symbol == self.symbols.meet;
        grow(|| {
            self.write(left, true, left_room);
            self.infix(symbol).write(right, is_meet, right_room);
        });
    }

    /// Divides `room` between two operands: the smaller takes what it needs, up to half.
    fn share(&self, room: u32, left: Type, right: Type) -> [u32; 2] {
        let [left, right] = [left, right].map(|ty| self.types.size(ty));
        if left.saturating_add(right) <= room {
            return [u32::MAX; 2];
        }
        let smaller = left.min(right).min(room / 2);
        if left <= right { [smaller, room - smaller] } else { [room - smaller, smaller] }
    }

    fn atom(&mut self, atom: Type) {
        if let Some(name) = self.types.name(atom) {
            return self.text.push_str(name);
        }
        let next = self.numbers.len() - self.named.len();
        let number = *self.numbers.entry(atom).or_insert(next);
        self.numbered(char::from(b'a' + (number % 26) as u8), number / 26);
    }

    fn numbered(&mut self, letter: char, number: usize) -> &mut Self {
        self.text.push(letter);
        let [before, after] = self.symbols.subscript;
        if number == 0 { self } else { self.put(before).format(number).put(after) }
    }
}
