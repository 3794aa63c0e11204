import type { Application } from "../../model/application.js";

/** A name for each core that is legal in Verilog, Python and a regular expression, such as `c3_vld`. */
export function coreIdentifiers({ cores }: Application, numbers: number[] = []): string[] {
  return cores.map(({ name }, index) => {
    const words = name
      .normalize("NFKD")
      .toLowerCase()
      .replace(/\p{M}/gu, "")
      .slice(0, 40)
      .match(/[a-z0-9]+/g);
    const stem = words?.join("_") ?? "core";
    // The number keeps names apart, even for tools that drop underscores, provided that a letter follows it.
    return `c${numbers[index] ?? index}_${/^\d/.test(stem) ? "n" : ""}${stem}`;
  });
}
