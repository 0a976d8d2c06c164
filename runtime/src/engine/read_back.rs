//! Read-back: walks the normal form of a value from left to right, computing it on the way.
//!
//! What has been walked is freed, and the last argument of an application does not wait on the stack, so a normal
//! form can be far larger, and deeper to the right, than memory.

use super::output::Output;
use super::{Engine, Notes, Step, eta};

/// The most applications that [`chain`] takes at once.
const CHAIN: u32 = 1 << 14;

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
        |engine, out| walk::<E, S, IS_TREE>(engine, out, style, value),
    )
}

/// With `IS_TREE`, `value` is what [`eta::normalise`] gives.
#[inline(always)]
fn walk<E: Engine, S: Style<E>, const IS_TREE: bool>(
    engine: &mut E,
    out: &mut Output,
    style: &mut S,
    value: E::Value,
) -> Step<E> {
    // The arguments to come, each with the parentheses that close after it and the binders around it.
    let mut waiting = engine.stack();
    let (mut value, mut is_argument, mut parentheses, mut depth) = (engine.force(value)?, false, 0, 0);
    loop {
        engine.poll()?;
        out.reserve(engine)?;
        let shape = engine.shape(&value);
        if shape <= E::FREE {
            variable(engine, out, style, &value, depth)?;
            if shape == E::BOUND {
                engine.drop_bound(value);
            }
            if S::IS_INFIX {
                out.fill(engine, b')', parentheses)?;
            }
            let Some((next, [its_parentheses, its_depth])) = engine.pop(&mut waiting) else {
                style.unbind(engine, depth);
                return Ok(());
            };
            style.unbind(engine, depth - its_depth);
            if S::IS_INFIX {
                out.put(*b" ");
            }
            (value, is_argument, parentheses, depth) = (engine.force(next)?, true, its_parentheses, its_depth);
            continue;
        }
        if S::IS_INFIX && is_argument {
            out.put(*b"(");
            parentheses += 1;
        }
        let [function, argument] = if shape == E::APPLY_1 {
            if !S::IS_INFIX {
                out.put(*b"01");
            }
            engine.open(value)
        } else if shape == E::APPLY_2 && !IS_TREE {
            if !S::IS_INFIX {
                out.put(*b"0101");
            }
            let [function, first, last] = engine.open(value);
            engine.push(&mut waiting, last, [core::mem::take(&mut parentheses), depth])?;
            [function, first]
        } else {
            let mut inner = depth;
            value = under_binders::<E, S, IS_TREE>(engine, out, style, value, &mut inner)?;
            (is_argument, depth) = (false, inner);
            continue;
        };
        let head = engine.shape(&function);
        is_argument = head <= E::FREE;
        if !is_argument {
            engine.push(&mut waiting, argument, [core::mem::take(&mut parentheses), depth])?;
            value = function;
            continue;
        }
        variable(engine, out, style, &function, depth)?;
        if S::IS_INFIX {
            out.put(*b" ");
        }
        value = engine.force(argument)?;
        if engine.shape(&value) == E::APPLY_1 && engine.has_function(&value, &function) {
            let length;
            (value, length) = chain(engine, &function, value)?;
            parentheses += u64::from(length);
            let (style, function) = (&*style, engine.copy(&function));
            out.aside(engine, move |engine, out| links(engine, out, style, function, depth, length))?;
        }
        if head == E::BOUND {
            engine.drop_bound(function);
        }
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

/// Takes applications of `function` off `f (f (… rest))`, up to [`CHAIN`] of them. Gives the weak head normal form
/// of the rest, and how many it took.
#[inline(always)]
pub fn chain<E: Engine>(engine: &mut E, function: &E::Value, mut value: E::Value) -> Step<E, (E::Value, u32)> {
    let mut left = CHAIN;
    loop {
        let shape = engine.shape(&value);
        if shape == E::APPLY_1 && engine.has_function(&value, function) {
            [_, value] = engine.open(value);
            left -= 1;
            if left == 0 {
                value = engine.force(value)?;
                break;
            }
        } else if engine.is_thunk(shape) {
            value = engine.apply(value, [])?;
        } else {
            break;
        }
    }
    engine.drop_others(function, CHAIN - left);
    Ok((value, CHAIN - left))
}

/// Prints what [`chain`] has taken, as an argument, and consumes `function`.
fn links<E: Engine, S: Style<E>>(
    engine: &mut E,
    out: &mut Output,
    style: &S,
    function: E::Value,
    depth: u64,
    length: u32,
) -> Step<E> {
    out.repeat(engine, length.into(), |engine, out| {
        if S::IS_INFIX {
            out.put(*b"(");
        } else {
            out.put(*b"01");
        }
        variable(engine, out, style, &function, depth)?;
        out.put_start(*b" ", S::IS_INFIX.into());
        Ok(())
    })?;
    engine.drop(function);
    Ok(())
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
