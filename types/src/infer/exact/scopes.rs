//! The machine's environments: shared lists with jump pointers (Myers, "An applicative random-access stack"),
//! so that a variable under a million binders is found in logarithmic time.
//!
//! A duplication adds nothing to an environment. Its copies are resolved to the variable that they copy.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};

use rclc_calculus::{Node, Term, Terms, Var};

use super::machine::Cell;

/// The cells of the binders around a term, innermost first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Env(u32);
entity_impl!(Env, "env");

/// What a variable refers to.
pub(super) enum Binder {
    Bound(Cell),
    /// This free variable of the whole term.
    Free(Var),
    /// Something from before a [`Scopes::forget`].
    Forgotten,
}

#[derive(Clone, Copy)]
struct Link {
    /// None at the end of a list, which is its own parent.
    cell: PackedOption<Cell>,
    depth: u32,
    parent: Env,
    jump: Env,
}

pub(super) struct Scopes {
    links: PrimaryMap<Env, Link>,
    /// How many binders enclose the scope of each bound variable, its own included; 0 for a free one.
    depths: SecondaryMap<Var, u32>,
    /// For a copy, the variable that is no copy and that it descends from.
    originals: SecondaryMap<Var, PackedOption<Var>>,
}

impl Scopes {
    /// The environment of the whole term.
    pub const TOP: Env = Env(0);

    pub fn new(terms: &Terms, term: Term) -> Self {
        let mut scopes = Self { links: PrimaryMap::new(), depths: SecondaryMap::new(), originals: SecondaryMap::new() };
        scopes.end(0);
        let mut pending = vec![(term, 0)];
        while let Some((term, depth)) = pending.pop() {
            let mut inner = depth;
            match terms[term] {
                Node::Abs(x, _) | Node::Sub(_, _, x) => (inner, scopes.depths[x]) = (depth + 1, depth + 1),
                Node::Dup(x, y, z, _) => {
                    let original = scopes.original(x).into();
                    (scopes.originals[y], scopes.originals[z]) = (original, original);
                }
                _ => {}
            }
            pending.extend(terms[term].children().zip([inner, depth]));
        }
        scopes
    }

    pub fn extend(&mut self, parent: Env, cell: Cell) -> Env {
        let near = self.links[parent];
        let middle = self.links[near.jump];
        let even = near.depth - middle.depth == middle.depth - self.links[middle.jump].depth;
        let jump = if even { middle.jump } else { parent };
        self.links.push(Link { cell: cell.into(), depth: near.depth + 1, parent, jump })
    }

    /// An environment for the same terms as `env` that knows nothing of their free variables.
    pub fn forget(&mut self, env: Env) -> Env {
        self.end(self.links[env].depth)
    }

    pub fn find(&self, mut env: Env, x: Var) -> Binder {
        let x = self.original(x);
        let depth = self.depths[x];
        loop {
            let link = self.links[env];
            env = match link.cell.expand() {
                None if env == Self::TOP => return Binder::Free(x),
                None => return Binder::Forgotten,
                Some(cell) if link.depth == depth => return Binder::Bound(cell),
                Some(_) if self.links[link.jump].depth >= depth => link.jump,
                Some(_) => link.parent,
            };
        }
    }

    fn original(&self, x: Var) -> Var {
        self.originals[x].expand().unwrap_or(x)
    }

    fn end(&mut self, depth: u32) -> Env {
        let env = self.links.next_key();
        self.links.push(Link { cell: None.into(), depth, parent: env, jump: env })
    }
}
