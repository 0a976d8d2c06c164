//! Copies a term and the definitions that it reaches into a program of their own.
//!
//! After this, no cost depends on the rest of the source, however large that is.

use rustc_hash::FxHashMap;

use rclc_calculus::{Def, Definition, Node, Program, Term, Var, grow};

use crate::infer::fuel::{Fuel, Spent};

pub(in crate::infer) struct Isolation<'a> {
    source: &'a Program,
    pub fuel: Fuel<'a>,
    program: Program,
    recursive: Option<&'a str>,
    vars: FxHashMap<Var, Var>,
    /// The copy of each definition, and whether its body is finished.
    defs: FxHashMap<Def, (Def, bool)>,
}

impl<'a> Isolation<'a> {
    pub fn new(source: &'a Program, fuel: Fuel<'a>) -> Self {
        let (program, recursive, vars, defs) = Default::default();
        Self { source, fuel, program, recursive, vars, defs }
    }

    /// The copies, and the name of the first definition that was found to reach itself.
    pub fn finish(self) -> (Program, Option<&'a str>) {
        (self.program, self.recursive)
    }

    pub fn copy(&mut self, term: Term) -> Result<Term, Spent> {
        self.fuel.spend()?;
        let node = grow(|| {
            Ok(match self.source.terms[term] {
                Node::Var(x) => Node::Var(self.var(x)),
                Node::Abs(x, m) => Node::Abs(self.var(x), self.copy(m)?),
                Node::App(m, n) => Node::App(self.copy(m)?, self.copy(n)?),
                Node::Era(x, m) => Node::Era(self.var(x), self.copy(m)?),
                Node::Dup(x, y, z, m) => Node::Dup(self.var(x), self.var(y), self.var(z), self.copy(m)?),
                Node::Sub(m, n, x) => Node::Sub(self.copy(m)?, self.copy(n)?, self.var(x)),
                Node::Def(def) => Node::Def(self.definition(def, term)?),
                numeral @ Node::Numeral(_) => numeral,
            })
        })?;
        Ok(self.program.terms.add(node))
    }

    #[inline(never)]
    fn var(&mut self, x: Var) -> Var {
        let (source, terms) = (&self.source.terms, &mut self.program.terms);
        *self.vars.entry(x).or_insert_with(|| {
            let name = terms.names.intern(source.spelling(x));
            if source.is_free_var(x) { terms.free_var(name) } else { terms.fresh_var(name) }
        })
    }

    #[inline(never)]
    fn definition(&mut self, def: Def, placeholder: Term) -> Result<Def, Spent> {
        let Definition { name, body, span } = self.source.definitions[def];
        let spelling = self.source.terms.names.text(name);
        if let Some(&(copy, finished)) = self.defs.get(&def) {
            self.recursive = self.recursive.or((!finished).then_some(spelling));
            return Ok(copy);
        }
        let name = self.program.terms.names.intern(spelling);
        let copy = self.program.definitions.push(Definition { name, body: placeholder, span });
        self.defs.insert(def, (copy, false));
        self.program.definitions[copy].body = self.copy(body)?;
        self.defs.insert(def, (copy, true));
        Ok(copy)
    }
}
