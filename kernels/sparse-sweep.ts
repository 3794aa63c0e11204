/**
 * Annealing sweeps for sparse graphs. A swap's change in cost has two halves, one for each core, and it can
 * be under a tolerance only if one half is under half of it. So each core prices four slots at a time for
 * itself alone, and the other half is worked out only for the few slots that pass.
 *
 * src/stages/place/anneal/sparse-sweeper.ts lays out the memory. A core is held as 4 × its index, and a slot as 4 × its
 * column in the table of distances.
 */
import { nextBits } from "./random";

export { seed } from "./random";

const EMPTY = -1;
const NEAR_BLOCKS = 8;
const EDGE_BYTES = 12;
const TOLERANCE_MASK = 4095;

let coreCount = 0;
let slotCount = 0;
let slotOf = 0;
let coreAt = 0;
/** For each core: the offset of its slot's row in a table of distances. */
let rowOf = 0;
/** For each slot: the part of the tolerance that the moving core's half must be under. */
let shareAt = 0;
let firstEdge = 0;
let maskOf = 0;
let blocksAt = 0;
let tolerances = 0;
let distance = 0;
let scratch = 0;
/** For each slot: the offset of its row. */
let rowAt = 0;

export function configure(cores: i32, slots: i32, addresses: i32): void {
  coreCount = cores;
  slotCount = slots;
  slotOf = load<i32>(addresses, 0);
  coreAt = load<i32>(addresses, 4);
  rowOf = load<i32>(addresses, 8);
  shareAt = load<i32>(addresses, 12);
  firstEdge = load<i32>(addresses, 16);
  maskOf = load<i32>(addresses, 20);
  blocksAt = load<i32>(addresses, 24);
  tolerances = load<i32>(addresses, 28);
  distance = load<i32>(addresses, 32);
  scratch = load<i32>(addresses, 36);
  rowAt = load<i32>(addresses, 40);
}

export function seat(core: i32, slot: i32): void {
  store<i32>(coreAt + slot, core);
  const hasFlows = core !== EMPTY && load<i32>(firstEdge + core) !== load<i32>(firstEdge + core, 4);
  // Nothing there asks to move, so the whole tolerance goes to whoever asks to come.
  store<f32>(shareAt + slot, hasFlows ? 0.5 : 1);
  if (core === EMPTY) return;
  store<i32>(slotOf + core, slot);
  store<i32>(rowOf + core, load<i32>(rowAt + slot));
}

function mayTake(core: i32, slot: i32): bool {
  const mask = load<i32>(maskOf + core);
  return mask === 0 || load<u8>(mask + (slot >> 2)) !== 0;
}

/** The half of `other`, which goes from `slot` to `home`, with the correction for its flows with `core`. */
function otherHalf(core: i32, other: i32, home: i32, slot: i32): f32 {
  let half: f32 = 0;
  let shared: f32 = 0;
  const end = load<i32>(firstEdge + other, 4);
  const rows = rowOf;
  for (let edge = load<i32>(firstEdge + other); edge < end; edge += EDGE_BYTES) {
    const partner = load<i32>(edge);
    const weight = load<f32>(edge, 4);
    const row = load<i32>(edge, 8) + load<i32>(rows + partner);
    half += weight * (load<f32>(row + home) - load<f32>(row + slot));
    shared += select<f32>(weight, 0, partner === core);
  }
  if (shared === 0) return half;
  const homeRow = distance + load<i32>(rows + core);
  const slotRow = distance + load<i32>(rows + other);
  const apart = load<f32>(homeRow + slot) - load<f32>(homeRow + home);
  return half + shared * (apart + load<f32>(slotRow + home) - load<f32>(slotRow + slot));
}

/** Makes the first acceptable swap for `core`, and returns its change in cost. */
function visit(core: i32, temperature: f32): f32 {
  const first = load<i32>(firstEdge + core);
  const end = load<i32>(firstEdge + core, 4);
  if (first === end) return 0;
  const bits = nextBits();
  const home = load<i32>(slotOf + core);
  const rows = rowOf;

  // Most visits look around a partner, some around the core itself, and a few anywhere.
  const kind = (bits as i32) & 15;
  const pick = ((bits >> 4) as i32) & 0xffff;
  const partner = load<i32>(first + EDGE_BYTES * ((pick * ((end - first) / EDGE_BYTES)) >> 16));
  let anchor = load<i32>(slotOf + select<i32>(core, partner, kind < 3));
  if (kind === 0) anchor = 4 * ((((pick as i64) * slotCount) >> 16) as i32);
  const blocks = blocksAt + anchor * NEAR_BLOCKS + (((bits >> 20) as i32) & 1) * 16;
  const block0 = load<i32>(blocks, 0);
  const block1 = load<i32>(blocks, 4);
  const block2 = load<i32>(blocks, 8);
  const block3 = load<i32>(blocks, 12);

  let own: f32 = 0;
  let costs0 = f32x4.splat(0);
  let costs1 = costs0;
  let costs2 = costs0;
  let costs3 = costs0;
  for (let edge = first; edge < end; edge += EDGE_BYTES) {
    const row = load<i32>(edge, 8) + load<i32>(rows + load<i32>(edge));
    const weight = v128.load32_splat(edge, 4);
    own += load<f32>(edge, 4) * load<f32>(row + home);
    costs0 = f32x4.add(costs0, f32x4.mul(weight, v128.load(row + block0)));
    costs1 = f32x4.add(costs1, f32x4.mul(weight, v128.load(row + block1)));
    costs2 = f32x4.add(costs2, f32x4.mul(weight, v128.load(row + block2)));
    costs3 = f32x4.add(costs3, f32x4.mul(weight, v128.load(row + block3)));
  }
  const draws = tolerances + 4 * (((bits >> 24) as i32) & TOLERANCE_MASK);
  let passed = offer(0, costs0, own, block0, draws, temperature);
  passed |= offer(16, costs1, own, block1, draws, temperature) << 4;
  passed |= offer(32, costs2, own, block2, draws, temperature) << 8;
  passed |= offer(48, costs3, own, block3, draws, temperature) << 12;

  // Starting at a random lane favours no direction.
  const turn = ((bits >> 40) as i32) & 15;
  passed = ((passed | (passed << 16)) >> turn) & 0xffff;
  for (; passed !== 0; passed &= passed - 1) {
    const lane = (ctz<i32>(passed) + turn) & 15;
    const slot = load<i32>(blocks + (lane & 12)) + 4 * (lane & 3);
    if (slot === home) continue;
    const other = load<i32>(coreAt + slot);
    let delta = load<f32>(scratch + 4 * lane);
    if (other !== EMPTY) delta += otherHalf(core, other, home, slot);
    if (delta >= temperature * load<f32>(draws + 4 * lane)) continue;
    if (!mayTake(core, slot) || (other !== EMPTY && !mayTake(other, home))) continue;
    seat(core, slot);
    seat(other, home);
    return delta;
  }
  return 0;
}

/** Notes the halves for one block of slots, and returns a bit for each that passes. */
function offer(at: i32, costs: v128, own: f32, block: i32, draws: i32, temperature: f32): i32 {
  const halves = f32x4.sub(costs, f32x4.splat(own));
  v128.store(scratch + at, halves);
  const limits = f32x4.mul(
    f32x4.mul(v128.load(draws + at), f32x4.splat(temperature)),
    v128.load(shareAt + block),
  );
  return i32x4.bitmask(f32x4.lt(halves, limits));
}

/** Visits every core `count` times. Returns the change in cost. */
export function sweep(temperature: f32, count: i32): f64 {
  let change: f64 = 0;
  for (let round = 0; round < count; round++)
    for (let core = 0; core < coreCount; core++) change += visit(4 * core, temperature);
  return change;
}
