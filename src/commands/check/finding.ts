/** A violation, or a claim that could be neither confirmed nor refuted. */
export type Finding = string | { notChecked: string };

/** Whether a stated figure is off by more than a file's rounding. */
export function differs(stated: number, actual: number): boolean {
  return Math.abs(stated - actual) > 1e-6 * Math.abs(actual);
}

export function isViolation(finding: Finding): finding is string {
  return typeof finding === "string";
}

export interface CheckResult {
  ok: boolean;
  violations: string[];
  /** The limits and claims that were neither confirmed nor refuted. Absent if there are none. */
  notChecked?: string[];
  /** What the latest models say against a design that holds by the older ones that made it. Absent if nothing. */
  outdated?: string[];
  /** With `traffic`: the part by which all its rates could grow, and everything still hold. Below 0 they must shrink. Absent if no rates would do. */
  growth?: number;
  /** The same until a link, port or reservation is full, whatever becomes of the bounds. */
  growthUntilFull?: number;
}
