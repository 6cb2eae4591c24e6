// This reads the examples from the repository, so that the page has no copies to fall out of date.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Example } from "../src/example";
import type { Workspace } from "../src/protocol";
import { repository } from "./paths";

const read = (path: string) => readFileSync(join(repository, path), "utf8");

function scriptsIn(folder: string): string[] {
  const files = readdirSync(join(repository, folder)).filter((file) => file.endsWith(".grail"));
  return files.map((file) => file.slice(0, -".grail".length)).sort();
}

function example(group: string, title: string, parts: Partial<Workspace>): Example {
  return { group, title, workspace: { script: "", policy: "", data: "", answers: "true", entry: "", ...parts } };
}

const shop = () => ({ policy: read("examples/shop.policy"), data: read("examples/shop.json") });

/** The paper's programs are in one file, where each follows a line such as "// --- 2.1 static fid". */
function paper(): Example[] {
  const [, ...sections] = read("internal/suites/scripts/testdata/paper.grail").split(/^\/\/ --- /m);
  return sections.map((section) => {
    const [title = "", ...lines] = section.split("\n");
    return example("The paper", `§${title}`, { script: `${lines.join("\n").trim()}\n` });
  });
}

/** The scripts in examples/ are for the shop's policy, but for those on the paper's user-input and publish. */
function scripts(): Example[] {
  return scriptsIn("examples").map((name) => {
    const script = read(`examples/${name}.grail`);
    return example("Examples", name, script.includes("user-input") ? { script } : { script, ...shop() });
  });
}

/** The table in the cookbook's README gives each recipe's task, and the entry that its data is for. */
function cookbook(): Example[] {
  const rows = read("examples/cookbook/README.md").split("\n");
  return scriptsIn("examples/cookbook").map((name) => {
    const row = rows.find((line) => line.startsWith("|") && line.includes(`(${name}.grail)`));
    const task = row?.split("|")[2]?.trim();
    if (!row || !task) throw new Error(`The cookbook's README has no row for ${name}.`);
    const file = (extension: string) => read(`examples/cookbook/${name}.${extension}`);
    const entry = /--entry (\w+)/.exec(row)?.[1] ?? "";
    return example("Cookbook", task, { script: file("grail"), policy: file("policy"), data: file("json"), entry });
  });
}

export function readExamples(): Example[] {
  const welcome = example("Start here", "A refused flow", { script: read("playground/src/welcome.grail"), ...shop() });
  return [welcome, ...paper(), ...scripts(), ...cookbook()];
}
