import { once } from "node:events";
import { chmodSync, copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { Worker } from "node:worker_threads";
import { build } from "esbuild";
import { licencesOf } from "./licences.js";

/** These start much sooner when bundled. Other packages load on demand, and some look for files beside themselves. */
const BUNDLED = /^(commander|zod|graphology|obliterator|mnemonist|ml-regression)/;

/** ml-regression loads a dozen kinds of regression. Declaring them free of side effects lets the unused ones go. */
const usedRegressionsOnly = {
  name: "used-regressions-only",
  setup({ onResolve, resolve }) {
    onResolve({ filter: /^(ml-|\.\/regression\/)/ }, async ({ path, kind, resolveDir, importer }) => {
      if (!/ml-regression.src.index/.test(importer)) return undefined;
      return { path: (await resolve(path, { kind, resolveDir })).path, sideEffects: false };
    });
  },
};

const WORKERS = ["search-worker", "island-worker", "run-worker", "point-worker"];

/** V8 compiles a function when it first runs, so these run before its code is saved. */
const WARM_UPS = [
  "simulate --topology mesh:3x3 --rate 0.1 --cycles 500 --json",
  "map vopd.json --topology mesh:4x4 --effort low --jobs 1",
];

async function saveCompiledCode() {
  const source = `
    const { entries, script, cache } = require(${JSON.stringify(resolve("dist/bin/launch.cjs"))});
    entries["command-thread"]().then(async ({ runCommand }) => {
      for (const line of ${JSON.stringify(WARM_UPS)}) await runCommand(line.split(" "));
      require("node:fs").writeFileSync(cache, script.createCachedData());
    });`;
  const { WriteGate } = await import("../dist/src/io/write-gate.js");
  const [status] = await once(
    new Worker(source, { eval: true, workerData: { gate: new WriteGate().memory } }),
    "exit",
  );
  if (status !== 0) throw new Error(`The built command failed one of: ${WARM_UPS.join("; ")}`);
}

/** Joins the command into one script, with a small file to start each kind of thread. It needs the kernels. */
export async function bundleCommand() {
  const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  const common = { bundle: true, platform: "node", logLevel: "warning" };
  const { metafile, outputFiles } = await build({
    ...common,
    entryPoints: ["dist/src/cli/entries.js"],
    minifyWhitespace: true,
    minifySyntax: true,
    format: "iife",
    globalName: "bundle",
    legalComments: "none",
    external: Object.keys(dependencies).filter((name) => !BUNDLED.test(name)),
    alias: { "ml-regression": "ml-regression/src/index.js" },
    plugins: [usedRegressionsOnly],
    define: { "import.meta.url": "bundleUrl" },
    metafile: true,
    write: false,
  });
  // A script cannot import, and is read fastest as one byte a character.
  const code = outputFiles[0].text
    .replace(/(?<![\w.$"'`])import\("/g, 'importPackage("')
    .replace(/[^\0-\x7f]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
  mkdirSync("dist/bin", { recursive: true });
  writeFileSync(
    "dist/bin/bundle.js",
    `(function (require, importPackage, bundleUrl) {"use strict";${code}return bundle;})`,
  );
  for (const file of ["launch.cjs", "command-thread.cjs"])
    copyFileSync(`scripts/${file}`, `dist/bin/${file}`);
  for (const name of WORKERS)
    writeFileSync(
      `dist/bin/${name}.js`,
      `import launch from "./launch.cjs";\nexport default (await launch.entries["${name}"]()).default;\n`,
    );
  await build({
    ...common,
    entryPoints: ["dist/src/cli/main.js"],
    outfile: "dist/bin/main.js",
    format: "esm",
  });
  chmodSync("dist/bin/main.js", 0o755);
  writeFileSync("dist/bin/LICENSES.txt", licencesOf(Object.values(metafile.outputs)[0]));
  await saveCompiledCode();
}

/** Every folder of RTL gets a copy of this script, so that `make gates` works wherever the folder goes. */
export async function bundleMakeGates() {
  await build({
    entryPoints: ["src/cli/make-gates.ts"],
    outfile: "dist/bin/make-gates.mjs",
    bundle: true,
    format: "esm",
    platform: "node",
    banner: { js: "// Written by noc-synth (MIT licence): the script behind `make gates`." },
    logLevel: "warning",
  });
}
