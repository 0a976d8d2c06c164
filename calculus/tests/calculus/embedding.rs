//! The embedding, the projection and the printed forms.

use rclc_calculus::testing::normalise;
use rclc_calculus::*;

use crate::generate::{for_all, plain_terms, rc_terms};

#[test]
fn two_is_printed_in_every_form() {
    let mut terms = Terms::default();
    let two = church(&mut terms, 2);
    let two = embed(&mut terms, two);
    for (form, text) in [
        (Form::Rc, "λf x. f <f1,f2> f1 (f2 x)"),
        (Form::Term, "λf x. f (f x)"),
        (Form::DeBruijn, "λ λ 1 (1 0)"),
        (Form::Blc, "0000011100111010"),
        (Form::Nat, "2"),
        (Form::Size, "7"),
    ] {
        assert_eq!(form.render(&mut terms, two, Notation::Unicode).unwrap(), text);
    }
    assert_eq!(Form::Bool.render(&mut terms, two, Notation::Unicode), Err(ShapeError::NotBoolean));
}

#[test]
fn an_embedding_is_well_formed_and_projects_back() {
    for_all(3000, plain_terms(6), |shape| {
        let (mut terms, plain) = shape.build();
        let embedded = embed(&mut terms, plain);
        assert!(is_well_formed(&terms, embedded), "{}", show(&terms, embedded));
        let projected = project(&mut terms, embedded);
        assert!(alpha_eq(&terms, plain, &terms, projected), "{}", show(&terms, plain));
    });
}

#[test]
fn a_well_formed_term_is_left_as_written() {
    for_all(3000, rc_terms(5), |shape| {
        let (mut terms, term) = shape.embedded();
        assert!(is_well_formed(&terms, term), "{}", show(&terms, term));
        assert_eq!(embed(&mut terms, term), term);
    });
}

#[test]
fn the_plain_normaliser_computes_a_power() {
    let mut terms = Terms::default();
    let (three, two) = (church(&mut terms, 3), church(&mut terms, 2));
    let power = terms.app(three, two);
    let (normal, steps) = normalise(&mut terms, power, 100).unwrap();
    assert_eq!((as_nat(&terms, normal), steps), (Some(8), 14));
    assert!(normalise(&mut terms, power, 13).is_none());
}

#[test]
fn a_million_levels_are_embedded_projected_and_printed() {
    let mut terms = Terms::default();
    let plain = church(&mut terms, 1_000_000);
    let embedded = embed(&mut terms, plain);
    assert!(show(&terms, embedded).to_string().starts_with("λf x. f <f1,f2> f1 (f2 <f3,f4> f3 ("));
    assert_eq!(Form::Nat.render(&mut terms, embedded, Notation::Unicode).unwrap(), "1000000");
}

#[test]
fn a_chain_of_a_million_definitions_is_grouped() {
    let mut program = Program::default();
    let name = program.terms.names.intern("d");
    for index in 1..=1_000_000 {
        let body = program.terms.add(Node::Def(Def::from_u32(if index == 1_000_000 { 999_990 } else { index })));
        program.definitions.push(Definition { name, body, span: Span::default() });
    }
    let first = program.terms.add(Node::Def(Def::from_u32(0)));
    assert_eq!(program.recursive_definitions(first), (999_990..1_000_000).map(Def::from_u32).collect());
}

#[test]
fn tromps_diagram_of_two_has_its_bars_stems_and_links() {
    let mut terms = Terms::default();
    let two = church(&mut terms, 2);
    let svg = tromp_diagram(&terms, &[two]);
    assert!(svg.contains("d=\"\nM12 5V7H8\nM8 3V9H4\nM3 5H13\nM3 3H13\nM4 3V11\n\""), "{svg}");

    let name = terms.names.intern("(<&>)");
    let free = terms.free_var(name);
    let free = terms.var(free);
    assert!(tromp_diagram(&terms, &[free]).contains(">(&lt;&amp;&gt;)</text>"));
}
