//! Plain λ-terms, hash-consed with de Bruijn indices, and one β-step on them.
//!
//! Hash-consing makes "the reduct contains this term" one comparison for each node that a step builds.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use rclc_calculus::{Name, Var, grow};

use crate::infer::fuel::{Fuel, Spent};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Id(u32);
entity_impl!(Id, "id");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Bound(u32, Name),
    Free(Var),
    /// A variable that was bound so many binders outside of a subterm, when that was taken on its own.
    Outer(u32, Name),
    Numeral(rclc_calculus::Numeral),
    Abs(Name, Id),
    App(Id, Id),
}

#[derive(Clone, Copy)]
pub(super) struct Info {
    pub form: Form,
    /// How many binders the term needs around it.
    loose: u32,
    pub size: u32,
    /// Whether the strategy has no step for it.
    pub normal: bool,
}

/// Which redex a step contracts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Strategy {
    /// The leftmost, but an argument is normalised before it is discarded. This diverges if any order does.
    Perpetual,
    /// The head redex.
    Head,
}

/// What becomes of the indices that point out of a term.
#[derive(Clone, Copy)]
enum Rewrite {
    Shift(u32),
    Substitute(Id),
    Close,
}

pub(super) struct Graph<'a> {
    pub strategy: Strategy,
    pub nodes: PrimaryMap<Id, Info>,
    pub fuel: Fuel<'a>,
    /// The reducible terms that have been built since this was last emptied.
    pub built: Vec<Id>,
    ids: FxHashMap<Form, Id>,
    /// The names of a numeral's two binders.
    numeral: [Name; 2],
    /// Whether the latest substitution met its variable.
    substituted: bool,
}

impl<'a> Graph<'a> {
    pub fn new(strategy: Strategy, fuel: Fuel<'a>, numeral: [Name; 2]) -> Self {
        let (nodes, built, ids, substituted) = Default::default();
        Self { strategy, nodes, fuel, built, ids, numeral, substituted }
    }

    pub fn add(&mut self, form: Form) -> Id {
        let (loose, below, normal) = match form {
            Form::Bound(index, _) => (index + 1, 0, true),
            Form::Free(_) | Form::Outer(..) | Form::Numeral(_) => (0, 0, true),
            Form::Abs(_, body) => {
                let body = self.nodes[body];
                (body.loose.saturating_sub(1), body.size, body.normal)
            }
            Form::App(m, n) => {
                let (m, n) = (self.nodes[m], self.nodes[n]);
                let neutral = m.normal && !matches!(m.form, Form::Abs(..) | Form::Numeral(_));
                let normal = neutral && (n.normal || self.strategy == Strategy::Head);
                (m.loose.max(n.loose), m.size.saturating_add(n.size), normal)
            }
        };
        let info = Info { form, loose, size: below.saturating_add(1), normal };
        let id = *self.ids.entry(form).or_insert_with(|| self.nodes.push(info));
        if !normal {
            self.built.push(id);
        }
        id
    }

    /// `term` with a name for each variable that is bound outside it, so that it is one node under any binders.
    pub fn close(&mut self, term: Id) -> Result<Id, Spent> {
        self.rewrite(term, 0, Rewrite::Close)
    }

    /// One step of the strategy on a term that is not normal. Every node that it builds is part of the reduct.
    pub fn step(&mut self, term: Id) -> Result<Id, Spent> {
        self.fuel.spend()?;
        grow(|| {
            let form = match self.nodes[term].form {
                Form::Abs(name, body) => Form::Abs(name, self.step(body)?),
                Form::App(m, n) => match self.body(m)? {
                    Some(body) => match self.contract(body, n)? {
                        Some(reduct) => return Ok(reduct),
                        None => Form::App(m, self.step(n)?),
                    },
                    None if self.nodes[m].normal => Form::App(m, self.step(n)?),
                    None => Form::App(self.step(m)?, n),
                },
                _ => unreachable!("a leaf is normal"),
            };
            Ok(self.add(form))
        })
    }

    /// The reduct of `(λ body) argument`, unless the strategy must first reduce the argument that it discards.
    fn contract(&mut self, body: Id, argument: Id) -> Result<Option<Id>, Spent> {
        let built = self.built.len();
        self.substituted = false;
        let reduct = self.rewrite(body, 0, Rewrite::Substitute(argument))?;
        if self.substituted || self.nodes[argument].normal || self.strategy == Strategy::Head {
            return Ok(Some(reduct));
        }
        self.built.truncate(built);
        Ok(None)
    }

    /// The body of an abstraction or of a numeral.
    fn body(&mut self, function: Id) -> Result<Option<Id>, Spent> {
        let numeral = match self.nodes[function].form {
            Form::Abs(_, body) => return Ok(Some(body)),
            Form::Numeral(numeral) => numeral,
            _ => return Ok(None),
        };
        let [f, x] = self.numeral;
        let (function, mut body) = (self.add(Form::Bound(1, f)), self.add(Form::Bound(0, x)));
        for _ in 0..numeral.value() {
            self.fuel.spend()?;
            body = self.add(Form::App(function, body));
        }
        Ok(Some(self.add(Form::Abs(x, body))))
    }

    fn rewrite(&mut self, term: Id, binders: u32, how: Rewrite) -> Result<Id, Spent> {
        if self.nodes[term].loose <= binders || matches!(how, Rewrite::Shift(0)) {
            return Ok(term);
        }
        self.fuel.spend()?;
        grow(|| {
            let form = match (self.nodes[term].form, how) {
                (Form::Abs(name, body), _) => Form::Abs(name, self.rewrite(body, binders + 1, how)?),
                (Form::App(m, n), _) => Form::App(self.rewrite(m, binders, how)?, self.rewrite(n, binders, how)?),
                (Form::Bound(index, _), Rewrite::Substitute(argument)) if index == binders => {
                    self.substituted = true;
                    return self.rewrite(argument, 0, Rewrite::Shift(binders));
                }
                (Form::Bound(index, name), Rewrite::Substitute(_)) => Form::Bound(index - 1, name),
                (Form::Bound(index, name), Rewrite::Shift(by)) => Form::Bound(index + by, name),
                (Form::Bound(index, name), Rewrite::Close) => Form::Outer(index - binders, name),
                (closed, _) => closed,
            };
            Ok(self.add(form))
        })
    }
}
