import { once } from "node:events";
import { readdir, readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { contentSecurityPolicy } from "./csp";
import { dist } from "./paths";

const types: Record<string, string> = {
  ".css": "text/css; charset=utf-8",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

export interface Site {
  url: string;
  close: () => void;
}

/**
 * Serves the built folder on loopback, under a path that ends in a slash. Port 0 is any free one. The files are read
 * once, so no request can name another.
 */
export async function serve(port: number, base = "/"): Promise<Site> {
  const files = new Map<string, { type: string; body: Buffer }>();
  for (const name of await readdir(dist)) {
    const file = { type: types[extname(name)] ?? "application/octet-stream", body: await readFile(join(dist, name)) };
    files.set(base + name, file);
    if (name === "index.html") files.set(base, file);
  }
  const server = createServer((request, response) => {
    const file = files.get(request.url?.split("?")[0] ?? "");
    response.writeHead(file ? 200 : 404, {
      "Content-Type": file?.type ?? "text/plain",
      "Content-Security-Policy": contentSecurityPolicy,
      "X-Content-Type-Options": "nosniff",
      "Cache-Control": "no-cache",
    });
    response.end(file?.body ?? "Not found\n");
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${base}`,
    close: () => server.close().closeAllConnections(),
  };
}
