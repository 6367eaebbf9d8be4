// The pages and pictures that the tool writes, in headless Chromium.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const STATIC_SCOPE = "let x = 3 in let f = proc(y) +(x, y) in let x = 5 in .f(x)";
const tool = process.env.PLCC_RS ?? fileURLToPath(new URL("../../target/debug/plcc-rs", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "plcc-rs-browser-"));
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
async function open(t, args, { status = 0, name = "page.html" } = {}) {
  const path = join(folder, name);
  rmSync(path, { force: true });
  try {
    execFileSync(tool, [...args, path], { stdio: "pipe" });
  } catch (error) {
    assert.equal(error.status, status, String(error.stderr));
  }
  const [page, faults, url] = [await browser.newPage(), [], pathToFileURL(path).href];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url() === url || faults.push(request.url()));
  t.after(() => assert.deepEqual(faults, []));
  await page.goto(url);
  return page;
}

const trace = (t, language, program, options) => open(t, ["trace", language, "-e", program, "--html"], options);
const texts = (page, selector) => page.locator(selector).allTextContents();

/** Runs in the page. Visits every step, and lists what overlaps in any diagram. */
function overlapsAtEveryStep() {
  const meet = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
  const [slider, diagram, faults] = [document.getElementById("slider"), document.getElementById("diagram"), []];
  let mostFrames = 0;
  for (let step = 1; step <= slider.max; step++) {
    slider.value = step;
    slider.dispatchEvent(new Event("input"));
    mostFrames = Math.max(mostFrames, diagram.querySelectorAll(".frame").length);
    const [boxes, whole] = [[...diagram.querySelectorAll(".box")], diagram.getBoundingClientRect()];
    const outlines = boxes.map((box) => box.firstChild.getBoundingClientRect());
    outlines.forEach((outline, index) => {
      if (outlines.slice(0, index).some((other) => meet(outline, other))) faults.push(`${step}: two boxes`);
      if (outline.right > whole.right || outline.bottom > whole.bottom) faults.push(`${step}: a box is cut off`);
      const lines = [...boxes[index].querySelectorAll("text")].map((text) => text.getBoundingClientRect());
      if (lines.some((line) => line.right > outline.right || line.bottom > outline.bottom)) faults.push(`${step}: text spills`);
      if (lines.slice(1).some((line, before) => meet(line, lines[before]))) faults.push(`${step}: two lines`);
    });
    for (const arrow of diagram.querySelectorAll(".arrow")) {
      const points = [...arrow.points].map((point) => point.matrixTransform(arrow.getScreenCTM()));
      points.slice(1).forEach((to, index) => {
        const from = points[index];
        const stretch = new DOMRect(from.x, from.y, to.x - from.x, to.y - from.y);
        if (outlines.some((outline) => meet(stretch, outline))) faults.push(`${step}: an arrow crosses a box`);
      });
    }
  }
  return { faults, mostFrames };
}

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

const crowded = {
  V6: "letrec even = proc(n) if n then .odd(sub1(n)) else 1 odd = proc(n) if n then .even(sub1(n)) else 0 in .even(10)",
  V4: [..."abcdefghij"].map((it) => `let ${it}_has_a_very_long_name_indeed = proc(${it}) *(${it}, 1234567890123) in`).join(" ") + " 1",
  NEED: "letrec f = proc(n, sum) if n then .f(sub1(n), +(sum, n)) else sum in .f(9, 0)",
  OBJ: "let it = new class extends class field a method m = proc() a end static s = 1 method n = proc() .m() end in .<it>n()",
};
for (const [language, program] of Object.entries(crowded)) {
  test(`nothing overlaps with ten frames in ${language}`, async (t) => {
    const { faults, mostFrames } = await (await trace(t, language, program)).evaluate(overlapsAtEveryStep);
    assert.deepEqual(faults, []);
    assert.ok(mostFrames >= 10, `only ${mostFrames} frames`);
  });
}

test("the pictures are well-formed, and the grammar's page stands alone", async (t) => {
  for (const args of [["trace", "OBJ"], ["parse", "OBJ"]]) {
    const page = await open(t, [...args, "-e", 'proc() "<&>"', "--svg"], { name: "picture.svg" });
    assert.equal(await page.locator("parsererror").count(), 0);
    assert.ok((await texts(page, "text")).some((text) => text.includes('"<&>"')));
  }
  const page = await open(t, ["doc", "V4", "-o"]);
  assert.equal(await page.locator("svg").count(), 8);
  const broken = (links) => links.filter((link) => !document.getElementById(link.getAttribute("href").slice(1))).length;
  assert.equal(await page.locator("a[href^='#']").evaluateAll(broken), 0);
});
