//! How every command gets its source, and what it says about a bad one.

mod common;

use std::fs;
use std::io::{Read, Write};
use std::process::Stdio;

use common::{MEMORY_CAP, RCLC, capped, finish, rclc, rclc_on, root};

/// The commands that read a program.
const COMMANDS: [&[&str]; 5] = [&["--emit", "rc"], &["run"], &["reduce"], &["compare"], &["type"]];

/// Runs `rclc` in a directory that holds `files`.
fn among(files: &[(&str, &[u8])], args: &[&str], input: &str) -> common::Ran {
    let directory = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = directory.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    finish(capped(RCLC, MEMORY_CAP).current_dir(&directory).args(args), input.as_bytes())
}

#[test]
fn files_as_typed_give_five() {
    let samples: Vec<_> = root().join("tests/corpus/as-typed").read_dir().unwrap().map(|e| e.unwrap().path()).collect();
    assert_eq!(samples.len(), 11);
    for sample in samples {
        let ran = rclc(&["run", sample.to_str().unwrap(), "--print", "nat"]);
        assert_eq!((ran.code, &*ran.stdout, &*ran.stderr), (0, "5\n", ""), "{sample:?}");
    }
}

/// Each line has flags, a source, and either a term with the same normal form or what a message must say.
#[test]
fn terms_as_people_paste_them() {
    for line in include_str!("corpus/notations.tsv").lines().skip(1) {
        let [flags, source, result] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let run = ["run", "-", "--print", "debruijn"];
        let args: Vec<_> = run.into_iter().chain(flags.split_whitespace()).collect();
        match result.strip_prefix("says: ") {
            Some(words) => {
                let ran = rclc_on(&["-", "--emit", "lambda"], source.replace('⏎', "\n"));
                assert!(ran.stderr.contains(words), "{line}: {ran:?}");
            }
            None => {
                let ran = rclc_on(&args, source.replace('⏎', "\n"));
                assert_eq!((&*ran.stderr, ran.stdout), ("", rclc_on(&run, result).ok()), "{line}");
            }
        }
    }
}

#[test]
fn a_format_is_named_by_the_extension_or_the_flag() {
    let twice: &[u8] = b"(define (twice f x) (f (f x))) twice";
    for name in ["a.scm", "a.rkt", "a.LISP"] {
        assert_eq!(among(&[(name, twice)], &["run", name, "--print", "nat"], "").ok(), "2\n");
    }
    assert_eq!(among(&[("a.lam", twice)], &["run", "a.lam", "--from", "lisp", "--print", "nat"], "").ok(), "2\n");
    assert!(among(&[("a.lam", twice)], &["run", "a.lam"], "").stderr.contains("--from lisp"));
    let ir = rclc(&["-e", "2 3", "--emit", "ir"]).ok();
    assert_eq!(rclc_on(&["run", "-", "--from", "ir", "--print", "nat"], &ir).ok(), "9\n");
    assert!(rclc_on(&["run", "-"], &ir).fails(1).contains("--from ir"));
    for command in COMMANDS {
        rclc(&[command, &["--from", "debruijn1", "-e", "λ 1"]].concat()).ok();
        assert!(rclc(&[command, &["-e", "λ λ 1"]].concat()).fails(1).contains("--from debruijn1"));
    }
}

#[test]
fn an_error_has_its_file_line_and_column() {
    for command in COMMANDS {
        let ran = among(&[("bad.lam", "a = x\nλy. (y\n".as_bytes())], &[command, &["bad.lam"]].concat(), "");
        assert_eq!(ran.stdout, "");
        let stderr = ran.fails(1);
        assert!(stderr.contains("bad.lam:2:5") && stderr.contains("hint: ") && !stderr.contains('\x1b'), "{stderr}");
    }
}

#[test]
fn a_missing_or_double_source() {
    for command in COMMANDS {
        assert!(rclc(command).fails(2).contains("-e TEXT"));
        assert!(rclc(&[command, &["missing.lam"]].concat()).fails(1).contains("cannot read missing.lam"));
        assert!(rclc(&[command, &["docs"]].concat()).fails(1).contains("cannot read docs"));
    }
    assert!(rclc(&["reduce", "a.lam", "-e", "x"]).fails(2).contains("two sources"));
    assert!(rclc(&["run", r"\x. x"]).fails(1).contains("after -e"));
    assert!(rclc(&["runn", "a.lam"]).fails(2).contains("first word: run, reduce"));
    assert!(rclc(&["--ascii", "run", "-e", "x"]).fails(2).contains("first word"));
    assert!(rclc(&[]).fails(2).contains("Usage:"));
}

#[test]
fn a_huge_line_is_cut_to_fit() {
    let stderr = rclc_on(&["reduce", "-"], format!("a\n{0}\x1b {0}", "é ".repeat(100_000))).fails(1);
    assert!(stderr.contains("<stdin>:2:200001") && stderr.contains("é ? é") && !stderr.contains('\x1b'), "{stderr}");
    assert!(stderr.lines().all(|line| line.chars().count() < 120), "{stderr}");
}

#[test]
fn a_warning_leaves_the_result_alone() {
    let ran = rclc(&["reduce", "-e", "twice = 2; twica"]);
    assert!(ran.stderr.starts_with("warning: `twica`"), "{ran:?}");
    assert_eq!(ran.ok(), "twica\n");
}

#[test]
fn imports_are_relative_to_the_importing_file() {
    let files: [(&str, &[u8]); 4] = [
        ("app/main.lam", b"import \"../lib/a.lam\"; import \"../lib/../lib/b.lam\"; a b"),
        ("lib/a.lam", b"import \"b.lam\"; a = f b"),
        ("lib/b.lam", b"b = c"),
        ("loop.lam", b"import \"./loop.lam\"; x"),
    ];
    assert_eq!(among(&files, &["run", "app/main.lam"], "").ok(), "f c c\n");
    assert_eq!(among(&files, &["run", "-"], "import \"lib/a.lam\"; a").ok(), "f c\n");
    assert!(among(&files, &["run", "loop.lam"], "").fails(1).contains("cycle: loop.lam imports loop.lam"));
    assert!(among(&files, &["run", "-e", "import \"b.lam\"; b"], "").fails(1).contains("cannot read b.lam"));
}

#[test]
fn extensions_in_any_case() {
    let (ascii, packed): (&[u8], &[u8]) = (b"0000011100111010\n", b"\x07\x3a");
    for (name, bytes) in [
        ("a.LAM", &b"2"[..]),
        ("a.blc", ascii),
        ("a.BLC", ascii),
        ("a.Blc", packed),
        ("a.blc8", packed),
        ("a.BLC8", packed),
    ] {
        for command in ["run", "reduce"] {
            assert_eq!(among(&[(name, bytes)], &[command, name, "--print", "nat"], "").ok(), "2\n", "{name}");
        }
    }
}

#[test]
fn what_follows_a_blc_term_starts_its_input() {
    let cat = |name, bytes: &[u8], io, input| among(&[(name, bytes)], &["run", name, "--io", io], input).ok();
    assert_eq!(cat("cat.blc8", b"\x2fhello, ", "bytes", "world"), "hello, world");
    assert_eq!(cat("cat.blc", b"0010\n", "bytes", "world"), "world");
    assert_eq!(cat("cat.blc", b"0010110", "bits", "01"), "11001");
    assert!(among(&[("cut.blc", b"00011")], &["run", "cut.blc"], "").fails(1).contains("bit offset 5"));
}

#[test]
fn bits_that_are_left_over_get_a_warning() {
    let warning = |args: &[&str]| among(&[("a.blc", b"0010110\n")], &[args, &["a.blc"]].concat(), "").stderr;
    for command in COMMANDS {
        assert!(
            warning(command).contains("3 bit(s) are left over") && warning(command).contains("--io"),
            "{command:?}"
        );
    }
    assert_eq!(warning(&["run", "--io", "bits"]) + &warning(&["--emit", "ir"]), "");
}

#[test]
fn a_program_may_come_first_on_standard_input() {
    let run = |format, io, input: &str| rclc_on(&["run", "-", "--from", format, "--io", io], input).ok();
    assert_eq!(run("blc8", "bytes", " \nhi"), "\nhi");
    assert_eq!(run("blc8", "bytes", &format!(" {}", "ab".repeat(100_000))), "ab".repeat(100_000));
    for (input, output) in [("0010110", "110"), ("0010\n110", "110"), ("00\n10\r\n\n", "0"), ("0010", "")] {
        assert_eq!(run("blc", "bits", input), output, "{input:?}");
    }
    assert!(rclc_on(&["run", "-", "--from", "blc", "--io", "bits"], "001").fails(1).contains("truncated"));
}

#[test]
fn a_program_on_standard_input_answers_before_that_ends() {
    let mut command = capped(RCLC, MEMORY_CAP);
    command.args(["run", "-", "--from", "blc8", "--io", "bytes", "--timeout", "60"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    for (written, echoed) in [(&b" a"[..], b"a"), (b"b", b"b")] {
        let mut byte = [0];
        input.write_all(written).and_then(|()| output.read_exact(&mut byte)).unwrap();
        assert_eq!(&byte, echoed);
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn blc_is_written_as_the_file_is_read() {
    let directory = tempfile::tempdir().unwrap();
    let emit = |stage, name: &str, source| {
        rclc(&["-e", source, "--emit", stage, "-o", directory.path().join(name).to_str().unwrap()])
    };
    for (stage, name, bytes) in [
        ("blc", "a.blc", &b"0000011100111010"[..]),
        ("blc", "a.txt", b"0000011100111010\n"),
        ("blc", "b.Blc", b"\x07\x3a"),
        ("blc8", "b.Blc", b"\x07\x3a"),
        ("blc8", "c", b"\x07\x3a"),
    ] {
        emit(stage, name, "2").ok();
        assert_eq!(fs::read(directory.path().join(name)).unwrap(), bytes, "{name}");
    }
    assert_eq!(rclc(&["-e", r"\x. x", "--emit", "blc8"]).ok(), " ");
    assert!(emit("blc8", "d.blc", "2").fails(2).contains(".blc8"));
    assert!(emit("blc8", "d.blc8", "2; 3").fails(1).contains("one term"));
    assert_eq!(rclc(&["-e", r"i x = x; i i; i i == i", "--emit", "blc", "--minimise"]).ok(), "0010\n0010 == 0010\n");
    assert!(rclc(&["-e", "2", "--emit", "ir", "--minimise"]).fails(2).contains("--emit blc"));
}

#[test]
fn version_and_completions() {
    assert_eq!(rclc(&["--version"]).ok(), format!("rclc {}\n", env!("CARGO_PKG_VERSION")));
    for shell in ["bash", "zsh", "fish"] {
        assert!(rclc(&["completions", shell]).ok().contains("trace-subst"));
    }
}
