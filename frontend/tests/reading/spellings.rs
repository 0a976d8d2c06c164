//! Terms as people write them in other languages and in LaTeX.

use proptest::sample::subsequence;
use rclc_calculus::testing::{Rng, random_term};
use rclc_calculus::{Notation, Terms, alpha_eq, embed, show};
use rclc_frontend::{Part, Progress, Reader, outline, parse};

use crate::common::{assert_mean, assert_told, meaning, read_letters, read_with, said};
use crate::generate::{for_all, plain_terms, rc_terms};

fn read(source: &str) -> Reader {
    crate::common::read(source)
}

#[test]
fn latex() {
    assert_mean(
        read,
        &[
            (r"(\lambda x. x) y", "(λx. x) y"),
            (r"$(\lambda f.\, \lambda x.\, f\,(f\,x))\; g$", "(λf x. f (f x)) g"),
            (r"\left(\lambda x_{1}.~x_1\right) a", "(λx1. x1) a"),
            (r"\left(a\right)", "a"),
            (r"\lambda x\,y.\ x\ y", "λx y. x y"),
            (r"\lambda\alpha.\lambda \beta'.\alpha\beta'", "λα β'. α β'"),
            (r"\lambda x_{n}^{\prime} \to \mathbf{f}\;\text{ g }\;x_n'", "λx_n'. f g x_n'"),
            (r"\(\lambda{x}.{x}\)", "λx. x"),
            ("\\[\n\\lambda x.\nx\n\\]\n$$ b $$ % a note", "λx. x; b"),
            (r"{\displaystyle (\lambda x.x)\ \overline{2}}", "(λx. x) 2"),
            (r"\begin{flushleft}$x <^{y}_{z} y \odot z$\end{flushleft}", "x <y,z> y ⊙ z"),
            (
                "\\begin{align*}\n  \\mathit{id} &= \\lambda x.x \\\\\n  K &= \\lambda x.\\lambda y.x\n\\end{align*}\nK",
                "id = λx. x; K = λx y. x; K",
            ),
            ("$I = \\lambda x.x$\n$I\\,a$", "I = λx. x; I a"),
            (r"\mathbf{let}\ a = b\ \mathbf{in}\ \lambda x. a", "(λa x. a) b"),
            (r"(\lambda x. x) (\y. y) (\alpha. alpha) (lambda z: z)", "(λx. x) (λy. y) (λalpha. alpha) (λz. z)"),
            (r"$(\lambda x.x)y$,", "(λx. x) y"),
            ("$f\\,x$.\n\\[ g\\,y. \\]", "f x; g y"),
            (r"\left[\lambda x.x\right] f\left[y/z\right]", "(λx. x) f[y/z]"),
            (r"(\lambda x{.}{x\,x}) (\lambda{\it y}\mathpunct{.}{\bf f}\ y)", "(λx. x x) (λy. f y)"),
            (r"(\uplambda x. x) ($\lambda$y. y) (\lambda\_.a)", "(λx. x) (λy. y) (λ_. a)"),
            (r"($\lambda$x. x) a", "(λx. x) a"),
            ("\\begin{equation}\nf\n\\,a \\label{eq:1}\n\\end{equation}", "f a"),
            (
                "\\[\\begin{aligned}\n  i &= a \\\\\n  k &= f \\\\\n  & \\quad b\n\\end{aligned}\\]\nk",
                "i = a; k = f b; k",
            ),
            (r"(\x. x)~a", "(λx. x) a"),
            (r"(\x. x)\ a\ b", "(λx. x) a b"),
            (r"f\quad x", "f x"),
            (r"\lambda x{.}x", "λx. x"),
            (r"\lambda x^{\prime}. x^{\prime}", "λx'. x'"),
            ("left = a\n\\left(\\lambda x. left\\right)", "left = a; λx. left"),
        ],
    );
    assert_told(
        read,
        &[
            (r"(\Lambda x. x) a", "1:11: unexpected `.`", "a dot follows"),
            (r"\lambda x. \frac{x}{y}", r"1:12: the LaTeX command `\frac`", "one name"),
            (r"(\lambdax.x) a", "1:11: `x` is a free variable", r"a space after `\lambda`"),
            (r"\( \lambda x. x", "1:1: this formula is never closed", "`$…$`"),
        ],
    );
}

#[test]
fn what_is_printed_as_latex_parses_back() {
    const FREE: &[&str] = &["a", "x'1", "is-zero?", "α2", "a_1", "名Ω", "(+)", "lambda"];
    let parses_back = |terms: &Terms, term| {
        let text = rclc_calculus::latex::formula(&show(terms, term).notation(Notation::Latex).to_string());
        let program = parse(&text).unwrap_or_else(|errors| panic!("{text}: {errors:?}"));
        assert!(alpha_eq(terms, term, &program.terms, program.queries[0].terms().next().unwrap()), "{text}");
    };
    for_all(500, (plain_terms(6), subsequence(FREE, 2)), |(shape, free)| {
        let (terms, term) = shape.build_over([free[0], free[1]]);
        parses_back(&terms, term);
    });
    for_all(500, (rc_terms(5), subsequence(FREE, 2)), |(shape, free)| {
        let (mut terms, term) = shape.build_over([free[0], free[1]]);
        let term = embed(&mut terms, term);
        parses_back(&terms, term);
    });
    // This one is set in several paragraphs.
    let mut terms = Terms::default();
    let long = random_term(&mut Rng::with_seed(3), &mut terms, 20_000, FREE);
    parses_back(&terms, long);
}

#[test]
fn abstractions() {
    let spellings = [
        "lambda f: lambda x: f(f(x))",
        "lambda f, x: f(f(x))",
        "lambda f x. f (f x)",
        "f => x => f(f(x))",
        "(f, x) => f(f(x))",
        "(f) => (x) => f(f(x))",
        "f ↦ x ↦ f (f x)",
        "fun f x -> f (f x)",
        "fun f x => f (f x)",
        "fn f => fn x => f (f x)",
        "^f.^x.f (f x)",
        "^f x.f (f x)",
        "λf,x. f (f x)",
        "λ(f, x). f (f x)",
        "λf·λx·f (f x)",
        "λf: λx: f (f x)",
        r"\f x => f (f x)",
    ];
    assert_mean(read, &spellings.map(|source| (source, "λf x. f (f x)")));
    assert_mean(
        read,
        &[
            ("(lambda x, y: y)(a, lambda fn: fn)", "(λx y. y) a (λfn. fn)"),
            ("f(fn, x => x); (x, y) => x", "f fn (λx. x); λx y. x"),
            ("f fun x -> x", "f (λx. x)"),
            ("i=^x.x; i", "i = λx. x; i"),
        ],
    );
    assert_told(
        read,
        &[
            ("f x => x", "1:5: unexpected `=>`", "parentheses"),
            ("f(a, b)", "1:2: `f(a, b)` is read as `f a b`", "pair"),
            ("f (a, b)", "1:5: unexpected `,`", "pair"),
            (r"\x:T. x", "1:5: unexpected `.`", "no types"),
            ("f :: a -> a", "1:8: unexpected `->`", "no types"),
            (r"\\x. x", "1:2: expected a name", "one backslash"),
            ("m[x -> n]", "1:5: unexpected `->`", "`M[N/x]`"),
            ("lambda x x", "1:1: `lambda` is a free variable", "`lambda x: M`"),
        ],
    );
}

#[test]
fn definitions() {
    let heads = ["let", "def", "define", "val", "let rec", "val rec", "fun", "const"];
    for head in heads {
        assert_mean(read, &[(&format!("{head} same x = x\nsame a"), "same = λx. x; same a")]);
    }
    assert_mean(
        read,
        &[
            ("let rec f n = f n in f", "(λf. f) ((λf. (λx. f (x x)) (λx. f (x x))) (λf n. f n))"),
            ("letrec f n = f n in f", "(λf. f) ((λf. (λx. f (x x)) (λx. f (x x))) (λf n. f n))"),
            ("let rec f x = g x\nand g x = f x\nf", "f = λx. g x; g = λx. f x; f"),
            ("let a = b;;\nlet c = a in c", "a = b; (λc. c) a"),
            ("let rec f = g f\nh = \\rec. rec\nf", "f = g f; h = λrec. rec; f"),
            ("let rec ping x = pong x\nand pong x = ping x\nping", "ping = λx. pong x; pong = λx. ping x; ping"),
            ("def f = a\ndef g = b\nc", "f = a; g = b; c"),
            ("const i = x => x;\nconst k = x => y => x;\nk(i)", "i = λx. x; k = λx y. x; k i"),
            ("def k(x, y): return x\nk(a, b)", "k = λx y. x; k a b"),
            ("k(x)(y) = x; k", "k = λx y. x; k"),
            ("def main = a", "main = a; main"),
            ("i ≜ a; k ≝ b; i", "i = a; k = b; i"),
        ],
    );
    assert_told(
        read,
        &[
            ("import std\nadd 2 3 = 5\nadd 1 1", "2:1: `add` is defined anew", "`==`"),
            ("import std\nnot true = false\na", "2:1: `not` is defined anew", "`==`"),
            ("import std\nS K K = I\na", "2:1: `S` is defined anew", "`==`"),
            ("fun f n = f n\nf a", "1:1: this defines `fun`", "leave `fun` out"),
            ("DEF same = a\nsame b", "2:1: `same` is a free variable", "leave `DEF` out"),
            ("let val x = a in x end", "1:20: `end` is a free variable", "no `end`"),
            ("if a then b else c fi", "1:20: `fi` is a free variable", "no `fi`"),
            (";; the identity\ni x = x\ni", "1:1: `;` ends an item", "`--`"),
            ("f = y where y = a", "1:15: unexpected `=`", "`let a = M"),
            ("a\nprint(a)", "2:1: `print` is a free variable", "leave `print` out"),
            ("f import a", "1:3: `import` is a free variable", "an item of its own"),
            ("f a.", "1:4: unexpected `.`", "full stop"),
            ("swap (a, b) = b", "1:8: unexpected `,`", "pair"),
            ("#define ID \\x. x\nID a", "1:1: `#define` starts a comment", "`name = term`"),
            ("def id \\x. x", "1:1: `def` is a free variable", "= term"),
            (":import std\nsucc 2", "1:1: `:import` is a command", "`import std`"),
            (":load a/b.lam\nc", "1:1: `:load` is a command", "`import \"a/b.lam\"`"),
            (":type \\x. x", "1:1: `:type` is a command", "`rclc type`"),
        ],
    );
}

#[test]
fn keywords_stay_names_where_they_are_used_so() {
    assert_mean(
        read,
        &[
            (r"(\lambda. lambda) a", "(λlambda. lambda) a"),
            (r"\lambda x. lambda x", "λlambda x. lambda x"),
            (r"\lambda\x x", "λlambda x. x"),
            (r"\left(a)", "λleft. a"),
            (r"\f fun x -> fun", "λf fun x. fun"),
            ("rec f x = x\nrec a b", "rec = λf x. x; rec a b"),
            ("let rec f x = x in rec a", "(λrec. rec a) (λf x. x)"),
            ("def f x = f\ndef a", "def = λf x. f; def a"),
            ("val x = x a\nb", "val = λx. x a; b"),
            ("const x y = x\nb", "const = λx y. x; b"),
            ("infix a b = a\ninfix == infix", "infix = λa b. a; infix == infix"),
            (r"\if then else. if a then b else c", "λif then else. if a then b else c"),
            ("if c then else = c then else\nif a b c", "if = λc then else. c then else; if a b c"),
            ("then = t; else = e; if a then b else c", "then = t; else = e; if a then b else c"),
            ("\\then else. if c then else\nnext", "λthen else. if c then else; next"),
            (r"\'a' '. 'a' ' '", "λ'a' '. 'a' ' '"),
            ("let letrec f = f in letrec", "(λletrec. letrec) (λf. f)"),
            (r"f\ x x; \f\ x f; \quad. a", "f (λx. x); λf x. f; λquad. a"),
            ("a = b\n; c = a\n; f (c)", "a = b; c = a; f c"),
            ("~ = n; f (~a)", "(~) = n; f ((~) a)"),
            ("zero = z\nconst zero y = y\nzero", "zero = z; const = λzero y. y; zero"),
            ("let f letrec x = x in f", "(λf. f) (λletrec x. x)"),
            ("let != a in !", "(λ!. !) a"),
        ],
    );
    let files = [("monad.lam", "then m k = m k\nelse = then\nval x = nothing")];
    let reader = read_with(Reader::default(), "import \"monad.lam\"\nif a then b else (val c)", &files);
    assert_eq!(meaning(&reader), "if a then b else (val c)");
    assert!(reader.definitions().any(|(name, _)| name == "val"));
}

#[test]
fn conditionals() {
    assert_mean(
        read,
        &[
            ("if f c then g a else h b", "f c (g a) (h b)"),
            ("if a then if b then c else d else if e then f else g", "a (b c d) (e f g)"),
            (r"f if c then \x. x else \y. y", "f (c (λx. x) (λy. y))"),
            ("if c then if p q r else b", "c (if p q r) b"),
            ("f n = if n\nthen a\nelse\nb\nf", "f = λn. n a b; f"),
            ("k = \\then else. then\nif k then x => x else b", "k = λthen else. then; k (λx. x) b"),
            ("let a = if b then c else d; e = a in e", "(λa. (λe. e) a) (b c d)"),
        ],
    );
    assert_told(
        read,
        &[
            ("if c then a", "1:6: `then` is a free variable", "if c then a else b"),
            ("if c then a else", "1:17: expected a term", "a term is"),
        ],
    );
}

#[test]
fn comments() {
    assert_mean(
        read,
        &[
            ("/* two\nlines */ (\\x. x) (* here *) {- and {- here -} -} a", "(λx. x) a"),
            ("a = b\n/* c */ a\n(** d (* e *) (f) *) a", "a = b; a; a"),
            ("(* 1) one :-) *) a (* two ( *) b", "a b"),
            ("** = p\n(*****)\n(**) a (* not (**) *)", "(**) = p; (**) a"),
            ("* = m\n(* 2 (* 3 4)) (* note *) (*)", "(*) = m; (*) 2 ((*) 3 4) (*)"),
            ("a -- /* no\nb /* -- */ c", "a; b c"),
        ],
    );
    assert_told(read, &[("a /* b", "1:3: this comment is never closed", "*/"), ("{- a", "1:1: this comment", "-}")]);
}

#[test]
fn symbols() {
    assert_mean(
        read,
        &[
            ("+ = \\m n. m\n(+ 1 2)", "(+) = λm n. m; (+) 1 2"),
            ("let * a b = a in * c d", "(λop. op c d) (λa b. a)"),
            (r"\+ <=. + (<=)", "λop op1. op op1"),
            ("def / = d; < = l; (/ 6 (< 1 2))", "(/) = d; (<) = l; (/) 6 ((<) 1 2)"),
            ("= = e\n== = f\n(= 1 2) (== 3 4) (=)", "(=) = e; (==) = f; (=) 1 2 ((==) 3 4) (=)"),
            ("a ∧ b = a b; ∧ c", "(∧) = λa b. a b; (∧) c"),
        ],
    );
    assert_told(
        read,
        &[
            ("import std\n2 + 3", "2:3: there is no operator `+`", "import ops"),
            (r"\n. n - 1", "1:7: there is no operator `-`", "import ops"),
            (r"\n. n+1", "1:6: there is no operator `+`", "import ops"),
            ("a != b", "1:3: there is no operator `!=`", "import ops"),
            ("f $ x", "1:3: there is no operator `$`", "import ops"),
            ("6 / 2", "1:3: unexpected `/`", "import ops"),
            ("a < b", "1:6: expected `,`", "import ops"),
            ("a > b", "1:3: unexpected `>`", "import ops"),
            ("+ = a; 2 + 3", "1:10: `+` is an argument here", "import ops"),
            ("f 1_000", "1:3: `1_000` is a free variable", "decimal digits"),
            ("(+ 1 2)", "1:2: `+` is a free variable", "import ops"),
            (r"\n. f n-1", "1:7: `n-1` is a free variable", "`n - 1` and add `import ops`"),
        ],
    );
}

#[test]
fn operators() {
    let with_ops = |source: &str| read(&format!("import ops; {source}"));
    assert_mean(
        with_ops,
        &[
            ("a + b * c - d", "(-) ((+) a ((*) b c)) d"),
            ("a ^ b ^ f c", "(^) a ((^) b (f c))"),
            ("a : b ++ c", "(:) a ((++) b c)"),
            ("a < b && c >= d || e != f", "(||) ((&&) ((<) a b) ((>=) c d)) ((!=) e f)"),
            (r"a * \x. x + b", "(*) a (λx. (+) x b)"),
            ("a * if b == c then d else e + f", "(*) a ((==) b c d ((+) e f))"),
            ("f n = if n = a || (n = b) then c else d; f", "f = λn. (||) ((==) n a) ((==) n b) c d; f"),
            ("if let a = b in a then c else d", "(λa. a) b c d"),
            ("a + b == c", "(+) a b == c"),
            ("foldr (+) 0 (+ 1 2)", "foldr (+) 0 ((+) 1 2)"),
            ("f $ g $ a/b", "($) f (($) g ((/) a b))"),
            ("m[n/x] [a / b]", "m[n/x] (λk. k ((/) a b) (λa1 b1. b1))"),
            ("x <y,z> y + z", "x <y,z> (+) y z"),
            ("+ = p; a + b", "(+) = p; (+) a b"),
        ],
    );
    assert_mean(
        read,
        &[
            ("infixl 4 <$> = m; f <$> a", "(<$>) = m; (<$>) f a"),
            ("a <> b; a @ b @ c; infixr 3 @ = p", "(@) = p; a ⊙ b; (@) a ((@) b c)"),
            ("infixl 6 +, -\nm + n = m\n(-) m n = n\na - b + c", "(+) = λm n. m; (-) = λm n. n; (+) ((-) a b) c"),
        ],
    );
    assert_told(
        with_ops,
        &[
            ("f [a/b]", "1:15: these brackets are a substitution", "`[N / b]`"),
            ("a `mod` b", "1:15: unexpected character", "never infix"),
            ("f . g", "1:15: unexpected `.`", "`f ∘ g`"),
            ("1.5", "1:14: unexpected `.`", "whole number"),
            ("a < b < c", "1:19: `<` and `<` do not associate", "parentheses"),
            ("a || b == c", "1:20: this `==` compares all", "parentheses"),
            ("infixr 9 . = c", "1:22: `.` is punctuation", "`∘`"),
            ("(- 1)", "1:14: the operator `-` has nothing on its left", "`(-)`"),
            ("a *", "1:15: the operator `*` has nothing on its right", "`(*)`"),
            ("a * - b c", "1:17: the operator `-` has nothing on its left", "`(-)`"),
            ("infixl 10 @ = a", "1:20: this precedence is too high", "0 to 9"),
            ("infixl 1 @; infixr 2 @", "1:34: the operator `@` is declared twice", "remove"),
            ("infixl 6 plus = add; a", "1:13: `infixl` is defined here", "only a symbol"),
        ],
    );
    let reader =
        read_with(Reader::default(), "import \"o.lam\"; import ops; a + b + c", &[("o.lam", "infixr 1 + = p")]);
    assert_eq!((meaning(&reader).as_str(), said(&reader)), ("(+) a ((+) b c)", vec![]));
}

#[test]
fn letters_keep_defined_names_whole() {
    assert_mean(
        read_letters,
        &[
            ("import std\nsucc 2 (SKK)", "succ 2 (S K K)"),
            ("import std\nλid.id", "λi d. i d"),
            ("import std\n(λi.i)(λd.id)", "(λi. i) (λd. id)"),
            ("twice = λfx.f(fx)\ntwice gy", "twice = λf x. f (f x); twice g y"),
            ("Kxy = x\nFxy = y\nKab", "K = λx y. x; F = λx y. y; K a b"),
            ("Fx = λy.y\nFab", "F = λx y. y; F a b"),
            ("let one = λfx.fx in one ab", "(λone. one a b) (λf x. f x)"),
            ("def is-zero n = n\nif is-zero a then bc else d", "is-zero = λn. n; is-zero a (b c) d"),
            (r"\lambda xy_{1}.\mathit{foo}\,xy_{1}", "λx y1. foo x y1"),
            ("import ops\nλn.n-1", "λn. (-) n 1"),
        ],
    );
    assert_told(
        read_letters,
        &[
            ("import std\nsucc2", "2:1: `succ2` is read as its letters", "`succ 2`"),
            ("succ 2", "1:1: `succ` is read as its letters", "`import std`"),
        ],
    );
}

#[test]
fn letters_that_run_together() {
    assert_told(
        read,
        &[
            ("import std\nSKKa", "2:1: `SKKa`", "`S K K a`, or make each letter a name"),
            ("import std\nS(KS)K", "2:3: `KS`", "each letter"),
            ("import std\nKab", "2:1: `Kab`", "each letter"),
            ("SKK", "1:1: `SKK`", "each letter"),
            ("(λxy.xy) a", "1:3: `xy` is one binder", "each letter"),
            (r"(\abc. abc) a", "1:3: `abc` is one binder", "each letter"),
            ("(λnm.nm) a", "1:3: `nm` is one binder", "each letter"),
            ("(λx1x2 -> x1) a", "1:3: `x1x2` is one binder", "`x1 x2`"),
            ("λx.λy.xyz", "1:7: `xyz`", "each letter"),
            ("(λx.x)ab", "1:7: `ab`", "each letter"),
            ("(λx.xy) a", "1:5: `xy`", "each letter"),
        ],
    );
    assert_mean(read, &[(r"\xs. \acc. xs acc", "λxs acc. xs acc"), (r"\ab. \rest. ab", "λab rest. ab")]);
}

#[test]
fn a_prompt_sees_every_kind_of_definition() {
    let text = "def f = a\ninfixl 6 + = f\ninfixr 5 @\n$g = \\lambda x.x$\nimport ops\nif a then b else c";
    let definition = |name, text| Part::Definition { name, text };
    assert_eq!(
        outline(text, false),
        [
            definition("f", "def f = a"),
            definition("+", "infixl 6 + = f"),
            definition("infixr 5 @", "infixr 5 @"),
            definition("g", "$g = \\lambda x.x$"),
            Part::Import("import ops"),
            Part::Query("if a then b else c"),
        ]
    );
}

#[test]
fn a_prompt_waits_only_for_what_can_still_be_finished() {
    let waits = |lines: &[&str]| {
        let mut progress = Progress::default();
        lines.iter().for_each(|line| progress.add(line));
        progress.is_unfinished()
    };
    assert!(waits(&["(a\n"]) && waits(&["x =>\n"]) && waits(&["[a,\n"]) && waits(&["a /* )\n", "b\n"]));
    assert!(!waits(&[") (\n"]) && !waits(&["(a] (\n"]) && !waits(&["a /* (\n", "*/ b\n"]) && !waits(&["\"(\" '('\n"]));
}
