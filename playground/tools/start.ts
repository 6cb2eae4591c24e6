// This is npm start.

import { parseArgs } from "node:util";
import { build } from "./build";
import { serve } from "./server";

try {
  const { values } = parseArgs({ options: { port: { type: "string", default: "8417" } } });
  console.log("Building the playground…");
  await build();
  const { url } = await serve(Number(values.port));
  console.log(`The playground is at ${url} (Ctrl+C ends it)`);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  if (error instanceof Error && "syscall" in error && error.syscall === "listen") {
    console.error("Choose another port with: npm start -- --port NUMBER");
  }
  process.exitCode = 1;
}
