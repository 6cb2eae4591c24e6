// A link carries a workspace in its fragment, which browsers do not send to the server. The fragment is "#v1=" and
// then the workspace as JSON, compressed with zlib, in base64url. The checksum of zlib shows any damage.

import * as v from "valibot";
import type { Workspace } from "./protocol";

const prefix = "#v1=";
export const longestFragment = 100_000;
export const largestWorkspace = 1 << 20;

const schema = v.object({
  script: v.string(),
  policy: v.string(),
  data: v.string(),
  answers: v.string(),
  entry: v.string(),
});

/** A LinkError has a message for the user. */
export class LinkError extends Error {}

const limits = "A link holds at most 1 MiB of text, in 100,000 characters.";

export async function encodeLink(workspace: Workspace): Promise<string> {
  const tooLarge = new LinkError(`This is too large for a link. ${limits}`);
  const json = new Blob([JSON.stringify(workspace)]);
  if (json.size > largestWorkspace) throw tooLarge;
  const packed = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
  const fragment = prefix + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  if (fragment.length > longestFragment) throw tooLarge;
  return fragment;
}

export async function decodeLink(fragment: string): Promise<Workspace> {
  const tooLarge = new LinkError(`This link is too large to open. ${limits}`);
  const damaged = new LinkError(
    "This link is damaged, so it was not opened. It may have been cut short when it was copied.",
  );
  if (fragment.length > longestFragment) throw tooLarge;
  if (!fragment.startsWith(prefix)) throw damaged;
  let size = 0;
  const bound = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      size += chunk.length;
      if (size > largestWorkspace) throw tooLarge;
      controller.enqueue(chunk);
    },
  });
  try {
    const binary = atob(fragment.slice(prefix.length).replaceAll("-", "+").replaceAll("_", "/"));
    const packed = new Blob([Uint8Array.from(binary, (character) => character.charCodeAt(0))]);
    const json = packed.stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(bound);
    return v.parse(schema, await new Response(json).json());
  } catch {
    throw size > largestWorkspace ? tooLarge : damaged;
  }
}
