import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { run } from "../support/command.js";
import { quickMap } from "../support/designs.js";
import { folderWith } from "../support/folders.js";
import { bundled } from "../support/graphs.js";

async function folderWithDesign(options = {}, change = (design) => design) {
  const design = await quickMap(bundled("pip"), { topology: "mesh:3x3", ...options });
  return folderWith({ "design.json": JSON.stringify(change(design)) });
}

test("writes only with -o, lists what it wrote, and leaves other files alone", async () => {
  const folder = await folderWithDesign();
  expect(JSON.parse(run(folder, "export design.json --to noxim --json").stdout).files).toEqual([]);
  expect(readdirSync(folder)).toEqual(["design.json"]);
  const { files, lost } = JSON.parse(run(folder, "export design.json --to noxim -o . --json").stdout);
  expect(files).toContain("design.yaml");
  expect(readdirSync(folder).sort()).toEqual(["design.json", ...files].sort());
  expect(readFileSync(join(folder, "README.md"), "utf8")).toContain(lost[0]);
});

test("a folder that cannot be written whole stays as it was", async () => {
  const folder = await folderWithDesign();
  mkdirSync(join(folder, "out", "README.md"), { recursive: true });
  writeFileSync(join(folder, "out", "design.cfg"), "mine");
  expect(run(folder, "export design.json --to booksim -o out").status).toBe(2);
  expect(readdirSync(join(folder, "out")).sort()).toEqual(["README.md", "design.cfg"]);
  expect(readFileSync(join(folder, "out", "design.cfg"), "utf8")).toBe("mine");
});

test.each([
  ["--to booksym -o out", 2, /Did you mean "booksim"/, {}],
  ["--to booksim -o design.json", 2, /Name a folder/, {}],
  ["--to booksim -o out", 1, /no routes/, { stopAfter: "place" }],
  ["--to noxim -o out", 1, /--topology mesh --layers 1/, { topology: "torus:3x3" }],
])("export %s exits with %i and says %s", async (flags, status, message, options) => {
  const folder = await folderWithDesign(options);
  const result = run(folder, `export design.json ${flags}`);
  expect([result.status, readdirSync(folder)]).toEqual([status, ["design.json"]]);
  expect(result.stderr).toMatch(message);
});

test("a design that fails its check is refused", async () => {
  const folder = await folderWithDesign({}, (design) => ({ ...design, metrics: { communicationCost: 1 } }));
  const { status, stdout } = run(folder, "export design.json --to booksim --json");
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    ok: false,
    reason: expect.stringContaining("communicationCost"),
  });
});
