import { byId, count, element, prose } from "../dom";
import type { Palette } from "../palette";
import type { Outcome, Output } from "../protocol";

type Tone = "idle" | "busy" | "ok" | "error";

/** The OutputPanel shows what a run sends, and how it ends. */
export class OutputPanel {
  private readonly panel = byId("output-panel", HTMLElement);
  private readonly status = byId("status", HTMLElement);
  private readonly outputs = byId("outputs", HTMLElement);
  private readonly ending = byId("ending", HTMLElement);
  private readonly outdated = byId("outdated", HTMLElement);

  constructor(private readonly palette: Palette) {}

  clear(): void {
    this.reset("idle", "Not run yet");
  }

  begin(): void {
    this.reset("busy", "Running…");
    this.panel.scrollIntoView({ block: "nearest" });
  }

  /** Notes that the panes no longer hold what was run. */
  expire(): void {
    this.outdated.hidden = this.status.dataset.tone === "idle";
  }

  add(output: Output): void {
    this.outputs.append(line("li", output.name, output.value));
  }

  finish({ started, result, errors = [], uncalled = [], dropped, cut }: Outcome): void {
    if (dropped > 0) this.ending.append(element("p", "muted", `${count(dropped, "more output")} not shown.`));
    if (result) {
      this.setStatus("ok", "Finished");
      const label = element(
        "span",
        "muted",
        ` : ${result.type}, labelled `,
        element("span", this.palette.classOf(result.label), result.label),
      );
      this.ending.append(
        ...(result.state ?? []).map(({ name, value }) => line("div", `state ${name}`, value)),
        line("div", "result", result.value, label),
        ...uncalled.map((name) => element("p", "muted", `The entry ${name} was not called. Choose it under Entry.`)),
      );
    } else if (cut) {
      this.setStatus("ok", "Ended at the trace's limit");
    } else {
      const [first] = errors;
      this.setStatus("error", !started ? "Did not start" : first?.flow ? "Ended in blame" : "Failed");
      // The list of problems has the details, but only until the next edit.
      if (first) this.ending.append(element("p", "last-error", ...prose(`${first.kind}: ${first.message}`)));
    }
  }

  stopped(): void {
    this.setStatus("error", "Stopped");
  }

  crashed(error: unknown): void {
    this.setStatus("error", "Crashed");
    const reason = error instanceof Error ? error.message : String(error);
    this.ending.append(element("p", "failure", `${reason} The next run starts afresh.`));
  }

  private reset(tone: Tone, status: string): void {
    this.outputs.replaceChildren();
    this.ending.replaceChildren();
    this.outdated.hidden = true;
    this.setStatus(tone, status);
  }

  private setStatus(tone: Tone, text: string): void {
    this.status.dataset.tone = tone;
    this.status.textContent = text;
  }
}

function line(tag: "li" | "div", name: string, value: string, after?: Node): HTMLElement {
  return element(
    tag,
    "line",
    element("span", "channel", name),
    element("code", "", element("span", "value", value), after),
  );
}
