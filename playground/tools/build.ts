import { execFileSync } from "node:child_process";
import { copyFile, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import * as esbuild from "esbuild";
import { contentSecurityPolicy } from "./csp";
import { readExamples } from "./examples";
import { dist, playground } from "./paths";

function go(...args: string[]): string {
  const env = { ...process.env, GOOS: "js", GOARCH: "wasm" };
  return execFileSync("go", args, { cwd: playground, env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
}

/** Builds the static folder. Every address in it is relative, so it works under any path. */
export async function build(): Promise<void> {
  await rm(dist, { recursive: true, force: true });
  await mkdir(dist);
  go("build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", join(dist, "grail.wasm"), "./wasm");

  const common = { absWorkingDir: playground, outdir: dist, bundle: true, minify: true, target: "es2022" };
  await esbuild.build({
    ...common,
    entryPoints: { main: "src/main.ts", style: "src/style/style.css" },
    format: "esm",
    define: { EXAMPLES: JSON.stringify(readExamples()) },
  });
  await esbuild.build({
    ...common,
    entryPoints: ["src/worker/worker.ts"],
    alias: { "go:wasm_exec": join(go("env", "GOROOT").trim(), "lib", "wasm", "wasm_exec.js") },
  });

  const page = await readFile(join(playground, "src/index.html"), "utf8");
  await writeFile(join(dist, "index.html"), page.replace("%POLICY%", contentSecurityPolicy));
  await copyFile(join(playground, "src/icon.svg"), join(dist, "icon.svg"));
}
