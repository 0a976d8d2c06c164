//! Lays out the shapes, the statics and the names of a module.

use rclc_ir::{Arithmetic, Func, Linear, MAX_ARITY, Module, Object, Pattern};
use rclc_runtime::engine::NameTable;
use rclc_runtime::engine::arithmetic::{Binders, Class};
use rclc_runtime::layout::Role;

use crate::arithmetic::CHUNK_SIZE;
use crate::code::{self, Address, Code, Name, Op, Query, Shape, cell_size, shape};
use crate::memory::{ANONYMOUS, IMMORTAL, Memory};
use crate::translate::{self, Layout, pattern_number};
use crate::{Mode, numeral};

pub fn load(mut linear: Linear, mode: Mode) -> Code {
    let free_variables = linear.free_variables();
    let (arithmetic, mut module) = (Arithmetic::new(&mut linear, Binders::MAX_NAMES), linear.module);
    let pair = module.need_constructor(Pattern::PAIR, "pair", &["head", "tail", "k"]);
    let selectors = [(Pattern::FIRST, "true"), (Pattern::SECOND, "false")].map(|(pattern, name)| {
        let function = module.need_constructor(pattern, name, &["a", "b"]);
        module.statics.push(Object::Closure(function, Vec::new()))
    });
    let (module, mut names) = (&module, NameTable::default());
    let mut code = Code { mode, ops: code::PRELUDE.into(), input: module.input.clone(), ..Code::default() };
    let first_static =
        module.functions.values().map(|function| function.locals.len()).max().unwrap_or(0) + 2 * MAX_ARITY;
    let mut layout = Layout { closures: Vec::new(), first_static: first_static as u32, arithmetic };

    add_thunk_shapes(&mut code, module);
    code.first_closure = code.shapes.len() as u32;
    add_numeral_shapes(&mut code, module, &layout.arithmetic, &mut names);
    let fewest = layout.arithmetic.fewest_fields(module);
    for func in module.functions.keys() {
        let fewest = fewest[func].into_iter().chain((func == pair).then_some(2)).min().map(usize::from);
        layout.closures.push((code.shapes.len() as u32).wrapping_sub(fewest.unwrap_or(0) as u32));
        for held in fewest.into_iter().flat_map(|fewest| fewest..module.arity(func)) {
            let (shape, class) = closure_shape(module, &layout.arithmetic, func, held, &mut names);
            code.shapes.push(shape);
            code.classes.push(class);
        }
    }
    code.pair = layout.shape(module, pair, 2);

    add_statics(&mut code, module, &layout, &mut names);
    code.selectors = selectors.map(|object| code.registers[layout.register(object) as usize]);
    let thunk = |function| layout.shape(module, function, 0);
    for (query, free) in module.queries.iter().zip(free_variables) {
        let free_variables = free.into_iter().map(|name| names.intern(module.names.text(name))).collect();
        code.queries.push(Query { left: thunk(query.left), right: query.right.map(thunk), free_variables });
    }
    let names = names.finish().into_iter();
    code.names = names.map(|name| Name { text: name.text.into(), stem: name.stem, taken: name.taken }).collect();

    let starts: Vec<_> =
        module.functions.keys().map(|func| translate::function(&mut code, module, &layout, func)).collect();
    link(&mut code, &starts);
    code
}

/// Replaces the numbers of functions by the labels where they start.
fn link(code: &mut Code, starts: &[code::Label]) {
    let numerals = code.first_closure as usize..=code.chunk as usize;
    for (_, shape) in code
        .shapes
        .iter_mut()
        .enumerate()
        .skip(Layout::FIRST_THUNK as usize)
        .filter(|(index, _)| !numerals.contains(index))
    {
        shape.code = starts[shape.code as usize];
    }
    for op in &mut code.ops {
        if let Op::Call1(to, _) | Op::Call2(to, _) | Op::Call3(to, _) | Op::Call4(to, _) | Op::Call(to, _) = op {
            *to = starts[*to as usize];
        }
    }
}

fn with_references(references: usize, code: u32) -> Shape {
    Shape { code, references: references as u8, size: cell_size(references), ..Shape::default() }
}

/// Adds the shapes in [`shape`], and one for the thunks of each function.
fn add_thunk_shapes(code: &mut Code, module: &Module) {
    code.shapes = vec![Shape::default(); Layout::FIRST_THUNK as usize];
    for (number, shape) in [
        (shape::BOUND, Shape { size: 4, ..Shape::default() }),
        (shape::APPLY_1, with_references(2, 0)),
        (shape::APPLY_2, with_references(3, 0)),
        (shape::INDIRECT, with_references(1, 0)),
        (shape::ITERATION, numeral::shape(2)),
        (shape::UNREAD, with_references(0, code::READ)),
    ] {
        code.shapes[number as usize] = shape;
    }
    code.shapes.extend(module.functions.keys().map(|func| with_references(module.arity(func), func.as_u32())));
}

fn add_numeral_shapes<'a>(code: &mut Code, module: &'a Module, arithmetic: &Arithmetic, names: &mut NameTable<'a>) {
    code.numeral_names = arithmetic.names().len();
    code.classes = vec![Class::default(); code.shapes.len()];
    for binders in Binders::all(code.numeral_names) {
        let names = [binders.first(), binders.second()].map(|name| names.intern(arithmetic.spelling(module, name)));
        let shapes = numeral::closure_shapes(binders, names, code.numeral_names > 0);
        code.shapes.extend(shapes.map(|(shape, _)| shape));
        code.classes.extend(shapes.map(|(_, class)| class));
    }
    code.chunk = code.shapes.len() as u32;
    code.shapes.push(Shape { size: CHUNK_SIZE, ..with_references(1, 0) });
    code.classes.push(Class::default());
}

fn closure_shape<'a>(
    module: &'a Module,
    arithmetic: &Arithmetic,
    func: Func,
    held: usize,
    names: &mut NameTable<'a>,
) -> (Shape, Class) {
    let function = &module.functions[func];
    let pattern = function.constructor_with(held);
    let is_zero = pattern == Some(Pattern::SECOND) && !arithmetic.names().is_empty();
    let class = Class::of_closure(arithmetic.beyond_term(func, held), is_zero, arithmetic.binders(function, held));
    let other = if arithmetic.is_tried_first(module, func, held) { code::TRIED_FIRST } else { 0 };
    let shape = Shape {
        code: func.as_u32(),
        name: names.intern(module.names.text(function.locals[function.params[held]])),
        pattern: pattern.map_or(other, pattern_number),
        references: held as u8,
        size: match held {
            0 => 0,
            // A numeral may take its place.
            _ if class.kind.is_term() => numeral::SIZE,
            _ => cell_size(held),
        },
        missing: (function.params.len() - held) as u8,
        role: match pattern {
            Some(Pattern::PAIR) => Role::Pair,
            Some(Pattern::FIRST) => Role::First,
            Some(Pattern::SECOND) => Role::Second,
            _ => Role::Unknown,
        },
    };
    (shape, class)
}

/// A static that is not immortal has one reference that is never dropped.
fn add_statics<'a>(code: &mut Code, module: &'a Module, layout: &Layout, names: &mut NameTable<'a>) {
    code.heap = Memory::START.into();
    code.registers = vec![ANONYMOUS; layout.first_static as usize];
    for object in module.statics.values() {
        let address = code.heap.len() as Address;
        let (shape, mut fields) = match object {
            Object::Closure(function, fields) => {
                let addresses = fields.iter().map(|&field| code.registers[layout.register(field) as usize]);
                (layout.shape(module, *function, fields.len()), addresses.collect())
            }
            Object::Thunk(function) => {
                code.memos.push(address);
                (layout.shape(module, *function, 0), Vec::new())
            }
            Object::Numeral(number) => (code.first_closure, numeral::fields([0; 2], *number).into()),
            Object::Free(name) => (shape::FREE, vec![names.intern(module.names.text(*name))]),
        };
        let size = code.shapes[shape as usize].size;
        fields.resize(fields.len().max(size.into()), 0);
        code.heap.extend([if size == 0 { IMMORTAL } else { 1 }, shape].into_iter().chain(fields));
        code.registers.push(address);
    }
}
