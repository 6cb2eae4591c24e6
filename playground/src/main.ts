// This connects the toolbar and the address bar to the playground.

import { byId } from "./dom";
import type { Example } from "./example";
import { decodeLink, encodeLink } from "./link";
import { Playground } from "./playground";
import { Menu } from "./view/menu";
import { Notice } from "./view/notice";

/** The build defines this. The first example is the one that the page opens with. */
declare const EXAMPLES: [Example, ...Example[]];

const notice = new Notice();
const menu = new Menu(EXAMPLES, openExample);
const playground = new Playground({
  onChange() {
    menu.show();
    notice.hide();
    setFragment(""); // The address must not pass for a link to what is now in the panes.
  },
  onFailure: (error) => notice.fail(error),
});

function setFragment(fragment: string): void {
  if (location.hash !== fragment) history.replaceState(null, "", location.pathname + location.search + fragment);
}

function openExample(example: Example): void {
  playground.load(example.workspace);
  menu.show(example);
}

/** Opens the link in the address bar. If it cannot be opened, the panes get the fallback or stay as they are. */
async function openLink(fallback?: Example): Promise<void> {
  const fragment = location.hash;
  try {
    playground.load(await decodeLink(fragment));
    setFragment(fragment);
    notice.inform("This script came from a link. It has been checked, and runs only when you ask.");
  } catch (error) {
    if (fallback) openExample(fallback);
    notice.fail(error);
  }
}

async function share(): Promise<void> {
  setFragment(await encodeLink(playground.workspace));
  const contents = "It carries the script, the policy, the data and the inputs.";
  try {
    await navigator.clipboard.writeText(location.href);
    notice.inform(`The link is copied. ${contents}`);
  } catch {
    notice.inform(`The link is in the address bar. ${contents}`);
  }
}

function onClick(id: string, action: () => void): void {
  byId(id, HTMLButtonElement).addEventListener("click", action);
}

onClick("run", () => void playground.run("run"));
onClick("trace", () => void playground.run("trace"));
onClick("stop", () => playground.stop());
onClick("share", () => void share().catch((error: unknown) => notice.fail(error)));
addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  void playground.run(event.shiftKey ? "trace" : "run");
});
addEventListener("hashchange", () => {
  if (location.hash) void openLink();
});

if (location.hash) void openLink(EXAMPLES[0]);
else openExample(EXAMPLES[0]);
