// Serves VS Code on loopback with the packaged extension, and opens it in headless Chromium.
// `.ci/vscode` installs VS Code, and sets the variables that are read here.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import type { Readable } from "node:stream";
import { after, type TestContext } from "node:test";
import { chromium } from "playwright-core";
import { Editor, PATIENCE } from "./editor";

export const tool = path.resolve(process.env.PLCC_RS ?? "../../target/debug/plcc-rs");
const serverScript = process.env.VSCODE_SERVER ?? assert.fail("VSCODE_SERVER is not set; run .ci/vscode");
const onPath = (process.env.PATH ?? "").split(path.delimiter);
export const pathWithoutTool = onPath.filter((it) => !fs.existsSync(path.join(it, "plcc-rs"))).join(":");

const SETTINGS = {
  "files.autoSave": "off",
  // So that a terminal's text is in the page.
  "terminal.integrated.gpuAcceleration": "off",
  // Its guess lands at no fixed point, and would close any open menu.
  "workbench.editor.languageDetection": false,
  "workbench.startupEditor": "none",
};

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "plcc-rs-vscode-")));
after(() => fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 10 }));

/** A new folder that holds these files. They are executable, so that one can stand for the tool. */
export function folderOf(files: Record<string, string>): string {
  // One level down, since the server looks for specs in a folder's neighbours.
  const folder = path.join(fs.mkdtempSync(path.join(scratch, "test-")), "work");
  fs.mkdirSync(folder);
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text, { mode: 0o755 });
  }
  return folder;
}

// With no gallery and no telemetry, VS Code has no other host to ask.
const offline = { ...process.env, EXTENSIONS_GALLERY: "{}" };
const extensions = path.join(scratch, "extensions");
const command = (data: string): string[] => [
  serverScript,
  "--disable-telemetry",
  `--extensions-dir=${extensions}`,
  `--server-data-dir=${data}`,
  `--user-data-dir=${data}`,
];
execFileSync(
  process.execPath,
  [...command(folderOf({})), "--install-extension", path.resolve("plcc-rs.vsix")],
  {
    env: offline,
    stdio: "pipe",
    timeout: PATIENCE,
  },
);

interface Options {
  /** Changes to the editor's environment, whose PATH otherwise has the tool. */
  env?: NodeJS.ProcessEnv;
  settings?: Record<string, unknown>;
  asksForTrust?: boolean;
}

/** Starts a server with a new profile. Returns its address. */
async function serve(t: TestContext, { env, settings, asksForTrust }: Options): Promise<URL> {
  const data = folderOf({ "User/settings.json": JSON.stringify({ ...SETTINGS, ...settings }) });
  const token = randomUUID();
  const flags = ["--host=127.0.0.1", "--port=0", `--connection-token=${token}`, "--force-disable-user-env"];
  if (!asksForTrust) flags.push("--disable-workspace-trust");
  const server = spawn(process.execPath, [...command(data), ...flags], {
    env: {
      ...offline,
      PATH: `${path.dirname(tool)}:${process.env.PATH}`,
      PLCC_RS_RUST_ANALYZER: "false",
      ...env,
    },
    // In a group of its own, so that all that it starts can be ended with it.
    detached: true,
  });
  const ended = once(server, "exit");
  t.after(async () => {
    if (server.pid && server.exitCode === null) process.kill(-server.pid, "SIGKILL");
    await ended;
  });
  let printed = "";
  const port = await new Promise<string>((resolve, reject) => {
    const read = (stream: Readable): unknown =>
      stream.on("data", (text) => {
        printed += text;
        const found = /listening on (\d+)\n/.exec(printed);
        if (found) resolve(found[1]);
      });
    [server.stdout, server.stderr].forEach(read);
    const fail = (): void => reject(new Error(`VS Code did not start:\n${printed}`));
    ended.then(fail, reject);
    setTimeout(fail, PATIENCE).unref();
  });
  return new URL(`http://127.0.0.1:${port}/?tkn=${token}`);
}

/** Opens a folder in a VS Code that lasts as long as the test. */
export async function launch(t: TestContext, folder: string, options: Options = {}): Promise<Editor> {
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? onPath.map((it) => path.join(it, "chromium")).find(fs.existsSync),
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
  t.after(() => browser.close());
  const url = await serve(t, options);
  url.searchParams.set("folder", folder);
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
  page.setDefaultTimeout(PATIENCE);
  await page.goto(url.href);
  return new Editor(page, folder);
}
