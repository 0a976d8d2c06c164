//! Runs that reach a limit, and large ones that must not.

use std::fmt::Write;

use crate::common::finish;
use crate::{Built, both, rclc, rclc_on};

#[test]
fn a_loop_runs_until_its_timeout() {
    for level in ["-O0", "-O2"] {
        let ran =
            Built::new(&["-e", r"a; (\x. x x) (\x. x x)", level]).run(&["--timeout", "0.2", "--max-memory", "4M"]);
        assert_eq!(ran.stdout, "a\n");
        assert!(ran.fails(3).contains("--timeout"));
    }
    assert!(rclc(&["run", "-e", "x = x; x", "--timeout", "0.1"]).fails(3).contains("--timeout"));
}

#[test]
fn heap_and_stack_share_one_limit() {
    let stack = r"(\x. x x x) (\x. x x x)";
    let heap = r"grow xs = grow (\k. k xs xs); grow a";
    let read_back = "left = f left a; left";
    for source in [stack, heap, read_back] {
        for limit in ["1", "3M", "100M"] {
            let message = rclc(&["run", "-e", source, "--print", "size", "--max-memory", limit]).fails(3);
            assert!(message.contains("--max-memory"), "{message}");
        }
        // With no limit given, under `ulimit -v`.
        let built = Built::new(&["-e", source]);
        for cap in [8 << 20, 40 << 20, 256 << 20] {
            assert!(finish(built.command(cap).args(["--print", "size"]), b"").fails(3).contains("--max-memory"));
        }
    }
}

#[test]
fn a_small_executable_runs_under_a_small_cap() {
    assert_eq!(finish(&mut Built::new(&["-e", "2 f x"]).command(16 << 20), b"").ok(), "f (f x)\n");
}

#[test]
fn a_long_computation_needs_little_memory() {
    for level in ["-O0", "-O2"] {
        assert_eq!(rclc(&["run", "-e", r"16 3 (\w. w) (\d. d)", "--max-memory", "2M", level]).ok(), "λd. d\n");
    }
}

#[test]
fn a_result_may_be_larger_than_memory() {
    assert_eq!(rclc(&["run", "-e", "24 2", "--print", "size", "--max-memory", "2M"]).ok(), "33554435\n");
    assert_eq!(rclc(&["run", "-e", "20 2 f x", "--max-memory", "1M"]).ok().len(), 4 << 20);
}

/// The loop starts on cells that are evaluated and shared, which it walks without counts, and goes on past them.
#[test]
fn a_scan_lets_go_of_the_head_of_a_stream() {
    let source = r"import std;
        level xs ys = xs (\h t e. ys (\i u f. level t u) false) done;
        twice xs = nth 3 xs (level xs xs) false;
        twice (1000000 (cons true) nil)";
    assert!(rclc(&["-e", source, "--emit", "ir"]).ok().contains("scanning fn level"));
    assert_eq!(both(source, &["--max-memory", "2M"]), "done\n");
}

/// The stack may grow as large as the heap, so recursion shows only as memory: two words a cell at the least.
#[test]
fn a_long_list_is_freed_without_recursion() {
    const CELLS: usize = 1_000_000;
    // The whole list is built, and then given to the continuation.
    let build = |then| format!(r"walk rest = rest walk; {CELLS} (\k list. k (\z. z list)) {then} (\z. done)");
    for level in ["-O0", "-O2"] {
        let [walked, dropped] =
            ["walk", r"(\list. done)"].map(|then| Built::new(&["-e", &build(then), level, "--stats"]));
        let within = |built: &Built, megabytes: usize| built.run(&["--max-memory", &format!("{megabytes}M")]);
        // Walking frees a cell at a time, so it needs only what the list takes.
        let list = Vec::from_iter(0..256).partition_point(|&megabytes| within(&walked, megabytes).code != 0);
        assert!(list < 256 && (level == "-O2" || list << 20 >= 16 * CELLS), "the list takes {list}M");
        let ran = within(&dropped, list + 4);
        assert!(ran.stderr.ends_with("leaked: 0\n"), "{ran:?}");
        assert_eq!(ran.ok(), "done\n");
    }
}

/// `before` for each level, then `middle`, then `after` for each level. `#` is the number of the level.
fn nest(levels: usize, before: &str, middle: &str, after: &str) -> String {
    let repeat = |part: &str| {
        (0..levels).fold(String::new(), |mut text, level| {
            write!(text, "{}", part.replace('#', &level.to_string())).unwrap();
            text
        })
    };
    repeat(before) + middle + &repeat(after)
}

#[track_caller]
fn assert_size(source: &str, size: usize) {
    for level in ["-O0", "-O2"] {
        let ran = rclc_on(&["run", "-", "--print", "size", "--stats", level], source);
        assert!(ran.stderr.ends_with("leaked: 0\n"), "{}", ran.stderr);
        assert_eq!(ran.ok().trim(), size.to_string());
    }
}

#[test]
fn deep_terms() {
    let n = 30_000;
    assert_size(&format!(r"\f x. {}", nest(n, "f (", "x", ")")), 2 * n + 3);
    assert_size(&format!(r"\f x. {}", nest(n, "", "f", " x")), 2 * n + 3);
    assert_size(&nest(n, r"\x#. ", "x0", ""), n + 1);
    assert_size(&nest(n, r"(\x. ", "x", ") a"), 1);
    assert_size(&format!(r"\x. {}", nest(n, "let y = f x; x = y in ", "x", "")), 2 * n + 2);
}

/// Closures would hold hundreds of variables, so these go through an environment.
#[test]
fn terms_with_many_variables_in_use() {
    let n = 300;
    let binders = nest(n, r"\x#. ", "", "");
    for body in [nest(n, "x# (", "z", ")"), nest(n, "", "z", " x#"), nest(n, "x# (", "z", " x#)")] {
        let source = format!("{binders}{body}");
        let known = rclc_on(&["reduce", "-", "--print", "debruijn"], &source).ok();
        for level in ["-O0", "-O2"] {
            let ran = rclc_on(&["run", "-", "--print", "debruijn", "--stats", level], &source);
            assert!(ran.stderr.ends_with("leaked: 0\n"), "{}", ran.stderr);
            assert!(ran.ok() == known);
        }
    }
}

#[test]
fn definitions_that_unfold_exponentially_stay_shared() {
    let definitions: String = (1..60).map(|level| format!("d{level} x = d{0} (d{0} x)\n", level - 1)).collect();
    for level in ["-O0", "-O2"] {
        assert_eq!(rclc_on(&["run", "-", level], format!("d0 x = a\n{definitions}d59 b")).ok(), "a\n");
    }
}
