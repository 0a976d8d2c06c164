//! Races `rclc reduce` against normal-order reduction by the `lambda_calculus` crate. It also measures what it
//! costs to watch for loops, and how the time of a step grows with the depth of the term.
//!
//! Usage: `cargo bench --bench reduce -- PATH/lennart.lam`, with the file from sweirich/lambda-n-ways. Any source
//! whose first query is a closed term will do. rclc is timed as a whole process; the crate, on its reduction alone.

use std::error::Error;
use std::process::Command;
use std::time::{Duration, Instant};

use lambda_calculus::{NOR, abs, app};
use rclc_calculus::rewrite::{Calculus, Limits, Options, Reducer, Strategy};
use rclc_calculus::{Node, Term, Terms, Unfolding, Var, expand, project, reduce, unfold};

const ROUNDS: usize = 5;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let Some(path) = std::env::args().skip(1).find(|argument| !argument.starts_with("--")) else {
        return Err("give the path of lennart.lam, as in `cargo bench --bench reduce -- PATH`".into());
    };
    let source = std::fs::read_to_string(&path)?;
    // This keeps one size for long stretches, which is when terms are compared.
    let negations = r"18 2 (\p a b. p b a) (\a b. a)";
    // A part that misses its goal does not hide the others.
    [race(&path, &source), watch_for_loops(&source), watch_for_loops(negations), deep_terms()].into_iter().collect()
}

fn race(path: &str, source: &str) -> Result<()> {
    let start = read(source)?;
    let (mut ours, mut theirs, mut steps) = (Duration::MAX, Duration::MAX, 0);
    for _ in 0..ROUNDS {
        let clock = Instant::now();
        let output = Command::new(env!("CARGO_BIN_EXE_rclc")).args(["reduce", path, "--stats"]).output()?;
        ours = ours.min(clock.elapsed());

        let (mut term, clock) = (start.clone(), Instant::now());
        steps = term.reduce(NOR, 0);
        theirs = theirs.min(clock.elapsed());

        let (normal, stats) = (String::from_utf8(output.stdout)?, String::from_utf8(output.stderr)?);
        if !output.status.success() || read(&normal)? != term || !stats.contains(&format!("beta: {steps}\n")) {
            return Err(format!("the crate gives {term} in {steps} steps, but rclc gives {normal}{stats}").into());
        }
    }
    println!("{steps} β steps, best of {ROUNDS}");
    println!("rclc reduce      {ours:.3?}");
    println!("lambda_calculus  {theirs:.3?}");
    println!("rclc is {:.2} times as fast", theirs.as_secs_f64() / ours.as_secs_f64());
    if ours <= theirs { Ok(()) } else { Err("the goal is to be at least as fast".into()) }
}

/// The reducer of the first release is the same one with its eyes shut.
fn watch_for_loops(source: &str) -> Result<()> {
    let mut program = rclc_frontend::parse(source).map_err(|errors| errors[0].message.clone())?;
    let query = program.queries[0].terms().next().ok_or("no term")?;
    let term = unfold(&mut program, query, Unfolding::ALL)?;
    let (mut blind, mut watching) = (Duration::MAX, Duration::MAX);
    for _ in 0..ROUNDS {
        let clock = Instant::now();
        reduce::Reducer::new(&program.terms, term, reduce::Strategy::Normal).run(&Limits::DEFAULT)?;
        blind = blind.min(clock.elapsed());

        let clock = Instant::now();
        Reducer::of(&program.terms, term, Default::default()).run(&Limits::DEFAULT)?;
        watching = watching.min(clock.elapsed());
    }
    let ratio = watching.as_secs_f64() / blind.as_secs_f64();
    println!("watching for loops takes {ratio:.3} times the time of {blind:.3?}");
    if ratio <= 1.1 { Ok(()) } else { Err("the goal is at most a tenth more".into()) }
}

/// A name, and the source of a term of a given depth.
type Family = (&'static str, fn(usize) -> String);

const DEEP: [Family; 6] = [
    ("identities", |n| format!(r"{n} (\y. y) a")),
    ("negations", |n| format!(r"{n} (\p a b. p b a) (\a b. a)")),
    ("wrappers", |n| nest(&vec![r"(\x g. g x)".to_owned(); n], "a")),
    ("one use each", |n| binders(n, &nest(&names(n), "a"))),
    ("two uses each", |n| binders(n, &format!("g ({0}) ({0})", nest(&names(n), "a")))),
    ("two far uses", |n| binders(n, &format!("g ({0}) ({0})", nest(names(n).iter().rev(), "a")))),
];

fn names(count: usize) -> Vec<String> {
    (0..count).map(|index| format!("x{index}")).collect()
}

/// Each of `functions` applied to what follows it.
fn nest<'a>(functions: impl IntoIterator<Item = &'a String>, last: &str) -> String {
    let opened: Vec<_> = functions.into_iter().map(|function| format!("{function} (")).collect();
    format!("{}{last}{}", opened.concat(), ")".repeat(opened.len()))
}

/// `body` with the identity for each of its variables.
fn binders(count: usize, body: &str) -> String {
    format!(r"(\{}. {body}){}", names(count).join(" "), r" (\y. y)".repeat(count))
}

/// Where time is quadratic, a step in a term that is eight times as deep takes eight times as long.
fn deep_terms() -> Result<()> {
    println!("ns a step at depths 10,000 and 80,000, under normal, applicative and random");
    let mut is_linear = true;
    for ((name, source), calculus) in DEEP.into_iter().flat_map(|it| [(it, Calculus::Rc), (it, Calculus::Lambda)]) {
        print!("{name:14} {:7}", format!("{calculus:?}"));
        let mut growths = Vec::new();
        for strategy in [Strategy::Normal, Strategy::Applicative, Strategy::Random(0)] {
            let options = Options::default().calculus(calculus).strategy(strategy);
            let (shallow, deep) =
                (time_of_a_step(&source(10_000), options)?, time_of_a_step(&source(80_000), options)?);
            print!("  {shallow:5.0} {deep:5.0}");
            growths.push(deep / shallow);
        }
        println!();
        is_linear &= growths.iter().all(|growth| *growth <= 2.0 * growths[0].max(1.0));
    }
    if is_linear { Ok(()) } else { Err("the goal is at most twice the growth under normal order".into()) }
}

/// In nanoseconds.
fn time_of_a_step(source: &str, options: Options) -> Result<f64> {
    let mut program = rclc_frontend::parse(source).map_err(|errors| errors[0].message.clone())?;
    let query = program.queries[0].terms().next().ok_or("no term")?;
    let (start, mut best) = (Reducer::new(&mut program, query, options, Limits::DEFAULT.growth)?, f64::MAX);
    for _ in 0..ROUNDS {
        let (mut reducer, clock) = (start.clone(), Instant::now());
        reducer.run(&Limits::DEFAULT)?;
        best = best.min(clock.elapsed().as_nanos() as f64 / reducer.counts().total() as f64);
    }
    Ok(best)
}

/// The projection of the first query of `source`, as the crate's term.
fn read(source: &str) -> Result<lambda_calculus::Term> {
    let mut program = rclc_frontend::parse(source).map_err(|errors| errors[0].message.clone())?;
    let query = program.queries[0].terms().next().ok_or("no term")?;
    let expanded = expand(&mut program, query, Unfolding::ALL)?;
    let plain = project(&mut program.terms, expanded);
    convert(&program.terms, plain, &mut Vec::new())
}

fn convert(terms: &Terms, term: Term, scope: &mut Vec<Var>) -> Result<lambda_calculus::Term> {
    Ok(match terms[term] {
        Node::Abs(x, body) => {
            scope.push(x);
            let body = convert(terms, body, scope)?;
            scope.pop();
            abs(body)
        }
        Node::App(m, n) => app(convert(terms, m, scope)?, convert(terms, n, scope)?),
        node => {
            let index = scope.iter().rev().position(|&x| node == Node::Var(x)).ok_or("the term is not closed")?;
            lambda_calculus::Term::Var(index + 1)
        }
    })
}
