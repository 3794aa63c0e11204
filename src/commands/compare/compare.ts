import { loadSolver, type Solver } from "../../../solvers/index.js";
import { type Budget, type Listener, shareOf } from "../../base/effort.js";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { maxOf, present } from "../../base/lists.js";
import { parseOptions } from "../../base/options.js";
import { brief, plural, tidy } from "../../base/units.js";
import { isDesign } from "../../io/design-file.js";
import { isScenario, type Scenario, toScenario } from "../../io/scenario-file.js";
import type { Spec } from "../../model/application.js";
import { assumptionsOf, burstAssumption } from "../../model/assumptions.js";
import { toApplication } from "../../model/core-graph.js";
import type { Design } from "../../model/design.js";
import { expandChannels } from "../../model/parallel-channels.js";
import { NoDesignError } from "../../model/refusal.js";
import { chooseTechnology } from "../../physical/resolve.js";
import { machineOf } from "../../routers/build-machine.js";
import { kindOf } from "../../routers/kinds.js";
import { placementWithPorts } from "../../routers/ports.js";
import { withEqualPackets } from "../../routers/priorities/equal-packets.js";
import { socFeatureOf } from "../../routers/priorities/service-classes.js";
import { budgetOf, contentionRuleOf } from "../../stages/options.js";
import { splitEveryWay } from "../../stages/split/methods.js";
import type { SplitProblem } from "../../stages/split/problem.js";
import { routedDesign } from "../check/runnable.js";
import { map } from "../map.js";
import { type Arena, routedAs, routeTargets } from "./arena.js";
import { arenaOfDesign } from "./from-design.js";
import { arenaOfScenario } from "./from-scenario.js";
import { judge } from "./judge.js";
import { meanMethods } from "./means.js";
import { type CompareOptions, type CompareSettings, compareOptionsSchema } from "./options.js";
import type { ComparedMethod, Comparison } from "./results.js";

/** All that still applies once the network and placement are fixed. */
const SPLITTING_OPTIONS = [
  "target",
  "technology",
  "minPaths",
  "epsilon",
  "beta",
  "contention",
  "solver",
  "seed",
  "effort",
  "timeLimit",
  "jobs",
  "onWarning",
  "onProgress",
];

function refuseOptions(options: CompareOptions, allowed: readonly string[], input: string): void {
  const stray = Object.entries(options).find(
    ([name, value]) => value !== undefined && !allowed.includes(name),
  );
  if (stray) throw new InputError(`${flagOf(stray[0])} does not apply to ${input}. Leave it out.`);
}

function runMethods(
  arena: Arena,
  settings: CompareSettings,
  solver: Solver,
  budget: Budget,
  listener: Listener,
): ComparedMethod[] {
  const { routing, base, targets, minimalOnly } = arena;
  listener.onProgress?.("splitting by every method");
  const asksMinimal = settings.routing === "split-min";
  const problem: SplitProblem = {
    routing,
    machine: machineOf(routedAs(arena, base, budget.seed)),
    base,
    flowAnswer: routeTargets(routing, base, targets, minimalOnly, solver) ?? base,
    targets,
    minimalOnly: minimalOnly && asksMinimal,
    mayMoveOthers: false,
    contention: contentionRuleOf(settings),
    solver,
    budget,
  };
  return splitEveryWay(problem).map(([name, split]) => {
    listener.onProgress?.(`simulating the ${name} split`);
    return judge(arena, problem, name, split, listener);
  });
}

/** Says where the plain uniform split needs less buffer than the methods of the papers. */
function uniformNote({ methods, sweep = [] }: Findings): string | false {
  const packetsOf = (run: ComparedMethod[], name: string): number =>
    run.find(({ split }) => split === name)?.reorderBufferPackets ?? Infinity;
  const beatenIn = (run: ComparedMethod[]): string[] =>
    ["olits", "rb-olits"].filter((name) => packetsOf(run, "uniform") < packetsOf(run, name));
  const shown = (name: string): string =>
    packetsOf(methods, name) === Infinity ? "no bound" : brief(packetsOf(methods, name));
  const beaten = beatenIn(methods);
  if (beaten.length > 0)
    return `The uniform split beats ${beaten.join(" and ")} here: its ${sweep.length > 0 ? "mean " : ""}guaranteed buffer, in packets, is ${shown("uniform")} against ${beaten.map(shown).join(" and ")}.`;
  const wins = sweep.flatMap(({ xShare, methods: run }) =>
    beatenIn(run).length > 0 ? [`${beatenIn(run).join(" and ")} at ${xShare}`] : [],
  );
  return (
    wins.length > 0 &&
    `At some x shares the uniform split beats the papers' methods, with less guaranteed buffer than ${wins.join("; ")}.`
  );
}

type Findings = Pick<Comparison, "methods" | "sweep">;

function comparisonOf(
  { layout, routing, targets, notes }: Arena,
  conditions: Pick<Comparison, "firstRouter" | "seed" | "assumptions">,
  findings: Findings,
): Comparison {
  const { application, network } = layout;
  const linkLimit = maxOf(routing.capacity, (capacity) => capacity);
  return {
    name: application.name,
    topology: network.topology,
    ...conditions,
    frequencyMHz: network.frequencyMHz,
    linkLimit: tidy(linkLimit, 11),
    targets: targets.map((flow) => {
      const { from, to, bandwidth } = application.flows[flow];
      return { flow, from, to, bandwidth };
    }),
    notes,
    ...findings,
  };
}

async function compareScenario(
  scenario: Scenario,
  settings: CompareSettings,
  budget: Budget,
  listener: Listener,
): Promise<Comparison> {
  const solver = await loadSolver(settings.solver);
  const technology = await chooseTechnology(settings, listener);
  const xShares = settings.xShares ?? scenario.xShares;
  const arenas = (xShares ?? [undefined]).map((xShare) =>
    arenaOfScenario(scenario, xShare, { ...settings, technology }, solver),
  );
  const runs = arenas.map((arena, index) => {
    const onProgress = (step: string): void =>
      listener.onProgress?.(`run ${index + 1} of ${arenas.length}: ${step}`);
    const share = shareOf(budget, 1 / (arenas.length - index));
    return runMethods(arena, settings, solver, share, { ...listener, onProgress });
  });
  // A scenario's packets are one flit, and its network has no ports or wires to speak of.
  const assumptions = present([burstAssumption(arenas[0].layout)]);
  const conditions = { firstRouter: scenario.firstRouter ?? 0, seed: budget.seed, assumptions };
  if (!xShares || xShares.length === 1) return comparisonOf(arenas[0], conditions, { methods: runs[0] });
  return comparisonOf(arenas[0], conditions, {
    methods: meanMethods(runs),
    sweep: xShares.map((xShare, index) => ({ xShare, methods: runs[index] })),
  });
}

/** Without a topology, a graph goes on a stacked mesh, as in the papers. */
function mapForComparison(graph: Spec, options: CompareOptions, budget: Budget): Promise<Design> {
  const { target: _, minPaths: __, ...rest } = options;
  const application = toApplication(graph, options);
  const layers = Math.max(
    application.cores.length >= 8 ? 2 : 1,
    maxOf(application.cores, ({ layer = 0 }) => layer) + 1,
  );
  const mesh = options.topology === undefined ? { topology: "mesh", layers: options.layers ?? layers } : {};
  const timeLimit = budget.deadline === Infinity ? undefined : (options.timeLimit ?? 0) / 2;
  const unreserved = socFeatureOf(application) ? {} : { bestEffort: true };
  return map(application, { ...rest, ...mesh, timeLimit, ...unreserved, stopAfter: "route" });
}

async function compareOnce(input: Spec | Design | Scenario, options: CompareOptions): Promise<Comparison> {
  const settings = parseOptions(compareOptionsSchema, options);
  const listener = { onWarning: options.onWarning, onProgress: options.onProgress };
  const budget = budgetOf(settings);
  if (isScenario(input)) {
    refuseOptions(options, [...SPLITTING_OPTIONS, "xShares"], "a scenario, which fixes its own network");
    return compareScenario(toScenario(input, listener), settings, budget, listener);
  }
  if (options.routes !== undefined)
    throw new InputError(
      `compare chooses its targets' paths, so it cannot keep to ${flagOf("routes")}. Run map with them, and compare that design.`,
    );
  if (isDesign(input)) refuseOptions(options, SPLITTING_OPTIONS, "a design, which is taken as it is");
  else refuseOptions({ xShares: options.xShares }, [], "a core graph");
  if (isDesign(input) && input.anyTraffic)
    throw new InputError(
      "A design from size keeps each pair of cores to one path, so compare has no split to judge. Give a design from map.",
    );
  if (isDesign(input) && input.network && !kindOf(input.network).hasQueues)
    throw new InputError(
      `Circuits are never split, so compare has nothing to judge. Map it again with ${flagOf("switching")} packet.`,
    );
  const given = isDesign(input)
    ? expandChannels(routedDesign(input))
    : await mapForComparison(input, options, budget);
  const design = given.network.queues ? withEqualPackets(given) : given;
  const solver = await loadSolver(settings.solver);
  const technology = await chooseTechnology(settings, {}, design.technology);
  const arena = arenaOfDesign(design, { ...settings, technology }, solver, budget);
  if (given.network.queues)
    arena.notes.push(
      `The methods know one length of packet and no priorities. Each flow is taken as packets of ${plural(given.network.packetFlits, "flit")} at its own rate of flits, with guaranteed queues, and a multicast as its first branch.`,
    );
  else if (design.application.flows.some(({ guaranteed }) => guaranteed))
    arena.notes.push(
      "Guaranteed flows are taken as best-effort ones here, since a reservation cannot be split.",
    );
  const routing = design.options?.routing === "split-min" ? "split-min" : "auto";
  const methods = runMethods(arena, { ...settings, routing }, solver, budget, listener);
  const assumptions = assumptionsOf({ ...design, placement: placementWithPorts(design) });
  return comparisonOf(arena, { firstRouter: 0, seed: budget.seed, assumptions }, { methods });
}

function overSeeds(runs: Comparison[], lost: number[]): Comparison {
  const [{ seed: _, ...first }] = runs;
  const targetsOf = ({ targets }: Comparison): string => targets.map(({ flow }) => flow).join();
  const notes = present([
    runs.some((run) => targetsOf(run) !== targetsOf(runs[0])) &&
      "Each seed has its own placement, and not all have the same targets. Those of the first are listed.",
    lost.length > 0 &&
      `The means leave out ${plural(lost.length, "seed")} with which no design was found: ${lost.join(", ")}.`,
  ]);
  const meansOf = (methodsOf: (run: Comparison) => ComparedMethod[]): ComparedMethod[] =>
    meanMethods(runs.map(methodsOf), runs.length > 1);
  return {
    ...first,
    notes: [...first.notes, ...notes],
    methods: meansOf(({ methods }) => methods),
    ...(first.sweep && {
      sweep: first.sweep.map(({ xShare }, index) => ({
        xShare,
        methods: meansOf(({ sweep = [] }) => sweep[index].methods),
      })),
    }),
    seeds: runs.map(({ seed = 0, methods }) => ({
      seed,
      methods: methods.map(({ flows: _, ...figures }) => figures),
    })),
  };
}

async function compareSeeds(
  input: Spec | Design | Scenario,
  options: CompareOptions,
  seeds: number[],
): Promise<Comparison> {
  const [runs, lost]: [Comparison[], number[]] = [[], []];
  for (const [index, seed] of seeds.entries()) {
    const onProgress = (step: string): void =>
      options.onProgress?.(`seed ${index + 1} of ${seeds.length}: ${step}`);
    const timeLimit = options.timeLimit && options.timeLimit / seeds.length;
    // Every seed would say the same of the input.
    const onWarning = index === 0 ? options.onWarning : undefined;
    try {
      runs.push(await compareOnce(input, { ...options, seed, timeLimit, onProgress, onWarning }));
    } catch (error) {
      if (!(error instanceof NoDesignError) || error.proved || lost.push(seed) === seeds.length) throw error;
    }
  }
  return overSeeds(runs, lost);
}

/**
 * Sets the splitting methods side by side, with the same placement, target flows and link limit.
 * A core graph is mapped first; a design or scenario is taken as it is.
 */
export async function compare(
  input: Spec | Design | Scenario,
  options: CompareOptions = {},
): Promise<Comparison> {
  const { seeds: _, ...own } = options;
  const seeds = [...new Set(parseOptions(compareOptionsSchema, options).seeds)];
  if (seeds.length > 0 && options.seed !== undefined)
    throw new InputError(
      `${flagOf("seeds")} and ${flagOf("seed")} both choose the seed. Leave one of them out.`,
    );
  const comparison = await (seeds.length > 1
    ? compareSeeds(input, own, seeds)
    : compareOnce(input, { ...own, seed: seeds[0] ?? own.seed }));
  return { ...comparison, notes: present([...comparison.notes, uniformNote(comparison)]) };
}
