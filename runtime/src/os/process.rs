//! What the `main` of an executable needs.

use core::alloc::{GlobalAlloc, Layout};
use core::fmt::{self, Write};

pub struct Stderr;

impl fmt::Write for Stderr {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        // SAFETY: the length is the text's.
        unsafe { libc::write(libc::STDERR_FILENO, text.as_ptr().cast(), text.len()) };
        Ok(())
    }
}

/// The C library's allocator, for arguments and for numbers while they are computed. If it refuses, that is exit 3.
struct Malloc;

#[global_allocator]
static MALLOC: Malloc = Malloc;

// SAFETY: `malloc` gives a block of the size asked for, aligned for all that is allocated here: bytes and words.
unsafe impl GlobalAlloc for Malloc {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        assert!(layout.align() <= align_of::<libc::max_align_t>());
        // SAFETY: `malloc` has no precondition.
        let block = unsafe { libc::malloc(layout.size()) };
        if block.is_null() {
            let _ = writeln!(Stderr, "error: out of memory: the system grants no more for a number; see `ulimit -v`");
            exit(3);
        }
        block.cast()
    }

    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        // SAFETY: the caller's contract is that `alloc` gave the block.
        unsafe { libc::free(block.cast()) }
    }
}

pub fn exit(code: i32) -> ! {
    // SAFETY: `_exit` has no precondition.
    unsafe { libc::_exit(code) }
}

/// Makes a closed pipe and a file past `ulimit -f` errors of `write`.
pub fn fail_writes_without_signals() {
    for signal in [libc::SIGPIPE, libc::SIGXFSZ] {
        // SAFETY: ignoring a signal installs no handler.
        unsafe { libc::signal(signal, libc::SIG_IGN) };
    }
}
