//! The flags of every command that compiles.

use rclc_driver::ir::Pass;
use rclc_driver::pipeline;

use super::certify;

#[derive(clap::Args)]
#[group(id = "pipeline")]
pub struct Args {
    /// 0 simplifies nothing: every copy and drop is a duplication or an erasure of `--emit rc`
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 2, value_parser = clap::value_parser!(u8).range(..=3))]
    level: u8,
    /// Leave out optimisations: fixpoints, inline, constructors, cases, strict, borrow, fuse, reuse, merge
    #[arg(long, value_name = "PASS,…", value_delimiter = ',')]
    without: Vec<Pass>,
    /// Build a variant that counts copies, drops and cells, and reports them at its end
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    pub certify: certify::Args,
}

impl Args {
    pub fn options(&self, ascii: bool) -> pipeline::Options {
        let mut options = pipeline::Options::default();
        options.certify = self.certify.options();
        options.ir.unoptimised = self.level == 0;
        options.ir.without.clone_from(&self.without);
        options.counting = self.stats;
        options.ascii = ascii;
        options
    }
}
