//! The number of variables, abstractions and applications.
//!
//! Counting needs neither names nor parentheses, so it has a walk of its own, with one variable for every binder.

use crate::engine::{Engine, Step, chain, eta};

/// The size of the normal form of `value`, or with `eta` of its βη-normal form.
#[inline(never)]
pub fn count<E: Engine>(engine: &mut E, value: E::Value, eta: bool) -> Step<E, u64> {
    if eta {
        let (tree, nodes) = eta::normalise(engine, value)?;
        engine.drop(tree);
        return Ok(nodes);
    }
    engine.in_registers(
        #[inline(always)]
        |engine| walk(engine, value),
    )
}

#[inline(always)]
fn walk<E: Engine>(engine: &mut E, value: E::Value) -> Step<E, u64> {
    // A term has one more variable than it has applications. Every variable here is immortal, and needs no drop.
    let (mut value, mut nodes, mut waiting) = (engine.force(value)?, 1, engine.stack());
    loop {
        engine.poll()?;
        let shape = engine.shape(&value);
        value = if shape == E::APPLY_1 {
            nodes += 2;
            let [mut function, mut argument] = engine.open(value);
            while engine.shape(&argument) == E::APPLY_1 && engine.shape(&function) == E::FREE {
                nodes += 2;
                [function, argument] = engine.open(argument);
            }
            if engine.shape(&function) == E::FREE {
                if let links @ 1.. = engine.iterations(&argument, &function).min(chain::MOST) {
                    nodes += 2 * links;
                    argument = engine.skip(argument, links);
                }
                engine.force(argument)?
            } else {
                engine.push(&mut waiting, argument, [])?;
                function
            }
        } else if shape == E::APPLY_2 {
            nodes += 4;
            let [function, first, last] = engine.open(value);
            if engine.shape(&function) != E::FREE {
                engine.push(&mut waiting, last, [])?;
                engine.push(&mut waiting, first, [])?;
                value = function;
                continue;
            }
            let first = engine.force(first)?;
            if engine.shape(&first) == E::FREE {
                engine.force(last)?
            } else {
                engine.push(&mut waiting, last, [])?;
                first
            }
        } else if shape == E::FREE {
            let Some((next, [])) = engine.pop(&mut waiting) else { return Ok(nodes) };
            engine.force(next)?
        } else {
            let binders = engine.binder(shape).missing.min(4);
            nodes += binders as u64;
            let x = || engine.anonymous();
            match binders {
                1 => engine.apply(value, [x()])?,
                2 => engine.apply(value, [x(), x()])?,
                3 => engine.apply(value, [x(), x(), x()])?,
                _ => engine.apply(value, [x(), x(), x(), x()])?,
            }
        };
    }
}
