// Opens what the tool writes in headless Chromium, with the network off, on a projector's 1,280 by 720 pixels.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const tool = resolve(process.env.PLCC_RS ?? fileURLToPath(new URL("../../target/debug/plcc-rs", import.meta.url)));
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

/** Runs the tool, with the path of a file as its last argument. Returns that file's address. */
export function write(args, { status = 0, name = "page.html" } = {}) {
  const path = join(folder, name);
  rmSync(path, { force: true });
  try {
    execFileSync(tool, [...args, path], { stdio: "pipe", cwd: folder });
  } catch (error) {
    assert.equal(error.status, status, String(error.stderr));
  }
  return pathToFileURL(path).href;
}

/** The test fails on a script error, a dialog, or a request for any other file. */
export async function visit(t, url, { width = 1280, height = 720, isPhone = false } = {}) {
  const page = await browser.newPage({ viewport: { width, height }, offline: true, isMobile: isPhone, hasTouch: isPhone });
  const faults = [];
  const isOwn = (address) => address.split("#")[0] === url.split("#")[0] || /^(blob|data):/.test(address);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
  page.context().on("request", (request) => isOwn(request.url()) || faults.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  return page;
}

/** Opens what the tool writes. */
export const open = (t, args, options) => visit(t, write(args, options), options);
export const trace = (t, language, program, options) => open(t, ["trace", language, "-e", program, "--html"], options);
export const texts = (page, selector) => page.locator(selector).allTextContents();
