import { button, byId, count, element, prose } from "../dom";
import { badge } from "../editor/stops";
import { pathOf, type Stop } from "../path";
import type { Edit, Note, PaneName, Place, Problem, Range, Report } from "../protocol";

interface Actions {
  select: (pane: PaneName, range: Range) => void;
  edit: (pane: PaneName, edits: Edit[]) => void;
  /** Marks a path in the script, in place of any other. */
  showPath: (stops: Stop[]) => void;
}

/** The ProblemList shows errors with their paths and fixes, and then warnings and run-time checks. */
export class ProblemList {
  private readonly panel = byId("problems-panel", HTMLElement);
  private readonly list = byId("problems", HTMLElement);
  private readonly summary = byId("verdict", HTMLElement);
  private stale = true;

  constructor(private readonly actions: Actions) {}

  /** Notes that the text has changed. The places in the list may now be wrong, so its buttons do nothing. */
  expire(): void {
    this.setStale(true);
  }

  show(problems: Problem[], report: Report | undefined): void {
    this.setStale(false);
    this.summary.textContent = verdict(report);
    this.summary.dataset.tone = report?.program ? "ok" : "error";
    this.list.replaceChildren(...problems.map((problem) => this.item(problem)));
    if (report?.omitted) this.list.append(element("li", "muted", `${count(report.omitted, "more item")} not shown.`));
    this.actions.showPath(problems.map(pathOf).find((path) => path.length > 0) ?? []);
  }

  private setStale(stale: boolean): void {
    this.stale = stale;
    this.panel.setAttribute("aria-busy", String(stale));
  }

  private item(problem: Problem): HTMLElement {
    const { severity, kind, message, pane, place, notes = [], calls = [], hint, fix } = problem;
    const path = pathOf(problem);
    const row = (note: Note, lead?: Node) => {
      const { place } = note;
      const parts = [lead, element("span", "row-text", ...prose(note.message)), place && where(pane, place)];
      if (!place) return element("li", "", element("div", "row", ...parts));
      const go = () => {
        if (path.length > 0) this.actions.showPath(path);
        this.actions.select(pane, place);
      };
      return element("li", "", this.button("row", go, ...parts));
    };
    const others = path.length > 0 ? calls : [...notes, ...calls];
    return element(
      "li",
      `problem problem-${severity}`,
      element("ul", "headline", row({ message, place }, element("strong", "kind", kind))),
      path.length > 0 && element("ol", "path", ...path.map((stop) => row(stop, badge(stop)))),
      others.length > 0 && element("ul", "notes", ...others.map((note) => row(note))),
      hint !== undefined && element("p", "hint", element("strong", "", "Hint: "), ...prose(hint)),
      fix && this.button("fix", () => this.actions.edit(pane, fix), "Apply the fix"),
    );
  }

  private button(className: string, action: () => void, ...children: (Node | string | undefined)[]): HTMLElement {
    const unlessStale = () => {
      if (!this.stale) action();
    };
    return button(className, unlessStale, ...children);
  }
}

function where(pane: PaneName, { line, column }: Place): HTMLElement {
  return element("span", "where", `${pane === "script" ? "" : `${pane} `}${line}:${column}`);
}

function verdict(report: Report | undefined): string {
  if (!report) return "Not checked";
  if (!report.program) return "Does not compile";
  const { checks } = report.program;
  return checks === 0 ? "Compiles, with no run-time checks" : `Compiles, with ${count(checks, "run-time check")}`;
}
