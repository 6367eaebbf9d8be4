// Parses and runs one program, off the page's thread. The page ends the worker to stop it. It follows instance.js.
// @ts-check

/** A run that prints more characters than this is stopped. */
const MAX_OUTPUT = 1_000_000;
/** The first writes are sent at once, so that what was printed before an endless loop is seen. */
const WRITES_SENT_AT_ONCE = 2000;
const MILLISECONDS_BETWEEN_SENDS = 50;

/** Sends what the program prints to the page, in batches that the page can keep up with. */
class Printer {
  /** @type {{isError: boolean, text: string}[]} */
  waiting = [];
  writes = 0;
  characters = 0;
  lastSent = 0;

  /** @param {boolean} isError @param {string} text */
  write(isError, text) {
    const room = MAX_OUTPUT - this.characters;
    this.characters += text.length;
    this.add(isError, text.slice(0, room));
    if (text.length > room) {
      this.add(true, `\n%%% Stopped: the page shows at most ${MAX_OUTPUT.toLocaleString("en")} characters of output\n`);
      throw new Exit();
    }
    if (++this.writes <= WRITES_SENT_AT_ONCE || performance.now() - this.lastSent > MILLISECONDS_BETWEEN_SENDS) this.send();
  }

  /** @param {boolean} isError @param {string} text */
  add(isError, text) {
    const last = this.waiting.at(-1);
    if (last?.isError === isError) last.text += text;
    else this.waiting.push({ isError, text });
  }

  send() {
    postMessage({ printed: this.waiting });
    this.waiting = [];
    this.lastSent = performance.now();
  }
}

/** Firefox has an error of its own for this. @param {unknown} error */
const isStackOverflow = (error) => error instanceof RangeError || (error instanceof Error && error.name === "InternalError");

/** @param {{module: WebAssembly.Module, program: string, input: string, ruleNames: object, stepLimit: number}} job */
async function parseAndRun({ module, program, input, ruleNames, stepLimit }) {
  const parser = await Instance.start(module);
  let parsed = null;
  try {
    parsed = parser.ask({ do: "parse", program, ruleNames });
  } catch {
    // The run meets the same fault, and reports it.
  }
  postMessage({ parsed });

  const printer = new Printer();
  const runner = await Instance.start(module, input, (channel, text) => {
    if (channel === CHANNEL.steps) postMessage({ trace: text });
    else printer.write(channel === CHANNEL.errors, text);
  });
  try {
    try {
      runner.ask({ do: "run", program, stepLimit });
    } catch (error) {
      if (!isStackOverflow(error)) throw error;
      runner.ask({ do: "reportOverflow" });
    }
  } catch (error) {
    printer.add(true, `%%% Runtime error: the interpreter crashed: ${error}\n`);
  }
  printer.send();
}

self.onmessage = (event) =>
  parseAndRun(event.data)
    .catch((error) => postMessage({ printed: [{ isError: true, text: `%%% The program could not be started: ${error}\n` }] }))
    .finally(() => postMessage({ isFinished: true }));
