/** Draws the layers, links and routers as a camera sees them. */
import { groupBy, leastBy, maxOf, range } from "../../../base/lists.js";
import { PALETTE } from "../../plot.js";
import type { DesignView } from "../page-data.js";
import { type Camera, type Pixel, type Projection, project } from "./camera.js";
import { fill, svg } from "./dom.js";
import { arrowhead, curve, type LinkShape, linkShape, pointAlong, stubShape } from "./link-shapes.js";
import { loadColour, scaleEnd } from "./load-colours.js";
import { percent, shorten } from "./words.js";

export interface NetworkView {
  view: DesignView;
  camera: Camera;
  size: Pixel;
  showsIdle: boolean;
  flow?: number;
}

interface Stage extends NetworkView, Projection {
  radius: number;
  isInColumns: boolean;
  /** With `isWhole`, a link between layers that lie side by side runs all the way. */
  shapeOf: (link: number, lane: number, isWhole?: boolean) => LinkShape | undefined;
}

const LETTER = { x: 6.4, y: 13 };
const MOST_NAMES = 8;

/** Yellow, the last colour, is too faint for a line. */
export function pathColour(path: number): string {
  return PALETTE[path % (PALETTE.length - 1)];
}

function planeMarks({ planes, camera, isInColumns }: Stage, layer: number): Element[] {
  const corners = planes[layer];
  if (corners.length === 0 || isInColumns) return [];
  const plane = svg("polygon", { class: "plane", points: corners.map(({ x, y }) => `${x},${y}`).join(" ") });
  if (planes.length === 1) return [plane];
  const isStack = camera.show === "stack";
  const { x, y } = leastBy(corners, (corner) => corner.x + (isStack ? 0 : corner.y));
  const place = isStack ? { x: x - 8, y: y + 4, "text-anchor": "end" } : { x, y: y - 5 };
  return [plane, svg("text", { class: "layer-name", ...place }, `Layer ${layer}`)];
}

function linkMark(stage: Stage, link: number, fullScale: number): Element[] {
  const { view, radius, showsIdle } = stage;
  const { from, to, capacity } = view.design.network.links[link];
  const load = view.loads?.[link] ?? 0;
  const shape =
    (load > 0 || showsIdle || view.changed?.links.includes(link)) && stage.shapeOf(link, 0.38 * radius);
  if (!shape) return [];
  const isVertical = view.arrangement.spots[from].z !== view.arrangement.spots[to].z;
  const isStub = isVertical && stage.camera.show !== "stack";
  const heat = Math.min(1, load / capacity / fullScale);
  const mark = svg(
    "g",
    {
      class: `link ${load > 0 ? "busy" : "idle"}${isStub ? " stub" : isVertical ? " vertical" : ""}`,
      "data-link": link,
      color: load > 0 ? loadColour(heat) : undefined,
    },
    view.changed?.links.includes(link) && svg("path", { class: "changed", d: curve(shape) }),
    svg("path", {
      class: "line",
      d: curve(shape),
      "stroke-width": load > 0 ? 1.2 + 0.07 * radius + (2 + 0.08 * radius) * heat : 1,
    }),
    load > 0 &&
      radius > 6 &&
      !isStub &&
      svg("path", { class: "head", d: arrowhead(shape, 2.5 + 0.55 * radius) }),
  );
  return [mark];
}

function pathMarks({ view, flow, shapeOf, radius }: Stage): { lines: Element[]; shares: Element[] } {
  const paths = flow === undefined ? [] : (view.design.routes[flow]?.paths ?? []);
  const lines: Element[] = [];
  const shares: Element[] = [];
  const width = Math.max(3, 0.5 * radius);
  for (const [index, { links, share }] of paths.entries()) {
    const usersOf = (link: number): number[] =>
      range(paths.length).filter((other) => paths[other].links.includes(link));
    const drawn = links.flatMap((link) => {
      const users = usersOf(link);
      const shape = shapeOf(link, (users.indexOf(index) - (users.length - 1) / 2) * (width + 1), true);
      return shape ? [{ shape, users: users.length }] : [];
    });
    const marks = drawn.flatMap(({ shape }) => [
      svg("path", { class: "line", d: curve(shape), "stroke-width": width }),
      svg("path", { class: "head", d: arrowhead(shape, 2.4 * width) }),
    ]);
    lines.push(svg("g", { class: "path", color: pathColour(index) }, ...marks));
    if (drawn.length === 0 || paths.length === 1) continue;
    // The share goes where the path runs alone, on its longest such link.
    const room = ({ start, end }: LinkShape): number => Math.hypot(end.x - start.x, end.y - start.y);
    const { shape } = leastBy(drawn, (hop) => hop.users + 1 / (1 + room(hop.shape)));
    const { x, y } = pointAlong(shape, 0.4);
    const box = { x: x - 26, y: y - 10, width: 52, height: 20, rx: 10 };
    const pill = svg("rect", { ...box, stroke: pathColour(index) });
    shares.push(svg("g", { class: "share" }, pill, svg("text", { x, y: y + 4 }, percent(share))));
  }
  return { lines, shares };
}

/** Names are left out where they would run into each other. Those of the chosen flow are always shown. */
function nameMarks({ view, flow, at, planes, radius, scale, camera, isInColumns }: Stage): Element[] {
  const { design, arrangement } = view;
  const { spots } = arrangement;
  const chosen = flow === undefined ? undefined : design.application.flows[flow];
  const longest = maxOf(design.placement, ({ core }) => core.length);
  const letters = isInColumns ? 16 : Math.min(24, Math.floor((scale - 2 * radius) / LETTER.x));
  const rowPixels = scale * Math.sin((camera.pitch * Math.PI) / 180) - (isInColumns ? 0 : 2 * radius);
  const lines = Math.min(MOST_NAMES, Math.floor(rowPixels / LETTER.y));
  const fits = lines >= 1 && letters >= Math.min(longest + 3, 8);
  const ends = design.placement.flatMap(({ core, router, egressRouter = router }) => {
    const [sends, receives] = [core === chosen?.from, core === chosen?.to];
    if (egressRouter === router) return [{ core, router, isChosen: sends || receives, side: -1 }];
    return [
      { core, router, isChosen: sends, side: -1 },
      { core, router: egressRouter, isChosen: receives, side: 1 },
    ];
  });
  return [...groupBy(ends, ({ router }) => router)].flatMap(([router, all]) => {
    if (planes[spots[router].z].length === 0) return [];
    const chosenFirst = all.toSorted((a, b) => Number(b.isChosen) - Number(a.isChosen));
    const shown =
      fits && all.length <= lines
        ? all
        : chosenFirst.filter(({ isChosen }, line) => isChosen || (fits && line === 0));
    const { x, y } = at(spots[router]);
    return shown.map(({ core, isChosen, side }, line) => {
      const place = isInColumns
        ? {
            x: x + side * (radius + 6),
            y: y + 4 + (line - (shown.length - 1) / 2) * LETTER.y,
            "text-anchor": side < 0 ? "end" : "start",
          }
        : { x: x + 0.8 * radius, y: y + 0.8 * radius + (line + 1) * LETTER.y };
      const rest = !isChosen && shown.length < all.length ? ` +${all.length - shown.length}` : "";
      const name = shorten(core, isChosen ? 24 : letters) + rest;
      return svg("text", { class: isChosen ? "core chosen" : "core", ...place }, name);
    });
  });
}

function stageOf(scene: NetworkView): Stage {
  const { view, camera, size } = scene;
  const { spots, kind } = view.arrangement;
  const isInColumns = kind === "stages" || kind === "levels";
  const margin = {
    x: isInColumns ? 110 : camera.show === "stack" && view.boundaries.length > 0 ? 64 : 40,
    y: 22,
  };
  const projection = project(spots, camera, size, margin);
  const shapeOf = (link: number, lane: number, isWhole = false): LinkShape | undefined => {
    const { from, to } = view.design.network.links[link];
    if (projection.planes[spots[from].z].length === 0) return undefined;
    return spots[from].z === spots[to].z || camera.show === "stack" || (isWhole && camera.show === "apart")
      ? linkShape(projection, spots[from], spots[to], lane, !isInColumns)
      : stubShape(projection, spots[from], spots[to]);
  };
  const radius = Math.min(10, Math.max(1.5, 0.1 * projection.scale));
  return { ...scene, ...projection, shapeOf, isInColumns, radius };
}

export function drawNetwork(surface: SVGElement, scene: NetworkView): void {
  const stage = stageOf(scene);
  const { design, arrangement, loads = [] } = scene.view;
  const { spots } = arrangement;
  const { links } = design.network;
  const withCores = new Set(design.placement.flatMap(({ router, egressRouter }) => [router, egressRouter]));
  const fullScale = scaleEnd(scene.view);
  // Layers are painted from the bottom, each before the links that rise from it, and the busiest links last.
  const linksOf = groupBy(
    range(links.length).sort((a, b) => (loads[a] ?? 0) - (loads[b] ?? 0)),
    (link) => Math.min(spots[links[link].from].z, spots[links[link].to].z),
  );
  const layers = range(stage.planes.length);
  const planes = layers.flatMap((layer) => planeMarks(stage, layer));
  const wires = layers.flatMap((layer) =>
    (linksOf.get(layer) ?? []).flatMap((link) => linkMark(stage, link, fullScale)),
  );
  const { routers: resized = [], cores = [] } = scene.view.changed ?? {};
  const names = new Set(cores.map((core) => design.application.cores[core].name));
  const changed = new Set([
    ...resized,
    ...design.placement.flatMap(({ core, router }) => (names.has(core) ? router : [])),
  ]);
  const routers = spots.flatMap((spot, router) => {
    if (stage.planes[spot.z].length === 0) return [];
    const { x, y } = stage.at(spot);
    const look = withCores.has(router) ? "router" : "router bare";
    const label = { class: `${look} index`, x, y: y + 3.2, "font-size": router > 99 ? 8 : 10 };
    return [
      changed.has(router) && svg("circle", { class: "changed", cx: x, cy: y, r: stage.radius + 2 }),
      svg("circle", { class: look, "data-router": router, cx: x, cy: y, r: stage.radius }),
      stage.radius >= 8 && svg("text", label, `${router}`),
    ];
  });
  const { lines, shares } = pathMarks(stage);
  surface.classList.toggle("has-flow", scene.flow !== undefined);
  fill(surface, [...planes, ...wires, ...lines, ...routers, ...nameMarks(stage), ...shares]);
}
