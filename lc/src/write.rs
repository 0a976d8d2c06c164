//! Writes the traces of a program as a `.lc` text.
//!
//! That format has no numerals, no recursion and no open definitions, and fewer characters for names. So a numeral
//! becomes a definition, a recursive definition its fixed point, and an open one is written out where it is used.

use std::collections::HashSet;
use std::io::{self, Write};
use std::ops::ControlFlow;

use rclc_calculus::rewrite::{Calculus, Counts, Limits, Options, Reducer, Rule, Stop};
use rclc_calculus::{Def, Definition, Name, Node, Program, Span, Term, TooLarge, Unfolding, Var};
use rclc_calculus::{church, expand, grow, project_within, size, write_out};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lexer::{Token, continues_name, starts_name, word};
use crate::plain;

/// Writes one `.lc` text, a reduction at a time. Each comes after the definitions that it is the first to need.
#[derive(Default)]
pub struct Writer {
    /// What has been translated so far.
    target: Program,
    /// How many of its definitions, and how many reductions, have been written.
    definitions: usize,
    reductions: usize,
    constants: FxHashMap<Node, Def>,
    variables: FxHashMap<Var, Var>,
    /// The names of the definitions and the free variables.
    taken: FxHashSet<Name>,
    budget: usize,
}

impl Writer {
    /// Writes the reduction of `term` in the plain calculus, as far as it gets, and adds its steps to `counts`.
    ///
    /// It must be the same `program` each time.
    pub fn trace(
        &mut self,
        (program, term): (&mut Program, Term),
        options: Options,
        limits: &Limits,
        counts: &mut Counts,
        out: &mut dyn Write,
    ) -> io::Result<Result<(), Stop>> {
        let mut reducer = match self.start(program, term, options.calculus(Calculus::Lambda), limits.growth) {
            Ok(reducer) => reducer,
            Err(_) => return Ok(Err(Stop::Growth(limits.growth))),
        };
        self.write_definitions(out)?;
        // The heading says whether a normal form comes.
        let ends = options.strategy.is_complete()
            && reducer.clone().observe(limits, false, &mut |_| ControlFlow::Continue(())).is_ok();
        let gap = if self.reductions + self.definitions > 0 { "\n" } else { "" };
        self.reductions += 1;
        writeln!(out, "{gap}{} q{} :", if ends { "eval" } else { "conf" }, self.reductions)?;

        let (mut sign, mut written) = ("", Ok(()));
        let outcome = reducer.observe(limits, false, &mut |step| {
            written = writeln!(out, "  {sign}{}", step.shown.haskell());
            sign = match step.rule {
                Rule::Alpha => "=a> ",
                Rule::Delta => "=d> ",
                Rule::Eta => "=e> ",
                _ => "=b> ",
            };
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        *counts += *reducer.counts();
        written?;
        writeln!(out, "  {sign}{}", reducer.show().haskell())?;
        Ok(outcome)
    }

    fn write_definitions(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let new: Vec<Definition> = self.target.definitions.values().skip(self.definitions).copied().collect();
        if self.reductions > 0 && !new.is_empty() {
            writeln!(out)?;
        }
        for Definition { name, body, .. } in new {
            // A reducer names the binders as δ will show them.
            let body = Reducer::new(&mut self.target, body, plain(), usize::MAX).expect("the budget has no end");
            writeln!(out, "let {} = {}", self.target.terms.names.text(name), body.show().haskell())?;
            self.definitions += 1;
        }
        Ok(())
    }

    fn start(
        &mut self,
        program: &mut Program,
        term: Term,
        options: Options,
        budget: usize,
    ) -> Result<Reducer, TooLarge> {
        self.budget = budget;
        let open = program.open_definitions(term);
        let term = write_out(program, term, &|def| open.contains(&def), &mut self.budget)?;
        let recursive = program.recursive_definitions(term);
        let term = Translation { writer: self, program, recursive }.whole(term)?;
        Reducer::new(&mut self.target, term, options, budget)
    }

    /// A name like `text` that no definition and no free variable has.
    fn unique_name(&mut self, text: &str) -> Name {
        let mut text = legal(text);
        while !self.taken.insert(self.target.terms.names.intern(&text)) {
            text.push('\'');
        }
        self.target.terms.names.intern(&text)
    }
}

/// A name that is spelled like `text`, as far as the format allows.
fn legal(text: &str) -> String {
    let mut name: String = text.chars().map(|c| if continues_name(c) { c } else { '_' }).collect();
    if !name.starts_with(starts_name) {
        name.insert(0, 'n');
    }
    if matches!(word(&name), Token::Name(_)) { name } else { name + "_" }
}

struct Translation<'a> {
    writer: &'a mut Writer,
    program: &'a mut Program,
    recursive: HashSet<Def>,
}

impl Translation<'_> {
    fn whole(&mut self, term: Term) -> Result<Term, TooLarge> {
        let term = project_within(&mut self.program.terms, term, self.writer.budget)?;
        self.term(term)
    }

    fn term(&mut self, term: Term) -> Result<Term, TooLarge> {
        let node = grow(|| {
            Ok(match self.program.terms[term] {
                Node::Var(x) => Node::Var(self.variable(x)),
                Node::Abs(x, body) => {
                    let image = self.writer.target.terms.fresh_var_named(&legal(self.program.terms.spelling(x)));
                    self.writer.variables.insert(x, image);
                    Node::Abs(image, self.term(body)?)
                }
                Node::App(m, n) => Node::App(self.term(m)?, self.term(n)?),
                _ => Node::Def(self.constant(term)?),
            })
        })?;
        Ok(self.writer.target.terms.add(node))
    }

    fn variable(&mut self, x: Var) -> Var {
        self.writer.variables.get(&x).copied().unwrap_or_else(|| {
            let name = self.writer.unique_name(self.program.terms.spelling(x));
            let image = self.writer.target.terms.free_var(name);
            self.writer.variables.insert(x, image);
            image
        })
    }

    /// The definition for a definition or a numeral.
    fn constant(&mut self, term: Term) -> Result<Def, TooLarge> {
        let (node, budget) = (self.program.terms[term], self.writer.budget);
        if let Some(&def) = self.writer.constants.get(&node) {
            return Ok(def);
        }
        let body = match node {
            Node::Def(def) if !self.recursive.contains(&def) => self.whole(self.program.definitions[def].body)?,
            Node::Numeral(n) => {
                self.spend(n.value().saturating_mul(2))?;
                church(&mut self.writer.target.terms, n.value())
            }
            _ => {
                let fixed_point = expand(self.program, term, Unfolding { budget, largest_numeral: 0 })?;
                self.spend(size(&self.program.terms, fixed_point) as u64)?;
                self.whole(fixed_point)?
            }
        };
        let name = self.writer.unique_name(&self.program.show(term).to_string());
        let def = self.writer.target.definitions.push(Definition { name, body, span: Span::default() });
        self.writer.constants.insert(node, def);
        Ok(def)
    }

    fn spend(&mut self, nodes: u64) -> Result<(), TooLarge> {
        let budget = self.writer.budget;
        let left = usize::try_from(nodes).ok().and_then(|nodes| budget.checked_sub(nodes));
        self.writer.budget = left.ok_or(TooLarge { budget })?;
        Ok(())
    }
}
