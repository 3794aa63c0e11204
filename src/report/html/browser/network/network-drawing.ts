/** Draws the layers, links and routers as a camera sees them. */
import { groupBy, leastBy, range } from "../../../../base/lists.js";
import { PALETTE } from "../../../plot.js";
import { fill, svg } from "../dom.js";
import { percent } from "../words.js";
import { project } from "./camera.js";
import { linkColour } from "./colouring.js";
import { nameMarks } from "./core-names.js";
import { arrowhead, curve, type LinkShape, linkShape, pointAlong, stubShape } from "./link-shapes.js";
import type { NetworkView, Scene } from "./scene.js";

/** Yellow, the last colour, is too faint for a line. */
export function pathColour(path: number): string {
  return PALETTE[path % (PALETTE.length - 1)];
}

function planeMarks({ planes, camera, isInColumns }: Scene, layer: number): Element[] {
  const corners = planes[layer];
  if (corners.length === 0 || isInColumns) return [];
  const plane = svg("polygon", { class: "plane", points: corners.map(({ x, y }) => `${x},${y}`).join(" ") });
  if (planes.length === 1) return [plane];
  const isStack = camera.show === "stack";
  const { x, y } = leastBy(corners, (corner) => corner.x + (isStack ? 0 : corner.y));
  const place = isStack ? { x: x - 8, y: y + 4, "text-anchor": "end" } : { x, y: y - 5 };
  return [plane, svg("text", { class: "layer-name", ...place }, `Layer ${layer}`)];
}

function linkMark(scene: Scene, link: number): Element[] {
  const { view, radius, showsIdle, colouring } = scene;
  const { from, to } = view.design.network.links[link];
  const strength = colouring.strengthOf(link);
  const isBusy = strength !== undefined;
  const shape =
    (isBusy || showsIdle || view.changed?.links.includes(link)) && scene.shapeOf(link, 0.38 * radius);
  if (!shape) return [];
  const isVertical = view.arrangement.spots[from].z !== view.arrangement.spots[to].z;
  const isStub = isVertical && scene.camera.show !== "stack";
  const mark = svg(
    "g",
    {
      class: `link ${isBusy ? "busy" : "idle"}${isStub ? " stub" : isVertical ? " vertical" : ""}`,
      "data-link": link,
      color: isBusy ? linkColour(strength) : undefined,
    },
    view.changed?.links.includes(link) && svg("path", { class: "changed", d: curve(shape) }),
    svg("path", {
      class: "line",
      d: curve(shape),
      "stroke-width": isBusy ? 1.2 + 0.07 * radius + (2 + 0.08 * radius) * strength : 1,
    }),
    isBusy &&
      radius > 6 &&
      !isStub &&
      svg("path", { class: "head", d: arrowhead(shape, 2.5 + 0.55 * radius) }),
  );
  return [mark];
}

function pathMarks({ view, flow, shapeOf, radius }: Scene): { lines: Element[]; shares: Element[] } {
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

/** A halo under the marked link, and a ring around each router that it joins or that has a marked core. */
function haloMarks({ view, marked = {}, shapeOf, at, planes, radius }: Scene): Element[] {
  const { network, placement } = view.design;
  const { link, cores } = marked;
  const found = new Set(cores);
  const ends = link === undefined ? [] : [network.links[link].from, network.links[link].to];
  const homes = placement.flatMap(({ core, router, egressRouter = router }) =>
    found.has(core) ? [router, egressRouter] : [],
  );
  const shape = link !== undefined && shapeOf(link, 0.38 * radius, true);
  const rings = [...new Set([...ends, ...homes])].flatMap((router) => {
    const spot = view.arrangement.spots[router];
    const { x, y } = at(spot);
    const ring = { class: "halo", "data-marked": router, cx: x, cy: y, r: radius + 3 };
    return planes[spot.z].length > 0 ? [svg("circle", ring)] : [];
  });
  return [...(shape ? [svg("path", { class: "halo", d: curve(shape) })] : []), ...rings];
}

function sceneOf(chosen: NetworkView): Scene {
  const { view, camera, size } = chosen;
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
  return { ...chosen, ...projection, shapeOf, isInColumns, radius };
}

export function drawNetwork(surface: SVGElement, chosen: NetworkView): void {
  const scene = sceneOf(chosen);
  const { design, arrangement, loads = [] } = scene.view;
  const { spots } = arrangement;
  const { links } = design.network;
  const withCores = new Set(design.placement.flatMap(({ router, egressRouter }) => [router, egressRouter]));
  // Layers are painted from the bottom, each before the links that rise from it, and the busiest links last.
  const linksOf = groupBy(
    range(links.length).sort((a, b) => (loads[a] ?? 0) - (loads[b] ?? 0)),
    (link) => Math.min(spots[links[link].from].z, spots[links[link].to].z),
  );
  const layers = range(scene.planes.length);
  const planes = layers.flatMap((layer) => planeMarks(scene, layer));
  const wires = layers.flatMap((layer) =>
    (linksOf.get(layer) ?? []).flatMap((link) => linkMark(scene, link)),
  );
  const { routers: resized = [], cores = [] } = scene.view.changed ?? {};
  const names = new Set(cores.map((core) => design.application.cores[core].name));
  const changed = new Set([
    ...resized,
    ...design.placement.flatMap(({ core, router }) => (names.has(core) ? router : [])),
  ]);
  const routers = spots.flatMap((spot, router) => {
    if (scene.planes[spot.z].length === 0) return [];
    const { x, y } = scene.at(spot);
    const look = withCores.has(router) ? "router" : "router bare";
    const label = { class: `${look} index`, x, y: y + 3.2, "font-size": router > 99 ? 8 : 10 };
    return [
      changed.has(router) && svg("circle", { class: "changed", cx: x, cy: y, r: scene.radius + 2 }),
      svg("circle", { class: look, "data-router": router, cx: x, cy: y, r: scene.radius }),
      scene.radius >= 8 && svg("text", label, `${router}`),
    ];
  });
  const { lines, shares } = pathMarks(scene);
  surface.classList.toggle("has-choice", (scene.flow ?? scene.marked?.link) !== undefined);
  surface.setAttribute("viewBox", `0 0 ${scene.size.x} ${scene.size.y}`);
  fill(surface, [...planes, ...haloMarks(scene), ...wires, ...lines, ...routers, ...shares]);
  const covered = [...surface.querySelectorAll<SVGGraphicsElement>(".share, .layer-name")];
  surface.append(
    ...nameMarks(
      scene,
      covered.map((label) => label.getBBox()),
    ),
  );
}
