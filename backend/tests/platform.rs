//! Runs against hosts, threads, signals and limits of the process that are not what they usually are.

use std::ffi::c_int;
use std::os::unix::process::CommandExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::Command;
use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use rclc_backend::{Capture, Code, Jit, Options, Target, link};
use rclc_runtime::{Host, HostError, Io, RunError, RunOptions};

/// Prints a line, and then needs ever more stack.
const OVERFLOW: &str = r"a; (\x. x x x) (\x. x x x)";
/// Prints a line, and then loops.
const LOOP: &str = r"a; (\x. x x) (\x. x x)";
/// Streams one bit and then loops, so that it takes a tick to get the bit out.
const SLOW_STREAM: &str = r"\input k. k (\a b. a) ((\x. x x) (\x. x x))";

const MEMORY: u64 = 4 << 20;
const SOON: Duration = Duration::from_millis(100);

fn code(source: &str, target: Target) -> Code {
    let module = rclc_ir::compile(&rclc_frontend::parse(source).unwrap(), Default::default());
    Code::new(module, &Options::new(target)).unwrap()
}

fn jit(source: &str) -> Jit {
    Jit::new(code(source, Target::Jit)).unwrap()
}

fn options(timeout: Option<Duration>) -> RunOptions<'static> {
    let mut options = RunOptions::default();
    (options.max_memory, options.timeout) = (Some(MEMORY), timeout);
    options
}

/// A host without input.
struct OnWrite<F>(F);

impl<F: FnMut(&[u8]) -> Result<usize, HostError>> Host for OnWrite<F> {
    fn read(&mut self, _: &mut [u8]) -> Result<usize, HostError> {
        Ok(0)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<usize, HostError> {
        self.0(bytes)
    }
}

/// Runs `source`, and calls `work` at each write.
fn run_with(source: &str, options: &RunOptions, mut work: impl FnMut()) -> RunError {
    let mut host = OnWrite(|bytes: &[u8]| {
        work();
        Ok(bytes.len())
    });
    jit(source).answer(options, &mut host).unwrap_err()
}

/// Runs [`SLOW_STREAM`] until `work` has been called for its bit.
fn on_a_tick(mut work: impl FnMut()) {
    let (is_done, mut options) = (AtomicBool::new(false), options(None));
    (options.io, options.interrupt) = (Some(Io::Bits), Some(&is_done));
    let error = run_with(SLOW_STREAM, &options, || {
        work();
        is_done.store(true, SeqCst);
    });
    assert_eq!(error, RunError::Interrupted);
}

#[test]
fn two_threads_run_at_once_each_under_its_own_limits() {
    let both_have_started = &Barrier::new(2);
    std::thread::scope(|scope| {
        for (source, timeout, error) in
            [(OVERFLOW, None, RunError::Memory(MEMORY)), (LOOP, Some(SOON), RunError::Time(SOON))]
        {
            let mut jit = jit(source);
            scope.spawn(move || {
                let mut host = OnWrite(|bytes: &[u8]| {
                    both_have_started.wait();
                    Ok(bytes.len())
                });
                assert_eq!(jit.answer(&options(timeout), &mut host), Err(error));
            });
        }
    });
}

#[test]
fn a_host_has_the_stack_of_its_thread_and_takes_signals() {
    let check = || {
        std::hint::black_box(&mut [1_u8; 2 * MEMORY as usize]);
        // SAFETY: both calls only fill in what they are given.
        unsafe {
            let (mut stack, mut mask) = std::mem::zeroed();
            libc::sigaltstack(std::ptr::null(), &mut stack);
            libc::pthread_sigmask(libc::SIG_BLOCK, std::ptr::null(), &mut mask);
            assert_eq!((stack.ss_flags & libc::SS_ONSTACK, libc::sigismember(&mask, libc::SIGURG)), (0, 0));
        }
    };
    let thread = std::thread::Builder::new().stack_size(16 * MEMORY as usize).spawn(move || {
        assert_eq!(run_with(OVERFLOW, &options(None), check), RunError::Memory(MEMORY));
        on_a_tick(check);
    });
    thread.unwrap().join().unwrap();
}

#[test]
fn the_panic_of_a_host_unwinds_and_the_next_run_is_whole() {
    let mut jit = jit(OVERFLOW);
    let mut host = OnWrite(|_: &[u8]| panic!("the host's own"));
    assert!(catch_unwind(AssertUnwindSafe(|| jit.answer(&options(None), &mut host))).is_err());
    assert!(catch_unwind(|| on_a_tick(|| panic!("the host's own"))).is_err());
    let mut capture = Capture::default();
    assert_eq!(jit.answer(&options(None), &mut capture), Err(RunError::Memory(MEMORY)));
    assert_eq!(capture.output, b"a\n");
}

#[test]
fn a_host_may_start_another_run() {
    let nested = || {
        assert_eq!(run_with(OVERFLOW, &options(None), || ()), RunError::Memory(MEMORY));
        assert_eq!(run_with(LOOP, &options(Some(SOON)), || ()), RunError::Time(SOON));
    };
    assert_eq!(run_with(OVERFLOW, &options(None), nested), RunError::Memory(MEMORY));
    assert_eq!(run_with(LOOP, &options(Some(5 * SOON)), nested), RunError::Time(5 * SOON));
    on_a_tick(nested);
}

#[test]
fn a_host_that_miscounts_or_never_answers_ends_the_run() {
    struct Boastful;
    impl Host for Boastful {
        fn read(&mut self, buffer: &mut [u8]) -> Result<usize, HostError> {
            Ok(buffer.len() + 1)
        }
        fn write(&mut self, bytes: &[u8]) -> Result<usize, HostError> {
            Ok(bytes.len() + 1)
        }
    }
    let (mut identity, plain) = (jit(r"\x. x"), options(None));
    let mut stream = plain;
    stream.io = Some(Io::Bytes);
    assert_eq!(identity.answer(&plain, &mut Boastful), Err(RunError::Miscount));
    assert_eq!(identity.answer(&stream, &mut Boastful), Err(RunError::Miscount));
    assert_eq!(identity.answer(&plain, &mut OnWrite(|_: &[u8]| Ok(0))), Err(RunError::Miscount));
    let mut stalled = OnWrite(|_: &[u8]| Err(HostError::Interrupted));
    assert_eq!(identity.answer(&options(Some(SOON)), &mut stalled), Err(RunError::Time(SOON)));
    // This one stalls only on the output that is left when the run has stopped.
    stream.io = Some(Io::Bits);
    stream.timeout = Some(SOON);
    assert!(jit(r"\input k. k (\a b. a) y").answer(&stream, &mut stalled).is_err());
}

fn raise(signal: c_int) {
    // SAFETY: the tests give each signal that they raise a handler.
    unsafe { libc::raise(signal) };
}

/// Runs the test `name` in a process of its own, unless this is that process, and gives how it ended.
fn in_own_process(name: &str) -> Option<std::process::ExitStatus> {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", name]).env("RCLC_TEST_ALONE", "1");
    std::env::var_os("RCLC_TEST_ALONE").is_none().then(|| command.output().unwrap().status)
}

#[test]
fn signals_that_are_not_ours_are_passed_on_and_ours_are_kept() {
    static SEEN: AtomicUsize = AtomicUsize::new(0);
    extern "C" fn count(_: c_int) {
        SEEN.fetch_add(1, SeqCst);
    }
    if let Some(status) = in_own_process("signals_that_are_not_ours_are_passed_on_and_ours_are_kept") {
        return assert!(status.success(), "{status}");
    }
    // The handler of the standard library takes itself away on a fault that is not its own.
    assert_eq!(run_with(OVERFLOW, &options(None), || raise(libc::SIGSEGV)), RunError::Memory(MEMORY));
    for signal in [libc::SIGSEGV, libc::SIGURG] {
        // SAFETY: the handler only counts.
        let listen = || _ = unsafe { libc::signal(signal, count as *const () as libc::sighandler_t) };
        listen();
        assert_eq!(run_with(OVERFLOW, &options(None), || raise(signal)), RunError::Memory(MEMORY));
        assert_eq!(run_with(LOOP, &options(Some(SOON)), || raise(signal)), RunError::Time(SOON));
        raise(signal);
        // A host that sets a handler takes nothing from the run.
        assert_eq!(run_with(OVERFLOW, &options(None), listen), RunError::Memory(MEMORY));
        assert_eq!(SEEN.swap(0, SeqCst), 3);
    }
}

#[test]
fn a_fault_of_the_host_still_ends_the_process() {
    use std::os::unix::process::ExitStatusExt;
    if let Some(status) = in_own_process("a_fault_of_the_host_still_ends_the_process") {
        return assert_eq!(status.signal(), Some(libc::SIGSEGV));
    }
    // SAFETY: the page is ours, and the fault is the purpose. It leaves no core file.
    run_with(OVERFLOW, &options(None), || unsafe {
        libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        libc::mmap(std::ptr::null_mut(), 1, libc::PROT_NONE, flags, -1, 0).cast::<u8>().write_volatile(1);
    });
}

/// The exit code and the message of an executable that runs under one limit of the process.
fn limited(code: Code, resource: libc::__rlimit_resource_t, limit: u64, args: &[&str]) -> (Option<i32>, String) {
    let folder = tempfile::tempdir().unwrap();
    link(&code.object().unwrap(), &folder.path().join("program")).unwrap();
    let mut command = Command::new(folder.path().join("program"));
    // SAFETY: `setrlimit` is async-signal-safe, and the closure touches nothing else.
    unsafe {
        command.pre_exec(move || {
            for (resource, limit) in [(resource, limit), (libc::RLIMIT_CPU, 20)] {
                libc::setrlimit(resource, &libc::rlimit { rlim_cur: limit, rlim_max: limit });
            }
            Ok(())
        })
    };
    let output = command.args(args).output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn the_time_limit_holds_without_a_timer() {
    let ended =
        limited(code(LOOP, Target::host()), libc::RLIMIT_SIGPENDING, 0, &["--timeout", "0.1", "--max-memory", "4M"]);
    assert_eq!(ended, (Some(3), "error: out of time: the limit is 100ms; --timeout raises it\n".into()));
}

#[test]
fn a_limit_that_the_system_undercuts_is_not_the_one_to_raise() {
    let (code, message) = limited(code(OVERFLOW, Target::host()), libc::RLIMIT_AS, 40 << 20, &["--max-memory", "1G"]);
    assert!(code == Some(3) && message.contains("ulimit -v") && !message.contains("--max-memory"), "{message}");
}

#[test]
fn an_executable_can_require_a_number_of_arguments() {
    let run = |count, args: &[&str]| {
        let mut code = code("f", Target::host());
        code.require_arguments(count);
        limited(code, libc::RLIMIT_AS, 40 << 20, args)
    };
    assert_eq!(run(2, &["1", "2"]), (Some(0), String::new()));
    for (count, args, problem) in [(2, &["1"][..], "2 arguments, and got 1"), (0, &["--io", "bits"], "and --io")] {
        let (code, message) = run(count, args);
        assert!(code == Some(2) && message.contains(problem), "{message}");
    }
}
