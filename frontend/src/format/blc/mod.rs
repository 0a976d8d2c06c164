//! Tromp's binary lambda calculus: `00` abstraction, `01` application, 1ⁿ0 the n-th binder out.

mod minimise;

pub use minimise::minimise;
use rclc_calculus::{Program, Query, QueryKind, Span, Term, Terms, Var};

/// How a file holds its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlcFormat {
    /// `.blc`: the characters `0` and `1`. White space within the term is skipped.
    Ascii,
    /// `.blc8` and `.Blc`: eight bits to a byte, highest first.
    Packed,
}

/// Why some bits are no closed term. Offsets count the bits of the term from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BlcError {
    /// The bits ran out.
    #[error("the term is truncated: the file ends at bit offset {offset}")]
    Truncated {
        /// How many bits there were.
        offset: u64,
    },
    /// A variable has no binder.
    #[error("the term is open: the variable at bit offset {offset} has index {index}, under {binders} binder(s)")]
    Open {
        /// Where the variable starts.
        offset: u64,
        /// Its index, from 1.
        index: usize,
        /// How many abstractions enclose it.
        binders: usize,
    },
    /// An ASCII file has something else in its term.
    #[error("expected `0` or `1` at bit offset {offset}, found `{}`; packed bits go in a `.blc8` file", .byte.escape_ascii())]
    NotABit {
        /// How many bits came before.
        offset: u64,
        /// What stands there.
        byte: u8,
    },
}

/// Reads a closed term as a program's one query. What follows the term becomes [`Program::input`].
///
/// The rest of a packed term's last byte is padding. After an ASCII term, white space alone is no input:
/// it is the line end that editors add.
pub fn parse_blc(bytes: &[u8], format: BlcFormat) -> Result<Program, BlcError> {
    let mut program = Program::default();
    read(bytes, format, 0, &mut program).map(|()| program)
}

pub(crate) fn read(bytes: &[u8], format: BlcFormat, file: u32, program: &mut Program) -> Result<(), BlcError> {
    let decoded;
    let bytes = match (format, bytes) {
        (BlcFormat::Ascii, [0xef, 0xbb, 0xbf, rest @ ..]) => rest,
        (BlcFormat::Ascii, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'0', 0, ..] | [0, b'0', ..]) => {
            decoded = crate::decode(bytes.to_vec()).text;
            decoded.as_bytes()
        }
        _ => bytes,
    };
    let mut bits = Bits { rest: bytes, format, offset: 0, byte: 0 };
    let term = build(&mut program.terms, &[], |binders| bits.symbol(binders))?;
    program.queries.push(Query { kind: QueryKind::Normalise(term), span: Span { file, start: 0, end: 0 } });
    if format == BlcFormat::Packed || !bits.rest.trim_ascii().is_empty() {
        program.input = bits.rest.to_vec();
    }
    Ok(())
}

/// Packs the characters `0` and `1` eight to a byte, highest first. The last byte is filled with zeros.
pub fn pack_blc(bits: &[u8]) -> Vec<u8> {
    let byte = |bits: &[u8]| (0..8).fold(0, |byte, index| byte << 1 | bits.get(index).map_or(0, |bit| bit & 1));
    bits.chunks(8).map(byte).collect()
}

/// Finds where a term ends, so that a stream need not be read any further than that.
#[derive(Clone, Debug)]
pub struct BlcScanner {
    format: BlcFormat,
    /// How many subterms have yet to end.
    missing: u64,
    /// The first bit of the node that is being read.
    first: Option<bool>,
}

impl BlcScanner {
    /// A scanner at the start of a term.
    pub fn new(format: BlcFormat) -> Self {
        Self { format, missing: 1, first: None }
    }

    /// Moves past the next byte, and says whether the term has ended. What is no bit is skipped.
    pub fn ends_with(&mut self, byte: u8) -> bool {
        match (self.format, byte) {
            (BlcFormat::Packed, _) => (0..8).rev().any(|place| self.bit(byte >> place & 1 == 1)),
            (BlcFormat::Ascii, b'0' | b'1') => self.bit(byte == b'1'),
            (BlcFormat::Ascii, _) => self.missing == 0,
        }
    }

    fn bit(&mut self, bit: bool) -> bool {
        match (self.first.take(), bit) {
            _ if self.missing == 0 => {}
            (None, _) | (Some(true), true) => self.first = Some(bit),
            (Some(true), false) => self.missing -= 1,
            (Some(false), _) => self.missing += u64::from(bit),
        }
        self.missing == 0
    }
}

struct Bits<'a> {
    rest: &'a [u8],
    format: BlcFormat,
    offset: u64,
    /// The packed byte that is being read.
    byte: u8,
}

impl Bits<'_> {
    fn next_byte(&mut self) -> Result<u8, BlcError> {
        self.rest.split_off_first().copied().ok_or(BlcError::Truncated { offset: self.offset })
    }

    fn next(&mut self) -> Result<bool, BlcError> {
        let bit = match self.format {
            BlcFormat::Ascii => {
                self.rest = self.rest.trim_ascii_start();
                match self.next_byte()? {
                    byte @ (b'0' | b'1') => byte == b'1',
                    byte => return Err(BlcError::NotABit { offset: self.offset, byte }),
                }
            }
            BlcFormat::Packed => {
                self.byte = if self.offset.is_multiple_of(8) { self.next_byte()? } else { self.byte << 1 };
                self.byte >= 0x80
            }
        };
        self.offset += 1;
        Ok(bit)
    }

    /// The next node, which stands under so many `binders`.
    fn symbol(&mut self, binders: usize) -> Result<Symbol, BlcError> {
        let offset = self.offset;
        if !self.next()? {
            return Ok(if self.next()? { APP } else { ABS });
        }
        let mut index = 1;
        while self.next()? {
            index += 1;
        }
        if index > binders { Err(BlcError::Open { offset, index, binders }) } else { Ok(index as Symbol - 1) }
    }
}

/// A node: [`ABS`], [`APP`], or an index from 0.
type Symbol = u32;

const ABS: Symbol = u32::MAX;
const APP: Symbol = u32::MAX - 1;

/// What a term that is being read will become.
enum Role {
    Body(Var),
    Function,
    ArgumentOf(Term),
}

/// The term whose nodes come from `next` in prefix order, which is told how many binders are in scope. The `free`
/// variables count as the binders around it, innermost first.
fn build<E>(terms: &mut Terms, free: &[Var], mut next: impl FnMut(usize) -> Result<Symbol, E>) -> Result<Term, E> {
    let names: Vec<_> = ('a'..='z').map(|letter| terms.names.intern(&letter.to_string())).collect();
    let mut binders: Vec<Var> = free.iter().rev().copied().collect();
    let mut roles = Vec::new();
    loop {
        let mut term = match next(binders.len())? {
            APP => {
                roles.push(Role::Function);
                continue;
            }
            ABS => {
                let binder = terms.fresh_var(names[(binders.len() - free.len()) % names.len()]);
                binders.push(binder);
                roles.push(Role::Body(binder));
                continue;
            }
            index => terms.var(binders[binders.len() - 1 - index as usize]),
        };
        loop {
            term = match roles.pop() {
                None => return Ok(term),
                Some(Role::Function) => break roles.push(Role::ArgumentOf(term)),
                Some(Role::ArgumentOf(function)) => terms.app(function, term),
                Some(Role::Body(binder)) => {
                    binders.pop();
                    terms.abs(binder, term)
                }
            };
        }
    }
}
