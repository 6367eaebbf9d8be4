// Finds the plcc-rs program.

import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";

function isProgram(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

function candidates(setting: string, workspaceFolder: string | undefined): string[] {
  if (setting !== path.basename(setting)) return [path.resolve(workspaceFolder ?? "", setting)];
  // Windows allows quotes around a folder of the PATH.
  const onPath = (process.env.PATH ?? "").split(path.delimiter).map((it) => it.replace(/^"(.*)"$/, "$1"));
  if (setting) return onPath.map((folder) => path.join(folder, setting));
  // An editor started from the desktop, or before Rust was installed, often lacks this folder.
  const cargo = path.join(process.env.CARGO_HOME || path.join(os.homedir(), ".cargo"), "bin");
  return [...onPath, cargo].map((folder) => path.join(folder, "plcc-rs"));
}

/** The tool's full path. `setting` is `plcc-rs.path`: a path, a name on the PATH, or empty. */
export function findTool(setting: string, workspaceFolder: string | undefined): string | undefined {
  return candidates(setting, workspaceFolder)
    .filter((file) => path.isAbsolute(file))
    .flatMap((file) => (process.platform === "win32" ? [`${file}.exe`, file] : [file]))
    .find(isProgram);
}
