//! Notices when a reduction comes back to a term that it has seen.
//!
//! Terms are known by their fingerprints, and taking one costs the size of the term. An observed reduction pays that
//! at every step anyway, so it stops at the first term that comes again. Otherwise, after the first few steps, the
//! search is Brent's: it remembers a term each time the number of steps has doubled, and looks only at terms of the
//! same size, as far as a fixed share of the work allows.

use std::hash::{DefaultHasher, Hash, Hasher};

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::machine::Machine;
use super::{Limits, Reducer, Stop, Strategy};
use crate::{Node, Term, Var};

/// So many nodes may be looked at before any work has been done.
const FREE_NODES: u64 = 2000;
/// After that, one node for so much work.
const WORK_PER_NODE: u64 = 32;
/// More fingerprints than this are not kept.
const MAX_SEEN: usize = 1 << 18;
/// The work that normal order gets to show that a term has no normal form.
const PROOF_WORK: u64 = 20_000;

/// A 128-bit hash of a term, the same for terms that are equal up to α.
pub(super) type Fingerprint = [u64; 2];

#[derive(Default)]
pub(super) struct Fingerprinter {
    /// What stands for each variable: the number of its binder, or else a hash of its spelling. 0 is not yet known.
    labels: SecondaryMap<Var, u64>,
    pending: Vec<Term>,
}

impl Fingerprinter {
    /// It must be the same `graph` each time.
    pub fn of(&mut self, graph: &Graph) -> Fingerprint {
        let (mut print, mut binders) = ([0x243f_6a88_85a3_08d3, 0x1319_8a2e_0370_7344], 0);
        let mut term = graph.root;
        loop {
            let node = graph.terms[term];
            let (tag, label, next) = match node {
                Node::Var(x) => (1, self.label(graph, x), None),
                Node::Abs(_, body) => (2, 0, Some(body)),
                Node::App(m, n) | Node::Sub(m, n, _) => {
                    self.pending.push(n);
                    (if matches!(node, Node::App(..)) { 3 } else { 4 }, 0, Some(m))
                }
                Node::Era(x, body) => (5, self.label(graph, x), Some(body)),
                Node::Dup(x, _, _, body) => (6, self.label(graph, x), Some(body)),
                Node::Def(def) => (7, def.as_u32().into(), None),
                Node::Numeral(n) => (8, n.value(), None),
            };
            node.binders().for_each(|x| {
                binders += 1;
                self.labels[x] = binders;
            });
            let [a, b] = print;
            print = [mix(b ^ label, 0x9e37_79b9_7f4a_7c15).wrapping_add(a), mix(a ^ tag, 0xd6e8_feb8_6659_fd93) ^ b];
            match next.or_else(|| self.pending.pop()) {
                Some(next) => term = next,
                None => return print,
            }
        }
    }

    #[inline]
    fn label(&mut self, graph: &Graph, x: Var) -> u64 {
        if self.labels[x] == 0 {
            let mut hasher = DefaultHasher::new();
            graph.terms.spelling(x).hash(&mut hasher);
            self.labels[x] = hasher.finish() | 1 << 63;
        }
        self.labels[x]
    }
}

#[inline]
fn mix(value: u64, odd: u64) -> u64 {
    let product = u128::from(value) * u128::from(odd);
    product as u64 ^ (product >> 64) as u64
}

#[derive(Default)]
pub(super) struct Watch {
    /// The step at which a term is remembered whatever its size.
    next_step: u64,
    /// The size of the term that was remembered last.
    size: usize,
    /// Whether every term is looked at, whatever it costs.
    every_term: bool,
    /// Whether a loop is certain, and one more round is to find its exact length.
    is_measuring: bool,
    /// The nodes that have been looked at.
    spent: u64,
    /// The step at which each term was seen.
    seen: FxHashMap<Fingerprint, u64>,
    fingerprinter: Fingerprinter,
}

impl Watch {
    pub fn on(every_term: bool) -> Self {
        Self { every_term, ..Self::default() }
    }

    pub fn off() -> Self {
        Self { next_step: u64::MAX, ..Self::default() }
    }

    #[inline]
    pub fn is_due(&self, steps: u64, size: usize) -> bool {
        size == self.size || steps >= self.next_step
    }

    /// The length of the loop that the term of `graph` closes.
    fn look(&mut self, graph: &Graph, steps: u64) -> Option<u64> {
        let size = graph.size();
        let spent = self.spent + size as u64;
        let sees_all = self.every_term || (spent <= FREE_NODES && self.next_step == 0);
        if !sees_all && !self.is_measuring {
            if spent > FREE_NODES + graph.work / WORK_PER_NODE {
                if steps >= self.next_step {
                    self.next_step = steps + 1 + steps / 8;
                }
                return None;
            } else if steps >= self.next_step {
                (self.next_step, self.size) = (2 * steps + 1, size);
            }
        }
        self.spent = spent;
        if self.seen.len() == MAX_SEEN {
            self.seen.clear();
        }
        let print = self.fingerprinter.of(graph);
        let length = steps - self.seen.insert(print, steps)?;
        if sees_all || self.is_measuring || length == 1 {
            return Some(length);
        }
        // Terms were skipped, so this may have been several rounds.
        (self.is_measuring, self.next_step, self.size) = (true, u64::MAX, size);
        self.seen = FxHashMap::from_iter([(print, steps)]);
        None
    }
}

impl Machine<'_> {
    #[inline(never)]
    pub fn look_for_loop(&mut self) -> Result<(), Stop> {
        if self.watch.is_measuring {
            self.graph.work += self.graph.size() as u64;
        }
        let Some(length) = self.watch.look(self.graph, self.steps) else { return Ok(()) };
        // Chance may still lead out of the loop, unless even normal order goes round in circles.
        if matches!(self.options.strategy, Strategy::Random(_)) {
            let mut graph = self.graph.clone();
            graph.touched = None;
            let mut normal = Reducer::on(graph, self.options.strategy(Strategy::Normal));
            if !matches!(normal.run(&Limits { work: PROOF_WORK, ..Limits::DEFAULT }), Err(Stop::Loop(_))) {
                self.watch = Watch::off();
                return Ok(());
            }
        }
        Err(Stop::Loop(length))
    }
}
