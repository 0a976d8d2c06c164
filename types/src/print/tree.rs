//! Whole derivations, and their `.drv` text.

use cranelift_entity::SecondaryMap;

use rclc_calculus::{Notation, Term, Var};

use super::latex::Typesetter;
use super::printer::MAX_BYTES;
use super::rename::with_distinct_names;
use super::{Oversize, Printer};
use crate::{Line, System, Type, Typing};

/// A type of more atoms gets a name. Uniform types share their parts, and naming those keeps the text as short.
/// On paper a longer type is no help either.
fn max_atoms(system: System, notation: Notation) -> u32 {
    if system == System::Uniform || notation == Notation::Latex { 32 } else { 1_000 }
}

/// A derivation is too long to print. Every line repeats its term, so the text can be quadratic in the derivation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the derivation has {judgements} judgements, and its text would pass the limit of {} MB", MAX_BYTES >> 20)]
pub struct TooLong {
    /// How many lines it has.
    pub judgements: usize,
}

type Bases = SecondaryMap<Line, Vec<(Var, Type)>>;

impl Typing {
    /// The whole derivation: in the format of [`crate::drv`], or for [`Notation::Latex`] as `prooftree`s that
    /// each fit a page.
    pub fn show_derivation(&mut self, notation: Notation) -> Result<String, TooLong> {
        let too_long = TooLong { judgements: self.derivation.lines().len() };
        if self.least_bytes() > MAX_BYTES {
            return Err(too_long);
        }
        let mut bases = Bases::new();
        self.visit_bases(|line, basis| bases[line] = basis.iter().collect());
        if self.system == System::Uniform {
            for (_, ty) in bases.values_mut().flatten() {
                let members: Vec<_> = self.types.members(*ty).collect();
                *ty = self.types.set(members);
            }
        }
        let program = with_distinct_names(&self.program, self.conclusion().term);
        let mut printer = Printer::new(&program, &self.types, notation, Oversize::Elide(super::MAX_ATOMS));
        if self.system == System::Uniform {
            // The atoms get the names that they have in the conclusion alone, even if its type is given a name.
            printer.conclusion(&self.basis, self.conclusion().term, self.conclusion().ty).text.clear();
        }
        printer.oversize = Oversize::Name(max_atoms(self.system, notation));
        let mut tree = Tree { typing: self, bases, printer };
        if notation == Notation::Latex { Typesetter::write(&mut tree) } else { tree.text() }.ok_or(too_long)?;
        Ok(tree.printer.text)
    }

    /// A lower bound on the length of the text, from its indentation and its terms.
    fn least_bytes(&self) -> usize {
        let mut sizes = SecondaryMap::<Term, usize>::new();
        for term in self.derivation.lines().map(|line| self.derivation[line].term) {
            sizes[term] = 1 + self.terms()[term].children().map(|child| sizes[child]).sum::<usize>();
        }
        let bytes = |(line, depth)| "(Ax) x : a |- : a".len() + 2 * depth + sizes[self.derivation[line].term];
        self.trees().flat_map(|(_, root)| self.derivation.outline_of(root)).map(bytes).sum()
    }

    /// The root, and then the lemmas with their names, each before those that it uses.
    pub(super) fn trees(&self) -> impl Iterator<Item = (Option<&str>, Line)> {
        let lemmas = self.derivation.lemmas().rev();
        let lemmas = lemmas.map(|(_, lemma)| (Some(self.terms().names.text(lemma.name)), lemma.line));
        std::iter::once((None, self.derivation.root())).chain(lemmas)
    }
}

pub(super) struct Tree<'a> {
    pub typing: &'a Typing,
    bases: Bases,
    pub printer: Printer<'a>,
}

impl Tree<'_> {
    fn text(&mut self) -> Option<()> {
        for (name, root) in self.typing.trees() {
            if let Some(name) = name {
                self.printer.put("def ").name(name).put("\n");
            }
            for (line, depth) in self.typing.derivation.outline_of(root) {
                let (indent, label) = ("  ".repeat(depth + usize::from(name.is_some())), self.label(line));
                self.printer.put(&indent).put("(").put(label).put(") ");
                self.judgement(line, "")?;
                for (index, &(atom, ty)) in self.typing.derivation.instance(line).iter().enumerate() {
                    self.printer.put(if index == 0 { " with " } else { ", " }).ty(atom).put(" = ").ty(ty);
                }
                self.printer.put("\n");
            }
        }
        self.definitions()
    }

    pub fn label(&self, line: Line) -> &'static str {
        let judgement = &self.typing.derivation[line];
        self.printer.symbols.label(judgement.rule, self.printer.node(judgement.term))
    }

    pub fn judgement(&mut self, line: Line, end: &str) -> Option<()> {
        let judgement = &self.typing.derivation[line];
        self.printer.judgement(self.bases[line].iter().copied(), judgement.term, judgement.ty).put(end);
        self.within_limit()
    }

    /// What the names of large types stand for. One may bring in further names.
    fn definitions(&mut self) -> Option<()> {
        if !self.printer.named.is_empty() {
            let limit = max_atoms(self.typing.system, Notation::Unicode);
            self.printer.put(&format!("-- Types of over {limit} atoms are abbreviated:\n"));
        }
        let mut index = 0;
        while index < self.printer.named.len() {
            self.printer.put("where ").definition(index).put("\n");
            self.within_limit()?;
            index += 1;
        }
        Some(())
    }

    fn within_limit(&self) -> Option<()> {
        (self.printer.text.len() <= MAX_BYTES).then_some(())
    }
}
