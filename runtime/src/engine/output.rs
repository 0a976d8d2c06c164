//! The text of an answer, which goes to the engine a block at a time.
//!
//! A printer calls [`Output::reserve`], and may then add [`ROOM`] bytes with no further check. A short piece is
//! stored as a whole word, of which only its length is kept.

use super::{Engine, Step};

/// How many bytes [`Output::reserve`] makes room for.
const ROOM: usize = 64;
/// A position in a block is 16 bits, which spares each store a bounds check.
const SIZE: usize = 1 << 16;
const FULL: usize = SIZE - ROOM;
/// The longest piece that is stored at once.
const PIECE: usize = 16;

pub struct Block {
    bytes: [u8; SIZE + PIECE],
    flushes: u64,
}

impl Block {
    pub fn new() -> Self {
        Self { bytes: [0; _], flushes: 0 }
    }
}

/// A position in a block. A hot loop has one in registers.
pub struct Output<'a> {
    block: &'a mut Block,
    len: usize,
}

impl<'a> Output<'a> {
    pub fn new(block: &'a mut Block) -> Self {
        Self { block, len: 0 }
    }

    /// Like [`Engine::in_registers`], for the engine and the output.
    #[inline(always)]
    pub fn in_registers<E: Engine, R>(&mut self, engine: &mut E, work: impl FnOnce(&mut E, &mut Output) -> R) -> R {
        let mut local = Output { block: self.block, len: self.len };
        let result = engine.in_registers(
            #[inline(always)]
            |engine| work(engine, &mut local),
        );
        self.len = local.len;
        result
    }

    /// Runs `work` in a function of its own, to keep it out of a hot loop.
    #[inline(always)]
    pub fn aside<E: Engine, R>(&mut self, engine: &mut E, work: impl FnOnce(&mut E, &mut Output) -> R) -> R {
        #[cold]
        #[inline(never)]
        fn call<E, R>(engine: &mut E, out: &mut Output, work: impl FnOnce(&mut E, &mut Output) -> R) -> R {
            work(engine, out)
        }
        self.in_registers(engine, |engine, out| call(engine, out, work))
    }

    #[inline(always)]
    pub fn reserve<E: Engine>(&mut self, engine: &mut E) -> Step<E> {
        if self.len >= FULL {
            core::hint::cold_path();
            self.flush(engine)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn flush<E: Engine>(&mut self, engine: &mut E) -> Step<E> {
        self.block.flushes += 1;
        engine.write(&self.block.bytes[..core::mem::take(&mut self.len)])
    }

    /// Adds the text so far to the engine's stream, from where it reaches the host soon.
    pub fn emit<E: Engine>(&mut self, engine: &mut E) -> Step<E> {
        self.block.bytes[..core::mem::take(&mut self.len)].iter().try_for_each(|&byte| engine.emit(byte))
    }

    pub fn end_line<E: Engine>(&mut self, engine: &mut E) -> Step<E> {
        self.put(*b"\n");
        self.flush(engine)
    }

    /// Adds the first `len` of `bytes`.
    #[inline(always)]
    pub fn put_start<const N: usize>(&mut self, bytes: [u8; N], len: usize) {
        debug_assert!(len <= N && N <= PIECE && self.len + len <= SIZE);
        self.block.bytes[self.len % SIZE..][..N].copy_from_slice(&bytes);
        self.len += len;
    }

    #[inline(always)]
    pub fn put<const N: usize>(&mut self, bytes: [u8; N]) {
        self.put_start(bytes, N);
    }

    /// Adds at most 20 bytes.
    #[inline(always)]
    pub fn put_number(&mut self, number: u64) {
        if number < 10 {
            self.put([b'0' + number as u8]);
        } else {
            self.len += write_digits(&mut self.block.bytes[self.len..], number);
        }
    }

    /// Adds any number of bytes, and reserves.
    pub fn put_all<E: Engine>(&mut self, engine: &mut E, bytes: &[u8]) -> Step<E> {
        for piece in bytes.chunks(PIECE) {
            self.reserve(engine)?;
            self.block.bytes[self.len..][..piece.len()].copy_from_slice(piece);
            self.len += piece.len();
        }
        self.reserve(engine)
    }

    /// Adds `byte` this many times, which takes at most [`PIECE`] bytes of the room.
    #[inline(always)]
    pub fn fill<E: Engine>(&mut self, engine: &mut E, byte: u8, times: u64) -> Step<E> {
        if times <= PIECE as u64 {
            self.put_start([byte; PIECE], times as usize);
            return Ok(());
        }
        self.aside(engine, move |engine, out| {
            out.repeat(engine, times, |_, out| {
                out.put([byte]);
                Ok(())
            })
        })
    }

    /// Adds what `piece` adds, which is not empty, this many times. It reserves before each piece and at the end.
    pub fn repeat<E: Engine>(
        &mut self,
        engine: &mut E,
        mut times: u64,
        piece: impl Fn(&mut E, &mut Output) -> Step<E>,
    ) -> Step<E> {
        while times > 0 {
            self.reserve(engine)?;
            let (start, flushes) = (self.len, self.block.flushes);
            piece(engine, self)?;
            times -= 1;
            if self.block.flushes == flushes {
                let size = self.len - start;
                let copies = times.min((FULL.saturating_sub(self.len) / size) as u64);
                let end = self.len + size * copies as usize;
                while self.len < end {
                    let count = (self.len - start).min(end - self.len);
                    self.block.bytes.copy_within(start..start + count, self.len);
                    self.len += count;
                }
                times -= copies;
            }
        }
        self.reserve(engine)
    }
}

/// Writes `number`, which is not 0, at the start of `bytes`, and says how many digits it has.
#[inline(never)]
pub fn write_digits(bytes: &mut [u8], mut number: u64) -> usize {
    let len = number.ilog10() as usize + 1;
    for digit in bytes[..len].iter_mut().rev() {
        *digit = b'0' + (number % 10) as u8;
        number /= 10;
    }
    len
}
