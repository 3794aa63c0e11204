/** Small designs with everything that makes an export hard. */
import { parse } from "csv-parse/sync";
import { quickMap, splitDesign } from "./designs.js";
import { bundled } from "./graphs.js";

export const HOSTILE_NAMES = [
  "__proto__",
  "<script>&amp;",
  "=1+1",
  'a"b\\',
  "x\ny",
  "core1",
  "core10",
  "Core_1",
  "名前",
  ".*",
  "1",
  "r0",
];

const hostile = {
  flows: [
    ...HOSTILE_NAMES.map((from, index) => ({
      from,
      to: HOSTILE_NAMES[(index * 5 + 1) % HOSTILE_NAMES.length],
      bandwidth: 20 + 7 * index,
      burst: 1 + (index % 3),
    })),
    { from: "core1", to: "core1", bandwidth: 30 },
    { from: "core10", to: "1", bandwidth: 0 },
  ],
};

const islands = { flows: ["ab", "cd", "ef"].map(([from, to]) => ({ from, to, bandwidth: 100 })) };
const routed = (graph, options) => () => quickMap(graph, { stopAfter: "route", ...options });

const MAKERS = {
  mesh: routed(bundled("vopd"), { topology: "mesh:4x4", routing: "dimension-order" }),
  stack: routed(bundled("vopd"), { topology: "mesh:4x2x2", maxVerticalLinks: 4 }),
  butterfly: routed(hostile, { topology: "butterfly:4,2" }),
  shared: routed(hostile, { topology: "mesh:3x2", coresPerRouter: 2 }),
  torus: routed(hostile, { topology: "torus:4x3" }),
  islands: routed(islands, { topology: "mesh:3x3", prune: true }),
  split: () => splitDesign({ stopAfter: "route" }),
};
const made = new Map();

export const DESIGN_NAMES = Object.keys(MAKERS);

export function designNamed(name) {
  if (!made.has(name)) made.set(name, MAKERS[name]());
  return made.get(name);
}

/** Every core sends to the next but one, on a ring whose links run one way unless `bidirectional`. */
export function ringRequest(count, bidirectional) {
  const around = Array.from({ length: count }, (_, index) => index);
  return {
    graph: {
      cores: around.map((router) => ({ name: `p${router}`, router })),
      flows: around.map((at) => ({ from: `p${at}`, to: `p${(at + 2) % count}`, bandwidth: 10 })),
    },
    options: {
      stopAfter: "route",
      topology: {
        routers: count,
        bidirectional,
        links: around.map((from) => ({ from, to: (from + 1) % count })),
      },
    },
  };
}

export function rowsOf(text) {
  return parse(text, { columns: true });
}
