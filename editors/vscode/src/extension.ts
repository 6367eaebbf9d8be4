// Asks the server which files belong to a language. Any plain text file may be a program, so this runs
// in folders that have nothing to do with PLCC, and must keep quiet there.

import * as path from "node:path";
import * as vscode from "vscode";
import { registerCommands } from "./commands";
import { explainNoServer, LANGUAGE_IDS, roleOf, startServer, stopServer } from "./server";

/** The open files that have been given a language. After that, the user can choose another. */
const recognised = new Map<string, { mayBeGuessedAt: boolean }>();
let hasExplained = false;

function isOurs(document: vscode.TextDocument): boolean {
  return Object.values<string>(LANGUAGE_IDS).includes(document.languageId);
}

/**
 * VS Code guesses at the language of plain text with no extension, and takes a file of blocks for Rust.
 * Its one guess may land after our choice, and looks like the user's, so the first change is undone.
 */
function isUnclaimed(document: vscode.TextDocument): boolean {
  const isPlain = document.languageId === "plaintext";
  const earlier = recognised.get(document.fileName);
  if (earlier) return earlier.mayBeGuessedAt && !isPlain && !isOurs(document);
  return isPlain || path.extname(document.fileName) === "";
}

async function recognise(document: vscode.TextDocument): Promise<void> {
  if (document.uri.scheme !== "file" || !vscode.workspace.isTrusted) return;
  if (!isOurs(document) && !isUnclaimed(document)) return;
  const server = await startServer();
  if (!server && isOurs(document) && !hasExplained) {
    hasExplained = true;
    void explainNoServer();
  }
  const role = server && isUnclaimed(document) && (await roleOf(server, document));
  // The document may have changed while the server answered.
  if (!role || document.isClosed || !isUnclaimed(document)) return;
  const mayBeGuessedAt = document.languageId === "plaintext" && path.extname(document.fileName) === "";
  recognised.set(document.fileName, { mayBeGuessedAt });
  await vscode.languages.setTextDocumentLanguage(document, LANGUAGE_IDS[role.role]);
}

function recogniseAll(): void {
  vscode.workspace.textDocuments.forEach(recognise);
}

export function activate(context: vscode.ExtensionContext): void {
  registerCommands(context);
  context.subscriptions.push(
    vscode.workspace.onDidOpenTextDocument(recognise),
    vscode.workspace.onDidSaveTextDocument(recogniseAll),
    vscode.workspace.onDidGrantWorkspaceTrust(recogniseAll),
    vscode.workspace.onDidChangeConfiguration(async (event) => {
      if (!event.affectsConfiguration("plcc-rs.path")) return;
      await stopServer().finally(recogniseAll);
    }),
    vscode.workspace.onDidCloseTextDocument((document) => {
      // A change of language closes the document and opens it again at once.
      setTimeout(() => document.isClosed && recognised.delete(document.fileName));
    }),
  );
  recogniseAll();
}

export function deactivate(): Promise<void> {
  return stopServer();
}
