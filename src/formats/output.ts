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
import { basename, dirname, join, resolve } from "node:path";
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

/** Fails early, before long work, if `path` cannot be a folder. */
export function checkOutputFolder(path: string): void {
  if (path === "") throw new InputError("The output path is empty. Name a folder.");
  if (existsSync(path) && !statSync(path).isDirectory())
    throw new InputError(`${path}: is a file. Name a folder.`);
  if (!existsSync(path)) checkOutputFile(path);
}

/** Puts the text beside `path`, and returns the step that makes it the file. `litter` lists what to undo. */
function draft(path: string, text: string, litter: string[]): () => void {
  checkOutputFile(path);
  const existing = statSync(path, { throwIfNoEntry: false });
  // A device or pipe cannot be replaced.
  if (existing && !existing.isFile()) return () => writeFileSync(path, text);
  const target = existing ? realpathSync(path) : resolve(path);
  const newFolder = mkdirSync(dirname(target), { recursive: true });
  if (newFolder !== undefined) litter.push(newFolder);
  const name = join(dirname(target), `.${basename(target)}.${process.pid}.tmp`);
  const file = openSync(name, "w", existing?.mode);
  litter.push(name);
  try {
    writeFileSync(file, text);
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
  return () => renameSync(name, target);
}

/** Earlier files stay as they were until all the new ones are complete. */
export function writeTogether(files: readonly (readonly [path: string, text: string])[]): void {
  const litter: string[] = [];
  const attempt = <T>(path: string, step: () => T): T => {
    try {
      return step();
    } catch (error) {
      for (const made of litter) rmSync(made, { recursive: true, force: true });
      throw error instanceof InputError ? error : fileError(path, error);
    }
  };
  const finishes = files.map(([path, text]) => attempt(path, () => draft(path, text, litter)));
  for (const [index, finish] of finishes.entries()) attempt(files[index][0], finish);
}

/** Writes the whole text or nothing. */
export function writeWhole(path: string, text: string): void {
  writeTogether([[path, text]]);
}

/** Writes all the files or none. Other files in the folder are left alone. */
export function writeFolder(folder: string, files: Readonly<Record<string, string>>): void {
  checkOutputFolder(folder);
  writeTogether(Object.entries(files).map(([name, text]) => [join(folder, name), text]));
}
