//! Ends the process with exit 3 and a message when the system refuses memory to `rclc` itself.
//!
//! Rust would abort by a signal, and stable Rust lets only an allocator intervene. The heap of a compiled program
//! is the runtime's, and has its own limit.

use std::alloc::{GlobalAlloc, Layout, System};

use rclc_driver::ErrorKind;

use super::{exit, os, stdio};

/// The stack that a command starts with.
const STACK: usize = 16 << 20;

/// What the panics of `stacker` and `std::thread` say when they get no memory for a stack.
const NO_STACK: [&str; 3] = ["allocate stack", "mprotect/mmap failed", "failed to spawn thread"];

#[global_allocator]
static ALLOCATOR: ExitWhenFull = ExitWhenFull;

struct ExitWhenFull;

// SAFETY: every call goes to `System` with the caller's arguments, and its result is returned unchanged.
unsafe impl GlobalAlloc for ExitWhenFull {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is `System`'s.
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is `System`'s.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's contract is `System`'s, which allocated `block`.
        granted(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's contract is `System`'s, which allocated `block`.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { out_of_memory() } else { block }
}

/// Allocates nothing.
#[cold]
fn out_of_memory() -> ! {
    stdio::say("error: rclc reached the memory limit of this process; `ulimit -v` raises it\n");
    // SAFETY: `_exit` has no precondition. Unlike `exit`, it runs no handler that could allocate.
    unsafe { libc::_exit(exit::code(ErrorKind::Limit).into()) }
}

/// Runs `command` so that no limit of the process ends it by a signal or a panic.
pub fn guard<R>(command: impl FnOnce() -> R) -> R {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| match panic.payload_as_str() {
        Some(message) if NO_STACK.iter().any(|words| message.contains(words)) => out_of_memory(),
        _ => usual(panic),
    }));
    os::prepare();
    // The main thread's own stack is mapped as it grows, and is a segmentation fault when that is refused.
    stacker::grow(STACK, command)
}
