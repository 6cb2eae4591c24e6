/** The runtime that wasm_exec.js defines. */
declare class Go {
  importObject: WebAssembly.Imports;
  run(instance: WebAssembly.Instance): Promise<void>;
}

/** The function that wasm/main.go defines. */
declare function grailHandle(request: string, send: (reply: string) => void): void;

/** The build resolves this to the file in GOROOT, which has to match the compiler. */
declare module "go:wasm_exec" {}
