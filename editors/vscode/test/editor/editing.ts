// Writing and running a language.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { test } from "node:test";
import { folderOf, launch } from "./launch";

const GRAMMAR = `%extends V6
token THREE 'three'
%
<exp>:ThreeExp ::= THREE <parts> RPAREN
<parts> **= <exp>
%
#include code
`;

const code = (body: string): string => `ThreeExp
%%%
fn eval(&self, _env: &Env) -> Result<Val> {
    ${body}
}
%%%

Parts
%%%
fn count(&self) -> usize {
    self.exp_list.len()
}
%%%
`;
const CODE = code("Ok(Val::from(3))");

test("a spec's error is in Problems as one types, and a block completes", async (t) => {
  const editor = await launch(t, folderOf({ grammar: GRAMMAR, code: CODE }));
  const { keyboard } = editor.page;
  await editor.goAfter("grammar", "RPAREN");
  await keyboard.type(" MISSING");
  await editor.hasErrors(1);
  await editor.find('[id="status.problems"]').click();
  await editor.sees(".markers-panel .monaco-list-row", "MISSING");
  assert.equal(editor.onDisk("grammar"), GRAMMAR);
  await editor.command("File: Revert File");
  await editor.hasErrors(0);

  await editor.goAfter("code", "usize {");
  await keyboard.type(" self.");
  // Only the server knows of `span`, which is not a word of either file.
  await editor.sees(".suggest-widget .monaco-list-row", "span");
  await editor.sees(".suggest-widget .monaco-list-row", "exp_list");
});

test("a quick fix mends the file", async (t) => {
  const editor = await launch(t, folderOf({ grammar: GRAMMAR, code: code("return new IntVal(3);") }));
  const { keyboard } = editor.page;
  await editor.open("code");
  await editor.hasErrors(1);
  // This goes to the error.
  await keyboard.press("F8");
  await editor.sees(".marker-widget", "IntVal");
  const firstEntry = editor.find(".action-widget .monaco-list-row.action.focused");
  await editor.repeat(() => keyboard.press("Control+."), firstEntry);
  await keyboard.press("Enter");
  await editor.sees(".editor-instance .view-line", "Val::from(3)");
  await keyboard.press("Control+s");
  await editor.until("the fix is saved", () => editor.onDisk("code").includes("Val::from(3)"));
  assert.doesNotMatch(editor.onDisk("code"), /new|IntVal/);
  await editor.hasErrors(0);
});

test("a rename does not damage an included file that has changed on disk", async (t) => {
  const editor = await launch(t, folderOf({ grammar: GRAMMAR, code: CODE }));
  const { keyboard } = editor.page;
  await editor.goAfter("grammar", "THREE <par");
  // The breadcrumb comes from the server, which has then read both files.
  await editor.sees(".breadcrumbs-control", "ThreeExp");

  const changed = `# Two lines that another\n# program has added.\n${CODE}`;
  fs.writeFileSync(path.join(editor.folder, "code"), changed);
  await keyboard.press("F2");
  await editor.page.locator(".rename-box input").fill("terms");
  await keyboard.press("Enter");
  // VS Code saves the files of a rename that covers several.
  await editor.until("the rename is saved", () => editor.onDisk("code").includes("Terms"));
  await editor.until("both files are saved", () => editor.onDisk("grammar").includes("<terms> **="));
  assert.equal(editor.onDisk("code"), changed.replace("Parts", "Terms"));
});

test("Run shows a program's output", async (t) => {
  const editor = await launch(t, folderOf({ grammar: GRAMMAR, code: CODE, "a.v6": "*(three), 4115)\n" }));
  await editor.open("a.v6");
  await editor.hasLanguage("PLCC program");
  await editor.command("plcc-rs: Run");
  await editor.sees(".xterm-rows", "12345");
});
