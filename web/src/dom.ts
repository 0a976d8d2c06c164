// Builds elements. A string is always text, and never markup.

export type Child = Node | string | null | undefined | false;
type Attributes = Record<string, string | number | boolean | undefined>;

function fill<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(fragment(children));
  return element;
}

export function fragment(children: Child[]): DocumentFragment {
  const all = document.createDocumentFragment();
  for (const child of children) if (child) all.append(child);
  return all;
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** An element of index.html. */
export function byId<E extends HTMLElement>(id: string, kind: new () => E): E {
  const element = document.getElementById(id);
  if (element instanceof kind) return element;
  throw new Error(`the page lacks #${id}`);
}

/** Unlike a disabled button, one that is switched off keeps the focus. */
export function enable(control: HTMLElement, isOn: boolean): void {
  control.setAttribute("aria-disabled", String(!isOn));
}

export function button(label: Child, action: () => void, attributes: Attributes = {}): HTMLButtonElement {
  const element = html("button", { type: "button", ...attributes }, label);
  element.onclick = () => {
    if (element.getAttribute("aria-disabled") !== "true") action();
  };
  return element;
}

/** A control with its label, and the value that it stands at. */
export interface Control<T> {
  element: HTMLElement;
  value(): T;
}

export function menu<Key extends string>(
  label: string,
  entries: Record<Key, string>,
  changed: () => void,
  initial?: NoInfer<Key>,
): Control<Key> {
  const options = Object.entries<string>(entries).map(([value, text]) =>
    html("option", { value, selected: value === initial }, text),
  );
  const select = html("select", { "aria-label": label }, ...options);
  select.onchange = changed;
  return { element: html("label", {}, html("span", {}, label), select), value: () => select.value as Key };
}

export function checkbox(label: string, changed: () => void): Control<boolean> {
  const input = html("input", { type: "checkbox" });
  input.onchange = changed;
  return { element: html("label", { class: "check" }, input, label), value: () => input.checked };
}

export function count(number: number, one: string, many = `${one}s`): string {
  return `${number.toLocaleString("en")} ${number === 1 ? one : many}`;
}
