//! Definitions: `let f x = M` with no `in`, `let rec`, `def`, `define`, `val`, `f(x, y) = M` and `m + n = M`.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{list_before, strip};
use crate::diagnostic::{Diagnostic, quote};
use crate::format::lam::scope::Scopes;
use crate::format::lam::tokens::{Kind, Tokens};

/// The words that head a definition in some language.
const KEYWORDS: [&str; 12] =
    ["let", "def", "define", "val", "rec", "letrec", "fun", "fn", "function", "const", "var", "and"];

fn keyword_at(tokens: &Tokens, index: usize) -> Option<&'static str> {
    let spelling = (tokens.kinds.get(index) == Some(&Kind::Name)).then(|| tokens.spelling(index))?;
    KEYWORDS.into_iter().find(|&keyword| keyword == spelling)
}

/// Makes a word like `def` of each `let` that starts a definition and that no `in` belongs to, and a `let` of each
/// `letrec` that one does.
pub(crate) fn lets_without_in(tokens: &mut Tokens) {
    let mut open = Vec::new();
    let has_letrec = tokens.may_hold("letrec");
    for index in 0..tokens.kinds.len() {
        // In `let letrec f = M in N` it is the name of a binding, and in `f letrec x = M` a parameter.
        let is_parameter = || !tokens.starts_line(index) && tokens.kinds[index - 1] == Kind::Name;
        let is_binding = || !open.is_empty() && matches!(tokens.kinds[index - 1], Kind::Let | Kind::Semicolon);
        match tokens.kinds[index] {
            Kind::Let => open.push(index),
            Kind::Name if has_letrec && tokens.is_word(index, "letrec") => {
                let is_head = tokens.starts_definition(index + 1) && !is_binding() && !is_parameter();
                open.extend(is_head.then_some(index));
            }
            Kind::In => open.pop().into_iter().for_each(|opener| tokens.kinds[opener] = Kind::Let),
            _ => {}
        }
    }
    for index in open {
        let starts_item = tokens.starts_line(index) || matches!(tokens.kinds[index - 1], Kind::Semicolon | Kind::Skip);
        if starts_item && tokens.starts_definition(index + 1) {
            tokens.kinds[index] = Kind::Name;
        }
    }
}

/// Leaves only names before each `=`.
pub(crate) fn parameters(tokens: &mut Tokens) {
    for item in tokens.ranges() {
        python(tokens, item.clone());
        for end in item.clone().filter(|&index| tokens.kinds[index] == Kind::Define).collect::<Vec<_>>() {
            let list = list_before(tokens, item.start, end, &[]);
            if list.start == item.start || matches!(tokens.kinds[list.start - 1], Kind::Let | Kind::Semicolon) {
                respell_head(tokens, list);
            }
        }
    }
    tokens.settle(Vec::new());
}

/// `def f(x): return M`
fn python(tokens: &mut Tokens, item: Range<usize>) {
    if item.is_empty() || !tokens.is_word(item.start, "def") {
        return;
    }
    let colon = item.clone().find(|&index| tokens.is_symbol(index, ":"));
    if let Some(colon) = colon.filter(|&colon| colon + 1 < item.end && tokens.is_word(colon + 1, "return")) {
        tokens.kinds[colon..=colon + 1].copy_from_slice(&[Kind::Define, Kind::Skip]);
    }
}

fn respell_head(tokens: &mut Tokens, list: Range<usize>) {
    let keywords = list.clone().take_while(|&index| keyword_at(tokens, index).is_some()).count();
    let name = list.start + keywords;
    if let [Kind::Name, sign, Kind::Name] = tokens.kinds[name..list.end]
        && sign.is_sign()
    {
        tokens.swap(name, name + 1);
    }
    // A comma elsewhere, or in `swap (a, b)`, is a pattern of a pair.
    let mut in_call = false;
    let is_head = list.clone().all(|index| match tokens.kinds[index] {
        Kind::Name => true,
        Kind::Open | Kind::Close if index > list.start => {
            in_call = tokens.kinds[index] == Kind::Open && tokens.touches_next(index - 1);
            true
        }
        Kind::Comma => in_call,
        kind => kind.is_sign() && index == name,
    });
    if is_head {
        strip(tokens, list);
    }
}

/// Drops the keywords that head definitions, unless the program or an importer that has `wanted` one uses it as a name.
/// Gives those that this source uses so, for the files that it imports.
pub(crate) fn keywords(
    tokens: &mut Tokens,
    wanted: &[&str],
    has_imports: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<&'static str> {
    let has_keyword = |item| tokens.head(item).is_some_and(|head| keyword_at(tokens, head.start).is_some());
    if !has_imports && !tokens.ranges().into_iter().any(has_keyword) {
        return Vec::new();
    }
    let survey = Survey::of(tokens);
    let mut dropped = Vec::new();
    let mut in_group = false;
    for item in tokens.ranges() {
        let head = tokens.head(item.clone()).filter(|head| head.len() > 1);
        let Some((mut head, word)) = head.and_then(|head| Some((head.clone(), keyword_at(tokens, head.start)?))) else {
            in_group = false;
            continue;
        };
        let has_rec = word != "rec" && head.len() > 2 && tokens.is_word(head.start + 1, "rec");
        let is_rec = has_rec && !survey.used.contains(&(head.start + 1));
        let name = head.start + 1 + usize::from(is_rec);
        let evidence = Evidence {
            word_is_used: survey.free.contains(word) || wanted.contains(&word),
            name_is_wanted: survey.free.contains(tokens.spelling(name)) || tokens.is_word(name, "main"),
            name_is_used: survey.used.contains(&name),
            name_is_long: tokens.spelling(name).chars().nth(1).is_some(),
            has_arrow: item.clone().any(|index| tokens.kinds[index] == Kind::Dot && tokens.spelling(index) == "=>"),
        };
        let is_keyword = match word {
            "let" => true,
            _ if survey.heads[word] == 1
                && survey.defined.contains(tokens.spelling(name))
                && !tokens.is_word(name, word) =>
            {
                false
            }
            "and" => in_group && evidence.name_is_wanted && (evidence.name_is_long || !evidence.word_is_used),
            _ => survey.heads[word] > 1 || evidence.makes_keyword(word),
        };
        if is_keyword {
            // With `let rec f x = x`, a program may also define `rec`.
            head.end =
                if is_rec && (evidence.name_is_wanted || !survey.free.contains("rec")) { name } else { head.start + 1 };
            in_group = head.len() > 1 || matches!(word, "and" | "fun");
            dropped.extend(head);
        } else if evidence.name_is_wanted
            && !survey.defined.contains(tokens.spelling(name))
            && (evidence.name_is_long || !evidence.word_is_used)
            && word != "and"
        {
            diagnostics.push(defines_keyword(tokens, head.start, name));
        }
    }
    let uses = KEYWORDS.into_iter().filter(|keyword| survey.free.contains(keyword)).collect();
    dropped.into_iter().for_each(|index| tokens.kinds[index] = Kind::Skip);
    tokens.settle(Vec::new());
    uses
}

/// How a source uses its names, if no word is a keyword.
#[derive(Default)]
struct Survey<'t> {
    /// The names that it mentions without binding them.
    free: FxHashSet<&'t str>,
    /// The binders that are mentioned.
    used: FxHashSet<usize>,
    /// How many definitions each keyword heads.
    heads: FxHashMap<&'static str, usize>,
    /// The first word of each definition.
    defined: FxHashSet<&'t str>,
}

impl<'t> Survey<'t> {
    fn of(tokens: &'t Tokens) -> Self {
        let mut survey = Self::default();
        for item in tokens.ranges() {
            if let Some(word) = tokens.head(item.clone()).and_then(|head| keyword_at(tokens, head.start)) {
                *survey.heads.entry(word).or_default() += 1;
            }
            survey.defined.extend(tokens.head(item.clone()).map(|head| tokens.spelling(head.start)));
            survey.add(tokens, item);
        }
        survey
    }

    fn add(&mut self, tokens: &'t Tokens, item: Range<usize>) {
        for (mention, binder) in Scopes::of(tokens, item).mentions(tokens) {
            match binder {
                Some(binder) => self.used.insert(binder),
                None => self.free.insert(tokens.spelling(mention)),
            };
        }
    }
}

/// Whether `word name … = M` defines `word` or `name`.
struct Evidence {
    word_is_used: bool,
    /// Whether another item needs a definition of `name`.
    name_is_wanted: bool,
    /// Whether `M` mentions `name`, which is then a parameter or recursive.
    name_is_used: bool,
    name_is_long: bool,
    /// Whether `M` has a `=>`, as in JavaScript.
    has_arrow: bool,
}

impl Evidence {
    fn makes_keyword(&self, word: &str) -> bool {
        let Self { word_is_used, name_is_wanted, name_is_used, name_is_long, has_arrow } = *self;
        match word {
            _ if word_is_used => false,
            "def" | "define" => true,
            "val" => name_is_wanted || !name_is_used,
            // These are common names of functions, as in `const x y = x`.
            _ if name_is_wanted => !name_is_used || name_is_long || has_arrow,
            _ => has_arrow && !name_is_used,
        }
    }
}

fn defines_keyword(tokens: &Tokens, word: usize, name: usize) -> Diagnostic {
    let (keyword, parameter) = (quote(tokens.spelling(word)), quote(tokens.spelling(name)));
    Diagnostic::warning(format!("this defines {keyword}, with the parameter {parameter}"))
        .at(tokens.span(word), "")
        .hint(format!("to define {parameter}, leave {keyword} out"))
}

/// Drops the `rec`, `val` or `fun` after a `let`, unless the program uses it as the name of the binding.
pub(crate) fn local_keywords(tokens: &mut Tokens) {
    for item in tokens.ranges() {
        let heads_binding = |&index: &usize| {
            matches!(tokens.kinds[index..item.end], [Kind::Let | Kind::Semicolon, Kind::Name, Kind::Name, ..])
                && matches!(keyword_at(tokens, index + 1), Some("rec" | "val" | "fun"))
        };
        let mut words: Vec<_> = item.clone().filter(heads_binding).map(|index| index + 1).collect();
        if !words.is_empty() {
            let mut survey = Survey::default();
            survey.add(tokens, item);
            let is_wanted = |name| survey.free.contains(tokens.spelling(name));
            words.retain(|&word| !survey.used.contains(&word) && (tokens.is_word(word, "rec") || is_wanted(word + 1)));
            words.into_iter().for_each(|word| tokens.kinds[word] = Kind::Skip);
        }
    }
    tokens.settle(Vec::new());
}
