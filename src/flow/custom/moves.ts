/** The steps of the search. Each changes the network and routes the flows concerned again; false means that it led nowhere. */
import { leastBy, range } from "../../base/lists.js";
import type { Random } from "../../base/random.js";
import type { CustomNetwork } from "./custom-network.js";
import { wireTo } from "./die.js";
import type { LinkOpener, Opening } from "./link-opener.js";
import { bestCorner } from "./partition.js";

/** Gives the function that makes one random step. */
export function movesOn(custom: CustomNetwork, opener: LinkOpener, random: Random): () => boolean {
  const { die, switches, switchOf, plotOf, chains, size } = custom;
  const anyCore = (): number => random.below(plotOf.length);
  const anySwitch = (): number => random.pick(custom.used);
  const anyChain = (): readonly number[] => random.pick(chains) ?? [];
  return () => {
    const draw = random.below(100);
    if (draw < 30) return exchangeCores();
    if (draw < 42) return exchangePlots();
    if (draw < 56) return changeSwitch();
    if (draw < 70) return moveSwitch();
    if (draw < 78) return closeLink();
    if (draw < 85) return openLink();
    if (draw < 91) return exchangeGroups();
    if (draw < 94) return merge();
    if (draw < 97) return split();
    return rerouted(flowsThrough(anySwitch()));
  };

  /** Mostly a core on the switch of one of `core`'s partners. */
  function coreNear(core: number): number {
    const { flows } = die.cores[core];
    if (flows.length === 0 || random.below(4) === 0) return anyCore();
    const { from, to } = die.demands[random.pick(flows)];
    return random.pick(custom.coresOf(switchOf[from === core ? to : from]));
  }

  function flowsOf(cores: number[]): number[] {
    const flows = new Set<number>();
    for (const core of cores) for (const flow of die.cores[core].flows) flows.add(flow);
    return [...flows];
  }

  function flowsThrough(...switches: number[]): number[] {
    const flows: number[] = [];
    for (let flow = 0; flow < chains.length; flow++)
      if (switches.some((index) => chains[flow].includes(index))) flows.push(flow);
    return flows;
  }

  /** Lifts the flows, makes the change, and routes them again, the heavy ones mostly first. */
  function rerouted(flows: number[], change?: () => void, opening?: Opening): boolean {
    opener.lift(flows);
    change?.();
    const order = flows.map((flow) => ({ flow, key: die.demands[flow].weight * (0.3 + random.fraction()) }));
    const heavyFirst = order.sort((a, b) => b.key - a.key).map(({ flow }) => flow);
    return opener.route(heavyFirst, opening);
  }

  function mayLie(core: number, plot: number): boolean {
    const { cores, plots, tileCount } = die;
    const { givenPlot, heldTile = plot, pinnedLayer = plots[plot].layer } = cores[core];
    return (
      givenPlot === undefined && heldTile === plot && plot < tileCount && pinnedLayer === plots[plot].layer
    );
  }

  /** Each core takes the other's plot, and its switch if `withSwitch`. */
  function exchange(a: number, b: number, withSwitch: boolean): void {
    const [plotA, plotB, switchA, switchB] = [plotOf[a], plotOf[b], switchOf[a], switchOf[b]];
    custom.settle(a, -1, -1);
    custom.settle(b, plotA, withSwitch ? switchA : switchB);
    custom.settle(a, plotB, withSwitch ? switchB : switchA);
  }

  function mayExchange(a: number, b: number): boolean {
    return a !== b && mayLie(a, plotOf[b]) && mayLie(b, plotOf[a]);
  }

  function exchangeCores(): boolean {
    const a = anyCore();
    const b = coreNear(a);
    const [switchA, switchB] = [switchOf[a], switchOf[b]];
    if (switchA === switchB) return false;
    if (mayExchange(a, b)) return rerouted(flowsOf([a, b]), () => exchange(a, b, true));
    if (switches[switchA].layer !== switches[switchB].layer) return false;
    return rerouted(flowsOf([a, b]), () => {
      custom.settle(a, plotOf[a], switchB);
      custom.settle(b, plotOf[b], switchA);
    });
  }

  /** A core moves to another tile, which may be empty. It keeps its switch if it can. */
  function exchangePlots(): boolean {
    const core = anyCore();
    const plot = random.below(die.tileCount);
    const other = custom.coreAt[plot];
    const { layer } = die.plots[plot];
    const staysOnLayer = layer === switches[switchOf[core]].layer;
    if (other >= 0 ? !(staysOnLayer && mayExchange(core, other)) : !mayLie(core, plot)) return false;
    if (other >= 0) exchange(core, other, false);
    else if (staysOnLayer && random.below(2) === 0) custom.settle(core, plot, switchOf[core]);
    else {
      const hosts = custom.used.filter((index) => switches[index].layer === layer);
      const host = leastBy(
        hosts,
        (index) => wireTo(die.plots[plot], switches[index].x, switches[index].y) + random.fraction(),
      );
      return host !== undefined && rerouted(flowsOf([core]), () => custom.settle(core, plot, host));
    }
    return true;
  }

  function changeSwitch(): boolean {
    const core = anyCore();
    const host = random.below(3) === 0 ? anySwitch() : switchOf[coreNear(core)];
    if (host === switchOf[core] || switches[host].layer !== switches[switchOf[core]].layer) return false;
    return rerouted(flowsOf([core]), () => custom.settle(core, plotOf[core], host));
  }

  function centre(index: number): void {
    const { x, y } = bestCorner(die, plotOf, custom.coresOf(index));
    custom.place(index, x, y, switches[index].layer);
  }

  function moveSwitch(): boolean {
    const index = anySwitch();
    const cores = custom.coresOf(index);
    const { x, y, width, height } = die.plots[plotOf[cores.length > 0 ? random.pick(cores) : anyCore()]];
    custom.place(index, x + width * random.below(2), y + height * random.below(2), switches[index].layer);
    return true;
  }

  function closeLink(): boolean {
    const chain = anyChain();
    if (chain.length < 2) return false;
    const hop = random.below(chain.length - 1);
    const [from, to] = [chain[hop], chain[hop + 1]];
    const flows = flowsThrough(from).filter((flow) => chains[flow][chains[flow].indexOf(from) + 1] === to);
    return rerouted(flows, undefined, { closed: from * size + to });
  }

  /** A short cut that no one flow would pay for. */
  function openLink(): boolean {
    const chain = anyChain();
    if (chain.length < 3) return false;
    const hop = random.below(chain.length - 2);
    const [from, to] = [chain[hop], chain[hop + 2 + random.below(chain.length - 2 - hop)]];
    const flows = flowsThrough(from).filter((flow) => chains[flow].includes(to));
    return rerouted(flows, undefined, { offered: from * size + to });
  }

  /** Two switches change places, each with its cores. */
  function exchangeGroups(): boolean {
    const [a, b] = [anySwitch(), anySwitch()];
    const [ofA, ofB] = [custom.coresOf(a), custom.coresOf(b)];
    if (ofA.length === 0 || ofA.length !== ofB.length) return false;
    if (!ofA.every((core, at) => mayExchange(core, ofB[at]))) return false;
    const [placeA, placeB] = [{ ...switches[a] }, { ...switches[b] }];
    return rerouted(flowsThrough(a, b), () => {
      for (const at of range(ofA.length)) exchange(ofA[at], ofB[at], false);
      custom.place(a, placeB.x, placeB.y, placeB.layer);
      custom.place(b, placeA.x, placeA.y, placeA.layer);
    });
  }

  function merge(): boolean {
    const [kept, gone] = [switchOf[anyCore()], anySwitch()];
    if (kept === gone || switches[kept].layer !== switches[gone].layer) return false;
    return rerouted(flowsThrough(gone), () => {
      for (const core of custom.coresOf(gone)) custom.settle(core, plotOf[core], kept);
      centre(kept);
    });
  }

  /** A new switch at a corner takes some of the cores that touch it. */
  function split(): boolean {
    const first = anyCore();
    const fresh = range(size).find((index) => !custom.isUsed(index));
    const { x, y, width, height, layer } = die.plots[plotOf[first]];
    const corner = { x: x + width * random.below(2), y: y + height * random.below(2) };
    const touches = (core: number): boolean =>
      die.plots[plotOf[core]].layer === layer && wireTo(die.plots[plotOf[core]], corner.x, corner.y) < 1e-9;
    const cores = range(plotOf.length).filter(
      (core) => core === first || (touches(core) && random.below(4) > 0),
    );
    const left = new Set(cores.map((core) => switchOf[core]));
    if (fresh === undefined) return false;
    return rerouted(flowsOf(cores), () => {
      custom.place(fresh, corner.x, corner.y, layer);
      for (const core of cores) custom.settle(core, plotOf[core], fresh);
      for (const index of left) if (switches[index].cores > 0) centre(index);
    });
  }
}
