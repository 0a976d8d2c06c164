//! Tromp's binary lambda calculus: `00` abstraction, `01` application, 1ⁿ0 the n-th binder out.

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
    let term = read_term(&mut bits, &mut program.terms)?;
    program.queries.push(Query { kind: QueryKind::Normalise(term), span: Span { file, start: 0, end: 0 } });
    if format == BlcFormat::Packed || !bits.rest.trim_ascii().is_empty() {
        program.input = bits.rest.to_vec();
    }
    Ok(())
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
}

/// What a term that is being read will become.
enum Role {
    Body(Var),
    Function,
    ArgumentOf(Term),
}

fn read_term(bits: &mut Bits, terms: &mut Terms) -> Result<Term, BlcError> {
    let names: Vec<_> = ('a'..='z').map(|letter| terms.names.intern(&letter.to_string())).collect();
    let mut binders: Vec<Var> = Vec::new();
    let mut roles = Vec::new();
    loop {
        let offset = bits.offset;
        if !bits.next()? {
            roles.push(if bits.next()? {
                Role::Function
            } else {
                let binder = terms.fresh_var(names[binders.len() % names.len()]);
                binders.push(binder);
                Role::Body(binder)
            });
            continue;
        }
        let mut index = 1;
        while bits.next()? {
            index += 1;
        }
        let level = binders.len().checked_sub(index).ok_or(BlcError::Open { offset, index, binders: binders.len() })?;
        let mut term = terms.var(binders[level]);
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
