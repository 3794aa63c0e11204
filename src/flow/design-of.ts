import { basename } from "node:path";
import { flagOf } from "../base/flags.js";
import { toolVersion } from "../base/package.js";
import { brief, plural } from "../base/units.js";
import {
  type Certificate,
  DESIGN_FORMAT,
  DESIGN_VERSION,
  type Design,
  type Rank,
  reaches,
} from "../model/design.js";
import { channelBandwidth, widestFlitBits } from "../model/network.js";
import { pipelineNote } from "../model/pipeline.js";
import { latestVersions, MODELS } from "../stages/models.js";
import type { Plan } from "../stages/network/plan.js";
import { constraintsOf } from "../stages/options.js";
import { derivedParts } from "../stages/price/derived-parts.js";
import { listedFigures } from "../stages/price/requirements.js";
import type { Priced } from "../stages/results.js";
import { traitsOf } from "../stages/route/modes.js";
import { notesOnGivenRoutes } from "./given-notes.js";

function notesOn(
  { sizing, application, settings, copies }: Plan,
  { layout, method, certainty, routing }: Priced,
): string[] {
  const { network } = layout;
  const notes: string[] = [];
  if (sizing.grows) {
    notes.push(
      `No link bandwidth was given, so links are made wide enough for the traffic, with a fifth to spare: ${widestFlitBits(network)} bits at ${brief(network.frequencyMHz)} MHz, ${brief(channelBandwidth(network))} MB/s.`,
    );
  }
  if (settings.bestEffort && application.flows.some(({ guaranteed }) => guaranteed)) {
    notes.push(
      `With ${flagOf("bestEffort")}, flows marked "guaranteed" get no reserved channel: their bounds hold while every source keeps to its rate and burst.`,
    );
  }
  if (routing === "disjoint" && settings.routing === "auto" && !settings.tolerateFailures)
    notes.push(
      "The default routings gave no design, so this one is routed on disjoint paths. Its split flows pass a sequence check in place of a reorder buffer.",
    );
  const pipeline = pipelineNote(application);
  if (pipeline) notes.push(pipeline);
  if (network.links.some(({ protection }) => protection))
    notes.push("The bounds exclude errors. To see what errors cost, give simulate their rates.");
  const critical = application.flows.findIndex((flow) => flow.critical);
  if (critical >= 0) {
    notes.push(
      settings.bitErrorRate === undefined
        ? `Critical flows are not replicated, since no ${flagOf("bitErrorRate")} was given.`
        : `Critical flows send each packet ${plural(copies[critical], "time")}.`,
    );
  }
  const isSplit = layout.routes.some(({ paths }) => paths.length > 1);
  if (isSplit && method && settings.split === "auto" && settings.objective !== "reorder-buffer")
    notes.push(
      `The shares are those found best for ${settings.objective}. ${flagOf("objective")} reorder-buffer seeks the least buffer instead.`,
    );
  if (certainty && isSplit)
    notes.push(
      `The total reorder buffer is ${certainty === "proved optimal" ? certainty : `the ${certainty}`}.`,
    );
  return notes;
}

/** What made a design. */
export function designHeader(table = MODELS): Pick<Design, "format" | "version" | "tool" | "models"> {
  const tool = { name: "noc-synth", version: toolVersion() };
  return { format: DESIGN_FORMAT, version: DESIGN_VERSION, tool, models: latestVersions(table) };
}

/** An input is recorded by its file's name alone. */
function recorded(input: string | object): string {
  return typeof input === "string" ? basename(input) : "given";
}

export function designOf(
  plan: Plan,
  priced: Priced,
  ranking: Rank[] = [],
  certificate?: Certificate,
): Design {
  const { technology: _technology, jobs: _, topology, placement, routes, from, ...options } = plan.settings;
  const { layout, metrics, routing } = priced;
  const { fixed, splits, disjoint } = traitsOf(routing);
  const hasSplit = splits && !fixed && !disjoint && reaches(options.stopAfter, "split");
  return {
    ...designHeader(),
    options: {
      topology: typeof topology === "string" ? basename(topology) : layout.network.topology,
      ...(placement !== undefined && { placement: recorded(placement) }),
      ...(routes !== undefined && { routes: recorded(routes) }),
      ...(from !== undefined && { from: recorded(from) }),
      ...options,
    },
    stage: options.stopAfter,
    ...(options.stopAfter === "place" ? {} : { routing }),
    ...(hasSplit ? { split: options.split } : {}),
    constraints: constraintsOf(plan.settings),
    technology: plan.technology.description,
    metrics,
    ...derivedParts(plan.technology, layout, plan.settings),
    ...listedFigures(plan.technology, layout, metrics, plan.settings),
    ...(certificate && { certificate }),
    ...(ranking.length > 1 ? { ranking } : {}),
    notes: [...notesOnGivenRoutes(plan, layout).notes, ...notesOn(plan, priced), ...priced.floorNotes],
    ...layout,
  };
}
