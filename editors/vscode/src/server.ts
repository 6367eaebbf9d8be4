// Starts and stops `plcc-rs lsp`.

import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { findTool } from "./tool";

export const LANGUAGE_IDS = { spec: "plcc", program: "plcc-program" } as const;

/** The server's answer to `plcc/role`. */
interface Role {
  role: keyof typeof LANGUAGE_IDS;
  /** As the command line takes it. */
  language: string;
}

export interface Server {
  tool: string;
  client: LanguageClient;
}

let current: Promise<Server | undefined> | undefined;

function pathSetting(): string {
  return vscode.workspace.getConfiguration("plcc-rs").get<string>("path") ?? "";
}

async function launch(tool: string): Promise<Server | undefined> {
  const documentSelector = Object.values(LANGUAGE_IDS).map((language) => ({ scheme: "file", language }));
  const client = new LanguageClient("plcc-rs", { command: tool, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
    return { tool, client };
  } catch {
    return undefined;
  }
}

/**
 * The server, started if need be. There is none without the tool, which is looked for again at the next
 * call. Nor is there one in an untrusted folder, since compiling a spec can run build scripts.
 */
export async function startServer(): Promise<Server | undefined> {
  if (!current && vscode.workspace.isTrusted) {
    const tool = findTool(pathSetting(), vscode.workspace.workspaceFolders?.[0]?.uri.fsPath);
    if (tool) current = launch(tool);
  }
  return current;
}

export async function stopServer(): Promise<void> {
  const stopping = current;
  current = undefined;
  await (await stopping)?.client.dispose();
}

/** Tells the user why `startServer` gave nothing. */
export async function explainNoServer(): Promise<void> {
  if (!vscode.workspace.isTrusted) {
    const message = "plcc-rs runs only in a trusted folder, since compiling a spec can run code.";
    if (await vscode.window.showWarningMessage(message, "Manage Workspace Trust")) {
      await vscode.commands.executeCommand("workbench.trust.manage");
    }
    return;
  }
  await vscode.window.showErrorMessage(
    `Cannot run ${pathSetting() || "plcc-rs"}. Install it, or give its path in the setting plcc-rs.path.`,
  );
}

export function roleOf(server: Server, document: vscode.TextDocument): Promise<Role | null> {
  return server.client.sendRequest("plcc/role", { textDocument: { uri: document.uri.toString() } });
}
