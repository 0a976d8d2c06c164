//! The terms that take the place of what has been recognised.
//!
//! Each is a template. In those, `zero? n A B C` is `A` if `n` is 0, `B` if it starts with an `f`, and `C` if it does
//! neither or an engine does not say. `C` is always the term as it was written. A test evaluates only what that term
//! would, whenever it is applied to anything.

use cranelift_entity::{EntityRef, PrimaryMap};
use rclc_calculus::{Def, Name, Node, Numeral, Term, Terms};
use rustc_hash::FxHashMap;

use super::pattern::{Bindings, Pattern, is_same};
use super::recognise::{self, Expression, Iterated, Names, Operand, Predecessor, Recursive, Successor};
use crate::Operation;
use crate::convert::unit::{Global, Unit};

/// The tests, as templates spell them, and whether they take a second operand.
const TESTS: [(&str, Operation, bool); 5] = [
    ("zero?", Operation::Zero, false),
    ("whole?", Operation::WhollyZero, false),
    ("even?", Operation::Even, false),
    ("atmost?", Operation::AtMost, true),
    ("equal?", Operation::Equal, true),
];

pub struct Builder {
    /// The globals that are to follow those of the unit, and how many that has.
    pub globals: Vec<Global>,
    first: usize,
    /// What the words of every template stand for.
    words: Option<Bindings<'static>>,
    /// The function of each operation in its plain form.
    plain: FxHashMap<(Operation, Names), Term>,
}

pub fn literal(terms: &mut Terms, number: u64) -> Term {
    terms.add(Node::Numeral(Numeral::new(number)))
}

fn operand(terms: &mut Terms, operand: Operand) -> Term {
    match operand {
        Operand::Variable(x) => terms.var(x),
        Operand::Constant(number) => literal(terms, number),
    }
}

impl Builder {
    pub fn new(globals: &PrimaryMap<Def, Global>) -> Self {
        Self { globals: Vec::new(), first: globals.len(), words: None, plain: FxHashMap::default() }
    }

    pub fn global(&mut self, terms: &mut Terms, name: Name, body: Term, operation: Option<Operation>) -> Term {
        self.globals.push(Global { name, body, shared: true, operation });
        terms.add(Node::Def(Def::new(self.first + self.globals.len() - 1)))
    }

    fn words(&mut self, terms: &mut Terms) -> Bindings<'static> {
        if let Some(words) = &self.words {
            return words.clone();
        }
        let mut words = vec![("0", literal(terms, 0)), ("1", literal(terms, 1))];
        let mut define = |words: &mut Bindings, name: &str, text: &str, operation| {
            let (pattern, name) = (Pattern::new(text), terms.names.intern(name));
            let body = pattern.build(terms, &mut words.clone(), &[]);
            self.global(terms, name, body, operation)
        };
        for answer in ["yes", "no", "unknown"] {
            let selector = define(&mut words, answer, &format!(r"\yes no unknown. {answer}"), None);
            words.push((answer, selector));
        }
        for (word, operation, is_binary) in TESTS {
            let test = define(&mut words, operation.keyword(), r"\m n yes no unknown. unknown", Some(operation));
            let text = if is_binary { r"\m n. TEST m n yes no unknown" } else { r"\m. TEST m unknown yes no unknown" };
            words.push(("TEST", test));
            let call = define(&mut words, operation.keyword(), text, None);
            words.push((word, call));
        }
        self.words.insert(words).clone()
    }

    pub fn fill(&mut self, terms: &mut Terms, text: &str, holes: &[(&str, Term)], names: &[(&str, Name)]) -> Term {
        let pattern = Pattern::new(text);
        let mut bindings: Bindings = self.words(terms);
        bindings.extend(holes);
        pattern.build(terms, &mut bindings, names)
    }

    /// A function of `m` and `n` that gives a term of `operation`. `applied` is that term applied to `f`.
    fn function(
        &mut self,
        terms: &mut Terms,
        operation: Operation,
        (f, x): Names,
        applied: &str,
        holes: &[(&str, Term)],
    ) -> Term {
        let (text, names) = match x {
            Some(x) => (format!(r"\m n least f x. {applied}"), vec![("f", f), ("x", x)]),
            None => (format!(r"\m n least f. {}", applied.trim_end_matches(" x")), vec![("f", f)]),
        };
        let (body, name) = (self.fill(terms, &text, holes, &names), terms.names.intern(operation.keyword()));
        let term = self.global(terms, name, body, Some(operation));
        let body = self.fill(terms, r"\m n. TERM m n unknown", &[("TERM", term)], &[]);
        self.global(terms, name, body, None)
    }

    fn plain(&mut self, terms: &mut Terms, operation: Operation, names: Names) -> Term {
        if let Some(&function) = self.plain.get(&(operation, names)) {
            return function;
        }
        let applied = match operation {
            Operation::Sum => "m f (n f x)",
            Operation::Product => "m (n f) x",
            _ => "n m f x",
        };
        let function = self.function(terms, operation, names, applied, &[]);
        *self.plain.entry((operation, names)).or_insert(function)
    }

    /// A numeral with these binders.
    fn constant(&mut self, terms: &mut Terms, number: u64, names: Names) -> Term {
        let value = literal(terms, number);
        if names == (terms.names.intern("f"), Some(terms.names.intern("x"))) {
            return value;
        }
        let sum = self.plain(terms, Operation::Sum, names);
        self.fill(terms, "SUM N 0", &[("SUM", sum), ("N", value)], &[])
    }

    /// The term for `expression`, which has these binders if it is a constant.
    pub fn expression(&mut self, terms: &mut Terms, expression: &Expression, names: Option<Names>) -> Term {
        match (expression, names) {
            (&Expression::Operand(Operand::Constant(number)), Some(names)) => self.constant(terms, number, names),
            (&Expression::Operand(it), _) => operand(terms, it),
            (Expression::Apply(operation, names, parts), _) => {
                let function = self.plain(terms, *operation, *names);
                parts.iter().fold(function, |function, part| {
                    let argument = self.expression(terms, part, None);
                    terms.app(function, argument)
                })
            }
        }
    }

    /// `λc b k written. M`, where `M` is `c F b` and `written` is too. `function` is the normal form of `F`, in which
    /// `k` may be free, and `base` is that of `b`. Gives that `k` as well.
    pub fn iteration(&mut self, terms: &mut Terms, function: Term, base: Option<Term>) -> Option<(Term, Term)> {
        let iterated = recognise::iterated(terms, function)?;
        let k = match iterated {
            Iterated::Plain { k, .. } | Iterated::Counted { k, .. } => k,
            _ => Operand::Constant(0),
        };
        // `STEP k` is `F`.
        let step = if let Operand::Variable(k) = k {
            terms.abs(k, function)
        } else {
            self.fill(terms, r"\k. F", &[("F", function)], &[])
        };
        let mut holes = vec![("STEP", step)];
        let mut start = |this: &mut Self, terms: &mut Terms, number| {
            holes.push(("BASE", base?));
            let names = recognise::numeral(terms, base?, number)?;
            holes.push(("B", this.constant(terms, number, names)));
            Some(names)
        };
        let product = "m (STEP n) BASE f x";
        let (body, operation, names, applied) = match iterated {
            Iterated::Successor(Successor { names, is_strict: false }) => {
                ("zero? c b (TERM c b) written".into(), Operation::Sum, names, "m (STEP 0) n f x")
            }
            Iterated::Successor(Successor { names, .. }) => {
                ("whole? c b (TERM b c) written".into(), Operation::Sum, names, "m f (n f x)")
            }
            Iterated::Predecessor(Predecessor { names, pairs }) => {
                let body = match pairs {
                    None => "zero? c b (TERM b c) written".into(),
                    Some((zero, is_strict)) => {
                        holes.push(("ZERO", self.constant(terms, 0, zero)));
                        let rest = "(atmost? b c ZERO (TERM b c) written)";
                        format!(
                            "whole? c b {} written",
                            if is_strict { format!("(whole? b ZERO {rest} written)") } else { rest.into() }
                        )
                    }
                };
                (body, Operation::Difference, names, "n (STEP 0) m f x")
            }
            Iterated::Plain { operation: Operation::Sum, names, is_k_first, .. } => {
                start(self, terms, 0)?;
                (format!("{} c B (TERM c k) written", test(!is_k_first)), Operation::Product, names, product)
            }
            Iterated::Plain { names: (f, x), is_k_first, .. } => {
                // A composition has the second binder of its first operand, which in the end is `k` or the base.
                let x = x.or(start(self, terms, 1)?.1.filter(|_| !is_k_first));
                (
                    format!("{} c B (TERM k c) written", test(!is_k_first)),
                    Operation::Power,
                    (f, x),
                    "n (STEP m) BASE f x",
                )
            }
            Iterated::Counted { successor: Successor { names, is_strict }, is_k_first, .. } => {
                start(self, terms, 0)?;
                let (of_k, term) = (test(is_strict), "(TERM c k)");
                let body = match is_k_first {
                    true if is_strict => format!(
                        "zero? c B (whole? k (whole? c B B written) (whole? c B {term} written) written) written"
                    ),
                    true => format!("zero? c B (zero? k (whole? c B B written) {term} written) written"),
                    false => format!("whole? c B (atmost? c 1 k ({of_k} k k {term} written) written) written"),
                };
                (body, Operation::Product, names, product)
            }
        };
        let term = self.function(terms, operation, names, applied, &holes);
        holes.push(("TERM", term));
        Some((self.fill(terms, &format!(r"\c b k written. {body}"), &holes, &[]), operand(terms, k)))
    }

    /// The predecessor of `n`, for which `function` is in normal form.
    pub fn predecessor(
        &mut self,
        terms: &mut Terms,
        predecessor: Predecessor,
        function: Term,
        n: Term,
    ) -> Option<Term> {
        let holes = &mut vec![("F", function), ("N", n)];
        if predecessor.pairs.is_some() {
            holes.push(("ITERATE", self.iteration(terms, function, None)?.0));
            return Some(self.fill(terms, "ITERATE 1 N 0 (F N)", holes, &[]));
        }
        holes.push(("TERM", self.function(terms, Operation::Difference, predecessor.names, "F m f x", holes)));
        Some(self.fill(terms, "TERM N 1", holes, &[]))
    }

    /// The same as [`iteration`](Self::iteration), where `results` are the normal forms of `F b`, `F (F b)` and so on.
    /// `F` ignores its operand, or else looks at it first.
    pub fn truth(&mut self, terms: &mut Terms, ignores: bool, [odd, even, third]: [Term; 3]) -> Option<Term> {
        let is_periodic = is_same(terms, odd, third, &mut Vec::new())
            && [odd, even].iter().all(|&it| recognise::is_boolean(terms, it));
        let body = if ignores { "zero? c b ODD written" } else { "whole? c b (even? c EVEN ODD written) written" };
        is_periodic.then(|| self.fill(terms, &format!(r"\c b k written. {body}"), &[("ODD", odd), ("EVEN", even)], &[]))
    }

    /// What takes the place of the global `written`, whose binders have these names.
    pub fn recursive(&mut self, terms: &mut Terms, recursive: Recursive, written: Term, [m, n]: [Name; 2]) -> Term {
        let mut holes = vec![("WRITTEN", written)];
        let body = match recursive {
            Recursive::Truth(operation, [yes, no]) => {
                holes.extend([("YES", yes), ("NO", no)]);
                if operation == Operation::Equal {
                    "equal? m n YES NO (WRITTEN m n)"
                } else {
                    "atmost? m n YES NO (WRITTEN m n)"
                }
            }
            Recursive::Number(operation, names) => {
                let function = |this: &mut Self, terms: &mut Terms, operation| {
                    this.function(terms, operation, names, "WRITTEN m n f x", &[("WRITTEN", written)])
                };
                holes.push(("TERM", function(self, terms, operation)));
                match operation {
                    Operation::Difference => "TERM m n",
                    Operation::Quotient => {
                        holes.push(("ZERO", self.constant(terms, 0, names)));
                        r"(\written. atmost? n 0 ZERO (atmost? n m (TERM m n) ZERO written) written) (WRITTEN m n)"
                    }
                    // The remainder by 0 is the difference.
                    _ => {
                        holes.push(("ALL", function(self, terms, Operation::Difference)));
                        r"(\written. atmost? n 0 (ALL m 0) (atmost? n m (TERM m n) (ALL m 0) written) written) (WRITTEN m n)"
                    }
                }
            }
        };
        self.fill(terms, &format!(r"\m n. {body}"), &holes, &[("m", m), ("n", n)])
    }
}

/// The test for 0 of a number that is looked at wholly, or only in its first `f`.
fn test(is_whole: bool) -> &'static str {
    if is_whole { "whole?" } else { "zero?" }
}

impl Unit {
    /// Adds the globals of `builder`.
    pub(super) fn adopt(&mut self, builder: Builder) {
        builder.globals.into_iter().for_each(|global| _ = self.globals.push(global));
    }
}
