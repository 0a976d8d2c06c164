//! The plain calculus and η, against strategies that are written as a textbook defines them.

use std::ops::ControlFlow;

use rclc_calculus::rewrite::{Calculus, Limits, Options, Reducer, Rule, Strategy};
use rclc_calculus::*;

use crate::generate::{Shape, for_all, plain_terms, rc_terms};

/// A term with de Bruijn indices.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Plain {
    Free(String),
    Bound(usize),
    Abs(Box<Plain>),
    App(Box<Plain>, Box<Plain>),
}

use Plain::{Abs, App, Bound, Free};

impl Plain {
    /// The projection of `term`.
    pub fn read(terms: &Terms, term: Term) -> Self {
        fn go(terms: &Terms, term: Term, scope: &[Var]) -> Plain {
            match terms[term] {
                Node::Var(x) => scope.iter().rev().position(|&y| x == y).map_or(Free(terms.spelling(x).into()), Bound),
                Node::Abs(x, body) => Abs(go(terms, body, &[scope, &[x]].concat()).into()),
                Node::App(m, n) => App(go(terms, m, scope).into(), go(terms, n, scope).into()),
                node => panic!("{node:?}"),
            }
        }
        let mut own = Terms::default();
        let term = own.import(terms, term);
        let term = project(&mut own, term);
        go(&own, term, &[])
    }

    pub fn of(reducer: &Reducer) -> Self {
        Self::read(reducer.terms(), reducer.term())
    }

    /// Replaces each index that points past the `depth` binders around it.
    fn map(&self, depth: usize, replace: &dyn Fn(usize, usize) -> Plain) -> Plain {
        match self {
            Bound(index) if *index >= depth => replace(*index, depth),
            Abs(body) => Abs(body.map(depth + 1, replace).into()),
            App(m, n) => App(m.map(depth, replace).into(), n.map(depth, replace).into()),
            leaf => leaf.clone(),
        }
    }

    fn with(&self, argument: &Plain) -> Plain {
        self.map(0, &|index, depth| match index - depth {
            0 => argument.map(0, &|index, _| Bound(index + depth)),
            _ => Bound(index - 1),
        })
    }

    fn uses_its_binder(&self) -> bool {
        self.with(&Free("one".into())) != self.with(&Free("other".into()))
    }

    fn contracted(&self, rule: Rule) -> Option<Plain> {
        match (rule, self) {
            (Rule::Beta, App(function, argument)) if let Abs(body) = &**function => Some(body.with(argument)),
            (Rule::Eta, Abs(body)) if let App(m, x) = &**body => {
                (**x == Bound(0) && !m.uses_its_binder()).then(|| m.with(x))
            }
            _ => None,
        }
    }

    /// What each redex of `rule` gives, leftmost outermost first.
    pub fn reducts(&self, rule: Rule) -> Vec<Plain> {
        let mut all = Vec::from_iter(self.contracted(rule));
        match self {
            Abs(body) => all.extend(body.reducts(rule).into_iter().map(|body| Abs(body.into()))),
            App(m, n) => {
                all.extend(m.reducts(rule).into_iter().map(|m| App(m.into(), n.clone())));
                all.extend(n.reducts(rule).into_iter().map(|n| App(m.clone(), n.into())));
            }
            _ => {}
        }
        all
    }

    pub fn step(&self, strategy: Strategy) -> Option<Plain> {
        match self {
            Abs(_) if matches!(strategy, Strategy::Name | Strategy::Value) => None,
            Abs(body) => Some(Abs(body.step(strategy)?.into())),
            App(m, n) => {
                let here = || self.contracted(Rule::Beta);
                let left = || Some(App(m.step(strategy)?.into(), n.clone()));
                let right = || Some(App(m.clone(), n.step(strategy)?.into()));
                match (strategy, &**m) {
                    (Strategy::Head | Strategy::Name, _) => here().or_else(left),
                    (Strategy::Applicative | Strategy::Value, _) => left().or_else(right).or_else(here),
                    (Strategy::Perpetual, Abs(body)) if !body.uses_its_binder() => right().or_else(here),
                    _ => here().or_else(left).or_else(right),
                }
            }
            _ => None,
        }
    }
}

pub const IN_ORDER: [Strategy; 6] =
    [Strategy::Normal, Strategy::Applicative, Strategy::Head, Strategy::Perpetual, Strategy::Name, Strategy::Value];

pub fn lambda() -> Options {
    Options::default().calculus(Calculus::Lambda)
}

pub fn limits(steps: u64) -> Limits<'static> {
    Limits { growth: 1000, ..Limits::steps(steps) }
}

/// Each β-step must be the textbook's next, and the reduction must end where that has none. Gives their number.
fn follow(terms: &Terms, term: Term, options: Options) -> u64 {
    let (mut reducer, mut expected) = (Reducer::of(terms, term, options), Plain::read(terms, term));
    let outcome = reducer.observe(&limits(80), false, &mut |step| {
        if step.rule == Rule::Beta {
            assert_eq!(Plain::read(step.terms, step.term), expected, "{options:?}");
            expected = expected.step(options.strategy).expect("a step too many");
        }
        ControlFlow::Continue(())
    });
    assert_eq!(Plain::of(&reducer), expected, "{options:?}");
    assert!(outcome.is_err() || expected.step(options.strategy).is_none(), "{options:?}");
    reducer.counts().of(Rule::Beta)
}

#[test]
fn each_strategy_takes_the_beta_steps_of_its_definition_in_both_calculi() {
    let mut steps = 0;
    for_all(1500, rc_terms(6), |shape| {
        let (mut terms, embedded) = shape.embedded();
        let plain = project(&mut terms, embedded);
        for strategy in IN_ORDER {
            steps += follow(&terms, plain, lambda().strategy(strategy));
            steps += follow(&terms, embedded, Options::default().strategy(strategy));
        }
    });
    assert!(steps > 30_000, "{steps}");
}

#[test]
fn eta_gives_the_beta_eta_normal_form_in_both_calculi() {
    let mut eta_steps = 0;
    for_all(6000, plain_terms(5), |shape| {
        let (mut terms, plain) = shape.build();
        let Some((normal, _)) = testing::normalise(&mut terms, plain, 100) else { return };
        let mut expected = Plain::read(&terms, normal);
        while let Some(next) = expected.reducts(Rule::Eta).pop() {
            (expected, eta_steps) = (next, eta_steps + 1);
        }
        let embedded = embed(&mut terms, plain);
        for (term, options) in [(plain, lambda()), (embedded, Options::default())] {
            for strategy in [Strategy::Normal, Strategy::Applicative, Strategy::Random(3)] {
                let mut reducer = Reducer::of(&terms, term, options.strategy(strategy).eta(true));
                if reducer.run(&limits(5000)).is_ok() {
                    assert_eq!(Plain::of(&reducer), expected);
                    assert_eq!(reducer.redexes(&Limits::DEFAULT), Ok(Vec::new()));
                    assert!(options == lambda() || is_well_formed(reducer.terms(), reducer.term()));
                }
            }
        }
    });
    assert!(eta_steps > 200, "{eta_steps}");
}

#[test]
fn a_million_levels_are_reduced_by_each_strategy() {
    let mut terms = Terms::default();
    let (million, one) = (church(&mut terms, 1_000_000), church(&mut terms, 1));
    let term = terms.app(one, million);
    for strategy in [Strategy::Normal, Strategy::Applicative, Strategy::Random(0)] {
        let mut reducer = Reducer::of(&terms, term, lambda().strategy(strategy).eta(true));
        reducer.run(&Limits::DEFAULT).unwrap();
        assert_eq!(as_nat(reducer.terms(), reducer.term()), Some(1_000_000));
    }
}

/// A redex of four binders, whose variables are applied far apart and within each other's arguments.
fn far_apart() -> impl proptest::strategy::Strategy<Value = Shape> {
    use proptest::prelude::{Strategy, prop, prop_oneof};
    const BINDERS: usize = 4;
    let app = |m: Shape, n: Shape| Shape::App(m.into(), n.into());
    let leaf = (0..BINDERS + 2).prop_map(Shape::Var);
    let body = leaf.clone().prop_recursive(5, 40, 2, move |inner| {
        let under = move |(depth, term)| (0..depth).fold(term, |term, _| app(Shape::Var(BINDERS), term));
        prop_oneof![
            (leaf.clone(), inner.clone(), inner.clone()).prop_map(move |(x, m, n)| app(app(x, m), n)),
            (0..90, inner).prop_map(under),
        ]
    });
    let arguments = prop::collection::vec(plain_terms(2).prop_map(|body| Shape::Abs(0, body.into())), BINDERS);
    (body, arguments).prop_map(move |(body, arguments)| {
        arguments.into_iter().fold((0..BINDERS).fold(body, |body, name| Shape::Abs(name, body.into())), app)
    })
}

#[test]
fn applicative_order_finds_redexes_that_are_far_apart_in_their_order() {
    let mut steps = 0;
    for_all(300, far_apart(), |shape| {
        let (mut terms, embedded) = shape.embedded();
        let plain = project(&mut terms, embedded);
        steps += follow(&terms, plain, lambda().strategy(Strategy::Applicative));
        steps += follow(&terms, embedded, Options::default().strategy(Strategy::Applicative));
    });
    assert!(steps > 3000, "{steps}");
}
