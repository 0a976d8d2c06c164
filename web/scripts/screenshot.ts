// Takes the picture of the playground that the README shows.

import { host, launch } from "./host";

const { server, url } = await host(0, "/");
const browser = await launch();
const page = await browser.newPage({ viewport: { width: 1100, height: 620 } });
const settled = (): Promise<unknown> =>
  page.waitForFunction(() => !document.querySelector('[aria-busy="true"]:not([hidden])'));
await page.goto(url);
await settled();
await page.getByRole("button", { name: "Step", exact: true }).click();
await settled();
await page.mouse.move(0, 0);
await page.screenshot({ path: "../docs/playground.png" });
await browser.close();
server.close();
