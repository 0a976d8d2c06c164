//! What terms and files mean.

use proptest::prelude::any;
use proptest::sample::{Index, select};
use rclc_calculus::{Node, Terms, alpha_eq, free_vars, is_well_formed, show, size};
use rclc_frontend::{MAX_NESTING, Reader, parse, parse_term, parse_term_with};

use crate::common::{assert_says, queries, read, read_with, shown};
use crate::generate::{for_all, plain_terms, rc_terms};

#[test]
fn terms() {
    for (source, expected) in [
        ("a b (c d) e", "a b (c d) e"),
        (r"f \x. x y", "f (λx. x y)"),
        (r"\f\x f x", "λf x. f x"),
        (r"\f x -> f x", "λf x. f x"),
        ("λf→λx.f(x)", "λf x. f x"),
        (r"\x x x", "λx. x x"),
        (r"\is-zero? x'->is-zero? x'--c", "λis-zero? x'. is-zero? x'"),
        ("λα λ名.αλб.名", "λα 名. α (λб. 名)"),
        ("a # b\n  c // d\n  e -- f", "a c e"),
        (r"\x. x <> y", "λx. x ⊙ y"),
        ("f x<y,z>y z", "f (x <y,z> y z)"),
        ("f (g x)[a/x][b/g] c", "f (g x)[a/x][b/g] c"),
        ("let a = m; b p := p a; in b", "(λa. (λb. b) (λp. p a)) m"),
        ("let a = g a in a", "(λa. a) ((λf. (λx. f (x x)) (λx. f (x x))) (λa. g a))"),
        (r"let a = \a. a in a", "(λa. a) (λa. a)"),
        ("let a = let b = c in b; d = a in d", "(λa. (λd. d) a) ((λb. b) c)"),
        ("a == b; c", "a == b; c"),
        ("main = a", "main"),
        ("main = a; b", "b"),
    ] {
        assert_eq!(shown(source), expected, "{source}");
    }
}

#[test]
fn digits_are_a_numeral_unless_bound() {
    let top = |source| {
        let program = parse(source).unwrap();
        program.terms[program.queries[0].terms().next().unwrap()]
    };
    assert!(matches!(top("18446744073709551615"), Node::Numeral(n) if n.value() == u64::MAX));
    assert!(matches!(top("2 = a; 2"), Node::Def(_)));
    assert!(matches!(top("16k"), Node::Var(_)));
    let program = parse("let 2 = a in 2").unwrap();
    let term = program.queries[0].terms().next().unwrap();
    assert!(program.terms.subterms(term).all(|part| !matches!(program.terms[part], Node::Numeral(_))));
}

#[test]
fn definitions_come_in_any_order() {
    let program = parse("ping\nping = pong\npong x = ping").unwrap();
    let bodies: Vec<_> = program.definitions.values().map(|def| program.show(def.body).to_string()).collect();
    assert_eq!(bodies, ["pong", "λx. ping"]);
    assert!(program.definitions.values().all(|def| free_vars(&program.terms, def.body).is_empty()));
}

#[test]
fn layout() {
    for (source, expected) in [
        ("a\n b\nc", "a b; c"),
        ("  a\n   b\n\n-- c\n   d\n  e\nf", "a b d; e; f"),
        ("a (b\nc)\nd", "a (b c); d"),
        ("a; b\n c;;", "a; b c"),
        ("\ta\n\t\tb\n\tc", "a b; c"),
        ("let a = b;\nc = a\nin c\nd", "(λa. (λc. c) a) b; d"),
        ("\\io.\nlet\n  a = io\nin\nlet b = a\nin\nb", "λio. (λa. (λb. b) a) io"),
    ] {
        assert_eq!(shown(source), expected, "{source:?}");
    }
    assert_says(&read("    a\n\tb"), "2:2: whether this line continues", "tab");
}

#[test]
fn letters() {
    for (source, expected) in [
        ("λfx.f(fx)", "λf x. f (f x)"),
        ("λx1x'.x1x'y 12", "λx1 x'. x1 x' y 12"),
        ("λin.ni", "λi n. n i"),
        ("let a = bc in aa", "(λa. a a) (b c)"),
        ("import std\nmain = SKK", "main"),
    ] {
        let mut reader = Reader::default();
        reader.letters = true;
        let reader = read_with(reader, source, &[]);
        assert_eq!((queries(&reader.program).as_str(), reader.diagnostics), (expected, vec![]));
    }
}

#[test]
fn a_further_term_sees_the_definitions() {
    let mut reader = read("d = a; d");
    let term = reader.read_term("<argument>", "d").unwrap();
    assert!(matches!(reader.program.terms[term], Node::Def(_)));
    assert_eq!(reader.read_term("<argument>", "d )"), None);
    assert_eq!(reader.diagnostics[0].labels[0].span.file, 2);
}

#[test]
fn a_term_inside_another_format() {
    let mut terms = Terms::default();
    let text = "|- x <> y : a\n|- y y : b";
    let term = parse_term(text, 3..9, 7, &mut terms).unwrap();
    assert_eq!(show(&terms, term).to_string(), "x ⊙ y");
    let span = parse_term(text, 17..20, 7, &mut terms).unwrap_err().labels[0].span;
    assert_eq!((span.file, span.start, span.end), (7, 19, 20));
}

#[test]
fn a_term_inside_another_format_may_name_definitions() {
    let mut program = parse("d x = x; d").unwrap();
    let (text, def) = (r"d d (\d. d) y", program.definitions.keys().next());
    let term = parse_term_with(text, 0..text.len(), 0, &mut program.terms, &|name| def.filter(|_| name == "d"));
    assert_eq!(program.show(term.unwrap()).to_string(), "d d (λd1. d1) y");
}

#[test]
fn what_is_printed_parses_back() {
    let parses_back = |(terms, term): (Terms, _)| {
        let text = show(&terms, term).to_string();
        let program = parse(&text).unwrap();
        assert!(alpha_eq(&terms, term, &program.terms, program.queries[0].terms().next().unwrap()), "{text}");
    };
    for_all(1000, plain_terms(5), |shape| parses_back(shape.build_over(["a", "x"])));
    for_all(1000, rc_terms(5), |shape| parses_back(shape.embedded()));
}

/// Renaming one variable spoils most λ®-terms. The resolver must let through only those that stay well formed.
#[test]
fn no_ill_formed_term_is_accepted() {
    let mut refused = 0;
    for_all(2000, (rc_terms(3), any::<Index>(), select(&["x", "y", "z", "a"][..])), |(shape, index, name)| {
        // The erasure makes it a λ®-term, whatever was drawn.
        let (mut terms, term) = shape.embedded();
        let mut text = format!("w ⊙ {}", show(&terms, term));
        let places: Vec<_> = text.match_indices(['x', 'y', 'z', 'a', 'b']).collect();
        let at = index.get(&places).0;
        text.replace_range(at..=at, name);
        match parse_term(&text, 0..text.len(), 0, &mut terms) {
            Ok(term) => assert!(is_well_formed(&terms, term), "{text}"),
            Err(_) => refused += 1,
        }
    });
    assert!((500..1900).contains(&refused), "{refused}");
}

#[test]
fn a_million_levels() {
    const N: usize = 1_000_000;
    for (source, nodes) in [
        (format!("{}x{}", "f (".repeat(N), ")".repeat(N)), 2 * N + 1),
        (format!("{}x", r"\x. ".repeat(N)), N + 1),
        ("x ".repeat(N), 2 * N - 1),
        (format!("{}x", "let x = y in ".repeat(N)), 3 * N + 1),
    ] {
        let program = parse(&source).unwrap();
        assert_eq!(size(&program.terms, program.queries[0].terms().next().unwrap()), nodes);
    }
    assert_says(&read("(".repeat(MAX_NESTING + 1)), "1:4000001: the source nests deeper", "limit");
}
