// Runs the grammars in the tokenizer that VS Code uses. The working folder is the extension's.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { loadWASM, OnigScanner, OnigString } from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";

interface Manifest {
  contributes: { grammars: { scopeName: string; path: string }[] };
}

const manifest = JSON.parse(readFileSync("package.json", "utf8")) as Manifest;
const registry = new Registry({
  onigLib: loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => ({
    createOnigScanner: (patterns) => new OnigScanner(patterns),
    createOnigString: (text) => new OnigString(text),
  })),
  loadGrammar: (scope) => {
    const path = manifest.contributes.grammars.find((g) => g.scopeName === scope)?.path;
    return Promise.resolve(path === undefined ? null : parseRawGrammar(readFileSync(path, "utf8"), path));
  },
});

const script = "source.grail";
const policy = "source.grail-policy";

/** Returns each token with its innermost scope, and whether the text ends outside every string. */
async function tokenize(scope: string, text: string): Promise<{ tokens: [string, string][]; closed: boolean }> {
  const grammar = await registry.loadGrammar(scope);
  assert.ok(grammar);
  const tokens: [string, string][] = [];
  let state = INITIAL;
  for (const line of text.split("\n")) {
    const result = grammar.tokenizeLine(line, state);
    for (const t of result.tokens) {
      tokens.push([line.slice(t.startIndex, t.endIndex), t.scopes.at(-1)?.replace(/\.grail$/, "") ?? ""]);
    }
    state = result.ruleStack;
  }
  return { tokens, closed: state.depth === 1 };
}

const cases: [scope: string, text: string, want: Record<string, string>][] = [
  [script, 'let fee x = 1_000 // "a', { let: "storage.type", fee: "entity.name.function", "1_000": "constant.numeric", '// "a': "comment.line.double-slash" }],
  [script, "let rec f n = 19.99d", { f: "entity.name.function", "19.99d": "constant.numeric" }],
  [script, "let letter = if' + iné2", { letter: "variable.other", "if'": "variable.other", iné2: "variable.other" }],
  [script, "r.type; o?.done; [a, ..rest]", { type: "variable.other.property", done: "variable.other.property", rest: "variable.other" }],
  [script, "xs |> List.map f", { "|>": "keyword.operator", List: "support.class", map: "support.function" }],
  [script, "(x : Int@{pii, finance} -[*]-> Bool@*)", { Int: "support.type", "@{pii, finance}": "storage.modifier.label", "[*]": "storage.modifier.label", "@*": "storage.modifier.label" }],
  [script, '"a\\n\\q // b"', { "\\n": "constant.character.escape", "\\q": "invalid.illegal.escape", " // b": "string.quoted.double" }],
  [script, '$"{{ {{a = 1}.a}}" + $"{ {b = 2}.b ?? "c"} d" in', { "{{": "constant.character.escape", "2": "constant.numeric", c: "string.quoted.double", " d": "string.interpolated", in: "keyword.control" }],
  [script, "`a\\\nif` then", { if: "string.quoted.other", then: "keyword.control" }],
  [script, '"open\n$"{open\nnone', { none: "constant.language" }],
  [script, "λx → user-input ()", { λ: "storage.type", "→": "keyword.operator", "user-input": "variable.other" }],
  [script, 'let T = import "a"', { import: "keyword.control.import" }],
  [script, 'match #ok@pii 1 with #if | #Int | #"a \\" // b" -> "#c"', { "#ok": "variable.other.enummember", "@pii": "storage.modifier.label", "#if": "variable.other.enummember", "#Int": "variable.other.enummember", '#"a \\" // b"': "variable.other.enummember", "#c": "string.quoted.double" }],
  [script, '$"#a{#b}"', { "#a": "string.interpolated", "#b": "variable.other.enummember" }],
  [script, "type T = {a : Int, ..@pii}", { "..": "keyword.operator", "@pii": "storage.modifier.label" }],
  [script, '{r without a, "b"}', { without: "keyword.control" }],
  [script, '{f (r) without "a b"}', { without: "keyword.control" }],
  [script, "{r without // both\n  a, b,\n}", { without: "keyword.control" }],
  [script, "{f without a with b = 1}", { without: "variable.other" }],
  [script, "{a = without b, c = 1}", { without: "variable.other" }],
  [policy, 'query find[pii] : {query : String, ..} -> #"not found" | #state Int', { find: "entity.name.function", "[pii]": "storage.modifier.label", query: "variable.other", "..": "keyword.operator", '#"not found"': "variable.other.enummember", "#state": "variable.other.enummember", Int: "support.type" }],
  [policy, "input mode : #on | #off\nquery f : Int -> Int", { "#off": "variable.other.enummember", query: "storage.type" }],
  [policy, "tags pii, finance // who", { tags: "storage.type", finance: "storage.modifier.label", "// who": "comment.line.double-slash" }],
  [policy, "source next[pii] : {state : Int@low, result : Json}", { source: "storage.type", next: "entity.name.function", "[pii]": "storage.modifier.label", state: "variable.other", result: "variable.other" }],
  [policy, "withhold Regex, publish\npure Geo.distance : Int -> Int", { withhold: "storage.type", "Geo.distance": "entity.name.function" }],
  [policy, "output mail : {to : String}@low by to, cc", { by: "keyword.control" }],
  [policy, "input x : {by : Int, withhold : Int}@low", { by: "variable.other", withhold: "variable.other" }],
  [policy, "type Order = Int\nresult Bool", { Order: "entity.name.type", result: "storage.type", Bool: "support.type" }],
];

for (const [scope, text, want] of cases) {
  void test(JSON.stringify(text), async () => {
    const { tokens, closed } = await tokenize(scope, text);
    assert.deepEqual(Object.fromEntries(tokens.filter(([token]) => token in want)), want);
    assert.ok(closed);
  });
}

void test("every function in the manual's library is known", async () => {
  const names = [...readFileSync("../../docs/language.md", "utf8").matchAll(/^\| `([A-Z]\w+\.\w+)/gm)].map((m) => m[1] ?? "");
  assert.ok(names.length > 100);
  for (const name of names) {
    assert.equal((await tokenize(script, name)).tokens.at(-1)?.[1], "support.function", name);
  }
});

void test("the examples have nothing invalid, and no string left open", async () => {
  const names = readdirSync("../../examples", { recursive: true, encoding: "utf8" }).filter((name) => /\.(grail|policy)$/.test(name));
  assert.ok(names.length > 10);
  for (const name of names) {
    const { tokens, closed } = await tokenize(name.endsWith(".grail") ? script : policy, readFileSync(`../../examples/${name}`, "utf8"));
    assert.deepEqual(tokens.filter(([, scope]) => scope.startsWith("invalid")), [], name);
    assert.ok(closed, name);
  }
});
