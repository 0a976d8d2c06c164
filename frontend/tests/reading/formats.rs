//! Lisp and de Bruijn terms, and text that is in another format than it is read as.

use proptest::prelude::any;
use rclc_calculus::{Form, Notation, alpha_eq, size};
use rclc_frontend::{File, NoFiles, Reader, Setting, SourceFormat};

use crate::common::{assert_mean, assert_told, meaning, read_with};
use crate::generate::{for_all, plain_terms};

fn reading(format: SourceFormat) -> impl Fn(&str) -> Reader {
    move |source| {
        let mut reader = Reader::default();
        reader.read_as(File::unnamed("main", source.into()), format, &mut NoFiles);
        reader
    }
}

#[test]
fn lisp() {
    assert_mean(
        reading(SourceFormat::Lisp),
        &[
            ("; twice\n(define (twice f x) (f (f x)))\n(twice g a)", "twice = λf x. f (f x); twice g a"),
            ("#lang racket\n(define ((k x) y) x) #| a #| b |# |# #;(c d) k", "k = λx y. x; k"),
            ("(defun k (x y) (funcall x y)) (λ (x) x) (lambda x x)", "k = λx y. x y; λx. x; λx. x"),
            ("(lambda () (f))", "f"),
            ("(infixl => ->)", "infixl_ __ _to_"),
            ("(let ([a b] [b a]) (a b))", "(λa1 b1. a1 b1) b a"),
            ("(let* ((a a) (b a)) b)", "(λa1. (λb. b) a1) a"),
            ("(letrec ((a (g a))) a)", "(λa. a) ((λf. (λx. f (x x)) (λx. f (x x))) (λa. g a))"),
            ("(define (f x) (define y x) y)", "f = λx. (λy. y) x; "),
            ("(if #t 1 #f)", "(λt f. t) 1 (λt f. f)"),
            ("(define (if c) c) (if a)", "if = λc. c; if a"),
            ("(lambda (a) 'a)", "λa1. a"),
            (
                "(define a->b c) (define a_to_b d) (lambda (in 1+) (a->b in))",
                "a_to_b_ = c; a_to_b = d; λin_ 1_. a_to_b_ in_",
            ),
            ("(define (f if) (if a)) (if b c d)", "f = λif. if a; b c d"),
            ("((lambda (lambda) (lambda a)) (lambda (x) x))", "(λlambda. lambda a) (λx. x)"),
            ("(DEFUN F (X) \"doc\" X) (funcall #'F A)", "F = λX. X; F A"),
            ("(import ops) (= 1 2)", "(=) 1 2"),
            ("(import ops) (+ 1 (* 2 3))", "(+) 1 ((*) 2 3)"),
        ],
    );
    assert_told(
        reading(SourceFormat::Lisp),
        &[
            ("(f (g x)", "1:1: this list is never closed", "`)`"),
            ("'µ'", "1:1: only a name can be quoted", "character"),
            ("(f x]", "1:5: this `]` does not match", "ends at"),
            ("f)", "1:2: this `)` closes nothing", "remove"),
            ("(lambda (x) a b)", "1:15: only one term", "(lambda"),
            ("(lambda (x . rest) x)", "1:12: unexpected `.`", "(lambda"),
            ("(cond (a b))", "1:2: the λ-calculus has no `cond`", "`if`"),
            ("(import ops) (+ 1 2 3)", "1:15: `+` takes two terms", "`(+ (+ a b) c)`"),
            ("(fn [x] x)", "1:2: `fn` is no special form", "(lambda"),
            ("(f 1.5)", "1:4: expected a name, found `1.5`", "a term is"),
            ("(letrec ((a b) (b a)) a)", "1:13: `b` is used before", "definitions of the file"),
            (r"(\x. x) a", r"1:2: unexpected `\x.`", "format `lam`"),
        ],
    );
    let reader = read_with(Reader::default(), "import \"k.SCM\"; k", &[("k.SCM", "(define (k x y) x) (k a)")]);
    assert_eq!((meaning(&reader).as_str(), reader.program.definitions.len()), ("k", 1));
}

#[test]
fn de_bruijn() {
    assert_mean(
        reading(SourceFormat::DeBruijn),
        &[
            ("λ λ 1 (1 0)", "λa b. a (a b)"),
            ("λ.λ.1 -- K\n(λ a 0) b", "λc d. c; (λc. a c) b"),
            ("i = λ0\ni (λ0) == λ0", "i = λa. a; i (λa. a) == λa. a"),
            (r"$\lambda \,\lambda \,1\,0$", "λa b. a b"),
        ],
    );
    assert_mean(reading(SourceFormat::DeBruijn1), &[(r"(\\2 1) (\1)", "(λa b. a b) (λa. a)")]);
    assert_told(
        reading(SourceFormat::DeBruijn),
        &[
            ("λ λ 2 1", "1:5: the index `2` has no binder", "`debruijn1`"),
            ("λλ01", "1:3: the index `01`", "spaces"),
            ("λλ10", "1:3: the index `10`", "spaces"),
            ("λx. x", "1:3: unexpected `.`", "format `lam`"),
        ],
    );
    assert_told(reading(SourceFormat::DeBruijn1), &[("λ 0", "1:3: the index `0`", "`debruijn`")]);
}

#[test]
fn what_is_printed_with_indices_parses_back() {
    for_all(1000, (plain_terms(6), any::<bool>()), |(shape, ascii)| {
        let (mut terms, term) = shape.build();
        let text = Form::DeBruijn.render(&mut terms, term, Notation::plain(ascii)).unwrap();
        let program = reading(SourceFormat::DeBruijn)(&text).program;
        assert!(alpha_eq(&terms, term, &program.terms, program.queries[0].terms().next().unwrap()), "{text}");
    });
}

#[test]
fn text_in_another_format_is_named() {
    assert_told(
        reading(SourceFormat::Lam),
        &[
            (r"(\1 1) (\1 1)", "1:3: `1` is a binder", "`debruijn1`"),
            ("λ λ 1 (1 0)", "1:3: expected a name", "`debruijn`"),
            ("λ.λ.1", "1:2: expected a name", "`debruijn`"),
            ("λ 0", "1:4: expected a term", "`debruijn`"),
            ("λ f 0", "1:3: `f` is read as a binder", "`debruijn`"),
            ("(define (f x) x)", "1:2: `define` is a free variable", "`lisp`"),
            ("((lambda (x) x) a)", "1:3: `lambda` is a free variable", "`lisp`"),
            ("((λ (x) x) a)", "1:5: expected a name", "`lisp`"),
            ("; it's {odd}\n(define a b)", "1:8: unexpected character", "`lisp`"),
            ("01 00 10 00 10", "1:1: `01`", "`blc`"),
            (&"01".repeat(40), "1:1: `0101", "`blc`"),
            ("query main\nfn main() {\n  return \"a\"\n}", "2:9: expected a term", "`ir`"),
        ],
    );
    let flag = |setting| format!("<{setting:?}>");
    let hint = reading(SourceFormat::Lam)("λ 0").diagnostics.remove(0).reword(flag).hint.unwrap();
    assert!(hint.contains(&flag(Setting::Format(SourceFormat::DeBruijn1))) && !hint.contains("choose"), "{hint}");
}

#[test]
fn a_million_levels() {
    const N: usize = 1_000_000;
    for (format, source, nodes) in [
        (SourceFormat::Lisp, format!("{}x{}", "(f ".repeat(N), ")".repeat(N)), 2 * N + 1),
        (SourceFormat::DeBruijn, format!("{}0", "λ".repeat(N)), N + 1),
        (SourceFormat::Lam, format!("{}x", "x => ".repeat(N)), N + 1),
        (SourceFormat::Lam, format!("{}x", "if a then b else ".repeat(N / 4)), N + 1),
        (SourceFormat::Lam, format!("infixr 1 +; + = p; {}x", "x + ".repeat(N / 4)), N + 1),
    ] {
        let program = reading(format)(&source).program;
        assert_eq!(size(&program.terms, program.queries[0].terms().next().unwrap()), nodes);
    }
}
