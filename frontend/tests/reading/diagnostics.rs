//! What a wrong or doubtful source is told.

use crate::common::{assert_says, read, read_with, said, shown};
use rclc_frontend::Reader;

#[test]
fn syntax_errors() {
    for (source, start, hint) in [
        ("f (g x", "1:3: this `(` is never closed", "add the missing"),
        ("f x)", "1:4: this `)` closes nothing", "remove it"),
        (")", "1:1: this `)` closes nothing", "remove it"),
        ("f ()", "1:4: expected a term after `(`, found `)`", "a term is"),
        (r"\x.", "1:4: expected a term after `.`", "a term is"),
        ("f = \\x.\nx", "1:8: expected a term after `.`", "indent that line"),
        (r"\. x", r"1:2: expected a name after `\`", "an abstraction"),
        (r"\in. x", "1:2: expected a name", "keywords"),
        ("x. x", "1:2: unexpected `.`", "single quotes"),
        ("?x. x", "1:3: unexpected `.`", "lost when the file was saved"),
        ("Î»x. x", "1:2: unexpected character `»`", "legacy code page"),
        ("import lib.lam", "1:11: unexpected `.`", "in quotes"),
        ("f let a = b", "1:3: this `let` has no `in`", "needs no `let`"),
        ("let a = b\n  c = d in c", "2:5: unexpected `=`", "put `;`"),
        ("let a in b", "1:7: expected `=`", "local definitions"),
        ("a in b", "1:3: this `in` has no `let`", "local definitions"),
        ("a = b\n c = d", "2:4: unexpected `=`", "an indented line"),
        ("(a) = b", "1:5: unexpected `=`", "write `==`"),
        ("a == b == c", "1:8: unexpected `==`", "stands once"),
        ("x <y z> y", "1:6: expected `,`", "a duplication"),
        ("x <y,z y", "1:8: expected `>`", "a duplication"),
        ("(x) <> y", "1:5: unexpected `<>`", "an erasure"),
        ("x[x := y]", "1:5: expected `/`", "`M[N/x]`"),
        ("\x1b[1mx", "1:1: unexpected character (U+001B)", "colour codes"),
        ("f² x", "1:2: unexpected character `²`", "no powers"),
        ("a – note", "1:3: unexpected character `–`", "`--`"),
        ("a = b\na = c\na", "2:1: `a` is defined twice", "rename"),
        ("a = b\n", "1:6: nothing to run", "`main"),
        ("", "1:1: nothing to run", "`main"),
    ] {
        let reader = read(source);
        assert!(reader.failed(), "{source}");
        assert_says(&reader, start, hint);
    }
}

#[test]
fn several_errors_in_one_run() {
    let places = |source| said(&read(source)).iter().map(|line| line[..3].to_owned()).collect::<Vec<_>>();
    assert_eq!(places("a = (x\nb = \\. y\nc = z)\nx <> a b c x"), ["1:5", "2:6", "3:6", "4:1"]);
    assert_eq!(read(")\n".repeat(1000)).diagnostics.len(), 20);
}

#[test]
fn ill_formed_terms() {
    for (source, place, variable, rule) in [
        (r"\x. \y. y <> z", "1:2", "`x` is bound but never used", "(abs)"),
        ("y <> f x (g x)", "1:13", "`x` is free on both sides of an application", "(app)"),
        ("(x <> y) x", "1:10", "`x` is free on both sides of an application", "(app)"),
        ("x <> f x", "1:8", "`x` occurs in the term that erases it", "(era)"),
        ("x <y,z> y", "1:6", "`z` is bound but never used", "(dup)"),
        ("x <y,y> y", "1:6", "`y` names both copies", "(dup)"),
        ("x <y,z> y z x", "1:13", "`x` occurs in the term that duplicates it", "(dup)"),
        ("(z <> y)[n/x]", "1:12", "`x` is bound but never used", "(sub)"),
        ("(y <> x)[y/x]", "1:10", "`y` is free on both sides of a substitution", "(sub)"),
        ("z <> x[y[n/y]/x]", "1:12", "`y` is substituted inside", "(sub)"),
        ("k x y = z <> x; k", "1:5", "`y` is bound but never used", "(abs)"),
        ("z <> let a = f a in a", "1:10", "`a` is bound recursively", "(app)"),
        ("2 <> x", "1:1", "`2` is not a variable", "(era)"),
        ("d = e; e = y; x <> d", "1:20", "`d` has the free variable `y`", "closed"),
    ] {
        assert_says(&read(source), &format!("{place}: ill-formed λ®-term: {variable}"), rule);
    }
}

#[test]
fn well_formed_terms() {
    assert_eq!(shown("x <x,z> x z"), "x <x1,z> x1 z");
    assert_eq!(shown("k a b = a; x <> k k 2 2"), "x ⊙ k k 2 2");
    assert_eq!(shown("(x x)[y/x]"), "(x x)[y/x]");
    assert_eq!(shown("x <> y == x <> y"), "x ⊙ y == x ⊙ y");
}

#[test]
fn slips() {
    for (source, start, hint) in [
        ("succ n = n; sucx (sucx 1)", "1:13: `sucx` is a free variable", "did you mean `succ`?"),
        ("true = 1; True", "1:11: `True`", "did you mean `true`?"),
        ("let twice = 2 in twcie", "1:18: `twcie`", "did you mean `twice`?"),
        ("λfx.f(fx)", "1:5: `f`", "`fx` is one name; write `f x`, or make each letter a name"),
        ("λf.λx.f(fx)", "1:9: `fx`", "each letter"),
        ("0010", "1:1: `0010` is read as a decimal numeral", "`.blc`"),
        ("mul 2 3", "1:1: `mul`", "import std"),
    ] {
        let reader = read(source);
        assert!(!reader.failed());
        assert_says(&reader, start, hint);
    }
    assert_eq!(shown(r"f = 1; arg1 = 2; \x1. g x2 arg2 left"), "λx1. g x2 arg2 left");
}

#[test]
fn imports() {
    let files = [
        ("a.lam", "import \"shared.lam\"\nfrom-a = shared\nclash = a\nnot a query"),
        ("b.lam", "import \"shared.lam\"\nclash = b"),
        ("shared.lam", "shared = s\nadd = mine"),
        ("main.lam", ""),
        ("loop.lam", "import \"main.lam\""),
    ];
    let read = |source| read_with(Reader::default(), source, &files);
    let origin = |source, name| {
        let reader = read(source);
        assert_eq!((said(&reader), reader.program.queries.len()), (vec![], 1));
        let (_, def) = reader.definitions().find(|&(own, _)| own == name).unwrap();
        reader.sources[reader.program.definitions[def].span.file as usize].name.clone()
    };
    assert_eq!(origin("import \"a.lam\"; import \"b.lam\"; shared", "shared"), "shared.lam");
    assert_eq!(origin("import \"a.lam\"; import \"b.lam\"; clash = c; clash", "clash"), "main.lam");
    assert_eq!(origin("import std; import \"a.lam\"; add", "add"), "shared.lam");
    assert_eq!(origin("import \"a.lam\"; import std; add", "add"), "shared.lam");
    assert_eq!(origin("mul; import std", "mul"), "<std>");
    assert_says(&read("import \"a.lam\"; import \"b.lam\"; clash"), "1:33: two imports define `clash`", "rename");
    assert_says(&read("import \"gone.lam\""), "1:8: cannot read gone.lam", "relative");
    assert_says(
        &read("import \"loop.lam\""),
        "1:8: the imports form a cycle",
        "main.lam imports loop.lam imports main",
    );
    assert_says(&read("import prelude"), "1:8: there is no library `prelude`", "import std");
}
