//! Says what is wrong with a step, by trying what its author may have done instead.

use rclc_calculus::rewrite::{Reducer, Strategy};
use rclc_calculus::{Term, alpha_eq};
use rclc_frontend::Diagnostic;

use crate::parser::{Chain, Step, Written};
use crate::relations::{Decided, Judge, MOMENT, Reduct};
use crate::sign::{Claim, NORMAL_FORM, Sign};

/// How many reducts a hint lists, and how many characters of a term any message shows.
const LISTED: usize = 6;
const EXCERPT: usize = 300;

impl Judge<'_> {
    /// What is wrong with `step`, if anything.
    pub fn step(&mut self, previous: Written, step: &Step) -> Decided<Option<Diagnostic>> {
        let (sign, earlier, later) = (step.sign, self.import(previous), self.import(step.result));
        let (from, to) = if sign.is_backward { (later, earlier) } else { (earlier, later) };
        if !self.holds(sign.claim, from, to, sign.goal.is_some())? {
            self.limits.work = 10 * MOMENT;
            let message = match self.mistake(sign, from, to) {
                Some(mistake) => format!("{}: {mistake}", denial(sign.claim)),
                None => denial(sign.claim).to_owned(),
            };
            let error = Diagnostic { hint: self.alternatives(sign, from), ..Diagnostic::error(message) };
            return Ok(Some(error.at(step.whole(), "")));
        }
        let Some(goal) = sign.goal else { return Ok(None) };
        Ok(self.obstacle(later, goal)?.map(|redex| {
            Diagnostic::error(format!("the step holds, but `{sign}` asks for a {}", goal.name))
                .at(step.result.span, "")
                .hint(format!("it still has the redex `{}`", excerpt(redex)))
        }))
    }

    /// What is wrong with `last` as the end of an `eval`, if anything.
    pub fn end(&mut self, chain: &Chain, last: Written) -> Decided<Option<Diagnostic>> {
        let term = self.import(last);
        Ok(self.obstacle(term, NORMAL_FORM)?.map(|redex| {
            Diagnostic::error(format!("`{}` can be reduced further", chain.name))
                .at(last.span, "this is no normal form")
                .hint(format!("contract `{}`, or write `conf` for `eval` to stop here", excerpt(redex)))
        }))
    }

    /// A guess that reaches a limit is no guess.
    fn mistake(&mut self, sign: Sign, from: Term, to: Term) -> Option<String> {
        match sign.claim {
            Claim::NormalForm => {
                return self
                    .obstacle(to, NORMAL_FORM)
                    .ok()?
                    .map(|it| format!("it still has the redex `{}`", excerpt(it)));
            }
            Claim::Steps(strategy) => {
                return if strategy.is_some() && self.distance(from, to).is_ok_and(|it| it.is_some()) {
                    Some(format!("other steps do, so it is `{}`", Sign { claim: Claim::Steps(None), ..sign }))
                } else {
                    self.distance(to, from).ok()?.map(|_| "the reduction goes the other way".to_owned())
                };
            }
            _ if self.reads_as(&self.program.terms, from, &[], to) => return Some("the term has not changed".into()),
            _ => {}
        }
        (self.misnamed(sign, from, to))
            .or_else(|| self.other_sign(sign, from, to))
            .or_else(|| self.several_steps(from, to))
    }

    /// The step is the one that its sign says, but for the names of binders.
    fn misnamed(&mut self, sign: Sign, from: Term, to: Term) -> Option<String> {
        if !matches!(sign.claim, Claim::Beta(_) | Claim::Eta) {
            return None;
        }
        let to = if sign.claim == Claim::Beta(None) { to } else { self.unfold(to).ok()? };
        let mut mistake = None;
        let found = self.any_reduct(sign.claim, from, |this, Reduct { reducer, renamed }| {
            let is_alike = alpha_eq(reducer.terms(), reducer.term(), &this.program.terms, to);
            mistake = match renamed.first() {
                Some((_, name)) if this.reads_as(reducer.terms(), reducer.term(), &renamed, to) => {
                    Some(format!("`{name}` is captured by `\\{name}`; rename that binder first, with `=a>`"))
                }
                Some((_, name)) if is_alike => {
                    Some(format!("it also renames `\\{name}`, which takes a step of its own before it, with `=a>`"))
                }
                _ => is_alike.then(|| "it also renames a binder, which takes a step of its own, with `=a>`".into()),
            };
            Ok(mistake.is_some())
        });
        found.ok().and(mistake)
    }

    fn other_sign(&mut self, sign: Sign, from: Term, to: Term) -> Option<String> {
        let claims = [
            (Claim::Alpha, "a renaming"),
            (Claim::Delta, "an unfolding or folding of definitions"),
            (
                Claim::Beta(None),
                if matches!(sign.claim, Claim::Beta(_)) { "a β-step at another redex" } else { "a β-step" },
            ),
            (Claim::Eta, "an η-step"),
        ];
        for (is_reversed, (from, to)) in [(false, (from, to)), (true, (to, from))] {
            for (claim, what) in claims {
                if self.holds(claim, from, to, false).unwrap_or(false) {
                    let is_backward = sign.is_backward != is_reversed && matches!(claim, Claim::Beta(_) | Claim::Eta);
                    let what = if is_reversed { "a step in the other direction" } else { what };
                    return Some(format!("it is {what}, `{}`", Sign { is_backward, ..Sign::forward(claim) }));
                }
            }
        }
        None
    }

    fn several_steps(&mut self, from: Term, to: Term) -> Option<String> {
        Some(match self.distance(from, to).ok()?? {
            0 => "it both renames and unfolds, which are the two steps `=a>` and `=d>`".into(),
            1 if self.unfolds(from, to) => "it takes a β-step and unfolds or folds a definition, which is `=d>`".into(),
            1 => "it is a β-step, though not the one that its sign says".into(),
            2 => "it takes two β-steps at once; write each, or use `=*>`".into(),
            steps => format!("it takes {steps} β-steps at once; write each, or use `=*>`"),
        })
    }

    /// Whether no β-step leads from one term to the other unless definitions are unfolded.
    fn unfolds(&mut self, from: Term, to: Term) -> bool {
        let is_direct = |this: &mut Self, Reduct { reducer, .. }: Reduct| {
            Ok(alpha_eq(reducer.terms(), reducer.term(), &this.program.terms, to))
        };
        self.any_reduct(Claim::Beta(None), from, is_direct).is_ok_and(|found| !found)
    }

    /// Where the sign does lead from `from`.
    fn alternatives(&mut self, sign: Sign, from: Term) -> Option<String> {
        let rule = match sign.claim {
            Claim::Beta(_) => "β",
            Claim::Eta => "η",
            Claim::Alpha | Claim::Delta => return None,
            _ => return self.quick_normal_form(from).map(|it| format!("the normal form is `{}`", text(&it))),
        };
        let mut reducts = Vec::new();
        let has_more = self.any_reduct(sign.claim, from, |_, Reduct { reducer, renamed }| {
            let remark =
                renamed.first().map_or(String::new(), |(_, name)| format!("  -- once `=a>` has renamed {name}"));
            let line = format!("\n  {}{remark}", text(&reducer));
            if !reducts.contains(&line) {
                reducts.push(line);
            }
            Ok(reducts.len() > LISTED)
        });
        if has_more.unwrap_or(true) {
            reducts.truncate(LISTED);
            reducts.push("\n  …".into());
        }
        let source = if sign.is_backward { "this term" } else { "the term before" };
        Some(match (reducts.is_empty(), sign.claim) {
            (true, Claim::Beta(None)) if self.obstacle(from, NORMAL_FORM).is_ok_and(|it| it.is_some()) => {
                format!("{source} shows no β-redex until `=d>` unfolds a definition")
            }
            (true, _) => format!("{source} has no {rule}-redex"),
            (false, _) => format!("from {source}, one such step reaches{}", reducts.concat()),
        })
    }
}

fn denial(claim: Claim) -> &'static str {
    match claim {
        Claim::Alpha => "this is not a renaming of bound variables",
        Claim::Delta => "this is not an unfolding or folding of definitions",
        Claim::Beta(None) => "this is not one β-step",
        Claim::Beta(Some(Strategy::Normal)) => "this is not the β-step of normal order",
        Claim::Beta(_) => "this is not the β-step of applicative order",
        Claim::Eta => "this is not one η-step",
        Claim::Steps(None) => "no β-steps lead from the one term to the other",
        Claim::Steps(Some(Strategy::Normal)) => "normal order does not lead from the one term to the other",
        Claim::Steps(_) => "applicative order does not lead from the one term to the other",
        Claim::NormalForm => "this is not the normal form of the term before",
    }
}

fn text(reducer: &Reducer) -> String {
    excerpt(reducer.show().haskell().to_string())
}

fn excerpt(text: String) -> String {
    text.char_indices().nth(EXCERPT).map(|(end, _)| format!("{}…", &text[..end])).unwrap_or(text)
}
