//! What is decided before any code is made: the shapes, their entries, and the offsets of shapes and statics.

use std::collections::BTreeSet;
use std::ops::Range;

use cranelift_entity::SecondaryMap;
use rclc_calculus::Name;
use rclc_ir::{
    Arithmetic, Attributes, Block, Call, Exit, Func, Instr, Linear, Mention, Module, Object, Operand, Operation,
    Pattern, Static,
};
use rclc_runtime::engine::arithmetic::{Binders, CHUNK, Class, Kind};
use rclc_runtime::layout::{self, cell_words, field_offset, shape_offset};
use rustc_hash::FxHashMap;

use crate::heat::{Heat, Profile, profiles};
use crate::routine::{Routine, Variant};
use crate::template::Templates;
use crate::{Error, Options, Target};

/// What the objects of one shape are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Bound,
    Free,
    /// A neutral term with this many arguments.
    Applied(u8),
    /// A numeral with this many of `f` and `x`. With both it is a thunk.
    Numeral(Binders, u8),
    /// A numeral from 2⁶⁴ on, with its first chunk and this many arguments.
    Large(Binders, u8),
    /// A part of such a number.
    Chunk,
    /// A closure or a thunk with this many fields.
    Own(Func, u8),
    Unread,
    /// A thunk of this many words, whose first field is now its value.
    Indirect(u16),
}

impl Form {
    /// The thunk `fⁿ x`.
    pub const ITERATION: Self = Self::Numeral(Binders::USUAL, 2);
}

pub struct Plan {
    pub module: Module,
    pub arithmetic: Arithmetic,
    /// Those of each query.
    pub free_variables: Vec<Vec<Name>>,
    attributes: SecondaryMap<Func, Attributes>,
    pub labels: SecondaryMap<Func, String>,
    pub counting: bool,
    pub profiles: SecondaryMap<Func, Profile>,
    /// In the order of their tables.
    pub forms: Vec<Form>,
    shapes: FxHashMap<Form, u32>,
    /// The shapes of each constructor, which differ only in the names of their binders.
    pub constructors: FxHashMap<Pattern, Range<u32>>,
    pub first_thunk: u32,
    pub statics: SecondaryMap<Static, u32>,
    pub templates: Option<Templates>,
    /// The offset after the shapes, the statics and the descriptors.
    pub end: usize,
    /// The static objects for bit 0 and bit 1 of the input, if there can be input.
    pub bits: Option<[Static; 2]>,
    has_numerals: bool,
    has_large: bool,
    fewest: SecondaryMap<Func, Option<u8>>,
}

impl Plan {
    pub fn new(mut linear: Linear, options: &Options) -> Result<Self, Error> {
        let arithmetic = Arithmetic::new(&mut linear, Binders::MAX_NAMES);
        let free_variables = linear.free_variables();
        let Linear { mut module, attributes, is_arithmetic, .. } = linear;
        // An executable can always be given input.
        let takes_input = options.takes_input || options.target != Target::Jit;
        let pair = takes_input.then(|| module.need_constructor(Pattern::PAIR, "pair", &["head", "tail", "k"]));
        let bits = takes_input.then(|| {
            [(Pattern::FIRST, "true"), (Pattern::SECOND, "false")].map(|(pattern, name)| {
                let function = module.need_constructor(pattern, name, &["a", "b"]);
                module.statics.push(Object::Closure(function, Vec::new()))
            })
        });
        let mut fewest = arithmetic.fewest_fields(&module);
        pair.into_iter().for_each(|pair| fewest[pair] = fewest[pair].min(Some(2)).or(Some(2)));
        let mut plan = Self {
            labels: module.labels(),
            has_large: takes_input || is_arithmetic,
            has_numerals: takes_input
                || is_arithmetic
                || module.statics.values().any(|object| matches!(object, Object::Numeral(_))),
            counting: options.counting,
            profiles: profiles(&module, &attributes, options.optimise),
            module,
            arithmetic,
            attributes,
            free_variables,
            forms: vec![Form::Bound, Form::Free, Form::Applied(1), Form::Applied(2)],
            shapes: FxHashMap::default(),
            constructors: FxHashMap::default(),
            first_thunk: 0,
            statics: SecondaryMap::new(),
            templates: None,
            end: 0,
            bits,
            fewest,
        };
        plan.add_numerals();
        plan.add_closures();
        plan.add_thunks();
        plan.shapes = plan.forms.iter().enumerate().map(|(index, &form)| (form, shape_offset(index))).collect();
        let fixed = [layout::BOUND, layout::FREE, layout::APPLY_1, layout::APPLY_2, layout::NUMERAL];
        assert!(plan.forms.iter().zip(fixed).all(|(&form, shape)| plan.shape(form) == shape));
        plan.place_statics();
        if plan.profiles.values().all(|profile| profile.heat == Heat::Cold) {
            plan.templates = Templates::new(&plan.module, &plan.arithmetic, &mut plan.end);
        }
        if plan.end > i32::MAX as usize { Err(Error::TooLarge) } else { Ok(plan) }
    }

    fn add_numerals(&mut self) {
        let binders = Binders::all(self.arithmetic.names().len());
        for (form, held) in [Form::Numeral, Form::Large].into_iter().flat_map(|form| [(form, 0), (form, 1)]) {
            self.forms.extend(binders.clone().map(|binders| form(binders, held)));
        }
        self.forms.push(Form::Chunk);
    }

    /// The constructors come first, so that each is one range of shapes.
    fn add_closures(&mut self) {
        let mut closures = Vec::new();
        for func in self.module.functions.keys() {
            let held = self.fewest[func].map(|fewest| fewest..self.module.arity(func) as u8).into_iter().flatten();
            closures.extend(held.map(|held| (self.pattern(func, held), Form::Own(func, held))));
        }
        closures.sort_by_key(|&(pattern, _)| (pattern.is_none(), pattern));
        for (pattern, form) in closures {
            let (start, end) = (shape_offset(self.forms.len()), shape_offset(self.forms.len() + 1));
            pattern.into_iter().for_each(|pattern| self.constructors.entry(pattern).or_insert(start..end).end = end);
            self.forms.push(form);
        }
    }

    fn add_thunks(&mut self) {
        self.first_thunk = shape_offset(self.forms.len());
        let mut thunks = BTreeSet::new();
        self.module.for_mentions(&mut |mention| match mention {
            Mention::Object(function, held) if held == self.module.arity(function) => {
                _ = thunks.insert((function, held))
            }
            _ => {}
        });
        let sizes: BTreeSet<_> = thunks.iter().map(|&(_, held)| cell_words(held)).chain([layout::SMALL]).collect();
        self.forms.extend(sizes.into_iter().map(|words| Form::Indirect(words as u16)));
        self.forms.extend([Form::ITERATION, Form::Unread]);
        self.forms.extend(thunks.into_iter().map(|(function, held)| Form::Own(function, held as u8)));
    }

    fn place_statics(&mut self) {
        self.end = shape_offset(0) as usize + self.forms.len() * size_of::<layout::Shape>();
        for (index, object) in &self.module.statics {
            self.statics[index] = self.end as u32;
            self.end += (8 * self.words(self.form_of(object))).max(field_offset(layout::NAME_FIELD + 1));
        }
    }

    pub fn shape(&self, form: Form) -> u32 {
        self.shapes[&form]
    }

    /// The offset of the descriptor that a call needs, of the shape of an object, or of a static.
    pub fn offset(&self, mention: Mention) -> u32 {
        match mention {
            Mention::Call(function) => self.templates.as_ref().map_or(0, |templates| templates.descriptors[function]),
            Mention::Object(function, held) => self.shape(Form::Own(function, held as u8)),
            Mention::Static(object) => self.statics[object],
        }
    }

    pub fn form_of(&self, object: &Object) -> Form {
        match object {
            Object::Closure(function, fields) => Form::Own(*function, fields.len() as u8),
            Object::Thunk(function) => Form::Own(*function, 0),
            Object::Numeral(_) => Form::Numeral(Binders::USUAL, 0),
            Object::Free(_) => Form::Free,
        }
    }

    /// The constructor that a closure of `function` with this many fields is.
    pub fn pattern(&self, function: Func, held: u8) -> Option<Pattern> {
        self.module.functions[function].constructor_with(held.into())
    }

    /// How many fields of such an object are references.
    pub fn references(form: Form) -> usize {
        match form {
            Form::Bound | Form::Free | Form::Unread => 0,
            Form::Applied(arguments) => usize::from(arguments) + 1,
            Form::Numeral(_, held) | Form::Own(_, held) => held.into(),
            Form::Large(_, held) => usize::from(held) + 1,
            Form::Indirect(_) | Form::Chunk => 1,
        }
    }

    /// The size of the cell of such an object, or 0 if it is immortal.
    pub fn words(&self, form: Form) -> usize {
        match form {
            Form::Free => 0,
            Form::Own(_, 0) if self.missing(form) > 0 => 0,
            Form::Indirect(words) => words.into(),
            Form::Chunk => cell_words(1 + CHUNK),
            _ => cell_words(Self::references(form)),
        }
    }

    /// How many arguments such an object lacks, if it is a closure.
    pub fn missing(&self, form: Form) -> u8 {
        match form {
            Form::Numeral(_, held) | Form::Large(_, held) => 2 - held,
            Form::Own(function, held) => self.module.arity(function) as u8 - held,
            _ => 0,
        }
    }

    /// Whether such an object is a thunk, or the smallest closure of `function`, which has not grown from another.
    fn is_first(&self, function: Func, held: u8) -> bool {
        usize::from(held) == self.module.arity(function) || self.fewest[function] == Some(held)
    }

    /// Whether such objects of `function` have an entry of their own for the arguments that they lack.
    fn has_entry(&self, function: Func, held: u8) -> bool {
        let is_worth_it = self.is_first(function, held)
            || self.profiles[function].heat == Heat::Hot
            || self.pattern(function, held).is_some();
        is_worth_it && self.templates.is_none()
    }

    /// What such an object is to arithmetic.
    pub fn class(&self, form: Form) -> Class {
        let is_arithmetic = !self.arithmetic.names().is_empty();
        match form {
            Form::Numeral(binders, held) => Class::of_numeral(Kind::Word, binders, held, is_arithmetic),
            Form::Large(binders, held) => Class::of_numeral(Kind::Large, binders, held, is_arithmetic),
            Form::Own(function, held) if is_arithmetic && self.missing(form) > 0 => Class::of_closure(
                self.arithmetic.beyond_term(function, held.into()),
                self.pattern(function, held) == Some(Pattern::SECOND),
                self.arithmetic.binders(&self.module.functions[function], held.into()),
            ),
            _ => Class::default(),
        }
    }

    /// Whether an object with this many fields is a term whose number takes its place if its operands are words.
    pub fn is_computed(&self, function: Func, held: usize) -> bool {
        self.arithmetic.term(function, held).is_some_and(|it| it != Operation::Power) && self.templates.is_none()
    }

    pub fn entry(&self, form: Form, given: u8) -> Routine {
        match form {
            Form::Own(function, held) if self.arithmetic.is_tried_first(&self.module, function, held.into()) => {
                match self.missing(form) {
                    _ if given == 0 => Routine::Itself,
                    first if given > first => Routine::InTwoSteps { first, given },
                    _ => Routine::Prepare { function, given },
                }
            }
            _ => self.written_entry(form, given),
        }
    }

    /// The entry of an object that is applied as it is.
    pub fn written_entry(&self, form: Form, given: u8) -> Routine {
        let missing = self.missing(form);
        match form {
            // Nothing has these shapes, so their entries are never called.
            Form::Chunk => Routine::Itself,
            Form::Large(..) if !self.has_large => Routine::Itself,
            Form::Numeral(..) if !self.has_numerals => Routine::Itself,
            Form::Unread if self.bits.is_none() => Routine::Itself,
            Form::Indirect(words) => Routine::Indirect { words, given },
            Form::Unread if given == 0 => Routine::Unread,
            Form::Unread => Routine::InTwoSteps { first: 0, given },
            Form::Bound | Form::Free | Form::Applied(_) if given == 0 => Routine::Itself,
            Form::Bound | Form::Free | Form::Applied(_) => Routine::Neutral { given },
            _ if given == 0 && missing > 0 => Routine::Itself,
            Form::Numeral(_, held) => Routine::Numeral { held, given },
            Form::Large(..) if given > 1 => Routine::InTwoSteps { first: 1, given },
            Form::Large(_, 0) => Routine::Extend { held: 1, given },
            Form::Large(..) => Routine::Large,
            Form::Own(_, held) if given < missing => Routine::Extend { held, given },
            Form::Own(function, held) => {
                let specialised = self.profiles[function].takes_pending || self.pattern(function, held).is_some();
                match self.has_entry(function, held) {
                    true if given == missing || specialised => Routine::Own(function, Variant::Entry { held, given }),
                    false if given == missing => Routine::Saturate { held, given },
                    _ => Routine::InTwoSteps { first: missing, given },
                }
            }
        }
    }

    pub fn is_join(&self, function: Func) -> bool {
        self.attributes[function].is_join && self.templates.is_none()
    }

    /// Whether an object with this many fields is a thunk that is tried before it is built.
    pub fn is_speculative(&self, function: Func, held: usize) -> bool {
        self.attributes[function].is_speculative && held == self.module.arity(function) && self.templates.is_none()
    }

    /// The same, for any function but the application, whose try is whether its head is neutral.
    pub fn is_selector(&self, function: Func, held: usize) -> bool {
        self.is_speculative(function, held) && !self.module.is_application(function)
    }

    /// Whether a call with this many arguments is one of a loop that can scan.
    pub fn is_scanning(&self, function: Func, args: usize) -> bool {
        let is_plain = !self.is_operation(function) && self.templates.is_none();
        self.attributes[function].is_scanning && args == self.module.arity(function) && is_plain
    }

    /// The same, and whether that can save it any counts.
    pub fn starts_scan(&self, function: Func, args: usize) -> bool {
        self.is_scanning(function, args) && (0..args).any(|index| !self.module.functions[function].borrowed.has(index))
    }

    pub fn is_operation(&self, function: Func) -> bool {
        self.attributes[function].operation.is_some()
    }

    /// The closure that `block` builds last and returns.
    pub fn returned<'a>(module: &Module, block: &'a Block) -> Option<(Func, &'a [Operand])> {
        let Instr::Alloc { to, function, args, .. } = block.instrs.last()? else { return None };
        let is_returned = block.exit == Exit::Tail(Call::Apply(Operand::Local(*to), Vec::new()));
        (is_returned && args.len() < module.arity(*function)).then_some((*function, args))
    }

    /// The same, if it takes a small cell.
    pub fn returned_in_small_cell<'a>(module: &Module, block: &'a Block) -> Option<(Func, &'a [Operand])> {
        Self::returned(module, block).filter(|(_, fields)| fields.len() < layout::SMALL)
    }

    /// What `Routine::Saturate` calls for such an object.
    pub fn direct(&self, form: Form) -> Option<Routine> {
        let Form::Own(function, held) = form else { return None };
        let is_needed = !self.has_entry(function, held) && usize::from(self.missing(form)) <= layout::MAX_ARGS;
        is_needed.then_some(Routine::Own(function, Variant::Direct { pending: 0 }))
    }

    /// Whether this entry has the body of `function` in it, or jumps to a direct variant that others share.
    pub fn inlines(&self, function: Func, held: u8) -> bool {
        let profile = self.profiles[function];
        match profile.heat {
            Heat::Cold => !profile.is_called && self.module.arity(function) <= usize::from(held) + 1,
            _ => profile.is_small || self.is_first(function, held) && !profile.is_called,
        }
    }
}
