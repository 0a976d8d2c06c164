//! `--print SHAPE` in each engine and in executables, and the prompt's comment on data.

mod common;

use std::io::Read;
use std::process::Stdio;

use common::{MEMORY_CAP, RCLC, Ran, capped, rclc};
use rclc_driver::Engine;
use rclc_driver::commands::prompt::readings;

fn engines() -> impl Iterator<Item = &'static str> {
    ["portable"].into_iter().chain(Engine::Native.missing().is_none().then_some("native"))
}

/// The run of `term` in each engine, optimised and not.
fn runs(term: &str, shape: &str, flags: &[&str]) -> Vec<Ran> {
    let source = format!("import std; {term}");
    let run = |engine, level| {
        rclc(&[&["run", "-e", &source, "--print", shape, "--engine", engine, level, "--stats"], flags].concat())
    };
    engines().flat_map(|engine| [run(engine, "-O0"), run(engine, "-O1")]).collect()
}

fn assert_prints(term: &str, shape: &str, flags: &[&str], text: &str) {
    for ran in runs(term, shape, flags) {
        assert!(ran.stderr.ends_with("leaked: 0\n"), "{term}: {}", ran.stderr);
        assert_eq!(ran.ok(), format!("{text}\n"), "{term}");
    }
}

#[test]
fn data_prints_by_its_shape() {
    for (term, shape, text) in [
        ("range 1 4; []; 1 == 1", "[nat]", "[1, 2, 3]\n[]\ntrue"),
        (
            "pair (pair 0 [[], [false]]) (pair true 7)",
            " ( (nat,[[bool]]) , (bool, nat))",
            "((0, [[], [false]]), (true, 7))",
        ),
        (r#""a\n\"λ"; """#, "string", "a\n\"λ\n"),
        (
            r#"["", "a\n\"\\'λ\0", "\xce\xce\xbb\x80\xf0\x9f"]"#,
            "[string]",
            r#"["", "a\n\"\\'λ\x00", "\xceλ\x80\xf0\x9f"]"#,
        ),
        (r"[\x. x, \x. x, \x. y x, x]", "[term]", "[λx1. x1, λx1. x1, λx1. y x1, x]"),
        // These are lists by what they do, and no constructors of the program.
        (r"\k. I k 1 (\k. K (k 2) k (\a. I))", "[nat]", "[1, 2]"),
    ] {
        assert_prints(term, shape, &[], text);
    }
    assert_prints(r#"pair "λ" I"#, "(string, term)", &["--ascii"], r#"("\xce\xbb", \x. x)"#);
    assert_prints(r"\k e. k (0 2) (\a b c. b c) (\z. e z)", "[nat]", &["--eta"], "[1]");
}

#[test]
fn another_shape_is_an_error_that_says_where() {
    for (term, shape, printed, message) in [
        ("true", "[nat]", "", "the result is not a list"),
        ("x", "(nat, nat)", "", "the result is not a pair"),
        ("[]", "(nat, nat)", "", "the result is not a pair"),
        (r"\k. k 1 2 3", "(nat, nat)", "", "the result is not a pair"),
        (r"\k e. k 1 [] e", "[nat]", "", "the result is not a list"),
        ("cons 1 (cons 2 3)", "[nat]", "[1, 2\n", "what follows element 2 of the result is not a list"),
        ("[pair 1 2]", "[(nat, bool)]", "[(1\n", "the second part of element 1 of the result is not a Church boolean"),
        (
            "pair I 1",
            "(nat, nat)",
            "",
            "the first part of the result is not a Church numeral; --print term shows it, and --eta",
        ),
        ("2", "string", "", "the result is not a string"),
        (r#"append "ok" [[true]]"#, "string", "ok\n", "element 3 of the result is not a byte"),
        (r"\k. k x (\j. j (\y. k) [])", "[term]", "[x\n", "element 2 of the result uses the binder of a pair"),
        ("[[[[[[[[[[x]]]]]]]]]]", "[[[[[[[[[[nat]]]]]]]]]]", "", "a part at depth 2 in element 1 of element 1 of"),
    ] {
        for ran in runs(term, shape, &[]) {
            assert_eq!(ran.stdout, printed, "{term}");
            let said = ran.fails(1);
            assert!(said.starts_with(&format!("error: {message}")), "{term}: {said}");
        }
    }
    for term in [r"\k e. k 1 [] k", r"\k e. k e [] e"] {
        runs(term, "[term]", &["--eta"]).into_iter().for_each(|ran| _ = ran.fails(1));
    }
    for (shape, message) in
        [("[nat", "expected `]`"), ("(nat)", "expected `,`"), ("[size]", "expected nat"), ("list", "[SHAPE]")]
    {
        assert!(rclc(&["run", "-e", "[]", "--print", shape]).fails(2).contains(message), "{shape}");
    }
}

#[test]
fn shapes_and_lists_are_as_deep_and_long_as_they_like() {
    let nested = |inside| ["[".repeat(20_000), "]".repeat(20_000)].join(inside);
    assert_prints(r"20000 (\x. [x]) 7", &nested("nat"), &[], &nested("7"));
    assert_prints("100000 (cons 3) []", "[nat]", &["--max-memory", "1M"], &format!("[{}]", ["3"; 100_000].join(", ")));
}

#[test]
fn elements_show_as_they_are_found() {
    for engine in engines() {
        // The first ends when its reader leaves, and the second at its timeout.
        for (term, timeout, code) in [("repeat 1", "60", 0), ("cons 1 (cons 1 Omega)", "2", 3)] {
            let mut command = capped(RCLC, MEMORY_CAP);
            command.args(["run", "-e", &format!("import std; {term}"), "--print", "[nat]", "--engine", engine]);
            let mut child =
                command.args(["--timeout", timeout]).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
            let (mut stdout, mut start) = (child.stdout.take().unwrap(), [0; 5]);
            stdout.read_exact(&mut start).unwrap();
            assert!(start == *b"[1, 1" && child.try_wait().unwrap().is_none());
            drop(stdout);
            assert_eq!(child.wait().unwrap().code(), Some(code));
        }
    }
}

#[test]
#[cfg(feature = "native")]
fn an_executable_takes_a_shape() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("data");
    rclc(&["-e", r#"import std; \n. pair "to" (range 0 n)"#, "-o", path.to_str().unwrap()]).ok();
    let run = |shape| common::finish(capped(&path, MEMORY_CAP).args(["3", "--print", shape]), b"");
    assert_eq!(run("(string, [nat])").ok(), "(\"to\", [0, 1, 2])\n");
    let message = "error: element 2 of the second part of the result is not a Church boolean; --print term shows it\n";
    assert_eq!(run("(string, [bool])").fails(1), message);
    assert!(run("(string [nat])").fails(2).contains("expected `,`") && run("text").fails(2).contains("[SHAPE]"));
}

#[test]
fn the_prompt_recognises_data() {
    for (term, reading) in [
        ("range 0 3", "[0, 1, 2]"),
        ("[1]", "[1]"),
        ("pair 3 (pred 1)", "(3, 0)"),
        ("pair 1 false", "(1, false)"),
        ("cons 1 (cons 2 false)", "[1, 2]"),
        ("map even [1, 2]", "[false, true]"),
        ("[[], [0, false, 1]]", "[[], [0, 0, 1]]"),
        (r#"["", "λ\n"]"#, r#"["", "λ\n"]"#),
        ("pair a (pair I [b c])", "[a, λx. x, b c]"),
        ("pair a (pair b c)", "(a, (b, c))"),
        (r"\k. k k x", ""),
    ] {
        let source = format!("import std; {term}");
        assert_eq!(readings(rclc(&["run", "-e", &source]).ok().trim(), false).concat(), reading, "{term}");
    }
    assert!(common::rclc_on(&["repl"], "\"hi\"\n").ok().ends_with("  -- \"hi\"\n"));
}
