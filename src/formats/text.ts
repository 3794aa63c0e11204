/** The one place where files become text. */
import { readFile, stat } from "node:fs/promises";
import type { Listener } from "../model/effort.js";
import { InputError } from "../model/errors.js";
import { LIMITS } from "../model/limits.js";

const FILE_ERRORS: Record<string, string> = {
  ENOENT: "no such file or folder. Check the path.",
  ENOTDIR: "a part of the path is not a folder. Check the path.",
  EISDIR: "is a folder. Name a file.",
  EACCES: "permission denied. Check its permissions, or choose another path.",
  EPERM: "permission denied. Check its permissions, or choose another path.",
  EROFS: "is on a read-only file system. Choose another path.",
  ENOSPC: "the disk is full. Free some space, or choose another path.",
};

export function fileError(path: string, error: unknown): InputError {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return new InputError(`${path}: ${FILE_ERRORS[code] ?? message}`);
}

export async function readBytes(path: string): Promise<Buffer> {
  try {
    if ((await stat(path)).size <= LIMITS.fileBytes) return await readFile(path);
  } catch (error) {
    throw fileError(path, error);
  }
  throw new InputError(`${path}: is larger than ${LIMITS.fileBytes / 1e6} MB, which is the limit.`);
}

/** UTF-8 or UTF-16, with or without a byte-order mark; anything else is taken as Windows-1252. */
export function decodeText(bytes: Uint8Array, { onWarning }: Listener = {}): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0))
    return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0))
    return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    onWarning?.("The file is not UTF-8, so it is read as Windows-1252.");
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

export function lineAndColumn(text: string, offset: number): string {
  const before = text.slice(0, offset);
  return `${before.split("\n").length}:${offset - before.lastIndexOf("\n")}`;
}
