// Starts `plcc-rs lsp`, and asks it which files belong to a language.

import * as path from "node:path";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { type Role, registerCommands } from "./commands";

const LANGUAGE_IDS = { spec: "plcc", program: "plcc-program" } as const;

let client: LanguageClient | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const tool = vscode.workspace.getConfiguration("plcc-rs").get<string>("path") || "plcc-rs";
  const documentSelector = Object.values(LANGUAGE_IDS).map((language) => ({ scheme: "file", language }));
  const started = new LanguageClient("plcc-rs", { command: tool, args: ["lsp"] }, { documentSelector });
  const roleOf = (document: vscode.TextDocument): Promise<Role | null> =>
    started.sendRequest("plcc/role", { textDocument: { uri: document.uri.toString() } });
  registerCommands(context, tool, roleOf);
  try {
    await started.start();
  } catch {
    vscode.window.showErrorMessage(
      `Cannot run ${tool}. Install it, or give its path in the setting plcc-rs.path.`,
    );
    return;
  }
  client = started;

  // A file is asked about once, so that the user can choose another language for it.
  const asked = new Set<string>();
  const recognise = async (document: vscode.TextDocument): Promise<void> => {
    // VS Code may have guessed at a file with no extension.
    const isUnclaimed = document.languageId === "plaintext" || path.extname(document.fileName) === "";
    if (document.uri.scheme !== "file" || !isUnclaimed || asked.has(document.fileName)) return;
    const role = await roleOf(document);
    if (role === null) return;
    asked.add(document.fileName);
    await vscode.languages.setTextDocumentLanguage(document, LANGUAGE_IDS[role.role]);
  };
  const recogniseAll = (): Promise<unknown> => Promise.all(vscode.workspace.textDocuments.map(recognise));
  context.subscriptions.push(
    vscode.workspace.onDidOpenTextDocument(recognise),
    vscode.workspace.onDidSaveTextDocument(recogniseAll),
    vscode.workspace.onDidCloseTextDocument((document) => {
      // A change of language closes the document and opens it again at once.
      setTimeout(() => document.isClosed && asked.delete(document.fileName));
    }),
  );
  await recogniseAll();
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
