//! Gives every Scott constructor the one form that `case` knows.
//!
//! A closure `λc₁ … cₙ. cᵢ F₁ … Fₖ`, where no `c` occurs in an `F`, becomes a thunk for `K F₁ … Fₖ`, with
//! `K = λf₁ … fₖ c₁ … cₙ. cᵢ f₁ … fₖ`. The simplifier then builds that constructor at once, unless it is recursive.
//!
//! Which closures are meant as data is a guess. A wrong one costs time, never the result.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rclc_calculus::{Name, grow};
use rustc_hash::FxHashMap;

use crate::convert::MAX_BINDERS;
use crate::core::{Block, Core, Exit, Function, Let};
use crate::passes::Budget;
use crate::{Call, Func, Local, Mention, Object, Operand, Pattern, Static};

pub fn run(core: &mut Core, _: &mut Budget) -> bool {
    let mut splitter = Splitter { uses: survey(core), core, splits: SecondaryMap::new(), made: FxHashMap::default() };
    let before = splitter.core.functions.len();
    splitter.core.likely_functions().for_each(|func| splitter.splits[func] = splitter.split(func));
    let Splitter { splits, .. } = splitter;
    let functions = core.likely_functions().chain((before..core.functions.len()).map(Func::new));
    let has_changed = functions.fold(false, |has_changed, func| redirect(core, func, &splits) | has_changed);
    redirect_fields(core, splits) | has_changed
}

/// How the closures of a function are used.
#[derive(Clone, Copy, Default)]
struct Use {
    /// The most fields that one is made with.
    held: Option<usize>,
    /// Whether one is a constructor already, or grows into one. Others may hold some of its branches too.
    constructs: bool,
    /// Whether one is an argument of a variable, and so perhaps a branch, whose first binders take fields.
    is_branch: bool,
}

fn survey(core: &Core) -> SecondaryMap<Func, Use> {
    let mut uses = SecondaryMap::<Func, Use>::new();
    core.for_mentions(&mut |mention| match mention {
        Mention::Object(func, held) if held < core[func].arity => {
            uses[func].held = uses[func].held.max(Some(held));
            uses[func].constructs |= core[func].constructs(held);
        }
        _ => {}
    });
    for func in core.likely_functions() {
        core[func].body.for_likely_blocks(&mut |block| {
            let Call::Apply(_, args) = block.call() else { return };
            let closures = args.iter().filter_map(|&arg| core.closure_in(block, arg));
            closures.for_each(|(closure, _)| uses[closure].is_branch = true);
        });
    }
    uses
}

struct Splitter<'a> {
    core: &'a mut Core,
    uses: SecondaryMap<Func, Use>,
    /// For a function, one that lacks its last binders and returns them as a constructor.
    splits: SecondaryMap<Func, Option<Func>>,
    made: FxHashMap<(Pattern, Vec<Name>), Func>,
}

impl Splitter<'_> {
    fn split(&mut self, func: Func) -> Option<Func> {
        let (function, Use { held, constructs, is_branch }) = (self.core.functions[func].clone(), self.uses[func]);
        let (block, arity) = (&function.body, function.arity);
        let Exit::Tail(Call::Apply(Operand::Local(head), fields)) = &block.exit else { return None };
        let in_fields = block.lets.iter().flat_map(|object| &object.args).chain(fields).filter_map(|it| it.local());
        let first_free = in_fields.map(Local::index).filter(|&x| x < arity).max().map_or(0, |last| last + 1);
        let outer = first_free.max(held?);
        let choice = head.index().checked_sub(outer).filter(|_| head.index() < arity)?;
        let pattern = Pattern { choices: (arity - outer) as u8, choice: choice as u8, fields: fields.len() as u8 };
        let is_function = |&field: &Operand| self.core.closure_in(block, field).is_some_and(|it| !self.is_data(it));
        let is_consumer = (pattern.choices == 1 || is_branch) && fields.iter().any(is_function);
        let is_identity = pattern.choices == 1 && fields.is_empty();
        if constructs || is_consumer || is_identity || arity - outer + fields.len() > MAX_BINDERS {
            return None;
        }
        let choices = function.locals.values().take(arity).skip(outer).copied().collect();
        let (constructor, mut names, mut lets) =
            (self.constructor(pattern, choices), function.locals.clone(), block.lets.clone());
        let value = self.core.as_static(constructor, fields).unwrap_or_else(|| {
            let to = names.push(function.name);
            lets.push(Let { to, function: constructor, args: fields.clone() });
            Operand::Local(to)
        });
        let body = Block { lets, ..Block::giving(value) };
        Some(self.core.add(Function::new(function.name, &function.params()[..outer], &names, body)))
    }

    fn is_data(&self, (func, held): (Func, Vec<Operand>)) -> bool {
        self.core[func].constructor_with(held.len()).is_some()
            || self.splits[func].is_some_and(|split| self.core[split].arity == held.len())
    }

    /// The function of `pattern` whose binders are spelled like `choices`.
    fn constructor(&mut self, pattern: Pattern, choices: Vec<Name>) -> Func {
        *self.made.entry((pattern, choices)).or_insert_with_key(|(_, choices)| {
            let [name, field] = ["constructor", "field"].map(|text| self.core.names.intern(text));
            let names: PrimaryMap<Local, _> = (0..pattern.fields).map(|_| field).chain(choices.clone()).collect();
            let params: Vec<_> = names.keys().collect();
            let mut fields: Vec<_> = names.keys().map(Operand::Local).collect();
            let head = fields.split_off(pattern.fields.into())[usize::from(pattern.choice)];
            self.core.add(Function::new(name, &params, &names, Block::tail(Call::Apply(head, fields))))
        })
    }
}

/// Makes the closures in `func` objects of the functions that have been split. Says whether there were any.
fn redirect(core: &mut Core, func: Func, splits: &SecondaryMap<Func, Option<Func>>) -> bool {
    let function = core.functions[func].clone();
    let split_of = |core: &Core, of: Func, held: usize| splits[of].filter(|_| held < core[of].arity);
    let mut is_affected = false;
    function.body.for_blocks(&mut |block| {
        is_affected |= block.lets.iter().any(|object| split_of(core, object.function, object.args.len()).is_some())
            || block.operands().filter_map(|it| core.static_closure(it)).any(|(of, _)| splits[of].is_some());
    });
    if !is_affected {
        return false;
    }
    let (mut names, mut body) = (function.locals.clone(), function.body.clone());
    body.for_blocks_mut(&mut |block| {
        for object in &mut block.lets {
            object.function = split_of(core, object.function, object.args.len()).unwrap_or(object.function);
        }
        let mut lets = Vec::new();
        for operand in block.operands_mut() {
            let Some((Some(split), args)) = core.static_closure(*operand).map(|(of, args)| (splits[of], args)) else {
                continue;
            };
            *operand = core.as_static(split, &args).unwrap_or_else(|| {
                let to = names.push(core[split].name);
                lets.push(Let { to, function: split, args });
                Operand::Local(to)
            });
        }
        block.lets.splice(..0, lets);
    });
    core[func] = Function::new(function.name, &function.params(), &names, body);
    true
}

/// The same for the fields of static closures. A recursive function stays as it is, since its value has no end.
fn redirect_fields(core: &mut Core, mut splits: SecondaryMap<Func, Option<Func>>) -> bool {
    let fields =
        core.statics.objects.values().flat_map(|it| if let Object::Closure(_, of) = it { &of[..] } else { &[] });
    if !fields.filter_map(|&field| core.function_of(field)).any(|func| splits[func].is_some()) {
        return false;
    }
    core.recursive_groups().iter().filter(|(_, group)| group.is_some()).for_each(|(func, _)| splits[func] = None);
    let objects = core.statics.objects.keys();
    let mut statics = StaticSplitter { core, splits, done: SecondaryMap::new() };
    let new: PrimaryMap<Static, Static> = objects.map(|object| statics.with_split_fields(object)).collect();
    let has_changed = new.iter().any(|(old, &new)| old != new);
    if has_changed {
        core.functions.keys().for_each(|func| core[func].body.rename(&|func| func, &|object| new[object]));
    }
    has_changed
}

struct StaticSplitter<'a> {
    core: &'a mut Core,
    splits: SecondaryMap<Func, Option<Func>>,
    done: SecondaryMap<Static, Option<Static>>,
}

impl StaticSplitter<'_> {
    fn with_split_fields(&mut self, object: Static) -> Static {
        let (Object::Closure(func, fields), None) = (self.core[object].clone(), self.done[object]) else {
            return self.done[object].unwrap_or(object);
        };
        let field = |field| {
            let field = self.split(field).unwrap_or(field);
            grow(|| self.with_split_fields(field))
        };
        let fields = fields.into_iter().map(field).collect();
        *self.done[object].insert(self.core.statics.intern(Object::Closure(func, fields)))
    }

    /// The constructor that `object` comes to, or a closure that returns it, if no thunk is needed for that.
    fn split(&mut self, object: Static) -> Option<Static> {
        let Object::Closure(func, fields) = self.core[object].clone() else { return None };
        let split = self.splits[func]?;
        let (function, mut values) = (self.core.functions[split].clone(), fields);
        if values.len() < function.arity {
            return Some(self.core.statics.intern(Object::Closure(split, values)));
        }
        let value = |values: &[Static], operand| match operand {
            Operand::Local(x) => values[x.index()],
            Operand::Static(object) => object,
        };
        for Let { function, args, .. } in &function.body.lets {
            (args.len() < self.core[*function].arity).then_some(())?;
            let fields = args.iter().map(|&arg| value(&values, arg)).collect();
            values.push(self.core.statics.intern(Object::Closure(*function, fields)));
        }
        Some(value(&values, function.body.returned()?))
    }
}
