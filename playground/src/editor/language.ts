// Highlighting for scripts and policies. It uses weight, slant and greys, which leaves colour to mean labels.

import { HighlightStyle, StreamLanguage, syntaxHighlighting, type StringStream } from "@codemirror/language";
import { tags } from "@lezer/highlight";

interface State {
  /** Whether the position is in a string in backquotes, which may span lines. */
  raw: boolean;
}

const name = String.raw`[\p{L}_][\p{L}\p{N}\p{M}_']*`;
const quoted = String.raw`"(?:[^"\\]|\\.)*"`;
const word = new RegExp(String.raw`^\.?${name}`, "u");
const variantCase = new RegExp(`^#(?:${name}|${quoted})`, "u");
const removedField = new RegExp(String.raw`^\s*(?:(?:${name}|${quoted})\s*[,}]|//|$)`, "u");

/** The word without is not reserved. It is a keyword only before the fields that it removes. */
function removesFields(stream: StringStream): boolean {
  return stream.current() === "without" && Boolean(stream.match(removedField, false));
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
    if (stream.match(variantCase)) return "labelName";
    if (stream.match(word)) return reserved.has(stream.current()) || removesFields(stream) ? "keyword" : null;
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

export const policyLanguage = language(
  "tags input output source pure query effect declassifier type entry state result withhold by",
);

export const highlighting = syntaxHighlighting(
  HighlightStyle.define([
    { tag: [tags.keyword, tags.propertyName], class: "syntax-keyword" },
    { tag: tags.labelName, class: "syntax-case" },
    { tag: tags.comment, class: "syntax-comment" },
  ]),
);
