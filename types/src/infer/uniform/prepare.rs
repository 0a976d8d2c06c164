//! Copies a query and the definitions that it reaches into a program of their own, as well-formed λ®-terms.
//!
//! Each definition of the copy is closed, comes after those that it names, and has a name that nothing else has.
//! A definition with free variables is written out at each use, since its uses must share those variables.

use rustc_hash::{FxHashMap, FxHashSet};

use rclc_calculus::{Def, Definition, Name, Node, Program, Term, Unfolding, Var, church, embed, grow};

use super::Stop;
use crate::infer::fuel::Fuel;

/// What becomes of closed definitions and of numerals.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Abbreviations {
    Kept,
    /// All but the numerals above this one.
    WrittenOut(u64),
}

impl Abbreviations {
    pub const ONLY_LARGE_NUMERALS: Self = Self::WrittenOut(Unfolding::SMALL_NUMERALS.largest_numeral);
}

pub(super) fn prepare(
    source: &Program,
    term: Term,
    abbreviations: Abbreviations,
    fuel: &mut Fuel,
) -> Result<(Program, Term), Stop> {
    let (program, bound, free, free_uses, defs) = Default::default();
    let mut copier = Copier { source, abbreviations, fuel, program, bound, free, free_uses, defs };
    let term = copier.copy(term)?;
    let Copier { mut program, free, .. } = copier;
    let taken = free.into_values().map(|x| program.terms.name(x)).collect();
    name_apart(&mut program, taken);
    let term = embed(&mut program.terms, term);
    Ok((program, term))
}

/// Files may define the same name, or a numeral, but in a derivation a name has one meaning.
fn name_apart(program: &mut Program, mut taken: FxHashSet<Name>) {
    let (names, mut count) = (&mut program.terms.names, 0);
    for Definition { name, .. } in program.definitions.values_mut().rev() {
        let numeral = names.text(*name).bytes().all(|byte| byte.is_ascii_digit());
        if numeral || !taken.insert(*name) {
            let stem = Some(names.text(*name)).filter(|text| text.starts_with(char::is_alphanumeric)).unwrap_or("op");
            let mut spellings = std::iter::repeat_with(|| {
                count += 1;
                format!("{stem}_{count}")
            });
            let spelling = spellings.find(|text| names.get(text).is_none()).expect("there is no last number");
            *name = names.intern(&spelling);
        }
    }
}

#[derive(Clone, Copy)]
enum Progress {
    /// Its body is being copied.
    Entered,
    Kept(Def),
    WrittenOut,
}

struct Copier<'a, 'f> {
    source: &'a Program,
    abbreviations: Abbreviations,
    fuel: &'a mut Fuel<'f>,
    program: Program,
    /// The latest copy of each binder, which is the one in scope.
    bound: FxHashMap<Var, Var>,
    free: FxHashMap<Var, Var>,
    free_uses: u64,
    defs: FxHashMap<Def, Progress>,
}

impl Copier<'_, '_> {
    fn copy(&mut self, term: Term) -> Result<Term, Stop> {
        self.fuel.spend()?;
        grow(|| {
            let node = match self.source.terms[term] {
                Node::Var(x) => Node::Var(self.used(x)),
                Node::Abs(x, m) => Node::Abs(self.binder(x), self.copy(m)?),
                Node::App(m, n) => Node::App(self.copy(m)?, self.copy(n)?),
                Node::Era(x, m) => Node::Era(self.used(x), self.copy(m)?),
                Node::Dup(x, y, z, m) => Node::Dup(self.used(x), self.binder(y), self.binder(z), self.copy(m)?),
                Node::Sub(m, n, x) => {
                    let x = self.binder(x);
                    Node::Sub(self.copy(m)?, self.copy(n)?, x)
                }
                Node::Def(def) => return self.definition(def),
                Node::Numeral(n) if self.writes_out(n.value()) => {
                    self.fuel.spend_many(usize::try_from(n.value().saturating_mul(2)).map_err(|_| Stop::Spent)?)?;
                    return Ok(church(&mut self.program.terms, n.value()));
                }
                numeral @ Node::Numeral(_) => numeral,
            };
            Ok(self.program.terms.add(node))
        })
    }

    fn writes_out(&self, numeral: u64) -> bool {
        matches!(self.abbreviations, Abbreviations::WrittenOut(largest) if numeral <= largest)
    }

    #[inline(never)]
    fn binder(&mut self, x: Var) -> Var {
        let copy = self.program.terms.fresh_var_named(self.source.terms.spelling(x));
        self.bound.insert(x, copy);
        copy
    }

    #[inline(never)]
    fn used(&mut self, x: Var) -> Var {
        if let Some(&copy) = self.bound.get(&x) {
            return copy;
        }
        self.free_uses += 1;
        let (source, terms) = (&self.source.terms, &mut self.program.terms);
        *self.free.entry(x).or_insert_with(|| {
            let name = terms.names.intern(source.spelling(x));
            if source.is_free_var(x) { terms.free_var(name) } else { terms.fresh_var(name) }
        })
    }

    #[inline(never)]
    fn definition(&mut self, def: Def) -> Result<Term, Stop> {
        let Definition { name, body, span } = self.source.definitions[def];
        match self.defs.get(&def) {
            Some(Progress::Entered) => return Err(Stop::Recursive),
            Some(&Progress::Kept(copy)) => return Ok(self.program.terms.add(Node::Def(copy))),
            Some(Progress::WrittenOut) => return self.copy(body),
            None => _ = self.defs.insert(def, Progress::Entered),
        }
        let free_uses = self.free_uses;
        let body = self.copy(body)?;
        if self.free_uses > free_uses || self.abbreviations != Abbreviations::Kept {
            self.defs.insert(def, Progress::WrittenOut);
            return Ok(body);
        }
        let terms = &mut self.program.terms;
        let (name, body) = (terms.names.intern(self.source.terms.names.text(name)), embed(terms, body));
        let copy = self.program.definitions.push(Definition { name, body, span });
        self.defs.insert(def, Progress::Kept(copy));
        Ok(terms.add(Node::Def(copy)))
    }
}
