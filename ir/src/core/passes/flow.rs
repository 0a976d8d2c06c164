//! Whole-program flow analysis: which values may reach each application and each `case`.
//!
//! It is Shivers's 0-CFA, with the fields of a constructor kept apart for each place that builds one. A *node*
//! stands for the weak head normal forms that a variable or a result may have. The result of a query *escapes*:
//! read-back, a numeral or a stream may apply it to anything, and anything foreign may be what has escaped.

use std::collections::BTreeSet;
use std::rc::Rc;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::{Block, Case, Core};
use crate::{Call, Func, Local, Object, Operand, Pattern, Static};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
struct Node(u32);
entity_impl!(Node, "node");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Id(u32);
entity_impl!(Id, "id");

#[derive(Clone, PartialEq, Eq, Hash)]
enum Value {
    /// What comes from outside. A field of that is probably input, and the rest a variable of read-back.
    Foreign {
        is_field: bool,
    },
    Closure(Func, Rc<[Node]>),
    /// A numeral, with the node for its `f` if it has one.
    Numeral(Option<Node>),
}

/// An application. Its node `i` is for the head with `i` of the arguments.
struct Site {
    args: Vec<Node>,
    nodes: Vec<Node>,
    /// For each node, whether some closure takes arguments from both sides of it in one call.
    is_passed: Vec<bool>,
}

/// What happens to each value that a node gets.
#[derive(Clone, Copy)]
enum Rule<'a> {
    Copy(Node),
    /// It is the head at this position of this site.
    Apply(usize, usize),
    Case(Func, &'a Case),
    Escape,
}

/// What may stand at one place.
#[derive(Default)]
pub struct Reaching {
    pub constructors: BTreeSet<Pattern>,
    /// Whether any other value may.
    pub others: bool,
    /// Whether something from outside may, and whether a field of that may.
    pub foreign: bool,
    pub input: bool,
}

pub struct Flow<'a> {
    core: &'a Core,
    values: PrimaryMap<Id, Value>,
    ids: FxHashMap<Value, Id>,
    /// For each node: its values, how many of them its rules have seen, and the rules.
    nodes: PrimaryMap<Node, (Vec<Id>, usize, Vec<Rule<'a>>)>,
    members: FxHashSet<(Node, Id)>,
    /// For each function that is reached, the node of its result. Those of its variables follow.
    functions: SecondaryMap<Func, Option<Node>>,
    statics: SecondaryMap<Static, Option<Node>>,
    /// What [`Self::iterated`] has given for each node, and how many times over a node comes from that.
    iterations: SecondaryMap<Node, Option<Node>>,
    heights: SecondaryMap<Node, u8>,
    /// What [`Self::chosen`] has given.
    choices: FxHashMap<(Node, Rc<[Node]>), Node>,
    sites: Vec<Site>,
    /// The blocks that are reached, by address, with the site of their call and the node of its value.
    blocks: FxHashMap<*const Block, Option<(usize, Node)>>,
    escaped: Node,
    unread: Vec<(Func, &'a Block)>,
    changed: Vec<Node>,
    late: Vec<(Rule<'a>, Id)>,
    steps: usize,
}

impl<'a> Flow<'a> {
    /// The analysis of `core`, unless that takes more than `steps`.
    pub fn new(core: &'a Core, steps: usize) -> Option<Self> {
        let mut flow = Self {
            core,
            values: PrimaryMap::new(),
            ids: FxHashMap::default(),
            nodes: PrimaryMap::new(),
            members: FxHashSet::default(),
            functions: SecondaryMap::new(),
            statics: SecondaryMap::new(),
            iterations: SecondaryMap::new(),
            heights: SecondaryMap::new(),
            choices: FxHashMap::default(),
            sites: Vec::new(),
            blocks: FxHashMap::default(),
            escaped: Node::default(),
            unread: Vec::new(),
            changed: Vec::new(),
            late: Vec::new(),
            steps: 0,
        };
        flow.escaped = flow.node();
        flow.watch(flow.escaped, Rule::Escape);
        core.roots().for_each(|root| flow.call(root, &[], flow.escaped));
        while flow.steps <= steps {
            if let Some((func, block)) = flow.unread.pop() {
                flow.read(func, block);
            } else if let Some((rule, value)) = flow.late.pop() {
                flow.fire(rule, value);
            } else if let Some(node) = flow.changed.pop() {
                let (values, seen, rules) = &mut flow.nodes[node];
                flow.late.extend(values[*seen..].iter().flat_map(|&id| rules.iter().map(move |&rule| (rule, id))));
                *seen = values.len();
            } else {
                return Some(flow);
            }
        }
        None
    }

    /// What the call of `block` may have come to with `given` of the arguments that its head does not need. There
    /// is no answer if the block is never reached, or a call may take further arguments at once.
    pub fn at(&self, block: &Block, given: usize) -> Option<Reaching> {
        let site = &self.sites[(*self.blocks.get(&std::ptr::from_ref(block))?)?.0];
        (!site.is_passed[given]).then(|| self.reaching(site.nodes[given]))
    }

    /// What the `case` of `block` may find, if it is reached.
    pub fn scrutinee(&self, block: &Block) -> Option<Reaching> {
        Some(self.reaching((*self.blocks.get(&std::ptr::from_ref(block))?)?.1))
    }

    fn reaching(&self, node: Node) -> Reaching {
        let mut reaching = Reaching::default();
        for value in self.nodes[node].0.iter().map(|&id| &self.values[id]) {
            match (value, self.pattern(value)) {
                (_, Some(pattern)) => _ = reaching.constructors.insert(pattern),
                (Value::Foreign { is_field }, _) => {
                    reaching = Reaching { others: true, foreign: true, input: reaching.input || *is_field, ..reaching };
                }
                _ => reaching.others = true,
            }
        }
        reaching
    }

    fn pattern(&self, value: &Value) -> Option<Pattern> {
        if let Value::Closure(func, held) = value { self.core[*func].constructor_with(held.len()) } else { None }
    }

    fn node(&mut self) -> Node {
        self.steps += 1;
        self.nodes.push(Default::default())
    }

    fn add(&mut self, node: Node, value: Value) {
        let id = *self.ids.entry(value).or_insert_with_key(|value| self.values.push(value.clone()));
        self.add_id(node, id);
    }

    fn add_id(&mut self, node: Node, id: Id) {
        if self.members.insert((node, id)) {
            self.nodes[node].0.push(id);
            self.changed.push(node);
        }
    }

    fn watch(&mut self, node: Node, rule: Rule<'a>) {
        let (values, seen, rules) = &mut self.nodes[node];
        self.steps += 1;
        if !matches!((rule, rules.last()), (Rule::Copy(new), Some(&Rule::Copy(old))) if new == old) {
            rules.push(rule);
            self.late.extend(values[..*seen].iter().map(|&id| (rule, id)));
        }
    }

    fn copy(&mut self, from: Node, to: Node) {
        if from != to {
            self.watch(from, Rule::Copy(to));
        }
    }

    /// The node of the result of `func`.
    fn result(&mut self, func: Func) -> Node {
        self.functions[func].unwrap_or_else(|| {
            let result = self.node();
            self.core[func].locals.keys().for_each(|_| _ = self.node());
            self.functions[func] = Some(result);
            self.operation(func, result);
            result
        })
    }

    /// An engine may apply the operands of arithmetic to variables, and may give any answer to a test.
    fn operation(&mut self, func: Func, result: Node) {
        let function = &self.core[func];
        let flows = if function.is_test() { function.arity } else { 2 * usize::from(function.operation.is_some()) };
        for index in 0..flows.min(function.arity) {
            let param = self.local(func, Local::new(index));
            self.copy(param, if index < 2 { self.escaped } else { result });
        }
    }

    fn local(&mut self, func: Func, x: Local) -> Node {
        Node::new(self.result(func).index() + 1 + x.index())
    }

    fn operands(&mut self, func: Func, operands: &[Operand]) -> Vec<Node> {
        let node = |&operand| match operand {
            Operand::Local(x) => self.local(func, x),
            Operand::Static(object) => self.constant(object),
        };
        operands.iter().map(node).collect()
    }

    fn constant(&mut self, object: Static) -> Node {
        self.statics[object].unwrap_or_else(|| {
            let node = self.node();
            match &self.core[object] {
                Object::Closure(func, fields) => {
                    let fields = fields.iter().map(|&field| rclc_calculus::grow(|| self.constant(field))).collect();
                    self.add(node, Value::Closure(*func, fields));
                }
                Object::Thunk(func) => self.call(*func, &[], node),
                Object::Numeral(_) => self.add(node, Value::Numeral(None)),
                Object::Free(_) => self.add(node, Value::Foreign { is_field: false }),
            }
            *self.statics[object].insert(node)
        })
    }

    fn reach(&mut self, func: Func, block: &'a Block) {
        self.blocks.entry(std::ptr::from_ref(block)).or_insert_with(|| {
            self.unread.push((func, block));
            None
        });
    }

    /// Hands `args` to the first parameters of `func`, and gives those.
    fn pass(&mut self, func: Func, args: &[Node]) -> Rc<[Node]> {
        let pass = |(index, &arg)| {
            let param = self.local(func, Local::new(index));
            self.copy(arg, param);
            param
        };
        args.iter().enumerate().map(pass).collect()
    }

    fn call(&mut self, func: Func, args: &[Node], to: Node) {
        self.pass(func, args);
        let result = self.result(func);
        self.copy(result, to);
        self.reach(func, &self.core[func].body);
    }

    fn apply(&mut self, head: Node, args: Vec<Node>, to: Node) -> usize {
        let (site, mut nodes) = (self.sites.len(), vec![head]);
        nodes.extend((0..args.len()).map(|_| self.node()));
        (0..args.len()).for_each(|given| self.watch(nodes[given], Rule::Apply(site, given)));
        self.copy(nodes[args.len()], to);
        self.sites.push(Site { is_passed: vec![false; nodes.len()], args, nodes });
        site
    }

    fn read(&mut self, func: Func, block: &'a Block) {
        for object in &block.lets {
            let (to, fields) = (self.local(func, object.to), self.operands(func, &object.args));
            match fields.len() < self.core[object.function].arity {
                true => self.add(to, Value::Closure(object.function, fields.into())),
                false => self.call(object.function, &fields, to),
            }
        }
        let to = match block.case() {
            Some(case) => self.local(func, case.to),
            None => self.result(func),
        };
        let mut args = self.operands(func, block.call().args());
        let head = match *block.call() {
            Call::Apply(head, _) => self.operands(func, &[head])[0],
            Call::Direct(callee, _) => {
                let (own, result): (Vec<_>, _) = (args.drain(..self.core[callee].arity).collect(), self.node());
                self.call(callee, &own, result);
                result
            }
        };
        let site = self.apply(head, args, to);
        self.blocks.insert(std::ptr::from_ref(block), Some((site, to)));
        match block.case() {
            Some(Case { arms, default: Some(rest), .. }) if arms.is_empty() => self.reach(func, rest),
            Some(case) => self.watch(to, Rule::Case(func, case)),
            None => {}
        }
    }

    fn fire(&mut self, rule: Rule<'a>, id: Id) {
        self.steps += 1;
        match rule {
            Rule::Copy(to) => self.add_id(to, id),
            Rule::Apply(site, given) => self.applied(site, given, self.values[id].clone()),
            Rule::Case(func, case) => self.analysed(func, case, id),
            Rule::Escape => self.escape(self.values[id].clone()),
        }
    }

    /// `value` is the head at `site` once that has `given` of its arguments.
    fn applied(&mut self, site: usize, given: usize, value: Value) {
        let (args, pattern) = (self.sites[site].args[given..].to_vec(), self.pattern(&value));
        let missing = match &value {
            Value::Closure(func, held) => self.core[*func].arity - held.len(),
            Value::Numeral(f) => 2 - usize::from(f.is_some()),
            Value::Foreign { .. } => 1,
        };
        let args = &args[..missing.min(args.len())];
        self.sites[site].is_passed[given + 1..given + args.len()].fill(true);
        let to = self.sites[site].nodes[given + args.len()];
        match (value, pattern) {
            (Value::Closure(func, held), _) if args.len() < missing => {
                let params = self.pass(func, &[&held, args].concat());
                self.add(to, Value::Closure(func, params));
            }
            (Value::Closure(_, fields), Some(pattern)) => {
                let result = self.chosen(args[usize::from(pattern.choice)], fields);
                self.copy(result, to);
            }
            (Value::Closure(func, held), None) => self.call(func, &[&held, args].concat(), to),
            (Value::Numeral(_), _) if args.len() < missing => self.add(to, Value::Numeral(Some(args[0]))),
            (Value::Numeral(f), _) => {
                let iterated = self.iterated(f.unwrap_or(args[0]));
                self.copy(args[missing - 1], iterated);
                self.copy(iterated, to);
            }
            (Value::Foreign { .. }, _) => {
                self.copy(args[0], self.escaped);
                self.add(to, Value::Foreign { is_field: false });
            }
        }
    }

    /// The result of `branch` on the fields of a constructor. It is made once, since a branch may be a constructor too.
    fn chosen(&mut self, branch: Node, fields: Rc<[Node]>) -> Node {
        self.choices.get(&(branch, fields.clone())).copied().unwrap_or_else(|| {
            let result = self.node();
            self.apply(branch, fields.to_vec(), result);
            self.choices.insert((branch, fields), result);
            result
        })
    }

    /// The node of all that numerals apply `f` to, and so of what they return. A numeral may iterate what another
    /// returns, which would need new nodes without end, so from some height on they are one.
    fn iterated(&mut self, f: Node) -> Node {
        const MAX_HEIGHT: u8 = 3;
        self.iterations[f].unwrap_or_else(|| {
            let node = if self.heights[f] < MAX_HEIGHT { self.node() } else { f };
            (self.iterations[f], self.heights[node]) = (Some(node), self.heights[f] + 1);
            self.apply(f, vec![node], node);
            node
        })
    }

    fn analysed(&mut self, func: Func, case: &'a Case, id: Id) {
        let (value, pattern) = (self.values[id].clone(), self.pattern(&self.values[id]));
        if let (Some(arm), Value::Closure(_, fields)) =
            (case.arms.iter().find(|it| Some(it.pattern) == pattern), &value)
        {
            for (&field, &x) in fields.iter().zip(&arm.fields) {
                let x = self.local(func, x);
                self.copy(field, x);
            }
            return self.reach(func, &arm.body);
        }
        case.default.iter().for_each(|default| self.reach(func, default));
        // What is foreign may be any constructor, and a later pass may turn any other closure into one.
        if pattern.is_none() && !matches!(value, Value::Numeral(_)) {
            self.add_id(self.escaped, id);
            for arm in &case.arms {
                for &x in &arm.fields {
                    let x = self.local(func, x);
                    self.add(x, Value::Foreign { is_field: true });
                }
                self.reach(func, &arm.body);
            }
        }
    }

    fn escape(&mut self, value: Value) {
        let (foreign, pattern) = (self.node(), self.pattern(&value));
        self.add(foreign, Value::Foreign { is_field: false });
        match value {
            Value::Closure(_, fields) if pattern.is_some() => fields.iter().for_each(|&it| self.copy(it, self.escaped)),
            Value::Closure(func, held) => {
                let args: Vec<_> =
                    held.iter().copied().chain(std::iter::repeat(foreign)).take(self.core[func].arity).collect();
                self.call(func, &args, self.escaped);
            }
            Value::Numeral(f) => f.into_iter().for_each(|f| self.copy(f, self.escaped)),
            Value::Foreign { .. } => {}
        }
    }
}
