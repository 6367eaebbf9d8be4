// Steps through a run, in the elements of stepper.html. It follows zoom.js in a page.
// @ts-check

/**
 * A call has one environment for each view: without plumbing, and then with it. `pending` identifies the
 * continuation, at a step of a machine that runs by continuations.
 * @typedef {{caption: string, event: string, depth: number, place: ?number[], printed: string, pending: ?number}} Step
 * @typedef {{entered: number, left: ?number, text: string, envs: string[], result: string}} Call
 * @typedef {{sources: {name: string, text: string}[], steps: Step[], calls: Call[], printed: string,
 *            error: ?string, hasPlumbing: boolean}} Run
 *
 * `unfolded` is "nothing", "everything", or the id of one folded group.
 * @typedef {(step: number, showsPlumbing: boolean, unfolded: string) => {svg: string, size: number[]}} DrawDiagram
 */

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(id: string) => HTMLInputElement} */
const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @type {(tag: string, className: string, text: string) => HTMLElement} */
const element = (tag, className, text) => Object.assign(document.createElement(tag), { className, textContent: text });

/** @type {Run} */
const NO_RUN = { sources: [], steps: [], calls: [], printed: "", error: null, hasPlumbing: false };
const NO_DIAGRAM = { svg: "", size: [1, 1] };

// biome-ignore lint/correctness/noUnusedVariables: the script that follows in the page uses it.
class Stepper {
  run = NO_RUN;
  /** @type {DrawDiagram} */
  drawDiagram = () => NO_DIAGRAM;
  /** A row of the tree for each call. @type {HTMLElement[]} */
  rows = [];
  current = 0;
  /** The folded group that the reader has opened. It stays open at the later steps that have it. */
  openGroup = "nothing";
  zoom = new Zoom(/** @type {SVGSVGElement} */ (document.querySelector("#diagram")));

  /** @param {() => void} onMove */
  constructor(onMove = () => {}) {
    this.onMove = onMove;
    /** The button that does each thing, if there is one, and its keys. @type {[?string, string[], () => void][]} */
    const actions = [
      ["back", ["ArrowLeft", "PageUp"], () => this.show(this.current - 1)],
      ["forward", ["ArrowRight", "PageDown"], () => this.show(this.current + 1)],
      ["over", ["ArrowDown"], () => this.show(this.endOfCall())],
      ["out", ["ArrowUp"], () => this.show(this.endOfCaller())],
      [null, ["Home"], () => this.show(0)],
      [null, ["End"], () => this.show(this.last)],
      ["zoom-in", ["+", "="], () => this.zoom.by(ZOOM_STEP)],
      ["zoom-out", ["-"], () => this.zoom.by(1 / ZOOM_STEP)],
      ["fit", ["0"], () => this.zoom.fit()],
      [null, ["Escape"], () => this.open("nothing")],
    ];
    for (const [button, , act] of actions) if (button) byId(button).addEventListener("click", act);
    document.addEventListener("keydown", (event) => {
      const act = actions.find(([, keys]) => keys.includes(event.key))?.[2];
      const isTyping = event.target instanceof Element && event.target.matches("textarea, select");
      const isInSight = byId("stepper").offsetParent !== null;
      if (!act || isTyping || !isInSight || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      act();
    });
    byId("diagram").addEventListener("click", (event) => this.zoom.wasDragged || this.pressBox(event));
    byId("diagram").addEventListener("keydown", (event) => ["Enter", " "].includes(event.key) && this.pressBox(event));
    byId("plumbing").addEventListener("change", () => this.show(this.current));
    byId("unfold").addEventListener("change", () => this.open("nothing"));
    byId("slider").addEventListener("input", () => this.show(Number(inputById("slider").value) - 1));
  }

  get last() {
    return this.run.steps.length - 1;
  }

  get showsPlumbing() {
    return this.run.hasPlumbing && inputById("plumbing").checked;
  }

  /** @param {Run} run @param {DrawDiagram} drawDiagram @param {?string} notice @param {number} index The step to show. */
  load(run, drawDiagram, notice, index) {
    Object.assign(this, { run, drawDiagram, openGroup: "nothing" });
    this.rows = run.calls.map((call) => {
      const row = element("div", "", call.text);
      row.style.setProperty("--depth", String(run.steps[call.entered].depth));
      row.append(element("span", "result", call.result), element("span", "env", ""));
      row.addEventListener("click", () => this.show(call.entered));
      return row;
    });
    byId("tree").replaceChildren(...this.rows);
    byId("plumbing-choice").hidden = !run.hasPlumbing;
    inputById("slider").max = String(this.last + 1);
    byId("notice").hidden = !notice;
    byId("notice").textContent = notice;
    this.zoom.fit();
    this.show(index);
  }

  /** @param {number} index */
  show(index) {
    this.current = Math.max(0, Math.min(index, this.last));
    const step = this.run.steps[this.current];
    inputById("slider").value = String(this.current + 1);
    byId("count").textContent = step ? `step ${this.current + 1} of ${this.last + 1}` : "no steps";
    byId("caption").textContent = step?.caption ?? "Nothing was evaluated.";
    byId("caption").className = step?.event ?? "";
    // A button that is really disabled would lose the keyboard's focus.
    byId("back").ariaDisabled = String(this.current === 0);
    for (const id of ["forward", "over", "out"]) byId(id).ariaDisabled = String(this.current >= this.last);
    this.showSource();
    this.showOutput();
    // After those two, since the room for the tree depends on them.
    this.showTree();
    this.showDiagram();
    this.onMove();
  }

  showSource() {
    const place = this.run.steps[this.current]?.place;
    const earlier = this.run.steps.slice(0, this.current + 1).findLast((step) => step.place)?.place;
    const source = this.run.sources[earlier?.[0] ?? 0] ?? { name: "", text: "" };
    const [, start, end] = place ?? [0, 0, 0];
    const mark = element("mark", "", source.text.slice(start, end));
    byId("source-name").textContent = source.name === "program" ? "Program" : `Program ${source.name}`;
    byId("source").replaceChildren(source.text.slice(0, start), mark, source.text.slice(end));
    if (place) mark.scrollIntoView({ block: "nearest" });
  }

  showOutput() {
    const printed = this.run.steps.slice(0, this.current + 1).map((step) => step.printed).join("");
    const ending = this.current >= this.last ? [this.run.printed, element("span", "error", this.run.error ?? "")] : [];
    byId("output").replaceChildren(printed, ...ending);
    byId("output").scrollTop = byId("output").scrollHeight;
  }

  /** Shows only the calls and the results up to this step, so that a class can be asked what comes next. */
  showTree() {
    for (const [index, call] of this.run.calls.entries()) {
      const row = this.rows[index];
      const [result, env] = /** @type {HTMLElement[]} */ ([...row.children]);
      row.hidden = call.entered > this.current;
      const isCurrent = call.entered === this.current || call.left === this.current;
      row.classList.toggle("current", isCurrent);
      result.hidden = call.left === null || call.left > this.current;
      env.hidden = !isCurrent;
      if (isCurrent) env.textContent = `in ${call.envs[Number(this.showsPlumbing)]}`;
    }
    byId("tree").querySelector(".current")?.scrollIntoView({ block: "nearest" });
  }

  showDiagram() {
    const unfolded = inputById("unfold").checked ? "everything" : this.openGroup;
    const { svg, size } = this.last < 0 ? NO_DIAGRAM : this.drawDiagram(this.current, this.showsPlumbing, unfolded);
    // The SVG comes from the `plcc-pictures` crate, which escapes all of a program's text.
    byId("diagram").innerHTML = svg;
    byId("whole").hidden = true;
    this.zoom.setContents(size[0], size[1]);
  }

  /** @param {string} group */
  open(group) {
    this.openGroup = group;
    this.showDiagram();
  }

  /** Opens a folded box, or shows all the text of a box. A press on the background folds again. @param {Event} event */
  pressBox(event) {
    const box = /** @type {Element} */ (event.target).closest(".box");
    const group = box?.getAttribute("data-group");
    if (group || !box) return this.open(group ?? "nothing");
    const whole = box.querySelector("title")?.textContent;
    byId("whole").textContent = whole ?? "";
    byId("whole").hidden = !whole;
  }

  /** The index of the first later step that passes a test, or else of the last. @param {(step: Step) => boolean} isWanted */
  next(isWanted) {
    const found = this.run.steps.findIndex((step, index) => index > this.current && isWanted(step));
    return found < 0 ? this.last : found;
  }

  /** Where the call that starts here ends. With continuations, that is where its value is given to the one that it began with. */
  endOfCall() {
    const from = this.run.steps[this.current];
    if (from?.event !== "enter") return this.current + 1;
    if (from.pending === null || from.place === null) return this.next((step) => step.depth <= from.depth);
    const givesItsValue = (/** @type {Step} */ step) => step.pending === from.pending && step.place === null && step.event === "enter";
    return this.next((step) => step.depth < from.depth || givesItsValue(step));
  }

  endOfCaller() {
    return this.next((step) => step.depth < this.run.steps[this.current].depth || step.event === "done");
  }
}
