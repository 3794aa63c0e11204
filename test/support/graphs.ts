/** Small core graphs, and brute-force answers that share no code with the product. */
import { readFileSync } from "node:fs";
import { MultiDirectedGraph } from "graphology";
import { singleSourceLength } from "graphology-shortest-path/unweighted.js";

export const range = (length) => Array.from({ length }, (_, index) => index);
export const sum = (values) => values.reduce((total, value) => total + value, 0);

export function bundled(name) {
  return JSON.parse(readFileSync(new URL(`../../benchmarks/graphs/${name}.json`, import.meta.url), "utf8"));
}

/** Cores c0, c1, … with flows given as `[from, to, bandwidth, more]`. `cores` is a count, or each core's pins. */
export function graphOf(cores, flows) {
  const listed = typeof cores === "number" ? range(cores).map(() => ({})) : cores;
  return {
    cores: listed.map((core, index) => ({ name: `c${index}`, ...core })),
    flows: flows.map(([from, to, bandwidth, more]) => ({
      from: `c${from}`,
      to: `c${to}`,
      bandwidth,
      ...more,
    })),
  };
}

/** Core i is pinned to router i. */
export function pinnedGraph(count, flows) {
  return graphOf(
    range(count).map((router) => ({ router })),
    flows,
  );
}

/** `count` flows between different cores, of 10 to 100 MB/s. */
export function randomFlows(random, cores, count) {
  return range(count).map(() => {
    const from = random.below(cores);
    return [from, (from + 1 + random.below(cores - 1)) % cores, 10 + random.below(91)];
  });
}

export function toGraphology({ routers, links }) {
  const graph = new MultiDirectedGraph();
  for (const router of routers.keys()) graph.addNode(router);
  for (const [index, { from, to }] of links.entries()) graph.addEdge(from, to, { index });
  return graph;
}

/** `[from][to]`: the fewest links, or Infinity. */
export function hopTable(network) {
  const graph = toGraphology(network);
  return network.routers.map((_, from) => {
    const hops = singleSourceLength(graph, from);
    return network.routers.map((_, to) => hops[to] ?? Infinity);
  });
}

/** Every loop-free path, as link indices. */
export function allPaths({ links }, source, target, maxHops = Infinity) {
  const walk = (router, visited) => {
    if (router === target) return [[]];
    if (visited.length > maxHops) return [];
    return links.flatMap(({ from, to }, link) =>
      from === router && !visited.includes(to)
        ? walk(to, [...visited, to]).map((rest) => [link, ...rest])
        : [],
    );
  };
  return walk(source, [source]);
}

/** Every way to give `count` cores different places out of `places`. */
export function* placements(count, places, chosen = []) {
  if (chosen.length === count) yield chosen;
  else
    for (const place of range(places))
      if (!chosen.includes(place)) yield* placements(count, places, [...chosen, place]);
}

/** Whether chains of keys, each waiting for the next, form a cycle. By depth-first search. */
export function hasCycle(chains) {
  const next = new Map();
  for (const chain of chains)
    for (let hop = 1; hop < chain.length; hop++)
      next.set(chain[hop - 1], [...(next.get(chain[hop - 1]) ?? []), chain[hop]]);
  const state = new Map();
  const visit = (key) => {
    if (state.has(key)) return state.get(key) === "open";
    state.set(key, "open");
    const found = (next.get(key) ?? []).some(visit);
    state.set(key, "done");
    return found;
  };
  return [...next.keys()].some(visit);
}
