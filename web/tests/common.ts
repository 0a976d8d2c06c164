// One browser and one host for a file of tests, and the command line to hold the page against.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { after, type TestContext } from "node:test";

import type { BrowserContextOptions, Page } from "playwright-core";

import { host, launch } from "../scripts/host";

// Under a sub-path, so that every test shows that the page needs no particular place.
const { server, url } = await host(0, "/courses/lambda/");
const browser = await launch();
after(async () => {
  await browser.close();
  server.close();
});

export { url };

/** A page with empty storage. The test fails if it throws, logs an error, or asks for anything outside its folder. */
export async function newPage(test: TestContext, options: BrowserContextOptions = {}): Promise<Page> {
  const context = await browser.newContext(options);
  context.setDefaultTimeout(60_000);
  const faults: string[] = [];
  context.on("weberror", (error) => faults.push(error.error().message));
  context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  context.on("request", (request) => request.url().startsWith(url) || faults.push(request.url()));
  test.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  return context.newPage();
}

/** Waits until the results, and the view in sight, are up to date. */
export async function settled(page: Page): Promise<void> {
  await page.waitForFunction(() => !document.querySelector('[aria-busy="true"]:not([hidden])'));
}

/** Follows a link to `source`, and does not wait for the answers. */
export async function follow(page: Page, source: string, settings = ""): Promise<void> {
  const link = `${url}#${settings}src=${encodeURIComponent(source)}`;
  if (page.url() === link || !page.url().startsWith(url)) {
    await page.goto("about:blank");
    await page.goto(link);
    return;
  }
  await page.evaluate(async (link) => {
    location.href = link;
    await new Promise((resolve) => addEventListener("hashchange", resolve, { once: true }));
  }, link);
}

export async function open(page: Page, source: string, settings = ""): Promise<void> {
  await follow(page, source, settings);
  await settled(page);
}

export async function press(page: Page, name: string, role: "button" | "tab" | "checkbox" = "button"): Promise<void> {
  await page.getByRole(role, { name, exact: true }).click();
  await settled(page);
}

export async function choose(page: Page, name: string, value: string): Promise<void> {
  await page.getByRole("combobox", { name, exact: true }).selectOption(value);
  await settled(page);
}

export function texts(page: Page, selector: string): Promise<string[]> {
  return page.locator(selector).allTextContents();
}

export async function text(page: Page, selector: string): Promise<string> {
  return (await texts(page, selector)).join("\n");
}

/** The stepper's lines, as `rclc reduce --trace` writes them. */
export function trace(page: Page): Promise<string[]> {
  return page.locator(".trace li").evaluateAll((lines) =>
    lines.map((line) =>
      [...line.children]
        .map((part) => part.textContent)
        .join("  ")
        .trim(),
    ),
  );
}

let executable = process.env.RCLC;

function buildRclc(): string {
  const command = ["build", "--bin", "rclc", "--message-format", "json-render-diagnostics"];
  const { stdout } = spawnSync("cargo", command, {
    cwd: "..",
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
    maxBuffer: 1 << 26,
  });
  const path = /"executable":("[^"]+")/.exec(stdout)?.[1];
  assert.ok(path, "`cargo build` made no rclc; RCLC may name one");
  return JSON.parse(path) as string;
}

/** What the command line prints. It is the one that `RCLC` names, or else that of this checkout. */
export function rclc(parameters: string[], input: string): string {
  executable ??= buildRclc();
  const { stdout, status, error, stderr } = spawnSync(executable, parameters, {
    input,
    encoding: "utf8",
    timeout: 60_000,
    maxBuffer: 1 << 28,
  });
  assert.ifError(error);
  assert.ok(status === 0 || status === 1 || status === 3, stderr);
  return stdout.trimEnd();
}

export function rclcJson<T>(parameters: string[], input: string): T[] {
  return rclc([...parameters, "--format", "json"], input)
    .split("\n")
    .map((line) => JSON.parse(line) as T);
}
