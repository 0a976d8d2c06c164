// Where the text is between visits, and in a link.

import { type Reading, READINGS, type Source } from "./protocol";

/** A source, and the name of the view that goes with it. */
export interface Session extends Source {
  view: string | undefined;
}

/** The source comes last, so that it may hold an `&`. */
export function encode({ text, reading, view }: Session): string {
  const settings = (reading === "auto" ? "" : `as=${reading}&`) + (view === undefined ? "" : `view=${view}&`);
  // Mail and chat programs end a link at some of the characters that `encodeURIComponent` leaves.
  const escape = (sign: string): string => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`;
  const source = encodeURIComponent(text.replace(/\p{Surrogate}/gu, "\ufffd")).replace(/[!'()*.]/g, escape);
  return `#${settings}src=${source}`;
}

/** A `%` that starts no escape stands for itself, so a link that was cut short still opens. */
export function decode(fragment: string): Session | undefined {
  const [, head, source] = /^#((?:\w+=\w*&)*?)src=(.*)$/s.exec(fragment) ?? [];
  if (source === undefined) return undefined;
  const text = source.replace(/(%[\da-f]{2})+/gi, (escapes) => {
    const bytes = Uint8Array.from(escapes.split("%").slice(1), (digits) => parseInt(digits, 16));
    return new TextDecoder().decode(bytes);
  });
  const settings = new URLSearchParams(head);
  const reading = (Object.keys(READINGS) as Reading[]).find((name) => name === settings.get("as")) ?? "auto";
  return { text, reading, view: settings.get("view") ?? undefined };
}

/** A tab keeps its own value, and a new tab starts from the latest of any. */
const STORES = ["sessionStorage", "localStorage"] as const;

export function recall(key: string): string | undefined {
  try {
    return STORES.map((store) => window[store].getItem(`rclc.${key}`)).find((value) => value !== null);
  } catch {
    return undefined;
  }
}

/** Tells whether it could: a browser may refuse storage, or have no room. */
export function remember(key: string, value: string): boolean {
  try {
    for (const store of STORES) window[store].setItem(`rclc.${key}`, value);
    return true;
  } catch {
    return false;
  }
}
