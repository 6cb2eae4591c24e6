// Highlighting for scripts and policies. It uses weight and greys, which leaves colour to mean labels.

import { HighlightStyle, StreamLanguage, syntaxHighlighting, type StringStream } from "@codemirror/language";
import { tags } from "@lezer/highlight";

interface State {
  /** Whether the position is in a string in backquotes, which may span lines. */
  raw: boolean;
}

function language(keywords: string): StreamLanguage<State> {
  const reserved = new Set(keywords.split(" "));
  const token = (stream: StringStream, state: State): string | null => {
    if (state.raw || stream.eat("`")) {
      stream.eatWhile(/[^`]/);
      state.raw = !stream.eat("`");
      return "string";
    }
    if (stream.match(/^\/\/.*/)) return "comment";
    if (stream.match(/^"(?:[^"\\]|\\.)*"?/)) return "string";
    if (stream.match(/^\.?[\p{L}_][\p{L}\p{N}\p{M}_']*/u)) return reserved.has(stream.current()) ? "keyword" : null;
    stream.next();
    return null;
  };
  return StreamLanguage.define({
    startState: () => ({ raw: false }),
    token,
    languageData: { commentTokens: { line: "//" } },
  });
}

export const scriptLanguage = language(
  "and do done else fail false for fun λ if in let match none not rec ref some then true type with",
);

export const policyLanguage = language("tags input output source pure effect declassifier type entry state result");

export const highlighting = syntaxHighlighting(
  HighlightStyle.define([
    { tag: [tags.keyword, tags.propertyName], class: "syntax-keyword" },
    { tag: tags.comment, class: "syntax-comment" },
  ]),
);
