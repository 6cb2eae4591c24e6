/** The number of classes label-0, label-1 and so on in labels.css. */
const slots = 5;

const fixed = new Map([
  ["low", "low"],
  ["*", "unknown"],
  ["high", "high"],
]);

/** A Palette gives each label a colour and a pattern of lines, which it keeps while the script is edited. */
export class Palette {
  private readonly assigned = new Map<string, number>();

  /** Frees the slots of labels that are gone, so that those in use share one only when there are too many. */
  keep(labels: ReadonlySet<string>): void {
    for (const label of this.assigned.keys()) {
      if (!labels.has(label)) this.assigned.delete(label);
    }
  }

  /** Returns the CSS classes of a label. They never contain its text. */
  classOf(label: string): string {
    return `label label-${fixed.get(label) ?? this.slotOf(label)}`;
  }

  private slotOf(label: string): number {
    let slot = this.assigned.get(label);
    if (slot === undefined) {
      const taken = new Set(this.assigned.values());
      slot = 0;
      while (taken.has(slot)) slot++;
      this.assigned.set(label, slot);
    }
    return slot % slots;
  }
}

export function meaningOf(label: string): string {
  if (label === "low") return "public";
  return label === "*" ? "known at run time" : "secret";
}
