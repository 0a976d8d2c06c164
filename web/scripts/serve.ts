// Serves dist/ on the port that is given, or else on 8000.

import { host } from "./host";

const { url } = await host(Number(process.argv[2] ?? 8000), "/");
console.log(`the playground is at ${url}`);
