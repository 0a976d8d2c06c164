//! `.ir` files through the command line. The passes and the verifier have their own tests, in `ir/tests`.

use std::fs;

use rclc_backend::{Capture, Code, Jit, Options, Target};
use rclc_calculus::testing::Rng;

use crate::{Built, rclc, text};

#[test]
fn what_is_emitted_compiles() {
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("factorial.ir");
    for level in ["-O0", "-O2"] {
        rclc(&["examples/factorial.lam", "--emit", "ir", level, "-o", text(&path)]).ok();
        assert_eq!(rclc(&["run", text(&path), "5", "--print", "nat"]).ok(), "120\n");
        assert_eq!(Built::new(&[text(&path)]).run(&["4", "--print", "nat"]).ok(), "24\n");
    }
    rclc(&[text(&path), "--emit", "rc"]).fails(2);
    fs::write(&path, "query main\nfn main() {\n  return x\n}\n").unwrap();
    assert!(rclc(&["run", text(&path)]).fails(1).contains("factorial.ir:3:3"));
}

/// Files that were written by the first release must go on working.
#[test]
fn a_stored_module_runs() {
    let ran = rclc(&["run", "tests/corpus/every-instruction.ir", "--stats"]);
    assert!(ran.stderr.ends_with("leaked: 0\n"));
    assert_eq!(ran.ok(), "y (λn c. n) (y (y z))\ntrue\n");
}

/// Swaps two words or two lines of a module.
fn spoil(rng: &mut Rng, text: &str) -> String {
    let mut parts: Vec<_> = match rng.u8(..4) {
        0 => text.split_inclusive('\n').collect(),
        _ => text
            .split_inclusive([' ', '\n', '(', ')', ','])
            .flat_map(|part| <[_; 2]>::from(part.split_at(part.len() - 1)))
            .collect(),
    };
    let first = rng.usize(..parts.len());
    let second = (first + rng.usize(1..12)).min(parts.len() - 1);
    parts.swap(first, second);
    parts.concat()
}

/// A module that is spoiled and still verifies may compute anything, but it keeps its counts right.
#[test]
fn whatever_verifies_is_memory_safe() {
    let mut rng = Rng::with_seed(7);
    let sorting =
        fs::read_to_string("benches/programs/merge-sort.lam").unwrap().replace("(16 2)", "5").replace("10 (", "2 (");
    let sorting = rclc_ir::compile(&rclc_frontend::parse(&sorting).unwrap(), Default::default()).to_string();
    for (original, wanted) in [(sorting, 6), (fs::read_to_string("tests/corpus/every-instruction.ir").unwrap(), 20)] {
        let canonical = rclc_ir::parse(&original).unwrap().to_string();
        let spoiled =
            std::iter::repeat_with(|| spoil(&mut rng, &canonical)).filter_map(|text| rclc_ir::parse(&text).ok());
        for module in spoiled.filter(|module| module.to_string() != canonical).take(wanted) {
            let (text, options) =
                (module.to_string(), Options { counting: true, optimise: false, ..Options::new(Target::Jit) });
            let mut jit = Jit::new(Code::new(module, &options).unwrap()).unwrap();
            let (max_memory, timeout) = (Some(1 << 24), Some(std::time::Duration::from_millis(200)));
            let options =
                rclc_runtime::Options { format: rclc_runtime::Format::Size, max_memory, timeout, ..Default::default() };
            match jit.run(&options, &mut Capture::default()) {
                Ok(stats) => assert_eq!(stats.unwrap().leaked, 0, "{text}"),
                Err(stop) => assert_eq!(stop.exit_code(), 3, "{text}"),
            }
        }
    }
}

#[test]
fn every_pass_is_in_the_help_and_can_be_left_out_and_dumped() {
    let help = rclc(&["--help"]).ok();
    for pass in rclc_ir::Optimisation::all() {
        assert!(help.contains(pass.summary()), "{help}");
        let run = |flags: &[&str]| {
            rclc(&[&["run", "-e", "2 2", "--print", "nat", "--dump-after", pass.name()], flags].concat())
        };
        let (with, without) = (run(&[]), run(&["--without", pass.name()]));
        let start = format!("-- after {}\narithmetic\nquery main\n", pass.name());
        assert!(with.stderr.starts_with(&start), "{}", with.stderr);
        assert_eq!((&with.stdout[..], &without.stdout[..], &without.stderr[..]), ("4\n", "4\n", ""));
    }
}
