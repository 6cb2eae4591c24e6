// This is npm run build.

import { build } from "./build";
import { dist } from "./paths";

await build();
console.log(`The static site is in ${dist}`);
