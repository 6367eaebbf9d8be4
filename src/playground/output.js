// The pane that shows what a program prints.
// @ts-check

/** @typedef {{isError: boolean, text: string}} Printed */

/** A program can print faster than the page can change, so its text is gathered for this many milliseconds. */
const OUTPUT_DELAY = 30;

// biome-ignore lint/correctness/noUnusedVariables: main.js, which follows in the page, uses it.
class OutputPane {
  pane = byId("printed");
  /** @type {Printed[]} */
  waiting = [];

  /** @param {Printed} printed */
  add(printed) {
    const last = this.waiting.at(-1);
    if (!last) setTimeout(() => this.flush(), OUTPUT_DELAY);
    if (last?.isError === printed.isError) last.text += printed.text;
    else this.waiting.push(printed);
  }

  flush() {
    for (const { isError, text } of this.waiting.splice(0)) this.pane.append(isError ? element("span", "error", text) : text);
  }

  showEnd() {
    this.flush();
    this.pane.scrollTop = this.pane.scrollHeight;
  }

  clear() {
    this.waiting = [];
    this.pane.replaceChildren();
  }

  get hasError() {
    return [...this.pane.children].some((errors) => errors.textContent?.includes("%%% "));
  }
}
