/**
 * A start for large sparse graphs that gets the overall shape right, which local moves cannot mend later.
 * Scaling of the graph's own distances (pivot MDS, Brandes and Pich 2006) gives each core an x and a y.
 * Its layer is the smoothest function on the graph that is not one of x and y. Sorting then deals out slots.
 */
import { dotProduct, leastBy, maxOf, meanOf, minOf, range, removeAlong } from "../../../base/lists.js";
import type { Random } from "../../../base/random.js";
import type { Assignment } from "../mapping-problem.js";
import type { PlacementProblem } from "../placement-problem.js";
import { dealSlots } from "./dealing.js";

const PIVOTS = 48;
const MOST_FACE_PIVOTS = 256;
const ANGLES = 36;
const SMOOTHING_ROUNDS = 500;
const LEVELLING_ROUNDS = 30;
/** Tiles along each side of a patch within which layers are compared. */
const PATCH = 2;

type Axes = Float64Array[];

/** Runs for every pivot of every start, so it reads the flat edge arrays, not a graphology graph. */
function hopsFrom({ coreCount, firstEdge, edgeCore }: PlacementProblem, pivot: number): Float64Array {
  const [hops, queue] = [new Float64Array(coreCount).fill(-1), new Int32Array(coreCount)];
  let reached = 1;
  queue[0] = pivot;
  hops[pivot] = 0;
  for (let next = 0; next < reached; next++) {
    const core = queue[next];
    for (let edge = firstEdge[core]; edge < firstEdge[core + 1]; edge++) {
      if (hops[edgeCore[edge]] >= 0) continue;
      hops[edgeCore[edge]] = hops[core] + 1;
      queue[reached++] = edgeCore[edge];
    }
  }
  const far = hops[queue[reached - 1]];
  for (let core = 0; core < coreCount; core++) if (hops[core] < 0) hops[core] = far / 2;
  return hops;
}

function normalised(vector: Float64Array): Float64Array {
  const length = Math.sqrt(dotProduct(vector, vector)) || 1;
  for (let index = 0; index < vector.length; index++) vector[index] /= length;
  return vector;
}

/** The two leading axes of the doubly centred squared distances to the pivots. */
function planeOf(problem: PlacementProblem, random: Random): Axes {
  const { coreCount, firstEdge } = problem;
  const linked = range(coreCount).filter((core) => firstEdge[core + 1] > firstEdge[core]);
  const centred = range(PIVOTS).map(() => hopsFrom(problem, random.pick(linked)));
  const means = new Float64Array(coreCount);
  for (const row of centred) {
    for (let core = 0; core < coreCount; core++) row[core] *= row[core];
    const mean = meanOf(row);
    for (let core = 0; core < coreCount; core++) {
      row[core] -= mean;
      means[core] += row[core] / PIVOTS;
    }
  }
  for (const row of centred) for (let core = 0; core < coreCount; core++) row[core] -= means[core];
  const axes: Axes = [];
  while (axes.length < 2) {
    let axis: Float64Array = Float64Array.from(range(coreCount), () => random.fraction() - 0.5);
    for (let round = 0; round < 25; round++) {
      const next = new Float64Array(coreCount);
      for (const row of centred) {
        const weight = dotProduct(row, axis);
        for (let core = 0; core < coreCount; core++) next[core] += weight * row[core];
      }
      for (const earlier of axes) removeAlong(next, earlier);
      axis = normalised(next);
    }
    axes.push(axis);
  }
  return axes;
}

/** Each core moves toward the mean of its partners. */
function smoothed({ firstEdge, edgeCore }: PlacementProblem, axis: Float64Array): Float64Array {
  const next = new Float64Array(axis.length);
  for (let core = 0; core < axis.length; core++) {
    let sum = axis[core];
    for (let edge = firstEdge[core]; edge < firstEdge[core + 1]; edge++) sum += axis[edgeCore[edge]];
    next[core] = sum / (1 + firstEdge[core + 1] - firstEdge[core]);
  }
  return next;
}

function layerAxis(problem: PlacementProblem, flat: Assignment, random: Random): Float64Array {
  const { terminals, network } = problem.mapping;
  const patches = new Map<string, number>();
  const patchOf = flat.map((slot) => {
    const { x, y } = network.routers[terminals[slot].router];
    const key = `${Math.floor(x / PATCH)} ${Math.floor(y / PATCH)}`;
    return patches.get(key) ?? patches.set(key, patches.size).size - 1;
  });
  const patchMeans = (values: Float64Array): Float64Array => {
    const [sums, counts] = [new Float64Array(patches.size), new Float64Array(patches.size)];
    for (let core = 0; core < values.length; core++) {
      sums[patchOf[core]] += values[core];
      counts[patchOf[core]]++;
    }
    return sums.map((sum, patch) => sum / counts[patch]);
  };
  let axis: Float64Array = Float64Array.from(flat, () => random.fraction() - 0.5);
  for (let round = 0; round < SMOOTHING_ROUNDS; round++) {
    axis = smoothed(problem, axis);
    const means = patchMeans(axis);
    for (let core = 0; core < axis.length; core++) axis[core] -= means[patchOf[core]];
    normalised(axis);
    // By now one sign has won everywhere. Each patch has all the layers, so each gets the same spread.
    if (round < SMOOTHING_ROUNDS - LEVELLING_ROUNDS) continue;
    const squares = patchMeans(axis.map((value) => value * value));
    axis = axis.map((value, core) => value / (Math.sqrt(squares[patchOf[core]]) || 1));
  }
  return axis;
}

function scaledPlane(problem: PlacementProblem, random: Random): Axes {
  const [first, second] = planeOf(problem, random).map((axis) => smoothed(problem, axis));
  const turned = (step: number): Axes => {
    const [cos, sin] = [Math.cos((Math.PI * step) / ANGLES), Math.sin((Math.PI * step) / ANGLES)];
    return [
      first.map((x, core) => cos * x + sin * second[core]),
      first.map((x, core) => cos * second[core] - sin * x),
    ];
  };
  const bestOf = (steps: number[]): number =>
    leastBy(steps, (step) => problem.cost(dealSlots(problem, turned(step))));
  const rough = bestOf(range(ANGLES / 3).map((third) => 3 * third));
  return turned(bestOf([rough, rough - 1, rough + 1]));
}

/**
 * On a grid, a core's distance from one face less that from the opposite face is its coordinate.
 * An earlier placement tells which cores form the faces; its tears and slips inside do not carry over.
 */
function betweenFaces(problem: PlacementProblem, earlier: Assignment, axis: "x" | "y" | "z"): Float64Array {
  const { terminals, network } = problem.mapping;
  const at = Array.from(earlier, (slot) => network.routers[terminals[slot].router][axis]);
  const coordinate = new Float64Array(at.length);
  for (const [edge, sign] of [
    [minOf(at, (value) => value), 1],
    [maxOf(at, (value) => value), -1],
  ]) {
    const whole = range(at.length).filter((core) => at[core] === edge);
    const face = whole.filter((_, index) => index % Math.ceil(whole.length / MOST_FACE_PIVOTS) === 0);
    for (const pivot of face) {
      const hops = hopsFrom(problem, pivot);
      for (let core = 0; core < hops.length; core++) coordinate[core] += (sign * hops[core]) / face.length;
    }
  }
  return coordinate;
}

/** With `earlier`, the axes are measured from that placement's faces. It knows nothing of pins. */
export function globalStart(problem: PlacementProblem, random: Random, earlier?: Assignment): Assignment {
  const plane = earlier
    ? [betweenFaces(problem, earlier, "x"), betweenFaces(problem, earlier, "y")]
    : scaledPlane(problem, random);
  const flat = dealSlots(problem, plane);
  if (problem.mapping.network.routers.every(({ z }) => z === 0)) return flat;
  const layers = [
    layerAxis(problem, flat, random),
    earlier ? betweenFaces(problem, earlier, "z") : layerAxis(problem, flat, random),
  ];
  const stacked = layers.map((layer) => dealSlots(problem, [...plane, layer]));
  return leastBy(stacked, (slotOf) => problem.cost(slotOf));
}
