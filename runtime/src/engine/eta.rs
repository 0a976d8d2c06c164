//! βη-normal forms.
//!
//! Whether `λx. M x` is an η-redex is known only after all of `M`, so the normal form is built in memory, as a
//! *tree* of the engine's objects. Variables and applications to one argument are themselves, and an abstraction
//! takes the shape `APPLY_2`. Contracting η-redexes in a β-normal form makes no β-redex, so one pass is enough.

use super::{Engine, Step};

/// The notes of a variable in a tree.
const NAME: usize = 0;
const OCCURRENCES: usize = 1;

/// What a value on the stack is.
const ARGUMENT_TO_DO: u64 = 0;
const FUNCTION_DONE: u64 = 1;
const BINDER: u64 = 2;

/// The tree of the βη-normal form of `value`, and the number of its nodes.
#[inline(never)]
pub fn normalise<E: Engine>(engine: &mut E, mut value: E::Value) -> Step<E, (E::Value, u64)> {
    let (mut waiting, mut nodes) = (engine.stack(), 0);
    loop {
        engine.poll()?;
        value = engine.force(value)?;
        let shape = engine.shape(&value);
        if shape == E::APPLY_1 {
            let argument;
            [value, argument] = engine.open(value);
            engine.push(&mut waiting, argument, [ARGUMENT_TO_DO])?;
        } else if shape == E::APPLY_2 {
            let (first, last);
            [value, first, last] = engine.open(value);
            engine.push(&mut waiting, last, [ARGUMENT_TO_DO])?;
            engine.push(&mut waiting, first, [ARGUMENT_TO_DO])?;
        } else if shape > E::APPLY_2 {
            let variable = engine.variable([engine.binder(shape).name.into(), 0])?;
            let argument = engine.copy(&variable);
            engine.push(&mut waiting, variable, [BINDER])?;
            value = engine.apply(value, [argument])?;
        } else {
            if shape == E::BOUND {
                engine.set_notes(&value, [engine.note(&value, NAME), engine.note(&value, OCCURRENCES) + 1]);
            }
            let mut tree = value;
            nodes += 1;
            value = loop {
                tree = match engine.pop(&mut waiting) {
                    None => return Ok((tree, nodes)),
                    Some((argument, [ARGUMENT_TO_DO])) => {
                        engine.push(&mut waiting, tree, [FUNCTION_DONE])?;
                        break argument;
                    }
                    Some((function, [FUNCTION_DONE])) => engine.application([function, tree])?,
                    Some((variable, _)) => abstraction(engine, variable, tree, &mut nodes)?,
                };
                nodes += 1;
            };
        }
    }
}

/// `λvariable. body`, or what that contracts to, in which case `nodes` goes down by three.
fn abstraction<E: Engine>(
    engine: &mut E,
    variable: E::Value,
    mut body: E::Value,
    nodes: &mut u64,
) -> Step<E, E::Value> {
    if engine.note(&variable, OCCURRENCES) == 1 && engine.shape(&body) == E::APPLY_1 {
        let [function, argument] = engine.open(body);
        if argument == variable {
            engine.drop(argument);
            engine.drop(variable);
            *nodes -= 3;
            return Ok(function);
        }
        body = engine.application([function, argument])?;
    }
    engine.application([variable, body, engine.anonymous()])
}

/// The variable, its name and the body of an abstraction in a tree.
#[inline(always)]
pub fn open_abstraction<E: Engine>(engine: &mut E, abstraction: E::Value) -> (E::Value, u32, E::Value) {
    let [variable, body, _] = engine.open(abstraction);
    let name = engine.note(&variable, NAME) as u32;
    (variable, name, body)
}
