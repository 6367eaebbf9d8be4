// The page that `doc` writes.

import assert from "node:assert/strict";
import { test } from "node:test";
import { open, texts } from "./support.js";

test("many changes are grouped and folded", async (t) => {
  const page = await open(t, ["doc", "OBJ", "-o"]);
  assert.ok((await page.locator("#changes").boundingBox()).height < 300);
  assert.equal(await page.locator("#changes tr:visible").count(), 0);
  await page.locator("#changes summary", { hasText: "Tokens" }).click();
  assert.ok((await texts(page, "#changes tr:visible")).some((row) => row.includes("CLASS")));
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
});

test("a few changes are open", async (t) => {
  const page = await open(t, ["doc", "V2", "-o"]);
  assert.ok((await texts(page, "#changes tr:visible")).some((row) => row.includes("token IF")));
});

test("the search finds a class, a method by its Java name, or nothing", async (t) => {
  const page = await open(t, ["doc", "REF", "-o"]);
  const everything = await page.locator(".item:visible").count();

  await page.fill("#search", "procval");
  const card = page.locator(".card", { has: page.locator("summary b", { hasText: /^ProcVal$/ }) });
  assert.ok((await card.boundingBox()).y < 400);
  assert.match(await card.innerText(), /from V4.*self\.body\.eval/s);

  await page.fill("#search", "extendEnv");
  const parts = await texts(page, ".part:visible pre");
  assert.ok(parts.some((part) => part.includes("fn extend_env(&self")));
  assert.ok(parts.every((part) => part.includes("extend_env")));

  await page.fill("#search", "<b>no such (thing");
  assert.ok(await page.locator("#nothing").isVisible());

  await page.click("nav a[href='#rules']");
  assert.equal(await page.locator(".item:visible").count(), everything);
});
