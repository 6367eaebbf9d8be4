// Runs one program, for its output or for its steps, off the page's thread. The page ends the worker to stop it. It follows instance.js.
// @ts-check

/** A run that prints more characters than this is stopped. */
const MAX_OUTPUT = 1_000_000;
let charactersPrinted = 0;

/** @type {(isError: boolean, text: string) => void} */
const sendOutput = (isError, text) => postMessage({ printed: { isError, text } });

/** Each write is sent at once, since an endless loop may follow it. @param {boolean} isError @param {string} text */
function printWithinLimit(isError, text) {
  const room = MAX_OUTPUT - charactersPrinted;
  charactersPrinted += text.length;
  sendOutput(isError, text.slice(0, room));
  if (text.length > room) {
    sendOutput(true, `\n%%% Stopped: the page shows at most ${MAX_OUTPUT.toLocaleString("en")} characters of output\n`);
    throw new Exit();
  }
}

/** Firefox has an error of its own for this. @param {unknown} error */
const isStackOverflow = (error) => error instanceof RangeError || (error instanceof Error && error.name === "InternalError");

/** @param {Instance} instance @param {object} request */
function runProgram(instance, request) {
  try {
    instance.ask(request);
  } catch (error) {
    if (!isStackOverflow(error)) throw error;
    instance.ask({ do: "reportOverflow" });
  }
}

/** @typedef {{module: WebAssembly.Module, program: string, input: string, ruleNames?: object, stepLimit?: number}} Job */

/** @param {Job} job */
async function parseAndRun({ module, program, input, ruleNames }) {
  let parsed = null;
  try {
    parsed = (await Instance.start(module)).ask({ do: "parse", program, ruleNames });
  } catch {
    // The run meets the same fault, and reports it.
  }
  postMessage({ parsed });
  const instance = await Instance.start(module, input, (channel, text) => printWithinLimit(channel === CHANNEL.errors, text));
  runProgram(instance, { do: "run", program });
}

/** The steps are sent when the run ends or reaches their limit. @param {Job} job */
async function recordSteps({ module, program, input, stepLimit }) {
  const instance = await Instance.start(module, input, (channel, text) => channel === CHANNEL.steps && postMessage({ trace: text }));
  runProgram(instance, { do: "run", program, stepLimit });
}

self.onmessage = ({ data: job }) =>
  (job.stepLimit ? recordSteps(job) : parseAndRun(job))
    .catch((error) => sendOutput(true, `%%% Runtime error: the interpreter crashed: ${error}\n`))
    .finally(() => postMessage({ isFinished: true }));
