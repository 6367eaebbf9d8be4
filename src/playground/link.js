// The part of the page's address after the `#`, which holds a program and a moment of its run.
// `docs/playground.md` gives the format. Links are shared, so every later version must still read this one.
// @ts-check

/** `step` counts from 1, and is 0 if the program has not been run. @typedef {{program: string, input: string, view: string, step: number}} Link */

const LINK_VERSION = 1;

/**
 * Returns `null` if the address has no program. Throws if it is from a later version.
 * @returns {?Link}
 */
// biome-ignore lint/correctness/noUnusedVariables: main.js, which follows in the page, uses it.
function readLink() {
  const parts = new URLSearchParams(location.hash.slice(1));
  const program = parts.get("program");
  if (Number(parts.get("v")) > LINK_VERSION) throw new Error("This link was made by a later version of the page.");
  if (program === null) return null;
  const step = Math.max(0, Number.parseInt(parts.get("step") ?? "", 10) || 0);
  return { program, input: parts.get("input") ?? "", view: parts.get("view") ?? (step ? "steps" : "program"), step };
}

/** @param {Link} link */
// biome-ignore lint/correctness/noUnusedVariables: main.js, which follows in the page, uses it.
function writeLink({ program, input, view, step }) {
  const parts = new URLSearchParams({ v: String(LINK_VERSION), program });
  if (input) parts.set("input", input);
  if (step) parts.set("step", String(step));
  // `view` goes last so that the link ends in a letter. A mail program may cut off punctuation.
  parts.set("view", view);
  try {
    history.replaceState(null, "", `#${parts}`);
  } catch {
    // A browser refuses an address that is too long, or that changes too often. The next change tries again.
  }
}
