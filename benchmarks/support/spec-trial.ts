/** Tries to break an SoC's design: by the worst timing that can be found, and by far more traffic than it was made for. */

import assert from "node:assert/strict";
import { Random } from "../../src/base/random.js";
import type { Design } from "../../src/index.js";
import { simulate } from "../../src/index.js";
import { reaches, stageOf } from "../../src/model/design.js";
import { wire } from "../../src/routers/fabric/wiring.js";
import { run } from "../../src/simulation/run.js";
import { deliveryFailures } from "../../src/stages/validate/verdict.js";

const FLOOD = { packets: 40, cycles: 200 };

/** The flows of all use cases send at once, heedless of their rates. Queues then fill, but must drain in order. */
export function floodFailures(design: Design, seed: number): string[] {
  const wiring = wire(design);
  const random = new Random(seed);
  const sources = design.routes.map(() => {
    const [start, gap] = [random.below(20), random.below(4)];
    return (packet: number): number => (packet < FLOOD.packets ? start + gap * packet : Infinity);
  });
  const result = run(wiring, {
    sources,
    window: { start: 0, end: design.network.queues ? 1e9 : FLOOD.cycles },
  });
  // Bounds size the reorder buffers, and a flood is beyond the bounds.
  return deliveryFailures(design, result).filter((failure) => !/reorder buffer/.test(failure));
}

/** Throws if a bound is exceeded, or if anything deadlocks. Returns whether the design was complete enough to try. */
export async function attack(design: Design, seed: number): Promise<boolean> {
  if (!reaches(stageOf(design), "estimate") || design.requirements?.some(({ met }) => !met)) return false;
  const { failures } = await simulate(design, { adversarial: true, effort: "low", seed });
  // Rates and means that were met in the design's own run are not bounds.
  assert.deepEqual(
    failures.filter((failure) => !/of its rate|mean/.test(failure)),
    [],
  );
  assert.deepEqual(floodFailures(design, seed), []);
  return true;
}
