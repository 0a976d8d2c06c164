//! The loop that executes the bytecode: a push/enter machine.
//!
//! The stack holds waiting arguments and *frames*. A frame ends in two words: the floor below it, and what is to be
//! done with a value. The *floor* is the end of the topmost frame, so all above it are arguments.

use rclc_runtime::RunError;
use rclc_runtime::engine::arithmetic::first_iterations;

use crate::code::{Address, Label, Op, PREPARE, Register, Shape, TRIED_FIRST, cell_size, shape};
use crate::machine::Machine;
use crate::memory::{COUNT, FIELDS, NEAR, NULL, SHAPE, Step};
use crate::numeral;

/// A frame that gives the value to read-back.
const HALT: Label = Label::MAX;
/// A frame that overwrites the shared thunk in it with the value.
const UPDATE: Label = Label::MAX - 1;

/// The registers and the floor.
pub struct State<'a> {
    pub registers: &'a mut [Address],
    pub floor: usize,
    /// The object that is being entered, or the value on its way to a `Resume`.
    pub object: Address,
}

/// What follows an operation of arithmetic.
pub enum Next {
    Enter(Address),
    Jump(Label),
}

impl State<'_> {
    #[inline(always)]
    fn get(&self, register: Register) -> Address {
        self.registers[register as usize]
    }

    #[inline(always)]
    pub fn get_all<const N: usize>(&self, registers: [Register; N]) -> [Address; N] {
        let mut objects = [0; N];
        for index in 0..N {
            objects[index] = self.get(registers[index]);
        }
        objects
    }

    #[inline(always)]
    fn set(&mut self, register: Register, object: Address) {
        self.registers[register as usize] = object;
    }
}

/// `to.copy_from_slice(from)` for a few words, without a call.
#[inline(always)]
fn move_words(to: &mut [u32], from: &[u32]) {
    match (to, from) {
        ([], _) => {}
        ([a], &[x]) => *a = x,
        ([a, b], &[x, y]) => (*a, *b) = (x, y),
        ([a, b, c], &[x, y, z]) => (*a, *b, *c) = (x, y, z),
        (to, from) => to.copy_from_slice(from),
    }
}

impl Machine<'_> {
    /// The weak head normal form of `function` applied to `arguments`.
    #[inline(always)]
    pub fn evaluate<const N: usize>(&mut self, function: Address, mut arguments: [Address; N]) -> Step<Address> {
        self.memory.push([0, HALT])?;
        let floor = self.memory.top;
        arguments.reverse();
        self.memory.push(arguments)?;
        self.interpret(function, floor)
    }

    #[inline(never)]
    fn interpret(&mut self, object: Address, floor: usize) -> Step<Address> {
        let mut registers = std::mem::take(&mut self.registers);
        let value = self.enter_and_execute(&mut State { registers: &mut registers, floor, object });
        self.registers = registers;
        value
    }

    #[inline(always)]
    fn enter_and_execute(&mut self, state: &mut State) -> Step<Address> {
        loop {
            match self.enter(state)? {
                HALT => return Ok(state.object),
                label => state.object = self.execute(state, label as usize)?,
            }
        }
    }

    /// Enters `state.object`, and gives the code that is to run next.
    #[inline(always)]
    fn enter(&mut self, state: &mut State) -> Step<Label> {
        self.burn_fuel()?;
        loop {
            let (object, waiting) = (state.object, self.memory.top - state.floor);
            let number = self.memory.shape(object);
            if number >= self.code.first_closure {
                if waiting > 0 {
                    let shape = &self.code.shapes[number as usize];
                    if shape.pattern == TRIED_FIRST && std::mem::replace(&mut self.prepared, NULL) != object {
                        return Ok(PREPARE);
                    }
                    let held = self.load_fields(state, shape);
                    if shape.size != 0 {
                        self.memory.consume(object, shape.size, state.registers[..held].iter().copied());
                    }
                    let taken = waiting.min(shape.missing.into());
                    self.pop_arguments(&mut state.registers[held..held + taken]);
                    if taken == shape.missing.into() {
                        return Ok(shape.code);
                    }
                    state.object = self.extend(state, number + taken as u32)?;
                }
            } else if number > shape::INDIRECT {
                let shape = &self.code.shapes[number as usize];
                self.load_fields(state, shape);
                // A thunk that is not shared needs no update, so its code can take the waiting arguments.
                if self.memory.cell(object)[COUNT] == 1 {
                    self.memory.free(object, shape.size);
                } else {
                    self.memory.push([object, state.floor as u32, UPDATE])?;
                    state.floor = self.memory.top;
                }
                return Ok(shape.code);
            } else if number == shape::INDIRECT {
                state.object = self.follow(object);
                continue;
            } else if number == shape::FREED {
                return Err(self.memory.stop(RunError::UseAfterDrop));
            } else if waiting > 0 {
                state.object = self.apply_neutral(object, waiting)?;
            }
            // No argument waits, so the value goes to the frame.
            let &[floor, label] = self.memory.pop_slots(2) else { unreachable!() };
            state.floor = floor as usize;
            if label != UPDATE {
                return Ok(label);
            }
            let thunk = self.memory.pop_slots(1)[0];
            self.update(thunk, state.object);
        }
    }

    /// Puts the cell of `state.object` in the first registers, and says how many of its fields are references.
    #[inline(always)]
    fn load_fields(&mut self, state: &mut State, shape: &Shape) -> usize {
        let held = usize::from(shape.references);
        if held <= NEAR {
            state.registers[..NEAR].copy_from_slice(&self.memory.cell(state.object)[FIELDS..]);
        } else {
            state.registers[..held].copy_from_slice(self.memory.fields(state.object, held));
        }
        held
    }

    #[inline(always)]
    fn pop_arguments(&mut self, to: &mut [Address]) {
        match (self.memory.pop_slots(to.len()), to) {
            (&[x], [a]) => *a = x,
            (&[y, x], [a, b]) => (*a, *b) = (x, y),
            (from, to) => to.iter_mut().zip(from.iter().rev()).for_each(|(to, &from)| *to = from),
        }
    }

    /// A closure of this shape, whose cell is in the first registers.
    #[inline(always)]
    fn extend(&mut self, state: &State, shape: u32) -> Step<Address> {
        let size = self.code.shapes[shape as usize].size;
        let closure = self.memory.allocate(shape, size)?;
        move_words(self.memory.fields(closure, size.into()), &state.registers[..size.into()]);
        Ok(closure)
    }

    #[inline(always)]
    fn apply_neutral(&mut self, mut neutral: Address, mut waiting: usize) -> Step<Address> {
        while waiting >= 2 {
            let &[last, first] = self.memory.pop_slots(2) else { unreachable!() };
            neutral = self.memory.build(shape::APPLY_2, cell_size(3), [neutral, first, last])?;
            waiting -= 2;
        }
        if waiting == 1 {
            let last = self.memory.pop_slots(1)[0];
            neutral = self.memory.build(shape::APPLY_1, cell_size(2), [neutral, last])?;
        }
        Ok(neutral)
    }

    /// Consumes an indirection, and gives its value.
    #[inline(always)]
    fn follow(&mut self, indirection: Address) -> Address {
        let &mut [_, _, value, size, ..] = self.memory.cell(indirection);
        self.memory.consume(indirection, size as u8, [value]);
        value
    }

    /// Consumes a thunk whose fields have moved out, and leaves `value` there for its other owners.
    #[inline(always)]
    fn update(&mut self, thunk: Address, value: Address) {
        let cell = self.memory.cell(thunk);
        let size = self.code.shapes[cell[SHAPE] as usize].size;
        (cell[SHAPE], cell[FIELDS], cell[FIELDS + 1]) = (shape::INDIRECT, value, size.into());
        self.memory.consume(thunk, size, [value]);
    }

    #[inline(always)]
    fn save(&mut self, state: &mut State, live: u32, resume: Label) -> Step {
        let (saved, frame) = self.memory.push_slots(live as usize + 2)?.split_at_mut(live as usize);
        move_words(saved, &state.registers[..live as usize]);
        frame.copy_from_slice(&[state.floor as u32, resume]);
        state.floor = self.memory.top;
        Ok(())
    }

    #[inline(always)]
    fn build<const N: usize>(&mut self, state: &mut State, to: Register, shape: u32, fields: [Register; N]) -> Step {
        let object = self.memory.build(shape, cell_size(N), state.get_all(fields))?;
        state.set(to, object);
        Ok(())
    }

    /// The object in a register that has been matched as a constructor.
    #[inline(always)]
    fn constructor(&mut self, state: &State, register: Register) -> Step<Address> {
        let object = state.get(register);
        if self.memory.cell(object)[SHAPE] == shape::FREED {
            Err(self.memory.stop(RunError::UseAfterDrop))
        } else {
            Ok(object)
        }
    }

    #[inline(always)]
    fn unpack<const N: usize>(&mut self, state: &mut State, from: Register, to: [Register; N]) -> Step {
        let object = self.constructor(state, from)?;
        let fields: [_; N] = self.memory.open(object);
        for index in 0..N {
            state.set(to[index], fields[index]);
        }
        Ok(())
    }

    #[inline(always)]
    fn push_arguments<const N: usize>(
        &mut self,
        state: &State,
        function: Register,
        arguments: [Register; N],
    ) -> Step<Address> {
        let mut objects = state.get_all(arguments);
        objects.reverse();
        self.memory.push(objects).map(|()| state.get(function))
    }

    #[inline(always)]
    fn push_list(&mut self, state: &State, list: &[Register]) -> Step {
        let slots = self.memory.push_slots(list.len())?;
        slots.iter_mut().zip(list.iter().rev()).for_each(|(slot, &register)| *slot = state.get(register));
        Ok(())
    }

    #[inline(always)]
    fn call<const N: usize>(&mut self, state: &mut State, function: Label, arguments: [Register; N]) -> Step<usize> {
        let objects = state.get_all(arguments);
        state.registers[..N].copy_from_slice(&objects);
        self.burn_fuel().map(|()| function as usize)
    }

    #[inline(always)]
    fn is_match(&self, object: Address, pattern: u32) -> bool {
        self.code.shapes[self.memory.shape(object) as usize].pattern == pattern
    }

    /// Runs the operations from `next` on, and gives the object that is to be entered.
    #[inline(always)]
    fn execute(&mut self, state: &mut State, mut next: usize) -> Step<Address> {
        let code = self.code;
        let ops = &code.ops[..];
        loop {
            let op = &ops[next];
            next += 1;
            match *op {
                Op::Copy(register) => self.memory.copy(state.get(register)),
                Op::Drop(register) => self.memory.drop(state.get(register)),
                Op::CountCopy => self.stats.copies += 1,
                Op::CountDrop => self.stats.drops += 1,

                Op::Build1 { to, shape, fields } => self.build(state, to, shape, fields)?,
                Op::Build2 { to, shape, fields } => self.build(state, to, shape, fields)?,
                Op::Build3 { to, shape, fields } => self.build(state, to, shape, fields)?,
                Op::Build { to, shape, fields } => {
                    let fields = code.list(fields);
                    let object = self.memory.allocate(shape, cell_size(fields.len()))?;
                    let slots = self.memory.fields(object, fields.len());
                    slots.iter_mut().zip(fields).for_each(|(slot, &field)| *slot = state.get(field));
                    state.set(to, object);
                }
                Op::Term { to, shape, fields } => {
                    let object = self.term(shape, state.get_all(fields))?;
                    state.set(to, object);
                }
                Op::Field { to, from, index } => {
                    let object = self.constructor(state, from)?;
                    state.set(to, self.memory.field(object, index as usize));
                }
                Op::Open1 { from, to } => self.unpack(state, from, to)?,
                Op::Open2 { from, to } => self.unpack(state, from, to)?,
                Op::Open3 { from, to } => self.unpack(state, from, to)?,
                Op::Open { from, to } => {
                    let (object, to) = (self.constructor(state, from)?, code.list(to));
                    to.iter().zip(self.memory.fields(object, to.len())).for_each(|(&to, field)| state.set(to, *field));
                    self.memory.consume(object, cell_size(to.len()), to.iter().map(|&to| state.get(to)));
                }

                Op::Push(arguments) => self.push_list(state, code.list(arguments))?,
                Op::Apply0(function) => return Ok(state.get(function)),
                Op::Apply1(function, arguments) => return self.push_arguments(state, function, arguments),
                Op::Apply2(function, arguments) => return self.push_arguments(state, function, arguments),
                Op::Apply3(function, arguments) => return self.push_arguments(state, function, arguments),
                Op::Call1(function, arguments) => next = self.call(state, function, arguments)?,
                Op::Call2(function, arguments) => next = self.call(state, function, arguments)?,
                Op::Call3(function, arguments) => next = self.call(state, function, arguments)?,
                Op::Call4(function, arguments) => next = self.call(state, function, arguments)?,
                Op::Call(function, arguments) => {
                    self.push_list(state, code.list(arguments))?;
                    self.pop_arguments(&mut state.registers[..arguments.len as usize]);
                    next = self.call(state, function, [])?;
                }

                Op::Save { live, resume } => self.save(state, live, resume)?,
                Op::Resume { live, to } => {
                    move_words(&mut state.registers[..live as usize], self.memory.pop_slots(live as usize));
                    state.set(to, state.object);
                }
                Op::Case { on, to, live, pattern, other } => {
                    let mut object = state.get(on);
                    let shape = self.memory.shape(object);
                    if shape == shape::INDIRECT {
                        object = self.follow(object);
                    } else if code.is_thunk(shape) {
                        return self.save(state, live, next as Label).map(|()| object);
                    }
                    state.set(to, object);
                    next = if self.is_match(object, pattern) { next + 2 } else { other as usize };
                }
                Op::CaseBorrowed { on, to, live, pattern, other } => {
                    let mut object = state.get(on);
                    let shape = self.memory.shape(object);
                    if shape == shape::INDIRECT {
                        object = self.memory.field(object, 0);
                    } else if code.is_thunk(shape) {
                        self.memory.copy(object);
                        return self.save(state, live, next as Label).map(|()| object);
                    }
                    state.set(to, object);
                    next = if self.is_match(object, pattern) { next + 3 } else { other as usize };
                }
                Op::When { on, pattern, other } => {
                    if !self.is_match(state.get(on), pattern) {
                        next = other as usize;
                    }
                }

                Op::Iterate => return numeral::iterate(&mut self.memory, state.get_all([0, 1, 2, 3])),
                Op::Read => return self.read(),
                Op::IterateLarge => return first_iterations(self, state.get_all([0, 1, 2])),
                Op::Test(_) | Op::Prepare | Op::Supply => {
                    // On a copy, so that the state of this loop can stay in registers.
                    let mut copy = State { registers: &mut *state.registers, floor: state.floor, object: state.object };
                    let sequel = match *op {
                        Op::Test(test) => self.test(&mut copy, test, next as Label)?,
                        Op::Prepare => self.prepare(&mut copy)?,
                        _ => self.supply(&mut copy)?,
                    };
                    state.floor = copy.floor;
                    match sequel {
                        Next::Enter(object) => return Ok(object),
                        Next::Jump(label) => next = label as usize,
                    }
                }
            }
        }
    }
}
