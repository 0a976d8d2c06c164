//! How much memory a run gets when nobody says.

use crate::layout::MAX_MEMORY;

/// Three quarters of what the process may use: the least of the machine's memory, the limits of its control
/// groups, and what is left under `ulimit -v` and `ulimit -d`.
pub fn default_memory() -> u64 {
    // SAFETY: `sysconf` has no precondition.
    let [page, pages] = [libc::_SC_PAGESIZE, libc::_SC_PHYS_PAGES].map(|name| unsafe { libc::sysconf(name) } as u64);
    let rlimits = [
        #[cfg(not(target_os = "openbsd"))]
        (libc::RLIMIT_AS, 0),
        (libc::RLIMIT_DATA, 5),
    ];
    let left = rlimits.into_iter().filter_map(|(resource, column)| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the pointer is to a live `rlimit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        let used = || number_in(&[b"/proc/self/statm"], column).unwrap_or(0) * page;
        #[allow(clippy::unnecessary_cast, reason = "the type differs between systems")]
        (limit.rlim_cur != libc::RLIM_INFINITY).then(|| (limit.rlim_cur as u64).saturating_sub(used()))
    });
    let mut buffer = [0; 8192];
    let groups = read_file(&[b"/proc/self/cgroup"], &mut buffer).unwrap_or(&[]);
    let least = left.chain(group_limit(b"/sys/fs/cgroup", groups)).fold(pages.saturating_mul(page), u64::min);
    (least / 4 * 3).min(MAX_MEMORY)
}

/// The least memory limit of the control groups that `groups` lists and of those above them, in either version.
/// They are mounted at `root`. A container may see its own group there, under whatever path `groups` gives.
fn group_limit(root: &[u8], groups: &[u8]) -> Option<u64> {
    let versions: [[&[u8]; 3]; 2] = [[b"", b"", b"/memory.max"], [b"memory", b"/memory", b"/memory.limit_in_bytes"]];
    let limits = versions.into_iter().flat_map(|[controller, mount, file]| {
        let own = groups.split(|&byte| byte == b'\n').find_map(|line| {
            let mut columns = line.splitn(3, |&byte| byte == b':').skip(1);
            columns.next()?.split(|&byte| byte == b',').find(|&name| name == controller).and(columns.next())
        });
        let own = own.unwrap_or(&[]);
        let ends = (0..=own.len()).filter(|&end| own.get(end).is_none_or(|&byte| byte == b'/'));
        ends.filter_map(move |end| number_in(&[root, mount, &own[..end], file], 0))
    });
    limits.min()
}

fn number_in(path: &[&[u8]], column: usize) -> Option<u64> {
    let mut buffer = [0; 128];
    let text = core::str::from_utf8(read_file(path, &mut buffer)?).ok()?;
    text.split_ascii_whitespace().nth(column)?.parse().ok()
}

/// The start of the file whose path is the concatenation of `parts`.
fn read_file<'a>(parts: &[&[u8]], buffer: &'a mut [u8]) -> Option<&'a [u8]> {
    const LONGEST: usize = libc::PATH_MAX as usize;
    let mut path = [0; LONGEST + 1];
    for (slot, &byte) in path[..LONGEST].iter_mut().zip(parts.iter().copied().flatten()) {
        *slot = byte;
    }
    // SAFETY: the path ends in a zero byte, and the buffer's length is passed with it.
    let len = unsafe {
        let file = libc::open(path.as_ptr().cast(), libc::O_RDONLY | libc::O_CLOEXEC);
        if file < 0 {
            return None;
        }
        let len = libc::read(file, buffer.as_mut_ptr().cast(), buffer.len());
        libc::close(file);
        len
    };
    buffer.get(..usize::try_from(len).ok()?)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn the_least_limit_above_a_nested_group_counts() {
        let root = tempfile::tempdir().unwrap();
        for (folder, file, limit) in [
            ("memory", "memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/a", "memory.limit_in_bytes", "500\n"),
            ("memory/a/b:c", "memory.limit_in_bytes", "700\n"),
            ("memory/d/e", "memory.limit_in_bytes", "300\n"),
            ("u", "memory.max", "400\n"),
            ("u/v", "memory.max", "max\n"),
        ] {
            fs::create_dir_all(root.path().join(folder)).unwrap();
            fs::write(root.path().join(folder).join(file), limit).unwrap();
        }
        for (groups, limit) in [
            ("5:cpu:/d/e\n4:memory:/a/b:c\n0::/\n", 500),
            ("4:blkio,memory:/d/e\n", 300),
            ("0::/u/v\n", 400),
            ("4:memory:/unseen/from/a/container\n", 9223372036854771712),
        ] {
            let root = root.path().as_os_str().as_encoded_bytes();
            assert_eq!(group_limit(root, groups.as_bytes()), Some(limit), "{groups}");
        }
    }
}
