// Nothing in a trace's page is clipped or overlaps, at any step.

import assert from "node:assert/strict";
import { test } from "node:test";
import { open, trace } from "./support.js";

/** Runs in the page. Visits every step, and lists what is clipped or overlaps. */
function inspectEveryStep() {
  const meet = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
  const isInside = (a, b) => a.left >= b.left - 1 && a.right <= b.right + 1 && a.top >= b.top - 1 && a.bottom <= b.bottom + 1;
  const area = (element) => element.getBoundingClientRect();
  const [slider, diagram, tree] = ["slider", "diagram", "tree"].map((id) => document.getElementById(id));
  const [screen, faults] = [new DOMRect(0, 0, innerWidth, innerHeight), []];
  let [mostFrames, smallestScale] = [0, Infinity];
  for (let step = 1; step <= slider.max; step++) {
    const note = (isFaulty, fault) => isFaulty && faults.push(`${step}: ${fault}`);
    slider.value = step;
    slider.dispatchEvent(new Event("input"));
    mostFrames = Math.max(mostFrames, diagram.querySelectorAll(".frame").length);
    smallestScale = Math.min(smallestScale, diagram.getScreenCTM().a);
    const panes = [...document.querySelectorAll("#controls > *, #caption, section")].map(area);
    note(!panes.every((pane) => isInside(pane, screen)), "a pane is off the screen");
    note(panes.some((pane, index) => panes.slice(0, index).some((other) => meet(pane, other))), "two panes");
    note(tree.scrollWidth > tree.clientWidth, "the environments of the calls are clipped");
    note(![...diagram.children].every((part) => isInside(area(part), area(diagram))), "the diagram is cut off");
    const boxes = [...diagram.querySelectorAll(".box")];
    const outlines = boxes.map((box) => area(box.firstChild));
    outlines.forEach((outline, index) => {
      const lines = [...boxes[index].querySelectorAll("text")].filter((text) => text.textContent).map(area);
      note(outlines.slice(0, index).some((other) => meet(outline, other)), "two boxes");
      note(!lines.every((line) => isInside(line, outline)), "text spills");
      note(lines.slice(1).some((line, before) => meet(line, lines[before])), "two lines");
    });
    for (const arrow of diagram.querySelectorAll(".arrow")) {
      const points = [...arrow.points].map((point) => point.matrixTransform(arrow.getScreenCTM()));
      const stretches = points.slice(1).map((to, index) => new DOMRect(to.x, to.y, points[index].x - to.x, points[index].y - to.y));
      note(stretches.some((stretch) => outlines.some((outline) => meet(stretch, outline))), "an arrow crosses a box");
    }
  }
  return { faults, mostFrames, smallestScale };
}

/** Runs in a picture. Counts the points at which one arrow crosses another. */
function crossings() {
  const lines = [...document.querySelectorAll(".arrow")].map((arrow) => [...arrow.points]);
  const stretches = lines.flatMap((points) => points.slice(1).map((to, index) => [points[index], to]));
  const between = (a, b, at) => Math.min(a, b) < at && at < Math.max(a, b);
  const meetings = ([a, b]) => stretches.filter(([c, d]) => between(a.x, b.x, c.x) && between(c.y, d.y, a.y)).map(([c]) => `${c.x},${a.y}`);
  return new Set(stretches.flatMap(meetings)).size;
}

/** Runs in a picture. Lists the texts that overlap an earlier one, or leave the picture. */
function misplacedTexts() {
  const whole = document.documentElement.getBoundingClientRect();
  const all = [...document.querySelectorAll("text")];
  const areas = all.map((text) => text.getBoundingClientRect());
  const meet = (a, b) => a.left < b.right - 2 && b.left < a.right - 2 && a.top < b.bottom - 4 && b.top < a.bottom - 4;
  const isMisplaced = (area, index) =>
    area.right > whole.right || area.bottom > whole.bottom || areas.slice(0, index).some((other) => meet(area, other));
  return all.filter((_, index) => isMisplaced(areas[index], index)).map((text) => text.textContent);
}

const crowded = {
  V6: "letrec even = proc(n) if n then .odd(sub1(n)) else 1 odd = proc(n) if n then .even(sub1(n)) else 0 in .even(10)",
  V4: `${[..."abcdefghij"].map((it) => `let ${it}_has_a_very_long_name_indeed = proc(${it}) *(${it}, 1234567890123) in`).join(" ")} 1`,
  NEED: "letrec f = proc(n, sum) if n then .f(sub1(n), +(sum, n)) else sum in .f(9, 0)",
  OBJ: "let it = new class extends class field a method m = proc() a end static s = 1 method n = proc() .m() end in .<it>n()",
};
for (const [language, program] of Object.entries(crowded)) {
  test(`nothing overlaps with ten frames in ${language}`, async (t) => {
    const page = await open(t, ["trace", language, "--plumbing", "-e", program, "--html"]);
    await page.check("#unfold");
    const { faults, mostFrames } = await page.evaluate(inspectEveryStep);
    assert.deepEqual(faults, []);
    assert.ok(mostFrames >= 10, `only ${mostFrames} frames`);
  });
}

const lectures = {
  REF: "let swap = proc(x, y) let t = x in {set x = y; set y = t} a = 1 b = 2 in {.swap(a, b); a}",
  NEED: `define pair = proc(a, b) proc(k) if k then a else b
         define count = proc(n) .pair(n, .count(add1(n)))
         ...count(1)(0)(1)`,
  OBJ: `define shape = class field side method init = proc(n) { set side = n; self } method area = proc() side end
        define square = class extends shape field tint method area = proc() *(side, .<super>area()) end
        define s = .<new square>init(3)
        .<s>area()`,
  TYPE1: "let twice = proc(f: [int => int], n: int): int .f(.f(n)) in .twice(proc(k: int): int add1(k), 1)",
  RANDSCONT: "letrec sum = proc(n) if n then +(n, .sum(sub1(n))) else 0 in .sum(3)",
  HANDLER: "+(1, catch oops = handler(n) *(n, 2) in +(10, throw oops(4)))",
  THREADCONT: "let n = 0 in {+(set n = add1(n), set n = add1(n)); n}",
  LOX: `class Shape { init(side) { this.side = side; } area() { return this.side; } }
        class Square < Shape { area() { return this.side * super.area(); } }
        fun counter() { var n = 0; fun next() { n = n + 1; return n; } return next; }
        var next = counter();
        print Square(next() + 2).area();`,
};
for (const [language, program] of Object.entries(lectures)) {
  test(`a lecture's program in ${language} can be read on a projector`, async (t) => {
    const { faults, smallestScale } = await (await trace(t, language, program)).evaluate(inspectEveryStep);
    assert.deepEqual(faults, []);
    assert.ok(smallestScale >= 1, `it shrinks to ${smallestScale}`);
  });
}

test("the page fits half a screen, beside another", async (t) => {
  const page = await trace(t, "REF", lectures.REF, { width: 670, height: 680 });
  assert.deepEqual((await page.evaluate(inspectEveryStep)).faults, []);
});

for (const [language, program] of Object.entries(lectures)) {
  test(`no text of a derivation in ${language} overlaps or is cut off`, async (t) => {
    const picture = await open(t, ["trace", language, "-e", program, "--derivation"], { name: "picture.svg" });
    assert.deepEqual(await picture.evaluate(misplacedTexts), []);
  });
}

test("a class and its subclass fit a slide, with few crossings", async (t) => {
  const picture = await open(t, ["trace", "OBJ", "-e", lectures.OBJ, "--svg"], { name: "picture.svg" });
  const { width, height } = await picture.locator("svg").boundingBox();
  assert.ok(width <= 1280 && height <= 900, `${width} by ${height}`);
  const count = await picture.evaluate(crossings);
  assert.ok(count <= 7, `${count} crossings`);
});
