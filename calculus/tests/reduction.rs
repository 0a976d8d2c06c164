//! The reducer against the paper's figures and the laws of the calculus, on seeded random terms.

mod reference;

use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;

use rclc_calculus::reduce::{Limits, Reducer, Rule, Stop, Strategy};
use rclc_calculus::testing::{Rng, normalise, random_rc_term, random_term};
use rclc_calculus::*;
use reference::Tree;

/// Embeddings for even seeds; for odd ones, terms with erasures and duplications anywhere.
fn sample(seed: u64, largest: usize) -> (Terms, Term) {
    let (mut rng, mut terms) = (Rng::with_seed(seed), Terms::default());
    let (size, free) = (rng.usize(3..largest), &["a", "b", "c"][..rng.usize(..4)]);
    let generate = if seed.is_multiple_of(2) { random_term } else { random_rc_term };
    let term = generate(&mut rng, &mut terms, size, free);
    let term = embed(&mut terms, term);
    (terms, term)
}

fn strategies(seed: u64) -> [Strategy; 5] {
    [Strategy::Normal, Strategy::Applicative, Strategy::Head, Strategy::Perpetual, Strategy::Random(seed)]
}

fn limits(steps: u64) -> Limits<'static> {
    Limits { growth: 3000, ..Limits::steps(steps) }
}

fn free_spellings(terms: &Terms, term: Term) -> Vec<&str> {
    let mut spellings: Vec<_> = free_vars(terms, term).into_iter().map(|x| terms.spelling(x)).collect();
    spellings.sort_unstable();
    spellings
}

fn related(left: &Tree, right: &Tree, relation: fn(&Terms, Term, &Terms, Term) -> bool) -> bool {
    let mut terms = Terms::default();
    let (left, right) = (left.write(&mut terms), right.write(&mut terms));
    relation(&terms, left, &terms, right)
}

#[test]
fn each_step_is_one_step_of_the_paper_by_the_rule_that_it_names() {
    let mut checked: HashMap<Rule, usize> = HashMap::new();
    for seed in 0..400 {
        let (terms, term) = sample(seed, 18);
        for (strategy, atomic) in strategies(seed).into_iter().map(|strategy| (strategy, seed % 4 < 2)) {
            let (mut reducer, mut trees, mut rules) = (Reducer::new(&terms, term, strategy), Vec::new(), Vec::new());
            let outcome = reducer.observe(&limits(15), atomic, &mut |step| {
                trees.push(Tree::read(step.terms, step.term));
                rules.push(step.rule);
                ControlFlow::Continue(())
            });
            trees.push(Tree::read(reducer.terms(), reducer.term()));
            for (pair, &rule) in trees.windows(2).zip(&rules).filter(|(pair, _)| pair[0].longest_chain(0) <= 3) {
                let mut results =
                    pair[0].steps(rule).into_iter().map(|next| if atomic { next } else { next.evaluated() });
                assert!(
                    results.any(|next| related(&next, &pair[1], equivalent)),
                    "{seed} {strategy:?} {rule:?} {pair:?}"
                );
                *checked.entry(rule).or_default() += 1;
            }
            let last = trees.pop().unwrap();
            if outcome.is_ok() && strategy != Strategy::Head && last.longest_chain(0) <= 3 {
                assert!(
                    Rule::REDUCTIONS.iter().all(|&rule| last.steps(rule).is_empty()),
                    "{seed} {strategy:?} {last:?}"
                );
            }
        }
    }
    assert!(checked.len() == 10 && checked.values().all(|&count| count > 50), "{checked:?}");
}

#[test]
fn each_step_keeps_the_term_well_formed_and_keeps_its_free_variables() {
    for seed in 0..1000 {
        let (terms, term) = sample(seed, 40);
        for strategy in strategies(seed) {
            let check = |now: &Terms, reached| {
                assert!(is_well_formed(now, reached), "{seed} {strategy:?}");
                assert_eq!(free_spellings(now, reached), free_spellings(&terms, term), "{seed} {strategy:?}");
                ControlFlow::Continue(())
            };
            let mut reducer = Reducer::new(&terms, term, strategy);
            let _ = reducer.observe(&limits(60), seed % 4 < 2, &mut |step| check(step.terms, step.term));
            let _ = check(reducer.terms(), reducer.term());
        }
    }
}

#[test]
fn every_normal_form_is_the_embedded_beta_normal_form_under_its_lost_variables() {
    let mut reached = 0;
    for seed in 0..6000 {
        let (mut terms, term) = sample(seed, 70);
        let Some((normal, steps)) = normalise(&mut terms, term, 300) else { continue };
        let free: Vec<String> = free_spellings(&terms, term).into_iter().map(String::from).collect();
        let expected = embed_erasing(&mut terms, normal, free.iter().map(String::as_str));
        for strategy in strategies(seed).into_iter().filter(|&strategy| strategy != Strategy::Head) {
            let mut reducer = Reducer::new(&terms, term, strategy);
            if strategy == Strategy::Normal {
                reducer.run(&Limits::DEFAULT).unwrap();
                assert_eq!(reducer.counts().of(Rule::Beta), steps, "{seed}");
            } else if reducer.run(&limits(5000)).is_err() {
                continue;
            }
            assert!(equivalent(reducer.terms(), reducer.term(), &terms, expected), "{seed} {strategy:?}");
            reached += 1;
        }
    }
    assert!(reached > 20_000, "{reached}");
}

#[test]
fn if_the_perpetual_strategy_ends_then_every_strategy_does() {
    let mut only_perpetual_diverges = 0;
    for seed in 0..4000 {
        let (terms, term) = sample(seed, 50);
        let ends = |strategy, limits| Reducer::new(&terms, term, strategy).run(&limits).is_ok();
        if ends(Strategy::Perpetual, limits(2000)) {
            assert!(strategies(seed).into_iter().all(|strategy| ends(strategy, Limits::DEFAULT)), "{seed}");
        } else if ends(Strategy::Normal, limits(100)) {
            only_perpetual_diverges += 1;
        }
    }
    assert!(only_perpetual_diverges > 0);
}

#[test]
fn a_reduction_that_is_stopped_anywhere_can_go_on() {
    let mut stops = HashSet::new();
    for seed in 0..1500 {
        let (terms, term) = sample(seed, 40);
        for strategy in [Strategy::Normal, Strategy::Applicative, Strategy::Perpetual] {
            let mut whole = Reducer::new(&terms, term, strategy);
            if whole.run(&limits(300)).is_err() {
                continue;
            }
            let (mut single, mut cramped) =
                (Reducer::new(&terms, term, strategy), Reducer::new(&terms, term, strategy));
            while single.step().unwrap().is_some() {}
            while let Err(stop) = cramped.run(&Limits { growth: 0, ..Limits::DEFAULT }) {
                assert!(is_well_formed(cramped.terms(), cramped.term()), "{seed} {strategy:?}");
                stops.insert(stop.to_string());
            }
            for other in [single, cramped] {
                assert!(equivalent(whole.terms(), whole.term(), other.terms(), other.term()), "{seed} {strategy:?}");
                assert_eq!(whole.counts().of(Rule::Beta), other.counts().of(Rule::Beta), "{seed} {strategy:?}");
            }
        }
    }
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
    assert_eq!(Reducer::new(&terms, power, Strategy::Normal).run(&limits), Err(Stop::Interrupted));
}

#[test]
fn equivalence_holds_exactly_where_the_axioms_lead() {
    let mut by_projection: HashMap<String, Vec<Tree>> = HashMap::new();
    for seed in 0..30_000 {
        let mut terms = Terms::default();
        let term = random_rc_term(&mut Rng::with_seed(seed), &mut terms, 3 + seed as usize % 3, &["a"]);
        let tree = Tree::read(&terms, term);
        let key =
            format!("{} {}", size(&terms, term), Format::DeBruijn.render(&mut terms, term, Notation::Ascii).unwrap());
        by_projection.entry(key).or_default().extend((tree.longest_chain(0) <= 3).then_some(tree));
    }
    let mut verdicts = [0; 2];
    for trees in by_projection.values().filter(|trees| trees.len() > 1) {
        let class = trees[0].class();
        assert!(class.iter().all(|member| related(member, &trees[0], equivalent)), "{:?}", trees[0]);
        for other in trees.iter().skip(1).take(6) {
            let expected = class.iter().any(|member| related(member, other, alpha_eq));
            assert_eq!(related(&trees[0], other, equivalent), expected, "{:?} {other:?}", trees[0]);
            verdicts[usize::from(expected)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 200), "{verdicts:?}");
}
