//! Reductions that come back to a term.

use std::collections::HashMap;
use std::ops::ControlFlow;

use rclc_calculus::rewrite::{Limits, Options, Reducer, Stop, Strategy};
use rclc_calculus::*;

use crate::generate::{Shape, for_all, plain_terms};
use crate::plain::{IN_ORDER, Plain, lambda, limits};

fn app(m: Shape, n: Shape) -> Shape {
    Shape::App(m.into(), n.into())
}

fn abs(body: Shape) -> Shape {
    Shape::Abs(0, body.into())
}

/// `(λx. M) (λx. M)`
fn self_applied(body: Shape) -> Shape {
    app(abs(body.clone()), abs(body))
}

/// A term that returns to itself after `length` steps of normal order.
fn cycle(length: u64) -> Shape {
    self_applied((1..length).fold(app(Shape::Var(0), Shape::Var(0)), |body, _| app(abs(Shape::Var(0)), body)))
}

#[test]
fn a_trace_stops_at_the_first_term_that_comes_again_and_at_no_other() {
    let mut loops = 0;
    for_all(3000, plain_terms(3), |body| {
        let (terms, term) = self_applied(body).build();
        for strategy in IN_ORDER {
            let mut reducer = Reducer::of(&terms, term, lambda().strategy(strategy));
            let outcome = reducer.observe(&limits(30), false, &mut |_| ControlFlow::Continue(()));
            let (mut seen, mut plain, steps) = (HashMap::new(), Plain::read(&terms, term), reducer.counts().total());
            for step in 0..steps {
                assert_eq!(seen.insert(plain.clone(), step), None);
                plain = plain.step(strategy).unwrap();
            }
            let length = if let Err(Stop::Loop(length)) = outcome { Some(length) } else { None };
            assert_eq!(length, seen.get(&plain).map(|before| steps - before));
            loops += usize::from(length.is_some());
        }
    });
    assert!(loops > 500, "{loops}");
}

#[test]
fn a_long_loop_after_a_long_way_is_measured_exactly() {
    for length in [1, 2, 7, 300] {
        let (mut terms, looping) = cycle(length).build();
        let (mut identity_terms, identity) = abs(Shape::Var(0)).build();
        let count = church(&mut identity_terms, 5000);
        let delay = identity_terms.app(count, identity);
        let delay = terms.import(&identity_terms, delay);
        let plain = terms.app(delay, looping);
        for (term, options) in [(plain, lambda()), (embed(&mut terms, plain), Options::default())] {
            let mut reducer = Reducer::of(&terms, term, options);
            assert_eq!(reducer.run(&Limits::DEFAULT), Err(Stop::Loop(length)));
            assert!(reducer.counts().total() < 50_000, "{}", reducer.counts().total());
        }
    }
}

#[test]
fn chance_is_in_a_loop_only_if_it_has_no_way_out() {
    let (terms, omega) = cycle(1).build();
    let (other_terms, escapable) = app(abs(Shape::Var(1)), cycle(1)).build();
    for seed in 0..50 {
        let options = lambda().strategy(Strategy::Random(seed));
        assert_eq!(Reducer::of(&terms, omega, options).run(&Limits::DEFAULT), Err(Stop::Loop(1)));
        assert_eq!(Reducer::of(&other_terms, escapable, options).run(&Limits::DEFAULT), Ok(()));
    }
}

#[test]
fn the_interface_of_the_first_release_runs_to_its_limit() {
    let (terms, omega) = cycle(1).embedded();
    let mut reducer = reduce::Reducer::new(&terms, omega, reduce::Strategy::Normal);
    assert_eq!(reducer.step(), Ok(Some(reduce::Rule::Beta)));
    assert_eq!(reducer.run(&Limits::steps(100)), Err(reduce::Stop::Steps(100)));
    assert!(reducer.counts().to_string().starts_with("beta: 101\ngamma1: 0\n"));
}
