// The plainest static host for dist/, and a headless Chromium to look at it.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, extname, join } from "node:path";

import { type Browser, chromium } from "playwright-core";

const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".txt": "text/plain; charset=utf-8",
};

/** Serves dist/ on this machine alone, under `path`. The port 0 is any free one. */
export async function host(port: number, path: string): Promise<{ server: Server; url: string }> {
  if (!existsSync("dist/index.html")) throw new Error("there is no dist/ yet; `npm run build` makes it");
  const server = createServer((request, response) => {
    const wanted = (request.url ?? "").replace(/\?.*/, "").replace(/\/$/, "/index.html");
    const file = readdirSync("dist").find((name) => path + name === wanted);
    if (file === undefined) {
      response.writeHead(404).end();
    } else {
      response.writeHead(200, { "content-type": TYPES[extname(file)] ?? "application/octet-stream" });
      response.end(readFileSync(join("dist", file)));
    }
  });
  await new Promise<void>((resolve) => server.listen(port, "127.0.0.1", resolve));
  return { server, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${path}` };
}

/** Starts the browser that `CHROMIUM` names, or else the one on the PATH. */
export function launch(): Promise<Browser> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const found = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  const executablePath = process.env.CHROMIUM ?? found;
  if (executablePath === undefined) throw new Error("Chromium is not on the PATH; set CHROMIUM to its executable");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}
