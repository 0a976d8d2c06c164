//! The views of a term that keep no state. Each takes a program with one query.

use rclc_calculus::rewrite::{self, Edge, Vertex};
use rclc_calculus::{Notation, Program, Term};
use rclc_driver::commands::compile::{self, Stage};
use rclc_driver::commands::{explore, types};
use rclc_driver::pipeline::Subject;
use rclc_driver::{Error, Result};
use rclc_types::{System, Typing, Verdict};
use serde_json::{Value, json};

use crate::browser::Browser;
use crate::words::{self, excerpt};

/// The bytes of IR that are shown.
const LISTING: usize = 200_000;
/// The budget of type inference: a tenth of the command line's, since it runs as one types.
const TYPE_STEPS: u64 = 1_000_000;
/// A derivation with more judgements is not written.
const JUDGEMENTS: usize = 5_000;
/// The bytes of one judgement or one vertex that are shown.
const LABEL: usize = 2_000;
/// The nodes that definitions and numerals may add to a diagram.
const DIAGRAM_NODES: usize = 20_000;

pub fn rc(program: Program, browser: &Browser) -> Result<Value> {
    let term = |stage| emit(&program, stage, true, browser).map(|text| excerpt(text.trim_end(), words::TERM));
    Ok(json!({ "plain": term(Stage::Lambda)?, "rc": term(Stage::Rc)? }))
}

pub fn ir(program: Program, optimise: bool, browser: &Browser) -> Result<Value> {
    Ok(excerpt(emit(&program, Stage::Ir, optimise, browser)?.trim_end(), LISTING))
}

fn emit(program: &Program, stage: Stage, optimise: bool, browser: &Browser) -> Result<String> {
    let (mut options, mut out) = (compile::Options::default(), Vec::new());
    (options.stage, options.pipeline.ir.unoptimised) = (stage, !optimise);
    compile::emit(Subject::Borrowed(program), &options, browser, &mut out)?;
    String::from_utf8(out).map_err(Error::wrong)
}

pub fn typing(program: &Program, rules: System, browser: &Browser) -> Result<Value> {
    let mut options = types::Options::default();
    (options.rules, options.steps) = (Some(rules), Some(TYPE_STEPS));
    let mut typed = types::query(program, &program.queries[0], &options, browser)?;
    let types::Written::Line(line) = &typed.text else { unreachable!("no detail was asked for") };
    let (verdict, typings) = match &mut typed.verdict {
        Verdict::Typeable(typings) => ("typeable", typings.iter_mut().map(derivation).collect()),
        Verdict::NotTypeable(_) => ("not typeable", Vec::new()),
        Verdict::Undecided(_) => ("undecided", Vec::new()),
    };
    Ok(json!({ "verdict": verdict, "line": excerpt(line, words::TERM), "typings": typings }))
}

/// The lines of a `.drv` text are a tree by their indentation.
fn derivation(typing: &mut Typing) -> Value {
    let judgements = typing.derivation().lines().len();
    let text = (judgements <= JUDGEMENTS).then(|| typing.show_derivation(Notation::Unicode).ok()).flatten();
    let row = |line: &str| {
        let text = line.trim_start();
        json!({ "depth": (line.len() - text.len()) / 2, "line": excerpt(text, LABEL) })
    };
    let rows = text.map(|text| text.lines().map(row).collect::<Vec<_>>());
    // The type of an open term says little without those of its variables.
    let open = Some(typing.show(Notation::Unicode)).filter(|it| !it.starts_with('⊢') && it.len() <= LABEL);
    json!({ "type": open.unwrap_or_else(|| typing.show_type(Notation::Unicode)), "judgements": judgements, "rows": rows })
}

pub fn diagram((mut program, term): (Program, Term)) -> Result<Value> {
    // The bound holds for what was typed too, or a page would draw any term that fits the editor.
    let nodes = rclc_calculus::size(&program.terms, term);
    if nodes > DIAGRAM_NODES {
        return Err(Error::limit(format!(
            "the term has {nodes} nodes, and the limit for a diagram is {DIAGRAM_NODES}"
        )));
    }
    Ok(explore::diagram(&mut program, term, DIAGRAM_NODES)?.into())
}

pub fn graph(
    (mut program, term): (Program, Term),
    reduction: rewrite::Options,
    nodes: usize,
    browser: &Browser,
) -> Result<Value> {
    let explore::Explored { graph, limit, .. } =
        explore::graph(&mut program, term, nodes, &browser.reducing(reduction), browser)?;
    let vertex = |(index, vertex): (usize, &Vertex)| {
        let term = excerpt(&graph.show(index).to_string(), LABEL);
        json!({ "term": term, "depth": vertex.depth, "isNormal": vertex.is_normal, "isComplete": vertex.is_complete })
    };
    let edge = |edge: &Edge| json!({ "from": edge.from, "to": edge.to, "rule": edge.rule.name(Notation::Unicode) });
    Ok(json!({
        "vertices": graph.vertices().iter().enumerate().map(vertex).collect::<Vec<_>>(),
        "edges": graph.edges().iter().map(edge).collect::<Vec<_>>(),
        "limit": limit.and_then(|mut error| error.report.messages.pop()).map(|message| message.diagnostic.message),
    }))
}
