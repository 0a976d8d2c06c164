//! The checker on texts of our own, on the traces that the writer gives, and on elsa's test files.

use std::path::PathBuf;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rclc_calculus::rewrite::{Counts, Limits, Options, Strategy as Order};
use rclc_frontend::Diagnostic;
use rclc_lc::{Block, Interpreter, Verdict, Writer};

const LETS: &str = r"
let I = \x -> x
let K = \x y -> x
let two = \f x -> f (f x)
let four = \f x -> f (f (f (f x)))
let Omega = (\x -> x x) (\x -> x x)
";

fn check(text: &str) -> Result<Vec<Block>, Vec<Diagnostic>> {
    rclc_lc::check(text, 0, &mut Interpreter, None)
}

/// The verdict on a `conf` of one step, and the message with its hint.
fn judge(step: &str) -> (Verdict, String) {
    let block = check(&format!("{LETS} conf c : {step}")).unwrap().remove(0);
    let said = block.lines.iter().filter_map(|line| line.diagnostic.as_ref());
    (block.verdict(), said.map(|it| format!("{it}\n{}", it.hint.as_deref().unwrap_or_default())).collect())
}

#[test]
fn every_sign_holds_where_it_should() {
    for step in [
        r"\x y -> x =a> \y x -> y",
        r"K I =d> K (\x -> x)",
        r"(\x y -> x) I =d> K I",
        r"(\x -> x) ((\y -> y) a) =b> (\x -> x) a",
        r"(\x -> x) ((\y -> y) a) =b> (\y -> y) a",
        r"(\x -> \x -> x) x =b> \x -> x",
        r"(\I -> I) K =b> K",
        r"K a (I b) =n> (\y -> a) (I b)",
        r"(\y -> a) (I b) =p> (\y -> a) b",
        r"\x -> K x =e> K",
        r"two two =*> two two",
        r"I (I a) (I (I b)) =*> I a (I b)",
        r"Omega (I a) =*> Omega a",
        r"K a Omega =n*> (\z -> a) Omega",
        r"K (I a) b =p*> K a b",
        r"two two =~> four",
        r"K a Omega =~:w> a",
        r"a <b= (\x -> x) a",
        r"f <e= \x -> f x",
        r"a <n= I a",
        r"a <p= I a",
        r"four <*= two two",
        r"four <n*= two two",
        r"four <p*= two two",
        r"(\x -> x) I =b:s> \z -> z",
        r"K (I a) =n:w> \z -> I a",
        r"I f Omega =n*:h> f Omega",
        r"I =d:s> \z -> z",
        r"f {- a comment -} x' =a:h> f x' -- another",
    ] {
        assert_eq!(judge(step), (Verdict::Holds, String::new()), "{step}");
    }
}

#[test]
fn a_wrong_step_is_told_what_it_did() {
    for (step, said) in [
        (r"(\x y -> x) y =b> \y -> y", r"`y` is captured by `\y`"),
        (r"(\x y -> x) y =n> \y -> y", r"\y1 -> y  -- once `=a>` has renamed y"),
        (r"(\x I -> x) I =b> \I -> I", "`I` is captured"),
        (r"(\x y -> x) y =b> \z -> y", r"it also renames `\y`"),
        (r"(\x y -> x) a =b> \z -> a", "it also renames a binder"),
        (r"(\x y -> x) a b =b> a", "two β-steps at once"),
        (r"(\x y -> x) a b =b> a", "reaches\n  (\\y -> a) b"),
        (r"two two =n> four", "5 β-steps at once"),
        (r"I a =b> a", "unfolds or folds a definition"),
        (r"I a =b> a", "no β-redex until `=d>`"),
        (r"I =b> \x -> x", "it is an unfolding or folding of definitions, `=d>`"),
        (r"\x -> x =d> \y -> y", "it is a renaming, `=a>`"),
        (r"I =d> \y -> y", "both renames and unfolds"),
        (r"I =a> \x -> x", "`=d>`"),
        (r"(\x -> x) a =a> a", "it is a β-step, `=b>`"),
        (r"\x -> f x =b> f", "it is an η-step, `=e>`"),
        (r"\x -> x x =e> x", "has no η-redex"),
        (r"a =b> (\x -> x) a", "the other direction, `<b=`"),
        (r"(\x -> x) a <b= a", "the other direction, `=b>`"),
        (r"(\x -> b) ((\y -> y) a) =n> (\x -> b) a", "a β-step at another redex"),
        (r"(\x -> b) ((\y -> y) a) =p> b", "a β-step at another redex"),
        (r"f a =b> f a", "has not changed"),
        (r"K b (I a) =n*> K b a", "other steps do, so it is `=*>`"),
        (r"K a Omega =p*> a", "applicative order does not lead"),
        (r"a =*> I a", "goes the other way"),
        (r"Omega =*> a", "no β-steps lead"),
        (r"two two =~> two", r"the normal form is `\x x1 -> x (x (x (x x1)))`"),
        (r"I (I a) =~> I a", r"still has the redex `(\x -> x) a`"),
        (r"I f (I a) =n:w> f (I a)", "asks for a weak normal form"),
        (r"K (I a) =n:h> \y -> I a", "asks for a head normal form"),
        (r"I f (I a) =n:s> f (I a)", "asks for a normal form"),
    ] {
        let (verdict, message) = judge(step);
        assert!(verdict == Verdict::Wrong && message.contains(said), "{step}\n{verdict:?}: {message}");
    }
}

#[test]
fn a_loop_or_a_limit_leaves_a_step_undecided() {
    let (verdict, message) = judge("Omega =~> a");
    assert!(verdict == Verdict::Undecided && message.contains("returns to itself"), "{message}");

    struct Tired;
    impl rclc_lc::Engine for Tired {
        fn equal(&mut self, _: &rclc_calculus::Program) -> Result<bool, String> {
            Err("too much".into())
        }
    }
    let text = format!("{LETS} eval long : four two two I a =~> a");
    assert_eq!(check(&text).unwrap()[0].verdict(), Verdict::Holds);
    assert_eq!(rclc_lc::check(&text, 0, &mut Tired, None).unwrap()[0].verdict(), Verdict::Undecided);
    assert_eq!(rclc_lc::check(&text, 0, &mut Interpreter, Some(&|| true)).unwrap()[0].verdict(), Verdict::Undecided);
}

#[test]
fn each_line_has_its_place_and_its_own_verdict() {
    let text = "eval a : I (I x) =b> I x =d> (\\y -> y) x\neval b : (\\x y -> x) y\nlet I = \\y -> y";
    let lines: Vec<_> = check(text).unwrap().into_iter().flat_map(|block| block.lines).collect();
    let found: Vec<_> =
        lines.iter().map(|it| (&text[it.span.start as usize..it.span.end as usize], it.verdict)).collect();
    let expected = [
        ("I (I x)", Verdict::Holds),
        ("=b> I x", Verdict::Wrong),
        (r"=d> (\y -> y) x", Verdict::Holds),
        (r"(\x y -> x) y", Verdict::Unfinished),
    ];
    assert_eq!(found, expected);
}

#[test]
fn a_text_that_cannot_be_checked_is_refused_at_its_fault() {
    for (text, said, place) in [
        ("let a = b", "`b` is unbound", "b"),
        (r"let a = \x -> a", "`a` is unbound", "a"),
        (r"let a = \x -> x let a = \y -> y", "already a definition named `a`", "a"),
        ("eval e : x conf e : y", "already a reduction named `e`", "e"),
        ("eval e : x =q> x", "is no sign", "=q>"),
        ("eval e : x <a= x", "is no sign", "<a="),
        ("eval e : (x", "expected `)`", ""),
        ("eval e : x)", "expected a sign", ")"),
        ("eval e x", "expected `:`", "x"),
        ("eval e : x =b>", "expected a term", ""),
        (r"eval e : \x. x", "no meaning", "."),
        (r"eval e : f \x -> x", "needs parentheses", "\\"),
        ("let let = x", "expected a name", "let"),
        ("x {- y", "no end", "{-"),
        ("eval e : x =é", "expected a sign", "="),
    ] {
        let error = check(text).unwrap_err().remove(0);
        let span = error.labels[0].span;
        assert!(error.message.contains(said), "{text}: {error}");
        assert_eq!(&text[span.start as usize..span.end as usize], place, "{text}");
    }
}

#[test]
fn a_million_levels_are_checked() {
    let deep = |leaf: &str| format!("{}{leaf}{}", "f (".repeat(1_000_000), ")".repeat(1_000_000));
    let blocks = check(&format!("eval deep : {} =b> {}", deep(r"(\x -> x) a"), deep("a"))).unwrap();
    assert_eq!(blocks[0].verdict(), Verdict::Holds);
}

fn written(source: &str, options: Options) -> String {
    let (mut program, mut writer, mut out) = (rclc_frontend::parse(source).unwrap(), Writer::default(), Vec::new());
    for term in program.queries.clone().iter().flat_map(|query| query.terms()) {
        let limits = Limits { growth: 2000, ..Limits::steps(25) };
        _ = writer.trace((&mut program, term), options, &limits, &mut Counts::default(), &mut out).unwrap();
    }
    String::from_utf8(out).unwrap()
}

#[test]
fn a_trace_has_its_definitions_under_names_that_the_format_allows() {
    let text = written("k? n x = n; k? x; eval 1", Options::default());
    let expected = r"let k_ = \n x -> n

eval q1 :
  k_ x
  =d> (\n x -> n) x
  =a> (\n x1 -> n) x
  =b> \x1 -> x

let n1 = \f x -> f x

eval q2 :
  eval_ n1
  =d> eval_ (\f x -> f x)
";
    assert_eq!(text, expected);
}

/// Sources whose binders, definitions, numerals and free variables take each other's names.
fn sources() -> impl Strategy<Value = String> {
    let names = proptest::sample::select(&["x", "y", "x1", "a", "b", "2", "n2", "true", "not", "o-o", "o_o"][..]);
    let term = names.clone().prop_map(String::from).prop_recursive(4, 24, 2, move |inner| {
        prop_oneof![
            (names.clone(), inner.clone()).prop_map(|(x, body)| format!(r"(\{x}. {body})")),
            (inner.clone(), inner.clone()).prop_map(|(m, n)| format!("({m} {n})")),
            (names.clone(), inner.clone(), inner).prop_map(|(x, m, n)| format!(r"((\{x}. {m}) {n})")),
        ]
    });
    [(); 4]
        .map(|()| term.clone())
        .prop_map(|[a, b, query, other]| format!("import std; a = {a}; b x = {b}; true x y = y x; {query}; {other}"))
}

const ORDERS: [Order; 7] =
    [Order::Normal, Order::Applicative, Order::Head, Order::Perpetual, Order::Name, Order::Value, Order::Random(7)];

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_trace_is_accepted(source in sources(), order in proptest::sample::select(&ORDERS[..]), eta: bool) {
        let text = written(&source, Options::default().strategy(order).eta(eta));
        for line in check(&text).unwrap().into_iter().flat_map(|block| block.lines) {
            prop_assert_eq!(line.verdict, Verdict::Holds, "{}\n{:?}", text, line.diagnostic);
        }
    }

    #[test]
    fn no_text_makes_the_checker_panic(pieces in proptest::collection::vec(
        r"eval e :|conf|let|\\x ->|\\y ->|x|y|I|\(|\)|=[abdenp*~](:[swh])?>|<[benp*]=|\(\\x y -> x\)|.", 0..14,
    )) {
        let text = format!(r"let I = \x -> x conf c : {}", pieces.join(" "));
        let diagnostics = match check(&text) {
            Ok(blocks) => blocks.into_iter().flat_map(|it| it.lines).filter_map(|it| it.diagnostic).collect(),
            Err(errors) => errors,
        };
        for span in diagnostics.iter().map(|it| it.labels[0].span) {
            prop_assert!(text.get(span.start as usize..span.end as usize).is_some());
        }
    }
}

#[test]
#[ignore = "needs ELSA_TESTS, the folder tests/ of ucsd-progsys/elsa"]
fn elsas_own_files_get_elsas_verdicts() {
    let root = PathBuf::from(std::env::var_os("ELSA_TESTS").expect("ELSA_TESTS is set"));
    for folder in ["ok", "further", "invalid", "dupdefn", "dupeval", "timeout"] {
        let paths: Vec<_> = root.join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        assert!(!paths.is_empty(), "{folder}");
        for path in paths {
            let outcome = check(&std::fs::read_to_string(&path).unwrap());
            let all = |verdict| outcome.as_ref().is_ok_and(|blocks| blocks.iter().all(|it| it.verdict() == verdict));
            let refused = |said| outcome.as_ref().is_err_and(|errors| errors[0].message.contains(said));
            let agrees = match folder {
                "ok" => all(Verdict::Holds),
                "further" => all(Verdict::Unfinished),
                "invalid" => all(Verdict::Wrong),
                "dupdefn" => refused("already a definition"),
                "dupeval" => refused("already a reduction"),
                _ => outcome.as_ref().is_ok_and(|it| it.iter().map(Block::verdict).max() == Some(Verdict::Undecided)),
            };
            assert!(agrees, "{}: {outcome:#?}", path.display());
        }
    }
}
