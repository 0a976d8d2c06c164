//! Runs the queries of an image.

use crate::heap::Heap;
use crate::layout::{Image, MAX_MEMORY, Query};
use crate::machine::{Machine, Value, image, refill};
use crate::session::Session;
use crate::{Host, Options, Stats, Stop, default_memory, equal, print, stream};

/// Runs the queries of `image` and writes their answers to `host`. A counting variant gives its counts.
///
/// # Safety
/// `image` was made by the back end for this machine, is as the back end made it, and is used by no other
/// thread. A run changes it. If `options` has numerals or a stream, the image was made to take them.
pub unsafe fn run(image: *mut Image, options: &Options, host: &mut dyn Host) -> Result<Option<Stats>, Stop> {
    let limit = options.max_memory.map_or_else(default_memory, |bytes| bytes.min(MAX_MEMORY));
    let heap = Heap::map(limit).ok_or(Stop::Memory(limit))?;
    let session = Session::new(image, *options, heap, host);
    // SAFETY: the caller lends us the image.
    unsafe {
        (*image).heap = session.heap.base();
        (&raw mut (*image).refill).write(refill);
        (&raw mut (*image).read).write(stream::read);
        (*image).session = (&raw const session).cast();
    }
    let machine = Machine::new(&session);
    machine.relocate();
    session.enter(answer_all).inspect_err(|_| session.abandon_output())?;
    Ok((image!(machine, counting) != 0).then(|| {
        let counters = image!(machine, counters);
        let leaked = session.heap.cells() as i64 - machine.free_cells() as i64;
        Stats { copies: counters.copies, drops: counters.drops, allocated: counters.allocated, leaked }
    }))
}

fn answer_all(session: &Session) {
    let machine = Machine::new(session);
    for (index, query) in machine.slice::<Query>(image!(machine, queries)).iter().enumerate() {
        if session.options.only.is_none_or(|only| only == index) {
            answer(machine, query);
            session.flush();
        }
    }
    if image!(machine, counting) != 0 {
        machine.forget_memos();
    }
}

fn answer(machine: Machine, query: &Query) {
    let session = machine.session;
    let left = start(machine, query.left);
    if query.right != 0 {
        let same = equal::equal(machine, left, start(machine, query.right));
        return session.undisturbed(|| {
            print::truth(machine, same);
            session.put(b'\n');
        });
    }
    match session.options.io {
        Some(io) => stream::transform(machine, io, left),
        None => {
            print::print(machine, query, left);
            session.put(b'\n');
        }
    }
}

/// The term whose thunk has this shape, applied to the numerals of the command line.
fn start(machine: Machine, shape: u32) -> Value {
    let numerals = machine.session.options.numerals.iter();
    numerals.fold(machine.object(shape, []), |term, &number| machine.apply(term, [machine.numeral(number)]))
}
