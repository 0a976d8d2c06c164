//! Bounds the module's memory, whatever a command's own limits count.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family == "wasm") {
        // The stack comes first in memory, so running over it is a trap. The browser's own stack ends sooner.
        println!("cargo::rustc-link-arg-cdylib=-zstack-size={}", 8 << 20);
        println!("cargo::rustc-link-arg-cdylib=--max-memory={}", 1 << 30);
    }
}
