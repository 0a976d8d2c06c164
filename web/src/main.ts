// Puts the page together: the editor, the results, the views, and the bar above them.

import { byId, enable, html } from "./dom";
import { Editor } from "./editor/editor";
import { EXAMPLES, WELCOME } from "./examples";
import { Lane } from "./lane";
import { type Reading, READINGS, type Source } from "./protocol";
import { Results } from "./results";
import { decode, encode, recall, remember, type Session } from "./storage";
import { Tabs } from "./views/tabs";

/** The pause in typing, in milliseconds, after which the text is read. */
const PAUSE = 250;

const reading = byId("reading", HTMLSelectElement);
reading.append(...Object.entries(READINGS).map(([value, name]) => html("option", { value }, name)));

const saved = decode(recall("session") ?? "");
let pause: number | undefined;

const editor = new Editor(byId("editor", HTMLElement), saved?.text ?? WELCOME.text, {
  edited() {
    save();
    results.invalidate();
    window.clearTimeout(pause);
    pause = window.setTimeout(run, PAUSE);
  },
  moved: (position) => void results.selectAt(position),
  submitted: () => run(),
});
const tabs = new Tabs(() => {
  if (!location.hash) save();
});
const results = new Results(byId("results", HTMLElement), editor, (focus) => tabs.show(focus));

function source(): Source {
  return { text: editor.text, reading: reading.value as Reading };
}

function run(isNew = false): void {
  window.clearTimeout(pause);
  void results.update(source(), isNew);
}

/** A link in the address bar would outdo the saved text at a reload, so it goes. Without storage, it keeps the text. */
function save(): void {
  const fragment = encode({ ...source(), view: tabs.name });
  const kept = remember("session", fragment) ? "" : fragment;
  if (location.hash !== kept) history.replaceState(null, "", location.pathname + location.search + kept);
}

/** What was in the editor stays in its history, and stays saved until this is edited. */
function open(session: Session): void {
  if (session.text !== editor.text) editor.replace(session.text);
  reading.value = session.reading;
  tabs.show("empty");
  tabs.open(session.view);
  run(true);
}

let fading: number | undefined;

function announce(words: string): void {
  const toast = byId("toast", HTMLElement);
  toast.textContent = words;
  window.clearTimeout(fading);
  fading = window.setTimeout(() => toast.replaceChildren(), 4000);
}

async function share(): Promise<void> {
  history.replaceState(null, "", encode({ ...source(), view: tabs.name === "steps" ? undefined : tabs.name }));
  try {
    await navigator.clipboard.writeText(location.href);
    announce("The link is copied. It holds your whole text.");
  } catch {
    announce("The link is in the address bar. It holds your whole text.");
  }
}

function setUpExamples(): void {
  const examples = byId("examples", HTMLSelectElement);
  for (const [label, group] of Object.entries(EXAMPLES)) {
    examples.append(html("optgroup", { label }, ...group.map(({ title }) => html("option", {}, title))));
  }
  const all = Object.values(EXAMPLES).flat();
  examples.onchange = () => {
    const example = all.find(({ title }) => title === examples.value);
    if (!example) return;
    const isOwn = editor.text.trim() !== "" && all.every(({ text }) => text !== editor.text);
    if (isOwn) announce("Undo in the editor brings your own text back.");
    open({ ...example, reading: "auto" });
    save();
  };
  // The menu keeps its place while the arrow keys go through it.
  examples.onblur = () => (examples.value = "");
}

function setUpTheme(): void {
  const { dataset } = document.documentElement;
  const system = (): string => (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  dataset.theme = recall("theme") ?? "";
  byId("theme", HTMLElement).onclick = () => {
    const other = (dataset.theme || system()) === "dark" ? "light" : "dark";
    dataset.theme = other === system() ? "" : other;
    remember("theme", dataset.theme);
  };
}

setUpExamples();
setUpTheme();
reading.onchange = () => {
  save();
  run();
};
byId("share", HTMLElement).onclick = share;
byId("help", HTMLElement).onclick = () => byId("manual", HTMLDialogElement).showModal();
for (const key of document.querySelectorAll<HTMLElement>(".keys button")) {
  key.onclick = () => editor.type(key.textContent);
}
const stop = byId("stop", HTMLElement);
stop.onclick = () => Lane.stopAll();
Lane.onBusy = (isBusy) => enable(stop, isBusy);
window.onhashchange = () => {
  const linked = decode(location.hash);
  if (linked) open(linked);
};
open(decode(location.hash) ?? saved ?? { ...WELCOME, reading: "auto" });
