//! From a term that names definitions and numerals to one self-contained term.
//!
//! A definition that is not recursive is copied to each use. A recursive one becomes `Y (λf. body)`. A group of
//! mutually recursive ones becomes the fixed point of a balanced tree of pairs, from which each use selects its
//! member, so that every body is there once.

use smallvec::SmallVec;

use crate::groups::Groups;
use crate::index_map::IndexMap;
use crate::{Def, Node, Program, Term, Terms, Var, embed, grow, size};

/// How far to unfold.
#[derive(Clone, Copy, Debug)]
pub struct Unfolding {
    /// How many nodes definitions and numerals may add to those that were written.
    pub budget: usize,
    /// Numerals above this stay [`Node::Numeral`].
    pub largest_numeral: u64,
}

impl Unfolding {
    /// Every definition and every numeral.
    pub const ALL: Self = Self { budget: 1 << 24, largest_numeral: u64::MAX };
    /// Every definition, and the numerals up to 256: what `--emit rc` shows.
    pub const SMALL_NUMERALS: Self = Self { largest_numeral: 256, ..Self::ALL };
}

/// Writing a term out in full would take too many nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("with its definitions and numerals written out, the term grows past the limit of {budget} nodes")]
pub struct TooLarge {
    /// The limit that was exceeded.
    pub budget: usize,
}

/// The well-formed λ®-term that `term` stands for, without any [`Node::Def`].
///
/// Plain parts are embedded and λ®-parts are kept as written. Substitution operators stay. Every binder is fresh.
pub fn unfold(program: &mut Program, term: Term, options: Unfolding) -> Result<Term, TooLarge> {
    let expanded = expand(program, term, options)?;
    Ok(embed(&mut program.terms, expanded))
}

/// The first half of [`unfold`]: definitions and numerals are written out, but nothing is embedded.
pub fn expand(program: &mut Program, term: Term, options: Unfolding) -> Result<Term, TooLarge> {
    let groups = Groups::reached_from(program, term);
    if added_nodes(program, term, &groups, options) > options.budget as u64 {
        return Err(TooLarge { budget: options.budget });
    }
    let fixed_points = vec![None; groups.list.len()];
    Ok(Expansion { program, groups: &groups, options, fixed_points, renamed: IndexMap::default() }.copy(term))
}

/// `term` with those of the definitions in it written out that are `chosen`. What they add is taken from `budget`.
pub fn write_out(
    program: &mut Program,
    term: Term,
    chosen: &dyn Fn(Def) -> bool,
    budget: &mut usize,
) -> Result<Term, TooLarge> {
    let node = program.terms[term];
    if matches!(node, Node::Def(def) if chosen(def)) {
        let expanded = expand(program, term, Unfolding { budget: *budget, largest_numeral: 0 })?;
        *budget = budget.checked_sub(size(&program.terms, expanded)).ok_or(TooLarge { budget: *budget })?;
        return Ok(expanded);
    }
    let children = node.children().map(|child| grow(|| write_out(program, child, chosen, budget)));
    let mut children = children.collect::<Result<SmallVec<[Term; 2]>, _>>()?.into_iter();
    let new = node.map(&mut (), |_, x| x, |_, x| x, |_, old| children.next().unwrap_or(old));
    Ok(if new == node { term } else { program.terms.add(new) })
}

/// The Church numeral `λf x. f (… (f x))` as a plain λ-term.
pub fn church(terms: &mut Terms, value: u64) -> Term {
    let (f, x) = (terms.fresh_var_named("f"), terms.fresh_var_named("x"));
    let mut body = terms.var(x);
    for _ in 0..value {
        let function = terms.var(f);
        body = terms.app(function, body);
    }
    let inner = terms.abs(x, body);
    terms.abs(f, inner)
}

/// About how many nodes the expansion has beyond those in the source, found without building it.
fn added_nodes(program: &Program, term: Term, groups: &Groups, options: Unfolding) -> u64 {
    const FIXED_POINT_NODES: u64 = 16;
    const SELECTOR_NODES: u64 = 5;
    let mut written = 0;
    let mut measure = |term, sizes: &[u64]| {
        let sizes = program.terms.subterms(term).map(|term| match program.terms[term] {
            Node::Def(def) => {
                let index = groups.places[&def].0;
                let selection = SELECTOR_NODES * u64::from(groups.list[index].members.len().ilog2());
                sizes.get(index).unwrap_or(&1).saturating_add(selection)
            }
            Node::Numeral(n) if n.value() <= options.largest_numeral => n.value().saturating_mul(2).saturating_add(3),
            _ => 1,
        });
        sizes.inspect(|_| written += 1).fold(0, u64::saturating_add)
    };
    let mut sizes = Vec::with_capacity(groups.list.len());
    for group in &groups.list {
        let bodies = group.members.iter().map(|&def| measure(program.definitions[def].body, &sizes));
        sizes.push(bodies.fold(if group.recursive { FIXED_POINT_NODES } else { 0 }, u64::saturating_add));
    }
    measure(term, &sizes).saturating_sub(written)
}

struct Expansion<'a> {
    program: &'a mut Program,
    groups: &'a Groups,
    options: Unfolding,
    /// For each recursive group that we are inside of, the variable that its fixed point binds.
    fixed_points: Vec<Option<Var>>,
    /// The latest copy of each binder. No body is entered while it is being copied, so that is the one in scope.
    renamed: IndexMap<Var, Var>,
}

impl Expansion<'_> {
    fn copy(&mut self, term: Term) -> Term {
        grow(|| {
            let node = match self.program.terms[term] {
                Node::Def(def) => return self.definition(def),
                Node::Numeral(n) if n.value() > self.options.largest_numeral => Node::Numeral(n),
                Node::Numeral(n) => return church(&mut self.program.terms, n.value()),
                node => node.map(self, Self::used, Self::bound, Self::copy),
            };
            self.program.terms.add(node)
        })
    }

    fn used(&mut self, x: Var) -> Var {
        self.renamed.get(&x).copied().unwrap_or(x)
    }

    fn bound(&mut self, x: Var) -> Var {
        let fresh = self.program.terms.fresh_var(self.program.terms.name(x));
        self.renamed.insert(x, fresh);
        fresh
    }

    fn definition(&mut self, def: Def) -> Term {
        let (index, position) = self.groups.places[&def];
        let group = &self.groups.list[index];
        if !group.recursive {
            return self.copy(self.program.definitions[def].body);
        }
        let tree = match self.fixed_points[index] {
            Some(itself) => self.program.terms.var(itself),
            None => self.fixed_point(index),
        };
        select(&mut self.program.terms, tree, position, group.members.len())
    }

    fn fixed_point(&mut self, index: usize) -> Term {
        let members = &self.groups.list[index].members;
        let itself = match members[..] {
            [only] => self.program.terms.fresh_var(self.program.definitions[only].name),
            _ => self.program.terms.fresh_var_named("rec"),
        };
        self.fixed_points[index] = Some(itself);
        let tree = self.pairs(members);
        self.fixed_points[index] = None;
        let terms = &mut self.program.terms;
        let (y, function) = (y_combinator(terms), terms.abs(itself, tree));
        terms.app(y, function)
    }

    fn pairs(&mut self, members: &[Def]) -> Term {
        if let [only] = *members {
            return self.copy(self.program.definitions[only].body);
        }
        let (first, second) = members.split_at(members.len() / 2);
        let halves = [self.pairs(first), self.pairs(second)];
        let terms = &mut self.program.terms;
        let k = terms.fresh_var_named("k");
        let head = terms.var(k);
        let body = halves.into_iter().fold(head, |function, half| terms.app(function, half));
        terms.abs(k, body)
    }
}

/// The leaf at `position` of a `tree` of pairs with `count` leaves.
fn select(terms: &mut Terms, mut tree: Term, mut position: usize, mut count: usize) -> Term {
    while count > 1 {
        let (a, b, half) = (terms.fresh_var_named("a"), terms.fresh_var_named("b"), count / 2);
        let chosen = terms.var(if position < half { a } else { b });
        let inner = terms.abs(b, chosen);
        let selector = terms.abs(a, inner);
        tree = terms.app(tree, selector);
        (position, count) = if position < half { (position, half) } else { (position - half, count - half) };
    }
    tree
}

/// `λf. (λx. f (x x)) (λx. f (x x))`
pub fn y_combinator(terms: &mut Terms) -> Term {
    let f = terms.fresh_var_named("f");
    let [left, right] = [(); 2].map(|()| {
        let x = terms.fresh_var_named("x");
        let [head, function, argument] = [f, x, x].map(|x| terms.var(x));
        let again = terms.app(function, argument);
        let body = terms.app(head, again);
        terms.abs(x, body)
    });
    let body = terms.app(left, right);
    terms.abs(f, body)
}
