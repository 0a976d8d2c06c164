//! The rules' side conditions, and the `.drv` format.

mod common;

use rclc_calculus::{Node, Terms};
use rclc_types::Rules::{Published, Sound};
use rclc_types::{Derivation, Intersections, Problem, Rule, Types, drv};

use common::{check, under};

const SELF_APPLICATION: &str = "\
(→I) ⊢ λx. x <y,z> y z : (a → b) ∩ a → b
  (Cont) x : (a → b) ∩ a ⊢ x <y,z> y z : b
    (→E) y : a → b, z : a ⊢ y z : b
      (Ax) y : a → b ⊢ y : a → b
      (Ax) z : a ⊢ z : a
";

#[track_caller]
fn refused(text: &str, line: usize, message: &str) {
    let (blamed, said) = check(text, under(Sound)).unwrap_err();
    assert!(blamed == line && said.contains(message), "line {blamed}: {said}");
}

fn idempotent() -> drv::Options {
    drv::Options { intersections: Intersections::Idempotent, ..under(Sound) }
}

#[test]
fn spellings_layout_and_order_do_not_matter() {
    let text = "\
# self-application
   (->_i) ∅ |- \\x. x <y,z> y z : (a -> b) & top & a -> (b)  -- the conclusion

\t(cont) x:a/\\(a->b) |- x<y,z>y z:b
\t  (->E) z : a, y : a -> b |- (y) (z) : b // bases are sets
\t\t(AX) y : a -> b |- y : a -> b
\t\t(Ax) z : a |- z : a";
    assert_eq!(check(text, under(Sound)), check(SELF_APPLICATION, under(Sound)));
    assert_eq!(check(text, under(Sound)).unwrap(), "⊢ λx. x <y,z> y z : (a → b) ∩ a → b");
}

#[test]
fn bound_variables_may_be_renamed_between_lines_but_free_ones_may_not() {
    let text = "(→I) ⊢ λx y. x y : (a → b) → a → b
  (→I) f : a → b ⊢ λv. f v : a → b
    (→E) f : a → b, w : a ⊢ f w : b
      (Ax) f : a → b ⊢ f : a → b
      (Ax) w : a ⊢ w : a";
    assert!(check(text, under(Sound)).is_ok());
    refused(&text.replace("w : a ⊢ w", "u : a ⊢ u"), 5, "expected the term");
    refused("(→I) x : b ⊢ λy. y ⊙ x : ⊤ → b\n (Thin) x : ⊤, y : b ⊢ x ⊙ y : b\n  (Ax) y : b ⊢ y : b", 2, "the term");
}

#[test]
fn the_line_to_mend_is_blamed_with_what_was_expected() {
    let spoil = |from, to| SELF_APPLICATION.replacen(from, to, 1);
    refused(&spoil("z : a ⊢ z : a", "z : a ⊢ z : b"), 5, "expected `z : b` in the basis, found `z : a`");
    refused(
        &spoil("z : a ⊢ z : a", "z : b ⊢ z : b"),
        3,
        "expected argument premises of (→E) at `a`, found them at `b`",
    );
    refused(&spoil("⊢ y z : b", "⊢ y z : c"), 3, "expected the type `b`, found `c`");
    refused(&spoil("(Cont)", "(Thin)"), 2, "expected (Cont), the rule for a duplication, found (Thin)");
    refused(&spoil("x : (a → b) ∩ a ⊢", "x : a → b ⊢"), 2, "expected `x : (a → b) ∩ a` in the basis");
    refused(&spoil("y : a → b, z", "z"), 3, "expected `y : a → b` in the basis");
    refused(&spoil("(→I) ⊢", "(→I) w : ⊤ ⊢"), 1, "expected a basis without `w`");
    refused(&spoil("      (Ax) z : a ⊢ z : a\n", ""), 3, "expected at least two premises for (→E), found 1");
    refused(&spoil("(→I) ⊢", "(→I) w : ⊤ ⊢").replace("⊢ z : a", "⊢ z : b"), 1, "without `w`");
    refused("(Ax) x : a ⊢ x : a\n  (Ax) x : a ⊢ x : a", 1, "expected no premise");
    refused("(→E) f : a, x : a ⊢ f x : a\n (Ax) f : a ⊢ f : a\n (Ax) x : a ⊢ x : a", 1, "expected an arrow");
    refused("(→E) f : a → b, x : a ⊢ f x : b\n (Ax) x : a ⊢ x : a\n (Ax) f : a → b ⊢ f : a → b", 2, "the term `f`");
    refused("(Thin) x : a, y : a ⊢ x ⊙ y : a\n (Ax) y : a ⊢ y : a", 1, "expected `x : ⊤` in the basis");
    refused("(Ax) x : a ∩ b ⊢ x : a", 1, "expected `x : a` in the basis");
    refused("(→I) ⊢ 1 : a → a", 1, "numeral");
}

#[test]
fn what_is_no_derivation_is_refused_at_its_place() {
    refused("-- nothing\n", 1, "found no judgement");
    refused("\nx : a ⊢ x : a", 2, "expected a rule in parentheses");
    refused("(Var) x : a ⊢ x : a", 1, "expected the name of a rule");
    refused("(Ax) x : a x : a", 1, "expected `,` or `⊢`, found `x`");
    refused("(Ax) x : a ⊢ x", 1, "expected `:` and a type");
    refused("(Ax) x : a ⊢ x : (a", 1, "found the end of the line");
    refused("(Ax) x : a ⊢ x : a b", 1, "found `b`");
    refused("(Ax) x : a, x : a ⊢ x : a", 1, "twice");
    refused("(Ax) x : a ∩ b ⊢ x : a ∩ b", 1, "expected a strict type as the type of a term");
    refused("(Ax) x : a → ⊤ ⊢ x : a → ⊤", 1, "expected a strict type as the result of an arrow");
    refused("(Ax) x : S ⊢ x : S\nwhere S = T → a\nwhere T = S → a", 3, "a type contains itself");
    refused("(Ax) x : S ⊢ x : S\nwhere S = a\nwhere S = b", 3, "already stands for a type");
}

/// `f x` where `f : domain → r`, with one argument premise at each of `arguments`.
fn application(domain: &str, arguments: &str, x: &str) -> String {
    let premises: String = arguments.split(' ').map(|ty| format!("\n (Ax) x : {ty} ⊢ x : {ty}")).collect();
    format!("(→E) f : {domain} → r, x : {x} ⊢ f x : r\n (Ax) f : {domain} → r ⊢ f : {domain} → r{premises}")
}

#[test]
fn an_application_has_a_premise_for_each_member_and_perhaps_delta0() {
    // The domain, the premises, the type of x, and whether that is valid: sound, published, idempotent.
    let cases = [
        ("a ∩ b", "b a", "a ∩ b", [true, true, true]),
        ("a ∩ b", "c a b", "a ∩ b", [true, true, true]),
        ("a ∩ b", "a a b", "a ∩ b", [true, true, true]),
        ("a ∩ b", "c a b", "a ∩ b ∩ c", [false, false, false]),
        ("a ∩ b", "a b c", "a ∩ b", [false, false, false]),
        ("a ∩ b", "c c a b", "a ∩ b", [false, false, false]),
        ("a ∩ b", "a", "a", [false, false, false]),
        ("a ∩ a", "a a", "a ∩ a", [true, true, true]),
        ("a ∩ a", "a a", "a", [false, false, true]),
        ("a ∩ a", "a", "a", [false, false, true]),
        ("⊤", "c", "c", [true, false, true]),
        ("⊤", "c", "⊤", [false, true, false]),
        ("⊤", "c c", "c", [false, false, false]),
    ];
    for (domain, arguments, x, valid) in cases {
        let text = application(domain, arguments, x);
        assert_eq!([under(Sound), under(Published), idempotent()].map(|it| check(&text, it).is_ok()), valid, "{text}");
    }
}

#[test]
fn under_idempotence_the_stated_basis_tells_whether_there_is_a_delta0() {
    let premise = |ty| {
        format!(
            "\n (→E) g : {ty} → a, x : {ty} ⊢ g x : a\n  (Ax) g : {ty} → a ⊢ g : {ty} → a\n  (Ax) x : {ty} ⊢ x : {ty}"
        )
    };
    let valid = |basis| {
        let conclusion = format!("(→E) f : a → r, {basis} ⊢ f (g x) : r\n (Ax) f : a → r ⊢ f : a → r");
        check(&(conclusion + &premise("b") + &premise("c")), idempotent()).is_ok()
    };
    assert!(valid("g : c → a, x : c"));
    assert!(valid("g : (b → a) ∩ (c → a), x : b ∩ c"));
    assert!(!valid("g : b → a, x : b"));
}

#[test]
fn substitution_keeps_delta0_as_application_does() {
    let text = |z| {
        format!(
            "(Subst) y : a, z : {z} ⊢ (x ⊙ y)[z/x] : a\n (Thin) x : ⊤, y : a ⊢ x ⊙ y : a\n  (Ax) y : a ⊢ y : a\n (Ax) z : b ⊢ z : b"
        )
    };
    assert_eq!([Sound, Published].map(|rules| check(&text("b"), under(rules)).is_ok()), [true, false]);
    assert_eq!([Sound, Published].map(|rules| check(&text("⊤"), under(rules)).is_ok()), [false, true]);
}

/// The parser refuses an ill-formed term before the checker sees it, so these are built by hand.
#[test]
fn the_checker_does_not_rely_on_terms_being_well_formed() {
    let mut terms = Terms::default();
    let [x, y, z] = ["x", "y", "z"].map(|name| terms.fresh_var_named(name));
    let (first, second) = (terms.var(x), terms.var(x));
    let nodes = [
        (Node::Abs(y, first), Problem::Undeclared(y)),
        (Node::App(first, second), Problem::Redeclared(x)),
        (Node::Era(x, first), Problem::Redeclared(x)),
        (Node::Dup(z, x, y, first), Problem::Undeclared(y)),
        (Node::Dup(z, x, x, first), Problem::Undeclared(x)),
        (Node::Sub(first, second, y), Problem::Undeclared(y)),
    ];
    for (node, expected) in nodes {
        let (mut terms, mut types, mut derivation) =
            (terms.clone(), Types::new(Default::default()), Derivation::default());
        let atom = types.atom("a");
        let arrow = types.arrow(atom.into(), atom);
        let axioms = node.children().zip([arrow, atom]).map(|(term, ty)| derivation.add(Rule::Ax, term, ty, []));
        let premises: Vec<_> = axioms.collect();
        derivation.add(Rule::of(node).unwrap(), terms.add(node), atom, premises);
        let faults = rclc_types::check(terms, types, derivation, Sound).unwrap_err().faults;
        assert_eq!(format!("{:?}", faults[0].1), format!("{expected:?}"));
    }
}
