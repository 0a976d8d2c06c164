//! Compiles this crate a second time, with a `main`, to the object file that every executable is linked with.

use std::env;
use std::path::Path;
use std::process::Command;

fn main() {
    let setting = |name: &str| env::var(name).unwrap_or_else(|_| panic!("cargo sets {name}"));
    let object = Path::new(&setting("OUT_DIR")).join("runtime.o");
    let status = Command::new(setting("RUSTC"))
        .args(["src/lib.rs", "--crate-name=rclc_runtime", "--edition=2024", "--crate-type=staticlib"])
        .args(["--cfg=standalone", "--target", &setting("TARGET")])
        // Link-time optimisation folds in the parts of `core` that are used, which leaves one small object.
        .args(["-Copt-level=3", "-Cpanic=abort", "-Clto=fat", "-Ccodegen-units=1", "-Crelocation-model=pic"])
        .arg(format!("--emit=link,obj={}", object.display()))
        .args(["--out-dir", &setting("OUT_DIR")])
        .status()
        .expect("rustc starts");
    assert!(status.success(), "the runtime does not compile on its own");
    println!("cargo::rerun-if-changed=src");
}
