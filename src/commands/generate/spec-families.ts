/** Families with what an SoC's spec has: multicasts, or transactions in several use cases. */

import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { range } from "../../base/lists.js";
import { Random } from "../../base/random.js";
import type { Core, Spec, Transaction } from "../../model/application.js";
import { toApplication } from "../../model/core-graph.js";
import { hex } from "../../model/spec/address-map.js";
import type { GraphFamily } from "./family.js";
import { CLASS_OPTIONS } from "./family.js";

/** MB/s of each operand's stream. A tile's results are a quarter of that. */
const OPERAND_RATE = 800;

/** Each of n × n tiles multiplies a row of blocks of A by a column of blocks of B, and returns its block of C. */
function matrixProduct(cores: number): Spec {
  const side = Math.sqrt(cores + 1) - 1;
  if (!Number.isInteger(side) || side < 2) {
    const near = [0, 1].map((more) => (Math.max(2, Math.floor(side)) + more + 1) ** 2 - 1);
    throw new InputError(
      `matrix-product has n × n tiles and 2n memories. Give ${flagOf("cores")} ${near.join(" or ")}.`,
    );
  }
  const [lines, tile] = [range(side), (row: number, column: number): string => `tile${row}_${column}`];
  return {
    source: `Each of ${side} memories broadcasts blocks of A along a row of tiles, and each of ${side} others blocks of B along a column. The tiles return blocks of C to their row's memory.`,
    flows: [
      ...lines.map((row) => ({
        from: `a${row}`,
        to: lines.map((column) => tile(row, column)),
        bandwidth: OPERAND_RATE,
      })),
      ...lines.map((column) => ({
        from: `b${column}`,
        to: lines.map((row) => tile(row, column)),
        bandwidth: OPERAND_RATE,
      })),
      ...lines.flatMap((row) =>
        lines.map((column) => ({ from: tile(row, column), to: `a${row}`, bandwidth: OPERAND_RATE / 4 })),
      ),
    ],
  };
}

const USE_CASES = ["compute", "media", "standby"];
const BLOCKS_PER_MEMORY = 5;
const OUTSTANDING = 8;
/** Dealt to the initiators in turn. `rate` is the MB/s of reads in its own use case. */
const ROLES = [
  {
    name: "cpu",
    dataBits: 128,
    clockMHz: 800,
    rate: 1200,
    busyIn: "compute",
    service: { lowLatency: true, meanLatencyNs: 400 },
  },
  { name: "engine", dataBits: 256, clockMHz: 600, rate: 2400, busyIn: "compute", service: {} },
  { name: "io", dataBits: 32, clockMHz: 400, rate: 60, busyIn: "standby", service: {} },
  { name: "codec", dataBits: 128, clockMHz: 400, rate: 1200, busyIn: "media", service: {} },
  { name: "dma", dataBits: 64, clockMHz: 400, rate: 200, busyIn: "media", service: {} },
  { name: "video", dataBits: 64, clockMHz: 400, rate: 600, busyIn: "media", service: { guaranteed: true } },
  { name: "serial", dataBits: 32, clockMHz: 200, rate: 20, busyIn: "compute", service: {} },
];
/** The parts of its rate that go to its own memory and to one other. */
const PARTS = [0.7, 0.3];
/** The part of its rate that a block keeps outside its own use case, and in standby. */
const RESTING = { awake: 0.2, standby: 0.01 };

function chip(cores: number, random: Random): Spec {
  const memories = range(Math.max(2, Math.round(cores / BLOCKS_PER_MEMORY))).map(
    (index): Core => ({
      name: `memory${index}`,
      dataBits: 256,
      clockMHz: 800,
      serviceNs: 20,
      address: { base: hex(BigInt(index) << 28n), size: "256M" },
    }),
  );
  const initiators = range(cores - memories.length).map((index) => {
    const role = ROLES[index % ROLES.length];
    return { ...role, name: `${role.name}${Math.floor(index / ROLES.length)}` };
  });
  const homes = random.shuffle(initiators.map((_, index) => index % memories.length));
  const transactions = initiators.flatMap(({ name, rate, busyIn, service }, index) => {
    const targets = [homes[index], (homes[index] + 1 + random.below(memories.length - 1)) % memories.length];
    return targets.map((memory, place): Transaction => {
      const peak = rate * PARTS[place] * (0.5 + random.fraction());
      const partIn = (useCase: string): number =>
        useCase === busyIn ? 1 : RESTING[useCase === "standby" ? "standby" : "awake"];
      const [read, write] = [peak, peak / 2].map((most) =>
        Object.fromEntries(USE_CASES.map((useCase) => [useCase, Math.round(most * partIn(useCase))])),
      );
      return {
        initiator: name,
        target: memories[memory].name,
        read,
        write,
        outstanding: OUTSTANDING,
        ...service,
      };
    });
  });
  return {
    source: `Each of ${initiators.length} initiators reads and writes two of ${memories.length} memories, with ${OUTSTANDING} requests outstanding.`,
    useCases: USE_CASES.map((name) => ({ name })),
    cores: [...initiators.map(({ name, dataBits, clockMHz }) => ({ name, dataBits, clockMHz })), ...memories],
    transactions,
  };
}

function familyOf(
  name: string,
  description: string,
  usualCores: number,
  build: (cores: number, random: Random) => Spec,
): [string, GraphFamily] {
  const make: GraphFamily["make"] = ({ cores = usualCores, seed }) => {
    const { source, ...spec } = build(cores, new Random(seed));
    const origin = `Generated by noc-synth with seed ${seed}, not a real application. ${source}`;
    return { graph: toApplication({ name: `${name}-${cores}`, source: origin, ...spec }) };
  };
  return [name, { description: `${description} (${usualCores} cores)`, refuses: CLASS_OPTIONS, make }];
}

export const SPEC_FAMILIES = [
  familyOf("matrix-product", "row and column broadcasts of a tiled matrix product", 24, matrixProduct),
  familyOf("chip", "transactions in three use cases, between ports of many widths", 20, chip),
];
