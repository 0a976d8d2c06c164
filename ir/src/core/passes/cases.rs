//! Turns case analysis on Scott-encoded data into `case`.
//!
//! `x A B` becomes a `case` of `x` whose arms apply `A` or `B` to the fields, and the simplifier then inlines them.
//! Where [`flow`](super::flow) shows that only constructors come, those are the arms and there is no default.
//! Elsewhere [`arms`] guesses, and the default makes the call as it was.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::{EntityRef, PrimaryMap};
use rclc_calculus::Name;

use super::arms::{self, Branch};
use super::flow::{Flow, Reaching};
use crate::convert::MAX_BINDERS;
use crate::core::{Arm, Block, Case, Core, Exit, Function};
use crate::passes::Budget;
use crate::{Call, Func, Local, Mention, Object, Operand, Pattern};

const MAX_ARMS: usize = 12;
/// A constructor with less than this share of the uses of all is probably an accident.
const RARE: u32 = 200;

pub fn run(core: &mut Core, budget: &mut Budget) -> bool {
    let flow = budget.flow_steps.and_then(|steps| Flow::new(core, steps));
    budget.flow_steps = budget.flow_steps.filter(|_| flow.is_some());
    budget.awaits_analysis = false;
    let (common, fuel) = (common_constructors(core), &mut budget.guesses);
    let mut outlined = Vec::new();
    let rewrite = |func: Func| {
        let function = &core[func];
        function.constructor().is_none().then_some(())?;
        let mut names = function.locals.clone();
        let (flow, common, outlined) = (flow.as_ref(), &common, &mut outlined);
        let mut finder =
            Finder { core, flow, common, name: function.name, names: &mut names, analysed: Vec::new(), fuel, outlined };
        let body = finder.block(&function.body)?;
        Some((func, Function::new(function.name, &function.params(), &names, body)))
    };
    let rewritten: Vec<_> = core.likely_functions().filter_map(rewrite).collect();
    drop(flow);
    let has_changed = !rewritten.is_empty();
    outlined.into_iter().for_each(|function| _ = core.add(function));
    rewritten.into_iter().for_each(|(func, function)| core.functions[func] = function.into());
    has_changed
}

fn common_constructors(core: &Core) -> BTreeSet<Pattern> {
    // The input of a stream is made of these, whether or not the program has any.
    let mut uses = BTreeMap::from([Pattern::PAIR, Pattern::FIRST, Pattern::SECOND].map(|pattern| (pattern, RARE)));
    core.for_mentions(&mut |mention| {
        let func = match mention {
            Mention::Static(object) => core.function_of(object),
            Mention::Call(func) | Mention::Object(func, _) => Some(func),
        };
        func.and_then(|func| core[func].constructor()).into_iter().for_each(|is| *uses.entry(is).or_default() += 1);
    });
    let least = (uses.values().sum::<u32>() / RARE - 3).min(RARE);
    uses.into_iter().filter(|&(_, count)| count >= least).map(|(pattern, _)| pattern).collect()
}

struct Finder<'a> {
    core: &'a Core,
    flow: Option<&'a Flow<'a>>,
    common: &'a BTreeSet<Pattern>,
    /// Those of the function and of its variables.
    name: Name,
    names: &'a mut PrimaryMap<Local, Name>,
    /// The values that an arm around this point has matched.
    analysed: Vec<Local>,
    fuel: &'a mut usize,
    /// The functions that are to follow those of `core`.
    outlined: &'a mut Vec<Function>,
}

impl Finder<'_> {
    /// The block with more `case`, or fewer arms, if there is a change to make.
    fn block(&mut self, block: &Block) -> Option<Block> {
        let case = match block.case() {
            Some(case) => self.narrowed(block, case)?,
            None => self.introduced(block)?,
        };
        Some(Block { lets: block.lets.clone(), exit: Exit::Case(case.into()) })
    }

    fn narrowed(&mut self, block: &Block, case: &Case) -> Option<Case> {
        let (mut new, outer) = (case.clone(), self.analysed.len());
        self.analysed.extend((!case.arms.is_empty()).then_some(case.to));
        let blocks = new.arms.iter_mut().map(|arm| &mut arm.body).chain(&mut new.default);
        for (slot, inner) in blocks.zip(case.likely_blocks()) {
            self.block(inner).into_iter().for_each(|block| *slot = block);
        }
        self.analysed.truncate(outer);
        if let Some(Reaching { constructors, others: false, .. }) = self.flow.and_then(|flow| flow.scrutinee(block))
            && case.arms.iter().any(|arm| constructors.contains(&arm.pattern))
        {
            new.arms.retain(|arm| constructors.contains(&arm.pattern));
            new.default = new.default.filter(|_| new.arms.len() < constructors.len());
        }
        self.nested(block, &new).or((new != *case).then_some(new))
    }

    /// Case of case, where what `block` evaluates is an analysis itself. That of a tuple takes `outer` into its one
    /// arm. Any other becomes a function, so that `outer` is not repeated.
    fn nested(&mut self, block: &Block, outer: &Case) -> Option<Case> {
        let mut inner = self.introduced(block)?;
        if let ([arm], None) = (&mut inner.arms[..], &inner.default) {
            arm.body.exit = Exit::Case(Case { on: arm.body.call().clone(), ..outer.clone() }.into());
            return Some(inner);
        }
        let params: BTreeSet<_> = block.call().operands().filter_map(Operand::local).collect();
        let (params, func) = (Vec::from_iter(params), Func::new(self.core.functions.len() + self.outlined.len()));
        (params.len() <= MAX_BINDERS).then_some(())?;
        let body = Block { lets: Vec::new(), exit: Exit::Case(inner.into()) };
        self.outlined.push(Function::new(self.name, &params, self.names, body));
        Some(Case { on: Call::Direct(func, params.into_iter().map(Operand::Local).collect()), ..outer.clone() })
    }

    fn introduced(&mut self, block: &Block) -> Option<Case> {
        let (own, may_match) = match *block.call() {
            Call::Direct(func, _) => (self.core[func].arity, true),
            Call::Apply(Operand::Local(x), _) => {
                (0, !self.analysed.contains(&x) && self.core.closure_in(block, Operand::Local(x)).is_none())
            }
            Call::Apply(Operand::Static(object), _) => (0, matches!(self.core[object], Object::Thunk(_))),
        };
        let extra = &block.call().args()[own..];
        let found = |given| Some((given, self.arms(block, given, &extra[given..])?));
        let (given, (mut patterns, is_complete)) = (usize::from(!may_match)..extra.len()).find_map(found)?;
        if !is_complete {
            *self.fuel = self.fuel.checked_sub(patterns.len())?;
        }
        // Arms with fields are tested first, since that is where loops go on.
        patterns.sort_by_key(|pattern| pattern.fields == 0);
        let (mut on, rest) = (block.call().clone(), &extra[given..]);
        let (Call::Direct(_, args) | Call::Apply(_, args)) = &mut on;
        args.truncate(own + given);
        let name = match on {
            Call::Apply(Operand::Local(x), _) => self.names[x],
            Call::Direct(func, _) => self.core[func].name,
            Call::Apply(..) => self.names.values().next().copied().unwrap_or(self.core[self.core.queries[0].left].name),
        };
        let to = self.names.push(name);
        let arms = patterns.into_iter().map(|pattern| self.arm(block, pattern, rest, name)).collect();
        let default = (!is_complete).then(|| Block::tail(Call::Apply(Operand::Local(to), rest.to_vec())));
        Some(Case { on, to, arms, default })
    }

    /// The constructors to test for before the arguments `rest`, and whether nothing else can come.
    fn arms(&self, block: &Block, given: usize, rest: &[Operand]) -> Option<(Vec<Pattern>, bool)> {
        let branches = || rest.iter().map(|&arg| self.branch(block, arg)).collect::<Vec<_>>();
        if let Some(answers) = self.answers(block).filter(|_| given == 0) {
            return answers.iter().all(|it| usize::from(it.choices) <= rest.len()).then_some((answers, true));
        }
        let guess = match self.flow {
            None if given == 0 => arms::guess(self.common, &branches()),
            None => return None,
            Some(flow) => {
                let Reaching { constructors, others, foreign, input } = flow.at(block, given)?;
                let all_fit = constructors.iter().all(|pattern| usize::from(pattern.choices) <= rest.len());
                if !others && all_fit && (1..=MAX_ARMS).contains(&constructors.len()) {
                    return Some((constructors.into_iter().collect(), true));
                }
                // A variable of read-back is no constructor, so it takes a λ for a branch to suspect a stream.
                let branches = branches();
                let is_stream =
                    input || foreign && given == 0 && matches!(branches[0], Branch::Function { binders: 2.., .. });
                let mut guess =
                    arms::guess(&if is_stream { &constructors | self.common } else { constructors.clone() }, &branches);
                // An application that may only select an argument is worth a test, for `speculate` to use.
                // Where constructors of other types come too, the analysis has lost track.
                let selects = |it: &Pattern| it.fields == 0 && usize::from(it.choices) == rest.len();
                let is_plain = block.lets.is_empty() && given == 0 && rest.len() > 1;
                if guess.is_empty() && is_plain && constructors.iter().all(selects) {
                    guess.extend(constructors);
                }
                guess
            }
        };
        (!guess.is_empty()).then_some((guess, false))
    }

    /// The constructors among which a test of arithmetic chooses, if `block` calls one. That takes no analysis.
    fn answers(&self, block: &Block) -> Option<Vec<Pattern>> {
        let Call::Direct(test, args) = block.call() else { return None };
        let pattern = |&choice| {
            let (func, fields) = self.core.static_closure(choice)?;
            self.core[func].constructor_with(fields.len())
        };
        let choices = self.core[*test].is_test().then(|| &args[2..self.core[*test].arity])?;
        choices.iter().map(pattern).collect::<Option<BTreeSet<_>>>().map(Vec::from_iter)
    }

    fn branch(&self, block: &Block, arg: Operand) -> Branch {
        let Some((func, held)) = self.core.closure_in(block, arg) else {
            let is_unknown = arg.local().is_some_and(|x| block.lets.iter().all(|object| object.to != x));
            return if is_unknown { Branch::Unknown } else { Branch::Value };
        };
        let (function, missing) = (&self.core[func], self.core[func].arity - held.len());
        if let Some(pattern) = function.constructor_from(held.len()) {
            return match (usize::from(pattern.fields) - held.len(), pattern.choices.into()) {
                (0, _) => Branch::Constructor(missing),
                (binders, further) => Branch::Function { binders, further },
            };
        }
        let returned = self.core.returned_closure(&function.body);
        let returned = returned.and_then(|(func, held)| self.core[func].constructor_with(held.len()));
        Branch::Function { binders: missing, further: returned.map_or(0, |pattern| pattern.choices.into()) }
    }

    /// The fields take the names that the branch gives them, or else `name`.
    fn arm(&mut self, block: &Block, pattern: Pattern, args: &[Operand], name: Name) -> Arm {
        let (branch, rest) = (args[usize::from(pattern.choice)], &args[pattern.choices.into()..]);
        let closure = self.core.closure_in(block, branch).map(|(func, held)| (&self.core[func], held.len()));
        let name_of = |index| {
            let param = closure.filter(|(function, held)| held + index < function.arity);
            param.map_or(name, |(function, held)| function.locals[Local::new(held + index)])
        };
        let fields: Vec<_> = (0..pattern.fields.into()).map(|index| self.names.push(name_of(index))).collect();
        let args = fields.iter().copied().map(Operand::Local).chain(rest.iter().copied()).collect();
        Arm { pattern, fields, body: Block::tail(Call::Apply(branch, args)) }
    }
}
