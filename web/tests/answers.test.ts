// The page's answers are the command line's.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";

import { choose, newPage, open, press, rclc, rclcJson, text, texts, trace } from "./common";

interface Entry {
  kind: string;
  result: string;
  verdict: string;
  message: string;
  line: number;
  column: number;
  end_line: number;
  end_column: number;
  lines: { sign?: string; verdict: string }[];
}

function sources(folder: string): [string, string][] {
  const names = readdirSync(folder).filter((name) => name.endsWith(".lam"));
  assert.ok(names.length > 0);
  return names.map((name) => [`${folder}/${name}`, readFileSync(`${folder}/${name}`, "utf8")]);
}

function queries(command: string[], source: string): Entry[] {
  return rclcJson<Entry>([...command, "-"], source).filter(({ kind }) => kind === "query");
}

/** A term as the page cuts it. */
function cut(term: string): string {
  const shown = new TextDecoder().decode(Buffer.from(term).subarray(0, 20_000), { stream: true });
  const rest = (term.length - shown.length).toLocaleString("en");
  return shown === term ? term : `${shown} … and ${rest} more characters`;
}

const EXAMPLES = sources("examples");
const LAWS = readFileSync("../examples/laws.lam", "utf8");

test("each example has the normal forms of `rclc run`, and no warning", async (t) => {
  const page = await newPage(t);
  for (const [name, source] of [...EXAMPLES, ...sources("../examples/paper"), ["laws", LAWS]] as const) {
    await open(page, source, "view=rc&");
    const expected = queries(["run"], source).map(({ result }) => cut(result));
    assert.deepEqual(await texts(page, "#results .normal-form"), expected, name);
    if (name.startsWith("examples")) assert.deepEqual(await texts(page, "#results .message"), [], name);
  }
});

test("numerals, booleans, lists, strings and definitions are recognised", async (t) => {
  const page = await newPage(t);
  const cases = {
    "mul 6 7": "42",
    "not false": "true",
    "S K K": "I",
    "map (mul 2) [1, 2, 3]": "[2, 4, 6]",
    'map to-upper "lambda"': '"LAMBDA"',
    "pair 1 true": "(1, true)",
    // These are nested deeper than a browser can recurse, and the last two are too long to keep as a term.
    "fact 8": "40320",
    'concat (take 1500 (repeat "ab"))': `"${"ab".repeat(1500)}"`,
    "pow 10 7": "10000000",
    "fact 25": "15511210043330985984000000",
  };
  await open(page, ["import text", "large = 11 2", ...Object.keys(cases)].join("\n"));
  assert.deepEqual(await texts(page, "#results .name"), Object.values(cases));
});

test("the first query of each example has the command line's λ®-term, type and diagram", async (t) => {
  const page = await newPage(t);
  for (const [name, whole] of EXAMPLES.filter(([name]) => !name.includes("primes"))) {
    const source = whole
      .split("\n")
      .slice(0, queries(["run"], whole)[0]?.end_line)
      .join("\n");
    await open(page, source, "view=rc&");
    assert.equal(await text(page, ".term.rc"), rclc(["-", "--emit", "rc"], source), name);

    await press(page, "Type", "tab");
    const [typed] = queries(["type"], source);
    if (typed?.verdict === "typeable") {
      const type = (await text(page, ".term.type")).replace(/ +--.*/, "");
      assert.ok(type.includes("…") || typed.result === type || typed.result.endsWith(` : ${type}`), `${name}: ${type}`);
    } else {
      assert.equal(await text(page, ".term.reason"), typed?.result, name);
    }

    await press(page, "Diagram", "tab");
    const path = / d="([^"]*)"/.exec(rclc(["-", "--emit", "svg"], source))?.[1];
    assert.equal(await page.locator("#view-diagram path").getAttribute("d"), path?.replaceAll("\n", " "), name);
  }
});

test("the IR is that of `--emit ir`, with and without the optimiser", async (t) => {
  const [page, source] = [await newPage(t), readFileSync("examples/primes.lam", "utf8")];
  const expected = (...flags: string[]): string => rclc(["-", "--emit", "ir", ...flags], source).replace(/^--.*\n/, "");
  await open(page, source, "view=ir&");
  assert.equal(await text(page, ".listing"), expected("-O0"));
  assert.deepEqual([...new Set(await texts(page, ".listing :is(.duplication, .erasure)"))].sort(), ["copy", "drop"]);
  await press(page, "Optimised", "checkbox");
  assert.equal(await text(page, ".listing"), expected());
});

test("a derivation is that of `rclc type --derivation`, and folds", async (t) => {
  const [page, source] = [await newPage(t), "twice f x = f (f x); twice twice (λx. x) y"];
  await open(page, source, "view=type&");
  for (const rules of ["uniform", "published", "sound"]) {
    await choose(page, "Rules", rules);
    await press(page, "Unfold all");
    const lines = await page.locator(".judgement").evaluateAll((rows) =>
      rows.map((row) => {
        const depth = document.evaluate("count(ancestor::details)", row).numberValue - Number(row.matches("summary"));
        const [rule, code] = [row.querySelector(".rule"), row.querySelector("code")];
        return `${"  ".repeat(depth)}${rule ? `(${rule.textContent}) ` : ""}${code?.textContent ?? ""}`;
      }),
    );
    assert.equal(lines.join("\n"), rclc(["type", "-", "--derivation", "--rules", rules], source));
  }
  await press(page, "Fold all");
  assert.equal(await page.locator(".judgement:visible").count(), 1);
  await page.locator("summary.judgement").press("Enter");
  await page.locator(".judgement:visible").nth(1).waitFor();
});

test("the stepper runs as `rclc reduce --trace` does, by each strategy, in each calculus, with and without η", async (t) => {
  const [page, source] = [await newPage(t), "K x y = x; (λf z. K (f y) (f z) z) ((λw. w) (λu v. g u v))"];
  await open(page, source);
  const traces = new Set<string>();
  for (const eta of [[], ["--eta"]]) {
    if (eta.length > 0) await press(page, "with η", "checkbox");
    for (const calculus of ["lambda", "rc"]) {
      await choose(page, "Calculus", calculus);
      for (const strategy of ["normal", "applicative", "name", "value", "head", "perpetual"]) {
        await choose(page, "Strategy", strategy);
        await press(page, "Restart");
        await press(page, "Run");
        const flags = ["--calculus", calculus, "--strategy", strategy, ...eta];
        const expected = rclc(["reduce", "-", "--trace", ...flags], source);
        assert.equal((await trace(page)).join("\n"), expected, flags.join(" "));
        traces.add(expected);
      }
    }
  }
  assert.ok(traces.size >= 16, `only ${traces.size} traces differ`);
  await choose(page, "Strategy", "random");
  await press(page, "Restart");
  await press(page, "Run");
  assert.match((await trace(page)).at(-1) ?? "", / {2}g y$/);
});

test("the graph has the terms and steps of `rclc reduce --graph`", async (t) => {
  const page = await newPage(t);
  const terms = ["(λx. x x) ((λy. y) z)", "(λx. a) ((λx. x x) (λx. x x))", "3 2"];
  for (const [source, calculus] of terms.flatMap((term) => [[term, "lambda"] as const, [term, "rc"] as const])) {
    await open(page, source, "view=graph&");
    await choose(page, "Calculus", calculus);
    const dot = rclc(["reduce", "-", "--graph", "--calculus", calculus, "--max-nodes", "25"], source);
    const labels = [...dot.matchAll(/^ *n\d+ \[label="(.*?)"/gm)].map(([, label]) => label);
    assert.deepEqual(await texts(page, ".vertex title"), labels);
    const drawn = (await texts(page, ".edge text")).map((label) => Number(label.split("×")[1] ?? 1));
    assert.equal(
      drawn.reduce((sum, times) => sum + times),
      dot.split(" -> ").length - 1,
    );
    assert.equal(await page.locator(".vertex.normal").count(), dot.split("peripheries").length - 1);
    assert.equal(await page.locator(".vertex.open").count(), dot.split("dashed").length - 1);
  }
});

test("hand-written steps get the verdicts of `rclc check`, each beside its line", async (t) => {
  const page = await newPage(t, { viewport: { width: 1280, height: 900 } });
  const more = "eval short :\n  I (I a)\n  =d> (\\x -> x) (I a)\nconf loop :\n  (\\x -> x x) (\\x -> x x)\n  =~> a\n";
  const source = readFileSync("examples/steps.lc", "utf8") + more;
  await open(page, source);
  const blocks = queries(["check"], source);
  const shown = await page.locator("#results .reduction").evaluateAll((all) => all.map((it) => it.dataset.verdict));
  assert.deepEqual(shown, ["holds", "wrong", "unfinished", "undecided"]);
  assert.deepEqual(
    shown,
    blocks.map(({ verdict }) => verdict),
  );
  const beside = await page.locator(".cm-gutter .verdict").evaluateAll((marks) =>
    marks.map((mark) => {
      const { y, height } = mark.getBoundingClientRect();
      const line = document.elementFromPoint(300, y + height / 2)?.closest(".cm-line");
      return [line?.textContent.trim().slice(0, 3), mark.getAttribute("title")];
    }),
  );
  const steps = blocks.flatMap(({ lines }) => lines).filter(({ sign }) => sign);
  assert.deepEqual(
    beside,
    steps.map(({ sign, verdict }) => [sign, verdict]),
  );
});

test("other notations are read as `--letters` and `--from` read them", async (t) => {
  const page = await newPage(t);
  const cases = {
    letters: "(λfx.f(fx))gy",
    lisp: "((lambda (x) (x x)) y)",
    debruijn: "(λ 0 0) y",
    debruijn1: "(λ 1 1) y",
    blc: "0100100010",
  };
  for (const [reading, source] of Object.entries(cases)) {
    await open(page, source, `as=${reading}&`);
    const flags = reading === "letters" ? ["--letters"] : ["--from", reading];
    assert.equal(await text(page, "#results .normal-form"), rclc(["run", "-", ...flags], source));
    assert.equal(await text(page, ".topic code"), source);
  }
  // This starts as a .lc text does.
  await open(page, "let id = λx. x in id y");
  assert.equal(await text(page, "#results .normal-form"), "y");
});
