import { range } from "../../base/lists.js";
import { DataError } from "../../base/schema.js";
import { tidy } from "../../base/units.js";
import { structureViolations } from "../../commands/check/structure.js";
import { heatOf } from "../../commands/thermal.js";
import { flowLabel } from "../../model/application.js";
import { type Design, stageOf } from "../../model/design.js";
import { bitsOf, boundaryUse, routerBitsOf } from "../../model/network.js";
import { expandChannels } from "../../model/parallel-channels.js";
import { hasSeveralUseCases, inEachUseCase } from "../../model/spec/use-cases.js";
import { linkLoads } from "../../model/traffic.js";
import { technologyOf } from "../../physical/resolve.js";
import type { Technology } from "../../physical/technology.js";
import { rulesOf } from "../../stages/models.js";
import { caveatsOf } from "../../stages/price/caveats.js";
import { estimate } from "../../stages/price/estimate.js";
import { lateFlows } from "../../stages/price/limits.js";
import { isShown, type Part } from "../../stages/price/prices.js";
import type { Planned } from "../../stages/price/temperatures.js";
import { arrange } from "./arrangement.js";
import { repeatOf } from "./command-line.js";
import type { DesignView } from "./page-data.js";

/** Finer maps would make a front's page too large. */
const HEAT_MAP_SIDE = 32;

const PART_NAMES: Partial<Record<Part, string>> = {
  buffers: "Router buffers",
  crossbar: "Crossbars",
  arbiters: "Arbiters",
  clock: "Router clock",
  leakage: "Router leakage",
  interfaces: "Core interfaces",
  reorderBuffers: "Reorder buffers",
  wires: "Wires",
  tsvs: "TSVs",
  linkProtection: "Link protection",
  controlNetwork: "Control network",
};

/** The design, if its parts fit together well enough to be drawn. It may still fail `check`. */
export function drawable(design: Design): Design {
  const [violation] = structureViolations(design);
  if (violation)
    throw new DataError(
      [],
      `The design is broken: ${violation}. Run noc-synth check to see all that is wrong.`,
    );
  technologyOf(design);
  return design;
}

function failedFlows(design: Design): number[] {
  const { application, routes, validation } = design;
  const late = new Set(lateFlows(design));
  return range(routes.length).filter((index) => {
    const flow = application.flows[index];
    const { latencyBoundCycles = Infinity, reorderBufferPackets = Infinity, sequenceCheck } = routes[index];
    const seen = validation?.flows?.[index];
    return (
      late.has(index) ||
      (seen && seen.maxLatencyCycles > latencyBoundCycles) ||
      (seen && !sequenceCheck && seen.maxReorderPackets > reorderBufferPackets) ||
      validation?.failures?.some((failure) =>
        failure.replace(/^in .*?, /, "").startsWith(`${flowLabel(flow)}: `),
      )
    );
  });
}

function breakdown(technology: Technology, design: Design): DesignView["estimate"] {
  const parts = Object.entries(estimate(technology, design).parts)
    .filter(([part, figures]) => isShown(part as Part, figures))
    .map(([part, { powerMw, areaMm2 }]) => ({
      name: PART_NAMES[part as Part] ?? part,
      powerMw: tidy(powerMw, 6),
      areaMm2: tidy(areaMm2, 6),
    }));
  return { parts, caveats: caveatsOf(technology, design) };
}

export function viewOf(given: Design, file?: string): DesignView {
  const design = expandChannels(given);
  const technology = technologyOf(design);
  const { network } = design;
  const isRouted = stageOf(design) !== "place";
  const loadsOf = (own: Design): number[] => Array.from(linkLoads(own), (load) => tidy(load));
  return {
    design,
    technology: technology.name,
    arrangement: arrange(network),
    loads: isRouted ? loadsOf(design) : undefined,
    useCaseLoads:
      isRouted && hasSeveralUseCases(design.application) ? inEachUseCase(design).map(loadsOf) : undefined,
    bits: {
      links: network.links.map((link) => bitsOf(network, link)),
      routers: network.routers.map((_, router) => routerBitsOf(network, router)),
    },
    boundaries: boundaryUse(network, rulesOf(design.models).bundlesOf(design)),
    failedFlows: failedFlows(design),
    estimate: design.metrics.powerMw === undefined ? undefined : breakdown(technology, design),
    heat:
      design.metrics.maxTemperatureC !== undefined && design.floorplan
        ? heatOf(design as Design & Planned, {}, HEAT_MAP_SIDE)
        : undefined,
    repeat: repeatOf(design, file),
  };
}
