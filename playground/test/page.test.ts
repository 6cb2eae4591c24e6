import assert from "node:assert/strict";
import { linkTo, scenario, shop } from "./harness";

scenario("text from scripts stays text", async (user) => {
  const markup = "<b id=planted>bold</b>";
  await user.open({ ...shop, script: `log "${markup}"; fail "${markup}"`, entry: markup });
  assert.equal(await user.run("Trace"), "Failed");
  for (const place of ["#outputs", "#ending", "#problems", "#term"]) {
    assert.ok((await user.text(place)).includes(markup), place);
  }
  await user.find("#script .cm-lintRange-error").first().hover();
  assert.ok((await user.text(".cm-tooltip-lint")).includes(markup));
  assert.equal(await user.find("#planted").count(), 0);
});

scenario("the page itself has a Content-Security-Policy", async (user) => {
  await user.open({ script: "1" });
  const policy = await user.find('meta[http-equiv="Content-Security-Policy"]').getAttribute("content");
  assert.match(policy ?? "", /^default-src 'none'; script-src 'self' 'wasm-unsafe-eval';/);
});

scenario("the keyboard can run a script, and leave each editor", async (user) => {
  await user.visit(await linkTo({ script: "6 * 7" }));
  const reached: string[] = [];
  for (let i = 0; i < 9; i++) {
    await user.page.keyboard.press("Tab");
    reached.push(await user.page.evaluate(() => document.activeElement?.ariaLabel ?? document.activeElement?.id ?? ""));
  }
  assert.deepEqual(reached, ["Examples", "run", "trace", "stop", "share", "dismiss", "Script", "Policy", "Data"]);
  await user.find("#script .cm-content").press("Control+Enter");
  assert.equal(await user.ended(), "Finished");
  assert.equal(await user.find("#script .cm-line").count(), 1);
});

scenario(
  "the page fits a phone, and follows the system's theme",
  async (user) => {
    await user.visit();
    await user.find("#examples").selectOption({ label: "pricing-partly" });
    await user.run("Trace");
    assert.equal(await user.page.evaluate(() => document.documentElement.scrollWidth), 360);
    const background = () => user.page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await background();
    await user.page.emulateMedia({ colorScheme: "dark" });
    assert.notEqual(await background(), light);
  },
  { viewport: { width: 360, height: 720 }, colorScheme: "light" },
);
