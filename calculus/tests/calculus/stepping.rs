//! Steps at chosen redexes: the stepper, and the graph of reductions.

use std::collections::HashSet;

use proptest::prelude::any;
use rclc_calculus::rewrite::{Limits, Options, Reducer, ReductionGraph, Rule, Stepper, Stop, Strategy};
use rclc_calculus::*;

use crate::generate::{Shape, for_all, plain_terms, rc_terms};
use crate::plain::{IN_ORDER, Plain, lambda, limits};
use crate::reduction::{PAPER, related};
use crate::reference::Tree;

fn reducts(reducer: &mut Reducer, rule: Rule) -> Vec<Reducer> {
    let redexes = reducer.redexes(&Limits::DEFAULT).unwrap().into_iter().filter(|redex| redex.rule() == rule);
    let contract = |redex| {
        let mut next = reducer.clone();
        let mut steps = std::iter::repeat_with(|| next.contract(redex, &Limits::DEFAULT).unwrap());
        assert_eq!(steps.find(|&taken| taken != Rule::Alpha), Some(rule));
        next
    };
    redexes.map(contract).collect()
}

#[test]
fn the_redexes_of_a_plain_term_are_all_there_in_order() {
    for_all(1500, plain_terms(5), |shape| {
        let (terms, term) = shape.build();
        let mut reducer = Reducer::of(&terms, term, lambda().eta(true));
        for rule in [Rule::Beta, Rule::Eta] {
            let found: Vec<_> = reducts(&mut reducer, rule).iter().map(Plain::of).collect();
            assert_eq!(found, Plain::read(&terms, term).reducts(rule));
        }
    });
}

#[test]
fn a_rule_of_the_paper_has_a_redex_exactly_where_it_has_a_step() {
    let mut checked = HashSet::new();
    for_all(1500, (rc_terms(3), 0..4u64), |(shape, steps)| {
        let (terms, term) = shape.embedded();
        let mut reducer = Reducer::of(&terms, term, Options::default().strategy(Strategy::Random(0)));
        _ = reducer.run(&limits(steps));
        let tree = Tree::read(reducer.terms(), reducer.term());
        for rule in PAPER.into_iter().filter(|_| tree.longest_chain(0) <= 3) {
            let expected: Vec<_> = tree.steps(rule).into_iter().map(Tree::evaluated).collect();
            let found = reducts(&mut reducer, rule);
            let cancels = rule == Rule::GammaOmega1 && !reducts(&mut reducer, Rule::GammaOmega2).is_empty();
            assert!(found.is_empty() == expected.is_empty() || cancels, "{rule:?}");
            for next in found.iter().map(|next| Tree::read(next.terms(), next.term())) {
                assert!(expected.iter().any(|it| related(it, &next, equivalent)), "{rule:?} {next:?}");
                checked.insert(rule);
            }
        }
    });
    assert_eq!(checked.len(), 9);
}

#[test]
fn a_stepper_marks_its_redexes_and_goes_back_the_way_it_came() {
    let mut moves = 0;
    for_all(500, (plain_terms(5), any::<[u8; 6]>(), any::<bool>()), |(shape, choices, rc)| {
        let (terms, term) = if rc { shape.embedded() } else { shape.build() };
        let options = if rc { Options::default() } else { lambda() }.eta(true);
        let mut stepper = Stepper::new(Reducer::of(&terms, term, options), Notation::Unicode, 1 << 20).unwrap();
        let mut states = Vec::new();
        for choice in choices {
            let (text, redexes) = (&stepper.lines().last().unwrap().text, stepper.redexes().to_vec());
            for marked in &redexes {
                let part = &text[marked.span.clone()];
                assert_eq!(part.matches('(').count(), part.matches(')').count(), "{part}");
                assert!(marked.rule != Rule::Beta || part.starts_with("(λ"), "{part}");
            }
            assert_eq!(stepper.preview().is_none(), redexes.is_empty());
            if redexes.is_empty() {
                break;
            }
            let index = usize::from(choice) % redexes.len();
            states.push((stepper.lines().to_vec(), redexes.clone()));
            assert_eq!(stepper.contract(index), Ok(true));
            assert_eq!(stepper.lines().last().unwrap().rule, Some(redexes[index].rule));
            moves += 1;
        }
        for (lines, redexes) in states.into_iter().rev() {
            assert_eq!(stepper.back(), Ok(true));
            assert_eq!((stepper.lines(), stepper.redexes()), (&lines[..], &redexes[..]));
        }
        assert_eq!(stepper.back(), Ok(false));
    });
    assert!(moves > 1000, "{moves}");
}

#[test]
fn a_stepper_runs_as_the_reducer_does() {
    for_all(300, plain_terms(5), |shape| {
        let (terms, term) = shape.build();
        for strategy in IN_ORDER {
            let mut reducer = Reducer::of(&terms, term, lambda().strategy(strategy).eta(true));
            let mut stepper = Stepper::new(reducer.clone(), Notation::Unicode, 1 << 20).unwrap();
            let mut trace = Vec::new();
            let outcome = reducer.trace(&limits(40), Default::default(), &mut trace).unwrap();
            if !matches!(outcome, Err(Stop::Growth(_))) {
                assert_eq!(stepper.run(40), outcome);
                let trace = String::from_utf8(trace).unwrap();
                let texts = trace.lines().map(|line| line.split_once("  ").map_or(line, |(_, text)| text));
                assert!(texts.eq(stepper.lines().iter().map(|line| &line.text)), "{strategy:?}\n{trace}");
            }
        }
    });
}

#[test]
fn a_stepper_that_is_full_stays_as_it_was() {
    let mut terms = Terms::default();
    let (exponent, base) = (church(&mut terms, 9), church(&mut terms, 9));
    let power = terms.app(exponent, base);
    let mut stepper = Stepper::new(Reducer::of(&terms, power, lambda()), Notation::Ascii, 2000).unwrap();
    assert_eq!(stepper.run(u64::MAX), Err(Stop::Growth(2000)));
    let lines = stepper.lines().to_vec();
    assert_eq!((stepper.contract(0), stepper.lines()), (Err(Stop::Growth(2000)), &lines[..]));
    assert_eq!(stepper.back(), Ok(true));
}

fn graph(shape: &Shape, max_vertices: usize) -> ReductionGraph {
    let (terms, term) = shape.build();
    let mut graph = ReductionGraph::new(&mut Program { terms, ..Program::default() }, term, lambda(), 1 << 20).unwrap();
    graph.explore(max_vertices, &Limits::DEFAULT).unwrap();
    graph
}

#[test]
fn the_graph_has_each_term_once_and_an_edge_for_each_redex() {
    let mut complete = [0; 2];
    for_all(400, plain_terms(4), |shape| {
        let graph = graph(&shape, 12);
        let plain: Vec<_> = graph.vertices().iter().map(|vertex| Plain::read(graph.terms(), vertex.term)).collect();
        assert!(plain.len() <= 12 && plain.iter().collect::<HashSet<_>>().len() == plain.len());
        for (index, vertex) in graph.vertices().iter().enumerate() {
            let expected = plain[index].reducts(Rule::Beta);
            let found: Vec<_> = graph.edges().iter().filter(|it| it.from == index).map(|it| &plain[it.to]).collect();
            assert_eq!(found, expected.iter().filter(|term| plain.contains(term)).collect::<Vec<_>>());
            assert_eq!((vertex.is_normal, vertex.is_complete), (expected.is_empty(), found.len() == expected.len()));
        }
        complete[usize::from(graph.is_complete())] += 1;
    });
    assert!(complete.iter().all(|&count| count > 20), "{complete:?}");
}
