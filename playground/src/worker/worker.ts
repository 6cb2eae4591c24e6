// The worker holds one instance of Grail, and answers the page's requests in order.

import "go:wasm_exec";
import type { Reply, Request, ToWorker } from "../protocol";

async function start(module: WebAssembly.Module): Promise<void> {
  const go = new Go();
  // This returns once Go's main function has defined grailHandle and is waiting.
  go.run(await WebAssembly.instantiate(module, go.importObject)).catch(fail);
}

function answer(request: Request): void {
  let last: Reply | undefined;
  grailHandle(JSON.stringify(request), (text) => {
    last = JSON.parse(text) as Reply;
    postMessage(last);
  });
  // Go exits without throwing when it panics or runs out of memory.
  if (!last || last.type === "output") throw new Error("the Go program exited");
}

function fail(error: unknown): void {
  postMessage({ type: "failure", body: error instanceof Error ? error.message : String(error) } satisfies Reply);
}

let queue = Promise.resolve();
onmessage = ({ data }: MessageEvent<ToWorker>) => {
  queue = queue.then(() => ("module" in data ? start(data.module) : answer(data))).catch(fail);
};
