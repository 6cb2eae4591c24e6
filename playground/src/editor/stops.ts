// The marks that show the path of a refused flow in the script.

import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, WidgetType, type DecorationSet } from "@codemirror/view";
import { element } from "../dom";
import type { Stop } from "../path";

export const setStops = StateEffect.define<Stop[]>();

/** Returns the number of a stop, as the source and the list both show it. */
export function badge({ number, last }: Stop): HTMLElement {
  return element("span", last ? "badge badge-last" : "badge", String(number));
}

class Badge extends WidgetType {
  constructor(private readonly stop: Stop) {
    super();
  }

  override toDOM(): HTMLElement {
    const dom = badge(this.stop);
    dom.title = this.stop.message;
    return dom;
  }
}

function decorate(stops: Stop[]): DecorationSet {
  const ranges = stops.flatMap((stop) => {
    if (!stop.place) return [];
    const { from, to } = stop.place;
    // A negative side puts a badge before the marks that start here. Badges at one position are in rising order.
    const number = Decoration.widget({ widget: new Badge(stop), side: stop.number - stops.length - 1 }).range(from);
    return from < to
      ? [number, Decoration.mark({ class: stop.last ? "stop stop-last" : "stop" }).range(from, to)]
      : [number];
  });
  return Decoration.set(ranges, true);
}

export const stops = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(set, transaction) {
    const effect = transaction.effects.find((e) => e.is(setStops));
    return effect ? decorate(effect.value) : set.map(transaction.changes);
  },
  provide: (field) => EditorView.outerDecorations.from(field),
});
