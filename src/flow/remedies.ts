/** When nothing fits: small changes of the options, each of which has been run and gave a design. */

import { type Budget, isOverdue } from "../base/effort.js";
import { flagsOf } from "../base/flags.js";
import { maxOf } from "../base/lists.js";
import { exceeds, tidy } from "../base/units.js";
import { coolingOf } from "../model/cooling.js";
import type { Size } from "../model/floorplan.js";
import { hasLatencyLimit } from "../model/latency-limit.js";
import { boundaryUse, channelBandwidth, layerCount, longestPacketFlits } from "../model/network.js";
import { isRefusal, type Remedy } from "../model/refusal.js";
import { leastBundles } from "../routers/hardware/tsvs.js";
import { heaviestFlowOf, ownersOf, switchingOf } from "../stages/network/plan.js";
import { networkAt, type Proposal } from "../stages/network/proposal.js";
import type { Settings } from "../stages/options.js";
import type { Miss } from "../stages/results.js";
import { mostVerticalLinks } from "../stages/route/vertical-links.js";
import { wattsOf } from "./heat.js";
import type { RefusedTrial, Trial } from "./ranking.js";
import type { Candidate } from "./search.js";
import { isCustom, topologyOf } from "./search.js";
import { otherSizes } from "./topologies.js";

type Change = Partial<Settings>;

/** Rounds up to three significant digits, or to a whole number. */
function roundUp(value: number): number {
  const step = Math.min(1, 10 ** (Math.floor(Math.log10(value)) - 2));
  return tidy(Math.ceil(value / step - 1e-6) * step);
}

class RemedySearch {
  readonly found: Remedy[] = [];
  private trialsLeft: number;
  private readonly candidate: Candidate;
  private readonly refusal: Miss;
  /** The candidate's network, under the options as the user gave them. */
  private readonly proposal: Proposal;

  /** `isProved` is for the whole request. `bestWith` runs it with a change. */
  constructor(
    { candidate, result }: RefusedTrial,
    asked: Settings,
    private readonly isProved: boolean,
    private readonly bestWith: (change: Change) => Promise<Trial | undefined>,
    private readonly budget: Budget,
  ) {
    this.candidate = candidate;
    this.refusal = result;
    this.proposal = { ...candidate, topology: topologyOf(candidate), settings: asked };
    const cores = candidate.application.cores.length;
    this.trialsLeft = cores > 512 ? 2 : cores > 48 ? 5 : 14;
  }

  async run(): Promise<void> {
    const { settings, application, topology } = this.proposal;
    const { limit, needs = 0 } = this.refusal;
    const isAboutRoutes = [
      "bandwidth",
      "vertical-links",
      "paths",
      "reorder-buffer",
      "bounds",
      "latency",
      "reservations",
    ].includes(limit);
    if (isAboutRoutes && settings.routing !== "auto" && !topology.hasUniquePaths)
      await this.offer({ routing: "auto" });
    if (limit === "reservations" && settings.reservedVcs !== undefined)
      await this.offer({ reservedVcs: 2 * settings.reservedVcs });
    if (isAboutRoutes && settings.lanes !== undefined) await this.offer({ lanes: 2 * settings.lanes });
    if (limit === "latency" || (limit === "hops" && application.flows.some(hasLatencyLimit))) {
      await this.shorterPackets();
      await this.fasterClock();
      if (settings.maxRadix !== undefined) await this.offer({ maxRadix: 2 * settings.maxRadix });
    }
    if (limit === "reorder-buffer") {
      await this.offer({ maxReorderBuffer: needs });
      await this.offer({ routing: "disjoint" });
    }
    if (limit === "queues" && needs > 0) await this.offer({ vcs: needs });
    if (limit === "radix")
      await this.raise(
        needs || (settings.maxRadix ?? 0) + 1,
        (value) => value + 1,
        (maxRadix) => ({ maxRadix }),
      );
    if (limit === "clock") await this.slowerClock();
    if (limit === "area") await this.offer({ maxArea: roundUp(needs) });
    if (limit === "die-area") await this.roomierDie();
    if (limit === "floorplan") await this.largerOutline();
    if (limit === "temperature") return this.betterCooling();
    if (
      (limit === "area" || limit === "die-area" || limit === "radix") &&
      !settings.prune &&
      !isCustom(this.candidate)
    )
      await this.offer({ prune: true });
    if (limit === "size" && topology.terminals.length > 0) {
      await this.offer(
        { coresPerRouter: Math.ceil(application.cores.length / topology.terminals.length) },
        this.isProved,
      );
    }
    if (["vertical-links", "bandwidth", "reservations"].includes(limit)) await this.moreVerticalLinks();
    if (isAboutRoutes && limit !== "paths" && this.proposal.sizing.grows === undefined)
      await this.fasterLinks();
    if (isAboutRoutes && switchingOf(this.candidate).hasQueues && ownersOf(this.candidate).length > 0)
      await this.offer({ bestEffort: true });
    if (
      settings.topology !== "auto" &&
      // On another topology, the routers that given routes name would be others.
      settings.routes === undefined &&
      !isCustom(this.candidate) &&
      (this.found.length === 0 || limit === "size" || topology.hasUniquePaths)
    ) {
      const larger = otherSizes(application, { ...settings, topology: "mesh" }).slice(1, 4);
      for (const name of ["mesh", "torus", ...larger]) if (await this.offer({ topology: name })) break;
    }
  }

  /** Tries the change, and offers it if it works. */
  private async offer(change: Change, provedLeast = false): Promise<boolean> {
    if (this.trialsLeft-- <= 0 || isOverdue(this.budget)) return false;
    const { result } = (await this.bestWith(change)) ?? {};
    if (!result) return false;
    // A change of the limits between layers must also cover the tags and channels that the links turn out to have.
    if (isRefusal(result)) {
      const isAboutLayers = (change.maxTsvs ?? change.maxVerticalLinks) !== undefined;
      return isAboutLayers && !!result.crossings && this.offer({ ...change, maxTsvs: result.needs });
    }
    this.found.push({ flags: flagsOf(change), provedLeast });
    return true;
  }

  /** Raises a value until it works. The first value is the least possible where the refusal proves as much. */
  private async raise(
    first: number,
    next: (value: number, failures: number) => number,
    change: (value: number) => Change,
    isBound = true,
  ): Promise<void> {
    const { needs } = this.refusal;
    // A value that was rounded up is not the least.
    const isProved = isBound && this.isProved && needs !== undefined && !exceeds(first, needs);
    for (let value = first, failures = 0; failures < 6; value = next(value, ++failures)) {
      if (await this.offer(change(value), isProved && failures === 0)) return;
    }
  }

  private async roomierDie(): Promise<void> {
    const { maxAspect } = this.proposal.settings;
    await this.raise(
      roundUp(this.refusal.needs ?? 0),
      (value) => roundUp(value * 1.03),
      (maxDieArea) => ({ maxDieArea }),
    );
    // The margin that squares the die may be all that is too much.
    for (const factor of maxAspect === undefined ? [] : [1.5, 2, 4])
      if (await this.offer({ maxAspect: tidy((maxAspect ?? 1) * factor) })) return;
  }

  private async largerOutline(): Promise<void> {
    const { die, layers } = this.proposal.settings;
    const { width, height } = die as Size;
    const outlineAt = (factor: number): Change => ({
      die: { width: roundUp(factor * width), height: roundUp(factor * height) },
    });
    await this.raise(
      Math.max(1.02, Math.sqrt((this.refusal.needs ?? 0) / (width * height))),
      (factor) => 1.06 * factor,
      outlineAt,
      false,
    );
    if (layers !== undefined || isCustom(this.candidate))
      await this.offer({ layers: layerCount(this.proposal.topology) + 1 });
  }

  private async betterCooling(): Promise<void> {
    const { settings, topology } = this.proposal;
    const [{ sinkResistance, bond, heatSink }, layers] = [coolingOf(settings), layerCount(topology)];
    const { result } =
      (this.refusal.proved &&
        (await this.bestWith({ maxTemperature: undefined, objective: "temperature" }))) ||
      {};
    const coolest = (
      result && !isRefusal(result) ? result.metrics.maxTemperatureC : this.refusal.needs
    ) as number;
    await this.offer({ maxTemperature: Math.ceil(2 * (coolest + 0.1)) / 2 });
    const enough =
      sinkResistance - (coolest + 0.5 - (settings.maxTemperature as number)) / wattsOf(this.proposal);
    if (enough > 0.01) await this.offer({ sinkResistance: Math.floor(100 * enough) / 100 });
    if (this.refusal.proved || layers === 1) return;
    if (bond !== "hybrid") await this.offer({ bond: "hybrid" });
    if (this.proposal.application.cores.some(({ layer }) => layer !== undefined))
      await this.offer({ heatSink: heatSink === "top" ? "bottom" : "top" });
    if (settings.layers !== undefined) await this.offer({ layers: layers - 1 });
  }

  private async moreVerticalLinks(): Promise<void> {
    const { settings, sizing } = this.proposal;
    const { limit, needs = 0, proved, crossings } = this.refusal;
    if (crossings && (await this.offer({ maxTsvs: needs }))) return;
    const network = networkAt(this.proposal, sizing);
    const tsvs = maxOf(leastBundles(network), ({ wires }) => wires);
    const allowed = Math.min(
      settings.maxVerticalLinks ?? Infinity,
      Math.floor((settings.maxTsvs ?? Infinity) / tsvs),
    );
    const heaviest = heaviestFlowOf(this.candidate);
    const isOneFlowTooWide = limit === "bandwidth" && proved && Math.abs(needs - heaviest) < 1e-6 * heaviest;
    if (
      allowed >= (isCustom(this.candidate) ? Infinity : maxOf(boundaryUse(network), ({ links }) => links)) ||
      isOneFlowTooWide
    )
      return;
    const change = (links: number): Change => ({
      ...(links > (settings.maxVerticalLinks ?? Infinity) ? { maxVerticalLinks: links } : {}),
      ...(links * tsvs > (settings.maxTsvs ?? Infinity) ? { maxTsvs: links * tsvs } : {}),
    });
    const next = (links: number, failures: number): number =>
      Math.max(links + 1, Math.round(links * (1 + failures / 4)));
    // Where narrower links exist, fewer TSVs than those of the widest might do.
    const isTight =
      settings.maxTsvs === undefined || mostVerticalLinks(network, { maxTsvs: needs * tsvs - 1 }) < needs;
    await this.raise(
      proved && limit === "vertical-links" ? needs : allowed + 1,
      next,
      change,
      limit === "vertical-links" && isTight,
    );
  }

  /** Whole lanes, a file's capacities and a clock that is rounded up do not. */
  private scalesWithBandwidth(bandwidth: number): boolean {
    const { settings, sizing, topology } = this.proposal;
    const frequency = (bandwidth * 8) / sizing.flitBits;
    return (
      switchingOf(this.candidate).hasQueues &&
      topology.links.every(({ capacity }) => capacity === undefined) &&
      (settings.frequency === undefined || !exceeds(roundUp(frequency), frequency))
    );
  }

  /** A packet's own length is part of every latency, and of every wait behind another. */
  private async shorterPackets(): Promise<void> {
    let packetFlits = longestPacketFlits(networkAt(this.proposal, this.proposal.sizing)) >> 1;
    while (packetFlits >= 1 && !(await this.offer({ packetFlits }))) packetFlits >>= 1;
  }

  /** With flits as much wider as keeps the bandwidth, if the slower clock alone does not do. */
  private async slowerClock(): Promise<void> {
    const { settings, sizing } = this.proposal;
    const { needs = 1 } = this.refusal;
    const isBandwidthFixed = settings.linkBandwidth !== undefined;
    if (!isBandwidthFixed)
      await this.offer({ frequency: Number(((0.95 * sizing.frequencyMHz) / needs).toPrecision(2)) });
    const factor = 2 ** Math.ceil(Math.log2(needs));
    for (const wider of [factor, 2 * factor]) {
      const hasClock = !isBandwidthFixed || settings.frequency !== undefined;
      const clock = hasClock && { frequency: sizing.frequencyMHz / wider };
      if (await this.offer({ flitBits: sizing.flitBits * wider, ...clock })) return;
    }
  }

  private async fasterClock(): Promise<void> {
    const { settings, sizing, application } = this.proposal;
    if (
      settings.linkBandwidth !== undefined ||
      application.flows.every(({ maxLatencyNs }) => maxLatencyNs === undefined)
    )
      return;
    for (const factor of [1.5, 2, 4])
      if (await this.offer({ frequency: roundUp(factor * sizing.frequencyMHz) })) return;
  }

  private async fasterLinks(): Promise<void> {
    const { settings, sizing } = this.proposal;
    const { limit, needs } = this.refusal;
    const present = channelBandwidth(sizing);
    const first = roundUp(limit === "bandwidth" && needs !== undefined ? needs : present * 1.1);
    // Narrow links gain only from a faster clock, so the flits must not widen in its place.
    const hasNarrowLinks = networkAt(this.proposal, sizing).links.some(({ bits }) => bits !== undefined);
    const width = hasNarrowLinks && settings.flitBits === undefined ? { flitBits: sizing.flitBits } : {};
    const change = (bandwidth: number): Change => {
      if (settings.frequency === undefined) return { linkBandwidth: bandwidth, ...width };
      const frequency = roundUp((bandwidth * 8) / sizing.flitBits);
      return settings.linkBandwidth === undefined
        ? { frequency }
        : { frequency, linkBandwidth: channelBandwidth({ ...sizing, frequencyMHz: frequency }) };
    };
    await this.raise(
      first,
      (value, failures) => roundUp(value * (1 + 0.06 * failures ** 2)),
      change,
      limit === "bandwidth" && this.scalesWithBandwidth(first),
    );
  }
}

export async function findRemedies(...given: ConstructorParameters<typeof RemedySearch>): Promise<Remedy[]> {
  const remedies = new RemedySearch(...given);
  await remedies.run();
  return remedies.found;
}
