import { InputError, overLimit, pastLimit } from "../base/errors.js";

/** Sizes past which input is refused, well above real use. The manual lists them. */
export const LIMITS = {
  fileBytes: 50e6,
  /** Designs and traces, which noc-synth itself writes at over half this size. */
  largeFileBytes: 100e6,
  /** YAML is read many times more slowly than JSON. */
  yamlBytes: 1e6,
  expandedYamlBytes: 5e6,
  unpackedBytes: 10e6,
  nesting: 64,
  /** Lists and objects of JSON, elements of XML, and attributes of DOT and GraphML. */
  parts: 2_500_000,
  /** In one list or object of JSON. */
  entries: 500_000,
  lines: 400_000,
  cells: 5_000_000,
  traceLines: 6_000_000,
  nameLength: 1000,
  cores: 16_384,
  /** Enough for every pair of the 512 cores that `size` takes. */
  flows: 300_000,
  routers: 16_384,
  /** Under synthetic traffic, each pair of cores has its own sequence numbers. */
  openCores: 4096,
  links: 500_000,
  layers: 1024,
  portChannels: 256,
  linkChannels: 1024,
  virtualChannels: 1024,
  burstPackets: 100_000,
  packetFlits: 1024,
  packetBytes: 8192,
  useCases: 64,
  flitBits: 65_536,
  linkLatencyCycles: 1000,
  bandwidth: 1e15,
  magnitude: 1e30,
  /** What a one-wire link takes for the widest flit. */
  cyclesPerFlit: 65_536,
} as const;

const CURES = {
  cores: "Merge cores, or design the network in parts.",
  flows: "Merge flows, or leave out the lightest.",
  routers: "Choose a smaller network.",
  links: "Choose a smaller network.",
};

export function excessOf(things: keyof typeof CURES): string {
  return pastLimit(LIMITS[things], things, CURES[things]);
}

/** Readers call this as soon as they can count, since the schemas count only after all the work. */
export function requireFew(place: string, count: number, things: keyof typeof CURES): void {
  if (count > LIMITS[things]) throw new InputError(`${place}: ${excessOf(things)}`);
}

export function tooDeep(place: string): InputError {
  return overLimit(place, LIMITS.nesting, "levels of nesting", "Flatten it.");
}
