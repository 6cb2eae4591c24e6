// This is npm run screenshot. It retakes the picture in the manual, which shows the page as it opens.

import { join } from "node:path";
import { launchChromium } from "./chromium";
import { repository } from "./paths";
import { serve } from "./server";

const site = await serve(0);
const browser = await launchChromium();
try {
  const page = await browser.newPage({ viewport: { width: 1240, height: 780 }, colorScheme: "light" });
  await page.goto(site.url);
  await page.locator("#script .badge-last").waitFor();
  await page.screenshot({ path: join(repository, "docs/playground.png"), animations: "disabled" });
} finally {
  await browser.close();
  site.close();
}
