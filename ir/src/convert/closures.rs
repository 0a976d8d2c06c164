//! Closure conversion: a run of binders becomes a closed function, and so does an argument that has work to do.
//!
//! A definition that is no λ becomes a static thunk, unless it reaches itself: then its value could contain
//! itself, and counts cannot free a cycle. Such a definition is unrolled, as by Y.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rclc_calculus::{Def, Name, Node, Term, Var, grow};
use rustc_hash::FxHashMap;

use super::TooManyCaptures;
use super::unit::Unit;
use crate::core::{Block, Core, Exit, Function, Let};
use crate::{Call, Func, Local, MAX_ARITY, Object, Operand, Query};

/// Bounds on one function, which keep the time of all that follows linear: its binders, its objects or
/// instructions, and the arguments of one call.
pub const MAX_BINDERS: usize = 16;
pub const MAX_STEPS: usize = 128;
pub const MAX_ARGS: usize = 32;

/// Of a chain `f (g (h …))` that is longer than this, so many thunks are built at once and share their code.
const CHAIN: usize = 64;

type Converted<T> = Result<T, TooManyCaptures>;

/// Counts what functions capture, which must stay in proportion to their number.
#[derive(Default)]
pub struct Captures {
    functions: usize,
    variables: usize,
}

impl Captures {
    const MEAN: usize = 20;
    const SPARE: usize = 5_000;

    pub fn count(&mut self, captured: usize, binders: usize) -> Converted<()> {
        (self.functions, self.variables) = (self.functions + 1, self.variables + captured);
        let fits = captured + binders <= MAX_ARITY && self.variables <= Self::MEAN * self.functions + Self::SPARE;
        if fits { Ok(()) } else { Err(TooManyCaptures) }
    }
}

pub fn convert(unit: &Unit) -> Converted<Core> {
    let mut core = Core { names: unit.terms.names.clone(), is_arithmetic: unit.is_arithmetic, ..Core::default() };
    let temporary = core.names.intern("t");
    let mut converter = Converter {
        unit,
        core,
        globals: SecondaryMap::new(),
        places: SecondaryMap::new(),
        frames: Vec::new(),
        appliers: FxHashMap::default(),
        captures: Captures::default(),
        name: temporary,
        temporary,
        itself: None,
    };
    converter.declare();
    unit.globals.keys().try_for_each(|def| converter.define(def))?;
    let queries = unit.queries.iter().map(|&(left, right)| Query { left: func(left), right: right.map(func) });
    Ok(Core { queries: queries.collect(), ..converter.core })
}

/// The globals are the first functions.
fn func(def: Def) -> Func {
    Func::new(def.index())
}

#[derive(Clone, Copy, Default)]
struct Global {
    arity: usize,
    /// Whether it is a static thunk.
    is_kept: bool,
    /// Whether it is no λ and names itself. Its uses of itself then share the next unrolling.
    is_self_naming: bool,
}

/// What a variable of a function stands for, in the functions that capture it.
#[derive(Clone, Copy)]
enum Place {
    Static(Operand),
    /// A variable of the function with this many around it.
    Local(usize, Local),
}

/// A function under construction.
#[derive(Default)]
struct Frame {
    locals: PrimaryMap<Local, Name>,
    /// What it takes from functions further out, and its own variable for that.
    captures: Vec<((usize, Local), Local)>,
    lets: Vec<Let>,
}

struct Converter<'a> {
    unit: &'a Unit,
    core: Core,
    globals: SecondaryMap<Def, Global>,
    places: SecondaryMap<Var, Option<Place>>,
    frames: Vec<Frame>,
    /// The function `f x₁ … xₙ` for each `n`.
    appliers: FxHashMap<usize, Func>,
    captures: Captures,
    /// The name of the global being converted.
    name: Name,
    temporary: Name,
    /// The global being converted and its next unrolling, if it names itself.
    itself: Option<(Def, Place)>,
}

impl Converter<'_> {
    fn declare(&mut self) {
        let unit = self.unit;
        for (def, global) in &unit.globals {
            let under = |&term: &Term| if let Node::Abs(_, body) = unit.terms[term] { Some(body) } else { None };
            self.globals[def].arity = std::iter::successors(under(&global.body), under).take(MAX_BINDERS).count();
            self.core.add(Function::placeholder(func(def), global.name, PrimaryMap::new()));
        }
        unit.roots().for_each(|root| self.globals[root].arity = 0);
        for component in unit.graph().components() {
            for def in component.nodes.iter().map(|&node| Def::new(node)) {
                let is_thunk = self.globals[def].arity == 0;
                let is_self_naming =
                    is_thunk && component.cyclic && component.nodes.len() == 1 && !self.is_idle(unit.globals[def].body);
                self.globals[def].is_self_naming = is_self_naming;
                self.globals[def].is_kept =
                    is_thunk && unit.globals[def].shared && (!component.cyclic || is_self_naming);
            }
        }
    }

    /// Whether `term` is like `cons 1 ones`: it has no work to share, and its unrolled cells would only pile up.
    fn is_idle(&self, term: Term) -> bool {
        let (head, args) = self.spine(term);
        let lacks_arguments = matches!(self.unit.terms[head], Node::Def(def) if args.len() < self.globals[def].arity);
        lacks_arguments && args.iter().all(|&arg| self.is_atom(arg))
    }

    fn define(&mut self, def: Def) -> Converted<()> {
        let (global, body) = (self.globals[def], self.unit.globals[def].body);
        (self.name, self.itself) = (self.unit.globals[def].name, None);
        self.frames.push(Frame::default());
        if global.is_self_naming {
            let next = self.allocate(func(def), 0, Vec::new());
            self.itself = Some((def, self.place(next)));
        }
        self.core[func(def)] = self.finish(global.arity, body, Vec::new())?.0;
        self.core[func(def)].operation = self.unit.globals[def].operation;
        Ok(())
    }

    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("code is converted inside a function")
    }

    fn place(&self, operand: Operand) -> Place {
        operand.local().map_or(Place::Static(operand), |x| Place::Local(self.frames.len() - 1, x))
    }

    /// What holds `place` in the current function, which captures it if it must.
    fn fetch(&mut self, place: Place) -> Operand {
        let (depth, x) = match place {
            Place::Static(operand) => return operand,
            Place::Local(depth, x) if depth + 1 == self.frames.len() => return Operand::Local(x),
            Place::Local(depth, x) => (depth, x),
        };
        let name = self.frames[depth].locals[x];
        let frame = self.frame();
        let known = frame.captures.iter().take(2 * MAX_ARITY).find(|(from, _)| *from == (depth, x));
        Operand::Local(known.map(|&(_, local)| local).unwrap_or_else(|| {
            let local = frame.locals.push(name);
            frame.captures.push(((depth, x), local));
            local
        }))
    }

    /// A new function for `term` applied to `args`, with up to `binders` of its binders as parameters. Gives what
    /// it captures too.
    fn function(&mut self, binders: usize, term: Term, args: Vec<Term>) -> Converted<(Func, Vec<Operand>)> {
        self.frames.push(Frame::default());
        let (function, captured) = self.finish(binders, term, args)?;
        Ok((self.core.add(function), captured))
    }

    fn finish(&mut self, most: usize, mut term: Term, args: Vec<Term>) -> Converted<(Function, Vec<Operand>)> {
        let mut binders = Vec::new();
        while let (Node::Abs(x, body), true) = (self.unit.terms[term], binders.len() < most) {
            let name = self.unit.terms.name(x);
            let local = self.frame().locals.push(name);
            self.places[x] = Some(self.place(Operand::Local(local)));
            binders.push(local);
            term = body;
        }
        let call = grow(|| self.tail(term, args))?;
        let Frame { locals, captures, lets } = self.frames.pop().expect("a function is under construction");
        self.captures.count(captures.len(), binders.len())?;
        let params: Vec<_> = captures.iter().map(|&(_, local)| local).chain(binders).collect();
        let function = Function::new(self.name, &params, &locals, Block { lets, exit: Exit::Tail(call) });
        Ok((function, captures.into_iter().map(|((depth, x), _)| self.fetch(Place::Local(depth, x))).collect()))
    }

    /// Converts the rest of a function. `args` has the last argument first.
    fn tail(&mut self, mut term: Term, mut args: Vec<Term>) -> Converted<Call> {
        loop {
            if self.frame().lets.len() >= MAX_STEPS {
                return self.function(0, term, args).map(|(rest, captured)| Call::Direct(rest, captured));
            }
            term = match self.unit.terms[term] {
                Node::App(function, argument) if args.len() < MAX_ARGS => {
                    args.push(argument);
                    function
                }
                Node::Abs(x, body) if let Some(value) = args.pop() => {
                    self.bind(x, value)?;
                    body
                }
                _ => break,
            };
        }
        let Some((function, arity)) = self.known_function(term) else {
            return Ok(Call::Apply(self.operand(term)?, self.operands(args.into_iter().rev())?));
        };
        let args = self.operands(args.into_iter().rev())?;
        if args.len() >= arity {
            return Ok(Call::Direct(function, args));
        }
        Ok(Call::Apply(self.allocate(function, arity, args), Vec::new()))
    }

    fn bind(&mut self, x: Var, value: Term) -> Converted<()> {
        let (operand, name) = (self.operand(value)?, self.unit.terms.name(x));
        if let Some(local) = operand.local().filter(|_| !self.is_atom(value)) {
            self.frame().locals[local] = name;
        }
        self.places[x] = Some(self.place(operand));
        Ok(())
    }

    fn known_function(&self, term: Term) -> Option<(Func, usize)> {
        let Node::Def(def) = self.unit.terms[term] else { return None };
        let Global { arity, is_kept, is_self_naming } = self.globals[def];
        (!is_kept && !is_self_naming).then_some((func(def), arity))
    }

    /// A closure or a thunk. A closure of statics is static itself.
    fn allocate(&mut self, function: Func, arity: usize, args: Vec<Operand>) -> Operand {
        if let Some(fields) = Operand::statics(&args).filter(|fields| fields.len() < arity) {
            return self.constant(Object::Closure(function, fields));
        }
        let name = self.temporary;
        let frame = self.frame();
        let to = frame.locals.push(name);
        frame.lets.push(Let { to, function, args });
        Operand::Local(to)
    }

    fn constant(&mut self, object: Object) -> Operand {
        Operand::Static(self.core.statics.intern(object))
    }

    fn operands(&mut self, terms: impl IntoIterator<Item = Term>) -> Converted<Vec<Operand>> {
        terms.into_iter().map(|term| self.operand(term)).collect()
    }

    /// Converts a term that is not to be evaluated now.
    fn operand(&mut self, term: Term) -> Converted<Operand> {
        match self.unit.terms[term] {
            Node::Var(x) if let Some(place) = self.places[x] => Ok(self.fetch(place)),
            Node::Var(x) => Ok(self.constant(Object::Free(self.unit.terms.name(x)))),
            Node::Numeral(numeral) => Ok(self.constant(Object::Numeral(numeral.value()))),
            Node::Def(def) => Ok(self.global(def)),
            _ => self.call_on_atoms(term).or_else(|| self.chain(term)).unwrap_or_else(|| self.object(term)),
        }
    }

    /// A closure or a thunk of a new function.
    fn object(&mut self, term: Term) -> Converted<Operand> {
        let (function, captured) = self.function(MAX_BINDERS, term, Vec::new())?;
        Ok(self.allocate(function, self.core[function].arity, captured))
    }

    fn global(&mut self, def: Def) -> Operand {
        match self.itself {
            Some((own, next)) if own == def => self.fetch(next),
            _ if self.globals[def].is_kept => self.constant(Object::Thunk(func(def))),
            _ => self.allocate(func(def), self.globals[def].arity, Vec::new()),
        }
    }

    /// The object for a global function with atoms for some or all of its arguments, which needs no code of its own.
    fn call_on_atoms(&mut self, term: Term) -> Option<Converted<Operand>> {
        let (head, args) = self.spine(term);
        let (function, arity) = self.known_function(head)?;
        let is_plain = args.len() <= arity && args.iter().all(|&arg| self.is_atom(arg));
        is_plain.then(|| self.operands(args).map(|args| self.allocate(function, arity, args)))
    }

    /// The thunks for the first [`CHAIN`] links of a chain, if `term` starts one. A link applies a variable to at
    /// most one more atom, and then to the next link.
    fn chain(&mut self, mut term: Term) -> Option<Converted<Operand>> {
        let mut links = Vec::new();
        while links.len() < CHAIN {
            let Node::App(function, next) = self.unit.terms[term] else { return None };
            let (head, atom) = match self.unit.terms[function] {
                Node::App(head, atom) if self.is_atom(atom) => (head, Some(atom)),
                _ => (function, None),
            };
            links.push(matches!(self.unit.terms[head], Node::Var(_)).then_some((head, atom))?);
            term = next;
        }
        let build = |converter: &mut Self| {
            links.into_iter().try_rfold(converter.object(term)?, |inner, (head, atom)| {
                let mut args = converter.operands(std::iter::once(head).chain(atom))?;
                args.push(inner);
                let applier = converter.applier(args.len());
                Ok(converter.allocate(applier, args.len(), args))
            })
        };
        (self.frame().lets.len() < CHAIN).then(|| build(self))
    }

    /// The function that applies the first of its parameters to the others.
    fn applier(&mut self, arity: usize) -> Func {
        *self.appliers.entry(arity).or_insert_with(|| {
            let names: PrimaryMap<Local, Name> = (0..arity).map(|_| self.temporary).collect();
            let params: Vec<_> = names.keys().collect();
            let call =
                Call::Apply(Operand::Local(params[0]), params[1..].iter().copied().map(Operand::Local).collect());
            let name = self.core.names.intern("apply");
            self.core.add(Function::new(name, &params, &names, Block::tail(call)))
        })
    }

    fn is_atom(&self, term: Term) -> bool {
        matches!(self.unit.terms[term], Node::Var(_) | Node::Def(_) | Node::Numeral(_))
    }

    /// The head of an application, and its last arguments in order: as many as a function can take.
    fn spine(&self, mut term: Term) -> (Term, Vec<Term>) {
        let mut args = Vec::new();
        while let (Node::App(function, argument), true) = (self.unit.terms[term], args.len() < MAX_BINDERS) {
            args.insert(0, argument);
            term = function;
        }
        (term, args)
    }
}
