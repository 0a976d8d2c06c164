//! Seeded property tests, against the reducer of `rclc_calculus`, with which this crate shares no code.

mod common;

use proptest::prelude::*;
use proptest::sample::Index;

use rclc_calculus::reduce::{self, Limits, Reducer, Rule};
use rclc_calculus::testing::normalise;
use rclc_calculus::{Node, Notation, Numeral, Program, Term, Terms, Unfolding, alpha_eq, embed, project, unfold};
use rclc_types::{Loop, Reason, Request, System, Typing, Verdict, decide, drv, unifies};

use common::random::{Sample, programs, tally, terms};
use common::{check_in, read};

const STEPS: u64 = 30_000;

fn verdict(Sample { program, term }: &Sample, system: System) -> Verdict {
    let verdict = decide(program, [*term], Request::new(system).steps(STEPS)).verdict;
    assert!(!matches!(verdict, Verdict::Undecided(Reason::Refused)), "the checker refused what was inferred");
    verdict
}

fn typing(sample: &Sample, system: System) -> Option<Typing> {
    if let Verdict::Typeable(mut typings) = verdict(sample, system) { typings.pop() } else { None }
}

fn alone(terms: &Terms, term: Term) -> Sample {
    Sample { program: Program { terms: terms.clone(), ..Program::default() }, term }
}

fn perpetual_ends(program: &Program, term: Term, steps: u64) -> bool {
    let mut program = program.clone();
    let term = unfold(&mut program, term, Unfolding::ALL).unwrap();
    let limits = Limits { steps, work: 100 * steps, growth: 10 * steps as usize, ..Limits::DEFAULT };
    Reducer::new(&program.terms, term, reduce::Strategy::Perpetual).run(&limits).is_ok()
}

#[test]
fn a_term_is_typeable_exactly_when_the_perpetual_strategy_ends() {
    let count = tally(4_000, terms(), |sample| {
        let verdict = verdict(&sample, System::Sound);
        let typeable = matches!(verdict, Verdict::Typeable(_));
        assert_eq!(typeable, perpetual_ends(&sample.program, sample.term, if typeable { 1_000_000 } else { 1_000 }));
        let published = typing(&sample, System::Published).is_some();
        assert!(published || !typeable);
        match verdict {
            Verdict::Typeable(_) => vec!["typeable"],
            Verdict::NotTypeable(_) if published => vec!["looping", "looping, and typed as published"],
            Verdict::NotTypeable(_) => vec!["looping"],
            Verdict::Undecided(_) => vec!["undecided"],
        }
    });
    assert!(count("typeable") > 2_000 && count("looping") > 400 && count("undecided") < count("looping") / 5);
    assert!(count("looping, and typed as published") > 10);
}

/// Holds a uniform certificate against the reducer. A few terms, such as `3 3 3`, take too long for that.
fn confirm(sample: &Sample) -> &'static str {
    match verdict(sample, System::Sound) {
        Verdict::NotTypeable(evidence) => panic!("certified, but {}", evidence.show(Notation::Unicode)),
        Verdict::Typeable(_) => assert!(perpetual_ends(&sample.program, sample.term, 1_000_000)),
        Verdict::Undecided(_) => return "too long",
    }
    "confirmed"
}

#[test]
fn what_unification_types_ends() {
    let count = tally(4_000, programs(), |sample| match verdict(&sample, System::Uniform) {
        Verdict::Typeable(typings) if typings[0].system() == System::Uniform => [confirm(&sample)],
        Verdict::Typeable(_) => ["typed by the machine"],
        Verdict::NotTypeable(_) => ["looping"],
        Verdict::Undecided(_) => ["undecided"],
    });
    assert!(count("confirmed") > 2_000 && count("looping") > 400 && count("too long") < count("confirmed") / 20);
}

#[test]
fn unification_types_every_normal_form() {
    let count = tally(1_000, terms(), |Sample { mut program, term }| {
        let (normal, _) = normalise(&mut program.terms, term, 100)?;
        assert!(unifies(&program, normal, Request::new(System::Uniform)));
        Some("normal")
    });
    assert!(count("normal") > 500);
}

fn applied(Sample { program, term }: &Sample, numerals: &[u64]) -> Sample {
    let mut program = program.clone();
    let term = numerals.iter().fold(*term, |function, &n| {
        let argument = program.terms.add(Node::Numeral(Numeral::new(n)));
        program.terms.app(function, argument)
    });
    Sample { program, term }
}

#[test]
fn a_verdict_for_all_numerals_holds_of_each() {
    let count = tally(1_500, (programs(), prop::collection::vec(0..4u64, 1..3)), |(sample, numerals)| {
        let decision = decide(&sample.program, [sample.term], Request::forall(numerals.len() as u32).steps(STEPS));
        match decision.verdict {
            Verdict::Typeable(_) => [confirm(&applied(&sample, &numerals))],
            Verdict::NotTypeable(_) => {
                let Sample { program, term } = applied(&sample, &decision.numerals);
                assert!(decision.numerals.len() == numerals.len() && !perpetual_ends(&program, term, 1_000));
                [if decision.numerals.iter().any(|&n| n > 0) { "loops, but not on zeros" } else { "loops" }]
            }
            Verdict::Undecided(reason) => {
                assert_eq!(reason, Reason::Budget(STEPS));
                ["undecided"]
            }
        }
    });
    assert!(count("confirmed") > 500 && count("loops") > 100 && count("loops, but not on zeros") > 10);
}

/// Whether the reducer takes the subterm to the reduct in so many β-steps, and the reduct contains the subterm.
fn holds(evidence: &Loop) -> bool {
    let mut terms = evidence.terms.clone();
    let start = embed(&mut terms, evidence.subterm);
    let mut reducer = Reducer::new(&terms, start, reduce::Strategy::Perpetual);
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
    let count = tally(2_000, terms(), |sample| match verdict(&sample, System::Sound) {
        Verdict::NotTypeable(evidence) if !evidence.abbreviated => {
            assert!(holds(&evidence), "{}", evidence.show(Notation::Unicode));
            Some("replayed")
        }
        _ => None,
    });
    assert!(count("replayed") > 200);
}

#[test]
fn a_step_of_reduction_keeps_a_term_typeable() {
    let count = tally(600, (terms(), any::<u64>()), |(sample, seed)| {
        let steps = if typing(&sample, System::Sound).is_some() { 12 } else { 0 };
        let mut reducer = Reducer::new(&sample.program.terms, sample.term, reduce::Strategy::Random(seed));
        let step = || {
            let rule = reducer.step().unwrap()?;
            let reduct = alone(reducer.terms(), reducer.term());
            assert!(typing(&reduct, System::Sound).is_some(), "by {rule:?} to {reduct:?}");
            Some(rule.name(Notation::Ascii))
        };
        std::iter::from_fn(step).take(steps).collect::<Vec<_>>()
    });
    assert!(Rule::REDUCTIONS.iter().all(|rule| count(rule.name(Notation::Ascii)) > 0));
}

/// A program, and the rules to derive its type by.
fn problems() -> impl Strategy<Value = (Sample, System)> {
    prop_oneof![(terms(), Just(System::Sound)), (terms(), Just(System::Published)), (programs(), Just(System::Uniform))]
}

/// The typing and its printed derivation, if that is of a readable size.
fn derivation((sample, system): &(Sample, System), ascii: bool) -> Option<(Typing, String)> {
    let mut typing = typing(sample, *system).filter(|typing| typing.derivation().lines().len() < 200)?;
    let text = typing.show_derivation(Notation::plain(ascii)).unwrap();
    Some((typing, text))
}

#[test]
fn a_printed_derivation_checks() {
    let type_of = |judgement: &str| judgement.rsplit(" : ").next().unwrap().to_owned();
    let count = tally(2_000, (problems(), any::<bool>()), |(problem, ascii)| {
        let (typing, text) = derivation(&problem, ascii)?;
        let conclusion = check_in(problem.1, &text).unwrap_or_else(|error| panic!("{error:?}\n{text}"));
        assert_eq!(type_of(&conclusion), type_of(&typing.show(Notation::Unicode)), "{text}");
        Some(if text.contains("(Def)") { "with lemmas" } else { "without" })
    });
    assert!(count("without") > 400 && count("with lemmas") > 100);
}

#[test]
fn a_sound_derivation_is_a_uniform_one() {
    let count = tally(500, terms(), |sample| {
        let (_, text) = derivation(&(sample, System::Sound), false)?;
        check_in(System::Uniform, &text).unwrap_or_else(|error| panic!("{error:?}\n{text}"));
        Some("checked")
    });
    assert!(count("checked") > 200);
}

/// One of seven ways to spoil a line, which is `(RULE) BASIS ⊢ TERM : TYPE`.
fn spoil(line: &str, system: System, way: u8, [first, second]: [Index; 2]) -> Option<String> {
    let (rule, rest) = line.split_once(") ")?;
    let (basis, rest) = rest.split_once("⊢ ")?;
    let (term, rest) = rest.rsplit_once(" : ")?;
    let (ty, instance) = rest.split_at(rest.find(" with ").unwrap_or(rest.len()));
    let (mut rule, mut ty) = (rule.to_owned(), ty.to_owned());
    let mut basis: Vec<_> = basis.trim().split_terminator(", ").map(str::to_owned).collect();
    let entry = (!basis.is_empty()).then(|| first.index(basis.len()));
    // An atom that is one letter becomes another letter.
    let change_atom = |text: &mut String, from: usize| {
        let letters = text.match_indices(|c: char| c.is_ascii_lowercase()).map(|(at, _)| at);
        let letters: Vec<_> = letters.filter(|&at| at >= from).collect();
        let at = (!letters.is_empty()).then(|| *second.get(&letters))?;
        text.replace_range(at..=at, if text[at..].starts_with('a') { "b" } else { "a" });
        Some(())
    };
    match way {
        0 => change_atom(&mut ty, 0)?,
        1 => ty.insert_str(0, "⊤ → "),
        2 => {
            let name = *second.get(&["Ax", "→I", "→E", "Cont", "Thin", "Subst", "Num", "Def"]);
            (!rule.ends_with(name)).then_some(())?;
            rule.replace_range(rule.find('(')? + 1.., name);
        }
        3 => drop(basis.remove(entry?)),
        4 => basis.push("unused : ⊤".into()),
        // Under the uniform rules the erased variable may have any type, and σ ∩ σ is σ.
        5 if system != System::Uniform || !rule.ends_with("Thin") => {
            let colon = basis[entry?].find(':')?;
            change_atom(&mut basis[entry?], colon)?;
        }
        6 if system != System::Uniform => {
            let (x, ty) = basis[entry?].split_once(" : ").filter(|(_, ty)| *ty != "⊤")?;
            basis[entry?] = format!("{x} : ({ty}) ∩ ({ty})");
        }
        _ => return None,
    }
    Some(format!("{rule}) {} ⊢ {term} : {ty}{instance}", basis.join(", ")))
}

#[test]
fn a_spoiled_type_rule_or_basis_is_refused_at_its_line() {
    let count = tally(3_000, (problems(), any::<Index>(), 0..7u8, any::<[Index; 2]>()), |(problem, at, way, picks)| {
        let (_, text) = derivation(&problem, false).filter(|(_, text)| !text.contains("where"))?;
        let mut lines: Vec<_> = text.lines().collect();
        let index = at.index(lines.len());
        let spoiled = spoil(lines[index], problem.1, way, picks)?;
        lines[index] = &spoiled;
        let blamed = check_in(problem.1, &lines.join("\n")).map_err(|(line, _)| line);
        assert_eq!(blamed, Err(index + 1), "{}", lines.join("\n"));
        Some(if problem.1 == System::Uniform { "uniform" } else { "other" })
    });
    assert!(count("other") > 600 && count("uniform") > 200);
}

#[test]
fn a_derivation_that_lacks_a_premise_or_has_a_foreign_one_is_refused() {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let system = prop_oneof![Just(System::Sound), Just(System::Published)];
    let count = tally(500, ((terms(), system), any::<Index>()), |(problem, at)| {
        let (_, text) = derivation(&problem, false).filter(|(_, text)| !text.contains("where"))?;
        let lines: Vec<_> = text.lines().collect();
        let start = 1 + at.index(lines.len() - 1);
        let end = (start + 1..lines.len()).find(|&at| indent(lines[at]) <= indent(lines[start])).unwrap_or(lines.len());
        let margin = " ".repeat(indent(lines[start]));
        // A rule binds two variables at most, so no renaming makes this the right term.
        let foreign = format!(
            "{margin}(Thin) p : a, q : top, r : top |- r <> q <> p : a
             {margin}(Thin) p : a, q : top |- q <> p : a
               {margin}(Ax) p : a |- p : a"
        );
        for replacement in [&[][..], &[&*foreign]] {
            let spoiled = [&lines[..start], replacement, &lines[end..]].concat().join("\n");
            assert!(check_in(problem.1, &spoiled).is_err(), "{spoiled}");
        }
        Some("refused")
    });
    assert!(count("refused") > 250);
}

#[test]
fn a_garbled_derivation_is_refused_or_is_about_a_term_that_ends() {
    const PIECES: &[&str] = &[
        "",
        "",
        "",
        "",
        "(",
        ")",
        "→",
        "∩",
        "⊤",
        "⊢",
        ":",
        ",",
        " ",
        "\n",
        "\t",
        "--",
        "λ",
        "a",
        "x",
        "2",
        "\nwhere a = ",
        "\ndef d\n",
        " with a = ",
    ];
    let edits = prop::collection::vec((any::<Index>(), 0..4usize, prop::sample::select(PIECES)), 1..3);
    let problems = prop_oneof![(terms(), Just(System::Sound)), (programs(), Just(System::Uniform))];
    let count = tally(800, (problems, prop::collection::vec(edits, 1..40)), |(problem, garblings)| {
        let Some((_, text)) = derivation(&problem, false).filter(|(_, text)| text.len() < 3_000) else { return vec![] };
        let garble = |edits: Vec<(Index, usize, &str)>| {
            let mut text = text.clone();
            for (at, length, piece) in edits {
                let start = text.floor_char_boundary(at.index(text.len() + 1));
                text.replace_range(start..text.ceil_char_boundary(start + length), piece);
            }
            match read(problem.1, &text) {
                Ok(valid) => confirm(&Sample {
                    program: valid[0].typing.program().clone(),
                    term: valid[0].typing.conclusion().term,
                }),
                Err(drv::Error::Line(mistake)) => {
                    assert!(text.get(mistake.range).is_some(), "{text}");
                    "refused"
                }
                Err(drv::Error::Term(_)) => "no term",
            }
        };
        garblings.into_iter().map(garble).collect()
    });
    assert!(count("confirmed") > 50 && count("refused") > 1_000);
}
