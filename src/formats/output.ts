import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError } from "../model/errors.js";
import { fileError } from "./text.js";

/** Fails early, before long work, if `path` cannot be a file. */
export function checkOutputFile(path: string): void {
  let folder = dirname(path);
  while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder);
  if (!statSync(folder).isDirectory()) throw fileError(path, { code: "ENOTDIR" });
  if (path === "") throw new InputError("The output path is empty. Name a file.");
  if (existsSync(path) && statSync(path).isDirectory()) throw fileError(path, { code: "EISDIR" });
}

/** Writes the whole text or nothing: an earlier file stays as it was until the new one is complete. */
export function writeWhole(path: string, text: string): void {
  let draft: string | undefined;
  try {
    checkOutputFile(path);
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) {
      // A device or pipe cannot be replaced.
      writeFileSync(path, text);
      return;
    }
    const target = existing ? realpathSync(path) : path;
    mkdirSync(dirname(target), { recursive: true });
    const name = join(dirname(target), `.${basename(target)}.${process.pid}.tmp`);
    const file = openSync(name, "w", existing?.mode);
    draft = name;
    try {
      writeFileSync(file, text);
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    renameSync(draft, target);
  } catch (error) {
    if (draft) rmSync(draft, { force: true });
    throw error instanceof InputError ? error : fileError(path, error);
  }
}
