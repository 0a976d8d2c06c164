//! `rclc run`: compiles in memory and runs.

use rclc_driver::commands::run;
use rclc_driver::{Engine, Error, Io, Result, Streaming};
use rclc_runtime::Stdio;
use serde_json::json;

use super::options::{self, budget, form, format, input, pipeline};
use super::system::json::Json;
use super::system::process::Process;
use super::system::{progress, stdio};

const ENGINES: &[(Engine, &str, &str)] = &[
    (Engine::Auto, "auto", "Machine code, unless the run is over sooner than that is made"),
    (Engine::Native, "native", "Machine code"),
    (Engine::Portable, "portable", "An evaluator that runs on any host"),
];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: input::Args,
    /// Terms that each query is applied to
    #[arg(value_name = "ARG")]
    arguments: Vec<String>,
    /// How a normal form is printed: a form, or a shape such as '[(nat, bool)]'
    ///
    /// A shape is nat, bool, string, term, [SHAPE] for a list, or (SHAPE, SHAPE) for a pair.
    #[allow(rustdoc::broken_intra_doc_links, reason = "this is the text of --help")]
    #[arg(long, value_name = "FORM", default_value = "term", value_parser = form::PrintParser)]
    print: form::Print,
    /// Print the βη-normal form, and let == compare up to η
    #[arg(long)]
    eta: bool,
    /// Write \ and <> in place of λ and ⊙
    #[arg(long)]
    ascii: bool,
    /// Apply the query to standard input and write its result to standard output, as lists of bytes or bits
    #[arg(long, value_name = "bytes|bits", value_parser = str::parse::<Io>, conflicts_with = "print")]
    io: Option<Io>,
    /// What executes the program
    #[arg(long, value_name = "ENGINE", default_value = "auto", value_parser = options::one_of(ENGINES))]
    engine: Engine,
    #[command(flatten)]
    budget: budget::Compiled,
    #[command(flatten)]
    pipeline: pipeline::Args,
    #[command(flatten)]
    pub output: format::Args,
}

pub fn main(mut args: Args, process: &Process) -> Result {
    // With -e, what looked like FILE is the first ARG.
    if let Some(first) = args.input.file.take_if(|_| args.input.text.is_some()) {
        args.arguments.insert(0, first.to_string_lossy().into());
    }
    if args.io.is_some() && args.output.format == format::OutputFormat::Json {
        return Err(Error::usage("--io writes the program's own bytes, which --format json has no place for"));
    }
    let mut options = run::Options::default();
    options.arguments = args.arguments;
    match args.print {
        form::Print::Form(form) => options.form = form,
        form::Print::Shape(shape) => options.shape = Some(shape),
    }
    options.eta = args.eta;
    options.engine = args.engine;
    options.io = args.io;
    options.budget = args.budget.into();
    options.pipeline = args.pipeline.options(args.ascii);
    let mut input = args.input.input()?;
    input.streaming = if args.io.is_some() { Streaming::Now } else { Streaming::Never };
    let mut program = progress::shown(|| run::prepare(&input, &options, process))?;
    if let Some(json) = process.json(program.sources()) {
        return objects(&mut program, &json);
    }
    // Only native code has a signal that ends a wait for input or output.
    let must_not_wait = program.engine() == Engine::Portable && options.budget.timeout.is_some();
    let stats = if must_not_wait { program.run(&mut Stdio::impatient()) } else { program.run(&mut stdio::host()) };
    if let Some(stats) = stats? {
        stdio::say(&format!("{stats}\n"));
    }
    Ok(())
}

fn objects(program: &mut run::Prepared, json: &Json) -> Result {
    for index in 0..program.queries() {
        let span = program.span(index);
        let answer = program.answer(index).map_err(|error| json.failure(index, span, error, json!({})))?;
        json.query(index, span, json!({ "result": answer.text, "stats": answer.stats.map(|it| it.to_string()) }))?;
    }
    Ok(())
}
