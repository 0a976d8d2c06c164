//! Lays out the image: the runtime's header, the shapes, the static objects and the tables of names.

use std::mem::offset_of;

use rclc_ir::{Object, Pattern};
use rclc_runtime::engine::NameTable;
use rclc_runtime::engine::arithmetic::Binders;
use rclc_runtime::layout::{self, Header, IMMORTAL, MAX_ARGS, Role, Shape, Slice, field_offset};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::plan::{Form, Plan};
use crate::routine::{Routine, Variant};
use crate::template::{FIRST_SLOT, mentions};

/// The image before it has an address. It is little-endian, as every target is.
#[derive(Default)]
pub struct Image {
    pub bytes: Vec<u8>,
    /// The routines that it refers to, and the offset of the array of their addresses.
    pub routines: Vec<Routine>,
    pub addresses: usize,
}

impl Image {
    pub fn new(plan: &Plan) -> Result<Self, Error> {
        let image = Self { bytes: vec![0; plan.end], ..Self::default() };
        let mut writer = Writer { plan, image, words: Words::default(), names: NameTable::default() };
        plan.forms.iter().for_each(|&form| writer.shape(form));
        writer.statics();
        writer.descriptors();
        writer.header();
        writer.queries();
        writer.names();
        let Writer { mut image, words, .. } = writer;
        image.put_numbers(offset_of!(Header, constants.code_words), &words.code);
        image.put_numbers(offset_of!(Header, constants.data_words), &words.data);
        let addresses =
            image.array::<layout::Code>(offset_of!(Header, constants.routines), image.routines.len()).next();
        image.addresses = addresses.expect("every image has entries");
        if image.bytes.len() > i32::MAX as usize { Err(Error::TooLarge) } else { Ok(image) }
    }

    /// See [`Code::require_arguments`](crate::Code::require_arguments).
    pub fn require_arguments(&mut self, count: u32) {
        self.put(offset_of!(Header, constants.required_arguments), &(u64::from(count) + 1).to_le_bytes());
    }

    fn put(&mut self, at: usize, bytes: &[u8]) {
        self.bytes[at..at + bytes.len()].copy_from_slice(bytes);
    }

    fn put_u32(&mut self, at: usize, value: u32) {
        self.put(at, &value.to_le_bytes());
    }

    fn put_slice(&mut self, at: usize, slice: Slice) {
        self.put_u32(at + offset_of!(Slice, offset), slice.offset);
        self.put_u32(at + offset_of!(Slice, len), slice.len);
    }

    /// Adds an array of zeroed `T`s, writes its slice at `at`, and gives the offset of each element.
    fn array<T>(&mut self, at: usize, len: usize) -> impl Iterator<Item = usize> + use<T> {
        let start = self.bytes.len().next_multiple_of(align_of::<T>());
        self.bytes.resize(start + len * size_of::<T>(), 0);
        self.put_slice(at, Slice { offset: start as u32, len: len as u32 });
        (0..len).map(move |index| start + index * size_of::<T>())
    }

    fn put_bytes(&mut self, at: usize, bytes: &[u8]) {
        self.array::<u8>(at, bytes.len()).zip(bytes).for_each(|(at, &byte)| self.bytes[at] = byte);
    }

    fn put_numbers(&mut self, at: usize, numbers: &[u32]) {
        self.array::<u32>(at, numbers.len()).zip(numbers).for_each(|(at, &number)| self.put_u32(at, number));
    }
}

/// The words that the runtime turns into addresses. A million relocations would take the linker far longer.
#[derive(Default)]
struct Words {
    code: Vec<u32>,
    data: Vec<u32>,
    indices: FxHashMap<Routine, u32>,
}

struct Writer<'a> {
    plan: &'a Plan,
    image: Image,
    words: Words,
    /// The names that read-back can print.
    names: NameTable<'a>,
}

impl Writer<'_> {
    fn put_code(&mut self, at: usize, routine: Routine) {
        let routines = &mut self.image.routines;
        let index = *self.words.indices.entry(routine).or_insert_with(|| {
            routines.push(routine);
            routines.len() as u32 - 1
        });
        self.image.put_u32(at, index);
        self.words.code.push(at as u32);
    }

    fn put_address(&mut self, at: usize, offset: u32) {
        self.image.put_u32(at, offset);
        self.words.data.push(at as u32);
    }

    fn descriptors(&mut self) {
        let plan = self.plan;
        for (templates, func) in
            plan.templates.iter().flat_map(|all| plan.module.functions.keys().map(move |func| (all, func)))
        {
            let at = templates.descriptors[func] as usize;
            self.put_code(at, Routine::Own(templates.models[func].unwrap_or(func), Variant::Template));
            for (index, mention) in mentions(&plan.module, func).into_iter().enumerate() {
                self.image.put_u32(at + FIRST_SLOT + 4 * index, plan.offset(mention));
            }
        }
    }

    fn shape(&mut self, form: Form) {
        let (plan, at) = (self.plan, self.plan.shape(form) as usize);
        for given in 0..=MAX_ARGS {
            self.put_code(at + offset_of!(Shape, entries) + 8 * given, plan.entry(form, given as u8));
        }
        if let (Some(templates), Form::Own(func, _)) = (&plan.templates, form) {
            self.put_address(at + offset_of!(Shape, direct), templates.descriptors[func]);
        } else if let Some(routine) = plan.direct(form) {
            self.put_code(at + offset_of!(Shape, direct), routine);
        }
        let missing = plan.missing(form);
        for (offset, value) in [
            (offset_of!(Shape, words), plan.words(form)),
            (offset_of!(Shape, references), Plan::references(form)),
            (offset_of!(Shape, missing), missing.into()),
        ] {
            self.image.put(at + offset, &(value as u16).to_le_bytes());
        }
        let spelling = |binders: Binders| {
            plan.arithmetic.spelling(&plan.module, if missing == 2 { binders.first() } else { binders.second() })
        };
        let (name, next) = match form {
            _ if missing == 0 => return,
            Form::Own(func, held) => {
                self.image.bytes[at + offset_of!(Shape, role)] = match plan.pattern(func, held) {
                    Some(Pattern::PAIR) => Role::Pair,
                    Some(Pattern::FIRST) => Role::First,
                    Some(Pattern::SECOND) => Role::Second,
                    _ => Role::Unknown,
                } as u8;
                let function = &plan.module.functions[func];
                (plan.module.names.text(function.locals[function.params[usize::from(held)]]), Form::Own(func, held + 1))
            }
            Form::Numeral(binders, _) => (spelling(binders), Form::Numeral(binders, 1)),
            Form::Large(binders, _) => (spelling(binders), Form::Large(binders, 1)),
            _ => unreachable!("nothing else lacks arguments"),
        };
        let name = self.names.intern(name);
        self.image.put_u32(at + offset_of!(Shape, name), name);
        self.image.put_u32(at + offset_of!(Shape, next), if missing > 1 { plan.shape(next) } else { 0 });
    }

    fn statics(&mut self) {
        let (plan, mut memos) = (self.plan, Vec::new());
        for (index, object) in &plan.module.statics {
            let (at, form) = (plan.statics[index] as usize, plan.form_of(object));
            let count = if plan.words(form) == 0 { IMMORTAL } else { 1 };
            self.image.put_u32(at + offset_of!(layout::Object, count), count);
            self.image.put_u32(at + offset_of!(layout::Object, shape), plan.shape(form));
            match object {
                Object::Closure(_, fields) => {
                    for (index, &field) in fields.iter().enumerate() {
                        self.put_address(at + field_offset(index), plan.statics[field]);
                    }
                }
                Object::Thunk(_) => memos.push(at as u32),
                Object::Numeral(number) => {
                    self.image.put(at + field_offset(layout::NUMBER_FIELD), &number.to_le_bytes())
                }
                Object::Free(name) => {
                    let name = self.names.intern(plan.module.names.text(*name));
                    self.image.put_u32(at + field_offset(layout::NAME_FIELD), name);
                }
            }
        }
        self.image.put_numbers(offset_of!(Header, constants.memos), &memos);
    }

    fn header(&mut self) {
        let plan = self.plan;
        for given in 0..=MAX_ARGS {
            self.put_code(offset_of!(Header, constants.enter) + 8 * given, Routine::Enter { given: given as u8 });
        }
        self.put_code(offset_of!(Header, constants.release), Routine::EnterRelease);
        for (at, value) in [
            (offset_of!(Header, constants.anonymous) + offset_of!(layout::Object, count), IMMORTAL),
            (offset_of!(Header, constants.anonymous) + offset_of!(layout::Object, shape), layout::FREE),
            (offset_of!(Header, constants.first_thunk), plan.first_thunk),
            (offset_of!(Header, constants.unread), plan.shape(Form::Unread)),
            (offset_of!(Header, constants.iteration), plan.shape(Form::ITERATION)),
            (offset_of!(Header, constants.large), plan.shape(Form::Large(Binders::USUAL, 0))),
            (offset_of!(Header, constants.chunk), plan.shape(Form::Chunk)),
            (offset_of!(Header, constants.numeral_names), plan.arithmetic.names().len() as u32),
            (offset_of!(Header, constants.counting), plan.counting.into()),
        ] {
            self.image.put_u32(at, value);
        }
        if let Some([first, second]) = plan.bits {
            self.image.put_u32(offset_of!(Header, constants.pair), plan.constructors[&Pattern::PAIR].start);
            self.image.put_u32(offset_of!(Header, constants.first), plan.statics[first]);
            self.image.put_u32(offset_of!(Header, constants.second), plan.statics[second]);
        }
        let mut classes = vec![[0; 2]; layout::BOUND as usize / size_of::<Shape>()];
        classes.extend(plan.forms.iter().map(|&form| plan.class(form).to_bytes()));
        self.image.put_bytes(offset_of!(Header, constants.classes), classes.as_flattened());
        self.image.put_bytes(offset_of!(Header, constants.input), &plan.module.input);
    }

    fn queries(&mut self) {
        use layout::Query;
        let (plan, module) = (self.plan, &self.plan.module);
        let offsets = self.image.array::<Query>(offset_of!(Header, constants.queries), module.queries.len());
        for ((at, query), free) in offsets.zip(&module.queries).zip(&plan.free_variables) {
            let thunk = |function| plan.shape(Form::Own(function, 0));
            self.image.put_u32(at + offset_of!(Query, left), thunk(query.left));
            self.image.put_u32(at + offset_of!(Query, right), query.right.map_or(0, thunk));
            let free: Vec<_> = free.iter().map(|&name| self.names.intern(module.names.text(name))).collect();
            self.image.put_numbers(at + offset_of!(Query, free), &free);
        }
    }

    fn names(&mut self) {
        use layout::Name;
        let names = std::mem::take(&mut self.names).finish();
        for (at, name) in self.image.array::<Name>(offset_of!(Header, constants.names), names.len()).zip(names) {
            self.image.put_bytes(at + offset_of!(Name, text), name.text.as_bytes());
            self.image.put_u32(at + offset_of!(Name, stem), name.stem);
            self.image.put_numbers(at + offset_of!(Name, taken), &name.taken);
        }
    }
}
