import fc from "fast-check";
import { expect, it } from "vitest";
import { maxOf, range } from "../../../src/base/lists.js";
import { Arrivals, FlowCurve, OutputCurve, WHOLE } from "../../../src/routers/packets/calculus/curves.js";
import { longestWait } from "../../../src/routers/packets/calculus/fifo-server.js";

it("the longest wait is never below that of trying every cycle, and mostly equals it", () => {
  const server = { channels: 1, intervalCycles: 4, delayCycles: 2, latenessCycles: 0 };
  const flow = fc.record({
    load: fc.integer({ min: 1, max: 100 }),
    burstPackets: fc.integer({ min: 1, max: 5 }),
    jitter: fc.nat(40),
  });
  let equal = 0;
  fc.assert(
    fc.property(
      fc.array(fc.array(flow, { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 3 }),
      (inputs) => {
        const curveOf = ({ load, burstPackets, jitter }) =>
          new FlowCurve({ burstPackets, packetsPerCycle: load / 3700 }, WHOLE, jitter, jitter);
        const arrivals = new Arrivals([
          inputs.map((flows) => ({
            flows: flows.map((one) => ({ streams: [curveOf(one)] })),
            cap: new OutputCurve(server),
            burst: Infinity,
            rate: 0,
          })),
        ]);
        const exact = maxOf(range(2000), (cycles) => 4 * (arrivals.packets(cycles) - 1) - cycles);
        const wait = longestWait(server, arrivals);
        expect(wait).toBeGreaterThanOrEqual(exact);
        if (wait === exact) equal++;
      },
    ),
    { seed: 1, numRuns: 300 },
  );
  expect(equal).toBeGreaterThan(270);
});
