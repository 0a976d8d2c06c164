//! Decides whether the native runtime is built. If it is, this compiles the crate a second time, with a `main`, to
//! the object file that every executable is linked with.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// The package of the second build, up to the path of its source.
const MANIFEST: &str = r#"
[workspace]

[package]
name = "rclc-standalone"
edition = "2024"

[dependencies]
libc = { version = "0.2", default-features = false }
num-bigint = { version = "0.4", default-features = false }
num-integer = { version = "0.1", default-features = false }

# Link-time optimisation folds in the parts of `core` that are used, which leaves one small object.
[profile.standalone]
inherits = "release"
opt-level = 3
debug = false
panic = "abort"
lto = "fat"
codegen-units = 1

[lib]
name = "rclc_runtime"
crate-type = ["staticlib"]
path = "#;

fn setting(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("cargo sets {name}"))
}

/// Whether the target has the contexts of glibc, the timers of Linux and a back end in Cranelift.
fn is_supported() -> bool {
    let target =
        ["ARCH", "OS", "ENV", "POINTER_WIDTH", "ENDIAN"].map(|key| setting(&format!("CARGO_CFG_TARGET_{key}")));
    matches!(target.each_ref().map(String::as_str), ["x86_64" | "aarch64", "linux", "gnu", "64", "little"])
}

fn main() {
    println!("cargo::rerun-if-changed=src");
    if env::var_os("CARGO_FEATURE_NATIVE").is_some() && is_supported() {
        println!("cargo::rustc-cfg=native");
        build_object(Path::new(&setting("OUT_DIR")));
    }
}

fn build_object(folder: &Path) {
    let source = PathBuf::from(setting("CARGO_MANIFEST_DIR")).join("src/lib.rs");
    let quoted = source.display().to_string().replace('\\', r"\\").replace('"', "\\\"");
    fs::write(folder.join("Cargo.toml"), format!("{MANIFEST}\"{quoted}\"\n")).expect("the manifest is written");
    // The first build has fetched the dependencies, at the versions in its lock file.
    if let Some(lock) = folder.ancestors().skip(1).map(|above| above.join("Cargo.lock")).find(|lock| lock.exists()) {
        fs::write(folder.join("Cargo.lock"), fs::read(lock).unwrap_or_default()).expect("the lock file is written");
    }
    let builds = |flags: &[&str]| {
        let mut cargo = Command::new(setting("CARGO"));
        cargo.current_dir(folder).args(["rustc", "--quiet", "--profile=standalone", "--target-dir=target"]);
        cargo.args(["--target", &setting("TARGET")]).args(flags);
        cargo.args(["--", "--cfg=native", "--cfg=standalone", "--cap-lints=allow", "-Crelocation-model=pic"]);
        cargo.arg(format!("--emit=obj={}", folder.join("runtime.o").display()));
        // Lints, sanitizers and the features of this processor are not for executables, and the first build holds
        // the lock of its own folders.
        cargo.env("CARGO_ENCODED_RUSTFLAGS", "").env_remove("RUSTC_WORKSPACE_WRAPPER");
        cargo.env("CARGO_BUILD_BUILD_DIR", folder.join("target"));
        cargo.status().expect("cargo starts").success()
    };
    assert!(builds(&["--offline"]) || builds(&[]), "the runtime does not compile on its own");
}
