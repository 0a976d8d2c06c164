//! Seeded property tests, against the reducer of `rclc_calculus`, with which this crate shares no code.

mod common;

use rclc_calculus::reduce::{Limits, Reducer, Rule, Strategy};
use rclc_calculus::testing::{Rng, random_rc_term, random_term};
use rclc_calculus::{Notation, Program, Term, Terms, alpha_eq, embed, project, show};
use rclc_types::{Loop, Options, Rules, Typing, Verdict, drv, infer};

use common::{check, under};

const STEPS: u64 = 30_000;

/// A random well-formed λ®-term. Few loop by chance, so some are given a self-application to work with.
fn sample(seed: u64) -> (Terms, Term) {
    let (rng, mut terms) = (&mut Rng::with_seed(seed), Terms::default());
    let (size, free) = (rng.usize(3..36), &["u", "v"][..rng.usize(..3)]);
    let generate = if rng.bool() { random_term } else { random_rc_term };
    let mut term = generate(rng, &mut terms, size, free);
    for _ in 0..rng.usize(..3) {
        let x = terms.fresh_var_named("x");
        let (function, argument) = (terms.var(x), terms.var(x));
        let body = terms.app(function, argument);
        let omega = terms.abs(x, body);
        term = if rng.bool() { terms.app(term, omega) } else { terms.app(omega, term) };
    }
    let term = embed(&mut terms, term);
    (terms, term)
}

fn verdict(terms: &Terms, term: Term, rules: Rules) -> Verdict {
    let program = Program { terms: terms.clone(), ..Program::default() };
    infer(&program, [term], Options { rules, steps: STEPS, interrupt: None }).verdict
}

fn typing(terms: &Terms, term: Term, rules: Rules) -> Option<Typing> {
    if let Verdict::Typeable(mut typings) = verdict(terms, term, rules) { typings.pop() } else { None }
}

fn perpetual_ends(terms: &Terms, term: Term, steps: u64) -> bool {
    let limits = Limits { steps, work: 100 * steps, growth: 10 * steps as usize, ..Limits::DEFAULT };
    Reducer::new(terms, term, Strategy::Perpetual).run(&limits).is_ok()
}

#[test]
fn a_term_is_typeable_exactly_when_the_perpetual_strategy_ends() {
    let (mut typeable, mut looping, mut undecided, mut unsound) = (0, 0, 0, 0);
    for seed in 0..4_000 {
        let (terms, term) = sample(seed);
        let verdict = verdict(&terms, term, Rules::Sound);
        let is_typeable = matches!(verdict, Verdict::Typeable(_));
        let ends = perpetual_ends(&terms, term, if is_typeable { 1_000_000 } else { 1_000 });
        assert_eq!(is_typeable, ends, "{}", show(&terms, term));
        match verdict {
            Verdict::Typeable(_) => typeable += 1,
            Verdict::NotTypeable(_) => looping += 1,
            Verdict::Undecided(_) => undecided += 1,
        }
        let published = typing(&terms, term, Rules::Published).is_some();
        assert!(published || !is_typeable, "{}", show(&terms, term));
        unsound += usize::from(published && matches!(verdict, Verdict::NotTypeable(_)));
    }
    println!("{typeable} typeable, {looping} looping ({unsound} typed as published), {undecided} undecided");
    assert!(typeable > 2_000 && looping > 400 && unsound > 10 && undecided < looping / 5);
}

/// Whether the reducer takes the subterm to the reduct in so many β-steps, and the reduct contains the subterm.
fn holds(evidence: &Loop) -> bool {
    let mut terms = evidence.terms.clone();
    let start = embed(&mut terms, evidence.subterm);
    let mut reducer = Reducer::new(&terms, start, Strategy::Perpetual);
    while reducer.counts().of(Rule::Beta) < evidence.steps {
        reducer.step().unwrap().expect("a loop has no normal form");
    }
    let (mut reached_terms, reached) = reducer.into_term();
    let reached = project(&mut reached_terms, reached);
    // Projection keeps spellings, so the copies of a free variable get its name back.
    alpha_eq(&reached_terms, reached, &terms, evidence.reduct)
        && terms.subterms(evidence.reduct).any(|part| alpha_eq(&terms, part, &terms, evidence.subterm))
}

#[test]
fn the_evidence_of_a_loop_can_be_replayed() {
    let mut replayed = 0;
    for (terms, term) in (10_000..12_000).map(sample) {
        if let Verdict::NotTypeable(evidence) = verdict(&terms, term, Rules::Sound)
            && !evidence.abbreviated
        {
            assert!(holds(&evidence), "{}: {}", show(&terms, term), evidence.show(Notation::Unicode));
            replayed += 1;
        }
    }
    assert!(replayed > 200);
}

#[test]
fn a_step_of_reduction_keeps_a_term_typeable() {
    let mut fired = Vec::new();
    for seed in 20_000..20_600 {
        let (terms, term) = sample(seed);
        if typing(&terms, term, Rules::Sound).is_none() {
            continue;
        }
        let mut reducer = Reducer::new(&terms, term, Strategy::Random(seed));
        for _ in 0..12 {
            let Some(rule) = reducer.step().unwrap() else { break };
            let kept = typing(reducer.terms(), reducer.term(), Rules::Sound).is_some();
            assert!(kept, "{} by {rule:?} to {}", show(&terms, term), show(reducer.terms(), reducer.term()));
            fired.push(rule);
        }
    }
    assert!(Rule::REDUCTIONS.iter().all(|rule| fired.contains(rule)));
}

/// Printed derivations of a readable size, each with its rules and its conclusion.
fn derivations(seeds: std::ops::Range<u64>) -> impl Iterator<Item = (Rules, Typing, String)> {
    seeds.filter_map(|seed| {
        let ((terms, term), rules) = (sample(seed), [Rules::Sound, Rules::Published][seed as usize % 2]);
        let mut typing = typing(&terms, term, rules).filter(|typing| typing.derivation().lines().len() < 200)?;
        let text = typing.show_derivation(Notation::plain(seed % 3 == 0)).unwrap();
        Some((rules, typing, text))
    })
}

#[test]
fn a_printed_derivation_checks() {
    let type_of = |judgement: &str| judgement.rsplit(" : ").next().unwrap().to_owned();
    let mut checked = 0;
    for (rules, typing, text) in derivations(30_000..30_800) {
        let conclusion = check(&text, under(rules)).unwrap_or_else(|error| panic!("{error:?}\n{text}"));
        assert_eq!(type_of(&conclusion), type_of(&typing.show(Notation::Unicode)), "{text}");
        checked += 1;
    }
    assert!(checked > 400);
}

/// One way to spoil a line, which is `(RULE) BASIS ⊢ TERM : TYPE`.
fn spoil(rng: &mut Rng, line: &str) -> Option<String> {
    let (rule, rest) = line.split_once(") ")?;
    let (basis, rest) = rest.split_once("⊢ ")?;
    let (term, ty) = rest.rsplit_once(" : ")?;
    let (mut rule, mut ty) = (rule.to_owned(), ty.to_owned());
    let mut basis: Vec<_> = basis.trim().split_terminator(", ").map(str::to_owned).collect();
    let entry = rng.choice(0..basis.len());
    // An atom that is one letter becomes another letter.
    let change_atom = |rng: &mut Rng, text: &mut String, from: usize| {
        let letters: Vec<_> = text.match_indices(|c: char| c.is_ascii_lowercase()).map(|(at, _)| at).collect();
        let at = rng.choice(letters.into_iter().filter(|&at| at >= from).collect::<Vec<_>>())?;
        let other = if text[at..].starts_with('a') { "b" } else { "a" };
        text.replace_range(at..=at, other);
        Some(())
    };
    match rng.u8(..7) {
        0 => change_atom(rng, &mut ty, 0)?,
        1 => ty.insert_str(0, "⊤ → "),
        2 => {
            let name = rng.choice(["Ax", "→I", "→E", "Cont", "Thin", "Subst"]).filter(|name| !rule.ends_with(name))?;
            rule.replace_range(rule.find('(')? + 1.., name);
        }
        3 => drop(basis.remove(entry?)),
        4 => basis.push("unused : ⊤".into()),
        5 => {
            let colon = basis[entry?].find(':')?;
            change_atom(rng, &mut basis[entry?], colon)?;
        }
        _ => {
            let (x, ty) = basis[entry?].split_once(" : ").filter(|(_, ty)| *ty != "⊤")?;
            basis[entry?] = format!("{x} : ({ty}) ∩ ({ty})");
        }
    }
    Some(format!("{rule}) {} ⊢ {term} : {ty}", basis.join(", ")))
}

#[test]
fn a_spoiled_type_rule_or_basis_is_refused_at_its_line() {
    let (rng, mut refused) = (&mut Rng::with_seed(4), 0);
    for (rules, _, text) in derivations(40_000..40_500).filter(|(.., text)| !text.contains("where")) {
        for _ in 0..6 {
            let mut lines: Vec<_> = text.lines().collect();
            let index = rng.usize(..lines.len());
            let Some(spoiled) = spoil(rng, lines[index]) else { continue };
            lines[index] = &spoiled;
            let blamed = check(&lines.join("\n"), under(rules)).map_err(|(line, _)| line);
            assert_eq!(blamed, Err(index + 1), "{}", lines.join("\n"));
            refused += 1;
        }
    }
    assert!(refused > 600);
}

#[test]
fn a_derivation_that_lacks_a_premise_or_has_a_foreign_one_is_refused() {
    let (rng, mut refused) = (&mut Rng::with_seed(5), 0);
    let indent = |line: &str| line.len() - line.trim_start().len();
    for (rules, _, text) in derivations(50_000..50_500).filter(|(.., text)| !text.contains("where")) {
        let lines: Vec<_> = text.lines().collect();
        let Some(start) = rng.choice(1..lines.len()) else { continue };
        let end = (start + 1..lines.len()).find(|&at| indent(lines[at]) <= indent(lines[start])).unwrap_or(lines.len());
        let foreign = format!("{}(Thin) other : a, w : top |- w <> other : a", " ".repeat(indent(lines[start])));
        let foreign =
            [foreign.as_str(), &format!("{}(Ax) other : a |- other : a", " ".repeat(indent(lines[start]) + 2))];
        for replacement in [&[][..], &foreign[..]] {
            let spoiled = [&lines[..start], replacement, &lines[end..]].concat().join("\n");
            assert!(check(&spoiled, under(rules)).is_err(), "{spoiled}");
            refused += 1;
        }
    }
    assert!(refused > 500);
}

#[test]
fn a_garbled_derivation_is_refused_or_is_about_a_term_that_ends() {
    const PIECES: [&str; 16] =
        ["(", ")", "→", "∩", "⊤", "⊢", ":", ",", " ", "\n", "\t", "--", "λ", "a", "x", "\nwhere a = "];
    let (rng, mut accepted, mut refused) = (&mut Rng::with_seed(6), 0, 0);
    let parse = |text: &str, range, terms: &mut Terms| rclc_frontend::parse_term(text, range, 0, terms);
    for (_, _, text) in derivations(60_000..60_400).filter(|(.., text)| text.len() < 2_000) {
        for _ in 0..40 {
            let mut text = text.clone();
            for _ in 0..rng.usize(1..3) {
                let start = text.floor_char_boundary(rng.usize(..=text.len()));
                let end = text.ceil_char_boundary(start + rng.usize(..4));
                text.replace_range(start..end, if rng.bool() { "" } else { PIECES[rng.usize(..PIECES.len())] });
            }
            match drv::check(&text, under(Rules::Sound), &parse) {
                Ok(valid) => {
                    let typing = &valid[0].typing;
                    assert!(perpetual_ends(typing.terms(), typing.conclusion().term, 100_000), "{text}");
                    accepted += 1;
                }
                Err(drv::Error::Line(mistake)) => {
                    assert!(text.get(mistake.range).is_some(), "{text}");
                    refused += 1;
                }
                Err(drv::Error::Term(_)) => {}
            }
        }
    }
    assert!(accepted > 50 && refused > 1_000, "{accepted} {refused}");
}
