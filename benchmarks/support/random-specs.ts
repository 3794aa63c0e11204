/** Seeded requests for SoCs: use cases, transactions, multicasts, and cores with ports of their own. */

import { range } from "../../src/base/lists.js";
import type { MapOptions, Spec } from "../../src/index.js";
import type { Request } from "./random-requests.js";
import { Dice, LIMITING, NAMES, randomOptions, requestFor } from "./random-requests.js";

export const SPEC_SHAPES = ["transactions", "flows", "both", "use cases alone"];

/** Routers with priorities refuse these by name. */
const FOREIGN = /^(switching|lanes|control|vcs|reservedVcs|linkProtection|tolerateFailures|bitErrorRate)$/;
const OFTEN_REFUSED = /^(max[A-Z]|verticalBits|stopAfter|tolerate)/;
/** A core's own port, its packets' size and its outstanding requests all limit its rate. */
const LIMITING_OF_SPECS = new RegExp(
  `${LIMITING.source}|^(mean|dataBits|clockMHz|ports|outstanding|linkBits|packetBytes)`,
);

function randomSpec(dice: Dice, shape: string): Spec {
  const names = NAMES.slice(0, 2 + dice.below(8));
  const isPlain = shape === "use cases alone";
  const useCases = range(isPlain ? 2 + dice.below(2) : dice.pick([0, 0, 2, 3])).map(
    (index) => NAMES[2 + 4 * index],
  );
  const [heaviest, hasPorts] = [dice.pick([100, 400, 1500]), !isPlain && dice.below(3) > 0];
  const rate = (): number => heaviest * dice.pick([0, 0.002, 0.1, 0.33, 0.5, 1]);
  const rates = (): Record<string, number> => Object.fromEntries(useCases.map((name) => [name, rate()]));
  const payload = (): number | Record<string, number> =>
    useCases.length > 0 && dice.below(4) > 0 ? rates() : rate();
  const ends = (): [string, string | string[]] => {
    const [from, ...others] = dice.shuffle([...names]);
    return [
      from,
      !isPlain && others.length > 1 && dice.below(5) === 0 ? others.slice(0, 2 + dice.below(3)) : others[0],
    ];
  };
  const service = (): object => ({
    guaranteed: dice.rarely(4, true),
    lowLatency: dice.rarely(5, true),
    maxLatencyNs: dice.rarely(20, 300, 5000),
    meanLatencyNs: dice.rarely(10, 100, 1000),
  });
  const transactions = range(1 + dice.below(8)).map(() => {
    const [initiator, target] = ends();
    const sizes = { burstBytes: dice.rarely(2, 4, 16, 100, 256), outstanding: dice.rarely(3, 2, 8, 16) };
    return {
      initiator,
      target,
      read: Array.isArray(target) ? 0 : payload(),
      write: payload(),
      ...sizes,
      ...service(),
    };
  });
  const flows = range(1 + dice.below(10)).map(() => {
    const [[from, to], own] = [ends(), payload()];
    return {
      from,
      to,
      ...(typeof own === "number" ? { bandwidth: own } : { bandwidths: own }),
      burst: dice.rarely(4, 2, 2.5, 8),
      class: dice.rarely(4, "response"),
      ...(isPlain
        ? { guaranteed: dice.rarely(8, true) }
        : { packetBytes: dice.rarely(2, 1, 8, 33, 64, 200), ...service() }),
    };
  });
  const port = (): object => ({
    dataBits: dice.rarely(2, 32, 64, 128, 256),
    clockMHz: dice.rarely(3, 233, 400, 1000),
    ports: dice.rarely(12, 1, 2),
  });
  return {
    ...(useCases.length > 0 && {
      useCases: useCases.map((name) => ({ name, timeShare: dice.rarely(3, 0.1, 2) })),
    }),
    cores: names.map((name) => ({ name, serviceNs: dice.rarely(4, 5, 60), ...(hasPorts && port()) })),
    ...((shape === "transactions" || shape === "both") && { transactions }),
    ...(shape !== "transactions" && { flows }),
  };
}

export function randomSpecRequest(seed: number): Request<Spec> {
  const dice = new Dice(seed, 20);
  const shape = dice.pick(SPEC_SHAPES);
  const [spec, drawn, isOpen] = [randomSpec(dice, shape), randomOptions(dice, 20), dice.below(8) > 0];
  // A refusal has no bounds to test, so most requests set few limits.
  const usual: MapOptions = Object.fromEntries(
    Object.entries(drawn).filter(([name]) => !(isOpen && OFTEN_REFUSED.test(name))),
  );
  if (isOpen)
    Object.assign(usual, {
      topology: dice.pick(["mesh", "mesh", "mesh:2x2x3", "torus", "ring"]),
      linkBandwidth: dice.rarely(3, 2000, 4000),
    });
  if (shape === "use cases alone") return requestFor(dice, shape, spec, usual, LIMITING_OF_SPECS);
  const linkBits = dice.rarely(3, [32, 64, 128, 256], [16, 128]);
  const options: MapOptions = {
    ...Object.fromEntries(Object.entries(usual).filter(([name]) => !FOREIGN.test(name))),
    routing: usual.routing === "disjoint" ? undefined : usual.routing,
    maxTsvs: usual.maxTsvs && 8 * usual.maxTsvs,
    queues: dice.rarely(2, "lean", "guaranteed"),
    softLimits: dice.rarely(10, true),
    ...(linkBits && { linkBits: [...linkBits], linkBandwidth: undefined }),
  };
  return requestFor(dice, shape, spec, options, LIMITING_OF_SPECS);
}
