//! The text of a Coq file. Coq's parser and type checker recurse on an expression, so a large one is cut into
//! definitions of its parts.

use std::fmt::{Display, Write};

/// An expression with more nodes is given a name.
const MAX_NODES: usize = 200;
/// A list with more items is the concatenation of shorter ones.
const MAX_ITEMS: usize = 50;
const WIDTH: usize = 100;

/// A Coq expression of bounded size.
pub struct Expression {
    text: String,
    nodes: usize,
    /// Whether it needs parentheses as an argument.
    applied: bool,
}

/// A name or a number.
pub fn word(word: impl Display) -> Expression {
    Expression { text: word.to_string(), nodes: 1, applied: false }
}

pub fn pair(first: Expression, second: Expression) -> Expression {
    Expression { text: format!("({}, {})", first.text, second.text), nodes: first.nodes + second.nodes, applied: false }
}

#[derive(Clone, Debug, Default)]
pub struct Script {
    pub text: String,
    parts: usize,
}

impl Script {
    pub fn apply(&mut self, function: &str, arguments: impl IntoIterator<Item = Expression>) -> Expression {
        let mut call = word(function);
        for Expression { text, nodes, applied } in arguments {
            let (open, close) = if applied { (" (", ")") } else { (" ", "") };
            call.text.extend([open, &text, close]);
            (call.nodes, call.applied) = (call.nodes + nodes, true);
        }
        self.bounded(call)
    }

    pub fn list(&mut self, items: Vec<Expression>) -> Expression {
        if items.len() > MAX_ITEMS {
            let (count, mut items) = (items.len().div_ceil(MAX_ITEMS), items.into_iter());
            let chunks = (0..count).map(|_| self.list(items.by_ref().take(MAX_ITEMS).collect())).collect();
            let chunks = self.list(chunks);
            return self.apply("concat", [chunks]);
        }
        let nodes = 1 + items.iter().map(|item| item.nodes).sum::<usize>();
        let texts: Vec<_> = items.into_iter().map(|item| item.text).collect();
        self.bounded(Expression { text: format!("[{}]", texts.join("; ")), nodes, applied: false })
    }

    /// `Definition head := value.`
    pub fn define(&mut self, head: &str, value: &Expression) {
        self.sentence(&format!("Definition {head} := {}.", value.text));
    }

    /// Adds `text`, which may hold anything, as a comment.
    pub fn comment(&mut self, text: &str) {
        // Coq reads nested comments and strings within a comment.
        self.sentence(&format!("(* {} *)", text.replace('*', "∗").replace('"', "″")));
    }

    /// Adds `text` in lines of a readable width.
    pub fn sentence(&mut self, text: &str) {
        let mut column = 0;
        for word in text.split(' ') {
            let width = word.chars().count();
            let (gap, start) = match column {
                0 => ("", 0),
                _ if column + width >= WIDTH => ("\n  ", 2),
                _ => (" ", column + 1),
            };
            _ = write!(self.text, "{gap}{word}");
            column = start + width;
        }
        self.text.push('\n');
    }

    fn bounded(&mut self, expression: Expression) -> Expression {
        if expression.nodes <= MAX_NODES {
            return expression;
        }
        self.parts += 1;
        let name = format!("part{}", self.parts);
        self.define(&name, &expression);
        word(name)
    }
}
