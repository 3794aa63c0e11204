/** The seeded sweep over graphs and options. */

import { availableParallelism } from "node:os";
import { range, sumOf } from "../src/base/lists.js";
import { inParallel, withThreads } from "../src/base/threads.js";
import { GRAPH_SHAPES, randomRequest } from "./support/random-requests.js";
import { randomSpecRequest, SPEC_SHAPES } from "./support/random-specs.js";
import type { RequestEnd, RequestJob } from "./support/request-worker.js";
import endOfRequest from "./support/request-worker.js";
import { markdownTable, writePage } from "./support/results-page.js";

const CASES = 2000;
const TIGHT_CASES = 200;
const SPEC_CASES = 2000;
const OUTCOMES = ["exported", "export refused", "no design", "input error", "fault"];

async function runAll(jobs: RequestJob[]): Promise<RequestEnd[]> {
  const ends: RequestEnd[] = [];
  const script = new URL("./support/request-worker.js", import.meta.url);
  await withThreads({ script, here: endOfRequest, count: availableParallelism() }, (threads) =>
    inParallel(jobs, threads.count, async (job, index) => {
      ends[index] = await threads.run(job);
      const { fault, relations } = ends[index];
      for (const finding of [fault ?? [], relations?.lost ?? [], relations?.contradicted ?? []].flat()) {
        console.error(`  ${job.kind} request ${job.seed}: ${finding}`);
        process.exitCode = 1;
      }
      if (index % 100 === 99) console.error(`  ${index + 1} of ${jobs.length}`);
    }),
  );
  return ends;
}

function relationsRow(name: string, ends: RequestEnd[]): (string | number)[] {
  const all = ends.flatMap(({ relations }) => relations ?? []);
  return [
    name,
    all.length,
    sumOf(all, ({ looser }) => looser),
    sumOf(all, ({ lost }) => lost.length),
    sumOf(all, ({ freer }) => freer),
    sumOf(all, ({ contradicted }) => contradicted.length),
    ends.filter(({ fault }) => fault).length,
  ];
}

function outcomeTable(
  label: string,
  shapes: string[],
  shapeOf: (seed: number) => string,
  ends: RequestEnd[],
): string {
  const counts = (own: string[]): number[] =>
    OUTCOMES.map(
      (wanted) =>
        ends.filter(({ outcome }, seed) => outcome === wanted && own.includes(shapeOf(seed))).length,
    );
  return markdownTable(
    [label, "design, exported", "design, export refused", "no design", "input error", "fault"],
    [...shapes.map((shape) => [shape, ...counts([shape])]), ["all", ...counts(shapes)]],
  );
}

export async function specRequests(): Promise<void> {
  const ends = await runAll(range(SPEC_CASES).map((seed) => ({ kind: "spec", seed })));
  writePage("spec-requests", "Any spec ends well", [
    `${SPEC_CASES} seeded [SoC specs](../docs/soc.md) of 2 to 9 blocks mix use cases, transactions, multicasts, priorities, packet lengths, and ports of their own widths and clocks, under both kinds of queue and mixed link widths. Each is judged as [any other request](requests.md) is.`,
    outcomeTable("traffic", SPEC_SHAPES, (seed) => randomSpecRequest(seed).shape, ends),
    `Each of the ${ends.filter(({ wasAttacked }) => wasAttacked).length} complete designs that met their limits was then attacked twice. \`simulate --adversarial\` searched for the worst timing of bursts in each use case, and no latency, round trip, queue or reorder buffer may exceed its bound. Then the flows of all use cases sent at once, far above their rates, and every packet must still arrive. A bound that is exceeded, or a deadlock, counts as a fault above.`,
  ]);
}

export async function requests(): Promise<void> {
  const ends = await runAll(range(CASES).map((seed) => ({ kind: "varied", seed })));
  const tight = await runAll(range(TIGHT_CASES).map((seed) => ({ kind: "tight", seed })));
  writePage("requests", "Any request ends well", [
    `${CASES} seeded requests to \`map\` and \`synth\` mix topologies, network files, routings, splits, objectives, constraints, technologies, guarantees, circuits, link protection and export targets. Cores have names such as \`__proto__\`. A design must pass its validation and, once saved and read again, \`check\`; \`power\` must agree with it, \`report\` must take it, and the export must be written or refused with a reason. Each remedy of a refusal must give such a design. An input error names options that clash. A quarter of the requests set no limit, and must give a design. Anything else is a fault.`,
    outcomeTable("graph", GRAPH_SHAPES, (seed) => randomRequest(seed).shape, ends),
    "## Lost designs and contradicted proofs",
    `A request that gives a design is run again with one limit loosened or its links faster, and must still give one; if not, the design is lost. It is also run with one choice left out, such as the size, width, clock, lanes or routing. A refusal that then says "proved" is contradicted by the design. A faster link counts only where it adds no pipeline stage, and no area under a limit of area. Each request above gets one change of each kind. So that the limits bind, ${TIGHT_CASES} further requests of 2 to 5 cores have theirs set to what a first design reached, and get every change.`,
    markdownTable(
      [
        "requests",
        "with a design",
        "looser requests",
        "lost designs",
        "freer requests",
        "contradicted proofs",
        "faults",
      ],
      [relationsRow("those above", ends), relationsRow("with tight limits", tight)],
    ),
  ]);
}
