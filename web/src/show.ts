// How terms and messages look, wherever they stand.

import { button, type Child, count, fragment, html } from "./dom";
import { MORE_SECONDS } from "./lane";
import type { Excerpt, Message, Place } from "./protocol";

/** Colours what the named groups of `pattern` match, by the classes of their names. */
export function colour(text: string, pattern: RegExp): DocumentFragment {
  const parts: Child[] = [];
  let end = 0;
  for (const match of text.matchAll(pattern)) {
    const kind = Object.entries<string | undefined>(match.groups ?? {}).find(([, part]) => part !== undefined)?.[0];
    parts.push(text.slice(end, match.index), html("span", { class: kind }, match[0]));
    end = match.index + match[0].length;
  }
  return fragment([...parts, text.slice(end)]);
}

export function term(text: string): DocumentFragment {
  return colour(text, /(?<binder>λ)|(?<duplication><[^\s<>,]+,[^\s<>,]+>)|(?<erasure>⊙)/gu);
}

export function omission({ omitted }: Excerpt): Child {
  return omitted > 0 && html("span", { class: "omitted" }, ` … and ${count(omitted, "more character")}`);
}

export function excerpt(shown: Excerpt): DocumentFragment {
  return fragment([term(shown.text), omission(shown)]);
}

/** rclc's messages have their code in backticks. */
export function prose(text: string): DocumentFragment {
  return fragment(text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? html("code", {}, part) : part)));
}

/** A message as a sentence. One that starts with a term or a name stays as it is. */
export function sentence(text: string): DocumentFragment {
  return prose(text.replace(/^(?!rclc)(a |[a-z]{2})/, (start) => start.charAt(0).toUpperCase() + start.slice(1)));
}

/** What can be done about a message. */
export interface Remedies {
  /** A control that leads to a place of the source. */
  link?: (place: Place) => HTMLElement;
  moreTime?: (() => void) | undefined;
}

export function message({ severity, text, hint, labels, wantsTime }: Message, remedies: Remedies = {}): HTMLElement {
  const { link, moreTime } = remedies;
  // The further lines of a hint are terms.
  const [advice, ...terms] = hint?.split("\n") ?? [];
  const places = link ? labels.filter((label, index) => index === 0 || label.text) : [];
  return html(
    "div",
    { class: `message ${severity}` },
    html("p", {}, html("strong", {}, `${severity} `), sentence(text)),
    ...places.map(({ place, text }) => html("p", { class: "hint" }, link?.(place), " ", prose(text))),
    advice !== undefined && html("p", { class: "hint" }, sentence(advice)),
    ...terms.map((line) => html("p", { class: "hint" }, html("code", {}, line.trim()))),
    wantsTime && moreTime && button(`Try for ${MORE_SECONDS} seconds`, moreTime),
  );
}

/** What stands for work that the user has stopped. */
export function stopped(again: () => void): HTMLElement {
  return html("div", { class: "message stopped" }, html("p", {}, "Stopped."), button("Run again", again));
}
