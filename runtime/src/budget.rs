//! How much memory a run gets when nobody says.

use crate::layout::MAX_MEMORY;
use crate::sys;

/// Three quarters of what the process may use: the least of the machine's memory, the limits of its control
/// groups, and what is left under `ulimit -v` and `ulimit -d`.
pub fn default_memory() -> u64 {
    let page = sys::sysconf(sys::SC_PAGESIZE) as u64;
    let physical = (sys::sysconf(sys::SC_PHYS_PAGES) as u64).saturating_mul(page);
    let rlimits = [(sys::RLIMIT_AS, 0), (sys::RLIMIT_DATA, 5)].into_iter().filter_map(|(resource, column)| {
        let mut limits = [u64::MAX; 2];
        sys::getrlimit(resource, &mut limits);
        let used = || number_in(&[b"/proc/self/statm"], column).unwrap_or(0) * page;
        (limits[0] != u64::MAX).then(|| limits[0].saturating_sub(used()))
    });
    let least = rlimits.chain(control_group()).fold(physical, u64::min);
    (least / 4 * 3).min(MAX_MEMORY)
}

/// The least memory limit of this process's control group and those above it.
fn control_group() -> Option<u64> {
    let mut buffer = [0; 1024];
    let groups = read_file(&[b"/proc/self/cgroup"], &mut buffer).unwrap_or(&[]);
    let own = groups.split(|&byte| byte == b'\n').find_map(|line| line.strip_prefix(b"0::")).unwrap_or(&[]);
    let ends = (0..=own.len()).filter(|&end| own.get(end).is_none_or(|&byte| byte == b'/'));
    let unified = ends.filter_map(|end| number_in(&[b"/sys/fs/cgroup", &own[..end], b"/memory.max"], 0));
    unified.min().or_else(|| number_in(&[b"/sys/fs/cgroup/memory/memory.limit_in_bytes"], 0))
}

fn number_in(path: &[&[u8]], column: usize) -> Option<u64> {
    let mut buffer = [0; 128];
    let text = core::str::from_utf8(read_file(path, &mut buffer)?).ok()?;
    text.split_ascii_whitespace().nth(column)?.parse().ok()
}

/// The start of the file whose path is the concatenation of `parts`.
fn read_file<'a>(parts: &[&[u8]], buffer: &'a mut [u8]) -> Option<&'a [u8]> {
    let mut path = [0; 1100];
    for (slot, &byte) in path[..1099].iter_mut().zip(parts.iter().copied().flatten()) {
        *slot = byte;
    }
    // SAFETY: the path ends in a zero byte, and the buffer's length is passed with it.
    let len = unsafe {
        let file = sys::open(path.as_ptr().cast(), 0);
        if file < 0 {
            return None;
        }
        let len = sys::read(file, buffer.as_mut_ptr(), buffer.len());
        sys::close(file);
        len
    };
    buffer.get(..usize::try_from(len).ok()?)
}
