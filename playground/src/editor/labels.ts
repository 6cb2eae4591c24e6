// The marks that show labels in the script, and their tooltips.

import { StateEffect, StateField, type EditorState } from "@codemirror/state";
import { Decoration, EditorView, hoverTooltip, type DecorationSet } from "@codemirror/view";
import { element } from "../dom";
import { meaningOf } from "../palette";
import type { Labelled } from "../protocol";

export interface LabelMark extends Labelled {
  className: string;
}

export const setLabels = StateEffect.define<LabelMark[]>();

const marks = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(set, transaction) {
    const effect = transaction.effects.find((e) => e.is(setLabels));
    if (!effect) return set.map(transaction.changes);
    return Decoration.set(
      effect.value
        .filter(({ from, to }) => from < to)
        .map((mark) =>
          Decoration.mark({ class: mark.className, attributes: { "data-label": mark.label }, mark }).range(
            mark.from,
            mark.to,
          ),
        ),
      true,
    );
  },
  provide: (field) => EditorView.decorations.from(field),
});

/** Returns the mark that touches a position, with its range as edits have moved it. */
export function labelAt(state: EditorState, position: number): LabelMark | undefined {
  let found: LabelMark | undefined;
  state.field(marks).between(position, position, (from, to, decoration) => {
    found = { ...(decoration.spec as { mark: LabelMark }).mark, from, to };
  });
  return found;
}

export function describeLabel({ className, label, type }: LabelMark): HTMLElement {
  return element(
    "div",
    "label-description",
    element("code", className, label),
    ` ${meaningOf(label)}, of type `,
    element("code", "", type),
  );
}

const tooltip = hoverTooltip((view, position) => {
  const mark = labelAt(view.state, position);
  return mark ? { pos: mark.from, end: mark.to, above: true, create: () => ({ dom: describeLabel(mark) }) } : null;
});

export const labels = [marks, tooltip];
