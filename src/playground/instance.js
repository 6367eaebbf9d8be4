// Talks to one instance of the language's WebAssembly module. Both the page and its worker have this file.
// The other end is `runtime/src/console/page/host.rs`.
// @ts-check

/** What a text from the module is. */
const CHANNEL = { output: 0, errors: 1, reply: 2, steps: 3 };

/** Thrown through the module to end a call, as when the program has panicked. */
class Exit {}

// biome-ignore lint/correctness/noUnusedVariables: the scripts that follow use it.
class Instance {
  /** @type {Uint8Array} */
  request = new Uint8Array();
  /** @type {?string} */
  reply = null;
  /** @type {WebAssembly.Exports} */
  exports = {};

  /**
   * @param {WebAssembly.Module} module
   * @param {string} input What the program reads as its standard input.
   * @param {(channel: number, text: string) => void} onText Gets all but the replies.
   */
  static async start(module, input = "", onText = () => {}) {
    const instance = new Instance();
    const page = instance.hostFunctions(new TextEncoder().encode(input), onText);
    instance.exports = (await WebAssembly.instantiate(module, { page })).exports;
    return instance;
  }

  /** @param {Uint8Array} input @param {(channel: number, text: string) => void} onText */
  hostFunctions(input, onText) {
    const memory = () => new Uint8Array(/** @type {WebAssembly.Memory} */ (this.exports.memory).buffer);
    // One for each channel, since a program may write a character's bytes one at a time.
    const decoders = Object.values(CHANNEL).map(() => new TextDecoder("utf-8", { ignoreBOM: true }));
    let bytesRead = 0;
    return {
      request_length: () => this.request.length,
      copy_request: (/** @type {number} */ address) => memory().set(this.request, address >>> 0),
      /** @type {(channel: number, address: number, length: number) => void} */
      send: (channel, address, length) => {
        const start = address >>> 0;
        const text = decoders[channel].decode(memory().subarray(start, start + length), { stream: true });
        if (channel === CHANNEL.reply) this.reply = text;
        else onText(channel, text);
      },
      next_input_byte: () => input[bytesRead++] ?? -1,
      now: () => performance.timeOrigin + performance.now(),
      has_stack_room: hasStackRoom,
      exit: () => {
        throw new Exit();
      },
    };
  }

  /**
   * Makes one of the requests of `pictures/src/playground.rs`. Returns `null` if the module ended the call itself.
   * @param {object} request
   * @returns {any}
   */
  ask(request) {
    // Half of a surrogate pair can be typed, but is not Unicode.
    const wellFormed = (/** @type {string} */ _, /** @type {unknown} */ value) =>
      typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\uFFFD") : value;
    this.request = new TextEncoder().encode(JSON.stringify(request, wellFormed));
    this.reply = null;
    try {
      /** @type {() => void} */ (this.exports.serve)();
    } catch (error) {
      if (!(error instanceof Exit)) throw error;
    }
    return this.reply === null ? null : JSON.parse(this.reply);
  }
}

/** A call's arguments go on the stack, so a call with many of them fails if there is no room. @param {number} bytes */
function hasStackRoom(bytes) {
  try {
    Reflect.apply(Math.max, null, new Array(bytes / 8).fill(0));
    return 1;
  } catch {
    return 0;
  }
}
