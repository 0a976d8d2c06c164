//! The `compile` command.

use crate::failure::{Failure, Outcome};
use crate::input::Input;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
}

pub fn main(_args: Args) -> Outcome {
    Err(Failure::usage("this command is not built yet"))
}
