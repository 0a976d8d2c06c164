//! Memory straight from the system.

use core::ops::Range;
use core::ptr::null_mut;

/// Zeroed pages, which cost nothing until they are touched.
pub struct Mapping {
    start: *mut u8,
    len: usize,
}

impl Mapping {
    pub fn new(len: usize) -> Option<Self> {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: a new anonymous mapping disturbs nothing.
        let start = unsafe { libc::mmap(null_mut(), len, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0) };
        (start != libc::MAP_FAILED).then(|| Self { start: start.cast(), len })
    }

    pub fn start(&self) -> *mut u8 {
        self.start
    }

    /// Asks for huge pages in `range`. It is a wish, so failure does not matter.
    pub fn prefer_huge_pages(&self, range: Range<*mut u8>) {
        // SAFETY: this advice changes no contents.
        unsafe { libc::madvise(range.start.cast(), range.end.addr() - range.start.addr(), libc::MADV_HUGEPAGE) };
    }

    /// Makes `len` bytes from `start` accessible or not, and says whether the system agreed.
    ///
    /// # Safety
    /// They are whole pages of this mapping. If they become inaccessible, nothing lives in them.
    pub unsafe fn set_accessible(&self, start: *mut u8, len: usize, accessible: bool) -> bool {
        let protection = if accessible { libc::PROT_READ | libc::PROT_WRITE } else { libc::PROT_NONE };
        // SAFETY: the caller's contract.
        unsafe { libc::mprotect(start.cast(), len, protection) == 0 }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: the pages are ours.
        unsafe { libc::munmap(self.start.cast(), self.len) };
    }
}

/// An array of words that start as 0. Executables have no allocator of Rust's.
pub struct Zeroed {
    start: *mut u64,
    len: usize,
}

impl Zeroed {
    pub fn new(len: usize) -> Option<Self> {
        // SAFETY: `calloc` has no precondition.
        let start = unsafe { libc::calloc(len.max(1), size_of::<u64>()) }.cast::<u64>();
        (!start.is_null()).then(|| Self { start, len })
    }

    pub fn words(&mut self) -> &mut [u64] {
        // SAFETY: `calloc` gave this many, and they are ours.
        unsafe { core::slice::from_raw_parts_mut(self.start, self.len) }
    }
}

impl Drop for Zeroed {
    fn drop(&mut self) {
        // SAFETY: the block came from `calloc`.
        unsafe { libc::free(self.start.cast()) };
    }
}
