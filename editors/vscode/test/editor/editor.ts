// What a user does and sees in a window of VS Code.

import * as fs from "node:fs";
import * as path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Locator, Page } from "playwright-core";

/** In milliseconds. It allows for a compiler on a busy machine, and only a failure takes so long. */
export const PATIENCE = 120_000;

export class Editor {
  constructor(
    readonly page: Page,
    readonly folder: string,
  ) {}

  /** The elements that match `selector`, are visible and hold `text`. */
  find(selector: string, text?: string | RegExp): Locator {
    return this.page.locator(selector).filter({ hasText: text, visible: true });
  }

  async sees(selector: string, text?: string | RegExp): Promise<void> {
    await this.until(`${selector} shows ${text}`, async () => (await this.find(selector, text).count()) > 0);
  }

  /** Tries `holds` until it is true. A failure gives the window's text. */
  async until(what: string, holds: () => boolean | Promise<boolean>): Promise<void> {
    const deadline = Date.now() + PATIENCE;
    while (!(await holds())) {
      if (Date.now() > deadline) {
        throw new Error(
          `Gave up waiting until ${what}. The window has:\n${await this.page.innerText("body")}`,
        );
      }
      await sleep(100);
    }
  }

  onDisk(name: string): string {
    return fs.readFileSync(path.join(this.folder, name), "utf8");
  }

  /**
   * Does `act` until `result` shows. VS Code drops a request that something else overtakes, such as its
   * own start-up. Each try waits twice as long as the last, so that a slow answer is not cut off for ever.
   */
  async repeat(act: () => Promise<unknown>, result: Locator): Promise<void> {
    let [next, interval] = [0, 2000];
    await this.until(`${result} shows`, async () => {
      if (next > 0 && (await result.count()) > 0) return true;
      if (Date.now() < next) return false;
      await act();
      next = Date.now() + interval;
      interval *= 2;
      return false;
    });
  }

  open(name: string): Promise<void> {
    const entry = this.page.locator(".explorer-folders-view").getByText(name, { exact: true });
    return this.repeat(() => entry.dblclick(), this.find(`.monaco-editor.focused[data-uri$="/${name}"]`));
  }

  /** Runs a command from the palette. */
  async command(title: string): Promise<void> {
    const entry = this.find(".quick-input-list").getByText(title, { exact: true });
    await this.repeat(async () => {
      await this.page.keyboard.press("F1");
      await this.page.locator(".quick-input-box input").fill(`>${title}`);
    }, entry);
    await entry.click();
  }

  /** Opens a file, and puts the cursor after the first `text` in it. */
  async goAfter(name: string, text: string): Promise<void> {
    const lines = `${this.onDisk(name).split(text)[0]}${text}`.split("\n");
    const [line, column] = [lines.length, lines[lines.length - 1].length + 1];
    await this.open(name);
    await this.hasLanguage("PLCC");
    await this.page.keyboard.press("Control+g");
    await this.page.locator(".quick-input-box input").fill(`:${line}:${column}`);
    await this.sees(".quick-input-list", `line ${line} and character ${column}`);
    await this.page.keyboard.press("Enter");
    await this.sees('[id="status.editor.selection"]', `Ln ${line}, Col ${column}`);
    await this.sees(".editor-instance .monaco-editor.focused");
  }

  async chooseLanguage(name: string): Promise<void> {
    await this.find('[id="status.editor.mode"]').click();
    await this.page.getByPlaceholder("Select Language Mode").fill(name);
    await this.page.locator(".quick-input-list").getByText(name, { exact: true }).click();
    await this.page.locator(".quick-input-widget").waitFor({ state: "hidden" });
  }

  hasLanguage(name: string): Promise<void> {
    return this.sees('[id="status.editor.mode"]', new RegExp(`^\\s*${name}\\s*$`));
  }

  /** Waits until two words of the open file differ in colour. */
  coloursApart(first: string, second: string): Promise<void> {
    const colour = (word: string): Promise<string | undefined> =>
      this.find(".editor-instance .view-line > span > span", word).evaluateAll(
        ([piece]) => piece && getComputedStyle(piece).color,
      );
    return this.until(`${first} and ${second} differ in colour`, async () => {
      const [one, other] = [await colour(first), await colour(second)];
      return Boolean(one && other && one !== other);
    });
  }

  /** Waits until the status bar counts this many errors. */
  hasErrors(count: number): Promise<void> {
    return this.sees('[id="status.problems"]', new RegExp(`^\\s*${count}\\s`));
  }
}
