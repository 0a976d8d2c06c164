// The page's end of a Web Worker. The only way to stop a busy worker is to end it, so a lane starts one as needed.

import { type Answer, limit, type Reply, type Source, type Tasks } from "./protocol";

/** The usual limit on time, and the one that a user may ask for. */
export const SECONDS = 5;
export const MORE_SECONDS = 60;
/** Compiling and type inference have no clock. They are ended this much after the limit. */
const GRACE_SECONDS = 5;
/** A worker that has grown beyond this is ended, to give the memory back. */
const KEPT_BYTES = 128 << 20;

export const STOPPED = limit("stopped");

let compiled: Promise<WebAssembly.Module> | undefined;

/** Not every host gives the module the media type that compiling it as a stream needs. */
async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch(new URL(MODULE_FILE, import.meta.url));
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return WebAssembly.compile(await response.arrayBuffer());
}

function unavailable(reason: string): Answer<never> {
  return limit(`rclc could not be loaded: ${reason}`, "check your connection, and reload the page");
}

/** Does one piece of work at a time. */
export class Lane {
  private static readonly busy = new Set<Lane>();
  /** Is told whether any lane is at work. */
  static onBusy: (isBusy: boolean) => void = () => undefined;

  private worker: Worker | undefined;
  private finish: ((answer: Answer<unknown>) => void) | undefined;

  /** If `hasState`, the worker is kept however large it is. */
  constructor(private readonly hasState = false) {}

  static stopAll(): void {
    for (const lane of [...Lane.busy]) lane.stop();
  }

  /** Gives `STOPPED` to the work under way, if there is any. */
  stop(): void {
    if (this.finish) this.end(STOPPED);
  }

  /** Stops the work under way, and starts this. */
  ask<Name extends keyof Tasks>(
    source: Source,
    name: Name,
    parameters: Tasks[Name][0],
    seconds = SECONDS,
  ): Promise<Answer<Tasks[Name][1]>> {
    this.stop();
    return new Promise((resolve) => {
      let watchdog: number | undefined;
      const finish = (answer: Answer<unknown>): void => {
        window.clearTimeout(watchdog);
        this.finish = undefined;
        Lane.busy.delete(this);
        Lane.onBusy(Lane.busy.size > 0);
        resolve(answer as Answer<Tasks[Name][1]>);
      };
      this.finish = finish;
      Lane.busy.add(this);
      Lane.onBusy(true);
      (compiled ??= compile())
        .then((module) => {
          if (this.finish !== finish) return;
          const late = limit(`out of time: the limit is ${seconds}s`, null, true);
          watchdog = window.setTimeout(() => this.end(late), (seconds + GRACE_SECONDS) * 1000);
          // Half a surrogate pair is no text that Rust can take.
          const text = source.text.replace(/\p{Surrogate}/gu, "\ufffd");
          this.worker ??= this.spawn(module);
          this.worker.postMessage({ source: { ...source, text }, seconds, task: { do: name, ...parameters } });
        })
        .catch((error: unknown) => {
          compiled = undefined;
          if (this.finish === finish) this.end(unavailable(String(error)));
        });
    });
  }

  private spawn(module: WebAssembly.Module): Worker {
    const worker = new Worker(new URL(WORKER_FILE, import.meta.url), { type: "module" });
    worker.onerror = () => this.end(unavailable("its worker did not start"));
    worker.onmessage = ({ data: { answer, isBroken, bytes } }: MessageEvent<Reply>) => {
      if (isBroken || (bytes > KEPT_BYTES && !this.hasState)) this.end(answer);
      else this.finish?.(answer);
    };
    worker.postMessage(module);
    return worker;
  }

  private end(answer: Answer<unknown>): void {
    if (this.worker) {
      this.worker.onmessage = this.worker.onerror = null;
      this.worker.terminate();
    }
    this.worker = undefined;
    this.finish?.(answer);
  }
}
