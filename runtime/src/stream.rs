//! `--io`: the input as a lazy list, and a lazy list as the output.

use core::cell::{Cell, UnsafeCell};

use crate::layout::{APPLY_1, APPLY_2, Image, Object, Role};
use crate::machine::{Machine, Value, image};
use crate::{Io, Stop, decode};

const CAPACITY: usize = 4096;

/// What has been read and not yet given to the program.
pub struct Input {
    /// How much of the input in the image is used.
    embedded: Cell<usize>,
    bytes: UnsafeCell<[u8; CAPACITY]>,
    start: Cell<usize>,
    end: Cell<usize>,
}

impl Input {
    pub fn new() -> Self {
        Self { embedded: Cell::new(0), bytes: UnsafeCell::new([0; CAPACITY]), start: Cell::new(0), end: Cell::new(0) }
    }
}

fn next_byte(machine: Machine) -> Option<u8> {
    let (session, input) = (machine.session, &machine.session.input);
    if let Some(&byte) = machine.slice::<u8>(image!(machine, input)).get(input.embedded.get()) {
        input.embedded.set(input.embedded.get() + 1);
        return Some(byte);
    }
    // SAFETY: nothing else touches the buffer, and this function does not run inside itself.
    let bytes = unsafe { &mut *input.bytes.get() };
    if input.start.get() == input.end.get() {
        // A prompt must be out before the wait for its answer.
        session.flush();
        input.start.set(0);
        input.end.set(session.call_host(Stop::Read, |host| host.read(bytes)));
    }
    let byte = *bytes[..input.end.get()].get(input.start.get())?;
    input.start.set(input.start.get() + 1);
    Some(byte)
}

fn unread(machine: Machine) -> Value {
    machine.object(image!(machine, unread), [])
}

/// See [`Image::read`].
pub unsafe extern "C" fn read(image: *mut Image) -> *mut Object {
    // SAFETY: only generated code calls this, inside a session.
    let machine = unsafe { Machine::of(image) };
    let cell = |head, tail| machine.object(image!(machine, pair), [head, tail]);
    let nil = || machine.immortal(image!(machine, second));
    let bit = |bit| if bit & 1 == 0 { machine.immortal(image!(machine, first)) } else { nil() };
    let head = next_byte(machine).map(|byte| match machine.session.options.io {
        Some(Io::Bits) => bit(byte),
        _ => (0..8).fold(nil(), |lower, place| cell(bit(byte >> place), lower)),
    });
    head.map_or_else(nil, |head| cell(head, unread(machine))).into_raw()
}

/// Applies `program` to the input, and writes the list that it gives.
pub fn transform(machine: Machine, io: Io, program: Value) {
    let writer = Writer { machine, io };
    let mut list = machine.apply(program, [unread(machine)]);
    while let Some([head, tail]) = writer.uncons(list, false) {
        let byte = match io {
            Io::Bits => b'0' + writer.bit(head),
            Io::Bytes => writer.byte(head),
        };
        // The timer's handler drains the buffer.
        machine.session.undisturbed(|| machine.session.put(byte));
        list = tail;
    }
}

struct Writer<'a> {
    machine: Machine<'a>,
    io: Io,
}

impl Writer<'_> {
    fn wrong(&self, in_element: bool) -> ! {
        self.machine.session.stop(Stop::Shape(match (self.io, in_element) {
            (Io::Bits, false) => "the result is not a list of bits: expected `\\k. k head tail` or `\\a b. b`",
            (Io::Bytes, false) => "the result is not a list of bytes: expected `\\k. k head tail` or `\\a b. b`",
            (Io::Bits, true) => "the result is not a list of bits: an element is neither `\\a b. a` nor `\\a b. b`",
            (Io::Bytes, true) => "the result is not a list of bytes: an element is not a list of eight bits",
        }))
    }

    /// The head and tail of a list, unless it is empty.
    fn uncons(&self, list: Value, in_element: bool) -> Option<[Value; 2]> {
        let machine = self.machine;
        let list = machine.force(list);
        if machine.table(list.shape()).role == Role::Pair {
            return Some(machine.open(list));
        }
        // On these two variables the empty list gives `end`, and a cell gives `k head tail end`.
        let (k, end) = (machine.variable([]), machine.variable([]));
        let mut rest = machine.apply(list, [k.copy(), end.copy()]);
        let cell = (!rest.is(&end)).then(|| {
            let [extra, tail, head] = [(); 3].map(|()| self.last_argument(&mut rest, in_element));
            machine.drop(extra);
            if rest.is(&k) { [head, tail] } else { self.wrong(in_element) }
        });
        [rest, k, end].into_iter().for_each(|value| machine.drop(value));
        cell
    }

    /// Takes the last argument off an application.
    fn last_argument(&self, application: &mut Value, in_element: bool) -> Value {
        let machine = self.machine;
        let [function, last] = match application.shape() {
            APPLY_1 => machine.open(application.copy()),
            APPLY_2 => {
                let [function, first, last] = machine.open(application.copy());
                [machine.object(APPLY_1, [function, first]), last]
            }
            _ => self.wrong(in_element),
        };
        machine.drop(core::mem::replace(application, function));
        last
    }

    fn bit(&self, value: Value) -> u8 {
        let value = self.machine.force(value);
        match self.machine.table(value.shape()).role {
            role @ (Role::First | Role::Second) => {
                self.machine.drop(value);
                u8::from(role == Role::Second)
            }
            _ => u8::from(!decode::selector(self.machine, value).unwrap_or_else(|| self.wrong(true))),
        }
    }

    fn byte(&self, bits: Value) -> u8 {
        let (byte, rest) = (0..8).fold((0, bits), |(higher, bits), _| {
            let Some([head, tail]) = self.uncons(bits, true) else { self.wrong(true) };
            (higher << 1 | self.bit(head), tail)
        });
        if self.uncons(rest, true).is_some() { self.wrong(true) } else { byte }
    }
}
