//! From well-formed λ®-terms to the linear IR, one for one: a duplication is a `copy`, and an erasure a `drop`.
//!
//! A run of binders becomes a function, and so does an argument that has work to do. Since a variable of a
//! λ®-term occurs exactly once, what a function captures is simply what it turns out to use.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rclc_calculus::{Name, Node, Program, Term, Terms, Unfolding, Var, grow, unfold};

use crate::convert::{Captures, MAX_ARGS, MAX_BINDERS, MAX_STEPS, TooManyCaptures};
use crate::core::Statics;
use crate::{Block, Call, Exit, Func, Function, Instr, Local, Module, Object, Operand, Query};

type Lowered<T> = Result<T, TooManyCaptures>;

/// The module for the λ®-term of each query, unless its definitions unfold to far more than the source, or its
/// closures would hold hundreds of variables.
pub fn lower_terms(mut program: Program) -> Option<Module> {
    let mut unfolded = Vec::new();
    for term in program.queries.clone().iter().flat_map(|query| query.terms()) {
        let budget = (1_usize << 20).saturating_sub(program.terms.node_count() / 8);
        unfolded.push(unfold(&mut program, term, Unfolding { budget, ..Unfolding::SMALL_NUMERALS }).ok()?);
    }
    let [name, temporary] = ["main", "t"].map(|text| program.terms.names.intern(text));
    let mut lowering = Lowering {
        terms: &program.terms,
        functions: PrimaryMap::new(),
        statics: Statics::default(),
        places: SecondaryMap::new(),
        frames: Vec::new(),
        captures: Captures::default(),
        name,
        temporary,
    };
    let roots: Vec<_> = unfolded.iter().map(|_| lowering.reserve()).collect();
    for (&root, term) in roots.iter().zip(unfolded) {
        lowering.function(root, 0, term, Vec::new()).ok()?;
    }
    let mut roots = roots.into_iter();
    let queries = program
        .queries
        .iter()
        .map(|query| Some(Query { left: roots.next()?, right: query.terms().nth(1).and_then(|_| roots.next()) }));
    let (queries, Lowering { functions, statics, .. }) = (queries.collect::<Option<_>>()?, lowering);
    Some(Module { names: program.terms.names, functions, statics: statics.objects, queries, input: program.input })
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
    terms: &'a Terms,
    functions: PrimaryMap<Func, Function>,
    statics: Statics,
    /// For each bound variable: the number of frames where it was bound, and what holds it there.
    places: SecondaryMap<Var, Option<(u32, Operand)>>,
    frames: Vec<Frame>,
    captures: Captures,
    name: Name,
    temporary: Name,
}

impl Lowering<'_> {
    /// A function whose code is still to come.
    fn reserve(&mut self) -> Func {
        let body = Block { instrs: Vec::new(), exit: Exit::Tail(Call::Direct(self.functions.next_key(), Vec::new())) };
        self.functions.push(Function::new(self.name, Vec::new(), PrimaryMap::new(), body))
    }

    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("code is lowered inside a function")
    }

    fn place(&mut self, x: Var, operand: Operand) {
        self.places[x] = Some((self.frames.len() as u32, operand));
    }

    fn local(&mut self, x: Var) -> Local {
        let name = self.terms.name(x);
        let local = self.frame().locals.push(name);
        self.place(x, Operand::Local(local));
        local
    }

    fn object(&mut self, object: Object) -> Operand {
        Operand::Static(self.statics.intern(object))
    }

    /// Consumes `x`.
    fn variable(&mut self, x: Var) -> Operand {
        let name = self.terms.name(x);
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
        let (instr, body) = match self.terms[term] {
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
        while self.frame().binders.len() < binders && self.frame().instrs.len() < MAX_STEPS {
            term = match self.terms[term] {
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
        self.captures.count(captures.len(), binders.len())?;
        let params: Vec<_> = captures.iter().map(|&(_, local)| local).chain(binders).collect();
        let body = Block { instrs, exit: Exit::Tail(call) };
        self.functions[function] = Function::new(self.name, params, locals, body);
        Ok(captures.into_iter().map(|(x, _)| self.variable(x)).collect())
    }

    /// Lowers the rest of a function. `args` has the last argument first.
    fn tail(&mut self, mut term: Term, mut args: Vec<Term>) -> Lowered<Call> {
        loop {
            if self.frame().instrs.len() >= MAX_STEPS {
                let rest = self.reserve();
                return Ok(Call::Direct(rest, self.function(rest, 0, term, args)?));
            }
            term = match self.terms[term] {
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
        let head = self.operand(term)?;
        Ok(Call::Apply(head, args.into_iter().rev().map(|arg| self.operand(arg)).collect::<Lowered<_>>()?))
    }

    fn bind(&mut self, x: Var, value: Term, body: Term) -> Lowered<Term> {
        let operand = self.operand(value)?;
        let (name, is_new) = (self.terms.name(x), !matches!(self.terms[value], Node::Var(_)));
        if let Some(to) = operand.local().filter(|_| is_new) {
            self.frame().locals[to] = name;
        }
        self.place(x, operand);
        Ok(body)
    }

    /// Lowers a term that is not to be evaluated now. A closure of statics is static itself.
    fn operand(&mut self, term: Term) -> Lowered<Operand> {
        let binders = match self.terms[term] {
            Node::Var(x) => return Ok(self.variable(x)),
            Node::Numeral(numeral) => return Ok(self.object(Object::Numeral(numeral.value()))),
            Node::Abs(..) => MAX_BINDERS,
            _ => 0,
        };
        let function = self.reserve();
        let args = self.function(function, binders, term, Vec::new())?;
        if let Some(fields) = Operand::statics(&args).filter(|_| binders > 0) {
            return Ok(self.object(Object::Closure(function, fields)));
        }
        let name = self.temporary;
        let frame = self.frame();
        let to = frame.locals.push(name);
        frame.instrs.push(Instr::Alloc { to, function, args, reuse: false });
        Ok(Operand::Local(to))
    }
}
