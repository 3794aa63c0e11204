import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { PANCO_FILE, pancoTrials } from "../../../benchmarks/optimiser/panco.js";
import { nonEmpty } from "../../support/non-empty.js";

test.skipIf(!existsSync(PANCO_FILE))(
  "bounds lie between panco's exact worst case and 1% above its PLP",
  () => {
    const flows = nonEmpty(pancoTrials().flatMap((trial) => trial.flows));
    expect(flows.filter(({ ours, plp, quick }) => ours > 1.01 * plp || ours > quick)).toEqual([]);
    const known = nonEmpty(flows.filter(({ exact }) => exact !== undefined));
    expect(known.filter(({ ours, exact }) => ours < exact * (1 - 1e-5))).toEqual([]);
  },
);
