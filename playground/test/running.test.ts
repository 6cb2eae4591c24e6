import assert from "node:assert/strict";
import { readExamples } from "../tools/examples";
import { linkTo, scenario, shop } from "./harness";

/** This sends one output, and then makes slow calls of the host for far longer than a test takes. */
const endless = "publish true; let rec spin (b : Bool) : Int = spin (user-input ()) in spin true";

scenario("every example does what its comments say", async (user) => {
  const examples = readExamples();
  await user.open({ script: "1" });
  assert.deepEqual(
    await user.find("#examples optgroup").evaluateAll((all) => all.map((e) => e.getAttribute("label"))),
    ["Start here", "The paper", "Examples", "Cookbook"],
  );
  for (const { title, workspace } of examples.slice(1)) {
    const said = (word: string) =>
      [...workspace.script.matchAll(new RegExp(`// ${word} (.*)`, "g"))].map((m) => m[1] ?? "");
    await user.find("#examples").selectOption({ label: title });
    await user.checked();
    const status = await user.run();
    const [error] = said("ERROR");
    if (error) {
      assert.ok((await user.text(".last-error")).startsWith(error.replaceAll("`", "")), title);
      continue;
    }
    assert.equal(status, "Finished", title);
    const outputs = await user
      .find("#outputs li")
      .evaluateAll((all) => all.map((li) => [...li.children].map((e) => e.textContent).join(" ")));
    assert.deepEqual(outputs, said("OUT"), title);
    for (const result of said("RESULT")) assert.equal((await user.texts("#ending .value")).at(-1), result, title);
  }
});

scenario("answers and the entry can be chosen", async (user) => {
  await user.open({ script: "[user-input (), user-input (), user-input ()]" });
  await user.page.getByLabel("Answers to user-input").fill("false, true");
  await user.run();
  assert.deepEqual(await user.texts("#ending .value"), ["[false, true, true]"]);

  await user.open({
    script: "let double n = 2 * n in 0",
    policy: "entry double : Int@low -> Int",
    data: '{"double": 21}',
  });
  assert.ok(await user.find("#answers").isHidden());
  await user.find("#entry").selectOption("double");
  await user.run();
  assert.deepEqual(await user.texts("#ending .value"), ["42"]);
});

scenario("a run that calls no entry says so", async (user) => {
  await user.open({
    script: "let greet name = name",
    policy: "entry greet : String@low -> String",
    data: '{"greet": "a"}',
  });
  assert.equal(await user.run(), "Finished");
  assert.match(await user.text("#ending"), /The entry greet was not called/);
  await user.find("#entry").selectOption("greet");
  assert.equal(await user.run(), "Finished");
  assert.doesNotMatch(await user.text("#ending"), /not called/);
});

scenario("the stepper moves through a trace", async (user) => {
  await user.open({ script: "if (true : Bool) then 1 else 2" });
  assert.equal(await user.run("Trace"), "Finished");
  const shown = async () => `${await user.text("#step-position")} ${await user.text("#rule")}`;
  assert.equal(await shown(), "Step 0 of 2 as compiled");
  await user.press("Next");
  assert.equal(await shown(), "Step 1 of 2 if⋆-true-cast");
  assert.match((await user.texts("#term mark")).join(""), /prot/);
  await user.press("Last");
  assert.equal(await shown(), "Step 2 of 2 prot-val");
  assert.equal(await user.text("#term"), "1⟨low!⟩");
  assert.ok(await user.find("#term mark").first().isVisible());
  assert.ok(await user.find("#step-next").isDisabled());
  await user.press("Back");
  assert.match(await shown(), /^Step 1/);
  await user.press("First");
  assert.match(await user.text("#term"), /^if⋆/);
  await user.find("#step-slider").press("ArrowRight");
  assert.match(await shown(), /^Step 1/);

  await user.write("Script", endless);
  assert.equal(await user.run("Trace"), "Ended at the trace's limit");
  assert.ok(await user.find("#trace-cut").isVisible());
});

scenario("Stop terminates the worker, and the page goes on", async (user) => {
  await user.open({ script: endless });
  await user.press("Run");
  await user.find("#outputs li").waitFor();
  const closed = Promise.any(user.page.workers().map((worker) => worker.waitForEvent("close")));
  await user.press("Stop");
  assert.equal(await user.ended(), "Stopped");
  await closed;
  assert.deepEqual(await user.texts("#outputs .value"), ["true"]);
  await user.write("Script", "6 * 7");
  assert.equal(await user.run(), "Finished");
  assert.deepEqual(await user.texts("#ending .value"), ["42"]);
});

scenario("a new run takes the place of one that has not ended", async (user) => {
  await user.open({ script: endless });
  await user.press("Run");
  await user.find("#outputs li").waitFor();
  await user.write("Script", "6 * 7");
  assert.equal(await user.run(), "Finished");
  assert.deepEqual(await user.texts("#output-panel .value"), ["42"]);
});

// A terminated worker stays in the list for a while, so this test has a page of its own.
scenario(
  "a crash of the worker is reported, and the next run works",
  async (user) => {
    await user.open({ script: "1" });
    await user.run();
    for (const worker of user.page.workers()) {
      await worker.evaluate("if (name === 'runner') grailHandle = () => { throw new RangeError('a planted fault'); }");
    }
    assert.equal(await user.run(), "Crashed");
    assert.match(await user.text("#ending"), /a planted fault/);
    assert.equal(await user.run(), "Finished");
  },
  {},
);

scenario("a failure to load Grail is reported, and it is tried again", async (user) => {
  await user.page.route("**/grail.wasm", (route) => route.fulfill({ status: 503 }), { times: 1 });
  await user.visit(await linkTo({ script: "1" }));
  assert.match(await user.text("#notice-text"), /could not be loaded.*503/);
  assert.equal(await user.run(), "Finished");
});

scenario("a flood of output is bounded", async (user) => {
  await user.open({ ...shop, script: 'for i in List.range 0 50000 do log $"{i}" done' });
  assert.equal(await user.run(), "Finished");
  assert.equal(await user.find("#outputs li").count(), 1000);
  assert.match(await user.text("#ending"), /49,000 more outputs/);
});
