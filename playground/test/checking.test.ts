import assert from "node:assert/strict";
import { scenario, shop, type User } from "./harness";

/** Checks that the source and the list number the same stops, and that the first and last lead to the right text. */
async function assertPath(user: User, origin: RegExp, refusal: string): Promise<void> {
  const listed = await user.texts(".path .badge");
  assert.ok(listed.length >= 2);
  assert.deepEqual(
    listed,
    listed.map((_, i) => String(i + 1)),
  );
  assert.deepEqual((await user.texts("#script .badge")).sort(), listed.toSorted());
  await user.find(".path button").first().click();
  assert.match(await user.selection(), origin);
  await user.find(".path button").last().click();
  assert.equal(await user.selection(), refusal);
}

scenario("errors, warnings and run-time checks are marked as you type", async (user) => {
  await user.open({ script: "1" });
  assert.equal(await user.text("#verdict"), "Compiles, with no run-time checks");
  await user.write("Script", 'let s = "😀😀" in missing');
  assert.equal(await user.text("#verdict"), "Does not compile");
  assert.deepEqual(await user.texts("#script .cm-lintRange-error"), ["missing"]);
  await user.write("Script", "publish (user-input () : Bool)");
  assert.equal(await user.find(".problem-warning").count(), 1);
  await user.find("#script .cm-lintRange-warning").first().waitFor();
  await user.write("Script", "fun[low] (b : Bool) -> publish b");
  assert.equal(await user.text("#verdict"), "Compiles, with 1 run-time check");
  assert.equal((await user.texts("#script .cm-lintRange-info")).join(""), "publish b");
});

scenario("errors in the policy and the data are marked in their own panes", async (user) => {
  await user.open({ ...shop, script: "age" });
  await user.write("Data", '{"age": "old"}');
  await user.find("#data .cm-lint-marker-error").waitFor();
  assert.equal(await user.run(), "Did not start");
  assert.equal(await user.find(".problem").count(), 1);
  await user.write("Policy", "input age : Nothing@low");
  await user.find(".headline button").click();
  assert.equal(await user.selection(), "Nothing@low");
  assert.equal(await user.find("#data .cm-lint-marker-error").count(), 0);
});

scenario("labels have colours, lines, a legend and a tooltip", async (user) => {
  await user.open({ ...shop, script: 'let face = "😀" let any : Int = 1 in\n[age, pay, any]' });
  assert.deepEqual(await user.texts("#legend code"), ["low", "pii", "finance", "*"]);
  assert.deepEqual(await user.texts('#script [data-label="pii"]'), ["age"]);
  assert.deepEqual(await user.texts('#script [data-label="*"]'), ["any", "any"]);
  const looks = await user
    .find("#legend code")
    .evaluateAll((all) =>
      all.map((e) => getComputedStyle(e)).map((s) => [s.color, s.borderBottomStyle + s.borderBottomWidth]),
    );
  assert.equal(new Set(looks.map(([colour]) => colour)).size, 4);
  assert.equal(new Set(looks.map(([, line]) => line)).size, 4);
  await user.find('#script [data-label="pii"]').hover();
  assert.match(await user.text(".cm-tooltip .label-description"), /pii.*Int@pii/);
  await user.find('#script [data-label="finance"]').click();
  await user.find("#readout").getByText("Int@finance").waitFor();
});

scenario("variants, open records and queries are highlighted, labelled and run", async (user) => {
  await user.open({
    policy: "tags pii\ninput user : {email : String@pii, ..}@low\nquery known[pii] : String -> Bool@pii",
    data: '{"user": {"email": "a@b.c", "plan": "gold"}, "known": true}',
    script: 'let without = #if user.email in\n[without, #"to ship" (Json.of {user without email})]',
  });
  assert.deepEqual(await user.texts("#script .syntax-keyword"), ["let", "in", "without"]);
  assert.deepEqual(await user.texts("#script .syntax-case"), ["#if", '#"to ship"']);
  assert.deepEqual(await user.texts("#policy .syntax-keyword"), ["tags", "input", "query"]);
  assert.deepEqual(await user.texts('#script [data-label="pii"]'), ["without", "user.email", "without"]);
  assert.equal(await user.run(), "Finished");
  assert.deepEqual(await user.texts("#ending .value"), ['[#if "a@b.c", #"to ship" {"plan":"gold"}]']);
});

scenario("a flow that is refused at compile time shows its path", async (user) => {
  await user.open({ ...shop, script: 'let face = "😀" in if age > 64 then log "senior"' });
  await assertPath(user, /age/, 'log "senior"');
});

scenario("blame shows its path, until the next edit", async (user) => {
  await user.open({ ...shop, script: 'let n : Int = age in\nif n > 64 then log "senior"' });
  assert.equal(await user.find(".path").count(), 0);
  assert.equal(await user.run(), "Ended in blame");
  await assertPath(user, /age/, 'log "senior"');
  await user.write("Script", "1");
  assert.equal(await user.find(".badge").count(), 0);
  assert.ok(await user.find("#outdated").isVisible());
});

scenario("a fix is a button, and can be undone", async (user) => {
  const script = 'let face = "😀" let count = 41 in coumt + 1';
  await user.open({ script });
  await user.press("Apply the fix");
  assert.equal(await user.run(), "Finished");
  assert.deepEqual(await user.texts("#ending .value"), ["42"]);
  await user.find("#script .cm-content").press("ControlOrMeta+z");
  assert.equal(await user.text("#script .cm-content"), script);
});

scenario("the fix for blame changes the script", async (user) => {
  await user.open({
    script: "let secret : Bool = user-input () in\nlet cell = ref false in\nif secret then cell := true",
  });
  assert.equal(await user.run(), "Ended in blame");
  await user.find(".problem-error .fix").click();
  assert.equal(await user.run(), "Finished");
});
