//! The `main` of an executable: its command line and its exit code.

use alloc::vec::Vec;
use core::ffi::{CStr, c_char, c_int};
use core::fmt::{self, Write};

use crate::layout::Header;
use crate::os::process::{self, Stderr, exit};
use crate::{Host, RunError, RunOptions, Stdio, is_decimal, os, parse_seconds, parse_size};

const HELP: &str = "\
Applies each query of the program to the Church numerals N, and prints its normal form.

Usage: PROGRAM [N...] [options]

Options:
  --print FORMAT      term (default), debruijn, blc, nat, bool or size; or a shape of data:
                      string, [SHAPE] for a list or (SHAPE, SHAPE) for a pair, such as '[(nat, bool)]'
  --eta               print the βη-normal form, and compare up to η
  --ascii             print \\ in place of λ
  --io bytes|bits     apply the query to standard input, and write its result to standard output
  --max-memory SIZE   heap and stack together, such as 500M (default: 3/4 of what the process may use)
  --timeout SECONDS   wall time (default: none)
  -h, --help          print this
";

unsafe extern "C" {
    static mut rclc_image: Header;
}

fn usage(problem: fmt::Arguments) -> ! {
    let _ = writeln!(Stderr, "error: {problem}\n\nFor more information, try '--help'.");
    exit(2)
}

fn value<'a, T>(flag: &str, text: Option<&'a str>, parse: impl FnOnce(&'a str) -> Result<T, &'static str>) -> T {
    let Some(text) = text else { usage(format_args!("{flag} needs a value")) };
    parse(text).unwrap_or_else(|expected| usage(format_args!("invalid value '{text}' for {flag}: {expected}")))
}

/// Reads the command line.
fn parse<'a>(mut arguments: impl Iterator<Item = &'a str>, decimals: &'a mut Vec<&'a str>) -> RunOptions<'a> {
    let (mut options, mut printing) = (RunOptions::default(), false);
    while let Some(argument) = arguments.next() {
        let (flag, attached) = argument.split_once('=').map_or((argument, None), |(flag, text)| (flag, Some(text)));
        let mut text = || attached.or_else(|| arguments.next());
        match flag {
            "--print" => ((), printing) = (value(flag, text(), |text| options.print_as(text)), true),
            "--io" => options.io = Some(value(flag, text(), str::parse)),
            "--max-memory" => options.max_memory = Some(value(flag, text(), parse_size)),
            "--timeout" => options.timeout = Some(value(flag, text(), parse_seconds)),
            "--ascii" if attached.is_none() => options.ascii = true,
            "--eta" if attached.is_none() => options.eta = true,
            "--" => {}
            "-h" | "--help" => exit(Stdio.write(HELP.as_bytes()).is_err().into()),
            _ if argument.starts_with('-') => usage(format_args!("unexpected argument '{argument}'")),
            _ => {
                let expected = "expected a number; only `rclc run` takes any term";
                decimals.push(value("N", Some(argument), |text| is_decimal(text).then_some(text).ok_or(expected)));
            }
        }
    }
    if printing && options.io.is_some() {
        usage(format_args!("--print cannot be used with --io"));
    }
    RunOptions { decimals, ..options }
}

/// Holds a program that is certified for a number of arguments to that number.
fn check_arguments(options: &RunOptions, required: u64) {
    let (given, plural) = (options.decimals.len() as u64, if required == 1 { "" } else { "s" });
    let certified = format_args!("this program is certified for exactly {required} argument{plural}");
    if given != required {
        usage(format_args!("{certified}, and got {given}"));
    } else if options.io.is_some() {
        usage(format_args!("{certified}, and --io would make the input one more"));
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn main(count: c_int, arguments: *const *const c_char) -> c_int {
    process::fail_writes_without_signals();
    let (count, mut decimals) = (count as usize, Vec::new());
    let outcome = {
        // SAFETY: the C library passes `count` strings.
        let argument = |index| unsafe { CStr::from_ptr(*arguments.add(index)) }.to_str().unwrap_or("\u{fffd}");
        let options = parse((1..count).map(argument), &mut decimals);
        // SAFETY: nothing else has touched the image.
        if let Some(required) = unsafe { rclc_image.constants.required_arguments }.checked_sub(1) {
            check_arguments(&options, required);
        }
        // SAFETY: the linker supplies the image that the back end made. It is longer than its header, which the
        // optimiser must not assume to be all.
        unsafe { crate::answer(core::hint::black_box(&raw mut rclc_image), &options, &mut Stdio) }
    };
    let _ = match outcome {
        Ok(None) | Err(RunError::Closed) => Ok(()),
        Ok(Some(stats)) => writeln!(Stderr, "{stats}"),
        Err(error) => writeln!(Stderr, "error: {}", error.with_advice()),
    };
    outcome.map_or_else(|error| error.exit_code().into(), |_| 0)
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    let _ = writeln!(Stderr, "internal error in the runtime: {}", info.message());
    os::abort()
}
