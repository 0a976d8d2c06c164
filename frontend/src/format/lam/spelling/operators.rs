//! Declarations of infix operators, `infixl 6 + = add`, and `(+)` for the function itself.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, enough, quote};
use crate::format::lam::tokens::{Kind, Tokens};
use crate::syntax::{Associativity, Fixity, is_digits, is_symbol};

/// The operators of a source, by their symbols.
pub(crate) type Declared = FxHashMap<String, Fixity>;

const FORM: &str = "an operator is declared as in `infixl 6 + = add`, with a precedence from 0 to 9";

/// Makes a name of each symbol that is alone in parentheses.
pub(crate) fn enclosed(tokens: &mut Tokens) {
    for index in 2..tokens.kinds.len() {
        if let [Kind::Open, sign, Kind::Close] = tokens.kinds[index - 2..=index]
            && sign.is_sign()
        {
            tokens.respell(index - 1, Kind::Name, "");
            (tokens.kinds[index - 2], tokens.kinds[index]) = (Kind::Skip, Kind::Skip);
        }
    }
    tokens.settle(Vec::new());
}

/// Takes the declarations out. What is left of one is the definition of its symbol, or nothing.
pub(crate) fn declarations(tokens: &mut Tokens, diagnostics: &mut Vec<Diagnostic>) -> Declared {
    let mut declared = Declared::default();
    for (number, item) in tokens.ranges().into_iter().enumerate().filter(|(_, item)| item.len() > 1) {
        if let Err(error) = declare(tokens, item, &mut declared) {
            diagnostics.extend((!enough(diagnostics)).then_some(error));
            tokens.remove_item(number);
        }
    }
    tokens.settle(Vec::new());
    declared
}

fn declare(tokens: &mut Tokens, item: Range<usize>, declared: &mut Declared) -> Result<(), Diagnostic> {
    let associativity = match tokens.spelling(item.start) {
        "infixl" => Associativity::Left,
        "infixr" => Associativity::Right,
        "infix" => Associativity::Neither,
        _ => return Ok(()),
    };
    let digits = Some(item.start + 1).filter(|&index| is_digits(tokens.spelling(index)));
    let first = digits.unwrap_or(item.start) + 1;
    let is_operator = |index: usize| match tokens.kinds[index] {
        Kind::Name => is_symbol(tokens.spelling(index)),
        // `infix == x` and `infix <a,b> a b` are about a variable.
        Kind::Equal => {
            digits.is_some() && tokens.kinds[index + 1..item.end].first().is_none_or(|&next| next == Kind::Define)
        }
        Kind::Less => !tokens.kinds[index..].starts_with(&[Kind::Less, Kind::Name, Kind::Comma]),
        kind => kind.is_sign(),
    };
    let refuse = |index, message: &str| Diagnostic::error(message).at(tokens.span(index), "").hint(FORM);
    if digits.is_some() && first < item.end && matches!(tokens.kinds[first], Kind::Dot | Kind::Arrow | Kind::Erase) {
        let message = format!("{} is punctuation, and cannot be an operator", quote(tokens.spelling(first)));
        return Err(refuse(first, &message).hint("choose another symbol; `import ops` has `∘` and `++`"));
    }
    if first == item.end || !is_operator(first) {
        return Ok(());
    }
    let precedence = match digits {
        Some(index) => tokens
            .spelling(index)
            .parse()
            .ok()
            .filter(|&n| n <= 9)
            .ok_or_else(|| refuse(index, "this precedence is too high"))?,
        None => 9,
    };
    let defines = tokens.kinds[item.clone()].contains(&Kind::Define);
    let symbols = first..if defines { first + 1 } else { item.end };
    for index in symbols.clone().filter(|&index| tokens.kinds[index] != Kind::Comma) {
        let symbol = tokens.spelling(index);
        if !is_operator(index) {
            return Err(refuse(index, &format!("expected a symbol or `=`, found {}", quote(symbol))));
        }
        if declared.insert(symbol.into(), Fixity { precedence, associativity }).is_some() {
            return Err(refuse(index, &format!("the operator {} is declared twice", quote(symbol))).hint("remove one"));
        }
    }
    tokens.respell(first, Kind::Name, "");
    tokens.kinds[item.start..if defines { first } else { item.end }].fill(Kind::Skip);
    Ok(())
}
