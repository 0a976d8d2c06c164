//! `rclc completions`: a completion script for a shell.

use std::io::Write;

use rclc_driver::Result;

use super::system::stdio;

#[derive(clap::Args)]
pub struct Args {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

pub fn main(args: Args, mut rclc: clap::Command) -> Result {
    // The generator panics when a write fails, so it gets a buffer.
    let (mut script, mut out) = (Vec::new(), stdio::stdout());
    clap_complete::generate(args.shell, &mut rclc, "rclc", &mut script);
    out.write_all(&script)?;
    Ok(out.flush()?)
}
