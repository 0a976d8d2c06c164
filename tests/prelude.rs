//! Every definition of `import std` does what the manual says.

mod common;

use std::collections::BTreeSet;

use common::{rclc, rclc_on, root};

/// Equations that must hold, one a line.
const LAWS: &str = include_str!("prelude.lam");

fn words(text: &str) -> BTreeSet<&str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '-').collect()
}

/// Asserts that each query, all of them equations, gives `true`.
fn assert_hold(laws: &[String]) {
    let answers = rclc_on(&["run", "-"], format!("import std\n{}", laws.join("\n"))).ok();
    assert_eq!(answers.lines().count(), laws.len());
    let broken: Vec<_> = laws.iter().zip(answers.lines()).filter(|&(_, answer)| answer != "true").collect();
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn laws_hold() {
    assert_hold(&LAWS.lines().filter(|line| line.contains("==")).map(String::from).collect::<Vec<_>>());
}

#[test]
fn arithmetic_agrees_with_the_machine() {
    let mut laws = Vec::new();
    for (m, n) in [0_u64, 1, 2, 3, 6].into_iter().flat_map(|m| [0, 1, 2, 3, 5].map(|n| (m, n))) {
        let (quotient, remainder) = (m.checked_div(n).unwrap_or(0), m.checked_rem(n).unwrap_or(m));
        let numbers = [("add", m + n), ("sub", m.saturating_sub(n)), ("mul", m * n), ("pow", m.pow(n as u32))];
        let more = [("div", quotient), ("mod", remainder), ("min", m.min(n)), ("max", m.max(n))];
        let truths = [("eq", m == n), ("leq", m <= n), ("lt", m < n), ("geq", m >= n), ("gt", m > n)];
        laws.extend(numbers.iter().chain(&more).map(|(name, value)| format!("{name} {m} {n} == {value}")));
        laws.extend(truths.map(|(name, value)| format!("{name} {m} {n} == {value}")));
        for kind in ["scott", "bin"] {
            let operands = format!("(church-to-{kind} {m}) (church-to-{kind} {n})");
            laws.push(format!("{kind}-add {operands} == church-to-{kind} {}", m + n));
            laws.push(format!("{kind}-mul {operands} == church-to-{kind} {}", m * n));
            laws.push(format!("{kind}-eq {operands} == {}", m == n));
        }
    }
    assert_hold(&laws);
}

#[test]
fn omega_loops() {
    assert!(rclc(&["type", "-e", "import std; Omega"]).stdout.starts_with("not typeable: "));
}

#[test]
fn each_definition_is_tested_and_documented() {
    let manual = std::fs::read_to_string(root().join("docs/prelude.md")).unwrap();
    let (documented, tested) = (words(&manual), words(LAWS));
    let program = rclc_frontend::parse("import std; I").unwrap();
    assert!(program.definitions.len() > 50);
    for definition in program.definitions.values() {
        let name = program.terms.names.text(definition.name);
        assert!(documented.contains(name), "{name} is not in the manual");
        assert!(tested.contains(name), "{name} has no law");
        assert_eq!(rclc_calculus::free_vars(&program.terms, definition.body), [], "{name} is not closed");
    }
}

#[test]
fn unused_definitions_cost_nothing() {
    let ir = |source| rclc(&["-e", source, "--emit", "ir"]).ok();
    assert_eq!(ir(r"import std; \f x. f (f x)"), ir(r"\f x. f (f x)"));
}
