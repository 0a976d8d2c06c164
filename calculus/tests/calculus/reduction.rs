//! The reducer against the paper's figures and the laws of the calculus, on random terms.

use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;

use proptest::prelude::any;
use rclc_calculus::rewrite::{Limits, Options, Reducer, Rule, Stop, Strategy};
use rclc_calculus::testing::normalise;
use rclc_calculus::*;

use crate::generate::{for_all, rc_terms};
use crate::reference::Tree;

pub const PAPER: [Rule; 9] = {
    use Rule::*;
    [Beta, Gamma1, Gamma2, Gamma3, Omega1, Omega2, Omega3, GammaOmega1, GammaOmega2]
};

fn reducer(terms: &Terms, term: Term, strategy: Strategy) -> Reducer {
    Reducer::of(terms, term, Options::default().strategy(strategy))
}

fn strategies(seed: u64) -> [Strategy; 7] {
    use Strategy::*;
    [Normal, Applicative, Head, Perpetual, Name, Value, Random(seed)]
}

fn limits(steps: u64) -> Limits<'static> {
    Limits { growth: 3000, ..Limits::steps(steps) }
}

fn free_spellings(terms: &Terms, term: Term) -> Vec<&str> {
    let mut spellings: Vec<_> = free_vars(terms, term).into_iter().map(|x| terms.spelling(x)).collect();
    spellings.sort_unstable();
    spellings
}

pub fn related(left: &Tree, right: &Tree, relation: fn(&Terms, Term, &Terms, Term) -> bool) -> bool {
    let mut terms = Terms::default();
    let (left, right) = (left.write(&mut terms), right.write(&mut terms));
    relation(&terms, left, &terms, right)
}

#[test]
fn each_step_is_one_step_of_the_paper_by_the_rule_that_it_names() {
    let mut checked: HashMap<Rule, usize> = HashMap::new();
    for_all(500, (rc_terms(3), any::<u64>()), |(shape, seed)| {
        let (terms, term) = shape.embedded();
        for (strategy, atomic) in strategies(seed).into_iter().map(|strategy| (strategy, seed % 4 < 2)) {
            let (mut reducer, mut trees, mut rules) = (reducer(&terms, term, strategy), Vec::new(), Vec::new());
            let outcome = reducer.observe(&limits(15), atomic, &mut |step| {
                trees.push(Tree::read(step.terms, step.term));
                rules.push(step.rule);
                ControlFlow::Continue(())
            });
            trees.push(Tree::read(reducer.terms(), reducer.term()));
            for (pair, &rule) in trees.windows(2).zip(&rules).filter(|(pair, _)| pair[0].longest_chain(0) <= 3) {
                let mut results =
                    pair[0].steps(rule).into_iter().map(|next| if atomic { next } else { next.evaluated() });
                assert!(results.any(|next| related(&next, &pair[1], equivalent)), "{strategy:?} {rule:?} {pair:?}");
                *checked.entry(rule).or_default() += 1;
            }
            let last = trees.pop().unwrap();
            if outcome.is_ok() && strategy.is_complete() && last.longest_chain(0) <= 3 {
                assert!(PAPER.iter().all(|&rule| last.steps(rule).is_empty()), "{strategy:?} {last:?}");
            }
        }
    });
    assert!(checked.len() == 10 && checked.values().all(|&count| count > 50), "{checked:?}");
}

#[test]
fn each_step_keeps_the_term_well_formed_and_keeps_its_free_variables() {
    for_all(1000, (rc_terms(5), any::<u64>()), |(shape, seed)| {
        let (terms, term) = shape.embedded();
        for strategy in strategies(seed) {
            let check = |now: &Terms, reached| {
                assert!(is_well_formed(now, reached), "{strategy:?}");
                assert_eq!(free_spellings(now, reached), free_spellings(&terms, term), "{strategy:?}");
                ControlFlow::Continue(())
            };
            let mut reducer = reducer(&terms, term, strategy);
            let _ = reducer.observe(&limits(60), seed % 4 < 2, &mut |step| check(step.terms, step.term));
            let _ = check(reducer.terms(), reducer.term());
        }
    });
}

#[test]
fn every_normal_form_is_the_embedded_beta_normal_form_under_its_lost_variables() {
    let mut reached = 0;
    for_all(6000, (rc_terms(6), any::<u64>()), |(shape, seed)| {
        let (mut terms, term) = shape.embedded();
        let Some((normal, steps)) = normalise(&mut terms, term, 300) else { return };
        let free: Vec<String> = free_spellings(&terms, term).into_iter().map(String::from).collect();
        let expected = embed_erasing(&mut terms, normal, free.iter().map(String::as_str));
        for strategy in strategies(seed).into_iter().filter(|&strategy| strategy.is_complete()) {
            let mut reducer = reducer(&terms, term, strategy);
            if strategy == Strategy::Normal {
                reducer.run(&Limits::DEFAULT).unwrap();
                assert_eq!(reducer.counts().of(Rule::Beta), steps);
            } else if reducer.run(&limits(5000)).is_err() {
                continue;
            }
            assert!(equivalent(reducer.terms(), reducer.term(), &terms, expected), "{strategy:?}");
            reached += 1;
        }
    });
    assert!(reached > 20_000, "{reached}");
}

#[test]
fn if_the_perpetual_strategy_ends_then_every_strategy_does() {
    let mut only_perpetual_diverges = 0;
    for_all(4000, (rc_terms(6), any::<u64>()), |(shape, seed)| {
        let (terms, term) = shape.embedded();
        let ends = |strategy, limits| reducer(&terms, term, strategy).run(&limits).is_ok();
        if ends(Strategy::Perpetual, limits(2000)) {
            assert!(strategies(seed).into_iter().all(|strategy| ends(strategy, Limits::DEFAULT)));
        } else if ends(Strategy::Normal, limits(100)) {
            only_perpetual_diverges += 1;
        }
    });
    assert!(only_perpetual_diverges > 0);
}

#[test]
fn a_reduction_that_is_stopped_anywhere_can_go_on() {
    let mut stops = HashSet::new();
    for_all(1500, rc_terms(5), |shape| {
        let (terms, term) = shape.embedded();
        for strategy in [Strategy::Normal, Strategy::Applicative, Strategy::Perpetual] {
            let mut whole = reducer(&terms, term, strategy);
            if whole.run(&limits(300)).is_err() {
                continue;
            }
            let (mut single, mut cramped) = (reducer(&terms, term, strategy), reducer(&terms, term, strategy));
            while single.step(&Limits::DEFAULT).unwrap().is_some() {}
            while let Err(stop) = cramped.run(&Limits { growth: 0, ..Limits::DEFAULT }) {
                assert!(is_well_formed(cramped.terms(), cramped.term()), "{strategy:?}");
                stops.insert(stop.to_string());
            }
            for other in [single, cramped] {
                assert!(equivalent(whole.terms(), whole.term(), other.terms(), other.term()), "{strategy:?}");
                assert_eq!(whole.counts().of(Rule::Beta), other.counts().of(Rule::Beta), "{strategy:?}");
            }
        }
    });
    assert_eq!(stops, HashSet::from([Stop::Growth(0).to_string()]));
}

#[test]
fn an_interrupt_stops_a_reduction() {
    let mut terms = Terms::default();
    let (exponent, base) = (church(&mut terms, 40), church(&mut terms, 2));
    let power = terms.app(exponent, base);
    let power = embed(&mut terms, power);
    let polls = std::cell::Cell::new(0);
    let third_time = || polls.replace(polls.get() + 1) == 2;
    let limits = Limits { interrupt: Some(&third_time), ..Limits::DEFAULT };
    assert_eq!(reducer(&terms, power, Strategy::Normal).run(&limits), Err(Stop::Interrupted));
}

fn exchanged(terms: &mut Terms, term: Term, pair: [Var; 2]) -> Term {
    let other = |x| pair.iter().position(|&y| x == y).map_or(x, |index| pair[1 - index]);
    let node = match terms[term] {
        Node::Var(x) => Node::Var(other(x)),
        Node::Abs(x, m) => Node::Abs(x, exchanged(terms, m, pair)),
        Node::App(m, n) => Node::App(exchanged(terms, m, pair), exchanged(terms, n, pair)),
        Node::Era(x, m) => Node::Era(other(x), exchanged(terms, m, pair)),
        Node::Dup(x, y, z, m) => Node::Dup(other(x), y, z, exchanged(terms, m, pair)),
        node => node,
    };
    terms.add(node)
}

#[test]
fn equivalence_holds_exactly_where_the_axioms_lead() {
    let mut verdicts = [0; 2];
    for_all(4000, (rc_terms(3), any::<[usize; 2]>()), |(shape, places)| {
        // Exchanging two occurrences keeps the shape, so only what becomes of each variable tells the terms apart.
        let (mut terms, term) = shape.embedded();
        let used: Vec<Var> = terms.subterms(term).filter_map(|term| terms[term].occurrence()).collect();
        let other = exchanged(&mut terms, term, places.map(|place| used[place % used.len()]));
        if !is_well_formed(&terms, other) {
            return;
        }
        let (left, right) = (Tree::read(&terms, term), Tree::read(&terms, other));
        if left.longest_chain(0) <= 3 {
            let class = left.class();
            assert!(class.iter().all(|member| related(member, &left, equivalent)));
            let expected = class.iter().any(|member| related(member, &right, alpha_eq));
            assert_eq!(related(&left, &right, equivalent), expected, "{left:?} {right:?}");
            verdicts[usize::from(expected)] += 1;
        }
    });
    assert!(verdicts.iter().all(|&count| count > 200), "{verdicts:?}");
}
