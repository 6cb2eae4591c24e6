import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const playground = fileURLToPath(new URL("..", import.meta.url));
export const repository = join(playground, "..");
export const dist = join(playground, "dist");
