import fc from "fast-check";
import { expect, test } from "vitest";
import { assertSoundOutcome, requests } from "../support/requests.js";

test("any request ends in a sound design, a refusal whose remedies work, or an input error", async () => {
  const seen = { design: 0, refusal: 0, input: 0 };
  await fc.assert(
    fc.asyncProperty(requests, async (request) => {
      seen[await assertSoundOutcome(request)]++;
    }),
    { seed: 1, numRuns: 40, unbiased: true, endOnFailure: true },
  );
  expect(seen.design).toBeGreaterThan(12);
  expect(seen.refusal).toBeGreaterThan(5);
});
