/** These tests stand in for a later release by adding versions to the table. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkUnder } from "../../../src/commands/check/check.js";
import { updateUnder } from "../../../src/commands/check/update.js";
import { check, InputError, NoDesignError, Reservations, size, updateDesign } from "../../../src/index.js";
import { isRefusal } from "../../../src/model/refusal.js";
import { summariseCheck } from "../../../src/report/summaries/check.js";
import { LATEST_RULES as first, latestVersions, MODELS } from "../../../src/stages/models.js";
import { run } from "../../support/command.js";
import { quickMap } from "../../support/designs.js";
import { folderWith } from "../../support/folders.js";
import { pinnedGraph } from "../../support/graphs.js";

const V1 = new URL("../../fixtures/v1/", import.meta.url);
const names = readdirSync(V1)
  .filter((name) => name.endsWith(".design.json"))
  .map((name) => name.split(".")[0]);
const stored = (name) => JSON.parse(readFileSync(new URL(`${name}.design.json`, V1), "utf8"));

const CORRECTIONS = {
  tsvs: {
    bundlesOf: (layout) => first.bundlesOf(layout).map((bundle) => ({ ...bundle, wires: bundle.wires + 4 })),
  },
  prices: {
    routerAreas: (technology, layout, vcs) =>
      first.routerAreas(technology, layout, vcs).map((area) => 2 * area),
    estimate(technology, layout) {
      const old = first.estimate(technology, layout);
      return { ...old, powerMw: 1.5 * old.powerMw, areaMm2: 2 * old.areaMm2 };
    },
  },
  timing: {
    withPipelineStages(technology, network) {
      const links = network.links.map((link) => ({
        ...link,
        latencyCycles: Math.max(2, link.latencyCycles ?? 1),
      }));
      return first.withPipelineStages(technology, { ...network, links });
    },
  },
  bounds: {
    withBuffers(layout) {
      const old = first.withBuffers(layout);
      if (isRefusal(old)) return old;
      return {
        ...old,
        routes: old.routes.map((route) => ({ ...route, latencyBoundCycles: route.latencyBoundCycles + 5 })),
      };
    },
  },
};

function corrected(...models) {
  const table = { ...MODELS };
  for (const model of models)
    table[model] = [...MODELS[model], { ...MODELS[model].at(-1), ...CORRECTIONS[model] }];
  return table;
}

const ALL = corrected("tsvs", "prices", "timing", "bounds");
const PASSES = { ok: true, violations: [] };

function skeletonOf({ network, placement, routes }) {
  return [
    network.routers,
    network.links.map(({ from, to, capacity }) => [from, to, capacity]),
    placement.map(({ core, router }) => [core, router]),
    routes.map(({ paths }) => paths.map(({ links, vcs, share }) => [links, vcs, share])),
  ];
}

test("new designs record the latest version of each model", async () => {
  const mapped = await quickMap(pinnedGraph(4, [[0, 3, 300]]), { topology: "mesh:2x2" });
  const sized = await size({ topology: "mesh:2x2", coreRate: 100 });
  for (const { models } of [mapped, sized, new Reservations(stored("guaranteed")).design()])
    expect(models).toEqual(latestVersions());
});

describe("once every model is corrected", () => {
  test.each(names)("the %s design passes, and its update is current", async (name) => {
    const design = stored(name);
    delete design.constraints.maxTsvs;
    delete design.options.maxTsvs;
    const proof = name === "tolerant" ? { notChecked: ["the proof of certificate.routing.maxLinkLoad"] } : {};
    const rows = name === "ranked" ? { notChecked: ["the ranking's 7 other rows"] } : {};
    const outdated = expect.arrayContaining([
      expect.stringMatching(name === "partial" ? /^router 0 needs/ : /^metrics.powerMw is/),
    ]);
    expect(checkUnder(ALL, design)).toEqual({ ...PASSES, ...proof, ...rows, outdated });
    const before = structuredClone(design);
    const updated = await updateUnder(ALL, design);
    expect(design).toEqual(before);
    expect(updated.models).toEqual(latestVersions(ALL));
    expect(checkUnder(ALL, updated)).toEqual({ ...PASSES, ...proof });
    expect(skeletonOf(updated)).toEqual(skeletonOf(design));
    expect(Object.keys(updated.metrics)).toEqual(expect.arrayContaining(Object.keys(design.metrics)));
    if (design.floorplan) expect(updated.floorplan).not.toEqual(design.floorplan);
  });

  test("cores keep their sizes and given positions in the new floorplan", async () => {
    const graph = pinnedGraph(4, [
      [0, 3, 300],
      [1, 2, 200],
    ]);
    const cores = graph.cores.map((core, index) => ({
      ...core,
      width: 1,
      height: 2,
      ...(index < 2 && { x: 3 * index, y: 0 }),
    }));
    const { floorplan } = await updateUnder(
      ALL,
      await quickMap({ ...graph, cores }, { topology: "mesh:2x2" }),
    );
    expect(floorplan?.blocks[1]).toMatchObject({ kind: "core", x: 3, y: 0, width: 1, height: 2 });
  });

  test("a bound that even the old model does not give is a violation", () => {
    const design = stored("split");
    design.routes[0].latencyBoundCycles--;
    expect(checkUnder(ALL, design).violations.join()).toContain("claims a latency bound of");
  });
});

describe("once the count of TSVs is corrected", () => {
  const table = corrected("tsvs");

  test("a limit met by the old count passes, with the new count, and its update is refused", async () => {
    const design = stored("stacked");
    const result = checkUnder(table, design);
    const limit = expect.stringMatching(/\d+ TSVs cross .* over the limit of 60/);
    expect(result).toEqual({
      ...PASSES,
      outdated: expect.arrayContaining([expect.stringContaining("metrics.tsvs is 54, but"), limit]),
    });
    expect(summariseCheck("old.json", design, result)).toMatch(
      /^old.json: OK.*outdated.*\n.*limit of 60\n[\s\S]*--update FILE/,
    );
    const error = await updateUnder(table, design).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(NoDesignError);
    expect(error.refusals).toMatchObject([{ limit: "vertical-links", reason: limit }]);
  });

  test("a limit broken by the old count fails, whatever figure is stored", () => {
    const design = stored("stacked");
    design.constraints.maxTsvs = design.metrics.tsvs = 50;
    expect(checkUnder(table, design).violations).toContainEqual(expect.stringContaining("54 TSVs cross"));
  });

  test("a tampered figure of an unchanged model still fails", () => {
    const design = stored("stacked");
    design.metrics.averageLatencyCycles++;
    expect(checkUnder(table, design)).toEqual({
      ok: false,
      violations: [expect.stringContaining("metrics.averageLatencyCycles is")],
    });
  });

  test("a flat design has nothing outdated, and keeps its floorplan", async () => {
    const design = await updateDesign(stored("guaranteed"));
    expect(checkUnder(table, design)).toEqual(PASSES);
    expect((await updateUnder(table, design)).floorplan).toEqual(design.floorplan);
  });
});

test.each([{ prices: 99 }, { heat: 2 }])("a design with the later models %j is refused", async (models) => {
  const design = { ...stored("split"), models };
  expect(() => check(design)).toThrow(/made by version \d+ of the model .* Install a newer noc-synth/);
  await expect(updateDesign(design)).rejects.toThrow(InputError);
});

test("check --update writes a design that passes, and nothing for one that fails", () => {
  const [good, bad] = [stored("stacked"), stored("stacked")];
  bad.metrics.communicationCost++;
  const folder = folderWith({ "good.json": JSON.stringify(good), "bad.json": JSON.stringify(bad) });
  expect(run(folder, "check bad.json --update new.json").status).toBe(1);
  expect(existsSync(join(folder, "new.json"))).toBe(false);
  expect(run(folder, "check good.json --update good.json").status).toBe(0);
  const updated = JSON.parse(readFileSync(join(folder, "good.json"), "utf8"));
  expect([updated.models, skeletonOf(updated), check(updated)]).toEqual([
    latestVersions(),
    skeletonOf(good),
    PASSES,
  ]);
});
