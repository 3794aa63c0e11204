import { readFileSync } from "node:fs";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { compare, type Design, map, report } from "../../src/index.js";
import { CHROMIUM, launch, openPage, rowsOf, settle } from "../support/browser.js";

const NAMES = [
  "<script>",
  "</script>",
  "=1+1",
  "__proto__",
  "<!--",
  "<img src=x onerror=alert(1)>",
  "a'b\"&amp;",
  "constructor",
];
const graph = {
  name: "</title><script>alert(1)</script>",
  flows: NAMES.map((from, index) => ({
    from,
    to: NAMES[(index + 1) % 8],
    bandwidth: index === 0 ? 700 : 20 * index,
  })),
};
const STACK = { topology: "mesh:2x2x2", linkBandwidth: 500, effort: "low", jobs: 1 };
const toNumber = (text) => Number(text.replace(/[,%]/g, ""));

describe.skipIf(!CHROMIUM)("report.html in Chromium", () => {
  let browser: Browser;
  let design: Design;
  beforeAll(async () => {
    browser = await launch();
    design = await map(graph, STACK);
  });
  afterAll(() => browser?.close());

  async function open(input, options = { compare: false }) {
    const page = await openPage(browser, await report(input, options));
    await settle(page);
    return page;
  }

  test("two designs are drawn side by side, with the changes marked and listed", async () => {
    const flows = [...graph.flows, { from: "<b>new", to: NAMES[2], bandwidth: 10 }];
    const page = await open(await map({ ...graph, flows }, { from: design }), { before: design });
    expect((await rowsOf(page, "Changes")).map(([, text]) => text)).toEqual(
      expect.arrayContaining(["core <b>new is new", "<b>new -> =1+1 is new"]),
    );
    const [before, after] = await page.locator("svg.network").all();
    expect(await after.locator("circle.changed").count()).toBeGreaterThan(0);
    await page.getByText("<b>new -> =1+1 is new").click();
    await settle(page);
    expect([await before.locator(".chosen").count(), await after.locator(".chosen").count()]).toEqual([0, 2]);
    expect(await page.locator("#floorplan .chart").count()).toBe(4);
  });

  test("users' names stay text, in the page and in a saved plot", async () => {
    const page = await open(design, { compare: false, command: "noc-synth map '<b>.json'" });
    expect(await page.title()).toBe(`${graph.name} on mesh:2x2x2`);
    const flows = (await rowsOf(page, "Flows")).map(([name]) => name);
    expect(flows.sort()).toEqual(graph.flows.map(({ from, to }) => `${from} → ${to}`).sort());
    expect(await page.locator(".core").allTextContents()).toEqual(expect.arrayContaining(NAMES.slice(0, 5)));
    expect(await page.locator("#repeat code").textContent()).toBe("noc-synth map '<b>.json'");
    expect([await page.locator("script").count(), await page.locator("img").count()]).toEqual([2, 0]);

    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.locator("#bounds .chart > button").click(),
    ]);
    const saved = await page.evaluate(
      (text) => {
        const image = new DOMParser().parseFromString(text, "image/svg+xml");
        return [image.querySelectorAll("script, parsererror").length, image.documentElement.textContent];
      },
      readFileSync(await download.path(), "utf8"),
    );
    expect(saved).toEqual([0, expect.stringContaining("</script> → =1+1")]);
  });

  test("a chosen flow shows its paths and shares", async () => {
    const page = await open(design);
    const { paths } = design.routes[0];
    expect(paths.length).toBeGreaterThan(1);
    await page.getByRole("table", { name: "Flows" }).getByText("<script> → </script>").click();
    await settle(page);
    const hops = await page
      .locator(".path")
      .evaluateAll((all) => all.map((path) => path.querySelectorAll(".line").length));
    expect(hops).toEqual(paths.map(({ links }) => links.length));
    const shares = (await page.locator(".share").allTextContents()).map(toNumber);
    expect(shares).toEqual(paths.map(({ share }) => expect.closeTo(100 * share, 0)));
    await page.keyboard.press("Escape");
    await settle(page);
    expect(await page.locator(".path").count()).toBe(0);
  });

  test("the view turns by mouse and keyboard, and shows layers apart", async () => {
    const page = await open(design);
    const places = async () => {
      await settle(page);
      return page
        .locator("circle")
        .evaluateAll((all) => all.map((dot) => `${dot.cx.baseVal.value} ${dot.cy.baseVal.value}`));
    };
    const start = await places();
    expect(new Set(start).size).toBe(8);
    await page.locator(".network").press("ArrowLeft");
    const turned = await places();
    expect(turned).not.toEqual(start);
    await page.locator(".network").dragTo(page.locator(".network"), {
      sourcePosition: { x: 50, y: 50 },
      targetPosition: { x: 150, y: 80 },
    });
    expect(await places()).not.toEqual(turned);
    await page.getByRole("button", { name: "Reset view" }).click();
    expect(await places()).toEqual(start);
    await page.getByRole("combobox", { name: "Layers" }).selectOption("Side by side");
    expect(new Set(await places()).size).toBe(8);
    await page.getByRole("combobox", { name: "Layers" }).selectOption("Layer 1 alone");
    expect(await places()).toHaveLength(4);
  });

  test("a fuller link is darker, and tables sort by value", async () => {
    const page = await open(design);
    const loads = design.network.links.map(() => 0);
    for (const [flow, { paths }] of design.routes.entries())
      for (const { links, share } of paths)
        for (const link of links) loads[link] += share * graph.flows[flow].bandwidth;
    const drawn = await page
      .locator(".link.busy")
      .evaluateAll((all) => all.map((link) => [link.dataset.link, getComputedStyle(link).color]));
    expect(drawn).toHaveLength(loads.filter((load) => load > 0).length);
    const lightness = drawn
      .sort(([a], [b]) => loads[a] - loads[b])
      .map(([, colour]) =>
        colour.match(/\d+/g).reduce((sum, part, index) => sum + part * [0.3, 0.59, 0.11][index], 0),
      );
    expect(lightness).toEqual(lightness.toSorted((a, b) => b - a));
    expect(lightness[0]).toBeGreaterThan(lightness.at(-1) + 50);

    const rising = loads.toSorted((a, b) => a - b).map((load) => expect.closeTo(load, 0));
    for (const expected of [rising, rising.toReversed()]) {
      await page.locator("#links").getByRole("button", { name: "Load" }).click();
      expect((await rowsOf(page, "Links")).map((row) => toNumber(row[4]))).toEqual(expected);
    }
  });

  test("the parts add up to the design's power, and every axis has a unit", async () => {
    const page = await open(design, {});
    const labels = await page
      .locator('[aria-label="Power by part"] .mark-text.role-mark text')
      .allTextContents();
    expect(labels.reduce((sum, label) => sum + Number.parseFloat(label), 0)).toBeCloseTo(
      design.metrics.powerMw,
      1,
    );
    expect(await page.locator("#power .caveat").textContent()).toContain("priced as the gates");
    const titles = await page.locator(".role-axis-title text").allTextContents();
    expect(titles).toContain("Reorder buffer (packets)");
    expect(titles.filter((title) => !/\(.+\)$/.test(title))).toEqual(["Split"]);
  });

  test("the floorplan is drawn to scale", async () => {
    const page = await open(design);
    const blocks = design.floorplan.blocks.filter(({ layer }) => layer === 1);
    const drawn = await page
      .locator('[aria-label="Floorplan of layer 1"] .mark-rect.role-mark path')
      .evaluateAll((all) => all.map((block) => [block.getBBox().width, block.getBBox().height]));
    const pixelsPerMm = drawn[0][0] / blocks[0].width;
    expect(drawn).toEqual(
      blocks.map(({ width, height }) => [width, height].map((mm) => expect.closeTo(mm * pixelsPerMm, 0))),
    );
  });

  test("failures come first", async () => {
    const broken = structuredClone(design);
    broken.validation.passed = false;
    broken.validation.failures = ["<!-- -> <img src=x onerror=alert(1)>: 3 packets never arrived"];
    broken.validation.flows[4].maxLatencyCycles = 0;
    broken.validation.flows[2].maxLatencyCycles = design.routes[2].latencyBoundCycles + 1;
    const page = await open(broken);
    expect(await page.locator(".verdict").textContent()).toMatch(/FAILED.*never arrived/);
    expect((await rowsOf(page, "Bounds")).slice(0, 3).map((row) => row.slice(0, 2))).toEqual([
      ["=1+1 → __proto__", "FAILED"],
      [`<!-- → ${NAMES[5]}`, "FAILED"],
      [expect.anything(), "holds"],
    ]);
  });

  test.each([
    ["place", []],
    ["route", []],
    ["split", ["bounds"]],
    ["estimate", ["bounds", "power"]],
  ])("a design that stops after %s is shown as far as it goes", async (stopAfter, expected) => {
    const page = await open(await map(graph, { ...STACK, linkBandwidth: 1000, stopAfter }));
    expect(await page.locator(".verdict").textContent()).toContain(`after the ${stopAfter} stage`);
    expect(await page.locator("#bounds, #power").evaluateAll((all) => all.map(({ id }) => id))).toEqual(
      expected,
    );
    await page.locator('table[aria-label="Flows"] tbody tr').first().click();
    await settle(page);
    expect(await page.locator(".path").count()).toBe(stopAfter === "place" ? 0 : 1);
  });

  test("a comparison shows each method, and the shares of the chosen target", async () => {
    const comparison = await compare(design, { effort: "low", target: [0, 2] });
    const page = await open(comparison);
    expect((await rowsOf(page, "Splitting methods")).map((row) => toNumber(row[1]))).toEqual(
      comparison.methods.map((method) => method.reorderBufferPackets),
    );
    await page
      .getByRole("combobox", { name: "Shares of" })
      .selectOption({ label: "=1+1 → __proto__, 40 MB/s" });
    const [first] = comparison.methods[0].flows[1].paths;
    expect((await rowsOf(page, "Shares"))[0][0]).toBe(first.routers.join(" → "));

    const sweep = [0.25, 0.75].map((xShare) => ({ xShare, methods: comparison.methods }));
    const swept = await open({ ...comparison, sweep });
    await swept.getByRole("combobox", { name: "x share" }).selectOption("0.75");
    expect(await swept.locator(".role-axis-title text").count()).toBe(8);
  });

  test("on a front, the axes can be chosen and a click opens the design", async () => {
    const designs = [design];
    for (const topology of ["butterfly:2,3", "ring:8"])
      designs.push(await map(graph, { ...STACK, topology, linkBandwidth: 1600 }));
    const entries = designs.map(({ network, metrics }, index) => ({
      point: { topology: network.topology, frequency: network.frequencyMHz, flitBits: 32, routing: "auto" },
      layers: index === 0 ? 2 : 1,
      metrics,
      file: `designs/${index}.json`,
    }));
    const exploration = {
      objectives: ["powerMw", "averageLatencyNs"],
      front: entries,
      knee: "designs/2.json",
      dominated: [{ ...entries[1], metrics: { ...entries[1].metrics, powerMw: 500, averageLatencyNs: 500 } }],
      rejected: [{ point: entries[0].point, reason: "</script> sends too much", proved: true }],
      designs,
    };
    const page = await open(exploration, {});
    const title = page.locator("#design h3");
    expect(await title.textContent()).toBe("Design 3: ring:8");
    expect(await page.locator(".dominated_marks path").count()).toBe(1);
    const shapes = await page
      .locator(".front_marks path")
      .evaluateAll((all) => all.map((mark) => mark.getAttribute("d")));
    expect(new Set(shapes).size).toBe(3);

    await page.locator(".front_marks path").nth(1).click();
    expect(await title.textContent()).toBe("Design 2: butterfly:2,3");
    await settle(page);
    expect(await page.locator("circle").count()).toBe(12);
    await page.getByRole("combobox", { name: "y", exact: true }).selectOption("TSVs per boundary (vias)");
    await page.getByRole("checkbox", { name: "Log scale" }).click();
    await settle(page);
    expect(await page.locator("#front .role-axis-title text").allTextContents()).toEqual([
      "Power (mW)",
      "TSVs per boundary (vias)",
    ]);
    await page.locator('table[aria-label="Front"] tbody tr').first().press("Enter");
    expect(await title.textContent()).toBe("Design 1: mesh:2x2x2");
    expect(await page.locator("#comparison").count()).toBe(0);
    expect((await rowsOf(page, "Rejected points"))[0].slice(-2)).toEqual([
      "proved impossible",
      "</script> sends too much",
    ]);

    const empty = await open({ ...exploration, front: [], designs: [], dominated: [] });
    expect(await empty.locator(".verdict").textContent()).toBe("No point meets the constraints.");
  });
});
