/** The free space of one layer, as all its largest rectangles. */

import type { Core } from "../../model/application.js";
import type { Rectangle, Size } from "../../model/floorplan.js";
import { centreDistance, overlap, TOUCH_MM } from "../../model/floorplan.js";

/** For a die without an outline. Larger numbers would cost the digits that keep blocks apart. */
export const ENDLESS: Size = { width: 1e6, height: 1e6 };
const SLACK = TOUCH_MM / 10;

/** Sides, so that no width is the difference of two large numbers. */
type Space = Record<"left" | "right" | "bottom" | "top", number>;

function holds(outer: Space, inner: Space): boolean {
  return (
    outer.left <= inner.left &&
    outer.right >= inner.right &&
    outer.bottom <= inner.bottom &&
    outer.top >= inner.top
  );
}

export class FreeSpace {
  private spaces: Space[];

  constructor(private readonly outline: Size) {
    this.spaces = [{ left: 0, right: outline.width, bottom: 0, top: outline.height }];
  }

  take(block: Rectangle): void {
    const [kept, parts]: Space[][] = [[], []];
    for (const space of this.spaces) {
      const { left, right, bottom, top } = space;
      if (!overlap(block, { x: left, y: bottom, width: right - left, height: top - bottom }))
        kept.push(space);
      else
        parts.push(
          { left, right: block.x, bottom, top },
          { left: block.x + block.width, right, bottom, top },
          { left, right, bottom, top: block.y },
          { left, right, bottom: block.y + block.height, top },
        );
    }
    const real = parts.filter(
      ({ left, right, bottom, top }) => Math.min(right - left, top - bottom) > TOUCH_MM,
    );
    const isCovered = (part: Space, place: number): boolean =>
      kept.some((other) => holds(other, part)) ||
      real.some((other, own) => own !== place && holds(other, part) && (own < place || !holds(part, other)));
    this.spaces = kept.concat(real.filter((part, place) => !isCovered(part, place)));
  }

  /** The free place nearest to `wanted`, in any of the shapes. With `pull` it takes a corner of its space, and each mm from the origin counts so much. */
  nearest(wanted: Rectangle, shapes: Size[], edge?: Core["edge"], pull = 0): Rectangle | undefined {
    let [best, least]: [Rectangle | undefined, number] = [undefined, Infinity];
    for (const { width, height } of shapes) {
      const [lastX, lastY] = [this.outline.width - width, this.outline.height - height];
      const aimX =
        edge === "west" ? 0 : edge === "east" ? lastX : pull > 0 ? 0 : wanted.x + (wanted.width - width) / 2;
      const aimY =
        edge === "south"
          ? 0
          : edge === "north"
            ? lastY
            : pull > 0
              ? 0
              : wanted.y + (wanted.height - height) / 2;
      for (const { left, right, bottom, top } of this.spaces) {
        if (right - left < width - SLACK || top - bottom < height - SLACK) continue;
        const spot = {
          x: Math.max(left, Math.min(right - width, aimX)),
          y: Math.max(bottom, Math.min(top - height, aimY)),
          width,
          height,
        };
        if (edge && Math.abs(edge === "west" || edge === "east" ? spot.x - aimX : spot.y - aimY) > SLACK)
          continue;
        const cost = centreDistance(spot, wanted) + pull * (spot.x + spot.y);
        if (cost < least - SLACK) [best, least] = [spot, cost];
      }
    }
    return best;
  }
}
