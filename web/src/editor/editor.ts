// The editor, and all that the page does to it.

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { EditorView, highlightSpecialChars, keymap, lineNumbers, placeholder } from "@codemirror/view";

import { button } from "../dom";
import type { CheckedLine, Message, Place } from "../protocol";
import * as show from "../show";
import { colours } from "./colours";
import { setVerdicts, verdicts } from "./verdicts";

/** In a string or a character a backslash starts an escape, so there it stays. */
const IN_LITERAL = /^([^"]|"(\\.|[^"\\])*")*"(\\.|[^"\\])*\\?$|(^|[\s([,])'\\?$/;

const lambda = EditorView.inputHandler.of((view, from, to, text) => {
  if (text !== "\\" || IN_LITERAL.test(view.state.sliceDoc(view.state.doc.lineAt(from).from, from))) return false;
  const changes = { from, to, insert: "λ" };
  view.dispatch({ changes, selection: { anchor: from + 1 }, userEvent: "input.type", scrollIntoView: true });
  return true;
});

export interface Listener {
  /** The user has changed the text. */
  edited(): void;
  /** The user has put the cursor here. */
  moved(position: number): void;
  /** The user wants the answers now. */
  submitted(): void;
}

export class Editor {
  private readonly view: EditorView;

  constructor(parent: HTMLElement, doc: string, listener: Listener) {
    const submit = (): boolean => {
      listener.submitted();
      return true;
    };
    const extensions = [
      lineNumbers(),
      verdicts,
      history(),
      highlightSpecialChars(),
      bracketMatching(),
      colours,
      lambda,
      placeholder("Type a term, such as (λx. x x) y. The key \\ gives λ."),
      keymap.of([{ key: "Mod-Enter", run: submit }, ...defaultKeymap, ...historyKeymap, ...lintKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Source" }),
      EditorView.updateListener.of(({ docChanged, selectionSet, state, transactions }) => {
        if (transactions.some((each) => each.isUserEvent("replace"))) return;
        if (docChanged) listener.edited();
        else if (selectionSet) listener.moved(state.selection.main.head);
      }),
    ];
    this.view = new EditorView({ parent, doc, extensions });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  get cursor(): number {
    return this.view.state.selection.main.head;
  }

  /** Replaces the whole text, in a way that can be undone. The listener is not told. */
  replace(insert: string): void {
    this.view.dispatch({
      changes: { from: 0, to: this.view.state.doc.length, insert },
      selection: { anchor: 0 },
      annotations: isolateHistory.of("full"),
      userEvent: "replace",
      scrollIntoView: true,
    });
    this.mark([], []);
  }

  type(text: string): void {
    this.view.dispatch(this.view.state.replaceSelection(text), { userEvent: "input.type", scrollIntoView: true });
    this.view.focus();
  }

  /** Underlines the places of messages, and puts verdicts beside their lines. */
  mark(messages: Message[], lines: CheckedLine[]): void {
    const diagnostics = messages.flatMap((message) =>
      message.labels.map(({ place, text }, index): Diagnostic => {
        if (index > 0) return { ...place, severity: "hint", message: text || message.text };
        const severity = message.severity === "error" ? "error" : "warning";
        return { ...place, severity, message: message.text, renderMessage: () => show.message(message) };
      }),
    );
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics), { effects: setVerdicts.of(lines) });
  }

  /** A control that selects `place`. */
  readonly link = ({ from, to }: Place): HTMLElement => {
    const line = this.view.state.doc.lineAt(from);
    const select = (): void => {
      const end = this.view.state.doc.length;
      this.view.dispatch({ selection: { anchor: Math.min(from, end), head: Math.min(to, end) }, scrollIntoView: true });
      this.view.focus();
    };
    return button(`Line ${line.number}, column ${from - line.from + 1}`, select, { class: "link" });
  };
}
