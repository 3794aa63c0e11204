import { expect, test } from "vitest";
import { Random } from "../../../src/base/random.js";
import { PlacementProblem } from "../../../src/stages/place/placement-problem.js";
import { Ledger } from "../../../src/stages/route/joint/ledger.js";
import { Rerouter } from "../../../src/stages/route/joint/rerouter.js";
import { ROUTINGS } from "../../../src/stages/route/modes.js";
import { loadsOf } from "../../support/designs.js";
import { graphOf, randomFlows, range, sum } from "../../support/graphs.js";
import { taskFor } from "../../support/tasks.js";

test.each(["dimension-order", "min-path", "split-min", "split-all"])(
  "under %s, running totals equal a recomputation",
  async (routing) => {
    const random = new Random(5);
    const application = graphOf(8, randomFlows(random, 8, 20));
    const task = await taskFor(application, {
      topology: "mesh:2x2x2",
      objective: "cost",
      linkBandwidth: 130,
    });
    const { network } = task;
    const ledger = new Ledger(task, {
      mode: ROUTINGS[routing],
      verticalBudget: 3,
      minPaths: 1,
      tolerateFailures: 0,
      skewWeight: 0,
    });
    const slotOf = Int32Array.from(random.shuffle(range(8)));
    for (const _ of range(200)) {
      const flow = random.below(20);
      if (ledger.routes[flow].length > 0) ledger.remove(flow, slotOf);
      else new Rerouter(ledger, new PlacementProblem(ledger.mapping)).route(flow, slotOf);
      const loads = loadsOf({ application, network, routes: ledger.routes.map((paths) => ({ paths })) });
      const vertical = network.links.filter(({ from, to }, link) => loads[link] > 0 && from < 4 !== to < 4);
      expect([...ledger.load]).toEqual(loads.map((load) => expect.closeTo(load, 6)));
      expect(ledger.cost).toBeCloseTo(sum(loads), 6);
      expect(ledger.overloaded).toEqual(new Set(range(loads.length).filter((link) => loads[link] > 130.001)));
      expect(ledger.breaches).toBe(Math.max(0, vertical.length - 3));
    }
  },
);
