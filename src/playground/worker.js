// Parses and runs one program, off the page's thread. The page ends the worker to stop it. It follows instance.js.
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

  const runner = await Instance.start(module, input, (channel, text) => {
    if (channel === CHANNEL.steps) postMessage({ trace: text });
    else printWithinLimit(channel === CHANNEL.errors, text);
  });
  try {
    try {
      runner.ask({ do: "run", program, stepLimit });
    } catch (error) {
      if (!isStackOverflow(error)) throw error;
      runner.ask({ do: "reportOverflow" });
    }
  } catch (error) {
    sendOutput(true, `%%% Runtime error: the interpreter crashed: ${error}\n`);
  }
}

self.onmessage = (event) =>
  parseAndRun(event.data)
    .catch((error) => sendOutput(true, `%%% The program could not be started: ${error}\n`))
    .finally(() => postMessage({ isFinished: true }));
