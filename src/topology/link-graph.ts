import type { Link } from "../model/network.js";

export const UNREACHABLE = 0xffff;

/** With more routers than this, a table for every target is too much to work out or to keep. */
const MOST_TABLED_ROUTERS = 1024;
const MOST_KEPT_ENTRIES = 2 ** 24;
/** A walk that has reached this part of the routers is finished, and its table kept. */
const WORTH_FINISHING = 1 / 4;

/** A network's links as flat arrays, for the path searches of inner loops, where graphology is many times slower. */
export class LinkGraph {
  readonly routerCount: number;
  readonly linkCount: number;
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly outLinks: number[][];
  readonly inLinks: number[][];
  private readonly hopsByTarget: (Uint16Array | undefined)[];
  private keptTables = 0;
  /** `inLinks` again: those of router r are from `firstIn[r]` up to `firstIn[r + 1]`, each with the router that it comes from. */
  private readonly firstIn: Int32Array;
  private readonly inLink: Int32Array;
  private readonly inFrom: Int32Array;
  /** The last walk: its table, and the routers that it reached, nearest first. */
  private readonly walked: Uint16Array;
  private readonly order: Int32Array;
  private reached = 0;

  constructor({
    routers,
    links,
  }: { routers: readonly unknown[]; links: readonly Pick<Link, "from" | "to">[] }) {
    this.routerCount = routers.length;
    this.linkCount = links.length;
    this.from = new Int32Array(links.map((link) => link.from));
    this.to = new Int32Array(links.map((link) => link.to));
    this.outLinks = routers.map(() => []);
    this.inLinks = routers.map(() => []);
    this.hopsByTarget = routers.map(() => undefined);
    links.forEach((link, index) => {
      this.outLinks[link.from].push(index);
      this.inLinks[link.to].push(index);
    });
    this.firstIn = new Int32Array(routers.length + 1);
    this.inLink = new Int32Array(links.length);
    this.inLinks.forEach((own, router) => {
      for (let place = 0; place < own.length; place++) this.inLink[this.firstIn[router] + place] = own[place];
      this.firstIn[router + 1] = this.firstIn[router] + own.length;
    });
    this.inFrom = this.inLink.map((link) => this.from[link]);
    this.walked = new Uint16Array(routers.length).fill(UNREACHABLE);
    this.order = new Int32Array(routers.length);
  }

  /** The fewest links from each router to `target`, or `UNREACHABLE`. */
  hopsTo(target: number): Uint16Array {
    return this.hopsByTarget[target] ?? this.walkBack(target, -1, 0);
  }

  /**
   * The same for the routers that are at most `extraHops` further away than `source`. Others may pass for unreachable,
   * and the table holds only until the next call. On a large network, a short trip then takes a short time.
   */
  hopsNear(source: number, target: number, extraHops = 0): Uint16Array {
    const isSmall = this.routerCount <= MOST_TABLED_ROUTERS;
    return this.hopsByTarget[target] ?? this.walkBack(target, isSmall ? -1 : source, extraHops);
  }

  hopsBetween(source: number, target: number): number {
    return this.hopsNear(source, target)[source];
  }

  /** Fills `costs` with the least cost from each router to `target` over paths with the fewest links. */
  minimalCostsTo(
    target: number,
    linkCost: Float64Array,
    costs: Float64Array = new Float64Array(this.routerCount),
  ): Float64Array {
    const { walked: hops, order, firstIn, inLink, inFrom } = this;
    hops.fill(UNREACHABLE);
    costs.fill(Infinity);
    hops[target] = 0;
    costs[target] = 0;
    order[0] = target;
    let reached = 1;
    for (let next = 0; next < reached; next++) {
      const router = order[next];
      const further = hops[router] + 1;
      for (let place = firstIn[router], end = firstIn[router + 1]; place < end; place++) {
        const from = inFrom[place];
        if (hops[from] < further) continue;
        if (hops[from] > further) order[reached++] = from;
        hops[from] = further;
        const cost = costs[router] + linkCost[inLink[place]];
        if (cost < costs[from]) costs[from] = cost;
      }
    }
    this.reached = reached;
    if (!this.hopsByTarget[target]) this.keepWalk(target);
    return costs;
  }

  /** Without a `source`, which is then −1, it reaches every router. */
  private walkBack(target: number, source: number, extraHops: number): Uint16Array {
    const { walked: hops, order, firstIn, inFrom } = this;
    for (let index = 0; index < this.reached; index++) hops[order[index]] = UNREACHABLE;
    hops[target] = 0;
    order[0] = target;
    this.reached = 1;
    for (let next = 0; next < this.reached; next++) {
      const router = order[next];
      const isFarEnough = source >= 0 && hops[router] >= hops[source] + extraHops;
      if (isFarEnough && this.reached < WORTH_FINISHING * this.routerCount) return hops;
      for (let place = firstIn[router], end = firstIn[router + 1]; place < end; place++) {
        if (hops[inFrom[place]] !== UNREACHABLE) continue;
        hops[inFrom[place]] = hops[router] + 1;
        order[this.reached++] = inFrom[place];
      }
    }
    return this.keepWalk(target);
  }

  private keepWalk(target: number): Uint16Array {
    if (++this.keptTables * this.routerCount > MOST_KEPT_ENTRIES) {
      this.hopsByTarget.fill(undefined);
      this.keptTables = 1;
    }
    const table = this.walked.slice();
    this.hopsByTarget[target] = table;
    return table;
  }
}
