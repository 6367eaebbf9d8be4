// Joins the editor, the worker, the views and the address. It is the last script in the page.
// @ts-check

/**
 * @typedef {{name: string, program: string, input: string}} Example
 * @typedef {{examples: Example[], ruleNames: object, stepLimit: number, workerScript: string, module: string}} PageData
 * @typedef {{svg?: string, error?: string}} Drawing
 * @typedef {{tokens: {rows: [number, string, string][], count: number}, tree: Drawing}} ParsedProgram
 * @typedef {{isError: boolean, text: string}} Printed
 * @typedef {{parsed?: ?ParsedProgram, printed?: Printed, trace?: string, isFinished?: boolean}} WorkerMessage
 */

const VIEWS = ["program", "steps", "derivation", "tree", "tokens"];
/** The address follows the page after this many milliseconds of quiet. Browsers limit how often it may change. */
const LINK_DELAY = 150;
/** In milliseconds. */
const OUTPUT_DELAY = 30;

class Playground {
  view = "program";
  /** @type {?Worker} */
  worker = null;
  /** Whether the program and the input in the editor are those of the latest run. */
  hasRun = false;
  /** The steps that the worker has sent, as JSON. @type {?string} */
  trace = null;
  /** The step to show when the steps arrive, counted from 1. */
  wantedStep = 1;
  /** The steps and the derivation take a moment to prepare, so that waits until they are looked at. */
  areStepsLoaded = false;
  isDerivationDrawn = false;
  linkTimer = 0;
  /** @type {Printed[]} */
  unshownOutput = [];
  input = /** @type {HTMLTextAreaElement} */ (byId("input"));
  editor = new Editor((program) => this.ask({ do: "check", program }));
  stepper = new Stepper(() => this.updateLink());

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
    byId("stop").addEventListener("click", () => this.finish("Stopped"));
    document.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
        event.preventDefault();
        this.run();
      } else if (event.key === "Escape" && this.worker) {
        this.finish("Stopped");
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
      if (this.areStepsLoaded && this.trace !== null) viewer.ask({ do: "load", trace: this.trace });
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
    if (this.worker) this.finish("Stopped");
    this.editor.text = program;
    this.input.value = input;
    byId("printed").replaceChildren();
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
    writeLink({ program: this.editor.text, input: this.input.value, view: this.view, step: this.hasRun ? this.shownStep : 0 });
  }

  get shownStep() {
    return this.areStepsLoaded && this.trace !== null ? this.stepper.current + 1 : this.wantedStep;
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
    if (this.areStepsLoaded) this.stepper.show(this.stepper.current);
    else this.loadSteps();
    if (this.view === "derivation" && !this.isDerivationDrawn) this.drawDerivation();
  }

  /** Replaces what is shown of the steps, when a run begins or sends some. */
  refreshSteps() {
    this.areStepsLoaded = false;
    this.isDerivationDrawn = false;
    this.fillView();
    this.updateLink();
  }

  forgetRun() {
    this.hasRun = false;
    if (!this.worker) byId("status").textContent = "";
    this.updateLink();
  }

  /** @param {number} step */
  run(step = 1) {
    this.worker?.terminate();
    const [program, input] = [this.editor.text, this.input.value];
    Object.assign(this, { hasRun: true, trace: null, wantedStep: step, unshownOutput: [] });
    this.worker = new Worker(this.workerAddress);
    this.worker.onmessage = (event) => event.target === this.worker && this.receive(event.data);
    this.worker.onerror = () => this.finish("The program could not be started");
    this.worker.postMessage({ module: this.module, program, input, ruleNames: this.data.ruleNames, stepLimit: this.data.stepLimit });
    for (const id of ["printed", "tokens", "parse-tree"]) byId(id).replaceChildren();
    byId("status").textContent = "Running…";
    byId("stop").hidden = false;
    this.refreshSteps();
  }

  /** @param {WorkerMessage} message */
  receive({ parsed, printed, trace, isFinished }) {
    if (parsed !== undefined) this.showParsed(parsed);
    // A long run sends its steps when it reaches their limit, and again at its end.
    if (trace) {
      Object.assign(this, { wantedStep: this.shownStep, trace });
      this.refreshSteps();
    }
    if (printed) this.print(printed);
    if (isFinished) {
      this.showOutput();
      const hasFailed = [...byId("printed").children].some((errors) => errors.textContent?.includes("%%% "));
      this.finish(hasFailed ? "Ended with an error" : "Finished");
    }
  }

  /** A program can print faster than the page can change, so its text is gathered for a moment. @param {Printed} printed */
  print(printed) {
    const last = this.unshownOutput.at(-1);
    if (!last) setTimeout(() => this.showOutput(), OUTPUT_DELAY);
    if (last?.isError === printed.isError) last.text += printed.text;
    else this.unshownOutput.push(printed);
  }

  showOutput() {
    for (const { isError, text } of this.unshownOutput.splice(0)) byId("printed").append(isError ? element("span", "error", text) : text);
  }

  /** Ends the run. @param {string} status */
  finish(status) {
    this.worker?.terminate();
    this.worker = null;
    this.showOutput();
    byId("status").textContent = status;
    if (document.activeElement === byId("stop")) byId("run").focus();
    byId("stop").hidden = true;
    byId("printed").scrollTop = byId("printed").scrollHeight;
    if (this.trace === null) this.refreshSteps();
  }

  loadSteps() {
    this.areStepsLoaded = true;
    const noticeIfNone = this.worker ? "The program is running." : "The run ended before its steps were saved.";
    const loaded = this.trace === null ? null : this.ask({ do: "load", trace: this.trace });
    /** @type {DrawDiagram} */
    const draw = (step, showsPlumbing, unfolded) => {
      const reply = this.ask({ do: "draw", step, showsPlumbing, unfolded });
      return reply?.svg ? reply : NO_DIAGRAM;
    };
    const limitNotice = `Only the first ${this.data.stepLimit.toLocaleString("en")} steps were recorded.`;
    const notice = loaded?.run ? loaded.isTruncated && limitNotice : noticeIfNone;
    this.stepper.load(loaded?.run ?? NO_RUN, draw, notice || null, this.wantedStep - 1);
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
