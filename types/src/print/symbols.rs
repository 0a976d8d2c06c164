//! The signs of types and judgements in each notation.

use rclc_calculus::{Node, Notation};

use crate::Rule;

pub(crate) struct Symbols {
    pub arrow: &'static str,
    pub meet: &'static str,
    pub top: &'static str,
    pub turnstile: &'static str,
    pub ellipsis: &'static str,
    pub beta: &'static str,
    /// What stands before and after the number in a name such as `a1`.
    pub subscript: [&'static str; 2],
    /// The names of (→I) and (→E).
    arrow_rules: [&'static str; 2],
}

impl Symbols {
    pub fn of(notation: Notation) -> &'static Self {
        match notation {
            Notation::Unicode => &Self {
                arrow: "→",
                meet: "∩",
                top: "⊤",
                turnstile: "⊢",
                ellipsis: "…",
                beta: "β",
                subscript: ["", ""],
                arrow_rules: ["→I", "→E"],
            },
            Notation::Ascii => &Self {
                arrow: "->",
                meet: "&",
                top: "top",
                turnstile: "|-",
                ellipsis: "...",
                beta: "beta",
                subscript: ["", ""],
                arrow_rules: ["->I", "->E"],
            },
            Notation::Latex => &Self {
                arrow: r"\to",
                meet: r"\cap",
                top: r"\top",
                turnstile: r"\vdash",
                ellipsis: r"\dots",
                beta: r"\beta",
                subscript: ["_{", "}"],
                arrow_rules: [r"\to_I", r"\to_E"],
            },
        }
    }

    /// What a line about `subject` calls `rule`. The axioms for a numeral and a definition have names of their own.
    pub fn label(&self, rule: Rule, subject: Node) -> &'static str {
        match (rule, subject) {
            (Rule::Ax, Node::Numeral(_)) => "Num",
            (Rule::Ax, Node::Def(_)) => "Def",
            _ => self.rule(rule),
        }
    }

    pub fn rule(&self, rule: Rule) -> &'static str {
        match rule {
            Rule::Ax => "Ax",
            Rule::ArrowI => self.arrow_rules[0],
            Rule::ArrowE => self.arrow_rules[1],
            Rule::Cont => "Cont",
            Rule::Thin => "Thin",
            Rule::Subst => "Subst",
        }
    }
}
