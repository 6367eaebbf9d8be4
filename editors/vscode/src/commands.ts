// Run, Test and Trace, for the language of the file in the editor.

import * as fs from "node:fs/promises";
import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";
import { explainNoServer, roleOf, startServer } from "./server";

interface Target {
  tool: string;
  folder: string;
  language: string;
  /** The file in the editor, if it is a program. */
  program?: string;
}

export function registerCommands(context: vscode.ExtensionContext): void {
  for (const [name, command] of Object.entries({ run, test, trace })) {
    const forActiveFile = async (): Promise<void> => {
      const document = vscode.window.activeTextEditor?.document;
      const server = await startServer();
      if (!server) return void explainNoServer();
      const role = document && (await roleOf(server, document));
      if (!document || !role) {
        vscode.window.showInformationMessage("Open a spec, or a program in its language, first.");
        return;
      }
      await vscode.workspace.saveAll();
      const program = role.role === "program" ? document.fileName : undefined;
      const folder = path.dirname(document.fileName);
      await command({ tool: server.tool, folder, language: role.language, program });
    };
    context.subscriptions.push(vscode.commands.registerCommand(`plcc-rs.${name}`, forActiveFile));
  }
}

/** Runs the tool in a terminal, and waits for it. There is no shell, so nothing needs quoting. */
async function execute(target: Target, command: string, ...rest: string[]): Promise<void> {
  const process = new vscode.ProcessExecution(target.tool, [command, target.language, ...rest], {
    cwd: target.folder,
  });
  const task = new vscode.Task(
    { type: "plcc-rs", command },
    vscode.TaskScope.Workspace,
    command,
    "plcc-rs",
    process,
  );
  task.presentationOptions = { focus: command === "rep", clear: true };
  const execution = await vscode.tasks.executeTask(task);
  await new Promise<void>((resolve) => {
    const listener = vscode.tasks.onDidEndTask((event) => {
      if (event.execution !== execution) return;
      listener.dispose();
      resolve();
    });
  });
}

function run(target: Target): Promise<void> {
  return target.program ? execute(target, "run", target.program) : execute(target, "rep");
}

function test(target: Target): Promise<void> {
  return execute(target, "test");
}

async function trace(target: Target): Promise<void> {
  const typed = target.program
    ? undefined
    : await vscode.window.showInputBox({ prompt: "A program to trace" });
  if (!target.program && !typed) return;
  const folder = await fs.mkdtemp(path.join(os.tmpdir(), "plcc-rs-"));
  try {
    // In a file, since VS Code would expand any `${...}` in an argument.
    const program = target.program ?? path.join(folder, "program");
    if (typed) await fs.writeFile(program, typed);
    const page = path.join(folder, "trace.html");
    await execute(target, "trace", program, "--html", page);
    // If there is no page, the terminal says why.
    const html = await fs.readFile(page, "utf8").catch(() => undefined);
    if (html === undefined) return;
    const options = { enableScripts: true, retainContextWhenHidden: true };
    vscode.window.createWebviewPanel(
      "plcc-rs.trace",
      "Trace",
      vscode.ViewColumn.Beside,
      options,
    ).webview.html = html;
  } finally {
    await fs.rm(folder, { recursive: true, force: true });
  }
}
