import { groupBy } from "../../base/lists.js";
import type { ExportResult } from "../../export/export-design.js";
import { printable } from "../table.js";

/** The files of a subfolder with more are only counted. */
const MOST_NAMED = 8;

/** `folder` is where the files were written, if they were. */
export function summariseExport({ target, files, run, lost }: ExportResult, folder?: string): string {
  const inFolders = groupBy(Object.keys(files), (path) => path.replace(/(?<=\/).*/, ""));
  const names = [...inFolders]
    .flatMap(([name, paths]) => (paths.length > MOST_NAMED ? `${name} (${paths.length} files)` : paths))
    .join(", ");
  const lines =
    folder === undefined
      ? [`The design can be exported to ${target}. Add -o DIR to write ${names}.`]
      : [
          `Exported to ${target} in ${folder}: ${names}`,
          ...(run === undefined
            ? []
            : ["", "Run from that folder:", ...run.split("\n").map((line) => `  ${line}`)]),
        ];
  if (lost.length > 0) lines.push("", "What is lost:", ...lost.map((sentence) => `  - ${sentence}`));
  return lines.map(printable).join("\n");
}
