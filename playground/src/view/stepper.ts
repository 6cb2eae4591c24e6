import { diffArrays } from "diff";
import { byId, element, setUsable } from "../dom";
import type { Step } from "../protocol";

/** The Stepper shows a trace, one reduction at a time. */
export class Stepper {
  private readonly panel = byId("stepper", HTMLElement);
  private readonly slider = byId("step-slider", HTMLInputElement);
  private readonly term = byId("term", HTMLElement);
  private steps: Step[] = [];
  private at = 0;

  /** Each button, and the step that it leads to. */
  private readonly moves = new Map([
    [byId("step-first", HTMLButtonElement), () => 0],
    [byId("step-back", HTMLButtonElement), () => Math.max(this.at - 1, 0)],
    [byId("step-next", HTMLButtonElement), () => Math.min(this.at + 1, this.steps.length - 1)],
    [byId("step-last", HTMLButtonElement), () => this.steps.length - 1],
  ]);

  constructor() {
    for (const [control, target] of this.moves) control.addEventListener("click", () => this.go(target()));
    this.slider.addEventListener("input", () => this.go(this.slider.valueAsNumber));
  }

  show(steps: Step[], cut: boolean): void {
    this.steps = steps;
    this.panel.hidden = steps.length === 0;
    this.slider.max = String(Math.max(steps.length - 1, 0));
    byId("trace-cut", HTMLElement).hidden = !cut;
    this.go(0);
    if (steps.length > 0) this.panel.scrollIntoView({ block: "nearest" });
  }

  clear(): void {
    this.show([], false);
  }

  private go(at: number): void {
    const step = this.steps[at];
    if (!step) return;
    this.at = at;
    const position = `Step ${at} of ${this.steps.length - 1}`;
    const rule = step.rule || "as compiled";
    this.slider.value = String(at);
    this.slider.setAttribute("aria-valuetext", `${position}, ${rule}`);
    byId("step-position", HTMLElement).textContent = position;
    byId("rule", HTMLElement).textContent = rule;
    for (const [control, target] of this.moves) setUsable(control, target() !== at);

    this.term.replaceChildren(...markChanges(step.term, this.steps[at - 1]?.term ?? step.term));
    const first = this.term.querySelector("mark");
    if (first) this.term.scrollTop = first.offsetTop - this.term.clientHeight / 3;
  }
}

/**
 * Returns a term with marks on the words that the previous one lacks, or else on the gaps that words have left.
 * One that differs too much has no marks.
 */
function markChanges(term: string, previous: string): (Node | string)[] {
  const words = (text: string) => text.match(/[\p{L}\p{N}_]+|[^]/gu) ?? [];
  const parts = diffArrays(words(previous), words(term), { maxEditLength: 600 });
  if (!parts) return [term];
  const onlyRemoves = !parts.some(({ added }) => added);
  return parts
    .filter(({ removed }) => !removed || onlyRemoves)
    .map(({ added, removed, value }) =>
      removed ? element("mark", "gap") : added ? element("mark", "", value.join("")) : value.join(""),
    );
}
