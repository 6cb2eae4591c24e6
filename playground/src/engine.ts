import type { Outcome, Output, Reply, Report, Request, RunAction, ToWorker, Workspace } from "./protocol";

/** The error of a request that was ended by Engine.stop. */
export class Stopped extends Error {}

let compiled: Promise<WebAssembly.Module> | undefined;

/** Fetches and compiles Grail once for all workers, so that a new one starts quickly. A failure is not kept. */
function compile(): Promise<WebAssembly.Module> {
  compiled ??= fetch(new URL("grail.wasm", import.meta.url))
    .then(async (response) => {
      if (!response.ok) throw new Error(`the server answered ${response.status}`);
      // Unlike compileStreaming, this works whatever content type the server gives.
      return WebAssembly.compile(await response.arrayBuffer());
    })
    .catch((cause: unknown) => {
      compiled = undefined;
      throw new Error(`Grail could not be loaded (${String(cause)}).`);
    });
  return compiled;
}

interface Pending {
  resolve: (reply: Reply) => void;
  reject: (error: Error) => void;
  onOutput: ((output: Output) => void) | undefined;
}

/** An Engine is Grail in a worker. It takes one request at a time, and starts a new worker when it has lost one. */
export class Engine {
  private worker: Worker | undefined;
  private pending: Pending | undefined;

  constructor(private readonly name: string) {}

  async check(workspace: Workspace): Promise<Report> {
    const reply = await this.ask({ action: "check", workspace });
    if (reply.type !== "report") throw new Error(`A check was answered with a reply of the type ${reply.type}.`);
    return reply.body;
  }

  async run(action: RunAction, workspace: Workspace, onOutput: (output: Output) => void): Promise<Outcome> {
    const reply = await this.ask({ action, workspace }, onOutput);
    if (reply.type !== "outcome") throw new Error(`A run was answered with a reply of the type ${reply.type}.`);
    return reply.body;
  }

  /** Terminates the worker if it has a request, which then fails with Stopped. */
  stop(): void {
    if (this.pending) this.discard(new Stopped());
  }

  private ask(request: Request, onOutput?: (output: Output) => void): Promise<Reply> {
    this.stop();
    return new Promise((resolve, reject) => {
      const pending = (this.pending = { resolve, reject, onOutput });
      compile()
        .then((module) => {
          if (this.pending !== pending) return; // It was stopped while Grail was loading.
          this.worker ??= this.spawn(module);
          this.worker.postMessage(request satisfies ToWorker);
        })
        .catch((error: unknown) => {
          if (this.pending === pending) this.discard(error instanceof Error ? error : new Error(String(error)));
        });
    });
  }

  private spawn(module: WebAssembly.Module): Worker {
    const worker = new Worker(new URL("worker.js", import.meta.url), { name: this.name });
    const crash = (reason: string) => this.discard(new Error(`Grail's worker crashed (${reason}).`));
    worker.onerror = (event: Event) => {
      event.preventDefault();
      if (this.worker === worker) crash(event instanceof ErrorEvent ? event.message : "it could not be started");
    };
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if (this.worker !== worker) return;
      if (data.type === "failure") {
        crash(data.body);
      } else if (data.type === "output") {
        this.pending?.onOutput?.(data.body);
      } else {
        this.pending?.resolve(data);
        this.pending = undefined;
      }
    };
    worker.postMessage({ module } satisfies ToWorker);
    return worker;
  }

  private discard(error: Error): void {
    this.worker?.terminate();
    this.pending?.reject(error);
    this.worker = this.pending = undefined;
  }
}
