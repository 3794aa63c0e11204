/** Writes the cores' names beside their routers, wherever they cover no router and no other name. */

import { groupBy } from "../../../../base/lists.js";
import { svg } from "../dom.js";
import { shortNames } from "../words.js";
import type { Pixel } from "./camera.js";
import type { Scene } from "./scene.js";

const LINE_PIXELS = 14;
const CELL_PIXELS = 3;
const MOST_LINES = 8;
const LETTERS = { least: 10, most: 24, pixels: 6.4 };
/** Routers that are closer than this leave room only for the chosen names. */
const LEAST_SCALE = 34;

interface Box extends Pixel {
  width: number;
  height: number;
}

interface End {
  core: string;
  router: number;
  isChosen: boolean;
  /** Where routers stand in columns: -1 for a sender's name, on the left. */
  side: number;
}

/** The parts of the picture that are taken, on a fine grid. */
class Room {
  private readonly taken = new Set<number>();

  constructor(private readonly size: Pixel) {}

  private *cellsOf({ x, y, width, height }: Box): Generator<number> {
    for (let row = Math.floor(y / CELL_PIXELS); row * CELL_PIXELS < y + height; row++)
      for (let column = Math.floor(x / CELL_PIXELS); column * CELL_PIXELS < x + width; column++)
        yield row * this.size.x + column;
  }

  isInside({ x, y, width, height }: Box): boolean {
    return x >= 0 && y >= 0 && x + width <= this.size.x && y + height <= this.size.y;
  }

  isFree(box: Box): boolean {
    for (const cell of this.cellsOf(box)) if (this.taken.has(cell)) return false;
    return this.isInside(box);
  }

  take(box: Box): void {
    if (this.isInside(box)) for (const cell of this.cellsOf(box)) this.taken.add(cell);
  }
}

const ruler = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;

function pixelsOf(text: string, isChosen: boolean): number {
  ruler.font = `${isChosen ? "700 13px" : "11.5px"} system-ui, sans-serif`;
  return ruler.measureText(text).width + 2;
}

/** The places for a label of this size around a router, the preferred first. */
function placesAround({ radius, isInColumns }: Scene, { x, y }: Pixel, side: number, size: Pixel): Box[] {
  const gap = radius + CELL_PIXELS + 1;
  const [left, middle, right] = [x - gap - size.x, x - size.x / 2, x + gap];
  const [above, level, below] = [y - gap - size.y, y - size.y / 2, y + gap];
  const [near, far] = side < 0 ? [left, right] : [right, left];
  // biome-ignore format: a list
  const corners = isInColumns
    ? [[near, level], [far, level]]
    : [[x + 3, below], [x + 3, above], [x - 3 - size.x, below], [x - 3 - size.x, above], [middle, below], [right, level], [left, level]];
  return corners.map(([atX, atY]) => ({ x: atX, y: atY, width: size.x, height: size.y }));
}

function endsOf({ view: { design }, flow, marked }: Scene): End[] {
  const chosen = flow === undefined ? undefined : design.application.flows[flow];
  const found = new Set(marked?.cores);
  return design.placement.flatMap(({ core, router, egressRouter = router }) => {
    const [sends, receives] = [chosen?.from, chosen?.to].map((name) => core === name || found.has(core));
    if (egressRouter === router) return [{ core, router, isChosen: sends || receives, side: -1 }];
    return [
      { core, router, isChosen: sends, side: -1 },
      { core, router: egressRouter, isChosen: receives, side: 1 },
    ];
  });
}

/** A router whose names do not all fit gives the first, and how many more it has. */
export function nameMarks(scene: Scene, covered: Box[]): Element[] {
  const { view, at, planes, radius, scale, size, isInColumns } = scene;
  const { spots } = view.arrangement;
  const shorten = shortNames(view.design);
  const room = new Room({ x: Math.ceil(size.x), y: size.y });
  const isShown = (router: number): boolean => planes[spots[router].z].length > 0;
  for (const box of covered) room.take(box);
  for (const [router, spot] of spots.entries()) {
    const { x, y } = at(spot);
    if (isShown(router)) room.take({ x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius });
  }
  const roomy = Math.min(LETTERS.most, Math.max(LETTERS.least, Math.floor(scale / LETTERS.pixels)));

  const write = (all: End[], shown: End[], letters: number, mayCover = false): Element[] | undefined => {
    const texts = shown.map(({ core, isChosen }, line) => {
      const rest = line === shown.length - 1 && all.length > shown.length && !isChosen;
      return shorten(core, letters) + (rest ? ` +${all.length - shown.length}` : "");
    });
    const width = Math.max(...texts.map((text, line) => pixelsOf(text, shown[line].isChosen)));
    const label = { x: width, y: LINE_PIXELS * texts.length + 2 };
    const places = placesAround(scene, at(spots[all[0].router]), shown[0].side, label);
    const box = places.find((place) => room.isFree(place) || (mayCover && room.isInside(place)));
    if (!box) return undefined;
    room.take(box);
    return texts.map((text, line) => {
      const place = { x: box.x + 1, y: box.y + (line + 0.9) * LINE_PIXELS };
      return svg("text", { class: shown[line].isChosen ? "core chosen" : "core", ...place }, text);
    });
  };
  const chosenOf = (all: End[]): End[] => all.filter(({ isChosen }) => isChosen).slice(0, MOST_LINES);
  return [...groupBy(endsOf(scene), ({ router }) => router).values()]
    .filter(([{ router }]) => isShown(router))
    .sort((a, b) => chosenOf(b).length - chosenOf(a).length)
    .flatMap((all) => {
      const chosen = chosenOf(all);
      const isRoomy = isInColumns || scale >= LEAST_SCALE;
      const fits = isRoomy && all.length <= MOST_LINES;
      if (chosen.length > 0)
        return (
          (fits && write(all, all, LETTERS.most)) ||
          (write(all, chosen, LETTERS.most) ?? write(all, chosen, LETTERS.most, true) ?? [])
        );
      if (!isRoomy) return [];
      return (
        (fits && (write(all, all, isInColumns ? 16 : roomy) ?? write(all, all, LETTERS.least))) ||
        (write(all, all.slice(0, 1), LETTERS.least) ?? [])
      );
    });
}
