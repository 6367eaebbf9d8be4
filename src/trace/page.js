// @ts-check
"use strict";

/**
 * @typedef {{caption: string, event: string, place: ?number[], printed: string, pieces: number[], size: number[]}} Step
 * @typedef {{entered: number, left: ?number, depth: number, text: string, env: string, result: string}} Call
 * @typedef {{sources: {name: string, text: string}[], steps: Step[], calls: Call[], pieces: string[],
 *            printed: string, error: ?string, notice: ?string, firstShown: number}} Run
 */

const MAX_INDENT = 40;
/** A wide diagram shrinks to this part of its size before it scrolls. */
const SMALLEST_SCALE = 0.7;

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(tag: string, className: string, text: string) => HTMLElement} */
const element = (tag, className, text) => Object.assign(document.createElement(tag), { className, textContent: text });

/** @type {Run} */
const run = JSON.parse(byId("data").textContent ?? "");
const slider = /** @type {HTMLInputElement} */ (byId("slider"));
const last = run.steps.length - 1;
let current = 0;

const rows = run.calls.map((call) => {
  const row = element("div", "", "│ ".repeat(Math.min(call.depth, MAX_INDENT)) + call.text);
  row.append(element("span", "result", call.result && `  ⇒ ${call.result}`), element("span", "env", `   in ${call.env}`));
  row.addEventListener("click", () => show(call.entered));
  byId("tree").append(row);
  return row;
});

/** @param {number} index */
function showSource(index) {
  const place = run.steps[index]?.place;
  const earlier = run.steps.slice(0, index + 1).findLast((step) => step.place)?.place;
  const source = run.sources[earlier?.[0] ?? 0] ?? { name: "", text: "" };
  const [, start, end] = place ?? [0, 0, 0];
  const mark = element("mark", "", source.text.slice(start, end));
  byId("source-name").textContent = `Program ${source.name}`;
  byId("source").replaceChildren(source.text.slice(0, start), mark, source.text.slice(end));
  if (place) mark.scrollIntoView({ block: "nearest" });
}

/** @param {number} index */
function showTree(index) {
  run.calls.forEach((call, place) => {
    const isCurrent = call.entered === index || call.left === index;
    rows[place].classList.toggle("future", call.entered > index);
    rows[place].classList.toggle("finished", call.left !== null && call.left <= index);
    rows[place].classList.toggle("current", isCurrent);
  });
  byId("tree").querySelector(".current")?.scrollIntoView({ block: "nearest" });
}

/** @param {Step} step */
function showDiagram(step) {
  const [width, height] = step.size;
  const diagram = byId("diagram");
  diagram.setAttribute("viewBox", `0 0 ${width} ${height}`);
  diagram.style.width = `clamp(${width * SMALLEST_SCALE}px, 100%, ${width}px)`;
  // The pieces are SVG that the tool wrote, with all program text escaped.
  diagram.innerHTML = step.pieces.map((piece) => run.pieces[piece]).join("");
  diagram.querySelector(".current")?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

/** @param {number} index */
function showOutput(index) {
  const printed = run.steps.slice(0, index + 1).map((step) => step.printed).join("");
  const ending = index >= last ? [run.printed, element("span", "error", run.error ?? "")] : [];
  byId("output").replaceChildren(printed, ...ending);
  byId("output").scrollTop = byId("output").scrollHeight;
}

/** @param {number} index */
function show(index) {
  current = Math.max(0, Math.min(index, last));
  const step = run.steps[current];
  slider.value = String(current + 1);
  byId("count").textContent = step ? `step ${current + 1} of ${last + 1}` : "no steps";
  byId("caption").textContent = step?.caption ?? "Nothing was evaluated.";
  byId("caption").className = step?.event ?? "";
  byId("back").toggleAttribute("disabled", current === 0);
  byId("forward").toggleAttribute("disabled", current >= last);
  showSource(current);
  showTree(current);
  showOutput(current);
  if (step) showDiagram(step);
}

document.addEventListener("keydown", (event) => {
  const targets = { ArrowLeft: current - 1, ArrowRight: current + 1, PageUp: current - 1, PageDown: current + 1, Home: 0, End: last };
  const target = /** @type {Record<string, number | undefined>} */ (targets)[event.key];
  if (target === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  show(target);
});
byId("back").addEventListener("click", () => show(current - 1));
byId("forward").addEventListener("click", () => show(current + 1));
slider.max = String(last + 1);
slider.addEventListener("input", () => show(Number(slider.value) - 1));
byId("notice").hidden = !run.notice;
byId("notice").textContent = run.notice;

// `page.html#12` opens at step 12.
show((parseInt(location.hash.slice(1), 10) || run.firstShown + 1) - 1);
