import { byId } from "../dom";

/** A Notice is the bar under the toolbar, for what concerns the page and not the script. */
export class Notice {
  private readonly bar = byId("notice", HTMLElement);
  private readonly text = byId("notice-text", HTMLElement);

  constructor() {
    byId("dismiss", HTMLButtonElement).addEventListener("click", () => this.hide());
  }

  inform(message: string): void {
    this.show("info", message);
  }

  fail(error: unknown): void {
    this.show("error", error instanceof Error ? error.message : String(error));
  }

  hide(): void {
    this.bar.hidden = true;
  }

  private show(tone: "info" | "error", message: string): void {
    this.bar.dataset.tone = tone;
    this.bar.hidden = false;
    this.text.textContent = message;
  }
}
