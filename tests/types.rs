//! `rclc type` and `rclc check`, end to end.

mod common;

use common::{rclc, rclc_on, root};

const OMEGA: &str = r"(\x. x x) (\x. x x)";

#[test]
fn each_query_gets_a_line_and_the_highest_code_wins() {
    let run = |source: &str| rclc(&["type", "--steps", "1000", "-e", source]);
    assert_eq!(run(r"\x. x; y").ok(), "⊢ λx. x : a → a\ny : a ⊢ y : a\n");
    let looping = run(&format!("{OMEGA}; y"));
    assert_eq!(looping.stdout, "not typeable: (λx. x x) (λx. x x) reduces in 1 β-step to itself\ny : a ⊢ y : a\n");
    assert_eq!(looping.fails(1), "");
    let both = run(&format!("9 9; {OMEGA}"));
    let undecided = "undecided: no derivation and no loop within the budget of 1000 steps; --steps N raises it; --rules uniform certifies it\n";
    assert!(both.stdout.starts_with(&format!("{undecided}not typeable: ")), "{both:?}");
    both.fails(3);
}

#[test]
fn ascii_is_ascii_throughout() {
    assert_eq!(
        rclc(&["type", "--ascii", "-e", r"\x y. x x"]).ok(),
        "|- \\x y. y <> x <x1,x2> x1 x2 : (a -> b) & a -> top -> b\n"
    );
    for (flag, source) in [("--roles", "13 2"), ("--derivation", r"\x y. x x"), ("--roles", OMEGA)] {
        let printed = rclc(&["type", "--ascii", flag, "-e", source]).stdout;
        assert!(printed.is_ascii() && !printed.is_empty(), "{printed}");
    }
    assert_eq!(rclc(&["check", "--ascii", "examples/paper/k.drv"]).ok(), "valid: |- \\x y. y <> x : σ -> top -> σ\n");
}

#[test]
fn the_published_rules_say_that_they_certify_nothing() {
    for command in [&["type", "-e", "x"], &["check", "-e", "(Ax) x : a |- x : a"]] {
        assert!(rclc(&[&command[..], &["--rules", "published"]].concat()).fails(0).contains("certifies nothing"));
        assert_eq!(rclc(command).fails(0), "");
    }
}

#[test]
fn the_derivations_of_several_queries_check_as_one_file() {
    let derivations = rclc(&["type", "--derivation", "-e", r"\x. x; y == z"]).ok();
    let valid = "valid: ⊢ λx. x : a → a\nvalid: y : a ⊢ y : a\nvalid: z : a ⊢ z : a\n";
    assert_eq!(rclc_on(&["check", "-"], derivations).ok(), valid);
}

#[test]
fn latex_is_a_bussproofs_tree() {
    let expected = r"\begin{prooftree}
\AxiomC{}
\RightLabel{$(\mathit{Ax})$}
\UnaryInfC{$x : a \vdash x : a$}
\RightLabel{$(\mathit{\to_I})$}
\UnaryInfC{$\vdash \lambda x.x : a \to a$}
\end{prooftree}
";
    assert_eq!(rclc(&["type", "--latex", "-e", r"\x. x"]).ok(), expected);
}

#[test]
fn every_typing_example_of_the_paper_gets_its_verdicts() {
    const ERASED: &str = "y : σ, z : ⊤ ⊢ z ⊙ y : σ";
    // The conclusions in each file, and whether it is valid under the sound and the published rules.
    let examples: [(&str, &[&str], [bool; 2]); 10] = [
        ("counterexample-published", &["y : σ ⊢ (λz. (λx. x ⊙ y) (z <u,v> u v)) (λw. w <p,q> p q) : σ"], [false, true]),
        ("k", &["⊢ λx y. y ⊙ x : σ → ⊤ → σ"], [true, true]),
        ("role-1", &["y : σ, z : τ ⊢ (λx. x ⊙ y) z : σ", ERASED], [true, false]),
        ("role-1-published", &["y : σ, z : ⊤ ⊢ (λx. x ⊙ y) z : σ", ERASED], [false, true]),
        (
            "role-2",
            &["v : (τ → σ) ∩ τ ⊢ (λx. x <y,z> y z) v : σ", "v : (τ → σ) ∩ τ ⊢ v <v1,v2> v1 v2 : σ"],
            [true, true],
        ),
        ("role-3", &["y : σ, z : (τ → υ) ∩ τ ⊢ (λx. x ⊙ y) (z <u,v> u v) : σ", ERASED], [true, false]),
        ("role-3-published", &["y : σ, z : ⊤ ⊢ (λx. x ⊙ y) (z <u,v> u v) : σ", ERASED], [false, true]),
        (
            "role-4",
            &[
                "u : ⊤, v : (τ → σ) ∩ τ ⊢ (λx. x <y,z> y z) (u ⊙ v) : σ",
                "u : ⊤, v : (τ → σ) ∩ τ ⊢ u <u1,u2> v <v1,v2> (u1 ⊙ v1) (u2 ⊙ v2) : σ",
                "u : ⊤, v : (τ → σ) ∩ τ ⊢ u ⊙ v <v1,v2> v1 v2 : σ",
            ],
            [true, true],
        ),
        ("self-application", &["⊢ λx. x <y,z> y z : (a → b) ∩ a → b"], [true, true]),
        ("w-inverse", &["⊢ λx y. y <y1,y2> x y1 y2 : (τ → υ → σ) → τ ∩ υ → σ"], [true, true]),
    ];
    let files = root().join("examples/paper").read_dir().unwrap().map(|entry| entry.unwrap().path());
    assert_eq!(files.filter(|path| path.extension().is_some_and(|it| it == "drv")).count(), examples.len());
    for (name, conclusions, valid) in examples {
        for (rules, valid) in ["sound", "published"].into_iter().zip(valid) {
            let ran = rclc(&["check", "--rules", rules, &format!("examples/paper/{name}.drv")]);
            match valid {
                true => assert_eq!(ran.ok(), conclusions.iter().map(|it| format!("valid: {it}\n")).collect::<String>()),
                false => assert!(ran.fails(1).contains("invalid derivation: expected `z : "), "{name}"),
            }
        }
    }
}

#[test]
fn a_wrong_line_gets_a_diagnostic_with_its_place() {
    let error = rclc_on(&["check", "-"], "(→I) ⊢ λx. x : a → a\n  (Ax) x : a ⊢ x : b\n").fails(1);
    assert!(error.starts_with("error: invalid derivation: expected `x : b` in the basis, found `x : a`\n"), "{error}");
    assert!(error.contains("<stdin>:2:8"), "{error}");
    let error = rclc_on(&["check", "-"], "(→I) ⊢ λx. x : a → a\n  (Ax) x : a ⊢ x x : b\n").fails(1);
    assert!(error.contains("<stdin>:2:"), "{error}");
}

#[test]
fn idempotence_is_asked_for() {
    let derivation = "(Cont) x : a → a, y : a ⊢ x <f,g> f (g y) : a
  (→E) f : a → a, g : a → a, y : a ⊢ f (g y) : a
    (Ax) f : a → a ⊢ f : a → a
    (→E) g : a → a, y : a ⊢ g y : a
      (Ax) g : a → a ⊢ g : a → a
      (Ax) y : a ⊢ y : a";
    assert!(rclc_on(&["check", "-"], derivation).fails(1).contains("--idempotent"));
    assert!(rclc_on(&["check", "--idempotent", "-"], derivation).ok().starts_with("valid: x : a → a, y : a ⊢ "));
}

#[test]
fn a_derivation_reads_the_same_however_it_was_saved() {
    let clean = "-- é\n(→I) ⊢ λx1. x1 <é,z'> é z' : (σ1 → b) ∩ σ1 → b\n  (Cont) x1 : (σ1 → b) ∩ σ1 ⊢ x1 <é,z'> é z' : b\n    \
        (→E) é : σ1 → b, z' : σ1 ⊢ é z' : b\n      (Ax) é : σ1 → b ⊢ é : σ1 → b\n      (Ax) z' : σ1 ⊢ z' : σ1\n";
    let expected = rclc_on(&["check", "-"], clean).ok();
    let swaps: [&[(&str, &str)]; 9] = [
        &[("\n", "\r\n")],
        &[("\n", "\r")],
        &[("  ", "\t")],
        &[(" ", "\u{a0}")],
        &[("-- é", "\u{feff}#!/usr/bin/env -S rclc check"), ("(Ax)", "(A\u{200b}x)")],
        &[("→", "⟶"), ("λ", "𝜆"), ("'", "′"), ("∩", "⋂"), ("⊢", "⊦")],
        &[("→", "->"), ("λ", "\\"), ("∩", "&"), ("⊢", "|-")],
        &[("é :", "e\u{301} :"), ("σ1 ⊢", "σ₁ ⊢"), ("x1 :", "x₁ :")],
        &[("\n", "  -- a comment\n\n")],
    ];
    let texts = swaps.map(|swaps| swaps.iter().fold(clean.to_owned(), |text, (from, to)| text.replace(from, to)));
    let utf16 =
        |unit: fn(u16) -> [u8; 2]| "\u{feff}".encode_utf16().chain(clean.encode_utf16()).flat_map(unit).collect();
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]) {
        assert_eq!(rclc_on(&["check", "-"], bytes).ok(), expected);
    }
}

#[test]
fn a_large_derivation_is_inferred_but_one_too_long_to_print_is_refused() {
    assert!(rclc(&["type", "-e", r"16 2 (\x. x) y"]).ok().ends_with(" (λx. x) y : a\n"));
    let refusal = rclc(&["type", "--derivation", "-e", "50000"]);
    assert_eq!(refusal.stdout, "");
    assert!(refusal.fails(3).contains("limit of 256 MB"));
}

const DEEP: usize = 1_000_000;

#[test]
fn a_million_levels_are_typed() {
    let nested = format!("{}y{}", r"(\x. x) (".repeat(DEEP), ")".repeat(DEEP));
    assert!(rclc_on(&["type", "-"], nested).ok().ends_with(") : a\n"));
    let binders = rclc_on(&["type", "-"], format!(r"\y. {}y", r"\x. ".repeat(DEEP))).ok();
    assert!(binders.ends_with(&format!("-- abbreviated: a type has {} atoms\n", DEEP + 2)));
}

#[test]
fn a_million_levels_are_checked() {
    let (open, close) = ("(".repeat(DEEP), ")".repeat(DEEP));
    for ty in [format!("{open}a{}", " → a)".repeat(DEEP)), format!("{}a", "a → ".repeat(DEEP))] {
        let valid = rclc_on(&["check", "-"], format!("(Ax) x : {ty} ⊢ {open}x{close} : {ty}")).ok();
        assert!(valid.ends_with(&format!("-- abbreviated: a type has {} atoms\n", DEEP + 1)), "{valid}");
    }
    let too_deep = format!("(Ax) x : a ⊢ x : {}", open.repeat(5));
    assert!(rclc_on(&["check", "-"], too_deep).fails(3).contains("limit of 4000000 levels"));
}

#[test]
fn an_undecided_verdict_names_the_uniform_rules_if_they_would_succeed() {
    let names_them = |rules: &str, source: &str| {
        let ran = rclc(&["type", "--rules", rules, "--steps", "9000", "-e", &format!("import std; {source}")]);
        assert_eq!(ran.code, 3, "{ran:?}");
        ran.stdout.contains("--rules uniform")
    };
    let (long, short) = ("5000 not true", "300 not true");
    assert!(names_them("sound", "3 3 3") && names_them("sound", &format!("3 3 3 == {short}")));
    assert!(!names_them("sound", long) && !names_them("sound", &format!("3 3 3 == {long}")));
    assert!(!names_them("uniform", long) && !names_them("published", r"9 9 9 (\x. x) y"));
}

#[test]
fn a_uniform_derivation_is_printed_as_it_is_checked() {
    let source = r"import std; 9 9 9 9; pow (mul 1000 1000) (add 7 1000000); 300 not true; pred == \x. x x";
    for style in [&[][..], &["--ascii"]] {
        let derivations = rclc(&[&["type", "--rules", "uniform", "--derivation", "-e", source], style].concat()).ok();
        let valid = rclc_on(&["check", "--rules", "uniform", "-"], &derivations).ok();
        assert!(valid.starts_with("valid: ⊢ 9 9 9 9 : (a → a) → a → a\n") && valid.lines().count() == 5, "{valid}");
        assert!(rclc_on(&["check", "-"], &derivations).fails(1).contains("valid under --rules uniform"));
    }
}

#[test]
fn a_verdict_for_all_numerals_has_an_exit_code() {
    let forall = |query| rclc(&["type", "--forall", "1", "--steps", "20000", "-e", &format!("import std; {query}")]);
    assert!(forall("iszero").ok().starts_with("⊢ iszero : "));
    for (query, code, start) in [(r"\n. n omega omega", 1, "not typeable: applied to 1, "), ("even", 3, "undecided: ")]
    {
        let ran = forall(query);
        assert!(ran.code == code && ran.stdout.starts_with(start), "{ran:?}");
    }
    for options in [["--rules", "sound"], ["--rules", "published"], ["--roles", "--ascii"]] {
        rclc(&[&["type", "--forall", "1", "-e", "y"], &options[..]].concat()).fails(2);
    }
}
