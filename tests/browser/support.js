// Opens what the tool writes in headless Chromium, on a screen of 1,366 by 768 pixels.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const tool = resolve(process.env.PLCC_RS ?? fileURLToPath(new URL("../../target/debug/plcc-rs", import.meta.url)));
export const folder = mkdtempSync(join(tmpdir(), "plcc-rs-browser-"));
const onPath = process.env.PATH.split(delimiter).map((it) => join(it, "chromium"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? onPath.find(existsSync),
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
});

after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/** Opens what the tool writes. The test fails on a script error, or a request for any other file. */
export async function open(t, args, { status = 0, name = "page.html", width = 1366, height = 768 } = {}) {
  const path = join(folder, name);
  rmSync(path, { force: true });
  try {
    execFileSync(tool, [...args, path], { stdio: "pipe", cwd: folder });
  } catch (error) {
    assert.equal(error.status, status, String(error.stderr));
  }
  const [page, faults, url] = [await browser.newPage({ viewport: { width, height } }), [], pathToFileURL(path).href];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url() === url || faults.push(request.url()));
  t.after(() => assert.deepEqual(faults, []));
  await page.goto(url);
  return page;
}

export const trace = (t, language, program, options) => open(t, ["trace", language, "-e", program, "--html"], options);
export const texts = (page, selector) => page.locator(selector).allTextContents();
