//! How often each bound variable occurs, and whether under a λ.

use cranelift_entity::SecondaryMap;
use rclc_calculus::{Node, Term, Terms, Var};

#[derive(Clone, Copy, Default)]
pub struct Occurrence {
    pub count: u32,
    /// How many times it stands as `x x`.
    pub self_applied: u32,
    /// Whether it occurs inside a λ other than the run of binders that it belongs to, or a `let`.
    pub under_lambda: bool,
    depth: u32,
}

#[derive(Default)]
pub struct Occurrences(SecondaryMap<Var, Occurrence>);

impl Occurrences {
    pub fn of(&self, x: Var) -> Occurrence {
        self.0[x]
    }

    /// Counts anew for the variables that `term` binds, and gives its size.
    pub fn count(&mut self, terms: &Terms, term: Term) -> usize {
        // With each term: the λs around it, the arguments that it is applied to, and whether it continues a λ.
        let mut work = vec![(term, 0, 0, false)];
        let mut size = 0;
        while let Some((term, depth, args, in_run)) = work.pop() {
            size += 1;
            match terms[term] {
                Node::Var(x) => {
                    let occurrence = &mut self.0[x];
                    occurrence.count = occurrence.count.saturating_add(1);
                    occurrence.under_lambda |= depth > occurrence.depth;
                }
                Node::Abs(x, body) => {
                    let depth = depth + u32::from(args == 0 && !in_run);
                    self.0[x] = Occurrence { depth, ..Occurrence::default() };
                    work.push((body, depth, 0.max(args - 1), args == 0));
                }
                Node::App(function, argument) => {
                    if let (Node::Var(x), true) = (terms[function], terms[function] == terms[argument]) {
                        self.0[x].self_applied += 1;
                    }
                    work.extend([(argument, depth, 0, false), (function, depth, args + 1, false)]);
                }
                _ => {}
            }
        }
        size
    }
}
