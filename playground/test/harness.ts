// The tests drive the built folder in Chromium. It is served under a sub-path, as a static host might.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import type { BrowserContextOptions, Locator, Page } from "playwright-core";
import { encodeLink } from "../src/link";
import type { Workspace } from "../src/protocol";
import { launchChromium } from "../tools/chromium";
import { serve } from "../tools/server";

const site = await serve(0, "/some/sub-path/");
const browser = await launchChromium();
after(async () => {
  await browser.close();
  site.close();
});

export const shop = {
  policy: "tags pii, finance\ninput age : Int@pii\ninput pay : Int@finance\noutput log : String@low",
  data: '{"age": 70, "pay": 5}',
};

export function linkTo(parts: Partial<Workspace>): Promise<string> {
  return encodeLink({ script: "", policy: "", data: "", answers: "true", entry: "", ...parts });
}

/** A User does what a person would. Each method waits for a state of the page, and never for a time. */
export class User {
  readonly faults: string[] = [];

  constructor(readonly page: Page) {}

  find(selector: string): Locator {
    return this.page.locator(selector);
  }

  text(selector: string): Promise<string> {
    return this.find(selector).innerText();
  }

  texts(selector: string): Promise<string[]> {
    return this.find(selector).allTextContents();
  }

  /** Loads the page afresh. */
  async visit(fragment = ""): Promise<void> {
    await this.page.goto("about:blank");
    await this.page.goto(site.url + fragment);
    await this.checked();
  }

  /** Goes to a link. If the page is loaded, that changes only the fragment. Every link ends in a notice. */
  async follow(fragment: string): Promise<void> {
    if (this.page.url().startsWith(site.url)) await this.page.goto(`${site.url}#`);
    if (await this.find("#notice").isVisible()) await this.press("Dismiss");
    await this.page.goto(site.url + fragment);
    await this.find("#notice").waitFor();
    await this.checked();
  }

  async open(parts: Partial<Workspace>): Promise<void> {
    await this.follow(await linkTo(parts));
  }

  async checked(): Promise<void> {
    await this.find('#problems-panel[aria-busy="false"]').waitFor();
  }

  async write(pane: "Script" | "Policy" | "Data", text: string): Promise<void> {
    await this.page.getByRole("textbox", { name: pane, exact: true }).focus();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
    // The editor reads what was typed a moment later, so this waits for a frame.
    await this.page.evaluate(() => new Promise(requestAnimationFrame));
    await this.checked();
  }

  async press(name: string): Promise<void> {
    await this.page.getByRole("button", { name, exact: true }).click();
  }

  /** Waits for the end of a run, and returns its status. */
  ended(): Promise<string> {
    return this.text('#status:is([data-tone="ok"], [data-tone="error"])');
  }

  async run(button: "Run" | "Trace" = "Run"): Promise<string> {
    await this.press(button);
    return this.ended();
  }

  /** Returns the text that is selected, without the numbers of a path. */
  selection(): Promise<string> {
    return this.page.evaluate(() => {
      const contents = getSelection()?.getRangeAt(0).cloneContents();
      contents?.querySelectorAll(".badge").forEach((badge) => badge.remove());
      return contents?.textContent ?? "";
    });
  }
}

/** Opens a page, and records its uncaught errors, its breaches of the CSP and its requests to anywhere else. */
async function newUser(options?: BrowserContextOptions): Promise<User> {
  const context = await browser.newContext(options);
  const user = new User(await context.newPage());
  context.setDefaultTimeout(60_000);
  context.on("weberror", (error) => user.faults.push(error.error().message));
  context.on("console", (message) => {
    if (message.text().includes("Content Security Policy")) user.faults.push(message.text());
  });
  context.on("request", (request) => {
    if (!request.url().startsWith(site.url)) user.faults.push(`a request for ${request.url()}`);
  });
  return user;
}

let shared: User | undefined;

/**
 * Declares a test, which also fails on any fault of its page. Loading Grail is slow, so tests share a page until one
 * of them fails. A test that gives options has a page of its own.
 */
export function scenario(name: string, body: (user: User) => Promise<void>, options?: BrowserContextOptions): void {
  test(name, async () => {
    const user = options ? await newUser(options) : (shared ??= await newUser());
    try {
      await body(user);
      assert.deepEqual(user.faults, []);
    } catch (error) {
      shared = undefined;
      throw error;
    } finally {
      if (user !== shared) await user.page.context().close();
    }
  });
}
