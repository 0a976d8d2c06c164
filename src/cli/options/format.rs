//! `--format`, which says how a command writes its answers.

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum OutputFormat {
    /// For people
    #[default]
    Text,
    /// One JSON object a line on standard output, errors and warnings too
    Json,
}

#[derive(clap::Args, Clone, Copy)]
#[group(id = "output")]
pub struct Args {
    /// How answers, errors and warnings are written
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    pub format: OutputFormat,
}
