import { byId } from "../dom";
import type { Program, Workspace } from "../protocol";

type Values = Pick<Workspace, "answers" | "entry">;

/** Inputs are the answers to user-input and the choice of an entry. Each shows only if the script needs it. */
export class Inputs {
  private readonly answers = byId("answers", HTMLInputElement);
  private readonly answersField = byId("answers-field", HTMLElement);
  private readonly entry = byId("entry", HTMLSelectElement);
  private readonly entryField = byId("entry-field", HTMLElement);

  constructor(onChange: () => void) {
    this.answers.addEventListener("input", onChange);
    this.entry.addEventListener("change", onChange);
  }

  get values(): Values {
    return { answers: this.answers.value, entry: this.entry.value };
  }

  load({ answers, entry }: Values): void {
    this.answers.value = answers;
    this.answersField.hidden = true;
    this.offer(entry ? [entry] : [], entry);
  }

  fit({ asks, entries }: Program): void {
    this.answersField.hidden = !asks;
    this.offer(entries, this.entry.value);
  }

  private offer(entries: string[], chosen: string): void {
    const options = entries.map((name) => new Option(name, name, false, name === chosen));
    this.entry.replaceChildren(new Option("none: the last expression", ""), ...options);
    this.entryField.hidden = entries.length === 0;
  }
}
