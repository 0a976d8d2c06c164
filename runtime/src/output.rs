//! Buffered output.

use core::cell::{Cell, UnsafeCell};
use core::mem::MaybeUninit;

use crate::session::Session;
use crate::{HostError, Stop};

const CAPACITY: usize = 64 << 10;

pub struct Buffer {
    bytes: UnsafeCell<MaybeUninit<[u8; CAPACITY]>>,
    len: Cell<usize>,
    /// How much of the buffer the host has taken.
    sent: Cell<usize>,
    /// Whether the last byte that the host took was no line end.
    line_is_open: Cell<bool>,
    /// Whether the host is being waited for.
    sending: Cell<bool>,
}

impl Buffer {
    pub fn new() -> Self {
        let bytes = UnsafeCell::new(MaybeUninit::uninit());
        Self { bytes, len: Cell::new(0), sent: Cell::new(0), line_is_open: Cell::new(false), sending: Cell::new(false) }
    }

    /// The bytes that the host has yet to take. The slice must be gone before the next `put`.
    fn unsent(&self) -> &[u8] {
        let (sent, len) = (self.sent.get(), self.len.get());
        // SAFETY: the first `len` bytes have been written.
        unsafe { core::slice::from_raw_parts(self.bytes.get().cast::<u8>().add(sent), len - sent) }
    }
}

impl Session<'_> {
    #[inline]
    pub fn put(&self, byte: u8) {
        if self.output.len.get() == CAPACITY {
            self.flush();
        }
        let len = self.output.len.get();
        // SAFETY: `len` is below the capacity, and no slice of the buffer is alive.
        unsafe { self.output.bytes.get().cast::<u8>().add(len).write(byte) };
        self.output.len.set(len + 1);
    }

    #[inline]
    pub fn put_all(&self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.put(byte));
    }

    pub fn put_number(&self, number: u64) {
        if number >= 10 {
            self.put_number(number / 10);
        }
        self.put(b'0' + (number % 10) as u8);
    }

    /// Hands the buffer to the host.
    #[inline(never)]
    pub fn flush(&self) {
        self.need_headroom();
        self.drain();
    }

    /// Like `flush`, for a caller on the signal stack.
    pub fn drain(&self) {
        let output = &self.output;
        self.undisturbed(|| {
            output.sending.set(true);
            while let unsent @ [_, ..] = output.unsent() {
                let count = self.call_host(Stop::Write, |host| host.write(unsent));
                output.line_is_open.set(unsent[..count].last() != Some(&b'\n'));
                output.sent.set(output.sent.get() + count);
                if count < unsent.len() {
                    self.check_clock();
                }
            }
            output.sending.set(false);
            output.sent.set(0);
            output.len.set(0);
        });
    }

    /// Tidies the output of a run that has stopped. A stream keeps all that it produced. A normal form that is
    /// cut short is withheld, or else its line is ended.
    pub fn abandon_output(&self) {
        let mut rest = match self.options.io {
            // The run stopped in a write, so the reader has gone or stalled.
            _ if self.output.sending.get() => &[],
            Some(_) => self.output.unsent(),
            None if self.output.line_is_open.get() => &b"\n"[..],
            None => &[],
        };
        while !rest.is_empty() {
            match self.try_host(|host| host.write(rest)) {
                Ok(count) => rest = &rest[count..],
                Err(HostError::Interrupted) => {}
                Err(_) => break,
            }
        }
    }
}
