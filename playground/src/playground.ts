import { byId, setUsable } from "./dom";
import { createPanes, paneNames } from "./editor/editors";
import { setDocs } from "./editor/docs";
import { setLabels } from "./editor/labels";
import { setStops } from "./editor/stops";
import { Engine, Stopped } from "./engine";
import { Palette } from "./palette";
import type { Problem, Report, RunAction, Workspace } from "./protocol";
import { Inputs } from "./view/inputs";
import { showLegend } from "./view/legend";
import { OutputPanel } from "./view/output";
import { ProblemList } from "./view/problems";
import { Stepper } from "./view/stepper";

/** The milliseconds without typing after which a check starts. */
const pause = 200;
/** The milliseconds after which a check of old text is given up for one of the new text. */
const patience = 2000;

interface Listeners {
  /** This is called when anything in the workspace changes. */
  onChange: () => void;
  /** This is called when a check cannot be done. */
  onFailure: (error: unknown) => void;
}

/** The Playground keeps the panes, the checks and the runs in step with each other. */
export class Playground {
  // Checking has a worker of its own, so that it goes on during a run and outlives Stop.
  private readonly checker = new Engine("checker");
  private readonly runner = new Engine("runner");
  private readonly palette = new Palette();
  private readonly panes = createPanes(() => this.changed());
  private readonly inputs = new Inputs(() => this.changed());
  private readonly output = new OutputPanel(this.palette);
  private readonly stepper = new Stepper();
  private readonly stopButton = byId("stop", HTMLButtonElement);
  private readonly problems = new ProblemList({
    select: (pane, range) => this.panes[pane].select(range),
    edit: (pane, edits) => this.panes[pane].edit(edits),
    showPath: (stops) => this.panes.script.decorate(setStops.of(stops)),
  });

  /** This counts changes. An answer about an earlier version has places that no longer fit the text. */
  private version = 0;
  /** This counts runs and loads. A run that is not the latest has no more to say. */
  private latestRun = 0;
  private timer: number | undefined;
  private checkStarted: number | undefined;
  /** What is known of the present version. */
  private report: Report | undefined;
  private runErrors: Problem[] | undefined;

  constructor(private readonly listeners: Listeners) {}

  get workspace(): Workspace {
    const { script, policy, data } = this.panes;
    return { script: script.text, policy: policy.text, data: data.text, ...this.inputs.values };
  }

  /** Fills the panes and checks them. It runs nothing. */
  load(workspace: Workspace): void {
    this.latestRun++;
    this.stop();
    for (const name of paneNames) this.panes[name].load(workspace[name]);
    this.inputs.load(workspace);
    this.output.clear();
    this.stepper.clear();
    this.changed(0);
  }

  async run(action: RunAction): Promise<void> {
    const [run, version] = [++this.latestRun, this.version];
    this.output.begin();
    this.stepper.clear();
    this.showRunErrors(undefined);
    setUsable(this.stopButton, true);
    try {
      const outcome = await this.runner.run(action, this.workspace, (output) => this.output.add(output));
      this.output.finish(outcome);
      if (version === this.version) this.showRunErrors(outcome.errors);
      this.stepper.show(outcome.steps ?? [], outcome.cut);
    } catch (error) {
      if (run !== this.latestRun) return;
      if (error instanceof Stopped) this.output.stopped();
      else this.output.crashed(error);
    }
    setUsable(this.stopButton, false);
  }

  stop(): void {
    this.runner.stop();
    setUsable(this.stopButton, false);
  }

  private changed(delay = pause): void {
    this.version++;
    this.report = this.runErrors = undefined;
    this.problems.expire();
    this.output.expire();
    this.listeners.onChange();
    this.schedule(delay);
  }

  private schedule(delay: number): void {
    window.clearTimeout(this.timer);
    this.timer = window.setTimeout(() => void this.check(), delay);
  }

  private async check(): Promise<void> {
    if (this.checkStarted !== undefined && performance.now() - this.checkStarted < patience) {
      this.schedule(pause);
      return;
    }
    const version = this.version;
    this.checkStarted = performance.now();
    let report: Report | undefined;
    try {
      report = await this.checker.check(this.workspace);
    } catch (error) {
      if (error instanceof Stopped) return; // A newer check has taken its place.
      this.listeners.onFailure(error);
    }
    this.checkStarted = undefined;
    if (version === this.version) this.showReport(report);
  }

  private showReport(report: Report | undefined): void {
    this.report = report;
    const labels = report?.labels ?? [];
    const names = new Set(labels.map(({ label }) => label));
    this.palette.keep(names);
    this.panes.script.decorate(setLabels.of(labels.map((l) => ({ ...l, className: this.palette.classOf(l.label) }))));
    this.panes.script.decorate(setDocs.of(report?.docs ?? []));
    showLegend(names, this.palette);
    if (report?.program) this.inputs.fit(report.program);
    this.showProblems();
  }

  private showRunErrors(errors: Problem[] | undefined): void {
    this.runErrors = errors;
    if (this.report) this.showProblems(); // Otherwise the check that is on its way will show them.
  }

  private showProblems(): void {
    const found = this.report?.problems ?? [];
    // A run meets the errors of the check again, so its own take their place.
    const problems = this.runErrors
      ? [...this.runErrors, ...found.filter(({ severity }) => severity !== "error")]
      : found;
    for (const name of paneNames) this.panes[name].mark(problems.filter(({ pane }) => pane === name));
    this.problems.show(problems, this.report);
  }
}
