import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as z from "zod";
import { run } from "../support/command.js";
import { folderWith } from "../support/folders.js";
import { bundled } from "../support/graphs.js";

const QUICK = "--topology mesh:2x2x2 --effort low";

test("a bundled graph maps in an empty folder, and nothing is written", () => {
  const folder = folderWith();
  const { status, stdout, stderr } = run(folder, `map pip.json ${QUICK}`);
  expect(status).toBe(0);
  expect(stderr).toContain("bundled");
  expect(stdout).toMatch(/layer 0.*layer 1.*Validation passed/s);
  expect(readdirSync(folder)).toEqual([]);
});

test("a file wins over the bundled graph of its name", () => {
  const folder = folderWith({ "pip.json": '{"flows": [{"from": "a", "to": "b", "bandwidth": 7}]}' });
  expect(JSON.parse(run(folder, `map pip.json ${QUICK} --json`).stdout).metrics.communicationCost).toBe(7);
});

test("a saved design checks and simulates, until it is tampered with", () => {
  const folder = folderWith();
  const { stdout } = run(folder, `map pip ${QUICK} --link-bandwidth 4Gb/s --json -o d.json`);
  const design = JSON.parse(stdout);
  expect(readFileSync(join(folder, "d.json"), "utf8")).toBe(stdout);
  expect(stdout).not.toContain(folder);
  expect(design.network.links[0].capacity).toBe(500);
  const outcome = (line) => {
    const result = run(folder, `${line} --json`);
    return [result.status, JSON.parse(result.stdout)];
  };
  expect(outcome("check d.json")).toEqual([0, { ok: true, violations: [] }]);
  expect(outcome("simulate d.json --cycles 3000")).toMatchObject([0, { cycles: 3000, deadlock: false }]);
  design.routes[0].latencyBoundCycles = 1;
  writeFileSync(join(folder, "d.json"), JSON.stringify(design));
  expect(outcome("check d.json")).toMatchObject([1, { ok: false }]);
  expect(outcome("simulate d.json")).toMatchObject([1, { passed: false }]);
});

test("a refusal exits with 1 and leaves an earlier output as it was", () => {
  const folder = folderWith({ "d.json": "earlier" });
  const { status, stdout, stderr } = run(folder, "map pip --topology mesh:2x2 --effort low --json -o d.json");
  expect([status, JSON.parse(stdout).ok]).toEqual([1, false]);
  expect(stderr).toContain("--cores-per-router 2");
  expect(readdirSync(folder)).toEqual(["d.json"]);
  expect(readFileSync(join(folder, "d.json"), "utf8")).toBe("earlier");
});

test.each([
  ["map vopf.json", /no such file.*Did you mean "vopd.json"/],
  ["map bad.json", /bad.json:2:\d+: flows\[0\].bandwidth: must be at least 0/],
  ["map pip --topology mseh:4x4", /Use auto, a network file, or one of mesh/],

  ["map pip --link-bandwidth 500 --frequency 400 --flit-bits 32", /does not agree/],
  ["map pip --max-tsvs 1.5", /--max-tsvs.*whole number/],
  ["map pip --objetive cost", /--objective/],
  ["map pip -o bad.json/d.json", /not a folder/],
  ["check bad.json", /bad.json.*not a design.*noc-synth map/],
])("%s exits with 2 and says why", (line, message) => {
  const { status, stdout, stderr } = run(
    folderWith({ "bad.json": '{"flows": [\n{"from": "a", "to": "b", "bandwidth": -1}]}' }),
    line,
  );
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(message);
});

test("one seed gives the same bytes on one thread and on two", () => {
  const [one, two] = [1, 2].map(
    (jobs) => run(folderWith(), `map pip --effort low --seed 5 --json --jobs ${jobs}`).stdout,
  );
  expect(JSON.parse(one).ranking.length).toBeGreaterThan(5);
  expect(two).toBe(one);
});

test.each([
  ["core-graph", bundled("vopd")],
  ["design", JSON.parse(readFileSync(new URL("../fixtures/v1/split.design.json", import.meta.url), "utf8"))],
  ["network", { routers: [{}, {}], links: [{ from: 0, to: 1 }] }],
])("the %s JSON Schema ships, and tells good files from bad", (name, good) => {
  const folder = new URL("../../dist/schemas/", import.meta.url);
  const file = readdirSync(folder).find((entry) => entry.startsWith(`${name}.`));
  const schema = z.fromJSONSchema(JSON.parse(readFileSync(new URL(file, folder), "utf8")));
  expect([schema.safeParse(good).success, schema.safeParse({ flows: 1 }).success]).toEqual([true, false]);
});
