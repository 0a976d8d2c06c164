// Bundles src/ and the module in generated/ into dist/. A file's name has a hash, so no cache mixes two builds.

import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";

import { build, type BuildOptions } from "esbuild";

const MODULE = "generated/rclc_web_bg.wasm";
const packages = new Set<string>();

/** Bundles one entry, and gives the name of its file. */
async function bundle(entry: string, options: BuildOptions = {}): Promise<string> {
  const { metafile } = await build({
    entryPoints: [entry],
    outdir: "dist",
    entryNames: "[name]-[hash]",
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    loader: { ".lam": "text", ".lc": "text" },
    ...options,
    metafile: true,
  });
  for (const input of Object.keys(metafile.inputs)) {
    const folder = /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input);
    if (folder) packages.add(folder[0]);
  }
  const [file] = Object.entries(metafile.outputs).find(([, { inputs }]) => entry in inputs) ?? [];
  if (file === undefined) throw new Error(`nothing was made of ${entry}`);
  return basename(file);
}

/** The licences in some folders of packages. Each text stands once, under the names of all that have it. */
function licences(folders: string[]): string {
  const holders = new Map<string, string[]>();
  for (const folder of folders) {
    const name = /node_modules\/(.*)/.exec(folder)?.[1] ?? basename(folder);
    for (const file of readdirSync(folder, { withFileTypes: true })) {
      if (!file.isFile() || !/^(licen[cs]e|copying)/i.test(file.name)) continue;
      const text = readFileSync(join(folder, file.name), "utf8").trim();
      holders.set(text, [...(holders.get(text) ?? []), name]);
    }
  }
  return [...holders].map(([text, names]) => `${names.join(", ")}\n\n${text}\n`).join(`\n${"-".repeat(80)}\n\n`);
}

if (!existsSync(MODULE)) {
  console.error("error: there is no module yet; `npm run build` makes it");
  process.exit(1);
}
rmSync("dist", { recursive: true, force: true });
const worker = await bundle("src/worker/worker.ts", { splitting: true });
const module = await bundle(MODULE, { loader: { ".wasm": "copy" } });
const define = { WORKER_FILE: JSON.stringify(worker), MODULE_FILE: JSON.stringify(module) };
const script = await bundle("src/main.ts", { define });
const style = await bundle("src/styles/page.css");
const page = readFileSync("src/index.html", "utf8");
writeFileSync("dist/index.html", page.replace("main.ts", script).replace("styles/page.css", style));
const own = `rclc\n\n${readFileSync("../LICENSE", "utf8")}`;
const crates = JSON.parse(readFileSync("generated/crates.json", "utf8")) as string[];
writeFileSync("dist/licences.txt", `${own}\n${licences([...[...packages].sort(), ...crates.sort()])}`);
console.log("the playground is in dist/; `npm run serve` shows it");
