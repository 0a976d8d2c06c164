// Colours for the editor. They follow the look of a word alone; what a text means is for rclc to say.

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

const TOKENS: [RegExp, string | null][] = [
  [/^(--|#|\/\/).*/, "comment"],
  [/^("(\\.|[^"\\])*"?|'(\\[^']+|[^'\\])')/u, "string"],
  [/^[λ\\]/, "keyword"],
  [/^(=[a-z*~:]{1,5}>|<[a-z*]{1,2}=|==)/, "operator"],
  [/^(⊙|<>)/, "deleted"],
  [/^<[^\s<>,]+,\s*[^\s<>,]+>/, "inserted"],
  [/^(let|in|import|if|then|else|eval|conf|infix[lr]?)(?![\p{L}\d_'?!-])/u, "keyword"],
  [/^\d+(?![\p{L}\d_])/u, "number"],
  [/^((?!λ)[\p{L}\d_'?!]|-(?=[\p{L}\d]))+/u, null],
];

const language = StreamLanguage.define<{ closer: string | undefined }>({
  startState: () => ({ closer: undefined }),
  token(stream, state) {
    state.closer ??= stream.match("{-") ? "-}" : stream.match("/*") ? "*/" : undefined;
    if (state.closer !== undefined) {
      if (stream.skipTo(state.closer) && stream.match(state.closer)) state.closer = undefined;
      else stream.skipToEnd();
      return "comment";
    }
    const token = TOKENS.find(([pattern]) => stream.match(pattern));
    if (!token) stream.next();
    return token?.[1] ?? null;
  },
  languageData: { commentTokens: { line: "--" } },
});

const style = HighlightStyle.define([
  { tag: tags.comment, class: "comment" },
  { tag: [tags.string, tags.number], class: "literal" },
  { tag: [tags.keyword, tags.operator], class: "binder" },
  { tag: tags.deleted, class: "erasure" },
  { tag: tags.inserted, class: "duplication" },
]);

export const colours = [language, syntaxHighlighting(style)];
