// Runs the module off the page's thread. The first message is the compiled module, and each other is a request.

import init, { Playground } from "../../generated/rclc_web";
import { type Answer, limit, type Reply, type Request } from "../protocol";

let panic: string | undefined;
Object.assign(globalThis, { rclcPanicked: (message: string) => (panic = message) });

/** Says in a user's words why the module was cut short. */
function explain(error: unknown): Answer<never> {
  const words = String(error);
  if (panic === undefined && /call stack|too much recursion|out of bounds/i.test(words)) {
    return limit("the term is nested too deeply for the browser", "rclc on the command line takes any depth");
  }
  if (panic === undefined ? /unreachable|memory|allocat/i.test(words) : /capacity overflow/.test(panic)) {
    return limit("the work needs more memory than the page has", "rclc on the command line has higher limits");
  }
  return limit(`rclc failed: ${panic ?? words}`, "this is a bug in rclc, and no fault of your text");
}

async function start(module: WebAssembly.Module): Promise<{ playground: Playground; memory: WebAssembly.Memory }> {
  const { memory } = await init({ module_or_path: module });
  return { playground: new Playground(), memory };
}

async function serve(started: ReturnType<typeof start>, request: Request): Promise<Reply> {
  try {
    const { playground, memory } = await started;
    const answer =
      request.task.do === "layout"
        ? { value: (await import("./layout")).layOut(request.task) }
        : (JSON.parse(playground.answer(JSON.stringify(request))) as Answer<unknown>);
    return { answer, isBroken: false, bytes: memory.buffer.byteLength };
  } catch (error) {
    return { answer: explain(error), isBroken: true, bytes: 0 };
  }
}

onmessage = ({ data: module }: MessageEvent<WebAssembly.Module>) => {
  const started = start(module);
  onmessage = async ({ data: request }: MessageEvent<Request>) => postMessage(await serve(started, request));
};
