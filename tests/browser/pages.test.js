// The controls of the trace page, and the pictures that stand alone.

import assert from "node:assert/strict";
import { test } from "node:test";
import { open, texts, trace } from "./support.js";

const STATIC_SCOPE = "let x = 3 in let f = proc(y) +(x, y) in let x = 5 in .f(x)";

test("keys, buttons, the slider and the tree all move the step", async (t) => {
  const page = await trace(t, "V4", STATIC_SCOPE);
  const isAt = async (step) => assert.equal(await page.textContent("#count"), `step ${step} of 25`);
  await isAt(1);
  for (const [key, step] of [["ArrowRight", 2], ["End", 25], ["ArrowRight", 25], ["ArrowLeft", 24], ["Home", 1]]) {
    await page.keyboard.press(key);
    await isAt(step);
  }
  await page.locator("#slider").fill("10");
  await isAt(10);
  await page.click("#back");
  await isAt(9);
  await page.locator("#tree div").nth(2).click();
  await isAt(4);
});

test("one can step over a call, and out of one", async (t) => {
  const page = await trace(t, "V4", STATIC_SCOPE);
  await page.locator("#slider").fill("10");
  await page.click("#over");
  assert.equal(await page.textContent("#caption"), ".f(x)  ⇒ 8");
  await page.locator("#slider").fill("16");
  await page.keyboard.press("ArrowUp");
  assert.equal(await page.textContent("#caption"), "+(x, y)  ⇒ 8");
});

test("with continuations, stepping over goes to where the value is given", async (t) => {
  const page = await trace(t, "RANDSCONT", "+(.proc(n) *(n, n)(3), 1)");
  await page.keyboard.press("End");
  await page.locator("#tree div", { hasText: /^\.proc/ }).click();
  const pending = await texts(page, "#diagram text.link");
  assert.deepEqual(pending, ["operands (□, 1)  in E0", "apply +", "halt"]);
  await page.keyboard.press("ArrowDown");
  assert.equal(await page.textContent("#caption"), "give 9 to the continuation");
  assert.deepEqual(await texts(page, "#diagram text.link"), pending);
});

test("the diagram zooms, pans, and fits again", async (t) => {
  const page = await trace(t, "V4", STATIC_SCOPE);
  const frame = () => page.locator(".frame").first().boundingBox();
  const fitted = await frame();
  await page.mouse.move(fitted.x + 5, fitted.y + 5);
  await page.mouse.down();
  await page.mouse.move(fitted.x + 105, fitted.y + 55);
  await page.mouse.up();
  const dragged = await frame();
  assert.deepEqual([dragged.x - fitted.x, dragged.y - fitted.y].map(Math.round), [100, 50]);
  await page.click("#zoom-in");
  assert.ok((await frame()).width > fitted.width * 1.2);
  await page.keyboard.press("0");
  assert.deepEqual(await frame(), fitted);
});

test("a click shows the whole body of a closure", async (t) => {
  const body = `{${Array.from({ length: 200 }, (_, number) => number).join(";\n")}}`;
  const page = await trace(t, "V4", `let f = proc() ${body} in f`);
  await page.locator("#slider").fill("4");
  await page.locator(".box.value").click();
  assert.ok((await page.textContent("#whole")).includes(`body: ${body}`));
  assert.ok(await page.locator("#whole").isVisible());
});

test("plumbing shows when it is asked for", async (t) => {
  const page = await trace(t, "OBJ", "<new class field f end>f");
  await page.keyboard.press("End");
  await page.locator("#tree div").last().click();
  await page.check("#unfold");
  const hasSelf = async () => (await texts(page, "#diagram text")).some((text) => text.startsWith("self ="));
  assert.equal(await hasSelf(), false);
  await page.check("#plumbing");
  assert.equal(await hasSelf(), true);
});

test("static scope is visible", async (t) => {
  const page = await trace(t, "V4", STATIC_SCOPE);
  const found = () => page.locator(".box", { has: page.locator(".found") }).textContent();
  await page.locator("#slider").fill("14");
  assert.equal(await found(), "E3 (current)x = 5");
  assert.deepEqual(await texts(page, "#diagram .shadowed"), ["x = 3"]);
  await page.locator("#slider").fill("17");
  assert.equal(await found(), "E1x = 3");
  assert.deepEqual(await texts(page, "#source mark"), ["x"]);
  assert.equal(await page.locator(".arrow.captures").getAttribute("data-to"), "1");
});

test("stepping back undoes a definition", async (t) => {
  const page = await trace(t, "V6", "define n = 1 define n = 2");
  await page.keyboard.press("End");
  assert.deepEqual(await texts(page, "#diagram .row"), ["n = 2"]);
  await page.keyboard.press("ArrowLeft");
  assert.deepEqual(await texts(page, "#diagram .row"), ["n = 1"]);
});

test("the steps that are still to come are hidden", async (t) => {
  const page = await trace(t, "REF", "let swap = proc(x, y) let t = x in {set x = y; set y = t} a = 11 b = 22 in {.swap(a, b); -(a, 20)}");
  const shown = () => page.locator("#tree").innerText();
  assert.doesNotMatch(await shown(), /⇒|set x = y\n/);
  assert.equal(await page.locator("#tree div:visible").count(), 1);
  assert.equal(await page.textContent("#output"), "");
  await page.keyboard.press("End");
  assert.match(await shown(), /-\(a, 20\)\s*⇒ 2\n/);
  assert.equal(await page.textContent("#output"), "2\n");
});

test("a folded box opens by a click or a key, and folds again", async (t) => {
  const page = await trace(t, "V5", "letrec sum = proc(n) if n then +(n, .sum(sub1(n))) else 0 in .sum(8)");
  await page.keyboard.press("End");
  await page.locator("#tree div", { hasText: /^0/ }).click();
  const frames = () => page.locator("#diagram .frame").count();
  // The chain is the last call's frame, the letrec's and the top one. Eight callers wait.
  assert.equal(await frames(), 3);
  assert.match(await page.textContent(".folded"), /8 other frames/);
  await page.click(".folded");
  assert.equal(await frames(), 11);
  await page.keyboard.press("Escape");
  assert.equal(await frames(), 3);
  await page.locator(".folded").press("Enter");
  assert.equal(await frames(), 11);
});

test("program text stays text", async (t) => {
  const program = `% 😀 <!--\n"</script><img src=x onerror=alert(1)>"\nproc() "</text></svg><b>"`;
  const page = await trace(t, "OBJ", program);
  assert.deepEqual(await texts(page, "#source mark"), ['"</script><img src=x onerror=alert(1)>"']);
  await page.keyboard.press("End");
  await page.keyboard.press("ArrowLeft");
  assert.ok((await texts(page, "#diagram .row")).includes('body: "</text></svg><b>"'));
  assert.equal((await page.textContent("#source")).trimEnd(), program);
  assert.equal(await page.locator("img, b").count(), 0);
});

test("an error and the step limit are shown", async (t) => {
  const failed = await trace(t, "V4", "+(1, oops)", { status: 1 });
  await failed.keyboard.press("End");
  assert.match(await failed.textContent("#output .error"), /no binding for oops/);
  const cut = await open(t, ["trace", "V4", "--max-steps", "3", "-e", STATIC_SCOPE, "--html"]);
  assert.match(await cut.textContent("#notice"), /limit of 3 steps/);
});

test("the pictures are well-formed, and the grammar's page stands alone", async (t) => {
  for (const args of [["trace", "OBJ"], ["parse", "OBJ"]]) {
    const page = await open(t, [...args, "-e", 'proc() "<&>"', "--svg"], { name: "picture.svg" });
    assert.equal(await page.locator("parsererror").count(), 0);
    assert.ok((await texts(page, "text")).some((text) => text.includes('"<&>"')));
  }
  const derivation = await open(t, ["trace", "OBJ", "-e", '"</text><&>"', "--derivation"], { name: "picture.svg" });
  assert.equal(await derivation.locator("parsererror").count(), 0);
  assert.ok((await texts(derivation, "text")).some((text) => text.includes('"</text><&>"')));
  const page = await open(t, ["doc", "V4", "-o"]);
  assert.equal(await page.locator("svg").count(), 8);
  const broken = (links) => links.filter((link) => !document.getElementById(link.getAttribute("href").slice(1))).length;
  assert.equal(await page.locator("a[href^='#']").evaluateAll(broken), 0);
});
