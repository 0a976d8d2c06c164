//! From well-formed λ®-terms to the IR: a duplication is a `copy`, and an erasure a `drop`.
//!
//! A run of binders becomes a function, and so does an argument that has work to do. Since a variable of a
//! λ®-term occurs exactly once, what a function captures is simply what it turns out to use.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rclc_calculus::{Def, Name, Node, Term, Var, grow};
use rustc_hash::FxHashMap;

use crate::unit::{MAX_BINDERS, Unit};
use crate::{Block, Call, Exit, Func, Function, Instr, Local, MAX_ARITY, Module, Object, Operand, Query, Static};

/// Bounds on one function, which keep the back end's time linear: its instructions, the arguments of one call,
/// and the depth of the closures that it builds without a thunk.
const MAX_INSTRS: usize = 128;
const MAX_ARGS: usize = 32;
const MAX_EAGER_DEPTH: usize = 6;

/// How many variables the functions may capture: each on average, and besides that all together.
const MEAN_CAPTURES: usize = 20;
const SPARE_CAPTURES: usize = 5_000;

/// Closures would hold too many variables.
pub struct Crowded;

type Lowered<T> = Result<T, Crowded>;

/// `bodies` has the λ®-term of each global that the queries reach, callees first.
pub fn lower(unit: &Unit, bodies: &[(Def, Term)]) -> Lowered<Module> {
    let mut lowering = Lowering {
        unit,
        module: Module { names: unit.terms.names.clone(), ..Module::default() },
        globals: SecondaryMap::new(),
        places: SecondaryMap::new(),
        statics: FxHashMap::default(),
        constant: FxHashMap::default(),
        frames: Vec::new(),
        postponed: Vec::new(),
        name: Name::new(0),
        temporary: Name::new(0),
        captures: 0,
    };
    lowering.temporary = lowering.module.names.intern("t");
    let mut is_root = SecondaryMap::new();
    unit.roots().for_each(|root| is_root[root] = true);
    for &(def, body) in bodies {
        lowering.declare(def, body, is_root[def]);
    }
    for &(def, body) in bodies {
        lowering.define(def, body)?;
        while let Some((function, name, term)) = lowering.postponed.pop() {
            lowering.name = name;
            lowering.function(function, MAX_BINDERS, term, Vec::new())?;
        }
    }
    let function = |def: Def| match lowering.globals[def] {
        Global::Function(function, _) => function,
        _ => unreachable!("a query is declared as a function"),
    };
    let queries = unit.queries.iter().map(|&(left, right)| Query { left: function(left), right: right.map(function) });
    Ok(Module { queries: queries.collect(), ..lowering.module })
}

#[derive(Clone, Copy, Default)]
enum Global {
    #[default]
    Undeclared,
    /// With its arity.
    Function(Func, usize),
    SharedThunk(Func),
    /// A value that is built from statics when it is first mentioned.
    Constant(Term),
    Static(Static),
}

/// A function under construction.
#[derive(Default)]
struct Frame {
    locals: PrimaryMap<Local, Name>,
    captures: Vec<(Var, Local)>,
    binders: Vec<Local>,
    instrs: Vec<Instr>,
}

struct Lowering<'a> {
    unit: &'a Unit,
    module: Module,
    globals: SecondaryMap<Def, Global>,
    /// For each bound variable: the number of frames where it was bound, and what holds it there.
    places: SecondaryMap<Var, Option<(u32, Operand)>>,
    statics: FxHashMap<Object, Static>,
    /// Remembers `is_constant` for applications.
    constant: FxHashMap<Term, bool>,
    frames: Vec<Frame>,
    /// The functions inside constants. One may mention its own constant, which must exist by then.
    postponed: Vec<(Func, Name, Term)>,
    /// The name of the global being lowered.
    name: Name,
    temporary: Name,
    /// How many variables all functions capture.
    captures: usize,
}

impl Lowering<'_> {
    fn declare(&mut self, def: Def, body: Term, is_root: bool) {
        let global = self.unit.globals[def];
        let arity = if is_root { 0 } else { self.unit.arity(global.body) };
        self.name = global.name;
        self.globals[def] = match arity {
            0 if !is_root && self.is_constant(body) => Global::Constant(body),
            0 if !is_root && global.shared => Global::SharedThunk(self.reserve()),
            _ => Global::Function(self.reserve(), arity),
        };
    }

    fn define(&mut self, def: Def, body: Term) -> Lowered<()> {
        self.name = self.unit.globals[def].name;
        match self.globals[def] {
            Global::Function(function, arity) => self.function(function, arity, body, Vec::new()).map(drop),
            Global::SharedThunk(function) => self.function(function, 0, body, Vec::new()).map(drop),
            _ => Ok(()),
        }
    }

    /// A function whose code is still to come.
    fn reserve(&mut self) -> Func {
        let function = self.module.functions.next_key();
        let body = Block { instrs: Vec::new(), exit: Exit::Tail(Call::Direct(function, Vec::new())) };
        self.module.functions.push(Function::new(self.name, Vec::new(), PrimaryMap::new(), body))
    }

    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("code is lowered inside a function")
    }

    fn place(&mut self, x: Var, operand: Operand) {
        self.places[x] = Some((self.frames.len() as u32, operand));
    }

    fn local(&mut self, x: Var) -> Local {
        let name = self.unit.terms.name(x);
        let local = self.frame().locals.push(name);
        self.place(x, Operand::Local(local));
        local
    }

    fn object(&mut self, object: Object) -> Operand {
        let statics = &mut self.module.statics;
        Operand::Static(*self.statics.entry(object).or_insert_with_key(|object| statics.push(object.clone())))
    }

    /// Consumes `x`.
    fn variable(&mut self, x: Var) -> Operand {
        let name = self.unit.terms.name(x);
        match self.places[x] {
            None => self.object(Object::Free(name)),
            Some((depth, Operand::Local(_))) if (depth as usize) < self.frames.len() => {
                let frame = self.frame();
                let local = frame.locals.push(name);
                frame.captures.push((x, local));
                Operand::Local(local)
            }
            Some((_, operand)) => operand,
        }
    }

    /// Lowers the erasure or the duplication at the top of `term`, if there is one, and gives what is under it.
    fn resource(&mut self, term: Term) -> Option<Term> {
        let (instr, body) = match self.unit.terms[term] {
            Node::Era(x, body) => (Instr::Drop(self.variable(x)), body),
            Node::Dup(x, first, second, body) => {
                let from = self.variable(x);
                (Instr::Copy { to: [self.local(first), self.local(second)], from }, body)
            }
            _ => return None,
        };
        self.frame().instrs.push(instr);
        Some(body)
    }

    /// Defines `function` as `term` applied to `args`, with up to `binders` of its binders as parameters. Gives
    /// what it captures.
    fn function(&mut self, function: Func, binders: usize, mut term: Term, args: Vec<Term>) -> Lowered<Vec<Operand>> {
        self.frames.push(Frame::default());
        while self.frame().binders.len() < binders && self.frame().instrs.len() < MAX_INSTRS {
            term = match self.unit.terms[term] {
                Node::Abs(x, body) => {
                    let local = self.local(x);
                    self.frame().binders.push(local);
                    body
                }
                _ if let Some(body) = self.resource(term) => body,
                _ => break,
            };
        }
        let call = grow(|| self.tail(term, args))?;
        let Frame { locals, captures, binders, instrs } = self.frames.pop().expect("pushed above");
        let params: Vec<_> = captures.iter().map(|&(_, local)| local).chain(binders).collect();
        self.captures += captures.len();
        if params.len() > MAX_ARITY || self.captures > MEAN_CAPTURES * self.module.functions.len() + SPARE_CAPTURES {
            return Err(Crowded);
        }
        let body = Block { instrs, exit: Exit::Tail(call) };
        self.module.functions[function] = Function::new(self.name, params, locals, body);
        Ok(captures.into_iter().map(|(x, _)| self.variable(x)).collect())
    }

    /// Lowers the rest of a function. `args` has the last argument first.
    fn tail(&mut self, mut term: Term, mut args: Vec<Term>) -> Lowered<Call> {
        loop {
            if self.frame().instrs.len() >= MAX_INSTRS {
                let rest = self.reserve();
                return Ok(Call::Direct(rest, self.function(rest, 0, term, args)?));
            }
            term = match self.unit.terms[term] {
                _ if let Some(body) = self.resource(term) => body,
                Node::App(function, argument) if args.len() < MAX_ARGS => {
                    args.push(argument);
                    function
                }
                Node::Abs(x, body) if let Some(value) = args.pop() => self.bind(x, value, body)?,
                Node::Sub(body, value, x) => self.bind(x, value, body)?,
                _ => break,
            };
        }
        let Some((function, arity)) = self.known_function(term) else {
            return Ok(Call::Apply(self.operand(term, 0)?, self.arguments(args, 0)?));
        };
        let args = self.arguments(args, 0)?;
        if args.len() >= arity {
            return Ok(Call::Direct(function, args));
        }
        Ok(Call::Apply(self.allocate(function, arity, args), Vec::new()))
    }

    /// Lowers `args`, which has the last argument first, from left to right.
    fn arguments(&mut self, args: Vec<Term>, depth: usize) -> Lowered<Vec<Operand>> {
        args.into_iter().rev().map(|arg| self.operand(arg, depth)).collect()
    }

    fn bind(&mut self, x: Var, value: Term, body: Term) -> Lowered<Term> {
        let first_new = self.frame().locals.next_key();
        let operand = self.operand(value, 0)?;
        let name = self.unit.terms.name(x);
        let frame = self.frame();
        if let Some(&Instr::Alloc { to, .. }) = frame.instrs.last()
            && to >= first_new
            && operand.local() == Some(to)
        {
            frame.locals[to] = name;
        }
        self.place(x, operand);
        Ok(body)
    }

    fn known_function(&self, term: Term) -> Option<(Func, usize)> {
        match self.unit.terms[term] {
            Node::Def(def) if let Global::Function(function, arity) = self.globals[def] => Some((function, arity)),
            _ => None,
        }
    }

    /// A closure or a thunk. A closure of statics is static itself.
    fn allocate(&mut self, function: Func, arity: usize, args: Vec<Operand>) -> Operand {
        if let Some(fields) = Operand::statics(&args).filter(|fields| fields.len() < arity) {
            return self.object(Object::Closure(function, fields));
        }
        let name = self.temporary;
        let frame = self.frame();
        let to = frame.locals.push(name);
        frame.instrs.push(Instr::Alloc { to, function, args, reuse: false });
        Operand::Local(to)
    }

    /// Lowers a term that is not to be evaluated now. It is an argument of `depth` closures.
    fn operand(&mut self, term: Term, depth: usize) -> Lowered<Operand> {
        let binders = match self.unit.terms[term] {
            Node::Var(x) => return Ok(self.variable(x)),
            Node::Numeral(numeral) => return Ok(self.object(Object::Numeral(numeral.value()))),
            Node::Def(def) => return self.global(def),
            Node::Abs(..) => MAX_BINDERS,
            _ if self.is_eager(term, depth) => return grow(|| self.eager(term, depth)),
            _ => 0,
        };
        let function = self.reserve();
        let captures = self.function(function, binders, term, Vec::new())?;
        Ok(self.allocate(function, self.module.arity(function), captures))
    }

    fn global(&mut self, def: Def) -> Lowered<Operand> {
        Ok(match self.globals[def] {
            Global::Function(function, arity) => self.allocate(function, arity, Vec::new()),
            Global::SharedThunk(function) => self.object(Object::Thunk(function)),
            Global::Static(object) => Operand::Static(object),
            Global::Constant(body) => {
                let object = grow(|| self.constant(body, self.unit.globals[def].name))?;
                self.globals[def] = Global::Static(object);
                Operand::Static(object)
            }
            Global::Undeclared => unreachable!("every global that is mentioned is declared"),
        })
    }

    /// The static for a closed term that [`Lowering::is_constant`].
    fn constant(&mut self, term: Term, name: Name) -> Lowered<Static> {
        let (head, args) = self.unit.spine(term);
        let object = if let Node::Abs(..) = self.unit.terms[head] {
            let function = self.reserve();
            self.postponed.push((function, name, term));
            self.object(Object::Closure(function, Vec::new()))
        } else if let Some((function, _)) = self.known_function(head) {
            let fields = args.into_iter().map(|arg| grow(|| self.constant(arg, name))).collect::<Lowered<_>>()?;
            self.object(Object::Closure(function, fields))
        } else {
            self.operand(term, 0)?
        };
        let Operand::Static(object) = object else { unreachable!("a constant allocates nothing") };
        Ok(object)
    }

    /// The global function at the head of `term`, with its arity and its arguments, the last first.
    fn call_of(&self, mut term: Term) -> Option<(usize, Vec<Term>)> {
        let mut args = Vec::new();
        for _ in 0..2 * MAX_ARGS {
            term = match self.unit.terms[term] {
                Node::App(function, argument) => {
                    args.push(argument);
                    function
                }
                Node::Dup(.., body) => body,
                _ => return self.known_function(term).map(|(_, arity)| (arity, args)),
            };
        }
        None
    }

    /// Whether `term` is an object of a global function, and so needs no function of its own.
    fn is_eager(&mut self, term: Term, depth: usize) -> bool {
        let Some((arity, args)) = self.call_of(term) else { return false };
        let is_atom = |&arg: &Term| matches!(self.unit.terms[arg], Node::Var(_) | Node::Def(_) | Node::Numeral(_));
        let has_room = depth < MAX_EAGER_DEPTH && self.frames.last().is_some_and(|top| top.instrs.len() < MAX_INSTRS);
        args.len() <= arity && args.iter().all(is_atom) || args.len() < arity && (has_room || self.is_constant(term))
    }

    fn eager(&mut self, mut term: Term, depth: usize) -> Lowered<Operand> {
        let mut args = Vec::new();
        loop {
            term = match self.unit.terms[term] {
                Node::App(function, argument) => {
                    args.push(argument);
                    function
                }
                _ if let Some(body) = self.resource(term) => body,
                _ => break,
            };
        }
        let (function, arity) = self.known_function(term).expect("`is_eager` has found it");
        let args = self.arguments(args, depth + 1)?;
        Ok(self.allocate(function, arity, args))
    }

    /// Whether `term` is made of closures alone, so that it is static if it is closed.
    fn is_constant(&mut self, term: Term) -> bool {
        match self.unit.terms[term] {
            Node::Var(x) => self.unit.terms.is_free_var(x),
            Node::Abs(..) | Node::Numeral(_) => true,
            Node::Def(def) => match self.globals[def] {
                Global::Undeclared => self.unit.arity(self.unit.globals[def].body) > 0,
                Global::Function(_, arity) => arity > 0,
                _ => true,
            },
            Node::Dup(..) => false,
            _ if let Some(&known) = self.constant.get(&term) => known,
            _ => {
                let partial = self.call_of(term).filter(|(arity, args)| args.len() < *arity);
                let is = partial.is_some_and(|(_, args)| args.into_iter().all(|arg| grow(|| self.is_constant(arg))));
                self.constant.insert(term, is);
                is
            }
        }
    }
}
