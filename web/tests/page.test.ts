// The page as a user meets it.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import type { Page } from "playwright-core";

import { choose, newPage, open, press, settled, text, texts, trace, url } from "./common";

const VIEWS = ["Steps", "λ®", "IR", "Type", "Diagram", "Graph"];

function source(page: Page): Promise<string> {
  return text(page, ".cm-line");
}

async function retype(page: Page, keys: string): Promise<void> {
  await page.getByRole("textbox", { name: "Source" }).click();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.type(keys);
  await settled(page);
}

test("the first load is under 1.5 MB compressed, and the graph's layout is no part of it", async (t) => {
  const page = await newPage(t);
  const files = new Set<string>();
  page.context().on("request", (request) => files.add(request.url().slice(url.length) || "index.html"));
  await page.goto(url);
  await settled(page);
  assert.deepEqual(await texts(page, "#results .name"), ["4", "[2, 4, 6]"]);
  const kinds = (): string[] => [...files].map((file) => file.replace(/-\w+\./, ".")).sort();
  assert.deepEqual(kinds(), ["index.html", "main.js", "page.css", "rclc_web_bg.wasm", "worker.js"]);
  const bytes = [...files].reduce((sum, file) => sum + gzipSync(readFileSync(`dist/${file}`)).length, 0);
  t.diagnostic(`the first load is ${bytes} bytes with gzip`);
  assert.ok(bytes < 1_500_000);
  await press(page, "Graph", "tab");
  assert.ok(kinds().includes("layout.js"));
});

test("a backslash types λ, except in a string or a character", async (t) => {
  const page = await newPage(t);
  await open(page, "x");
  await retype(page, String.raw`(\x x'. x) "a\n" '\n' (\y. y)`);
  assert.equal(await source(page), String.raw`(λx x'. x) "a\n" '\n' (λy. y)`);
  await retype(page, String.raw`conf mine : (\x -> x) y =b> y`);
  assert.match(await text(page, "#results"), /mine valid, 1 step/);
});

test("errors and warnings are underlined in place as one types", async (t) => {
  const page = await newPage(t);
  await open(page, "x");
  await retype(page, "f (a b");
  assert.deepEqual(await texts(page, ".cm-lintRange-error"), ["("]);
  assert.match(await text(page, "#results .error"), /never closed.*Line 1, column 3/);
  await page.keyboard.type(")");
  await settled(page);
  assert.deepEqual(await texts(page, ".cm-lintRange, #results .normal-form"), ["f (a b)"]);

  // rclc reads these look-alikes as plain characters of other lengths.
  await open(page, "-- 𝜆 😀\nimport std\n(𝜆𝑥₁\u200b. 𝑥₁ x″) lenght");
  assert.deepEqual(await texts(page, ".cm-lintRange-warning"), ["lenght"]);
  await open(page, "λfx.f(fx)");
  assert.match(await text(page, "#results .warning"), /choose “Terms, each letter a name” under “Read as”/);
  await page.getByRole("combobox", { name: "Read as" }).selectOption({ label: "Terms, each letter a name" });
  await settled(page);
  assert.deepEqual(await texts(page, "#results :is(.name, .message)"), ["2"]);
});

test("the menu has every example, and undoing one brings one's own text back", async (t) => {
  const page = await newPage(t);
  await open(page, "x");
  await retype(page, "my own");
  await choose(page, "Examples", "All paths at once");
  assert.equal(await page.locator(".vertex:visible").count(), 6);
  await page.getByRole("textbox", { name: "Source" }).press("ControlOrMeta+z");
  await settled(page);
  assert.equal(await text(page, "#results .normal-form"), "my own");
  const seen = [];
  for (const title of await texts(page, "#examples optgroup option")) {
    await choose(page, "Examples", title);
    seen.push(await source(page));
    assert.deepEqual(await texts(page, ".view .message:visible"), [], title);
  }
  assert.deepEqual(
    seen.sort(),
    readdirSync("examples")
      .map((name) => readFileSync(`examples/${name}`, "utf8"))
      .sort(),
  );
});

test("any redex can be clicked, and a step can be taken back", async (t) => {
  const page = await newPage(t);
  await open(page, "I x = x; (λx y. x y) ((λz. z) y) I");
  const start = "(λx y. x y) ((λz. z) y) I";
  await press(page, "β-step at (λz. z) y");
  await press(page, "Unfold I");
  await page.locator("span.redex").first().click();
  await settled(page);
  const lines = [
    "→β  (λx y. x y) y I",
    "=δ  (λx y. x y) y (λx. x)",
    "=α  (λx y1. x y1) y (λx. x)",
    "→β  (λy1. y y1) (λx. x)",
  ];
  assert.deepEqual(await trace(page), [start, ...lines]);
  assert.deepEqual(await texts(page, ".trace mark"), ["(λz. z) y", "I", "(λx y. x y) y"]);
  await press(page, "Back");
  assert.deepEqual(await trace(page), [start, ...lines.slice(0, 2)]);
  await press(page, "Run");
  assert.equal(await text(page, "#view-steps .status"), "Normal form, after 3 steps.");

  await open(page, "x <a,b> λw. a (u ⊙ b) w");
  await choose(page, "Calculus", "rc");
  await press(page, "with η", "checkbox");
  const rules = await page.locator(".tag").evaluateAll((tags) => tags.map((tag) => tag.dataset.rule));
  assert.deepEqual(rules, ["γ1", "η", "ω3"]);
  await page.locator('.tag[data-rule="ω3"]').click();
  await settled(page);
  assert.match((await trace(page))[1] ?? "", /^→ω3 .*\(u ⊙ \w+ \w+\) w$/);
});

test("the views follow the chosen query, and a side of ==", async (t) => {
  const page = await newPage(t);
  await open(page, "a\n(λx. x) b == c");
  assert.deepEqual(await trace(page), ["a"]);
  await page.locator(".result").nth(1).click();
  await settled(page);
  assert.deepEqual(await trace(page), ["(λx. x) b"]);
  await choose(page, "Side", "right");
  assert.deepEqual(await trace(page), ["c"]);
  await page.locator(".cm-line").first().click();
  await page.locator(".trace", { hasText: "a" }).waitFor();
});

test("it works by keyboard alone", async (t) => {
  const page = await newPage(t);
  await open(page, "");
  const tabTo = async (selector: string): Promise<void> => {
    for (let presses = 0; !(await page.evaluate((it) => document.activeElement?.matches(it), selector)); presses++) {
      assert.ok(presses < 30, `Tab does not reach ${selector}`);
      await page.keyboard.press("Tab");
    }
  };
  const key = async (name: string): Promise<void> => {
    await page.keyboard.press(name);
    await settled(page);
  };
  await tabTo(".cm-content");
  await page.keyboard.type("(\\x. x x) ((\\y. y) z)\nother");
  await settled(page);
  await tabTo("[name=query]");
  await key("ArrowUp");
  await tabTo(".redex .redex > .tag");
  await key("Enter");
  await key("Enter");
  assert.deepEqual((await trace(page)).slice(1), ["→β  (λx. x x) z", "→β  z z"]);
  await key("ArrowLeft");
  await key("ArrowLeft");
  await key("ArrowRight");
  assert.deepEqual((await trace(page)).slice(1), ["→β  (λy. y) z ((λy. y) z)"]);
  await tabTo("[role=tab]");
  await key("End");
  await tabTo(".vertex.normal");
  assert.equal(await text(page, ".detail"), "z z");
});

test("the text survives a reload, and a link shares it", async (t) => {
  const page = await newPage(t, { permissions: ["clipboard-read", "clipboard-write"] });
  await open(page, "from a link");
  const typed = "import ops; 1 + 2 % 3 -- a&b=c #50% 'é'.";
  await retype(page, typed);
  await page.reload();
  assert.equal(await source(page), typed);
  await press(page, "Type", "tab");
  await press(page, "Share");
  await page.getByText("The link is copied").waitFor();
  const link = await page.evaluate(() => navigator.clipboard.readText());

  const other = await newPage(t);
  await other.goto(link);
  await settled(other);
  assert.equal(await source(other), typed);
  assert.deepEqual(await texts(other, "#results .name, [aria-selected=true]"), ["3", "Type"]);

  // Looking at a link leaves one's own text saved, and a link that was cut short opens.
  await page.goto("about:blank");
  await page.goto(`${url}#src=a%20b%2`);
  assert.equal(await source(page), "a b%2");
  await page.goto(url);
  assert.equal(await source(page), typed);
});

test("without storage, the address keeps the text", async (t) => {
  const page = await newPage(t);
  await page.addInitScript("Storage.prototype.setItem = () => { throw new Error('no room'); }");
  await open(page, "x");
  await retype(page, "kept");
  await page.reload();
  assert.equal(await source(page), "kept");
});

test("a user's text stays text, in every view and message", async (t) => {
  const page = await newPage(t);
  const markup = "<img src=x id=made><b id=made>&amp;</b>";
  await open(page, `(λx. x) (</>) (&) "${markup.slice(0, 8)}" -- ${markup}\n"${markup}"`);
  assert.equal((await texts(page, "#results .name")).at(-1), `"${markup}"`);
  for (const view of VIEWS) {
    await press(page, view, "tab");
    assert.ok((await text(page, ".view:not([hidden]) .body")).includes("</>"), view);
  }
  assert.deepEqual(await texts(page, "#view-diagram text"), ["(</>)", "(&)"]);
  assert.equal(await page.locator("#made, img:not(.cm-widgetBuffer)").count(), 0);
  await open(page, `import "${markup}"`);
  assert.ok((await text(page, "#results .error")).includes(markup));
  assert.equal(await page.locator("#made").count(), 0);
});

test("every view fits a phone's width, in light and in dark", async (t) => {
  const grounds = [];
  for (const colorScheme of ["light", "dark"] as const) {
    const page = await newPage(t, { viewport: { width: 340, height: 700 }, hasTouch: true, colorScheme });
    await open(page, "import std\npow 2 3 == a-free-variable-with-a-name-that-is-longer-than-a-phone-is-wide");
    for (const view of VIEWS) {
      await press(page, view, "tab");
      const outside = await page
        .locator("header > *, .bar > *, [role=tab], .controls > *, .moves > *, .card")
        .evaluateAll((all) =>
          all.filter((each) => each.getBoundingClientRect().right > 340).map((each) => each.textContent),
        );
      assert.deepEqual(outside, [], view);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 340, view);
    }
    const ground = (): Promise<string> =>
      page.evaluate(() => getComputedStyle(document.documentElement).backgroundColor);
    grounds.push(await ground());
    await press(page, "Switch between light and dark");
    await page.reload();
    grounds.push(await ground());
  }
  const [light, dark] = grounds;
  assert.notEqual(light, dark);
  assert.deepEqual(grounds, [light, dark, dark, light]);
});
