//! What the command line does only on Unix. `elsewhere.rs` has the same items for other systems.

use std::fs::{self, File, Metadata, Permissions};
use std::io;
pub use std::os::fd::AsFd as Stream;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt, fchown};
use std::path::Path;

/// The signals that ask a process to end.
pub const ENDING: [libc::c_int; 4] = [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM];

/// Sets the process up. No other thread may be running yet.
pub fn prepare() {
    // SAFETY: ignoring a signal installs no handler. A write past `ulimit -f` then fails like one to a full disk.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    // SAFETY: no other thread is running. The compiler frees millions of small blocks, which glibc's fast bins
    // would merge again and again.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_MXFAST, 0)
    };
}

/// Waits until `stream` may be ready to be written, or else to be read.
pub fn wait(stream: &impl Stream, to_write: bool) {
    let events = if to_write { libc::POLLOUT } else { libc::POLLIN };
    let mut wanted = libc::pollfd { fd: stream.as_fd().as_raw_fd(), events, revents: 0 };
    // SAFETY: the count is that of the one entry passed.
    unsafe { libc::poll(&mut wanted, 1, -1) };
}

/// A copy of a descriptor of this process, which shares its offset.
pub fn descriptor(number: u16) -> io::Result<File> {
    // SAFETY: it is borrowed only to be duplicated, which fails if it is not open.
    unsafe { BorrowedFd::borrow_raw(number.into()) }.try_clone_to_owned().map(File::from)
}

/// Whether two paths lead to one file, by any kind of link.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    let identity = |path| fs::metadata(path).map(|it| (it.dev(), it.ino())).ok();
    identity(one).is_some_and(|one| Some(one) == identity(other))
}

/// The permissions that `mode` stands for.
pub fn permissions(mode: u32) -> Option<Permissions> {
    Some(Permissions::from_mode(mode))
}

/// Gives `new` the owner and the permissions of `old`. Whoever could read that can run an `executable`.
pub fn inherit(new: &File, old: &Metadata, executable: bool) {
    // Only root may give a file away, and some file systems have neither owners nor modes.
    _ = fchown(new, None, Some(old.gid()));
    _ = fchown(new, Some(old.uid()), None);
    let runners = if executable { (old.mode() & 0o444) >> 2 } else { 0 };
    _ = new.set_permissions(Permissions::from_mode(old.mode() & 0o777 | runners));
}

/// Makes the folders of `path` that are missing, for the user alone.
pub fn create_private_folder(path: &Path) -> io::Result<()> {
    fs::DirBuilder::new().recursive(true).mode(0o700).create(path)
}
