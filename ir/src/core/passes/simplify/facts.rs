//! What the simplifier knows of each function before it decides to copy it.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::core::{Block, Core};
use crate::{Call, Func, Local, Mention, Object, Operand, ParamSet, Static};

#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// How many likely places may enter it.
    pub entries: u32,
    /// Whether it closes a cycle of the call graph. To inline it would only unroll a loop.
    pub is_loop_breaker: bool,
    pub size: usize,
    /// How deep its case analyses nest, and the most arguments of one of its calls.
    pub depth: usize,
    pub width: usize,
    /// The parameters that do not occur.
    pub unused: ParamSet,
    /// The parameters that it applies or analyses, or hands to a function that does.
    pub applied: ParamSet,
    /// The parameters that a turn of its loop may give a new object.
    pub varying: ParamSet,
    /// Whether some path returns a function, and whether some path returns a constructor.
    pub returns_function: bool,
    pub returns_data: bool,
    /// Whether it only analyses values, and returns one that it has found. A default may hand them constants.
    pub is_selector: bool,
}

pub type Table = SecondaryMap<Func, Facts>;

pub fn survey(core: &Core) -> Table {
    let mut table = Table::new();
    core.functions.keys().for_each(|func| measure(core, func, &mut table));
    count_entries(core, &mut table);
    table
}

/// Brings up to date what depends only on the body of `func` and on its callees.
pub fn measure(core: &Core, func: Func, table: &mut Table) {
    let function = &core[func];
    let (mut used, mut applied) = ([false; 64], [false; 64]);
    let mark = |set: &mut [bool; 64], x: Local| set.get_mut(x.index()).into_iter().for_each(|is| *is = true);
    let mut facts =
        Facts { size: function.body.size(), depth: depth(&function.body), width: 0, is_selector: true, ..table[func] };
    function.body.for_blocks(&mut |block| {
        block.locals().for_each(|x| mark(&mut used, x));
        facts.is_selector &= block.lets.is_empty() && block.call().args().iter().all(|arg| arg.local().is_none());
        facts.width = facts.width.max(block.call().args().len());
    });
    function.body.for_likely_blocks(&mut |block| {
        for (callee, args) in block.applications().filter(|&(callee, args)| !core[callee].constructs(args.len())) {
            table[callee].applied.select(args).filter_map(|arg| arg.local()).for_each(|x| mark(&mut applied, x));
        }
        facts.is_selector &= block.call().value().is_some();
        let is_analysed = block.case().is_some_and(|case| !case.arms.is_empty());
        match block.call() {
            Call::Apply(Operand::Local(x), args) if is_analysed || !args.is_empty() => mark(&mut applied, *x),
            Call::Direct(callee, args) if block.case().is_none() && args.len() == core[*callee].arity => {
                facts.returns_function |= table[*callee].returns_function;
                facts.returns_data |= table[*callee].returns_data;
            }
            _ => {}
        }
        if let Some((callee, held)) = core.returned_closure(block) {
            let is_data = core[callee].constructor_with(held.len()).is_some_and(|is| is.choices + is.fields > 1);
            let is_data = is_data || core[callee].is_term(held.len());
            *if is_data { &mut facts.returns_data } else { &mut facts.returns_function } = true;
        }
    });
    facts.unused = ParamSet::of(used.iter().take(function.arity).map(|is_used| !is_used));
    facts.applied = ParamSet::of(applied.into_iter().take(function.arity));
    table[func] = facts;
}

fn depth(block: &Block) -> usize {
    block.case().map_or(0, |case| usize::from(!case.arms.is_empty()) + case.blocks().map(depth).max().unwrap_or(0))
}

/// A closure or a thunk may be entered at each use of its variable. A mention of a function that does not come
/// earlier closes a cycle.
fn count_entries(core: &Core, table: &mut Table) {
    // For each static, the last of the functions in it.
    let mut latest: SecondaryMap<Static, Option<Func>> = SecondaryMap::new();
    for (index, object) in &core.statics.objects {
        latest[index] = match object {
            Object::Closure(func, fields) => {
                fields.iter().filter_map(|&field| core.function_of(field)).for_each(|func| table[func].entries += 1);
                fields.iter().filter_map(|&field| latest[field]).chain([*func]).max()
            }
            _ => None,
        };
    }
    for (func, function) in &core.functions {
        let (is_likely, mut uses) = (func.index() < core.likely, vec![0; function.locals.len()]);
        function.body.for_likely_blocks(&mut |block| block.locals().for_each(|x| uses[x.index()] += 1));
        function.body.for_likely_blocks(&mut |block| {
            for mention in block.mentions() {
                let (entered, last) = match mention {
                    Mention::Call(callee) | Mention::Object(callee, _) => (Some(callee), Some(callee)),
                    Mention::Static(object) => (core.function_of(object), latest[object]),
                };
                entered.into_iter().for_each(|callee| table[callee].entries += u32::from(is_likely));
                last.filter(|&last| last >= func).into_iter().for_each(|last| table[last].is_loop_breaker = true);
            }
            for object in block.lets.iter().filter(|object| is_likely && uses[object.to.index()] > 1) {
                table[object.function].entries += 1;
            }
        });
    }
}

/// Finds [`Facts::varying`], and lets [`Facts::applied`] travel once more round each loop. Neither needs to be
/// exact: they only say which copies are worth making.
pub fn survey_loops(core: &Core, table: &mut Table) {
    let groups = core.recursive_groups();
    let recursive = || core.likely_functions().filter(|&func| groups[func].is_some());
    recursive().for_each(|func| measure(core, func, table));
    for func in (0..3).flat_map(|_| recursive().rev()) {
        let (arity, own) = (core[func].arity, table[func].varying);
        let varies = |arg: &Operand| arg.local().is_some_and(|x| x.index() >= arity || own.has(x.index()));
        core[func].body.for_likely_blocks(&mut |block| {
            let statics: Vec<_> = block.operands().filter_map(|operand| core.static_closure(operand)).collect();
            let statics = statics.iter().map(|(callee, fields)| (*callee, &fields[..]));
            for (callee, args) in block.applications().chain(statics) {
                if groups[callee] == groups[func] {
                    let before = table[callee].varying;
                    let varying = (0..core[callee].arity).map(|at| before.has(at) || args.get(at).is_none_or(varies));
                    table[callee].varying = ParamSet::of(varying);
                }
            }
        });
    }
}
