//! The items of `unix.rs` on a system with no descriptors, owners or modes.

use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::path::Path;
use std::time::Duration;

pub trait Stream {}

impl<S> Stream for S {}

pub const ENDING: [libc::c_int; 2] = [libc::SIGINT, libc::SIGTERM];

pub fn prepare() {}

pub fn wait(_: &impl Stream, _: bool) {
    std::thread::sleep(Duration::from_millis(10));
}

pub fn descriptor(_: u16) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn is_same_file(one: &Path, other: &Path) -> bool {
    fs::canonicalize(one).is_ok_and(|one| fs::canonicalize(other).is_ok_and(|other| one == other))
}

pub fn permissions(_: u32) -> Option<Permissions> {
    None
}

pub fn inherit(_: &File, _: &Metadata, _: bool) {}

pub fn create_private_folder(path: &Path) -> io::Result<()> {
    fs::create_dir_all(path)
}
