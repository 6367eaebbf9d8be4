// Nothing in a trace's page is clipped or overlaps, at any step.

import assert from "node:assert/strict";
import { test } from "node:test";
import { trace } from "./support.js";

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
