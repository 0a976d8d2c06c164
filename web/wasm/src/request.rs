//! What the page may ask.

use rclc_calculus::rewrite;
use rclc_types::System;
use serde::Deserialize;

#[derive(Deserialize)]
pub struct Request {
    pub source: Source,
    /// The limit on time.
    pub seconds: u64,
    pub task: Task,
}

/// The editor's text, and how to read it.
#[derive(Deserialize, PartialEq)]
pub struct Source {
    pub text: String,
    pub reading: Reading,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Reading {
    /// As `Lc` if it looks like that, and else as `Lam`.
    Auto,
    Lam,
    Letters,
    Lc,
    Lisp,
    DeBruijn,
    DeBruijn1,
    Blc,
}

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "lowercase")]
pub enum Task {
    Read,
    Check,
    Evaluate { query: usize },
    Rc { query: usize },
    Ir { query: usize, optimise: bool },
    Type { query: usize, rules: Rules },
    Diagram { subject: Subject },
    Graph { subject: Subject, reduction: Reduction, nodes: usize },
    Start { subject: Subject, reduction: Reduction },
    Move(Move),
}

/// One term of a query: the only one, or a side of `==`.
#[derive(Clone, Copy, Deserialize)]
pub struct Subject {
    pub query: usize,
    pub side: usize,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(tag = "move", rename_all = "lowercase")]
pub enum Move {
    Contract { redex: usize },
    Forward,
    Back,
    Run,
    Steer { reduction: Reduction },
}

#[derive(Clone, Copy, Deserialize)]
pub struct Reduction {
    calculus: Calculus,
    strategy: Strategy,
    /// For the random strategy.
    seed: u64,
    eta: bool,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Calculus {
    Lambda,
    Rc,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Strategy {
    Normal,
    Applicative,
    Head,
    Name,
    Value,
    Perpetual,
    Random,
}

impl From<Reduction> for rewrite::Options {
    fn from(Reduction { calculus, strategy, seed, eta }: Reduction) -> Self {
        let calculus = match calculus {
            Calculus::Lambda => rewrite::Calculus::Lambda,
            Calculus::Rc => rewrite::Calculus::Rc,
        };
        let strategy = match strategy {
            Strategy::Normal => rewrite::Strategy::Normal,
            Strategy::Applicative => rewrite::Strategy::Applicative,
            Strategy::Head => rewrite::Strategy::Head,
            Strategy::Name => rewrite::Strategy::Name,
            Strategy::Value => rewrite::Strategy::Value,
            Strategy::Perpetual => rewrite::Strategy::Perpetual,
            Strategy::Random => rewrite::Strategy::Random(seed),
        };
        Self::default().calculus(calculus).strategy(strategy).eta(eta)
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Rules {
    Sound,
    Uniform,
    Published,
}

impl From<Rules> for System {
    fn from(rules: Rules) -> Self {
        match rules {
            Rules::Sound => Self::Sound,
            Rules::Uniform => Self::Uniform,
            Rules::Published => Self::Published,
        }
    }
}
