import { Heap } from "../../base/heap.js";
import { type LinkGraph, UNREACHABLE } from "../../topology/link-graph.js";

export interface PathQuery {
  source: number;
  target: number;
  maxHops: number;
}

/** Non-negative; Infinity closes the link. */
export type LinkWeight = (link: number) => number;

/** The least that is left of a trip from router r is `table[row + columnOf[r]]`, give or take a constant. */
export interface Outlook {
  table: Float32Array;
  row: number;
  columnOf: Int32Array;
}

/** Overstating what is left of a trip makes the search follow one of many equal paths to its end. */
export const EAGERNESS = 1 + 1e-5;

/** Least-weight paths by A*, on buffers that are allocated once. This is routing's inner loop, too hot for graphology. */
export class PathFinder {
  /** The routers searched from so far: a measure of work that repeats exactly. */
  visits = 0;
  private readonly distance: Float64Array;
  private readonly via: Int32Array;
  /** A router is reached in this search when its mark equals `search`, and settled when it is one more. */
  private readonly mark: Float64Array;
  private readonly heap = new Heap();
  private search = 0;

  /** With `minimalOnly`, only paths with the fewest links count. */
  constructor(
    private readonly graph: LinkGraph,
    private readonly minimalOnly: boolean,
  ) {
    this.distance = new Float64Array(graph.routerCount);
    this.via = new Int32Array(graph.routerCount);
    this.mark = new Float64Array(graph.routerCount);
  }

  /**
   * The rest of a path must weigh at least `floor` a link, plus its first router's entry in `rest`.
   * The higher they are, the less is searched.
   */
  cheapest(trip: PathQuery, weightOf: LinkWeight, floor = 0, rest?: Outlook): number[] | undefined {
    const { source, target } = trip;
    const hopsLeft = this.minimalOnly ? this.graph.hopsNear(source, target) : this.graph.hopsTo(target);
    const hops = hopsLeft[source];
    if (hops === UNREACHABLE || hops > trip.maxHops) return undefined;
    const links = this.unlimited(trip, hopsLeft, weightOf, floor, rest);
    return links && links.length > trip.maxHops ? this.withinHops(trip, weightOf) : links;
  }

  private unlimited(
    { source, target }: PathQuery,
    hopsLeft: Uint16Array,
    weightOf: LinkWeight,
    floor: number,
    rest?: Outlook,
  ): number[] | undefined {
    const { graph, distance, via, mark, heap, minimalOnly } = this;
    this.search += 2;
    const reached = this.search;
    heap.size = 0;
    heap.push(source, 0);
    distance[source] = 0;
    mark[source] = reached;
    while (heap.size > 0) {
      const router = heap.pop();
      if (router === target) {
        const links: number[] = [];
        for (let at = target; at !== source; at = graph.from[via[at]]) links.push(via[at]);
        return links.reverse();
      }
      if (mark[router] > reached) continue;
      mark[router] = reached + 1;
      this.visits++;
      for (const link of graph.outLinks[router]) {
        const next = graph.to[link];
        if (mark[next] > reached || hopsLeft[next] >= (minimalOnly ? hopsLeft[router] : UNREACHABLE))
          continue;
        const total = distance[router] + weightOf(link);
        if (total >= (mark[next] === reached ? distance[next] : Infinity)) continue;
        mark[next] = reached;
        distance[next] = total;
        via[next] = link;
        heap.push(
          next,
          total +
            floor * hopsLeft[next] +
            (rest ? EAGERNESS * rest.table[rest.row + rest.columnOf[next]] : 0),
        );
      }
    }
    return undefined;
  }

  /** Bellman-Ford, one round per hop. A label survives only if it beats all shorter ones, so paths have no loop. */
  private withinHops({ source, target, maxHops }: PathQuery, weightOf: LinkWeight): number[] | undefined {
    const hopsLeft = this.graph.hopsTo(target);
    const best = new Map([[source, { weight: 0, links: [] as number[] }]]);
    let frontier = new Map(best);
    for (let hop = 1; hop <= maxHops; hop++) {
      const reached: typeof frontier = new Map();
      for (const [router, label] of frontier) {
        for (const link of this.graph.outLinks[router]) {
          const next = this.graph.to[link];
          const weight = label.weight + weightOf(link);
          if (hop + hopsLeft[next] > maxHops || weight >= (best.get(next)?.weight ?? Infinity)) continue;
          const better = { weight, links: [...label.links, link] };
          best.set(next, better);
          reached.set(next, better);
        }
      }
      frontier = reached;
    }
    return best.get(target)?.links;
  }
}
