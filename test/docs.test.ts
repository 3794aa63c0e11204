/** Runs the manual's examples, page by page, and follows its links. */

import { spawnSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { workbook } from "../benchmarks/workbooks.js";
import { flagReference } from "../scripts/flag-reference.js";
import { programPath } from "./support/browser.js";
import { run } from "./support/command.js";
import { folderWith } from "./support/folders.js";
import { nonEmpty } from "./support/non-empty.js";

const ROOT = fileURLToPath(new URL("../", import.meta.url));
const V1 = join(ROOT, "test/fixtures/v1");
const pagesIn = (folder) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".md"))
    .map((name) => `${folder}/${name}`);
const MANUAL = ["README.md", ...pagesIn("docs")];
const read = (page) => readFileSync(join(ROOT, page), "utf8");
const blocksOf = (page) =>
  [...read(page).matchAll(/^```(\w+)(?: title="(.*)")?\n([\s\S]*?)^```/gm)].map(
    ([, language, title, text]) => ({
      language,
      title,
      text,
    }),
  );

/** A folder with the package installed, and the files that the reference pages take for granted. */
function readersFolder() {
  const {
    application: {
      flows: [{ from, to }],
    },
  } = JSON.parse(readFileSync(join(V1, "split.design.json"), "utf8"));
  const folder = folderWith({
    "trace.csv": `cycle,from,to,flits\n0,${from},${to},4\n900,${from},${to},4\n`,
    "mine.csv": "core,router\nvld,0\n",
    "traffic.xlsx": workbook({
      flows: [
        ["from", "to", "bandwidth"],
        ["a", "b", 2],
      ],
    }),
  });
  const given = {
    "design.json": "split.design.json",
    "routers.csv": "samples.csv",
    "comparison.json": "comparison.json",
    out: "front",
  };
  for (const [name, fixture] of Object.entries(given))
    cpSync(join(V1, fixture), join(folder, name), { recursive: true });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/noc-synth"));
  return folder;
}

/** Flags that cut a search short. */
function hasteFor(words) {
  const narrowing = { "--topology": "mesh", "--frequency": "400", "--flit-bits": "32" };
  const open = Object.entries(narrowing).filter(([flag]) => !words.includes(flag));
  if (words.includes("--traffic-classes")) return ["--effort", "low"];
  if (words[0] === "explore") return ["--effort", "low", ...open.flat()];
  return ["map", "synth", "compare"].includes(words[0]) ? ["--effort", "low"] : [];
}

/** A guide's lines for Verilator and BookSim2 run where those are installed. */
function runOtherPrograms(folder, text) {
  const script = text.replace(/^noc-synth .*\n/gm, "");
  const { BOOKSIM, PATH } = process.env;
  if (script === "" || !(script.includes("booksim") ? BOOKSIM : programPath("verilator"))) return;
  const env = { ...process.env, PATH: [PATH, dirname(BOOKSIM ?? "")].join(delimiter) };
  const { status, stdout, stderr } = spawnSync("sh", ["-c", script], { cwd: folder, env, encoding: "utf8" });
  expect(status, script + stdout + stderr).toBe(0);
}

/** A guide's commands, and those whose output a page quotes, run as written. Slurm has a test of its own. */
function runCommand(folder, line, isQuoted) {
  const [command, comment = ""] = line.replace(/^.*npx /, "").split(/\s+#/);
  const words = command.split(" ").slice(1);
  // Threads change no result, and would compete with the other tests.
  if (["map", "synth", "compare", "explore"].includes(words[0])) words.push("--jobs", "1");
  const { status, stdout, stderr } = run(folder, [...words, ...(isQuoted ? [] : hasteFor(words))]);
  expect(status, `${line}\n${stderr}`).toBe(comment.includes("exits with 1") ? 1 : 0);
  return stdout + stderr;
}

const commandsOf = ({ language, text }) =>
  language === "sh"
    ? text.split("\n").filter((line) => /(^|npx )noc-synth /.test(line) && !line.includes("slurm"))
    : [];
const withExamples = MANUAL.filter((page) =>
  blocksOf(page).some((block) => block.language === "js" || commandsOf(block).length > 0),
);

test.each(nonEmpty(withExamples))("the examples of %s run", { timeout: 240_000 }, (page) => {
  const isGuide = page.startsWith("docs/guides/");
  const folder = isGuide ? folderWith() : readersFolder();
  const isExact = isGuide || page === "README.md";
  const blocks = blocksOf(page);
  let output = "";
  for (const [index, block] of blocks.entries()) {
    const isQuoted = isGuide || (isExact && blocks[index + 1]?.language === "text");
    const { language, title, text } = block;
    if (title) writeFileSync(join(folder, title), text);
    if (language === "sh")
      output = commandsOf(block)
        .map((line) => runCommand(folder, line, isQuoted))
        .join("");
    if (language === "text" && isExact)
      for (const line of text.split("\n")) expect(output).toContain(line.replace("…", ""));
    if (isGuide && language === "sh") runOtherPrograms(folder, text);
    if (language !== "js") continue;
    writeFileSync(join(folder, "example.mjs"), text);
    const { status, stdout, stderr } = spawnSync(process.execPath, ["example.mjs"], {
      cwd: folder,
      encoding: "utf8",
    });
    expect([status, stderr, stdout]).toEqual([0, "", expect.not.stringContaining("undefined")]);
  }
});

test("every link leads to a file and a heading, and the README leads to every page", () => {
  const anchorsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const links = [...MANUAL, ...pagesIn("results")].flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map(([, file, anchor]) => ({
      page,
      target: file ? join(dirname(page), file) : page,
      anchor,
    })),
  );
  expect(
    nonEmpty(links).filter(
      ({ target, anchor }) =>
        !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor)),
    ),
  ).toEqual([]);
  const indexed = links.filter(({ page }) => page === "README.md").map(({ target }) => target);
  expect(pagesIn("docs").filter((page) => !indexed.includes(page))).toEqual([]);
});

test("the flag reference is the one that npm run flags makes, and has every flag", () => {
  expect(read("docs/flags.md")).toBe(flagReference());
  const flags = run(ROOT, "--help-all").stdout.match(/(?<=^ {2}(-\w, )?)--(?!help|version)[\w-]+/gm);
  expect(nonEmpty(flags).filter((flag) => !read("docs/flags.md").includes(flag))).toEqual([]);
});
