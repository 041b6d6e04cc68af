// CodeMirror, set up for a few lines of Python in the site's colours.

/**
 * What `scripts/codemirror.mjs` puts in `vendor/codemirror.js`.
 * @typedef {typeof import("@codemirror/state") & typeof import("@codemirror/view")
 *   & typeof import("@codemirror/language") & typeof import("@codemirror/commands")
 *   & Pick<typeof import("@codemirror/lang-python"), "pythonLanguage">
 *   & Pick<typeof import("@lezer/highlight"), "tags">} CodeMirror
 */

/** @param {CodeMirror} cm */
function colours({ HighlightStyle, syntaxHighlighting, tags }) {
  const style = HighlightStyle.define([
    { tag: [tags.keyword, tags.bool, tags.null], color: "var(--sample)" },
    { tag: tags.function(tags.definition(tags.variableName)), color: "var(--mean)" },
    { tag: tags.number, color: "var(--next)" },
    { tag: tags.string, color: "var(--best)" },
    { tag: tags.comment, color: "var(--muted)" },
  ]);
  return syntaxHighlighting(style);
}

/**
 * Marks the line of an error, until the text changes.
 * @param {CodeMirror} cm
 */
function faultMarker({ Decoration, EditorView, StateEffect, StateField }) {
  /** @type {import("@codemirror/state").StateEffectType<number | null>} */
  const effect = StateEffect.define();
  const field = StateField.define({
    create: () => Decoration.none,
    update(marks, { docChanged, effects, newDoc }) {
      const asked = effects.find((each) => each.is(effect));
      if (!asked) return docChanged ? Decoration.none : marks;
      const line = Math.round(Number(asked.value));
      if (!(line >= 1 && line <= newDoc.lines)) return Decoration.none;
      const { from } = newDoc.line(line);
      return Decoration.set(Decoration.line({ class: "faulty" }).range(from));
    },
    provide: (self) => EditorView.decorations.from(self),
  });
  return { effect, field };
}

export class Editor {
  #view;
  #fault;
  #stateWith;

  /**
   * @param {CodeMirror} cm
   * @param {HTMLElement} parent
   * @param {{typed: (text: string) => void, run: () => void, mayType: () => boolean}} listener
   */
  constructor(cm, parent, { typed, run, mayType }) {
    this.#fault = faultMarker(cm);
    const runs = () => {
      run();
      return true;
    };
    const runKeys = ["Ctrl-Enter", "Meta-Enter", "Shift-Enter"].map((key) => ({ key, run: runs }));
    const extensions = [
      cm.pythonLanguage,
      colours(cm),
      cm.indentUnit.of("    "),
      cm.indentOnInput(),
      cm.bracketMatching(),
      cm.history(),
      cm.lineNumbers(),
      cm.highlightSpecialChars(), // so that no invisible character can disguise a line
      cm.EditorView.lineWrapping,
      // After Escape, CodeMirror leaves the next Tab to the browser.
      cm.keymap.of([...runKeys, cm.indentWithTab, ...cm.defaultKeymap, ...cm.historyKeymap]),
      cm.EditorView.contentAttributes.of({
        "aria-label": "Python code",
        "aria-describedby": "editor-keys",
        tabindex: "0",
      }),
      cm.EditorState.changeFilter.of(mayType),
      cm.EditorView.updateListener.of(({ docChanged }) => {
        if (docChanged) typed(this.text);
      }),
      this.#fault.field,
    ];
    parent.replaceChildren();
    const root = /** @type {ShadowRoot} */ (parent.getRootNode());
    this.#stateWith = (/** @type {string} */ doc) => cm.EditorState.create({ doc, extensions });
    this.#view = new cm.EditorView({ parent, root, state: this.#stateWith("") });
  }

  /** @returns {string} */
  get text() {
    return this.#view.state.doc.toString();
  }

  /** Ctrl+Z forgets all that was typed before, which may belong to another exercise or entry. */
  set text(text) {
    if (text !== this.text) this.#view.setState(this.#stateWith(text));
  }

  /** @param {number | null} line Counted from 1. */
  markFault(line) {
    this.#view.dispatch({ effects: this.#fault.effect.of(line) });
  }

  remove() {
    this.#view.destroy();
  }
}
