// Joins the editor, the workers, the views and the address. It is the last script in the page.
// @ts-check

/**
 * @typedef {{name: string, program: string, input: string}} Example
 * @typedef {{examples: Example[], ruleNames: object, stepLimit: number, workerScript: string, module: string}} PageData
 * @typedef {{svg?: string, error?: string}} Drawing
 * @typedef {{tokens: {rows: [number, string, string][], count: number}, tree: Drawing}} ParsedProgram
 * @typedef {{parsed?: ?ParsedProgram, printed?: Printed, trace?: string, isFinished?: boolean}} WorkerMessage
 */

const VIEWS = ["program", "steps", "derivation", "tree", "tokens"];
/** The address follows the page after this many milliseconds of quiet. Browsers limit how often it may change. */
const LINK_DELAY = 150;

class Playground {
  view = "program";
  /** Runs the program for its output. @type {?Worker} */
  runner = null;
  /**
   * Runs it a second time for its steps, once they are looked at. Recording is slow, and it prints every value,
   * which in some languages has effects. So the output does not come from that run.
   * @type {?Worker}
   */
  recorder = null;
  /** Whether the program and the input in the editor are those of the latest run. */
  hasRun = false;
  hasStartedRecording = false;
  /** The steps that the recorder has sent, as JSON. @type {?string} */
  trace = null;
  /** The step to show, counted from 1. */
  step = 1;
  isDerivationDrawn = false;
  linkTimer = 0;
  output = new OutputPane();
  input = /** @type {HTMLTextAreaElement} */ (byId("input"));
  editor = new Editor((program) => this.ask({ do: "check", program }));
  stepper = new Stepper(() => {
    if (this.trace !== null) this.step = this.stepper.current + 1;
    this.updateLink();
  });

  /** `viewer` checks and draws on this thread, and runs none of the semantics. @param {PageData} data @param {WebAssembly.Module} module @param {Instance} viewer */
  constructor(data, module, viewer) {
    this.data = data;
    this.module = module;
    this.viewer = viewer;
    this.workerAddress = URL.createObjectURL(new Blob([data.workerScript], { type: "text/javascript" }));
    this.addExamples();
    for (const tab of byId("tabs").children) tab.addEventListener("click", () => this.showView(tab.getAttribute("data-view") ?? ""));
    for (const area of [this.editor.area, this.input]) area.addEventListener("input", () => this.forgetRun());
    byId("run").addEventListener("click", () => this.run());
    byId("stop").addEventListener("click", () => this.stop());
    document.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
        event.preventDefault();
        this.run();
      } else if (event.key === "Escape") {
        this.stop();
      }
    });
    addEventListener("hashchange", () => this.followLink());
    byId("run").removeAttribute("disabled");
    this.followLink();
  }

  /** Returns `null` if the module failed. It is then replaced, since its state is unknown. @param {object} request */
  ask(request) {
    try {
      const reply = this.viewer.ask(request);
      if (reply) return reply;
    } catch {
      // A crash is treated as a missing reply is.
    }
    Instance.start(this.module).then((viewer) => {
      this.viewer = viewer;
      if (this.trace !== null) viewer.ask({ do: "load", trace: this.trace });
    });
    return null;
  }

  addExamples() {
    const menu = /** @type {HTMLSelectElement} */ (byId("examples"));
    menu.hidden = this.data.examples.length === 0;
    menu.append(...this.data.examples.map((example) => new Option(example.name)));
    menu.addEventListener("change", () => {
      const example = this.data.examples[menu.selectedIndex - 1];
      if (!example) return;
      // A new entry in the history, so that the browser's Back brings the replaced program back.
      this.writeLinkNow();
      history.pushState(null, "");
      this.setProgram(example);
    });
  }

  /** @param {{program: string, input: string}} content */
  setProgram({ program, input }) {
    this.stop();
    this.editor.text = program;
    this.input.value = input;
    this.output.clear();
    this.forgetRun();
  }

  followLink() {
    /** @type {?Link} */
    let link = null;
    let status = "";
    try {
      link = readLink();
    } catch (error) {
      status = /** @type {Error} */ (error).message;
    }
    this.setProgram(link ?? this.data.examples[0] ?? { program: "", input: "" });
    byId("status").textContent = status;
    if (link?.step) this.run(link.step);
    this.showView(link?.view ?? "program");
    // The address stays as it was given, until the reader changes something.
    clearTimeout(this.linkTimer);
  }

  updateLink() {
    clearTimeout(this.linkTimer);
    this.linkTimer = setTimeout(() => this.writeLinkNow(), LINK_DELAY);
  }

  writeLinkNow() {
    writeLink({ program: this.editor.text, input: this.input.value, view: this.view, step: this.hasRun ? this.step : 0 });
  }

  /** Any view but the editor's is of a run, so it starts one if there is none. @param {string} wanted */
  showView(wanted) {
    this.view = VIEWS.includes(wanted) ? wanted : "program";
    for (const view of VIEWS) byId(`${view}-view`).hidden = view !== this.view;
    for (const tab of byId("tabs").children) tab.ariaCurrent = String(tab.getAttribute("data-view") === this.view);
    if (this.view !== "program" && !this.hasRun) this.run();
    this.fillView();
    this.updateLink();
  }

  fillView() {
    if (this.view !== "steps" && this.view !== "derivation") return;
    if (this.hasStartedRecording) this.stepper.show(this.stepper.current);
    else this.record();
    if (this.view === "derivation" && !this.isDerivationDrawn) this.drawDerivation();
  }

  forgetRun() {
    this.hasRun = false;
    if (!this.runner) byId("status").textContent = "";
    this.updateLink();
  }

  /** Sends the editor's program to a new worker. @param {object} job @param {(message: WorkerMessage) => void} receive */
  startWorker(job, receive) {
    const worker = new Worker(this.workerAddress);
    worker.onmessage = (event) => [this.runner, this.recorder].includes(worker) && receive(event.data);
    worker.onerror = () => this.stop("The program could not be started");
    worker.postMessage({ module: this.module, program: this.editor.text, input: this.input.value, ...job });
    byId("stop").hidden = false;
    return worker;
  }

  /** @param {"runner" | "recorder"} role */
  endWorker(role) {
    this[role]?.terminate();
    this[role] = null;
    if (this.runner || this.recorder) return;
    if (document.activeElement === byId("stop")) byId("run").focus();
    byId("stop").hidden = true;
  }

  /** @param {number} step */
  run(step = 1) {
    this.stop();
    Object.assign(this, { hasRun: true, hasStartedRecording: false, trace: null, step });
    this.output.clear();
    for (const id of ["tokens", "parse-tree"]) byId(id).replaceChildren();
    byId("status").textContent = "Running…";
    this.runner = this.startWorker({ ruleNames: this.data.ruleNames }, ({ parsed, printed, isFinished }) => {
      if (parsed !== undefined) this.showParsed(parsed);
      if (printed) this.output.add(printed);
      if (isFinished) this.endRun();
    });
    this.fillView();
    this.updateLink();
  }

  endRun() {
    this.endWorker("runner");
    this.output.showEnd();
    byId("status").textContent = this.output.hasError ? "Ended with an error" : "Finished";
  }

  record() {
    this.hasStartedRecording = true;
    this.recorder = this.startWorker({ stepLimit: this.data.stepLimit }, ({ trace }) => this.endRecording(trace ?? null));
    this.loadSteps();
  }

  /** @param {?string} trace */
  endRecording(trace) {
    this.endWorker("recorder");
    this.trace = trace;
    this.loadSteps();
    this.fillView();
  }

  stop(status = "Stopped") {
    if (!this.runner && !this.recorder) return;
    if (this.runner) this.endRun();
    if (this.recorder) this.endRecording(null);
    byId("status").textContent = status;
  }

  loadSteps() {
    this.isDerivationDrawn = false;
    const noticeIfNone = this.recorder ? "Recording the steps…" : "The run ended before its steps were saved.";
    const loaded = this.trace === null ? null : this.ask({ do: "load", trace: this.trace });
    /** @type {DrawDiagram} */
    const draw = (step, showsPlumbing, unfolded) => {
      const reply = this.ask({ do: "draw", step, showsPlumbing, unfolded });
      return reply?.svg ? reply : NO_DIAGRAM;
    };
    const limitNotice = `Only the first ${this.data.stepLimit.toLocaleString("en")} steps were recorded.`;
    const notice = loaded?.run ? loaded.isTruncated && limitNotice : noticeIfNone;
    this.stepper.load(loaded?.run ?? NO_RUN, draw, notice || null, this.step - 1);
  }

  /** @param {?ParsedProgram} parsed */
  showParsed(parsed) {
    showDrawing("parse-tree", parsed?.tree ?? { error: "The program could not be parsed. Its output says why." });
    const { rows, count } = parsed?.tokens ?? { rows: [], count: 0 };
    const rest = count > rows.length ? [["", "…", `and ${count - rows.length} more`]] : [];
    for (const cells of [...rows, ...rest]) {
      const row = document.createElement("tr");
      row.append(...cells.map((cell) => element("td", "", String(cell))));
      byId("tokens").append(row);
    }
  }

  drawDerivation() {
    this.isDerivationDrawn = true;
    const drawing = (this.trace !== null && this.ask({ do: "derive" })) || { error: byId("notice").textContent };
    showDrawing("derivation", drawing);
    byId("downloads").hidden = !drawing.svg;
    byId("save-svg").setAttribute("href", dataAddress("image/svg+xml", drawing.svg ?? ""));
    byId("save-latex").setAttribute("href", dataAddress("text/plain", drawing.latex ?? ""));
  }
}

/** @type {(type: string, text: string) => string} */
const dataAddress = (type, text) => `data:${type};charset=utf-8,${encodeURIComponent(text)}`;

/** Shows a whole SVG file as an image, which keeps its styles apart from the page's. @param {string} id @param {Drawing} drawing */
function showDrawing(id, { svg, error }) {
  if (!svg) return byId(id).replaceChildren(element("p", "", error ?? ""));
  const image = Object.assign(new Image(), { alt: byId(id).ariaLabel, src: dataAddress("image/svg+xml", svg) });
  const width = Number(svg.match(/width="(\d+)"/)?.[1]);
  // As wide as the pane, but not huge. If it would then be too small to read, it scrolls instead.
  image.style.width = `clamp(${width * 0.8}px, 100%, ${width / 9}rem)`;
  byId(id).replaceChildren(image);
}

async function start() {
  /** @type {PageData} */
  const data = JSON.parse(byId("data").textContent ?? "");
  const binary = atob(data.module);
  const compressed = new Uint8Array(binary.length).map((_, index) => binary.charCodeAt(index));
  const bytes = new Blob([compressed]).stream().pipeThrough(new DecompressionStream("gzip"));
  const module = await WebAssembly.compile(await new Response(bytes).arrayBuffer());
  new Playground(data, module, await Instance.start(module));
}

start().catch((error) => byId("status").replaceChildren(`This browser cannot run the page: ${error}`));
