// The tooltips that show the documentation which a policy gives its declarations.

import { StateEffect, StateField } from "@codemirror/state";
import { hoverTooltip } from "@codemirror/view";
import { element } from "../dom";
import type { Documented } from "../protocol";

export const setDocs = StateEffect.define<Documented[]>();

const uses = StateField.define<Documented[]>({
  create: () => [],
  update(all, { effects, changes }) {
    const effect = effects.find((e) => e.is(setDocs));
    if (effect) return effect.value;
    return all.map((use) => ({ ...use, from: changes.mapPos(use.from), to: changes.mapPos(use.to) }));
  },
});

const tooltip = hoverTooltip((view, position) => {
  const use = view.state.field(uses).find(({ from, to }) => from <= position && position <= to);
  if (!use) return null;
  // The text goes in a text node, so nothing in it is read as markup.
  return { pos: use.from, end: use.to, above: true, create: () => ({ dom: element("div", "host-doc", use.text) }) };
});

export const docs = [uses, tooltip];
