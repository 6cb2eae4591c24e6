import { json } from "@codemirror/lang-json";
import { EditorView } from "@codemirror/view";
import { byId } from "../dom";
import type { PaneName } from "../protocol";
import { docs } from "./docs";
import { describeLabel, labelAt, labels } from "./labels";
import { policyLanguage, scriptLanguage } from "./language";
import { Pane } from "./pane";
import { stops } from "./stops";

export const paneNames = ["script", "policy", "data"] as const;

/** Makes the three editors of the page. */
export function createPanes(onChange: () => void): Record<PaneName, Pane> {
  // This says what the tooltip would, for those who have no mouse.
  const readout = byId("readout", HTMLElement);
  const atCursor = EditorView.updateListener.of(({ state, transactions }) => {
    if (transactions.length === 0) return;
    const mark = labelAt(state, state.selection.main.head);
    readout.replaceChildren(mark ? describeLabel(mark) : "");
  });
  return {
    script: new Pane(byId("script", HTMLElement), {
      title: "Script",
      whenEmpty: "Write a script, or choose an example.",
      extensions: [scriptLanguage, EditorView.lineWrapping, labels, docs, stops, atCursor],
      onChange,
    }),
    policy: new Pane(byId("policy", HTMLElement), {
      title: "Policy",
      whenEmpty: "Only user-input and publish.",
      extensions: policyLanguage,
      onChange,
    }),
    data: new Pane(byId("data", HTMLElement), {
      title: "Data",
      whenEmpty: "A JSON object of inputs.",
      extensions: json(),
      onChange,
    }),
  };
}
