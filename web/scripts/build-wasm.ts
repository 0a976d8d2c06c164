// Compiles the crate in wasm/, and writes the module and its bindings to generated/.

import { spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

const TARGET = "wasm32-unknown-unknown";
const MODULE = "generated/rclc_web_bg.wasm";

function fail(message: string): never {
  console.error(`error: ${message}`);
  process.exit(1);
}

/** What a program prints, if it is installed and succeeds. */
function output(program: string, ...parameters: string[]): string | undefined {
  const { status, stdout } = spawnSync(program, parameters, { encoding: "utf8", maxBuffer: 1 << 26 });
  return status === 0 ? stdout.trim() : undefined;
}

function run(program: string, ...parameters: string[]): void {
  if (spawnSync(program, parameters, { stdio: "inherit" }).status !== 0) {
    fail(`\`${[program, ...parameters].join(" ")}\` failed`);
  }
}

const libraries = output("rustc", "--print", "target-libdir", "--target", TARGET);
if (libraries === undefined || output("cargo", "--version") === undefined) {
  fail("the playground is compiled from Rust, and rustc or cargo is not on the PATH; install them with rustup");
}
if (!existsSync(libraries)) {
  fail(`Rust's target ${TARGET} is missing; add it with\n\n    rustup target add ${TARGET}\n`);
}

const folder = ["--target-dir", "target"];
const build = ["build", ...folder, "--package", "rclc-web", "--release", "--target", TARGET];
run("cargo", ...build);
run("cargo", "run", ...folder, "--package", "rclc-bindgen", `target/${TARGET}/release/rclc_web.wasm`, "generated");

// The folders of the crates in the module, for their licences. This second build only lists what the first made.
const made = output("cargo", ...build, "--message-format", "json") ?? fail("cargo does not list what it built");
const crates = made
  .split("\n")
  .map((line) => JSON.parse(line) as { manifest_path?: string; filenames?: string[] })
  .flatMap(({ manifest_path: path, filenames }) => (path && filenames?.[0]?.includes(TARGET) ? [dirname(path)] : []));
writeFileSync("generated/crates.json", JSON.stringify(crates));

// Older versions misread what today's Rust writes.
const optimiser = Number(/\d+/.exec(output("wasm-opt", "--version") ?? "")?.[0]);
if (optimiser >= 120) {
  run("wasm-opt", "-O1", "--strip-producers", MODULE, "-o", MODULE);
} else {
  console.warn("note: binaryen's wasm-opt, version 120 or later, is not on the PATH, so the module is a little larger");
}
