import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { writeWhole } from "../../src/io/output.js";

const { GATES_CACHE } = process.env;

/** A run takes minutes, so with GATES_CACHE its figures are kept under a hash of the files that it read. */
export async function cached<T>(key: unknown, work: () => Promise<T>): Promise<T> {
  if (!GATES_CACHE) return work();
  const path = join(GATES_CACHE, `${createHash("sha256").update(JSON.stringify(key)).digest("hex")}.json`);
  if (existsSync(path)) return JSON.parse(readFileSync(path, "utf8"));
  const result = await work();
  mkdirSync(GATES_CACHE, { recursive: true });
  writeWhole(path, JSON.stringify(result));
  return result;
}
