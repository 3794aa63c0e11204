/** Why one topology gave no design. */
export interface Refusal {
  /** The constraint that could not be met. */
  limit:
    | "size"
    | "pins"
    | "reach"
    | "hops"
    | "bandwidth"
    | "vertical-links"
    | "paths"
    | "radix"
    | "queues"
    | "reservations"
    | "reorder-buffer"
    | "latency"
    | "clock"
    | "area"
    | "die-area"
    | "aspect"
    | "floorplan"
    | "temperature"
    | "bounds"
    | "validation";
  /** Names the flow, link, core or layer boundary at fault. */
  reason: string;
  /** True when no design can exist; false when the search merely found none. */
  proved: boolean;
  /** Where known: the least value of the limit that could work (`proved`) or that the search reached. Of a clock, how many times too fast it is. */
  needs?: number;
}

/** A change of options that was tried and gave a design. */
export interface Remedy {
  /** As typed on the command line, such as `--link-bandwidth 910`. */
  flags: string;
  /** True when no smaller change to that flag can work. */
  provedLeast: boolean;
}

/** No design meets the constraints. */
export class NoDesignError extends Error {
  override readonly name = "NoDesignError";
  /** True when no design can exist, whatever is chosen for the sizes, widths and clocks that the request leaves open. */
  readonly proved: boolean;

  constructor(
    readonly refusals: (Refusal & { topology: string })[],
    readonly remedies: Remedy[] = [],
    /** Present if the request leaves choices open that no proof covers: the other values tried for them, as flags. */
    readonly alsoTried?: string[],
  ) {
    const proved = !alsoTried && refusals.every((refusal) => refusal.proved);
    super(
      [
        proved
          ? "No design exists under these constraints (proved)."
          : "No design found (not proved infeasible).",
        ...refusals.map(
          (refusal) =>
            `  ${refusal.topology}: ${refusal.reason} (${refusal.proved ? "proved" : "none found"})`,
        ),
        ...(alsoTried?.length ? [`Also tried, without success: ${alsoTried.join("; ")}`] : []),
        ...(remedies.length > 0 ? ["Each of these changes was tried and gives a design:"] : []),
        ...remedies.map(
          ({ flags, provedLeast }) => `  ${flags}${provedLeast ? "  (the least that can: proved)" : ""}`,
        ),
      ].join("\n"),
    );
    this.proved = proved;
  }
}

export function isRefusal(value: object): value is Refusal {
  return "limit" in value && "reason" in value;
}
