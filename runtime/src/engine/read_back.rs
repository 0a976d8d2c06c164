//! Read-back: walks the normal form of a value from left to right, computing it on the way.
//!
//! What has been walked is freed, and the last argument of an application does not wait on the stack, so a normal
//! form can be far larger, and deeper to the right, than memory.

use super::chain;
use super::output::Output;
use super::{Engine, Notes, Step, eta};

/// What a printer writes for each part of a term. A method may use 24 bytes of the room that is reserved, or must
/// reserve again. `depth` is the number of binders around the part.
pub trait Style<E: Engine> {
    /// Whether an application is `f (g x)`, and not `01` before its parts.
    const IS_INFIX: bool = true;

    /// Enters a binder of this name, and gives the notes of its variable. `is_first` starts a run of binders.
    fn bind(&mut self, engine: &mut E, out: &mut Output, name: u32, is_first: bool, depth: u64) -> Step<E, Notes>;
    /// Ends a run of binders.
    fn body(&self, _out: &mut Output) {}
    /// Leaves this many of the innermost binders.
    fn unbind(&mut self, _engine: &mut E, _binders: u64) {}
    fn bound(&self, engine: &mut E, out: &mut Output, variable: &E::Value, depth: u64) -> Step<E>;
    fn free(&self, engine: &mut E, out: &mut Output, name: u32) -> Step<E>;
}

/// Prints the normal form of `value`, or with `eta` its βη-normal form.
pub fn read_back<E: Engine, S: Style<E>>(
    engine: &mut E,
    out: &mut Output,
    style: &mut S,
    value: E::Value,
    eta: bool,
) -> Step<E> {
    if eta {
        let (tree, _) = eta::normalise(engine, value)?;
        print::<E, S, true>(engine, out, style, tree)
    } else {
        print::<E, S, false>(engine, out, style, value)
    }
}

#[inline(never)]
fn print<E: Engine, S: Style<E>, const IS_TREE: bool>(
    engine: &mut E,
    out: &mut Output,
    style: &mut S,
    value: E::Value,
) -> Step<E> {
    out.in_registers(
        engine,
        #[inline(always)]
        |engine, out| {
            let waiting = engine.stack();
            Walk::<E, S, IS_TREE> { engine, out, style, parentheses: 0, depth: 0, waiting }.run(value)
        },
    )
}

/// Where the part that is printed next stands.
#[derive(PartialEq)]
enum Position {
    /// It is the whole term, a body, or the function of an application.
    Head,
    Argument,
    /// There is none.
    End,
}

/// The state of read-back. With `IS_TREE` it walks what [`eta::normalise`] gives.
struct Walk<'a, 'b, E: Engine, S, const IS_TREE: bool> {
    engine: &'a mut E,
    out: &'a mut Output<'b>,
    style: &'a mut S,
    /// How many parentheses close after this part.
    parentheses: u64,
    /// How many binders are around it.
    depth: u64,
    /// The arguments to come, each with those two numbers.
    waiting: E::Stack,
}

type Next<E> = Step<E, (<E as Engine>::Value, Position)>;

impl<E: Engine, S: Style<E>, const IS_TREE: bool> Walk<'_, '_, E, S, IS_TREE> {
    #[inline(always)]
    fn run(mut self, value: E::Value) -> Step<E> {
        let (mut value, mut position) = (self.engine.force(value)?, Position::Head);
        while position != Position::End {
            (value, position) = self.part::<false>(value)?;
            while position == Position::Argument {
                (value, position) = self.part::<true>(value)?;
            }
        }
        Ok(())
    }

    /// Prints the start of `value`, which is no thunk, and gives the next part in the same state.
    #[inline(always)]
    fn part<const IS_ARGUMENT: bool>(&mut self, value: E::Value) -> Next<E> {
        self.engine.poll()?;
        self.out.reserve(self.engine)?;
        let shape = self.engine.shape(&value);
        if shape <= E::FREE {
            self.variable(value, IS_ARGUMENT)?;
            return self.leave();
        }
        if S::IS_INFIX && IS_ARGUMENT {
            self.out.put(*b" (");
            self.parentheses += 1;
        }
        if shape == E::APPLY_2 && !IS_TREE {
            self.two_arguments(value)
        } else if shape == E::APPLY_1 {
            self.one_argument(value)
        } else {
            let mut depth = self.depth;
            let body = under_binders::<E, S, IS_TREE>(self.engine, self.out, self.style, value, &mut depth)?;
            self.depth = depth;
            Ok((body, Position::Head))
        }
    }

    /// Prints and consumes a variable.
    #[inline(always)]
    fn variable(&mut self, value: E::Value, is_argument: bool) -> Step<E> {
        if S::IS_INFIX && is_argument {
            self.out.put(*b" ");
        }
        let is_bound = self.engine.shape(&value) == E::BOUND;
        variable(self.engine, self.out, self.style, &value, self.depth)?;
        if is_bound {
            self.engine.drop_bound(value);
        }
        Ok(())
    }

    #[inline(always)]
    fn postpone(&mut self, argument: E::Value) -> Step<E> {
        self.engine.push(&mut self.waiting, argument, [core::mem::take(&mut self.parentheses), self.depth])
    }

    /// Ends the parts that end with the variable just printed.
    #[inline(always)]
    fn leave(&mut self) -> Next<E> {
        if S::IS_INFIX {
            self.out.fill(self.engine, b')', self.parentheses)?;
        }
        let Some((argument, [parentheses, depth])) = self.engine.pop(&mut self.waiting) else {
            self.style.unbind(self.engine, self.depth);
            return Ok((self.engine.anonymous(), Position::End));
        };
        self.style.unbind(self.engine, self.depth - depth);
        (self.parentheses, self.depth) = (parentheses, depth);
        Ok((self.engine.force(argument)?, Position::Argument))
    }

    #[inline(always)]
    fn two_arguments(&mut self, application: E::Value) -> Next<E> {
        if !S::IS_INFIX {
            self.out.put(*b"0101");
        }
        let [function, first, last] = self.engine.open(application);
        if self.engine.shape(&function) > E::FREE {
            self.postpone(last)?;
            self.postpone(first)?;
            return Ok((function, Position::Head));
        }
        self.variable(function, false)?;
        let first = self.engine.force(first)?;
        if self.engine.shape(&first) > E::FREE {
            self.postpone(last)?;
            return Ok((first, Position::Argument));
        }
        self.variable(first, true)?;
        Ok((self.engine.force(last)?, Position::Argument))
    }

    #[inline(always)]
    fn one_argument(&mut self, application: E::Value) -> Next<E> {
        if !S::IS_INFIX {
            self.out.put(*b"01");
        }
        let [function, argument] = self.engine.open(application);
        if self.engine.shape(&function) > E::FREE {
            self.postpone(argument)?;
            return Ok((function, Position::Head));
        }
        variable(self.engine, self.out, self.style, &function, self.depth)?;
        let (mut rest, links_ahead) = chain::ahead(self.engine, &function, argument)?;
        if links_ahead > 0 {
            let (style, depth) = (&*self.style, self.depth);
            let length;
            (rest, length) =
                self.out.aside(self.engine, move |engine, out| links(engine, out, style, function, rest, depth))?;
            self.parentheses += length;
        } else if self.engine.shape(&function) == E::BOUND {
            self.engine.drop_bound(function);
        }
        Ok((rest, Position::Argument))
    }
}

#[inline(always)]
fn variable<E: Engine>(
    engine: &mut E,
    out: &mut Output,
    style: &impl Style<E>,
    variable: &E::Value,
    depth: u64,
) -> Step<E> {
    if engine.shape(variable) == E::BOUND {
        return style.bound(engine, out, variable, depth);
    }
    let name = engine.free_name(variable);
    out.aside(engine, move |engine, out| style.free(engine, out, name))
}

/// Prints the chain that an argument starts with, and consumes `function`.
fn links<E: Engine, S: Style<E>>(
    engine: &mut E,
    out: &mut Output,
    style: &S,
    function: E::Value,
    argument: E::Value,
    depth: u64,
) -> Step<E, (E::Value, u64)> {
    let (rest, length) = chain::take(engine, &function, argument)?;
    out.repeat(engine, length, |engine, out| {
        out.put(if S::IS_INFIX { *b" (" } else { *b"01" });
        variable(engine, out, style, &function, depth)
    })?;
    engine.drop(function);
    Ok((rest, length))
}

/// Prints a run of binders, and gives their body, which is neutral.
#[inline(always)]
fn under_binders<E: Engine, S: Style<E>, const IS_TREE: bool>(
    engine: &mut E,
    out: &mut Output,
    style: &mut S,
    mut value: E::Value,
    depth: &mut u64,
) -> Step<E, E::Value> {
    let outer = *depth;
    let mut bind = |engine: &mut E, out: &mut Output, name| {
        *depth += 1;
        out.reserve(engine)?;
        style.bind(engine, out, name, *depth == outer + 1, *depth - 1)
    };
    while IS_TREE && engine.shape(&value) == E::APPLY_2 {
        let (variable, name);
        (variable, name, value) = eta::open_abstraction(engine, value);
        let notes = out.in_registers(engine, |engine, out| bind(engine, out, name))?;
        engine.set_notes(&variable, notes);
        engine.drop(variable);
    }
    while engine.shape(&value) > E::APPLY_2 {
        value = out.in_registers(engine, |engine, out| enter(engine, out, value, &mut bind))?;
    }
    style.body(out);
    Ok(value)
}

/// Applies a closure to as many fresh variables as it takes in one call.
#[inline(never)]
fn enter<E: Engine>(
    engine: &mut E,
    out: &mut Output,
    closure: E::Value,
    bind: &mut impl FnMut(&mut E, &mut Output, u32) -> Step<E, Notes>,
) -> Step<E, E::Value> {
    let mut shape = engine.shape(&closure);
    let missing = engine.binder(shape).missing;
    let mut fresh = |engine: &mut E| {
        let binder = engine.binder(shape);
        shape = binder.next;
        let notes = bind(engine, out, binder.name)?;
        engine.variable(notes)
    };
    let a = fresh(engine)?;
    if missing == 1 {
        return engine.apply(closure, [a]);
    }
    let b = fresh(engine)?;
    if missing == 2 {
        return engine.apply(closure, [a, b]);
    }
    let c = fresh(engine)?;
    if missing == 3 {
        return engine.apply(closure, [a, b, c]);
    }
    let d = fresh(engine)?;
    engine.apply(closure, [a, b, c, d])
}
