import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import type { Listener } from "../base/effort.js";
import { InputError } from "../base/errors.js";
import { packagePath } from "../base/package.js";
import { didYouMean } from "../base/schema.js";

const FOLDERS = { graph: "graphs", scenario: "scenarios" };

const ENDING = /\.(json|csv)$/;

export type BundledKind = keyof typeof FOLDERS;

export function bundledNames(kind: BundledKind): string[] {
  return readdirSync(packagePath("benchmarks", FOLDERS[kind]))
    .filter((file) => ENDING.test(file))
    .sort();
}

/** `path` itself or, where no such file exists, the bundled file of that name. */
export function resolveInput(path: string, kinds: readonly BundledKind[], { onWarning }: Listener): string {
  if (existsSync(path) || basename(path) !== path) return path;
  const file = ENDING.test(path.toLowerCase()) ? path.toLowerCase() : `${path.toLowerCase()}.json`;
  const kind = kinds.find((candidate) => bundledNames(candidate).includes(file));
  if (kind === undefined) {
    const names = kinds.flatMap(bundledNames);
    throw new InputError(
      `${path}: no such file.${didYouMean(file, names)} Check the path, or name a bundled one: ${names.join(", ")}.`,
    );
  }
  onWarning?.(`There is no file ${path} here, so the bundled ${kind} ${file} is used.`);
  return join(packagePath("benchmarks", FOLDERS[kind]), file);
}
