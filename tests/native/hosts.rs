//! Hosts other than the one that runs the tests.

use std::ffi::CString;
use std::fs;
use std::process::Command;

use crate::common::{MEMORY_CAP, RCLC, capped, finish, root};

/// Whether glibc had a symbol by 2.17. It keeps every version of each, and the first on x86-64 is 2.2.5.
fn is_in_old_glibc(symbol: &str) -> bool {
    let symbol = CString::new(symbol).unwrap();
    let patches = ["2.2.5", "2.2.6", "2.3.2", "2.3.3", "2.3.4"].map(String::from);
    (3..=17).map(|minor| format!("2.{minor}")).chain(patches).any(|version| {
        let version = CString::new(format!("GLIBC_{version}")).unwrap();
        // SAFETY: both texts end in a zero byte.
        !unsafe { libc::dlvsym(libc::RTLD_DEFAULT, symbol.as_ptr(), version.as_ptr()) }.is_null()
    })
}

#[test]
fn an_executable_needs_nothing_that_glibc_2_17_lacks() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    // A C compiler that notes its arguments, and what the two objects leave to libraries.
    let compiler = r#"echo "$@" >arguments && cc -r -nostdlib "$1" "$2" -o both.o && nm -uj both.o >needs && cc "$@""#;
    fs::write(path.join("noting"), compiler).unwrap();
    let mut command = capped(RCLC, MEMORY_CAP);
    finish(command.current_dir(path).args(["-e", "import std; fact", "-o", "out"]).env("CC", "sh noting"), b"").ok();
    let [arguments, needs] = ["arguments", "needs"].map(|name| fs::read_to_string(path.join(name)).unwrap());
    // Before 2.34, threads and timers are in libraries of their own.
    assert!(arguments.contains(" -pthread") && arguments.contains(" -lrt"), "{arguments}");
    assert!(needs.contains("timer_create") && !is_in_old_glibc("gettid"));
    let is_missing = |symbol: &&str| *symbol != "_GLOBAL_OFFSET_TABLE_" && !is_in_old_glibc(symbol);
    assert_eq!(needs.lines().filter(is_missing).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn only_a_host_that_the_runtime_supports_gets_the_back_end() {
    for (host, is_supported) in [
        ("x86_64-unknown-linux-gnu", true),
        ("aarch64-unknown-linux-gnu", true),
        ("x86_64-unknown-linux-musl", false),
        ("x86_64-unknown-linux-gnux32", false),
        ("aarch64_be-unknown-linux-gnu", false),
        ("s390x-unknown-linux-gnu", false),
        ("riscv64gc-unknown-linux-gnu", false),
        ("x86_64-unknown-freebsd", false),
    ] {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(root()).args(["tree", "--locked", "--package=rclc", "--edges=normal", "--target", host]);
        let tree = finish(&mut cargo, b"").ok();
        assert_eq!(["rclc-backend", "cranelift-codegen"].map(|name| tree.contains(name)), [is_supported; 2], "{host}");
    }
}
