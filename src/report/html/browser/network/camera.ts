/** From a router's place in the stack to a point on the screen. */
import { maxOf } from "../../../../base/lists.js";
import type { Spot } from "../../page-data.js";

export interface Camera {
  /** The layers on top of each other, next to each other, or one alone. */
  show: "stack" | "apart" | number;
  /** Degrees about the vertical, and above the horizon. */
  yaw: number;
  pitch: number;
  zoom: number;
  pan: Pixel;
}

export interface Pixel {
  x: number;
  y: number;
}

export interface Projection {
  at: (spot: Spot) => Pixel;
  /** Pixels in a tile. */
  scale: number;
  /** The outline of each layer; none for a layer that is not shown. */
  planes: Pixel[][];
}

export function defaultCamera(show: Camera["show"], layers: number): Camera {
  // A tall stack is seen from lower down, which leaves each layer wider.
  const isTilted = show === "stack" && layers > 1;
  return {
    show,
    yaw: isTilted ? 18 : 0,
    pitch: isTilted ? Math.max(14, 42 - 6 * layers) : 90,
    zoom: 1,
    pan: { x: 0, y: 0 },
  };
}

function extent(values: number[]): [number, number] {
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

/** An orthographic view that fits `size`, less `margin` on each side. */
export function project(spots: Spot[], camera: Camera, size: Pixel, margin: Pixel): Projection {
  const layers = maxOf(spots, ({ z }) => z) + 1;
  const [[left, right], [top, bottom]] = (["x", "y"] as const).map((axis) => {
    const [least, most] = extent(spots.map((spot) => spot[axis]));
    return [least - 0.5, most + 0.5];
  });
  const [yaw, pitch] = [camera.yaw, camera.pitch].map((degrees) => (degrees * Math.PI) / 180);
  const [sin, cos] = [Math.sin(yaw), Math.cos(yaw)];
  const across = (right - left) * Math.abs(cos) + (bottom - top) * Math.abs(sin);
  const deep = ((right - left) * Math.abs(sin) + (bottom - top) * Math.abs(cos)) * Math.sin(pitch);
  const room = { x: size.x - 2 * margin.x, y: size.y - 2 * margin.y };
  const cell = { x: across * 1.08, y: deep * 1.08 + 0.2 };
  const fitIn = (count: number): number =>
    Math.min(room.x / count / cell.x, room.y / Math.ceil(layers / count) / cell.y);
  let columns = 1;
  for (let count = 2; count <= layers; count++) if (fitIn(count) > fitIn(columns)) columns = count;
  // Layers stay clear of each other, until they merge into a plan as the view nears the vertical.
  const rise = (deep * 0.92 + 0.3) * Math.min(1, 2 * Math.cos(pitch));

  const flat = ({ x, y, z }: Spot): Pixel => {
    const turned = { x: x * cos - y * sin, y: (x * sin + y * cos) * Math.sin(pitch) };
    if (camera.show !== "apart") return { x: turned.x, y: turned.y - z * rise };
    return { x: turned.x + (z % columns) * cell.x, y: turned.y + Math.floor(z / columns) * cell.y };
  };
  const outlines = Array.from({ length: layers }, (_, z) =>
    typeof camera.show === "number" && camera.show !== z
      ? []
      : [
          { x: left, y: top, z },
          { x: right, y: top, z },
          { x: right, y: bottom, z },
          { x: left, y: bottom, z },
        ],
  );
  const corners = outlines.flat().map(flat);
  const [xs, ys] = [extent(corners.map(({ x }) => x)), extent(corners.map(({ y }) => y))];
  const scale = camera.zoom * Math.min(190, room.x / (xs[1] - xs[0]), room.y / (ys[1] - ys[0]));
  const at = (spot: Spot): Pixel => {
    const { x, y } = flat(spot);
    return {
      x: size.x / 2 + camera.pan.x + (x - (xs[0] + xs[1]) / 2) * scale,
      y: size.y / 2 + camera.pan.y + (y - (ys[0] + ys[1]) / 2) * scale,
    };
  };
  return { at, scale, planes: outlines.map((outline) => outline.map(at)) };
}
