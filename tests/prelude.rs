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

/// Equations about `import ops` and `import text`, one a line.
const MORE_LAWS: &str = r#"
[1 + 2 * 3, 7 - 2 - 1, 2 ^ 1 ^ 3, 2 × 3, 7 / 2, 7 % 2, (succ ∘ succ) 1, succ $ succ $ 1] == [7, 4, 2, 6, 3, 1, 3, 3]
[6 ÷ 3, (= 1 1), true ∧ false, false ∨ true] == [2, true, false, true]
1 : 2 : [3] ++ [4] == range 1 5
[1 == 1, 1 /= 2, 1 != 2, 1 ≠ 2, 1 < 2, 1 <= 1, 1 ≤ 1, 2 > 1, 1 >= 1, 1 ≥ 1, true || false && false] == take 11 (repeat true)
[1 == 2, 1 /= 1, 1 < 1, 2 <= 1, 1 > 1, 1 >= 2, true && false] == take 7 (repeat false)
map from-byte "a\0\xff" == ['a', 0, 255]
map to-byte [0, 'A', 257] == "\0A\x01"
[byte-eq (head "a") (head "a"), string-eq "ab" "ab", string-eq "ab" "ac", string-eq "a" "ab", string-eq "ab" "a"] == [true, true, false, false, false]
map (\p. filter p "/09:@AZ[`az{ \x08\t\r\x0e") [is-digit, is-upper, is-lower, is-letter, is-space, is-between '9' '@'] == ["09", "AZ", "az", "AZaz", " \t\r", "9:@"]
[map to-upper "aZ{", map to-lower "aZ["] == ["AZ{", "az["]
map show-nat [0, 9, 10, 305] == ["0", "9", "10", "305"]
map read-nat ["", "x1", " 042x7"] == [0, 0, 42]
map lines ["", "\n", "a", "a\n\nb\n"] == [[], [""], ["a"], ["a", "", "b"]]
[words " a\tbc \n", words ""] == [["a", "bc"], []]
[unlines ["a", ""], unwords ["a", "b"], unwords [], join ", " ["a"]] == ["a\n\n", "a b", "", "a"]
[take-while odd [1, 3, 4, 5], drop-while odd [1, 3, 4, 5]] == [[1, 3], [4, 5]]
split-when iszero [0, 1, 2, 0] == [[], [1, 2], []]
take 2 (head (lines (append "ab" Omega))) == "ab"
head (lines (append "a\n" Omega)) == "a"
head (words (append "a " Omega)) == "a"
"#;

#[test]
fn laws_of_the_other_libraries_hold() {
    let laws: Vec<_> = MORE_LAWS.trim().lines().map(|law| format!("import ops; import text; {law}")).collect();
    assert_hold(&laws);
    let manual = std::fs::read_to_string(root().join("docs/prelude.md")).unwrap();
    let program = rclc_frontend::parse("import ops; import text; I").unwrap();
    for definition in program.definitions.values() {
        let name = program.terms.names.text(definition.name).trim_matches(['(', ')']);
        assert!(manual.contains(&name.replace('|', r"\|")), "{name} is not in the manual");
        assert!(LAWS.contains(name) || MORE_LAWS.contains(name), "{name} has no law");
    }
}

#[test]
fn a_numeral_of_any_length_has_its_normal_form() {
    let long = "1".repeat(60);
    assert_hold(&[format!("iszero {long} == false"), format!("take 2 (take {long} (repeat a)) == [a, a]")]);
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
