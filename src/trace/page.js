// Steps through a run. It follows zoom.js in the page.
// @ts-check

/**
 * A step has one diagram, and a call one environment, for each view: without plumbing, and then with it.
 * `pending` identifies the continuation, at a step of a machine that runs by continuations.
 * @typedef {{pieces: number[], size: number[]}} Diagram
 * @typedef {{caption: string, event: string, depth: number, place: ?number[], printed: string,
 *            pending: ?number, diagrams: Diagram[]}} Step
 * @typedef {{entered: number, left: ?number, text: string, envs: string[], result: string}} Call
 * @typedef {{sources: {name: string, text: string}[], steps: Step[], calls: Call[], pieces: string[],
 *            printed: string, error: ?string, notice: ?string, firstShown: number, showsPlumbing: ?boolean}} Run
 */

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(tag: string, className: string, text: string) => HTMLElement} */
const element = (tag, className, text) => Object.assign(document.createElement(tag), { className, textContent: text });

/** @type {Run} */
const run = JSON.parse(byId("data").textContent ?? "");
const slider = /** @type {HTMLInputElement} */ (byId("slider"));
const plumbing = /** @type {HTMLInputElement} */ (byId("plumbing"));
const zoom = new Zoom(/** @type {SVGSVGElement} */ (document.querySelector("#diagram")));
const last = run.steps.length - 1;
let current = 0;

const rows = run.calls.map((call) => {
  const row = element("div", "", call.text);
  row.style.setProperty("--depth", String(run.steps[call.entered].depth));
  row.append(element("span", "result", call.result && `⇒ ${call.result}`), element("span", "env", ""));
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

function showEnvironments() {
  for (const [place, call] of run.calls.entries()) {
    rows[place].lastElementChild?.replaceChildren(`in ${call.envs[Number(plumbing.checked)]}`);
  }
}

/** @param {Step} step */
function showDiagram(step) {
  const { pieces, size } = step.diagrams[Number(plumbing.checked)];
  // The pieces are SVG that the tool wrote, with all program text escaped.
  byId("diagram").innerHTML = pieces.map((piece) => run.pieces[piece]).join("");
  byId("whole").hidden = true;
  zoom.setContents(size[0], size[1]);
}

/** The index of the first step after this one that passes a test, or else of the last. @param {(step: Step) => boolean} isWanted */
function next(isWanted) {
  const found = run.steps.findIndex((step, index) => index > current && isWanted(step));
  return found < 0 ? last : found;
}

/** Where the call that starts here ends. With continuations, that is where its value is given to its own. */
function over() {
  const from = run.steps[current];
  if (from?.event !== "enter") return current + 1;
  if (from.pending === null || from.place === null) return next((step) => step.depth <= from.depth);
  return next((step) => step.depth < from.depth || (step.pending === from.pending && step.place === null && step.event === "enter"));
}

const out = () => next((step) => step.depth < run.steps[current].depth || step.event === "done");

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
  for (const id of ["forward", "over", "out"]) byId(id).toggleAttribute("disabled", current >= last);
  showSource(current);
  showOutput(current);
  // Last, since the room for the tree depends on the output.
  showTree(current);
  if (step) showDiagram(step);
}

/** The button that does each thing, if there is one, and its keys. @type {[?string, string[], () => void][]} */
const actions = [
  ["back", ["ArrowLeft", "PageUp"], () => show(current - 1)],
  ["forward", ["ArrowRight", "PageDown"], () => show(current + 1)],
  ["over", ["ArrowDown"], () => show(over())],
  ["out", ["ArrowUp"], () => show(out())],
  [null, ["Home"], () => show(0)],
  [null, ["End"], () => show(last)],
  ["zoom-in", ["+", "="], () => zoom.by(ZOOM_STEP)],
  ["zoom-out", ["-"], () => zoom.by(1 / ZOOM_STEP)],
  ["fit", ["0"], () => zoom.fit()],
];
for (const [button, , act] of actions) if (button) byId(button).addEventListener("click", act);
document.addEventListener("keydown", (event) => {
  const act = actions.find(([, keys]) => keys.includes(event.key))?.[2];
  if (!act || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  act();
});
byId("diagram").addEventListener("click", (event) => {
  if (zoom.wasDragged) return;
  const whole = /** @type {Element} */ (event.target).closest(".box")?.querySelector("title")?.textContent;
  byId("whole").textContent = whole ?? "";
  byId("whole").hidden = !whole;
});
byId("plumbing-choice").hidden = run.showsPlumbing === null;
plumbing.checked = run.showsPlumbing ?? false;
plumbing.addEventListener("change", () => {
  showEnvironments();
  show(current);
});
showEnvironments();
slider.max = String(last + 1);
slider.addEventListener("input", () => show(Number(slider.value) - 1));
byId("notice").hidden = !run.notice;
byId("notice").textContent = run.notice;

// `page.html#12` opens at step 12.
show((parseInt(location.hash.slice(1), 10) || run.firstShown + 1) - 1);
