//! What only the portable engine does. The tests of the `rclc` package hold its answers against native code's.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use rclc_ir::{Exit, Instr, Module};
use rclc_portable::{Mode, Program};
use rclc_runtime::{Host, HostError, Io, Printer, RunError, RunOptions, Stats};

const OMEGA: &str = r"(\x. x x) (\x. x x)";

struct Text(Vec<u8>);

impl Host for Text {
    fn read(&mut self, _: &mut [u8]) -> Result<usize, HostError> {
        Ok(0)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<usize, HostError> {
        self.0.extend(bytes);
        Ok(bytes.len())
    }
}

fn compile(source: &str) -> Module {
    rclc_ir::compile(&rclc_frontend::parse(source).unwrap(), Default::default())
}

/// Runs `module` on a clock that goes on by a millisecond each time that it is asked.
fn run(module: Module, mode: Mode, options: &RunOptions) -> (Result<Option<Stats>, RunError>, String) {
    let (mut text, mut now) = (Text(Vec::new()), Duration::ZERO);
    let outcome = Program::new(module, mode).unwrap().answer(options, &mut text, &mut || {
        now += Duration::from_millis(1);
        now
    });
    (outcome, String::from_utf8(text.0).unwrap())
}

#[test]
fn the_clock_is_the_callers() {
    let mut options = RunOptions::default();
    (options.timeout, options.printer) = (Some(Duration::from_millis(30)), Printer::Size);
    // The second loops in direct calls, and the third in read-back alone, over a term that is shared.
    let doubling = r"twice x = f x x; d = 60 twice a; d == a; d";
    for source in [OMEGA, "loop x = loop x; loop a", doubling] {
        assert_eq!(run(compile(source), Mode::Plain, &options).0, Err(RunError::Time(Duration::from_millis(30))));
    }
}

#[test]
fn the_callback_can_interrupt() {
    let (flag, mut options) = (AtomicBool::new(false), RunOptions::default());
    options.interrupt = Some(&flag);
    let outcome =
        Program::new(compile(OMEGA), Mode::Plain).unwrap().answer(&options, &mut Text(Vec::new()), &mut || {
            flag.store(true, Ordering::Relaxed);
            Duration::ZERO
        });
    assert_eq!(outcome, Err(RunError::Interrupted));
}

#[test]
fn a_stream_keeps_what_came_before_a_limit() {
    let mut options = RunOptions::default();
    (options.timeout, options.io) = (Some(Duration::from_millis(5)), Some(Io::Bits));
    let (outcome, text) = run(compile(&format!(r"\input k. k (\a b. b) ({OMEGA})")), Mode::Plain, &options);
    assert_eq!((outcome, &*text), (Err(RunError::Time(Duration::from_millis(5))), "1"));
}

#[test]
fn nothing_in_a_run_recurses() {
    // Deep in evaluation, to the left in read-back, and in what is freed at once.
    let source = r"300000 (\t. t a) f; 300000 (\t. t a) f == g; 300000 (\t. t a) (300000 (\r x. r) b)";
    let (module, mut options) = (compile(source), RunOptions::default());
    options.printer = Printer::DeBruijn;
    let program = Program::new(module, Mode::Counting).unwrap();
    for eta in [false, true] {
        options.eta = eta;
        let mut text = Text(Vec::new());
        let stats = std::thread::scope(|scope| {
            let run = || program.answer(&options, &mut text, &mut || Duration::ZERO);
            std::thread::Builder::new().stack_size(512 << 10).spawn_scoped(scope, run).unwrap().join().unwrap()
        });
        assert_eq!(stats.unwrap().unwrap().leaked, 0);
        assert!(text.0 == format!("f{}\nfalse\nb\n", " a".repeat(300_000)).as_bytes());
    }
}

/// A module that builds a pair, has it twice, and drops or opens it, after `spoil` has changed `main`.
fn spoiled(spoil: impl FnOnce(&mut Vec<Instr>, &mut Vec<Instr>)) -> Module {
    let text = r#"
        query main
        fn pair(a, b, k) { tail apply k(a, b) }
        fn main() {
          p = closure pair("x", "y")
          q, r = copy p
          drop q
          case r as s
          when 0 of 1 with 2 {
            a = field 0 of s
            drop s
            return a
          }
          else { return s }
        }"#;
    let mut module = rclc_ir::parse(text).unwrap();
    let body = &mut module.functions[module.queries[0].left].body;
    let Exit::Case { arms, .. } = &mut body.exit else { unreachable!() };
    spoil(&mut body.instrs, &mut arms[0].1.instrs);
    module
}

#[test]
fn a_leak_and_a_use_after_a_drop_are_caught() {
    let check = |module| run(module, Mode::Checking, &RunOptions::default()).0.map(|stats| stats.unwrap().leaked);
    assert_eq!(check(spoiled(|_, _| ())), Ok(0));
    assert_eq!(check(spoiled(|start, _| _ = start.pop())), Ok(1));
    // A case, a field and a drop of what has been freed.
    assert_eq!(check(spoiled(|start, _| start.push(start[2].clone()))), Err(RunError::UseAfterDrop));
    assert_eq!(check(spoiled(|_, arm| arm.swap(0, 1))), Err(RunError::UseAfterDrop));
    assert_eq!(check(spoiled(|_, arm| arm.push(arm[1].clone()))), Err(RunError::UseAfterDrop));
    assert!(Program::new(spoiled(|_, arm| arm.swap(0, 1)), Mode::Counting).is_err());
}
