// The editor: a plain text area, over a copy of its text that has colours and marks for syntax errors.
// @ts-check

/**
 * Offsets count as JavaScript does. A piece is a text and its colour, and the pieces add up to the program.
 * @typedef {{start: number, end: number, message: string, notes: string[]}} Problem
 * @typedef {{pieces: [string, ?string][], errors: Problem[]}} Checked
 */

/** A longer program gets no colours or checks as it is typed, so that typing stays quick. */
const MAX_CHECKED_LENGTH = 50_000;

// biome-ignore lint/correctness/noUnusedVariables: main.js, which follows in the page, uses it.
class Editor {
  area = /** @type {HTMLTextAreaElement} */ (byId("program"));

  /** @param {(program: string) => ?Checked} check */
  constructor(check) {
    this.check = check;
    this.area.addEventListener("input", () => this.refresh());
    this.area.addEventListener("scroll", () => this.followScroll());
  }

  get text() {
    return this.area.value;
  }

  set text(text) {
    this.area.value = text;
    this.area.setSelectionRange(0, 0);
    this.refresh();
  }

  followScroll() {
    byId("colours").scrollTop = this.area.scrollTop;
  }

  refresh() {
    const checked = this.text.length <= MAX_CHECKED_LENGTH ? this.check(this.text) : null;
    const { pieces, errors } = checked ?? { pieces: [[this.text, null]], errors: [] };
    const copy = document.createDocumentFragment();
    let offset = 0;
    for (const [text, colour] of pieces) {
      const end = offset + text.length;
      // An error at the end of the text has no token, so it marks the one before.
      const hasProblem = errors.some((error) => (error.start < error.end ? error.start < end && offset < error.end : error.start === end));
      copy.append(element("span", `${colour ?? ""}${hasProblem ? " problem" : ""}`, text));
      offset = end;
    }
    // A text area shows the empty line after a last newline, and a `pre` does not.
    copy.append("\n");
    byId("colours").replaceChildren(copy);
    byId("problems").replaceChildren(...errors.map((error) => this.problemButton(error)));
    this.followScroll();
  }

  /** @param {Problem} problem */
  problemButton({ start, end, message, notes }) {
    const lines = this.text.slice(0, start).split("\n");
    const column = [...(lines.at(-1) ?? "")].length + 1;
    const button = element("button", "", [`Line ${lines.length}, column ${column}: ${message}`, ...notes].join("\n"));
    button.addEventListener("click", () => {
      this.area.focus();
      this.area.setSelectionRange(start, end);
    });
    return button;
  }
}
