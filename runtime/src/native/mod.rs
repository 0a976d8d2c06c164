//! The native engine: a heap and a stack for generated code, and its objects as the values of an
//! [`Engine`](crate::engine::Engine).

mod heap;
mod image;
mod machine;
mod session;
#[cfg(standalone)]
mod standalone;

use self::heap::Heap;
use self::image::Image;
use self::session::Session;
use crate::layout::{Header, MAX_MEMORY};
use crate::{Host, RunError, RunOptions, Stats, default_memory, os};

/// Runs the queries of `image` and writes their answers to `host`. A counting variant gives its counts.
///
/// # Safety
/// `image` was made by the back end for this machine, is as the back end made it, and is used by no other
/// thread. A run changes it. If `options` has numerals or a stream, the image was made to take them.
pub unsafe fn answer(image: *mut Header, options: &RunOptions, host: &mut dyn Host) -> Result<Option<Stats>, RunError> {
    // SAFETY: the caller's contract.
    let image = unsafe { Image::relocate(image) };
    let mut name_uses = os::Zeroed::new(image.constants().names.len as usize).ok_or(RunError::SystemMemory(0))?;
    let limit = options.max_memory.map_or_else(default_memory, |bytes| bytes.min(MAX_MEMORY));
    let heap = Heap::map(limit).ok_or(RunError::SystemMemory(0))?;
    let exhausted = match heap.size() {
        size if size < limit => RunError::SystemMemory(size),
        size => RunError::out_of_memory(size, MAX_MEMORY),
    };
    Session::new(image, *options, heap, exhausted, name_uses.words()).run(host)
}
