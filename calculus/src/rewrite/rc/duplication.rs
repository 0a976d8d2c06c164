//! The rules that move a duplication inwards: γ1–γ3.
//!
//! By ε2–ε4, any two copies that a run makes of one variable can be those of its last duplication. So a run over
//! an application has a step as long as some variable has two copies on one side.

use smallvec::{SmallVec, smallvec};

use crate::rewrite::machine::Machine;
use crate::rewrite::{Redex, Rule, Stop};
use crate::{Node, Term, Var};

#[derive(Clone, Copy)]
enum Side {
    Function,
    Argument,
}

impl Side {
    fn rule(self) -> Rule {
        [Rule::Gamma2, Rule::Gamma3][self as usize]
    }
}

/// The occurrence, the family and the side of each copy. Steps rename copies, so each is known by its occurrence.
type Leaves = SmallVec<[(Term, usize, Side); 8]>;

/// For each family and side, the occurrence of a copy that waits for another.
type Partners = SmallVec<[[Option<Term>; 2]; 8]>;

/// A variable that a run binds.
struct Bound {
    var: Var,
    /// The same for all copies of one variable from outside the run.
    family: usize,
    /// Whether it occurs in the application, and not in a later duplication of the run.
    is_leaf: bool,
    side: Option<Side>,
}

/// The variables that a run binds, outermost first. Each has the mark `base` plus its index.
struct Run {
    bound: SmallVec<[Bound; 8]>,
    base: u64,
}

impl Machine<'_> {
    /// Moves the duplications right above `term` into it, as far as the rules allow and `go_on` agrees after
    /// each. Tells whether any moved.
    #[inline]
    pub fn push_duplications(&mut self, term: Term, go_on: &mut dyn FnMut() -> bool) -> Result<bool, Stop> {
        match (self.graph.above(term), self.graph.terms[term]) {
            (Some((_, Node::Dup(..))), Node::Abs(..)) => self.push_under_abstraction(term, go_on).map(|()| true),
            (Some((_, Node::Dup(..))), Node::App(..)) => self.push_into_application(term, go_on),
            _ => Ok(false),
        }
    }

    /// Lists the steps of the duplications right above `term`.
    pub fn list_duplications_above(&mut self, term: Term, redexes: &mut Vec<Redex>) {
        match (self.graph.above(term), self.graph.terms[term]) {
            (Some((_, Node::Dup(..))), Node::Abs(..)) => {
                // By ε4 a duplication can be the last of its run, unless the run duplicates one of its copies.
                let mut run = self.run_above(term);
                for (term, [_, y, z]) in self.graph.duplications_above(term) {
                    if [y, z].iter().all(|&x| run.find(self.graph.vars[x].mark).is_some_and(|copy| copy.is_leaf)) {
                        redexes.push(Redex { rule: Rule::Gamma1, term, copies: None });
                    }
                }
            }
            (Some((_, Node::Dup(..))), Node::App(..)) => {
                let (leaves, mut partners) = self.leaves_above(term);
                for (occurrence, family, side) in leaves.into_iter().rev() {
                    let Some(other) = partners[family][side as usize].replace(occurrence) else { continue };
                    let term = self.graph.vars[self.copy_at(occurrence)].binder;
                    redexes.push(Redex { rule: side.rule(), term, copies: Some([occurrence, other]) });
                }
            }
            _ => {}
        }
    }

    /// Takes a step that [`Machine::list_duplications_above`] has listed.
    pub fn push_duplication(&mut self, redex: Redex) -> Result<(), Stop> {
        let mut below = redex.term;
        while let Node::Dup(_, _, _, body) = self.graph.terms[below] {
            below = body;
        }
        let side = if redex.rule == Rule::Gamma2 { Side::Function } else { Side::Argument };
        match redex.copies {
            Some([first, second]) => self.push_pair(below, side, first, second).map(drop),
            None => self.gamma1(redex.term, below),
        }
    }

    fn push_under_abstraction(&mut self, abstraction: Term, go_on: &mut dyn FnMut() -> bool) -> Result<(), Stop> {
        while let Some((duplication, Node::Dup(..))) = self.graph.above(abstraction) {
            self.gamma1(duplication, abstraction)?;
            if !go_on() {
                break;
            }
        }
        Ok(())
    }

    /// (γ1)
    fn gamma1(&mut self, duplication: Term, abstraction: Term) -> Result<(), Stop> {
        let Node::Dup(x, y, z, body) = self.graph.terms[duplication] else { unreachable!("γ1 moves a duplication") };
        self.fire(Rule::Gamma1, duplication)?;
        self.graph.replace(duplication, body);
        self.put_inside(abstraction, Side::Function, duplication, [x, y, z]);
        Ok(())
    }

    fn push_into_application(&mut self, application: Term, go_on: &mut dyn FnMut() -> bool) -> Result<bool, Stop> {
        let (leaves, mut partners) = self.leaves_above(application);
        let mut moved = false;
        for (occurrence, family, side) in leaves.into_iter().rev() {
            let partner = &mut partners[family][side as usize];
            let Some(other) = partner.replace(occurrence) else { continue };
            *partner = Some(self.push_pair(application, side, occurrence, other)?);
            moved = true;
            if !go_on() {
                break;
            }
        }
        Ok(moved)
    }

    /// The copies that the run above `application` makes for it, and an empty table of partners.
    #[inline]
    fn leaves_above(&mut self, application: Term) -> (Leaves, Partners) {
        let mut run = self.run_above(application);
        self.find_sides(&mut run, application);
        let leaves = (run.bound.iter().filter(|copy| copy.is_leaf))
            .filter_map(|copy| Some((self.graph.vars[copy.var].occurrence, copy.family, copy.side?)));
        (leaves.collect(), smallvec![[None; 2]; run.bound.len()])
    }

    fn copy_at(&self, occurrence: Term) -> Var {
        self.graph.terms[occurrence].occurrence().expect("a copy occurs here")
    }

    /// (γ2) or (γ3) for the two copies that occur at `first` and `second`. Gives their duplication.
    fn push_pair(&mut self, application: Term, side: Side, first: Term, second: Term) -> Result<Term, Stop> {
        let [y, z] = [first, second].map(|term| self.copy_at(term));
        let duplication = self.graph.vars[y].binder;
        self.fire(side.rule(), duplication)?;
        let variables = match self.graph.terms[duplication] {
            Node::Dup(x, u, v, body) if u == z || v == z => {
                self.graph.replace(duplication, body);
                [x, u, v]
            }
            // ε3: `y` leaves its duplication and becomes a copy of `z`.
            _ => {
                let (_, spare) = self.graph.dissolve(y);
                self.graph.set_occurrence(second, spare);
                [z, y, spare]
            }
        };
        self.put_inside(application, side, duplication, variables);
        Ok(duplication)
    }

    /// Puts a duplication in front of a child of `term`. The body of an abstraction is on the function's side.
    fn put_inside(&mut self, term: Term, side: Side, duplication: Term, [x, y, z]: [Var; 3]) {
        let child = self.graph.terms[term].children().nth(side as usize).expect("the term has that side");
        self.graph.insert(duplication, Node::Dup(x, y, z, child));
        self.graph.nodes[term].normal = false;
    }

    fn run_above(&mut self, application: Term) -> Run {
        let splits: SmallVec<[_; 4]> = self.graph.duplications_above(application).map(|(_, split)| split).collect();
        let mut run = Run { bound: SmallVec::new(), base: self.graph.fresh_marks(2 * splits.len()) };
        self.graph.work += 2 * splits.len() as u64;
        for [x, y, z] in splits.into_iter().rev() {
            let mut family = run.bound.len();
            if let Some(source) = run.find(self.graph.vars[x].mark) {
                (family, source.is_leaf) = (source.family, false);
            }
            for var in [y, z] {
                self.graph.vars[var].mark = run.base + run.bound.len() as u64;
                run.bound.push(Bound { var, family, is_leaf: true, side: None });
            }
        }
        run
    }

    /// Finds the side of each leaf by climbing from its occurrence, by searching the function, or by searching
    /// the argument. The three race under a doubling budget, so this costs about what the cheapest costs.
    fn find_sides(&mut self, run: &mut Run, application: Term) {
        let Node::App(function, argument) = self.graph.terms[application] else {
            unreachable!("only an application has sides")
        };
        let mut budget = 8 * run.bound.len();
        let rest = loop {
            if self.climb(run, function, argument, budget) {
                return;
            } else if self.search(run, function, Side::Function, budget) {
                break Side::Argument;
            } else if self.search(run, argument, Side::Argument, budget) {
                break Side::Function;
            }
            budget *= 2;
        };
        run.bound.iter_mut().for_each(|copy| copy.side = copy.side.or(Some(rest)));
    }

    /// Tells whether `budget` was enough for all leaves.
    fn climb(&mut self, run: &mut Run, function: Term, argument: Term, mut budget: usize) -> bool {
        for copy in run.bound.iter_mut().filter(|copy| copy.is_leaf && copy.side.is_none()) {
            let mut term = self.graph.vars[copy.var].occurrence;
            while term != function && term != argument {
                if budget == 0 {
                    return false;
                }
                budget -= 1;
                self.graph.work += 1;
                term = self.graph.parent(term).expect("a leaf occurs in the application");
            }
            copy.side = Some(if term == function { Side::Function } else { Side::Argument });
        }
        true
    }

    /// Tells whether `budget` was enough for all of `term`.
    fn search(&mut self, run: &mut Run, term: Term, side: Side, budget: usize) -> bool {
        let graph = &mut *self.graph;
        let mut subterms = graph.terms.subterms(term);
        for inner in subterms.by_ref().take(budget) {
            graph.work += 1;
            if let Some(copy) = graph.terms[inner].occurrence().and_then(|x| run.find(graph.vars[x].mark)) {
                copy.side = Some(side);
            }
        }
        subterms.next().is_none()
    }
}

impl Run {
    fn find(&mut self, mark: u64) -> Option<&mut Bound> {
        self.bound.get_mut(mark.checked_sub(self.base)? as usize)
    }
}
