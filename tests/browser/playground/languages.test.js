// Each bundled language's page passes the cases that `run` passes.

import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { playground, run } from "./support.js";

const LANGUAGES = fileURLToPath(new URL("../../../languages", import.meta.url));

const read = (path) => (existsSync(path) ? readFileSync(path, "utf8") : "");
const hasRules = (language) => /::=|\*\*=|^%extends/m.test(read(join(LANGUAGES, language, "grammar")));

/** Runs in the page. Gives its output as an `.expected` has it, with only the first line of each error. */
function asExpected() {
  const parts = [...document.getElementById("printed").childNodes];
  const textOf = (type) => parts.filter((part) => part.nodeType === type).map((part) => part.textContent).join("");
  const errors = textOf(Node.ELEMENT_NODE).split("\n").filter((line) => line.startsWith("%%% "));
  return textOf(Node.TEXT_NODE) + errors.join("\n");
}

for (const language of readdirSync(LANGUAGES).filter(hasRules)) {
  test(`${language} passes its tests and examples`, async (t) => {
    const page = await playground(t, language);
    const programs = readdirSync(join(LANGUAGES, language), { recursive: true }).filter((path) => path.endsWith(".input"));
    assert.ok(programs.length > 0);
    const wrong = [];
    for (const path of programs) {
      const name = `${language}/${path.replace(/\.input$/, "")}`;
      const [program, input, expected] = ["input", "stdin", "expected"].map((it) => read(join(LANGUAGES, `${name}.${it}`)));
      await run(page, program, input);
      const printed = (await page.evaluate(asExpected)).trimEnd();
      const wanted = expected.trimEnd();
      const isRight = wanted === (wanted.endsWith("%%%") ? printed.replace(/%%% .*$/, "%%%") : printed);
      if (!isRight) wrong.push({ name, printed, wanted });
    }
    assert.deepEqual(wrong, []);
  });
}
