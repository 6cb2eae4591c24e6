import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintGutter, lintKeymap, setDiagnostics, type Diagnostic } from "@codemirror/lint";
import { Transaction, type Extension, type StateEffect } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers, placeholder } from "@codemirror/view";
import type { Edit, Problem, Range } from "../protocol";
import { highlighting } from "./language";

const severities = { error: "error", warning: "warning", check: "info" } as const;

interface PaneOptions {
  /** The name that a screen reader gives the editor. */
  title: string;
  whenEmpty: string;
  extensions: Extension;
  onChange: () => void;
}

/** A Pane is one editor. Tab is left unbound, so that the keyboard can always leave it. */
export class Pane {
  private readonly view: EditorView;
  private loaded = false;

  constructor(parent: HTMLElement, { title, whenEmpty, extensions, onChange }: PaneOptions) {
    this.view = new EditorView({
      parent,
      extensions: [
        extensions,
        lineNumbers(),
        lintGutter(),
        history(),
        bracketMatching(),
        highlightSpecialChars(),
        highlighting,
        placeholder(whenEmpty),
        // Mod-Enter runs the script, so it must not also insert a line.
        keymap.of([...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"), ...historyKeymap, ...lintKeymap]),
        EditorView.contentAttributes.of({ "aria-label": title }),
        EditorView.updateListener.of((update) => {
          if (update.docChanged) onChange();
        }),
      ],
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Replaces all the text. Undo brings the old text back, so choosing an example loses no work. */
  load(text: string): void {
    this.view.dispatch({
      changes: { from: 0, to: this.view.state.doc.length, insert: text },
      selection: { anchor: 0 },
      scrollIntoView: this.loaded && this.view.scrollDOM.scrollTop > 0,
      annotations: [isolateHistory.of("full"), Transaction.addToHistory.of(this.loaded)],
    });
    this.loaded = true;
  }

  mark(problems: Problem[]): void {
    const diagnostics = problems.flatMap(({ place, severity, kind, message }): Diagnostic[] =>
      place ? [{ from: place.from, to: place.to, severity: severities[severity], message: `${kind}: ${message}` }] : [],
    );
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  decorate(effect: StateEffect<unknown>): void {
    this.view.dispatch({ effects: effect });
  }

  select({ from, to }: Range): void {
    this.view.dispatch({ selection: { anchor: to, head: from }, scrollIntoView: true });
    this.view.focus();
  }

  edit(edits: Edit[]): void {
    this.view.dispatch({ changes: edits, annotations: isolateHistory.of("full") });
    this.view.focus();
  }
}
