//! Reads a `.lc` text, and resolves its names.
//!
//! ```text
//! file    = { "let" name "=" term | ("eval" | "conf") name ":" term { sign term } }
//! term    = "\" { name } "->" term | operand { operand }
//! operand = name | "(" term ")"
//! ```
//!
//! A definition sees those before it, and must be closed. A reduction sees them all.

use rclc_calculus::{Def, Definition, Node, Program, Span, Term, Terms, Var};
use rclc_frontend::{Diagnostic, MAX_SOURCE, Severity};
use rustc_hash::FxHashMap;

use crate::lexer::{Token, tokens};
use crate::sign::Sign;

#[derive(Default)]
pub struct Source<'a> {
    /// The definitions.
    pub program: Program,
    /// The arena of the chains.
    pub terms: Terms,
    pub chains: Vec<Chain<'a>>,
}

/// An `eval` or a `conf`.
pub struct Chain<'a> {
    pub name: &'a str,
    pub span: Span,
    pub must_finish: bool,
    pub start: Written,
    pub steps: Vec<Step>,
}

pub struct Step {
    pub sign: Sign,
    pub span: Span,
    pub result: Written,
}

impl Step {
    /// From the sign to the end of the result.
    pub fn whole(&self) -> Span {
        Span { end: self.result.span.end, ..self.span }
    }
}

/// A term and its place.
#[derive(Clone, Copy)]
pub struct Written {
    pub term: Term,
    pub span: Span,
}

pub fn parse(text: &str, file: u32) -> Result<Source<'_>, Vec<Diagnostic>> {
    if text.len() as u64 > MAX_SOURCE {
        return Err(vec![Diagnostic::new(Severity::Limit, format!("the text is longer than {MAX_SOURCE} bytes"))]);
    }
    let tokens = tokens(text, file).map_err(|error| vec![error])?;
    let mut parser = Parser { tokens, ..Parser::default() };
    let mut source = Source::default();
    let outcome = parser.file(&mut source);
    parser.errors.extend(outcome.err());
    if parser.errors.is_empty() { Ok(source) } else { Err(parser.errors) }
}

#[derive(Default)]
struct Parser<'a> {
    tokens: Vec<(Token<'a>, Span)>,
    at: usize,
    /// The first definition of each name, in the whole text.
    definitions: FxHashMap<&'a str, (Def, Span)>,
    /// The binders of each name that are in scope, innermost last.
    scopes: FxHashMap<&'a str, Vec<Var>>,
    errors: Vec<Diagnostic>,
}

/// What a term that is being read stands in.
enum Context<'a> {
    Abstraction(&'a str, Var),
    /// The parenthesis, and what is applied to it.
    Parenthesis(Span, Option<Term>),
}

impl<'a> Parser<'a> {
    fn file(&mut self, source: &mut Source<'a>) -> Result<(), Diagnostic> {
        let lets = self.tokens.windows(2).filter(|pair| pair[0].0 == Token::Let);
        for (index, pair) in lets.enumerate() {
            if let (Token::Name(name), span) = pair[1] {
                self.definitions.entry(name).or_insert((Def::from_u32(index as u32), span));
            }
        }
        let mut chains = FxHashMap::default();
        loop {
            let (keyword, _) = self.tokens[self.at];
            match keyword {
                Token::End => return Ok(()),
                Token::Let | Token::Eval | Token::Conf => self.at += 1,
                _ if source.chains.is_empty() => return Err(self.expected("`let`, `eval` or `conf`")),
                _ => return Err(self.expected("a sign such as `=b>`, or `let`, `eval` or `conf`")),
            }
            let (Token::Name(name), span) = self.tokens[self.at] else { return Err(self.expected("a name")) };
            self.at += 1;
            let first = if keyword == Token::Let {
                self.definition(name, span, &mut source.program)?;
                self.definitions[name].1
            } else {
                source.chains.push(self.chain(name, span, keyword == Token::Eval, &mut source.terms)?);
                *chains.entry(name).or_insert(span)
            };
            if first != span {
                let what = if keyword == Token::Let { "definition" } else { "reduction" };
                let error = Diagnostic::error(format!("there is already a {what} named `{name}`"));
                self.errors.push(error.at(span, "").at(first, "the first one"));
            }
        }
    }

    fn definition(&mut self, name: &str, span: Span, program: &mut Program) -> Result<(), Diagnostic> {
        self.expect(Token::Equals, "`=`")?;
        let body = self.term(&mut program.terms, Some(program.definitions.next_key()))?.term;
        program.definitions.push(Definition { name: program.terms.names.intern(name), body, span });
        Ok(())
    }

    fn chain(
        &mut self,
        name: &'a str,
        span: Span,
        must_finish: bool,
        terms: &mut Terms,
    ) -> Result<Chain<'a>, Diagnostic> {
        self.expect(Token::Colon, "`:`")?;
        let (start, mut steps) = (self.term(terms, None)?, Vec::new());
        while let (Token::Sign(sign), span) = self.tokens[self.at] {
            self.at += 1;
            steps.push(Step { sign, span, result: self.term(terms, None)? });
        }
        Ok(Chain { name, span, must_finish, start, steps })
    }

    /// Reads a term, which is the body of `within` if that is given. It does not recurse.
    fn term(&mut self, terms: &mut Terms, within: Option<Def>) -> Result<Written, Diagnostic> {
        let start = self.tokens[self.at].1;
        let (mut contexts, mut so_far) = (Vec::new(), None);
        loop {
            let (token, span) = self.tokens[self.at];
            let operand = match (token, so_far) {
                (Token::Name(name), _) => self.name(name, span, terms, within),
                (Token::Open, _) => {
                    contexts.push(Context::Parenthesis(span, so_far.take()));
                    self.at += 1;
                    continue;
                }
                (Token::Lambda, None) => {
                    self.binders(terms, &mut contexts)?;
                    continue;
                }
                (Token::Lambda, Some(_)) => {
                    return Err(Diagnostic::error("an abstraction that is an argument needs parentheses").at(span, ""));
                }
                (_, None) => return Err(self.expected("a term")),
                (_, Some(mut term)) => loop {
                    match contexts.pop() {
                        Some(Context::Abstraction(name, x)) => {
                            self.scopes.entry(name).or_default().pop();
                            term = terms.abs(x, term);
                        }
                        Some(Context::Parenthesis(_, function)) if token == Token::Close => {
                            so_far = function;
                            break term;
                        }
                        Some(Context::Parenthesis(open, _)) => {
                            return Err(self.expected("`)`").at(open, "opened here"));
                        }
                        None => {
                            return Ok(Written { term, span: Span { end: self.tokens[self.at - 1].1.end, ..start } });
                        }
                    }
                },
            };
            self.at += 1;
            so_far = Some(so_far.map_or(operand, |function| terms.app(function, operand)));
        }
    }

    fn binders(&mut self, terms: &mut Terms, contexts: &mut Vec<Context<'a>>) -> Result<(), Diagnostic> {
        self.at += 1;
        while let (Token::Name(name), _) = self.tokens[self.at] {
            let x = terms.fresh_var_named(name);
            self.scopes.entry(name).or_default().push(x);
            contexts.push(Context::Abstraction(name, x));
            self.at += 1;
        }
        self.expect(Token::Arrow, "`->`")
    }

    fn name(&mut self, name: &str, span: Span, terms: &mut Terms, within: Option<Def>) -> Term {
        if let Some(&x) = self.scopes.get(name).and_then(|binders| binders.last()) {
            return terms.var(x);
        }
        match (self.definitions.get(name), within) {
            (Some(&(def, _)), _) if within.is_none_or(|within| def < within) => return terms.add(Node::Def(def)),
            (known, Some(_)) if self.errors.len() < 20 => {
                let hint = match known {
                    Some(_) => "a definition can use only those above it; recursion needs a fixed-point combinator",
                    None => "a definition must be closed",
                };
                self.errors.push(Diagnostic::error(format!("`{name}` is unbound")).at(span, "").hint(hint));
            }
            _ => {}
        }
        let name = terms.names.intern(name);
        let x = terms.free_var(name);
        terms.var(x)
    }

    fn expect(&mut self, token: Token, what: &str) -> Result<(), Diagnostic> {
        if self.tokens[self.at].0 != token {
            return Err(self.expected(what));
        }
        self.at += 1;
        Ok(())
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let (token, span) = self.tokens[self.at];
        let error = Diagnostic::error(format!("expected {what}"));
        match token {
            Token::End => error.at(span, "the text ends here"),
            Token::Arrow => error.at(span, "").hint(r"an abstraction is written `\x -> body`"),
            _ => error.at(span, ""),
        }
    }
}
