import { byId, element } from "../dom";
import type { Example } from "../example";

/** The Menu offers the examples, by group. */
export class Menu {
  private readonly select = byId("examples", HTMLSelectElement);

  constructor(
    private readonly examples: Example[],
    onChoose: (example: Example) => void,
  ) {
    for (const name of new Set(examples.map(({ group }) => group))) {
      const options = examples.flatMap(({ group, title }, i) => (group === name ? [new Option(title, String(i))] : []));
      const list = element("optgroup", "", ...options);
      list.label = name;
      this.select.append(list);
    }
    this.select.addEventListener("change", () => {
      const example = examples[Number(this.select.value)];
      if (example) onChoose(example);
    });
  }

  /** Shows which example is in the panes, if one is. */
  show(example?: Example): void {
    this.select.value = example ? String(this.examples.indexOf(example)) : "";
  }
}
