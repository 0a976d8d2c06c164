//! The paper's reading of types as roles: a strict type is a placeholder's, an intersection that of a
//! duplicated variable, and ⊤ that of an erased one.

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;
use smallvec::SmallVec;

use rclc_calculus::{Notation, Var, free_vars};

use super::rename::with_distinct_names;
use super::{MAX_ATOMS, Oversize, Printer};
use crate::{Shape, Type, Typing};

/// How many of a variable's typings are listed. A binder in a duplicated argument has one for each copy.
const MAX_TYPINGS: usize = 6;

/// The most atoms of a variable's type. There is one for each variable, so it is fewer than in a judgement.
const MAX_ROLE_ATOMS: u32 = 64;

impl Typing {
    /// The conclusion, and under it a line for each variable: the free ones, then the bound ones from the left.
    ///
    /// Types tell roles only where intersections count uses, so not under [`crate::System::Uniform`].
    pub fn show_roles(&mut self, notation: Notation) -> String {
        let (term, ty) = (self.conclusion().term, self.conclusion().ty);
        let bound = self.types_of_bound_variables();
        let program = with_distinct_names(&self.program, term);
        let terms = &program.terms;
        let mut printer = Printer::new(&program, &self.types, notation, Oversize::Elide(MAX_ATOMS));
        printer.conclusion(&self.basis, term, ty).note_elision().put("\n");
        printer.oversize = Oversize::Elide(MAX_ROLE_ATOMS);
        for x in free_vars(terms, term) {
            printer.put("  ").var(x).put(" (free): ");
            self.write_roles(&mut printer, self.basis.get(x).as_slice());
        }
        for x in terms.subterms(term).flat_map(|term| terms[term].binders()) {
            printer.put("  ").var(x).put(" (bound): ");
            self.write_roles(&mut printer, &bound[x]);
        }
        printer.text
    }

    fn write_roles(&self, printer: &mut Printer, typings: &[Type]) {
        // The distinct roles so far, each with how many copies have it.
        let mut roles: Vec<(String, usize)> = Vec::new();
        let (line, mut listed) = (std::mem::take(&mut printer.text), 0);
        for &ty in typings {
            match self.types.shape(ty) {
                Shape::Top => printer.put("erased"),
                Shape::Meet(..) => printer.put("duplicated into ").ty(ty),
                Shape::Atom | Shape::Arrow(..) => printer.put("used once, at ").ty(ty),
            };
            let role = std::mem::take(&mut printer.text);
            match roles.iter().position(|(known, _)| *known == role) {
                Some(index) => roles[index].1 += 1,
                None if roles.len() < MAX_TYPINGS => roles.push((role, 1)),
                None => break,
            }
            listed += 1;
        }
        printer.text = line;
        for (index, (role, copies)) in roles.iter().enumerate() {
            printer.put(if index == 0 { "" } else { "; " }).put(role);
            if typings.len() > 1 {
                printer.put(&format!(" (in {copies} of {} copies)", typings.len()));
            }
        }
        if listed < typings.len() {
            printer.put(&format!("; {} more copies are not shown", typings.len() - listed));
        }
        printer.note_elision().put("\n");
    }

    /// For each bound variable, its type in every judgement about the body of its binder.
    fn types_of_bound_variables(&mut self) -> SecondaryMap<Var, SmallVec<[Type; 2]>> {
        let mut binders = SecondaryMap::<_, [PackedOption<Var>; 2]>::new();
        for line in self.derivation.lines() {
            let (term, body) = (self.derivation[line].term, self.derivation.premises(line).first());
            let mut bound = self.program.terms[term].binders();
            if let Some(&body) = body {
                binders[body] = [bound.next().into(), bound.next().into()];
            }
        }
        let mut types = SecondaryMap::<Var, SmallVec<_>>::new();
        self.visit_bases(|line, basis| {
            for x in binders[line].into_iter().filter_map(PackedOption::expand) {
                types[x].extend(basis.get(x));
            }
        });
        types
    }
}
