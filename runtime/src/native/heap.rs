//! The memory of a run: one mapping, in which the heap grows up and the stack grows down.
//!
//! An inaccessible guard lies between the two and moves up with the heap. So one limit covers both, and
//! generated code never checks the stack: running out of it is a fault on the guard.

use core::cell::Cell;
use core::ops::Range;
use core::ptr::null_mut;

use crate::layout::{Object, field_offset};
use crate::os::Mapping;

const HUGE_PAGE: usize = 2 << 20;
/// A multiple of every page size.
const GRAIN: usize = 64 << 10;
const GUARD: usize = 256 << 10;
/// Room for signal handlers, which cannot use the main stack once it is full.
const SIGNAL_STACK: usize = 256 << 10;
/// Room on the main stack that the heap leaves to whoever has asked it to grow.
const HEADROOM: usize = 128 << 10;
/// The least that a run can start in.
const LEAST: usize = 512 << 10;

pub struct Heap {
    mapping: Mapping,
    base: *mut u8,
    /// The bytes that heap and stack have between them.
    size: usize,
    /// How much of the heap is cut into cells.
    used: Cell<usize>,
    /// Where the guard starts.
    end: Cell<usize>,
    cells: Cell<u64>,
}

impl Heap {
    /// Maps `bytes`, or as much of it as the system grants.
    pub fn map(bytes: u64) -> Option<Self> {
        let mut size = (bytes as usize).max(LEAST).next_multiple_of(GRAIN);
        let (mapping, alignment) = loop {
            let alignment = if size >= 8 * HUGE_PAGE { HUGE_PAGE } else { GRAIN };
            if let Some(mapping) = Mapping::new(SIGNAL_STACK + alignment + size + GUARD) {
                break (mapping, alignment);
            }
            size = Some(size / 4 * 3 / GRAIN * GRAIN).filter(|&size| size >= LEAST)?;
        };
        let base = mapping.start().map_addr(|start| (start + SIGNAL_STACK).next_multiple_of(alignment));
        let heap = Self { mapping, base, size, used: Cell::new(0), end: Cell::new(0), cells: Cell::new(0) };
        heap.mapping.prefer_huge_pages(heap.stack());
        heap.move_guard(alignment).then_some(heap)
    }

    pub fn base(&self) -> *mut u8 {
        self.base
    }

    pub fn size(&self) -> u64 {
        self.size as u64
    }

    /// How many cells exist, free or not.
    pub fn cells(&self) -> u64 {
        self.cells.get()
    }

    pub fn stack(&self) -> Range<*mut u8> {
        self.base..self.base.wrapping_add(self.size + GUARD)
    }

    pub fn signal_stack(&self) -> Range<*mut u8> {
        self.mapping.start()..self.mapping.start().wrapping_add(SIGNAL_STACK)
    }

    pub fn is_guard(&self, address: usize) -> bool {
        address.wrapping_sub(self.base.addr() + self.end.get()) < GUARD
    }

    /// The highest position for the guard that leaves the caller its headroom.
    fn highest_end(&self) -> usize {
        let here = 0u8;
        let depth = (&raw const here).addr().saturating_sub(self.base.addr());
        depth.saturating_sub(HEADROOM + GUARD) / GRAIN * GRAIN
    }

    /// Whether the caller has room on the stack for a call of the C library, which must not be left half way.
    pub fn has_library_stack(&self) -> bool {
        let here = 0u8;
        (&raw const here).addr().saturating_sub(self.base.addr()) >= self.end.get() + GUARD + HEADROOM / 4
    }

    fn move_guard(&self, end: usize) -> bool {
        let old = self.end.replace(end);
        // SAFETY: both ranges are inside the mapping, and the new guard is below the live part of the stack.
        unsafe {
            self.mapping.set_accessible(self.base.add(old), GUARD, true)
                && self.mapping.set_accessible(self.base.add(end), GUARD, false)
        }
    }

    /// Cuts a list of free cells from the heap, unless that would run into the stack.
    pub fn cut(&self, words: usize) -> Option<*mut Object> {
        let (start, bytes) = (self.used.get(), 8 * words);
        let count = (4096 / bytes).max(8);
        let used = (start + count * bytes).next_multiple_of(64);
        if used > self.end.get() {
            let end = (used + used / 8).next_multiple_of(HUGE_PAGE).min(self.highest_end());
            if end < used || !self.move_guard(end) {
                return None;
            }
        }
        self.used.set(used);
        self.cells.set(self.cells.get() + count as u64);
        // SAFETY: the cells lie between the old and the new `used`, below the guard, where nothing else lives.
        unsafe {
            let first = self.base.add(start);
            for index in 0..count {
                let cell = first.add(index * bytes);
                let next = if index + 1 < count { cell.add(bytes) } else { null_mut() };
                cell.cast::<Object>().write(Object { count: 1, shape: 0 });
                cell.add(field_offset(0)).cast::<*mut u8>().write(next);
            }
            Some(first.cast())
        }
    }
}
