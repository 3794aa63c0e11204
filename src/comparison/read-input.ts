import { resolveInput } from "../formats/bundled.js";
import { isDesign, readDesign } from "../formats/design-file.js";
import { readGraph } from "../formats/graph-file.js";
import { parseJson, withLocation } from "../formats/json.js";
import { type Scenario, toScenario } from "../formats/scenario-file.js";
import { decodeText, readBytes } from "../formats/text.js";
import type { CoreGraph } from "../model/application.js";
import type { Design } from "../model/design.js";
import type { Listener } from "../model/effort.js";
import { layoutOfScenario } from "./from-scenario.js";

/** Reads a scenario, a design or a core graph, whichever the file holds. Bundled scenarios and graphs go by name. */
export async function readComparable(
  path: string,
  listener: Listener = {},
): Promise<CoreGraph | Design | Scenario> {
  const file = resolveInput(path, ["graph", "scenario"], listener);
  const text = decodeText(await readBytes(file));
  if (!/"format"\s*:\s*"noc-synth\\?\//.test(text)) return readGraph(file, listener);
  const value = parseJson(file, text);
  if (isDesign(value)) return readDesign(file, listener);
  return withLocation(file, text, () => {
    const scenario = toScenario(value as Scenario, listener);
    layoutOfScenario(scenario);
    return scenario;
  });
}
