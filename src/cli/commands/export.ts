import * as z from "zod";
import { EXPORTERS, exportDesign } from "../../export/export-design.js";
import { INTERFACES } from "../../export/exporter.js";
import { readDesign } from "../../io/design-file.js";
import { summariseExport } from "../../report/summaries/export.js";
import { table } from "../../report/table.js";
import { defineCommand } from "../command.js";
import { outputOption, outputOptions } from "../outputs.js";
import { listener, show } from "../terminal.js";

export const define = defineCommand({
  description: "write a design as a folder that another tool can run or read",
  argument: ["<design>", "a design file"],
  options: {
    to: outputOption(z.string(), "<target> one of the targets below"),
    interface: outputOption(
      z.enum(INTERFACES).optional(),
      "<kind> the cores' ports in verilog: stream (the default), or axi4 for transactions",
    ),
    useCase: outputOption(
      z.string().optional(),
      "<name> whose traffic a simulator or bench gets (default: the busiest)",
    ),
    ...outputOptions("the files into this folder", "<dir>"),
  },
  notes: [
    "Targets:",
    ...table(
      "ll",
      [...EXPORTERS].map(([name, { description }]) => [name, description]),
    ),
  ],
  examples: [
    "export design.json --to booksim -o booksim-run",
    "export chip.json --to verilog --interface axi4 -o rtl",
  ],
  async run({ to, useCase, interface: ports, json, output }, file) {
    const result = await exportDesign(await readDesign(file, listener), to, {
      ...listener,
      folder: output,
      useCase,
      interface: ports,
    });
    const files = output === undefined ? [] : Object.keys(result.files);
    show(json, { ok: true, ...result, files }, () => summariseExport(result, output));
  },
});
