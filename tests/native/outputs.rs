//! The files that the compiler writes.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::common::{MEMORY_CAP, RCLC, Ran, capped, finish, rclc};

/// A folder with `two.lam`, which imports `lib.lam`.
fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("two.lam"), "import \"lib.lam\"\ntwo").unwrap();
    fs::write(folder.path().join("lib.lam"), "two = 2").unwrap();
    folder
}

fn rclc_in(folder: &Path, args: &[&str]) -> Ran {
    finish(capped(RCLC, MEMORY_CAP).current_dir(folder).args(args), b"")
}

fn names(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        folder.read_dir().unwrap().map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn the_default_name_is_the_stem() {
    let folder = folder();
    rclc_in(folder.path(), &["two.lam"]).ok();
    rclc_in(folder.path(), &["two.lam", "--emit", "obj"]).ok();
    assert_eq!(names(folder.path()), ["lib.lam", "two", "two.lam", "two.o"]);
    assert_eq!(finish(&mut capped(folder.path().join("two"), MEMORY_CAP), b"").ok(), "λf x. f (f x)\n");
    assert!(rclc_in(folder.path(), &["-e", "2"]).fails(2).contains("-o"));
}

#[test]
fn a_source_is_never_replaced() {
    let folder = folder();
    let path = folder.path();
    std::os::unix::fs::symlink("two.lam", path.join("link")).unwrap();
    fs::write(path.join("bare"), "2").unwrap();
    fs::write(path.join("other.lam"), "3").unwrap();
    for args in [
        &["two.lam", "-o", "two.lam"][..],
        &["two.lam", "-o", "./lib.lam", "--emit", "rc"],
        &["two.lam", "-o", "link", "--emit", "ir"],
        &["two.lam", "-o", "other.lam"],
        &["bare"],
    ] {
        assert!(rclc_in(path, args).fails(1).contains("replace a source"), "{args:?}");
    }
    let read = |name| fs::read_to_string(path.join(name)).unwrap();
    assert_eq!(["two.lam", "lib.lam", "bare", "other.lam"].map(read), ["import \"lib.lam\"\ntwo", "two = 2", "2", "3"]);
}

#[test]
fn a_failure_leaves_the_old_output_and_nothing_else() {
    let folder = folder();
    let path = folder.path();
    fs::write(path.join("out"), "old").unwrap();
    rclc_in(path, &["-e", "2; y", "--emit", "blc", "-o", "out"]).fails(1);
    finish(capped(RCLC, MEMORY_CAP).current_dir(path).args(["two.lam", "-o", "out"]).env("CC", "false"), b"").fails(1);
    assert!(rclc_in(path, &["two.lam", "-o", "missing/out"]).fails(1).contains("missing/out"));
    assert_eq!(fs::read_to_string(path.join("out")).unwrap(), "old");
    assert_eq!(names(path), ["lib.lam", "out", "two.lam"]);
}

#[test]
fn devices_are_written_to() {
    assert_eq!(rclc(&["-e", "2", "--emit", "lambda", "-o", "/dev/stdout"]).ok(), "λf x. f (f x)\n");
    assert!(rclc(&["-e", "2", "-o", "/dev/full"]).fails(1).contains("No space left"));
}

#[test]
fn a_missing_c_compiler_is_named() {
    let folder = folder();
    let without_cc = |args: &[&str]| {
        finish(capped(RCLC, MEMORY_CAP).current_dir(folder.path()).args(args).env("PATH", "").env_remove("CC"), b"")
    };
    let message = without_cc(&["two.lam"]).fails(1);
    assert!(message.contains("`cc`") && message.contains("rclc run"), "{message}");
    assert_eq!(without_cc(&["run", "two.lam"]).ok(), "λf x. f (f x)\n");
}

#[test]
fn objects_for_other_machines() {
    let folder = folder();
    for (target, machine) in [("aarch64-unknown-linux-gnu", 183), ("x86_64-unknown-freebsd", 62)] {
        let object = folder.path().join("out.o");
        rclc(&["benches/programs/queens.lam", "--emit", "obj", "--target", target, "-o", crate::text(&object)]).ok();
        let bytes = fs::read(object).unwrap();
        assert_eq!((&bytes[..4], bytes[18]), (&b"\x7fELF"[..], machine));
    }
    assert!(rclc_in(folder.path(), &["two.lam", "--target", "x86_64-unknown-freebsd"]).fails(2).contains("--emit obj"));
    for target in ["wasm32-unknown-unknown", "i686-unknown-linux-gnu", "toaster"] {
        rclc_in(folder.path(), &["two.lam", "--emit", "obj", "--target", target]).fails(2);
    }
}

#[test]
fn listings_name_the_functions_of_the_source() {
    let emit = |stage| rclc(&["benches/programs/queens.lam", "--emit", stage]).ok();
    let (clif, asm) = (emit("clif"), emit("asm"));
    assert!(clif.contains("function safe.call_0(") && clif.contains("return_call"));
    assert!(asm.contains("safe.call_0:") && !asm.contains("userextname"));
}
