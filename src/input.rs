//! Where a command's program comes from.

/// `FILE`, `-` or `-e TEXT`.
#[derive(clap::Args)]
pub struct Input {
    /// The source file, or `-` for standard input
    pub file: Option<std::path::PathBuf>,
}
