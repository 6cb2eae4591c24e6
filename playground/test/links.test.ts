import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { deflateSync } from "node:zlib";
import { largestWorkspace, longestFragment } from "../src/link";
import { linkTo, scenario } from "./harness";

const pack = (text: string) => `#v1=${deflateSync(text).toString("base64url")}`;

scenario(
  "a link carries the panes and the inputs, and does not run them",
  async (user) => {
    await user.open({ script: "1" });
    await user.write("Policy", "entry greet : String@low -> String");
    await user.write("Data", '{"greet": "😀"}');
    await user.write("Script", 'let greet name = $"é {name} {user-input ()}"');
    await user.find("#answers").fill("false");
    await user.find("#entry").selectOption("greet");
    assert.equal(await user.page.evaluate(() => location.hash), "");
    await user.press("Share");
    await user.page.getByText("The link is copied").waitFor();
    const link = await user.page.evaluate(() => navigator.clipboard.readText());

    await user.visit(new URL(link).hash);
    assert.equal(await user.text("#status"), "Not run yet");
    assert.equal(user.page.workers().length, 1);
    await user.run();
    assert.deepEqual(await user.texts("#ending .value"), ['"é 😀 false"']);

    // A link that is pasted over the address changes only the fragment.
    await user.open({ script: "12345" });
    assert.equal(await user.text("#script .cm-content"), "12345");
    assert.equal(await user.text("#status"), "Not run yet");
  },
  { permissions: ["clipboard-read", "clipboard-write"] },
);

scenario("a damaged or huge link gives a message, and the first example", async (user) => {
  const good = await linkTo({ script: "let n = 1 in n + 2" });
  const cases: [string, RegExp][] = [
    [good.slice(0, -6), /damaged/],
    ["#v1=%%%", /damaged/],
    ["#other", /damaged/],
    [pack('{"script": 1}'), /damaged/],
    [pack(" ".repeat(largestWorkspace + 1)), /too large/],
    [`#v1=${"A".repeat(longestFragment)}`, /too large/],
  ];
  for (const [i, [fragment, message]] of cases.entries()) {
    await (i === 0 ? user.visit(fragment) : user.follow(fragment));
    assert.match(await user.text("#notice-text"), message);
    assert.equal(await user.text("#examples option:checked"), "A refused flow");
  }
});

scenario("too much for a link gives a message", async (user) => {
  await user.open({ script: "1" });
  await user.write("Data", JSON.stringify({ noise: randomBytes(longestFragment).toString("base64") }));
  await user.press("Share");
  await user.page.getByText("too large for a link").waitFor();
  assert.equal(await user.page.evaluate(() => location.hash), "");
});
