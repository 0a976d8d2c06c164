//! Random programs over Scott-encoded data. Purely random terms rarely reach the optimiser's fast paths.
//!
//! Most of a program is well behaved. Now and then a branch has too few binders or too many, a case has too few
//! branches or extra arguments, or the data is a free variable, a numeral or a function.
//!
//! Each item is written from a list of choices, which proptest shrinks. Choice 0 is always the simplest.

use std::fmt;

use proptest::collection::vec;
use proptest::prelude::*;

/// For each type, the numbers of fields of its constructors.
const TYPES: [&[usize]; 7] = [&[0, 0], &[0, 1], &[0, 2], &[2], &[1, 1, 2], &[0, 3], &[0, 1, 0, 5, 2, 1]];

const COMBINATORS: [&str; 4] = [
    r"(\f. (\x. f (x x)) (\x. f (x x)))",
    r"(\f. (\x. x x) (\x. f (x x)))",
    r"((\x y. y (x x y)) (\x y. y (x x y)))",
    r"(\f. (\x. f (\v. x x v)) (\x. f (\v. x x v)))",
];

/// A program. It shows as its text.
#[derive(Clone)]
pub struct Program {
    pub definitions: String,
    pub queries: Vec<String>,
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\n{}{}", self.definitions, self.queries.join("\n"))
    }
}

pub fn program() -> impl Strategy<Value = Program> {
    let choices = |most| vec(any::<u8>(), most);
    (vec(0..TYPES.len(), 1..4), vec(choices(120), 0..8), vec(choices(200), 1..10)).prop_map(write)
}

fn write((types, functions, queries): (Vec<usize>, Vec<Vec<u8>>, Vec<Vec<u8>>)) -> Program {
    let choices = Vec::new().into_iter();
    let mut writer = Writer { choices, types, scope: Vec::new(), functions: Vec::new(), fresh: 0, fuel: 0 };
    let mut definitions = String::new();
    for (kind, constructors) in TYPES.iter().enumerate() {
        for (choice, &count) in constructors.iter().enumerate() {
            let fields = writer.names(count).join(" ");
            definitions += &format!("C{kind}_{choice} {fields} = {}\n", writer.literal(kind, choice, &fields));
        }
    }
    for (index, choices) in functions.into_iter().enumerate() {
        (writer.choices, writer.fuel) = (choices.into_iter(), 8);
        let (name, arity) = (format!("g{index}"), writer.pick(4));
        let body = if arity > 0 && writer.flip() { writer.fold(&name, arity) } else { writer.lambda(arity, 3) };
        definitions += &format!("{name} = {body}\n");
        writer.functions.push((name, arity));
    }
    let query = |choices: Vec<u8>| {
        (writer.choices, writer.fuel) = (choices.into_iter(), 16);
        writer.term(4)
    };
    Program { definitions, queries: queries.into_iter().map(query).collect() }
}

struct Writer {
    choices: std::vec::IntoIter<u8>,
    types: Vec<usize>,
    scope: Vec<String>,
    functions: Vec<(String, usize)>,
    fresh: usize,
    /// How many more terms of the current item may be anything but a leaf.
    fuel: usize,
}

impl Writer {
    /// A number below `count`. A smaller choice never gives a larger one.
    fn pick(&mut self, count: usize) -> usize {
        usize::from(self.choices.next().unwrap_or(0)) * count / 256
    }

    fn flip(&mut self) -> bool {
        self.pick(2) == 1
    }

    fn names(&mut self, count: usize) -> Vec<String> {
        self.fresh += count;
        (self.fresh - count..self.fresh).map(|number| format!("v{number}")).collect()
    }

    fn kind(&mut self) -> usize {
        let index = self.pick(self.types.len());
        self.types[index]
    }

    /// Usually `count`.
    fn about(&mut self, count: usize) -> usize {
        match self.pick(14) {
            12 => count.saturating_sub(1),
            13 => count + 1 + self.pick(2),
            _ => count,
        }
    }

    fn literal(&mut self, kind: usize, choice: usize, fields: &str) -> String {
        let choices = self.names(TYPES[kind].len());
        format!(r"(\{}. {} {fields})", choices.join(" "), choices[choice])
    }

    fn terms(&mut self, count: usize, depth: usize) -> String {
        (0..count).map(|_| self.term(depth)).collect::<Vec<_>>().join(" ")
    }

    fn under(&mut self, count: usize, body: impl FnOnce(&mut Self, &[String]) -> String) -> String {
        let (names, outer) = (self.names(count), self.scope.len());
        self.scope.extend(names.clone());
        let body = body(self, &names);
        self.scope.truncate(outer);
        if count == 0 { body } else { format!(r"(\{}. {body})", names.join(" ")) }
    }

    fn lambda(&mut self, count: usize, depth: usize) -> String {
        self.under(count, |writer, _| writer.term(depth))
    }

    /// A function that analyses its first parameter, and calls itself on a field.
    fn fold(&mut self, itself: &str, arity: usize) -> String {
        let kind = self.kind();
        self.under(arity, |writer, params| {
            let branch = |&count: &usize| {
                writer.under(count, |writer, fields| {
                    let Some(field) = fields.last() else { return writer.term(1) };
                    let call = format!("({itself} {field} {})", writer.terms(arity - 1, 1));
                    if writer.flip() { call } else { format!("({} {call})", writer.lambda(1, 2)) }
                })
            };
            format!("{} {}", params[0], TYPES[kind].iter().map(branch).collect::<Vec<_>>().join(" "))
        })
    }

    fn data(&mut self, depth: usize) -> String {
        let kind = self.kind();
        let choice = self.pick(TYPES[kind].len());
        let count = self.about(TYPES[kind][choice]);
        let fields = self.terms(count, depth);
        if self.pick(4) == 3 { self.literal(kind, choice, &fields) } else { format!("(C{kind}_{choice} {fields})") }
    }

    fn leaf(&mut self) -> String {
        match self.pick(12) {
            0 => ["a", "b"][self.pick(2)].into(),
            1 => self.pick(6).to_string(),
            2..10 if !self.scope.is_empty() => {
                let index = self.pick(self.scope.len());
                self.scope[index].clone()
            }
            _ => {
                let kind = self.kind();
                format!("(C{kind}_0 {})", "a ".repeat(TYPES[kind][0]))
            }
        }
    }

    fn term(&mut self, depth: usize) -> String {
        let (Some(depth), Some(fuel)) = (depth.checked_sub(1), self.fuel.checked_sub(1)) else { return self.leaf() };
        self.fuel = fuel;
        match self.pick(16) {
            0 => self.leaf(),
            1..5 => self.data(depth),
            5..10 => {
                let (kind, head) = (self.kind(), if self.flip() { self.leaf() } else { self.term(depth) });
                // The simplifier cannot see through a numeral, so this case is left for the run. For all that the
                // flow analysis knows, the head may be the numeral's last argument too.
                let head = match self.pick(4) {
                    0 => head,
                    1 => format!(r"(3 (\v. v) {head})"),
                    _ => (0..TYPES[kind].len()).fold(head, |head, choice| {
                        format!(r"(3 (\v. {head}) (C{kind}_{choice} {}))", "a ".repeat(TYPES[kind][choice]))
                    }),
                };
                let branch = |index| {
                    let binders = self.about(TYPES[kind].get(index).copied().unwrap_or(0));
                    self.lambda(binders, depth)
                };
                let count = TYPES[kind].len() + [0, 0, 0, 0, 1, 2][head.len() % 6] - usize::from(head.len() % 11 == 0);
                format!("({head} {})", (0..count).map(branch).collect::<Vec<_>>().join(" "))
            }
            10..13 if !self.functions.is_empty() => {
                let index = self.pick(self.functions.len());
                let (name, arity) = self.functions[index].clone();
                let count = self.about(arity);
                format!("({name} {})", self.terms(count, depth))
            }
            13 => {
                let fix = COMBINATORS[self.pick(COMBINATORS.len())];
                let itself = self.names(1).remove(0);
                format!(r"({fix} (\{itself}. {}) {} {})", self.fold(&itself, 2), self.data(depth), self.leaf())
            }
            14 => format!("({} {} {})", self.pick(5), self.lambda(1, depth), self.term(depth)),
            _ => format!("({} {})", self.lambda(1, depth), self.term(depth)),
        }
    }
}
