import type { Listener } from "../base/effort.js";
import { InputError } from "../base/errors.js";
import { flagOf, flagsOf } from "../base/flags.js";
import { range } from "../base/lists.js";
import { didYouMean } from "../base/schema.js";
import { plural } from "../base/units.js";
import { check } from "../commands/check/check.js";
import { toDesign } from "../io/design-file.js";
import { checkOutputFolder, writeFolder } from "../io/output.js";
import { type Design, stageOf } from "../model/design.js";
import { linkLabel } from "../model/network.js";
import { expandChannels } from "../model/parallel-channels.js";
import { busiestUseCase, hasSeveralUseCases, inUseCase } from "../model/spec/use-cases.js";
import { kindOf } from "../routers/kinds.js";
import { withEqualPackets } from "../routers/priorities/equal-packets.js";
import { softMisses } from "../stages/price/limits.js";
import { booksim } from "./booksim/booksim.js";
import { csv } from "./csv.js";
import { dot } from "./dot.js";
import type { CoreInterface } from "./exporter.js";
import { ExportError, type Exported, type Exporter, INTERFACES, plainText } from "./exporter.js";
import { floogen } from "./floogen/floogen.js";
import { garnet } from "./garnet/garnet.js";
import { graphml } from "./graphml.js";
import { hotspot } from "./hotspot.js";
import { someFlows } from "./losses.js";
import { noxim } from "./noxim/noxim.js";
import { systemc, verilog } from "./rtl/rtl.js";
import { vpr } from "./vpr/vpr.js";

export const EXPORTERS: ReadonlyMap<string, Exporter> = new Map(
  Object.entries<Exporter>({
    booksim,
    noxim,
    verilog,
    systemc,
    garnet,
    floogen,
    vpr,
    hotspot,
    dot,
    graphml,
    csv,
  }),
);

/** The targets that run no traffic, and so can describe any design. */
const GENERAL_TARGETS = ["dot", "graphml", "csv", "hotspot"];

/** A folder for another tool. Its files include README.md. */
export interface ExportResult extends Omit<Exported, "instructions"> {
  target: string;
}

function readme(target: string, { run, instructions, lost }: Exported): string {
  const blocks = [
    `# A noc-synth design, exported to ${target}`,
    ...(run === undefined ? [] : ["Run from this folder:", `\`\`\`sh\n${run}\n\`\`\``]),
    ...instructions,
    ...(lost.length === 0
      ? []
      : ["## What is lost", lost.map((sentence) => `- ${plainText(sentence)}`).join("\n")]),
  ];
  return `${blocks.join("\n\n")}\n`;
}

/** What only the general targets can carry, each with the flags of `map` that leave it out. */
function servicesOf(design: Design, target: string): { name: string; flags: string }[] {
  const { network, routes } = design;
  const { hasQueues } = kindOf(network);
  const services: ReturnType<typeof servicesOf> = [];
  if (!hasQueues) services.push({ name: "circuit switching", flags: flagsOf({ switching: "packet" }) });
  const reserving = range(routes.length).filter((flow) => routes[flow].reservation);
  // Without their circuits, guaranteed flows would reserve channels.
  if (!hasQueues && design.application.flows.some((flow) => flow.guaranteed))
    services.push({ name: "guaranteed service", flags: flagOf("bestEffort") });
  else if (reserving.length > 0 && !EXPORTERS.get(target)?.hasReservations) {
    const name = `reserved virtual channels, which the design has for ${someFlows(design, reserving)}`;
    services.push({ name, flags: flagOf("bestEffort") });
  }
  const link = network.links.findIndex(({ protection }) => protection);
  if (link >= 0) {
    const name = `link protection, such as ${network.links[link].protection?.scheme} on ${linkLabel(network, link)}`;
    services.push({ name, flags: flagsOf({ linkProtection: "none" }) });
  }
  return services;
}

/** `attempt` exports the design as it is. What else it refuses is named too, so that one new design is enough. */
async function refuseServices(
  design: Design,
  target: string,
  attempt: () => Promise<unknown>,
): Promise<void> {
  const services = servicesOf(design, target);
  if (services.length === 0) return;
  const lacks = services.map(({ name }) => `no ${name}`).join(", and ");
  const reasons = [
    `The ${target} export has ${lacks}. Export it to ${GENERAL_TARGETS.join(", ")}, which carry that.`,
  ];
  const flags = services.map((service) => service.flags);
  await attempt().catch((error) => {
    if (!(error instanceof ExportError)) throw error;
    if (error.mapFlags === undefined) return;
    reasons.push(error.reason);
    flags.push(error.mapFlags);
  });
  throw new ExportError(reasons.join(" "), flags.join(" "));
}

export interface ExportOptions extends Listener {
  /** Where to write the files, all or none. Without it, nothing is written. */
  folder?: string;
  /** Whose traffic a simulator or bench gets. Default: the busiest. */
  useCase?: string;
  /** The cores' ports in the Verilog export. Default: `stream`. */
  interface?: CoreInterface;
}

/** The files that give a design to another tool. */
export async function exportDesign(
  value: Design,
  target: string,
  { folder, useCase: asked, interface: ports, ...listener }: ExportOptions = {},
): Promise<ExportResult> {
  const exporter = EXPORTERS.get(target);
  if (!exporter) {
    const names = [...EXPORTERS.keys()];
    const hint = didYouMean(String(target), names) || ` Choose from ${names.join(", ")}.`;
    throw new InputError(`There is no export target "${target}".${hint}`);
  }
  if (ports !== undefined && !exporter.interfaces?.includes(ports))
    throw new InputError(
      `The ${target} export has no ${flagsOf({ interface: ports })}. The verilog export has ${INTERFACES.join(" and ")}.`,
    );
  if (folder !== undefined) checkOutputFolder(folder);
  const design = toDesign(value);
  if (stageOf(design) === "place")
    throw new ExportError(`The design has no routes. Map it again without ${flagOf("stopAfter")} place.`);
  const isSized = design.anyTraffic !== undefined;
  if (isSized && !GENERAL_TARGETS.includes(target))
    throw new ExportError(
      `${target} cannot take a design from size, which fixes each pair of cores to one of a link's parallel channels. Export it to ${GENERAL_TARGETS.join(", ")}.`,
    );
  const misses = softMisses(design);
  const violations = check(design, listener).violations.filter((violation) => !misses.includes(violation));
  if (violations.length > 0) {
    throw new ExportError(
      `The design fails its check: ${violations[0]}. Run noc-synth check to see its ${plural(violations.length, "violation")}.`,
    );
  }
  listener.onProgress?.(`exporting to ${target}`);
  const isGeneral = GENERAL_TARGETS.includes(target);
  const useCase = asked ?? (isGeneral ? undefined : busiestUseCase(design.application));
  const whole = expandChannels(design);
  const inCase = useCase === undefined ? whole : inUseCase(whole, useCase);
  const isFlattened = design.network.queues !== undefined && !isGeneral && !exporter.isHardware;
  const write = (): Promise<Exported> =>
    exporter.write(exporter.isHardware ? whole : isFlattened ? withEqualPackets(inCase) : inCase, {
      ...listener,
      useCase,
      interface: ports,
      whole,
    });
  if (!isGeneral) await refuseServices(design, target, write);
  const exported = await write();
  if (
    useCase !== undefined &&
    ports !== "axi4" &&
    target !== "hotspot" &&
    hasSeveralUseCases(design.application)
  )
    exported.lost.push(`The traffic is that of the use case ${useCase}. ${flagOf("useCase")} names another.`);
  if (isFlattened)
    exported.lost.push(
      `${target} gets each flow's flits as open traffic, in packets of one length. Transactions, priorities, width converters, clock crossings, and all but the first branch of a multicast are not carried.`,
    );
  for (const miss of misses) listener.onWarning?.(`The design misses a limit: ${miss}.`);
  if (isSized)
    exported.lost.push("Each parallel channel is a link of its own, and loads are those of even traffic.");
  const files = { ...exported.files, "README.md": readme(target, exported) };
  if (folder !== undefined) writeFolder(folder, files);
  return { target, files, run: exported.run, lost: exported.lost };
}
