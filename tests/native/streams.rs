//! `--io`

use std::io::{Read, Write};
use std::process::{Child, Stdio};

use crate::common::{MEMORY_CAP, finish};
use crate::{Built, rclc_on};

fn start(built: &Built, args: &[&str]) -> Child {
    let mut command = built.command(MEMORY_CAP);
    command.args(args).args(["--timeout", "120"]);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn read(child: &mut Child, count: usize) -> String {
    let mut bytes = vec![0; count];
    child.stdout.as_mut().unwrap().read_exact(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn every_byte_passes_through() {
    let bytes: Vec<u8> = (0..=255).cycle().take(100_000).collect();
    for level in ["-O0", "-O2"] {
        let built = Built::new(&["-e", r"import std; map (map (\bit a b. bit a b))", level, "--stats"]);
        let mut child = start(&built, &["--io", "bytes", "--max-memory", "1M"]);
        let (mut stdin, input) = (child.stdin.take().unwrap(), &bytes);
        let output = std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input).unwrap());
            child.wait_with_output().unwrap()
        });
        assert!(output.stderr.ends_with(b"leaked: 0\n"), "{}", String::from_utf8_lossy(&output.stderr));
        assert!(output.stdout == bytes);
    }
}

#[test]
fn bits_are_the_lowest_of_each_byte() {
    assert_eq!(rclc_on(&["run", "-e", "import std; map not", "--io", "bits"], "01ab").ok(), "1001");
}

#[test]
fn a_list_is_read_by_what_it_does() {
    let source = r"\input. \k end. k (\a b. (\x. x) b) (\k. (\y. y) (k (\a b. a) (\a. (\z. z) (\b. b)))) end";
    for level in ["-O0", "-O2"] {
        assert_eq!(rclc_on(&["run", "-e", source, "--io", "bits", level], "").ok(), "10");
    }
}

#[test]
fn examples() {
    let run =
        |name: &str, input| rclc_on(&["run", &format!("examples/streams/{name}.lam"), "--io", "bytes"], input).ok();
    assert_eq!(run("upper", "`az{ λ 9Q\n"), "`AZ{ λ 9Q\n");
    assert_eq!(run("reverse-lines", "one\n\ntwo"), "eno\n\nowt");
}

#[test]
fn output_is_flushed_before_input_is_awaited() {
    let built = Built::new(&["examples/streams/reverse-lines.lam"]);
    let mut child = start(&built, &["--io", "bytes"]);
    for (line, answer) in [("abc\n", "cba\n"), ("de\n", "ed\n")] {
        child.stdin.as_mut().unwrap().write_all(line.as_bytes()).unwrap();
        assert_eq!(read(&mut child, answer.len()), answer);
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn output_shows_while_the_program_computes() {
    let built = Built::new(&["-e", r"import std; \input. cons false (cons true Omega)"]);
    let mut child = start(&built, &["--io", "bits"]);
    assert_eq!(read(&mut child, 2), "10");
    assert!(child.try_wait().unwrap().is_none());
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn an_endless_stream_runs_in_constant_memory_until_its_reader_goes() {
    let named =
        r"import std; flips b = cons b (b (flips false) (flips true)); all = flips true; main input = map not all";
    let again = r"import std; zeros = \k. k true zeros; go xs = xs (\x r. cons (head zeros) (go r)); main i = go zeros";
    for (args, first) in [
        (&["examples/streams/paperfolding.lam"][..], "110110011100100"),
        (&["-e", named], "101010101010101"),
        (&["-e", again], "000"),
    ] {
        let built = Built::new(args);
        let mut child = start(&built, &["--io", "bits", "--max-memory", "1M"]);
        assert_eq!(read(&mut child, first.len()), first);
        read(&mut child, 2_000_000);
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
    }
}

#[test]
fn the_timeout_ends_a_wait_for_input() {
    let built = Built::new(&["-e", r"\x. x"]);
    let mut command = built.command(MEMORY_CAP);
    let mut child = command
        .args(["--io", "bytes", "--timeout", "0.1"])
        .stdin(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let _open = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn what_is_no_list_is_an_error() {
    for (source, io, kept) in [
        (r"\i. 2", "bits", ""),
        (r"\i. y", "bytes", ""),
        (r"import std; \i. cons true (cons 2 nil)", "bits", "0"),
        (r"import std; \i. cons (head i) (cons (tail (head i)) nil)", "bytes", "a"),
        (r"import std; \i. cons (cons true (head i)) nil", "bytes", ""),
    ] {
        let ran = rclc_on(&["run", "-e", source, "--io", io], "a");
        assert_eq!(ran.stdout, kept);
        assert!(ran.fails(1).contains(&format!("not a list of {io}")), "{source}");
    }
}

#[test]
fn what_follows_a_binary_term_is_input() {
    let folder = tempfile::TempDir::new().unwrap();
    for (name, contents, io, output) in
        [("id.blc8", &b"\x20he"[..], "bytes", "he10"), ("id.blc", b"0010011", "bits", "01110")]
    {
        let path = folder.path().join(name);
        std::fs::write(&path, contents).unwrap();
        assert_eq!(rclc_on(&["run", crate::text(&path), "--io", io], "10").ok(), output);
        let built = Built::new(&[crate::text(&path)]);
        assert_eq!(finish(built.command(MEMORY_CAP).args(["--io", io]), b"10").ok(), output);
    }
}
