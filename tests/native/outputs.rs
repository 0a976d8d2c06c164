//! The files that the compiler writes.

use std::fs;
use std::os::unix::fs::symlink;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;

use tempfile::TempDir;

use crate::common::{MEMORY_CAP, RCLC, Ran, capped, finish, pseudo_terminal, rclc};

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
    symlink("two.lam", path.join("link")).unwrap();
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
    assert!(
        rclc_in(path, &["two.lam", "-o", "missing/out"]).fails(1).contains("missing/out: there is no folder missing")
    );
    assert_eq!(fs::read_to_string(path.join("out")).unwrap(), "old");
    assert_eq!(names(path), ["lib.lam", "out", "two.lam"]);
}

/// Runs a script in which `$0` is rclc.
fn script(folder: &Path, text: &str) -> Ran {
    finish(capped("sh", MEMORY_CAP).current_dir(folder).args(["-ec", text, RCLC]), b"")
}

#[test]
fn a_link_to_a_descriptor_is_written_through() {
    let folder = folder();
    let path = folder.path();
    symlink("/proc/self/fd/1", path.join("so")).unwrap();
    symlink("/proc/self/fd", path.join("fd")).unwrap();
    symlink("so", path.join("again")).unwrap();
    for link in ["so", "again", "fd/1"] {
        let both = format!("{{ echo a; $0 -e x --emit rc -o {link}; $0 -e y --emit rc -o {link}; echo b; }}");
        assert_eq!(script(path, &format!("{both} > f; {both} >> f; cat f; {both}")).ok(), "a\nx\ny\nb\n".repeat(3));
    }
    // The shell's own descriptor, which rclc can only open anew.
    assert_eq!(script(path, "exec 7>> f7; echo a >&7; $0 -e x --emit rc -o /proc/$$/fd/7; cat f7").ok(), "a\nx\n");
    assert!(path.join("so").is_symlink() && path.join("again").is_symlink());
    assert!(script(path, "$0 -e x --emit rc -o fd/9").fails(1).contains("Bad file descriptor"));
    assert!(script(path, "$0 two.lam --emit rc -o so >> lib.lam").fails(1).contains("replace a source"));
    assert!(script(path, "$0 -e 2 -o so > /dev/full").fails(1).contains("No space left"));
}

#[test]
fn a_pipe_is_written_to() {
    let folder = folder();
    assert_eq!(script(folder.path(), "mkfifo p; cat p & $0 -e x --emit rc -o p; wait; test -p p").ok(), "x\n");
}

#[test]
fn links_are_followed_and_kept() {
    let folder = folder();
    let path = folder.path();
    fs::create_dir(path.join("sub")).unwrap();
    for (link, target) in [("first", "sub/second"), ("sub/second", "new"), ("loop", "loop"), ("lost", "missing/out")] {
        symlink(target, path.join(link)).unwrap();
    }
    // The link dangles the first time.
    for term in ["x", "y"] {
        rclc_in(path, &["-e", term, "--emit", "rc", "-o", "first"]).ok();
        assert_eq!(fs::read_to_string(path.join("sub/new")).unwrap(), format!("{term}\n"));
    }
    assert!(rclc_in(path, &["two.lam", "-o", "loop"]).fails(1).contains("symbolic links"));
    assert!(rclc_in(path, &["two.lam", "-o", "lost"]).fails(1).contains("there is no folder missing"));
    assert!(["first", "sub/second", "loop", "lost"].iter().all(|link| path.join(link).is_symlink()));
}

#[test]
fn a_replaced_file_keeps_its_permissions() {
    let folder = folder();
    for (before, stage, after) in [
        ("true", "--emit rc", "640"),
        ("true", "", "750"),
        ("touch out; chmod 600 out", "--emit rc", "600"),
        ("touch out; chmod 666 out", "--emit obj", "666"),
        ("touch out; chmod 600 out", "", "700"),
        ("touch out; chmod 4755 out", "", "755"),
    ] {
        let text = format!("rm -f out; umask 027; {before}; $0 two.lam {stage} -o out; stat -c %a out");
        assert_eq!(script(folder.path(), &text).ok().trim(), after, "{text}");
    }
}

#[test]
fn a_system_without_gold_links_all_the_same() {
    let folder = folder();
    let cc = r#"#!/bin/sh\ncase "$*" in *gold*) exit 1;; esac; PATH=${PATH#*:}; exec cc "$@""#;
    let text =
        format!("printf '{cc}' >cc; chmod +x cc; unset CC; PATH=$PWD:$PATH $0 two.lam -o out && ./out --print nat");
    assert_eq!(script(folder.path(), &text).ok(), "2\n");
}

#[test]
fn a_signal_while_linking_leaves_nothing() {
    for (name, number) in [("INT", libc::SIGINT), ("TERM", libc::SIGTERM), ("HUP", libc::SIGHUP)] {
        let (folder, scratch) = (folder(), TempDir::new().unwrap());
        let path = folder.path();
        fs::write(path.join("out"), "old").unwrap();
        fs::write(path.join("cc"), format!("kill -{name} $PPID; exec cc \"$@\"")).unwrap();
        let mut command = capped(RCLC, MEMORY_CAP);
        command.current_dir(path).args(["two.lam", "-o", "out"]).env("CC", "sh cc").env("TMPDIR", scratch.path());
        // SAFETY: `signal` is async-signal-safe. Tests that run in the background inherit ignored signals.
        unsafe {
            command.pre_exec(move || {
                libc::signal(number, libc::SIG_DFL);
                Ok(())
            })
        };
        assert_eq!(command.status().unwrap().signal(), Some(number));
        assert_eq!(fs::read_to_string(path.join("out")).unwrap(), "old");
        assert_eq!([names(path), names(scratch.path())].concat(), ["cc", "lib.lam", "out", "two.lam"]);
    }
}

#[test]
fn a_binary_does_not_go_to_a_terminal() {
    let folder = folder();
    symlink("/proc/self/fd/1", folder.path().join("so")).unwrap();
    for (args, code) in [("--emit obj -o -", 2), ("--emit obj -o so", 2), ("-o so", 2), ("--emit rc -o so", 0)] {
        let (_screen, device) = pseudo_terminal();
        let mut command = capped(RCLC, MEMORY_CAP);
        let ran = command.current_dir(&folder).arg("two.lam").args(args.split(' ')).stdout(device).output().unwrap();
        assert_eq!(ran.status.code(), Some(code), "{args}");
        assert_eq!(String::from_utf8(ran.stderr).unwrap().contains("terminal"), code == 2);
    }
    assert!(rclc_in(folder.path(), &["two.lam", "--emit", "obj", "-o", "-"]).ok().starts_with("\x7fELF"));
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
