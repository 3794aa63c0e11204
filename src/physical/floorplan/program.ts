/**
 * The floorplanner of NetChip (Bertozzi et al., 2005, section 5): given which block lies left of or below
 * which, a linear program finds the exact positions and the shapes of the soft blocks.
 */
import { type Solver, withProgram } from "../../../solvers/index.js";
import { groupBy, maxOf, range } from "../../base/lists.js";
import { type Block, gapX, gapY, padded, type Size } from "../../model/floorplan.js";
import { type Piece, type Soft, softSize } from "./pieces.js";

/** Chords that stand for width × height = area. They lie above the curve, so a block never lacks room. */
const CHORDS = 12;
const AXES = [
  { start: "x", side: "width", gap: gapX, edges: ["west", "east"] },
  { start: "y", side: "height", gap: gapY, edges: ["south", "north"] },
] as const;

/** Between two blocks, by their indices. A port's wire runs from edge to edge, a link's between the centres. */
export interface Wire {
  a: number;
  b: number;
  weight: number;
  isPort: boolean;
}

type Term = [variable: number, coefficient: number];

/** Collects a program row by row. */
class Rows {
  readonly variables: { lower: number; upper: number; rows: number[]; values: number[] }[] = [];
  readonly floors: number[] = [];

  variable(lower = 0, upper = Infinity): number {
    return this.variables.push({ lower, upper, rows: [], values: [] }) - 1;
  }

  atLeast(floor: number, ...terms: Term[]): void {
    for (const [variable, coefficient] of terms) {
      this.variables[variable].rows.push(this.floors.length);
      this.variables[variable].values.push(coefficient);
    }
    this.floors.push(floor);
  }
}

export function extentOf(blocks: readonly Block[]): Size {
  return {
    width: maxOf(blocks, ({ x, width }) => x + width),
    height: maxOf(blocks, ({ y, height }) => y + height),
  };
}

/** Pairs that stay in order along an axis: those that it parts more widely, less the ones that others imply. */
function orderAlong(axis: 0 | 1, blocks: Block[]): [before: number, after: number][] {
  const { start, gap } = AXES[axis];
  const isParted = (a: Block, b: Block): boolean => {
    const lead = gap(a, b) - AXES[1 - axis].gap(a, b);
    return axis === 0 ? lead >= 0 : lead > 0;
  };
  const pairs: [number, number][] = [];
  for (const layer of groupBy(blocks.keys(), (index) => blocks[index].layer).values()) {
    layer.sort((a, b) => blocks[a][start] - blocks[b][start]);
    const earlier = layer.map(() => 0n);
    for (const after of layer.keys()) {
      for (let before = after - 1; before >= 0; before--) {
        const bit = 1n << BigInt(before);
        if (earlier[after] & bit || !isParted(blocks[layer[before]], blocks[layer[after]])) continue;
        earlier[after] |= bit | earlier[before];
        pairs.push([layer[before], layer[after]]);
      }
    }
  }
  return pairs;
}

/** The widths at which each chord starts and ends. With the present width among them, the start is feasible. */
function chordsOf({ minWidth, maxWidth }: Soft, present: number): [left: number, right: number][] {
  const spread = range(CHORDS + 1).map((step) => minWidth * (maxWidth / minWidth) ** (step / CHORDS));
  const corners = [present, ...spread].sort((a, b) => a - b);
  return corners.slice(1).map((right, index) => [corners[index], right]);
}

/**
 * Keeps the relative positions of `start`, a floorplan without overlaps. First makes the outline least,
 * then within that outline the weighted wire length. Undefined if the solver finds no answer.
 */
export function solveFloorplan(
  solver: Solver,
  pieces: Pick<Piece, "soft" | "fixed" | "edge">[],
  start: Block[],
  wires: Wire[],
  maxAspect?: number,
  given?: Size,
): { blocks: Block[]; outline: Size } | undefined {
  const rows = new Rows();
  const die = {
    width: rows.variable(given?.width, given?.width),
    height: rows.variable(given?.height, given?.height),
  };
  const of = start.map(({ width, height }, index) => {
    const { soft, fixed } = pieces[index];
    const variables = {
      x: rows.variable(fixed?.x, fixed?.x),
      y: rows.variable(fixed?.y, fixed?.y),
      width: rows.variable(soft?.minWidth ?? width, soft?.maxWidth ?? width),
      height: rows.variable(soft ? 0 : height, soft ? soft.area / soft.minWidth : height),
    };
    if (!soft) return variables;
    const { area } = soft;
    for (const [left, right] of chordsOf(soft, width))
      rows.atLeast(
        area / left + area / right,
        [variables.height, 1],
        [variables.width, area / (left * right)],
      );
    return variables;
  });
  const lengths: Term[] = [];
  for (const axis of [0, 1] as const) {
    const { start: at, side } = AXES[axis];
    const pairs = orderAlong(axis, start);
    for (const [a, b] of pairs) rows.atLeast(0, [of[b][at], 1], [of[a][at], -1], [of[a][side], -1]);
    const followed = new Set(pairs.map(([before]) => before));
    for (const last of of.filter((_, index) => !followed.has(index)))
      rows.atLeast(0, [die[side], 1], [last[at], -1], [last[side], -1]);
    for (const [index, own] of of.entries()) {
      if (pieces[index].edge === AXES[axis].edges[0]) rows.atLeast(0, [own[at], -1]);
      if (pieces[index].edge === AXES[axis].edges[1])
        rows.atLeast(0, [own[at], 1], [own[side], 1], [die[side], -1]);
    }
    if (maxAspect && !given) rows.atLeast(0, [die[side], maxAspect], [die[AXES[1 - axis].side], -1]);
    for (const { a, b, weight, isPort } of wires) {
      const length = rows.variable();
      lengths.push([length, weight]);
      const spans = (near: (typeof of)[0], far: (typeof of)[0]): void => {
        const sides: Term[] = [[near[side], isPort ? 1 : 0.5]];
        if (!isPort) sides.push([far[side], -0.5]);
        rows.atLeast(0, [length, 1], [far[at], -1], [near[at], 1], ...sides);
      };
      spans(of[a], of[b]);
      spans(of[b], of[a]);
    }
  }
  // The area, linearised at the start. By the inequality of means, an answer is never larger than the start.
  const outline = padded(extentOf(start), maxAspect);
  const values = withProgram(solver, (program) => {
    for (const floor of rows.floors) program.addRow(floor, Infinity);
    for (const variable of rows.variables) program.addColumn({ ...variable, cost: 0 });
    for (const { side } of AXES) program.changeColumn(die[side], { cost: 1 / outline[side] });
    const least = program.solve()?.values;
    if (!least) return undefined;
    for (const { side } of AXES)
      program.changeColumn(die[side], { cost: 0, upper: least[die[side]] * (1 + 1e-12) });
    for (const [length, cost] of lengths) program.changeColumn(length, { cost });
    return program.solve()?.values ?? least;
  });
  if (!values) return undefined;
  const blocks = start.map((block, index) => {
    const { soft, fixed } = pieces[index];
    const corner = fixed ?? { x: Math.max(0, values[of[index].x]), y: Math.max(0, values[of[index].y]) };
    return { ...block, ...corner, ...(soft && softSize(soft, values[of[index].width])) };
  });
  return { blocks, outline: { width: values[die.width], height: values[die.height] } };
}
