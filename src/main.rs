//! The `rclc` command: a shell over `rclc_driver`, with the flags, the files and the terminal.

mod cli;

fn main() -> std::process::ExitCode {
    cli::main()
}
