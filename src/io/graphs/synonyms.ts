/** What people call the fields of a flow, in a header or as a key. */

import { megabytesPerSecond, nanosecondsIn } from "../../base/units.js";
import type { Flow } from "../../model/application.js";
import type { Value } from "./weights.js";

/** The other keys of a flow have no synonyms, and no column in a plain table. */
export type Field = Exclude<
  keyof Flow,
  | "bandwidths"
  | "packetBytes"
  | "meanLatencyNs"
  | "lowLatency"
  | "multicast"
  | "transaction"
  | "operation"
  | "lineBytes"
>;

/** Best first: a table with both `bandwidth` and `size` means the former. */
const SYNONYMS: Record<Field, string> = {
  from: "from source src sender producer initiator master origin tx quelle von origen u node1 core1 task1",
  to: "to destination dst dest target tgt receiver consumer sink slave rx ziel nach destino v node2 core2 task2",
  bandwidth:
    "bandwidth bw rate datarate bitrate throughput traffic bandbreite weight demand load volume vol " +
    "communication comm commvolume communicationvolume datavolume data value cost size bytes bits amount w",
  burst: "burst burstsize burstpackets",
  maxHops: "maxhops hoplimit",
  maxLatency: "maxlatency maxlatencycycles latencylimit",
  maxLatencyNs: "maxlatencyns",
  critical: "critical",
  class: "class messageclass",
  guaranteed: "guaranteed",
  itemBytes: "itembytes itemsize",
};

/** The one unit of each field that has no conversion. */
const FIXED_UNITS: Partial<Record<Field, { name: string; spelling: RegExp }>> = {
  burst: { name: "packets", spelling: /^(packets?|pkts?)$/i },
  maxHops: { name: "hops", spelling: /^(hops?|links?)$/i },
  maxLatency: { name: "cycles", spelling: /^((clock ?)?cycles?|cyc|cc|clocks?|clks?)$/i },
  itemBytes: { name: "bytes", spelling: /^(B|[bB]ytes?|BYTES?)$/ },
};

const FIELDS = new Map(
  Object.entries(SYNONYMS).flatMap(([field, words]) =>
    words.split(" ").map((word, rank) => [word, { field: field as Field, rank }] as const),
  ),
);

/** Without case, blanks and punctuation. */
export function fold(label: string): string {
  return label.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

/** Parts `Bandwidth (Gb/s)`, `bw_mbps` or `rate in MB/s` into the word and its unit. */
export function splitUnit(label: string): { word: string; unit?: string } {
  if (label.length > 200) return { word: label };
  const bracketed = /^(.*?)[([]\s*(?:in )?([^()[\]]+?)\s*[)\]]\W*$/s.exec(label);
  if (bracketed) return { word: bracketed[1], unit: bracketed[2] };
  const spelled = label.replace(/_(?:per_)?(s|sec)$/i, "/$1");
  for (const { index } of spelled.matchAll(/^|(?<=[\s_,/-])|(?<=[a-z])(?=[A-Z])/g)) {
    const unit = spelled.slice(index);
    if (megabytesPerSecond(unit) !== undefined)
      return { word: spelled.slice(0, index).replace(/[\s_]in[\s_]$/i, ""), unit };
  }
  return { word: label };
}

const LATENCY_LABEL =
  /^(?:(max(?:imum)?|worst(?:case)?|required)(?:latency|lat|delay)|(?:latency|lat|delay)(limit|budget|bound|constraint|cons|requirement|req|max)|latency|lat(?=(?:in)?[pnuµμm]s)|deadline)(?:in)?(.*)$/;

/** For a label that names a latency: the ns in its unit of time if it has one, and whether it says that it is a limit. */
export function latencyLabel(label: string): { nanoseconds?: number; isLimit: boolean } | undefined {
  const [whole, before, after, unit] = LATENCY_LABEL.exec(fold(label)) ?? [];
  if (whole === undefined) return undefined;
  // The s of "deadlines" is no unit.
  const isPlural = unit === "s" && /([a-z]s|[A-Z]S)$/.test(label);
  const nanoseconds = isPlural ? undefined : nanosecondsIn(unit);
  return nanoseconds || unit === "" || isPlural
    ? { nanoseconds, isLimit: Boolean(before ?? after) }
    : undefined;
}

/** For a label such as `latency budget`, the unit that follows it. A bound is what an analysis found, and no limit. */
export function afterLatencyLimit(label: string): string | undefined {
  const [, before, after, unit] = LATENCY_LABEL.exec(fold(label)) ?? [];
  const isLimit = (before ?? after ?? "bound") !== "bound" || (/^deadline/i.test(label) && unit !== "");
  return isLimit ? unit : undefined;
}

/** Parts `40 ns` into its digits and the ns in its unit. */
export function splitTime(value: Value): { digits: string; nanoseconds: number } | undefined {
  const [, digits, unit = ""] = /^(.{0,80}\d)\s*(\p{L}+)$/u.exec(String(value).trim()) ?? [];
  const nanoseconds = nanosecondsIn(unit);
  return nanoseconds === undefined ? undefined : { digits, nanoseconds };
}

/** `samples` are some of the values under the label, whose units may tell what the label does not. */
export function meaningOf(
  label: string,
  samples: readonly Value[] = [],
): { field: Field; rank: number } | undefined {
  const latency = latencyLabel(label);
  const isTime = latency?.nanoseconds !== undefined;
  if (latency && (isTime || (!FIELDS.has(fold(label)) && samples.some(splitTime))))
    return { field: "maxLatencyNs", rank: latency.isLimit ? 0 : 1 };
  if (FIXED_UNITS.maxLatency?.spelling.test(afterLatencyLimit(label) ?? ""))
    return { field: "maxLatency", rank: 1 };
  const { word, unit } = splitUnit(label);
  const folded = fold(word);
  const known =
    FIELDS.get(folded) ??
    FIELDS.get(
      folded.replace(/^(avg|average|mean|required)|(core|node|task|ip|pe|block|module)?(id|name)?$/g, ""),
    );
  const isRate = megabytesPerSecond(unit ?? "") !== undefined;
  return known ?? (isRate ? { field: "bandwidth", rank: SYNONYMS.bandwidth.length } : undefined);
}

/** For each field, the index of the label that best names it. `weight` is the user's choice for the bandwidth. */
export function findFields(
  labels: readonly string[],
  weight?: string,
  samples: readonly Value[][] = [],
): Map<Field, number> {
  const meanings = labels.map((label, index) => meaningOf(label, samples[index]));
  const found = new Map<Field, number>();
  meanings.forEach((meaning, index) => {
    const rival = meaning && meanings[found.get(meaning.field) ?? -1];
    if (meaning && (!rival || meaning.rank < rival.rank)) found.set(meaning.field, index);
  });
  if (weight === undefined) return found;
  found.delete("bandwidth");
  const exact = labels.findIndex((label) => fold(label) === fold(weight));
  const chosen =
    exact >= 0 ? exact : labels.findIndex((label) => fold(splitUnit(label).word) === fold(weight));
  return chosen < 0 ? found : found.set("bandwidth", chosen);
}

/** What is wrong with a label such as `Burst (flits)`, whose numbers would be taken for packets. */
export function unitProblem(field: Field, label: string): string | undefined {
  const [fixed, { unit }] = [FIXED_UNITS[field], splitUnit(label)];
  if (!fixed || unit === undefined || fixed.spelling.test(unit) || /^optional$/i.test(unit)) return undefined;
  return `"${label}" is in ${unit}, but ${field} counts ${fixed.name}. Convert its numbers, and write (${fixed.name}) in its name.`;
}

/** Undefined for a word that is neither, which the caller must refuse. */
export function toBoolean(text: string): boolean | undefined {
  if (/^(true|t|yes|y|on|x|1(\.0+)?|wahr|ja)$/i.test(text.trim())) return true;
  return /^(false|f|no|n|off|0(\.0+)?|falsch|nein)$/i.test(text.trim()) ? false : undefined;
}
