//! Turns a program into a unit of plain λ-terms, keeping only what its queries reach.
//!
//! On the way every term is hash-consed with de Bruijn indices. In a large program, a closed subterm that
//! occurs more than once becomes a global, so generated programs shrink to their distinct parts. Terms whose
//! binders are spelled differently are distinct, since read-back prints those names.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use rclc_calculus::{Def, Name, Node, Numeral, Program, QueryKind, Term, Var, church, grow};
use rustc_hash::FxHashMap;

use super::unit::Unit;

/// From this many nodes on, equal closed subterms are shared. Below it, each is simplified where it stands.
const LARGE: usize = 30_000;

/// Numerals up to this are ordinary functions. The others are objects of the runtime.
const LARGEST_WRITTEN_NUMERAL: u64 = 2;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Id(u32);
entity_impl!(Id, "id");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape {
    Bound(u32),
    Free(Name),
    Abs(Name, Id),
    App(Id, Id),
    Def(Def),
    Numeral(Numeral),
}

struct Entry {
    shape: Shape,
    /// How many enclosing binders it needs.
    loose: u32,
    /// How many distinct nodes have it as an operand.
    uses: u32,
    global: Option<Def>,
}

pub fn import(program: &Program) -> Unit {
    let mut unit = Unit::default();
    unit.terms.names = program.terms.names.clone();
    let mut import = Import {
        program,
        nodes: 0,
        entries: PrimaryMap::new(),
        ids: FxHashMap::default(),
        levels: SecondaryMap::new(),
        bodies: SecondaryMap::new(),
        unread: Vec::new(),
        globals: SecondaryMap::new(),
        unwritten: Vec::new(),
    };
    let roots: FxHashMap<_, _> =
        program.queries.iter().flat_map(|query| query.terms()).map(|term| (term, import.read(term, 0))).collect();
    while let Some(def) = import.unread.pop() {
        import.bodies[def] = Some(import.read(program.definitions[def].body, 0));
    }
    import.ids = FxHashMap::default();
    let main = unit.terms.names.intern("main");
    for query in &program.queries {
        let mut root = |term| {
            let body = import.write(&mut unit, roots[&term], &mut Vec::new());
            unit.add_global(main, body)
        };
        let roots = match query.kind {
            QueryKind::Normalise(left) => (root(left), None),
            QueryKind::Equal(left, right) => (root(left), Some(root(right))),
        };
        unit.queries.push(roots);
    }
    while let Some((def, id)) = import.unwritten.pop() {
        unit.globals[def].body = import.write_here(&mut unit, id, &mut Vec::new());
    }
    unit
}

struct Import<'a> {
    program: &'a Program,
    /// How many nodes the queries reach.
    nodes: usize,
    entries: PrimaryMap<Id, Entry>,
    ids: FxHashMap<Shape, Id>,
    /// How many binders are around and including a variable's own; 0 for a free one.
    levels: SecondaryMap<Var, u32>,
    bodies: SecondaryMap<Def, Option<Id>>,
    unread: Vec<Def>,
    /// From the program's definitions to the unit's globals.
    globals: SecondaryMap<Def, Option<Def>>,
    unwritten: Vec<(Def, Id)>,
}

impl Import<'_> {
    fn read(&mut self, term: Term, depth: u32) -> Id {
        let terms = &self.program.terms;
        grow(|| match terms[term] {
            Node::Var(x) => match self.levels[x] {
                0 => self.intern(Shape::Free(terms.name(x))),
                level => self.intern(Shape::Bound(depth - level)),
            },
            Node::Abs(x, body) => self.read_abs(x, body, depth),
            Node::App(function, argument) => {
                let shape = Shape::App(self.read(function, depth), self.read(argument, depth));
                self.intern(shape)
            }
            Node::Sub(body, value, x) => {
                let shape = Shape::App(self.read_abs(x, body, depth), self.read(value, depth));
                self.intern(shape)
            }
            Node::Era(_, body) => self.read(body, depth),
            Node::Dup(x, first, second, body) if self.levels[x] != 0 => {
                (self.levels[first], self.levels[second]) = (self.levels[x], self.levels[x]);
                self.read(body, depth)
            }
            // The copies of a free variable are bound to it.
            Node::Dup(x, first, second, body) => {
                (self.levels[first], self.levels[second]) = (depth + 1, depth + 1);
                let body = self.read(body, depth + 1);
                let name = terms.name(x);
                let shape = Shape::App(self.intern(Shape::Abs(name, body)), self.intern(Shape::Free(name)));
                self.intern(shape)
            }
            Node::Def(def) => self.intern(Shape::Def(def)),
            Node::Numeral(numeral) => self.intern(Shape::Numeral(numeral)),
        })
    }

    fn read_abs(&mut self, x: Var, body: Term, depth: u32) -> Id {
        self.levels[x] = depth + 1;
        let body = self.read(body, depth + 1);
        self.intern(Shape::Abs(self.program.terms.name(x), body))
    }

    fn intern(&mut self, shape: Shape) -> Id {
        self.nodes += 1;
        *self.ids.entry(shape).or_insert_with(|| {
            let mut loose = 0;
            match shape {
                Shape::Bound(index) => loose = index + 1,
                // A body is not counted as a use, which keeps a run of binders in one function.
                Shape::Abs(_, body) => loose = self.entries[body].loose.saturating_sub(1),
                Shape::App(function, argument) => {
                    for operand in [function, argument] {
                        self.entries[operand].uses += 1;
                        loose = loose.max(self.entries[operand].loose);
                    }
                }
                Shape::Def(def) => self.unread.push(def),
                Shape::Free(_) | Shape::Numeral(_) => {}
            }
            self.entries.push(Entry { shape, loose, uses: 0, global: None })
        })
    }

    /// A global whose body is still to be written.
    fn postpone(&mut self, unit: &mut Unit, name: Name, body: Id) -> Def {
        let def = unit.add_global(name, Term::new(0));
        self.unwritten.push((def, body));
        def
    }

    /// The term for `id`, or a mention of the global that holds it.
    fn write(&mut self, unit: &mut Unit, id: Id, scope: &mut Vec<Var>) -> Term {
        let Entry { shape, loose, uses, global } = self.entries[id];
        let name = match shape {
            _ if global.is_some() => None,
            Shape::Abs(..) | Shape::App(..) if self.nodes >= LARGE && loose == 0 && uses > 1 => Some("shared".into()),
            Shape::Numeral(numeral) if numeral.value() <= LARGEST_WRITTEN_NUMERAL => Some(numeral.value().to_string()),
            _ => return self.write_here(unit, id, scope),
        };
        if let Some(name) = name {
            let name = unit.terms.names.intern(&name);
            let def = self.postpone(unit, name, id);
            // The source evaluates it at each place. To keep its value could keep a whole stream.
            unit.globals[def].shared = false;
            self.entries[id].global = Some(def);
        }
        unit.mention(self.entries[id].global.expect("set above"))
    }

    fn write_here(&mut self, unit: &mut Unit, id: Id, scope: &mut Vec<Var>) -> Term {
        let node = grow(|| match self.entries[id].shape {
            Shape::Bound(index) => Node::Var(scope[scope.len() - 1 - index as usize]),
            Shape::Free(name) => Node::Var(unit.terms.free_var(name)),
            Shape::Abs(name, body) => {
                let x = unit.terms.fresh_var(name);
                scope.push(x);
                let body = match self.entries[body].shape {
                    Shape::Abs(..) => self.write_here(unit, body, scope),
                    _ => self.write(unit, body, scope),
                };
                scope.pop();
                Node::Abs(x, body)
            }
            Shape::App(function, argument) => {
                Node::App(self.write(unit, function, scope), self.write(unit, argument, scope))
            }
            Shape::Def(def) => Node::Def(self.globals[def].unwrap_or_else(|| {
                let body = self.bodies[def].expect("every definition that is mentioned has been read");
                let global = self.postpone(unit, self.program.definitions[def].name, body);
                *self.globals[def].insert(global)
            })),
            Shape::Numeral(numeral) if numeral.value() <= LARGEST_WRITTEN_NUMERAL => {
                let written = church(&mut unit.terms, numeral.value());
                unit.terms[written]
            }
            Shape::Numeral(numeral) => Node::Numeral(numeral),
        });
        unit.terms.add(node)
    }
}
