//! The flags of every command that compiles.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use rclc_driver::ir::Optimisation;
use rclc_driver::pipeline;

use super::certify;

#[derive(clap::Args)]
#[group(id = "pipeline")]
pub struct Args {
    /// 0 simplifies nothing: every copy and drop is a duplication or an erasure of `--emit rc`
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 2, value_parser = clap::value_parser!(u8).range(..=3))]
    level: u8,
    /// Leave out optimisations
    #[arg(long, value_name = "PASS,…", value_delimiter = ',', value_parser = pass())]
    without: Vec<Optimisation>,
    /// Print the program to standard error after each run of these passes
    #[arg(long, value_name = "PASS,…", value_delimiter = ',', value_parser = pass(), hide_possible_values = true)]
    dump_after: Vec<Optimisation>,
    /// Build a variant that counts copies, drops and cells, and reports them at its end
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    pub certify: certify::Args,
}

fn pass() -> impl TypedValueParser<Value = Optimisation> {
    let values = Optimisation::all().map(|pass| PossibleValue::new(pass.name()).help(pass.summary()));
    PossibleValuesParser::new(values).try_map(|name| name.parse::<Optimisation>())
}

impl Args {
    pub fn options(&self, ascii: bool) -> pipeline::Options {
        let mut options = pipeline::Options::default();
        options.certify = self.certify.options();
        options.ir.unoptimised = self.level == 0;
        options.ir.without.clone_from(&self.without);
        options.ir.dump_after.clone_from(&self.dump_after);
        options.counting = self.stats;
        options.ascii = ascii;
        options
    }
}
