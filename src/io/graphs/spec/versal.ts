/** AMD Versal's traffic specification (.nts), by the field list of RapidWright's NOCJSONUtil. */

import * as z from "zod";
import { groupBy, present, sumOf } from "../../../base/lists.js";
import { DataError, didYouMean, parseWith } from "../../../base/schema.js";
import type { Core, Spec, Transaction } from "../../../model/application.js";
import { LIMITS } from "../../../model/limits.js";
import { bytesIn, checkAddresses } from "../../../model/spec/address-map.js";
import { peakRate } from "../../../model/spec/transactions.js";
import { interpretJson } from "../../json.js";
import type { GraphFormat, ReadOptions } from "../format.js";
import { filledKeys } from "./headed-table.js";

/** Versal cuts longer bursts into packets of this size. Its own flits have 16 bytes. */
const LONGEST_BURST_BYTES = 256;
const FLIT_BITS = 128;

const amount = z.coerce.number().min(0).max(LIMITS.bandwidth).optional();
const text = z.string().min(1).max(LIMITS.nameLength);

const fileSchema = z.object({
  LogicalInstances: z
    .array(
      z.object({
        Name: text,
        AxiDataWidth: z.coerce.number().int().min(0).max(LIMITS.flitBits).optional(),
        ReadTC: z.string().optional(),
        WriteTC: z.string().optional(),
        Ports: z.array(z.unknown()).max(LIMITS.portChannels).optional(),
        SysAddresses: z.array(z.object({ Base: text, Size: text })).optional(),
      }),
    )
    .max(LIMITS.cores),
  Paths: z
    .array(
      z.object({
        Phase: z.coerce
          .number()
          .int()
          .min(0)
          .max(LIMITS.useCases - 1)
          .default(0),
        From: text,
        To: text,
        CommType: z.string().default("MM_ReadWrite"),
        ReadBW: amount,
        WriteBW: amount,
        ReadAvgBurst: amount,
        WriteAvgBurst: amount,
      }),
    )
    .max(LIMITS.flows / 4),
});

type VersalFile = z.infer<typeof fileSchema>;
type VersalPath = VersalFile["Paths"][0];

/** A memory's ranges mostly follow one another, and are then one. */
function joinedRanges({
  SysAddresses: ranges = [],
}: VersalFile["LogicalInstances"][0]): NonNullable<Core["address"]>[] {
  const joined: { base: string; size: string }[] = [];
  for (const { Base: base, Size: size } of ranges) {
    const last = joined.at(-1);
    const [start, length, next, more] = [last?.base ?? "", last?.size ?? "", base, size].map(bytesIn);
    if (last && start !== undefined && length && more && start + length === next)
      last.size = `0x${(length + more).toString(16)}`;
    else joined.push({ base, size });
  }
  return joined;
}

function coresOf({ LogicalInstances: instances }: VersalFile, { onWarning }: ReadOptions): Core[] {
  const cores = instances.map((instance) =>
    filledKeys({
      name: instance.Name,
      dataBits: instance.AxiDataWidth || undefined,
      ports: instance.Ports?.length || undefined,
      address: joinedRanges(instance).at(0),
    }),
  );
  const several = instances.find((instance) => joinedRanges(instance).length > 1);
  if (several)
    onWarning?.(
      `Of targets with several ranges of addresses, such as ${several.Name}, the first range is kept.`,
    );
  try {
    checkAddresses(cores);
    return cores;
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    // Versal's initiators each have a map of their own.
    onWarning?.(`The addresses are left out, since they are not one map: ${error.problem}`);
    return cores.map(({ address: _, ...core }) => core);
  }
}

function specOf(value: unknown, options: ReadOptions): Spec {
  const file = parseWith(fileSchema, value);
  const instances = new Map(file.LogicalInstances.map((instance) => [instance.Name, instance]));
  for (const [index, path] of file.Paths.entries())
    for (const end of ["From", "To"] as const)
      if (!instances.has(path[end]))
        throw new DataError(
          ["Paths", index, end],
          `"${path[end]}" is not among the LogicalInstances.${didYouMean(path[end], instances.keys()) || " Add it there."}`,
        );
  const phases = [...new Set(file.Paths.map(({ Phase }) => Phase))].sort((a, b) => a - b);
  const described = (
    paths: VersalPath[],
    side: "Read" | "Write",
  ): Pick<Transaction, "burstBytes" | "guaranteed" | "lowLatency"> => {
    const instance = instances.get(paths[0].From);
    const [beats, trafficClass] = [paths[0][`${side}AvgBurst`], instance?.[`${side}TC`]];
    return filledKeys({
      burstBytes: beats
        ? Math.min(LONGEST_BURST_BYTES, Math.ceil((beats * (instance?.AxiDataWidth || FLIT_BITS)) / 8))
        : undefined,
      guaranteed: trafficClass === "ISOC" || undefined,
      lowLatency: trafficClass === "LL" || undefined,
    });
  };
  const rateOf = (paths: VersalPath[], side: "Read" | "Write"): NonNullable<Transaction["read"]> => {
    const total = (own: VersalPath[]): number => sumOf(own, (path) => path[`${side}BW`] ?? 0);
    if (phases.length === 1) return total(paths);
    return Object.fromEntries(
      [...groupBy(paths, ({ Phase }) => `phase ${Phase}`)].map(([name, own]) => [name, total(own)]),
    );
  };
  const pairs = [
    ...groupBy(file.Paths, ({ From, To, CommType }) =>
      JSON.stringify([From, To, CommType === "STRM"]),
    ).values(),
  ];
  const isStream = ([{ CommType }]: VersalPath[]): boolean => CommType === "STRM";
  const transactions = pairs
    .filter((paths) => !isStream(paths))
    .flatMap((paths): Transaction[] => {
      const ends = { initiator: paths[0].From, target: paths[0].To };
      const [read, write] = [rateOf(paths, "Read"), rateOf(paths, "Write")];
      const [reads, writes] = [described(paths, "Read"), described(paths, "Write")];
      if (JSON.stringify(reads) === JSON.stringify(writes) || peakRate(read) + peakRate(write) === 0)
        return [{ ...ends, read, write, ...reads }];
      return present([
        peakRate(read) > 0 && { ...ends, read, ...reads },
        peakRate(write) > 0 && { ...ends, write, ...writes },
      ]);
    });
  const flows = pairs.filter(isStream).map((paths) => {
    const [rate, { burstBytes: packetBytes, ...service }] = [
      rateOf(paths, "Write"),
      described(paths, "Write"),
    ];
    const rates = typeof rate === "number" ? { bandwidth: rate } : { bandwidths: rate };
    return filledKeys({ from: paths[0].From, to: paths[0].To, ...rates, packetBytes, ...service });
  });
  return {
    unit: "MB/s",
    ...(phases.length > 1 && { useCases: phases.map((phase) => ({ name: `phase ${phase}` })) }),
    cores: coresOf(file, options),
    transactions,
    flows,
  };
}

export const versal: GraphFormat = {
  description: "a Versal traffic specification",
  endings: [".nts"],
  recognises: ({ text: content }) => /^\s*\{/.test(content) && content.includes('"LogicalInstances"'),
  read: ({ file, text: content }, options) => interpretJson(file, content, (value) => specOf(value, options)),
};
