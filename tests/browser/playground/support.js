// Drives a playground's page. These tests need Rust's target for WebAssembly, which `.ci/playground` provides.

import { visit, write } from "../support.js";

const addresses = new Map();

/** The address of a language's page, which is written once. */
export function pageOf(language) {
  if (!addresses.has(language)) addresses.set(language, write(["playground", language, "-o"], { name: `${addresses.size}.html` }));
  return addresses.get(language);
}

export async function playground(t, language, { link = "", ...screen } = {}) {
  const page = await visit(t, pageOf(language) + link, screen);
  await page.waitForSelector("#run:enabled");
  return page;
}

export const untilEnded = (page) => page.waitForSelector("#stop", { state: "hidden" });

/** Runs a program, and returns all that the page shows as its output. */
export async function run(page, program, input = "") {
  await page.evaluate(
    (fields) => {
      for (const [id, value] of Object.entries(fields)) {
        Object.assign(document.getElementById(id), { value }).dispatchEvent(new Event("input"));
      }
      document.getElementById("run").click();
    },
    { program, input },
  );
  await page.waitForFunction(() => document.getElementById("stop").hidden);
  return page.textContent("#printed");
}

export async function show(page, view) {
  await page.click(`[data-view="${view}"]`);
  await untilEnded(page);
}

/** The SVG file that a view shows as an image. */
export async function drawing(page, selector) {
  const address = await page.getAttribute(`${selector} img`, "src");
  return decodeURIComponent(address.slice(address.indexOf(",") + 1));
}
