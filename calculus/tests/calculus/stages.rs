//! Unfolding, and the stages that print a program's queries.

use rclc_calculus::testing::normalise;
use rclc_calculus::*;

fn numeral(program: &mut Program, value: u64) -> Term {
    program.terms.add(Node::Numeral(Numeral::new(value)))
}

fn ask(mut program: Program, kind: QueryKind) -> Program {
    program.queries.push(Query { kind, span: Span::default() });
    program
}

fn define(program: &mut Program, body: Term) -> Term {
    let name = program.terms.names.intern("d");
    let def = program.definitions.push(Definition { name, body, span: Span::default() });
    program.terms.add(Node::Def(def))
}

fn text(emit: impl FnOnce(&mut Vec<u8>) -> Result<(), EmitError>) -> String {
    let mut out = Vec::new();
    emit(&mut out).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn a_large_numeral_stays_digits_except_in_blc() {
    let mut program = Program::default();
    let kind = QueryKind::Equal(numeral(&mut program, 0), numeral(&mut program, u64::MAX));
    let mut program = ask(program, kind);
    assert_eq!(text(|out| emit_rc(&mut program, true, out)), "\\f. f <> \\x. x == 18446744073709551615\n");
    assert_eq!(text(|out| emit_lambda(&mut program, false, out)), "λf x. x == 18446744073709551615\n");
    assert!(matches!(emit_blc(&mut program, &mut Vec::new()), Err(EmitError::TooLarge(..))));
}

#[test]
fn a_binder_is_not_printed_like_a_numeral_or_a_free_variable_in_its_term() {
    let mut program = Program::default();
    let large = numeral(&mut program, 1000);
    let terms = &mut program.terms;
    let free = ["x", "x2"].map(|text| terms.names.intern(text)).map(|name| terms.free_var(name));
    let body = free.into_iter().fold(large, |function, x| {
        let argument = terms.var(x);
        terms.app(function, argument)
    });
    let binders = ["x", "x", "x1", "1000"].map(|text| terms.fresh_var_named(text));
    let term = binders.into_iter().rfold(body, |body, x| terms.abs(x, body));
    assert_eq!(show(terms, term).to_string(), "λx1 x3 x11 10001. 1000 x x2");
}

#[test]
fn an_exponential_unfolding_is_refused_before_it_is_built() {
    let mut program = Program::default();
    let mut term = numeral(&mut program, 1);
    for level in 0..200 {
        let def = define(&mut program, term);
        let again = program.terms.add(program.terms[def]);
        term = program.terms.app(def, again);
        if level == 3 {
            let unfolded = unfold(&mut program, term, Unfolding::ALL).unwrap();
            let (normal, _) = normalise(&mut program.terms, unfolded, 100).unwrap();
            assert_eq!(as_nat(&program.terms, normal), Some(1));
        }
    }
    let nodes = program.terms.node_count();
    assert_eq!(unfold(&mut program, term, Unfolding::ALL), Err(TooLarge { budget: Unfolding::ALL.budget }));
    assert_eq!(program.terms.node_count(), nodes);
}

#[test]
fn a_graph_has_duplicators_erasers_and_quoted_names() {
    let mut program = Program::default();
    let (two, unused) = (numeral(&mut program, 2), program.terms.fresh_var_named("a\"b"));
    let kind = QueryKind::Normalise(program.terms.abs(unused, two));
    let graph = text(|out| emit_dot(&mut ask(program, kind), true, out));
    assert!(graph.starts_with("digraph term {") && graph.ends_with("}\n"), "{graph}");
    for (part, count) in [("shape=triangle", 1), ("label=\"<>\"", 1), (r#"label="\\a\"b""#, 1), ("#1f6feb", 5)] {
        assert_eq!(graph.matches(part).count(), count, "{part} in {graph}");
    }
}
