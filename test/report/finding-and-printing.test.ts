import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import type { ExplorationWithDesigns } from "../../src/commands/explore/results.js";
import { compare, type Design, map, report } from "../../src/index.js";
import { CHROMIUM, launch, openPage, programPath, rowsOf, settle } from "../support/browser.js";
import { range } from "../support/graphs.js";

const QUICK = { effort: "low", jobs: 1 };
const LONG = range(31).map((core) => `video_decoder_front_end_cluster_${core}`);
const ring = (names, bandwidth = (_) => 50) =>
  names.map((from, index) => ({ from, to: names[(index + 1) % names.length], bandwidth: bandwidth(index) }));
const SOC = {
  useCases: [{ name: "record" }, { name: "play" }],
  flows: [
    { from: "sensor", to: "isp", bandwidths: { record: 3000, play: 0 } },
    { from: "isp", to: "display", bandwidths: { record: 0, play: 40 } },
    { from: "display", to: "cpu", bandwidths: { record: 0, play: 20 } },
  ],
};

describe.skipIf(!CHROMIUM)("finding things in a report, and printing it", () => {
  let browser: Browser;
  let split: Design;
  let long: Design;
  let front: ExplorationWithDesigns;
  beforeAll(async () => {
    browser = await launch();
    const flows = ring(["c10", "c1", "c11", "l2 cache", "e", "f", "g", "h"], (index) => (index ? 30 : 700));
    split = await map({ name: "eight", flows }, { ...QUICK, topology: "mesh:2x2x2", linkBandwidth: 500 });
    long = await map({ flows: ring(LONG) }, { ...QUICK, topology: "mesh:4x4x2" });
    const designs = [split, await map({ flows }, { ...QUICK, topology: "ring:8" }), long];
    const choices = { coresPerRouter: 1, packetFlits: 4, switching: "packet", technology: "45nm" };
    front = {
      name: "eight",
      objectives: ["powerMw", "averageLatencyNs", "areaMm2", "latencyBoundNs", "tsvs", "communicationCost"],
      front: designs.map(({ network, metrics }, index) => ({
        point: {
          ...Object.fromEntries(Object.entries(choices).map(([key, value]) => [key, value + index])),
          topology: network.topology,
          frequency: 100 + index,
          flitBits: 32 << index,
          routing: `dimension-order${index}`,
        },
        layers: 2,
        metrics: { ...metrics, powerMw: 10 + index, averageLatencyNs: [90, 50, 70][index] },
        file: `${index}.json`,
      })),
      knee: "0.json",
      dominated: [],
      rejected: [],
      designs,
    };
  });
  afterAll(() => browser?.close());

  async function open(input, options = { compare: false }) {
    const page = await openPage(browser, await report(input, options));
    await settle(page);
    return page;
  }
  const count = (page, selector) => page.locator(selector).count();
  const focused = (page) => page.evaluate(() => document.activeElement.id);

  test("the page opens with the verdict and the requirements, and has no view of what the design lacks", async () => {
    const page = await open(split);
    const first = await page
      .locator("nav ~ *")
      .evaluateAll((all) => all.map((part) => part.id || part.className));
    expect(first.slice(0, 2)).toEqual(["verdict passed", "requirements"]);
    expect(await count(page, "#use-cases, #widths, #heat, select[aria-label=Colour]")).toBe(0);
  });

  test("a link's row marks it in the network and the floorplan, on its own layer", async () => {
    const page = await open(split);
    const { links, routers } = split.network;
    const link = links.findIndex(({ from, to }) => routers[from].z === 1 && routers[to].z === 1);
    await page.getByRole("combobox", { name: "Layers" }).selectOption("Layer 0 alone");
    const row = page.locator('table[aria-label="Links"] tbody tr', {
      has: page.locator(`td:first-child:text-is("${link}")`),
    });
    await row.press("Space");
    await settle(page);
    expect(await page.getByRole("combobox", { name: "Layers" }).inputValue()).toBe("Layer 1 alone");
    const ringed = await page
      .locator("circle.halo")
      .evaluateAll((all) => all.map((own) => +own.dataset.marked));
    expect(ringed).toEqual([links[link].from, links[link].to]);
    expect(await count(page, "path.halo")).toBe(1);
    const ends = (layer) => count(page, `[aria-label="Floorplan of layer ${layer}"] .ends_marks path`);
    expect([await ends(0), await ends(1), await focused(page)]).toEqual([0, 2, "network"]);
  });

  test("the search ignores blanks, puts an exact name first and says when nothing matches", async () => {
    const page = await open(split);
    const find = async (text) => {
      await page.getByRole("searchbox").fill(text);
      await settle(page);
      return page.locator(".search [role=status]").textContent();
    };
    const { router } = split.placement.find(({ core }) => core === "c1");
    expect(await find(" C1 ")).toContain(`c1 is at router ${router}`);
    expect((await rowsOf(page, "Flows")).map(([name]) => name)).toEqual([
      "c10 → c1",
      "c1 → c11",
      "h → c10",
      "c11 → l2 cache",
    ]);
    expect(await page.locator("circle.halo").getAttribute("data-marked")).toBe(`${router}`);
    const layer = split.network.routers[router].z;
    expect(await count(page, `[aria-label="Floorplan of layer ${layer}"] .found_marks path`)).toBe(1);
    expect(await find("l2cache")).toContain("l2 cache is at router");
    expect(await find("gpu")).toContain('No core matches "gpu".');
    expect(await count(page, ".halo, .found_marks path")).toBe(0);
    expect(await find("  ")).toBe("");
    expect(await rowsOf(page, "Flows")).toHaveLength(8);
  });

  test("a front keeps its design and axes in the address", async () => {
    const page = await open(front);
    await page.locator('table[aria-label="Front"] tbody tr').nth(1).click();
    await page.getByRole("combobox", { name: "y", exact: true }).selectOption({ index: 2 });
    await page.getByRole("link", { name: "Floorplan" }).click();
    expect(await focused(page)).toBe("floorplan");
    await page.reload();
    expect(await page.locator("#design h3").textContent()).toBe("Design 2: ring:8");
    expect(await page.getByRole("combobox", { name: "y", exact: true }).inputValue()).toBe("Area (mm²)");
    await page.evaluate(() => location.assign("#design=3"));
    await page.getByText("Design 3: mesh:4x4x2").first().waitFor();
  });

  test("long names stay apart, and none covers another", async () => {
    const page = await open(long);
    for (const view of ["Stacked", "Side by side", "Layer 0 alone"]) {
      await page.getByRole("combobox", { name: "Layers" }).selectOption(view);
      await settle(page);
      const labels = await page
        .locator(".core")
        .evaluateAll((all) =>
          all.map((label) => [label.textContent, label.getBoundingClientRect().toJSON()]),
        );
      expect(labels.length).toBeGreaterThan(14);
      expect(new Set(labels.map(([text]) => text)).size).toBe(labels.length);
      const overlapping = labels.filter(([, a], index) =>
        labels
          .slice(0, index)
          .some(([, b]) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom),
      );
      expect(overlapping).toEqual([]);
    }
    const blocks = (await page.locator("#floorplan .mark-text.role-mark text").allTextContents()).filter(
      Boolean,
    );
    expect(new Set(blocks).size).toBe(31);
  });

  test("at 800 px a flow's picture and figures are seen together, and Copy gives a sign", async () => {
    const page = await open({
      ...split,
      routes: split.routes.map((route) => ({ ...route, reorderBufferPackets: 0 })),
    });
    await page.setViewportSize({ width: 800, height: 800 });
    await page.locator('table[aria-label="Bounds"] tbody tr', { hasText: "c10 → c1" }).press("Enter");
    await settle(page);
    for (const part of [".network", ".flows .detail"]) {
      const { y, height } = await page.locator(part).boundingBox();
      expect(y >= 0 && y + height <= 800).toBe(true);
    }
    expect(await page.locator(".flows .detail").textContent()).toMatch(
      /Latency: at most .* Reorder buffer: 0 packets/,
    );
    await page.getByRole("button", { name: "Copy" }).click();
    await page.locator("#repeat [role=status]", { hasText: /Copied|Ctrl\+C/ }).waitFor();
  });

  test("use cases and widths colour the network", async () => {
    const design = await map(SOC, { ...QUICK, topology: "mesh:2x2", linkBits: [16, 128], frequency: 400 });
    const page = await open(design);
    const busy = async () => {
      await settle(page);
      return page.locator(".link.busy").evaluateAll((all) => all.map((link) => +link.dataset.link).sort());
    };
    await page.locator('table[aria-label="Use cases"] tbody tr').first().click();
    expect(await busy()).toEqual(design.routes[0].paths.flatMap(({ links }) => links).sort());
    expect((await rowsOf(page, "Widths")).map(([bits]) => bits)).toEqual(["16", "128"]);
    await page.getByRole("button", { name: "by width" }).click();
    expect(await page.locator(".legend").textContent()).toContain("16 bits128 bits");
  });

  test("a saved plot names its subject, explains its terms and has tooltips", async () => {
    const comparison = await compare(split, QUICK);
    const sweep = [0.25, 0.75].map((xShare) => ({ xShare, methods: comparison.methods }));
    const saved = async (input, part) => {
      const page = await open(input);
      const button = page.locator(`#${part} .chart > button`).first();
      expect(await button.evaluate((own) => getComputedStyle(own).opacity)).toBe("1");
      const [download] = await Promise.all([page.waitForEvent("download"), button.click()]);
      return readFileSync(await download.path(), "utf8");
    };
    const curves = await saved({ ...comparison, sweep }, "comparison");
    for (const text of ["eight on mesh:2x2x2", "c10 → c1", "no guarantee", "they send this share along x"])
      expect(curves).toContain(text);
    expect(curves.match(/<title>rb-olits/g).length).toBeGreaterThanOrEqual(8);
    expect(await saved(split, "power")).toMatch(/Power by part.*eight on mesh:2x2x2/s);
    const plot = await saved(front, "front");
    expect(plot).toContain("<title>ring:8 (design 2)");
    // The third design wins on neither axis, so the line has one step.
    expect(/staircase_marks.*? d="([^"]*)"/s.exec(plot)[1].split("L")).toHaveLength(3);
  });

  const pages = {
    async design() {
      const names = range(18).map((core) => `k${core}`);
      const flows = names.flatMap((from) =>
        names.filter((to) => to !== from).map((to) => ({ from, to, bandwidth: 1 })),
      );
      const design = await map({ flows }, { ...QUICK, topology: "mesh:3x3x2", stopAfter: "estimate" });
      return [design, { compare: false }, flows.map(({ from, to }) => `${from}→${to}100`)];
    },
    async comparison() {
      const comparison = await compare(split, { ...QUICK, target: [0, 2] });
      return [comparison, {}, ["Sharesofc10→c1", "Sharesofc11→l2cache", "mm²", "mW"]];
    },
    front: async () => [front, {}, ["dimension-order2", "MB/s×hops"]],
    changes: async () => [front.designs[1], { before: split }, ["Before", "After"]],
  };

  test.skipIf(!programPath("pdftotext")).each(Object.keys(pages))(
    "all of a %s reaches A4 paper",
    async (kind) => {
      const [input, options, expected] = await pages[kind]();
      const page = await open(input, options);
      await page.setViewportSize({ width: 1366, height: 768 });
      await settle(page);
      await page.evaluate(() =>
        addEventListener("beforeprint", async () => {
          const edge = document.body.getBoundingClientRect().right + 1;
          const isClipped = (part) =>
            part.getBoundingClientRect().right > edge ||
            (part.matches(".table, .detail") &&
              part.scrollHeight > part.clientHeight + 1 &&
              getComputedStyle(part).overflow !== "visible");
          window.clipped = [...document.querySelectorAll("main *:not(.chart svg *)")]
            .filter(isClipped)
            .map((part) => part.outerHTML.slice(0, 80));
        }),
      );
      const pdf = await page.pdf({ format: "A4" });
      expect(await page.evaluate(() => window.clipped)).toEqual([]);
      const sheets = execFileSync("pdftotext", ["-layout", "-", "-"], { input: pdf, encoding: "utf8" })
        .replace(/ /g, "")
        .split("\f");
      expect(expected.filter((text) => !sheets.some((sheet) => sheet.includes(text)))).toEqual([]);
      const ofPaths = sheets.filter((sheet) => /\drouters\d/.test(sheet));
      expect(ofPaths.filter((sheet) => !sheet.includes("FlowShareRatePath"))).toEqual([]);
      if (kind === "design") expect(ofPaths.length).toBeGreaterThan(2);
      expect(await count(page, ".on-paper, table[aria-label=Paths]")).toBe(0);
    },
  );
});
