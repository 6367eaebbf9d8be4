// When the extension starts the tool, and where it finds it.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { test } from "node:test";
import { folderOf, launch, pathWithoutTool, tool } from "./launch";

const PROGRAM = "define fib = proc(n) +(n 1)\n";
const GRAMMAR = "token NUM '\\d+'\n%\n<sum> ::= NUM MISSING\n";
/** Runs the tool, and leaves a file beside itself to show that it has. */
const STAND_IN = `#!/bin/sh\n: > "$0.ran"\nexec '${tool}' "$@"\n`;
const NOTICE = ".notification-list-item";

test("a folder of programs is coloured and checked, with the tool only in CARGO_HOME", async (t) => {
  const env = { PATH: pathWithoutTool, CARGO_HOME: folderOf({ "bin/plcc-rs": STAND_IN }) };
  const editor = await launch(t, folderOf({ "fib.v6": PROGRAM }), { env });
  await editor.open("fib.v6");
  await editor.hasLanguage("PLCC program");
  await editor.coloursApart("define", "fib");
  await editor.hasErrors(1);
  assert.ok(fs.existsSync(path.join(env.CARGO_HOME, "bin/plcc-rs.ran")));
});

test("only a spec brings word of a missing tool, which is found once it is in ~/.cargo", async (t) => {
  const env = { PATH: pathWithoutTool, CARGO_HOME: undefined, HOME: folderOf({ ".cargo/bin/other": "" }) };
  const editor = await launch(t, folderOf({ "notes.txt": "Milk\n", grammar: GRAMMAR }), { env });
  await editor.open("notes.txt");
  await editor.command("Developer: Show Running Extensions");
  await editor.sees(".runtime-extensions-editor .monaco-list-row", /plcc-rs.*Activation: \d+ms/);
  assert.equal(await editor.find(NOTICE, "plcc-rs").count(), 0);

  await editor.open("grammar");
  await editor.sees(NOTICE, "Cannot run plcc-rs");
  fs.symlinkSync(tool, path.join(env.HOME, ".cargo/bin/plcc-rs"));
  await editor.page.keyboard.press("Control+s");
  await editor.hasErrors(1);
});

test("an untrusted folder has colours, and the rest starts when it is trusted", async (t) => {
  const folder = folderOf({
    grammar: GRAMMAR,
    "bin/tool": STAND_IN,
    ".vscode/settings.json": JSON.stringify({ "plcc-rs.path": "bin/tool" }),
  });
  const onPath = folderOf({ "plcc-rs": STAND_IN });
  const settings = { "security.workspace.trust.startupPrompt": "never" };
  const env = { PATH: `${onPath}:${pathWithoutTool}` };
  const editor = await launch(t, folder, { env, settings, asksForTrust: true });
  await editor.open("grammar");
  await editor.coloursApart("token", "NUM");
  await editor.command("plcc-rs: Run");
  await editor.sees(NOTICE, "only in a trusted folder");
  const ran = (): boolean[] => [`${folder}/bin/tool.ran`, `${onPath}/plcc-rs.ran`].map(fs.existsSync);
  assert.deepEqual(ran(), [false, false]);

  let loads = 0;
  editor.page.on("load", () => loads++);
  await editor.find(`${NOTICE} .monaco-button`, "Manage Workspace Trust").click();
  await editor
    .find(".workspace-trust-editor .monaco-button", /^Trust/)
    .first()
    .click();
  await editor.hasErrors(1);
  assert.deepEqual([ran(), loads], [[true, false], 0]);
});

test("an included file is taken back from VS Code's guess, but not from the user", async (t) => {
  const files = { grammar: `${GRAMMAR}%\n#include code\n`, code: "\n", "fib.v6": PROGRAM };
  const editor = await launch(t, folderOf(files));
  await editor.open("code");
  await editor.hasLanguage("PLCC");
  // To an extension, this is the same as the guess.
  await editor.chooseLanguage("Rust");
  await editor.hasLanguage("PLCC");
  await editor.chooseLanguage("Rust");
  // The server answers in order, so the extension has dealt with `code` once this is recognised.
  await editor.open("fib.v6");
  await editor.hasLanguage("PLCC program");
  await editor.open("code");
  await editor.hasLanguage("Rust");
});
