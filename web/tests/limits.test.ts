// Whatever a term does, the page says so and goes on.

import assert from "node:assert/strict";
import { test } from "node:test";

import type { Page } from "playwright-core";

import { follow, newPage, open, press, settled, text, texts, trace } from "./common";

const OMEGA = "(λx. x x) (λx. x x)";

async function goesOn(page: Page): Promise<void> {
  await open(page, "(λx. x) alive", "view=steps&");
  assert.equal(await text(page, "#results .normal-form"), "alive");
  await press(page, "Step");
  assert.equal((await trace(page)).at(-1), "→β  alive");
}

test("Ω ends at the time limit, and the next query is answered", async (t) => {
  const page = await newPage(t);
  await open(page, `${OMEGA}\nnext`);
  const [first, second] = await texts(page, ".answer");
  assert.match(first ?? "", /Out of time.*returns to itself after 1 step, so it has no normal form$/);
  assert.equal(second, "next");
});

test("a run may be given more time, and Stop ends it", async (t) => {
  const page = await newPage(t);
  // This takes too many steps to come back for the page to see that it does.
  await open(page, "slow x = 5000 (λy. y) x x; slow slow\nnext");

  // A minute is long enough to see that the stepper works meanwhile, and that Stop ends the work.
  await page.getByRole("button", { name: "Try for 60 seconds" }).click();
  await page.getByRole("button", { name: "Step", exact: true }).click();
  await page.locator(".trace li").nth(1).waitFor();
  assert.equal(await page.locator("#results").getAttribute("aria-busy"), "true");
  await press(page, "Stop");
  assert.deepEqual(await texts(page, ".answer p"), ["Stopped.", "Stopped."]);
  await goesOn(page);
});

test("typing overtakes a run that has not ended", async (t) => {
  const page = await newPage(t);
  await follow(page, OMEGA);
  await page.locator(".result").waitFor();
  await page.getByRole("textbox", { name: "Source" }).fill("done");
  await settled(page);
  assert.deepEqual(await texts(page, ".answer"), ["done"]);
});

test("a term that eats memory, and a huge result, meet a limit", async (t) => {
  const page = await newPage(t);
  await open(page, "(λx. x x x) (λx. x x x)\n26 (λx. g x x) a\n14 (λx. g x x) a", "view=rc&");
  const [eater = "", huge = "", long = ""] = await texts(page, ".answer");
  // A slow machine runs out of time first.
  assert.match(eater, /^limit .*(memory|time)/);
  assert.match(huge, /^limit .*(memory|time)/);
  assert.match(long, /^g \(g .* … and [\d,]+ more characters/);
  assert.ok(long.length < 21_000);
  await goesOn(page);
});

test("a term that is too deep for the browser gets a message", async (t) => {
  const page = await newPage(t);
  await open(page, `${"f (".repeat(100_000)}x${")".repeat(100_000)}`);
  assert.match(await text(page, "#results"), /nested too deeply for the browser/);
  await goesOn(page);
});

test("each view of a term that is too large for it says so", async (t) => {
  const page = await newPage(t);
  await open(page, "1000000000 f x == x", "view=type&");
  assert.match(await text(page, "#view-type .body"), /^Undecided|^limit/);
  for (const view of ["Diagram", "Graph"]) {
    await press(page, view, "tab");
    assert.match(await text(page, ".view:not([hidden]) .message"), /^limit /, view);
  }
  await goesOn(page);
});

test("a long run pauses, and can go on", async (t) => {
  const page = await newPage(t);
  await open(page, "I x = x; 11 2 I a");
  await press(page, "Run");
  assert.match(await text(page, "#view-steps .status"), /^Paused after [\d,]+ steps/);
  const before = await text(page, "#view-steps .status");
  await press(page, "Run");
  assert.notEqual(await text(page, "#view-steps .status"), before);
});
