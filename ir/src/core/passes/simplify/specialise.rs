//! Copies of functions for what is known of their arguments, after Peyton Jones, "Call-pattern specialisation for
//! Haskell programs". An *instance* takes the fields of a known object in place of the object.

use std::sync::Arc;

use cranelift_entity::EntityRef;
use rclc_calculus::{Name, grow};

use super::path::{Known, Path, Uses};
use super::{Simplifier, facts};
use crate::core::Function;
use crate::{Call, Func, Local, Object, Operand, Static};

/// How many instances may be under way inside one another.
const MAX_NESTING: usize = 12;
/// How deep a pattern looks into an argument.
const MAX_DEPTH: usize = 3;
const MAX_FUSED_DEPTH: usize = 8;
/// How many parameters an instance may grow to. More would not fit the registers.
const MAX_PARAMS: usize = 7;
/// The fields of the smallest cell.
const SMALL_CELL: usize = 3;

/// A node of the patterns for the arguments, which are listed in prefix order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    /// This parameter of the instance.
    Param(usize),
    Unused,
    Static(Static),
    /// An object with this many fields.
    Object(Func, usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    func: Func,
    /// Whether the instance is a copy of the function. Otherwise it only calls that.
    is_copy: bool,
    nodes: Vec<Node>,
}

#[derive(Clone, Default)]
struct Patterns {
    nodes: Vec<Node>,
    /// What the instance is to be given, and the names of its parameters.
    args: Vec<Operand>,
    names: Vec<Name>,
    /// The variables that the instance gets out of an object that others have too.
    shared: Vec<Local>,
}

impl Patterns {
    fn param(&mut self, name: Name) {
        self.nodes.push(Node::Param(self.names.len()));
        self.names.push(name);
    }

    fn pass(&mut self, arg: Operand, name: Name) {
        self.param(name);
        self.args.push(arg);
    }

    /// Like `pass`, but a static is written into the instance, and a variable is passed once.
    fn leaf(&mut self, arg: Operand, name: Name) {
        match (arg, self.args.iter().position(|&earlier| earlier == arg)) {
            (Operand::Static(object), _) => self.nodes.push(Node::Static(object)),
            (_, Some(index)) => self.nodes.push(Node::Param(index)),
            (_, None) => self.pass(arg, name),
        }
    }
}

fn is_unique(operand: Operand, uses: &Uses, path: &Path) -> bool {
    matches!(path.about(operand), Some(Known::Unbuilt(..))) && operand.local().and_then(|x| uses.get(&x)) == Some(&1)
}

impl Simplifier<'_> {
    fn may_specialise(&self, func: Func, path: &Path) -> bool {
        self.specialises && !path.is_unlikely && self.unfinished.len() < MAX_NESTING && !self.unfinished.contains(&func)
    }

    fn param_name(&self, func: Func, index: usize) -> Name {
        let function = &self.core[func];
        if index < function.arity { function.locals[Local::new(index)] } else { function.name }
    }

    /// A call or an object of `func`, as one of an instance: for the closures that `func` applies, without what it
    /// does not use, and with the arguments for a function that it returns.
    pub(super) fn specialised(
        &mut self,
        func: Func,
        args: &[Operand],
        is_call: bool,
        uses: &mut Uses,
        path: &Path,
    ) -> Option<(Func, Vec<Operand>)> {
        if !self.may_specialise(func, path) || self.core[func].constructs(args.len()) {
            return None;
        }
        let (facts, arity) = (self.facts[func], self.core[func].arity);
        let takes_more =
            args.len() > arity && args.len() <= MAX_PARAMS && facts.returns_function && !facts.returns_data;
        let (args, extra) = args.split_at(if takes_more { args.len() } else { args.len().min(arity) });
        let (mut patterns, mut is_worth_it) = (Patterns::default(), takes_more);
        for (index, arg) in args.iter().map(|&arg| path.resolve(arg)).enumerate() {
            let name = self.param_name(func, index);
            if facts.unused.has(index) {
                patterns.nodes.push(Node::Unused);
                is_worth_it = true;
                continue;
            }
            // An instance for what a loop changes would serve one turn, and then need another.
            if index >= arity || facts.is_loop_breaker && facts.varying.has(index) {
                patterns.pass(arg, name);
                continue;
            }
            if facts.applied.has(index) && self.closure(arg, path).is_some() {
                let mut wider = patterns.clone();
                self.add_closure(&mut wider, arg, name, MAX_DEPTH, false, uses, path);
                let most = if is_call || is_unique(arg, uses, path) { MAX_PARAMS } else { SMALL_CELL };
                if wider.args.len() + args.len() - index - 1 <= most.max(args.len()) {
                    (patterns, is_worth_it) = (wider, true);
                    continue;
                }
            }
            if facts.is_loop_breaker && arg.local().is_some() {
                patterns.pass(arg, name)
            } else {
                patterns.leaf(arg, name)
            }
        }
        (args.len()..arity).for_each(|index| patterns.param(self.param_name(func, index)));
        let instance = is_worth_it.then(|| self.instance(func, true, &patterns))??;
        patterns.shared.iter().for_each(|&x| *uses.entry(x).or_default() += 1);
        Some((instance, [&patterns.args, extra].concat()))
    }

    #[allow(clippy::too_many_arguments)]
    fn add_closure(
        &self,
        patterns: &mut Patterns,
        arg: Operand,
        name: Name,
        depth: usize,
        is_shared: bool,
        uses: &Uses,
        path: &Path,
    ) {
        let Some((func, fields)) = self.closure(arg, path).filter(|_| arg.local().is_some() && depth > 0) else {
            patterns.shared.extend(arg.local().filter(|_| is_shared));
            return patterns.leaf(arg, name);
        };
        patterns.nodes.push(Node::Object(func, fields.len()));
        let is_shared = is_shared || !is_unique(arg, uses, path);
        for (index, &field) in fields.iter().enumerate() {
            let depth = if self.facts[func].applied.has(index) { depth - 1 } else { 0 };
            self.add_closure(patterns, path.resolve(field), self.param_name(func, index), depth, is_shared, uses, path);
        }
    }

    /// One thunk in place of a thunk of `func` and the unbuilt objects that only it has.
    pub(super) fn fused(
        &mut self,
        func: Func,
        args: &[Operand],
        uses: &Uses,
        path: &Path,
    ) -> Option<(Func, Vec<Operand>)> {
        let has_own = args.iter().any(|&arg| is_unique(path.resolve(arg), uses, path));
        if !has_own || args.len() < self.core[func].arity || !self.may_specialise(func, path) {
            return None;
        }
        let fits = |depth| {
            let mut patterns = Patterns::default();
            self.add_fields(&mut patterns, func, args, depth, uses, path);
            (patterns.args.len() <= MAX_PARAMS).then_some(patterns)
        };
        let patterns = [MAX_FUSED_DEPTH, 1].into_iter().find_map(fits)?;
        Some((self.instance(func, false, &patterns)?, patterns.args))
    }

    fn add_fields(
        &self,
        patterns: &mut Patterns,
        of: Func,
        fields: &[Operand],
        depth: usize,
        uses: &Uses,
        path: &Path,
    ) {
        for (index, field) in fields.iter().map(|&field| path.resolve(field)).enumerate() {
            match path.about(field) {
                Some(Known::Unbuilt(func, inner)) if depth > 0 && is_unique(field, uses, path) => {
                    patterns.nodes.push(Node::Object(*func, inner.len()));
                    self.add_fields(patterns, *func, inner, depth - 1, uses, path);
                }
                _ => patterns.leaf(field, self.param_name(of, index)),
            }
        }
    }

    /// The instance of `func` for `patterns`, which is written now if it is new and there is fuel.
    fn instance(&mut self, func: Func, is_copy: bool, patterns: &Patterns) -> Option<Func> {
        let key = Key { func, is_copy, nodes: patterns.nodes.clone() };
        if let Some(&known) = self.instances.get(&key) {
            self.facts[known].is_loop_breaker |= self.unfinished.contains(&known);
            return Some(known);
        }
        match (is_copy, self.facts[func].entries) {
            (true, 1) => self.facts[func].entries = 2,
            // Such as `λh t d a b. b`, which is `λa b. b` once it has dropped three. Equal ones will merge.
            (true, _) if self.core[func].body.lets.is_empty() && self.core[func].body.returned().is_some() => {}
            (true, _) => self.fuel = self.fuel.checked_sub(self.facts[func].size + Function::OVERHEAD)?,
            (false, _) => self.fuel = self.fuel.checked_sub(Function::OVERHEAD + patterns.nodes.len())?,
        }
        let (name, instance) = (self.core[func].name, self.core.functions.next_key());
        self.core.add(Function::placeholder(instance, name, patterns.names.iter().copied().collect()));
        self.instances.insert(key, instance);
        self.facts[instance] = facts::Facts { entries: 2, size: 1, ..Default::default() };
        self.unfinished.push(instance);

        let params: Vec<_> = patterns.names.iter().map(|&name| self.names.push(name)).collect();
        let (mut path, mut nodes) = (Path::default(), patterns.nodes.iter().copied());
        let args = std::iter::from_fn(|| self.rebuild(&mut nodes, &params, &mut path)).collect();
        let function = self.function(name, &params, |this| match is_copy {
            true => this.enter(func, args, path),
            false => this.tail(Call::Direct(func, args), path),
        });
        self.core.functions[instance] = Arc::new(function);
        self.unfinished.pop();
        facts::measure(self.core, instance, &mut self.facts);
        if self.facts[instance].is_loop_breaker {
            self.facts[instance].varying = crate::ParamSet::of([true; 64]);
        }
        Some(instance)
    }

    /// The argument that the next pattern stands for, inside the instance.
    fn rebuild(
        &mut self,
        nodes: &mut impl Iterator<Item = Node>,
        params: &[Local],
        path: &mut Path,
    ) -> Option<Operand> {
        Some(match nodes.next()? {
            Node::Param(index) => Operand::Local(params[index]),
            Node::Static(object) => Operand::Static(object),
            // Any operand will do, since nothing mentions it.
            Node::Unused => Operand::Static(self.core.statics.intern(Object::Numeral(0))),
            Node::Object(func, count) => {
                let fields = (0..count).map(|_| self.rebuild(nodes, params, path)).collect::<Option<_>>()?;
                self.unbuilt(func, fields, self.core[func].name, path)
            }
        })
    }

    /// What stands for a static where it is needed as an object: a closure of an instance, if that is worth it.
    pub(super) fn constant(&mut self, operand: Operand) -> Operand {
        let (Operand::Static(object), Some((func, fields))) = (operand, self.core.static_closure(operand)) else {
            return operand;
        };
        if let Some(known) = self.constants[object] {
            return known;
        }
        let (uses, path) = (&mut Uses::default(), &mut Path::default());
        let fields: Vec<_> = fields.into_iter().map(|field| self.core.evaluated(field)).collect();
        let (func, fields) = self.specialised(func, &fields, false, uses, path).unwrap_or((func, fields));
        let fields: Vec<_> = fields.into_iter().map(|field| grow(|| self.build(field, uses, path))).collect();
        *self.constants[object].insert(self.core.as_static(func, &fields).unwrap_or(operand))
    }
}
