//! Arithmetic on numerals. A search that wants a value waits in a list, under a frame, so nothing recurses.

use rclc_runtime::RunError;
use rclc_runtime::engine::Engine;
use rclc_runtime::engine::arithmetic::{self, Binders, CHUNK, Class, Numbers, Progress, Search, Test};

use crate::code::{Address, Label, SUPPLY, shape};
use crate::interpret::{Next, State};
use crate::machine::Machine;
use crate::memory::{COUNT, FIELDS, NULL, SHAPE, Step};
use crate::numeral::{self, SIZE};

/// The fields of a chunk: the next, and the halves of its words.
pub const CHUNK_SIZE: u8 = 1 + 2 * CHUNK as u8;

/// What a search that waits takes of the stack, so that it counts towards the limit.
const WEIGHT: usize = size_of::<Waiting>() / 4;

/// From this many bytes on, one operation is worth a look at the clock.
const LONG: u64 = 1 << 12;

pub struct Waiting<'a>(Search<Machine<'a>>, Sequel);

/// What comes after a search.
#[derive(Clone, Copy)]
enum Sequel {
    /// The code of a test, with its last three parameters.
    Answer(Label, [Address; 3]),
    Apply(Address),
}

impl<'a> Machine<'a> {
    /// See [`Op::Term`](crate::code::Op::Term).
    #[inline(never)]
    pub fn term(&mut self, shape: u32, fields @ [m, n, _]: [Address; 3]) -> Step<Address> {
        let Some((binders, number)) = arithmetic::known_term(self, self.class(shape), [&m, &n]) else {
            return self.memory.build(shape, SIZE, fields);
        };
        fields.into_iter().for_each(|field| self.memory.drop(field));
        self.word(binders, number)
    }

    /// See [`Op::Test`](crate::code::Op::Test). The code of the test goes on at `next`.
    #[inline(never)]
    pub fn test(&mut self, state: &mut State, test: Test, next: Label) -> Step<Next> {
        let [m, n, choices @ ..] = state.get_all([0, 1, 2, 3, 4]);
        let sequel = Sequel::Answer(next, choices);
        match arithmetic::known_answer(self, test, [&m, &n]) {
            Some(answer) => Ok(self.conclude(state, sequel, answer, [m, n])),
            None => Search::test(self, test, [m, n]).and_then(|search| self.pursue(state, Waiting(search, sequel))),
        }
    }

    /// See [`Op::Prepare`](crate::code::Op::Prepare).
    #[inline(never)]
    pub fn prepare(&mut self, state: &mut State) -> Step<Next> {
        let sequel = Sequel::Apply(state.object);
        match Search::before_applying(self, &state.object)? {
            Some(search) => self.pursue(state, Waiting(search, sequel)),
            None => Ok(self.conclude(state, sequel, None, [self.anonymous(); 2])),
        }
    }

    /// See [`Op::Supply`](crate::code::Op::Supply).
    #[inline(never)]
    pub fn supply(&mut self, state: &mut State) -> Step<Next> {
        let mut waiting = self.searches.pop().expect("each of these frames has a search");
        self.memory.pop_slots(WEIGHT);
        waiting.0.supply(self, state.object);
        self.pursue(state, waiting)
    }

    #[inline(always)]
    fn pursue(&mut self, state: &mut State, mut waiting: Waiting<'a>) -> Step<Next> {
        let (object, argument) = match waiting.0.advance(self)? {
            Progress::Evaluate(thunk) => (thunk, None),
            Progress::Apply(closure, variable) => (closure, Some(variable)),
            Progress::Done(answer, operands) => return Ok(self.conclude(state, waiting.1, answer, operands)),
        };
        self.memory.push_slots(WEIGHT)?;
        self.memory.push([state.floor as u32, SUPPLY])?;
        self.searches.push(waiting);
        state.floor = self.memory.top;
        argument.map_or(Ok(()), |variable| self.memory.push([variable])).map(|()| Next::Enter(object))
    }

    fn conclude(&mut self, state: &mut State, sequel: Sequel, answer: Option<bool>, operands: [Address; 2]) -> Next {
        operands.into_iter().for_each(|operand| self.memory.drop(operand));
        match sequel {
            Sequel::Answer(next, mut choices) => {
                choices.swap(answer.map_or(2, |is_true| usize::from(!is_true)), 2);
                state.registers[..2].fill(self.anonymous());
                state.registers[2..5].copy_from_slice(&choices);
                Next::Jump(next)
            }
            Sequel::Apply(term) => {
                self.prepared = if self.class(self.shape(&term)).kind.is_term() { term } else { NULL };
                Next::Enter(term)
            }
        }
    }

    /// The first of the shapes of the numerals with these binders.
    #[inline]
    fn numeral_shape(&self, binders: Binders) -> u32 {
        self.code.first_closure + (numeral::SHAPES * binders.position(self.code.numeral_names)) as u32
    }
}

impl Numbers for Machine<'_> {
    #[inline]
    fn class(&self, shape: u32) -> Class {
        self.code.classes[shape as usize]
    }

    #[inline]
    fn field(&self, object: &Address, index: usize) -> Address {
        self.memory.field(*object, index)
    }

    #[inline]
    fn set_field(&mut self, object: &Address, index: usize, value: Address) {
        self.memory.cell(*object)[FIELDS + index] = value;
    }

    #[inline]
    fn settled(&self, object: &Address) -> Address {
        if self.shape(object) == shape::INDIRECT { self.field(object, 0) } else { *object }
    }

    #[inline]
    fn is_shared(&self, object: &Address) -> bool {
        self.memory.heap[*object as usize + COUNT] != 1
    }

    #[inline]
    fn overwrite(&mut self, term: &Address, numeral: Address) {
        let contents = *self.memory.cell(numeral);
        self.memory.cell(*term)[SHAPE..].copy_from_slice(&contents[SHAPE..]);
        self.memory.free(numeral, SIZE);
    }

    #[inline]
    fn word(&mut self, binders: Binders, number: u64) -> Step<Address> {
        self.memory.build(self.numeral_shape(binders), SIZE, numeral::fields([NULL; 2], number))
    }

    #[inline]
    fn number(&self, numeral: &Address) -> u64 {
        self.halves(*numeral, 2)
    }

    fn iteration(&mut self, f_and_x: [Address; 2], number: u64) -> Step<Address> {
        self.memory.build(shape::ITERATION, SIZE, numeral::fields(f_and_x, number))
    }

    #[inline]
    fn is_iteration(&self, shape: u32) -> bool {
        shape == shape::ITERATION
    }

    fn large(&mut self, binders: Binders, chunks: Address) -> Step<Address> {
        self.memory.build(self.numeral_shape(binders) + 2, SIZE, [chunks])
    }

    fn chunk(&mut self, words: [u64; CHUNK], rest: Address) -> Step<Address> {
        let chunk = self.memory.build(self.code.chunk, CHUNK_SIZE, [rest])?;
        self.set_words(chunk, 1, words);
        Ok(chunk)
    }

    fn words(&self, chunk: &Address) -> [u64; CHUNK] {
        std::array::from_fn(|index| self.halves(*chunk, 1 + 2 * index))
    }

    fn term_before(&mut self, shape: u32, fields: [Address; 3]) -> Step<Address> {
        self.memory.build(shape - 1, SIZE, fields)
    }

    fn probes(&self) -> u32 {
        self.probes
    }

    fn set_probes(&mut self, probes: u32) {
        self.probes = probes;
    }

    fn check_limits(&mut self, bytes: u64) -> Result<(), RunError> {
        self.memory.admits(bytes).and_then(|()| if bytes < LONG { Ok(()) } else { self.port.check() })
    }

    fn uninterrupted<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        work(self)
    }
}
