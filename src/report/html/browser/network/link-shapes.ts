/** The lines that stand for links. The two directions between a pair of routers run side by side. */
import type { Spot } from "../../page-data.js";
import type { Pixel, Projection } from "./camera.js";

export interface LinkShape {
  start: Pixel;
  /** The control point of a quadratic curve. */
  bend: Pixel;
  end: Pixel;
}

const point = ({ x, y }: Pixel): string => `${x.toFixed(1)} ${y.toFixed(1)}`;

/** `lane` is the distance to the right of the centre line. A link that would run over other routers is bowed. */
export function linkShape(
  { at, scale }: Projection,
  from: Spot,
  to: Spot,
  lane: number,
  mayBow: boolean,
): LinkShape {
  const [start, end] = [at(from), at(to)];
  const length = Math.hypot(end.x - start.x, end.y - start.y) || 1;
  const aside = ({ x, y }: Pixel, by: number): Pixel => ({
    x: x - ((end.y - start.y) / length) * by,
    y: y + ((end.x - start.x) / length) * by,
  });
  const [dx, dy, dz] = [Math.abs(to.x - from.x), Math.abs(to.y - from.y), Math.abs(to.z - from.z)];
  const middle = { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2, z: (from.z + to.z) / 2 };
  const isLong =
    mayBow && dz === 0 && Math.max(dx, dy) > 1.4 && (dx === 0 || dy === 0 || Math.abs(dx - dy) < 1e-9);
  const bow = isLong ? Math.min(0.85, 0.25 + 0.14 * (dx + dy)) : 0;
  const bend = at({ ...middle, x: middle.x - (dy > 0 ? bow : 0), y: middle.y - (dy > 0 ? 0 : bow) });
  if (dz > 1) bend.x += 0.4 * scale;
  return { start: aside(start, lane), bend: aside(bend, lane), end: aside(end, lane) };
}

/** Where layers are not stacked, a vertical link is a stub at its first router: up to the right, or down to the left. */
export function stubShape({ at, scale }: Projection, from: Spot, to: Spot): LinkShape {
  const start = at(from);
  const reach = 0.33 * scale * Math.sign(to.z - from.z);
  const along = (part: number): Pixel => ({ x: start.x + reach * part, y: start.y - reach * part });
  return { start, bend: along(0.8), end: along(1) };
}

export function pointAlong({ start, bend, end }: LinkShape, t: number): Pixel {
  const mix = (axis: "x" | "y"): number =>
    (1 - t) ** 2 * start[axis] + 2 * t * (1 - t) * bend[axis] + t ** 2 * end[axis];
  return { x: mix("x"), y: mix("y") };
}

export function curve({ start, bend, end }: LinkShape): string {
  return `M${point(start)}Q${point(bend)} ${point(end)}`;
}

/** Half an arrowhead, on the outer side so that it keeps clear of the opposite link. */
export function arrowhead(shape: LinkShape, size: number): string {
  const [tip, before] = [pointAlong(shape, 0.66), pointAlong(shape, 0.6)];
  const length = Math.hypot(tip.x - before.x, tip.y - before.y) || 1;
  const [x, y] = [((tip.x - before.x) / length) * size, ((tip.y - before.y) / length) * size];
  const base = { x: tip.x - 1.6 * x, y: tip.y - 1.6 * y };
  return `M${point(tip)}L${point(base)}L${point({ x: base.x - y, y: base.y + x })}Z`;
}
