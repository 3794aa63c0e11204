import { type CoreGraph, type MapOptions, map } from "../../src/index.js";
import { formatJson } from "../../src/io/json.js";
import { summariseDesign } from "../../src/report/summaries/design.js";

const FIRST = "preparing";
const LAST = "writing and summary";

/** Each stage, and the progress messages that belong to it. Any other message leaves the stage as it is. */
const STAGES: [name: string, message: RegExp][] = [
  ["placing", /placing cores/],
  ["routing under the limits", /routing|vertical links|single paths/],
  ["first floorplan", /floorplanning/],
  ["choosing the flows to split", /choosing the flows/],
  ["untangling and relieving", /untangling/],
  ["optimal split", /splitting flows/],
  ["virtual channels", /virtual channels/],
  ["bounds, buffers and floorplan", /bounding delays/],
  ["estimate and certificate", /estimating/],
  ["validation", /simulating/],
];

export const STAGE_NAMES = [FIRST, ...STAGES.map(([name]) => name), LAST];

/** The seconds that `map` spends in each stage, from the times of its progress messages. */
export async function stageTimes(graph: CoreGraph, options: MapOptions): Promise<Map<string, number>> {
  const seconds = new Map<string, number>();
  let stage = FIRST;
  let since = performance.now();
  const enter = (next: string): void => {
    const now = performance.now();
    seconds.set(stage, (seconds.get(stage) ?? 0) + (now - since) / 1000);
    [stage, since] = [next, now];
  };
  const onProgress = (text: string): void =>
    enter(STAGES.find(([, message]) => message.test(text))?.[0] ?? stage);
  const design = await map(graph, { ...options, onProgress });
  enter(LAST);
  formatJson(design);
  summariseDesign(design, 110);
  enter(LAST);
  return seconds;
}
