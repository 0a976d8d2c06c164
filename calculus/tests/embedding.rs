//! The embedding, the projection and the printed forms.

use rclc_calculus::testing::{Rng, normalise, random_rc_term, random_term};
use rclc_calculus::*;

#[test]
fn two_is_printed_in_every_form() {
    let mut terms = Terms::default();
    let two = church(&mut terms, 2);
    let two = embed(&mut terms, two);
    for (format, text) in [
        (Format::Rc, "λf x. f <f1,f2> f1 (f2 x)"),
        (Format::Term, "λf x. f (f x)"),
        (Format::DeBruijn, "λ λ 1 (1 0)"),
        (Format::Blc, "0000011100111010"),
        (Format::Nat, "2"),
        (Format::Size, "7"),
    ] {
        assert_eq!(format.render(&mut terms, two, Notation::Unicode).unwrap(), text);
    }
    assert_eq!(Format::Bool.render(&mut terms, two, Notation::Unicode), Err(ShapeError::NotBoolean));
}

#[test]
fn an_embedding_is_well_formed_and_projects_back() {
    for seed in 0..3000 {
        let mut terms = Terms::default();
        let plain = random_term(&mut Rng::with_seed(seed), &mut terms, 1 + seed as usize % 50, &["a", "b"]);
        let embedded = embed(&mut terms, plain);
        assert!(is_well_formed(&terms, embedded), "{}", show(&terms, embedded));
        let projected = project(&mut terms, embedded);
        assert!(alpha_eq(&terms, plain, &terms, projected), "{}", show(&terms, plain));
    }
}

#[test]
fn a_well_formed_term_is_left_as_written() {
    for seed in 0..3000 {
        let mut terms = Terms::default();
        let term = random_rc_term(&mut Rng::with_seed(seed), &mut terms, seed as usize % 30, &["a", "b"]);
        assert!(is_well_formed(&terms, term), "{}", show(&terms, term));
        assert_eq!(embed(&mut terms, term), term);
    }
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
    assert_eq!(Format::Nat.render(&mut terms, embedded, Notation::Unicode).unwrap(), "1000000");
}
